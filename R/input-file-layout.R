# Finds the table in a grid of cells: its header, and which columns hold the dates and the values.

# Names are compared in lower case, without punctuation or a unit in brackets.
name_key <- function(name) {
  name <- sub("(?<=\\S) *[(\\[].*[)\\]]$", "", lower_case(name), perl = TRUE)
  gsub("[^\\p{L}\\d]", "", name, perl = TRUE)
}

column_roles <- lapply(FUN = function(words) strsplit(paste(words, collapse = " "), " ")[[1]], list(
  date = c(
    "date dates datum fecha dato datetime timestamp observationdate tradedate timeperiod opentime",
    "\u65e5\u4ed8 \u65e5\u671f"
  ),
  period = "data day time period month year quarter week yyyymmdd dt tag jour jahr zeit",
  adjusted = c(
    "adjclose adjustedclose closeadj adjusted adjclosingprice", "\u8abf\u6574\u5f8c\u7d42\u5024"
  ),
  close = c(
    "close closelast last price closeprice closingprice lastprice pxlast schluss schlusskurs",
    "zuletzt kurs dernier cl\u00f4ture \u00faltimo cierre zamkniecie",
    "\u7d42\u5024 \u6536\u76d8 \u6536\u76d8\u4ef7"
  ),
  value = "value loss losses claim claims amount return returns",
  aside = c(
    "open high low volume vol change chg openint per dividends stocksplits capitalgains ticker",
    "symbol adjopen adjhigh adjlow adjvolume er\u00f6ffn er\u00f6ffnung hoch tief volumen",
    "otwarcie najwyzszy najnizszy wolumen id no nr index row obs claimid claimno claimnumber",
    "policy policyid policyno policynumber accidentyear policyyear limit policylimit deductible",
    "openprice highprice lowprice closetime",
    "\u59cb\u5024 \u9ad8\u5024 \u5b89\u5024 \u51fa\u6765\u9ad8",
    "\u5f00\u76d8 \u5f00\u76d8\u4ef7 \u6700\u9ad8 \u6700\u9ad8\u4ef7",
    "\u6700\u4f4e \u6700\u4f4e\u4ef7 \u6210\u4ea4\u91cf"
  )
))

# The role that each name suggests, or "".
name_roles <- function(names) {
  word <- match(name_key(names), unlist(column_roles))
  roles <- rep(names(column_roles), lengths(column_roles))[word]
  dated <- matches(names, "(?:(?<![A-Za-z])(?i:date)|(?i:datum))(?![A-Za-z])|[a-z]Date")
  roles[is.na(roles) & dated] <- "period"
  replace(roles, is.na(roles), "")
}

# "missing", "number", "date", "time" or "text" for each cell. 20200102 counts as a number here.
cell_kinds <- function(cells) {
  text <- unique(as.vector(cells))
  kind <- ifelse(is_missing_text(text), "missing", "text")
  tests <- list(number = is_number_text, date = is_date_text, time = is_time_text)
  for (name in names(tests)) {
    open <- which(kind == "text")
    kind[open[tests[[name]](text[open])]] <- name
  }
  kind[match(cells, text)]
}

# 3M may be a term or a company, and 3m a length. Each is a number beside others with a suffix, or
# for lack of any.
column_kinds <- function(cells) {
  kinds <- array(cell_kinds(cells), dim(cells))
  unsure <- sprintf("^\\d+M$|^[-\\d.,]+ ?(%s)$", paste(unit_suffixes, collapse = "|"))
  doubtful <- array(matches(cells, unsure), dim(cells))
  scaled <- kinds == "number" & !doubtful & number_parts(cells)$suffix != ""
  if (!any(kinds == "number" & !doubtful)) return(kinds)
  replace(kinds, doubtful & colSums(scaled)[col(cells)] == 0, "text")
}

stop_no_table <- function() {
  stop_tailrisk(
    "no_table", "`file` has no column of numbers.",
    "Check the file. If its layout is unusual, give `sep`, `skip` or `sheet`."
  )
}

