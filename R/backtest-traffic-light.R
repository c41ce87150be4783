#' The Basel traffic light of a backtest over time
#'
#' For each day of a backtest, counts the VaR violations in the most recent `days` days and gives
#' the zone of the Basel Committee (1996). For 250 days at the level 0.99, 0 to 4 violations are
#' green, 5 to 9 yellow, and 10 or more red.
#'
#' In general, the zone depends on the binomial probability that correct forecasts have at most the
#' observed number of violations. It is yellow if this probability is at least 0.95, and red if it
#' is at least 0.9999. Correct forecasts are outside the green zone about a tenth of the time.
#'
#' With a `horizon` of \eqn{d} days the periods overlap. The zone is then based on the average
#' count in the \eqn{d} subsamples of non-overlapping periods; see [summary.tailrisk_backtest()].
#'
#' Only the days in `x` are counted. If you select a period with [window()][backtest-parts], the
#' first zone is that of its first `days` days.
#'
#' @param x A result of [backtest()] or [backtest_forecasts()].
#' @param level One of the backtest's levels. The default is the one nearest to 0.99.
#' @param days The number of days over which violations are counted; 250 by default.
#' @return A data frame with a row for each series, method and day. Its columns are `series`,
#'   `method`, `level`, `date` (the last day counted), `violations` and `zone` (`"green"`,
#'   `"yellow"` or `"red"`). A series with fewer than `days` forecasts has no rows.
#'
#' The print shows each method's latest zone and the proportion of time in each zone. `plot()`
#' draws the count over time.
#' @references Basel Committee on Banking Supervision (1996). *Supervisory framework for the use of
#'   "backtesting" in conjunction with the internal models approach to market risk capital
#'   requirements.*
#' @examples
#' # How often would a supervisor have seen a red light for the S&P 500, from 2007 to 2015?
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE), 3500)
#' light <- traffic_light(backtest(losses, c("conditional_evt", "historical"), level = 0.99))
#'
#' # On 3% of the days with conditional EVT, and on 22% with historical simulation.
#' light
#' plot(light)
#' @export
traffic_light <- function(x, level = NULL, days = 250) {
  check_backtest(x)
  at <- level_position(x, level)
  days <- check_count(days)
  rows <- as.data.frame(x)
  rows <- rows[rows$level == x$level[at] & rows$status != "failed", ]
  path <- cumsum(!duplicated(paste(match(rows$series, names(x$series)), rows$method)))
  whole <- which(sequence(tabulate(path)) >= days)
  if (length(whole) == 0) {
    stop_tailrisk(
      "too_few", sprintf("No series has `days` = %s forecasts.", format_count(days)),
      sprintf("Lower `days` to %s or less.", format_count(max(tabulate(path))))
    )
  }
  total <- c(0L, cumsum(rows$violation))
  violations <- total[whole + 1L] - total[whole + 1L - days]
  zone <- basel_zone(violations, days, 1 - x$level[at], horizon_of(x))
  keys <- rows[whole, c("series", "method", "level", "date")]
  new_table(
    c(keys, list(violations = violations, zone = zone)), "tailrisk_traffic_light",
    sprintf("Traffic light of the last %s at %s", count_of(days, "day"), format_level(x$level[at])),
    days = days, horizon = horizon_of(x), labels = method_labels(x)
  )
}

basel_days <- 250L
zone_names <- c("green", "yellow", "red")

basel_zone <- function(violations, n, p, horizon = 1) {
  count <- violations %/% horizon
  zone <- findInterval(stats::pbinom(count, ceiling(n / horizon), p), c(0.95, 0.9999))
  zone_names[1 + zone * (count > 0)]
}

#' @export
print.tailrisk_traffic_light <- function(x, ...) {
  if (nrow(x) == 0) return(NextMethod())
  key <- paste(match(x$series, x$series), x$method, x$level)
  by_date <- order(match(key, key), x$date)
  last <- by_date[!duplicated(key[by_date], fromLast = TRUE)]
  shares <- prop.table(table(factor(key, key[last]), factor(x$zone, zone_names)), 1)
  varied <- Filter(function(name) length(unique(x[[name]])) > 1, c("series", "level"))
  columns <- setdiff(names(x), setdiff(c("series", "level"), varied))
  print(new_table(
    c(plain_frame(x)[last, columns], lapply(stats::setNames(nm = zone_names), function(zone) {
      sprintf("%.0f%%", 100 * shares[, zone])
    })),
    NULL, attr(x, "title"),
    "The latest window, and the share of all windows in each zone. `as.data.frame()` has them all."
  ), ...)
  invisible(x)
}

#' @rdname traffic_light
#' @param object A result of `traffic_light()`. `plot()` takes the same arguments as `autoplot()`.
#' @param series The name of the series to plot. The default is the first.
#' @param ... Not used.
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_traffic_light <- function(object, series = NULL, ...) {
  check_no_dots(...)
  if (nrow(object) == 0) stop_tailrisk("too_few", "`object` has no rows to plot.")
  series <- match_choice(series %||% object$series[1], unique(object$series), "series")
  rows <- plain_frame(object)[object$series == series, ]
  rows$method <- method_factor(rows$method, attr(object, "labels"))
  if (nlevels(rows$method) > length(plot_colours)) {
    stop_tailrisk("argument", "A plot holds at most 9 methods.", "Select the rows of some.")
  }
  days <- attr(object, "days")
  zones <- basel_zone(0:days, days, 1 - rows$level[1], attr(object, "horizon"))
  borders <- c(sum(zones == "green"), sum(zones != "red")) - 0.5
  top <- max(rows$violations, borders[2] + 1)
  rows$stretch <- stats::ave(as.numeric(rows$date), rows$method, FUN = stretch_numbers)
  path <- if (anyDuplicated(rows$method)) {
    ggplot2::geom_step(ggplot2::aes(group = interaction(.data$method, .data$stretch)))
  } else {
    ggplot2::geom_point()
  }
  new_plot(
    rows, paste0(attr(object, "title"), if (length(unique(object$series)) > 1) paste(":", series)),
    time_label(list(date = if (is.object(rows$date)) rows$date)), "Violations in the window",
    "Zones from the bottom: green, yellow, red",
    x = .data$date, y = .data$violations, colour = .data$method
  ) +
    ggplot2::annotate(
      "rect",
      xmin = min(rows$date), xmax = max(rows$date), ymin = c(-0.5, borders),
      ymax = c(borders, top + 0.5), fill = c("#009E73", "#F0E442", "#D55E00"), alpha = 0.15
    ) +
    path +
    colour_scale() +
    ggplot2::guides(colour = ggplot2::guide_legend(ncol = legend_columns(rows$method, 2)))
}
