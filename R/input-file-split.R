# Cuts a text file into records and cells.

# The ways to cut a line, in order of preference. "" leaves it whole. The last three are runs of
# blanks: of two or more; of any length, but not inside a date and its time; and not inside a date.
separators <- c("\t", ";", "|", ",", "", "  ", " ", " time")

is_blank_separator <- function(sep) startsWith(sep, " ")

text_grid <- function(bytes, sep, skip) {
  markup <- "^\\W*(?i:<(?:!doctype|html|\\?xml|table)\\b)|^\\s*\\[?\\s*\\{\\s*\""
  if (grepl(markup, rawToChar(utils::head(bytes, 1000)), perl = TRUE, useBytes = TRUE)) {
    stop_tailrisk(
      "file", "`file` holds a web page, XML or JSON, not a table.",
      "Download it again, or open it in a spreadsheet and save it as CSV."
    )
  }
  # Whichever separator it has, this finds the records of a valid file.
  sample <- record_texts(bytes, "\t;|, ", skip, 1e5, sample_rows)
  sample <- sample[matches(sample, "\\S")]
  declared <- capture_groups(sample[1], "^\"?sep=(.)\"?[,;]*$", "sep")$sep
  if (!is.na(declared)) {
    skip <- as.integer(names(sample)[1])
    sample <- sample[-1]
  }
  if (length(sample) == 0) stop_no_table()
  sep <- sep %||% if (declared %in% separators) declared else find_separator(sample)
  text <- cut_text(bytes, sep, skip)
  if (text$open > 0) {
    stop_tailrisk(
      "quote", sprintf("A quote that opens in line %s is not closed.", format_count(text$open)),
      "Close or remove it."
    )
  }
  bare_commas <- sep == "," && !any(matches(sample, "\"\\W*\\d+\\.\\d+\\W*\""))
  first_grid(text, unit = "line", sep = sep, bare_commas = bare_commas)
}

# The first rows, and an even spread of the rest.
sample_rows <- function(n) unique(c(seq_len(min(n, 200)), round(seq(1, n, length.out = 200))))

# The records of the `most` first lines, named by their lines. `pick()` chooses by their count.
record_texts <- function(bytes, sep, skip, most = Inf, pick = seq_len) {
  found <- core_find_records(bytes, sep, skip, most)
  line <- which(!is.na(found$width))
  if (length(line) == 0) stop_no_table()
  i <- sort(pick(length(line)))
  start <- found$start[line[i]]
  size <- pmin(found$start[line[i + 1]], found$end, na.rm = TRUE) - start
  check_size(max(size), 1e6, "bytes in one line")
  texts <- readChar(bytes[sequence(size, start + 1L)], size, useBytes = TRUE)
  Encoding(texts) <- "UTF-8"
  stats::setNames(gsub("\ufeff|[\r\n\u0085\u2028\u2029]+$", "", texts, perl = TRUE), line[i])
}

# The `bytes` with their one-byte `sep`, and their lines as from core_find_records().
cut_text <- function(bytes, sep, skip = 0) {
  if (is_blank_separator(sep)) {
    records <- c(character(skip), mark_blanks(record_texts(bytes, " \t", skip), sep))
    return(cut_lines(records, "", skip))
  }
  if (sep == "") sep <- "\u001f"
  c(list(bytes = bytes, sep = sep, skip = skip), core_find_records(bytes, sep, skip, Inf))
}

cut_lines <- function(lines, sep, skip = 0) {
  cut_text(charToRaw(paste0(lines, "\n", collapse = "")), sep, skip)
}

# As core_code_fields(), with tidy texts.
code_fields <- function(text, fields, form = "text", spared = numeric()) {
  cells <- core_code_fields(text$bytes, text$sep, fields, form, spared)
  unescaped <- gsub("\"\"", "\"", cells$text, fixed = TRUE, useBytes = TRUE)
  list(text = tidy_cells(`Encoding<-`(unescaped, "UTF-8")), code = cells$code)
}

# A matrix with a row for each of these lines.
cells_of <- function(text, line, width = max(text$width[line], 1, na.rm = TRUE)) {
  check_size(length(line) * as.double(width), most_file_cells, "cells")
  fields <- core_find_fields(text$bytes, text$sep, text$start[line], seq_len(width))
  cells <- code_fields(text, fields)
  matrix(cells$text[cells$code], ncol = width)
}

