# The look of every plot, and the two ways to get one. ggplot2 is loaded at first use.

# From the palette of Okabe and Ito, which colour-blind readers can tell apart.
plot_colours <- c(
  model = "#0072B2", mark = "#D55E00", third = "#009E73", fourth = "#E69F00", fifth = "#CC79A7",
  sixth = "#56B4E9", data = "#333333", faint = "#999999", ninth = "#B8A000"
)

# A ggplot of `data` with our theme. `...` goes to ggplot2::aes(). Spaces are in lines of text, so
# that they shrink with it.
new_plot <- function(data, title, horizontal, vertical, subtitle = NULL, ...) {
  gap <- function(...) ggplot2::margin(..., unit = "lines")
  plot <- ggplot2::ggplot(as.data.frame(data), ggplot2::aes(...)) +
    ggplot2::labs(title = title, subtitle = subtitle, x = horizontal, y = vertical) +
    ggplot2::theme_minimal(base_size = 11) +
    ggplot2::theme(
      plot.title = ggplot2::element_text(face = "bold", size = 12, margin = gap(b = 0.25)),
      plot.subtitle = ggplot2::element_text(colour = "grey30", size = 9.5, margin = gap(b = 0.4)),
      plot.title.position = "plot",
      plot.background = ggplot2::element_rect(fill = "white", colour = NA),
      plot.margin = gap(0.35, 0.9, 0.35, 0.35),
      axis.title = ggplot2::element_text(size = 10),
      strip.text = ggplot2::element_text(margin = gap(0.2, 0.2, 0.2, 0.2)),
      panel.grid.minor = ggplot2::element_blank(),
      panel.spacing.x = grid::unit(1.1, "lines"),
      panel.spacing.y = grid::unit(0.4, "lines"),
      legend.position = "bottom",
      legend.title = ggplot2::element_blank(),
      legend.margin = gap(),
      legend.box.spacing = grid::unit(0.2, "lines")
    )
  needs_room(plot)
}

# The band between the columns `lower` and `upper`. An infinite limit runs to the panel's edge.
band_layer <- function(data = NULL, ...) {
  # ggplot2 cannot draw a ribbon whose limits are all missing.
  unless_missing <- function(rows) {
    if (all(is.na(rows$lower) | is.na(rows$upper))) rows[0, ] else rows
  }
  ggplot2::geom_ribbon(
    ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
    if (is.null(data)) unless_missing else unless_missing(data),
    fill = plot_colours[["model"]], alpha = 0.18, colour = NA, na.rm = TRUE, ...
  )
}

model_line <- function(...) {
  ggplot2::geom_line(..., colour = plot_colours[["model"]], linewidth = 0.7, na.rm = TRUE)
}

data_points <- function(..., size = 1.1) {
  ggplot2::geom_point(..., colour = plot_colours[["data"]], size = size, alpha = 0.7, na.rm = TRUE)
}

# A dashed line at `xintercept` or `yintercept`, such as the threshold.
mark_line <- function(xintercept = NULL, yintercept = NULL) {
  style <- list(colour = plot_colours[["mark"]], linetype = "dashed")
  list(
    if (!is.null(xintercept)) do.call(ggplot2::geom_vline, c(list(xintercept = xintercept), style)),
    if (!is.null(yintercept)) do.call(ggplot2::geom_hline, c(list(yintercept = yintercept), style))
  )
}

# Colours for the levels of a variable.
colour_scale <- function(aesthetics = "colour") {
  ggplot2::scale_colour_manual(values = unname(plot_colours), aesthetics = aesthetics)
}

#' Get a plot as an object
#'
#' `plot()` draws a fit or a result. `autoplot()` returns the same plot as a ggplot2 object that
#' can be changed or saved. It hands on to [ggplot2::autoplot()], so that ggplot2 is loaded only
#' when a plot is wanted; it does not matter which of the two masks the other.
#'
#' On a page too small for it, a plot is drawn with smaller text and marks, so that nothing
#' overlaps. Axes write large amounts as 250k, 1.5M or 2bn.
#'
#' @param object A fit or a result.
#' @param ... The arguments of its `plot()` method.
#' @return A ggplot2 object; for several panels, a patchwork of them.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' autoplot(fit, which = "qq") + ggplot2::labs(title = "Danish fire losses")
#' @export
autoplot <- function(object, ...) ggplot2::autoplot(object, ...)

draw_plot <- function(x, ...) {
  plot <- ggplot2::autoplot(x, ...)
  print(plot)
  invisible(plot)
}

#' @export
plot.tailrisk_table <- function(x, ...) draw_plot(x, ...)

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_table <- function(object, ...) {
  stop_tailrisk("no_plot", "This table has no plot.", "Plot the fit that it came from.")
}
