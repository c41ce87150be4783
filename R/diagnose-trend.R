# Trends in the size and the number of losses, and counts that are too uneven for the Poisson law.

screen_size_trend <- function(series) {
  n <- length(series$value)
  if (n < 20) return(not_checked("the series is too short"))
  if (!in_time_order(series)) return(not_checked("the losses are sorted"))
  kept <- seq(1, n, by = ceiling(n / 1e5))
  value <- series$value[kept]
  when <- as.numeric(series$date[kept] %||% kept)
  # The exponential scores of the ranks. Among gains and losses, the lower half is no loss.
  score <- -log1p(-rank(value) / (length(value) + 1))
  if (min(value) < 0) score <- pmax(score, log(2))
  p <- trend_p_value(score, when)
  if (p >= screening_size) return(no_finding("The size of the losses has no clear trend."))
  third <- seq_len(length(value) %/% 3)
  finding(
    sprintf(
      "The 0.9 quantile goes from %s in the first third to %s in the last (p-value %s).",
      format_number(core_quantile(value[third], 0.9), 3),
      format_number(core_quantile(rev(value)[third], 0.9), 3), format_p(p)
    ),
    "Use `fit_gpd()` with `scale = ~ year`, or bring the losses to today's prices."
  )
}

# The slope of `score` in time, judged by the scatter of the means of up to 16 stretches.
trend_p_value <- function(score, when) {
  ends <- when[ceiling(seq_len(15) * length(when) / 16)]
  stretch <- findInterval(when, unique(ends), left.open = TRUE)
  if (length(unique(stretch)) < 6) stretch <- seq_along(when)
  sums <- rowsum(cbind(1, when - when[1], score), stretch)
  slope_p_value(sums[, 3] / sums[, 1], sums[, 2] / sums[, 1], sums[, 1])
}

# The t test of a weighted straight line. The variance of unit weight is at least `least`.
slope_p_value <- function(y, x, weight, least = 0) {
  centred <- function(z) z - sum(weight * z) / sum(weight)
  x <- centred(x)
  y <- centred(y)
  spread <- sum(weight * x^2)
  explained <- sum(weight * x * y)^2 / spread
  df <- length(y) - 2
  if (df < 1 || !isTRUE(explained > 1e-20)) return(1)
  variance <- max((sum(weight * y^2) - explained) / df, least)
  stats::pf(explained / variance, 1, df, lower.tail = FALSE)
}

screen_count_trend <- function(series, time) {
  if (is.null(series$date)) return(not_checked("there are no dates"))
  if (length(series$value) < 20 || is.null(time$years)) {
    return(not_checked("the series is too short"))
  }
  events <- time$sampling == "events"
  counted <- events | series$value > core_quantile(series$value, 0.9)
  counts <- period_counts(series, time, counted, if (time$years >= 6) 1 else time$years / 12)
  p <- count_trend_p_value(counts)
  what <- if (events) "losses" else "losses in the largest tenth"
  if (p >= screening_size) return(no_finding(sprintf("The number of %s has no clear trend.", what)))
  finding(
    sprintf(
      "The number of %s goes %s (p-value %s).", what, describe_count_change(counts), format_p(p)
    ),
    "Use `fit_gpd()` with `frequency = ~ year`, or give the coming year's number as `per_year`."
  )
}

describe_count_change <- function(counts) {
  third <- seq_len(max(nrow(counts) %/% 3, 1))
  rate <- function(rows) format_number(sum(counts$count[rows]) / sum(counts$years[rows]), 3)
  sprintf("from %s a year at first to %s at the end", rate(third), rate(nrow(counts) + 1 - third))
}

# For each of the cut_periods(), the `count` of the losses that are `counted`, the `years` observed
# in it and its `centre`.
period_counts <- function(series, time, counted = TRUE, size = 1) {
  cut <- cut_periods(series, time, size)
  periods <- max(cut$period)
  observed <- if (time$sampling == "events") {
    diff(pmin(cut$size * 0:periods, cut$span))
  } else {
    tabulate(cut$period, periods) / length(cut$period) * time$years
  }
  kept <- observed > 0
  list2DF(list(
    count = tabulate(cut$period[counted], periods)[kept], years = observed[kept],
    centre = cut$size * which(kept)
  ))
}

# Cuts the time observed into periods of about `size` years: calendar years, if it covers whole
# ones. Returns the `period` of each loss, their `size` and the whole `span`.
cut_periods <- function(series, time, size = 1) {
  year <- decimal_year(series$date)
  step <- (time$step %||% 0) / days_in_year
  # Periods must hold whole months or years, if the dates give no more.
  coarse <- step > 0.07
  if (coarse) {
    year <- (month_of(local_day(series$date)) + 0.5) / 12
    size <- step * max(round(size / step), 1)
  }
  calendar <- floor(year) - floor(year[1]) + 1
  year <- year - year[1]
  span <- year[length(year)] + if (coarse) step else max(step, year[length(year)] / length(year))
  whole <- calendar[length(year)]
  if (size == 1 && whole - span < 0.5) return(list(period = calendar, size = 1, span = whole))
  if (!coarse) size <- span / max(round(span / size), 1)
  list(period = floor(year / size + 1e-6) + 1, size = size, span = span)
}

count_trend_p_value <- function(counts) {
  rate <- counts$count / counts$years
  slope_p_value(rate, counts$centre, counts$years, sum(counts$count) / sum(counts$years))
}

# Pearson's test of Poisson counts, with their `ratio` of variance to mean.
count_dispersion <- function(counts) {
  expected <- counts$years * sum(counts$count) / sum(counts$years)
  df <- nrow(counts) - 1
  statistic <- sum((counts$count - expected)^2 / expected)
  list(ratio = statistic / df, p = stats::pchisq(statistic, df, lower.tail = FALSE))
}
