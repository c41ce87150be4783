# The panel of tail probabilities against losses.

tail_panel <- function(fit, level, conf, ..., observed = ranked_losses(fit)) {
  # A model of all losses is shown from its upper quartile on.
  top <- fit$rate %||% 0.25
  level <- check_level(level %||% marked_level(top), "level")
  marks <- tail_marks(fit, level, conf, ...)
  points <- data.frame(loss = observed$loss, estimate = observed$p * modelled_share(fit))
  points <- points[points$estimate <= top, ]

  bottom <- min(points$estimate, top / 100, (1 - level) / 3) / 2
  ends <- model_quantile(fit, c(min(top, 1 - 1e-9), bottom))
  span <- range(ends, points$loss, marks$estimate[is.finite(marks$estimate)])
  span[1] <- max(span[1], fit$threshold)
  logarithmic <- span[1] > 0
  grid <- if (logarithmic) {
    pmax(exp(seq(log(span[1]), log(span[2]), length.out = 60)), span[1])
  } else {
    seq(span[1], span[2], length.out = 60)
  }
  curve <- cbind(loss = grid, plot_answers(fit, questions("probability", grid), conf, ...))
  curve[-1] <- lapply(curve[-1], pmax, bottom / 100)
  marks[c("lower", "upper")] <- lapply(marks[c("lower", "upper")], function(limit) {
    pmin(pmax(limit, span[1]), span[2] + diff(span))
  })

  new_plot(
    curve, "Tail of the losses", "Loss", "Chance of a larger loss",
    paste0(
      "VaR and ES at ", format_level(level),
      if (!is_known(fit)) paste0("; ", format_level(conf), " band and intervals")
    ),
    x = .data$loss, y = .data$estimate
  ) +
    band_layer() +
    data_points(data = points) +
    model_line() +
    tail_mark_layers(marks) +
    log_y() +
    (if (logarithmic) log_x()) +
    ggplot2::coord_cartesian(xlim = span, ylim = c(bottom, top))
}

marked_level <- function(rate) max(0.99, 1 - 10^floor(log10(rate / 2)))

# VaR and ES, each at the probability `p` at which it meets the fitted curve.
tail_marks <- function(fit, level, conf, ...) {
  p <- check_covered_levels(modelled_share(fit), level)
  marks <- plot_answers(fit, questions(c("VaR", "ES"), c(p, p)), conf, ...)
  marks$measure <- c("VaR", "ES")
  marks <- marks[is.finite(marks$estimate), ]
  marks$p <- model_survival(fit, marks$estimate)
  marks[marks$p > 0, ]
}

tail_mark_layers <- function(marks) {
  layer <- function(geom, mapping, ...) {
    geom(mapping, marks, colour = plot_colours[["mark"]], inherit.aes = FALSE, na.rm = TRUE, ...)
  }
  at_estimate <- ggplot2::aes(.data$estimate, .data$p, label = .data$measure)
  list(
    layer(
      ggplot2::geom_linerange, ggplot2::aes(y = .data$p, xmin = .data$lower, xmax = .data$upper),
      linewidth = 0.8
    ),
    layer(ggplot2::geom_point, at_estimate[c("x", "y")], size = 2.5, shape = 18),
    layer(ggplot2::geom_text, at_estimate, hjust = -0.3, vjust = -0.7, size = 3.4)
  )
}
