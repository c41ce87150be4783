# The numbers of a report on one series. Parts that may fail are kept as attempt() returns them.

analyse_series <- function(script, options, na.rm) {
  given <- script_input(script, "x")
  finished <- is_fit(given)
  filter <- if (is_filter(given)) given
  if (!is.null(filter)) set_filter_aside(script, filter)
  own <- finished && is.null(filter)
  analysis <- c(options, if (own) {
    list(fit = run_step(script, "fit", quote(x))$value)
  } else {
    fit_for_report(script, options$level, na.rm)
  })
  fit <- analysis$fit
  series <- fit$series
  run_step(script, "losses", losses_call(series, quote(fit$series)))
  analysis$series <- series
  analysis$newdata <- report_newdata(script, fit)
  analysis$case <- one_case(fit, analysis$newdata)
  analysis$maxima <- is_about(fit, "maximum")
  analysis$interval <- best_interval(fit, questions("VaR", 1 - options$level))
  analysis$step <- step_name(fit)
  analysis$screening <- run_step(script, "screening", needed = TRUE, call_of(
    "screen_losses", if (finished) quote(losses) else quote(x),
    na.rm = if (na.rm) TRUE, years = series[["years"]], sampling = series[["sampling"]]
  ))$value
  claims <- is_claims(fit)
  if (!claims && !is.null(script_input(script, "terms"))) {
    stop_tailrisk(
      "argument",
      "A `treaty` needs claims: amounts that are never negative, with dates or `years`.",
      "If they are claims, fit them with `sampling = \"events\"`, and give the fit."
    )
  }
  analysis <- c(analysis, analyse_tail(script, analysis))
  market <- !is.null(filter) || (is_market_series(series) && !analysis$maxima)
  c(analysis, list(
    thresholds = analyse_thresholds(script, analysis),
    year = if (claims) analyse_year(script, analysis),
    market = if (market) analyse_market(script, analysis, filter)
  ))
}

# The corrected interval where the fit has it for all these questions, else NULL for its default.
best_interval <- function(fit, questions) {
  if ("corrected" %in% fit_intervals(fit, list(questions = questions))) "corrected"
}

# A filter answers for the next day. The long run is fitted to its losses, as to any data.
set_filter_aside <- function(script, filter) {
  run_step(script, "forecast", quote(x))
  home <- if (is.null(filter$filter)) quote(x$series) else quote(x$filter$series)
  run_step(script, "x", losses_call(filter_of(filter)$series, home))
}

losses_call <- function(series, home) {
  if (!is.null(entries(series)) || !is.null(series$periods)) return(quote(as_claims(fit)))
  if (is.null(series$date)) return(bquote(.(home)$value))
  bquote(data.frame(date = .(home)$date, loss = .(home)$value))
}

loss_columns <- function(x) {
  if (is_listing(x)) return(unclass(x)["loss"])
  parts <- as_columns(x)
  if (length(parts$columns) == 2L && is.null(parts$date)) parts <- dated_by_year(parts, "x")
  parts$columns
}

# The report's own `fit`, and the `cap` at which it took the losses as censored.
fit_for_report <- function(script, level, na.rm) {
  x <- script_input(script, "x")
  columns <- loss_columns(x)
  if (length(columns) > 1) {
    stop_tailrisk(
      "columns", sprintf("`x` has %s numeric columns.", format_count(length(columns))),
      "Give `weights` for a portfolio, or select one column, with the dates if there are any."
    )
  }
  series <- varied_series(x, na.rm, least = 100, as_record)
  plain <- is.null(series[["censored"]]) && is.null(series$periods)
  cap <- if (plain) censor_at_cap(script, series$value, names(columns))
  censored <- if (!isFALSE(script_input(script, "censored"))) named_input(script, "censored")
  shared <- list(na.rm = if (na.rm) TRUE, censored = censored)
  with_data <- function(name, ...) rlang::exec(call_of, name, quote(x), ..., !!!shared)
  if (is.null(script_input(script, "threshold"))) {
    choose_report_threshold(script, with_data, length(series$value), level[1])
  }
  fitting <- with_data("fit_gpd", quote(threshold), years = named_input(script, "years"))
  fit <- run_step(script, "fit", fitting, needed = TRUE)$value
  clustered <- isTRUE(fit_independence(fit)$p.value < 0.05) || is_market_series(series, FALSE)
  if (clustered && !is_claims(fit)) {
    fit <- run_step(script, "fit", quote(update(fit, cluster = TRUE)))$value %||% fit
  }
  list(fit = fit, cap = cap)
}

