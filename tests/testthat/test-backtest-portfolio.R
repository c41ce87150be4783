book_weights <- c(4, 2, -3, 1)

test_that("a portfolio's forecast is that of the stand-alone fit, up to its simulation error", {
  x <- european_losses(512)
  x$SMI[201:230] <- 0
  for (dependence in c("t", "empirical")) {
    for (horizon in c(1, 10)) {
      last <- as.data.frame(backtest(
        x[1:(502 + horizon), ], "portfolio_evt", 0.95, 500,
        weights = book_weights, dependence = dependence, horizon = horizon, paths = 4e4
      ))[3, ]
      book <- quietly(fit_portfolio(x[3:502, ], book_weights, dependence))
      alone <- seeded(risk_measures, book, 0.95, horizon, paths = 4e4)
      expect_lt(max(abs(c(last$var, last$es) - alone$estimate) / attr(alone, "mc_error")), 5)
      expect_close(last$loss, sum(as.matrix(x[502 + 1:horizon, ]) %*% book_weights))
      expect_identical(last$status, "stale")
    }
  }
})

test_that("the other methods see the weighted sum, on the same days", {
  x <- european_losses(330)
  x$CAC[1:20] <- NA
  methods <- c("ewma", "portfolio_evt", "conditional_evt")
  run <- function(threads, rows = 1:330) {
    with_threads(threads, backtest(
      x[rows, ], methods, c(0.9, 0.95), 250,
      refit_every = 7, weights = book_weights, paths = 2000
    ))
  }
  result <- run(1)
  expect_identical(result, run(2))
  days <- as.data.frame(result)
  alone <- backtest(
    as.matrix(x) %*% book_weights, methods[-2], c(0.9, 0.95), 250,
    refit_every = 7, na.rm = TRUE
  )
  expect_equal(
    as.list(days[days$method != "portfolio_evt", -1]), as.list(as.data.frame(alone)[-1])
  )
  expect_identical(as.data.frame(run(1, 1:300))$var, days$var[days$date <= 300])
  expect_gt(cor(days$var[days$method == methods[2]], days$var[days$method == methods[3]]), 0.7)
  expect_match(printed(result), "portfolio of 4 assets.*2,000 paths from a t copula")
  expect_identical(nrow(summary(result, reps = 19)), 6L)
  expect_draws(result)
})

test_that("cash and an asset that hardly trades do not stop the run", {
  x <- european_losses(260)
  run <- function(other) {
    as.data.frame(backtest(cbind(x$DAX, other), "portfolio_evt", 0.95, 250, weights = c(1, 1)))
  }
  cash <- run(0.01)
  alone <- as.data.frame(backtest(x$DAX, level = 0.95, window = 250))
  expect_close(cash$var - 0.01, alone$var, 0.08)
  expect_identical(unique(run(x$SMI * (1:260 %% 10 == 0))$status), "historical")
})

test_that("a portfolio needs its weights, and too much work is refused", {
  x <- european_losses()
  expect_tailrisk_error(backtest(x, "portfolio_evt", window = 500), "argument", "weights")
  expect_tailrisk_error(backtest(x, weights = 1:3, window = 500), "length")
  expect_tailrisk_error(backtest(x, weights = 1:4), "window")
  expect_tailrisk_error(backtest(x, "portfolio_evt", 1 - 1e-7, 500, weights = 1:4), "argument")
})
