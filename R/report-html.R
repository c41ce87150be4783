# The markup of a report. All text passes through htmltools, which escapes it.

html_tag <- function(tag, ...) {
  readable <- function(x) if (is.character(x) && !is.object(x)) marked_utf8(x) else x
  htmltools::tag(tag, lapply(list(...), readable))
}

html_section <- function(heading, ...) html_tag("section", html_tag("h2", heading), ...)

html_text <- function(sentences, class = NULL) {
  if (any(nzchar(sentences))) html_tag("p", class = class, paste(sentences, collapse = " "))
}

html_list <- function(items, class = NULL, name = "ul") {
  if (length(items) > 0) html_tag(name, class = class, lapply(unname(items), html_tag, tag = "li"))
}

html_failure <- function(note) {
  html_text(c("This could not be computed.", plain_words(note)), "note")
}

# `columns` is a named list of text vectors. On a narrow screen each row of a table with many
# columns becomes a block, in which the cells carry their headings.
html_table <- function(columns, class = NULL) {
  body <- lapply(seq_along(columns[[1]]), function(i) {
    html_tag("tr", unname(Map(function(column, heading) {
      html_tag("td", "data-label" = heading, column[[i]])
    }, columns, names(columns))))
  })
  head <- html_tag("thead", html_tag("tr", lapply(names(columns), html_tag, tag = "th")))
  class <- class %||% if (length(columns) > 4) "many"
  html_tag("table", class = class, head, html_tag("tbody", body))
}

# Two abreast where there is room. Each plot is one panel, and so stays legible on a phone.
html_figures <- function(...) html_tag("div", class = "plots", ...)

# `plot` is evaluated here, so that one that cannot be made costs only its own place.
html_plot <- function(plot, description, unit = NULL, height = 3.3) {
  show_activity()
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  saved <- attempt(with_simulation_seed(1, {
    ggplot2::ggsave(file, with_unit(plot, unit), width = 4.7, height = height, dpi = 170)
  }))
  if (is.null(saved$value)) return(html_failure(saved$note))
  html_tag("img", src = base64enc::dataURI(file = file, mime = "image/png"), alt = description)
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

write_page <- function(file, title, sections) {
  style <- readLines(system.file("report", "style.css", package = "tailrisk"))
  head <- htmltools::tagList(
    html_tag("meta", charset = "utf-8"),
    html_tag("meta", name = "viewport", content = "width=device-width, initial-scale=1"),
    html_tag("title", title),
    html_tag("style", htmltools::HTML(paste(style, collapse = "\n")))
  )
  body <- html_tag("main", html_tag("h1", title), sections)
  page <- c(
    "<!DOCTYPE html>", "<html lang=\"en\">", "<head>", as.character(head), "</head>", "<body>",
    as.character(body), "</body>", "</html>"
  )
  draft <- tempfile(tmpdir = dirname(file))
  on.exit(unlink(draft))
  writeLines(enc2utf8(page), draft, useBytes = TRUE)
  if (!suppressWarnings(file.rename(draft, file))) {
    stop_tailrisk("file", sprintf("`file` = %s cannot be replaced.", quoted(file)))
  }
}
