# The bars of contributions, and of stressed losses.

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_contributions <- function(object, ...) {
  check_no_dots(...)
  # A table that was saved before it had labels is a portfolio's.
  labels <- attr(object, "labels") %||%
    list(owner = "the portfolio's", axis = portfolio_axis(attr(object, "settings")$horizon %||% 1))
  object$panel <- measure_label(object)
  alone <- !is.null(object[["standalone"]])
  plot <- bar_plot(
    object, paste("Contributions to", labels$owner, "risk"), labels$axis,
    notes = if (alone) "Diamonds: each line alone"
  )
  if (!alone) return(plot)
  plot + ggplot2::geom_point(
    ggplot2::aes(x = .data$standalone), shape = 23, size = 2.5, fill = plot_colours[["mark"]]
  )
}

# A bar for each `series` of a table, by size and with its interval, in each `panel`.
bar_plot <- function(table, title, axis, most = 30, notes = NULL) {
  rows <- as.data.frame(table)
  size <- tapply(rows$estimate, rows$series, mean)
  largest <- utils::head(names(sort(-abs(size))), most)
  rows <- rows[rows$series %in% largest, ]
  rows$series <- factor(rows$series, names(sort(size[largest])))
  conf <- attr(table, "settings")$conf
  notes <- c(
    if (length(size) > most) sprintf("The %s largest of %s", most, length(size)),
    if (!all(is.na(rows$lower)) && !is.null(conf)) paste(format_level(conf), "intervals"), notes
  )
  plot <- new_plot(
    rows, title, axis, NULL, if (length(notes) > 0) paste(notes, collapse = "; "),
    x = .data$estimate, y = .data$series
  ) +
    ggplot2::geom_col(
      ggplot2::aes(fill = .data$estimate < 0),
      width = 0.7, alpha = 0.8, show.legend = FALSE, orientation = "y"
    ) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$lower, xmax = .data$upper), rows[!is.na(rows$lower + rows$upper), ],
      colour = plot_colours[["data"]]
    ) +
    ggplot2::scale_fill_manual(
      values = c("FALSE" = plot_colours[["model"]], "TRUE" = plot_colours[["fourth"]])
    ) +
    ggplot2::scale_y_discrete(labels = short_names) +
    ggplot2::facet_wrap("panel")
  needs_room(plot, height = 1.2 + 0.13 * length(largest))
}
