# The markup of a report. All text passes through htmltools, which escapes it.

html_tag <- function(name, ...) htmltools::tag(name, list(...))

html_section <- function(heading, ..., class = NULL) {
  html_tag("section", class = class, html_tag("h2", heading), ...)
}

html_text <- function(sentences, class = NULL) {
  if (any(nzchar(sentences))) html_tag("p", class = class, paste(sentences, collapse = " "))
}

html_list <- function(items, class = NULL) {
  if (length(items) > 0) html_tag("ul", class = class, lapply(unname(items), html_tag, name = "li"))
}

html_failure <- function(note) html_text(c("This could not be computed.", note), "note")

# `columns` is a named list of text vectors.
html_table <- function(columns) {
  row <- function(cells, name) html_tag("tr", lapply(unname(cells), html_tag, name = name))
  body <- lapply(seq_along(columns[[1]]), function(i) row(lapply(columns, `[[`, i), "td"))
  html_tag("div", class = "wide", html_tag(
    "table", html_tag("thead", row(names(columns), "th")), html_tag("tbody", body)
  ))
}

# `plot` is evaluated here, so that one that cannot be made costs only its own place.
html_plot <- function(plot, description, height = 3.8) {
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  saved <- attempt(ggplot2::ggsave(file, plot, width = 9, height = height, dpi = 130))
  if (is.null(saved$value)) return(html_failure(saved$note))
  html_tag("img", src = base64enc::dataURI(file = file, mime = "image/png"), alt = description)
}

write_page <- function(file, title, sections) {
  title <- iconv(enc2utf8(title), "UTF-8", "UTF-8", sub = "?")
  style <- readLines(system.file("report", "style.css", package = "tailrisk"))
  head <- htmltools::tagList(
    html_tag("meta", charset = "utf-8"),
    htmltools::tag("meta", list(name = "viewport", content = "width=device-width")),
    html_tag("title", title),
    html_tag("style", htmltools::HTML(paste(style, collapse = "\n")))
  )
  made <- sprintf("Made on %s with tailrisk %s.", Sys.Date(), utils::packageVersion("tailrisk"))
  body <- html_tag("main", html_tag("h1", title), html_text(made, "note"), sections)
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
