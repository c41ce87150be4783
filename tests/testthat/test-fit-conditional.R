losses <- recent_losses()
fit <- fit_conditional(losses, k = 100)

test_that("answers are those of the residuals' tail, moved and stretched", {
  filter <- fit_garch(losses)
  tail <- fit_gpd(residuals(filter), k = 100)
  day <- predict(filter)
  expect_equal(coef(fit), c(coef(filter), coef(tail)))
  for (interval in c("profile", "wald")) {
    expect_close(
      risk_measures(fit, interval = interval)[3:5],
      day$mean + day$sigma * as.data.frame(risk_measures(tail, interval = interval))[3:5], 1e-6
    )
  }
  expect_close(
    tail_probability(fit, 2)[2:4], tail_probability(tail, (2 - day$mean) / day$sigma)[2:4], 1e-6
  )
  expect_equal(confint(fit), rbind(confint(filter), confint(tail)))
  expect_equal(profile(fit, "scale"), profile(tail, "scale"))
  expect_close(attr(profile(fit, "VaR"), "limits"), value_at_risk(fit, 0.99)[3:4], 1e-6)
})

test_that("it takes a filter, or the arguments of one", {
  expect_equal(fit_conditional(fit_garch(losses), k = 100), fit)
  expect_named(
    coef(fit_conditional(losses, arma = c(0, 0), intercept = FALSE)),
    c("omega", "alpha1", "beta1", "shape", "scale")
  )
  expect_named(coef(fit_conditional(fit_ewma(losses))), c("lambda", "shape", "scale"))
})

test_that("bad input gets a classed error", {
  expect_tailrisk_error(fit_conditional(losses, levrage = TRUE), "argument", "levrage")
  expect_tailrisk_error(fit_conditional(fit$filter, leverage = TRUE), "argument", "leverage")
  expect_tailrisk_error(fit_conditional(losses, k = 100, prob = 0.9), "threshold")
  expect_tailrisk_error(risk_measures(fit, 0.8), "level")
  expect_tailrisk_error(tail_probability(fit, 0), "under_threshold")
  expect_tailrisk_error(profile(fit, "omega"), "interval")
})

test_that("the log-likelihood is that of all losses, and so compares with the filter's", {
  fit <- fit_conditional(recent_losses())
  z <- residuals(fit)
  u <- fit$tail$threshold
  tail <- 0.1 * dgpd(z - u, shape = coef(fit)[["shape"]], scale = coef(fit)[["scale"]])
  expect_close(logLik(fit), sum(log(ifelse(z > u, tail, 0.9 * dnorm(z) / pnorm(u)) / sigma(fit))))
  expect_equal(expect_silent(AIC(fit, fit$filter))$df, c(8, 5))
})
