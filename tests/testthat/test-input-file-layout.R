test_that("titles, units, blank rows and notes are passed over", {
  titles <- c("Share prices, daily", "Created,2020-03-01", "Rows,5", "2020-03-01", "")
  notes <- c("", "Source: the exchange, 2020", "Average,1094.3", ",5471.48", "# end")
  expect_clean(c(titles, "DATE,CLOSE", ",USD", clean_rows()[1:2], ",", clean_rows()[3:5], notes))
  expect_clean(c("Share prices", clean_rows()))
  expect_clean(c("when,7203", clean_rows()), value = "7203")
  expect_clean(c("Date,Close", clean_rows()[1:2], "Date,Close", clean_rows()[3:5]))
  expect_clean(c("2019-01-01,7", clean_rows()), skip = 1)
})

test_that("row numbers and identifiers are not the series", {
  expect_clean(c("\"\",\"date\",\"x\"", paste(1:5, clean_rows(), sep = ",")))
  expect_clean(c("date x", paste(1:5, clean_rows(" "))))
  expect_clean(c("x", clean_rows(" ")))
  expect_clean(c("Claim No.,Loss date,Paid", paste(c(17, 4, 99, 3, 8), clean_rows(), sep = ",")))
})

test_that("a damaged column is not passed over for another", {
  rows <- paste(clean_rows(value = paste0(clean_values, "x")), 101:105, sep = ",")
  expect_tailrisk_error(read_text(c("Date,Close,Volume", rows)), "number", "\"Close\"")
  expect_tailrisk_error(read_text(c("Date,Level,Volume", rows)), "ambiguous")
  expect_tailrisk_error(read_text(c("Date,Close", clean_rows(date = "week 1"))), "date")
})

test_that("two date columns need a choice", {
  lines <- c("occurred,paid,loss", clean_rows(date = paste0(clean_series$date, ",2021-01-01")))
  expect_tailrisk_error(read_text(lines), "ambiguous", "`date`")
  expect_clean(lines, date = "occurred")
})

test_that("numbers are dates only where the file shows it", {
  serial <- as.numeric(clean_series$date) + 25569
  expect_clean(c("Date,Close", clean_rows(date = serial)))
  expect_tailrisk_error(read_text(clean_rows(date = serial)), "ambiguous", "set `date`")
  expect_clean(clean_rows(date = serial), date = 1)
  expect_clean(clean_rows(date = format(clean_series$date, "%Y%m%d")))
  expect_clean(c("Year,Month,Day,x", clean_rows(date = format(clean_series$date, "%Y,%m,%d"))))
  expect_named(read_text(c("day,loss", clean_rows(date = 11:15))), "value")
  expect_identical(read_text(c("loss", 20200102:20200105))$value, 20200102 + 0:3)
})

test_that("an error lists whole names, which can be pasted", {
  names <- sprintf("Total economic damage from storms and floods (measure %s)", letters[1:12])
  lines <- c(paste(c("Date", names), collapse = ","), paste0(clean_rows(), strrep(",7", 11)))
  error <- expect_error(read_text(lines), class = "tailrisk_error_ambiguous")
  expect_match(error$message[[1]], toString(sprintf("\"%s\"", names)), fixed = TRUE)
  expect_clean(lines, names[1])
})
