#' Plot a backtest
#'
#' Draws the forecasts and violations of one series at one level. There are two panels:
#' * `"forecasts"`: for each method, the losses (grey), the VaR and ES forecasts (blue) and the
#'   violations (red). Gains are not shown.
#' * `"violations"`: the cumulative number of violations of each method, against the expected
#'   number. On any one day, the count for a correct method lies within the band with probability
#'   `conf`.
#'
#' The loss axis reaches the highest loss and forecast, unless a few extreme values would flatten
#' all the others. Those values are then drawn as triangles at the top, and the subtitle gives the
#' highest of them.
#'
#' Lines are broken where a long stretch of days is missing, as when a portfolio had no positions.
#' For daily data, a gap counts as long if it exceeds both two weeks and 0.5% of the time axis.
#'
#' With a `horizon` of several days, the band assumes that violations come in runs as long as the
#' horizon, so it tends to be too wide.
#'
#' @param x,object A result of [backtest()] or [backtest_forecasts()].
#' @param which The panels to draw, by name or position. The default is both.
#' @param level One of the backtest's levels. The default is the one nearest to 0.99.
#' @param method The names of up to nine methods. The default is all that have forecasts for the
#'   series.
#' @param series One series, by name or position. The default is the first of those with forecasts
#'   from the most methods.
#' @param conf The probability of the band; 0.95 by default.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return `plot()` draws the plot and returns it invisibly. `autoplot()` returns it as a ggplot2
#'   object.
#' @examples
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE), 3000)
#' result <- backtest(losses, method = c("conditional_evt", "normal"), level = 0.99)
#'
#' # The normal model's count of violations leaves the band in 2008, and never returns to it.
#' plot(result)
#'
#' # In the crisis, the conditional VaR rises with the losses. The normal VaR lags far behind.
#' plot(window(result, "2008-09", "2009-03"), which = "forecasts")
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
  legend <- ggplot2::guide_legend(ncol = legend_columns(shown$method, 3))
  counts <- panels$violations() + ggplot2::guides(colour = legend) + sparse_dates(shown$time)
  join_plots(list(panels$forecasts(), counts), widths = c(1.7, 1), guides = "collect") +
    patchwork::plot_annotation(theme = ggplot2::theme(legend.position = "bottom"))
}

# The usual five dates would run into each other under a narrow panel.
sparse_dates <- function(time) {
  if (!is.object(time)) return(NULL)
  scale <- if (inherits(time, "Date")) ggplot2::scale_x_date else ggplot2::scale_x_datetime
  scale(guide = spaced_axis(), breaks = function(ends) {
    breaks <- pretty(ends, 3)
    stats::setNames(breaks, attr(breaks, "labels"))
  })
}

# One series at one level: `series` as as_series() gives it, and `var` and `es` with a column
# for each method.
shown_forecasts <- function(backtest, level, method, series) {
  asked <- match_choices(method %||% backtest$method, backtest$method, "method")
  at <- level_position(backtest, level)
  name <- shown_series(backtest, series, asked)
  one <- backtest$series[[name]]
  method <- shown_methods(backtest, name, asked)
  columns <- forecast_columns(backtest, at, match(method, backtest$method))
  list(
    series = list(value = one$loss, date = if (is.object(one$date)) one$date), time = one$date,
    stretch = stretch_numbers(one$date),
    var = one$var[, columns, drop = FALSE], es = one[["es"]][, columns, drop = FALSE],
    method = method_factor(method, method_labels(backtest)), level = backtest$level[at],
    horizon = horizon_of(backtest), suffix = if (length(backtest$series) > 1) paste0(": ", name)
  )
}

# Numbers the stretches of days between long gaps, across which no line is drawn. A long gap is
# over 14 usual steps, so that holidays are none, and is wide enough to be seen on the axis.
stretch_numbers <- function(time) {
  steps <- diff(as.numeric(time))
  if (!any(steps > 0)) return(rep(1, length(time)))
  cumsum(c(1, steps > max(14 * stats::median(steps[steps > 0]), sum(steps) / 200)))
}

# The positions `days`, and those of the first and the last day of each stretch.
with_stretch_ends <- function(days, stretch) {
  sort(union(days, which(!duplicated(stretch) | !duplicated(stretch, fromLast = TRUE))))
}

