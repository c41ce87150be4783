#' Diagnostic plots of a stress model
#'
#' Shows how well a fit from [fit_stress()] describes the days on which its `given` series exceeds
#' the threshold. The panels are:
#' * `"losses"`: the loss of each other series against that of the `given` series. The line is the
#'   model's conditional median, and the band should contain 90% of the points.
#' * `"residuals"`: the residuals against the rank of the `given` series' loss. If the model is
#'   right, neither their level nor their spread shows a trend.
#'
#' @param x,object A fit from [fit_stress()].
#' @param which The panels to draw, by name or position. The default is both.
#' @param series The names of the series to show. The default is the first six.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @inherit plot.tailrisk_fit return
#' @examples
#' # The other three indices on the 93 worst days of the DAX
#' plot(fit_stress(as_losses(EuStockMarkets, from = "prices", percent = TRUE), given = "DAX"))
#' @export
plot.tailrisk_stress <- function(x, ...) draw_plot(x, ...)

#' @rdname plot.tailrisk_stress
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_stress <- function(object, which = NULL, series = NULL, ...) {
  check_no_dots(...)
  days <- augment(object)
  names <- colnames(object$residuals)
  if (length(names) == 0L) stop_tailrisk("columns", "The fit has no other series to plot.")
  series <- match_choices(series %||% utils::head(names, 6), names, "series")
  days <- days[days$series %in% series, ]
  days$series <- factor(days$series, series)
  panels <- list(
    losses = function() stress_loss_panel(object, days),
    residuals = function() stress_residual_panel(object, days)
  )
  arrange_panels(panels, which, ncol = 1)
}

stress_loss_panel <- function(fit, days) {
  names <- levels(days$series)
  at <- seq(min(days$given_loss), max(days$given_loss), length.out = 60)
  curves <- data.frame(series = factor(rep(names, each = length(at)), names), given_loss = at)
  column <- match(curves$series, colnames(fit$losses))
  curves[c("lower", "loss", "upper")] <- lapply(c(0.05, 0.5, 0.95), function(prob) {
    residual <- apply(fit$residuals[, names, drop = FALSE], 2, stats::quantile, prob)
    core_stress_curve(stress_spec(fit), column, residual[curves$series], curves$given_loss)
  })
  new_plot(
    days, paste("Losses when", fit$given, if (isTRUE(fit$rises)) "soars" else "crashes"),
    paste(if (isTRUE(fit$rises)) "Gain of" else "Loss of", fit$given), "Loss",
    "The model's median and its central 90%",
    x = .data$given_loss, y = .data$loss
  ) +
    band_layer(curves) + data_points() + model_line(data = curves) +
    ggplot2::facet_wrap("series", scales = "free_y")
}

stress_residual_panel <- function(fit, days) {
  days$place <- rank(days$given_loss) / (nrow(days) + 1)
  trend <- do.call(rbind, lapply(split(days, days$series), function(own) {
    line <- stats::lowess(own$place, own$.resid, iter = 0)
    data.frame(series = own$series[1L], place = line$x, .resid = line$y)
  }))
  new_plot(
    days, "Residuals", paste("Rank of the move of", fit$given, "among its exceedances"), "Residual",
    "Their trend should be flat, and their spread even",
    x = .data$place, y = .data$.resid
  ) +
    data_points() + model_line(data = trend) +
    ggplot2::facet_wrap("series", scales = "free_y")
}

# The portfolio has a panel of its own, since it may be in money.
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_stress_losses <- function(object, ...) {
  check_no_dots(...)
  whole <- isTRUE(attr(object, "weighted")) & object$series == "portfolio"
  object$panel <- if (is.null(object[["level"]])) {
    paste("A loss of", format_number(object$given_loss))
  } else {
    paste("VaR at", format_level(object$level))
  }
  title <- attr(object, "title")
  if (all(whole) || !any(whole)) return(bar_plot(object, title, "Loss"))
  assets <- bar_plot(object[!whole, ], title, "Loss of one unit")
  total <- bar_plot(object[whole, ], NULL, "Loss of the positions") + ggplot2::labs(subtitle = NULL)
  joined <- join_plots(list(assets, total), 1, heights = c(min(sum(!whole) / sum(whole), 12), 1))
  needs_room(joined, 6, attr(assets, "room")[2] + 0.8)
}
