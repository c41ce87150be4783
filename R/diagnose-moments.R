#' Graphical checks for finite moments
#'
#' Two statistics that are computed from the first \eqn{n} losses, for each \eqn{n}. They converge
#' as \eqn{n} grows only if the corresponding moment of the losses is finite.
#'
#' `cumulative_volatility()` is the standard deviation of the first \eqn{n} losses. If the variance
#' is infinite, it keeps jumping upwards and never settles.
#'
#' `max_sum_ratio()` is the ratio of the maximum to the sum, \eqn{\max |X_i|^p / \sum |X_i|^p}, over
#' the first \eqn{n} losses. For independent losses it tends to 0 if and only if the moment of order
#' \eqn{p} is finite.
#'
#' @inheritParams fit_gpd
#' @param power The orders \eqn{p} of the moments to check: up to 9 positive numbers, by default 1
#'   to 4.
#' @return A data frame with the columns `n` and, if `x` has dates, `date`.
#'   `cumulative_volatility()` adds `volatility`, and `max_sum_ratio()` adds `power` and `ratio`.
#'   Both have a `plot()` method.
#' @examples
#' # Do the Danish fire claims have a finite variance? The standard deviation jumps with each
#' # very large claim.
#' plot(cumulative_volatility(danish_fire))
#'
#' # The ratio approaches 0 for the mean (power 1), but not for the higher moments.
#' plot(max_sum_ratio(danish_fire))
#' @export
cumulative_volatility <- function(x, na.rm = FALSE) {
  series <- complete_series(x, na.rm, "This path", least = 2)
  value <- series$value - series$value[1]
  unit <- max(abs(value))
  value <- value / unit
  n <- seq_along(value)[-1]
  # Welford's update, which adds only positive terms.
  squares <- cumsum((value[n] - cumsum(value)[n - 1] / (n - 1))^2 * (n - 1) / n)
  new_table(
    c(path_position(series, n), list(volatility = unit * sqrt(squares / (n - 1)))),
    "tailrisk_volatility_path", "Standard deviation of the first n losses"
  )
}

#' @rdname cumulative_volatility
#' @export
max_sum_ratio <- function(x, power = 1:4, na.rm = FALSE) {
  power <- unique(check_numbers(power, 0, 100))
  if (length(power) > 9) stop_argument("power", "at most 9 orders", power)
  series <- complete_series(x, na.rm, "This path", least = 2)
  size <- abs(series$value) / max(abs(series$value))
  ratio <- unlist(lapply(power, function(order) cummax(size^order) / cumsum(size^order)))
  ratio[is.nan(ratio)] <- NA
  new_table(
    c(
      path_position(series, rep(seq_along(size), length(power))),
      list(power = rep(power, each = length(size)), ratio = ratio)
    ),
    "tailrisk_max_sum", "Share of the largest term in the sum of the first n powers"
  )
}

path_position <- function(series, n) {
  c(list(n = n), if (!is.null(series$date)) list(date = series$date[n]))
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_volatility_path <- function(object, ...) {
  check_no_dots(...)
  shown <- plot_rows(object, outline_positions(object$volatility))
  new_plot(
    shown, "Cumulative volatility", time_label(shown), "Standard deviation so far",
    "A path that keeps jumping upwards points to an infinite variance",
    x = .data[[if (is.null(shown$date)) "n" else "date"]], y = .data$volatility
  ) +
    model_line()
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_max_sum <- function(object, ...) {
  check_no_dots(...)
  rows <- unlist(lapply(unique(object$power), function(order) {
    own <- which(object$power == order & !is.na(object$ratio))
    own[outline_positions(object$ratio[own])]
  }))
  shown <- plot_rows(object, rows)
  powers <- unique(shown$power)
  shown$order <- factor(shown$power, powers, paste("Order", format_number(powers, 15)))
  new_plot(
    shown, "Maximum-to-sum ratio", "Number of losses", "Largest term over the sum",
    "The ratio falls to 0 for the moments that are finite",
    x = .data$n, y = .data$ratio
  ) +
    model_line() +
    ggplot2::facet_wrap("order") +
    ggplot2::coord_cartesian(ylim = c(0, 1))
}
