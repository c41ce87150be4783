test_that("a layer's loss is the integral of the tail over it", {
  fits <- c(
    lapply(c(-0.2, 0, 0.5, 1, 1.7), gpd_model, scale = 2, threshold = 1, rate = 0.1),
    lapply(c(-0.2, 0, 0.5, 1, 1.7), gev_model, location = 5, scale = 2),
    list(fit_normal(danish_fire), fit_lognormal(danish_fire), fit_student(danish_fire)),
    list(fit_hill(att_weekly(), 40), fit_hill(att_weekly(), 40:50))
  )
  for (fit in fits) {
    survival <- function(x) tail_probability(fit, x, interval = "none")$estimate
    area <- integrate(survival, 6, 36, rel.tol = 1e-11)$value
    expect_close(layer_loss(fit, 6, 30, interval = "none")$estimate, area, 1e-8)
  }
})

test_that("an unlimited layer is the probability times the mean excess", {
  fit <- danish_fit()
  expect_close(layer_loss(fit, 20)$estimate, tail_probability(fit, 20)$estimate * 23.74749, 1e-6)
  expect_identical(layer_loss(fit_gpd(danish_fire, 20), 50)$upper, Inf)
  expect_tailrisk_warning(layer_loss(gpd_model(1.2, 1), 5), "infinite_mean")
  expect_identical(layer_loss(gpd_model(-0.5, 1), 3, 1)$estimate, 0)
})

test_that("a layer's limits lie where an independent profile meets the cut-off", {
  fit <- danish_fit()
  for (limit in layer_loss(fit, 50, 150, rate = "fixed")[c("lower", "upper")]) {
    scale_for <- function(shape) {
      paid <- function(scale) {
        fit$rate * scale / (shape - 1) * diff((1 + shape * c(40, 190) / scale)^(1 - 1 / shape))
      }
      uniroot(function(scale) paid(scale) - limit, c(0.01, 100), tol = 1e-13)$root
    }
    expect_close(reference_deviance(fit, scale_for, seq(0.1, 0.95, 0.05)), cutoff, 1e-6)
  }
})

test_that("layers are recycled and checked", {
  expect_equal(layer_loss(danish_fit(), 20, c(10, Inf))$attachment, c(20, 20))
  expect_tailrisk_error(layer_loss(danish_fit(), c(20, 30), 1:3), "length")
  expect_tailrisk_error(layer_loss(danish_fit(), 20, -1), "argument")
  expect_tailrisk_error(layer_loss(danish_fit(), 2, 1), "under_threshold")
})
