test_that("tail probabilities match the reference", {
  expect_digits(tail_probability(danish_fit(), 100)$estimate, "0.000893533")
  hull <- gpd_model(0.436, 32.532, 160, 22 / 500)
  expect_digits(tail_probability(hull, 300)$estimate, "0.00390012")
})

test_that("the limits of a probability invert those of VaR", {
  var <- value_at_risk(danish_fit(), 0.999)
  back <- tail_probability(danish_fit(), c(var$lower, var$upper))
  expect_close(c(back$lower[1], back$upper[2]), c(0.001, 0.001), 1e-7)
})

test_that("at the threshold, the limits are those of a binomial likelihood", {
  deviance <- function(p) 2 * (dbinom(109, 2167, 109 / 2167, TRUE) - dbinom(109, 2167, p, TRUE))
  expect_close(deviance(unlist(tail_probability(danish_fit(), 10)[3:4])), c(cutoff, cutoff), 1e-6)
})

test_that("a loss beyond the fitted end point can still have a positive upper limit", {
  fit <- fit_gpd(qgpd(ppoints(60), shape = -0.3), 0)
  beyond <- tail_probability(fit, c(3.5, 1e4))
  expect_identical(c(beyond$estimate, beyond$lower, beyond$upper[2]), rep(0, 5))
  scale_for <- function(shape) 3.5 * shape / (beyond$upper[1]^-shape - 1)
  expect_close(reference_deviance(fit, scale_for, seq(-0.5, -0.01, 0.01)), cutoff, 1e-6)
  expect_identical(return_period(fit, 3.5, per_year = 1)$upper, Inf)
})

test_that("periods are in years, from the dates or from per_year", {
  fit <- danish_fit()
  level <- return_level(fit, 10, per_year = 100)
  expect_close(level[2:4], value_at_risk(fit, 0.999)[2:4], 1e-9)
  expect_close(return_level(fit, 10)[2:4], return_level(fit, 10, per_year = 2167 / 11)[2:4], 1e-3)
  period <- return_period(fit, unlist(level[2:4]), per_year = 100)
  expect_close(c(period$estimate[1], period$upper[2], period$lower[3]), rep(10, 3), 1e-7)
  expect_match(printed(level), "years")
})

test_that("questions outside the model are refused", {
  expect_tailrisk_error(return_level(fit_gpd(danish_fire$loss, 10), 10), "dates", "per_year")
  expect_tailrisk_error(return_level(danish_fit(), 0.05), "period", "more than 0.1")
  expect_tailrisk_error(tail_probability(danish_fit(), 5), "under_threshold")
  expect_tailrisk_error(tail_probability(danish_fit(), NA_real_), "argument")
})
