# Parts of the plots that follow an estimate across thresholds.

# Some rows of a long table, without copying the rest.
plot_rows <- function(table, rows) list2DF(lapply(table, `[`, rows))

# A vertical range for a path that flares at one end. It is set by the typical estimate and the
# typical width of the band, so the wildest run off the panel.
steady_range <- function(path) {
  path <- path[is.finite(path$estimate), ]
  if (nrow(path) == 0) return(NULL)
  body <- stats::quantile(path$estimate, c(0.2, 0.8), names = FALSE)
  widths <- c(
    stats::median(path$estimate - path$lower, na.rm = TRUE),
    stats::median(path$upper - path$estimate, na.rm = TRUE)
  )
  margin <- 2 * min(widths[is.finite(widths)], 2 * max(abs(body))) + diff(body)
  seen <- range(path[c("estimate", "lower", "upper")], na.rm = TRUE)
  c(max(seen[1], body[1] - margin), min(seen[2], body[2] + margin))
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
    name = counted, breaks = threshold[marked], labels = format_count(k[marked]),
    guide = spaced_axis()
  )
  if (wide) log_x(sec.axis = counts) else scale_x_continuous(sec.axis = counts)
}
