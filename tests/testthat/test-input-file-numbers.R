numbers <- function(text, ...) {
  rows <- sprintf("2020-01-02\t\"%s\"", gsub("\"", "\"\"", text))
  read_text(c(rows, "2020-01-03\t0"), 2, 1, sep = "\t", header = FALSE, ...)$value[seq_along(text)]
}

test_that("numbers are read as people write them", {
  written <- c(
    "1,234.5", "1.234,5", "1 234,5", "1\u202f234,5", "1'234.5", "1.2345E+03", "1,2345e3", "+1234.5",
    "$1,234.50", "1.234,50 \u20ac", "CHF 1\u2019234.50", "kr. 1.234,5", "=\"1234.5\"", "123450%"
  )
  for (text in written) expect_identical(numbers(text), 1234.5, label = text)
  for (text in c("(12)", "$(12)", "($12)", "12-", "\u221212", "-$12", "$-12", "(1200%)")) {
    expect_identical(numbers(text), -12, label = text)
  }
  expect_identical(numbers(c("12,34,567.5", ".5", "1,234")), c(1234567.5, 0.5, 1234))
  expect_identical(numbers("1.1%"), 0.011)
})

test_that("near misses are errors", {
  wrong <- c(
    "1,23,4", "1.2.3", "12 34", "1,234 567", "0,123,456", "(12", "-(12)", "--1", "1e", "1.5X",
    "0x1F",
    "1/2", "1e999", "12%%", "$12\u20ac", "1-2", "Inf"
  )
  for (text in wrong) expect_tailrisk_error(numbers(c("1", text)), "number", "Line 2")
  expect_tailrisk_error(numbers(c("1.5", "2.5", "1,5")), "number", "Line 3")
  expect_tailrisk_error(numbers(c("1%", "2")), "number", "percentages")
  expect_tailrisk_error(numbers(c("$1", "\u00a32")), "number", "currency")
  expect_tailrisk_error(numbers("1,5", decimal = "."), "number", "`decimal`")
})

test_that("a column in any style is read exactly, or called ambiguous", {
  set.seed(1)
  read <- 0
  for (i in 1:200) {
    digits <- sample(0:4, 1)
    value <- round(rnorm(sample(1:6, 1)) * 10^runif(1, 0, 8), digits)
    mark <- sample(c(".", ","), 1)
    group <- sample(c("", " ", "'", "\u00a0", setdiff(c(".", ","), mark)), 1)
    text <- formatC(abs(value), digits, format = "f", big.mark = group, decimal.mark = mark)
    text <- sprintf(sample(c("%s", "$%s", "%s \u20ac", "USD %s"), 1), text)
    text <- ifelse(value < 0, sprintf(sample(c("-%s", "(%s)", "%s-"), 1), text), text)
    found <- tryCatch(numbers(text), tailrisk_error_ambiguous = function(error) NULL)
    read <- read + !is.null(found)
    expect_close(found %||% numbers(text, decimal = mark), value, 1e-15)
  }
  expect_gt(read, 170)
})

test_that("random text is a number only if it keeps its digits and its sign", {
  set.seed(2)
  symbols <- c(0:9, 0:9, strsplit(".,.,-+() '%$eE", "")[[1]])
  text <- replicate(20000, paste(sample(symbols, sample(1:8, 1), TRUE), collapse = ""))
  text <- text[number_parts(text)$point]
  cut <- cut_lines(text, "")
  value <- field_numbers(cut, cut$start, seq_along(text), number_parts(text), ".")
  expect_false(anyNA(value))
  base <- suppressWarnings(as.numeric(text))
  expect_close(value[!is.na(base)], base[!is.na(base)], 1e-15)
  plain <- !grepl("[eE]", text) & value != 0
  figures <- function(text) gsub("^0+|0+$", "", gsub("\\D", "", text))
  expect_identical(figures(sub("e.*", "", sprintf("%.10e", value[plain]))), figures(text[plain]))
  expect_identical(value[plain] < 0, grepl("[-(]", text[plain]))
})
