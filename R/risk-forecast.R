#' Forecasts from a volatility filter
#'
#' Asked of a filter or of a [fit_conditional()], [risk_measures()], [tail_probability()] and
#' [layer_loss()] describe the day after the data. Return levels and periods describe the long run,
#' and are an error here.
#'
#' @section What an interval covers:
#' * `"profile"`, the default for a conditional fit, covers the error of the residuals' tail and
#'   holds the filter fixed. So does its `"wald"` interval.
#' * `"wald"`, the default for [fit_garch()], covers the error of the filter's coefficients, by the
#'   sandwich covariance. It takes the law of the innovations to be of the fitted kind.
#' * `"bootstrap"` covers both. It simulates series from the fitted filter and its residuals, fits
#'   the filter and the tail to each, and runs each such filter over the real losses.
#'
#' With `method = "bayes"` the interval is `"credible"`, and covers the error of the tail alone.
#'
#' @section Horizons:
#' `horizon = d` gives VaR and ES of the sum of the next \eqn{d} losses, which for log losses is the
#' \eqn{d}-day loss. They come from simulated paths of the filter, and follow [set.seed()]. A
#' conditional fit draws from its residuals, with generalized Pareto tails on both sides; a filter
#' alone draws from its normal or Student law.
#'
#' The print gives the Monte Carlo standard error of each estimate. That of ES is itself unreliable
#' for a shape near 1/2 or above. The interval is the bootstrap, or comes from `reps` draws of a
#' posterior. With `predictive = TRUE` each path has its own draw, and there is no interval.
#'
#' @section Options:
#' * `reps`: the number of bootstrap samples; by default 2000 for one day and 200 for a horizon.
#' * `paths`: the number of paths for a horizon, 10^5 by default and at most 10^7. At least 10 must
#'   lie beyond each level. Each bootstrap sample uses a tenth, and at most 5e9 days are simulated
#'   in all.
#' * `scaling = "sqrt"` or `"tail"` scales the next day's figures by that rule of thumb, instead of
#'   simulating.
#'
#' @examples
#' fit <- fit_conditional(tail(as_losses(sp500, from = "prices", percent = TRUE), 1000))
#' value_at_risk(fit, 0.99)
#' set.seed(1)
#' value_at_risk(fit, 0.99, interval = "bootstrap", reps = 500)
#' risk_measures(fit, 0.99, horizon = 10, interval = "none")
#' @name tailrisk-forecasts
NULL

is_about_coefficients <- function(questions) identical(questions$measure, "coefficient")

# A filter alone. A conditional fit has a method of its own.
#' @export
ask.tailrisk_filter <- function(fit, questions, conf, interval, ..., reps = 2000) {
  check_no_dots(...)
  options <- interval_options(fit, conf, interval, reps)
  if (options$interval == "bootstrap") return(refitting_answers(fit, questions, options))
  if (is_about_coefficients(questions)) return(wald_coefficients(fit, questions$at + 1, options))
  answers <- core_next_day_answer(
    forecast_spec(fit), fit[["covariance"]]$sandwich$forecast %||% numeric(9),
    questions, options
  )
  check_answers(answers, options$interval)
  law <- if (fit$order$student) "Student t" else "normal"
  structure(answers, note = c(
    sprintf("For the next day, with %s innovations.", law), describe_interval(options)
  ))
}

wald_coefficients <- function(fit, index, options) {
  estimate <- coef(fit)[index]
  z <- if (options$interval == "wald") normal_margin(options$conf) else NA
  margin <- z * standard_errors(fit)[index]
  least <- ifelse(grepl("^(omega|alpha|beta)", names(estimate)), 0, -Inf)
  least[names(estimate) == "df"] <- 2
  unname(cbind(estimate, pmax(estimate - margin, least), estimate + margin))
}

refitting_answers <- function(fit, questions, options) {
  answers <- core_next_day_bootstrap(
    forecast_spec(fit), questions, options, execution("Bootstrap")
  )
  check_answers(answers, "bootstrap")
  structure(answers, note = c("For the next day.", describe_refitting(fit, options)))
}

describe_refitting <- function(fit, options) {
  if (options$interval == "none") return(NULL)
  if (is_bayes(fit)) {
    how <- sprintf(
      "from %s draws of the tail, around its posterior mean", format_count(options$reps)
    )
    return(qualify_interval(options, how))
  }
  parts <- c(if (filter_of(fit)$method == "mle") "filter", if (!is.null(fit[["tail"]])) "tail")
  qualify_interval(options, paste("refitting the", paste(parts, collapse = " and the ")))
}

qualify_interval <- function(options, how) {
  sub("[.]$", paste0(", ", how, "."), describe_interval(options))
}

