# Cuts the lines of a text file into cells.

# The ways to cut a line, in order of preference. "" leaves it whole. The last three are runs of
# blanks: of two or more; of any length, but not inside a date and its time; and not inside a date.
separators <- c("\t", ";", "|", ",", "", "  ", " ", " time")

is_blank_separator <- function(sep) startsWith(sep, " ")

text_grid <- function(bytes, sep, skip) {
  text <- list(bytes = bytes, bounds = core_line_bounds(bytes))
  count <- ncol(text$bounds)
  markup <- "^\\W*(?i:<(?:!doctype|html|\\?xml|table)\\b)|^\\s*\\[?\\s*\\{"
  if (matches(paste(text_lines(text, seq_len(min(count, 5))), collapse = ""), markup)) {
    stop_tailrisk(
      "file", "`file` holds a web page, XML or JSON, not a table.",
      "Download it again, or open it in a spreadsheet and save it as CSV."
    )
  }
  if (count <= skip) stop_no_table()
  line <- skip + sort(sample_rows(count - skip))
  sample <- text_lines(text, line)
  line <- line[matches(sample, "\\S")]
  sample <- sample[matches(sample, "\\S")]
  declared <- capture_groups(sample[1], "^\"?sep=(.)\"?[,;]*$", "sep")$sep
  first <- if (is.na(declared)) skip + 1L else line[1] + 1L
  if (!is.na(declared)) sample <- sample[-1]
  if (length(sample) == 0) stop_no_table()
  sep <- sep %||% if (declared %in% separators) declared else find_separator(sample)
  bare_commas <- sep == "," && !any(matches(sample, "\"\\W*\\d+\\.\\d+\\W*\""))
  text <- c(text, sort_lines(text, sep, as.integer(first)))
  with_lines(list(unit = "line", sep = sep, bare_commas = bare_commas, text = text), NULL)
}

# The grid of the lines that it shows and of `more`.
with_lines <- function(grid, more) {
  line <- grid$text$shown <- sort(union(grid$text$shown, more))
  lines <- text_lines(grid$text, line)
  filled <- matches(lines, "\\S")
  part <- split_cells(lines[filled], grid$sep)
  part$line <- line[filled][part$first]
  check_quotes(part, grid$sep)
  grid[c("cells", "width", "line")] <- part[c("cells", "width", "line")]
  grid$blank <- line[!filled]
  without_blank_rows(grid, 0)
}

# Works on bytes, as searching a long UTF-8 string takes quadratic time.
text_lines <- function(text, line) {
  check_size(max(text$bounds[2L, line] - text$bounds[1L, line], 0), 1e6, "bytes in one line")
  joined <- rawToChar(core_join_lines(text$bytes, text$bounds, line, ",", integer(), logical()))
  joined <- gsub("\\xef\\xbb\\xbf", "", joined, perl = TRUE, useBytes = TRUE)
  `Encoding<-`(strsplit(joined, "\n", fixed = TRUE, useBytes = TRUE)[[1]], "UTF-8")
}

delimiter_of <- function(sep) if (sep == "" || is_blank_separator(sep)) "\u001f" else sep

# The first rows, and an even spread of the rest.
sample_rows <- function(n) unique(c(seq_len(min(n, 200)), round(seq(1, n, length.out = 200))))

# `cells`; and for each row its `width` and the index of its `first` line, since a quoted cell can
# span several. `spanning` holds those cells, named by their row.
split_cells <- function(lines, sep) {
  if (is_blank_separator(sep)) lines <- mark_blanks(lines, sep)
  rows <- suppressWarnings(readr::tokenize(
    charToRaw(paste0(paste(c("start", lines), collapse = "\n"), "\n")),
    readr::tokenizer_delim(delimiter_of(sep), na = character(), skip_empty_rows = FALSE)
  ))[-1]
  width <- lengths(rows)
  check_size(length(rows) * as.double(max(width)), most_file_cells, "cells")
  text <- unlist(rows, use.names = FALSE)
  Encoding(text) <- "UTF-8"
  text[text == "[EMPTY]"] <- ""
  row <- rep(seq_along(rows), width)
  spanning <- grep("\n", text, fixed = TRUE)
  breaks <- tabulate(rep(row[spanning], count_of_text(text[spanning], "\n")), length(rows))
  cells <- matrix("", length(rows), max(width))
  cells[cbind(row, sequence(width))] <- tidy_cells(text)
  list(
    cells = cells, width = width, first = seq_along(rows) + cumsum(breaks) - breaks,
    spanning = stats::setNames(text[spanning], row[spanning])
  )
}

count_of_text <- function(text, part) nchar(text) - nchar(gsub(part, "", text, fixed = TRUE))

# Turns the blanks between cells into one delimiter.
mark_blanks <- function(lines, sep) {
  month <- sprintf("(?:%s)[a-z]*\\.?", paste(month.abb, collapse = "|"))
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

# A quote that is left open swallows the rows after it.
check_quotes <- function(grid, sep) {
  rest <- sub("^[^\n]*\n", "", grid$spanning)
  cuts <- count_of_text(rest, delimiter_of(sep))
  swallowed <- which(matches(rest, "\\d") & cuts >= most_common(grid$width) - 1)
  if (length(swallowed) == 0) return(invisible())
  line <- grid$line[as.integer(names(grid$spanning)[swallowed[1]])]
  stop_tailrisk(
    "quote", sprintf("A quote that opens in line %s runs into the next rows.", format_count(line)),
    "Close or remove it."
  )
}

most_common <- function(x) unique(x)[which.max(tabulate(match(x, unique(x))))]

# The right separator leaves the most digits in cells that are whole numbers or dates.
find_separator <- function(lines) {
  lines <- lines[count_of_text(lines, "\"") %% 2 == 0]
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
  grid <- split_cells(lines, sep)
  cells <- grid$cells
  read <- array(cell_kinds(cells) %in% c("number", "date", "time"), dim(cells))
  digits <- numeric(length(lines))
  digits[grid$first] <- rowSums(read * nchar(gsub("\\D", "", cells, perl = TRUE)))
  width <- replace(numeric(length(lines)), grid$first, grid$width)
  list(sep = sep, digits = digits, width = width)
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
