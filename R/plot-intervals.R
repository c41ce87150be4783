# Estimates with their intervals, a row for each `name` and a facet for each `panel`. An optional
# `group` sets several apart in one row. `remarks` open the subtitle.
interval_plot <- function(rows, title, axis, conf, remarks = NULL) {
  rows$panel <- factor(rows$panel, unique(rows$panel))
  rows$group <- rows[["group"]] %||% ""
  # One long interval must not squeeze all the estimates into a corner.
  reach <- stats::ave(rows$estimate, rows$panel, FUN = function(x) max(0, abs(x[is.finite(x)])))
  cut <- which(rows$upper > 3 * reach)
  rows$upper[cut] <- Inf
  infinite <- rows[rows$estimate == Inf, ]
  remarks <- c(
    remarks,
    if (!all(is.na(rows$lower))) {
      paste0(
        if (is.null(conf)) "Intervals" else paste(format_level(conf), "intervals"),
        if (length(cut) > 0) ", some running on beyond the edge"
      )
    }
  )
  apart <- ggplot2::position_dodge(0.6)
  names <- length(unique(rows$name))
  across <- min(nlevels(rows$panel), if (names > 8) 4 else 2)
  plot <- new_plot(
    rows, title, axis, NULL, if (length(remarks) > 0) paste(remarks, collapse = "; "),
    x = .data$estimate, y = .data$name, colour = .data$group
  ) +
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$lower, xmax = .data$upper),
      position = apart, linewidth = 0.7, na.rm = TRUE, show.legend = FALSE
    ) +
    ggplot2::geom_point(position = apart, size = 2, show.legend = length(unique(rows$group)) > 1) +
    ggplot2::geom_text(
      data = infinite, label = "infinite", hjust = 1.2, size = 3, show.legend = FALSE
    ) +
    (if (across > 2) scale_x_continuous(breaks = function(ends) pretty(ends, 3))) +
    colour_scale() +
    ggplot2::scale_y_discrete(labels = short_names) +
    ggplot2::facet_wrap("panel", ncol = across, scales = "free_x")
  down <- ceiling(nlevels(rows$panel) / across)
  needs_room(plot, 1 + 1.8 * across, 1 + down * (0.5 + 0.13 * names))
}