#' @export
ask.tailrisk_conditional <- function(fit, questions, conf, interval, ..., reps = 2000) {
  if (is_bayes(fit)) check_predictive_questions(questions, ...)
  if (is_about_coefficients(questions)) {
    return(conditional_coefficients(fit, questions$at + 1, conf, interval, ..., reps = reps))
  }
  if (identical(interval, "bootstrap")) {
    check_no_dots(...)
    return(refitting_answers(fit, questions, interval_options(fit, conf, interval, reps)))
  }
  answers <- ask.tailrisk_fit(fit, questions, conf, interval, ..., reps = reps)
  note <- attr(answers, "note")
  fixed <- if (is_bayes(fit)) {
    "The filter is held fixed."
  } else if (!is.null(note)) {
    "They hold the filter fixed; `interval = \"bootstrap\"` refits it too."
  }
  structure(answers, note = c("For the next day.", note, fixed))
}

# Each step answers for its own coefficients. The filter has no profile, and uses Wald limits.
conditional_coefficients <- function(fit, index, conf, interval, ..., reps) {
  before <- length(coef(fit$filter))
  in_tail <- index > before
  answers <- matrix(NA_real_, length(index), 3)
  if (any(in_tail)) {
    asked <- questions("coefficient", index[in_tail] - before - 1)
    answers[in_tail, ] <- ask(fit$tail, asked, conf, interval, ..., reps = reps)
  }
  if (!all(in_tail)) {
    asked <- questions("coefficient", index[!in_tail] - 1)
    if (rlang::is_string(interval, c("profile", "credible"))) interval <- NULL
    answers[!in_tail, ] <- ask(fit$filter, asked, conf, interval, reps = reps)
  }
  answers
}

#' @export
period_clock.tailrisk_filter <- function(fit, per_year) {
  stop_tailrisk(
    "no_period", "A volatility filter describes the next days, so it has no return periods.",
    "Use `fit_gpd()` or `fit_gev()` on the losses for the long run."
  )
}

#' @export
profile.tailrisk_filter <- function(fitted, ...) {
  if (!is.null(fitted[["tail"]])) return(NextMethod())
  stop_tailrisk("interval", "A filter has no profile likelihood.", "Use `confint()`.")
}

#' @export
measure_answers.tailrisk_filter <- function(fit, measure, level, horizon, conf, interval, scaling,
                                            ...) {
  if (horizon == 1 || !identical(scaling, c("sqrt", "tail"))) return(NextMethod())
  horizon_answers(fit, questions(measure, 1 - level), horizon, conf, interval, ...)
}

horizon_answers <- function(fit, questions, days, conf, interval, ..., paths = 1e5, reps = 200,
                            predictive = FALSE) {
  check_no_dots(...)
  if (check_flag(predictive) && !is_bayes(fit)) {
    stop_argument("fit", "a fit with `method = \"bayes\"` for `predictive = TRUE`", fit)
  }
  available <- intersect(fit_intervals(fit), if (!predictive) c("bootstrap", "credible"))
  interval <- choose_interval(interval, as.character(available))
  options <- interval_options(fit, conf, interval, reps)
  if (interval == "credible") options$seed <- draw_seed()
  plan <- horizon_plan(days, check_count(paths, 100, 1e7), min(questions$at), options)
  answers <- core_horizon_answer(
    forecast_spec(fit, predictive), questions, plan, options, execution("Paths")
  )
  if (anyNA(answers[, 1])) stop_explosion()
  check_answers(answers[, 1:3, drop = FALSE], interval)
  structure(answers[, 1:3, drop = FALSE], mc_error = answers[, 4], note = c(
    describe_paths(days, paths, answers[, 4]), describe_refitting(fit, options),
    if (predictive) "Each path has its own draw of the tail from its posterior."
  ))
}

describe_paths <- function(days, paths, errors) {
  sprintf(
    "Losses over the next %s, from %s paths. Monte Carlo standard error: %s.",
    if (days == 1) "day" else count_of(days, "day"), format_count(paths),
    toString(format_number(signif(errors, 2)))
  )
}

# Returns the fewest paths that will do.
check_paths_beyond <- function(paths, p) {
  least <- ceiling(10 / p - 1e-6)
  if (paths < least) {
    stop_tailrisk(
      "level", sprintf("Under 10 of %s paths lie beyond the highest level.", format_count(paths)),
      sprintf("Lower `level`, or raise `paths` to %s or more.", format_count(least))
    )
  }
  least
}

horizon_plan <- function(days, paths, p, options) {
  inner_paths <- max(check_paths_beyond(paths, p), paths %/% 10)
  reps <- if (options$interval == "none") 0 else options$reps
  check_simulated(as.double(days) * (paths + reps * inner_paths), "days")
  list(days = days, paths = paths, inner_paths = inner_paths, seed = draw_seed())
}

check_simulated <- function(total, what) {
  if (total > 5e9) {
    stop_tailrisk(
      "argument",
      sprintf("This would simulate %s %s, and 5e9 is the limit.", describe(total), what),
      "Lower `horizon`, `paths` or `reps`, or set `interval = \"none\"`."
    )
  }
}