# Returns the `header` row or NULL; and for each column its name (or "") in `names`, its usual kind
# in `kinds`, and some of its cells in the matrix `sample`.
find_table <- function(grid, header, wanted) {
  n <- nrow(grid$cells)
  if (n == 0) stop_no_table()
  rows <- sample_rows(n)
  kinds <- column_kinds(grid$cells[rows, , drop = FALSE])
  filled <- rowSums(kinds == "number" | kinds == "date") > 0
  if (!any(kinds == "number")) stop_no_table()
  usual <- apply(kinds[filled, , drop = FALSE], 2, usual_kind)
  typed <- usual %in% c("number", "date")
  fits <- t(kinds[, typed, drop = FALSE]) == usual[typed]
  clashes <- !fits & t(kinds[, typed, drop = FALSE]) != "missing"
  fitting <- colSums(fits) > colSums(clashes) & colSums(fits) >= min(2, sum(typed))
  # A word in place of the date makes it a row about the series, such as that of their multipliers.
  labelled <- typed[1] & kinds[, 1] == "text" & !matches(grid$cells[rows, 1], "\\d")
  first <- which.max(fitting & !labelled)
  above <- seq_len(min(rows[first] - 1, 200))
  top <- if (!isFALSE(header)) {
    find_header(grid$cells[above, , drop = FALSE], kinds[above, , drop = FALSE], usual, wanted)
  }
  if (isTRUE(header)) top <- top %||% 1L
  table <- list(
    header = top, kinds = usual,
    names = if (is.null(top)) character(length(usual)) else grid$cells[top, ],
    sample = grid$cells[rows[filled & rows > (top %||% 0)], , drop = FALSE]
  )
  fit_header(table, grid)
}

table_rows <- function(grid, table) which(seq_along(grid$line) > (table$header %||% 0))

row_widths <- function(grid, rows) grid$text$width[grid$line[rows]]

# Titles, totals and slips are outvoted; a tie goes to the kind that can be data.
usual_kind <- function(kinds) {
  order <- c("date", "number", "time", "text")
  counts <- tabulate(match(kinds, order), 4)
  if (max(counts) == 0) "missing" else order[which.max(counts)]
}

# Of the rows above the data, the one with the most wanted or else known names, then the fullest,
# then the last without digits. A title does not reach the columns of numbers, and a row with a date
# is no header.
find_header <- function(cells, kinds, usual, wanted) {
  if (nrow(cells) == 0) return(NULL)
  asked <- rowSums(array(name_key(cells) %in% name_key(tidy_cells(wanted)), dim(cells)))
  known <- rowSums(array(name_roles(cells) != "", dim(cells))) + ncol(cells) * asked
  numeric <- usual == "number"
  named <- rowSums(kinds[, numeric, drop = FALSE] != "missing") > 0
  worded <- rowSums(kinds == "text" & !matches(cells, "^[^\\pL_]*$|\\d{4}\\W")) > 0
  possible <- which((known > 0 | (named & worded)) & rowSums(kinds == "date") == 0)
  if (length(possible) == 0) return(NULL)
  full <- rowSums(cells[, usual != "missing", drop = FALSE] != "")
  digits <- any_in_row(matches(cells[, numeric], "\\d|^-?[Ii]nf$"), cells[, numeric, drop = FALSE])
  possible[order(-known[possible], -full[possible], digits[possible], -possible)][1]
}

# Sets the `width` that rows should have. Cells beyond the header are no column, except that R's
# write.table() leaves the column of row names out of it.
fit_header <- function(table, grid) {
  if (is.null(table$header)) return(table)
  table$width <- row_widths(grid, table$header)
  wider <- isTRUE(most_common(row_widths(grid, table_rows(grid, table))) == table$width + 1)
  if (wider && table$kinds[table$width + 1] != "missing") {
    named <- table$width == 1 || name_roles(table$names[1]) %in% c("close", "value", "aside")
    if (is_counter(table$sample[, 1]) || (table$kinds[1] == "date" && named)) {
      table$names <- c("", table$names)[seq_along(table$names)]
      table$width <- table$width + 1
    }
  }
  table$kinds[-seq_len(table$width)] <- "missing"
  table
}

# Row numbers, from 0 or 1.
is_counter <- function(text) {
  text <- utils::head(text, 100)
  length(text) > 2 && text[1] %in% c("0", "1") && all(text == seq_along(text) - (text[1] == "0"))
}

column_labels <- function(table, j) {
  ifelse(table$names[j] == "", paste("column", j), paste("column", quoted(table$names[j])))
}

# How the user would ask for each column.
column_choices <- function(table, j) {
  name <- table$names[j]
  unique <- name != "" & !name %in% table$names[duplicated(table$names)]
  listed(ifelse(unique, quoted(name), j))
}

listed <- function(items, most = 30) {
  toString(c(utils::head(items, most), if (length(items) > most) "..."))
}

