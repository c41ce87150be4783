#' Plot a backtest
#'
#' * `"forecasts"`: the losses, with each method's VaR and its violations.
#' * `"violations"`: the running number of violations against the expected number. The band holds
#'   the count of right forecasts with probability `conf` on each day. For overlapping periods it
#'   takes violations to come in runs as long as the horizon, and so errs on the wide side.
#'
#' @param x,object A result of [backtest()] or [backtest_forecasts()].
#' @param which Panels, by name or position. The default is both.
#' @param level One of the backtest's levels. The default is the one nearest to 0.99.
#' @param method Up to nine methods. The default is all.
#' @param series One series, by name or position. The default is the first that has forecasts.
#' @param conf The probability of the band.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return `plot()` draws and returns the plot invisibly. `autoplot()` returns it.
#' @examples
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE), 3000)
#' plot(backtest(losses, method = c("conditional_evt", "normal"), level = 0.99))
#' @export
plot.tailrisk_backtest <- function(x, ...) draw_plot(x, ...)

#' @rdname plot.tailrisk_backtest
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_backtest <- function(object, which = NULL, level = NULL, method = NULL,
                                       series = NULL, conf = 0.95, ...) {
  check_no_dots(...)
  check_format(object, "object")
  conf <- check_level(conf)
  shown <- shown_forecasts(object, level, method, series)
  arrange_panels(
    list(
      forecasts = function() forecast_panel(shown),
      violations = function() violation_panel(shown, conf)
    ),
    which,
    ncol = 1
  )
}

# One series at one level: `series` as as_series() gives it, and `var` with a column per method.
shown_forecasts <- function(backtest, level, method, series) {
  method <- match_choices(method %||% backtest$method, backtest$method, "method")
  if (length(method) > length(plot_colours)) stop_argument("method", "at most 9 methods", method)
  at <- level_position(backtest, level)
  name <- shown_series(backtest$series, series)
  one <- backtest$series[[name]]
  var <- one$var[, at + length(backtest$level) * (match(method, backtest$method) - 1), drop = FALSE]
  list(
    series = list(value = one$loss, date = if (is.object(one$date)) one$date), time = one$date,
    var = var, method = factor(method, method), level = backtest$level[at],
    horizon = horizon_of(backtest),
    suffix = if (length(backtest$series) > 1) paste0(": ", name)
  )
}

shown_series <- function(all, series) {
  series <- series %||% Position(Negate(has_failed), all)
  name <- if (is.numeric(series)) names(all)[check_count(series, 1, length(all))] else series
  if (!rlang::is_string(name, names(all))) {
    stop_argument("series", "the name or position of a series", series)
  }
  if (has_failed(all[[name]])) {
    stop_tailrisk("no_data", paste("Series", quoted(name), "has no forecasts."), all[[name]]$note)
  }
  name
}

# Stacks the methods' data frames of `time` and `value`, which days(var) gives.
method_frame <- function(shown, days) {
  do.call(rbind, lapply(seq_along(shown$method), function(m) {
    frame <- days(shown$var[, m])
    frame$method <- rep(shown$method[m], nrow(frame))
    frame
  }))
}

forecast_panel <- function(shown) {
  loss <- shown$series$value
  at <- function(days, value) data.frame(time = shown$time[days], value = value[days])
  lines <- method_frame(shown, function(var) at(outline_positions(var), var))
  violations <- method_frame(shown, function(var) at(which(loss > var), loss))
  by_method <- ggplot2::aes(colour = .data$method)
  new_plot(
    lines, paste0("Losses and VaR at ", format_level(shown$level), shown$suffix),
    time_label(shown$series), "Loss", "Marks are violations",
    x = .data$time, y = .data$value
  ) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = pmin(.data$value, 0), ymax = pmax(.data$value, 0)),
      at(outline_positions(loss), loss),
      colour = "grey75", linewidth = 0.3
    ) +
    (if (length(loss) > 1) ggplot2::geom_line(by_method, linewidth = 0.4)) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$method, shape = .data$method), violations) +
    method_scales(shown$method)
}

method_scales <- function(method) {
  names <- levels(method)
  shapes <- c(1, 4, 2, 3, 0, 5, 6, 8, 7)
  list(
    ggplot2::scale_colour_manual(values = unname(plot_colours), limits = names),
    ggplot2::scale_shape_manual(values = shapes, limits = names)
  )
}

violation_panel <- function(shown, conf) {
  loss <- shown$series$value
  p <- 1 - shown$level
  days <- unique(round(seq(1, length(loss), length.out = 400)))
  limit <- function(prob) shown$horizon * stats::qbinom(prob, ceiling(days / shown$horizon), p)
  expected <- data.frame(
    time = shown$time[days], value = days * p, lower = limit((1 - conf) / 2),
    upper = limit((1 + conf) / 2)
  )
  counts <- method_frame(shown, function(var) {
    violations <- which(loss > var)
    steps <- c(1, violations[thin_positions(length(violations))], length(loss))
    data.frame(time = shown$time[steps], value = cumsum(loss > var)[steps])
  })
  new_plot(
    expected, paste0("Violations so far at ", format_level(shown$level), shown$suffix),
    time_label(shown$series), "Number of violations",
    paste("Expected number (dashed), with a", format_level(conf), "pointwise band"),
    x = .data$time, y = .data$value
  ) +
    band_layer() +
    (if (length(loss) > 1) ggplot2::geom_line(colour = plot_colours[["faint"]], linetype = 2)) +
    ggplot2::geom_step(ggplot2::aes(colour = .data$method), counts, linewidth = 0.6) +
    colour_scale()
}
