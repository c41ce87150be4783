test_that("Danish VaR and ES and their profile limits match the reference", {
  estimated <- risk_measures(danish_fit())
  expect_equal(estimated$measure, c("VaR", "ES", "VaR", "ES"))
  expect_digits(estimated$estimate, c("27.28999", "58.24010", "94.33935", "191.5353"))
  expect_digits(estimated$lower, c("22.62906", "40.62499", "62.68228", "96.21334"))
  expect_digits(estimated$upper, c("34.26546", "155.7863", "191.2426", "1005.256"))
  fixed <- risk_measures(danish_fit(), rate = "fixed")
  expect_digits(fixed$lower, c("23.27731", "41.08313", "63.16924", "96.60913"))
  expect_digits(fixed$upper, c("33.21035", "154.9819", "189.0977", "1001.512"))
  expect_equal(expected_shortfall(danish_fit())$upper, estimated$upper[c(2, 4)])
})

test_that("known parameters give the published answers, without limits", {
  hull <- risk_measures(gpd_model(0.436, 32.532, 160, 22 / 500), 0.99)
  expect_digits(hull$estimate, c("227.7393", "337.7860"))
  expect_identical(c(hull$lower, hull$upper), rep(NA_real_, 4))
  other <- risk_measures(gpd_model(0.25, 0.8, 2.5, 80 / 2500))
  expect_digits(other$estimate[1:3], c("3.579938", "5.006584", "6.910926"))
})

test_that("ES is the mean of VaR beyond the level, for every model", {
  fits <- list(
    gpd_model(-0.3, 2, 1, 0.1), gpd_model(0, 2, 1, 0.1), fit_hill(att_weekly(), 30),
    fit_hill(att_weekly(), 20:40), fit_normal(danish_fire), fit_student(att_weekly()),
    fit_lognormal(danish_fire), gev_model(0.3, block_size = 20), gev_model(0, block_size = 1),
    gev_model(-0.4, block_size = 5)
  )
  for (fit in fits) {
    weighted <- function(t) {
      value_at_risk(fit, 1 - 0.02 * exp(-t), interval = "none")$estimate * exp(-t)
    }
    mean_beyond <- integrate(weighted, 0, 28, rel.tol = 1e-7)$value
    expect_close(expected_shortfall(fit, 0.98, interval = "none")$estimate, mean_beyond, 1e-6)
  }
})

test_that("ES is infinite from shape 1, and its upper limit once the shape's reaches 1", {
  expect_tailrisk_warning(risk <- risk_measures(gpd_model(1, 1), 0.99), "infinite_mean", "shape")
  expect_equal(risk$estimate, c(99, Inf))
  fit <- fit_gpd(danish_fire, 20)
  expect_gt(confint(fit)["shape", 2], 1)
  expect_identical(expected_shortfall(fit, 0.999)$upper, Inf)
})

test_that("an infinite ES has a finite lower limit if the data allow a finite mean", {
  fit <- fit_gpd(qgpd(ppoints(60), shape = 1.15), 0)
  lower <- quietly(expected_shortfall(fit, 0.99))$lower
  scale_for <- function(shape) lower * (1 - shape) / ((100^shape - 1) / shape + 1)
  expect_close(reference_deviance(fit, scale_for, seq(0.1, 0.99, 0.01)), cutoff, 1e-6)
  hopeless <- fit_gpd(qgpd(ppoints(300), shape = 2), 0)
  expect_identical(quietly(expected_shortfall(hopeless, 0.99))$lower, Inf)
})

test_that("horizons scale by the square root or by the shape", {
  fit <- fit_gpd(sp500_losses(), prob = 0.95)
  one <- risk_measures(fit, 0.99)
  expect_close(risk_measures(fit, 0.99, 10)[3:5], one[3:5] * sqrt(10))
  by_tail <- risk_measures(fit, 0.99, 10, scaling = "tail")
  factor <- 10^coef(fit)[["shape"]]
  expect_close(by_tail$estimate, one$estimate * factor)
  expect_true(all(by_tail$upper > one$upper * factor))
  expect_tailrisk_error(risk_measures(fit_normal(1:9), 0.99, 10, scaling = "tail"), "scaling")
  expect_tailrisk_error(risk_measures(fit, horizon = 0.5), "argument")
})

test_that("a wrong level says what is probably meant", {
  fit <- danish_fit()
  expect_tailrisk_error(risk_measures(fit, 99), "level", "level = 0.99`")
  expect_tailrisk_error(risk_measures(fit, 0.01), "level", "level = 0.99`")
  expect_tailrisk_error(risk_measures(fit, 1), "level")
  expect_tailrisk_error(risk_measures(fit, conf = 95), "level", "conf = 0.95")
  expect_tailrisk_error(risk_measures(fit, 0.9), "level", "lowest valid level is 0.94971")
  expect_equal(value_at_risk(fit, 1 - 109 / 2167)$estimate, 10)
  expect_tailrisk_error(risk_measures(fit, levl = 0.99), "argument", "`levl`")
  expect_tailrisk_error(risk_measures(danish_fire), "argument", "fitted model")
})
