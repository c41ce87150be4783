test_that("the functions match their closed forms", {
  x <- c(-1, 0.5, 3)
  expect_close(pgev(x), exp(-exp(-x)))
  expect_close(dgev(x), exp(-x - exp(-x)))
  expect_close(pgev(x, 1, 2, 0.4), exp(-(1 + 0.2 * (x - 1))^-2.5))
  expect_close(pgev(x, 2, 2, -1), pexp(4 - x, 0.5, lower.tail = FALSE))
  for (shape in c(-0.5, 1e-10, 0.7)) {
    area <- integrate(dgev, -1, 1.5, shape = shape, rel.tol = 1e-12)$value
    expect_close(diff(pgev(c(-1, 1.5), shape = shape)), area)
    expect_close(qgev(pgev(c(-1, 1.5), shape = shape), shape = shape), c(-1, 1.5))
  }
})

test_that("digits survive near shape 0 and far in both tails", {
  expect_close(pgev(500, lower.tail = FALSE), exp(-500), 1e-12)
  expect_equal(pgev(1e4, lower.tail = FALSE, log.p = TRUE), -1e4)
  expect_equal(qgev(-1e4, lower.tail = FALSE, log.p = TRUE), 1e4)
  expect_close(pgev(-20, log.p = TRUE), -exp(20), 1e-14)
  expect_close(qgev(-exp(20), log.p = TRUE), -20, 1e-14)
  expect_close(pgev(-4, lower.tail = FALSE, log.p = TRUE), -exp(-exp(4)), 1e-12)
  depth <- -log(1e-13)
  expect_close(qgev(1e-13, shape = 1e-12, lower.tail = FALSE), depth * (1 + depth * 5e-13), 1e-14)
})

test_that("the ends of the support are exact", {
  expect_identical(qgev(c(0, 1), shape = 0.5), c(-2, Inf))
  expect_identical(qgev(c(0, 1), shape = -0.5), c(-Inf, 2))
  expect_identical(pgev(c(-Inf, -3, Inf), shape = 0.5), c(0, 0, 1))
  expect_identical(pgev(c(-Inf, 3), shape = -0.5, lower.tail = FALSE), c(1, 0))
  expect_identical(dgev(c(-3, -2, 3, -Inf, -1e3), shape = c(0.5, 0.5, -0.5, 0, 0)), rep(0, 5))
})

test_that("the maximum of draws follows the law again", {
  set.seed(1)
  maxima <- apply(matrix(rgev(16000, shape = 0.5), 4), 2, max)
  expect_gt(ks.test(maxima, pgev, 2, 2, 0.5)$p.value, 0.01)
})
