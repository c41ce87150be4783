declare_model(
  "gpd", "GPD", fit_gpd,
  fields = loss_fields(
    excess = NULL, # Of each exceedance over its threshold.
    fixed_shape = NULL, # The number at which the shape was held.
    maximum = NULL, # The largest possible loss.
    data = NULL, # As given, for the formulas of update().
    selection = NULL, # The result of select_threshold() that gave the threshold.
    origin = NULL, # After raise_threshold(), the coefficients, threshold, rate and excesses fitted.
    peaks = NULL, # Of a fit to cluster peaks, their positions in the series.
    stretches = NULL, extremal_index = NULL # See make_cluster_robust().
  ),
  can = c(
    claim_uses, "gof_test", "anova", "raise_threshold", "posterior_draws", "shape_prior",
    "stability"
  ),
  cannot = gpd_refusal, intervals = gpd_intervals, horizons = c("sqrt", "tail"),
  options = c("rate", "reselect", "filter"),
  methods = list(
    evt = forecast_method("Pareto tail", law = "gpd"), gpd = forecast_method(law = "gpd")
  ),
  allows_for = function(fit) if (has_clusters(fit)) "dependence",
  spec = gpd_spec, answer = gpd_answers, clock = gpd_clock, widen = lower_threshold,
  row_rates = gpd_row_rates, variant = function(fit) shape_variant(fit, "Exponential"),
  arguments = gpd_arguments, changes = gpd_changes, heading = gpd_heading, remarks = gpd_remarks,
  law = "generalized Pareto"
)

gpd_refusal <- function(fit, use) {
  switch(use,
    annual_loss = if (has_clusters(fit)) {
      refusal(
        "clusters", "A year's total takes the losses as independent, and this fit has clusters.",
        "Add up the losses of each cluster, and fit those sums."
      )
    },
    raise_threshold = if (!is.null(fit$regression) || is_bayes(fit)) {
      refusal(
        "argument", "A fit with covariates, a fixed shape or a prior cannot be moved.",
        "Ask it about the larger losses as it is, or fit anew with `update(fit, threshold = )`."
      )
    },
    anova = if (has_clusters(fit) || !is.null(fit$origin)) not_nested,
    shape_prior = if (is.null(fit$stretches)) {
      no_single_shape(fit)
    } else {
      refusal(
        "clusters", "A fit with `cluster` has no likelihood from which to learn a prior.",
        "Fit the peaks of `decluster()`."
      )
    },
    stability = if (!is.null(fit$stretches)) {
      refusal(
        "clusters", "The clusters of this fit belong to its own threshold.",
        "Give a fit without them, and let `question` start with `update(fit, cluster = TRUE)`."
      )
    }
  )
}

gpd_intervals <- function(fit, request) {
  if (any(request$options$reselect, request$options$filter)) return("bootstrap")
  fit <- unclass(fit)
  c(estimator_intervals(fit), if (fit$method == "mle" && is.null(fit$stretches)) "corrected")
}

gpd_spec <- function(fit, request) {
  options <- request$options
  if (!is.null(fit$regression)) {
    refuse_options(request, c("reselect", "filter"), "It needs a fit without formulas.")
    return(regression_spec(fit, request, is_fixed_rate(options$rate)))
  }
  fit <- unclass(fit) # Fields are read faster without a class.
  fitted <- fit$origin %||% fit
  rate <- if (is.null(fit$incomplete)) fitted$rate else fitted_rate(fit, request, fitted)
  spec <- list(
    model = "gpd", method = fit$method, coefficients = fitted$coefficients,
    excess = fitted$excess %||% numeric(), threshold = fitted$threshold, rate = rate,
    n = rate_observations(fit, request, rate), fixed_rate = is_fixed_rate(options$rate),
    anchor = fit$threshold, poisson = counts_events(request), censored = fit$incomplete$censored,
    recorded_above = fit$incomplete$recorded_above, maximum = fit$maximum
  )
  if (!is.null(fit$incomplete$levels)) {
    spec <- c(spec, case_incomplete(fit, request)[c("levels", "log_recorded")])
  }
  if (!is.null(options$filter)) return(filtered_spec(spec, fit, !is.null(options$reselect)))
  if (!is.null(options$reselect)) return(reselecting_spec(spec, fit))
  if (is.null(fit$stretches)) spec else cluster_robust_spec(spec, fit)
}

