test_that("a slip in any row is an error that names its line", {
  for (i in c(1, 3, 5)) {
    slipped <- function(row, rows = clean_rows()) read_text(c("when,x", replace(rows, i, row)))
    line <- paste("Line", i + 1)
    expect_tailrisk_error(slipped("2020-01-14,1O49"), "number", line)
    expect_tailrisk_error(slipped("2020-O1-14,1049"), "date", line)
    expect_tailrisk_error(slipped("2020-02-30,1049"), "date", line)
    expect_tailrisk_error(slipped("2020-01-14,1,049.5"), "ragged", line)
    for (text in c("about 1049", "1049x", "Inf")) {
      expect_tailrisk_error(read_text(c("x", replace(clean_values, i, text))), "number", line)
    }
  }
  expect_tailrisk_error(read_text(c("date,x", replace(clean_rows(), 2, ",998"))), "date", "Line 3")
})

test_that("a field too many or too few does not shift values in silence", {
  expect_tailrisk_error(read_text(c("date,x", clean_rows(value = "1,234.5"))), "ragged")
  rows <- paste0(clean_rows(), ",", c("a", "", "", "b", ""))
  expect_clean(c("date,x,note", sub(",$", "", rows)))
  expect_tailrisk_error(read_text(c("date,x,note", rows, "2020-03-01,1,200.5,")), "ragged")
  rows <- paste0(clean_rows(), ",7")
  expect_tailrisk_error(read_text(c("date,close,volume", rows, "2020-03-01,7")), "ragged")
})

test_that("totals are not claims, unless one is a company", {
  rows <- c("Acme,5.5", "Total,2", "Subtotal,7.5", "Brill,4", "Grand total,11.5")
  expect_identical(read_text(c("insured,loss", rows))$value, c(5.5, 2, 4))
  expect_tailrisk_warning(read_text(c("loss", 5, 2, 4, 9, 20)), "total")
})

test_that("codes for missing values can be added", {
  lines <- c("date,x", clean_rows(), "2020-03-01,-999", "2020-03-02,closed")
  expect_clean(lines, na = c(-999, "closed"))
  expect_clean(c("date,x", clean_rows(), "2020-03-01,-999.00"), na = -999)
})

test_that("other columns and the separator settle 1,234", {
  expect_identical(read_text(c("close;open", "1,234;1,5", "2,345;2,5"))$value, c(1.234, 2.345))
  expect_identical(read_text(c("close;open", "1,234;1.5", "2,345;2.5"))$value, c(1234, 2345))
  expect_identical(read_text(c("2020-01-02,1.234", "2020-01-03,2.345"))$value, c(1.234, 2.345))
  for (cell in c(";1.234", ";1,234", ",\"1,234\"", ",\"1.234\"")) {
    expect_tailrisk_error(read_text(paste0(clean_series$date, cell)), "ambiguous", "`decimal")
  }
  expect_identical(read_text("2020-01-02;1.234", decimal = ",")$value, 1234)
})

test_that("times are kept only where they tell rows apart", {
  stamps <- as.POSIXct(c("2020-01-02 09:30", "2020-01-02 16:00"), "UTC")
  read <- function(...) read_text(c(...))$date
  expect_identical(read("2020-01-02 4:00 PM,2.5", "2020-01-02 9:30 AM,1.5"), stamps)
  expect_identical(read("2020-01-02T15:00+05:30,1", "2020-01-02T11:00:00-05:00,2"), stamps)
  expect_identical(read("Date,Time,x", "2020-01-02,09:30,1", "2020-01-02,16:00,2"), stamps)
  expect_identical(read("Date,Time,x", "20200102,093000,1", "20200102,160000,2"), stamps)
  expect_identical(read("2020-01-02 00:00,1", "2020-01-02 00:00,2"), as.Date(stamps))
  expect_clean(clean_rows(date = paste0(clean_series$date, "T23:30:00-08:00")))
})
