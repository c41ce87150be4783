#' Filter volatility by exponential smoothing
#'
#' The filter of RiskMetrics: losses have mean zero and the variance
#' \deqn{\sigma_t^2 = \lambda \sigma_{t-1}^2 + (1 - \lambda) x_{t-1}^2,}
#' starting from the mean squared loss. Nothing is estimated, so there are no intervals. Its own
#' VaR and ES assume normal innovations; [fit_conditional()] fits their tail instead.
#'
#' @inheritParams fit_garch
#' @param lambda The weight of the previous variance, between 0 and 1.
#' @return A fit of class `tailrisk_ewma`, with the next day's volatility as `next_sigma`.
#' @seealso [tailrisk-filters] for its methods, [tailrisk-forecasts] for its VaR and ES,
#'   [tailrisk-still-prices] for halts and thin trading.
#' @examples
#' fit <- fit_ewma(as_losses(sp500, from = "prices", percent = TRUE))
#' fit
#' risk_measures(fit, level = 0.99)
#' @export
fit_ewma <- function(x, lambda = 0.94, na.rm = FALSE) {
  coefficients <- c(lambda = check_number(lambda, 0, 1))
  days <- filter_days(x, na.rm, most_lags)
  moves <- traded(days, days$series$value)
  path <- core_fit_ewma(moves, lambda)
  if (is.null(path)) stop_no_filter(moves)
  path <- path_over_days(path, days)
  path$garch_coefficients <- path$coefficients
  path$coefficients <- coefficients
  warn_still_prices(new_fit(c("tailrisk_ewma", "tailrisk_filter"), path, list(
    vcov = unknown_covariance(coefficients), order = garch_order(c(0, 0), intercept = FALSE),
    method = "fixed", df = 0L, nobs = length(moves)
  ), days))
}

#' @export
fit_intervals.tailrisk_ewma <- function(fit) character()

#' @export
fit_heading.tailrisk_ewma <- function(fit) {
  c("Exponentially weighted volatility filter", describe_span(fit$series))
}

#' @export
fit_remarks.tailrisk_ewma <- function(fit) describe_next_day(fit)
