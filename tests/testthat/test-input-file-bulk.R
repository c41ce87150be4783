# Rows in the middle of a file this long are judged by their forms.
long_series <- local({
  set.seed(1)
  data.frame(date = as.Date("2001-01-01") + 0:2999, value = round(rlnorm(3000, 7), 2))
})

long_values <- with_point(long_series$value)

long_lines <- function(date = format(long_series$date), value = sprintf("%.2f", long_series$value),
                       sep = ",") {
  c(paste("Date", "Loss", "Note", sep = sep), paste(date, value, "x", sep = sep))
}

test_that("a long file is read as its pieces are, in any notation", {
  grouped <- gsub("(\\d)(?=(\\d{3})+[.])", "\\1,", sprintf("%.2f", long_series$value), perl = TRUE)
  german <- format(long_series$date, "%d.%m.%Y")
  for (lines in list(
    long_lines(), long_lines(value = dQuote(paste0("$", grouped), FALSE)),
    long_lines(german, chartr(",.", ".,", grouped), ";"),
    long_lines(german, chartr(".", ",", long_values), "\t"),
    long_lines(as.numeric(long_series$date) + 25569),
    long_lines(value = paste(long_values, "EUR")),
    long_lines(86400 * as.numeric(long_series$date) + 3600), long_lines(sep = " "),
    long_lines(paste(long_series$date, "16:00:00"))[c(1, 3001:2)],
    gsub("([^,]+)", "\"\\1\"", long_lines()), c("Title", "", long_lines(), "", "Total,99999,")
  )) {
    expect_identical(read_text(lines), long_series)
  }
  for (end in c("\r\n", "\r")) expect_identical(read_text(long_lines(), end = end), long_series)
  expect_identical(read_text(c("Loss", long_values)), long_series[2])
  percent <- read_text(long_lines(value = paste0(long_values, "%")))
  expect_equal(percent$value, long_series$value / 100)
})

test_that("equal numbers stay tied, whichever way their lines are read", {
  for (text in sprintf("%.17g", sqrt(2:13))) {
    expect_length(unique(read_text(long_lines(value = text))$value), 1)
  }
})

test_that("time stamps of a long file are kept", {
  withr::local_locale(c(LC_TIME = "C"))
  stamps <- as.POSIXct("2020-01-05", "UTC") + 1800 * 0:2999
  for (format in c("%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %H:%M", "%b %d %Y %I:%M %p")) {
    expect_identical(read_text(long_lines(format(stamps, format)))$date, stamps)
  }
  expect_identical(read_text(long_lines(sprintf("%.0f", 1000 * unclass(stamps))))$date, stamps)
  for (format in c("%d/%m/%Y %H:%M", "%F %T", "%d/%b/%Y:%H:%M", "%H:%M %F")) {
    lines <- long_lines(format(stamps, format))
    expect_identical(read_text(lines, date_format = format)$date, stamps)
  }
  apart <- c("Date,Time,Close", paste(format(stamps, "%F,%T"), 1, sep = ","))
  expect_identical(read_text(apart)$date, stamps)
  shifted <- replace(long_lines(format(stamps)), 1502, "2020-02-05 08:00:00+02:00,1.5,x")
  expect_identical(read_text(shifted)$date, stamps)
})

test_that("scattered time stamps keep their own hour, and a wrong one is found", {
  withr::local_seed(1)
  withr::local_locale(c(LC_TIME = "C"))
  stamps <- as.POSIXct("2020-01-13", "UTC") + sort(sample(9 * 86400, 3000))
  for (format in c("%F %T", "%F %I:%M:%S %p", "%d%b%Y_%T")) {
    padded <- format(stamps, format)
    for (text in list(padded, sub(" 0", " ", padded))) {
      expect_identical(read_text(long_lines(text))$date, stamps)
      expect_identical(read_text(long_lines(text), date_format = format)$date, stamps)
    }
  }
  joined <- long_lines(format(stamps, "%Y%m%d%T"))
  expect_identical(read_text(joined, date_format = "%Y%m%d%T")$date, stamps)
  for (clock in c("13:10:10 PM", "25:10:10 AM", "11:60:10 AM")) {
    text <- replace(format(stamps, "%F %I:%M:%S %p"), 1501, paste("2020-01-14", clock))
    expect_tailrisk_error(read_text(long_lines(text)), "date", "Line 1,502")
  }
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
  undated <- replace(c("Name,Loss", paste0("a,", long_values)), 1502, "Subtotal,5")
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
  lines <- c("Date,Loss,Note", paste(long_series$date, long_values, cells, sep = ","))
  expect_identical(read_text(lines, keep = "note"), cbind(long_series, Note = note))
  ticker <- rep(c("A", "B"), each = 3000)
  rows <- paste(long_series$date, ticker, c(long_values, 1:3000), sep = ",")
  expect_equal(
    read_text(c("date,ticker,close", rows)),
    data.frame(date = long_series$date, A = long_series$value, B = 1:3000)
  )
  for (between in list(NULL, c("", "Equal weights"))) {
    expect_identical(read_text(c(long_lines(), between, long_lines(value = "1.5"))), long_series)
  }
})

test_that("zeros that pad a number or a time stamp cost no digit", {
  for (format in c("%020.2f", "%023.2f", "%025.2f", "%090.2f", "%.2f0000000000000000000000")) {
    lines <- long_lines(value = sprintf(format, long_series$value))
    expect_identical(read_text(lines), long_series)
    expect_identical(read_text(lines[1:6]), long_series[1:5, ])
  }
  small <- sprintf("0.%s%.0f", strrep("0", 25), 100 * long_series$value)
  expect_close(read_text(long_lines(value = small))$value / as.numeric(small), rep(1, 3000), 1e-15)
  stamps <- as.POSIXct("2020-01-05", "UTC") + 61 * 0:2999
  for (unit in c(1, 1000)) {
    expect_identical(read_text(long_lines(sprintf("%025.0f", unit * unclass(stamps))))$date, stamps)
  }
})

