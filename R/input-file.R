#' Read prices, returns or claims from a file
#'
#' Reads a series from a CSV, TSV, text or Excel file as it was saved or downloaded, and says which
#' columns it took and which rows it dropped. Where a file could mean two things it does not guess:
#' the error names the cell and the argument that settles it.
#'
#' The content decides whether it is text or a workbook, not the extension. Workbooks need the
#' package readxl. Either may be compressed by gzip, bzip2 or xz, or be the one file in a zip
#' archive; a wrong checksum is an error. A file may have up to 200 MB when unpacked (a workbook
#' 1 GB) and 50 million cells. The result does not depend on the locale.
#'
#' @section Layout:
#' * Text is UTF-8, UTF-16, Shift JIS or GBK with the usual names of prices, or else Windows-1252,
#'   with any line end. Cells are set off by commas, semicolons, tabs, bars or spaces. A cell in
#'   quotes may hold any of them, and line breaks, which become spaces.
#' * There may be titles above the header, no header at all, blank rows, and notes or totals under
#'   the table. Rows without a value are dropped, such as `null` from Yahoo and `.` from FRED.
#' * The series is the one column of numbers that is left beside dates, row numbers, identifiers,
#'   and open, high, low, volume and change. An adjusted close goes before a close.
#' * A long table, with a column of tickers, gives a column for each. Names that differ only in case
#'   get a warning, and with the package stringi also those that differ in accents or width.
#' * Of several tables, the first is read.
#' * A row with a field too many or too few, or with a value or date that cannot be read, is an
#'   error.
#'
#' @section Numbers:
#' | Written | Read as |
#' |---|---|
#' | `1,234.5`, `1.234,5`, `1 234,5`, `1'234.5`, `1.2345E+03` | 1234.5 |
#' | `$12`, `12 EUR` | 12; a column must keep to one currency |
#' | `(12)`, `12-` | -12 |
#' | `250k`, `1.5M`, `1.5 mn`, `2B`, `2 Bn`, `2 billion` | 250000, 1500000, 2e9 |
#' | `$4m`, `$4mm`, `$2b`, `$1tn` | 4e6, 2e9, 1e12, if the column has a currency or another suffix |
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
#' | `202004`, `2020.04` under a name like Date | 1 April 2020; `2020.1` beside them is October |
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
#'   for serial numbers; or a format for [strptime()], with `%D` as `%m/%d/%y`, months in the
#'   languages below and weekdays in English, or both in the session's language.
#' @param decimal The decimal mark, `"."` or `","`.
#' @param sep The separator: `","`, `";"`, `"\t"`, `"|"`, `" "` for runs of blanks, or `""` for a
#'   single column.
#' @param header Whether the table has a header.
#' @param skip The number of lines to pass over at the top.
#' @param na Further texts or codes that mark a missing value, such as `-999`.
#' @param sheet The name or position of a workbook's sheet. It is needed if several hold numbers.
#' @param encoding The encoding of a text file, as in [iconvlist()].
#' @param quiet Whether to leave out the report.
#' @param keep The names or positions of further columns to keep, or `TRUE` for all, such as for the
#'   `data` of [fit_gpd()]. They come as numbers, dates, logicals or text.
#' @param by The name or position of the column that names the series of a long table, or `FALSE`
#'   for none. The default is one with a name like Ticker, text beside a close, or text whose names
#'   share their dates and have one row for each, unless `keep` is given.
#' @return A data frame with `date` (if the file has dates) and `value`, oldest row first, for
#'   [as_losses()] or a fit. Several columns keep their names, with `NA` where only some have a
#'   value. The kept columns follow.
#'
#'   The report is a message of class `tailrisk_message_read`. Its field `dropped` is a data frame
#'   of every dropped `line` and its `reason`.
#' @examples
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
                        encoding = NULL, quiet = FALSE, keep = NULL, by = NULL) {
  check_no_dots(...)
  check_flag(quiet)
  check_valid_text(list(
    value = value, date = date, date_format = date_format, sheet = sheet, keep = keep, by = by
  ))
  check_reading_options(decimal, sep, header, na, encoding)
  settings <- list(decimal = decimal, date_format = check_date_format(date_format))
  grid <- read_grid(file, sep, encoding, sheet, check_count(skip, 0))
  wanted <- as.character(unlist(Filter(is.character, list(value, date, keep, by))))
  table <- find_table(grid, header, wanted)
  grid <- without_second_table(grid, table)
  if (!is.null(grid$end)) table <- find_table(grid, header, wanted)
  roles <- choose_columns(table, value, date, keep, by)
  data <- find_data(grid, table, roles, na)
  doubtful <- c(grid$line[data$reason != ""], doubtful_lines(grid, table, roles, data))
  grid <- without_second_table(with_lines(grid, doubtful), table)
  data <- find_data(grid, table, roles, na, data)
  check_rows(grid, table, which(data$reason == ""), roles$values)
  read <- read_data(grid, table, data, roles, settings, by)
  series <- series_from_columns(read$columns, read$date, read$kept)
  if (is.null(roles$date)) warn_unlabelled_total(series[[1]])
  if (!quiet) {
    notes <- c(grid$notes, read$notes, describe_date_order(read$date), describe_second_table(grid))
    report_reading(series, grid, table, c(roles$values, roles$date), data$reason, notes)
  }
  series
}

