crash_prices <- sp500[format(sp500$date, "%Y") %in% c("1986", "1987"), ]
fall <- 1 - crash_prices[[2]][-1] / crash_prices[[2]][-nrow(crash_prices)]
s <- as_losses(crash_prices, "prices", "simple")
l <- as_losses(crash_prices, "prices")

worst_day <- function(x, ...) max(portfolio_losses(x, c(5e5, 5e5), "losses", ...)$loss)
expect_crash <- function(x, ...) {
  testthat::expect_silent(worst <- worst_day(x, ...))
  testthat::expect_equal(worst, 204669.3, tolerance = 1e-6)
}

test_that("the memory survives whatever only moves the losses", {
  for (one in list(s, l)) {
    two <- data.frame(date = one$date, a = one$loss, b = one$loss)
    file <- withr::local_tempfile()
    saveRDS(two, file)
    forms <- list(
      two, list(a = one, b = one), list(one$loss, one$loss), cbind(one, b = one$loss),
      cbind(b = one$loss, one), cbind(one$loss, one$loss),
      merge(one, one[-1, ], by = "date", all.y = TRUE), two[order(two$a), ], utils::tail(two, 99),
      subset(two, a > 0, c(b, a)), stats::setNames(two, c("t", "u", "v")), readRDS(file),
      transform(one, again = loss), rbind(two[1:9, ], two[-(1:9), ]), split(two, two$a > 0)[[2]],
      stats::na.omit(replace(two, cbind(1, 2), NA))
    )
    for (form in forms) expect_crash(form)
  }
  expect_crash(cbind(a = s$loss, b = s$loss)[-1, ])
  expect_crash(data.frame(a = s$loss[-1], b = utils::tail(s$loss, -1)))
  expect_true(is.vector(l$loss[1:9]))
})

test_that("dplyr keeps the memory, and binds losses to plain numbers", {
  skip_if_not_installed("dplyr")
  two <- dplyr::inner_join(s, dplyr::rename(l, other = "loss"), by = "date")
  expect_crash(dplyr::arrange(dplyr::filter(dplyr::as_tibble(two), .data$loss > 0), .data$other))
  expect_crash(dplyr::bind_rows(two[1:9, ], two[-(1:9), ]))
  expect_identical(class(dplyr::bind_rows(s, l)$loss), "numeric")
  expect_equal(dplyr::bind_rows(data.frame(loss = 1L), s, data.frame(loss = 2))$loss, c(1, fall, 2))
})

test_that("what is computed from losses is plain, and the assumption is then said", {
  x <- s$loss
  computed <- list(
    x * 100, -x, log1p(x), x + x, round(x, 2), diff(x), replace(x, 1, 0.5), rbind(s, l)$loss,
    `[<-`(x, value = 2 * x), `[[<-`(x, 1, 0.5), quantile(x), median(x), pgev(x), (-s[2])$loss
  )
  for (value in computed) expect_identical(class(value), "numeric")
  plain <- cbind(fall, fall)
  expect_message(worst <- worst_day(plain), "log losses", class = "tailrisk_message_assumed")
  expect_equal(worst, 1e6 * (1 - exp(-max(fall))))
  expect_crash(plain, "simple")
  partly <- data.frame(a = l$loss, b = fall)
  expect_message(worst_day(partly), "Taking \"b\"")
  expect_crash(partly, "simple")
})

test_that("losses are still numbers", {
  expect_true(is.numeric(s$loss))
  expect_true(all.equal(s, data.frame(date = s$date, loss = fall)))
  expect_identical(capture.output(s$loss), capture.output(as.numeric(s$loss)))
  expect_identical(capture.output(s), capture.output(transform(s, loss = as.numeric(loss))))
  expect_equal(fit_gpd(s$loss), fit_gpd(fall))
  loss <- s$loss
  expect_identical(colnames(cbind(loss, b = 1, -loss)), c("loss", "b", ""))
  withr::local_pdf(NULL)
  expect_length(barplot(loss), length(fall))
  expect_silent(print(ggplot2::ggplot(s, ggplot2::aes(date, loss)) + ggplot2::geom_line()))
  skip_if_not_installed("xts")
  expect_identical(xts::xts(loss, s$date), xts::xts(as.numeric(loss), s$date))
})

