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
    Datum = format(clean_series$date, "%d.%m.%Y"), Kurs = chartr(".", ",", clean_series$value)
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
