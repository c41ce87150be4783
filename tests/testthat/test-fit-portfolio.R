test_that("the copula has Kendall's correlations and the pairs' most likely degrees of freedom", {
  book <- european_book()
  z <- residuals(book)
  expect_equal(z[, "CAC"], residuals(fit_garch(european_losses()$CAC)))
  expect_equal(book$correlation, sin(pi / 2 * cor(z, method = "kendall")))
  u <- apply(z, 2, rank) / 1001
  loglik <- function(df) {
    sum(utils::combn(4, 2, function(pair) {
      x <- qt(u[, pair], df)
      rho <- book$correlation[pair[1], pair[2]]
      scale <- sqrt((df + x[, 1]^2) * (1 - rho^2) / (df + 1))
      sum(log(dt((x[, 2] - rho * x[, 1]) / scale, df + 1) / scale / dt(x[, 2], df)))
    }))
  }
  expect_lt(abs(1 / coef(book) - 1 / optimize(loglik, c(2, 50), maximum = TRUE)$maximum), 0.002)
})

test_that("Kendall's correlations allow for ties", {
  set.seed(1)
  x <- round(elliptical_losses(300, 0.4 + 0.6 * diag(3), 5))
  copula <- core_fit_dependence("t", x, execution(""))
  expect_equal(copula$correlation, sin(pi / 2 * cor(x, method = "kendall")))
})

test_that("a t copula is recovered, and drawn from", {
  set.seed(2)
  sigma <- matrix(c(1, 0.8, -0.3, 0.8, 1, 0, -0.3, 0, 1), 3)
  book <- fit_portfolio(elliptical_losses(8000, sigma, 4), c(1, 1, 1))
  expect_lt(max(abs(book$correlation - sigma)), 0.03)
  expect_close(coef(book), 4, 0.15)
  expect_true(findInterval(4, confint(book, reps = 30)) == 1)
  for (df in c(2, 9, 100)) {
    expect_gt(ks.test(abs(copula_draws(diag(1), df, 1e5)), punif, 0, 0.5)$p.value, 0.01)
  }
  sides <- copula_draws(sigma, 4, 2e5)
  drawn <- sign(sides) * qt(1 - abs(sides), 4)
  # The quadratic form of a multivariate t law follows the F law.
  expect_gt(ks.test(mahalanobis(drawn, FALSE, sigma) / 3, pf, 3, 4)$p.value, 0.01)
})

test_that("each pair crashes together as often as it did", {
  set.seed(3)
  losses <- as_losses(bmw_siemens, "returns")
  losses$other <- rt(nrow(losses), 4)
  for (dependence in c("t", "empirical")) {
    book <- quietly(fit_portfolio(losses, c(1, 1, 1), dependence))
    together <- function(x) crossprod(apply(-x, 2, rank) <= nrow(x) / 50)[1, 2:3] / nrow(x) * 6146
    seen <- together(residuals(book))
    expected <- together(do.call(rbind, simulate(book, 3e4, n = 1)))
    expect_lt(max(abs(seen - expected) / sqrt(expected)), 2.5)
  }
})

test_that("other weights need no new fit", {
  book <- european_book()
  weights <- c(FTSE = 1, DAX = 0, CAC = -1, SMI = 2)
  expect_identical(update(book, weights = weights), fit_portfolio(european_losses(), weights))
  expect_identical(
    seeded(value_at_risk, book, weights = weights), seeded(value_at_risk, update(book, weights))
  )
  expect_identical(
    update(book, prob = 0.8, leverage = TRUE),
    replace(
      fit_portfolio(european_losses(), book$weights, prob = 0.8, leverage = TRUE), "seed", book$seed
    )
  )
  expect_tailrisk_error(update(book, levrage = TRUE), "argument", "levrage")
  expect_tailrisk_error(update(book, c(1, 2)), "length")
  expect_tailrisk_error(update(book, numeric(4)), "argument", "zero")
})

test_that("twins, mirror images and cash have no risk of their own", {
  x <- european_losses()[c("DAX", "SMI")]
  for (dependence in c("t", "empirical")) {
    expect_tailrisk_warning(
      book <- fit_portfolio(
        cbind(x, twin = 100 * x$DAX, mirror = -x$DAX, cash = -0.001), c(1, 0, -0.01, 0, 2),
        dependence
      ),
      "all_equal", "cash"
    )
    expect_close(seeded(risk_measures, book, 0.99, 3, paths = 5000)$estimate, rep(-0.006, 2), 1e-6)
    mirrored <- seeded(expected_shortfall, book, 0.99, weights = c(1, 0, 0, 1, 0), paths = 5000)
    expect_lt(abs(mirrored$estimate), 1e-4)
    parts <- risk_contributions(book, weights = rep(1, 5), paths = 5000, reps = 19)
    expect_close(parts[5, c("estimate", "lower", "upper")], rep(-0.001, 3))
  }
  expect_tailrisk_error(fit_portfolio(matrix(0, 100, 2), c(1, 1)), "all_equal")
})

