#' Fit a Pareto tail by the Hill estimator
#'
#' Fits a Pareto tail to the `k` largest losses, or to the losses above a `threshold`. Use the Hill
#' plot, [hill()], to choose `k`, and pass the fit to [risk_measures()].
#'
#' With \eqn{n} losses and threshold \eqn{u}, the model is
#' \eqn{P(X > x) = (k / n) (x / u)^{-1/\xi}}. The Hill estimate of the shape \eqn{\xi} is the mean
#' of \eqn{\log(X / u)} over the \eqn{k} largest losses. Its reciprocal is the tail index, the
#' Pareto alpha of reinsurance pricing. VaR is Weissman's estimate
#' \eqn{u (k / (n (1 - level)))^\xi}, and ES is \eqn{VaR / (1 - \xi)}.
#'
#' Unlike [fit_gpd()], the method assumes a heavy tail, and its estimate changes if a constant is
#' added to the losses. Its confidence intervals are narrower, but they ignore a bias that grows
#' with `k`. Only the largest losses need to be positive. Losses that are tied with the threshold
#' count among the `k`.
#'
#' @section Automatic choice of k:
#' If you give neither `k` nor `threshold`, `k` is chosen by Lepski's method, which needs at least
#' 50 positive losses. It starts at about \eqn{\sqrt{n}}, and is reduced for as long as the estimate
#' lies outside the 95% confidence band of some smaller `k`. This gives a small `k`, so that the
#' bias is small compared with the confidence interval. If you then ask for VaR or ES at a level
#' below `1 - k / n`, it is computed with the smallest `k` that covers that level.
#'
#' With this choice there is a warning if the shape estimated by [fit_gpd()] is inconsistent with a
#' Pareto tail. The check does not detect every lognormal or Weibull sample.
#'
#' @section Averaging over k:
#' With several values of `k`, the shape and each quantile are averaged over them, and confidence
#' intervals come from a nonparametric bootstrap. The model then covers the losses above the
#' threshold of the largest `k`.
#'
#' @section Bias correction:
#' `method = "corrected"` removes the leading term of the bias without increasing the asymptotic
#' variance (Caeiro, Gomes and Pestana, 2005), so a larger `k` can be used. The second-order
#' parameters of the tail are estimated from nearly all the positive losses, of which there must be
#' at least 50, and are then treated as known. The correction needs a single `k`, and cannot be
#' combined with `censored`.
#'
#' @section Fixed thresholds, truncation and censoring:
#' With `threshold`, the estimate uses the losses strictly above that amount. If a loss has a
#' truncation point `recorded_above` that is higher than the threshold, its log excess is measured
#' from that point. If a claims history from [as_claims()] has `periods`, the annual claim counts
#' also contribute to the estimate of the shape; see [tailrisk-counting]. A `threshold` and
#' truncated data both need the default `method` and `convention`, and cannot be combined with
#' several values of `k`.
#'
#' With `censored`, the Hill estimate is divided by the proportion of the `k` largest losses that
#' are uncensored, and the exceedance rate is estimated by Kaplan-Meier. This needs a single `k`.
#'
#' @inheritParams fit_gpd
#' @param method `"hill"` (the default), or `"corrected"` for the bias-corrected estimator.
#' @param k The number of largest losses (upper order statistics) to use, at least 2. By default it
#'   is chosen from the data. To average over several, give the two ends of a range, or three or
#'   more individual values; at most 10,000 values are averaged.
#' @param convention Which order statistic is the threshold: the (k+1)th largest loss for `"k+1"`
#'   (the default), or the kth largest for `"k"`, as in McNeil, Frey and Embrechts (2015).
#' @param threshold An alternative to `k`: a positive number, or a result of [select_threshold()].
#' @return A fitted model of class `tailrisk_hill`, whose one coefficient is the `shape`.
#' @seealso [hill()] for the estimates at every `k`.
#' @references Caeiro, F., Gomes, M. I. and Pestana, D. (2005). Direct reduction of bias of the
#'   classical Hill estimator. *REVSTAT* 3, 113-136.
#' @examples
#' # Fit a Pareto tail to the 109 largest Danish fire claims. The tail index is 1.58.
#' fit <- fit_hill(danish_fire, k = 109)
#' fit
#'
#' # VaR agrees with the GPD fit to the same number of claims (27), but ES is higher
#' # (74 against 58), because the estimated tail is heavier.
#' risk_measures(fit, level = 0.99)
#'
#' # Averaging over a range of k makes the result depend less on one choice.
#' fit_hill(danish_fire, k = 100:200)
#'
#' # The Pareto alpha of the claims above 10 million.
#' 1 / coef(fit_hill(danish_fire, threshold = 10))[["shape"]]
#' @export
fit_hill <- function(x, k = NULL, convention = c("k+1", "k"), na.rm = FALSE, years = NULL,
                     sampling = NULL, method = c("hill", "corrected"), censored = NULL,
                     threshold = NULL, recorded_above = NULL) {
  convention <- match_choice(convention, c("k+1", "k"))
  method <- match_choice(method, c("hill", "corrected"))
  series <- as_loss_series(x, na.rm, years, sampling, as_record)
  series <- with_marks(series, input_rows(x), censored, recorded_above)
  if (!is.null(threshold) || is_truncated(series)) {
    check_plain_hill(k, threshold, convention, method)
  }
  fit <- if (is.null(threshold)) {
    fit_hill_top(series, k, convention, method)
  } else {
    threshold <- check_number(check_threshold(threshold), 0, arg = "threshold")
    fit_hill_above(series, threshold, list(by_threshold = TRUE))
  }
  if (has_groups(series)) fit <- with_hill_groups(fit)
  top <- which(series$value >= core_largest(series$value, fit$nobs))
  top <- top[order(series$value[top], series[["censored"]][top] %||% top, decreasing = TRUE)]
  exact <- top[seq_len(fit$nobs)][!series[["censored"]][top[seq_len(fit$nobs)]] %||% FALSE]
  if (length(exact) < few_exceedances) warn_few_exceedances(length(exact))
  warn_ties(series$value[exact])
  warn_record_cap(series, exact, censored)
  fit
}

