# Fills the table of cells from the dates, where no table of periods is given.

# The decimal year `at` which each claim stands, and the `step` in years to which that is given: 0
# for a day or less. NULL if nothing dates the claims. `time` is from observed_time().
claim_times <- function(series, time, date = series$date) {
  if (is.null(date)) {
    when <- series[["when"]]
    if (is.null(when)) return(NULL)
    whole <- all(when == round(when))
    return(list(at = when + whole / 2, step = as.double(whole)))
  }
  months <- round((time$step %||% 0) / days_in_year * 12 - 0.3)
  if (months < 1) return(list(at = decimal_year(date) + 0.5 / days_in_year, step = 0))
  months <- Find(function(whole) months >= whole, c(12, 6, 3, 1))
  day <- local_day(date)
  distinct <- unique(day)
  at <- (month_of(distinct) %/% months + 0.5) * months / 12
  list(at = at[match(day, distinct)], step = months / 12)
}

# The `cells` for each slot of time and each group, and the `cell` of each claim.
time_grid <- function(series, time, times, roles, size, calendar) {
  groups <- max(roles$group)
  kept <- kept_share(series)
  if (is.null(times)) {
    cells <- list(period = 0, year = 0, at = 0, years = time$years, exposure = 1, reported = kept)
    cells <- c(lapply(cells, rep, groups), list(group = 1:groups))
    return(list(cell = rep_len(roles$group, length(series$value)), cells = cells))
  }
  lost <- if (!is.null(series$lost$date)) claim_times(series, time, series$lost$date)$at
  watch <- watched_span(series, c(times$at, lost), times$step, time$years)
  slots <- time_slots(watch, times$step, length(roles$finely) > 0, size, calendar)
  count <- length(slots$at)
  slot <- findInterval(times$at, slots$breaks, all.inside = TRUE)
  cell <- (roles$group - 1L) * count + slot
  years <- if (time$sampling == "events") {
    slot_years(watch, slots, times, roles$group)
  } else {
    tabulate(cell, count * groups) / length(cell) * time$years
  }
  if (!is.null(lost)) {
    year <- match(slots$year, slots$year)
    seen <- tabulate(year[slot], count)
    unseen <- tabulate(year[findInterval(lost, slots$breaks, all.inside = TRUE)], count)
    share <- ifelse(unseen > 0, seen / (seen + unseen), 1)[year]
    # A steady rate is that of all the claims, kept or not.
    steady <- length(c(roles$yearly, roles$finely)) == 0
    kept <- share * if (steady) kept * sum(years) / sum(share * years) else 1
  }
  cells <- c(slots[c("period", "year", "at")], list(exposure = 1, reported = kept))
  list(cell = cell, cells = c(
    lapply(cells, rep_len, count * groups), list(group = rep(1:groups, each = count), years = years)
  ))
}

# The `ends` of the time observed, and `until`, a function that gives the years observed up to a
# time.
watched_span <- function(series, at, step, years) {
  half <- max(step, 1 / days_in_year) / 2
  ends <- range(at) + c(-half, half)
  gaps <- if (!is.null(series[["years"]])) unobserved_gaps(series, at, half, diff(ends) - years)
  # An end lies at the turn of the year if chance explains the wait until then.
  wait <- if (step == 0) diff(ends) / length(at) else 0
  turns <- c(floor(ends[1] + 1e-3), ceiling(ends[2] - 1e-3))
  ends <- ifelse(abs(turns - ends) < 6 * wait + 1e-3, turns, ends + c(-wait, wait) / 2)
  knots <- c(ends[1], gaps, ends[2])
  passed <- cumsum(c(0, diff(knots) * rep_len(1:0, length(knots) - 1)))
  list(ends = ends, until = stats::approxfun(
    knots, passed * years / passed[length(passed)], rule = 2, ties = "ordered"
  ))
}

# The starts and ends, in turn, of up to `lacking` years that were not observed. They lie in the
# longest of the waits that are too long for chance or hold a whole calendar year.
unobserved_gaps <- function(series, at, half, lacking) {
  if (lacking < 0.02) return(NULL)
  distinct <- sort(unique(at))
  opens <- distinct[-length(distinct)]
  long <- which(diff(floor(distinct)) > 1 | opens %in% at[long_gaps(series, list())])
  wait <- diff(distinct)[long] - 2 * half
  longest <- order(-wait)
  taken <- pmin(wait, pmax(lacking - (cumsum(wait[longest])[order(longest)] - wait), 0))
  middle <- opens[long] + half + wait / 2
  c(rbind(middle - taken / 2, middle + taken / 2))
}

# Cuts the time into slots: periods of about `size` years, or weeks if they must be `fine`. Years
# are those of the calendar, unless that is not asked for and the record covers whole years from
# another day.
time_slots <- function(watch, step, fine, size, calendar) {
  ends <- watch$ends
  span <- diff(ends)
  width <- if (fine) 1 / min(max(52, ceiling(50 / span)), 365) else 1 / round(1 / size)
  if (step > 0) width <- step * max(round(width / step), 1)
  if (span / width > 5000) width <- if (span > 5000) ceiling(span / 5000) else 1 / (5000 %/% span)
  whole_years <- all(span > 0.9, abs(span - round(span)) < 0.05)
  breaks <- if (all(whole_years, !calendar, size == 1, abs(ends[1] - round(ends[1])) > 0.1)) {
    seq(ends[1], ends[2], length.out = round(span / width) + 1)
  } else {
    width * seq(floor(ends[1] / width + 1e-9), ceiling(ends[2] / width - 1e-9))
  }
  from <- breaks[-length(breaks)]
  year <- floor(from + 1e-9)
  list(
    breaks = breaks, at = (from + breaks[-1]) / 2, year = year, period = if (fine) year else from
  )
}

# The years for which each group was observed in each slot.
slot_years <- function(watch, slots, times, group) {
  spans <- if (max(group) == 1) {
    list(watch$ends)
  } else {
    lapply(split(times$at, group), group_span, watch$ends, times$step)
  }
  unlist(lapply(spans, function(span) {
    diff(watch$until(pmin(pmax(slots$breaks, span[1]), span[2])))
  }), use.names = FALSE)
}

# A group was observed throughout, unless its claims start too late or end too early for chance or
# for a season.
group_span <- function(at, ends, step) {
  own <- range(at) + c(-1, 1) * max(step, 1 / days_in_year) / 2
  wait <- diff(own) / length(at)
  season <- min(1.5 * (max(diff(sort(at)), step) - step), 1)
  late <- length(at) > 2 & abs(own - ends) > max(8 * wait, season) + 1e-9
  ifelse(late, own + c(-1, 1) * wait * (step == 0), ends)
}
