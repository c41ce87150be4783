#' @export
plot.tailrisk_threshold <- function(x, ...) draw_plot(x, ...)

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_threshold <- function(object, ...) {
  check_no_dots(...)
  if (object$method == "stable") return(plot_stable_choice(object))
  labels <- c(
    discrepancy = "Discrepancy", p_value = "p-value", forward_stop = "ForwardStop mean",
    rate = "Observed", normal = "Normal law"
  )
  candidates <- object$candidates
  columns <- intersect(names(labels), names(candidates))
  curves <- data.frame(
    threshold = candidates$threshold, value = unlist(candidates[columns], use.names = FALSE),
    curve = factor(rep(columns, each = nrow(candidates)), columns, labels[columns])
  )
  searched <- object$method %in% c("eqd", "gof")
  curves <- curves[is.finite(curves$value) & (searched | curves$value > 0.1 / object$n), ]
  setting <- object$rule$probability
  new_plot(
    curves, paste("Threshold", plot_number(object$threshold)), "Threshold",
    switch(object$method,
      eqd = "Expected quantile discrepancy",
      gof = "Anderson-Darling test",
      "Chance of a larger loss"
    ),
    paste0("Chosen as ", describe_selection(object)),
    x = .data$threshold, y = .data$value, colour = .data$curve
  ) +
    (if (nrow(candidates) > 1) ggplot2::geom_line(show.legend = length(columns) > 1)) +
    (if (searched) ggplot2::geom_point(show.legend = FALSE)) +
    mark_line(object$threshold, switch(object$method, eqd = NULL, gof = setting, 1 - setting)) +
    colour_scale() +
    threshold_axis(candidates$threshold, candidates$k) +
    if (object$method != "gof") log_y()
}

# The horizontal line is the chosen shape, which stays within the band to the right of the choice.
plot_stable_choice <- function(choice) {
  shown <- choice$candidates[!is.na(choice$candidates$shape), ]
  new_plot(
    shown, paste("Threshold", plot_number(choice$threshold)), "Threshold",
    sprintf("Shape, with its %s band", format_level(1 - choice$rule$probability)),
    paste0("Chosen as ", describe_selection(choice)),
    x = .data$threshold, y = .data$shape
  ) +
    (if (nrow(shown) > 1) list(band_layer(), model_line())) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
      colour = plot_colours[["model"]], alpha = 0.3
    ) +
    data_points() +
    mark_line(choice$threshold, shown$shape[shown$threshold == choice$threshold]) +
    threshold_axis(shown$threshold, shown$k)
}
