# The columns beside the series: those that are kept, and the one that names several series.

kept_columns <- function(keep, table, taken) {
  if (is.null(keep) || isFALSE(keep)) return(NULL)
  if (!isTRUE(keep)) return(setdiff(named_columns(keep, table, "keep"), taken))
  width <- table[["width"]] %||% length(table$kinds)
  used <- which(table$kinds != "missing" | table$names != "")
  setdiff(used[used <= width], taken)
}

# A column of numbers or dates is read as strictly as the series. Codes such as 00123 stay text.
read_kept_column <- function(grid, table, data, j, settings) {
  kind <- table$kinds[j]
  if (kind == "number" && !any(matches(coded_text(data, j, "number")$text, "^0\\d+$|^\\d{16,}$"))) {
    return(read_value_column(grid, table, data, j, settings)$value)
  }
  cells <- coded_text(data, j)
  text <- cells$text
  # In text, NA may be Namibia and None a category.
  missing <- text == "" | is_listed(text, data$na) | (kind == "date" & is_missing_text(text))
  known <- which(!missing)
  value <- if (kind == "date" && length(known) > 0) {
    where <- function(i) cell_namer(grid, table, data, j)(match(known[i], cells$code))
    order <- if (rlang::is_string(settings$date_format, names(date_orders))) settings$date_format
    date_vector(parse_dates(text[known], where, order))
  } else if (all(text[known] %in% c("TRUE", "FALSE", "true", "false", "True", "False"))) {
    as.logical(text[known])
  } else {
    text[known]
  }
  value[match(seq_along(text), known)][cells$code]
}

series_labels <- c(
  "ticker", "symbol", "tic", "isin", "cusip", "ric", "permno", "asset", "instrument", "security",
  "stock", "series", "seriesid", "variable", "entity"
)

# The column that may name the series of a long table, or NULL.
choose_by_column <- function(table, by, roles) {
  if (isFALSE(by)) return(NULL)
  possible <- !is.null(roles$date) && length(roles$kept) == 0
  if (is.null(by)) return(if (possible) find_by_column(table, roles))
  if (length(by) != 1) stop_argument("by", "one column, or FALSE", by)
  if (!possible) stop_tailrisk("argument", "`by` needs dates, and does not go with `keep`.")
  named_columns(by, table, "by")
}

find_by_column <- function(table, roles) {
  others <- setdiff(seq_along(table$names), c(roles$date, roles$values))
  named <- others[name_key(table$names[others]) %in% series_labels]
  when <- table$sample[, c(roles$date, date_part_columns(table, roles$date)), drop = FALSE]
  worded <- Filter(x = others[table$kinds[others] == "text"], function(j) {
    label <- table$sample[, j]
    recurs <- anyDuplicated(label) > 0 && !anyDuplicated(cbind(when, label))
    length(unique(label)) > 1 && (holds_prices(table, roles) || recurs)
  })
  if (length(c(named, worded)) > 0) c(named, worded)[1]
}

holds_prices <- function(table, roles) {
  any(name_roles(table$names[roles$values]) %in% c("close", "adjusted"))
}

# Claims of several lines can by chance have no two of one line on one date. Series fill most of
# their table, or have so many dates in common that chance would have given several such pairs.
is_panel <- function(day, label) {
  pairs <- function(code) sum(choose(tabulate(code), 2))
  n <- length(day)
  cells <- as.double(max(day)) * max(label)
  full <- max(day) > 1 && n >= 0.8 * cells
  full || (cells <= most_file_cells && pairs(day) * pairs(label) > 5 * choose(n, 2))
}

# Makes a column of each series that `labels` names. Returns `columns`, `date` and `notes`; they are
# as before if the user has not `asked` and nothing shows several series.
spread_series <- function(columns, date, labels, table, roles, asked) {
  whole <- list(columns = columns, date = date)
  label <- column_labels(table, roles$by)
  named <- name_key(table$names[roles$by]) %in% series_labels
  count <- length(labels$text)
  dates <- sort(unique(date))
  day <- match(unclass(date), unclass(dates))
  several <- count > 1 && (named || length(dates) < length(date) &&
    (holds_prices(table, roles) || is_panel(day, labels$code)))
  if (!asked && !several) return(whole)
  cells <- length(dates) * as.double(count)
  check_size(cells * length(columns), most_file_cells, "cells with a column for each series")
  cell <- day + length(dates) * (labels$code - 1L)
  if (max(tabulate(cell, cells)) > 1L) {
    again <- anyDuplicated(cell)
    report_mixed(label, labels$text[labels$code[again]], date[again], asked, named)
    return(whole)
  }
  warn_alike_names(labels$text, label)
  spread <- lapply(columns, function(value) {
    wide <- matrix(NA_real_, length(dates), count)
    wide[cell] <- value
    lapply(seq_len(count), function(j) wide[, j])
  })
  names <- labels$text
  if (length(columns) > 1) names <- outer(names, names(columns), paste, sep = "_")
  list(
    columns = stats::setNames(unlist(spread, FALSE, FALSE), names), date = dates,
    notes = sprintf("Made a column for each of the %s series in %s.", format_count(count), label)
  )
}

report_mixed <- function(label, series, date, asked, named) {
  found <- sprintf("%s has %s twice on %s.", label, quote_cell(series), format(date))
  if (asked) stop_tailrisk("dates", paste("The", found), "Keep one row for each series and date.")
  if (named) {
    warn_tailrisk(
      "mixed", paste("The rows of several series were left together, since", found),
      "`keep` keeps that column."
    )
  }
}

warn_alike_names <- function(names, label) {
  keys <- names
  if (any(matches(names, "[^ -~]")) && requireNamespace("stringi", quietly = TRUE)) {
    keys <- stringi::stri_trans_general(names, "NFKD; [:Mn:] Remove; Latin-ASCII; Lower")
  }
  keys <- sub("[.]$", "", lower_case(keys))
  again <- anyDuplicated(keys)
  if (again == 0) return(invisible())
  pair <- quote_cell(names[keys == keys[again]])
  warn_tailrisk(
    "names", sprintf("%s and %s in %s were read as two series.", pair[1], pair[2], label),
    "If they are one, spell it one way."
  )
}
