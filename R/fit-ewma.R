#' Estimate volatility by exponential smoothing (EWMA)
#'
#' The exponentially weighted moving average of RiskMetrics. The losses \eqn{x_t} have mean zero
#' and the variance
#' \deqn{\sigma_t^2 = \lambda \sigma_{t-1}^2 + (1 - \lambda) x_{t-1}^2.}
#' The recursion starts from the mean squared loss of the sample. No parameter is estimated, so
#' there are no confidence intervals.
#'
#' The VaR and ES of this fit assume normal innovations. To estimate the tail of the innovations
#' from the data instead, pass the fit to [fit_conditional()].
#'
#' @inheritParams fit_garch
#' @param lambda The decay factor \eqn{\lambda}, between 0 and 1. The default, 0.94, is the
#'   RiskMetrics value for daily data.
#' @return A fit of class `tailrisk_ewma`: a list whose element `next_sigma` is the volatility
#'   forecast for the day after the data.
#' @seealso [tailrisk-filters] for its methods, [tailrisk-forecasts] for its VaR and ES,
#'   [tailrisk-still-prices] for halts and thin trading.
#' @examples
#' # The RiskMetrics forecast for the S&P 500 on the first trading day of 2016, in percent
#' fit <- fit_ewma(as_losses(sp500, from = "prices", percent = TRUE))
#' fit
#' risk_measures(fit, level = 0.99)
#'
#' # With the same volatility but a fitted tail, VaR rises from 2.4 to 2.9, and ES from 2.7 to 3.7.
#' risk_measures(fit_conditional(fit), level = 0.99)
#' @export
fit_ewma <- function(x, lambda = 0.94, na.rm = FALSE) {
  settings <- ewma_settings(lambda)
  warn_still_prices(new_fit(
    c("tailrisk_ewma", "tailrisk_filter"), filter_over(x, settings, na.rm),
    estimate_fields(c(lambda = settings$lambda), "fixed"), list(df = 0L)
  ))
}

ewma_settings <- function(lambda = 0.94) {
  filter_settings("ewma", most_lags, lambda = check_number(lambda, 0, 1))
}

declare_filter(
  "ewma", "EWMA", fit_ewma,
  fields = filter_fields(),
  filter = filter_kind(
    ewma_settings,
    function(fit) list(filter = ewma_settings(coef(fit)[[1]]), coefficients = coef(fit)),
    function(settings) paste("EWMA filter with lambda =", format_number(settings$lambda)), "lambda"
  ),
  intervals = function(...) character(),
  methods = list(ewma = forecast_method("EWMA", "ewma", "assumed")),
  arguments = function(fit) list(x = kept_input(fit), lambda = coef(fit)[[1]]),
  heading = function(fit) c("Exponentially weighted volatility filter", describe_span(fit$series)),
  remarks = describe_next_day
)