check_plain_hill <- function(k, threshold, convention, method) {
  if (!is.null(k) && !is.null(threshold)) {
    stop_tailrisk("threshold", "Give only one of `threshold` and `k`.")
  }
  if (length(k) < 2 && convention == "k+1" && method == "hill") return(invisible())
  stop_tailrisk(
    "argument", "A `threshold`, or levels of recording that differ, need the plain Hill estimator.",
    "Give at most one `k`, and leave out `convention` and `method`."
  )
}

fit_hill_top <- function(series, k, convention, method) {
  top <- positive_top(series)
  chosen <- is.null(k)
  if (chosen) k <- choose_hill_k(top, length(series$value))
  k <- check_hill_k(k, top, series, convention, least = 2)
  if (length(k) == 2) k <- seq(k[1], k[2])
  if (length(k) > 1e4) {
    stop_argument("k", "at most 10,000 values", k, "Thin the range with `seq()`.")
  }
  check_hill_sample(k, exact_top(top, max(k)), method == "corrected" || !is.null(censored_of(top)))
  fit <- if (is_truncated(series)) {
    fit_hill_above(series, top[k + 1], list(chosen = chosen))
  } else {
    fit_hill_ranks(series, top, k, convention, method, chosen)
  }
  if (chosen) warn_not_pareto(fit, top)
  fit
}

fit_hill_ranks <- function(series, top, k, convention, method, chosen) {
  path <- shape_path(top, k, convention, method, 0)
  if (!isTRUE(path$estimate[1] > 0)) {
    stop_tailrisk("all_equal", sprintf("The %s largest losses are equal.", k[1]), "Raise `k`.")
  }
  fit <- new_hill_fit(
    mean(path$estimate), min(path$threshold), k, length(series$value), convention,
    censored_of(top), list(series = series, chosen = chosen),
    if (method == "corrected") list(method = method)
  )
  if (length(k) > 1) return(replace(fit, "threshold", model_quantile(fit, fit$rate)))
  if (method == "hill") {
    censored <- censored_of(top)[seq_len(k)] %||% logical(k)
    fit$loglik <- pareto_log_likelihood(top[seq_len(k)], censored, fit$threshold, tail_shape(fit))
  }
  fit$vcov[] <- core_covariance(model_spec(fit), 1L)
  fit
}

check_hill_sample <- function(k, exact, single) {
  if (length(k) > 1 && single) {
    stop_argument("k", "a single number with `censored` or `method = \"corrected\"`", k)
  }
  if (length(exact) < 2) {
    stop_tailrisk(
      "too_few", sprintf("Under 2 of the %s largest losses are exact.", k), "Raise `k`."
    )
  }
}

