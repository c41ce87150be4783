# Sorts the rows under the header into data and the rest, and reads their cells.

# A function that names the ith row of the data in column j.
cell_namer <- function(grid, table, data, j) {
  unit <- c(line = "Line", row = "Row")[[grid$unit]]
  function(i) paste(unit, format_count(data$line[i]), "of", column_labels(table, j))
}

# Whether `na` lists each text: -999 is also -999.00.
is_listed <- function(text, na) {
  if (!is.numeric(na)) return(text %in% na)
  suppressWarnings(as.numeric(chartr(",", ".", text))) %in% na[!is.na(na)]
}

any_in_row <- function(found, cells) rowSums(array(found, dim(cells))) > 0

# Why each row of the grid is dropped, or "" for data. A row that may be data with a slip in it is
# kept, so that reading it fails and says where.
row_reasons <- function(grid, table, date, values, na) {
  cells <- grid$cells[table_rows(grid, table), , drop = FALSE]
  text <- cells[, values, drop = FALSE]
  present <- !is_missing_text(text) & !is_listed(text, na)
  numeric <- any_in_row(present & is_number_text(text), text)
  absent <- !any_in_row(present, text)
  reason <- if (is.null(date)) {
    undated_reasons(cells, text, numeric, absent)
  } else {
    dated_reasons(cells, cells[, date], table$kinds[date], numeric, absent)
  }
  other <- which(!numeric)
  remark <- matches(cells[other, 1], "^(#|//)") & !is_missing_text(cells[other, 1])
  repeated <- colSums(t(cells[other, , drop = FALSE]) != table$names) == 0
  reason[other[repeated | (remark & 1 %in% c(date, values))]] <- "text"
  c(if (!is.null(table$header)) c(rep("text", table$header - 1), "header"), reason)
}

is_total_row <- function(cells) {
  words <- "(grand |sub-? ?)?totals?|sum(me)?|gesamt|average|mean|median|count|m(ax|in)imum"
  any_in_row(matches(lower_case(cells), sprintf("^(%s)\\b.{0,20}$", words)), cells)
}

looks_dated <- function(text, kind) {
  if (!kind %in% c("date", "number")) return(matches(text, "\\d"))
  dated <- kind == "number" & matches(text, "^[\\d.,]+$")
  replace(dated, !dated, is_date_text(text[!dated]))
}

dated_reasons <- function(cells, date, kind, numeric, absent) {
  dated <- looks_dated(date, kind) &
    (kind %in% c("date", "number") | numeric | absent & rowSums(cells != "") > 1)
  reason <- ifelse(dated, ifelse(absent, "missing", ""), ifelse(numeric, "", "text"))
  odd <- which(!dated & numeric)
  # Under the table, a number beside a label or nothing is a summary of it.
  below <- odd > max(0, which(dated)) & any(dated) & !matches(date[odd], "^\\W*\\d|\\d\\W\\d")
  reason[odd[below]] <- "undated"
  # Above it, a number beside a word describes the series, as a multiplier does.
  above <- odd < min(which(dated), Inf) & any(dated) & matches(date[odd], "^\\D*\\pL{4}\\D*$")
  reason[odd[above & !is_missing_text(date[odd])]] <- "text"
  reason[odd[startsWith(date[odd], "#") & !is_missing_text(date[odd])]] <- "undated"
  replace(reason, odd[is_total_row(cells[odd, , drop = FALSE])], "total")
}

undated_reasons <- function(cells, text, numeric, absent) {
  total <- is_total_row(cells)
  data <- which(numeric & !total)
  position <- seq_along(numeric)
  inside <- position > min(data, Inf) & position < max(data, 0)
  # A number with a word beside it; a note has more words, or a colon.
  slipped <- "^([^\\s:]+ )?[^\\s:]*\\d\\S*$|^\\W*\\d\\S* \\S+$|^[-+]?inf(inity)?$"
  slip <- any_in_row(matches(lower_case(text), slipped), text)
  reason <- ifelse(numeric | inside | slip, "", "text")
  reason[absent & (inside | any_in_row(text != "", text))] <- "missing"
  # Among the data, Total may be a company.
  subtotal <- any_in_row(matches(cells, "(?i)^sub-? ?total"), cells)
  replace(reason, total & numeric & (!inside | subtotal), "total")
}

