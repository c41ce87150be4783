#' A generalized Pareto tail with known parameters
#'
#' Builds the model of [fit_gpd()] from given parameters, such as published estimates. It works with
#' [risk_measures()] and related functions. There are no data, so confidence limits are `NA`.
#'
#' @param shape,scale The parameters of the generalized Pareto distribution of the excesses, each a
#'   single number.
#' @param threshold The threshold, 0 by default.
#' @param rate The probability that a loss exceeds the threshold, 1 by default.
#' @param maximum An optional largest possible loss, at which the distribution is right-truncated;
#'   see [fit_gpd()].
#' @return A model of class `tailrisk_gpd`.
#' @examples
#' # VaR and ES when 22 of 500 losses exceed 160, and the GPD parameters are given.
#' model <- gpd_model(shape = 0.436, scale = 32.532, threshold = 160, rate = 22 / 500)
#' risk_measures(model, level = 0.99)
#'
#' # With a shape above 1, ES is finite only because the losses cannot exceed 1000.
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

#' Express a generalized Pareto fit at a higher threshold
#'
#' If the excesses over \eqn{u} are generalized Pareto with shape \eqn{\xi}, so are the excesses
#' over any higher threshold \eqn{v}, with the same shape and the scale \eqn{scale + \xi (v - u)}.
#' This function returns the model in that form, for example to give the distribution of the losses
#' above a reinsurance attachment point.
#'
#' The model is not refitted: estimates and confidence intervals are still based on all exceedances
#' of the original threshold. To refit, use `update(fit, threshold = )`.
#'
#' @param fit A fit from [fit_gpd()] without covariates, a fixed shape or a prior, or a
#'   [gpd_model()].
#' @param threshold The new, higher threshold: a single number.
#' @return The model with the new `threshold`, exceedance `rate` and scale.
#' @examples
#' # The claims above 20, as implied by the fit above 10. The shape is still 0.50, and the scale
#' # grows from 7.0 to 11.9.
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
