# Trends in the size and the number of losses.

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
  if (is_incomplete(series) || !is.null(series$periods)) score <- record_scores(series, kept)
  p <- trend_p_value(score, when)
  if (p >= screening_size) return(no_finding("The size of the losses has no clear trend."))
  if (is_truncated(series)) value <- value[value >= stats::quantile(entries(series, kept), 0.99)]
  third <- seq_len(max(length(value) %/% 3, 1))
  finding(
    sprintf(
      "The 0.9 quantile goes from %s in the first third to %s in the last (p-value %s).",
      format_number(core_quantile(value[third], 0.9), 3),
      format_number(core_quantile(rev(value)[third], 0.9), 3), format_p(p)
    ),
    "Use `fit_gpd()` with `scale = ~ year`, or give `as_claims()` an index that explains it."
  )
}

# Scores with the mean 0 for these rows, whatever their group, limit and reporting level.
record_scores <- function(series, rows) {
  marks <- marks_at(claim_marks(series, steady = FALSE), rows)
  score <- numeric(length(rows))
  for (own in split(seq_along(rows), claim_groups(series)[rows])) {
    score[own] <- -core_martingale_residuals(series$value[rows[own]], marks_at(marks, own))
  }
  score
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
  above <- if (events) -Inf else core_quantile(series$value, 0.9)
  counts <- yearly_counts(series, NULL, above, if (time$years >= 6) 1 else time$years / 12)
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
