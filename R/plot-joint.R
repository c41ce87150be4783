#' Diagnostic plots of a joint tail model
#'
#' Shows how well a fit from [fit_joint_tail()] describes one pair of series. The panels are:
#' * `"contours"`: a scatter plot of the losses, with contours of the fitted probability that both
#'   series exceed the amounts on the axes. From any point on the contour "1 in 1,000", one
#'   observation in 1000 should lie both above and to the right.
#' * `"pickands"`: the fitted Pickands dependence function, against the nonparametric estimate of
#'   [pickands_estimate()].
#' * `"chi"`: the empirical tail dependence \eqn{\chi(u)} of [tail_dependence()] with its
#'   confidence band, against the fitted constant \eqn{\chi}.
#' * `"qq"`: a Q-Q plot of the residuals of both margins against the standard exponential
#'   distribution.
#'
#' @param x,object A fit from [fit_joint_tail()].
#' @param which The panels to draw, by name or position. The default is all four.
#' @param pair The names or positions of the two series to show. The default is the first two.
#' @param prob Up to 9 joint probabilities at which to draw contours. The default is a few round
#'   values within the range of the data.
#' @param conf The confidence level of the bands; 0.95 by default.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @inherit plot.tailrisk_fit return
#' @examples
#' # Which pairs of losses on BMW and Siemens are exceeded together once in 100 and in 1000 days?
#' fit <- fit_joint_tail(as_losses(bmw_siemens, from = "returns", percent = TRUE))
#' plot(fit, which = "contours", prob = c(0.01, 0.001))
#' @export
plot.tailrisk_joint <- function(x, ...) draw_plot(x, ...)

#' @rdname plot.tailrisk_joint
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_joint <- function(object, which = NULL, pair = 1:2, prob = NULL, conf = 0.95,
                                    ...) {
  object <- check_fit(object, "object")
  check_no_dots(...)
  conf <- check_level(conf)
  index <- series_index(pair, names(object$rates))
  if (length(index) != 2) stop_argument("pair", "two different series", pair)
  arrange_panels(list(
    contours = function() contour_panel(object, index, prob),
    pickands = function() fitted_pickands_panel(object, index),
    chi = function() chi_panel(object, index, conf),
    qq = function() margins_panel(object, index, conf)
  ), which, only = list(contours = changed_arguments("prob")))
}

contour_panel <- function(fit, pair, prob) {
  names <- names(fit$rates)[pair]
  surface <- joint_surface(fit, pair)
  prob <- contour_levels(prob, surface$p, fit$nobs)
  curves <- contour_curves(surface, prob)
  thresholds <- if (!has_maxima(fit)) unname(fit$thresholds[pair])
  points <- scatter_points(fit$losses[, pair])
  # On log axes the joint tail fills the panel, where the bulk of the days would otherwise.
  corner <- c(min(surface$x), min(surface$y))
  logarithmic <- min(corner) > 0
  if (logarithmic) points <- points[points$x >= corner[1] / 1.4 & points$y >= corner[2] / 1.4, ]
  position <- if (logarithmic) log else identity
  place <- function(x) (position(x) - min(position(x))) / diff(range(position(x)))
  curves$bend <- abs(place(curves$x) - place(curves$y))
  labels <- curves[order(curves$bend), ]
  labels <- labels[!duplicated(labels$p), ]
  labels$text <- paste("1 in", plot_number(1 / labels$p, 3))
  new_plot(
    points, "Chance that both are larger", paste("Loss of", names[1]), paste("Loss of", names[2]),
    paste0("Fitted contours", if (!is.null(thresholds)) "; thresholds dashed"),
    x = .data$x, y = .data$y
  ) +
    ggplot2::geom_point(colour = plot_colours[["faint"]], size = 0.8, alpha = 0.6) +
    mark_line(thresholds[1], thresholds[2]) +
    ggplot2::geom_path(
      ggplot2::aes(group = .data$piece), curves,
      colour = plot_colours[["model"]], linewidth = 0.7
    ) +
    ggplot2::geom_label(
      ggplot2::aes(label = .data$text), labels,
      colour = plot_colours[["model"]], size = 2.8, label.padding = grid::unit(0.12, "lines")
    ) +
    if (logarithmic) {
      list(log_x(), log_y())
    } else {
      ggplot2::coord_cartesian(contour_span(points$x, surface$x), contour_span(points$y, surface$y))
    }
}

