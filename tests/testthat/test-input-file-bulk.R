# Rows in the middle of a file this long are read by readr.
long_series <- local({
  set.seed(1)
  data.frame(date = as.Date("2001-01-01") + 0:2999, value = round(rlnorm(3000, 7), 2))
})

long_lines <- function(date = format(long_series$date), value = sprintf("%.2f", long_series$value),
                       sep = ",") {
  c(paste("Date", "Loss", "Note", sep = sep), paste(date, value, "x", sep = sep))
}

test_that("a long file is read as its pieces are, in any notation", {
  grouped <- formatC(long_series$value, format = "f", digits = 2, big.mark = ",")
  german <- format(long_series$date, "%d.%m.%Y")
  for (lines in list(
    long_lines(), long_lines(value = dQuote(paste0("$", grouped), FALSE)),
    long_lines(german, chartr(",.", ".,", grouped), ";"),
    long_lines(german, chartr(".", ",", long_series$value), "\t"),
    long_lines(as.numeric(long_series$date) + 25569),
    long_lines(value = paste(long_series$value, "EUR")),
    long_lines(86400 * as.numeric(long_series$date) + 3600), long_lines(sep = " "),
    long_lines(paste(long_series$date, "16:00:00"))[c(1, 3001:2)],
    gsub("([^,]+)", "\"\\1\"", long_lines()), c("Title", "", long_lines(), "", "Total,99999,")
  )) {
    expect_identical(read_text(lines), long_series)
  }
  for (end in c("\r\n", "\r")) expect_identical(read_text(long_lines(), end = end), long_series)
  expect_identical(read_text(c("Loss", long_series$value)), long_series[2])
  percent <- read_text(long_lines(value = paste0(long_series$value, "%")))
  expect_equal(percent$value, long_series$value / 100)
})

test_that("equal numbers stay tied, whichever way their lines are read", {
  for (text in sprintf("%.17g", sqrt(2:13))) {
    expect_length(unique(read_text(long_lines(value = text))$value), 1)
  }
})

test_that("time stamps of a long file are kept", {
  stamps <- as.POSIXct("2020-01-05", "UTC") + 1800 * 0:2999
  for (format in c("%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%b %d %Y %I:%M %p")) {
    expect_identical(read_text(long_lines(format(stamps, format)))$date, stamps)
  }
  expect_identical(read_text(long_lines(sprintf("%.0f", 1000 * unclass(stamps))))$date, stamps)
  apart <- c("Date,Time,Close", paste(format(stamps, "%F,%T"), 1, sep = ","))
  expect_identical(read_text(apart)$date, stamps)
  shifted <- replace(long_lines(format(stamps)), 1502, "2020-02-05 08:00:00+02:00,1.5,x")
  expect_identical(read_text(shifted)$date, stamps)
})

test_that("every line of a long file is checked", {
  with_line <- function(line, ...) read_text(replace(long_lines(), 1502, line), ...)
  for (cell in c("12L", "1e", "3d2", "Inf", "1e400", "12%", "1.2.3", "\"1,5\"", "abc")) {
    expect_error(with_line(sprintf("2005-02-09,%s,x", cell)), "Line", class = "tailrisk_error")
  }
  expect_tailrisk_error(with_line("2005-02-30,1.5,x"), "date", "Line 1,502")
  expect_tailrisk_error(with_line("2005-0209,1.5,x"), "date", "Line 1,502")
  expect_tailrisk_error(with_line("2005-02-09,1,234.5,x"), "ragged", "Line 1,502")
  expect_tailrisk_error(with_line("2005-02-09,1.5,\"x"), "quote", "line 1,502")
  trailing <- c("Date,Loss", paste0(long_series$date, ",1.5,"))
  expect_tailrisk_error(read_text(replace(trailing, 1502, "2005-02-09,1,234.5")), "ragged")
  without <- `rownames<-`(long_series[-1501, ], NULL)
  for (line in c("2005-02-09,null,x", "", ",,", "Date,Loss,Note", "2005-02-09,-999.0,x")) {
    expect_identical(with_line(line, na = -999), without)
  }
  expect_identical(with_line("2005-02-09,(1.5),\"two\nlines\"")$value[1501], -1.5)
  expect_identical(with_line("9 Feb 2005, 1.5K,5\" pipe")$value[1501], 1500)
  report <- expect_message(with_line("2005-02-09,null,x", quiet = FALSE), "no. 1502")
  expect_identical(report$dropped$line, 1502L)
  undated <- replace(c("Name,Loss", paste0("a,", long_series$value)), 1502, "Subtotal,5")
  expect_identical(read_text(undated), without[2])
})

test_that("a row outside the sample can settle what the others mean", {
  whole <- replace(long_lines(value = 1:3000, sep = ";"), 1502, "2005-02-09;1.501;x")
  expect_tailrisk_error(read_text(whole), "ambiguous", "Line 1,502")
  whole[1602] <- "2005-05-20;1601,5;x"
  expect_identical(read_text(whole)$value[c(1501, 1601)], c(1501, 1601.5))
  days <- replace(rep("03/04/2020", 3000), 1501, "03/14/2020")
  expect_identical(read_text(long_lines(days))$date[1], as.Date("2020-03-04"))
})

test_that("long files keep columns, name series and end at a second table", {
  note <- ifelse(1:3000 %% 7 == 0, "a, \"b\"", "c")
  cells <- dQuote(gsub("\"", "\"\"", note), FALSE)
  lines <- c("Date,Loss,Note", paste(long_series$date, long_series$value, cells, sep = ","))
  expect_identical(read_text(lines, keep = "note"), cbind(long_series, Note = note))
  ticker <- rep(c("A", "B"), each = 3000)
  rows <- paste(long_series$date, ticker, c(long_series$value, 1:3000), sep = ",")
  expect_equal(
    read_text(c("date,ticker,close", rows)),
    data.frame(date = long_series$date, A = long_series$value, B = 1:3000)
  )
  for (between in list(NULL, c("", "Equal weights"))) {
    expect_identical(read_text(c(long_lines(), between, long_lines(value = 1.5))), long_series)
  }
})
