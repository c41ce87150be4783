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
  warn_still_prices(new_fit(
    c("tailrisk_ewma", "tailrisk_filter"), path_over_days(path, days), days,
    estimate_fields(coefficients, "fixed"), list(
      garch_coefficients = path$coefficients, order = garch_order(c(0, 0), intercept = FALSE),
      df = 0L, nobs = length(moves)
    )
  ))
}

declare_model(
  "ewma", "EWMA", fit_ewma, "next_day",
  fields = filter_fields(garch_coefficients = NULL), # Those of the GARCH model that it equals.
  can = series_uses, cannot = filter_refusal, intervals = function(...) character(),
  horizons = c("paths", "sqrt"), options = "paths",
  methods = list(ewma = forecast_method("EWMA", "ewma", "assumed")),
  allows_for = filter_allows_for, answer = filter_answers,
  arguments = function(fit) list(x = kept_input(fit), lambda = coef(fit)[[1]]),
  heading = function(fit) c("Exponentially weighted volatility filter", describe_span(fit$series)),
  remarks = describe_next_day
)
