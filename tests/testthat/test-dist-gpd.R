test_that("special shapes give the exponential and the uniform law", {
  x <- c(-1, 0, 0.3, 2, 50)
  expect_close(dgpd(x, scale = 2), dexp(x, 0.5))
  expect_close(pgpd(x, scale = 2), pexp(x, 0.5))
  expect_close(dgpd(x, scale = 2, shape = -1), dunif(x, 0, 2))
  expect_close(pgpd(x, scale = 2, shape = -1), punif(x, 0, 2))
  expect_close(qgpd(0:4 / 4, 1, 2, -1), qunif(0:4 / 4, 1, 3))
})

test_that("the density integrates to the distribution function, which the quantile inverts", {
  for (shape in c(-0.7, -1e-9, 0.3, 2)) {
    area <- integrate(dgpd, 1, 2.2, location = 1, scale = 2, shape = shape, rel.tol = 1e-12)
    expect_close(pgpd(2.2, 1, 2, shape), area$value)
    expect_close(qgpd(area$value, 1, 2, shape), 2.2)
  }
})

test_that("digits survive near shape 0 and far in both tails", {
  expect_close(pgpd(30, shape = 1e-12, lower.tail = FALSE, log.p = TRUE), -30 + 450e-12, 1e-15)
  expect_close(qgpd(-30, shape = -1e-12, lower.tail = FALSE, log.p = TRUE), 30 - 450e-12, 1e-15)
  expect_close(pgpd(1e-200, shape = 0.5), 1e-200, 1e-12)
  expect_close(pgpd(2e100, shape = 0.5, lower.tail = FALSE), 1e-200, 1e-12)
  expect_close(pgpd(2e100, shape = 0.5, log.p = TRUE), -1e-200, 1e-12)
  expect_close(pgpd(1e308, shape = 10, lower.tail = FALSE), 10^-30.9, 1e-12)
  expect_equal(qgpd(-1e5, lower.tail = FALSE, log.p = TRUE), 1e5)
})

test_that("the ends of the support are exact", {
  expect_identical(pgpd(c(-Inf, Inf), shape = 0.5), c(0, 1))
  expect_identical(dgpd(c(-Inf, Inf, 3), shape = c(0, 0, -0.5)), c(0, 0, 0))
  expect_identical(qgpd(c(0, 1, 1, 1), shape = c(1, 1, 0, -0.5)), c(0, Inf, Inf, 2))
})

test_that("arguments behave as base R's do", {
  expect_equal(pgpd(1:6, scale = 1:2), pexp(1:6, 1 / 1:2))
  expect_identical(dgpd(numeric()), numeric())
  expect_identical(dgpd(1, scale = numeric()), numeric())
  expect_identical(pgpd(c(NA, NaN, 0)), c(NA, NaN, 0))
  expect_identical(qgpd(0.5, shape = NA), NA_real_)
  named <- matrix(1:4, 2, dimnames = list(c("a", "b"), NULL))
  expect_equal(dgpd(named), dexp(named))
  expect_tailrisk_warning(expect_identical(dgpd(1, scale = -1), NaN), "nan")
  expect_tailrisk_warning(expect_identical(qgpd(c(-0.1, 1.1)), c(NaN, NaN)), "nan")
  expect_tailrisk_error(dgpd("1"), "type")
  expect_tailrisk_error(rgpd(-1), "argument")
})

test_that("draws follow the law and the seed", {
  set.seed(1)
  x <- rgpd(5000, 1, 2, 0.3)
  expect_gt(ks.test(x, pgpd, 1, 2, 0.3)$p.value, 0.01)
  set.seed(1)
  expect_identical(rgpd(5000, 1, 2, 0.3), x)
  expect_length(rgpd(c(9, 9, 9), scale = 1:5), 3)
  expect_identical(rgpd(0), numeric())
})