# The estimates of the shape at each k, with bands of `z` standard errors.
shape_path <- function(top, k, convention, method, z) {
  if (method != "hill" && !is.null(attr(top, "marks"))) {
    stop_with_incomplete(sprintf("`method = \"%s\"`", method), "Use `method = \"hill\"`.")
  }
  if (method == "corrected" && length(top) < 50) {
    stop_tailrisk(
      "too_few", sprintf("The correction needs 50 positive losses, and `x` has %s.", length(top))
    )
  }
  path <- core_hill(top, k, convention == "k", method, z)
  if (method == "corrected" && all(is.na(path$estimate))) {
    stop_tailrisk(
      "ties", "The bias cannot be estimated: the losses are too tied, or far from Pareto's law.",
      "Use `method = \"hill\"`, or `fit_gpd()`."
    )
  }
  path
}

# `censored` marks the largest losses, from the top down. `...` holds further fields.
new_hill_fit <- function(shape, threshold, k, n, convention, censored = NULL, ...) {
  incomplete <- if (!is.null(censored)) {
    # Ranks stand in for the losses, since ties with the threshold may count among the k.
    ranks <- list(value = as.double(n:1), censored = c(censored, logical(n - length(censored))))
    c(incomplete_fields(ranks, n - k + 0.5), exact = k - sum(censored[seq_len(k)]))
  }
  new_fit(
    "tailrisk_hill", estimate_fields(c(shape = shape), if (length(k) == 1) "mle" else "average"),
    list(k = k, convention = convention, threshold = threshold, rate = max(k) / n, n = n),
    list(nobs = max(k)), incomplete, ...
  )
}

declare_model(
  "hill", "Hill", fit_hill,
  fields = loss_fields(
    k = NULL, convention = NULL, # As in fit_hill(). With several k the method is "average".
    chosen = FALSE, # Whether k was chosen from the data.
    by_threshold = FALSE, # Whether the threshold was given, and k follows from it.
    exact = NULL # With censoring, how many of the k losses are exact.
  ),
  can = c(claim_uses, "stability"),
  cannot = function(fit, use) {
    if (use == "stability" && fit$method == "average") {
      refusal("threshold", "An average over several `k` has no one threshold.", "Give one `k`.")
    }
  },
  intervals = function(fit, ...) c(if (fit$method != "average") c("profile", "wald"), "bootstrap"),
  horizons = c("sqrt", "tail"), options = "rate",
  methods = list(hill = forecast_method("Hill", law = "hill")), spec = hill_spec,
  clock = function(fit, ...) loss_clock(fit, ..., has_rate = fit$method != "average"),
  widen = raise_k, arguments = hill_arguments, heading = hill_heading, law = "Pareto"
)

hill_spec <- function(fit, request) {
  fixed_rate <- is_fixed_rate(request$options$rate)
  from_kth <- fit$convention == "k"
  if (fit$method != "average") {
    rate <- fitted_rate(fit, request)
    counts <- case_incomplete(fit, request)
    return(list(
      model = "hill", shape = fit$incomplete$shape %||% tail_shape(fit), threshold = fit$threshold,
      rate = rate, n = rate_observations(fit, request, rate), exact = fit$exact %||% fit$nobs,
      fixed_rate = fixed_rate, from_kth = from_kth, poisson = counts_events(request),
      levels = counts$levels, log_recorded = counts$log_recorded
    ))
  }
  if (fixed_rate) stop_argument("rate", "\"estimated\" for an average over `k`", "fixed")
  list(model = "hill_average", losses = fit$series$value, k = fit$k, from_kth = from_kth)
}

hill_arguments <- function(fit) {
  c(mark_arguments(fit$series), list(
    x = kept_input(fit), k = if (!fit$chosen && !fit$by_threshold) fit$k,
    threshold = if (fit$by_threshold) fit$threshold, convention = fit$convention,
    method = if (fit$method == "corrected") "corrected" else "hill"
  ))
}

hill_heading <- function(fit) {
  c(
    paste0(
      "Pareto tail, by the ", if (fit$method == "corrected") "bias-corrected ", "Hill estimator",
      if (!fit$by_threshold) sprintf(" (convention \"%s\")", fit$convention)
    ),
    if (fit$by_threshold) {
      describe_exceedances(fit$nobs, fit$n, fit$threshold)
    } else if (fit$method != "average") {
      sprintf(
        "The %s largest of %s losses, from the threshold %s%s",
        format_count(fit$k), format_count(fit$n), format_number(fit$threshold),
        if (fit$chosen) "; k chosen from the data" else ""
      )
    } else {
      sprintf(
        "Averaged over k from %s to %s, of %s losses",
        format_count(min(fit$k)), format_count(max(fit$k)), format_count(fit$n)
      )
    },
    if (!is.null(fit$incomplete)) describe_incomplete(fit),
    describe_counts(fit)
  )
}
