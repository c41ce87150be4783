#' Find the most stressful period in a history
#'
#' Finds the window of consecutive days with the largest historical expected shortfall (ES).
#' Supervisors ask for such a period as the basis of a stressed ES.
#'
#' The ES of a window is the empirical one, as from [fit_empirical()]. Several overlapping windows
#' usually contain the same worst days and so have the same ES. The earliest of them is returned.
#'
#' @param x Losses in time order, such as those from [as_losses()] or [portfolio_losses()]. Or a
#'   fit from [fit_portfolio()], to search the hypothetical losses of its positions, from the first
#'   day on which all its assets have data.
#' @param days The length of the window; 250 days by default.
#' @param level The level of the ES; 0.975 by default. At least one day of a window must lie beyond
#'   it.
#' @param na.rm `TRUE` to drop missing values. By default they are an error.
#' @param horizon The number of days over which losses are summed; 1 by default. The ES is computed
#'   from all overlapping periods of this length within the window. For example, 250 days contain
#'   241 periods of 10 days. The worst of these often contain the same crash.
#' @param compound `TRUE` for the loss of buy-and-hold positions over the horizon. The default,
#'   `FALSE`, sums the daily losses; see [tailrisk-forecasts].
#' @return A data frame with one row. `start` and `end` are the first and the last day of the
#'   window, as dates or else as positions in `x`, and `estimate` is its ES.
#' @examples
#' # Which 250 days since 1990 were the worst for the S&P 500?
#' losses <- as_losses(subset(sp500, date >= "1990-01-01"), from = "prices", percent = TRUE)
#' worst <- stressed_window(losses)
#' worst
#'
#' # Their ES of 8.1% is nearly three times that of the latest 250 days.
#' expected_shortfall(fit_empirical(tail(losses, 250)), 0.975, interval = "none")
#'
#' # The same search for ten-day losses
#' stressed_window(losses, horizon = 10)
#'
#' # A model calibrated to the stressed period
#' fit_gpd(subset(losses, date >= worst$start & date <= worst$end))
#' @export
stressed_window <- function(x, days = 250, level = 0.975, na.rm = FALSE, horizon = 1,
                            compound = FALSE) {
  level <- check_level(level)
  days <- check_count(days, 2)
  horizon <- check_count(horizon, 1, days - 1)
  periods <- check_window_periods(days, horizon, level)
  series <- if (is_portfolio(x)) book_history(check_fit(x, "x")) else as_loss_series(x, na.rm)
  if (!is_portfolio(x)) series$kind <- series_kind(x)
  if (!is.null(series$date)) check_distinct_dates(series)
  n <- length(series$value)
  if (n < days) stop_argument("days", sprintf("at most the %s of `x`", format_count(n)), days)
  if (check_flag(compound)) {
    sample <- series$losses %||% series$value
    check_fractions(list(value = sample, marks = marks_of(series), revalue = series$revalue))
  }
  worst <- core_worst_window(period_losses(series, horizon, compound), periods, 1 - level)
  rows <- as.integer(worst[1L] + c(0, days - 1))
  ends <- series$date[rows] %||% original_row(series, rows)
  estimate <- worst[2L]
  check_answers(cbind(estimate), list(interval = "none"))
  new_table(
    list(start = ends[1L], end = ends[2L], estimate = estimate), "tailrisk_window",
    sprintf("The %s with the largest ES %s", count_of(days, "day"), format_number(level, 12)),
    c(
      if (horizon > 1) {
        sprintf("Of the %s overlapping periods of %s days within them.", periods, horizon)
      },
      describe_periods(series, horizon, compound)
    ),
    settings = c(list(days = days, level = level), if (horizon > 1) list(horizon = horizon))
  )
}

check_window_periods <- function(days, horizon, level) {
  periods <- days - horizon + 1L
  if (periods * (1 - level) >= 1 - 1e-9) return(periods)
  stop_tailrisk(
    "level",
    sprintf(
      "A window of %s has no %s beyond `level` = %s.", count_of(days, "day"),
      if (horizon == 1) "day" else "period", format_number(level, 12)
    ),
    "Raise `days`, or lower `level`."
  )
}
