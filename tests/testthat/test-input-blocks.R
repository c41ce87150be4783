days <- function(from, to) {
  date <- seq(as.Date(from), as.Date(to), "day")
  data.frame(date, loss = sin(seq_along(date)))
}

test_that("calendar blocks match a grouping by formatted dates", {
  losses <- sp500_losses("1990-01-01", "1999-12-31")
  keys <- list(
    year = format(losses$date, "%Y"), month = format(losses$date, "%Y-%m"),
    quarter = paste0(format(losses$date, "%Y-"), quarters(losses$date)),
    week = format(losses$date, "%G-W%V")
  )
  for (by in names(keys)) {
    maxima <- block_maxima(losses, by)
    expect_equal(maxima$block, unique(keys[[by]]))
    expect_equal(maxima$n, as.vector(table(keys[[by]])))
    expect_equal(maxima$maximum, as.vector(tapply(losses$loss, keys[[by]], max)))
    expect_equal(losses$loss[match(maxima$date, losses$date)], maxima$maximum)
  }
})

test_that("years can start in any month", {
  maxima <- block_maxima(days("2019-04-01", "2021-03-31"), "half", start_month = 4)
  expect_equal(maxima$block, c("2019/20-H1", "2019/20-H2", "2020/21-H1", "2020/21-H2"))
  expect_equal(maxima$n, c(183, 183, 183, 182))
})

test_that("a time stamp falls into the block of its own zone", {
  stamps <- as.POSIXct(c("2020-12-31 22:00", "2021-01-01 09:00"), tz = "America/New_York")
  expect_equal(block_maxima(data.frame(stamps, loss = 1:2))$n, c(1, 1))
  attr(stamps, "tzone") <- "Asia/Tokyo"
  expect_equal(block_maxima(data.frame(stamps, loss = 1:2))$n, 2)
})

test_that("gaps and short blocks are visible, and can be dropped", {
  x <- days("2020-01-20", "2020-08-31")
  x <- x[format(x$date, "%m") != "03" & !(x$date > "2020-05-05" & x$date < "2020-05-30"), ]
  kept <- block_maxima(x, "month")
  expect_equal(kept$n[3], 0)
  expect_true(is.na(kept$maximum[3]))
  expect_match(printed(kept), "Incomplete: 2020-01, 2020-05. Empty: 2020-03.")
  expect_equal(block_maxima(x, "month", incomplete = "drop")$block, paste0("2020-0", c(2, 4, 6:8)))
  expect_equal(nobs(quietly(fit_gev(kept, shape = 0))), 7)
  expect_equal(nrow(block_maxima(before_crash(), incomplete = "drop")), 27)
  expect_equal(nrow(block_maxima(danish_fire, incomplete = "drop")), 11)
  monthly <- ts(sin(1:36), start = 2000, frequency = 12)
  expect_equal(block_maxima(monthly, "quarter", incomplete = "drop")$n, rep(3, 12))
})

test_that("runs of observations need no dates", {
  maxima <- block_maxima(c(1, 5, 2, 7, 3, 7, 4), 3)
  expected <- data.frame(block = 1:3, date = c(2, 4, 7), n = c(3, 3, 1), maximum = c(5, 7, 4))
  expect_equal(as.data.frame(maxima), expected)
  expect_equal(nrow(block_maxima(1:7, 3, incomplete = "drop")), 2)
  expect_draws(maxima)
  expect_draws(block_maxima(danish_fire, "week"))
  expect_tailrisk_error(block_maxima(1:99), "dates")
  expect_tailrisk_error(block_maxima(danish_fire, "decade"), "argument")
})
