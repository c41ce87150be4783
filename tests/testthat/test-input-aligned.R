dated <- function(days, value) data.frame(date = as.Date("2020-01-01") + days, value = value)

test_that("dated series meet on their common dates, in any order", {
  aligned <- as_aligned(list(a = dated(c(3, 1, 2), c(30, 10, 20)), b = dated(2:4, 2:4)), FALSE)
  expect_identical(aligned$value, cbind(a = c(20, 30), b = c(2, 3)))
  expect_identical(aligned$unmatched, as.Date("2020-01-01") + c(1, 4))
})

test_that("a time stamp meets a date on its own clock", {
  stamps <- data.frame(time = as.POSIXct(c("2020-01-02", "2020-01-03"), "Asia/Tokyo"), x = 1:2)
  expect_identical(as_aligned(list(stamps, dated(1:2, 3:4)), FALSE)$date, dated(1:2, 0)$date)
})

test_that("a missing value drops its whole row, if asked", {
  x <- cbind(a = c(1, NA, 3, 4), b = c(5, 6, NA, 8))
  expect_tailrisk_error(as_aligned(x, FALSE), "missing", "x\\$a")
  aligned <- as_aligned(x, TRUE)
  expect_identical(aligned$value, x[c(1, 4), ])
  expect_identical(aligned$incomplete, 2:3)
})

test_that("series that cannot be aligned are refused", {
  expect_tailrisk_error(as_aligned(list(1:5, 1:4), FALSE), "length", "5 values .* has 4")
  expect_tailrisk_error(as_aligned(list(dated(1:2, 1), 1:2), FALSE), "dates", "has none")
  expect_tailrisk_error(as_aligned(list(dated(1:2, 1), dated(3:4, 1)), FALSE), "dates", "common")
  expect_tailrisk_error(as_aligned(list(dated(c(1, 1), 1), dated(1, 1)), FALSE), "dates", "once")
  expect_tailrisk_error(as_aligned(list(ts(1:3), ts(1:3, start = 2)), FALSE), "dates")
  expect_tailrisk_error(as_aligned(list(), FALSE), "columns")
})

test_that("time stamps of two zones do not fall to the session's", {
  stamps <- as.POSIXct("2020-01-29 23:00", "UTC") + 86400 * 0:4
  both <- list(
    a = data.frame(stamps, r = 1:5), b = data.frame(.POSIXct(stamps, "Europe/London"), r = 1:5)
  )
  withr::local_timezone("Asia/Tokyo")
  expect_equal(as_losses(both, "pnl", by = "month")$a, c(-6, -9))
})
