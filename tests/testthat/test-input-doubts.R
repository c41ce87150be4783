test_that("a pile at the largest loss is a cap, and rounding is not", {
  capped <- pmin(danish_fire$loss, 50)
  expect_tailrisk_warning(fit_gpd(capped, 10), "cap", "7 losses sit at 50")
  expect_tailrisk_warning(fit_gpd(decluster(capped, 10, run = 1)), "cap", "7 losses sit at 50")
  expect_tailrisk_warning(fit_hill(capped, 100), "cap", "censored")
  expect_tailrisk_warning(quietly_but("cap", fit_gev(block_maxima(capped, 50))), "cap")
  set.seed(1)
  expect_gt(count_at_cap(pmin(round(rexp(5000, 0.1)), 50)), 20)
  alarms <- replicate(500, count_at_cap(round(rnorm(500), 1)) + count_at_cap(round(runif(200), 2)))
  expect_lte(sum(alarms > 0), 5)
})

test_that("prices are not losses, but sorted or persistent losses are", {
  expect_tailrisk_warning(quietly_but("not_losses", fit_gpd(sp500)), "not_losses", "as_losses")
  expect_tailrisk_warning(fit_hill(utils::tail(att[[2]], 250), 30), "not_losses", "prices")
  set.seed(1)
  flow <- exp(as.numeric(arima.sim(list(ar = 0.95), 5000, sd = 0.1)))
  for (value in list(sort(danish_fire$loss), rev(sort(flow)), flow, 1000 + rexp(500))) {
    expect_null(not_losses(value, NULL))
  }
})

test_that("a column that is named like gains warns", {
  set.seed(1)
  value <- rt(500, 4)
  named <- function(name) stats::setNames(data.frame(value), name)
  gains <- c("pnl", "PnL", "P&L", "daily_pnl", "profit_and_loss", "return", "logReturn", "ret")
  gains <- c(gains, "RETURN", "DAILY_PNL", "PROFIT", "RTN_return", "P.L")
  for (name in gains) {
    expect_tailrisk_warning(fit_gpd(named(name)), "not_losses", "as_losses")
  }
  tickers <- c("RTN", "RET", "PX", "PNL", "PL", "GAIN", "RTN.N", "NYSE:RTN", "RTN US Equity")
  for (name in c("loss", "neg_return", "return_loss", "retail", "MINUS_RETURN", tickers)) {
    expect_no_warning(fit_gpd(named(name)))
  }
  expect_tailrisk_warning(fit_gpd(as.matrix(named("returns"))), "not_losses", "\"returns\"")
})
