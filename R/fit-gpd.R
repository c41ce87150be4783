#' Fit a generalized Pareto distribution above a threshold
#'
#' The peaks-over-threshold method: fits a generalized Pareto distribution (GPD) to the excesses of
#' the losses over a high threshold. Pass the result to [risk_measures()], [return_level()] or
#' [layer_loss()]. To choose the threshold, see [mean_excess()], [stability()] and
#' [select_threshold()].
#'
#' For a loss \eqn{x} above the threshold \eqn{u}, the model is
#' \deqn{P(X > x) = rate \, (1 + \xi (x - u) / scale)^{-1/\xi},}
#' where \eqn{\xi} is the shape and `rate` is the proportion of losses strictly above \eqn{u}. The
#' threshold must be high enough for the GPD to be a good approximation. Confidence intervals assume
#' that the losses are independent; if they are not, see "Dependent losses" below.
#'
#' A fit needs at least 5 exceedances, and warns if there are fewer than 25. It also warns if the
#' largest losses pile up at one value, as at a policy limit, if `x` looks like prices, or if the
#' name of its column suggests gains and not losses.
#'
#' @section Estimation:
#' Maximum likelihood, the default, finds the global maximum over shapes of at least -1; below -1
#' the likelihood is unbounded. The estimated shape does not change if the losses and the threshold
#' are rescaled or shifted. If the estimate is below -1/2, or on the boundary at -1, the usual
#' asymptotic theory fails: there is a warning, and no standard errors are given.
#'
#' Probability-weighted moments (Hosking and Wallis, 1987) need a shape below 1, and their standard
#' errors need a shape below 1/2. Confidence intervals are by default from the bootstrap.
#'
#' @section Policy limits and deductibles:
#' Mark claims that reached a policy limit as `censored`. Each contributes to the likelihood the
#' probability of exceeding its recorded value. The fit needs at least 5 uncensored exceedances.
#'
#' Give deductibles and reporting thresholds as `recorded_above`, or through [as_claims()], and not
#' as `threshold`. The data are then treated as left-truncated: a loss whose truncation point lies
#' above the threshold contributes its density conditional on exceeding that point.
#'
#' Limits and deductibles must be independent of the size of the loss to which they apply. The
#' exceedance rate is estimated by Kaplan-Meier, with Greenwood's standard error. Results describe
#' ground-up losses without any policy limit, conditional on exceeding the lowest `recorded_above`
#' (of the group, if the claims are grouped); see [tailrisk-counting].
#'
#' @section A largest possible loss:
#' `maximum` is an amount that no loss can exceed, such as the total insured value. The GPD is
#' right-truncated there: the probability beyond it is removed, and the rest is rescaled to 1. ES
#' and the mean annual loss are then finite even for a shape of 1 or more, which is common for
#' catastrophe and operational losses. With such a shape they depend strongly on the maximum, and
#' the confidence intervals treat it as known, so try more than one value.
#'
#' The maximum is in the units of the fitted losses, so for a result of [as_claims()] it is at the
#' prices of the as-if year. It does not vary with covariates. A loss above it is an error.
#'
#' **A policy limit is not a maximum.** Losses above a policy limit do occur, and each is paid at
#' the limit, so the payments have a point mass there. Mark such claims as `censored`, and give the
#' limit to [annual_loss()] as `policy`. A fit can have both censored claims and a maximum.
#'
#' The coefficients are those of the GPD before truncation. If the density of the losses decays very
#' slowly, the data put no upper bound on them. The shape is therefore restricted to at most 10, and
#' a confidence limit that reaches 10 is reported as `Inf`. For the same reason, in a Bayesian fit
#' the otherwise flat prior of the log scale decays once the scale is over ten times
#' `maximum - threshold`. A maximum cannot be combined with `method = "pwm"`, or with the options
#' `filter = TRUE` and `scaling = "tail"` of [risk_measures()].
#'
#' @section Dependent losses:
#' If exceedances come in clusters, the usual confidence intervals are too narrow. `cluster` leaves
#' the estimates unchanged and adjusts the intervals. The series is cut into segments that are
#' treated as independent. A segment runs from the start of one cluster to the start of the next or,
#' if you give labels, consists of the rows with the same label. At least 10 segments must contain
#' an exceedance. Then:
#' * Standard errors are cluster-robust (sandwich) estimates.
#' * The cut-off of a profile-likelihood interval is multiplied by the ratio of the sandwich
#'   variance to the ordinary variance. The upper limit of ES is infinite only if that of the shape
#'   is 1 or more; otherwise it uses shapes up to halfway from the shape's limit to 1. With under
#'   about 20 clusters the limits are rough, and the upper one can be higher at a lower level.
#' * The bootstrap resamples whole segments.
#' * Unless you gave labels, return levels allow for the extremal index, which is estimated as the
#'   number of clusters divided by the number of exceedances.
#'
#' Where volatility is very persistent, as in daily market losses, neighbouring clusters are still
#' dependent and the intervals remain too narrow. For such data, pass `filter = TRUE` to
#' [risk_measures()] instead; see [tailrisk-intervals].
#'
#' Alternatively, give a result of [decluster()] as `x`. The GPD is then fitted to the cluster
#' maxima alone, and `rate` is the number of such maxima per observation.
#'
#' @param x The losses, with larger values worse: a numeric vector, `ts`, `zoo`, `xts` or one-column
#'   matrix, or a data frame with one numeric column and optionally a column of dates or a column
#'   named `year`. Models and diagnostics for the size of individual losses also accept a claims
#'   history from [as_claims()].
#' @param threshold,k,prob Three ways to set the threshold; give at most one. `threshold` is a
#'   number, a result of [select_threshold()], or a vector with a value for each row of `x`. `k` is
#'   the number of exceedances: the threshold is the (k+1)th largest loss, so ties can leave fewer
#'   than `k`. `prob` puts the threshold at that sample quantile. The default is `prob = 0.9`.
#' @param method The estimation method: `"mle"` (the default) for maximum likelihood, `"pwm"` for
#'   probability-weighted moments, or `"bayes"` for a Bayesian fit; see [shape_prior()].
#' @param na.rm If `TRUE`, missing values are dropped. By default they are an error.
#' @param cluster How to identify clusters in a dependent series: `TRUE` for the default method of
#'   [decluster()], a run length, a result of [decluster()], or a label for each row of `x`, such as
#'   its year. By default the losses are treated as independent.
#' @param years The length of the observation period in years, a single number. By default it is
#'   inferred from the dates of `x`; see [tailrisk-time].
#' @param sampling `"regular"` for a series with a value at each time step, such as daily losses, or
#'   `"events"` for losses at irregular times, such as claims or a list of large losses. By default
#'   it is inferred from the dates; see [tailrisk-time].
#' @param censored A logical vector with a value for each row of `x`: `TRUE` if the loss is
#'   right-censored, that is, known only to be at least this large, as at a policy limit. A
#'   right-censored `survival::Surv(loss, observed)` is also accepted. By default no loss is
#'   censored.
#' @param recorded_above The left-truncation point, such as a deductible or reporting threshold,
#'   below which losses were not recorded: one number, or one for each row of `x`. `x` must hold the
#'   ground-up loss, not the payment net of the deductible. By default there is no truncation.
#' @param scale,shape,frequency One-sided formulas, such as `~ year`, for the logarithm of the
#'   scale, the shape and the frequency of exceedances; see [tailrisk-covariates]. By default all
#'   three are constant. `shape` may also be a number above -1 at which to fix the shape; 0 gives an
#'   exponential tail.
#' @param data An optional data frame of covariates for the formulas, with a row for each row of
#'   `x`.
#' @param prior For `method = "bayes"`, the prior of the shape, from [shape_prior()]. The default is
#'   flat between -1 and 3.
#' @param maximum The largest possible loss, if one is known; the distribution is right-truncated
#'   there. By default there is none. It is not a policy limit; see [fit_gpd()].
#' @return A fitted model of class `tailrisk_gpd`. It is a list whose elements include the
#'   `coefficients`, the `threshold`, the exceedance `rate`, the number of losses `n`, the number of
#'   exceedances `nobs`, their excesses `excess`, and the `status` of the estimate, which is
#'   normally `"regular"` (see [stability()] for other values).
#' @seealso [tailrisk-models] for all that can be computed from the fit, [tailrisk-methods] for
#'   `coef()`, `confint()` and the like, and [plot.tailrisk_fit()] for diagnostic plots.
#' @references Hosking, J. R. M. and Wallis, J. R. (1987). Parameter and quantile estimation for
#'   the generalized Pareto distribution. *Technometrics* 29, 339-349.
#' @examples
#' # How heavy is the tail of Danish fire claims above 10 million kroner?
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' fit # The shape is 0.50, so the variance may be infinite.
#'
#' # Check the fit against the data.
#' plot(fit)
#'
#' # One claim in 1000 exceeds 94, with a 95% confidence interval from 63 to 191.
#' risk_measures(fit, level = c(0.99, 0.999))
#'
#' # If no fire can cost more than 500, the upper limit of ES falls from 1005 to 275.
#' risk_measures(update(fit, maximum = 500), level = 0.999)
#'
#' # Had the claims been capped at 50, marking them as censored would give a similar shape.
#' paid <- pmin(danish_fire$loss, 50)
#' coef(fit_gpd(paid, threshold = 10, censored = paid == 50))
#' @export
fit_gpd <- function(x, threshold = NULL, k = NULL, prob = 0.9, method = c("mle", "pwm", "bayes"),
                    na.rm = FALSE, cluster = NULL, years = NULL, sampling = NULL, censored = NULL,
                    recorded_above = NULL, scale = NULL, shape = NULL, frequency = NULL,
                    data = NULL, prior = NULL, maximum = NULL) {
  # The textbook's call has plain losses and a number. The options would double its time.
  number <- is.double(threshold) && length(threshold) == 1L && !is.object(threshold)
  series <- if (number && nargs() == 2L && is.finite(threshold)) bare_series(x)
  if (!is.null(series)) return(new_gpd_fit(series, threshold[[1L]], "mle", NULL, NULL, TRUE))
  method <- if (missing(method)) "mle" else match_choice(method, c("mle", "pwm", "bayes"))
  fit_gpd_with(
    x, threshold, k, prob, !missing(prob), method, na.rm, cluster, years, sampling, censored,
    recorded_above, list(shape = shape, scale = scale, frequency = frequency), data, prior, maximum
  )
}

