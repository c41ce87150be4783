# Events have no rows for their quiet times, so a rate that follows covariates needs cells of time.

# The name of the covariate that measures time, or NULL.
time_covariate <- function(frame) {
  timed <- tolower(names(frame)) == "year" & vapply(frame, is.numeric, NA) |
    vapply(frame, inherits, NA, c("Date", "POSIXct"))
  if (sum(timed) == 1) names(frame)[timed]
}

year_length <- function(time) {
  if (inherits(time, "POSIXct")) 86400 * days_in_year else if (is.object(time)) days_in_year else 1
}

# Cuts the time observed into cells, for each group of `frame`. Returns their covariates as `frame`,
# their `years`, and the `cell` of each loss. NULL if a covariate is neither time nor a grouping.
exposure_cells <- function(frame, series, time) {
  clock <- time_covariate(frame)
  groups <- setdiff(names(frame), clock)
  if (!all(vapply(frame[groups], is_grouping, NA))) return(NULL)
  n <- length(series$value)
  group <- if (length(groups) > 0) {
    as.integer(interaction(frame[groups], drop = TRUE))
  } else {
    rep(1L, n)
  }
  when <- if (is.null(clock)) series$date %||% numeric(n) else frame[[clock]]
  steps <- time_steps(when, time)
  step <- findInterval(as.double(when), steps$at - steps$width / 2)
  spans <- lapply(split(step, group), observed_steps, length(steps$at), time$years)
  first <- vapply(spans, min, 1L)
  sizes <- lengths(spans)
  cells <- take_rows(frame, rep(match(seq_along(spans), group), sizes))
  if (!is.null(clock)) {
    cells[[clock]] <- `attributes<-`(steps$at[unlist(spans)], attributes(unname(when)))
  }
  list(
    frame = cells, years = rep(time$years / length(steps$at), sum(sizes)),
    cell = (cumsum(sizes) - sizes - first + 1)[group] + step, grouped = length(groups) > 0
  )
}

# The middles `at` which time is cut, and their `width`: the periods to which it is given, or else
# about a week.
time_steps <- function(when, time) {
  value <- as.double(when)
  span <- diff(range(value)) / year_length(when)
  if (span == 0) return(list(at = value[1], width = 1))
  period <- if ((time$step %||% 0) > 25) time$step / days_in_year
  if (!is.object(when) && all((value - value[1]) %% 1 == 0)) period <- 1
  if (!is.null(period) && span >= period / 2 && span / period < 5000) {
    at <- seq(min(value), max(value), length.out = round(span / period) + 1)
    return(list(at = at, width = at[2] - at[1]))
  }
  count <- min(max(ceiling(52 * span), 50), 5000)
  width <- diff(range(value)) / count
  list(at = min(value) + (seq_len(count) - 0.5) * width, width = width * (1 + 1e-9))
}

# A group was observed throughout, unless its losses start too late or end too early for chance.
observed_steps <- function(step, count, years) {
  slack <- max(8 * (diff(range(step)) + 1) / length(step), count / years - 0.5)
  first <- if (min(step) - 1 > slack) min(step) else 1L
  seq(first, if (count - max(step) > slack) max(step) else count)
}