reselecting_spec <- function(spec, fit) {
  if (!is.null(fit$incomplete)) stop_with_incomplete("`reselect = TRUE`")
  if (fit$method == "bayes") stop_argument("reselect", "FALSE for a posterior", TRUE)
  if (is.null(fit$selection) || !is.null(fit$stretches)) {
    stop_tailrisk(
      "argument", "`reselect = TRUE` needs a threshold that was selected, and independent losses.",
      "Fit with `threshold = select_threshold(x)`, and without `cluster`."
    )
  }
  if (spec$fixed_rate) warn_unused("rate", "each sample has a rate of its own")
  utils::modifyList(spec, list(
    model = "reselected", rule = fit$selection$rule, fixed_rate = FALSE, reps = 200,
    descending = core_descending(fit$series$value),
    note = "Each resamples all losses and selects its threshold anew."
  ))
}

gpd_answers <- function(fit, request) {
  answers <- core_answers(fit, request)
  if (!is.null(fit$peaks) && asks_levels(request)) {
    warn_tailrisk(
      "clusters", "This fit counts each cluster once, so it understates a single day's VaR and ES.",
      "Use `fit_gpd(x, threshold, cluster = TRUE)` for those."
    )
  }
  answers
}

gpd_clock <- function(fit, case, per_year) {
  clusters <- list(peaks = !is.null(fit$peaks), extremal_index = fit$extremal_index)
  c(loss_clock(fit, case, per_year), clusters)
}

# Under the stable rule's threshold: the highest one that at least `count` losses exceed. The
# extremal index of a lower threshold is not known, so a fit to clusters cannot count time there.
lower_threshold <- function(fit, request) {
  stretches <- fit$stretches
  stable <- identical(fit$selection$method, "stable") && is.null(fit$regression)
  clusters_hold <- is.null(stretches) || (is.null(request$clock) && !is.unsorted(stretches$label))
  if (!stable || !clusters_hold) return(NULL)
  descending <- core_descending(fit$series$value)
  most <- max(sum(descending > 0) - 1, if (asks_levels(request)) ceiling(fit$n / 2))
  list(most = most, refit = function(count) {
    under <- descending[min(sum(descending >= descending[count]) + 1L, fit$n)]
    sizes <- stretches$observations
    if (is.null(sizes)) return(stats::update(fit, threshold = under))
    fit_gpd(fit$series$value, under, cluster = rep(seq_along(sizes), sizes), maximum = fit$maximum)
  })
}

gpd_arguments <- function(fit) {
  series <- fit$series
  if (!is.null(fit$peaks)) {
    clusters <- new_table(
      list(index = fit$peaks, peak = series$value[fit$peaks]), "tailrisk_clusters",
      threshold = fit$threshold, series = series
    )
    return(list(x = clusters, method = fit$method, prior = fit$prior, maximum = fit$maximum))
  }
  c(covariate_arguments(fit), mark_arguments(series), list(
    x = kept_input(fit), threshold = threshold_argument(fit), method = fit$method,
    prior = fit$prior, maximum = fit$maximum
  ))
}

gpd_changes <- function(fit, changes) {
  if (!is.null(fit$stretches) && !"cluster" %in% names(changes)) {
    stop_tailrisk("argument", "The fit does not hold its rule for clusters.", "Give `cluster` too.")
  }
  if (!is.null(fit$peaks) && !is.null(changes[["x"]]) && !is_clusters(changes[["x"]])) {
    stop_argument("x", "a result of `decluster()` for a fit to cluster peaks", changes[["x"]])
  }
  changes
}

gpd_heading <- function(fit) {
  fitted <- fit$origin %||% fit
  peaks <- !is.null(fit$peaks)
  known <- is_known(fit)
  c(
    law_phrase(fit, "Generalized Pareto tail", "Exponential tail"),
    if (peaks) {
      sprintf(
        "%s clusters in %s losses peak above %s",
        format_count(fit$nobs), format_count(fit$n), format_number(fitted$threshold, 7)
      )
    } else if (!known) {
      describe_exceedances(fit$nobs, fit$n, fitted$threshold)
    },
    describe_incomplete(fit), describe_maximum(fit),
    if (!known) describe_counts(fit, fitted$rate, peaks),
    if (known || !is.null(fit$origin)) {
      sprintf(
        "%s %s, exceeded with probability %s", if (known) "Threshold" else "Moved to the threshold",
        format_number(fit$threshold, 7), format_number(fit$rate, 3)
      )
    }
  )
}

gpd_remarks <- function(fit) {
  few <- fit$method %in% c("mle", "pwm") && fit$nobs < few_exceedances
  tail_remarks(
    fit,
    if (!is.null(fit$selection)) sprintf("The threshold is %s.", describe_selection(fit$selection)),
    describe_clusters(fit), if (few) describe_few_exceedances(fit$nobs)
  )
}