# There must be data. A separator too many or too few moves values into the wrong column.
check_rows <- function(grid, table, rows, values) {
  warn_quoted_rows(grid$text, table)
  if (length(rows) == 0) {
    stop_tailrisk("empty", sprintf("There is no value in %s.", column_labels(table, values[1])))
  }
  width <- row_widths(grid, rows)
  usual <- most_common(width)
  expected <- table[["width"]] %||% usual
  cells <- grid$cells[rows, , drop = FALSE]
  beyond <- cells[, -seq_len(expected), drop = FALSE]
  wrong <- any_in_row(beyond != "", beyond)
  long <- which(width > max(expected, usual))
  later <- table$kinds != "number" & seq_along(table$kinds) > min(values)
  spilled <- cells[long, later, drop = FALSE]
  wrong[long] <- wrong[long] | any_in_row(is_number_text(spilled), spilled)
  needed <- if (is_blank_separator(grid$sep)) expected else max(which(table$kinds == "number"), 0)
  i <- match(TRUE, wrong | width < min(needed, expected))
  if (is.na(i)) return(invisible())
  stop_tailrisk(
    "ragged",
    sprintf(
      "Line %s has %s, but %s %s.", format_count(grid$line[rows[i]]), count_of(width[i], "field"),
      if (is.null(table$header)) "most lines have" else "the header has", expected
    ),
    "Put quotes around a number or text that holds the separator, or check `sep` and `skip`."
  )
}

# Returns `value`, with NA for missing cells, and `notes`.
read_value_column <- function(grid, table, data, j, settings) {
  cells <- coded_text(data, j, "number")
  present <- !is_missing_text(cells$text) & !is_listed(cells$text, data$na)
  exact <- grid$number[data$line, j]
  written <- if (is.null(exact)) seq_along(present) else unique(cells$code[is.na(exact)])
  written <- written[present[written]]
  where <- cell_namer(grid, table, data, j)
  notation <- number_notation(
    cells$text[written], function(i) where(match(written[i], cells$code)), settings$decimal,
    function() file_mark(grid, table)
  )
  row <- match(seq_along(present), written)[cells$code]
  value <- field_numbers(data$text, data$fields(j), row, notation$parts, notation$mark)
  stored <- which(!is.na(exact) & present[cells$code[seq_along(exact)]])
  value[stored] <- exact[stored]
  huge <- match(TRUE, is.infinite(value))
  if (!is.na(huge)) stop_tailrisk("number", paste(where(huge), "is too large."), "Correct it.")
  list(value = value, notes = notation$notes)
}

# The decimal mark that the columns of a text file agree on. Where they are silent, numbers that
# stand unquoted between commas have a point.
file_mark <- function(grid, table) {
  if (grid$unit == "row") return(NULL)
  marks <- lapply(which(table$kinds == "number"), function(j) {
    text <- table$sample[, j]
    possible_marks(number_parts(text[is_number_text(text)]))
  })
  shown <- unique(unlist(marks[lengths(marks) == 1]))
  if (length(shown) == 1) return(shown)
  if (length(shown) == 0 && grid$bare_commas && !any(matches(table$sample, "\\d,\\d"))) "."
}

