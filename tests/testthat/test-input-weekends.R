# Prices from Saturday 4 January 2020 on these days of the week, of which Monday is 1.
market <- function(days, length = 73) {
  date <- as.Date("2020-01-04") + seq_len(length) - 1
  prices <- data.frame(date, price = exp(cumsum(rnorm(length, 0, 0.02))))
  prices[format(date, "%u") %in% days, ]
}

carried <- function(x, from = "prices", ...) {
  suppressMessages(as_losses(x, from, ..., holidays = "carry"), "tailrisk_message_calendar")
}

test_that("a weekend's move belongs to Monday, and a holiday's to the next day", {
  set.seed(1)
  book <- list(coin = market(1:7), stock = market(1:5)[-8, ])
  expect_message(
    losses <- as_losses(book, "prices", "simple", holidays = "carry"), "calendar of \"stock\"",
    class = "tailrisk_message_calendar"
  )
  expect_equal(losses$date, book$stock$date)
  closes <- book$coin$price[c(1, match(losses$date, book$coin$date))]
  expect_equal(losses$coin, 1 - closes[-1] / closes[-length(closes)])
  expect_equal(losses$stock[-1], as_losses(book$stock, "prices", "simple")$loss)
  table <- stats::setNames(merge(book$coin, book$stock, "date", all = TRUE), names(losses))
  expect_equal(carried(table[sample(nrow(table)), ], type = "simple"), losses)
})

test_that("returns, profits and losses are joined as their prices would be", {
  set.seed(2)
  book <- list(coin = market(1:7)[-(1:2), ], stock = market(1:5))
  for (type in c("log", "simple")) {
    returns <- lapply(book, function(one) {
      transform(as_losses(one, "prices", type), loss = -loss)
    })
    expect_equal(carried(returns, "returns", type), carried(book, "prices", type))
  }
  profits <- lapply(book, function(one) data.frame(date = one$date[-1], pnl = diff(one$price)))
  expect_equal(carried(profits, "pnl"), carried(book, "levels"))
  total <- function(x, from) suppressMessages(portfolio_losses(x, 2:3, from, holidays = "carry"))
  each <- carried(book, type = "simple")
  expect_equal(expect_silent(total(book, "prices"))$loss, 2 * each$coin + 3 * each$stock)
  for (side in c("long", "short")) {
    types <- c("simple", if (side == "long") "log" else "simple")
    losses <- Map(as_losses, book, "prices", types, side = side)
    sign <- if (side == "long") 1 else -1
    expect_equal(total(losses, "losses")$loss, sign * (2 * each$coin + 3 * each$stock))
  }
})

test_that("no loss is lost, whatever the weeks, the ends and the holes", {
  set.seed(3)
  weeks <- list(1:5, 1:7, c(7, 1:4), 1:6, 3)
  for (i in 1:40) {
    book <- lapply(sample(weeks, 3, TRUE), function(days) {
      prices <- market(days, sample(60:90, 1))
      prices[runif(nrow(prices)) > 0.05 & seq_len(nrow(prices)) >= sample(3, 1), ]
    })
    losses <- quietly(carried(book, gaps = "keep"))
    whole <- vapply(book, function(one) log(one$price[1] / one$price[nrow(one)]), 0)
    expect_equal(unname(colSums(losses[-1], na.rm = TRUE)), whole)
  }
})

test_that("the most common week is kept, and a long one is warned of", {
  set.seed(4)
  gulf <- c(7, 1:4)
  losses <- carried(list(market(1:5, 69), market(gulf, 69), market(gulf, 69)))
  expect_setequal(as.integer(format(losses$date, "%u")), gulf)
  coins <- list(a = market(1:7), b = market(1:7), stock = market(1:5))
  expect_tailrisk_warning(losses <- carried(coins), "calendar", "7 days a week.*\"stock\"")
  expect_equal(nrow(losses), 72)
  expect_silent(as_losses(coins[1:2], "prices", holidays = "carry"))
  expect_silent(monthly <- as_losses(coins[-1], "prices", by = "month", holidays = "carry"))
  expect_equal(monthly$b, as_losses(coins$b, "prices", by = "month")$loss)
})