# The stable threshold among those that leave twice the losses beyond `level`, most of them exact.
choose_report_threshold <- function(script, with_data, n, level) {
  share <- min(2 * (1 - level), 0.6)
  x <- script_input(script, "x")
  marks <- script_input(script, "censored") %||% if (is_listing(x)) x[["censored"]]
  if (inherits(marks, "Surv")) marks <- unclass(marks)[, "status"] == 0
  censored <- if (is.logical(marks)) sum(marks, na.rm = TRUE) else 0
  least <- ceiling(max(share * n - 1e-9, if (censored > 0) 3 * censored + few_exceedances))
  chosen <- run_step(script, "threshold", with_data("select_threshold"))$value
  k <- chosen$candidates$k
  if (isTRUE(k[chosen$candidates$threshold == chosen$threshold] >= least)) return(invisible())
  rule <- if (any(k >= least)) {
    with_data(
      "select_threshold", thresholds = bquote(with(threshold$candidates, threshold[k >= .(least)]))
    )
  } else {
    with_data("select_threshold", "quantile", prob = signif(1 - min(max(least / n, 0.1), 0.6), 3))
  }
  run_step(script, "threshold", rule, needed = TRUE)
}

# Marks a pile of losses at the maximum as censored, unless the user has spoken. Returns the cap.
censor_at_cap <- function(script, value, column) {
  given <- !is.null(script_input(script, "censored"))
  if (given || max(value) <= 0 || count_at_cap(screened_top(value)) == 0) return(NULL)
  framed <- is.data.frame(script_input(script, "x"))
  amounts <- if (framed) bquote(x[[.(column)]]) else quote(as.numeric(x))
  run_step(script, "censored", bquote(.(amounts) == max(.(amounts), na.rm = TRUE)), needed = TRUE)
  max(value)
}

report_newdata <- function(script, fit) {
  frame <- if (has_covariates(fit)) fit$regression$frame
  only_time <- length(frame) == 1 && !is.null(time_covariate(frame)) && is.null(fit$series$periods)
  if (is.null(script_input(script, "newdata")) && only_time) {
    last <- stats::setNames(list(bquote(max(fit$regression$frame[[1]]))), names(frame))
    run_step(script, "newdata", as.call(c(quote(data.frame), last)), needed = TRUE)
  }
  script_input(script, "newdata")
}

# A call of the question `name` on `fit`, with the report's confidence and covariates.
question_call <- function(analysis, name, ..., fit = quote(fit), interval = analysis$interval) {
  call_of(
    name, fit, ...,
    conf = if (analysis$conf != 0.95) analysis$conf, interval = interval,
    newdata = if (identical(fit, quote(fit)) && !is.null(analysis$newdata)) quote(newdata)
  )
}

# What one loss stands for.
step_name <- function(fit) {
  if (is_about(fit, "maximum")) return(sub("s$", "", fit$unit))
  series <- fit_history(fit)
  if (is_events(series)) return(if (min(series$value) >= 0) "claim" else "loss")
  per_year <- observations_per_year(series)
  if (is.null(per_year)) return(if (min(series$value) >= 0) "loss" else "observation")
  names <- c(year = 1, quarter = 4, month = 12, week = 52, day = 252, day = 365)
  c(names(names)[abs(per_year / names - 1) < 0.2], "observation")[1]
}

