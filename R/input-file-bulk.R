# Spares the bulk of a long file a string for each cell. Cells that differ only in their digits have
# one form, and the first of them stands for all. The grid shows a sample of the records and those
# that are not plain data, so every record is checked in one way or the other.

least_bulk_records <- 2000

# The first grid of a `text`, with any further elements.
first_grid <- function(text, ...) {
  line <- which(!is.na(text$width))
  count <- length(line)
  usual <- which.max(tabulate(text$width))
  check_size(count * as.double(usual), most_file_cells, "cells")
  odd <- which(text$width[line] != usual)
  some <- sample_rows(count)
  if (count > least_bulk_records) line <- line[c(some, count + 1 - utils::head(some, 200), odd)]
  with_lines(list(text = text, usual = usual, ...), line)
}

# Adds `more` lines to the grid, which keeps the `blank` ones apart. Their neighbours come with
# them, and show whether another table starts there.
with_lines <- function(grid, more) {
  records <- which(!is.na(grid$text$width))
  beside <- records[pmax(outer(findInterval(more, records), -1:2, `+`), 1L)]
  line <- sort(unique(c(grid$line, grid$blank, beside)))
  line <- line[line <= length(grid$text$width)]
  cells <- cells_of(grid$text, line)
  filled <- rowSums(cells != "") > 0
  grid$cells <- cells[filled, , drop = FALSE]
  grid[c("line", "blank")] <- list(line[filled], line[!filled])
  grid
}

# The `text` of the grid, the `reason` to drop each of its rows, and the `line` of every other
# record. `fields(j)` gives their offsets in column j. `known` is kept if it has those lines.
find_data <- function(grid, table, roles, na, known = NULL) {
  text <- grid$text
  reason <- row_reasons(grid, table, roles$date, roles$values, na)
  line <- which(replace(!is.na(text$width), c(grid$line[reason != ""], grid$blank), FALSE))
  if (identical(line, known$line)) return(replace(known, "reason", list(reason)))
  columns <- c(unlist(roles), date_part_columns(table, roles$date), columns_beyond(grid, table))
  columns <- sort(unique(columns))
  fields <- core_find_fields(text$bytes, text$sep, text$start[line], columns)
  list(
    text = text, reason = reason, line = line, fields = function(j) fields[, match(j, columns)],
    na = na, coded = new.env()
  )
}

columns_beyond <- function(grid, table) which(seq_len(grid$usual) > (table[["width"]] %||% Inf))

# The lines of the `data` that lack a date or a number, or have something beyond the header.
doubtful_lines <- function(grid, table, roles, data) {
  failing <- function(j, form, test) {
    cells <- coded_text(data, j, form)
    fine <- test(cells$text)
    if (all(fine)) integer() else data$line[!fine[cells$code]]
  }
  is_value <- function(text) is_number_text(text) & !is_listed(text, data$na)
  kind <- table$kinds[roles$date]
  c(
    Reduce(intersect, lapply(roles$values, failing, "number", is_value)),
    unlist(lapply(columns_beyond(grid, table), failing, "text", function(text) text == "")),
    if (is.null(roles$date)) {
      total_lines(data)
    } else {
      failing(roles$date, if (kind == "number") kind else "time", function(x) looks_dated(x, kind))
    }
  )
}

# Without dates, only a word tells a subtotal from the data.
total_lines <- function(data) {
  at <- unlist(lapply(c("otal", "OTAL"), grepRaw, data$text$bytes, fixed = TRUE, all = TRUE))
  data$line[findInterval(at - 1L, data$text$start[data$line])]
}

# The distinct `text` of column j in the order of the file, and the `code` of each row of `data`. A
# text stands for all of its `form`, unless it has the digits of a code for a missing value.
coded_text <- function(data, j, form = "text") {
  rlang::env_cache(data$coded, paste(j, form), {
    na <- data$na
    if (is.character(na)) na <- gsub("(?<=\\d)[A-Za-z].*|\\D", "", na, perl = TRUE)
    cells <- code_fields(data$text, data$fields(j), form, abs(as.numeric(na)))
    text <- unique(cells$text)
    if (length(text) < length(cells$text)) cells$code <- match(cells$text, text)[cells$code]
    list(text = text, code = cells$code)
  })
}
