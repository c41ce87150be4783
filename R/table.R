# Results are data frames with a class for print() and plot().

# `title` is printed above the rows and `notes` under them. Further attributes go in `...`:
#   settings    a list of the arguments that hold for every row, such as `conf`
#   tallies     those lines of the title and notes that count or sum up the rows, and so do not hold
#               for a selection of them
#   row_notes   from notes_on_rows(), for what holds of some rows only
new_table <- function(columns, class, title = NULL, notes = NULL, ...) {
  attributes(columns) <- list(
    names = names(columns),
    row.names = .set_row_names(length(columns[[1L]])),
    class = c(class, "tailrisk_table", "data.frame"),
    title = title, notes = notes, ...
  )
  columns
}

# The columns `estimate`, `lower` and `upper` from the core's matrix.
interval_columns <- function(answers) {
  list(estimate = answers[, 1L], lower = answers[, 2L], upper = answers[, 3L])
}

plain_frame <- function(x) {
  attributes(x) <- list(names = names(x), row.names = .row_names_info(x, 0L), class = "data.frame")
  x
}

#' @export
as.data.frame.tailrisk_table <- function(x, ...) as.data.frame(plain_frame(x), ...)

#' @export
print.tailrisk_table <- function(x, digits = 4, n = 40, ...) {
  local_decimal_point()
  digits <- check_digits(digits)
  rows <- nrow(x)
  long <- !identical(n, Inf) && rows > check_number(n, -1)
  cat_paragraphs(attr(x, "title"))
  shown <- plain_frame(x)[if (long) round(seq(1, rows, length.out = n %/% 2)) else seq_len(rows), ,
    drop = FALSE
  ]
  # What the user asked about must not be rounded into something else.
  asked <- intersect(names(x), c("level", "prob", "conf", attr(x, "covariates")))
  shown[asked] <- lapply(shown[asked], format, digits = 12)
  if (is.numeric(shown[["mc_error"]])) shown$mc_error <- signif(shown$mc_error, 2)
  print(shown, digits = digits, row.names = FALSE)
  if (long) {
    cat_lines(sprintf(
      "%s evenly spaced rows of %s; `print(n = Inf)` shows all.", nrow(shown), format_count(rows)
    ))
  }
  cat_paragraphs(table_notes(x))
  invisible(x)
}

table_notes <- function(x, most = 10) {
  notes <- attr(x, "row_notes")
  if (is.null(notes)) return(attr(x, "notes"))
  texts <- unique(notes$text)
  own <- vapply(utils::head(texts, most), function(text) {
    paste0(describe_rows(notes$row[notes$text == text], nrow(x)), text)
  }, "", USE.NAMES = FALSE)
  c(
    attr(x, "notes"), own,
    if (length(texts) > most) "The notes on further rows are in `attr(, \"row_notes\")`."
  )
}

# "Rows 1, 4 to 6: ", or nothing for all `n` rows.
describe_rows <- function(rows, n) {
  rows <- sort(unique(rows))
  if (length(rows) == n) return("")
  apart <- diff(rows) > 1
  first <- rows[c(TRUE, apart)]
  last <- rows[c(apart, TRUE)]
  runs <- ifelse(first == last, first, paste(first, "to", last))
  paste0(
    if (length(rows) == 1) "Row " else "Rows ", toString(utils::head(runs, 8)),
    if (length(runs) > 8) " and others", ": "
  )
}

# Each of the `rows` has the `text` in its place, or the only one.
notes_on_rows <- function(rows, text) {
  if (length(rows) > 0 && length(text) > 0) data.frame(row = as.integer(rows), text = text)
}
