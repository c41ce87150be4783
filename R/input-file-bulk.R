# Hands the bulk of a long text file to readr. The grid of such a file holds only a sample of its
# lines and the irregular ones. Those that readr rejects join them, so every line is checked by one
# or the other.

# The lines of a file that its first grid holds. `regular` are the others, if there are any.
sort_lines <- function(text, sep, first) {
  count <- ncol(text$bounds)
  if (count - first < 2000 || is_blank_separator(sep)) return(list(shown = first:count))
  width <- core_line_widths(text$bytes, text$bounds, delimiter_of(sep), first)
  usual <- which.max(tabulate(width))
  check_size(count * as.double(usual), most_file_cells, "cells")
  # Beside an irregular line may stand the header of another table.
  odd <- which(width != usual)
  shown <- c(first - 1L + sample_rows(count - first + 1L), count - 0:199, outer(odd, -1:2, `+`))
  shown <- sort(unique(as.integer(shown[shown >= first & shown <= count])))
  list(shown = shown, regular = seq_len(count)[-c(seq_len(first - 1L), shown)], width = usual)
}

# Returns the `grid` with the rejected lines, and in `bulk` the accepted ones: their `line`, and
# `columns` by position. A column is numbers, time stamps in seconds, or codes of its `levels`.
read_bulk <- function(grid, table, roles, settings) {
  lines <- grid$text$regular
  if (!is.null(table$end)) lines <- lines[lines < table$end]
  if (length(lines) == 0) return(list(grid = grid))
  readers <- bulk_readers(grid, table, roles, settings)
  if (is.null(readers)) return(list(grid = with_lines(grid, lines)))
  columns <- read_columns(grid, lines, readers)
  rejected <- unlist(Map(function(reader, column) reader$rejects(column), readers, columns))
  # Without dates, only a word tells a subtotal from the data.
  if (is.null(roles$date)) rejected <- c(rejected, which(lines %in% total_lines(grid$text)))
  if (length(rejected) > 0) {
    rejected <- with_neighbours(unique(rejected), length(lines))
    grid <- with_lines(grid, lines[rejected])
    lines <- lines[-rejected]
    columns <- lapply(columns, subset_coded, -rejected)
  }
  marks <- lapply(readers, `[[`, "mark")
  list(grid = grid, bulk = list(line = lines, columns = columns, marks = marks))
}

# The first and the last accepted line show where the data begin and end, and that after a header
# whether it starts another table.
with_neighbours <- function(rejected, count) {
  accepted <- seq_len(count)[-rejected]
  ends <- c(utils::head(accepted, 1), utils::tail(accepted, 1))
  unique(c(rejected, ends, if (length(rejected) <= 1000) pmin(rejected + 1L, count)))
}

# readr and R can round a number differently in its last bit, which would break a tie between a line
# of the grid and one of the bulk.
rounded_as_bulk <- function(value, text, mark) {
  plain <- which(matches(text, sprintf("^-?\\d+[%s]\\d+$", mark)) & abs(value) < 1e300)
  if (length(plain) == 0) return(value)
  again <- readr::read_delim(
    I(c("x", text[plain])), ";",
    col_types = "d", locale = readr::locale(decimal_mark = mark), progress = FALSE
  )
  replace(value, plain, again$x)
}

total_lines <- function(text) {
  at <- unlist(lapply(c("otal", "OTAL"), grepRaw, text$bytes, fixed = TRUE, all = TRUE))
  if (length(at) > 0) findInterval(at - 1L, text$bounds[1L, ])
}

read_columns <- function(grid, lines, readers) {
  delimiter <- delimiter_of(grid$sep)
  types <- lapply(readers, `[[`, "type")
  numeric <- vapply(types, inherits, NA, "collector_double")
  file <- tempfile()
  on.exit(unlink(file))
  hint <- "Check that `tempdir()` has free space."
  reading(hint = hint, writeBin(con = file, core_join_lines(
    grid$text$bytes, grid$text$bounds, lines, delimiter, as.integer(names(readers)), numeric
  )))
  marks <- unlist(lapply(readers, `[[`, "mark"))
  columns <- reading(hint = hint, readr::read_delim(
    file, delimiter,
    col_names = FALSE, col_types = c(unname(types), list(readr::col_skip())), na = character(),
    locale = readr::locale(decimal_mark = c(marks, ".")[[1L]]), trim_ws = TRUE,
    skip_empty_rows = FALSE, lazy = FALSE, num_threads = thread_count(), progress = FALSE
  ))
  if (nrow(columns) != length(lines)) {
    stop_tailrisk("file", "`file` cannot be read: readr lost some of its lines.", hint)
  }
  Map(function(reader, column) reader$convert(column), readers, columns)
}

