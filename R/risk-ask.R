#' How intervals are computed
#'
#' Every question, and [confint()], takes `conf` and `interval`. The default is the profile
#' interval where the model has one, and else the bootstrap. A side that the data cannot bound is
#' `Inf`. A limit that does not exist is `NA`, with a warning.
#'
#' @section Kinds of interval:
#' * `"profile"`: all values whose profile log-likelihood is within
#'   `qchisq(conf, 1) / 2` of the maximum. Limits are solved to six digits, with no range or grid
#'   to choose. The interval is asymmetric, as the uncertainty of a tail is. It is the default for
#'   maximum-likelihood fits. [profile()] gives the curve.
#' * `"corrected"`: the profile interval with the third-order correction \eqn{r^*} (Fraser, Reid and
#'   Wu, 1999), for [fit_gpd()] and [fit_gev()]. **Use it with under about 200 exceedances or 100
#'   maxima.** There the plain upper limit is too low up to three times as often as it should be,
#'   and in the smallest samples more often still. A fit at shape -1 has no correction, and is
#'   widened instead. [fit_splice()], [annual_loss()] and [price_treaty()] have it too; see below.
#' * `"wald"`: the estimate plus or minus a multiple of its delta-method standard error, on the log
#'   scale for probabilities, layers and mean excesses. Quick, but too short on the upper side for
#'   far quantiles.
#' * `"bootstrap"`: the bias-corrected percentile interval of refits to samples drawn from the
#'   fitted model. It follows [set.seed()], and is the default for other estimators.
#' * `"credible"`: the equal-tailed interval of a posterior, around its median. It is the only
#'   kind for `method = "bayes"`; see [shape_prior()].
#' * `"series"`: for a portfolio, the bootstrap of its one series; see [tailrisk-portfolio].
#' * `"none"`: estimates alone.
#'
#' @section Which to use when:
#' | case | use |
#' |---|---|
#' | 200 exceedances or 100 maxima, or more | the default, `"profile"` |
#' | fewer, or a threshold from [select_threshold()] | `interval = "corrected"` |
#' | few losses, and knowledge of the shape | `method = "bayes"` with a [shape_prior()] |
#' | one far VaR that is exceeded as often as it says | `method = "bayes"`, `predictive = TRUE` |
#' | clustered losses | `cluster` in [fit_gpd()], or the option `filter = TRUE` |
#' | many thousands of exceedances, and little time | `interval = "wald"` |
#' | an estimator without a likelihood | `"bootstrap"`, its default |
#'
#' @section Corrected limits of totals and prices:
#' A year has them if one of its lines has. Go by the exceedances of the smallest tail, not by the
#' number of all claims. Each part of the model counts by its share of the error:
#' * Generalized Pareto tails, with or without covariates, are corrected. So is the mean count,
#'   unless a negative binomial size is estimated with it.
#' * Bodies, Hill and lognormal fits, point processes and tails with `cluster` enter as in the
#'   profile interval.
#'
#' They take about three times as long as profile limits, and are good to two or three digits. The
#' correction of a simulated year has a simulation error, most of all in the lower limit of a small
#' probability.
#'
#' @section Options:
#' These go in the `...` of any question. A fit refuses those that its model does not have.
#' * `rate`: for threshold models, `"estimated"` (the default) allows for the binomial error of
#'   the share of exceedances. `"fixed"` takes it as known, as textbooks do, which is too narrow at
#'   levels near the threshold's. There, a lower limit can fall under the threshold; it then
#'   continues the fitted formula.
#' * `reps`: the number of bootstrap samples, 2000 by default and at most 10^6.
#' * `reselect`: for a threshold from [select_threshold()], `TRUE` gives a bootstrap that resamples
#'   all losses and repeats the selection, 200 times by default. The ties in a resample make the
#'   `"gof"` rule choose higher thresholds, so its intervals err on the wide side.
#' * `filter`: for [fit_gpd()] on a series whose volatility clusters, such as daily market losses.
#'   `TRUE` fits an AR(1)-GARCH(1,1) filter, rebuilds 1000 series from its resampled residuals, and
#'   subtracts the errors of their tails from the estimate, which still describes an average day.
#'   It takes at most 10^6 losses.
#' * `predictive`: for `method = "bayes"`, `TRUE` answers from the posterior predictive law.
#' * `block_size`, `extremal_index`: see [fit_gev()].
#'
#' @section When not to trust them:
#' * They assume that the model holds and that losses are independent. They do not allow for a
#'   threshold that is too low.
#' * For a shape under -1/2 the theory behind all of them fails. Standard errors are `NA`, and the
#'   other intervals are only a guide. At shape -1 the estimate sits on the boundary of the
#'   parameters, often because there are too few exceedances or the losses are capped.
#'
#' @references Fraser, D. A. S., Reid, N. and Wu, J. (1999). A simple general formula for tail
#'   probabilities for frequentist and Bayesian inference. *Biometrika* 86, 249-264.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' value_at_risk(fit, 0.999)
#' value_at_risk(fit, 0.999, interval = "corrected")
#' value_at_risk(fit, 0.999, rate = "fixed")
#' value_at_risk(fit, 0.999, interval = "wald")
#' @name tailrisk-intervals
NULL

