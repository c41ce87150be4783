test_that("a compressed file is read, unless it is damaged or too large", {
  file <- withr::local_tempfile()
  for (packer in list(gzfile, bzfile, xzfile)) {
    withr::with_connection(list(to = packer(file, "wb")), writeLines(clean_rows(), to))
    expect_identical(read_series(file, quiet = TRUE), clean_series)
    withr::with_connection(list(to = packer(file, "wb")), writeLines(format(sqrt(1:2e4)), to))
    bytes <- readBin(file, "raw", 1e6)
    expect_tailrisk_error(read_text(head(bytes, -2000)), "file", "cut short")
  }
  withr::with_connection(list(to = gzfile(file, "wb")), writeBin(raw(2^20), to))
  expect_tailrisk_error(read_text(rep(readBin(file, "raw", 1e6), 300)), "too_large", "unpacked")
  expect_identical(read_series(test_path("files", "one-file.zip"), quiet = TRUE), clean_series)
  expect_tailrisk_error(read_series(test_path("files", "two-files.zip")), "file", "2 files")
})

test_that("of two tables the first is read, and a repeated header is no table", {
  months <- c("Factor returns", "", ",Size", "199911,0.5", "199912,-1.5", "200001,2.5", "200013,1")
  years <- c("", "By year", ",Size", "1999,11.5", "2000,12.5")
  expect_message(first <- read_text(c(months[-7], years), quiet = FALSE), "`skip = 7`")
  expect_identical(format(first$date), c("1999-11-01", "1999-12-01", "2000-01-01"))
  expect_identical(read_text(c(months[-7], years), skip = 7)$value, c(11.5, 12.5))
  expect_tailrisk_error(read_text(months), "ambiguous")
  rows <- clean_rows()
  expect_clean(c("Date,Close", rows, "", "Dividends", "Paid,Amount", "2020-01-20,0.5"))
  expect_clean(c("Date,Close", rows, "Date,Close", clean_rows(value = 1)))
  expect_clean(c("Date,Close", rows[1:2], "", "Exchange closed,a storm", rows[3:5]))
  expect_clean(c("Page 1", "Date,Close", rows[1:2], "", "Page 2", "Date,Close", rows[3:5]))
  expect_tailrisk_error(read_text(c("Loss", "1", "2", "", "abc", "3")), "number")
})

test_that("a suffix scales a number, but a term is a name", {
  expect_identical(
    read_text(c("Damage", "30K", "2.25M", "0.00K", "1B", "75", "$3 bn", "4M"))$value,
    c(3e4, 2.25e6, 0, 1e9, 75, 3e9, 4e6)
  )
  expect_identical(read_text(c("Damage", "3M", "4M"))$value, c(3e6, 4e6))
  money <- c("$350m", "$4 M", "$2b", "$2bn", "$2 Bn", "$5MN", "$5mm", "$7k", "$1tn", "$3 MILLION")
  expect_identical(
    read_text(c("Damage", money))$value, c(3.5e8, 4e6, 2e9, 2e9, 2e9, 5e6, 5e6, 7e3, 1e12, 3e6)
  )
  expect_identical(read_text(c("Damage", "\u00a34m", "\u00a31.5m"))$value, c(4e6, 1.5e6))
  expect_identical(read_text(c("Damage", "250k", "1.5m", "4m"))$value, c(2.5e5, 1.5e6, 4e6))
  expect_identical(read_text(c("Schaden", "1,5 Mio. \u20ac", "2 Mrd. \u20ac"))$value, c(1.5e6, 2e9))
  for (unit in c("m", " mm", "t")) {
    expect_tailrisk_error(read_text(c("Height", paste0(c("1.5", 3), unit))), "number", "unit")
    expect_clean(c("Date,Term,Rate", clean_rows(paste0(",3", unit, ","))))
  }
  expect_named(read_text(c("Date,1M,3M", paste0(clean_rows(), ",2")), TRUE), c("date", "1M", "3M"))
  expect_clean(c("Date,Term,Rate", paste(clean_series$date, "3M", clean_values, sep = ",")))
})

