# The profile limit of a generalized Pareto mean at a signed root of the deviance, in plain R.
mean_limit <- function(excess, root) {
  loglik <- function(mean) {
    stats::optimize(function(shape) {
      scale <- mean * (1 - shape)
      inside <- 1 + shape * excess / scale
      if (min(inside) > 0) sum(-log(scale) - (1 + 1 / shape) * log(inside)) else -1e300
    }, c(-0.05, 0.999), maximum = TRUE, tol = 1e-9)$objective
  }
  best <- stats::optimize(loglik, mean(excess) * c(0.5, 2), maximum = TRUE, tol = 1e-9)
  if (root == 0) return(best$maximum)
  gap <- function(step) best$objective - loglik(best$maximum * exp(step)) - root^2 / 2
  best$maximum * exp(stats::uniroot(gap, sort(c(0, sign(root) * 4)), tol = 1e-10)$root)
}

# Each limit is the best way to share the deviance among the lines, found here on a grid.
expect_shared_limits <- function(samples, counts) {
  fits <- lapply(samples, fit_gpd, threshold = 0)
  roots <- seq(-1, 1, 1 / 16) * stats::qnorm(0.975)
  curves <- lapply(samples, function(x) {
    stats::splinefun(roots, log(vapply(roots, mean_limit, 0, excess = x)))
  })
  angles <- expand.grid(a = seq(0, pi / 2, length.out = 300), b = seq(0, pi / 2, length.out = 300))
  shares <- with(angles, list(cos(a), sin(a) * cos(b), sin(a) * sin(b)))
  totals <- function(root) {
    Reduce(`+`, Map(function(f, share, n) n * exp(f(root * share)), curves, shares, counts))
  }
  best <- c(min(totals(min(roots))), max(totals(max(roots))))
  # Lines with next to no claims change nothing, but that the search takes one line at a time.
  for (idle in c(0, 12)) {
    year <- quietly(annual_loss(c(fits, rep(fits[3], idle)), c(counts, rep(1e-7, idle))))
    expect_close(layer_loss(year, 0, rate = "fixed")[c("lower", "upper")], best, 5e-4)
  }
}

test_that("the limits of several lines share the deviance in the best way", {
  quantiles <- function(n, shape) qgpd(stats::ppoints(n), 0, 1, shape)
  expect_shared_limits(list(quantiles(300, 0.3), quantiles(500, 0.2), quantiles(200, 0.25)), 1:3)
  # The first line is steepest at the estimate, and the second goes furthest.
  expect_shared_limits(
    list(quantiles(400, 0.55), quantiles(60, 0.5), quantiles(500, 0.2)), c(10, 1.8, 5)
  )
})

dated_lines <- function(count, ...) {
  set.seed(1)
  lapply(seq_len(count), function(i) {
    date <- as.Date("2000-01-01") + sample(0:3652, 1000, TRUE)
    loss <- rgpd(1000, 0, stats::runif(1, 1, 3), stats::runif(1, 0.1, 0.4))
    fit_gpd(data.frame(date, loss), k = 100, ...)
  })
}

test_that("a limit of many lines is no less than what any line reaches alone", {
  lines <- dated_lines(10)
  whole <- value_at_risk(quietly(annual_loss(lines)), 0.995)
  reach <- vapply(lines, function(line) value_at_risk(quietly(annual_loss(line)), 0.995)$upper, 0)
  others <- vapply(seq_along(lines), function(i) mean(quietly(annual_loss(lines[-i]))), 0)
  expect_gt(whole$upper, max(reach + others))
  expect_close(value_at_risk(quietly(annual_loss(rev(lines))), 0.995), whole, 1e-4)
})

test_that("a line split in two has the intervals of its parts, whatever is asked", {
  line <- dated_lines(1)[[1]]
  known <- gpd_model(0.1, 2)
  one <- annual_loss(list(line, known), c(NA, 30))
  two <- annual_loss(list(known, line, known), c(10, NA, 20))
  expect_close(risk_measures(two, 0.99)[-(1:2)], risk_measures(one, 0.99)[-(1:2)], 1e-4)
  cover <- treaty(20, 20, reinstatements = 1)
  expect_close(price_treaty(two, cover)[1:5, -1], price_treaty(one, cover)[1:5, -1], 2e-4)
  expect_close(confint(two), c(10, confint(annual_loss(line)), 20)[c(1, 2, 4, 1, 3, 4)], 1e-6)
})

test_that("simulated years of several lines have the limits of the exact ones", {
  skip_on_cran()
  lines <- dated_lines(3)
  # An aggregate limit that is never reached makes the year a simulated one, and changes nothing.
  simulated <- annual_loss(lines, treaty = treaty(30, 30, aggregate_limit = 1e5))
  exact <- annual_loss(lines, treaty = treaty(30, 30))
  expect_close(value_at_risk(simulated, 0.99)[1:4], value_at_risk(exact, 0.99), 0.03)
})

# A draw's VaR is above an amount just when its chance of that amount is above 1 - level. So the
# two questions have the same draw at each posterior quantile, which each must find among thousands.
test_that("the credible limits of a year's VaR and of its chances are each other's inverse", {
  for (count in 1:3) {
    year <- quietly(annual_loss(dated_lines(count, method = "bayes")))
    amounts <- unlist(value_at_risk(year, 0.99)[c("estimate", "lower", "upper")])
    chances <- as.matrix(tail_probability(year, amounts)[c("estimate", "lower", "upper")])
    expect_close(diag(chances), rep(0.01, 3), 2e-4)
  }
})

test_that("a simulated VaR on the point mass of a stop loss has the limits of the exact one", {
  fit <- fit_gpd(subset(danish_fire, loss > 10), 10, years = 11)
  stop_loss <- treaty(0, Inf, 500, 300)
  exact <- value_at_risk(annual_loss(fit, treaty = stop_loss), 0.97)
  expect_identical(exact$estimate, 500)
  set.seed(1)
  idle <- annual_loss(fit, treaty = programme(treaty(20, 5, 1e6), stop_loss))
  expect_close(value_at_risk(idle, 0.97)[1:4], exact, 0.03)
})

test_that("a simulated posterior agrees with the exact one, within its stated error", {
  lines <- dated_lines(2, method = "bayes")
  exact <- value_at_risk(quietly(annual_loss(lines)), 0.995)
  for (seed in 1:3) {
    set.seed(seed)
    found <- value_at_risk(quietly(annual_loss(lines, dependence = 1e-9)), 0.995)
    expect_lt(found$mc_error, 0.005 * found$estimate)
    expect_close(found[c("estimate", "lower")], exact[c("estimate", "lower")], 0.01)
  }
})
