#' Read prices, returns or claims from a file
#'
#' Reads a series from a CSV, TSV, text or Excel file as it was saved or downloaded, and says which
#' columns it took and which rows it dropped. Where a file could mean two things it does not guess:
#' the error names the cell and the argument that settles it.
#'
#' Text files need the package readr, and workbooks readxl. The content decides which it is, not the
#' extension. A file may have up to 200 MB (a workbook 1 GB when unpacked) and 50 million cells.
#'
#' @section Layout:
#' * Text is UTF-8, UTF-16 or else Windows-1252, with any line end. Cells are set off by commas,
#'   semicolons, tabs, bars or spaces.
#' * There may be titles above the header, no header at all, blank rows, and notes or totals under
#'   the table. Rows without a value are dropped, such as `null` from Yahoo and `.` from FRED.
#' * The series is the one column of numbers that is left beside dates, row numbers, identifiers,
#'   and open, high, low, volume and change. An adjusted close goes before a close.
#' * A row with a field too many or too few, or with a value or date that cannot be read, is an
#'   error.
#'
#' @section Numbers:
#' | Written | Read as |
#' |---|---|
#' | `1,234.5`, `1.234,5`, `1 234,5`, `1'234.5`, `1.2345E+03` | 1234.5 |
#' | `$12`, `12 EUR` | 12; a column must keep to one currency |
#' | `(12)`, `12-` | -12 |
#' | `1.5%` | 0.015, as [as_losses()] takes returns |
#' | `1,234` or `1.234` throughout | by the file's other numbers, or else by `decimal` |
#'
#' Unquoted numbers between commas are taken to have a decimal point.
#'
#' @section Dates:
#' | Written | Read as |
#' |---|---|
#' | `2020-04-03`, `20200403`, `3 April 2020`, `Apr 3, 2020`, `03-Apr-20` | 3 April 2020 |
#' | `03/04/2020`, `3.4.20` | in the one order that fits all rows, or else by `date_format` |
#' | `2020-04`, `Apr 2020`, `2020 Q2` | 1 April 2020 |
#' | `43924`, `1585872000`, `2020` under a name like Date | Excel serial, Unix time, year |
#'
#' Months may be in English, German, French, Spanish, Italian, Dutch or Portuguese. A year of two
#' digits is the latest such year up to the next one. Serial numbers in a text file count from 1900.
#'
#' A time may follow the date or have its own column. It is kept only if it tells rows of one day
#' apart. The result then has time stamps in UTC; a time without an offset is taken as it stands.
#'
#' @param file The path of the file.
#' @param value The names or positions of the columns to read, or `TRUE` for all that hold numbers.
#'   Names match in any letter case.
#' @param date The name or position of the date column, or `FALSE` for none.
#' @param ... Not used. The arguments after it must be named.
#' @param date_format `"dmy"`, `"mdy"` or `"ymd"` for the order of day, month and year; `"excel"`
#'   for serial numbers; or a format for [strptime()].
#' @param decimal The decimal mark, `"."` or `","`.
#' @param sep The separator: `","`, `";"`, `"\t"`, `"|"`, `" "` for runs of blanks, or `""` for a
#'   single column.
#' @param header Whether the table has a header.
#' @param skip The number of lines to pass over at the top.
#' @param na Further texts or codes that mark a missing value, such as `-999`.
#' @param sheet The name or position of a workbook's sheet. It is needed if several hold numbers.
#' @param encoding The encoding of a text file, as in [iconvlist()].
#' @param quiet Whether to leave out the report.
#' @return A data frame with `date` (if the file has dates) and `value`, oldest row first, for
#'   [as_losses()] or a fit. Several columns keep their names, with `NA` where only some have a
#'   value.
#'
#'   The report is a message of class `tailrisk_message_read`. Its field `dropped` is a data frame
#'   of every dropped `line` and its `reason`.
#' @examplesIf requireNamespace("readr", quietly = TRUE)
#' file <- tempfile(fileext = ".csv")
#' writeLines(c(
#'   "Share price in euros",
#'   "Datum;Schlusskurs;Volumen",
#'   "15.01.2020;1.204,50;9.100",
#'   "14.01.2020;n/a;",
#'   "13.01.2020;1.231,00;12.400"
#' ), file)
#' prices <- read_series(file)
#' as_losses(prices, from = "prices")
#' unlink(file)
#' @export
read_series <- function(file, value = NULL, date = NULL, ..., date_format = NULL, decimal = NULL,
                        sep = NULL, header = NULL, skip = 0, na = NULL, sheet = NULL,
                        encoding = NULL, quiet = FALSE) {
  check_no_dots(...)
  check_flag(quiet)
  check_valid_text(list(value = value, date = date, date_format = date_format, sheet = sheet))
  check_reading_options(decimal, sep, header, na, encoding)
  date_format <- check_date_format(date_format)
  grid <- read_grid(file, sep, encoding, sheet, check_count(skip, 0))
  table <- find_table(grid, header, unlist(Filter(is.character, list(value, date))))
  given <- if (!is.null(value) && !isTRUE(value)) named_columns(value, table, "value")
  date <- choose_date_column(table, date, given)
  values <- given %||% choose_value_column(table, isTRUE(value), date)

  na <- missing_texts(na, grid$cells[, values])
  reason <- row_reasons(grid, table, date, values, na)
  rows <- table$rows[reason == ""]
  if (length(rows) == 0) {
    stop_tailrisk("empty", sprintf("There is no value in %s.", column_labels(table, values[1])))
  }
  check_widths(grid, table, rows, values)
  columns <- lapply(values, function(j) read_value_column(grid, table, rows, j, decimal, na))
  dates <- if (!is.null(date)) read_date_column(grid, table, rows, date, date_format)
  series <- series_from_columns(lapply(columns, `[[`, "value"), table$names[values], dates$date)
  if (is.null(date)) warn_unlabelled_total(series[[1]])
  if (!quiet) {
    notes <- unlist(lapply(c(list(grid), columns, list(dates)), `[[`, "notes"))
    report_reading(series, grid, table, c(values, date), reason, notes)
  }
  series
}