# For each column that is needed, by position: readr's `type`, how to `convert` its result, and
# which rows that `rejects`. NULL if the sample shows that readr cannot read the values.
bulk_readers <- function(grid, table, roles, settings) {
  rows <- table$rows[row_reasons(grid, table, roles$date, roles$values, settings$na) == ""]
  numbers <- lapply(roles$values, number_reader, grid, table, rows, settings)
  marks <- unique(unlist(lapply(numbers, `[[`, "mark")))
  if (any(lengths(numbers) == 0) || length(marks) > 1) return(NULL)
  parts <- if (!is.null(roles$date)) date_part_columns(table, roles$date)
  texts <- c(parts, roles$kept, roles$by)
  beyond <- setdiff(seq_len(grid$text$width), seq_len(table[["width"]] %||% grid$text$width))
  readers <- c(
    numbers, if (!is.null(roles$date)) list(date_reader(grid, table, rows, roles$date, settings)),
    rep(list(text_reader()), length(texts)), rep(list(text_reader(Negate(nzchar))), length(beyond))
  )
  columns <- c(roles$values, roles$date, texts, beyond)
  first <- !duplicated(columns)
  clash <- anyDuplicated(c(roles$values, roles$date, unique(texts), beyond)) > 0
  if (!clash && max(columns) <= grid$text$width) stats::setNames(readers[first], columns[first])
}

# Each distinct text is looked at once.
text_reader <- function(accepts = function(text) TRUE) {
  list(
    type = readr::col_character(),
    convert = function(text) {
      texts <- unique(text)
      structure(match(text, texts), levels = tidy_cells(texts))
    },
    rejects = function(column) {
      fine <- accepts(levels(column))
      if (!all(fine)) which(!fine[column])
    }
  )
}

number_reader <- function(j, grid, table, rows, settings) {
  text <- grid$cells[rows, j]
  text <- text[is_number_text(text)]
  parsed <- attempt(
    parse_numbers(text, identity, settings$decimal, function() file_mark(grid, table))
  )$value
  if (length(text) == 0 || is.null(parsed) || any(matches(text, "%"))) return(NULL)
  # With no mark in the sample, the other rows must settle what one means.
  mark <- if (any(matches(text, "[.,]"))) parsed$mark else settings$decimal
  rejects <- function(value) rejected_numbers(value, -1e300, 1e300, settings$given_na)
  if (!is.null(mark) && mean(matches(text, sprintf("^-?\\d*([%s]\\d*)?([eE].*)?$", mark))) > 0.99) {
    return(list(type = readr::col_double(), mark = mark, convert = identity, rejects = rejects))
  }
  list(type = readr::col_character(), rejects = rejects, convert = function(column) {
    grouped_numbers(column, mark, number_parts(text)$currency)
  })
}

# The positions of those that are missing, out of range, or a code for a missing value.
rejected_numbers <- function(value, least, most, na = NULL) {
  codes <- suppressWarnings(as.numeric(chartr(",", ".", as.character(na))))
  odd <- anyNA(value) || min(value) < least || max(value) > most
  c(
    if (odd) which(is.na(value) | value < least | value > most),
    if (length(codes) > 0) which(value %in% codes)
  )
}

# readr's parser of such numbers skips whatever it does not know, and is off in the last digit.
grouped_numbers <- function(text, mark, currency) {
  currency <- currency[!is.na(currency)][1L]
  usable <- !is.na(currency) && !matches(currency, "[.]")
  sign <- if (usable) sprintf("(?:\\Q%s\\E ?)?", currency) else ""
  group <- setdiff(c(",", "."), mark %||% ".")
  digits <- if (is.null(mark)) {
    "\\d{1,15}"
  } else {
    sprintf("(?:\\d{1,15}|[1-9]\\d{0,2}(?:[%s]\\d{3}){1,4})(?:[%s]\\d{1,15})?", group, mark)
  }
  text[!matches(text, sprintf("^%s-?%s$", sign, digits))] <- NA
  as.numeric(chartr(",", ".", gsub(sprintf("[^-0-9%s]", mark %||% ""), "", text, perl = TRUE)))
}

