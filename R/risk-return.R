#' Tail probabilities, return levels and return periods
#'
#' `tail_probability()` is the chance that one observation exceeds `loss`. The return level of a
#' `period` is the loss that is exceeded on average once in that time, and `return_period()` is
#' its inverse.
#'
#' For a model of single losses, periods are in years. With \eqn{m} observations a year, the
#' return level is the loss exceeded with probability \eqn{1 / (m \cdot period)}. \eqn{m} comes
#' from the time observed (see [tailrisk-time]), or from `per_year`, which counts as known. For a
#' threshold model of events, the intervals allow for the Poisson error of the exceedances a year.
#' For [fit_gev()], an observation is the maximum of a block, and periods are in blocks.
#'
#' @inheritParams risk_measures
#' @param loss Losses. For a threshold model, at least the threshold.
#' @param period Return periods.
#' @param per_year Observations per year, if the data have no dates or the future differs.
#' @param extremal_index For a clustered series, a number or one row of [extremal_index()]. It
#'   multiplies \eqn{m}, so that a cluster counts once, and is taken as known. The default is that
#'   of a fit with `cluster`, and otherwise 1.
#' @return A data frame with `loss` or `period`, then `estimate`, `lower` and `upper`.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' tail_probability(fit, c(50, 100))
#' return_level(fit, period = c(10, 50))
#' return_period(fit, 250)
#' @export
tail_probability <- function(fit, loss, conf = 0.95, interval = NULL, ..., newdata = NULL) {
  check_fit(fit)
  if (has_cases(fit, newdata)) {
    return(by_case(fit, newdata, function(case) tail_probability(case, loss, conf, interval, ...)))
  }
  wider <- widened_table(fit, counts_to_losses(fit, loss), function(fit, rows) {
    tail_probability(fit, loss[rows], conf, interval, ...)
  })
  if (!is.null(wider)) return(wider)
  loss <- check_covered_losses(fit, loss)
  answers <- ask(fit, questions("probability", loss), conf, interval, ...)
  answer_table(list(loss = loss), answers, "tailrisk_probability", "Probability of a larger loss")
}

#' @rdname tail_probability
#' @export
return_level <- function(fit, period, conf = 0.95, interval = NULL, per_year = NULL,
                         extremal_index = NULL, ..., newdata = NULL) {
  check_fit(fit)
  if (has_cases(fit, newdata)) {
    return(by_case(fit, newdata, function(case) {
      return_level(case, period, conf, interval, per_year, extremal_index, ...)
    }))
  }
  clock <- episode_clock(fit, per_year, extremal_index, ...)
  period <- check_numbers(period, 0)
  k <- if (is_widenable(fit)) reaching_counts(fit, 1 - 1 / (clock$draws * period))
  wider <- widened_table(fit, if (!is.null(k)) k + (k > 0), function(fit, rows) {
    return_level(fit, period[rows], conf, interval, per_year, extremal_index, ...)
  })
  if (!is.null(wider)) return(wider)
  asked <- questions("VaR", period_probability(fit, period, clock))
  answers <- ask(on_clock(fit, clock), asked, conf, interval, ...)
  answer_table(
    list(period = period), answers, "tailrisk_return_level",
    sprintf("Loss exceeded on average once in the period, which is in %s", clock$unit),
    c(describe_return_interval("level", answers), clock$note)
  )
}

#' @rdname tail_probability
#' @export
return_period <- function(fit, loss, conf = 0.95, interval = NULL, per_year = NULL,
                          extremal_index = NULL, ..., newdata = NULL) {
  check_fit(fit)
  if (has_cases(fit, newdata)) {
    return(by_case(fit, newdata, function(case) {
      return_period(case, loss, conf, interval, per_year, extremal_index, ...)
    }))
  }
  clock <- episode_clock(fit, per_year, extremal_index, ...)
  wider <- widened_table(fit, counts_to_losses(fit, loss), function(fit, rows) {
    return_period(fit, loss[rows], conf, interval, per_year, extremal_index, ...)
  })
  if (!is.null(wider)) return(wider)
  loss <- check_covered_losses(fit, loss)
  answers <- ask(on_clock(fit, clock), questions("probability", loss), conf, interval, ...)
  answers[] <- 1 / (clock$draws * answers[, c(1, 3, 2)])
  answer_table(
    list(loss = loss), answers, "tailrisk_return_period",
    sprintf("Mean waiting time for a larger loss, in %s", clock$unit),
    c(describe_return_interval("period", answers), clock$note)
  )
}

