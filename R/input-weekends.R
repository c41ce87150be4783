# Series that trade on different days of the week. Carrying a stock over a currency's weekends would
# make two rows in seven still, and turn a horizon of ten trading days into ten calendar days.

# Puts the moves of days that the main market does not have on its next one, and adds the rows so
# `moved`, which are left without values. The main market is the series with the most common week.
on_main_calendar <- function(parts, from, types) {
  if (is.null(parts$date) || !all(is.finite(parts$date))) return(parts)
  rows <- rows_in_time(parts)
  day <- local_day(parts$date[rows])
  if (anyDuplicated(day)) return(parts)
  traded <- lapply(parts$columns, function(column) !is.na(column[rows]))
  weekends <- lapply(traded, weekend_days, day)
  daily <- !vapply(weekends, is.null, NA)
  weeks <- unique(weekends[daily])
  if (length(weeks) < 2L) return(parts)
  week <- match(weekends, weeks)
  main <- order(-tabulate(week), -lengths(weeks))[1L]
  names <- series_names(parts$columns)
  shorter <- lengths(weekends) > length(weeks[[main]])
  if (any(shorter)) warn_long_week(names[shorter], 7 - length(weeks[[main]]))
  open <- Reduce(`|`, traded)
  off <- open & !is_trading_day(traded[which(week == main)], day, weeks[[main]])
  # The first price and the last move have no other day to go to.
  off[range(which(open))[c(any(holds_levels(from)), TRUE)]] <- FALSE
  if (!any(off)) return(parts)
  inform_tailrisk("calendar", sprintf(
    "Keeping to the calendar of %s: the moves of %s count on its next trading day.",
    quoted(names[match(main, week)]), count_of(sum(off), "other day")
  ))
  parts$columns[] <- Map(function(column, type, levels) {
    join <- if (levels) function(before, after) after else join_returns[[type]]
    replace(column, rows[open], moved_forward(column[rows[open]], off[open], join))
  }, parts$columns, types, holds_levels(from))
  parts$moved <- rows[off]
  parts
}

# From 1 for Monday; day 4 was one.
day_of_week <- function(day) (day - 4) %% 7 + 1

# The days among Friday, Saturday and Sunday on which a series is mostly closed. NULL if it is not
# daily, or too short to tell.
weekend_days <- function(traded, day) {
  own <- day[traded]
  if (length(own) < 5L || own[length(own)] - own[1L] < 6) return(NULL)
  count <- tabulate(day_of_week(own), 7)
  closed <- which(count <= stats::median(count) / 2)
  weekend <- closed[closed >= 5L]
  if (length(weekend) <= 2L && sum(count > 0) >= 5L) weekend
}

# Whether each day belongs to the calendar of these series, which share a `weekend`: a weekday if
# one of them trades, and another day if most do. One that is not listed or is closed for over three
# weeks has no say.
is_trading_day <- function(traded, day, weekend) {
  listed <- lapply(traded, function(own) {
    wait <- diff(c(-Inf, day[own], Inf))
    own | wait[cumsum(own) + 1L] <= 21
  })
  listed <- Reduce(`+`, listed)
  trading <- Reduce(`+`, traded)
  ifelse(day_of_week(day) %in% weekend, trading > listed / 2, trading > 0 | listed == 0)
}

join_returns <- list(log = `+`, amount = `+`, simple = function(a, b) a + b + a * b)

# Joins the value of each row that is `off` to that of the next row, which the last row is not.
moved_forward <- function(value, off, join) {
  while (any(off)) {
    first <- which(off & !c(FALSE, off[-length(off)]))
    off[first] <- FALSE
    first <- first[!is.na(value[first])]
    after <- value[first + 1L]
    value[first + 1L] <- ifelse(is.na(after), value[first], join(value[first], after))
    value[first] <- NA
  }
  value
}

warn_long_week <- function(names, days) {
  warn_tailrisk(
    "calendar",
    sprintf(
      "Most series trade %s days a week, so the rows do too, and %s %s no loss on the extra days.",
      days, list_names(names), if (length(names) == 1L) "has" else "have"
    ),
    paste(
      "A horizon then counts those days too, and a daily VaR is lower than for a trading day.",
      "For trading days, give prices on the dates of the shorter week only."
    )
  )
}
