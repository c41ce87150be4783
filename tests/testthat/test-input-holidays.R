two_markets <- function() {
  data.frame(
    date = as.Date("2020-01-06") + 0:5,
    a = c(100, 110, NA, 121, NA, NA), b = c(NA, 50, 40, 40, NA, 60)
  )
}

test_that("a closed market keeps its price, so no day of the others is lost", {
  x <- two_markets()
  expected <- data.frame(
    date = x$date[c(2:4, 6)], a = c(-0.1, 0, -0.1, 0), b = c(NA, 0.2, 0, -0.5)
  )
  carried <- function(x, from = "prices", ...) as_losses(x, from, "simple", ..., holidays = "carry")
  expect_equal(carried(x), expected)
  expect_equal(carried(x[6:1, ]), expected)
  apart <- list(a = na.omit(x[1:2]), b = na.omit(x[-2]))
  expect_equal(carried(apart), expected)
  expect_equal(quietly(carried(x, "levels"))$a, c(-10, 0, -11, 0))
  expect_equal(quietly(carried(x, "pnl"))$a, -c(100, 110, 0, 121, 0))
  expect_equal(carried(c(100, NA, 110))$loss, c(0, -0.1))
  expect_tailrisk_warning(dropped <- as_losses(apart, "prices", "simple"), "dropped", "carry")
  expect_equal(dropped, data.frame(date = x$date[4], a = -0.1, b = 0.2))
  expect_tailrisk_error(as_losses(x, "prices"), "missing")
  for (book in list(x, apart)) {
    expect_tailrisk_warning(
      total <- portfolio_losses(book, c(1, 2), "prices", holidays = "carry"), "dropped", "01-06"
    )
    expect_equal(total$loss, (expected$a + 2 * expected$b)[-1])
  }
})

test_that("a long closure is no holiday", {
  x <- data.frame(date = as.Date("2020-01-01") + 0:199, a = 101:300, b = 101:300)
  ended <- as_losses(replace(x, cbind(181:200, 3), NA), "prices", holidays = "carry")
  expect_identical(which(is.na(ended$b)), 180:199)
  new_year <- as_losses(replace(x, cbind(31:44, 3), NA), "prices", holidays = "carry")
  expect_identical(which(new_year$b == 0), 30:43)
  x$b[101:160] <- NA
  expect_tailrisk_error(as_losses(x, "prices", holidays = "carry"), "missing", "60 missing")
  expect_tailrisk_error(portfolio_losses(x, 1:2, "prices", holidays = "carry"), "missing")
  expect_tailrisk_warning(as_losses(x, "prices", na.rm = TRUE, holidays = "carry"), "gaps")
})

test_that("profits change their sign, and levels may be negative", {
  expect_identical(as_losses(c(5, -300, 2), "pnl")$loss, c(-5, 300, -2))
  expect_tailrisk_warning(summed <- as_losses(c(5, -300, 2, 1), "pnl", "simple", by = 2), "unused")
  expect_identical(summed$loss, c(295, -3))
  expect_identical(as_losses(c(0.5, -0.25, 0), "levels")$loss, c(0.75, -0.25))
  expect_identical(as_losses(c(1, 2, -1, 4), "levels", by = 2, side = "short")$loss, 2)
  expect_tailrisk_error(as_losses(c(0.5, -0.25), "prices"), "not_positive", "levels")
  levels <- cbind(c(1, -1, 3), c(0, 2, 1))
  expect_identical(portfolio_losses(levels, c(10, -1), "levels")$loss, c(22, -41))
  expect_identical(portfolio_losses(levels, c(10, -1), "pnl")$loss, c(-10, 12, -29))
})
