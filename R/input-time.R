#' How the observation period is determined
#'
#' Return levels, return periods and other results per year depend on how many years the data cover.
#' The package infers this from the dates. It first classifies the data as a *regular series*, such
#' as daily losses, or as *events* at irregular times, such as claims.
#'
#' A printed fit shows the result, and [glance()] returns it in the column `years`. To override it,
#' use the arguments `sampling` and `years` of [fit_gpd()] and the other threshold models.
#'
#' @section Regular series:
#' Data are `"regular"` if they are a `ts`, or if no date is repeated and at least 60% of the
#' intervals between consecutive dates have the same length. That length, the time step, can be
#' anything from a second to many years.
#'
#' The number of years observed is the number of time steps that have a value, divided by the number
#' of steps in a full year. Missing values and absent rows thus do not count as observed time. The
#' number of exceedances is treated as binomial.
#'
#' Trading calendars are recognised. Days or hours of the week that seldom have a value, such as
#' weekends, are taken as times when the market is closed, and not as gaps. Other closures of up to
#' 7 trading days are taken as holidays. If these add up to more than 22 days a year, 9 days a year
#' are counted as holidays and the rest as missing data.
#'
#' @section Events:
#' All other dated losses, such as claims or a list of only the large losses, are `"events"`. So are
#' undated losses for which you give `years`.
#'
#' The observation period runs from the first date to the last, plus the mean time between events.
#' If the dates give only the month, quarter, half-year or year, it consists of whole such periods.
#' Give `years` if you know the true length, and always if the record has a gap. Alternatively, list
#' the observed years in [as_claims()].
#'
#' The annual number of exceedances is treated as Poisson, and the confidence intervals of return
#' levels and return periods include its sampling error. For quantities that refer to an individual
#' loss, such as VaR, the sampling error of the exceedance rate is still binomial.
#'
#' Events that occur on most days but not all, such as rainy days in a wet climate, can be mistaken
#' for a regular series with gaps. Set `sampling = "events"` for such data.
#' @seealso [tailrisk-counting] for exposure, reporting thresholds and groups.
#' @examples
#' # A regular series: the printed fit shows 66 years of about 252 trading days.
#' fit_gpd(as_losses(sp500, from = "prices"), prob = 0.99)
#'
#' # Large claims without dates: give the length of the observation period.
#' large <- danish_fire$loss[danish_fire$loss > 10]
#' return_period(fit_gpd(large, 10, years = 11), 50)
#' @name tailrisk-time
NULL

days_in_year <- 365.25

# The series with what the user says about its time. It is read only when a question needs it.
with_time <- function(series, years, sampling) {
  if (!is.null(series$periods) && length(c(years, setdiff(sampling, "events"))) > 0) {
    stop_tailrisk(
      "argument", "`years` and `sampling` do not apply: the `periods` of `x` say what was observed."
    )
  }
  if (!is.null(years)) series$years <- check_number(years, 1e-9, 1e9)
  if (!is.null(sampling)) series$sampling <- match_choice(sampling, c("regular", "events"))
  series
}

# The one model of time. Returns
#   sampling   "regular" or "events"
#   years      the length of the observation, or NULL if nothing shows it
#   missed     for a regular series, the steps without a value after each value but the last; or 0
#   step       the days in a step, or for events in the period that a date stands for
observed_time <- function(series) {
  periods <- series$periods
  if (!is.null(periods)) {
    years <- length(unique(periods$table$year[periods$observed]))
    return(list(sampling = "events", years = as.double(years)))
  }
  if (!is.null(series$lost$date)) series$date <- sort(c(series$date, series$lost$date))
  stated <- series[["sampling"]]
  time <- if (!is.null(series$date) && is.null(series$per_year)) {
    dated_time(series, stated)
  } else {
    undated_time(series, stated)
  }
  if (!is.null(series[["years"]])) time$years <- series$years
  time
}

observations_per_year <- function(series) {
  years <- observed_time(series)$years
  if (!is.null(years)) length(series$value %||% series$date) / years
}

is_events <- function(series) observed_time(series)$sampling == "events"

