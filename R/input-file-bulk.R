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
  if (count > least_bulk_records) {
    # Beside an irregular line may stand the header of another table.
    odd <- which(text$width[line] != usual)
    line <- with_neighbours(line, c(sample_rows(count), count - 0:199, odd, odd + 1L))
  }
  with_lines(list(text = text, usual = usual, ...), line)
}

with_neighbours <- function(line, i) line[pmax(pmin(c(i - 1L, i, i + 1L), length(line)), 1L)]

# Adds lines to the grid, which keeps those that are `blank` apart.
with_lines <- function(grid, more) {
  line <- sort(unique(c(grid$line, grid$blank, more)))
  line <- line[line <= length(grid$text$width)]
  cells <- cells_of(grid$text, line)
  filled <- rowSums(cells != "") > 0
  grid$cells <- cells[filled, , drop = FALSE]
  grid[c("line", "blank")] <- list(line[filled], line[!filled])
  grid
}

# Adds the lines that lack a date or a number, or have something beyond the header.
with_doubtful_lines <- function(grid, table, roles, na) {
  line <- which(!is.na(grid$text$width))
  if (length(line) == length(grid$line) + length(grid$blank)) return(grid)
  beyond <- setdiff(seq_len(grid$usual), seq_len(table[["width"]] %||% grid$usual))
  data <- find_fields(grid, line, c(roles$values, roles$date, beyond))
  failing <- function(j, form, test) {
    cells <- coded_text(data, j, form, na)
    fine <- test(cells$text)
    if (all(fine)) integer() else which(!fine[cells$code])
  }
  is_value <- function(text) is_number_text(text) & !is_listed(text, na)
  is_date <- function(text) looks_dated(text, table$kinds[roles$date])
  doubtful <- c(
    Reduce(intersect, lapply(roles$values, failing, "number", is_value)),
    unlist(lapply(beyond, failing, "text", function(text) text == "")),
    if (is.null(roles$date)) totals_among(grid$text, line) else failing(roles$date, "time", is_date)
  )
  with_lines(grid, with_neighbours(line, doubtful))
}

# Without dates, only a word tells a subtotal from the data.
totals_among <- function(text, line) {
  at <- unlist(lapply(c("otal", "OTAL"), grepRaw, text$bytes, fixed = TRUE, all = TRUE))
  findInterval(at - 1L, text$start[line])
}

# The `text` of the grid and each `line`. `fields(j)` gives their offsets in one of these `columns`.
find_fields <- function(grid, line, columns) {
  text <- grid$text
  columns <- sort(unique(columns))
  fields <- core_find_fields(text$bytes, text$sep, text$start[line], columns)
  list(text = text, line = line, fields = function(j) fields[, match(j, columns)])
}

# The distinct `text` of column j in the order of the file, and the `code` of each row of `data`. A
# text stands for all of its `form`, unless it has the digits of something in `na`.
coded_text <- function(data, j, form = "text", na = NULL) {
  if (is.character(na)) na <- gsub("(?<=\\d)[A-Za-z].*|\\D", "", na, perl = TRUE)
  cells <- code_fields(data$text, data$fields(j), form, abs(as.numeric(na)))
  text <- unique(cells$text)
  if (length(text) < length(cells$text)) cells$code <- match(cells$text, text)[cells$code]
  list(text = text, code = cells$code)
}
