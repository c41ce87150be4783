# Numbers as people write them.

missing_marks <- c(
  "", ".", "..", "...", "-", "--", "---", "?", "na", "n/a", "n.a.", "n.a", "nan", "nd", "null",
  "none", "nil", "missing", "#n/a", "#na", "#nv", "#n/a n/a", "#value!", "#div/0!", "#num!",
  "#ref!", "#name?", "#null!", "<na>", "\\n"
)

is_missing_text <- function(text) lower_case(text) %in% missing_marks

currency_pattern <- paste0(
  "(?:[A-Z]{0,2}\\p{Sc}|USD|EUR|GBP|GBp|GBX|JPY|CHF|CAD|AUD|NZD|CNY|RMB|HKD|SGD|INR|KRW|SEK|NOK|",
  "DKK|PLN|CZK|HUF|RUB|TRY|BRL|MXN|ZAR|(?:[Kk]r|S?Fr|Rs)\\.?|Ft|z\u0142|K\u010d|\u5186|\u5143)"
)

# The groups of a Perl pattern as a list of vectors, with NA where the text does not match.
capture_groups <- function(text, pattern, names) {
  found <- regexpr(pattern, text, perl = TRUE)
  start <- attr(found, "capture.start")
  end <- start + attr(found, "capture.length") - 1L
  text[is.na(found) | found < 0] <- NA
  groups <- lapply(seq_along(names), function(i) substring(text, start[, i], end[, i]))
  stats::setNames(groups, names)
}

# The power of ten that a suffix stands for, in any letter case.
magnitudes <- c(
  k = 3L, thousand = 3L, m = 6L, mm = 6L, mn = 6L, mln = 6L, mio = 6L, million = 6L, b = 9L,
  bn = 9L, bln = 9L, mrd = 9L, billion = 9L, t = 12L, tn = 12L, trn = 12L, trillion = 12L
)

# These may as well be months, metres or tons.
unit_suffixes <- c("m", "mm", "b", "t", "T", "tn")

# Takes numbers apart. `point` and `comma` say whether each is valid with that decimal mark.
number_parts <- function(text) {
  suffixes <- gsub("i", "[iI]", paste(names(magnitudes), collapse = "|"), fixed = TRUE)
  parts <- capture_groups(
    text,
    sprintf(
      "^((?:%1$s|[-+( ]){0,8})([.,]?\\d(?:[\\d.,' ]{0,400}\\d)?[.,]?)%2$s((?:%1$s|[-)%% ]){0,8})$",
      currency_pattern,
      sprintf("(?:[eE]([-+]?\\d{1,3})| ?((?i)%s)(?!\\pL)(?:(?<=Mio|Mrd)\\.)?)?", suffixes)
    ),
    c("before", "digits", "exponent", "suffix", "after")
  )
  frame <- paste0(parts$before, "9", parts$after)
  signs <- gsub(" ", "", sub("%", "", sub(currency_pattern, "", frame, perl = TRUE)), fixed = TRUE)
  framed <- signs %in% c("9", "+9", "-9", "9-", "(9)")
  valid <- function(mark, other) {
    whole <- sprintf("[1-9]\\d{0,2}([%s' ])(?:(?:\\d\\d\\1)*|(?:\\d{3}\\1)*)\\d{3}", other)
    fraction <- sprintf("(?:[%s]\\d*)?$", mark)
    framed & (
      matches(parts$digits, paste0("^\\d*", fraction)) |
        (matches(parts$digits, paste0("^", whole, fraction)) & parts$exponent == "")
    )
  }
  c(parts, list(
    currency = capture_groups(frame, sprintf("(%s)", currency_pattern), "sign")$sign,
    negative = matches(signs, "[-(]"), percent = matches(frame, "%"), point = valid(".", ","),
    comma = valid(",", ".")
  ))
}

is_number_text <- function(text) {
  parts <- number_parts(text)
  parts$point | parts$comma
}

# The decimal marks under which all the numbers are valid.
possible_marks <- function(parts) c(".", ",")[c(all(parts$point), all(parts$comma))]

