#' Fit a generalized Pareto tail
#'
#' Models the losses above a threshold \eqn{u} by
#' \deqn{P(X > x) = rate \, (1 + \xi (x - u) / scale)^{-1/\xi},}
#' where \eqn{\xi} is the shape and `rate` is the share of losses strictly above \eqn{u}. The
#' threshold must be high enough for this limit law to hold, and intervals assume independent
#' losses.
#'
#' Maximum likelihood finds the global maximum over shape \eqn{\ge -1}; under -1 the likelihood is
#' unbounded. The result does not depend on the unit or the offset of the data. A maximum at -1 or
#' a shape under -1/2 gives a warning and no standard errors.
#'
#' Probability-weighted moments (Hosking and Wallis, 1987) need a shape under 1, and their standard
#' errors a shape under 1/2. Their default interval is the bootstrap.
#'
#' A fit needs at least 5 exceedances and warns under 25. It also warns if the largest losses sit at
#' a cap, or if `x` looks like prices or is named like gains.
#'
#' @section Capped claims and deductibles:
#' A `censored` loss enters the likelihood by its chance of being exceeded, and a loss that was
#' `recorded_above` the threshold by its density given that it was recorded. Limits and deductibles
#' must not depend on the size of the loss that they meet. The rate is then the Kaplan-Meier one,
#' with Greenwood's error. Answers are for whole losses, without limit, among those above the lowest
#' `recorded_above` of their group; see [tailrisk-counting]. A fit needs 5 exceedances that are not
#' censored. Give reporting levels as `recorded_above` too, or in [as_claims()], and not as
#' `threshold`.
#'
#' @section A largest possible loss:
#' `maximum` is an amount that no loss can exceed, such as the value of all that is insured. The law
#' of the excesses is truncated there: the mass beyond it is taken away, and the rest is scaled up.
#' ES and a year's mean are then finite even for a shape of 1 or more, as is common for catastrophes
#' and operational losses. They then depend strongly on the maximum, which the intervals take as
#' known, so try more than one. It is in the money of the fitted losses, which for [as_claims()] is
#' that of the as-if year, and is the same for all covariates. A loss above it is an error.
#'
#' **A policy limit is no maximum.** Larger losses do occur under a limit, and each is paid as the
#' limit, so their mass piles up there. Mark such claims as `censored`, and give the limit to
#' [annual_loss()] as `policy`. A fit can have both.
#'
#' The coefficients are those of the law before truncation. Losses that fall off very slowly do not
#' bound them, so the shape is sought up to 10, and a limit that reaches this is `Inf`. For the same
#' reason the flat prior of the log scale falls away beyond ten times the largest possible excess.
#' `method = "pwm"`, the option `filter` and `scaling = "tail"` do not allow for a maximum.
#'
#' @section Dependent losses:
#' With `cluster`, the estimate is unchanged, but stretches of the series from one cluster to the
#' next, or with one label, count as the independent units; at least 10 must hold an exceedance.
#' Standard errors are the sandwich ones. A profile cut-off grows by the ratio of the sandwich to
#' the plain variance, and the bootstrap resamples stretches. Unless labels were given, return
#' levels allow for the extremal index, clusters per exceedance.
#'
#' This restores only part of the lost coverage where volatility is very persistent, as in daily
#' market losses, because neighbouring clusters are still dependent. Ask with `filter = TRUE`
#' there; see [tailrisk-intervals].
#'
#' `x` can also be a result of [decluster()], which fits the peaks of the clusters at their rate.
#'
#' @param x Losses: a numeric vector, `ts`, `zoo`, `xts`, one-column matrix, or a data frame with
#'   one numeric column and at most one column of dates or named `year`. Models and diagnostics of
#'   single losses also take a result of [as_claims()].
#' @param threshold,k,prob Give one: the threshold, as a number or from [select_threshold()]; the
#'   number of exceedances, which makes the (k+1)th largest loss the threshold (ties can leave
#'   fewer); or the probability whose sample quantile is the threshold. `threshold` may also have a
#'   value for each row of `x`.
#' @param method `"mle"` for maximum likelihood, `"pwm"` for probability-weighted moments, or
#'   `"bayes"` for the posterior; see [shape_prior()].
#' @param na.rm Whether to drop missing values. They are otherwise an error.
#' @param cluster For a dependent series: `TRUE` for the clusters that [decluster()] finds, a run
#'   length, a result of [decluster()], or a label for each row of `x`, such as its year.
#' @param years The years for which `x` was observed, if its dates do not show it.
#' @param sampling `"regular"` for a series with a value at each step, or `"events"` for claims or
#'   a list of large losses. The default is read from the dates; see [tailrisk-time].
#' @param censored For each row of `x`, whether the loss is only known to be at least this large, as
#'   at a policy limit. Or a right-censored `survival::Surv(loss, observed)`.
#' @param recorded_above A number, or one for each row of `x`: smaller losses were never recorded,
#'   as under a deductible. `x` holds the whole loss, not the payment.
#' @param scale,shape,frequency One-sided formulas for the log scale, the shape and the frequency of
#'   exceedances; see [tailrisk-covariates]. `shape` may also be a number above -1 at which to hold
#'   it; 0 gives the exponential tail.
#' @param data A data frame with a row for each row of `x`, for the formulas.
#' @param prior A [shape_prior()], for `method = "bayes"`.
#' @param maximum A known largest possible loss, at which the law is truncated. It is not a policy
#'   limit; see [fit_gpd()].
#' @return A fit of class `tailrisk_gpd`: a plain list that holds the `coefficients`, `threshold`,
#'   `rate`, the number of losses `n`, the number of exceedances `nobs`, their `excess` and the
#'   `status`.
#' @seealso [risk_measures()] and the other questions, [tailrisk-methods], [plot.tailrisk_fit()].
#' @references Hosking, J. R. M. and Wallis, J. R. (1987). Parameter and quantile estimation for
#'   the generalized Pareto distribution. *Technometrics* 29, 339-349.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' fit
#' risk_measures(fit, level = c(0.99, 0.999))
#'
#' # No fire can cost more than 500.
#' risk_measures(update(fit, maximum = 500), level = 0.999)
#' @export
fit_gpd <- function(x, threshold = NULL, k = NULL, prob = 0.9, method = c("mle", "pwm", "bayes"),
                    na.rm = FALSE, cluster = NULL, years = NULL, sampling = NULL, censored = NULL,
                    recorded_above = NULL, scale = NULL, shape = NULL, frequency = NULL,
                    data = NULL, prior = NULL, maximum = NULL) {
  method <- if (missing(method)) "mle" else match_choice(method, c("mle", "pwm", "bayes"))
  # An R call costs a twentieth of a plain fit, so none is spent on an option that is not given.
  bayesian <- method == "bayes" | !is.null(prior)
  if (bayesian) prior <- check_prior(prior, method)
  given <- if (!is.null(maximum)) list(maximum = check_maximum(maximum, method))
  plain <- is.null(censored) & is.null(recorded_above) & is.null(shape) & is.null(scale) &
    is.null(frequency) & (length(threshold) < 2L | !is.numeric(threshold))
  if (!plain) check_extensible(method, cluster, x)
  if (is.object(x)) {
    if (is_clusters(x)) {
      attr(x, "series") <- with_time(attr(x, "series"), years, sampling)
      return(fit_cluster_peaks(x, threshold, k, !missing(prob), cluster, method, prior, given))
    }
    data <- listing_data(x, data)
  }
  series <- as_loss_series(x, na.rm, years, sampling, as_record)
  if (is.list(threshold)) given$selection <- threshold
  if (is.list(data)) given$data <- data
  # A bare series has four fields.
  recorded <- plain & length(series) > 4L
  if (recorded) plain <- is_plain_record(series, method, cluster, x)
  if (plain) {
    cut <- find_threshold(series$value, threshold, k, prob, !missing(prob))
    fit <- new_gpd_fit(series, cut, method, prior, given, seek_cap = TRUE)
  } else {
    series <- with_marks(series, input_rows(x), censored, recorded_above)
    formulas <- check_formulas(list(shape = shape, scale = scale, frequency = frequency), prior)
    formulas <- history_formulas(formulas, series, threshold)
    input <- covariate_input(series, x, formulas, data, na.rm)
    cut <- row_thresholds(input, threshold, k, prob, !missing(prob))
    fit <- fit_extended_gpd(input, cut, method, prior, given)
    warn_record_cap(fit$series, which(fit$series$value > cut), censored)
  }
  if (bayesian) warn_conflict(fit)
  if (is.null(cluster)) fit else make_cluster_robust(fit, cluster)
}

