test_that("encodings and line ends make no difference", {
  lines <- c("D\u00e9but;Cl\u00f4ture \u20ac", clean_rows(";"))
  bytes <- function(to, mark = "") {
    iconv(paste0(mark, paste(lines, collapse = "\r\n")), "UTF-8", to, toRaw = TRUE)[[1]]
  }
  for (to in c("UTF-8", "UTF-16LE", "UTF-16BE", "CP1252")) {
    expect_clean(bytes(to), value = "Cl\u00f4ture \u20ac")
    if (to != "CP1252") expect_clean(bytes(to, "\ufeff"), date = "D\u00e9but")
  }
  for (end in c("\r", "\r\n", "\r\r\n")) expect_clean(lines, end = end)
  expect_clean(bytes("ISO-8859-15"), value = "Cl\u00f4ture \u20ac", encoding = "ISO-8859-15")
  expect_tailrisk_error(read_text(bytes("CP1252"), encoding = "UTF-8"), "encoding")
  expect_tailrisk_error(read_text(lines, encoding = "no such"), "encoding")
})

test_that("what is not a table says what it is", {
  expect_tailrisk_error(read_series(tempfile()), "file", "no file")
  expect_tailrisk_error(read_series(tempdir()), "file", "no file")
  expect_tailrisk_error(read_text(raw()), "empty")
  expect_tailrisk_error(read_text(c("", " ")), "no_table")
  expect_tailrisk_error(read_text(as.raw(c(0x1f, 0x8b, 8))), "file", "compressed")
  expect_tailrisk_error(read_text(as.raw(0:255)), "encoding")
  expect_tailrisk_error(read_text(c("<!DOCTYPE html>", "404")), "file", "web page")
})

test_that("a file over the limit is refused unread", {
  skip_on_os("windows")
  file <- withr::local_tempfile()
  connection <- file(file, "wb")
  seek(connection, most_file_bytes, rw = "write")
  writeBin(as.raw(1), connection)
  close(connection)
  expect_tailrisk_error(read_series(file), "too_large", "200,000,000")
})