# The positions of the `date` column, the `values`, the `kept` columns and that which names series.
choose_columns <- function(table, value, date, keep, by) {
  given <- if (!is.null(value) && !isTRUE(value)) named_columns(value, table, "value")
  roles <- list(date = choose_date_column(table, date, given))
  named <- if (!isTRUE(keep)) kept_columns(keep, table, NULL)
  roles$values <- given %||% choose_value_column(table, isTRUE(value), roles$date, named)
  roles$kept <- kept_columns(keep, table, c(roles$values, roles$date))
  roles$by <- choose_by_column(table, by, roles)
  roles
}

# Returns the named `columns` of values, those that are `kept`, the `date` and `notes`.
read_data <- function(grid, table, data, roles, settings, by) {
  named <- function(positions, read) {
    columns <- lapply(positions, function(j) read(grid, table, data, j, settings))
    stats::setNames(columns, table$names[positions])
  }
  values <- named(roles$values, read_value_column)
  dates <- if (!is.null(roles$date)) {
    read_date_column(grid, table, data, roles$date, settings$date_format)
  }
  read <- list(columns = lapply(values, `[[`, "value"), date = dates$date)
  if (!is.null(roles$by)) {
    labels <- coded_text(data, roles$by)
    read <- spread_series(read$columns, read$date, labels, table, roles, !is.null(by))
  }
  read$notes <- unlist(lapply(c(values, list(dates, read)), `[[`, "notes"), use.names = FALSE)
  c(read, list(kept = named(roles$kept, read_kept_column)))
}

describe_date_order <- function(date) {
  if (is.null(date) || !is.unsorted(unclass(date), strictly = TRUE)) return(NULL)
  c(
    if (is.unsorted(unclass(date))) "Put the rows in order of date, oldest first.",
    if (anyDuplicated(unclass(date)) > 0) "Some dates repeat, which suits claims but not prices."
  )
}

describe_second_table <- function(grid) {
  if (is.null(grid$end)) return(NULL)
  sprintf(
    "Left out a second table from %s %s on; `skip = %d` reads it.", grid$unit,
    format_count(grid$end), grid$end - 1L
  )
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

series_from_columns <- function(columns, date, kept) {
  if (length(columns) == 1) names(columns) <- "value"
  columns <- c(columns, kept)
  names(columns) <- series_names(columns)
  if (is.null(date)) return(list2DF(columns))
  columns <- c(list(date = date), columns)
  if (core_in_order(date)) return(list2DF(columns))
  # Rows of one date keep their order in time.
  row <- if (is.unsorted(rev(unclass(date)))) order(unclass(date)) else rev(seq_along(date))
  list2DF(lapply(columns, `[`, row))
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
  dropped <- data.frame(line = grid$line, reason = reason)[!reason %in% c("", "header"), ]
  rownames(dropped) <- NULL
  date <- series[["date"]]
  labels <- column_labels(table, used)
  heading <- sprintf(
    "Read %s from %s, %s.", count_of(nrow(series), "row"),
    listed(labels[seq_len(length(used) - !is.null(date))], 8),
    if (is.null(date)) {
      "without dates"
    } else {
      sprintf("dated by %s from %s to %s", labels[length(used)], date[1], date[length(date)])
    }
  )
  lists <- vapply(unique(dropped$reason), FUN.VALUE = "", function(why) {
    line <- dropped$line[dropped$reason == why]
    count <- count_of(length(line), grid$unit)
    sprintf("Dropped %s %s (no. %s).", count, dropped_phrases[[why]], listed(line, 8))
  })
  details <- c(unique(notes), lists)
  rlang::inform(
    c(heading, stats::setNames(details, rep("i", length(details)))),
    class = c("tailrisk_message_read", "tailrisk_message"), dropped = dropped
  )
}