# fit_gpd() with any options.
fit_gpd_with <- function(x, threshold, k, prob, prob_given, method, na.rm, cluster, years, sampling,
                         censored, recorded_above, formulas, data, prior, maximum) {
  prior <- check_prior(prior, method)
  given <- if (!is.null(maximum)) list(maximum = check_maximum(maximum, method))
  plain <- is.null(censored) & is.null(recorded_above) & is.null(formulas$shape) &
    is.null(formulas$scale) & is.null(formulas$frequency) &
    (length(threshold) < 2L | !is.numeric(threshold))
  if (!plain) check_extensible(method, cluster, x)
  if (is_clusters(x)) {
    attr(x, "series") <- with_time(attr(x, "series"), years, sampling)
    return(fit_cluster_peaks(x, threshold, k, prob_given, cluster, method, prior, given))
  }
  if (is.object(x)) data <- listing_data(x, data)
  series <- as_loss_series(x, na.rm, years, sampling, as_record)
  if (is.list(threshold)) given$selection <- threshold
  if (is.list(data)) given$data <- data
  if (plain && is_plain_record(series, method, cluster, x)) {
    cut <- find_threshold(series$value, threshold, k, prob, prob_given)
    fit <- new_gpd_fit(series, cut, method, prior, given, seek_cap = TRUE)
  } else {
    series <- with_marks(series, input_rows(x), censored, recorded_above)
    formulas <- history_formulas(check_formulas(formulas, prior), series, threshold)
    input <- covariate_input(series, x, formulas, data, na.rm)
    cut <- row_thresholds(input, threshold, k, prob, prob_given)
    fit <- fit_extended_gpd(input, cut, method, prior, given)
    warn_record_cap(fit$series, which(fit$series$value > cut), censored)
  }
  if (!is.null(prior)) warn_conflict(fit)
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
  fit <- new_gpd_fit(series, threshold, method, prior, given, marks = marks, counts = counts)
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
new_gpd_fit <- function(series, threshold, method, prior = NULL, given = NULL, seek_cap = FALSE,
                        marks = NULL, counts = NULL) {
  maximum <- given$maximum
  if (!is.null(maximum)) check_under_maximum(series, maximum)
  # The core and new_fit() are called directly: each R call adds a tenth to a plain fit's time.
  parts <- .Call(`_tailrisk_core_fit_gpd`, series$value, threshold, method == "pwm", marks, maximum)
  core <- parts[[1L]]
  count <- parts[[2L]]$nobs
  if (is.null(core$coefficients)) stop_no_tail_fit(core$status, count, series, threshold)
  if (seek_cap && parts[[3L]]) warn_cap(parts[[2L]]$excess, threshold)
  if (!is.null(marks)) {
    if (!is.null(marks$levels)) marks$log_recorded <- parts[[4L]]
    given <- c(incomplete_fields(series, threshold, marks, counts), given)
  }
  own <- list(method = method, n = length(series$value), series = series)
  values <- list(core, parts[[2L]], own, given)
  fit <- .Call(`_tailrisk_core_new_fit`, models$tailrisk_gpd$fields, values, "tailrisk_gpd")
  if (!is.null(prior)) return(as_bayes(fit, prior))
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