test_that("more assets than days give the risk of the true law", {
  set.seed(4)
  book <- quietly(fit_portfolio(elliptical_losses(200, 0.3 + 0.7 * diag(300), 30), rep(1, 300)))
  truth <- sqrt(0.3 * 300^2 + 0.7 * 300) * qt(0.975, 30)
  answer <- value_at_risk(book, 0.975, paths = 5000)
  expect_close(answer$estimate, truth, 0.15)
  expect_true(answer$lower < truth && truth < answer$upper)
  expect_match(printed(risk_contributions(book, paths = 1000)), "Over 50 assets")
  expect_match(printed(book), "riskiest of 300.*normal scores.*no more days than assets")
})

test_that("an asset may start late or be halted, and is named if it cannot be used", {
  x <- european_losses()
  late <- replace(x, cbind(1:400, 2), NA)
  late$CAC[701:740] <- 0
  expect_tailrisk_warning(book <- fit_portfolio(late, rep(1, 4)), "stale", "Asset \"CAC\"")
  expect_identical(nobs(book), 560L)
  expect_identical(coef(book$assets$SMI), coef(fit_conditional(x$SMI[-(1:400)])))
  expect_match(printed(book), "only 560 of the 1,000 days, since \"SMI\"")
  expect_identical(nrow(augment(book)), 3600L)
  risk <- value_at_risk(book, 0.99, reps = 30)
  whole <- seeded(value_at_risk, fit_portfolio(x, rep(1, 4)), 0.99)$estimate
  expect_true(risk$lower < whole && whole < risk$upper)
  with_gap <- function(rows, ...) fit_portfolio(replace(x, cbind(rows, 2), NA), rep(1, 4), ...)
  expect_tailrisk_warning(with_gap(1:520), "short_history", "SMI")
  expect_tailrisk_error(with_gap(1:970), "too_few", "SMI")
  expect_tailrisk_error(with_gap(901:1000), "missing", "\"SMI\" end at 900")
  expect_tailrisk_error(with_gap(1:1000), "empty", "SMI")
  expect_tailrisk_error(with_gap(500), "missing", "SMI.*row 500")
  expect_tailrisk_warning(expect_identical(nobs(with_gap(500, na.rm = TRUE)), 999L), "dropped")
})

test_that("dated rows may come in any order, and lists are matched by date", {
  losses <- as_losses(tail(bmw_siemens, 600), "returns")
  book <- fit_portfolio(losses, c(1, -1))
  expect_identical(fit_portfolio(losses[600:1, ], c(1, -1))$assets, book$assets)
  apart <- list(bmw = losses[1:2], siemens = losses[-c(1:100, 300), -2])
  expect_tailrisk_warning(expect_identical(nobs(fit_portfolio(apart, c(1, -1))), 499L), "dropped")
  expect_tailrisk_error(fit_portfolio(losses[c(1, 1:600), ], c(1, 1)), "dates")
})

test_that("a thinly traded asset stands still as often as it did", {
  set.seed(5)
  x <- european_losses()[1:2]
  x$SMI[runif(1000) < 0.5] <- 0
  book <- quietly(fit_portfolio(x, c(0, 1)))
  expect_close(mean(simulate(book, n = 5000)$sim_1[, "SMI"] == 0), mean(x$SMI == 0), 0.06)
  alone <- risk_measures(book$assets$SMI, 0.99)
  whole <- risk_measures(book, 0.99, reps = 19)
  expect_close(whole$estimate, alone$estimate, 0.03)
  expect_true(all(whole$lower < whole$upper))
})

test_that("doubtful data and markets that follow each other are pointed out", {
  warnings <- capture_warnings(fit_portfolio(EuStockMarkets, rep(1, 4)))
  expect_match(warnings[1], "\"DAX\".*looks like prices.*Likewise \"SMI\"")
  x <- european_losses()
  expect_tailrisk_warning(fit_portfolio(cbind(pnl_a = x$DAX, pnl_b = x$SMI), 1:2), "not_losses")
  expect_no_warning(fit_portfolio(cbind(RTN = x$DAX, IBM = x$SMI), 1:2))
  lagged <- fit_portfolio(cbind(x$DAX[-1], x$SMI[-1000]), c(1, 1))
  expect_match(printed(seeded(value_at_risk, lagged, 0.9, 2, paths = 1000)), "then too low")
  expect_no_match(printed(european_book()), "autocorrelation")
})

test_that("the methods answer or refuse", {
  book <- european_book(leverage = TRUE)
  expect_match(printed(book), "GJR")
  mirrored <- fit_conditional(-european_losses()$DAX)
  expect_close(summary(european_book())$gain_shape[1], coef(mirrored)[["shape"]], 0.1)
  expect_identical(glance(book)$model, "portfolio")
  expect_identical(nrow(tidy(european_book("empirical"))), 0L)
  expect_identical(simulate(book, 2, seed = 1, n = 3), simulate(book, 2, seed = 1, n = 3))
  expect_tailrisk_error(return_level(book, 10), "no_period")
  expect_tailrisk_error(profile(book), "interval")
  expect_tailrisk_error(fit_portfolio(european_losses()), "argument", "weights")
  expect_tailrisk_error(european_book(lags = 2), "argument", "lags")
  set.seed(1)
  state <- .Random.seed
  expect_draws(book)
  expect_identical(.Random.seed, state)
  expect_draws(european_book("empirical"), "correlation")
  expect_draws(fit_portfolio(european_losses()$DAX, -1))
})
