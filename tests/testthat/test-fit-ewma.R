test_that("the variance is the exponentially weighted mean of squared losses", {
  x <- recent_losses(300)$loss
  fit <- fit_ewma(x, lambda = 0.9)
  variance <- c(mean(x^2), stats::filter(0.1 * x^2, 0.9, "recursive", init = mean(x^2)))
  expect_close(c(sigma(fit), fit$next_sigma), sqrt(variance))
  expect_close(predict(fit, 5)$sigma, rep(fit$next_sigma, 5))
  expect_close(value_at_risk(fit, 0.99)$estimate, qnorm(0.99) * fit$next_sigma)
  expect_close(logLik(fit), sum(dnorm(x, 0, sigma(fit), log = TRUE)))
})

test_that("a long run of zeros leaves finite residuals", {
  fit <- quietly(fit_ewma(c(sin(1:20), numeric(5000), 1), lambda = 0.5))
  expect_true(all(is.finite(residuals(fit))))
})

test_that("lambda lies between 0 and 1", {
  expect_tailrisk_error(fit_ewma(recent_losses(), 1), "argument", "lambda")
})
