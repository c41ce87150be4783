tests_of <- function(hit, var = rep(1, length(hit)), p = 0.05, reps = 19) {
  run <- execution("Tests")
  core_violation_tests(which(hit), var, p, list(reps = reps, seed = 1), run)
}

test_that("the dynamic quantile statistic is that of a linear regression", {
  set.seed(1)
  for (n in c(30, 500)) {
    var <- exp(rnorm(n))
    hit <- replace(runif(n) < 0.15, c(1, 3, n), TRUE)
    lagged <- embed(hit - 0.05, 5)
    explained <- fitted(lm(lagged[, 1] ~ lagged[, -1] + var[-(1:4)]))
    expect_close(tests_of(hit, var)[4, 1], sum(explained^2) / (0.05 * 0.95), 1e-8)
  }
})

test_that("the duration statistic is the likelihood ratio of Weibull waits", {
  days <- c(12, 14, 15, 80, 83, 190, 191, 199, 340)
  waits <- diff(days)
  open <- c(12, 400 - 340)
  height <- function(shape) {
    optimize(maximum = TRUE, interval = c(0, 8), tol = 1e-10, function(log_scale) {
      sum(dweibull(waits, shape, exp(log_scale), log = TRUE)) +
        sum(pweibull(open, shape, exp(log_scale), FALSE, TRUE))
    })$objective
  }
  best <- optimize(height, c(0.1, 5), maximum = TRUE, tol = 1e-8)$objective
  expect_close(tests_of(1:400 %in% days)[5, 1], 2 * (best - height(1)), 1e-6)
})

test_that("finite-sample p-values are those of all possible series", {
  all <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), 10)))
  chance <- 0.2^rowSums(all) * 0.8^rowSums(!all)
  var <- sqrt(1:10)
  statistics <- apply(all, 1, function(hit) tests_of(hit, var, 0.2)[, 1])
  seen <- tests_of(1:10 %in% c(2, 3, 4, 8), var, 0.2, 1e5)
  exact <- drop((statistics >= seen[, 1] - 1e-8) %*% chance)
  expect_close(seen[1, 2], exact[1])
  expect_lt(max(abs(seen[, 2] - exact)), 0.006)
})

test_that("the exact Kupiec test keeps its level at 250 days, where the chi-squared one does not", {
  p <- vapply(0:20, FUN.VALUE = c(0, 0), function(count) {
    tests <- coverage_tests(1:250 <= count, rep(1, 250), 0.01, 19, execution("Tests"))
    tests[c("p_kupiec", "p_kupiec_exact")]
  })
  size <- (p <= 0.05) %*% dbinom(0:20, 250, 0.01)
  expect_digits(size[1], "0.095")
  expect_lte(size[2], 0.05)
})

test_that("tests of overlapping periods keep their level, and find a VaR that is too low", {
  set.seed(1)
  p <- replicate(60, {
    loss <- rowSums(embed(rnorm(1004), 5))
    right <- rep(sqrt(5) * qnorm(0.95), 1000)
    table <- summary(reps = 99, backtest_forecasts(
      loss, list(right = right, low = right / 2),
      level = 0.95, horizon = 5
    ))
    c(table$p_binomial, table$p_coverage_exact[1], table$p_dq[1])
  })
  rejected <- rowMeans(p <= 0.05)
  expect_lte(max(rejected[-2]), 0.1)
  expect_equal(rejected[2], 1)
})
