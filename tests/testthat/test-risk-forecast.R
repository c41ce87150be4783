losses <- recent_losses()
fit <- fit_conditional(losses)

test_that("a Student filter has the closed-form VaR and the delta-method interval", {
  skip_if_not_installed("numDeriv")
  filter <- fit_garch(losses, innovations = "t")
  quantile <- function(coefficients, level = 0.99) {
    plain <- plain_garch(coefficients, losses$loss)
    df <- coefficients[["df"]]
    plain$mean[1001] + plain$sigma[1001] * sqrt(1 - 2 / df) * qt(level, df)
  }
  risk <- risk_measures(filter, 0.99)
  shortfall <- integrate(function(level) quantile(coef(filter), level), 0.99, 1, rel.tol = 1e-9)
  expect_close(risk$estimate, c(quantile(coef(filter)), shortfall$value / 0.01), 1e-8)
  slope <- numDeriv::grad(quantile, coef(filter))
  error <- sqrt(drop(slope %*% vcov(filter) %*% slope))
  expect_close(risk$upper[1] - risk$estimate[1], qnorm(0.975) * error, 1e-6)
  expect_close(tail_probability(filter, risk$estimate[1])$estimate, 0.01, 1e-8)
})

test_that("the bootstrap agrees with the sandwich, and says what it refits", {
  set.seed(1)
  width <- function(...) diff(unlist(value_at_risk(fit$filter, 0.99, ...)[c("lower", "upper")]))
  expect_close(width(interval = "bootstrap", reps = 500), width(), 0.2)
  expect_match(printed(value_at_risk(fit)), "hold the filter fixed")
  expect_match(
    printed(value_at_risk(fit, interval = "bootstrap", reps = 50)), "the filter and the tail"
  )
  smoothed <- fit_conditional(fit_ewma(losses))
  expect_match(printed(value_at_risk(smoothed, interval = "bootstrap", reps = 50)), "ing the tail")
})

test_that("random answers follow the seed on any number of threads", {
  run <- function(threads) {
    set.seed(3)
    with_threads(threads, list(
      risk_measures(fit, interval = "bootstrap", reps = 50),
      risk_measures(fit, 0.99, horizon = 5, paths = 1e4, reps = 20)
    ))
  }
  expect_identical(run(1), run(2))
})

test_that("a horizon matches the normal closed form within the stated Monte Carlo error", {
  model <- garch_model(omega = 4, alpha = 0, mu = 0.1)
  set.seed(1)
  runs <- replicate(100, risk_measures(model, 0.99, 4, paths = 1e4), simplify = FALSE)
  estimates <- vapply(runs, `[[`, c(0, 0), "estimate")
  errors <- rowMeans(vapply(runs, attr, c(0, 0), "mc_error"))
  truth <- 0.4 + 4 * c(qnorm(0.99), dnorm(qnorm(0.99)) / 0.01)
  expect_lt(max(abs(rowMeans(estimates) - truth) / (errors / 10)), 3.5)
  expect_close(apply(estimates, 1, sd), errors, 0.2)
})

test_that("conditional paths have the fitted tail on the side of losses, and one for gains", {
  draws <- simulate(fit, nsim = 1e5, n = 1, seed = 1)
  z <- (unlist(draws, use.names = FALSE) - fit$filter$next_mean) / fit$filter$next_sigma
  expect_close(quantile(z, 0.99), value_at_risk(fit$tail, 0.99)$estimate, 0.015)
  gains <- fit_gpd(-residuals(fit), k = 100)
  expect_close(quantile(-z, 0.99), value_at_risk(gains, 0.99)$estimate, 0.015)
  expect_gt(length(unique(z[z < -gains$threshold])), 5000)
  expect_lte(length(unique(signif(z[abs(z) < 1], 9))), 1000)
})

test_that("a horizon has an interval and reports its Monte Carlo error", {
  set.seed(1)
  risk <- risk_measures(fit, 0.99, horizon = 10, paths = 2e4, reps = 50)
  expect_true(all(risk$lower < risk$estimate & risk$estimate < risk$upper))
  expect_match(printed(risk), "Monte Carlo standard error")
  expect_close(
    value_at_risk(fit, 0.99, horizon = 4, scaling = "sqrt")$estimate,
    2 * value_at_risk(fit, 0.99)$estimate
  )
})

test_that("impossible simulations are refused at once", {
  expect_tailrisk_error(value_at_risk(fit, 0.999999, horizon = 2), "level", "paths")
  expect_tailrisk_error(value_at_risk(fit, horizon = 1e4, paths = 1e7), "argument", "limit")
  expect_tailrisk_error(value_at_risk(fit, horizon = 2, interval = "profile"), "interval")
})
