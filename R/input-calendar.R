# Cuts a series into calendar periods or runs of observations.

months_in_block <- c(month = 1, quarter = 3, half = 6, year = 12)

# `by` names a calendar period or counts observations.
check_by <- function(by, series, periods = c("week", names(months_in_block))) {
  if (is.numeric(by)) return(check_count(by))
  if (!rlang::is_string(by, periods)) {
    stop_argument("by", paste("a number of observations, or", one_of(periods)), by)
  }
  if (is.null(series$date)) {
    stop_tailrisk(
      "dates", sprintf("`by` = %s needs dates, and `x` has none.", quoted(by)),
      "Give a data frame with a date column, or a number of observations as `by`."
    )
  }
  if (!all(as.POSIXlt(range(series$date))$year %in% -1899:8098)) {
    stop_tailrisk("dates", "The dates of `x` must lie in the years 1 to 9998.")
  }
  by
}

# Days since 1970, on the clock of the stamps' own time zone.
local_day <- function(date) {
  floor(as.numeric(if (inherits(date, "POSIXct")) as.Date(as.POSIXlt(date)) else date))
}

# The first day of a month that is counted from January of the year 0.
month_start <- function(month) {
  as.Date(sprintf("%d-%d-1", month %/% 12, month %% 12 + 1), "%Y-%m-%d")
}

month_of <- function(day) {
  parts <- as.POSIXlt(.Date(day))
  12 * (parts$year + 1900) + parts$mon
}

# The first days of all periods from the one that holds `first` to the one after `last`.
period_starts <- function(first, last, by, start_month = 1) {
  if (by == "day") return(seq(first, last + 1))
  # Day 4, 5 January 1970, was a Monday.
  if (by == "week") return(seq(first - (first - 4) %% 7, last + 7, by = 7))
  size <- months_in_block[[by]]
  from <- month_of(first) - (month_of(first) - start_month + 1) %% size
  as.numeric(month_start(seq(from, month_of(last) + size, by = size)))
}

# `index` numbers the block of each observation from 1, counting empty blocks too. For calendar
# blocks `starts` holds their first days and that of the next.
cut_blocks <- function(series, by, start_month = 1) {
  if (is.numeric(by)) return(list(index = (seq_along(series$value) - 1L) %/% by + 1L))
  day <- local_day(series$date)
  starts <- period_starts(min(day), max(day), by, start_month)
  list(index = findInterval(day, starts), starts = starts)
}

year_start <- function(year) {
  distinct <- unique(year)
  .Date(unclass(month_start(12 * distinct))[match(year, distinct)])
}

# What f(year, share) gives for the calendar year of each date and the share of it that has
# passed at the start of the day. A long series has far fewer days than dates.
on_calendar <- function(date, f) {
  day <- if (inherits(date, "POSIXct")) local_day(date) else unclass(date)
  first <- floor(min(day))
  span <- floor(max(day)) - first + 1
  dense <- isTRUE(span < length(day))
  parts <- as.POSIXlt(.Date(if (dense) first + seq_len(span) - 1 else floor(day)))
  year <- parts$year + 1900L
  values <- f(year, parts$yday / (365 + (year %% 4 == 0 & (year %% 100 != 0 | year %% 400 == 0))))
  if (dense) values[day - (first - 1)] else values
}

calendar_year <- function(date) on_calendar(date, function(year, share) year)

decimal_year <- function(date) if (length(date) > 0) on_calendar(date, `+`) else numeric()
