test_that("the usual downloads give the same series", {
  files <- c("yahoo.csv", "yfinance.csv", "fred.csv", "stooq.txt", "nasdaq.csv", "investing.csv")
  for (file in files) {
    series <- read_series(test_path("files", file), quiet = TRUE)
    expect_identical(series, clean_series, label = file)
  }
})

test_that("the report names the columns and the dropped lines", {
  lines <- c("Prices", "", "Date,Close", "2020-01-08,null", rev(clean_rows()), "Total,5471.48")
  report <- expect_message(read_text(lines, quiet = FALSE), class = "tailrisk_message_read")
  expect_match(report$message[[1]], "5 rows from column \"Close\", dated by column \"Date\"")
  expect_identical(
    report$dropped, data.frame(line = c(1L, 4L, 10L), reason = c("text", "missing", "total"))
  )
})

test_that("a whole file goes straight into losses and fits", {
  prices <- read_text(c("Date;Close", paste(
    format(rev(att$date), "%d.%m.%Y"), chartr(".", ",", rev(att$close)),
    sep = ";"
  )))
  expect_equal(as_losses(prices, from = "prices"), as_losses(att, from = "prices"))
  claims <- read_text(c("date,loss", rev(paste(danish_fire$date, danish_fire$loss, sep = ","))))
  expect_equal(claims$value, danish_fire$loss)
  expect_equal(coef(fit_gpd(claims, 10)), coef(danish_fit()))
})

test_that("several columns are read at once", {
  lines <- c("Date,A,B", "2020-01-02,1.5,", "2020-01-03,2.5,4", "2020-01-06,,")
  both <- data.frame(date = as.Date("2020-01-02") + 0:1, A = c(1.5, 2.5), B = c(NA, 4))
  expect_tailrisk_error(read_text(lines), "ambiguous", "\"A\", \"B\".*`value`")
  expect_identical(read_text(lines, c("a", "b")), both)
  expect_identical(read_text(lines, TRUE), both)
  expect_identical(read_text(lines, 3, date = FALSE), data.frame(value = 4))
  expect_tailrisk_error(read_text(lines, "C"), "columns", "Choose from")
})

test_that("bad arguments are refused", {
  lines <- c("date,close", clean_rows())
  for (option in c("date_format", "decimal", "sep", "header", "skip", "sheet", "dec")) {
    expect_tailrisk_error(do.call(read_text, c(list(lines), setNames("x", option))), "argument")
  }
  expect_tailrisk_error(read_text(lines, value = 3), "argument")
  expect_tailrisk_error(read_series(NA), "argument")
})