# Reporting levels alone leave a complete sample above the highest, which any method can fit.
is_plain_record <- function(series, method, cluster, x) {
  marked <- !is.null(series[["censored"]]) || !is.null(series[["recorded_above"]])
  if (!marked && is.null(series$periods)) return(TRUE)
  check_extensible(if (marked) method else "mle", cluster, x)
  FALSE
}

fit_extended_gpd <- function(input, threshold, method, prior, given) {
  series <- input$series
  if (length(threshold) > 1 && !is_truncated(series)) {
    warn_levels_as_thresholds(series$value, threshold)
  }
  if (length(input$formulas) > 0 || length(threshold) > 1) {
    return(fit_gpd_regression(input, threshold, prior, given))
  }
  if (!is_incomplete(series) && !has_groups(series)) {
    return(new_gpd_fit(series, threshold, method, prior, given))
  }
  marks <- excess_marks(series, threshold, exceeding(series, threshold))
  if (method == "pwm" && !is.null(marks$recorded_above)) {
    stop_with_incomplete(
      "`method = \"pwm\"`", "Raise the threshold to the highest reporting level."
    )
  }
  counts <- complete_counts(series, threshold)
  marks$levels <- level_counts(series, threshold, counts)
  fit <- new_gpd_fit(series, threshold, method, prior, given, marks, counts)
  law <- c(as.list(coef(fit)), location = threshold)
  passing <- function(level) law_survival(level, law, fit$maximum)
  with_group_gain(with_group_counts(fit, passing, counts))
}

