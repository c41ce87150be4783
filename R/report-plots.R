# The plots of a report.

# Two abreast where there is room.
html_figures <- function(...) html_tag("div", class = "plots", ...)

# The inches at which a plot is drawn for half of the page and for all of it. The text of an A4 page
# is 7 inches wide, so the print shrinks either by under an eighth, and 8 pt stay above 7 pt.
drawn_widths <- c(half = 3.85, wide = 7.6)

# `plot` is evaluated here, so that one that cannot be made costs only its own place. One of several
# panels takes the whole width.
html_plot <- function(plot, description, unit = NULL, height = 3, wide = FALSE) {
  show_activity()
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  saved <- attempt(with_simulation_seed(1, {
    plot <- with_unit(plot, unit)
    room <- attr(plot, "room")
    size <- if (wide || room[1] > panel_room[1]) "wide" else "half"
    page <- c(drawn_widths[[size]], if (room[2] > panel_room[2]) max(room[2], height) else height)
    # With the page as its room, a plot keeps the size of its text.
    save_picture(file, structure(plot, room = page), page)
    size
  }))
  if (is.null(saved$value)) return(html_failure(saved$note))
  source <- base64enc::dataURI(file = file, mime = "image/png")
  html_tag("figure", class = saved$value, html_tag("img", src = source, alt = description))
}

save_picture <- function(file, plot, page) {
  ggplot2::ggsave(file, plot, width = page[1], height = page[2], dpi = 190)
}

# Names the unit on the axes that show amounts.
with_unit <- function(plot, unit) {
  amounts <- "^(Loss|Amount|Threshold|Mean excess|Return level|Fitted quantile|Observed (loss|max))"
  if (is.null(unit) || nchar(unit) > 20) return(plot)
  for (axis in c("x", "y")) {
    label <- plot$labels[[axis]]
    if (isTRUE(grepl(amounts, label))) plot$labels[[axis]] <- sprintf("%s (%s)", label, unit)
  }
  plot
}