# The numbers in these `fields` of a text, each in the form of the `parts` in its `row`. Marks,
# suffixes and percentages only move the exponent, so that 1.1% is the same double as 0.011.
field_numbers <- function(text, fields, row, parts, mark) {
  decimals <- nchar(sub(sprintf("^[^%s]*.?", mark), "", parts$digits, perl = TRUE))
  exponent <- cbind(as.integer(parts$exponent), magnitudes[lower_case(parts$suffix)])
  power <- as.integer(rowSums(exponent, na.rm = TRUE)) - 2L * parts$percent - decimals
  value <- core_read_digits(text$bytes, text$sep, fields, power[row])
  if (any(parts$negative)) (1 - 2 * parts$negative)[row] * value else value
}

# Checks a column that has no missing cells. where(i) names a cell in a message, and other_mark()
# gives the decimal mark that the rest of the file shows, or NULL. Returns its `parts`, its `mark`
# and `notes`.
number_notation <- function(text, where, decimal, other_mark) {
  parts <- number_parts(text)
  fail <- cell_error(text, where)
  mark <- choose_mark(parts, decimal, other_mark, fail)
  check_one_unit(parts, fail)
  suffixes <- setdiff(parts$suffix, "")
  list(parts = parts, mark = mark, notes = c(
    sprintf("Read the suffix %s as 10^%d.", suffixes, magnitudes[lower_case(suffixes)]),
    if (mark == "," && any(matches(parts$digits, "[.,]"))) "Read the comma as the decimal mark.",
    if (any(parts$percent)) "Read percentages as fractions: 1% is 0.01."
  ))
}

choose_mark <- function(parts, decimal, other_mark, fail) {
  wrong <- match(FALSE, parts$point | parts$comma)
  if (!is.na(wrong)) {
    fail(
      "number", wrong, "which is not a number",
      "Correct it, list it in `na` if it marks a missing value, or choose another `value`."
    )
  }
  marks <- possible_marks(parts)
  if (length(marks) == 0 || !all(decimal %in% marks)) {
    mark <- decimal %||% if (parts$point[which.max(parts$point != parts$comma)]) "." else ","
    fail(
      "number", match(FALSE, if (mark == ".") parts$point else parts$comma),
      sprintf("which does not go with the decimal mark %s", quoted(mark)),
      if (is.null(decimal)) "Earlier rows use it. Use one mark throughout." else "Check `decimal`."
    )
  }
  marked <- match(TRUE, matches(parts$digits, "[.,]"))
  if (!is.null(decimal) || length(marks) == 1 || is.na(marked)) return(c(decimal, marks)[1])
  other_mark() %||% fail(
    "ambiguous", marked, "in which the mark may set off decimals or thousands",
    "Nothing in the file settles it. Set `decimal = \".\"` or `decimal = \",\"`."
  )
}

check_one_unit <- function(parts, fail) {
  bare <- match(TRUE, !parts$percent & matches(parts$digits, "[1-9]"))
  if (any(parts$percent) && !is.na(bare)) {
    fail("number", bare, "while other rows hold percentages", "Write all of them in one way.")
  }
  currencies <- unique(parts$currency[!is.na(parts$currency)])
  unit <- match(TRUE, parts$suffix %in% unit_suffixes)
  if (!is.na(unit) && length(currencies) == 0 && all(parts$suffix %in% c("", unit_suffixes))) {
    fail(
      "number", unit, "in which the suffix may be a unit, a term or a power of ten",
      "Remove it, or write M, bn or trn for millions, billions or trillions."
    )
  }
  if (length(currencies) > 1) {
    fail(
      "number", match(currencies[2], parts$currency),
      paste("while earlier rows are in", currencies[1]), "Convert them to one currency."
    )
  }
}

# A function that stops at the ith cell.
cell_error <- function(text, where) {
  function(cause, i, problem, hint) {
    stop_tailrisk(cause, sprintf("%s holds %s, %s.", where(i), quote_cell(text[i]), problem), hint)
  }
}

quote_cell <- function(text) {
  quoted(ifelse(nchar(text) > 40, paste0(substr(text, 1, 37), "..."), text))
}
