# Opens a text file or a workbook as a grid of cells.

most_file_bytes <- 2e8
most_file_cells <- 5e7

# Returns the rows that are not blank: `cells`, a character matrix; each row's `line` and its
# `width` in fields; and `unit`, the word for a line. A text file adds `sep`, `bare_commas` and
# `notes`. A workbook adds `number`, the exact values of numeric cells, and `stamped`, its dates.
read_grid <- function(file, sep, encoding, sheet, skip) {
  path <- check_file(file)
  start <- file_bytes(path, 8)
  begins <- function(...) identical(start[seq_along(c(...))], as.raw(c(...)))
  if (begins(0x50, 0x4b, 0x03, 0x04)) return(workbook_grid(path, "xlsx", sheet, skip))
  if (begins(0xd0, 0xcf, 0x11, 0xe0)) return(workbook_grid(path, "xls", sheet, skip))
  if (begins(0x1f, 0x8b)) stop_tailrisk("file", "`file` is compressed.", "Unpack it first.")
  if (!is.null(sheet)) stop_argument("sheet", "NULL for a text file", sheet)
  need_package("readr")
  decoded <- decode_text(file_bytes(path, file.size(path)), encoding)
  c(text_grid(decoded$text, sep, skip), decoded["notes"])
}

check_file <- function(file) {
  if (!rlang::is_string(file)) stop_argument("file", "the path of a file", file)
  size <- tryCatch(file.size(file), condition = function(condition) NA)
  if (is.na(size) || dir.exists(file)) {
    stop_tailrisk(
      "file", sprintf("There is no file %s.", quoted(file)),
      "Check the path and the working directory. Download a web address first."
    )
  }
  if (size == 0) stop_tailrisk("empty", sprintf("The file %s is empty.", quoted(file)))
  check_size(size, most_file_bytes, "bytes")
  normalizePath(file)
}

check_size <- function(size, most, what) {
  if (size <= most) return(invisible())
  stop_tailrisk(
    "too_large",
    sprintf("`file` has %s %s, and the limit is %s.", format_count(size), what, format_count(most)),
    "Save the columns that you need to a file of their own."
  )
}

# Evaluates a call to a reader, and turns its failure into one of our errors.
reading <- function(expr, hint) {
  tryCatch(suppressWarnings(expr), error = function(error) {
    reason <- sub("\n.*", "", trimws(conditionMessage(error)))
    stop_tailrisk("file", paste("`file` cannot be read:", reason), hint)
  })
}

file_bytes <- function(path, n) {
  reading(readBin(path, "raw", n), "Check that you may read it, and that no program has it locked.")
}

byte_order_marks <- list(
  "UTF-32LE" = c(0xff, 0xfe, 0, 0), "UTF-32BE" = c(0, 0, 0xfe, 0xff), "UTF-16LE" = c(0xff, 0xfe),
  "UTF-16BE" = c(0xfe, 0xff), "UTF-8" = c(0xef, 0xbb, 0xbf)
)

# The encoding that a byte-order mark shows, or the zeros that UTF-16 puts beside each digit.
marked_encoding <- function(bytes) {
  for (name in names(byte_order_marks)) {
    mark <- as.raw(byte_order_marks[[name]])
    if (identical(utils::head(bytes, length(mark)), mark)) return(name)
  }
  zero <- utils::head(bytes, 2000) == 0
  if (mean(zero) > 0.25) if (mean(zero[c(TRUE, FALSE)]) > 0.25) "UTF-16BE" else "UTF-16LE"
}

# UTF-8 `text`, and `notes`.
decode_text <- function(bytes, encoding) {
  convert <- function(from) {
    text <- tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(error) NA_character_)
    if (!is.na(text) && validUTF8(text)) text
  }
  known <- encoding %||% marked_encoding(bytes)
  # Fixed-width exports pad with zero bytes.
  if (is.null(known) || known == "UTF-8") bytes <- without_zero_bytes(bytes)
  text <- convert(known %||% "UTF-8")
  notes <- if (is.null(text)) "The text is not UTF-8, and was read as Windows-1252."
  if (is.null(known)) text <- text %||% convert("CP1252") %||% convert("latin1")
  if (is.null(text) || matches(substr(text, 1, 1e4), "[\\x01-\\x08\\x0e-\\x19]")) {
    stop_tailrisk(
      "encoding", sprintf("`file` is not %s text.", known %||% "a workbook or plain"),
      "Save it as CSV or Excel, or give its `encoding`, one of `iconvlist()`."
    )
  }
  Encoding(text) <- "UTF-8"
  list(text = text, notes = notes)
}

without_zero_bytes <- function(bytes) {
  replace(bytes, grepRaw(as.raw(0), bytes, fixed = TRUE, all = TRUE), charToRaw(" "))
}

# Replaces the typographic forms of spaces, minus signs, apostrophes and digits, and drops the
# wrapping by which a spreadsheet is told to keep text.
tidy_cells <- function(text) {
  odd <- which(matches(text, "[^ -~]"))
  plain <- gsub("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u001a]", "", text[odd], perl = TRUE)
  plain <- gsub("[\t\n\r\f\u00a0\u2007-\u200a\u202f\u3000]", " ", plain, perl = TRUE)
  plain <- gsub("[\u2010-\u2014\u2212\uff0d]", "-", plain, perl = TRUE)
  wide <- intToUtf8(c(0x2019, 0x2bc, 0xff05, 0xff08, 0xff09, 0xff0b, 0xff0c, 0xff0e:0xff1a))
  text[odd] <- chartr(wide, "''%()+,./0123456789:", plain)
  wrapped <- which(matches(text, "^[ '=\"]| $"))
  text[wrapped] <- sub("^=?\"(.*)\"$|^'(.*?)'?$", "\\1\\2", trimws(text[wrapped]), perl = TRUE)
  text
}

# Keeps the rows after `skip` that are not blank.
without_blank_rows <- function(grid, skip) {
  kept <- which(rowSums(grid$cells != "") > 0 & grid$line > skip)
  for (name in intersect(c("cells", "number", "stamped"), names(grid))) {
    grid[[name]] <- grid[[name]][kept, , drop = FALSE]
  }
  grid[c("line", "width")] <- list(grid$line[kept], grid$width[kept])
  grid
}
