test_that("the curve is the independent profile", {
  fit <- danish_fit()
  curve <- profile(fit, "scale")
  expect_false(is.unsorted(curve$value))
  rows <- c(1, 20, 80, nrow(curve))
  expected <- sapply(curve$value[rows], function(scale) reference_deviance(fit, function(xi) scale))
  expect_close(curve$deviance[rows], expected, 1e-5)
  expect_close(curve$value[curve$deviance == 0], coef(fit)[["scale"]])
})

test_that("the curve of each question meets the cut-off at its limits", {
  fit <- danish_fit()
  limits <- function(...) attr(profile(fit, ...), "limits")
  expect_close(limits("ES", 0.999), expected_shortfall(fit, 0.999)[3:4])
  expect_close(limits("return_level", period = 20), return_level(fit, 20)[3:4])
  expect_close(limits("return_period", loss = 200), return_period(fit, 200)[3:4])
  expect_close(limits("tail_probability", loss = 200), tail_probability(fit, 200)[3:4])
  expect_close(limits("mean_excess", loss = 20), mean_excess(fit, 20)[4:5])
  expect_close(limits("layer_loss", attachment = 20, limit = 9), layer_loss(fit, 20, 9)[4:5])
})

test_that("a curve with an unbounded side draws, and says so", {
  drawn <- expect_draws(profile(fit_gpd(danish_fire, 20), "ES"))
  expect_match(drawn$labels$subtitle, "to Inf")
  expect_tailrisk_error(profile(danish_fit(method = "pwm")), "interval")
  expect_tailrisk_error(profile(danish_fit(), "return_level"), "argument", "`period`")
})
