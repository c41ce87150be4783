# Numbers and values as they appear in prints and messages. Our text is English, with a comma
# between thousands, so a number has a decimal point whatever `OutDec` says.

# Holds until the function that calls it returns. For code that leaves numbers to R: a print of a
# data frame, a plot, a message that is yet to be evaluated.
local_decimal_point <- function(frame = parent.frame()) {
  if (!identical(getOption("OutDec"), ".")) rlang::local_options(OutDec = ".", .frame = frame)
}

# Stands in for R's own throughout the package. paste() and as.character() follow `OutDec` and
# `scipen` too, so a number in a text or a name goes through this or a function below.
format <- function(x, ...) {
  local_decimal_point()
  base::format(x, ...)
}

format_count <- function(n) formatC(n, format = "f", digits = 0, big.mark = ",", decimal.mark = ".")

format_number <- function(x, digits = 4) {
  vapply(x, format, "", digits = digits, scientific = 6, USE.NAMES = FALSE)
}

format_percent <- function(share) {
  if (share >= 0.01) sprintf("%.1f%%", 100 * share) else paste0(format_number(100 * share, 2), "%")
}

format_small_p <- function(p) {
  if (isTRUE(p < 1e-10)) "<1e-10" else format(p, digits = 2, scientific = 0)
}

format_span <- function(limits, digits = 3) paste(format_number(limits, digits), collapse = " to ")

format_level <- function(level) sprintf("%s%%", format_number(100 * level, 10))

# Values as names: as.character(), but a number is written alike in every session.
as_label <- function(x) {
  if (is.double(x) && !is.object(x)) format_number(x, 15) else as.character(x)
}

# "1 missing value", "3 missing values".
count_of <- function(n, one, many = paste0(one, "s")) {
  paste(format_count(n), if (n == 1) one else many)
}

quoted <- function(text) encodeString(text, quote = "\"")

# "a", "b" or "c".
one_of <- function(choices, mark = quoted, word = " or ") {
  last <- length(choices)
  paste(c(if (last > 1) toString(mark(choices[-last])), mark(choices[last])), collapse = word)
}

code_list <- function(names) one_of(names, function(name) sprintf("`%s`", name), " and ")

describe <- function(x) {
  x <- without_kind(x)
  if (is.null(x)) return("NULL")
  if (is.factor(x)) return("a factor")
  if (is.object(x)) return(sprintf("an object of class <%s>", class(x)[1]))
  if (!is.atomic(x)) return(paste("a", mode(x)))
  if (length(x) != 1) return(sprintf("a %s vector of length %s", mode(x), format_count(length(x))))
  if (is.character(x)) paste("the text", quoted(trimmed(x, 40))) else format(x, digits = 7)
}

cat_lines <- function(...) writeLines(c(character(), ...))

cat_paragraphs <- function(text) {
  if (length(text) > 0) cat_lines(strwrap(text, width = min(getOption("width"), 100)))
}

list_names <- function(names, most = 5) {
  shown <- toString(quoted(utils::head(names, most)))
  more <- length(names) - most
  if (more > 0) paste(shown, "and", format_count(more), "more") else shown
}
