#' Plot a backtest
#'
#' * `"forecasts"`: for each method the losses, its VaR and ES, and its violations. Gains are left
#'   out, and a loss far above the rest is a triangle at the top.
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
  panels <- list(
    forecasts = function() forecast_panel(shown),
    violations = function() violation_panel(shown, conf)
  )
  if (length(shown$method) == 1 || !is.null(which)) return(arrange_panels(panels, which, ncol = 1))
  counts <- panels$violations() + ggplot2::guides(colour = ggplot2::guide_legend(ncol = 3))
  join_plots(list(panels$forecasts(), counts), widths = c(1.7, 1), guides = "collect") +
    patchwork::plot_annotation(theme = ggplot2::theme(legend.position = "bottom"))
}

# One series at one level: `series` as as_series() gives it, and `var` and `es` with a column
# for each method.
shown_forecasts <- function(backtest, level, method, series) {
  method <- match_choices(method %||% backtest$method, backtest$method, "method")
  if (length(method) > length(plot_colours)) stop_argument("method", "at most 9 methods", method)
  at <- level_position(backtest, level)
  name <- shown_series(backtest$series, series)
  one <- backtest$series[[name]]
  columns <- at + length(backtest$level) * (match(method, backtest$method) - 1)
  list(
    series = list(value = one$loss, date = if (is.object(one$date)) one$date), time = one$date,
    var = one$var[, columns, drop = FALSE], es = one[["es"]][, columns, drop = FALSE],
    method = method_factor(method), level = backtest$level[at], horizon = horizon_of(backtest),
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

# The methods in words, in the order in which they come.
method_factor <- function(method) {
  codes <- unique(method)
  declared <- declared_methods()
  words <- vapply(codes, function(code) declared[[code]]$label %||% code, "", USE.NAMES = FALSE)
  factor(method, codes, make.unique(words))
}

# Stacks the methods' data frames of `time` and `value`, which days(forecast) gives.
method_frame <- function(shown, days, forecasts = shown$var) {
  do.call(rbind, lapply(seq_along(shown$method), function(m) {
    frame <- days(forecasts[, m])
    frame$method <- rep(shown$method[m], nrow(frame))
    frame
  }))
}

forecast_panel <- function(shown) {
  loss <- shown$series$value
  with_es <- any(is.finite(shown$es))
  high <- function(x) stats::quantile(x[is.finite(x)], 0.99, names = FALSE)
  top <- max(high(shown$var), high(loss), if (with_es) high(shown$es))
  top <- min(top + 0.3 * abs(top), max(loss, shown$var, shown$es, na.rm = TRUE))
  bottom <- min(0, shown$var)
  at <- function(days, value) {
    data.frame(time = shown$time[days], value = pmin(pmax(value[days], bottom), top))
  }
  path <- function(value) at(outline_positions(replace(value, is.na(value), bottom)), value)
  violations <- method_frame(shown, function(var) at(which(loss > var), loss))
  line <- function(data, colour) {
    style <- list(data = data, colour = plot_colours[[colour]], na.rm = TRUE)
    if (length(loss) == 1) return(do.call(ggplot2::geom_point, style))
    do.call(ggplot2::geom_line, c(style, linewidth = 0.3))
  }
  count <- length(shown$method)
  across <- if (count > 4) 2 else 1
  plot <- new_plot(
    method_frame(shown, path), paste0("Forecasts at ", format_level(shown$level), shown$suffix),
    time_label(shown$series), "Loss",
    paste0(
      "VaR (dark blue), ", if (with_es) "ES (light blue), ", "violations (red)"
    ),
    x = .data$time, y = .data$value
  ) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = bottom, ymax = .data$value), path(loss),
      colour = "grey75", linewidth = 0.3
    ) +
    (if (with_es) line(method_frame(shown, path, shown$es), "sixth")) +
    line(NULL, "model") +
    ggplot2::geom_point(
      data = violations, colour = plot_colours[["mark"]], size = 0.9,
      shape = ifelse(violations$value >= top & max(loss) > top, 17, 16)
    ) +
    ggplot2::facet_wrap("method", ncol = across)
  needs_room(plot, height = 1.2 + 0.9 * ceiling(count / across))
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
    expected, paste0("Violations at ", format_level(shown$level), shown$suffix),
    time_label(shown$series), "Violations so far",
    paste("Expected (dashed), with a", format_level(conf), "band"),
    x = .data$time, y = .data$value
  ) +
    band_layer() +
    (if (length(loss) > 1) ggplot2::geom_line(colour = plot_colours[["faint"]], linetype = 2)) +
    ggplot2::geom_step(
      ggplot2::aes(colour = .data$method), counts,
      linewidth = 0.6, show.legend = length(shown$method) > 1
    ) +
    colour_scale() +
    ggplot2::guides(colour = ggplot2::guide_legend(ncol = 2)) +
    ggplot2::theme(legend.key.height = grid::unit(0.8, "lines"))
}
