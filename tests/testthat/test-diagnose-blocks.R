test_that("each row is the fit to complete blocks of its size", {
  losses <- before_crash()
  path <- block_stability(losses, c(60, 250, 3000))
  fit <- fit_gev(block_maxima(losses, 250, incomplete = "drop"))
  expect_close(path[2, 2:5], c(nobs(fit), coef(fit)[["shape"]], confint(fit, "shape")))
  expect_equal(path$status, c("regular", "regular", "too_few"))
  expect_draws(block_stability(losses))
})
