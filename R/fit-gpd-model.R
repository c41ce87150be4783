#' A generalized Pareto tail from known parameters
#'
#' The model of [fit_gpd()] without data. It answers the same questions, with `NA` for the limits.
#'
#' @param shape,scale The parameters of the excesses.
#' @param threshold The threshold.
#' @param rate The probability that a loss exceeds the threshold.
#' @param maximum A largest possible loss, at which the law is truncated; see [fit_gpd()].
#' @return An object of class `tailrisk_gpd`.
#' @examples
#' model <- gpd_model(shape = 0.436, scale = 32.532, threshold = 160, rate = 22 / 500)
#' risk_measures(model, level = 0.99)
#'
#' # Without a maximum, this ES would be infinite.
#' expected_shortfall(gpd_model(shape = 1.2, scale = 5, maximum = 1000), 0.99)
#' @export
gpd_model <- function(shape, scale, threshold = 0, rate = 1, maximum = NULL) {
  coefficients <- c(shape = check_number(shape), scale = check_number(scale, 0))
  threshold <- check_number(threshold)
  maximum <- check_maximum(maximum)
  if (isTRUE(maximum <= threshold)) stop_argument("maximum", "above `threshold`", maximum)
  new_fit("tailrisk_gpd", estimate_fields(coefficients, "known"), list(
    threshold = threshold, rate = check_share(rate), maximum = maximum
  ))
}

#' Move a fit to a higher threshold
#'
#' Excesses over a higher threshold \eqn{v} are again generalized Pareto, with the same shape and
#' the scale \eqn{scale + \xi (v - u)}. Nothing is fitted again: answers and intervals still rest
#' on all exceedances of the first threshold.
#'
#' @param fit A fit from [fit_gpd()], or a [gpd_model()].
#' @param threshold The new threshold.
#' @return The fit with the new `threshold`, `rate` and scale.
#' @examples
#' raise_threshold(fit_gpd(danish_fire, threshold = 10), 20)
#' @export
raise_threshold <- function(fit, threshold) {
  fit <- check_can(fit, "raise_threshold")
  threshold <- check_covered_losses(fit$threshold, check_threshold(threshold), "threshold")
  moved <- fit
  moved$rate <- model_survival(fit, threshold)
  if (moved$rate == 0) {
    stop_argument("threshold", paste("under", format_number(end_point(fit), 7)), threshold)
  }
  moved$origin <- fit$origin %||% fit[c("coefficients", "threshold", "rate", "excess")]
  moved$threshold <- threshold
  moved$coefficients[] <- point_answers(moved, questions("coefficient", 0:1))
  if (!is_known(fit)) {
    moved$excess <- modelled_losses(moved)$value - threshold
    moved$vcov[] <- core_covariance(model_spec(moved), 2L)
  }
  moved
}