check_valid_text <- function(arguments) {
  invalid <- vapply(arguments, function(x) is.character(x) && !all(validEnc(x)), NA)
  if (any(invalid)) {
    stop_tailrisk("argument", sprintf("`%s` is not valid text.", names(which(invalid))[1]))
  }
}

check_reading_options <- function(decimal, sep, header, na, encoding) {
  check_one_of <- function(x, choices, arg) {
    if (!is.null(x) && !rlang::is_string(x, choices)) stop_argument(arg, one_of(choices), x)
  }
  check_one_of(decimal, c(".", ","), "decimal")
  check_one_of(sep, c(",", ";", "\t", "|", " ", ""), "sep")
  if (!is.null(header)) check_flag(header)
  if (!is.null(na) && !is.character(na) && !is.numeric(na)) {
    stop_argument("na", "texts or numbers", na)
  }
  if (!is.null(encoding) && !rlang::is_string(encoding)) {
    stop_argument("encoding", "the name of an encoding", encoding)
  }
}

is_newest_first <- function(date) date[1] > date[length(date)] && !is.unsorted(rev(date))

series_from_columns <- function(columns, names, date) {
  names(columns) <- names
  names(columns) <- if (length(columns) == 1) "value" else series_names(columns)
  if (is.null(date)) return(list2DF(columns))
  # Rows of one date keep their order in time.
  row <- if (is_newest_first(date)) rev(seq_along(date)) else order(date)
  list2DF(lapply(c(list(date = date), columns), `[`, row))
}

warn_unlabelled_total <- function(value) {
  n <- length(value)
  rest <- sum(value[-n], na.rm = TRUE)
  if (n < 5 || !isTRUE(abs(value[n] - rest) < 1e-9 * abs(rest))) return(invisible())
  warn_tailrisk(
    "total", sprintf("The last value, %s, is the sum of the others.", format_number(value[n], 10)),
    "It was kept. If it is a total, remove it."
  )
}

dropped_phrases <- c(
  missing = "without a value", text = "of titles or notes", total = "of totals",
  undated = "with a number but no date"
)

# `used` holds the positions of the value columns, then that of the date column.
report_reading <- function(series, grid, table, used, reason, notes) {
  titles <- seq_len(max(table$header - 1, 0))
  dropped <- data.frame(
    line = grid$line[c(titles, table$rows[reason != ""])],
    reason = c(rep("text", length(titles)), reason[reason != ""])
  )
  date <- series[["date"]]
  labels <- column_labels(table, used)
  heading <- sprintf(
    "Read %s from %s, %s.", count_of(nrow(series), "row"),
    toString(labels[seq_len(length(used) - !is.null(date))], width = 200),
    if (is.null(date)) {
      "without dates"
    } else {
      sprintf("dated by %s from %s to %s", labels[length(used)], min(date), max(date))
    }
  )
  lists <- vapply(unique(dropped$reason), FUN.VALUE = "", function(why) {
    line <- dropped$line[dropped$reason == why]
    sprintf(
      "Dropped %s %s (no. %s%s).", count_of(length(line), grid$unit), dropped_phrases[[why]],
      toString(utils::head(line, 8)), if (length(line) > 8) ", ..." else ""
    )
  })
  details <- c(unique(notes), lists)
  rlang::inform(
    c(heading, stats::setNames(details, rep("i", length(details)))),
    class = c("tailrisk_message_read", "tailrisk_message"), dropped = dropped
  )
}
