#' Fit a Pareto tail by the Hill estimator
#'
#' Models the largest losses by \eqn{P(X > x) = (k / n) (x / u)^{-1/\xi}}. The shape \eqn{\xi} is
#' the mean of \eqn{\log(X / u)} over the \eqn{k} largest of \eqn{n} losses. VaR is Weissman's
#' estimate \eqn{u (k / (n (1 - level)))^\xi}, and ES is \eqn{VaR / (1 - \xi)}.
#'
#' The model assumes a heavy tail, and unlike [fit_gpd()] it changes when a constant is added to
#' the losses. Its intervals are shorter, but they leave out the bias that grows with `k`. Only the
#' largest losses need be positive. Losses tied with the threshold count among the `k`.
#'
#' Without `k`, it starts from about \eqn{\sqrt{n}} losses, and takes fewer while the shape lies
#' outside the 95% band of a smaller `k` (Lepski's method). So few keep the bias small beside the
#' interval. This needs 50 positive losses. VaR and ES at a level that the chosen `k` does not reach
#' come from the least `k` that does. A warning says when the shape of [fit_gpd()] speaks against a
#' Pareto tail; it cannot tell every lognormal or Weibull sample from one.
#'
#' With several `k`, the shape and each quantile are averaged over them, and intervals come from
#' resampling the losses. Questions reach down to the threshold of the largest `k`.
#'
#' @inheritParams fit_gpd
#' @param k The number of largest losses, at least 2. Two numbers give the ends of a range; more
#'   are used as they are. At most 10,000 are averaged.
#' @param convention The threshold \eqn{u}: with `"k+1"` the (k+1)th largest loss, with `"k"` the
#'   kth, as in McNeil, Frey and Embrechts (2015).
#' @return A fit of class `tailrisk_hill`.
#' @seealso [hill()] for the estimates at all `k`.
#' @examples
#' fit <- fit_hill(danish_fire, k = 109)
#' fit
#' risk_measures(fit, level = 0.99)
#' fit_hill(danish_fire, k = 100:200)
#' @export
fit_hill <- function(x, k = NULL, convention = c("k+1", "k"), na.rm = FALSE, years = NULL,
                     sampling = NULL) {
  convention <- match_choice(convention, c("k+1", "k"))
  series <- as_loss_series(x, na.rm, years, sampling)
  top <- positive_top(series$value)
  chosen <- is.null(k)
  if (chosen) k <- choose_hill_k(top, length(series$value))
  k <- check_hill_k(k, top, series, convention, least = 2)
  if (length(k) == 2) k <- seq(k[1], k[2])
  if (length(k) > 1e4) {
    stop_argument("k", "at most 10,000 values", k, "Thin the range with `seq()`.")
  }
  path <- core_hill(top, k, convention == "k", FALSE, 0)
  if (path$estimate[1] == 0) {
    stop_tailrisk("all_equal", sprintf("The %s largest losses are equal.", k[1]), "Raise `k`.")
  }
  count <- max(k)
  fit <- new_hill_fit(mean(path$estimate), min(path$threshold), k, length(series$value), convention)
  fit$series <- series
  fit$chosen <- chosen
  if (length(k) == 1) {
    fit$vcov[] <- core_covariance(model_spec(fit), 1L)
    fit$loglik <- sum(dpareto(top[seq_len(k)], 1 / path$estimate, path$threshold, log = TRUE))
  } else {
    fit$threshold <- model_quantile(fit, fit$rate)
  }
  if (count < few_exceedances) warn_few_exceedances(count)
  warn_ties(top[seq_len(count)])
  if (chosen) warn_not_pareto(fit, top)
  warn_cap(top[seq_len(count)])
  fit
}

new_hill_fit <- function(shape, threshold, k, n, convention) {
  coefficients <- c(shape = shape)
  new_fit("tailrisk_hill", list(
    coefficients = coefficients, vcov = unknown_covariance(coefficients),
    method = if (length(k) == 1) "mle" else "average", k = k, convention = convention,
    threshold = threshold, rate = max(k) / n, n = n, nobs = max(k)
  ))
}

#' @export
model_spec.tailrisk_hill <- function(fit, rate = c("estimated", "fixed"), ...) {
  check_no_dots(...)
  fixed_rate <- is_fixed_rate(rate)
  from_kth <- fit$convention == "k"
  if (fit$method == "mle") {
    return(list(
      model = "hill", shape = tail_shape(fit), threshold = fit$threshold, rate = fit$rate,
      n = fit$n, fixed_rate = fixed_rate, from_kth = from_kth, poisson = counts_events(fit)
    ))
  }
  if (fixed_rate) stop_argument("rate", "\"estimated\" for an average over `k`", rate)
  list(model = "hill_average", losses = fit$series$value, k = fit$k, from_kth = from_kth)
}

#' @export
fit_intervals.tailrisk_hill <- function(fit) if (fit$method == "mle") NextMethod() else "bootstrap"

#' @export
fit_heading.tailrisk_hill <- function(fit) {
  c(
    sprintf("Pareto tail, by the Hill estimator (convention \"%s\")", fit$convention),
    if (fit$method == "mle") {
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
    describe_time(fit$series, fit$nobs)
  )
}
