#' Read prices, returns or claims from a file
#'
#' Reads a series from a CSV, TSV, text or Excel file as it was saved or downloaded, without any
#' cleaning by hand. It detects the separator, the header and the formats of numbers and dates, and
#' reports which columns it used and which rows it dropped. If the file is ambiguous, it does not
#' guess: the error names the cell concerned and the argument that resolves the ambiguity.
#'
#' Whether a file is text or an Excel workbook is determined from its content, not its extension.
#' Workbooks need the package readxl. A file may be compressed with gzip, bzip2 or xz, or be the
#' only file in a zip archive; a failed checksum is an error. When uncompressed, it may have up to
#' 200 MB (1 GB for a workbook) and 50 million cells. The result does not depend on the locale.
#'
#' @section Layout of the file:
#' * **Encoding.** UTF-8 and UTF-16 are detected. So are Shift JIS and GBK, if the columns have the
#'   usual names for prices. Other text is read as Windows-1252. Any line ending is accepted.
#' * **Separators.** Cells may be separated by commas, semicolons, tabs, vertical bars or spaces. A
#'   quoted cell may contain any of these, and also line breaks, which are replaced by spaces.
#' * **Rows.** The header is optional. Titles above it, blank rows, and notes or totals below the
#'   table are skipped. Rows without a value, such as those marked `null` by Yahoo or `.` by FRED,
#'   are dropped. A row with too many or too few fields, or with a value or date that cannot be
#'   read, is an error.
#' * **Columns.** By default the series is the one numeric column that remains after setting aside
#'   dates, row numbers, identifiers, and columns for the open, high, low, volume and change. An
#'   adjusted close is preferred to a close.
#' * **Long format.** If a column identifies the series, as tickers do, the result has a column for
#'   each series. There is a warning if two names differ only in letter case or, if the package
#'   stringi is installed, only in accents or character width.
#' * **Several tables.** Only the first table in a file is read.
#'
#' @section Numbers:
#' | Written | Read as |
#' |---|---|
#' | `1,234.5`, `1.234,5`, `1 234,5`, `1'234.5`, `1.2345E+03` | 1234.5 |
#' | `$12`, `12 EUR` | 12; a column must use a single currency |
#' | `(12)`, `12-` | -12 |
#' | `250k` | 250000 |
#' | `1.5M`, `1.5 mn` | 1500000 |
#' | `2B`, `2 Bn`, `2 billion` | 2e9 |
#' | `$4m`, `$4mm`; `$2b`; `$1tn` | 4e6; 2e9; 1e12, if the column has a currency or another suffix |
#'
#' A percentage such as `1.5%` is read as the fraction 0.015, which is the form that [as_losses()]
#' expects for returns.
#'
#' If every number in a column looks like `1,234` or `1.234`, the mark could be a decimal mark or a
#' thousands separator. The other numbers in the file then decide; if they cannot, give `decimal`.
#' In a comma-separated file, unquoted numbers are assumed to use a decimal point.
#'
#' @section Dates:
#' | Written | Read as |
#' |---|---|
#' | `2020-04-03`, `20200403`, `3 April 2020`, `Apr 3, 2020`, `03-Apr-20` | 3 April 2020 |
#' | `2020-04`, `Apr 2020`, `2020 Q2` | 1 April 2020 |
#'
#' Dates such as `03/04/2020` or `3.4.20` are read in the order of day, month and year that fits
#' every row. If more than one order fits, give `date_format`.
#'
#' Plain numbers are read as dates if the column has a name such as Date:
#' * `202004` and `2020.04` are 1 April 2020. In such a column, `2020.1` is October.
#' * `43924` is an Excel serial number. In a text file, the 1900 date system is assumed.
#' * `1585872000` is a Unix time, and `2020` is a year.
#'
#' Month names may be in English, German, French, Spanish, Italian, Dutch or Portuguese. A two-digit
#' year is read as the most recent year with those digits, up to and including next year.
#'
#' A time of day may follow the date or have its own column. It is kept only if it is needed to
#' distinguish rows with the same date. The result then has time stamps in UTC, and a time without a
#' UTC offset is not converted.
#'
#' @param file The path of the file.
#' @param value The names or positions of the columns to read, or `TRUE` for all numeric columns.
#'   Names are not case-sensitive. By default the column is detected.
#' @param date The name or position of the date column, or `FALSE` if there is none. By default it
#'   is detected.
#' @param ... Not used. All later arguments must be named.
#' @param date_format The format of the dates, by default detected. Give `"dmy"`, `"mdy"` or `"ymd"`
#'   for the order of day, month and year, `"excel"` for serial numbers, or a format for
#'   [strptime()]. In such a format, `%D` means `%m/%d/%y`. Months may be in any of the languages
#'   listed under "Dates" with weekdays in English, or both may be in the language of the R session.
#' @param decimal The decimal mark, `"."` or `","`. By default it is detected.
#' @param sep The separator, by default detected: `","`, `";"`, `"\t"`, `"|"`, `" "` for any run of
#'   white space, or `""` for a file with a single column.
#' @param header `TRUE` or `FALSE`: whether the table has a header row. By default this is detected.
#' @param skip The number of lines to skip at the top of the file, 0 by default.
#' @param na Further strings or codes that mark a missing value, such as `-999`, in addition to the
#'   usual ones.
#' @param sheet The name or position of the sheet of a workbook. It is required only if several
#'   sheets contain numbers.
#' @param encoding The encoding of a text file, as named in [iconvlist()]. By default it is
#'   detected.
#' @param quiet If `TRUE`, the message about what was read is not shown. The default is `FALSE`.
#' @param keep The names or positions of further columns to return, or `TRUE` for all; by default
#'   none. Use it to read covariates for the `data` of [fit_gpd()], for example. Each is converted
#'   to numbers, dates, logical values or text.
#' @param by For a table in long format, the name or position of the column that identifies the
#'   series, or `FALSE` if there is none. Unless `keep` is given, the column is detected by default.
#'   It is one with a name such as Ticker, a text column beside a column of closing prices, or a
#'   text column whose values share the same dates, with one row for each value and date.
#' @return A data frame with the columns `date` (if the file has dates) and `value`, sorted with the
#'   oldest row first. Pass it to [as_losses()], or directly to a fitting function if it holds
#'   losses. If several columns are read, they keep their names, with `NA` on dates for which only
#'   some have a value. The columns in `keep` come last.
#'
#'   The message about what was read has the class `tailrisk_message_read`. Its element `dropped` is
#'   a data frame that gives the `line` number and the `reason` for every dropped row.
#' @examples
#' # A German download: a title line, semicolons, decimal commas, the newest row first and a
#' # missing price. The message says how it was read.
#' file <- tempfile(fileext = ".csv")
#' writeLines(c(
#'   "Share price in euros",
#'   "Datum;Schlusskurs;Volumen",
#'   "15.01.2020;1.204,50;9.100",
#'   "14.01.2020;n/a;",
#'   "13.01.2020;1.231,00;12.400"
#' ), file)
#' prices <- read_series(file)
#' prices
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