test_that("each column is converted by its own kind", {
  kinds <- expand.grid(type = c("log", "simple"), side = c("long", "short"), percent = 0:1 > 0)
  columns <- lapply(seq_len(nrow(kinds)), function(i) {
    with(kinds[i, ], as_losses(
      crash_prices, "prices", as.character(type), side = as.character(side), percent = percent
    ))
  })
  weights <- 2^(1:8)
  expect_silent(book <- portfolio_losses(columns, weights))
  expect_equal(book$loss, fall * sum(ifelse(kinds$side == "long", weights, -weights)))
  points <- as_losses(crash_prices, "levels")
  mixed <- portfolio_losses(list(l, points), c(1000, 2))
  expect_equal(mixed$loss, 1000 * fall - 2 * diff(crash_prices[[2]]))
})

test_that("a portfolio's own losses add up as they stand", {
  shares <- portfolio_losses(list(l, l), c(0.5, 0.5))
  expect_crash(list(shares, shares))
  money <- portfolio_losses(list(l, l), c(1e6, 1e6))
  expect_equal(expect_silent(portfolio_losses(list(money, shares), 1:2))$loss, (2e6 + 2) * fall)
})

test_that("arguments may not contradict the memory", {
  expect_tailrisk_error(worst_day(list(s, s), "log"), "kind", "simple losses.*\"log\"")
  expect_tailrisk_error(worst_day(list(s, l), "simple"), "kind", "V2` holds log")
  expect_crash(list(s, s), "simple")
  expect_crash(list(s, s), c("log", "simple"))
  for (from in c("returns", "prices", "pnl", "levels")) {
    expect_tailrisk_error(portfolio_losses(list(s, s), 1:2, from), "kind", "\"losses\"")
  }
  percent <- as_losses(crash_prices, "prices", percent = TRUE)
  expect_tailrisk_warning(worst <- worst_day(list(percent, percent)), "unit", "is in percent")
  expect_equal(worst, 1e6 * max(fall))
  expect_tailrisk_warning(one <- portfolio_losses(s, 1, percent = TRUE), "unit", "not in percent")
  expect_equal(one$loss, 100 * fall)
  expect_tailrisk_error(as_losses(s, "prices"), "kind", "simple losses")
  expect_tailrisk_warning(gains <- as_losses(s, "returns"), "kind")
  expect_equal(gains$loss, -fall)
})

test_that("the losses of a short position are returns of their type", {
  returns <- as_losses(crash_prices, "prices", "simple", side = "short")
  yearly <- as_losses(crash_prices, "prices", "simple", by = "year")
  expect_equal(as_losses(returns, "returns", by = "year")$loss[2], yearly$loss)
  expect_tailrisk_error(as_losses(returns, "returns", "log"), "kind")
  expect_equal(portfolio_losses(returns, 1, "returns")$loss, fall)
})

test_that("models that add losses up read their kinds", {
  prices <- utils::tail(EuStockMarkets[, 1:2], 601)
  percent <- as_losses(prices, "prices", "simple", percent = TRUE)
  mixed <- data.frame(percent[1], as_losses(prices, "prices", "simple")[2])
  expect_tailrisk_warning(fit_portfolio(mixed, c(1, 1)), "unit", "\"DAX\" are in percent")
  expect_tailrisk_warning(backtest(mixed, "normal", 0.95, 590, weights = 1:2), "unit", "fractions")
  stress <- fit_stress(mixed, 1, 0.85)
  expect_tailrisk_warning(stress_losses(stress, weights = 1:2, interval = "none"), "unit")
  expect_silent(book <- fit_portfolio(percent, c(0.5, 0.5)))
  expect_tailrisk_warning(money <- update(book, c(1e6, 1e6)), "unit", "100 times")
  expect_silent(risk_measures(money, 0.95, interval = "none", paths = 1000))
  expect_message(
    backtest(list(l, s), "normal", 0.95, 490, weights = c(100, 0)), "22.9 where it was 20.5",
    class = "tailrisk_message_log_losses"
  )
  expect_silent(backtest(list(s, s), "normal", 0.95, 490, weights = c(100, 0)))
})
