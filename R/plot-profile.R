#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_profile <- function(object, ...) {
  check_no_dots(...)
  limits <- attr(object, "limits")
  conf <- attr(object, "conf")
  label <- sub("^the (.)", "\\U\\1", attr(object, "label"), perl = TRUE)
  # On an unbounded side the curve runs on for hundreds of powers of ten.
  best <- object$value[which.max(object$loglik)]
  if (best > 0) object <- object[object$value <= max(1e8 * best, 10 * limits[is.finite(limits)]), ]
  wide <- min(object$value) > 0 && max(object$value) > 8 * min(object$value)
  marked <- limits[is.finite(limits) & (limits > 0 | !wide)]
  new_plot(
    object, "Profile likelihood", label, "Relative log-likelihood",
    sprintf(
      "%s interval: %s to %s", format_level(conf), plot_number(limits[1]),
      plot_number(limits[2])
    ),
    x = .data$value, y = .data$loglik
  ) +
    mark_line(yintercept = -stats::qchisq(conf, 1) / 2) +
    ggplot2::geom_vline(xintercept = marked, colour = plot_colours[["faint"]]) +
    model_line() +
    if (wide) log_x()
}
