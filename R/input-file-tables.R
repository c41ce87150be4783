# Tells a second table from a remark, and from a header that is repeated on each page.

# The grid ends before a second table and its titles, which start in the line `end`.
without_second_table <- function(grid, table) {
  if (is.null(table$header)) return(grid)
  rows <- table_rows(grid, table)
  cells <- grid$cells[rows, table$kinds %in% c("number", "date"), drop = FALSE]
  words <- rows_of_words(cells)
  # A row about the series, such as its multiplier, has a word beside its numbers.
  early <- utils::head(setdiff(seq_along(rows), words), 200)
  first <- early[which.min(rowSums(matrix(cell_kinds(cells[early, ]) == "text", length(early))))]
  headers <- words[which(words > first & !(words + 1) %in% c(words, length(rows) + 1))]
  for (header in utils::head(headers, 1000)) {
    start <- header
    while ((start - 1) %in% words) start <- start - 1
    at <- as.list(rows[c(first, start, header)])
    names(at) <- c("data", "start", "header")
    same <- all(grid$cells[at$header, ] == table$names)
    starts_table <- if (same) starts_again else heads_other_table
    if (!starts_table(grid, table, at)) next
    grid$end <- grid$line[at$start]
    length(grid$text$width) <- grid$end - 1L
    return(with_lines(grid, NULL))
  }
  grid
}

# Those without a number or a date. A pattern spares most rows the full test.
rows_of_words <- function(cells) {
  maybe <- which(!any_in_row(matches(cells, "^[^\\pL]*\\d[^\\pL]*$"), cells))
  cells <- cells[maybe, , drop = FALSE]
  maybe[!any_in_row(cell_kinds(cells) %in% c("number", "date"), cells)]
}

# In these two, `at` has the first row of `data`, and the `start` of some later rows of words, of
# which the last is the `header`.
heads_other_table <- function(grid, table, at) {
  header <- grid$cells[at$header, ]
  worded <- cell_kinds(header) == "text"
  named <- header[1] == table$names[1] || name_roles(header[1]) != ""
  apart <- at$start < at$header || (named && (grid$line[at$header] - 1) %in% grid$blank)
  apart && sum(worded) + (header[1] == "") >= 2 && any(worded[table$kinds == "number"])
}

starts_again <- function(grid, table, at) {
  key <- grid$cells[at$data:(at$start - 1), 1]
  after <- grid$cells[at$header + 1, 1]
  if (table$kinds[1] == "date" || (length(table$names) > 1 && table$names[1] == "")) {
    restarts <- after == key[1] && length(key) > 1 && !anyDuplicated(key)
    return(restarts || period_kind(after) != period_kind(key[1]))
  }
  letters_of <- function(rows) gsub("[^\\pL]", "", grid$cells[rows, 1], perl = TRUE)
  titles <- letters_of(seq(at$start, length.out = at$header - at$start))
  earlier <- letters_of(seq_len(table$header - 1))
  length(titles) > 0 && length(earlier) > 0 && !any(titles %in% earlier)
}

# Months and years, which are written without a mark, make different tables.
period_kind <- function(text) {
  kind <- if (matches(text, "^\\d+$")) numeric_date_kind(as.numeric(text))
  if (isTRUE(kind %in% c("month", "year"))) kind else "other"
}