shown_series <- function(backtest, series, method) {
  all <- backtest$series
  made <- function(one) sum(has_forecasts(one, backtest)[backtest$method %in% method])
  series <- series %||% which.max(vapply(all, made, 0))
  name <- if (is.numeric(series)) names(all)[check_count(series, 1, length(all))] else series
  if (!rlang::is_string(name, names(all))) {
    stop_argument("series", "the name or position of a series", series)
  }
  if (has_failed(all[[name]])) {
    stop_tailrisk("no_data", paste("Series", quoted(name), "has no forecasts."), all[[name]]$note)
  }
  name
}

shown_methods <- function(backtest, name, asked) {
  one <- backtest$series[[name]]
  lacking <- setdiff(asked, backtest$method[has_forecasts(one, backtest)])
  text <- sprintf("Series %s has no forecasts from %s.", quoted(name), list_names(lacking))
  if (length(lacking) == length(asked)) stop_tailrisk("no_data", text, one$note)
  if (length(lacking) > 0) inform_tailrisk("no_data", text)
  method <- setdiff(asked, lacking)
  if (length(method) > length(plot_colours)) stop_argument("method", "at most 9 methods", method)
  method
}

# With a `plan`, they name its filters. `method` is then that of the plan.
method_words <- function(method, plan = NULL) {
  declared <- declared_methods()
  vapply(seq_along(method), function(m) {
    label <- declared[[method[m]]]$label
    if (is.null(label)) return(method[m])
    filter <- if (!is.null(plan)) plan$filters[[plan$filter[m]]]
    sub("%s", model_named(filter$model %||% filter_models[[1]])$label, label, fixed = TRUE)
  }, "")
}

# The words for each method, by its name. Those of a named run start with that name, since two runs
# often have the same method. A name that the user chose is never looked up as one of our methods.
method_labels <- function(backtest) {
  stats::setNames(nm = backtest$method, unlist(lapply(runs_of(backtest), function(run) {
    words <- method_words(run$original, run$plan)
    if (run$name == "" || identical(run$name, run$original)) return(words)
    if (is.null(run$plan)) return(run$method)
    named <- startsWith(lower_case(words), paste0(lower_case(run$name), ","))
    ifelse(named, words, paste0(run$name, ": ", words))
  })))
}

# The methods in words, in the order in which they come.
method_factor <- function(method, labels = NULL) {
  codes <- unique(method)
  words <- method_words(codes)
  known <- codes %in% names(labels)
  words[known] <- labels[codes[known]]
  factor(method, codes, make.unique(words))
}

# `most` columns hold labels of the length of our own methods'.
legend_columns <- function(method, most) {
  max(1, min(most, (30 * most) %/% max(nchar(levels(method), "width"))))
}

# The marks of a short axis name only months and days.
time_title <- function(shown) {
  label <- time_label(shown$series)
  if (!is.object(shown$time) || diff(local_day(range(shown$time))) > 500) return(label)
  paste0(label, ", ", paste(unique(calendar_year(range(shown$time))), collapse = " to "))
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
  top <- forecast_axis_top(shown)
  bottom <- min(0, shown$var)
  at <- function(days, value) {
    value <- value[days]
    data.frame(
      time = shown$time[days], value = pmin(pmax(value, bottom), top), beyond = value > top,
      stretch = shown$stretch[days]
    )
  }
  path <- function(value) {
    outline <- outline_positions(replace(value, is.na(value), bottom))
    at(with_stretch_ends(outline, shown$stretch), value)
  }
  violations <- method_frame(shown, function(var) at(which(loss > var), loss))
  # A stretch of one day has no line, and is drawn as a point.
  single <- which(tabulate(shown$stretch) == 1)
  line <- function(data, colour) {
    colour <- plot_colours[[colour]]
    alone <- data[data$stretch %in% single, ]
    list(
      if (length(loss) > 1) {
        ggplot2::geom_line(
          ggplot2::aes(group = .data$stretch), data,
          colour = colour, linewidth = 0.3, na.rm = TRUE
        )
      },
      if (nrow(alone) > 0) {
        size <- if (length(loss) > 1) 0.5 else 1.5
        ggplot2::geom_point(data = alone, colour = colour, size = size, na.rm = TRUE)
      }
    )
  }
  off_scale <- function(forecasts, colour) {
    marks <- method_frame(shown, forecasts = forecasts, function(value) {
      days <- which(value > top)
      at(days[thin_positions(length(days))], value)
    })
    if (nrow(marks) == 0) return(NULL)
    ggplot2::geom_point(data = marks, colour = plot_colours[[colour]], size = 1.8, shape = 17)
  }
  count <- length(shown$method)
  across <- if (count > 4) 2 else 1
  var <- method_frame(shown, path)
  plot <- new_plot(
    var, paste0("Forecasts at ", format_level(shown$level), shown$suffix),
    time_title(shown), "Loss",
    paste0(
      "VaR (dark blue), ", if (with_es) "ES (light blue), ", "violations (red)",
      describe_off_scale(shown, top)
    ),
    x = .data$time, y = .data$value
  ) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = bottom, ymax = .data$value), path(loss),
      colour = "grey75", linewidth = 0.3
    ) +
    (if (with_es) line(method_frame(shown, path, shown$es), "sixth")) +
    line(var, "model") +
    (if (with_es) off_scale(shown$es, "sixth")) +
    off_scale(shown$var, "model") +
    ggplot2::geom_point(
      data = violations, colour = plot_colours[["mark"]], size = 0.9,
      shape = ifelse(violations$beyond, 17, 16)
    ) +
    ggplot2::facet_wrap("method", ncol = across)
  needs_room(plot, height = 1.2 + 0.9 * ceiling(count / across))
}

