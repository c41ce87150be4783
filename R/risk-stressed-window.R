#' The worst stretch of a history
#'
#' Finds the run of days with the largest historical ES, as supervisors ask for a stressed ES. The
#' ES of a window is that of [fit_empirical()]. Several windows usually hold the same worst days;
#' the first of them is given.
#'
#' @param x Losses in time order, such as those of [portfolio_losses()]. Or a fit from
#'   [fit_portfolio()], for what its positions would have lost since its last asset started.
#' @param days The length of the window.
#' @param level The level of the ES. At least one day of a window must lie beyond it.
#' @param horizon The number of days over which losses add up. The ES is then that of all the
#'   overlapping periods that lie within the window: 241 of 10 days in 250. Its worst periods often
#'   share one crash.
#' @param compound Whether the positions are held over the horizon; see [tailrisk-forecasts].
#' @inheritParams fit_gpd
#' @return A data frame with one row: the dates or positions `start` and `end`, and the ES as
#'   `estimate`.
#' @examples
#' losses <- as_losses(sp500[sp500$date >= "1990-01-01", ], from = "prices", percent = TRUE)
#' worst <- stressed_window(losses)
#' worst
#' stressed_window(losses, horizon = 10)
#' fit_gpd(losses[losses$date >= worst$start & losses$date <= worst$end, ])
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
