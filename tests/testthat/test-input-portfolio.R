prices <- data.frame(date = as.Date("2020-01-01") + 0:2, a = c(100, 110, 99), b = c(50, 45, 54))

test_that("every kind of input gives the change in the portfolio's value", {
  weights <- c(b = -400, a = 1000)
  expected <- data.frame(date = prices$date[-1], loss = c(-100 - 40, 100 + 80))
  expect_equal(portfolio_losses(prices, weights, from = "prices"), expected)
  for (type in c("log", "simple")) {
    returns <- as_losses(prices, "prices", type, side = "short")
    expect_equal(portfolio_losses(returns, weights, "returns", type), expected)
    losses <- as_losses(prices, "prices", type, percent = TRUE)
    expect_equal(portfolio_losses(losses, weights / 100, "losses", type, percent = TRUE), expected)
  }
  expect_equal(portfolio_losses(as.matrix(prices[-1]), c(1000, -400), "prices"), expected[2])
})

test_that("the default is log returns, and says so", {
  expect_message(book <- portfolio_losses(bmw_siemens, c(0.5, 0.5)), "log returns")
  expect_equal(book$loss, 1 - (exp(bmw_siemens$bmw) + exp(bmw_siemens$siemens)) / 2)
  expect_s3_class(fit_gpd(book), "tailrisk_gpd")
})

test_that("dropped days are reported, and a price move spans them", {
  assets <- list(prices[1:2], prices[-2, -2])
  expect_tailrisk_warning(
    book <- portfolio_losses(assets, c(1, 1), "prices"), "dropped", "1 date .*2020-01-02"
  )
  expect_equal(book$loss, 0.01 - 0.08)
  expect_identical(attr(book, "dropped"), prices$date[2])
  prices$b[2] <- NA
  expect_tailrisk_error(portfolio_losses(prices, c(1, 1), "prices"), "missing")
  expect_identical(quietly(portfolio_losses(prices, c(1, 1), "prices", na.rm = TRUE)), book)
})

test_that("weights must match the assets, and returns be fractions", {
  expect_tailrisk_error(portfolio_losses(prices, 1, "prices"), "length", "1 value.* 2 series")
  expect_tailrisk_error(portfolio_losses(prices, c(a = 1, c = 1), "prices"), "length", "names")
  expect_tailrisk_error(portfolio_losses(prices, c(1, NA), "prices"), "argument")
  expect_tailrisk_error(portfolio_losses(prices), "argument", "weights")
  plain <- as.matrix(pair_losses()[-1])
  expect_tailrisk_warning(portfolio_losses(plain, c(1, 1), "losses", "log"), "unit", "percent")
  expect_tailrisk_warning(portfolio_losses(prices, c(1, 1), "returns"), "unit", "prices")
})

test_that("money in percent is questioned", {
  expect_tailrisk_warning(
    portfolio_losses(bmw_siemens, c(1e6, -1e6), from = "returns", percent = TRUE), "unit", "100"
  )
  expect_no_warning(portfolio_losses(bmw_siemens, c(2, -1), from = "returns", percent = TRUE))
})
