read_book <- function(content, ..., extension = ".xlsx", write = list()) {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  file <- withr::local_tempfile(fileext = extension)
  do.call(openxlsx::write.xlsx, c(list(content, file), write))
  read_series(file, ..., quiet = TRUE)
}

test_that("a sheet gives the clean series, wherever it starts and whatever its name", {
  expect_identical(read_book(clean_series), clean_series)
  expect_identical(read_book(clean_series, write = list(startRow = 4, startCol = 3)), clean_series)
  expect_identical(read_book(clean_series, extension = ".csv"), clean_series)
  text <- data.frame(
    Datum = format(clean_series$date, "%d.%m.%Y"), Kurs = chartr(".", ",", clean_values)
  )
  expect_identical(read_book(text), clean_series)
})

test_that("a numeric cell is never ambiguous", {
  expect_identical(read_book(data.frame(x = c(1.234, 2.345)), decimal = ",")$value, c(1.234, 2.345))
})

test_that("the sheet with the table is found, or asked for", {
  cover <- data.frame(about = c("Prices", "From the exchange"))
  expect_identical(read_book(list(cover = cover, prices = clean_series)), clean_series)
  two <- list(old = data.frame(x = c(4, 9, 2)), new = clean_series)
  expect_tailrisk_error(read_book(two), "ambiguous", "`sheet`")
  expect_identical(read_book(two, sheet = "new"), clean_series)
  expect_tailrisk_error(read_book(two, sheet = 3), "argument")
  expect_tailrisk_error(read_book(data.frame()), "no_table")
})

test_that("the old format is read", {
  skip_if_not_installed("readxl")
  file <- readxl::readxl_example("datasets.xls")
  expect_equal(read_series(file, "mpg", sheet = "mtcars", quiet = TRUE)$value, mtcars$mpg)
})

test_that("dates that a spreadsheet half converted are refused", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  converted <- data.frame(date = as.Date(c("2020-10-01", "2020-11-01")), x = 1:2)
  book <- openxlsx::buildWorkbook(converted)
  openxlsx::writeData(book, 1, data.frame("13/01/2020", 7), startRow = 4, colNames = FALSE)
  file <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::saveWorkbook(book, file)
  expect_tailrisk_error(read_series(file), "date", "Row 4 .* swapped")
})

test_that("a damaged workbook is a classed error", {
  skip_if_not_installed("readxl")
  expect_tailrisk_error(read_text(as.raw(c(0x50, 0x4b, 3, 4, 1:50))), "file")
})

test_that("a workbook with one bit changed is refused, or read as it was", {
  skip_if_not_installed("readxl")
  set.seed(1)
  expect_whole_or_refused(readBin(test_path("files", "from-1904.xlsx"), "raw", 1e5), 40)
})

test_that("days may count from 1904 in the old format", {
  skip_if_not_installed("readxl")
  file <- test_path("files", "from-1904.xls")
  read <- function(sheet) read_series(file, sheet = sheet, quiet = TRUE)
  expect_identical(read("dates"), clean_series[1:3, ])
  expect_identical(read("serials"), clean_series[1:3, ])
  expect_identical(read("times")$date, as.POSIXct("2020-01-09", "UTC") + 3600 * c(9, 12, 18))
})

test_that("a workbook's first day may be marked by a word or a digit", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  file <- withr::local_tempfile(fileext = ".xlsx")
  serials <- transform(clean_series, date = as.numeric(date - as.Date("1899-12-30")))
  for (mark in c("true", "1", "false", "0")) {
    shift <- if (mark %in% c("true", "1")) as.Date("1904-01-01") - as.Date("1899-12-30") else 0
    for (content in list(clean_series, serials)) {
      book <- openxlsx::buildWorkbook(content)
      book$workbook$workbookPr <- sprintf("<workbookPr date1904=\"%s\"/>", mark)
      openxlsx::saveWorkbook(book, file, overwrite = TRUE)
      expect_identical(read_series(file, quiet = TRUE)$date, clean_series$date + shift)
    }
  }
})

test_that("a long sheet is read as a short one", {
  long <- data.frame(date = as.Date("2001-01-01") + 1:2500, value = (1:2500) / 8)
  gaps <- transform(long, value = replace(value, 1250, NA), note = "a \"b\",\nc")
  expect_identical(read_book(gaps), `rownames<-`(long[-1250, ], NULL))
})