# The likelihood gains what the groups' own rates gain over one for all, as under `frequency`.
with_group_gain <- function(fit) {
  if (is.null(fit$incomplete$groups) || is.null(fit$loglik)) return(fit)
  periods <- fit$series$periods
  events <- fit$incomplete$groups$events
  watched <- group_watched(periods)[events > 0]
  events <- events[events > 0]
  fit$loglik <- fit$loglik + sum(events * log(events / watched * sum(watched) / sum(events)))
  replace(fit, "df", length(events) + 1L)
}

check_extensible <- function(method, cluster, x) {
  clustered <- is_clusters(x) || !isFALSE(cluster %||% FALSE)
  if (method != "pwm" && !clustered) return(invisible())
  stop_tailrisk(
    "argument",
    sprintf(
      "%s does not allow for covariates, a fixed shape, or censored or truncated losses.",
      if (clustered) "A fit to clusters" else "`method = \"pwm\"`"
    ),
    if (clustered) "Fit the losses as independent." else "Use `method = \"mle\"`."
  )
}

least_exceedances <- 5
few_exceedances <- 25

# The fields in `given` take precedence. An incomplete series comes with its excess_marks() and its
# complete_counts().
new_gpd_fit <- function(series, threshold, method, prior = NULL, given = NULL, marks = NULL,
                        counts = NULL, seek_cap = FALSE) {
  if (!is.null(given$maximum)) check_under_maximum(series, given$maximum)
  parts <- core_fit_gpd(series$value, threshold, method == "pwm", marks, given$maximum)
  core <- parts[[1L]]
  count <- length(parts[[2L]])
  n <- length(series$value)
  if (is.null(core$coefficients)) stop_no_tail_fit(core$status, count, series, threshold)
  if (seek_cap && parts[[3L]]) warn_cap(parts[[2L]], threshold)
  if (!is.null(marks)) {
    if (!is.null(marks$levels)) marks$log_recorded <- parts[[4L]]
    given <- c(incomplete_fields(series, threshold, marks, counts), given)
  }
  fit <- new_fit("tailrisk_gpd", core, list(
    method = method, threshold = threshold, rate = count / n, n = n, nobs = count,
    excess = parts[[2L]], series = series
  ), given)
  if (method == "bayes") return(as_bayes(fit, prior))
  if (!is.null(marks)) count <- count - sum(marks$censored)
  if (count < few_exceedances) warn_few_exceedances(count)
  if (core$status != "regular") warn_status(fit)
  fit
}

stop_no_tail_fit <- function(status, count, series, threshold) {
  value <- series$value
  marks <- excess_marks(series, threshold)
  if (status == "too_few" && count >= least_exceedances) {
    stop_tailrisk(
      "too_few",
      sprintf(
        "%s of the %s exceedances are censored, and %s must be exact.",
        format_count(sum(marks$censored)), format_count(count), least_exceedances
      ),
      "Lower the threshold."
    )
  }
  if (status == "no_maximum" && !is.null(marks$recorded_above)) {
    stop_tailrisk(
      "no_maximum", "The records start so far above the threshold that they do not fix the scale.",
      "Raise the threshold to the lowest `recorded_above`, or higher."
    )
  }
  switch(status,
    too_few = stop_too_few_exceedances(count, value, min(threshold), least_exceedances),
    all_equal = stop_tailrisk(
      "all_equal",
      sprintf(
        "All %s losses above `threshold` = %s are equal.",
        format_count(count), format_number(threshold, 7)
      ),
      "Lower the threshold. If the losses are capped, the tail beyond the cap cannot be fitted."
    ),
    stop_tailrisk(
      "range", "The excesses span too many orders of magnitude to be fitted.",
      "Look for a wrong value among the largest losses."
    )
  )
}

describe_few_exceedances <- function(count) {
  sprintf("The fit rests on only %s, so it is very uncertain.", count_of(count, "exceedance"))
}

warn_few_exceedances <- function(count) {
  warn_tailrisk(
    "few", describe_few_exceedances(count),
    sprintf("A lower threshold, with %s or more, is usually better.", few_exceedances)
  )
}