undated_time <- function(series, stated) {
  per_year <- series$per_year
  n <- length(series$value)
  listed <- is.null(per_year) && !is.null(series[["years"]])
  if ((stated %||% if (listed) "events" else "regular") == "events") {
    steps <- if (is.null(series$row)) n else diff(range(series$row)) + 1
    return(list(sampling = "events", years = if (!is.null(per_year)) steps / per_year))
  }
  list(
    sampling = "regular", years = if (!is.null(per_year)) n / per_year,
    missed = dropped_rows(series),
    step = if (!is.null(per_year)) days_in_year / per_year
  )
}

# The rows that were dropped as missing between each value and the next.
dropped_rows <- function(series) {
  if (is.null(series$row)) return(0)
  jump <- diff(series$row)
  if (all(jump > 0) || all(jump < 0)) abs(jump) - 1 else 0
}

dated_time <- function(series, stated) {
  day <- as.numeric(series$date) / if (inherits(series$date, "POSIXct")) 86400 else 1
  dropped <- dropped_rows(series)
  step <- if (!identical(stated, "events")) regular_step(day, dropped, !is.null(stated))
  if (is.null(step)) {
    return(c(list(sampling = stated %||% "events"), event_span(series$date, day)))
  }
  open <- if (step < 1.5 && step * 86400 > 0.5) open_slots(series$date, step)
  time <- if (is.null(open)) {
    list(years = length(day) * step / days_in_year, missed = pmax(round(diff(day) / step) - 1, 0))
  } else {
    trading_time(open, dropped)
  }
  c(list(sampling = "regular", step = step), time)
}

# The length of a step in days, or NULL if the waits are not those of a regular series. Month ends
# and holidays move a date by a few days, hence the slack.
regular_step <- function(day, dropped, stated) {
  wait <- diff(day)
  if (!any(wait > 0) || (!stated && any(wait == 0))) return(NULL)
  # A weekend is one step; day 4 was a Monday.
  wait[wait == 3 & day[-1] %% 7 == 4] <- 1
  single <- (wait / (dropped + 1))[wait > 0 & (dropped == 0 | sum(dropped == 0) < 10)]
  usual <- stats::quantile(single, if (stated) 0.1 else 0.35, names = FALSE, type = 1)
  near <- single > 0.75 * usual & single < 1.25 * usual
  # The waits of a few events can be alike by chance.
  if (!stated && mean(near) < if (length(near) < 15) 0.8 else 0.6) return(NULL)
  step <- mean(single[near])
  natural <- c(1, 7, days_in_year / 12 * max(round(12 * step / days_in_year), 1))
  c(natural[abs(step / natural - 1) < 0.04], step)[1]
}

# For a calendar that closes for part of each week: which values lie in its `open` slots, their
# `index` among all open slots, and the number of those in a week and in a day. Otherwise NULL.
open_slots <- function(date, step) {
  clock <- local_day(date)
  if (clock[length(clock)] - clock[1] < 14) return(NULL)
  if (step < 1) {
    parts <- as.POSIXlt(date)
    clock <- clock + (parts$hour + (parts$min + parts$sec / 60) / 60) / 24
  }
  slots <- round(7 / step)
  tick <- floor(clock * slots / 7 + 0.01)
  slot <- tick %% slots + 1
  count <- tabulate(slot, slots)
  typical <- stats::median(count[count >= max(count) / 2])
  if (mean(count < typical / 2) < 0.1) return(NULL)
  is_open <- count > 0.7 * typical
  open <- is_open[slot]
  days <- length(unique((which(is_open) - 1) %/% (slots / 7)))
  list(
    open = open, index = (tick %/% slots * sum(is_open) + cumsum(is_open)[slot]),
    week = sum(is_open), day = sum(is_open) / days
  )
}

longest_holiday <- 7
most_holidays <- 22
usual_holidays <- 9

trading_time <- function(slots, dropped) {
  count <- sum(slots$open)
  absent <- pmax(diff(slots$index) - slots$open[-1], 0)
  short <- absent <= longest_holiday * slots$day
  in_year <- slots$week * days_in_year / 7
  days_a_year <- function(closed) in_year / slots$day * sum(closed) / (count + sum(absent[short]))
  # Some sources list holidays as missing values. Where they are absent rows, those are real gaps.
  closed <- short * pmax(absent - dropped, 0)
  if (days_a_year(closed) < 2) closed <- short * absent
  holidays <- days_a_year(closed)
  if (holidays > most_holidays) {
    holidays <- usual_holidays
    closed <- 0
  }
  list(years = count / (in_year - holidays * slots$day), missed = absent - closed)
}

