# The steps from a book's old risk to its new.

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_change <- function(object, ...) {
  check_no_dots(...)
  figures <- attr(object, "figures")
  order <- c("Market", "Positions")[if (isTRUE(attr(object, "positions_first"))) 2:1 else 1:2]
  steps <- object$estimate[match(lower_case(order), object$source)]
  if (is.null(figures) || anyNA(steps) || nrow(object) != 3L) {
    stop_argument("object", "a whole table from `risk_change()`", object)
  }
  settings <- attr(object, "settings")
  ends <- figures[["old"]] + cumsum(c(0, steps))
  labels <- c("Old", order, "New")
  bars <- data.frame(
    step = factor(labels, labels), from = c(0, ends[1:2], 0), to = c(ends, figures[["new"]]),
    kind = c("level", ifelse(steps > 0, "rise", "fall"), "level"),
    label = paste0(
      c("", ifelse(steps > 0, "+", ""), ""),
      vapply(signif(c(figures[["old"]], steps, figures[["new"]]), 4), axis_labels, "")
    )
  )
  new_plot(
    bars, paste("The change of", settings$measure, "at", format_level(settings$level)), NULL,
    portfolio_axis(settings$horizon),
    x = .data$step, y = pmax(.data$from, .data$to)
  ) +
    ggplot2::geom_tile(
      ggplot2::aes(
        y = (.data$from + .data$to) / 2, height = abs(.data$to - .data$from), fill = .data$kind
      ),
      width = 0.7, alpha = 0.8, show.legend = FALSE
    ) +
    ggplot2::geom_segment(
      ggplot2::aes(x = 1:3 - 0.35, xend = 2:4 + 0.35, y = .data$to, yend = .data$to), bars[1:3, ],
      colour = plot_colours[["data"]], linewidth = 0.3
    ) +
    ggplot2::geom_text(ggplot2::aes(label = .data$label), vjust = -0.6, size = 3.2) +
    ggplot2::scale_fill_manual(values = c(
      level = plot_colours[["model"]], rise = plot_colours[["mark"]],
      fall = plot_colours[["fourth"]]
    )) +
    ggplot2::expand_limits(y = 1.08 * max(bars$to))
}