test_that("a code for a missing value is told from the numbers of its form", {
  value <- rep(c("-999", "-123", "-9.99", "-999.0"), 750)
  lines <- c("Date,Loss,Limit", paste(long_series$date, 1:3000, value, sep = ","))
  read <- function(na) read_text(lines, keep = "Limit", na = na)$Limit
  expect_identical(read(-999), rep(c(NA, -123, -9.99, NA), 750))
  expect_identical(read("-999"), rep(c(NA, -123, -9.99, -999), 750))
})

# A file in a random notation, with some irregular rows: its `lines`, the arguments that read it,
# and the `value` of each row if none is irregular.
random_file <- function(n = 250) {
  one <- function(...) c(...)[sample(length(c(...)), 1)]
  sep <- one(",", ";", "\t", "|")
  mark <- one(".", ",")
  value <- round(rlnorm(n, 5, 3) * sample(c(1, one(1, -1)), n, TRUE), one(0, 2, 5))
  text <- sprintf(one("%.5f", "%.15g", "%.14e", "%027.5f"), abs(value))
  if (runif(1) < 0.3) text <- sub("^([1-9]\\d{0,2})(\\d{3}[.])", "\\1'\\2", text, perl = TRUE)
  text <- sprintf(one("%s", "%s", "$%s", "%s EUR", " %s "), chartr(".", mark, text))
  text <- ifelse(value < 0, sprintf(one("-%s", "(%s)", "\u2212%s"), text), text)
  stamps <- as.POSIXct("2019-03-01", "UTC") + cumsum(sample(one(50, 5e3, 5e5), n, TRUE)) + 0.25
  date <- format(stamps, one(
    "%F", "%d/%m/%Y", "%m/%d/%y", "%Y%m%d", "%d %b %Y", "%F %R", "%FT%H:%M:%OS2+02:00", "%s",
    "%d.%m.%Y %I:%M:%S %p"
  ))
  notes <- sample(c("x", "", "a, b; c", "two\nlines", "5\" pipe", "NA"), n, TRUE)
  cells <- cbind(Date = date, Loss = text, Note = notes, Limit = sample(c(1:9, "", -999), n, TRUE))
  irregular <- runif(1) < 0.7
  if (irregular) {
    cells[sample(n, 9), "Loss"] <- sample(c("", "n/a", "#N/A", "-999", "-"), 9, TRUE)
    slips <- c(Loss = "1O", Loss = "1.2.3", Loss = "5%", Loss = "\u00a37", Date = "2019-02-30")
    slip <- one(slips, Date = "", Limit = "x", Note = "Subtotal", rep(c(Note = "y"), 6))
    cells[sample(n, 1), names(slip)] <- slip
  }
  columns <- sample(c("Loss", "Note", "Limit", if (runif(1) < 0.8) "Date"))
  cells <- rbind(columns, cells[, columns])
  needy <- grepl("[\"\n]", cells) | grepl(sep, cells, fixed = TRUE) | runif(1) < 0.2
  cells[needy] <- sprintf("\"%s\"", gsub("\"", "\"\"", cells[needy]))
  lines <- unname(apply(cells, 1, paste, collapse = sep))
  if (irregular) {
    extra <- c("", lines[1], "# remark", strrep(sep, 2), "Page 2", paste0(lines[9], sep, "7"))
    extra <- sample(extra, 2, prob = c(4, 4, 2, 4, 2, 1))
    for (line in extra) lines <- append(lines, line, sample(2:n, 1))
  }
  list(
    lines = c(if (runif(1) < 0.3) c("Claims", ""), lines, if (runif(1) < 0.3) c("", "Source: us")),
    arguments = list(value = "Loss", na = one(list(-999, "-999"))[[1]], keep = one(TRUE, FALSE)),
    value = if (!irregular) value
  )
}

# Evaluates `expr` with other `values` for some of the package's objects.
with_replaced <- function(values, expr) {
  package <- environment(read_series)
  locked <- rlang::env_binding_unlock(package, names(values))
  on.exit(rlang::env_binding_lock(package, names(values)[locked]))
  old <- mget(names(values), package)
  on.exit(list2env(old, package), add = TRUE, after = FALSE)
  list2env(values, package)
  expr
}

# The grid shows a few lines only.
in_bulk <- list(least_bulk_records = 0, sample_rows = function(n) unique(c(seq_len(min(n, 12)), n)))

# The grid shows every line, and every cell stands for itself alone.
cell_by_cell <- local({
  code <- code_fields
  list(least_bulk_records = Inf, code_fields = function(text, fields, ...) code(text, fields))
})

test_that("the bulk and the cell-by-cell path give the same table, or the same error", {
  withr::local_locale(c(LC_TIME = "C"))
  set.seed(1)
  tables <- 0
  for (i in 1:60) {
    file <- random_file()
    read <- function() {
      arguments <- c(list(file$lines), file$arguments)
      tryCatch(do.call(read_text, arguments), tailrisk_error = conditionMessage)
    }
    bulk <- with_replaced(in_bulk, read())
    expect_identical(bulk, with_replaced(cell_by_cell, read()), label = paste("file", i))
    tables <- tables + is.data.frame(bulk)
    if (is.null(file$value)) next
    if (is.character(bulk)) {
      # A few days do not show which number is the month.
      expect_match(bulk, "No date in the file settles it")
    } else {
      expect_equal(bulk$value, file$value[file$value != -999], tolerance = 1e-14)
    }
  }
  expect_gt(tables, 25)
})
