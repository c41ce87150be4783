#' @rdname plot.tailrisk_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_gev <- function(object, which = NULL, conf = 0.95, ...) {
  object <- check_plot(object, conf, ...)
  panels <- list(
    return_level = function() return_level_panel(object, conf, ...),
    qq = function() qq_panel(object, conf, "Maximum"),
    pp = function() pp_panel(object),
    density = function() density_panel(object)
  )
  if (is_known(object)) panels <- panels[c("return_level", "density")]
  fit_panels(panels, object, which, list(return_level = ...names()))
}

return_level_panel <- function(fit, conf, ...) {
  observed <- ranked_losses(fit)
  points <- data.frame(period = (observed$size + 1) / observed$rank, estimate = observed$loss)
  period <- 1 + exp(seq(log(0.03), log(max(100, 4 * observed$size)), length.out = 50))
  curve <- cbind(period = period, plot_answers(fit, questions("VaR", 1 / period), conf, ...))
  span <- range(curve$estimate, points$estimate)
  top <- min(max(curve$upper, span[2], na.rm = TRUE), span[2] + diff(span))
  new_plot(
    curve, "Return levels", paste("Return period in", fit$unit), "Return level",
    if (!is_known(fit)) paste(format_level(conf), "band, and the observed maxima"),
    x = .data$period, y = .data$estimate
  ) +
    band_layer() +
    model_line() +
    data_points(data = points) +
    log_x() +
    ggplot2::coord_cartesian(ylim = c(span[1], top))
}

pp_panel <- function(fit) {
  observed <- ranked_losses(fit)
  points <- data.frame(observed = 1 - observed$p, fitted = 1 - model_survival(fit, observed$loss))
  new_plot(
    points, "Probabilities", "Observed share at or below", "Fitted probability",
    "Points on the diagonal fit",
    x = .data$observed, y = .data$fitted
  ) +
    model_line(data = data.frame(observed = 0:1, fitted = 0:1)) +
    data_points()
}

density_panel <- function(fit) {
  maxima <- fit$series$value
  # One outlier must not squeeze the rest into a single bar.
  reach <- model_quantile(fit, c(0.999, 0.02))
  span <- range(reach, maxima[abs(maxima - reach[1]) < 2 * diff(reach)])
  grid <- seq(span[1], span[2], length.out = 400)
  curve <- data.frame(loss = grid, density = do.call(dgev, c(list(grid), coef(fit))))
  bins <- min(max(ceiling(2 * sqrt(length(maxima))), 8), 60)
  borders <- seq(span[1], span[2], length.out = bins + 1)
  width <- diff(span) / bins
  counts <- tabulate(findInterval(maxima, borders, rightmost.closed = TRUE), bins)
  bars <- data.frame(loss = borders[-1] - width / 2, density = counts / (length(maxima) * width))
  histogram <- ggplot2::geom_col(
    data = bars, position = "identity", width = 0.95 * width, fill = "grey80"
  )
  new_plot(
    curve, "Density", "Maximum", "Density", if (!is_known(fit)) "Observed (bars) and fitted (line)",
    x = .data$loss, y = .data$density
  ) +
    (if (!is_known(fit)) histogram) +
    model_line() +
    # In whole currency units the heights are tiny, and say nothing.
    if (max(curve$density) < 1e-4) scale_y_continuous(labels = NULL)
}
