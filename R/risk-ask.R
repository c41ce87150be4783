#' How confidence intervals are computed
#'
#' [risk_measures()], [return_level()], [confint()] and the other functions that compute a quantity
#' from a fitted model take two arguments: `conf`, the confidence level, and `interval`, the method.
#' The default method is the profile likelihood if the model supports it, and otherwise the
#' bootstrap.
#'
#' A limit of `Inf` means that the data do not bound the quantity on that side. A limit that does
#' not exist is `NA`, with a warning.
#'
#' @section Which interval to use:
#' | Situation | Use |
#' |---|---|
#' | At least 200 exceedances or 100 block maxima | The default, `"profile"` |
#' | Fewer, or a threshold from [select_threshold()] | `interval = "corrected"` |
#' | Few losses, but prior knowledge of the shape | `method = "bayes"` with a [shape_prior()] |
#' | One VaR figure that includes parameter uncertainty | `predictive = TRUE` on a Bayesian fit |
#' | Clustered losses | `cluster` in [fit_gpd()], or the option `filter = TRUE` |
#' | Many thousands of exceedances, where speed matters | `interval = "wald"` |
#' | An estimator without a likelihood | Its default, `"bootstrap"` |
#'
#' @section Kinds of interval:
#' * `"profile"`: the profile-likelihood interval, and the default for maximum-likelihood fits. It
#'   contains all values whose profile log-likelihood is within `qchisq(conf, 1) / 2` of the
#'   maximum. It is asymmetric, which reflects the uncertainty about a tail. The limits are computed
#'   to six digits, and you need not choose a search range or grid. [profile()] gives the curve.
#' * `"corrected"`: the profile-likelihood interval with a small-sample correction, the modified
#'   likelihood root \eqn{r^*} of Fraser, Reid and Wu (1999). **Use it with fewer than about 200
#'   exceedances or 100 maxima.** In such samples the true value lies above the uncorrected upper
#'   limit up to three times as often as it should, and more often still in the smallest samples. It
#'   is available for [fit_gpd()], [fit_gev()] and [fit_splice()], and for [annual_loss()] and
#'   [price_treaty()] (see below). If the estimated shape is -1, the correction does not exist and
#'   the interval is widened instead.
#' * `"wald"`: the estimate plus or minus a normal quantile times its delta-method standard error.
#'   For probabilities, layer losses and mean excesses it is computed on the log scale. It is fast,
#'   but its upper limit is too low for high quantiles.
#' * `"bootstrap"`: the bias-corrected percentile interval of a parametric bootstrap, which refits
#'   the model to samples simulated from it. It is the default for estimators other than maximum
#'   likelihood. Use [set.seed()] to make it reproducible.
#' * `"credible"`: the equal-tailed credible interval, with the posterior median as the estimate. It
#'   is the only kind for a fit with `method = "bayes"`; see [shape_prior()].
#' * `"series"`: for a portfolio model, a bootstrap based on the single series of the portfolio's
#'   total losses; see [tailrisk-portfolio].
#' * `"none"`: point estimates only.
#'
#' @section Options:
#' Pass these by name through the `...` of [risk_measures()] and similar functions. An option that
#' the model does not support is an error.
#' * `rate`: for threshold models, how to treat the exceedance rate, the proportion of losses above
#'   the threshold. `"estimated"` (the default) includes its binomial sampling error. `"fixed"`
#'   treats it as known, as textbooks do, which gives intervals that are too narrow for quantiles
#'   just above the threshold. For such quantiles a lower limit can fall below the threshold; it is
#'   then an extrapolation of the fitted tail formula.
#' * `reps`: the number of bootstrap samples, 2000 by default and at most 10^6.
#' * `reselect`: for a threshold from [select_threshold()], `TRUE` includes the uncertainty of that
#'   choice. The bootstrap then resamples all the losses and selects the threshold again each time,
#'   with 200 samples by default. Resampling creates ties, which make the `"gof"` rule choose higher
#'   thresholds, so the intervals for that rule tend to be too wide.
#' * `filter`: for [fit_gpd()] on a series with volatility clustering, such as daily market losses,
#'   `TRUE` gives a bootstrap that allows for the dependence. It fits an AR(1)-GARCH(1,1) model,
#'   simulates 1000 series by resampling its residuals, and fits the tail of each. The estimation
#'   errors of those fits are subtracted from the original estimate to form the interval. The
#'   estimate itself is unchanged and still unconditional: it describes an average day, not
#'   tomorrow. The series can have at most 10^6 losses.
#' * `predictive`: for a fit with `method = "bayes"`, `TRUE` computes the result from the posterior
#'   predictive distribution. A high predictive VaR is exceeded about as often as its level says.
#' * `block_size`, `extremal_index`: for block maxima; see [fit_gev()].
#'
#' @section Corrected intervals for annual losses and treaty prices:
#' `interval = "corrected"` is available for [annual_loss()] and [price_treaty()] if it is available
#' for at least one line of business. To decide whether you need it, count the exceedances of the
#' line that has fewest, not the total number of claims. Each component of the model affects the
#' correction in proportion to its share of the estimation error:
#' * GPD tails are corrected, with or without covariates. So is the mean claim count, unless the
#'   size parameter of a negative binomial distribution is estimated with it.
#' * The bodies of spliced distributions, Hill and lognormal fits, point processes and tails fitted
#'   with `cluster` are not corrected. They contribute as they do to the profile interval.
#'
#' These limits take about three times as long as profile limits, and are accurate to two or three
#' digits. If the annual loss is computed by simulation, the correction has a Monte Carlo error,
#' which is largest for the lower limit of a small probability.
#'
#' @section When not to trust the intervals:
#' * They assume that the model is correct and, unless you use `cluster` or `filter`, that the
#'   losses are independent. They do not allow for the bias from a threshold that is too low.
#' * For a shape below -1/2 the asymptotic theory behind all of them fails. Standard errors are
#'   `NA`, and the other intervals are only a rough guide. An estimated shape of -1 is on the
#'   boundary of the parameter space, often because there are too few exceedances or the losses are
#'   capped.
#'
#' @references Fraser, D. A. S., Reid, N. and Wu, J. (1999). A simple general formula for tail
#'   probabilities for frequentist and Bayesian inference. *Biometrika* 86, 249-264.
#' @examples
#' # How uncertain is the 99.9% VaR of a Danish fire claim? The estimate is 94.
#' fit <- fit_gpd(danish_fire, threshold = 10)
#'
#' # The profile interval, 63 to 191, extends much further upwards than downwards.
#' value_at_risk(fit, 0.999)
#'
#' # With only 109 exceedances, the corrected interval is better. Its upper limit is 205.
#' value_at_risk(fit, 0.999, interval = "corrected")
#'
#' # The symmetric Wald interval, 45 to 144, understates how large VaR could be.
#' value_at_risk(fit, 0.999, interval = "wald")
#'
#' # Just above the threshold, treating the exceedance rate as known is too optimistic.
#' value_at_risk(fit, 0.96)
#' value_at_risk(fit, 0.96, rate = "fixed")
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
  correctable <- options$interval == "profile" && any(options$available == "corrected")
  if (correctable && tail_size(fit) < 100) {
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
  drawn <- options$interval == "bootstrap" || options$interval == "series"
  sprintf(
    "%.10g%% %s intervals%s%s.", 100 * options$conf, interval_names[[options$interval]],
    if (drawn) sprintf(" from %s samples", format_count(options$reps)) else "",
    if (is.null(fixed_rate)) "" else rate_words[[1L + fixed_rate]]
  )
}

rate_words <- paste(", with the exceedance rate", c("estimated", "fixed"))

qualify_interval <- function(options, how) {
  sub("[.]$", paste0(", ", how, "."), describe_interval(options))
}
