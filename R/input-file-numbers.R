# Numbers as people write them.

missing_marks <- c(
  "", ".", "..", "...", "-", "--", "---", "?", "na", "n/a", "n.a.", "n.a", "nan", "nd", "null",
  "none", "nil", "missing", "#n/a", "#na", "#nv", "#n/a n/a", "#value!", "#div/0!", "#num!",
  "#ref!", "#name?", "#null!", "<na>", "\\n"
)

is_missing_text <- function(text) tolower(text) %in% missing_marks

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

# The power of ten that a suffix stands for.
magnitudes <- c(K = 3L, k = 3L, M = 6L, MM = 6L, mn = 6L, Mio = 6L, B = 9L, bn = 9L, Mrd = 9L)

# Takes numbers apart. `point` and `comma` say whether each is valid with that decimal mark.
number_parts <- function(text) {
  parts <- capture_groups(
    text,
    sprintf(
      "^((?:%1$s|[-+( ]){0,8})([.,]?\\d(?:[\\d.,' ]{0,60}\\d)?[.,]?)%2$s((?:%1$s|[-)%% ]){0,8})$",
      currency_pattern,
      sprintf("(?|[eE]([-+]?\\d{1,3})| ?(%s)(?!\\pL))?", paste(names(magnitudes), collapse = "|"))
    ),
    c("before", "digits", "exponent", "after")
  )
  frame <- paste0(parts$before, "9", parts$after)
  frames <- unique(frame)
  each <- function(value) value[match(frame, frames)]
  currency <- capture_groups(frames, sprintf("(%s)", currency_pattern), "sign")$sign
  signs <- gsub(" ", "", sub("%", "", sub(currency_pattern, "", frames, perl = TRUE)), fixed = TRUE)
  framed <- each(signs %in% c("9", "+9", "-9", "9-", "(9)"))
  valid <- function(mark, other) {
    whole <- sprintf("[1-9]\\d{0,2}([%s' ])(?:(?:\\d\\d\\1)*|(?:\\d{3}\\1)*)\\d{3}", other)
    fraction <- sprintf("(?:[%s]\\d*)?$", mark)
    framed & (
      matches(parts$digits, paste0("^\\d*", fraction)) |
        (matches(parts$digits, paste0("^", whole, fraction)) & !matches(parts$exponent, "\\d"))
    )
  }
  list(
    digits = parts$digits, exponent = parts$exponent, currency = each(currency),
    negative = each(matches(signs, "[-(]")), percent = each(matches(frames, "%")),
    point = valid(".", ","), comma = valid(",", ".")
  )
}

is_number_text <- function(text) {
  parts <- number_parts(text)
  parts$point | parts$comma
}

# The decimal marks under which all the numbers are valid.
possible_marks <- function(parts) c(".", ",")[c(all(parts$point), all(parts$comma))]

# A percentage moves the exponent, so that 1.1% is the same double as 0.011.
number_values <- function(parts, mark) {
  plain <- chartr(",", ".", gsub(sprintf("[^0-9%s]", mark), "", parts$digits, perl = TRUE))
  exponent <- magnitudes[parts$exponent]
  exponent[is.na(exponent)] <- as.integer(parts$exponent[is.na(exponent)])
  exponent[is.na(exponent)] <- 0L
  (1 - 2 * parts$negative) * as.numeric(sprintf("%se%d", plain, exponent - 2L * parts$percent))
}

# Reads a column that has no missing cells. where(i) names a cell in a message, and other_mark()
# gives the decimal mark that the rest of the file shows, or NULL. Returns `value`, its
# `mark` and `notes`.
parse_numbers <- function(text, where, decimal = NULL, other_mark = function() NULL) {
  parts <- number_parts(text)
  fail <- cell_error(text, where)
  mark <- choose_mark(parts, decimal, other_mark, fail)
  value <- number_values(parts, mark)
  if (!core_all_finite(value)) {
    fail("number", which.max(is.infinite(value)), "which is too large", "Correct it.")
  }
  check_one_unit(parts, value, fail)
  list(value = value, mark = mark, notes = c(
    if (any(parts$exponent %in% names(magnitudes))) "Read K, M and B as 10^3, 10^6 and 10^9.",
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
    mark <- decimal %||% if (sum(parts$point) >= sum(parts$comma)) "." else ","
    fail(
      "number", match(FALSE, if (mark == ".") parts$point else parts$comma),
      sprintf("which does not go with the decimal mark %s", quoted(mark)),
      if (is.null(decimal)) "Other rows use that mark. Use one throughout." else "Check `decimal`."
    )
  }
  marked <- match(TRUE, matches(parts$digits, "[.,]"))
  if (!is.null(decimal) || length(marks) == 1 || is.na(marked)) return(c(decimal, marks)[1])
  other_mark() %||% fail(
    "ambiguous", marked, "in which the mark may set off decimals or thousands",
    "Nothing in the file settles it. Set `decimal = \".\"` or `decimal = \",\"`."
  )
}

check_one_unit <- function(parts, value, fail) {
  bare <- match(TRUE, !parts$percent & value != 0)
  if (any(parts$percent) && !is.na(bare)) {
    fail("number", bare, "while other rows hold percentages", "Write all of them in one way.")
  }
  currencies <- unique(parts$currency[!is.na(parts$currency)])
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
