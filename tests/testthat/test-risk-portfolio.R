test_that("one position has the risk of its own conditional fit, long or short", {
  set.seed(1)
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
  set.seed(1)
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
  books <- lapply(1:100, function(seed) {
    set.seed(seed)
    update(replace(book, "seed", list(NULL)))
  })
  set.seed(100)
  expect_identical(european_book(), books[[100]])
  at_var <- function(...) risk_contributions(..., measure = "VaR")
  for (question in list(risk_measures, risk_contributions, at_var)) {
    runs <- lapply(books, question, 0.95, paths = 4000, interval = "none")
    stated <- rowMeans(sapply(runs, attr, "mc_error"))
    expect_close(apply(sapply(runs, `[[`, "estimate"), 1, sd), stated, 0.2)
  }
  heavy <- fit_portfolio(elliptical_losses(3000, diag(2), 3), c(1, 1))
  answer <- expected_shortfall(heavy, 0.975, interval = "none")
  expect_lt(attr(answer, "mc_error"), 0.01 * answer$estimate)
  expect_no_match(printed(answer), "from 100,000 paths")
  expect_tailrisk_warning(seeded(tail_probability, book, 5), "paths", "Too few paths")
})

test_that("answers depend on the seed alone, not on the threads or the unit", {
  run <- function(threads, unit) {
    set.seed(2)
    book <- with_threads(threads, fit_portfolio(unit * european_losses(400), c(4, 2, -3, 1)))
    set.seed(3)
    with_threads(threads, risk_contributions(book, horizon = 2, paths = 9000, reps = 19))
  }
  expect_identical(run(1, 1), run(2, 1))
  expect_close(run(1, 1e6)[4:6], 1e6 * run(1, 1)[4:6], 1e-4)
})

test_that("all questions to one fit see the same paths", {
  losses <- as_losses(EuStockMarkets, from = "prices", type = "simple")
  weights <- c(4e6, 2e6, -3e6, 1e6)
  trades <- vapply(1:3, FUN.VALUE = 0, function(seed) {
    set.seed(seed)
    book <- fit_portfolio(losses, weights)
    shortfall <- function(fit) expected_shortfall(fit, 0.975, interval = "none")$estimate
    shortfall(update(book, weights = weights + c(0, 0, 0, 5e4))) - shortfall(book)
  })
  # As from 4e6 paths. Each shortfall alone has a simulation error of 1600.
  expect_close(trades, rep(867, 3), 0.05)
  book <- fit_portfolio(losses, weights)
  for (asked in list(c(0.975, 1), c(0.99, 10), c(0.9999, 1))) {
    total <- risk_measures(book, asked[1], asked[2], interval = "none")
    parts <- lapply(total$measure, function(measure) {
      risk_contributions(book, asked[1], measure, asked[2], interval = "none")$estimate
    })
    expect_close(vapply(parts, sum, 0), total$estimate, 1e-11)
  }
})

test_that("a fit leaves the random numbers alone, and one without a seed draws for each question", {
  shortfall <- function(fit) expected_shortfall(fit, paths = 1e4, interval = "none")$estimate
  set.seed(1)
  before <- .Random.seed
  book <- european_book()
  expect_identical(.Random.seed, before)
  expect_identical(european_book(), book)
  earlier <- replace(book, "seed", list(NULL))
  expect_identical(shortfall(earlier), shortfall(book))
  expect_true(all(shortfall(earlier) != shortfall(book)))
  renewed <- update(earlier)
  expect_identical(shortfall(renewed), shortfall(renewed))
  rm(".Random.seed", envir = globalenv())
  expect_identical(european_book(), european_book())
  expect_false(exists(".Random.seed", globalenv()))
})

test_that("a single position's contribution has the simulation error of the whole", {
  set.seed(1)
  book <- fit_portfolio(european_losses()$DAX, 2)
  whole <- risk_measures(book, 0.975, interval = "none")
  for (row in 1:2) {
    part <- risk_contributions(book, 0.975, whole$measure[row], interval = "none")
    expect_close(attr(part, "mc_error"), whole$mc_error[row], 1e-6)
  }
})

test_that("simulated answers end with their error, also when scaled or joined", {
  set.seed(1)
  book <- european_book()
  one <- value_at_risk(book, c(0.95, 0.99), interval = "none")
  expect_named(one, c("level", "estimate", "lower", "upper", "mc_error"))
  expect_identical(one$mc_error, attr(one, "mc_error"))
  expect_identical(one[2, ]$mc_error, attr(one[2, ], "mc_error"))
  scaled <- value_at_risk(book, c(0.95, 0.99), 4, scaling = "sqrt", interval = "none")
  expect_close(scaled$mc_error, 2 * one$mc_error)
  chance <- tail_probability(book, 0.1, paths = 1e5, interval = "none")
  expect_close(chance$mc_error, sqrt(chance$estimate * (1 - chance$estimate) / 1e5))
  expect_gt(mean_excess(book, 0.1, interval = "none")$mc_error, 0)

  filter <- fit_garch(european_losses()$DAX)
  day <- value_at_risk(filter, 0.99)
  days <- value_at_risk(filter, 0.99, 5, paths = 2000, interval = "none")
  for (joined in list(rbind(day, days), rbind(days, day)[2:1, ])) {
    expect_named(joined, c("level", "estimate", "lower", "upper", "horizon", "mc_error"))
    expect_identical(joined$mc_error, c(NA, days$mc_error))
  }
  expect_identical(rbind(days, as.data.frame(day))$mc_error, c(days$mc_error, NA))
  table <- risk_table(european_losses()[1:2], 0.99, "garch", horizon = 2, interval = "none")
  expect_identical(names(table)[ncol(table)], "mc_error")
  expect_true(all(table$mc_error > 0))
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

test_that("the default interval is that of the book's one series, at the estimate's scale", {
  x <- european_losses(500)
  book <- fit_portfolio(x, c(4, 2, -3, 1))
  series <- drop(as.matrix(x) %*% book$weights)
  set.seed(1)
  answer <- expected_shortfall(book, 0.975)
  own <- expected_shortfall(fit_conditional(series), 0.975, interval = "bootstrap", reps = 1000)
  reach <- function(one) (c(one$lower, one$upper) - one$estimate) / (one$estimate - mean(series))
  expect_close(reach(answer), reach(own), 0.35)
  expect_match(printed(answer), "one-series bootstrap intervals from 200 samples")
  expect_match(printed(value_at_risk(book, 0.6, reps = 19)), "refitting the whole model")
  expect_tailrisk_error(risk_contributions(book, interval = "series"), "interval")
})
