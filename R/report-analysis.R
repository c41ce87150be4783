# The numbers of a report. Parts that may fail are kept as attempt() returns them.

analyse_for_report <- function(series, level, threshold, conf) {
  x <- series_input(series)
  value <- series$value
  threshold <- threshold %||% report_threshold(value, level)
  plain <- attempt(fit_gpd(x, threshold))
  # Without a tail there is no report, and the user gets the fit's own error.
  fit <- plain$value %||% fit_gpd(x, threshold)
  independence <- independence_test(fit)
  clustered <- isTRUE(independence$p.value < 0.05)
  if (clustered) fit <- attempt(fit_gpd(x, threshold, cluster = TRUE))$value %||% fit
  settings <- list(conf = conf, interval = if (is.null(fit[["stretches"]])) "corrected")
  timed <- !is.null(independence)
  list(
    series = series, level = level, conf = conf, fit = fit, interval = settings$interval,
    independence = independence, clustered = clustered,
    risk = attempt_measures(list(value = fit, note = ""), level, settings),
    return_levels = attempt(return_level(fit, c(1, 10, 50), conf, settings$interval)),
    goodness = attempt(gof_test(plain$value, reps = affordable_reps(fit$nobs))),
    baselines = suppressWarnings(classes = "tailrisk_warning_not_losses", compare_risk(
      value, level, c("hill", "student", "normal", if (min(value) > 0) "lognormal", "empirical"),
      threshold = fit$threshold, conf = conf, interval = if (length(value) > 1e5) "none"
    )),
    index = if (timed) attempt(extremal_index(value, fit$threshold, conf = conf)),
    forecast = if (is_market_series(series)) attempt(analyse_forecasts(x, level, conf))
  )
}

# The series again in a form that the exported functions take.
series_input <- function(series) {
  if (!is.null(series$date)) return(data.frame(date = series$date, loss = series$value))
  if (is.null(series$per_year)) return(series$value)
  stats::ts(series$value, start = 2000, frequency = series$per_year)
}

affordable_reps <- function(size) max(99, min(999, 2e7 %/% size))

# Candidates leave at least twice the share of losses that the lowest level does.
report_threshold <- function(value, level) {
  descending <- core_descending(value)
  highest <- descending[ceiling(length(value) * min(2 * (1 - level[1]), 0.6)) + 1]
  candidates <- candidate_thresholds(descending, NULL, "stable")
  candidates <- c(candidates[candidates <= highest], if (highest < candidates[1]) highest)
  suppressWarnings(select_threshold(value, thresholds = candidates), "tailrisk_warning")
}

is_market_series <- function(series) {
  !is.null(series$date) && !anyDuplicated(series$date) && length(series$value) >= 500 &&
    mean(series$value < 0) > 0.1 && mean(series$value > 0) > 0.1
}

analyse_forecasts <- function(x, level, conf) {
  window <- min(1000, nrow(x) %/% 2)
  level <- pmax(level, 0.95)
  fit <- fit_conditional(utils::tail(x, 1000))
  result <- backtest(
    utils::tail(x, 2e4), c("conditional_evt", "conditional_normal", "historical"), unique(level),
    window,
    k = window %/% 10
  )
  list(
    fit = fit, risk = risk_measures(fit, unique(level), conf = conf), window = window,
    backtest = result, tests = summary(result)
  )
}