test_that("a long table gives a column for each series", {
  rows <- paste(rep(clean_series$date[1:2], 2), rep(c("X", "Y"), each = 2), 1:4, 5:8, sep = ",")
  wide <- data.frame(date = clean_series$date[1:2], X = c(1, 2), Y = c(3, NA))
  expect_identical(read_text(c("Date,Symbol,Return,Volume", rows[-4])), wide)
  expect_identical(read_text(c("Date,Company,Close,Volume", rows[-4])), wide)
  respelt <- c("Date,Symbol,Close,Id", sub("Y", "x", rows))
  expect_tailrisk_warning(read_text(respelt), "names", "two series")
  claims <- c("Date,Line,Loss,Id", rows[-4])
  expect_named(read_text(claims), c("date", "value"))
  expect_identical(read_text(claims, by = "line"), wide)
  expect_named(read_text(claims, 3:4, by = 2), c("date", "X_Loss", "Y_Loss", "X_Id", "Y_Id"))
  expect_identical(nrow(read_text(c("Date,Symbol,Close,Id", rows), by = FALSE)), 4L)
  expect_tailrisk_warning(read_text(c("Date,Symbol,Close,Id", rows, rows[1])), "mixed", "twice")
  expect_tailrisk_error(read_text(c(claims, rows[1]), by = 2), "dates", "twice")
})

test_that("other columns are kept with their types, row by row", {
  lines <- c(
    "Date;Incurred;Policy limit;Country;Policy no;Open claim;Reported",
    "15.03.2020;1.200,5;5.000;NA;007;TRUE;20.03.2020", "14.02.2020;n/a;5.000;DE;008;TRUE;",
    "13.01.2020;900;n/a;;010;FALSE;n/a"
  )
  expect_identical(read_text(lines, date = 1, keep = TRUE), data.frame(
    date = as.Date(c("2020-01-13", "2020-03-15")), value = c(900, 1200.5),
    "Policy limit" = c(NA, 5000), Country = c(NA, "NA"), "Policy no" = c("010", "007"),
    "Open claim" = c(FALSE, TRUE), Reported = as.Date(c(NA, "2020-03-20")), check.names = FALSE
  ))
  expect_named(read_text(lines, keep = c("country", "date")), c("date", "value", "Country"))
  expect_tailrisk_error(read_text(lines, keep = "line"), "columns", "keep")
  slipped <- c(lines, "16.03.2020;1;5x;DE;1;TRUE;")
  expect_tailrisk_error(read_text(slipped, keep = 3), "number", "Line 5")
})

test_that("the close is found among an exchange's columns, under metadata and in Japanese", {
  candles <- function(date) paste(date, 1, 2, "0.5", clean_values, 7, 8, sep = ",")
  header <- "Date,Open Price,High Price,Low Price,Close Price,Last,Trades"
  expect_clean(c(header, candles(clean_series$date)))
  stamps <- sprintf("%.0f", 864e5 * as.numeric(clean_series$date))
  expect_clean(c("open_time,open,high,low,close,count,close_time", paste0(candles(stamps), "0000")))
  expect_clean(c("Name,A yield", "Multiplier,1", "Time Period,Y10", "2020-01-08,ND", clean_rows()))
  expect_clean(c("Date,Yield", "Multiplier,1", clean_rows()))
  japanese <- c("\u65e5\u4ed8,\u59cb\u5024,\u7d42\u5024", clean_rows(",1,"))
  expect_clean(japanese)
  encoded <- function(lines, to) {
    iconv(paste(lines, collapse = "\n"), "UTF-8", to, toRaw = TRUE)[[1]]
  }
  expect_clean(encoded(japanese, "CP932"), "\u7d42\u5024")
  russian <- c("\u0414\u0430\u0442\u0430,\u0426\u0435\u043d\u0430", clean_rows())
  expect_clean(russian, "\u0426\u0435\u043d\u0430")
  expect_tailrisk_warning(read_text(encoded(russian, "CP1251")), "encoding", "`encoding`")
})

test_that("a format gives the day as it is written", {
  day <- function(text, format = NULL) format(date_vector(parse_dates(text, cell_number, format)))
  expect_identical(day("03/01/65", "%d/%m/%y"), "1965-01-03")
  expect_identical(day("2020-04-01 00:00:00+0200", "%Y-%m-%d %H:%M:%S%z"), "2020-04-01")
  expect_identical(
    day(c("2020-04-01 00:00+0200", "2020-04-01 09:00Z"), "%F %R%z"),
    c("2020-03-31 22:00:00", "2020-04-01 09:00:00")
  )
  expect_identical(day("2020-13-3", "%Y-%W-%u"), "2020-04-01")
  expect_identical(day("04/01/20", "%D"), "2020-04-01")
  for (format in c("%Y-%W", "%G-%V-%u", "%x", "%z %F")) {
    expect_tailrisk_error(check_date_format(format), "argument")
  }
  months <- c("1950-09-01", "1950-10-01", "1951-01-01")
  for (format in list(NULL, "%Y.%m")) {
    expect_identical(day(c("1950.09", "1950.1", "1951.01"), format), months)
  }
  expect_tailrisk_error(day(c("1950.1", "1950.2")), "date")
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(day("3. M\u00c4RZ 2020"), "2020-03-03")
})