stamp_formats <- as.vector(outer(
  c("%Y-%m-%d ", "%Y-%m-%dT", "%Y/%m/%d ", "%Y.%m.%d ", "%d/%m/%Y ", "%m/%d/%Y ", "%d.%m.%Y "),
  c("%H:%M:%OS", "%H:%M", "%H:%M:%OSZ"), paste0
))

# Days repeat or are few, and are read as text. Time stamps go to readr, in a format under which it
# agrees with our own reading of the sample.
date_reader <- function(grid, table, rows, j, settings) {
  as_text <- text_reader(function(text) looks_dated(text, table$kinds[j]))
  text <- grid$cells[rows, j]
  ours <- attempt(parse_dates(text, identity, settings$date_format))$value
  if (is.null(ours) || all(ours$clock == 0) || any(ours$offset != 0)) return(as_text)
  stamp_reader(text, 86400 * ours$day + ours$clock) %||% as_text
}

# NULL if readr has no type under which the `text` means these seconds.
stamp_reader <- function(text, meant) {
  agrees <- function(seconds) {
    same <- abs(as.double(seconds) - meant) < 1e-4
    all(same, na.rm = TRUE) && mean(!is.na(same)) > 0.5
  }
  stamps <- function(type, unit, least, most) {
    list(
      type = type, convert = function(column) as.vector(column) / unit,
      rejects = function(seconds) rejected_numbers(seconds, least, most)
    )
  }
  unit <- Find(function(unit) agrees(suppressWarnings(as.numeric(text)) / unit), c(1, 1000))
  if (!is.null(unit)) return(stamps(readr::col_double(), unit, 3e8, 4e9))
  format <- Find(x = stamp_formats, function(form) {
    agrees(suppressWarnings(readr::parse_datetime(text, form)))
  })
  if (!is.null(format)) stamps(readr::col_datetime(format), 1, -1e10, 1e10)
}

# The rows of data: `rows` of the grid, and the lines of the bulk before `end`. Returns their
# `line`, and `merge()`, which makes one column of what the grid's rows and the bulk hold.
data_rows <- function(grid, rows, bulk, end) {
  if (!is.null(end) && !is.null(bulk)) {
    bulk$columns <- lapply(bulk$columns, subset_coded, bulk$line < end)
    bulk$line <- bulk$line[bulk$line < end]
  }
  at <- seq_along(rows) + findInterval(grid$line[rows], bulk$line)
  merge <- function(own, plain) {
    if (length(plain) == 0) return(own)
    whole <- vector(typeof(plain), length(own) + length(plain))
    whole[at] <- own
    whole[-at] <- plain
    whole
  }
  list(
    rows = rows, at = at, merge = merge, bulk = function(j) bulk$columns[[as.character(j)]],
    mark = function(j) bulk$marks[[as.character(j)]],
    line = function(i) merge(grid$line[rows], bulk$line)[i]
  )
}

subset_coded <- function(column, rows) `attr<-`(column[rows], "levels", attr(column, "levels"))

# The distinct `text` of these columns, joined by a hyphen, and the `code` of each row of data.
coded_text <- function(grid, data, columns) {
  one <- function(j) {
    plain <- data$bulk(j)
    own <- grid$cells[data$rows, j]
    text <- unique(c(own, attr(plain, "levels")))
    code <- data$merge(match(own, text), match(attr(plain, "levels"), text)[plain])
    # In the order of the file, and without the texts of rows that were dropped.
    used <- unique(code)
    if (!identical(used, seq_along(text))) code <- match(code, used)
    list(text = text[used], code = code)
  }
  Reduce(x = lapply(columns, one), function(a, b) {
    pair <- a$code + length(a$text) * (b$code - 1)
    first <- which(!duplicated(pair))
    text <- paste(a$text[a$code[first]], b$text[b$code[first]], sep = "-")
    list(text = text, code = match(pair, pair[first]))
  })
}