# Returns `date` and `notes`.
read_date_column <- function(grid, table, data, j, format) {
  unix <- if (is.null(format) && table$kinds[j] == "number") read_unix_times(data, j)
  if (!is.null(unix)) return(list(date = date_vector(unix), notes = unix$notes))
  where <- cell_namer(grid, table, data, j)
  stamped <- grid$stamped[data$line, j]
  check_half_converted(data, j, stamped, where)
  if (all(stamped %||% FALSE)) format <- NULL
  parts <- if (is.null(format)) month_and_day_columns(table, j)
  # A text stands for others of its half day, provided that the first colon ends the hour.
  form <- if (all(matches(format, "^[^%]*$|^[^:]*(%[HI]:%M|%[TR])"))) "time" else "text"
  cells <- Reduce(join_coded, lapply(c(j, parts), coded_text, data = data, form = form))
  text <- if (length(parts) == 1) paste0(cells$text, "-1") else cells$text
  first_with <- function(i) where(match(i, cells$code))
  dates <- parse_dates(text, first_with, format, grid$serial_shift %||% 0)
  timed <- any(dates$clock != 0, matches(text, ":"))
  each <- lapply(dates[c("day", if (timed) c("clock", "offset"))], `[`, cells$code)
  if (timed && form == "time") each$clock <- with_own_clock(each$clock, data, j)
  if (all(each$clock == 0)) each <- with_time_column(each$day, table, data, j)
  list(date = date_vector(each), notes = dates$notes)
}

with_own_clock <- function(clock, data, j) {
  own <- core_read_clocks(data$text$bytes, data$text$sep, data$fields(j))
  exact <- which(is.na(own))
  replace(43200 * floor(clock / 43200) + own, exact, clock[exact])
}

# These hardly repeat, so they are read as numbers. NULL if the column holds something else.
read_unix_times <- function(data, j) {
  cells <- coded_text(data, j, "number")
  if (!all(matches(cells$text, "^\\d{9,}([.]\\d+)?$"))) return(NULL)
  number <- field_numbers(data$text, data$fields(j), cells$code, number_parts(cells$text), ".")
  if (numeric_date_kind(number) == "unix") counted_dates(number, "unix")
}

# Two columns from coded_text(), joined by a hyphen.
join_coded <- function(a, b) {
  pair <- a$code + length(a$text) * (b$code - 1)
  first <- which(!duplicated(pair))
  text <- paste(a$text[a$code[first]], b$text[b$code[first]], sep = "-")
  list(text = text, code = match(pair, pair[first]))
}

# The other columns that may hold a part of the date in column j.
date_part_columns <- function(table, j) {
  if (!is.null(j)) c(month_and_day_columns(table, j), time_column(table, j))
}

time_column <- function(table, j) {
  time <- which(table$kinds == "time" | name_key(table$names) == "time")
  if (length(time) == 1 && time != j) time
}

# Where days repeat, their times may have a column of their own.
with_time_column <- function(day, table, data, j) {
  dates <- list(day = day, clock = 0, offset = 0)
  time <- time_column(table, j)
  if (is.null(time) || !anyDuplicated(day)) return(dates)
  cells <- coded_text(data, time)
  clock <- sub("^(\\d\\d?)(\\d\\d)(\\d\\d)$", "\\1:\\2:\\3", cells$text, perl = TRUE)
  times <- split_time(paste("some day", lower_case(clock)))
  if (all(is_time_text(clock)) && !anyNA(times$clock)) {
    dates[names(times)[-1]] <- lapply(times[-1], `[`, cells$code)
  }
  dates
}

# A year may have its month and day in columns of their own.
month_and_day_columns <- function(table, j) {
  keys <- name_key(table$names)
  if (keys[j] == "year" && "month" %in% keys) match(intersect(c("month", "day"), keys), keys)
}

# A spreadsheet that expects the other order turns 03/04/2020 into the wrong date, and leaves
# 13/04/2020 as text.
check_half_converted <- function(data, j, stamped, where) {
  if (!any(stamped)) return(invisible())
  cells <- coded_text(data, j)
  if (any(matches(cells$text[cells$code[stamped]], "^.{8}(1[3-9]|[23]\\d)"))) return(invisible())
  left <- match(TRUE, date_parts(cells$text)$form %in% c("long", "short"))
  if (is.na(left)) return(invisible())
  stop_tailrisk(
    "date",
    sprintf(
      "%s holds the text %s among real dates, whose days and months are probably swapped.",
      where(match(left, cells$code)), quote_cell(cells$text[left])
    ),
    "Read the file from which the workbook was made, or import it again with the right date order."
  )
}
