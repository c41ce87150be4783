prices <- data.frame(date = as.Date("2021-01-28") + c(0, 1, 4, 5), close = c(100, 80, 100, 110))

test_that("losses follow their definitions", {
  ratio <- c(0.8, 1.25, 1.1)
  expect_equal(as_losses(prices, "prices"), data.frame(date = prices$date[-1], loss = -log(ratio)))
  expect_equal(as_losses(prices, "prices", "simple", percent = TRUE)$loss, c(20, -25, -10))
  short <- as_losses(prices$close, "prices", "simple", side = "short")
  expect_equal(short, data.frame(loss = ratio - 1))
  expect_equal(as_losses(c(0.1, -0.2), "returns")$loss, c(-0.1, 0.2))
})

test_that("periods use the last price, and returns compound to the same", {
  expect_equal(
    as_losses(prices, "prices", "simple", by = "month"),
    data.frame(date = prices$date[4], loss = 1 - 110 / 80)
  )
  for (type in c("log", "simple")) {
    returns <- as_losses(att, "prices", type, side = "short")
    for (by in c("week", "month", "quarter", "half", "year")) {
      expect_equal(
        as_losses(returns, "returns", type, by)[-1, ], as_losses(att, "prices", type, by),
        ignore_attr = TRUE
      )
    }
  }
  expect_equal(as_losses(1:6 / 10, "returns", by = 4)$loss, c(-1, -1.1))
})

test_that("AT&T has 521 weekly losses, and the S&P 500 its crash", {
  expect_equal(nrow(att_weekly()), 521)
  losses <- sp500_losses(type = "simple", percent = TRUE)
  expect_digits(losses$loss[losses$date == "1987-10-19"], "20.46693")
})

test_that("dated rows may come in any order", {
  expect_identical(as_losses(prices[c(3, 1, 4, 2), ], "prices"), as_losses(prices, "prices"))
})

test_that("several columns keep their names and their own gaps", {
  two <- cbind(prices, other = c(NA, 10, NA, 5))
  losses <- as_losses(two, "prices", "simple", na.rm = TRUE)
  expect_named(losses, c("date", "close", "other"))
  expect_equal(losses$other, c(NA, NA, 0.5))
})

test_that("bad prices and returns are refused", {
  wrong <- prices[4:1, ]
  wrong$close[3] <- 0
  expect_tailrisk_error(as_losses(wrong, "prices"), "not_positive", "row 3 .*2021-01-29")
  expect_tailrisk_error(as_losses(prices[c(1, 2, 2), ], "prices"), "dates", "2021-01-29")
  expect_tailrisk_error(as_losses(prices), "argument", "`from`")
  expect_tailrisk_error(as_losses(1, "prices"), "too_few")
  expect_tailrisk_error(as_losses(1:9, "prices", by = "week"), "dates")
  expect_tailrisk_error(as_losses(c(1, -3), "returns", "simple"), "not_positive", "percent")
})

test_that("each column can have its own source and side", {
  market <- data.frame(
    date = as.Date("2020-01-06") + 0:4, stock = c(100, 90, NA, 99, 99),
    yield = c(0.1, -0.1, 0.2, NA, 0.3), fund = c(0.01, 0.02, NA, -0.01, 0.03)
  )
  from <- c(yield = "levels", fund = "returns", stock = "prices")
  losses <- as_losses(market, from, "simple", side = c(yield = "short"), holidays = "carry")
  expect_equal(lapply(losses[-1], as.numeric), list(
    stock = c(NA, 0.1, 0, -0.1, 0), yield = c(NA, -0.2, 0.3, 0, 0.1),
    fund = c(-0.01, -0.02, 0, 0.01, -0.03)
  ))
  expect_identical(loss_kinds(losses)$simple, c(TRUE, FALSE, TRUE))
  full <- market[c(1, 2, 5), ]
  expect_identical(as_losses(full, from), as_losses(full, c("prices", "levels", "returns")))
  expect_tailrisk_error(as_losses(full, from[1:2]), "length", "stock")
  expect_tailrisk_error(as_losses(full, c("prices", "levels")), "length")
  expect_tailrisk_error(as_losses(full, c("prices", "yields", "pnl")), "argument")

  # A former default, handed on, still means prices wherever that works.
  two <- EuStockMarkets[1:9, 1:2]
  expect_message(former <- as_losses(two, c("prices", "returns")), "all columns get \"prices\"")
  expect_identical(former, as_losses(two, "prices"))
  expect_tailrisk_warning(as_losses(two, "prices", side = c(Dax = "short")), "name", "for all")
  expect_equal(as_losses(full[c("stock", "yield")], c("prices", "returns"))$yield, -full$yield)
  expect_message(as_losses(two, "prices", side = c("long", "short")), "all columns get")
})
