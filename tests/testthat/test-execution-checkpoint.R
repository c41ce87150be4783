book <- small_book()

test_that("a rerun reads what is saved, and replaces what is missing or damaged", {
  folder <- withr::local_tempdir()
  first <- book_backtest(book, checkpoint = folder)
  expect_identical(first, book_backtest(book))
  files <- list.files(folder, full.names = TRUE)
  expect_length(files, 3)
  unlink(files[1])
  writeLines("cut short", files[2])
  Sys.setFileTime(files[2:3], "2001-01-01")
  expect_identical(book_backtest(book, checkpoint = folder), first)
  expect_equal(file.mtime(files) > as.POSIXct("2002-01-01"), c(TRUE, TRUE, FALSE))
  file.copy(files[1], files[3], overwrite = TRUE)
  expect_identical(book_backtest(book, checkpoint = folder), first)
})

test_that("a checkpoint from other data or settings is never reused", {
  folder <- withr::local_tempdir()
  book_backtest(book, checkpoint = folder)
  book$a[100] <- 5
  expect_identical(book_backtest(book, checkpoint = folder), book_backtest(book))
  expect_length(list.files(folder), 4)
  expect_identical(
    book_backtest(book, leverage = TRUE, checkpoint = folder), book_backtest(book, leverage = TRUE)
  )
  expect_length(list.files(folder), 7)
})

test_that("a checkpoint must be a folder", {
  file <- withr::local_tempfile(lines = "")
  expect_tailrisk_error(book_backtest(book, checkpoint = file), "checkpoint")
  expect_tailrisk_error(book_backtest(book, checkpoint = TRUE), "argument", "checkpoint")
})
