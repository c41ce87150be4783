dates <- function(text, ...) date_vector(parse_dates(text, cell_number, ...))

test_that("dates are read as people write them", {
  written <- c(
    "2020-04-03", "2020/4/3", "2020.04.03", "20200403", "20200403 160000", "3 April 2020",
    "Apr 3, 2020", "03APR2020", "Friday, April 3rd, 2020", "3. Apr. 2020", "3 de abril de 2020",
    "3 avr. 2020", "2020-Apr-03", "2020\u5e744\u67083\u65e5", "2020-04-03T16:00:00.000Z",
    "Fri, 03 Apr 2020 16:00:00 GMT", "2020-04-03 12:00 AM EDT", "43924", "43924.75", "1585872000"
  )
  for (text in written) expect_identical(dates(text), as.Date("2020-04-03"), label = text)
  for (text in c("2020-04", "Apr 2020", "2020 Q2", "Q2 2020", "2020M04", "04/2020", "202004")) {
    expect_identical(dates(text), as.Date("2020-04-01"), label = text)
  }
  expect_identical(dates("Apr-20", "%b-%y"), as.Date("2020-04-01"))
  expect_identical(dates("3042020", "dmy"), as.Date("2020-04-03"))
  expect_identical(dates("13/01/55", "dmy"), as.Date("1955-01-13"))
})

test_that("one row can settle the order, and without one the user must", {
  expect_identical(dates(c("03/04/2020", "13/04/2020"))[1], as.Date("2020-04-03"))
  expect_identical(dates(c("03/04/2020", "03/13/2020"))[1], as.Date("2020-03-04"))
  expect_identical(dates(c("13-Jan-20", "14-Jan-20"))[1], as.Date("2020-01-13"))
  expect_tailrisk_error(dates("03/04/2020"), "ambiguous", "2020-04-03 or 2020-03-04.*`date_format`")
  expect_identical(dates("03/04/2020", "mdy"), as.Date("2020-03-04"))
  expect_tailrisk_error(dates(c("20/01/13", "20/01/14")), "ambiguous", "ymd")
  expect_tailrisk_error(dates(c("18/12/31", "19/12/31")), "ambiguous")
  expect_tailrisk_error(dates(c("200102", "200103")), "ambiguous")
  expect_tailrisk_error(dates(c("13/04/2020", "14/04/2020", "04/15/2020")), "date", "Cell 3")
})

test_that("impossible dates are errors", {
  wrong <- c(
    "2019-02-29", "2020-13-01", "0020-01-02", "2020-01-02 25:00", "2020-01-02 13:00 PM",
    "3 Jui 2020", "20200230", "2020-01-02x", "", "Jan-20"
  )
  for (text in wrong) expect_tailrisk_error(dates(c("2020-01-01", text)), "date", "Cell 2")
  expect_tailrisk_error(dates("03.04.2020", "%d.%m.%y"), "date")
  expect_tailrisk_error(dates(c("12", "13"), "excel"), "date")
})

test_that("a run of dates in any style is read exactly, or called ambiguous", {
  withr::local_locale(c(LC_TIME = "C"))
  set.seed(1)
  styles <- c(
    "%Y-%m-%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y-%m-%d", "%d-%b-%y",
    "%y-%b-%d", "%b %d, %Y", "%A %d %B %Y", "%m-%d-%Y %I:%M %p", "%d/%m/%Y %H:%M:%S"
  )
  read <- 0
  for (i in 1:400) {
    by <- sample(c("day", "week", "month", "3 days"), 1)
    truth <- seq(as.Date("1960-01-01") + sample(20000, 1), by = by, length.out = sample(8:60, 1))
    style <- sample(styles, 1)
    text <- format(truth, style)
    found <- tryCatch(dates(text), tailrisk_error_ambiguous = function(error) NULL)
    read <- read + !is.null(found)
    order <- if (startsWith(style, "%y")) "ymd" else if (startsWith(style, "%m")) "mdy" else "dmy"
    expect_equal(found %||% dates(text, order), truth, label = paste(style, text[1], by))
  }
  expect_gt(read, 300)
})

test_that("a damaged date is an error, or the date that its digits spell", {
  set.seed(2)
  for (i in 1:300) {
    letters <- strsplit(format(as.Date("2000-01-01") + sample(9000, 1)), "")[[1]]
    letters[sample(10, 2)] <- sample(c(0:9, "-", "/", " ", ":", "T", ""), 2)
    text <- paste(letters, collapse = "")
    found <- tryCatch(dates(c("2020-01-01", text))[2], tailrisk_error = function(error) NULL)
    if (is.null(found)) next
    fields <- as.numeric(strsplit(text, "\\D+")[[1]])
    spelt <- as.numeric(strsplit(format(found), "-")[[1]])
    expect_equal(spelt[seq_along(fields)], fields, label = text)
  }
})

test_that("a format reads the names of months and days in the session's language", {
  withr::local_locale(c(LC_TIME = Sys.getlocale("LC_TIME")))
  skip_if(suppressWarnings(Sys.setlocale("LC_TIME", "tr_TR.UTF-8")) == "", "No Turkish locale.")
  skip_if_not(l10n_info()[["UTF-8"]])
  # The Turkish Mar and May pass for English.
  days <- seq(as.Date("2020-01-15"), by = "month", length.out = 12)
  for (format in c("%d %b %Y", "%d %B %Y", "%a %d.%m.%Y", "%a %d %b %y")) {
    lines <- c("Date;Close", paste0(format(days, format), ";", 1:12))
    expect_identical(read_text(lines, date_format = format, sep = ";")$date, days)
  }
})

test_that("months are read as a Turkish session changes their case", {
  for (month in c("APR\u0130L", "apr\u0131l")) {
    series <- read_text(c("DATE,PRICE", sprintf("%d %s 2021,%d", 13:17, month, 1:5)))
    expect_identical(series$date, as.Date("2021-04-13") + 0:4)
  }
})
