test_that("the contributions of independent lines agree with the reference values", {
  parts <- risk_contributions(fire_and_motor(), 0.99)
  expect_identical(parts$series, c("fire", "motor"))
  expect_close(parts$estimate, c(397.14, 175.84), 1e-4)
  expect_close(parts$standalone, c(402.97, 251.59), 1e-4)
  expect_close(attr(parts, "total")[c("estimate", "diversification")], c(572.98, 81.58), 2e-4)
  expect_null(parts$mc_error)
  expect_match(printed(parts), "gross total's ES of 573.*diversification is 81.5")
  expect_draws(parts)
})

test_that("a contribution is the slope of the measure in the size of its line", {
  year <- function(a, ...) {
    lines <- list(gpd_model(0.4, 8 * a, 10 * a), lognormal_model(0, 1.5))
    annual_loss(lines, c(3, 40), size = c(5, 10), treaty = treaty(20, 30, lines = "line2"), ...)
  }
  for (basis in c("aggregate", "occurrence")) {
    measures <- function(a) risk_measures(year(a, basis = basis), 0.98)$estimate
    parts <- sapply(c("VaR", "ES"), function(measure) {
      risk_contributions(year(1, basis = basis), 0.98, measure)$estimate
    })
    expect_close(parts[1, ], (measures(1.02) - measures(0.98)) / 0.04, 2e-3)
    expect_close(colSums(parts), measures(1), 1e-4)
  }
})

test_that("simulated contributions add up, and agree with exact ones", {
  set.seed(1)
  for (basis in c("aggregate", "occurrence")) {
    exact <- fire_and_motor(treaty = treaty(12, 60), basis = basis)
    idle <- fire_and_motor(treaty = treaty(12, 60, aggregate_limit = 1e6), basis = basis)
    for (measure in c("ES", "VaR")) {
      parts <- risk_contributions(idle, c(0.9, 0.995), measure)
      truth <- risk_contributions(exact, c(0.9, 0.995), measure)
      allowed <- 4 * parts$mc_error + 0.003 * rep(attr(truth, "total")$estimate, each = 2)
      expect_true(all(abs(parts$estimate - truth$estimate) <= allowed))
      expect_close(parts$standalone, truth$standalone, 0.015)
      whole <- risk_measures(idle, c(0.9, 0.995))
      whole <- whole$estimate[whole$measure == measure]
      expect_equal(c(rowsum(parts$estimate, parts$level)), whole)
    }
  }
})

test_that("a stop loss on all lines leaves the total exact, and equal lines equal", {
  year <- annual_loss(rep(list(gpd_model(0.3, 8, 10)), 2), 3, treaty = treaty(0, Inf, 200, 300))
  for (level in c(0.99, 0.9999)) {
    parts <- risk_contributions(year, level)
    expect_equal(sum(parts$estimate), expected_shortfall(year, level)$estimate)
    expect_close(parts$share, c(0.5, 0.5), 0.02)
  }
  ceded <- fire_and_motor(treaty = treaty(25, 20, 5, lines = "fire"), part = "ceded")
  expect_identical(risk_contributions(ceded, 0.99)$share, c(1, 0))
  wild <- annual_loss(list(gpd_model(1.2, 1), gpd_model(0.2, 1)), 3)
  expect_tailrisk_error(risk_contributions(wild), "infinite_mean", "VaR")
  expect_close(sum(risk_contributions(wild, measure = "VaR")$share), 1, 1e-4)
})

fitted_lines <- function(...) {
  set.seed(1)
  lapply(
    list(a = 0.3, b = 0.15), function(shape) fit_gpd(rgpd(300, 5, 3, shape), 5, years = 30, ...)
  )
}

test_that("contributions have the intervals of their lines' errors", {
  skip_on_cran()
  lines <- fitted_lines()
  alone <- annual_loss(lines$a)
  expect_close(risk_contributions(alone, 0.99)[4:6], expected_shortfall(alone, 0.99)[2:4], 1e-3)
  year <- annual_loss(lines, treaty = treaty(20, 30))
  exact <- risk_contributions(year, 0.99)
  set.seed(1)
  expect_close(
    risk_contributions(year, 0.99, interval = "bootstrap", reps = 400)[4:6], exact[4:6], 0.2
  )
  expect_close(risk_contributions(update(year, dependence = 1e-9), 0.99)[4:6], exact[4:6], 0.05)
})

test_that("a posterior's contributions add up, and its predictive ones agree with simulation", {
  skip_on_cran()
  year <- annual_loss(fitted_lines(method = "bayes"), policy = data.frame(limit = 100))
  parts <- risk_contributions(year, 0.9)
  expect_equal(sum(parts$estimate), expected_shortfall(year, 0.9)$estimate)
  drawn <- matrix(simulate(year, seed = 1, n = 3e4, by = "line")$net, ncol = 2, byrow = TRUE)
  expect_close(
    risk_contributions(year, 0.9, predictive = TRUE)$estimate, plain_capital(drawn, 0.9)[-1], 0.02
  )
})

test_that("desks sum their positions, and an asset that is not held has a marginal risk", {
  set.seed(1)
  book <- fit_portfolio(european_losses(400), c(DAX = 4, SMI = 2, CAC = -3))
  ask <- function(...) {
    set.seed(2)
    risk_contributions(book, c(0.9, 0.95), paths = 5000, reps = 19, ...)
  }
  parts <- ask()
  expect_close(parts$marginal[-c(4, 8)] * c(4, 2, -3), parts$estimate[-c(4, 8)])
  expect_identical(c(parts$estimate[4], parts$upper[4], parts$mc_error[4]), c(0, 0, 0))
  trade <- risk_change(book, update(book, book$weights + c(0, 0, 0, 1e-6)), 0.9, paths = 5000)
  expect_close(parts$marginal[4], 1e6 * trade$estimate[1], 1e-4)

  desks <- ask(by = c(SMI = "Zurich", DAX = "euro", CAC = "euro"))
  expect_identical(desks$series, rep(c("Zurich", "euro"), 2))
  expect_close(desks$estimate[c(2, 4)], parts$estimate[c(1, 5)] + parts$estimate[c(3, 7)])
  columns <- c("estimate", "lower", "upper", "mc_error")
  expect_close(desks[1, columns], parts[2, columns], 1e-8)
  expect_null(desks$marginal)
  expect_identical(ask(by = list(Zurich = "SMI", euro = c("DAX", "CAC"))), desks)
  expect_draws(desks)
  expect_tailrisk_error(ask(by = c(DAX = "a", SMI = "a")), "length", "no desk for \"CAC\"")
  expect_tailrisk_error(ask(by = list(a = c("DAX", "SMI"), b = c("SMI", "CAC"))), "length", "twice")
  expect_tailrisk_error(ask(by = 1:4), "argument")

  year <- annual_loss(list(a = gpd_model(0.1, 1), b = gpd_model(0, 2), c = gpd_model(0, 1)), 3)
  lines <- risk_contributions(year)$estimate
  summed <- risk_contributions(year, by = c("x", "y", "x"))
  expect_close(summed$estimate, c(sum(lines[-2]), lines[2]))
})