# The model's spec for this request, under its prior if it has one.
model_spec <- function(fit, request = NULL) {
  spec <- model_of(fit)$spec(fit, request)
  if (is_bayes(fit) && is.null(request$plug_in)) posterior_spec(spec, fit, request) else spec
}

# Answers as a matrix of estimate, lower and upper limit. Its attribute "note" describes them. A
# model may have a `core` of its own, with the arguments of core_answer().
core_answers <- function(fit, request, core = core_answer) {
  spec <- model_spec(fit, request)
  options <- interval_options(fit, request, spec$reps %||% 2000)
  answers <- core(spec, request$questions, options, execution("Intervals"))
  check_answers(answers, options)
  attr(answers, "note") <- c(
    describe_interval(options, spec$fixed_rate), spec$note, small_sample_advice(fit, options)
  )
  answers
}

small_sample_advice <- function(fit, options) {
  if (options$interval == "profile" && "corrected" %in% options$available && tail_size(fit) < 100) {
    "In a sample this small, `interval = \"corrected\"` keeps its confidence better."
  }
}

# The estimates of a spec that no fit stands for.
spec_estimates <- function(spec, questions) {
  core_answer(spec, questions, no_intervals, execution("Estimates"))[, 1L]
}

no_intervals <- list(interval = "none", conf = 0.95, reps = 0L, seed = 0)

# Those that a fit has by its method.
estimator_intervals <- function(fit, request) {
  switch(fit$method,
    known = character(),
    bayes = "credible",
    mle = c("profile", "wald", "bootstrap"),
    c("bootstrap", "wald")
  )
}

# The interval as the core takes it. The kinds in `drawn` take `reps` random samples.
interval_options <- function(fit, request, reps = 2000, drawn = "bootstrap") {
  available <- if (!identical(request$interval, "none")) fit_intervals(fit, request)
  interval <- choose_interval(request$interval, available)
  random <- any(interval == drawn)
  if (!is.null(request$options$reps)) {
    reps <- check_reps(request$options$reps)
    if (!random) warn_unused("reps", "these intervals draw no samples")
  }
  if (interval == "none" && length(request$options) > 0L && fit$method != "bayes") {
    unused <- intersect(names(request$options), c("rate", "reselect", "block"))
    warn_unused(unused, "these answers have no intervals")
  }
  list(
    interval = interval, conf = check_level(request$conf, "conf"), reps = reps,
    seed = if (random) draw_seed() else 0, available = available
  )
}

interval_names <- c(
  profile = "profile-likelihood", corrected = "corrected profile-likelihood", wald = "Wald",
  bootstrap = "bootstrap", credible = "credible", series = "one-series bootstrap"
)

check_interval <- function(interval) {
  if (!is.null(interval)) match_choice(interval, c(names(interval_names), "none"))
}

choose_interval <- function(interval, available) {
  if (is.null(interval)) return(c(available, "none")[[1L]])
  interval <- check_interval(interval)
  if (interval == "none" || interval %in% available) return(interval)
  if (length(available) > 0L) {
    stop_tailrisk(
      "interval",
      sprintf("This fit has no %s interval for this question.", interval_names[[interval]]),
      sprintf("Use `interval` = %s.", one_of(union(available, "none")))
    )
  }
  warn_unused("interval", "these answers have none")
  "none"
}

check_answers <- function(answers, options) {
  if (!anyNA(answers)) return(invisible())
  if (anyNA(answers[, 1])) {
    stop_tailrisk("range", "An answer lies outside the range of floating-point numbers.")
  }
  interval <- options$interval
  if (interval == "none") return(invisible())
  others <- setdiff(options$available, c(interval, "none"))
  warn_tailrisk(
    "interval", sprintf("Some %s limits are `NA`.", interval_names[[interval]]),
    paste(collapse = " ", c(
      switch(interval,
        wald = "The estimate has no standard error here.",
        series = ,
        bootstrap = "Most bootstrap samples could not be fitted.",
        "The search did not settle."
      ),
      if (length(others) > 0) sprintf("Try `interval` = %s.", one_of(others))
    ))
  )
}

describe_interval <- function(options, fixed_rate = NULL) {
  if (options$interval == "none") return(NULL)
  paste0(
    sprintf("%.10g%% ", 100 * options$conf), interval_names[[options$interval]], " intervals",
    if (options$interval %in% c("bootstrap", "series")) {
      sprintf(" from %s samples", format_count(options$reps))
    },
    if (isTRUE(fixed_rate)) ", with the exceedance rate fixed",
    if (isFALSE(fixed_rate)) ", with the exceedance rate estimated",
    "."
  )
}

qualify_interval <- function(options, how) {
  sub("[.]$", paste0(", ", how, "."), describe_interval(options))
}
