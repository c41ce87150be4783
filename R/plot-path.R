# Parts of the plots that follow an estimate across thresholds.

# Some rows of a long table, without copying the rest.
plot_rows <- function(table, rows) list2DF(lapply(table, `[`, rows))

# A vertical range for a path whose band flares at one end: the estimates and most of the band.
steady_range <- function(path) {
  finite <- function(x) x[is.finite(x)]
  estimate <- finite(path$estimate)
  if (length(estimate) == 0) return(NULL)
  body <- stats::quantile(estimate, c(0.02, 0.98))
  span <- range(
    body, stats::quantile(finite(path$lower), 0.1), stats::quantile(finite(path$upper), 0.9),
    na.rm = TRUE
  )
  range(span, pmin(pmax(estimate, span[1] - diff(span) / 2), span[2] + diff(span) / 2))
}

# Thresholds below, logarithmic if they are positive and far apart; their counts above.
threshold_axis <- function(threshold, k, counted = "Exceedances") {
  # ggplot2 needs a thousand distinct numbers between the ends to draw a second axis.
  if (diff(range(threshold)) <= 1e-10 * max(abs(threshold)) + 1e-300) return(NULL)
  wide <- min(threshold) > 0 && max(threshold) > 4 * min(threshold)
  position <- if (wide) log(threshold) else threshold
  even <- seq(min(position), max(position), length.out = 7)
  marked <- unique(vapply(even, function(at) which.min(abs(position - at)), 1L))
  counts <- ggplot2::dup_axis(
    name = counted, breaks = threshold[marked], labels = format_count(k[marked])
  )
  if (wide) log_x(sec.axis = counts) else ggplot2::scale_x_continuous(sec.axis = counts)
}
