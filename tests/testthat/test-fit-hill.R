test_that("the shape matches the reference in both conventions", {
  shapes <- function(convention) {
    sapply(c(50, 109, 200), function(k) coef(fit_hill(danish_fire, k, convention)))
  }
  expect_digits(shapes("k+1"), c("0.5360508", "0.6312181", "0.7342060"))
  expect_digits(shapes("k"), c("0.5071165", "0.6183242", "0.7336844"))
})

test_that("VaR is Weissman's, with the likelihood interval of an exponential mean", {
  fit <- fit_hill(danish_fire, 109)
  shape <- coef(fit)[[1]]
  weissman <- function(shape) sort(danish_fire$loss, TRUE)[110] * (109 / 2167 / 0.001)^shape
  expect_close(risk_measures(fit, 0.999)$estimate, weissman(shape) / c(1, 1 - shape))
  expect_close(vcov(fit), shape^2 / 109)
  limits <- confint(fit)
  expect_close(2 * 109 * (shape / limits - 1 - log(shape / limits)), c(cutoff, cutoff), 1e-6)
  expect_close(value_at_risk(fit, 0.999, rate = "fixed")[3:4], weissman(limits), 1e-7)
  set.seed(1)
  expect_close(confint(fit, interval = "bootstrap"), limits, 0.04)
})

test_that("a range of k averages the shapes and the quantiles", {
  fit <- fit_hill(danish_fire, c(100, 120))
  singles <- lapply(100:120, fit_hill, x = danish_fire)
  estimates <- function(fit) risk_measures(fit, 0.995, interval = "none")$estimate
  expect_close(coef(fit), mean(sapply(singles, coef)))
  expect_close(estimates(fit), rowMeans(sapply(singles, estimates)))
  expect_close(tail_probability(fit, estimates(fit)[1], interval = "none")$estimate, 0.005)
  set.seed(1)
  expect_close(confint(fit), confint(singles[[11]]), 0.1)
})

test_that("the chosen k is near the best one for a law with known bias", {
  # Frechet: rho = -1 and beta = 1/2, so the best k is 2 n^(2/3).
  set.seed(1)
  chosen <- replicate(20, fit_hill(rexp(5000)^-0.5)$k)
  expect_close(median(chosen), 2 * 5000^(2 / 3), 0.3)
  expect_identical(fit_hill(1e6 * danish_fire$loss)$k, fit_hill(danish_fire)$k)
})

test_that("bad k and bad tops are refused", {
  expect_tailrisk_error(fit_hill(danish_fire, 2167), "argument")
  expect_tailrisk_error(fit_hill(-50:50, 50), "not_positive", "largest valid `k` is 49")
  expect_tailrisk_error(fit_hill(-(1:50), 5), "not_positive")
  expect_tailrisk_error(fit_hill(1:30), "too_few")
  expect_tailrisk_error(fit_hill(c(1:50, rep(60, 40)), 30), "all_equal")
  expect_tailrisk_warning(fit_hill(round(danish_fire$loss), 200), "ties")
})