# The `years` that events cover, and the `step` to which their dates are given.
event_span <- function(date, day) {
  n <- length(day)
  span <- day[n] - day[1]
  distinct <- unique(local_day(date))
  months <- coarse_months(distinct)
  if (!is.null(months)) {
    years <- (diff(month_of(range(distinct))) + months) / 12
    return(list(years = years, step = months * days_in_year / 12))
  }
  if (span == 0) return(list())
  step <- if (min(diff(day)[diff(day) > 0]) < 0.9) 0 else 1
  if (length(distinct) > 5 && all(diff(distinct) %% 7 == 0)) step <- 7
  list(years = (span + max(span / (n - 1), step)) / days_in_year, step = step)
}

# The months that each of the distinct days stands for, if all are the same day of a month.
coarse_months <- function(day) {
  if (any(diff(day) < 28)) return(NULL)
  of_month <- as.POSIXlt(.Date(day))$mday
  at_end <- all(as.POSIXlt(.Date(day + 1))$mday == 1)
  at_edge <- at_end || all(of_month == 1)
  if (!at_edge && (length(day) < 3 || any(of_month != of_month[1]))) return(NULL)
  if (length(day) == 1) return(if (month_of(day + at_end) %% 12 == 0) 12)
  apart <- diff(month_of(day))
  Find(function(months) all(apart %% months == 0), c(12, 6, 3, 1))
}

# Which waits are too long to be holidays, a few missing values or chance.
long_gaps <- function(series, time = observed_time(series)) {
  if (!is.null(time$missed)) {
    return(which(time$missed >= c(5, 2, 1)[findInterval(time$step %||% 0, c(0, 6, 25))]))
  }
  if (length(series$date) < 3) return(integer())
  date <- unique(series$date)
  wait <- diff(as.numeric(date))
  # The longest of n exponential waits passes log(n) + c means with a chance of exp(-c). The mean
  # is that of the neighbours on the slower side, so that a trend in the count is no gap.
  reach <- log(length(wait)) + 6
  long <- which(wait > reach * mean(wait[wait <= reach * mean(wait)]))
  nearby <- function(at) if (sum(at %in% seq_along(wait)) >= 5) mean(wait[at[at > 0]], na.rm = TRUE)
  long <- Filter(function(i) wait[i] > reach * max(nearby(i - 1:30), nearby(i + 1:30), 0), long)
  findInterval(date[long], series$date)
}

# "2 gaps, the longest from 2008-01-31 to 2008-07-01".
describe_gaps <- function(series, gaps) {
  date <- series$date %||% series$row
  longest <- gaps[which.max(as.numeric(date[gaps + 1]) - as.numeric(date[gaps]))]
  sprintf(
    "%s from %s%s to %s",
    if (length(gaps) == 1) "a gap" else paste0(count_of(length(gaps), "gap"), ", the longest"),
    if (is.null(series$date)) "row " else "", format(date[longest]), format(date[longest + 1])
  )
}

# The `position` of each value on the clock that runs and blocks are counted by, and its `unit` if
# that is not the observation. A list of events has no rows for its quiet days, so it counts days
# unless it is so dense that dates often repeat.
step_positions <- function(series) {
  time <- observed_time(series)
  position <- seq_along(series$value)
  if (is.null(time$missed) && identical(time$step, 1)) {
    wait <- diff(local_day(series$date))
    if (mean(wait == 0) < 0.1) return(list(position = cumsum(c(1, pmax(wait, 1))), unit = "days"))
  }
  if (!any(time$missed > 0)) return(list(position = position))
  list(position = position + cumsum(c(0, time$missed)), missed = time$missed)
}

describe_years <- function(years) {
  paste(format_number(years, 3), if (signif(years, 3) == 1) "year" else "years")
}

# "11 years of events: 9.91 exceedances a year".
describe_time <- function(series, count, clusters = FALSE) {
  time <- observed_time(series)
  if (is.null(time$years)) return(NULL)
  n <- length(series$value)
  per_year <- format_number(count / effective_years(series, years = time$years), 3)
  sprintf(
    "%s of %s%s: %s %s a year", describe_years(time$years),
    if (time$sampling == "events") "events" else paste(format_number(n / time$years, 3), "values"),
    if (sum(time$missed) > 0.01 * n && is.null(series[["years"]])) ", without the gaps" else "",
    per_year, if (clusters) "clusters" else "exceedances"
  )
}
