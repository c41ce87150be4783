# Plots of the measures of dependence that need no model.

measure_labels <- c(chi = "Chi", chibar = "Chi-bar")

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_dependence <- function(object, ...) {
  check_no_dots(...)
  if (nrow(object) == 0) stop_tailrisk("empty", "The table has no rows to plot.")
  if (is_dependence_matrix(object)) return(dependence_tiles(object))
  rows <- dependence_pairs(object)
  names <- attr(object, "series")
  subtitle <- sprintf("%s pointwise bands; 0 is independence", format_level(attr(object, "conf")))
  if (length(names) == 2) {
    rows$measure <- measure_labels[rows$measure]
    curves <- dependence_curves(rows, attr(object, "title"), subtitle)
    return(curves + ggplot2::facet_wrap("measure"))
  }
  if (length(names) > 8) {
    stop_tailrisk(
      "no_plot", sprintf("The curves of %s series do not fit in one plot.", length(names)),
      "Give one `prob` for a matrix, or at most 8 series."
    )
  }
  subtitle <- paste("Chi above the diagonal, chi-bar under it.", subtitle)
  curves <- dependence_curves(matrix_cells(rows, names), attr(object, "title"), subtitle) +
    ggplot2::facet_grid(row ~ column, drop = FALSE)
  needs_room(curves, 1 + 1.3 * length(names), 1.2 + 0.8 * length(names))
}

# Places chi above the diagonal and chibar under it.
matrix_cells <- function(rows, names) {
  above <- rows$measure == "chi"
  rows$row <- factor(ifelse(above, rows$first, rows$second), names)
  rows$column <- factor(ifelse(above, rows$second, rows$first), names)
  rows
}

dependence_curves <- function(rows, title, subtitle, vertical = "Dependence") {
  marks <- if (length(unique(rows$prob)) > 1) {
    list(band_layer(), model_line())
  } else {
    ggplot2::geom_pointrange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
      colour = plot_colours[["model"]]
    )
  }
  new_plot(
    rows, title, "Level", vertical, subtitle,
    x = -log10(1 - .data$prob), y = .data$estimate
  ) +
    ggplot2::geom_hline(yintercept = 0, colour = plot_colours[["faint"]]) +
    marks +
    level_axis(rows$prob) +
    ggplot2::coord_cartesian(ylim = c(min(0, rows$estimate), 1))
}

# An axis of -log10(1 - level), on which the tail has room, labelled with levels.
level_axis <- function(prob) {
  round <- c(0.5, 1 - 10^-(1:9))
  breaks <- round[round >= min(prob) & round <= max(prob)]
  if (length(breaks) < 2) breaks <- unique(range(prob))
  scale_x_continuous(breaks = -log10(1 - breaks), labels = format_level(breaks))
}

dependence_tiles <- function(object) {
  matrices <- lapply(names(measure_labels), function(measure) as.matrix(object, measure))
  matrix_plot(
    stats::setNames(matrices, measure_labels),
    paste(attr(object, "title"), "at", format_level(object$prob[1])),
    "0 is independence and 1 perfect dependence. Like series stand together."
  )
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_pickands <- function(object, ...) {
  check_no_dots(...)
  pickands_plot(object, attr(object, "title"), "1 is independence, and the V perfect dependence")
}

pickands_plot <- function(estimate, title, subtitle) {
  bounds <- data.frame(t = c(0, 0.5, 1), estimate = c(1, 0.5, 1))
  new_plot(
    estimate, title, "Weight of the second series, t", "A(t)", subtitle,
    x = .data$t, y = .data$estimate
  ) +
    ggplot2::geom_polygon(data = bounds, fill = NA, colour = plot_colours[["faint"]]) +
    data_points()
}