analyse_tail <- function(script, analysis) {
  fit <- analysis$fit
  covered <- 1 - analysis$level <= modelled_share(analysis$case) + 1e-15
  level <- if (any(covered)) analysis$level[covered] else marked_level(analysis$case$rate)
  asked <- function(name, ...) question_call(analysis, name, ...)
  maxima <- analysis$maxima
  measures <- function(...) asked("risk_measures", level, block_size = if (maxima) 1, ...)
  period <- if (maxima) c(10, 50, 100) else report_periods(counting_fit(fit))
  plain <- if (is.null(fit$stretches)) quote(fit) else quote(update(fit, cluster = FALSE))
  list(
    shown = unique(range(level)), uncovered = analysis$level[!covered],
    risk = run_step(script, "risk", measures()),
    plain = if (!is.null(analysis$interval)) {
      run_step(script, "plain", measures(interval = NULL))$value
    },
    return_levels = if (length(period) > 0) {
      run_step(script, "return_levels", asked("return_level", period))$value
    },
    terms = run_step(script, "parameters", call_of(
      "tidy", quote(fit), analysis$conf,
      interval = best_interval(fit, questions("coefficient", seq_along(coef(fit)) - 1))
    ))$value,
    goodness = if (can(fit, "gof_test")) {
      reps <- max(99, min(999, 2e6 %/% nobs(fit)))
      run_step(script, "goodness", call_of("gof_test", plain, reps = reps))$value
    },
    baselines = analyse_baselines(script, analysis, level),
    index = if (!maxima && is_time_series(fit$series) && length(fit$threshold) == 1) {
      index <- call_of("extremal_index", quote(losses), quote(fit$threshold), conf = analysis$conf)
      run_step(script, "index", index)$value
    }
  )
}

# The return periods that lie above the threshold.
report_periods <- function(fit) {
  period <- c(1, 10, 50)
  period[period * nobs(fit) * (fit$extremal_index %||% 1) > 1.5 * (fit_years(fit) %||% Inf)]
}

# The other models take every loss as exact and alike, so they are no match for a fit that does not.
analyse_baselines <- function(script, analysis, level) {
  fit <- analysis$fit
  value <- fit$series$value
  if (analysis$maxima || has_covariates(fit) || is_incomplete(fit$series)) return(NULL)
  methods <- setdiff(compared_models(), c(model_of(fit)$name, if (min(value) <= 0) "lognormal"))
  run_step(script, "baselines", call_of(
    "compare_risk", quote(losses), unique(range(level)), methods,
    threshold = if (!is.null(fit$threshold)) quote(fit$threshold),
    conf = analysis$conf, interval = if (length(value) > 1e5) "none"
  ))$value
}

# The figures at the fit's threshold and at round ones where the shape is stable.
analyse_thresholds <- function(script, analysis) {
  fit <- analysis$fit
  movable <- takes(fit, "threshold") && length(fit$threshold) == 1 && is.null(fit$peaks)
  if (!movable) return(NULL)
  series <- fit$series
  marked <- !is.null(series[["censored"]]) && !is_listing(script_input(script, "losses"))
  stable <- fit$selection
  if (!identical(stable$method, "stable")) {
    stable <- run_step(script, "stable", call_of(
      "select_threshold", quote(losses),
      censored = if (marked) quote(fit$series$censored)
    ))$value
  }
  exact <- core_descending(series$value[!series[["censored"]] %||% FALSE])
  fewest <- max(few_exceedances, 1.2 * length(exact) * (1 - analysis$shown[1]))
  span <- c(min(stable$threshold, fit$threshold), exact[min(ceiling(fewest) + 1, length(exact))])
  others <- round_thresholds(span, fit$threshold)
  if (length(others) == 0) return(list(stable = stable))
  refit <- call_of(
    "update", quote(fit),
    threshold = quote(u), cluster = if (!is.null(fit$stretches)) FALSE
  )
  refit <- bquote(lapply(sort(c(fit$threshold, .(others))), function(u) .(refit)))
  refits <- run_step(script, "refits", refit)$value
  moved <- if (!is.null(refits)) {
    run_step(script, "moved", call_of(
      "lapply", quote(refits), quote(risk_measures), analysis$shown,
      interval = "none", newdata = named_input(script, "newdata")
    ))$value
  }
  list(stable = stable, refits = refits, moved = moved)
}

# Up to five round numbers within `span` that are not close to the `own` threshold.
round_thresholds <- function(span, own) {
  if (span[2] <= span[1]) return(NULL)
  round <- if (span[1] > 0 && span[2] > 3 * span[1]) {
    outer(c(1, 1.5, 2, 3, 5, 7), 10^(floor(log10(span[1])):floor(log10(span[2]))))
  } else {
    pretty(span, 5)
  }
  round <- signif(round[round >= span[1] & round <= span[2]], 12)
  round <- round[abs(round - own) > 0.02 * diff(span)]
  round[unique(round(seq(1, length(round), length.out = min(length(round), 5))))]
}
