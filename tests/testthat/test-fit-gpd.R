test_that("the Danish fits match the reference", {
  fit <- danish_fit()
  expect_equal(nobs(fit), 109)
  expect_digits(coef(fit), c("0.4969858", "6.975468"))
  expect_digits(sqrt(diag(vcov(fit))), c("0.136284", "1.113491"))
  expect_digits(logLik(fit), "-374.89299")
  expect_digits(coef(danish_fit(method = "pwm")), c("0.5174000", "6.795865"))
  expect_digits(coef(fit_gpd(danish_fire, 20)), c("0.684152", "9.635133"))
})

test_that("the AT&T fit matches the reference", {
  fit <- fit_gpd(att_weekly(), 2.75)
  expect_equal(nobs(fit), 102)
  expect_digits(coef(fit), c("0.2234333", "2.117409"))
  expect_digits(sqrt(diag(vcov(fit))), c("0.127843", "0.339171"))
})

test_that("the S&P 500 fit in fractions matches the reference", {
  losses <- sp500_losses(last = "2011-09-01")
  threshold <- quantile(losses$loss[losses$loss > 0], 0.99, type = 5)
  expect_digits(threshold, "0.03284265")
  fit <- fit_gpd(losses, threshold)
  expect_equal(fit$rate, 72 / 15517)
  expect_digits(c(coef(fit), summary(fit)$tail_index), c("0.217237", "0.0145441", "4.60"))
})

test_that("fit and intervals do not depend on the unit or the offset", {
  base <- danish_fit()
  risk <- risk_measures(base)[3:5]
  for (unit in c(1e-8, 1e-3, 1e6, 1e12)) {
    for (offset in c(0, -50, 1e4) * unit) {
      fit <- fit_gpd(offset + unit * danish_fire$loss, offset + unit * 10)
      expect_close(coef(fit) / c(1, unit), coef(base))
      expect_close(sqrt(diag(vcov(fit))) / c(1, unit), sqrt(diag(vcov(base))))
      expect_close((risk_measures(fit)[3:5] - offset) / unit, risk, 1e-7)
    }
  }
})

test_that("the fit is the global maximum over shapes from -1", {
  set.seed(2)
  for (shape in c(-0.9, -0.4, 0, 0.5, 2)) {
    for (n in c(6, 15, 60)) {
      y <- rgpd(n, shape = shape)
      expect_gt(quietly(fit_gpd(y, 0))$loglik, reference_gpd_maximum(y) - 1e-8)
    }
  }
})

test_that("of two maxima, the higher is found on either side", {
  for (tiny in c(1e-3, 1e-7)) {
    y <- c(tiny * 1:3, qexp(ppoints(7)))
    fit <- quietly(fit_gpd(y, 0))
    expect_gt(fit$loglik, reference_gpd_maximum(y) - 1e-8)
    expect_close(fit$loglik, reference_gpd_loglik(y, coef(fit)[[1]], coef(fit)[[2]]))
  }
})

test_that("a sample whose maximum is at shape 0 is fitted exactly", {
  # The score at shape 0 vanishes when the second moment is twice the squared mean.
  y <- qexp(ppoints(50))
  gap <- function(top) mean(c(y, top)^2) - 2 * mean(c(y, top))^2
  y <- c(y, uniroot(gap, c(2, 10), tol = 1e-15)$root)
  fit <- fit_gpd(y, 0)
  expect_lt(abs(coef(fit)[["shape"]]), 1e-12)
  expect_close(coef(fit)[["scale"]], mean(y))
  z <- y / mean(y)
  information <- c(2 / 3 * sum(z^3) - sum(z^2), 51 / mean(y), 51 / mean(y), 51 / mean(y)^2)
  expect_close(solve(vcov(fit)), information)
})

test_that("the covariance inverts the numerical Hessian", {
  skip_if_not_installed("numDeriv")
  set.seed(3)
  for (shape in c(-0.2, 0.02, 1.5)) {
    y <- rgpd(400, scale = 3, shape = shape)
    fit <- fit_gpd(y, 0)
    hessian <- numDeriv::hessian(
      function(p) reference_gpd_loglik(y, p[1] - 1, p[2]), coef(fit) + 1:0,
      method.args = list(d = 0.005)
    )
    expect_close(vcov(fit), solve(-hessian), 1e-6)
  }
})

