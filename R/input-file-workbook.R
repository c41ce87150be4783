# Reads the sheet of an Excel workbook that holds the table.

workbook_grid <- function(path, format, sheet, skip) {
  need_package("readxl")
  hint <- "Save it again as an Excel workbook without a password, or as CSV."
  if (format == "xlsx") {
    members <- zip_members(path)
    check_size(sum(members$Length), 5 * most_file_bytes, "bytes when unpacked")
    for (name in grep("[.](xml|rels)$", members$Name, value = TRUE, useBytes = TRUE)) {
      zip_member(path, name, 5 * most_file_bytes)
    }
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
    columns <- function(type) {
      reading(hint = hint, readxl::read_excel(
        path, name, readxl::cell_limits(c(1, 1), c(rows, NA)),
        col_names = FALSE, col_types = type, progress = FALSE, .name_repair = "minimal"
      ))
    }
    sheet_grid(columns("list"), if (late) columns("text"), skip)
  }
  if (length(sheet) > 1) stop_argument("sheet", "one name or position", sheet)
  name <- if (is.null(sheet)) find_sheet(names, read, skip) else names[series_index(sheet, names)]
  notes <- if (length(names) > 1) sprintf("Took the sheet %s.", quoted(name))
  c(read(name), list(notes = notes, serial_shift = 1462 * late))
}

# Excel for Mac long counted its serial numbers from 1904. An xls file says so in its DATEMODE
# record, which follows soon after the BOF record of the workbook.
counts_from_1904 <- function(path, format) {
  if (format == "xls") {
    bytes <- file_bytes(path)
    find <- function(record, from) grepRaw(as.raw(record), bytes, max(from, 1), fixed = TRUE)
    mode <- find(c(0x22, 0, 2, 0), find(c(0, 6, 5, 0), 1))
    return(identical(bytes[mode + 4], as.raw(1)))
  }
  "xl/workbook.xml" %in% zip_members(path)$Name &&
    length(grepRaw("date1904 *= *.(1|true)", zip_member(path, "xl/workbook.xml"))) > 0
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
      sprintf("Set `sheet` to one of %s.", listed(quoted(tables)))
    )
  }
  c(tables, names)[1]
}

# readxl misses some marks of 1904, so such a workbook's dates come from the `serials` in its cells.
sheet_grid <- function(columns, serials, skip) {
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
  seconds <- if (is.null(serials)) {
    as.double(values(stamped))
  } else {
    86400 * (as.numeric(unlist(serials, use.names = FALSE)[stamped]) + 1462 + excel_origin)
  }
  text[stamped] <- stamp_text(round(seconds), !is.null(serials))
  text[other] <- vapply(cells[other], as.character, "")
  text[is.na(text)] <- ""
  text <- sprintf("\"%s\"", gsub("\"", "\"\"", tidy_cells(text), fixed = TRUE))
  rows <- do.call(paste, c(asplit(array(text, size), 2), sep = ","))
  first_grid(
    cut_lines(rows, ",", skip),
    unit = "row", sep = ",", number = array(number, size), stamped = array(stamped, size)
  )
}

# A cell that holds a time alone comes with the day from which the workbook counts.
stamp_text <- function(seconds, from_1904) {
  text <- format(.POSIXct(seconds, "UTC"), "%Y-%m-%d %H:%M:%S")
  sub(if (from_1904) "^1904-01-01 " else "^1899-12-3. ", "", text)
}
