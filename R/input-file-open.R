# Opens a text file or a workbook as a grid of cells.

most_file_bytes <- 2e8
most_file_cells <- 5e7

# Returns the rows that are not blank: `cells`, a character matrix; each row's `line`; `unit`, the
# word for a line; `sep`; and `notes`. The grid of a long file holds only some of its rows, and its
# `text` has them all. A text file adds `bare_commas`. A workbook adds for all its rows `number`,
# the exact values of numeric cells, and `stamped`, which cells are dates.
read_grid <- function(file, sep, encoding, sheet, skip) {
  path <- check_file(file)
  kind <- file_kind(path)
  if (!kind %in% c("text", "xlsx", "xls")) {
    unpacked <- tempfile()
    on.exit(unlink(unpacked))
    unpack_file(path, kind, unpacked)
    path <- unpacked
    kind <- file_kind(path)
  }
  if (kind %in% c("xlsx", "xls")) return(workbook_grid(path, kind, sheet, skip))
  if (kind != "text") stop_tailrisk("file", "`file` is compressed twice.", "Unpack it first.")
  if (!is.null(sheet)) stop_argument("sheet", "NULL for a text file", sheet)
  decoded <- decode_text(file_bytes(path), encoding)
  c(text_grid(decoded$bytes, sep, skip), decoded["notes"])
}

check_file <- function(file) {
  if (!rlang::is_string(file)) stop_argument("file", "the path of a file", file)
  size <- tryCatch(suppressWarnings(file.size(file)), error = function(error) NA)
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
    if (is_time_limit(error)) stop(error)
    reason <- sub("\n.*", "", trimws(conditionMessage(error)))
    stop_tailrisk("file", paste("`file` cannot be read:", reason), hint)
  })
}

file_bytes <- function(path, n = file.size(path)) {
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

# The `bytes` in UTF-8, and `notes`.
decode_text <- function(bytes, encoding) {
  known <- encoding %||% marked_encoding(bytes)
  unicode <- is.null(known) || known == "UTF-8"
  marked <- identical(bytes[1:3], as.raw(byte_order_marks[["UTF-8"]]))
  notes <- NULL
  if (!unicode || !core_is_ascii(bytes, 3L * marked)) {
    # Fixed-width exports pad with zero bytes.
    if (unicode) bytes[grepRaw(as.raw(0), bytes, fixed = TRUE, all = TRUE)] <- charToRaw(" ")
    if (!unicode || !validUTF8(rawToChar(bytes))) {
      from <- unname(known) %||% guess_encoding(bytes)
      notes <- sprintf("The text is not UTF-8, and was read as %s.", names(from))
      bytes <- as_utf8(bytes, from) %||% if (is.null(known)) as_utf8(bytes, "latin1")
    }
  }
  if (is.null(bytes) || has_control_bytes(bytes)) {
    stop_tailrisk(
      "encoding", sprintf("`file` is not %s text.", known %||% "a workbook or plain"),
      "Save it as CSV or Excel, or give its `encoding`, one of `iconvlist()`."
    )
  }
  list(bytes = bytes, notes = notes)
}

has_control_bytes <- function(bytes) any(as.integer(utils::head(bytes, 1e4)) %in% c(1:8, 14:25))

# NULL if the bytes are not in that encoding.
as_utf8 <- function(bytes, from) {
  text <- tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(error) NA_character_)
  if (!is.na(text) && validUTF8(text)) charToRaw(text)
}

# An eastern script is known by the names of its columns. Western letters outside ASCII stand alone,
# and those of other scripts in runs.
guess_encoding <- function(bytes) {
  start <- utils::head(bytes, 1e4)
  start <- start[seq_len(max(which(start == 10), if (length(bytes) <= 1e4) length(start), 1))]
  eastern <- c("Shift JIS" = "CP932", GBK = "GBK")
  found <- Position(x = eastern, function(from) {
    text <- `Encoding<-`(rawToChar(as_utf8(start, from) %||% raw()), "UTF-8")
    words <- strsplit(text, "[\\x00-\\x7f]+", perl = TRUE)[[1]]
    any(name_roles(words) != "") && !is.null(as_utf8(bytes, from))
  })
  if (!is.na(found)) return(eastern[found])
  high <- start > 127
  in_runs <- sum(high[-1] & high[-length(high)]) > max(2, sum(high) / 4)
  if (!has_control_bytes(start) && (in_runs || is.null(as_utf8(start, "CP1252")))) {
    warn_tailrisk(
      "encoding", "The text is neither UTF-8 nor Western, so its names come out garbled.",
      "Give its `encoding`, such as \"CP932\", \"GBK\" or \"CP1251\"."
    )
  }
  c("Windows-1252" = "CP1252")
}

# Replaces the typographic forms of spaces, minus signs, apostrophes and digits, and drops the
# wrapping by which a spreadsheet is told to keep text.
tidy_cells <- function(text) {
  odd <- which(matches(text, "[^ -~]"))
  plain <- gsub("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u001a]", "", text[odd], perl = TRUE)
  plain <- gsub("\\R|[\t\u00a0\u2007-\u200a\u202f\u3000]", " ", plain, perl = TRUE)
  plain <- gsub("[\u2010-\u2014\u2212\uff0d]", "-", plain, perl = TRUE)
  wide <- intToUtf8(c(0x2019, 0x2bc, 0xff05, 0xff08, 0xff09, 0xff0b, 0xff0c, 0xff0e:0xff1a))
  text[odd] <- chartr(wide, "''%()+,./0123456789:", plain)
  wrapped <- which(matches(text, "^[ '=\"]| $"))
  text[wrapped] <- sub("^=?\"(.*)\"$|^'(.*?)'?$", "\\1\\2", trimws(text[wrapped]), perl = TRUE)
  text
}