# The points `x` and `y` of each `piece` of the curves on which the surface is `p`.
contour_curves <- function(surface, prob) {
  x <- unique(surface$x)
  height <- matrix(log(surface$p + 1e-300), length(x))
  pieces <- grDevices::contourLines(x, unique(surface$y), height, levels = log(prob))
  do.call(rbind, Map(function(piece, number) {
    data.frame(x = piece$x, y = piece$y, p = exp(piece$level), piece = number)
  }, pieces, seq_along(pieces)))
}

# The upper half of the losses and all of the surface.
contour_span <- function(loss, grid) range(stats::median(loss), max(loss), grid)

# The extremes of each series and an even spread of the other rows.
scatter_points <- function(losses) {
  n <- nrow(losses)
  rows <- seq_len(n)
  if (n > 4 * most_points) {
    top <- function(j) order(losses[, j], decreasing = TRUE)[seq_len(most_points)]
    rows <- unique(c(top(1), top(2), round(seq(1, n, length.out = 2 * most_points))))
  }
  data.frame(x = losses[rows, 1], y = losses[rows, 2])
}

# The chance `p` that both exceed, on a grid from the thresholds to beyond the largest losses.
joint_surface <- function(fit, pair) {
  axis <- function(j) {
    first <- max(fit$thresholds[[j]], min(fit$losses[, j]))
    last <- max(fit$losses[, j], margin_quantile(fit, j, 0.5 / fit$nobs))
    first + (last - first) * seq(0, 1.03, length.out = 70)^2
  }
  grid <- expand.grid(x = axis(pair[1]), y = axis(pair[2]))
  at <- matrix(NA_real_, nrow(grid), length(fit$rates))
  at[, pair] <- as.matrix(grid)
  cbind(grid, p = point_answers(fit, joint_questions("probability", at)))
}

contour_levels <- function(prob, p, n) {
  if (is.null(prob)) {
    round <- as.vector(outer(c(5, 2, 1), 10^-(1:12)))
    inside <- round[round < 0.9 * max(p) & round >= min(0.9 / n, max(p) / 30) & round > min(p)]
    if (length(inside) == 0) return(signif(max(p) / 2, 2))
    # Every third is a factor of ten further out.
    return(inside[seq(1, length(inside), by = if (length(inside) > 6) 3 else 2)])
  }
  prob <- sort(unique(check_numbers(prob, min(p), max(p))), decreasing = TRUE)
  if (length(prob) > 9) stop_argument("prob", "at most 9 probabilities", prob)
  prob
}

fitted_pickands_panel <- function(fit, pair) {
  estimate <- pickands_estimate(fit$losses[, pair], 1 - mean(fit$rates[pair]))
  t <- seq(0, 1, by = 0.005)
  curve <- data.frame(t = t, estimate = pickands(t, coef(fit)[[1]], fit$family))
  pickands_plot(estimate, "Pickands' function", "From ranks (points) and fitted (line)") +
    model_line(data = curve)
}

chi_panel <- function(fit, pair, conf) {
  rows <- plain_frame(tail_dependence(fit$losses[, pair], conf = conf))
  dependence_curves(
    rows[rows$measure == "chi", ], "Tail dependence",
    sprintf("Observed, with a %s band, and fitted (dashed)", format_level(conf)), "Chi"
  ) +
    mark_line(yintercept = fit$chi)
}

margins_panel <- function(fit, pair, conf) {
  residual <- residuals(fit)
  points <- do.call(rbind, lapply(pair, function(j) {
    value <- sort(residual[, j], decreasing = TRUE)
    rank <- thin_positions(length(value))
    envelope <- function(side) -log(stats::qbeta(side, rank, length(value) + 1 - rank))
    data.frame(
      series = names(fit$rates)[j], fitted = -log((rank - 0.5) / length(value)),
      residual = value[rank], lower = envelope((1 + conf) / 2), upper = envelope((1 - conf) / 2)
    )
  }))
  points$series <- factor(points$series, names(fit$rates)[pair])
  new_plot(
    points, "Margins", "Exponential quantile", "Residual",
    paste(format_level(conf), "pointwise envelope"),
    x = .data$fitted
  ) +
    band_layer() +
    model_line(ggplot2::aes(y = .data$fitted)) +
    data_points(ggplot2::aes(y = .data$residual)) +
    ggplot2::facet_wrap("series")
}
