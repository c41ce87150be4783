test_that("every separator is found, with either decimal mark", {
  commas <- chartr(".", ",", clean_series$value)
  for (sep in c(",", ", ", ";", "\t", "|", " ", "    ")) {
    expect_clean(c(paste("Date", "Close", sep = sep), clean_rows(sep)))
    expect_clean(clean_rows(sep))
    value <- if (grepl(",", sep)) sprintf("\"%s\"", commas) else commas
    expect_clean(clean_rows(sep, value = value))
  }
  expect_clean(c("sep=;", clean_rows(";")))
})

test_that("blanks inside dates and names do not separate", {
  written <- c("Jan 9, 2020", "10 Jan 2020", "Jan 14 2020", "2020-01-15", "3 February 2020")
  expect_clean(c("Date Adj Close", clean_rows(" ", written)))
  timed <- paste(clean_series$date, "16:00:00")
  expect_clean(c("Date Close", clean_rows(" ", timed)))
  expect_clean(c("Date Time Close", clean_rows(" ", timed)))
  expect_clean(c("Trading day   Last price", clean_rows("   ")))
})

test_that("1,5 is one number or two as the header shows", {
  rows <- c("1,5", "22,25", "3,75")
  expect_identical(read_text(c("loss", rows))$value, c(1.5, 22.25, 3.75))
  expect_identical(read_text(c("a,b", rows), "b")$value, c(5, 25, 75))
  expect_identical(read_text(c(rows, "4"))$value, c(1.5, 22.25, 3.75, 4))
  expect_tailrisk_error(read_text(rows), "ambiguous", "sep")
  expect_tailrisk_error(read_text(c("Loss, DKK", rows)), "ambiguous", "sep")
  expect_identical(read_text(rows, sep = "")$value, c(1.5, 22.25, 3.75))
  expect_identical(read_text(c("Fire loss", rows))$value, c(1.5, 22.25, 3.75))
  expect_identical(read_text(c("loss", "1 234", "12 000", "5"))$value, c(1234, 12000, 5))
})

test_that("quotes may span lines, but not swallow rows", {
  notes <- c("\"two\nlines\"", "5\" pipe", "\"a, \"\"b\"\"\"", "", "x")
  rows <- paste(clean_series$date, notes, clean_series$value, sep = ",")
  expect_clean(c("date,note,loss", rows))
  expect_tailrisk_error(read_text(c("date,note,loss", rows, "2020-03-01,x,y")), "number", "Line 8")
  rows[4] <- "2020-01-15,\"open,1102.13"
  expect_tailrisk_error(read_text(c("date,note,loss", rows)), "quote", "line 6")
})
