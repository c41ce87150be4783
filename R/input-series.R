# Turns what the user gives as `x` into checked values with optional dates.

# Returns `value`, finite and in date order; `date` or NULL; `per_year` or NULL; and `row`, the
# row of `x` that each value came from, or NULL if none was moved or dropped. Any rows that were
# `dropped` are counted.
as_series <- function(x, na.rm = FALSE, arg = "x") {
  if (is.double(x) && is.null(attributes(x))) return(checked_series(x, NULL, NULL, na.rm, arg))
  parts <- as_columns(x, arg)
  if (length(parts$columns) == 2L && is.null(parts$date)) parts <- dated_by_year(parts, arg)
  count <- length(parts$columns)
  if (count != 1L) {
    stop_tailrisk(
      "columns",
      sprintf("`%s` must have one numeric column, not %s.", arg, format_count(count)),
      if (count > 1) "Select one column, with the dates if there are any, or use `as_claims()`."
    )
  }
  checked_series(parts$columns[[1L]], parts$date, parts$per_year, na.rm, arg)
}

# Of two columns, one named for the year dates the other.
dated_by_year <- function(parts, arg) {
  timed <- is_named(rlang::names2(parts$columns), "year")
  if (sum(timed) != 1) return(parts)
  year <- parts$columns[[which(timed)]]
  known <- if (!all(is.na(year))) year[!is.na(year)][1]
  calendar_years(replace(year, is.na(year), known %||% 1), names(parts$columns)[timed], arg)
  list(columns = parts$columns[!timed], date = year_start(year))
}

checked_series <- function(value, date, per_year, na.rm, arg) {
  check_flag(na.rm)
  row <- NULL
  rows <- length(value)
  if (!core_all_finite(value) || !(is.null(date) || core_in_order(date))) {
    row <- usable_rows(value, date, na.rm, arg)
    value <- value[row]
    date <- date[row]
  }
  if (length(value) == 0L) stop_tailrisk("empty", sprintf("`%s` holds no values.", arg))
  if (!is.null(date)) check_calendar(date, arg)
  series <- list(value = value, date = date, per_year = per_year, row = row)
  if (length(value) < rows) series$dropped <- rows - length(value)
  series
}

# Sorted dates must lie in the years 1 to 9999.
check_calendar <- function(date, arg) {
  day <- if (inherits(date, "POSIXct")) 86400 else 1
  if (.subset(date, 1L) < -719162 * day || .subset(date, length(date)) > 2932896 * day) {
    stop_tailrisk(
      "dates", sprintf("`%s` has a date outside the years 1 to 9999.", arg),
      "If the dates were made from numbers, check their unit."
    )
  }
}

usable_rows <- function(value, date, na.rm, arg) {
  report <- function(found, what) {
    sprintf(
      "`%s` has %s, %s row %s.", arg, count_of(sum(found), what),
      if (sum(found) == 1) "in" else "the first in", format_count(which.max(found))
    )
  }
  if (any(is.infinite(value))) {
    stop_tailrisk(
      "infinite", report(is.infinite(value), "infinite value"),
      "Remove or correct it; a price of zero gives an infinite log return."
    )
  }
  undated <- if (is.null(date)) FALSE else !is.finite(date)
  if (!na.rm && (anyNA(value) || any(undated))) {
    stop_tailrisk(
      "missing",
      if (anyNA(value)) report(is.na(value), "missing value") else report(undated, "missing date"),
      "Set `na.rm = TRUE` to drop those rows."
    )
  }
  row <- which(!is.na(value) & !undated)
  if (is.null(date)) row else row[order(date[row])]
}

# The row of the user's `x` that holds the ith value of a series.
original_row <- function(series, i) if (is.null(series$row)) i else series$row[i]

# Prices and returns have one value for each date; claims need not.
check_distinct_dates <- function(series, arg = "x") {
  repeated <- anyDuplicated(series$date)
  if (repeated > 0) {
    stop_tailrisk(
      "dates",
      sprintf(
        "`%s` has the date %s more than once, again in row %s.",
        arg, format(series$date[repeated]), format_count(original_row(series, repeated))
      ),
      "Keep one row for each date."
    )
  }
}
