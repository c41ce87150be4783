test_that("every separator is found, with either decimal mark", {
  commas <- chartr(".", ",", clean_values)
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
  rows <- paste(clean_series$date, notes, clean_values, sep = ",")
  expect_clean(c("date,note,loss", rows))
  expect_tailrisk_error(read_text(c("date,note,loss", rows, "2020-03-01,x,y")), "number", "Line 8")
  rows[4] <- "2020-01-15,\"open,1102.13"
  expect_tailrisk_error(read_text(c("date,note,loss", rows)), "quote", "line 6")
})

test_that("a note over two lines may look like anything but a row", {
  rows <- paste0(clean_rows(), c(",", ",\"Fire.\nRoof, stock, and 2 vans.\"", ",", ",", ",x"))
  expect_clean(c("Date,Amount,Notes", rows))
  rows <- paste0(clean_rows(), c(",", ",\"", ",", ",5\"", ",x"))
  expect_tailrisk_warning(read_text(c("Date,Amount,Notes", rows)), "quote", "line 3")
})

test_that("a quote that is left open is an error, whatever quotes follow", {
  for (note in c("x", "\"x\"", "\"\"", "\"a \"\"b\"\"\"", "5\" pipe")) {
    for (i in c(1, 3, 5)) {
      rows <- replace(paste(clean_rows(), note, sep = ","), i, paste0(clean_rows()[i], ",\"open"))
      expect_tailrisk_error(read_text(c("Date,Loss,Note", rows)), "quote", paste("line", i + 1))
    }
  }
  expect_tailrisk_error(read_text(c("a,b,c", "1,\"open,\"x\"", "2,y,z")), "quote", "line 2")
  expect_clean(c("Date,Loss,Note", paste0(clean_rows(), ",\"Big\" storm")))
  expect_clean(c("Date,Loss,Note", paste0(clean_rows(), ",\"the \"big\" one\"")))
  expect_clean(c("{Date},Loss", clean_rows()))
  expect_clean(c("\"A title", "Date,Loss", clean_rows()), skip = 1)
})

test_that("a valid CSV file is never refused for its quoting", {
  skip_if_not_installed("readr")
  set.seed(1)
  pieces <- c("\n", "\r\n", "\n\n", ",", ";", "\t", "|", " ", "\"", "\"\"", "12", "3.5", "a", "'")
  texts <- function(n) {
    vapply(sample(0:12, n, TRUE), function(k) paste(sample(pieces, k, TRUE), collapse = ""), "")
  }
  writers <- list(
    function(x, file) utils::write.csv(x, file, row.names = FALSE), utils::write.csv,
    function(x, file) utils::write.csv2(x, file, row.names = FALSE),
    function(x, file) readr::write_csv(x, file, progress = FALSE),
    function(x, file) readr::write_csv(x, file, eol = "\r\n", progress = FALSE)
  )
  file <- withr::local_tempfile()
  for (i in 1:60) {
    n <- sample(c(3, 10, 40, 2500), 1, prob = c(3, 3, 3, 1))
    truth <- data.frame(date = as.Date("2001-01-01") + 1:n, value = round(rlnorm(n, 5), 2))
    table <- cbind(truth, paste0("x", texts(n)), paste0(texts(n), "y"))
    loss <- sample(c("Loss", "Loss\n(in \"USD\", net)"), 1)
    names(table) <- c("Date", loss, paste0(c("v", "w"), texts(2)))
    withr::with_options(list(OutDec = "."), writers[[i %% 5 + 1]](table[sample(4)], file))
    expect_identical(read_series(file, quiet = TRUE), truth, label = paste("table", i))
  }
})