test_that("a workbook may count its days from 1904", {
  skip_if_not_installed("readxl")
  read <- read_series(test_path("files", "from-1904.xlsx"), quiet = TRUE)
  expect_identical(format(read$date), c("2020-01-09 09:00:00", "2020-01-09 18:00:00"))
})

test_that("a compressed file with one bit changed is refused, or read as it was", {
  set.seed(1)
  file <- withr::local_tempfile()
  rows <- c("loss", sprintf("%.2f", rlnorm(300, 5)))
  packed <- lapply(list(gzfile, bzfile, xzfile), function(packer) {
    withr::with_connection(list(to = packer(file, "wb")), writeLines(rows, to))
    readBin(file, "raw", 1e5)
  })
  for (bytes in c(packed, list(readBin(test_path("files", "one-file.zip"), "raw", 1e5)))) {
    expect_whole_or_refused(bytes, 30)
  }
  expect_tailrisk_error(read_text(replace(packed[[2]], 99, !packed[[2]][99])), "file", "damaged")
  for (bytes in packed) expect_identical(nrow(read_text(c(bytes, bytes))), 600L)
})

test_that("rows about the series are no data, and any of them may name a column", {
  about <- c(
    "Description,Crown rate,Mark rate,Lira rate", "Unit:,Per_CRN,Per_MRK,Per_LIR",
    "Multiplier:,1,1,1", "Currency:,USD,USD,USD", "Time Period,R.CR,R.MA,R.LI"
  )
  for (value in list("Crown rate", "R.CR", 2)) {
    expect_clean(c(about, paste0(clean_rows(), ",1.5,ND")), value)
    expect_identical(read_text(c(about, paste0(2001:2003, ",7,8,9")), value, 1)$value, c(7, 7, 7))
  }
  expect_clean(c("Date,A,B", "Decimals,2,2", "Unit,USD,USD", "Code,X,Y", clean_rows(",1,")), "B")
})

test_that("a total and its part are two series, whatever their column is called", {
  rows <- paste(rep(c("All perils", "Flood"), each = 3), "", 2001:2003, 6:1, sep = ",")
  wide <- data.frame(as.Date(paste0(2001:2003, "-01-01")), c(6, 5, 4), c(3, 2, 1))
  names(wide) <- c("date", "All perils", "Flood")
  for (header in c("Entity,Code,Year,Damage", "Peril,Code,Year,Loss")) {
    expect_identical(read_text(c(header, rows)), wide)
    expect_named(read_text(c(header, rows[-6])), names(wide))
  }
  set.seed(1)
  for (n in c(8, 30, 3000)) {
    date <- as.Date("2020-01-01") + sample(n, n, TRUE)
    claims <- paste(date, sample(c("Fire", "Hail", "Theft"), n, TRUE), seq_len(n), sep = ",")
    expect_named(read_text(c("Date,Cause,Loss", claims)), c("date", "value"))
  }
})

test_that("names that differ only in accents or width get a warning", {
  skip_if_not_installed("stringi")
  read <- function(names) {
    read_text(c("Date,Ticker,Close", paste(clean_series$date[1:2], names, 1:2, sep = ",")))
  }
  alike <- list(
    c("NESTLE", "NESTL\u00c9"), c("Nestl\u00e9", "Nestle\u0301"), c("IBM", "\uff29\uff22\uff2d"),
    c("\u0141\u00f3d\u017a", "LODZ"), c("\uff7f\uff86\uff70", "\u30bd\u30cb\u30fc"), c("ISP", "isp")
  )
  for (names in alike) expect_tailrisk_warning(read(names), "names", "two series")
  for (names in list(c("\u00c5A", "\u00d6A"), c("\u65e5\u7acb", "\u65e5\u7523"))) {
    expect_named(expect_no_warning(read(names)), c("date", names))
  }
})
