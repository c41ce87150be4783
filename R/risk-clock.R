# How a question counts time.

# The model's clock. For a return period, each cluster of exceedances counts once.
request_clock <- function(fit, request) {
  check_can(fit, "return_level")
  time <- request$time
  clock <- model_of(fit)$clock(fit, request$case, time$per_year)
  if (!"extremal_index" %in% names(time)) return(clock)
  if (isTRUE(clock$peaks) && !is.null(c(time$extremal_index, request$options$block_size))) {
    stop_tailrisk(
      "argument", "`extremal_index` and `block_size` do not apply to this fit's return periods.",
      "Maxima and cluster peaks already count each episode once."
    )
  }
  theta <- check_extremal_index(time$extremal_index %||% clock$extremal_index %||% 1)
  clock$draws <- clock$draws * theta
  if (theta < 1) {
    clock$note <- c(clock$note, sprintf("A cluster counts once: extremal index %.3f.", theta))
  }
  clock
}

# A clock has the `unit` of a period, the number of `draws` from the model that make one, and a
# `note` on what was assumed. `poisson` says that the draws are events, so that the error of the
# rate is Poisson and not binomial. A model of the largest losses alone adds `peaks`, and one of
# clustered losses its `extremal_index`.
loss_clock <- function(fit, case, per_year, has_rate = !is.null(fit$rate)) {
  if (!is.null(per_year)) {
    per_year <- check_number(per_year, 0)
    warn_per_year(fit, case, per_year)
    return(list(unit = "years", draws = per_year))
  }
  time <- observed_time(fit$series)
  if (is.null(time$years)) {
    stop_tailrisk(
      "dates", "The answer is in years, and the fit has no dates to count them by.",
      paste0("Give `per_year`, the observations in a year (252 for trading days)", or_years(fit))
    )
  }
  if (isTRUE(fit$incomplete$unseen)) {
    stop_tailrisk(
      "under_threshold",
      "No record reaches down to the threshold, so its exceedances are uncounted.",
      "For answers in years, fit with a threshold of at least the lowest `recorded_above`."
    )
  }
  events <- time$sampling == "events"
  if (events) {
    warn_uncounted_rows(fit$series)
    warn_group_rates(fit, case)
  }
  poisson <- events && has_rate
  list(
    unit = "years", draws = losses_a_year(fit, case, time$years), poisson = poisson,
    note = paste0(describe_clock(fit$series, case, time, poisson), ".", case$year_note)
  )
}

describe_clock <- function(series, case, time, poisson) {
  history <- describe_history(series, case)
  if (time$sampling != "events") return(paste("Observed:", describe_years(time$years)))
  if (!is.null(history)) {
    count <- if (poisson) "The count is Poisson" else "The number a year is taken as known"
    return(paste(c(history, count), collapse = ". "))
  }
  paste(
    "Observed:", describe_years(time$years), "of events,",
    if (poisson) "with a Poisson count" else "whose number a year is taken as known"
  )
}

or_years <- function(fit) {
  if (takes(fit, "years") && !is_known(fit)) ", or fit with `years`." else "."
}

losses_a_year <- function(fit, case, years = fit_years(fit)) {
  series <- fit$series
  losses <- fit$incomplete$losses %||% length(series$value)
  case$losses_a_year %||% (losses / effective_years(series, case$exposure, years))
}

counts_events <- function(request) isTRUE(request$clock$poisson)

# The years behind a fit, or NULL. Block maxima know them only from their blocks.
fit_years <- function(fit) {
  if (is_about(fit, "maximum")) return(fit$years)
  series <- fit_history(fit)
  if (!is.null(series$value)) observed_time(series)$years
}

fit_history <- function(fit) if (is_about(fit, "portfolio")) portfolio_history(fit) else fit$series
