losses <- recent_losses()
garch <- fit_garch(losses)

test_that("predictions approach the long run at the closed-form rate", {
  b <- as.list(coef(garch))
  ahead <- predict(garch, n.ahead = 20)
  level <- b$omega / (1 - b$alpha1 - b$beta1)
  expect_close(ahead$sigma^2, level + (b$alpha1 + b$beta1)^(0:19) * (garch$next_sigma^2 - level))
  centre <- b$mu / (1 - b$ar1)
  expect_close(ahead$mean, centre + b$ar1^(1:20) * (losses$loss[1000] - centre))
})

test_that("simulated paths go on from the last day", {
  paths <- as.matrix(simulate(garch, nsim = 20000, seed = 1, n = 3))
  expect_close(apply(paths, 1, sd), predict(garch, 3)$sigma, 0.02)
  expect_identical(simulate(garch, seed = 2), simulate(garch, seed = 2))
})

test_that("every kind of filter answers the shared methods, also after saving", {
  file <- withr::local_tempfile()
  for (fit in list(garch, fit_ewma(losses), fit_conditional(garch))) {
    saveRDS(fit, file)
    fit <- readRDS(file)
    rows <- augment(fit)
    expect_equal(rows$date, losses$date)
    expect_equal(rows$.fitted + rows$.sigma * rows$.resid, losses$loss)
    expect_equal(tidy(fit)$term, names(coef(fit)))
    expect_equal(rownames(confint(fit)), rownames(vcov(fit)))
    expect_named(glance(fit), names(glance(danish_fit())))
    expect_match(printed(fit), "Next day")
    expect_match(printed(summary(fit)), "on absolute residuals")
    expect_tailrisk_error(return_level(fit, 10), "no_period")
    expect_tailrisk_error(predict(fit, horizon = 2), "argument", "horizon")
  }
  expect_tailrisk_error(profile(garch), "interval")
})