test_that("the standard errors of PWM match its spread in simulation", {
  set.seed(4)
  estimates <- replicate(1500, coef(quietly(fit_gpd(rgpd(1000, shape = 0.1), 0, method = "pwm"))))
  expected <- vcov(fit_gpd(qgpd(ppoints(1000), shape = 0.1), 0, method = "pwm"))
  expect_close(cov(t(estimates)), expected, 0.1)
})

test_that("k and prob pick the documented threshold", {
  x <- danish_fire$loss
  expect_identical(fit_gpd(x, k = 100)$threshold, sort(x, decreasing = TRUE)[101])
  expect_equal(fit_gpd(x)$threshold, unname(quantile(x, 0.9)))
  expect_equal(fit_gpd(x, prob = 0.953)$threshold, unname(quantile(x, 0.953)))
  expect_equal(nobs(fit_gpd(round(x), k = 100)), sum(round(x) > sort(round(x), TRUE)[101]))
})

test_that("irregular fits warn and say so in the print", {
  expect_tailrisk_warning(fit <- fit_gpd(1:100, 50), "boundary")
  expect_equal(coef(fit), c(shape = -1, scale = 50))
  expect_equal(as.numeric(logLik(fit)), -50 * log(50))
  expect_match(printed(fit), "on the boundary")
  expect_tailrisk_warning(fit <- fit_gpd(qgpd(ppoints(200), shape = -0.7), 0), "irregular")
  expect_true(all(is.na(vcov(fit))))
  expect_match(printed(fit), "under -1/2")
  expect_tailrisk_warning(fit <- fit_gpd(danish_fire, 30), "few")
  expect_match(printed(fit), "only 15 exceedances")
  expect_tailrisk_warning(fit_gpd(c(1 + 1:50 / 100, 3), 0, method = "pwm"), "infeasible")
})

test_that("bad thresholds name their cause", {
  expect_tailrisk_error(fit_gpd(danish_fire, 150), "too_few", "Only 2 of 2,167.*5.54")
  expect_tailrisk_error(fit_gpd(c(1:50, rep(99, 9)), 60), "all_equal")
  expect_tailrisk_error(fit_gpd(rep(1, 50)), "too_few", "equal")
  expect_tailrisk_error(fit_gpd(danish_fire, 10, k = 9), "threshold", "`threshold` and `k`")
  expect_tailrisk_error(fit_gpd(danish_fire, k = 9, prob = 0.9), "threshold")
  expect_tailrisk_error(fit_gpd(danish_fire, k = 2167), "argument", "2,166")
  expect_tailrisk_error(fit_gpd(danish_fire, NA), "argument")
  expect_tailrisk_error(fit_gpd(c(1:9, 1e300), 0), "range")
  expect_tailrisk_error(gpd_model(0.5, 1, 0, rate = 2), "argument")
})

test_that("a fit moved to a higher threshold gives the same answers", {
  fit <- danish_fit()
  moved <- raise_threshold(raise_threshold(fit, 15), 20)
  expect_close(coef(moved), coef(fit) + c(0, 10 * coef(fit)[["shape"]]))
  expect_close(moved$rate, tail_probability(fit, 20)$estimate)
  jacobian <- rbind(c(1, 0), c(10, 1))
  expect_close(vcov(moved), jacobian %*% vcov(fit) %*% t(jacobian))
  expect_equal(risk_measures(moved), risk_measures(fit))
  expect_length(residuals(moved), 36)
  expect_tailrisk_error(value_at_risk(moved, 0.98), "level")
  expect_tailrisk_error(raise_threshold(fit, 5), "under_threshold")
  expect_tailrisk_error(raise_threshold(gpd_model(-0.5, 1), 3), "argument", "under 2")
  expect_equal(coef(raise_threshold(gpd_model(-0.5, 1), 1)), c(shape = -0.5, scale = 0.5))
})

test_that("the plain call gives the same fit as one with options, and `method` may be missing", {
  x <- danish_fire$loss
  expect_identical(fit_gpd(x, 10), fit_gpd(x, 10, na.rm = TRUE))
  expect_identical(fit_gpd(x, c(u = 10)), fit_gpd(x, 10L))
  expect_identical(coef(fit_gpd(x, 10, data = list(t = x))), coef(fit_gpd(x, 10)))
  handing_on <- function(x, method) fit_gpd(x, 10, method = method)
  expect_identical(handing_on(x), fit_gpd(x, 10))
})