describe_return_interval <- function(what, answers) {
  if (all(is.na(answers[, 2:3]))) return(NULL)
  c(
    sprintf("They bound the true return %s, not the losses that will be seen.", what),
    if (what == "period" && any(answers[, 3] == Inf, na.rm = TRUE)) {
      "Inf means that the data allow a model in which such a loss never happens."
    }
  )
}

# The clock of period_clock(), with each cluster of exceedances counted once.
episode_clock <- function(fit, per_year, extremal_index, ...) {
  clock <- period_clock(fit, per_year)
  counts_once <- inherits(fit, "tailrisk_gev") || !is.null(fit[["peaks"]])
  if (counts_once && (!is.null(extremal_index) || "block_size" %in% ...names())) {
    stop_tailrisk(
      "argument", "`extremal_index` and `block_size` do not apply to this fit's return periods.",
      "Maxima and cluster peaks already count each episode once."
    )
  }
  theta <- check_extremal_index(extremal_index %||% fit[["extremal_index"]] %||% 1)
  clock$draws <- clock$draws * theta
  if (theta < 1) {
    clock$note <- c(clock$note, sprintf("A cluster counts once: extremal index %.3f.", theta))
  }
  clock
}

# The `unit` of a return period, and how many `draws` from the model make one. `poisson` says
# whether their number is itself random, and a `note` what was assumed.
period_clock <- function(fit, per_year) UseMethod("period_clock")

#' @export
period_clock.tailrisk_fit <- function(fit, per_year) {
  if (!is.null(per_year)) return(list(unit = "years", draws = check_number(per_year, 0)))
  time <- observed_time(fit[["series"]])
  if (is.null(time$years)) {
    stop_tailrisk(
      "dates", "The answer is in years, and the fit has no dates to count them by.",
      "Give `per_year`, the observations in a year (252 for trading days), or fit with `years`."
    )
  }
  if (isTRUE(fit[["incomplete"]]$unseen)) {
    stop_tailrisk(
      "under_threshold",
      "No record reaches down to the threshold, so its exceedances are uncounted.",
      "For answers in years, fit with a threshold of at least the lowest `recorded_above`."
    )
  }
  events <- time$sampling == "events"
  poisson <- events && !is.null(fit[["rate"]]) && fit$method != "average"
  list(
    unit = "years", draws = losses_a_year(fit, time$years), poisson = poisson,
    note = paste0(
      "Observed: ", describe_years(time$years),
      if (poisson) " of events, with a Poisson count",
      if (events && !poisson) " of events, whose number a year is taken as known", ".",
      fit[["case"]]$year_note
    )
  )
}

losses_a_year <- function(fit, years) {
  fit[["case"]]$losses_a_year %||%
    ((fit[["incomplete"]]$losses %||% length(fit$series$value)) / years)
}

# The fit as a question in time sees it. model_spec() asks counts_events().
on_clock <- function(fit, clock) {
  fit$poisson <- clock$poisson
  fit
}

counts_events <- function(fit) isTRUE(fit[["poisson"]])

# The years behind a fit, or NULL. Block maxima know them only from their blocks.
fit_years <- function(fit) {
  if (inherits(fit, "tailrisk_gev")) return(fit[["years"]])
  series <- if (inherits(fit, "tailrisk_portfolio")) portfolio_history(fit) else fit[["series"]]
  if (!is.null(series$value)) observed_time(series)$years
}

period_probability <- function(fit, period, clock) {
  p <- 1 / (clock$draws * period)
  share <- modelled_share(fit)
  if (any(p > share | p >= 1)) {
    stop_tailrisk(
      "period",
      sprintf("`period` = %s is too short for this model.", format_number(min(period), 7)),
      sprintf(
        "Give more than %s, in %s.", format_number(1 / (clock$draws * share), 7), clock$unit
      )
    )
  }
  p
}
