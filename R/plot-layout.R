# Sets panels side by side, and fits a plot to its page.

# The width and the height in inches that a single panel needs.
panel_room <- c(4.6, 3.1)

# Marks the plot as needing so many inches, and at least those of a single panel.
needs_room <- function(plot, width = 0, height = 0) {
  attr(plot, "room") <- pmax(c(width, height), panel_room)
  class(plot) <- union("tailrisk_plot", class(plot))
  plot
}

# On a smaller page everything shrinks together, as if the plot had been scaled down.
#' @export
print.tailrisk_plot <- function(x, newpage = is.null(vp), vp = NULL, ...) {
  local_decimal_point()
  local_english_dates()
  if (newpage) grid::grid.newpage()
  depth <- function() {
    if (is.null(grid::current.vpPath())) 0 else grid::depth(grid::current.vpPath())
  }
  start <- depth()
  on.exit(grid::upViewport(depth() - start), add = TRUE)
  if (is.character(vp)) grid::downViewport(vp) else if (!is.null(vp)) grid::pushViewport(vp)
  whole <- grid::unit(1, "npc")
  page <- c(grid::convertWidth(whole, "in", TRUE), grid::convertHeight(whole, "in", TRUE))
  zoom <- min(1, page / attr(x, "room"))
  grid::pushViewport(grid::viewport(gp = grid::gpar(cex = zoom, lex = zoom)))
  plot <- if (inherits(x, "patchwork")) x else wrap_titles(x, page[1] / zoom, page[2] / zoom)
  class(plot) <- setdiff(class(plot), "tailrisk_plot")
  print(plot, newpage = FALSE, ...)
  invisible(x)
}

# Breaks the titles of a plot of this size in inches. `room` counts letters.
wrap_titles <- function(plot, width, height) {
  room <- c(width * c(title = 10.5, subtitle = 13.5, x = 12), y = 12 * (height - 1.2))
  for (name in names(room)) {
    text <- plot$labels[[name]]
    if (rlang::is_string(text) && !grepl("\n", text, fixed = TRUE)) {
      plot$labels[[name]] <- paste(strwrap(text, room[[name]]), collapse = "\n")
    }
  }
  plot
}

# `panels` is a named list of functions that each make one; `which` picks by name or position.
# `only` lists, by panel, the arguments that were given for that panel alone.
arrange_panels <- function(panels, which, ncol = 2, only = NULL) {
  which <- which %||% names(panels)
  which <- if (is.numeric(which)) {
    check_counts(which, 1, length(panels))
  } else {
    match_choices(which, names(panels))
  }
  plots <- lapply(panels[which], function(panel) panel())
  for (name in setdiff(names(only), names(plots))) {
    warn_unused(only[[name]], sprintf("the panel %s is not drawn", quoted(name)))
  }
  if (length(plots) == 1) plots[[1]] else join_plots(plots, ncol)
}

# `widths` and `heights` are relative. `...` goes to patchwork::wrap_plots().
join_plots <- function(plots, ncol = 2, widths = 1, heights = NULL, ...) {
  widths <- rep_len(widths, ncol)
  width <- if (ncol == 1) 6 else max(7.6, 3 * ncol)
  own <- width * rep_len(widths, length(plots)) / sum(widths)
  # A panel that asked for more height than a single one keeps it.
  tall <- vapply(plots, function(plot) attr(plot, "room")[2], 0)
  tall <- ifelse(tall > panel_room[2], tall, if (length(plots) > ncol) 2.7 else panel_room[2])
  height <- sum(tapply(tall, (seq_along(plots) - 1) %/% ncol, max))
  joined <- patchwork::wrap_plots(
    unname(Map(wrap_titles, plots, own, tall)),
    ncol = ncol, widths = widths, heights = heights, ...
  )
  needs_room(joined, width, height)
}
