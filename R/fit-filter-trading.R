#' Stale prices: halts, thin trading and pegs
#'
#' Trading halts, thin trading, coarse price ticks and currency pegs leave runs of zero losses. A
#' volatility model (a *filter*) that was fitted to those zeros would forecast almost no risk. This
#' page describes how [fit_garch()], [fit_ewma()], [fit_conditional()] and [backtest()] guard
#' against that, and against absurd forecasts after a huge jump.
#'
#' When a safeguard acts, the fitting functions give a warning, and a backtest records it in the
#' column `status`. Below, a *move* is a day on which the price changed.
#'
#' @section Days that the filter skips:
#' * A **halt** is a run of at least 5 zero losses that is too long to be chance, given how often a
#'   move is followed by a zero in this series. A run of 10 identical non-zero losses, as from
#'   interpolated prices, also counts. The filter skips a halt, and its forecast is for a day on
#'   which the asset trades.
#' * Trading is **thin** if more than a fifth of the losses outside halts are zero. The filter is
#'   then fitted to the moves alone. It has no ARMA terms, which would only describe the price
#'   bouncing between ticks.
#'
#' Under thin trading, the probability of a move on a future day is the observed proportion of
#' moves, but at least 1/4, because a peg can break. VaR, ES, probabilities and simulated paths
#' allow for the days without a move. `predict()` gives the mean and the volatility of the coming
#' moves.
#'
#' The element `trading` of the fit holds `still`, the positions of the skipped days, and
#' `activity`, the probability of a move. A skipped day gets the residual 0 and the volatility of
#' the next move. `nobs()` and `logLik()` leave out skipped days, but the threshold arguments `k`
#' and `prob` still refer to a proportion of all days.
#'
#' @section Bounds on the forecast:
#' After a jump such as the reset of a peg, a filter can extrapolate far beyond anything in the
#' data. Its forecast for the next day is therefore bounded, without changing its coefficients. A
#' *shock* here is a loss minus its conditional mean.
#' * **Volatility.** The expected absolute shock is kept between 0.1 and 20 times the mean absolute
#'   shock of the sample.
#' * **Volatility, robustly.** A jump or a wrong price inflates the sample's mean absolute shock,
#'   and so loosens that bound. A second bound therefore uses quantiles. The 99% quantile of the
#'   next absolute shock, under the filter's normal or t distribution, is kept below 20 times the
#'   99% quantile of the sample's absolute moves, or 20 times the third largest of them if that is
#'   smaller. This bound never takes the expected absolute shock below 3 times the sample's mean
#'   absolute shock.
#' * **Mean.** The forecast mean may differ from the sample mean by at most 1.5 times the expected
#'   absolute shock or, if that is more, by 5 times the average distance between the fitted means
#'   and the sample mean.
#'
#' @section Implausibly heavy tails:
#' Standardised residuals have a finite variance. If the generalized Pareto shape of their tail is
#' estimated above 0.8, the cause is nearly tied values or a single wild one. The tail is then
#' fitted by probability-weighted moments, which reproduce the residuals' mean excess and so give a
#' finite ES.
#'
#' @examples
#' # What if trading in the S&P 500 had been halted for the last 40 days?
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE)$loss, 960)
#' halted <- suppressWarnings(fit_conditional(c(losses, rep(0, 40))))
#' halted
#'
#' # The zeros do not lower the forecast: VaR is 2.37 with and without them.
#' value_at_risk(halted, 0.99)
#' value_at_risk(fit_conditional(losses), 0.99)
#' @name tailrisk-still-prices
NULL

# Those of `values`, one for each day of the filter, that are of the days that it ran over.
traded <- function(filter, values) {
  if (is.null(filter$trading)) values else values[-filter$trading$still]
}

# The chance that the price moves on a coming day.
activity <- function(filter) filter$trading$activity %||% 1

# The `series`, and its `trading` if some days are left out; at least `least` must remain.
filter_days <- function(x, na.rm, least) {
  series <- as_time_series(x, na.rm, least)
  days <- list(series = series)
  days$trading <- core_trading(series$value)
  moves <- length(series$value) - length(days$trading$still)
  if (moves < least) {
    stop_tailrisk(
      "stale",
      sprintf(
        "The price stands still on all but %s of %s days, and a filter needs %s moves.",
        format_count(moves), format_count(length(series$value)), format_count(least)
      ),
      "Give a longer series, or losses over weeks or months."
    )
  }
  days
}

# Gives the core's path over the moves a volatility and a residual for every day.
path_over_days <- function(path, days) {
  if (is.null(days$trading)) return(path)
  moved <- !seq_along(days$series$value) %in% days$trading$still
  path$sigma <- c(path$sigma, path$next_sigma)[cumsum(moved) + !moved]
  path$residuals <- replace(numeric(length(moved)), moved, path$residuals)
  path
}

describe_trading <- function(filter) {
  if (is.null(filter$trading)) return(NULL)
  still <- sprintf(
    "The price stands still on %s of %s days, which the filter leaves out.",
    format_count(length(filter$trading$still)), format_count(length(filter$series$value))
  )
  if (activity(filter) == 1) return(paste(still, "The forecast is for a day with trade."))
  paste(still, sprintf(
    "Its mean and volatility are those of a move, which a day brings with chance %s.",
    format_number(activity(filter), 2)
  ))
}

describe_held <- function(filter) {
  if (isTRUE(filter$held)) {
    "The filter's forecast was out of all proportion to the sample's moves, and is held at a bound."
  }
}

still_prices_hint <- "See `help(\"tailrisk-still-prices\")`."

warn_still_prices <- function(filter) {
  if (!is.null(filter$trading)) {
    warn_tailrisk("stale", describe_trading(filter), still_prices_hint)
  }
  if (isTRUE(filter$held)) warn_tailrisk("held", describe_held(filter), still_prices_hint)
  filter
}
