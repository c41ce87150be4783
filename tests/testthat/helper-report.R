# Reads a report as its reader would.

report_of <- function(x, ...) {
  for (package in c("base64enc", "htmltools", "xml2")) skip_if_not_installed(package)
  file <- withr::local_tempfile(fileext = ".html")
  force(x)
  set.seed(1)
  expect_silent(tail_report(x, file, ...))
  xml2::read_html(file, encoding = "UTF-8")
}

texts <- function(page, path) {
  trimws(gsub("[ \n]+", " ", xml2::xml_text(xml2::xml_find_all(page, path))))
}

front <- function(page, path = "") texts(page, paste0("//section[@class = 'front']", path))

section <- function(page, heading, path = "") {
  texts(page, sprintf("//section[h2 = '%s']%s", heading, path))
}

# The variables that the report's calls leave, given those of the user and only the exports.
rerun <- function(page, ...) {
  home <- list2env(list(...), parent = globalenv())
  quietly(eval(parse(text = xml2::xml_text(xml2::xml_find_all(page, "//pre"))), home))
  home
}

expect_plain_words <- function(page) {
  prose <- paste(texts(page, "//section/*[not(self::pre)]"), collapse = " ")
  expect_no_match(
    prose, "`|\\(\\)|[a-z]_[a-z]{3}|infinity|\\bInf\\b|\\bNA\\b|NaN|\\de[+]|can exceed"
  )
}

as_numbers <- function(text) as.numeric(gsub(",", "", chartr("\u2212", "-", text)))

section_column <- function(page, heading, i) {
  as_numbers(section(page, heading, sprintf("//td[%s]", i)))
}

# The estimates of the first page's main table, by label and horizon.
front_figures <- function(page) {
  cells <- function(i) front(page, sprintf("/table[@class = 'figures']//td[%s]", i))
  stats::setNames(suppressWarnings(as_numbers(cells(3))), paste0(cells(1), ": ", cells(2)))
}

cautions <- function(page) c(front(page, "//li"), section(page, "What else limits trust", "//li"))

# The changes in percent that a caution states.
changes_in <- function(caution) {
  caution <- sub("Most affected.*", "", caution)
  as_numbers(regmatches(caution, gregexpr("[+\u2212][0-9,]+(?=%)", caution, perl = TRUE))[[1]])
}

# The amounts that the caution with these words gives for the figure.
moved_by <- function(page, words) {
  caution <- grep(words, cautions(page), value = TRUE, fixed = TRUE)
  expect_length(caution, 1)
  as_numbers(strsplit(sub(".*would be ([^(]*) [(].*", "\\1", caution), " to ")[[1]])
}

# What holds for every report.
expect_sound_page <- function(page) {
  expect_plain_words(page)
  expect_no_match(texts(page, "//main"), "could not be")
  rows <- texts(page, "//table[@class = 'figures']/tbody/tr")
  expect_equal(anyDuplicated(rows) + anyDuplicated(texts(page, "//table")), 0)
  sizes <- vapply(lapply(cautions(page), changes_in), function(x) max(abs(x), 0), 0)
  bounded <- !grepl("any higher amount|no finite", cautions(page))
  expect_false(is.unsorted(-sizes[bounded]))
}
