test_that("weights by name may leave assets out, but not name others", {
  x <- european_losses(500)
  set.seed(1)
  book <- fit_portfolio(x, c(CAC = -3, DAX = 4))
  expect_identical(book, fit_portfolio(x, c(4, 0, -3, 0)))
  expect_identical(update(book, c(SMI = 1))$weights, c(DAX = 0, SMI = 1, CAC = 0, FTSE = 0))
  x$SMI[5] <- NA
  expect_identical(portfolio_losses(x, c(CAC = -3, DAX = 4))$loss, c(4 * x$DAX - 3 * x$CAC))
  expect_tailrisk_error(portfolio_losses(x, c(DAX = 1, Dax = 1)), "length", "\"Dax\"")
  expect_tailrisk_error(update(book, c(DAX = 1, DAX = 2)), "length", "twice")
  expect_tailrisk_error(update(book, c(DAX = 1, 2)), "length")
  short <- att[1:10, ]
  expect_identical(
    portfolio_losses(list(a = short, b = att), c(b = 1), "prices"),
    portfolio_losses(att, 1, "prices")
  )
  run <- function(x) as.data.frame(backtest(x, "normal", 0.95, 490, weights = c(DAX = 1)))
  expect_identical(run(x), run(x["DAX"]))
  expect_identical(update(book, x = x[c("DAX", "CAC")])$weights, c(DAX = 4, CAC = -3))
})

test_that("a dated row of weights holds from its day until the next row's", {
  prices <- data.frame(
    date = as.Date("2020-01-06") + c(0:4, 7), a = c(100, 90, 99, 99, 198, 99),
    b = c(NA, NA, 10, 11, 22, NA)
  )
  held <- data.frame(
    date = as.Date(c("2020-01-11", "2020-01-08", "2020-01-09")), b = c(0, 0, 10), a = c(2, 1, 1)
  )
  expect_equal(
    portfolio_losses(prices, held, "prices"),
    data.frame(date = prices$date[3:6], loss = c(-0.1, -1, -11, 1))
  )
  listed <- list(a = prices[1:2], b = prices[3:5, c(1, 3)])
  expect_equal(portfolio_losses(listed, held, "prices"), portfolio_losses(prices, held, "prices"))
  refused <- function(x, weights, cause) {
    expect_tailrisk_error(portfolio_losses(x, weights, "prices"), cause)
  }
  refused(prices, transform(held, b = c(0, 10, 10)), "missing")
  refused(prices[-1], held, "dates")
  refused(prices, held[-1], "dates")
  refused(prices, transform(held, date = date + 99), "dates")
  refused(prices, transform(held, a = c(1, NA, 1)), "missing")
  expect_error(portfolio_losses(prices, held[c(1, 1), ], "prices"), class = "tailrisk_error")
  expect_tailrisk_error(fit_portfolio(european_losses(), held), "argument", "one set of positions")
})

test_that("each day of a dated backtest is that of a backtest of the day's book", {
  x <- with_days(european_losses(290))
  x$FTSE[1:30] <- NA
  x$SMI[275:290] <- NA
  held <- data.frame(
    date = x$date[c(253, 259, 262, 266, 270, 274)], DAX = c(1, 1, 0, 2, 2, 2),
    SMI = c(-1, -1, 0, 1, 0, 0), FTSE = c(0, 0, 0, 0, 0, 5)
  )
  for (asked in list(list(horizon = 1), list(horizon = 3, expanding = TRUE))) {
    run <- function(weights, days = 1:290) {
      rlang::exec(
        backtest, x[days, ], c("portfolio_evt", "conditional_evt", "student"), 0.95, 250,
        refit_every = 4, paths = 500, weights = weights, dependence = "dynamic", !!!asked
      )
    }
    result <- run(held)
    days <- as.data.frame(result)
    expect_identical(unique(days$date), x$date[c(253:261, 266:273, 281:(291 - asked$horizon))])
    expect_match(printed(result), "6 dated books.*Left out: 11 days")
    for (row in c(1, 4, 5, 6)) {
      alone <- as.data.frame(run(unlist(held[row, -1]), 1:if (row < 5) 274 else 290))
      until <- c(x$date[262], NA, NA, held$date[5:6], x$date[290] + 1)[row]
      within <- function(all) as.list(all[all$date >= held$date[row] & all$date < until, ])
      expect_equal(within(days), within(alone), tolerance = 1e-5)
    }
    later <- transform(held, DAX = c(DAX[1:4], -9, 0), CAC = c(0, 0, 0, 0, 1, 1))
    before <- as.data.frame(run(later))
    expect_identical(before$var[before$date < held$date[5]], days$var[days$date < held$date[5]])
  }
  one_day <- as.data.frame(backtest(x, "normal", 0.95, 250, weights = held))
  taken <- portfolio_losses(x, held)
  expect_close(one_day$loss, taken$loss[match(one_day$date, taken$date)])
  expect_tailrisk_error(backtest(x, window = 280, weights = held[6, ]), "window", "No day")
})

test_that("a method that fails on one day of daily positions falls back on that day alone", {
  x <- with_days(european_losses(260))
  method <- function(x) if (max(x$date) == "2001-09-10") stop("no fit") else fit_normal(x)
  held <- data.frame(date = x$date[251:260], DAX = 1:10)
  result <- backtest(x, method, 0.95, 250, weights = held)
  expect_identical(as.data.frame(result)$status, replace(rep("ok", 10), 3, "historical"))
  expect_match(printed(result), "failed on 1 day")
})