# The axis may grow to three times what all but a few days need, so as to show a crisis whole.
# Losses, VaR and ES each get that room only if it takes in their highest value.
forecast_axis_top <- function(shown) {
  values <- lapply(list(shown$var, shown$series$value, shown$es), function(x) x[is.finite(x)])
  values <- Filter(length, values)
  usual <- max(vapply(values, stats::quantile, 0, 0.99, names = FALSE))
  peaks <- vapply(values, max, 0)
  within <- peaks <= usual + 2 * abs(usual)
  if (all(within)) max(peaks) else max(usual + 0.3 * abs(usual), peaks[within])
}

describe_off_scale <- function(shown, top) {
  highest <- function(x) max(x, -Inf, na.rm = TRUE)
  peaks <- vapply(list(losses = shown$series$value, VaR = shown$var, ES = shown$es), highest, 0)
  peaks <- peaks[peaks > top]
  if (length(peaks) == 0) return(NULL)
  heights <- ifelse(peaks == Inf, "infinity", plot_number(peaks, 3))
  paste(". Triangles are off the scale:", toString(paste(names(peaks), "up to", heights)))
}

violation_panel <- function(shown, conf) {
  loss <- shown$series$value
  p <- 1 - shown$level
  days <- with_stretch_ends(round(seq(1, length(loss), length.out = 400)), shown$stretch)
  limit <- function(prob) shown$horizon * stats::qbinom(prob, ceiling(days / shown$horizon), p)
  expected <- data.frame(
    time = shown$time[days], value = days * p, lower = limit((1 - conf) / 2),
    upper = limit((1 + conf) / 2), stretch = shown$stretch[days]
  )
  counts <- method_frame(shown, function(var) {
    violations <- which(loss > var)
    steps <- with_stretch_ends(violations[thin_positions(length(violations))], shown$stretch)
    # geom_step() needs two rows, even for a single day.
    if (length(steps) == 1) steps <- c(1, 1)
    data.frame(
      time = shown$time[steps], value = cumsum(loss > var)[steps], stretch = shown$stretch[steps]
    )
  })
  new_plot(
    expected, paste0("Violations at ", format_level(shown$level), shown$suffix),
    time_title(shown), "Violations so far",
    paste("Expected (dashed), with a", format_level(conf), "band"),
    x = .data$time, y = .data$value, group = .data$stretch
  ) +
    band_layer() +
    (if (length(loss) > 1) ggplot2::geom_line(colour = plot_colours[["faint"]], linetype = 2)) +
    ggplot2::geom_step(
      ggplot2::aes(colour = .data$method, group = interaction(.data$method, .data$stretch)), counts,
      linewidth = 0.6, show.legend = length(shown$method) > 1
    ) +
    colour_scale() +
    ggplot2::guides(colour = ggplot2::guide_legend(ncol = legend_columns(shown$method, 2))) +
    ggplot2::theme(legend.key.height = grid::unit(0.8, "lines"))
}
