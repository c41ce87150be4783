# Maps of symmetric matrices with entries from -1 to 1, side by side under their names. The series
# are ordered so that those alike in the first matrix are neighbours.
matrix_plot <- function(matrices, title, subtitle) {
  first <- matrices[[1]]
  count <- nrow(first)
  distance <- stats::as.dist(1 - ifelse(is.na(first), 0, first))
  names <- colnames(first)[stats::hclust(distance, "average")$order]
  cells <- data.frame(
    panel = factor(rep(names(matrices), each = count^2), names(matrices)),
    column = factor(colnames(first)[col(first)], names),
    row = factor(colnames(first)[row(first)], rev(names)),
    value = unlist(matrices, use.names = FALSE)
  )[as.vector(row(first) != col(first)), ]
  numbered <- count <= 8
  top <- max(cells$value, 0.1, na.rm = TRUE)
  plot <- new_plot(
    cells, title, NULL, NULL, subtitle,
    x = .data$column, y = .data$row, fill = .data$value
  ) +
    ggplot2::geom_tile(colour = if (count <= 30) "white" else NA) +
    (if (numbered) {
      ggplot2::geom_text(
        ggplot2::aes(label = sprintf("%.2f", .data$value)),
        colour = ifelse(cells$value > 0.6 * top, "white", "black"), size = min(3.6, 20 / count)
      )
    }) +
    ggplot2::scale_fill_gradientn(
      colours = c(plot_colours[["mark"]], "#F7F7F7", "#A6CEE8", "#2F7FBC", "#08306B"),
      rescaler = function(x, ...) 0.25 + ifelse(x < 0, 0.25 * x, 0.75 * x / top)
    ) +
    ggplot2::scale_x_discrete(limits = names, labels = short_names) +
    ggplot2::scale_y_discrete(limits = rev(names), labels = short_names) +
    ggplot2::theme(
      legend.position = if (numbered) "none" else "right",
      legend.key.width = grid::unit(0.6, "lines"),
      panel.grid.major = ggplot2::element_blank(),
      axis.text = ggplot2::element_text(size = min(9, 150 / count))
    ) +
    if (count * max(nchar(names)) > 30) ggplot2::guides(x = ggplot2::guide_axis(angle = 90))
  if (length(matrices) == 1) return(needs_room(plot, height = 1.2 + 0.09 * min(count, 30)))
  needs_room(plot + ggplot2::facet_wrap("panel") + ggplot2::coord_fixed(), 7)
}
