#' Backtest forecasts that were made elsewhere
#'
#' Turns VaR and ES forecasts from any source, such as your own risk system, into a backtest. The
#' result has the same tests, scores and plots as one from [backtest()].
#'
#' Each row of the forecasts belongs to the loss in the same row, and must have been made before
#' that loss was known. Give VaR and ES as losses, so that they are usually positive.
#'
#' @param loss The realised losses in time order: one series, in any form that [fit_garch()] takes.
#' @param var The VaR forecasts: a vector, or a matrix, `xts` or data frame with a column for each
#'   level. For several methods, a named list of these. If both the forecasts and `loss` have
#'   dates, they must agree.
#' @param es The ES forecasts, in the same form as `var`. Without them (the default), the tests and
#'   scores of ES are `NA`.
#' @param level The level of each column of forecasts, such as 0.99.
#' @param sigma Optional volatility forecasts: a vector, or a named list with one for each method.
#'   The McNeil-Frey test of ES divides its residuals by them.
#' @param horizon The number of consecutive rows whose periods overlap. Give 10 if each day's
#'   `loss` covers the ten days from that day on. The default, 1, means that no periods overlap.
#' @return An object of class `tailrisk_backtest`, as from [backtest()].
#' @seealso [backtest-parts] to compare these forecasts with those of [backtest()].
#' @examples
#' # An in-house model: normal losses, with the standard deviation of the previous 250 days.
#' loss <- tail(as_losses(sp500, from = "prices", percent = TRUE)$loss, 2250)
#' days <- 251:2250
#' sigma <- sapply(days, function(day) sd(loss[day - 1:250]))
#' z <- qnorm(0.99)
#' result <- backtest_forecasts(
#'   loss[days], var = z * sigma, es = dnorm(z) / 0.01 * sigma, level = 0.99, sigma = sigma
#' )
#'
#' # It has 59 violations where 20 are expected, and the tests of both VaR and ES reject it.
#' summary(result)
#' @export
backtest_forecasts <- function(loss, var, es = NULL, level, sigma = NULL, horizon = 1) {
  if (missing(level)) {
    stop_tailrisk("argument", "`level` is missing.", "Give the level of the forecasts, as in 0.99.")
  }
  level <- check_backtest_levels(level)
  if (anyDuplicated(level)) stop_argument("level", "free of repeats", level)
  series <- as_series(loss, arg = "loss")
  check_distinct_dates(series, "loss")
  method <- names(by_method(var))
  read <- function(x, arg, columns) forecast_matrix(x, arg, method, columns, series)
  one <- list(
    date = series$date %||% seq_along(series$value), loss = series$value,
    var = read(var, "var", length(level)), es = if (!is.null(es)) read(es, "es", length(level)),
    sigma = if (!is.null(sigma)) read(sigma, "sigma", 1),
    fallback = matrix(0L, length(series$value), length(method)), note = ""
  )
  check_forecast_signs(one)
  new_backtest(list(loss = one), method, level, horizon = check_count(horizon, 1, 1000))
}

by_method <- function(x) {
  if (!is.list(x) || is.object(x) || length(x) == 0) return(list(forecast = x))
  stats::setNames(x, distinct_names(x, "forecast"))
}

forecast_matrix <- function(x, arg, method, columns, series) {
  x <- by_method(x)
  if (!setequal(names(x), method)) {
    stop_tailrisk(
      "columns", sprintf("`%s` must have the same methods as `var`: %s.", arg, toString(method))
    )
  }
  values <- lapply(x[method], function(one) {
    parts <- as_columns(one, arg)
    if (length(parts$columns) != columns) {
      stop_tailrisk("columns", sprintf(
        "`%s` must have %s, not %s.", arg, count_of(columns, "numeric column"),
        format_count(length(parts$columns))
      ), if (arg != "sigma") "Give one for each `level`.")
    }
    lapply(parts$columns, aligned_forecast, parts$date, series, arg)
  })
  matrix(unlist(values, use.names = FALSE), length(series$value))
}

# The forecasts in the order of the losses. Only ES may be infinite.
aligned_forecast <- function(value, date, series, arg) {
  if (length(value) != length(series$value)) {
    stop_tailrisk(
      "length",
      sprintf(
        "`%s` has %s, and `loss` has %s.", arg, count_of(length(value), "row"),
        format_count(length(series$value))
      ),
      "Give one forecast for each loss."
    )
  }
  if (anyNA(value) || any(is.infinite(value) & (arg != "es" | value < 0))) {
    row <- which(is.na(value) | is.infinite(value) & (arg != "es" | value < 0))[1]
    stop_tailrisk(
      if (is.na(value[row])) "missing" else "infinite",
      sprintf("`%s` holds %s in row %s.", arg, value[row], format_count(row)),
      "Drop that day from the losses and the forecasts."
    )
  }
  if (is.null(date) || is.null(series$date)) return(value[original_row(series, seq_along(value))])
  check_same_dates(sort(date, na.last = TRUE), series$date, arg)
  value[order(date)]
}

check_same_dates <- function(date, wanted, arg) {
  clock <- if (inherits(date, "POSIXct") && inherits(wanted, "POSIXct")) as.numeric else local_day
  first <- which(is.na(date) | clock(date) != clock(wanted))[1]
  if (is.na(first)) return(invisible())
  stop_tailrisk(
    "dates",
    sprintf(
      "`%s` has the date %s where `loss` has %s.", arg, format(date[first]), format(wanted[first])
    ),
    "Date each forecast by the day of the loss that it is for."
  )
}

check_forecast_signs <- function(one) {
  hint <- "VaR and ES are losses, so forecasts of returns need a minus sign."
  if (any(one$es < one$var)) {
    row <- which(rowSums(one$es < one$var) > 0)[1]
    stop_tailrisk("argument", sprintf("`es` is under `var` on day %s.", format_count(row)), hint)
  }
  if (any(one$sigma <= 0)) stop_argument("sigma", "above 0", min(one$sigma))
  if (all(one$var < 0) && any(one$loss > 0)) {
    warn_tailrisk("sign", "Every `var` is negative, though some losses are positive.", hint)
  }
}
