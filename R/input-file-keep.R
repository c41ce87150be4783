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
  cells <- coded_text(grid, data, j)
  text <- cells$text
  kind <- table$kinds[j]
  if (kind == "number" && any(matches(text, "^0\\d+$|^\\d{16,}$"))) kind <- "text"
  typed <- kind %in% c("number", "date")
  # In text, NA may be Namibia and None a category.
  known <- which(!text %in% c("", settings$na) & !(typed & is_missing_text(text)))
  where <- function(i) cell_namer(grid, table, data, j)(match(known[i], cells$code))
  value <- if (length(known) == 0) {
    NA
  } else if (kind == "number") {
    kept_numbers(grid, table, data, j, cells, known, where, settings)
  } else if (kind == "date") {
    order <- if (rlang::is_string(settings$date_format, names(date_orders))) settings$date_format
    date_vector(parse_dates(text[known], where, order))
  } else if (all(text[known] %in% c("TRUE", "FALSE", "true", "false", "True", "False"))) {
    as.logical(text[known])
  } else {
    text[known]
  }
  value[match(seq_along(text), known)][cells$code]
}

kept_numbers <- function(grid, table, data, j, cells, known, where, settings) {
  if (grid$unit == "row") {
    return(read_value_column(grid, table, data, j, settings)$value[match(known, cells$code)])
  }
  parse_numbers(cells$text[known], where, settings$decimal, function() file_mark(grid, table))$value
}

series_labels <- c(
  "ticker", "symbol", "tic", "isin", "cusip", "ric", "permno", "asset", "instrument", "security",
  "stock", "series", "seriesid", "variable"
)

# The column that may name the series of a long table, or NULL.
choose_by_column <- function(table, by, roles) {
  if (isFALSE(by)) return(NULL)
  if (!is.null(by)) {
    if (length(by) != 1) stop_argument("by", "one column, or FALSE", by)
    if (is.null(roles$date) || length(roles$kept) > 0) {
      stop_tailrisk("argument", "`by` needs dates, and does not go with `keep`.")
    }
    return(named_columns(by, table, "by"))
  }
  if (is.null(roles$date) || length(roles$kept) > 0) return(NULL)
  others <- setdiff(seq_along(table$names), c(roles$date, roles$values))
  named <- others[name_key(table$names[others]) %in% series_labels]
  priced <- any(name_roles(table$names[roles$values]) %in% c("close", "adjusted"))
  worded <- Filter(x = others[table$kinds[others] == "text"], function(j) {
    priced && length(unique(table$sample[, j])) > 1
  })
  if (length(c(named, worded)) > 0) c(named, worded)[1]
}

# Makes a column of each series that `labels` names. Returns `columns`, `date` and `notes`; they are
# as before if there is one series, or if nothing but the name of the column suggests several.
spread_series <- function(columns, date, labels, label, asked, named) {
  whole <- list(columns = columns, date = date)
  count <- length(labels$text)
  if (!asked && (count == 1 || !(named || anyDuplicated(date) > 0))) return(whole)
  dates <- sort(unique(date))
  cells <- length(dates) * as.double(count)
  check_size(cells * length(columns), most_file_cells, "cells with a column for each series")
  cell <- match(unclass(date), unclass(dates)) + length(dates) * (labels$code - 1L)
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
  keys <- sub("[.]$", "", lower_case(names))
  again <- anyDuplicated(keys)
  if (again == 0) return(invisible())
  pair <- quote_cell(names[keys == keys[again]])
  warn_tailrisk(
    "names", sprintf("%s and %s in %s were read as two series.", pair[1], pair[2], label),
    "If they are one, spell it one way."
  )
}
