# Reads lines, or bytes, from a temporary file.
read_text <- function(lines, ..., end = "\n", quiet = TRUE) {
  file <- withr::local_tempfile(fileext = ".csv")
  if (!is.raw(lines)) lines <- charToRaw(enc2utf8(paste0(lines, end, collapse = "")))
  writeBin(lines, file)
  read_series(file, ..., quiet = quiet)
}

# What most of the test files hold.
clean_series <- data.frame(
  date = as.Date(c("2020-01-09", "2020-01-10", "2020-01-14", "2020-01-15", "2020-02-03")),
  value = c(1234.5, 998.25, 1049, 1102.13, 1087.6)
)

# Unlike paste(), this does not follow options(OutDec).
with_point <- function(number) sprintf("%.15g", number)

clean_values <- with_point(clean_series$value)

clean_rows <- function(sep = ",", date = format(clean_series$date), value = clean_series$value) {
  paste(date, if (is.double(value)) with_point(value) else value, sep = sep)
}

expect_clean <- function(lines, ...) testthat::expect_identical(read_text(lines, ...), clean_series)

cell_number <- function(i) paste("Cell", i)

# Changes one bit of a file at a time.
expect_whole_or_refused <- function(bytes, times) {
  whole <- read_text(bytes)
  for (at in sample(11:length(bytes), times)) {
    changed <- replace(bytes, at, xor(bytes[at], as.raw(2^sample(0:7, 1))))
    read <- tryCatch(read_text(changed), tailrisk_error_file = function(error) whole)
    testthat::expect_identical(read, whole, label = paste("byte", at))
  }
}
