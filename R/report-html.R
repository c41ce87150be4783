# The markup of a report. All text passes through htmltools, which escapes it.

html_tag <- function(tag, ...) {
  readable <- function(x) if (is.character(x) && !is.object(x)) marked_utf8(x) else x
  htmltools::tag(tag, lapply(list(...), readable))
}

html_section <- function(heading, ...) html_tag("section", html_tag("h2", heading), ...)

html_text <- function(sentences, class = NULL) {
  if (any(nzchar(sentences))) html_tag("p", class = class, paste(sentences, collapse = " "))
}

html_list <- function(items) {
  if (length(items) > 0) html_tag("ul", lapply(unname(items), html_tag, tag = "li"))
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
  class <- c(class %||% if (length(columns) > 4) "many", if (length(body) > 20) "long")
  class <- if (length(class) > 0) paste(class, collapse = " ")
  html_tag("table", class = class, head, html_tag("tbody", body))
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