# Names match exactly, or else in any case and punctuation.
named_columns <- function(which, table, arg) {
  if (is.numeric(which)) return(unique(check_counts(which, 1, length(table$names), arg)))
  if (!is.character(which) || length(which) == 0 || anyNA(which)) {
    stop_argument(arg, "names or positions of columns", which)
  }
  unique(vapply(which, USE.NAMES = FALSE, FUN.VALUE = 0L, function(name) {
    found <- which(table$names == tidy_cells(name))
    if (length(found) == 0) found <- which(name_key(table$names) == name_key(name))
    if (length(found) == 1) return(found)
    stop_tailrisk(
      "columns",
      sprintf("`%s` = %s names %s.", arg, quoted(name), count_of(length(found), "column")),
      sprintf("Choose from %s.", column_choices(table, seq_along(table$names)))
    )
  }))
}

# The position of the date column, or NULL.
choose_date_column <- function(table, date, taken) {
  if (isFALSE(date)) return(NULL)
  if (!is.null(date)) {
    if (length(date) != 1) stop_argument("date", "one column, or FALSE", date)
    return(named_columns(date, table, "date"))
  }
  roles <- name_roles(table$names)
  found <- setdiff(which(table$kinds == "date" | roles == "date"), taken)
  if (length(found) == 0) found <- setdiff(coded_date_columns(table, roles), taken)
  if (sum(name_key(table$names[found]) == "date") == 1) {
    return(found[name_key(table$names[found]) == "date"])
  }
  if (length(found) > 1) {
    stop_tailrisk(
      "ambiguous", sprintf("The file has %s columns that could hold the dates.", length(found)),
      sprintf("Set `date` to one of %s, or to FALSE.", column_choices(table, found))
    )
  }
  if (length(found) == 1) found
}

# Numbers are dates if their name and size say so, or if the first column is all like 20200102.
coded_date_columns <- function(table, roles) {
  if (sum(table$kinds == "number") < 2) return(integer())
  Filter(x = which(table$kinds == "number"), function(j) {
    text <- table$sample[matches(table$sample[, j], "^\\d+([.,]\\d+)?$"), j]
    if (length(text) == 0) return(FALSE)
    packed <- !anyNA(days_in_order(date_parts(text), "ymd"))
    number <- as.numeric(chartr(",", ".", text))
    kind <- numeric_date_kind(number)
    if (roles[j] == "period") return(packed || kind != "written")
    j == 1 && roles[j] == "" && (packed || (table$names[1] == "" && counts_periods(number, kind)))
  })
}

# Whether most of the numbers are one month, or one year, after the last.
counts_periods <- function(number, kind) {
  if (kind == "month" && !all(number %% 100 %in% 1:12)) return(FALSE)
  kind %in% c("month", "year") && isTRUE(mean(abs(diff(utils::head(number, 100))) == 1) >= 0.5)
}

# The columns that could be the series. One with a telling name counts whatever it holds, so that a
# damaged column is reported and not passed over.
value_candidates <- function(table, date) {
  roles <- name_roles(table$names)
  found <- setdiff(which(table$kinds == "number" | roles %in% c("adjusted", "close")), date)
  if (length(found) > 1 && is_counter(table$sample[, 1])) found <- setdiff(found, 1)
  union(found, setdiff(which(roles == "value" & table$kinds != "text"), date))
}

choose_value_column <- function(table, all, date, kept) {
  found <- setdiff(value_candidates(table, date), kept)
  if (length(found) == 0) stop_no_table()
  if (all) return(found)
  roles <- name_roles(table$names)[found]
  aside <- roles == "aside" | (roles == "close" & any(roles == "adjusted")) |
    (roles == "period" & name_key(table$names[found]) != "data")
  alone <- length(setdiff(which(table$kinds != "missing"), date)) == 1
  if (sum(!aside) == 1 || alone) return(found[which.min(aside)])
  # Beside open, high and low, the close is the series whatever else the exchange lists.
  keys <- name_key(table$names[found])
  close <- which(!aside & roles %in% c("adjusted", "close"))
  if (length(close) > 1) close <- close[startsWith(keys[close], "clos")]
  bars <- sum(matches(keys, "^(open|high|low)(price)?$")) == 3
  if (length(close) == 1 && bars) return(found[close])
  stop_tailrisk(
    "ambiguous",
    sprintf("The file does not show which column is the series: %s.", column_choices(table, found)),
    paste0(
      "Set `value` to one or more of them, or to TRUE for all.",
      if (is.null(date)) " If one holds dates, set `date` to it."
    )
  )
}
