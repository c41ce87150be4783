test_that("a known model has the closed-form moments", {
  model <- garch_model(omega = 0.2, alpha = 0.05, gamma = 0.1, beta = 0.7, mu = 1, ar = 0.5)
  expect_close(predict(model, 3)[c("mean", "sigma")], rep(c(2, 1), each = 3))
  x <- simulate(model, n = 2e5, seed = 1)[[1]]
  expect_close(c(mean(x), var(x), cor(x[-1], x[-2e5])), c(2, 1 / 0.75, 0.5), 0.015)
  risk <- risk_measures(model, 0.99)
  expect_close(risk$estimate, 2 + c(qnorm(0.99), dnorm(qnorm(0.99)) / 0.01))
  expect_true(all(is.na(risk$lower)))
})

test_that("coefficients can be given as coef() names them", {
  fit <- fit_garch(recent_losses(), order = c(2, 1), innovations = "t")
  expect_identical(coef(do.call(garch_model, as.list(coef(fit)))), coef(fit))
})

test_that("impossible models and questions about data are refused", {
  expect_tailrisk_error(garch_model(), "argument", "omega")
  expect_tailrisk_error(garch_model(1, -0.1), "argument", "alpha")
  expect_tailrisk_error(garch_model(1, 0.1, gamma = -0.2), "argument", "alpha \\+ gamma")
  expect_tailrisk_error(garch_model(1, 0.2, 0.8), "argument", "sigma")
  expect_tailrisk_error(garch_model(1, 0.1, ar = 1), "argument", "stationary")
  expect_tailrisk_error(garch_model(1, 0.1, df = 2), "argument", "df")
  expect_tailrisk_error(garch_model(1, 0.1, beta2 = 0.5), "argument", "beta2")
  expect_tailrisk_error(residuals(garch_model(1, 0.1)), "no_data")
  expect_tailrisk_error(fit_conditional(garch_model(1, 0.1)), "no_data")
  expect_tailrisk_error(simulate(garch_model(1, 5, 5, sigma = 1)), "range")
})
