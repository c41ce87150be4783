methods <- c("intervals", "runs", "blocks", "kgaps")

test_that("the S&P 500 values match the reference", {
  losses <- sp500_losses(percent = TRUE)
  expect_digits(extremal_index(losses, 3)[c("k", "estimate")], c("107", "0.281790"))
  runs <- extremal_index(losses, 3, "runs", run = 10)
  expect_digits(runs$estimate, "0.514019")
  expect_equal(runs$cluster_size, 107 / 55)
  expect_digits(extremal_index(losses, 3, "kgaps", run = 5)$estimate, "0.6214")
})

test_that("ARCH(1) with alpha 0.5 has about 0.835, and independent data about 1", {
  set.seed(1)
  arch <- arch_series(1e6, 0.5)
  independent <- rnorm(1e6)
  for (method in methods) {
    found <- function(x) {
      extremal_index(x, quantile(x, 0.998), method, run = if (method == "kgaps") 10)$estimate
    }
    expect_lt(abs(found(arch) - 0.835), 0.05)
    expect_gt(found(independent), 0.95)
  }
})

test_that("the intervals cover the index of a moving maximum", {
  set.seed(2)
  covered <- replicate(200, {
    z <- runif(40001)
    x <- pmax(z[-1], z[-40001])
    indices <- do.call(rbind, lapply(methods, extremal_index, x = x, threshold = 0.998))
    indices$lower < 0.5 & indices$upper > 0.5
  })
  expect_true(all(rowMeans(covered) > 0.9))
})

test_that("the K-gaps limits meet the likelihood's cut-off", {
  losses <- sp500_losses(percent = TRUE)$loss
  gaps <- pmax(diff(which(losses > 3)) - 5, 0)
  ends <- abs(range(which(losses > 3)) - c(1, 16606)) - 5
  loglik <- function(theta) {
    rate <- theta * 107 / 16606
    sum(gaps == 0) * log(1 - theta) + sum(log(theta) + dexp(gaps[gaps > 0], rate, TRUE)) +
      sum(log(theta) + pexp(ends, rate, FALSE, TRUE))
  }
  index <- extremal_index(losses, 3, "kgaps", run = 5)
  expect_close(2 * (loglik(index$estimate) - sapply(index[3:4], loglik)), c(cutoff, cutoff), 1e-6)
})

test_that("two exceedances, together or apart, still give valid numbers", {
  for (x in list(c(0, 1, 1, rep(0, 47)), c(1, rep(0, 48), 1))) {
    for (method in methods) {
      index <- unlist(extremal_index(x, 0.5, method)[c("lower", "estimate", "upper")])
      expect_false(is.unsorted(c(0, index, 1)))
    }
  }
})

test_that("many thresholds give a row each, and bad input is refused", {
  losses <- sp500_losses(percent = TRUE)
  expect_tailrisk_warning(path <- extremal_index(losses, c(3, 2, 50)), "no_estimate")
  expect_equal(path[2, ], extremal_index(losses, 2), ignore_attr = TRUE)
  expect_true(is.na(path$estimate[3]))
  expect_draws(extremal_index(losses))
  expect_draws(extremal_index(losses, 3))
  expect_tailrisk_error(extremal_index(losses, 20), "too_few", "Only 1 of")
  expect_tailrisk_error(extremal_index(losses, 3, run = 5), "argument", "`run`")
})
