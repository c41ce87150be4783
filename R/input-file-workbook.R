# Reads the sheet of an Excel workbook that holds the table.

workbook_grid <- function(path, format, sheet, skip) {
  need_package("readxl")
  hint <- "Save it again as an Excel workbook without a password, or as CSV."
  if (format == "xlsx") {
    unpacked <- sum(zip_members(path)$Length)
    check_size(unpacked, 5 * most_file_bytes, "bytes when unpacked")
  }
  # readxl trusts a known extension over the content.
  if (!identical(readxl::format_from_ext(path), format)) {
    copy <- tempfile(fileext = paste0(".", format))
    on.exit(unlink(copy))
    file.copy(path, copy)
    path <- copy
  }
  names <- reading(readxl::excel_sheets(path), hint)
  late <- counts_from_1904(path, format)
  read <- function(name, rows = NA) {
    columns <- reading(hint = hint, readxl::read_excel(
      path, name, readxl::cell_limits(c(1, 1), c(rows, NA)),
      col_names = FALSE, col_types = "list", progress = FALSE, .name_repair = "minimal"
    ))
    without_blank_rows(sheet_grid(columns, late), skip)
  }
  if (length(sheet) > 1) stop_argument("sheet", "one name or position", sheet)
  name <- if (is.null(sheet)) find_sheet(names, read, skip) else names[series_index(sheet, names)]
  notes <- if (length(names) > 1) sprintf("Took the sheet %s.", quoted(name))
  c(read(name), list(notes = notes, serial_shift = 1462 * late))
}

# Excel for Mac long counted its serial numbers from 1904. An xls file says so in an early record.
counts_from_1904 <- function(path, format) {
  if (format == "xls") {
    record <- as.raw(c(0x22, 0, 2, 0, 1, 0, 0x0e, 0, 2, 0))
    return(length(grepRaw(record, file_bytes(path, file.size(path)), fixed = TRUE)) > 0)
  }
  if (!"xl/workbook.xml" %in% zip_members(path)$Name) return(FALSE)
  source <- reading(unz(path, "xl/workbook.xml", "rb"), "Save it again.")
  on.exit(close(source))
  length(grepRaw("date1904=.(1|true)", readBin(source, "raw", 1e5))) > 0
}

# A cover or a sheet of notes has no column with three numbers.
find_sheet <- function(names, read, skip) {
  if (length(names) == 1) return(names)
  tables <- Filter(x = names, function(name) {
    cells <- read(name, min(skip + 200, 2^20))$cells
    any(colSums(array(is_number_text(cells), dim(cells))) >= 3)
  })
  if (length(tables) > 1) {
    stop_tailrisk(
      "ambiguous", sprintf("The workbook has %s sheets with numbers.", length(tables)),
      sprintf("Set `sheet` to one of %s.", toString(quoted(tables), width = 200))
    )
  }
  c(tables, names)[1]
}

sheet_grid <- function(columns, from_1904) {
  size <- c(nrow(columns), ncol(columns))
  check_size(prod(size), most_file_cells, "cells")
  cells <- unlist(columns, recursive = FALSE, use.names = FALSE)
  stamped <- vapply(cells, is.object, NA)
  numeric <- vapply(cells, is.double, NA) & !stamped
  other <- !stamped & !numeric
  values <- function(which) unlist(cells[which], use.names = FALSE)
  number <- rep(NA_real_, length(cells))
  number[numeric] <- as.double(values(numeric))
  text <- character(length(cells))
  text[numeric] <- sprintf("%.15g", number[numeric])
  text[stamped] <- stamp_text(round(as.double(values(stamped))), from_1904)
  text[other] <- vapply(cells[other], as.character, "")
  text[is.na(text)] <- ""
  list(
    cells = array(tidy_cells(text), size), number = array(number, size),
    stamped = array(stamped, size), line = seq_len(size[1]), width = rep(size[2], size[1]),
    unit = "row"
  )
}

# A cell that holds a time alone comes with the day from which the workbook counts.
stamp_text <- function(seconds, from_1904) {
  text <- format(.POSIXct(seconds, "UTC"), "%Y-%m-%d %H:%M:%S")
  sub(if (from_1904) "^1904-01-01 " else "^1899-12-3. ", "", text)
}
