# The evidence on the script's `fit`. Parts that may fail are kept as attempt() returns them.

# Adds the `risk` table of one loss.
analyse_risk <- function(script, analysis) {
  level <- covered_levels(analysis$case, analysis$level)
  asked <- question_call(analysis, "risk_measures", level, block_size = if (analysis$maxima) 1)
  c(analysis, list(
    shown = unique(range(level)), uncovered = setdiff(analysis$level, level),
    risk = run_step(script, "risk", asked)
  ))
}

# If there is a headline `figure`, the script's figures() are also worked out at other thresholds,
# which leave at least this `share` of the losses.
analyse_tail <- function(script, analysis, share = 0) {
  if (is.null(analysis$shown)) analysis <- analyse_risk(script, analysis)
  fit <- analysis$fit
  asked <- function(name, ...) question_call(analysis, name, ...)
  maxima <- analysis$maxima
  period <- if (maxima) c(10, 50, 100) else report_periods(counting_fit(fit))
  own_interval <- best_interval(fit, questions("coefficient", seq_along(coef(fit)) - 1))
  analysis <- c(analysis, list(
    return_levels = if (length(period) > 0) {
      run_step(script, "return_levels", asked("return_level", period))$value
    },
    terms = run_step(script, "parameters", call_of(
      "tidy", quote(fit), analysis$conf,
      interval = if (!is.null(analysis$interval)) own_interval
    ))$value,
    baselines = analyse_baselines(script, analysis),
    index = if (!maxima && is_time_series(fit$series) && length(fit$threshold) == 1) {
      index <- call_of("extremal_index", quote(losses), quote(fit$threshold), conf = analysis$conf)
      run_step(script, "index", index)$value
    }
  ))
  # What follows refits the model. Its clusters would not move with it, and change no estimate.
  if (!is.null(fit$stretches)) run_step(script, "fit", quote(update(fit, cluster = FALSE)))
  c(analysis, list(
    goodness = if (can(fit, "gof_test")) {
      reps <- max(99, min(999, 2e6 %/% nobs(fit)))
      run_step(script, "goodness", call_of("gof_test", quote(fit), reps = reps))$value
    },
    thresholds = analyse_thresholds(script, analysis$figure$all$label, share)
  ))
}

# Those of the levels that lie above the threshold, or else one that does.
covered_levels <- function(case, level) {
  covered <- 1 - level <= modelled_share(case) + 1e-15
  if (any(covered)) level[covered] else marked_level(case$rate)
}

# The return periods that lie above the threshold.
report_periods <- function(fit) {
  period <- c(1, 10, 50)
  period[period * nobs(fit) * (fit$extremal_index %||% 1) > 1.5 * (fit_years(fit) %||% Inf)]
}

# The other models take every loss as exact and alike, so they are no match for a fit that does not.
analyse_baselines <- function(script, analysis) {
  fit <- analysis$fit
  if (analysis$maxima || has_covariates(fit) || is_incomplete(fit$series)) return(NULL)
  methods <- setdiff(suited_models(fit$series$value), model_of(fit)$name)
  run_step(script, "baselines", call_of(
    "compare_risk", quote(losses), analysis$shown, methods,
    threshold = if (!is.null(fit$threshold)) quote(fit$threshold), interval = "none"
  ))$value
}

# Symmetric laws suit gains and losses. The lognormal suits positive amounts, unless the listing is
# cut off where that law would have its smallest ones.
suited_models <- function(value) {
  logs <- if (min(value) > 0) log(value)
  whole <- !is.null(logs) && min(logs) < mean(logs) - 1.8 * stats::sd(logs)
  setdiff(compared_models(), c(if (!has_gains(value)) c("normal", "student"), "lognormal"[!whole]))
}

# The stable threshold, and the figures at the fit's own and at round ones from the stable one up.
analyse_thresholds <- function(script, labels, share) {
  fit <- script_input(script, "fit")
  tail <- counting_fit(fit)
  if (!can(fit, "stability") || length(tail$threshold) != 1 || !is.null(fit$peaks)) return(NULL)
  series <- fit$series
  marked <- !is.null(series[["censored"]]) && !is_listing(script_input(script, "losses"))
  stable <- tail$selection
  if (!identical(stable$method, "stable")) {
    stable <- run_step(script, "stable", call_of(
      "select_threshold", quote(losses),
      censored = if (marked) quote(fit$series$censored)
    ))$value
  }
  if (is.null(labels)) return(list(stable = stable))
  others <- other_thresholds(tail, stable$threshold, share)
  list(
    stable = stable,
    across = if (length(others) > 0) figures_across(script, tail, others, labels)
  )
}

# They leave at least `share` of the losses. If the fit's own leaves few, some lie under it.
other_thresholds <- function(fit, stable, share) {
  series <- fit$series
  exact <- core_descending(series$value[!series[["censored"]] %||% FALSE])
  leaving <- function(count) exact[min(ceiling(count) + 1, length(exact))]
  own <- count_above(exact, fit$threshold)
  fewest <- max(min(few_exceedances, max(own / 2, 10)), 1.2 * length(exact) * share)
  lowest <- min(stable, fit$threshold, if (own < 3 * few_exceedances) leaving(2 * own))
  round_thresholds(c(lowest, leaving(fewest)), fit$threshold)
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

# The `thresholds`, and above each the number `k` of losses, the `shape` and a column of `figures`.
figures_across <- function(script, fit, others, labels) {
  shaped <- "shape" %in% names(coef(fit))
  question <- function_code(function(fit) NULL, quote(c(figures(fit), coef(fit)[["shape"]])))
  across <- run_step(script, "across", call_of(
    "stability", quote(fit),
    thresholds = sort(c(fit$threshold, others)), question = if (shaped) question else quote(figures)
  ))$value
  if (is.null(across)) return(NULL)
  first <- !duplicated(across$threshold)
  values <- matrix(across$estimate, ncol = sum(first))
  kept <- colSums(!is.na(values)) > 0
  if (sum(kept) < 2) return(NULL)
  list(
    thresholds = across$threshold[first][kept], k = across$k[first][kept], own = fit$threshold,
    labels = labels, figures = values[seq_along(labels), kept, drop = FALSE],
    shape = if (shaped) values[nrow(values), kept]
  )
}
