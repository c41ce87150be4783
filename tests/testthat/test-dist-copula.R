typical <- c(gumbel = 1.7, galambos = 0.9, husler_reiss = 1.3)

test_that("the distribution functions are the textbook's", {
  u <- as.matrix(expand.grid(c(0.01, 0.4, 0.9, 0.9999), c(0.2, 0.95)))
  for (family in names(typical)) {
    theta <- typical[[family]]
    expect_close(pcopula(u, theta, family), reference_copula(u[, 1], u[, 2], theta, family))
    t <- c(0.1, 0.5, 0.7)
    exponent <- -log(reference_copula(exp(t - 1), exp(-t), theta, family))
    expect_close(pickands(t, theta, family), exponent)
  }
  expect_close(pcopula(c(0.3, 0.6, 0.9), 2), exp(-sqrt(sum(log(c(0.3, 0.6, 0.9))^2))))
  expect_close(copula_chi(2), 2 - sqrt(2))
  expect_close(copula_chi(0.5, "galambos"), 1 / 4)
  expect_close(copula_chi(0.1, "husler_reiss"), 2 * pnorm(-10))
})

test_that("a density is the mixed derivative of its distribution function", {
  mixed <- function(u, ...) {
    signs <- as.matrix(expand.grid(rep(list(c(-1, 1)), length(u))))
    at_step <- function(h) {
      sum(apply(signs, 1, prod) * pcopula(sweep(h * signs, 2, u, "+"), ...)) / (2 * h)^length(u)
    }
    (4 * at_step(0.004) - at_step(0.008)) / 3
  }
  for (family in names(typical)) {
    for (u in list(c(0.3, 0.8), c(0.7, 0.6))) {
      theta <- typical[[family]]
      expect_close(dcopula(u, theta, family), mixed(u, theta, family), 1e-5)
    }
  }
  expect_close(dcopula(c(0.3, 0.5, 0.6), 2.5), mixed(c(0.3, 0.5, 0.6), 2.5), 1e-5)
  expect_close(dcopula(c(0.3, 0.5, 0.6, 0.4), 1.5), mixed(c(0.3, 0.5, 0.6, 0.4), 1.5), 1e-5)
})

test_that("Gumbel's density integrates to that of one dimension fewer", {
  u <- seq(0.55, 0.75, length.out = 29)
  last <- function(v) dcopula(cbind(matrix(u, length(v), 29, byrow = TRUE), v), 1.8)
  expect_close(integrate(last, 0, 1, rel.tol = 1e-10)$value, dcopula(u, 1.8), 1e-8)
})

test_that("the ends of each family are independence and perfect dependence", {
  u <- c(0.3, 0.8)
  for (family in names(typical)) {
    least <- if (family == "gumbel") 1 else 0
    expect_close(c(pcopula(u, least, family), dcopula(u, least, family)), c(0.24, 1))
    expect_close(dcopula(u, least + 0.002, family), 1, 0.01)
    expect_identical(copula_chi(least, family), 0)
    expect_close(pcopula(u, 1e8, family), 0.3)
    expect_true(is.finite(dcopula(u, 1e4, family, log = TRUE)))
    border <- rbind(c(0, 0.5), c(1, 0.5), c(1, 1), c(NA, 0.5))
    expect_identical(pcopula(border, 2, family), c(0, 0.5, 1, NA))
    expect_identical(dcopula(border, 2, family), c(0, 0, 0, NA))
    expect_identical(pickands(c(0, 1, NA), 2, family), c(1, 1, NA))
  }
  expect_close(pcopula(c(0.3, 1, 0.8), 2), pcopula(u, 2))
})

test_that("draws follow the distribution function", {
  set.seed(1)
  n <- 40000
  worst <- function(theta, family, dim = 2) {
    drawn <- t(rcopula(n, theta, family, dim))
    points <- as.matrix(expand.grid(rep(list(c(0.2, 0.6, 0.95, 1)), dim)))
    p <- pcopula(points, theta, family)
    share <- apply(points, 1, function(u) mean(colSums(drawn <= u) == dim))
    max(abs(share - p) / sqrt(p * (1 - p) / n), na.rm = TRUE)
  }
  for (family in names(typical)) {
    for (theta in c(1, typical[[family]], 30)) expect_lt(worst(theta, family), 4)
  }
  expect_lt(worst(0.05, "galambos"), 4)
  expect_lt(worst(2, "gumbel", 3), 4)
  expect_identical(withr::with_seed(2, rcopula(3, 2)), withr::with_seed(2, rcopula(3, 2)))
  expect_identical(dim(rcopula(0, 2, dim = 4)), c(0L, 4L))
})

test_that("bad arguments are refused", {
  expect_tailrisk_error(pcopula(c(0.5, 2), 2), "argument", "from 0 to 1")
  expect_tailrisk_error(pcopula(0.5, 2), "columns")
  expect_tailrisk_error(dcopula(c("a", "b"), 2), "type")
  expect_tailrisk_error(pcopula(c(0.5, 0.5), 0.5), "argument", "from 1 to")
  expect_tailrisk_error(rcopula(5, 2, "galambos", dim = 3), "family", "two series")
  expect_tailrisk_error(rcopula(1e9, 2), "argument")
  expect_tailrisk_error(copula_chi(NA), "argument")
})
