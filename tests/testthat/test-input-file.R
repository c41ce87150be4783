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
    format(rev(att$date), "%d.%m.%Y"), chartr(".", ",", with_point(rev(att$close))),
    sep = ";"
  )))
  expect_equal(as_losses(prices, from = "prices"), as_losses(att, from = "prices"))
  claims <- read_text(c("date,loss", rev(clean_rows(",", danish_fire$date, danish_fire$loss))))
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

test_that("results and messages are the same in any locale", {
  withr::local_options(cli.unicode = FALSE)
  files <- list(
    list(c("DATE,ID,PRICE", "14 APRIL 2020,7,1.5", "15 APRIL 2020,9,NIL", "MINIMUM,,1")),
    list(c("DATE PRICE", "APRIL 14, 2020 1.5", "APRIL 15, 2020 2.5")),
    list(c("CLAIM", "$1.5 MILLION", "$2 MIO", "MISSING", "-999.5"), na = -999.5),
    list(c("DATE;PRICE", "FRIDAY/3/APRIL/2020/04PM;1,5"), date_format = "%A/%d/%B/%Y/%I%p"),
    list(c("Datum;Kurs", "3. M\u00c4RZ 20;1,5"), date_format = "%d. %B %y")
  )
  read <- function(file) do.call(read_text, file)
  report <- function(file) tryCatch(read(c(file, quiet = FALSE)), message = function(m) m$message)
  series <- function(date, value) data.frame(date = as.Date(date), value = value)
  tables <- list(
    series("2020-04-14", 1.5), series(c("2020-04-14", "2020-04-15"), c(1.5, 2.5)),
    data.frame(value = c(1.5e6, 2e6)), series("2020-04-03", 1.5), series("2020-03-03", 1.5)
  )
  reports <- lapply(files, report)
  for (locale in c("C", "C.UTF-8", "tr_TR.UTF-8")) {
    # Where a locale is not installed, the last one stays.
    parts <- c(LC_CTYPE = locale, LC_COLLATE = locale, LC_TIME = locale)
    suppressWarnings(withr::local_locale(parts))
    expect_identical(lapply(files, read), tables, label = locale)
    expect_identical(lapply(files, report), reports, label = locale)
  }
})