# Turns the blanks between cells into one delimiter.
mark_blanks <- function(lines, sep) {
  month <- sprintf("(?:%s)\\pL*\\.?", paste(month.abb, collapse = "|"))
  day <- "\\d\\d?(?:st|nd|rd|th|\\.)?"
  date <- sprintf("(?:%1$s %2$s,? \\d{4}|%2$s %1$s,? \\d{4}|\\d+[-/.]\\w+[-/.]\\d+)", month, day)
  time <- "\\d\\d?:\\d\\d[\\d:.]*(?: ?[ap]m\\b)?"
  kept <- c(
    "\"[^\"]*\"", "adj close",
    if (sep == " ") sprintf("\\b%s(?: %s)?", date, time) else c(paste0("\\b", date), time)
  )
  blanks <- if (sep == "  ") "[ \t]{2,}|\t" else "[ \t]+"
  pattern <- sprintf("(?i)(?:%s)(*SKIP)(*FAIL)|%s", paste(kept, collapse = "|"), blanks)
  gsub(pattern, "\u001f", trimws(lines), perl = TRUE)
}

# Two stray quotes make a valid cell of what lies between them. Without the quotes, nearly all lines
# of such a record are rows.
warn_quoted_rows <- function(text, table) {
  inner <- which(is.na(text$width))
  inner <- inner[inner > text$skip]
  if (length(inner) == 0) return(invisible())
  line <- sort(union(inner - 1L, inner))
  first <- cummax(replace(line, line %in% inner, 0L))
  quotes <- grepRaw("\"", text$bytes, fixed = TRUE, all = TRUE)
  bare <- cut_text(replace(text$bytes, quotes, charToRaw(" ")), text$sep)
  fits <- bare$width[line] == text$width[first]
  for (j in which(table$kinds %in% c("number", "date"))) {
    fits[fits] <- cell_kinds(cells_of(bare, line[fits], j)[, j]) == table$kinds[j]
  }
  found <- match(TRUE, tabulate(first[fits], max(first)) > 0.7 * tabulate(first))
  if (is.na(found)) return(invisible())
  warn_tailrisk(
    "quote",
    sprintf(
      "The quote in line %s encloses what look like rows, over %s.", format_count(found),
      count_of(sum(first == found), "line")
    ),
    "They were read as the text of one cell. If they are rows, close or remove the quote."
  )
}

most_common <- function(x) unique(x)[which.max(tabulate(match(x, unique(x))))]

# The right separator leaves the most digits in cells that are whole numbers or dates.
find_separator <- function(lines) {
  # No separator cuts inside quotes, so only the digits there matter.
  cells <- gregexpr("(?<![^\t;|, ])\"(?:[^\"]++|\"\")*+\"", lines, perl = TRUE)
  digits <- function(cell) sprintf("\"%s\"", substr(gsub("\\D", "", cell, perl = TRUE), 1, 20))
  regmatches(lines, cells) <- lapply(regmatches(lines, cells), digits)
  occurs <- function(sep) any(grepl(sep, lines, fixed = TRUE))
  present <- vapply(substr(separators, 1, 1), occurs, NA)
  if (sum(present) < 2) return("")
  trials <- lapply(separators[present], try_separator, lines)
  most <- do.call(pmax, lapply(trials, `[[`, "digits"))
  wins <- vapply(trials, function(trial) {
    won <- trial$digits == most & most > 0
    cuts <- trial$sep == "" || 2 * sum(trial$width[won] > 1) >= sum(won)
    cuts * sum(won)
  }, 0)
  if (max(wins) == 0) return(separators[present][1])
  break_tie(trials[wins >= 0.7 * max(wins)], lines)
}

try_separator <- function(sep, lines) {
  text <- cut_lines(lines, sep)
  cells <- cells_of(text, seq_along(lines))
  read <- array(cell_kinds(cells) %in% c("number", "date", "time"), dim(cells))
  digits <- rowSums(read * nchar(gsub("\\D", "", cells, perl = TRUE)))
  list(sep = sep, digits = digits, width = pmax(text$width[seq_along(lines)], 1, na.rm = TRUE))
}

# 1,5 is one number or two. A separator must cut all such rows alike, and the header with them.
break_tie <- function(trials, lines) {
  seps <- vapply(trials, `[[`, "", "sep")
  data <- which(Reduce(`&`, lapply(trials, function(trial) trial$digits > 0)))
  if (length(trials) == 1 || length(data) == 0) return(seps[1])
  header <- data[1] - 1
  even <- vapply(trials, function(trial) length(unique(trial$width[data])) == 1, NA)
  headed <- vapply(trials, function(trial) isTRUE(trial$width[header] == trial$width[data[1]]), NA)
  best <- seps[even + 2 * headed == max(even + 2 * headed)]
  # A header such as "Loss, DKK" or "Fire loss" may be one name.
  unsure <- header == 0 || (best[1] != "" && matches(lines[header], "^[^\"\t]*\\S \\S"))
  if (!"" %in% seps || !unsure) return(best[1])
  if (sum(even) == 1) return(seps[even])
  stop_tailrisk(
    "ambiguous", sprintf("The line %s may hold one number or several.", quote_cell(lines[data[1]])),
    sprintf("Set `sep = \"\"` for one column, or `sep = \"%.1s\"`.", setdiff(seps, "")[1])
  )
}
