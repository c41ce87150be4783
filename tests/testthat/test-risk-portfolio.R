test_that("one position has the risk of its own conditional fit, long or short", {
  x <- european_losses()$DAX
  for (dependence in c("t", "empirical")) {
    book <- european_book(dependence)
    for (side in c(1, -1)) {
      alone <- fit_conditional(side * x)
      answer <- seeded(risk_measures, book, 0.99, weights = c(2 * side, 0, 0, 0))
      exact <- 2 * risk_measures(alone, 0.99)$estimate
      expect_lt(max(abs(answer$estimate - exact) / attr(answer, "mc_error")), 3.5)
    }
  }
  book <- fit_portfolio(x, 1)
  alone <- fit_conditional(x)
  same <- function(question, ...) {
    expect_close(seeded(question, book, ...)$estimate, seeded(question, alone, ...)$estimate, 0.06)
  }
  same(risk_measures, 0.975, horizon = 10)
  same(tail_probability, 0.03)
  same(layer_loss, 0.03, 0.01)
  same(mean_excess, 0.03)
})

test_that("contributions are those of the closed form for elliptical losses", {
  set.seed(1)
  spread <- c(1, 2, 0.5)
  sigma <- matrix(c(1, 0.7, 0.2, 0.7, 1, -0.3, 0.2, -0.3, 1), 3) * outer(spread, spread)
  weights <- c(2, -0.5, 3)
  book <- fit_portfolio(elliptical_losses(30000, sigma, 6), weights, arma = c(0, 0))
  size <- sqrt(drop(weights %*% sigma %*% weights))
  z <- qt(0.975, 6)
  truth <- c(VaR = z, ES = dt(z, 6) / 0.025 * (6 + z^2) / 5) * size
  for (measure in names(truth)) {
    parts <- seeded(risk_contributions, book, 0.975, measure, paths = 4e5)
    expect_close(sum(parts$estimate), truth[[measure]], 0.04)
    expect_lt(max(abs(parts$share - weights * sigma %*% weights / size^2)), 0.025)
  }
})

test_that("contributions add up, and are the slopes of the measure in the weights", {
  book <- european_book()
  level <- c(0.9, 0.97531)
  total <- seeded(risk_measures, book, level, 3, paths = 20001)
  for (measure in c("VaR", "ES")) {
    parts <- seeded(risk_contributions, book, level, measure, 3, paths = 20001)
    expect_close(rowsum(parts$estimate, parts$level), total$estimate[total$measure == measure])
    expect_close(rowsum(parts$share, parts$level), c(1, 1))
  }
  nudged <- seeded(
    expected_shortfall, book, level[2], 3,
    paths = 20001, weights = book$weights * c(1, 1, 1 + 1e-7, 1)
  )
  expect_close((nudged$estimate - total$estimate[4]) / 1e-7, parts$estimate[7], 1e-4)
  expect_draws(parts)
})

test_that("the simulation error is as stated, and by default under 1% of ES", {
  book <- european_book()
  set.seed(2)
  for (question in list(risk_measures, risk_contributions)) {
    runs <- replicate(60, question(book, 0.95, paths = 4000, interval = "none"), FALSE)
    stated <- rowMeans(sapply(runs, attr, "mc_error"))
    expect_close(apply(sapply(runs, `[[`, "estimate"), 1, sd), stated, 0.35)
  }
  heavy <- fit_portfolio(elliptical_losses(3000, diag(2), 3), c(1, 1))
  answer <- expected_shortfall(heavy, 0.975, interval = "none")
  expect_lt(attr(answer, "mc_error"), 0.01 * answer$estimate)
  expect_no_match(printed(answer), "from 100,000 paths")
  expect_tailrisk_warning(seeded(tail_probability, book, 5), "paths", "Too few paths")
})

test_that("answers depend on the seed alone, not on the threads or the unit", {
  run <- function(threads, unit) {
    book <- with_threads(threads, fit_portfolio(unit * european_losses(400), c(4, 2, -3, 1)))
    set.seed(3)
    with_threads(threads, risk_contributions(book, horizon = 2, paths = 9000, reps = 19))
  }
  expect_identical(run(1, 1), run(2, 1))
  expect_close(run(1, 1e6)[4:6], 1e6 * run(1, 1)[4:6], 1e-4)
})

test_that("a single position has the bootstrap interval of its own fit", {
  set.seed(4)
  x <- european_losses()$FTSE
  whole <- value_at_risk(fit_portfolio(x, 1), 0.975, reps = 300)
  alone <- value_at_risk(fit_conditional(x), 0.975, interval = "bootstrap", reps = 1000)
  expect_close(whole$upper - whole$lower, alone$upper - alone$lower, 0.25)
})

test_that("bad questions are refused at once", {
  book <- european_book()
  expect_tailrisk_error(risk_contributions(danish_fit()), "argument", "fit_portfolio")
  expect_tailrisk_error(value_at_risk(book, 0.999, paths = 1000), "level")
  expect_tailrisk_error(value_at_risk(book, horizon = 1e4, paths = 1e7), "argument", "5e9")
  expect_tailrisk_error(value_at_risk(book, interval = "wald"), "interval")
  expect_tailrisk_error(value_at_risk(book, pahts = 10), "argument", "pahts")
  expect_close(
    seeded(value_at_risk, book, 0.99, 4, scaling = "sqrt")$estimate,
    2 * seeded(value_at_risk, book, 0.99)$estimate
  )
})
