# Plots of millions of points draw only those that can be told apart.

most_points <- 3000

# Positions from 1 to n: every one near both ends, where the extremes are, and a spread between.
thin_positions <- function(n) {
  if (n <= most_points) return(seq_len(n))
  geometric <- exp(seq(0, log(n), length.out = most_points / 3))
  even <- seq(1, n, length.out = most_points / 3)
  sort(unique(round(c(geometric, even, n + 1 - geometric))))
}

# Positions that keep the outline of a long series: the least and greatest value of each stretch.
outline_positions <- function(value) {
  n <- length(value)
  if (n <= 8 * most_points) return(seq_len(n))
  borders <- round(seq(0, n, length.out = most_points + 1))
  unique(unlist(lapply(seq_len(most_points), function(i) {
    stretch <- value[(borders[i] + 1):borders[i + 1]]
    borders[i] + sort(c(which.min(stretch), which.max(stretch)))
  })))
}

# A series as `time` and `value` for plotting, at the given positions.
series_frame <- function(series, positions = outline_positions(series$value)) {
  data.frame(time = series$date[positions] %||% positions, value = series$value[positions])
}

time_label <- function(series) if (is.null(series$date)) "Observation" else "Date"
