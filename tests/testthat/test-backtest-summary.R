# Forecasts of 1 that the loss exceeds on the given days.
violated <- function(days, n, level = 0.99) {
  loss <- replace(numeric(n), days, 1.5 + sin(days) / 4)
  summary(backtest_forecasts(loss, rep(1, n), rep(1.5, n), level))
}

test_that("the coverage tests are the likelihood ratios of logistic regressions", {
  days <- c(3, 4, 50, 51, 52, 120, 200, 333, 334, 480)
  table <- violated(days, 500)
  hit <- seq_len(500) %in% days
  kupiec <- 2 * diff(dbinom(10, 500, c(0.01, 0.02), log = TRUE))
  markov <- glm(hit[-1] ~ hit[-500], family = binomial)
  independence <- markov$null.deviance - markov$deviance
  expect_close(
    table[c("p_kupiec", "p_independence", "p_coverage")],
    pchisq(c(kupiec, independence, kupiec + independence), c(1, 1, 2), lower.tail = FALSE), 1e-6
  )
  chances <- dbinom(0:500, 500, 0.01)
  expect_close(table$p_binomial, sum(chances[chances <= chances[11]]))
  expect_equal(unlist(table[c("n", "expected", "violations")], use.names = FALSE), c(500, 5, 10))
})

test_that("the traffic light has the Basel zones for 250 days", {
  zones <- vapply(c(0, 4, 5, 9, 10), function(count) violated(seq_len(count), 250)$zone, "")
  expect_equal(zones, c("green", "green", "yellow", "yellow", "red"))
})

test_that("no violations, and only violations, give valid numbers", {
  none <- violated(integer(), 300)
  all <- violated(1:300, 300)
  numbers <- setdiff(test_columns, grep("dm_", test_columns, value = TRUE))
  expect_true(all(is.finite(unlist(rbind(none, all)[numbers]))))
  expect_close(none$p_kupiec, pchisq(-600 * log(0.99), 1, lower.tail = FALSE))
  expect_equal(c(none$p_independence, all$p_independence, none$acerbi_szekely), c(1, 1, 1))
  expect_equal(c(all$p_binomial, all$p_acerbi_szekely), c(0, 1 / 2001))
})

test_that("true forecasts pass and score best, and a normal ES fails on heavy tails", {
  set.seed(1)
  n <- 20000
  sigma <- exp(sin(seq_len(n) / 50))
  var <- qt(0.975, 4)
  es <- dt(var, 4) * (4 + var^2) / (3 * 0.025)
  result <- backtest_forecasts(
    sigma * rt(n, 4), list(true = sigma * var, thin = sigma * var, flat = rep(1.3 * var, n)),
    list(true = sigma * es, thin = sigma * var * 1.19, flat = rep(1.3 * es, n)), 0.975,
    list(true = sigma, thin = sigma, flat = rep(1, n))
  )
  table <- summary(result, reps = 500)
  expect_gt(min(table[1, startsWith(names(table), "p_")], na.rm = TRUE), 0.05)
  expect_lt(max(table$p_mcneil_frey[2], table$p_acerbi_szekely[2], table$p_dm_fz[2:3]), 0.01)
  expect_lt(table$p_independence[3], 0.01)
  expect_true(all(table$dm_fz[2:3] > 0))
  expect_equal(c(table$dm_quantile[2], table$p_dm_quantile[2]), c(0, 1))
  # The expected score of true forecasts is the log of ES.
  expect_equal(table$fz_score[1], mean(log(sigma * es)), tolerance = 0.03)
  expect_equal(table$quantile_score[1], 0.025 * mean(sigma) * es, tolerance = 0.05)
  expect_equal(summary(result, "flat", 19)$dm_fz[1], -table$dm_fz[3])
  expect_match(printed(table), "Diebold-Mariano p-values against true")
})

test_that("the Diebold-Mariano variance allows for autocorrelation", {
  set.seed(1)
  noise <- rnorm(1e5 + 1)
  difference <- 0.1 + noise[-1] + noise[-length(noise)]
  expect_close(diebold_mariano(difference)[1], mean(difference) / sqrt(4 / 1e5), 0.03)
})

test_that("the tests of ES hold their size", {
  set.seed(1)
  p <- replicate(300, {
    loss <- rexp(1000)
    shortfall_tests(loss, rep(4, 1000), NULL, loss > 3, exp(-3), 99, execution("Tests"))[-2]
  })
  expect_true(all(abs(rowMeans(p <= 0.1) - 0.1) < 0.05))
})

test_that("without ES, or with an infinite one, its tests are NA and the others stand", {
  loss <- sin(1:100)
  without <- summary(backtest_forecasts(loss, rep(0.9, 100), level = 0.9))
  infinite <- summary(backtest_forecasts(loss, rep(0.9, 100), rep(Inf, 100), 0.9))
  expect_true(is.na(without$p_mcneil_frey) && is.na(infinite$fz_score))
  expect_equal(infinite$p_kupiec, without$p_kupiec)
  expect_false(grepl("tests of ES", printed(without)))
})

test_that("an ES that is infinite on calm days is not tested, and a note says so", {
  loss <- replace(numeric(1000), seq(50, 1000, by = 100), 2)
  table <- summary(backtest_forecasts(loss, rep(1, 1000), ifelse(loss > 0, 2, Inf), 0.99))
  expect_true(is.na(table$p_acerbi_szekely) && is.na(table$p_mcneil_frey))
  expect_match(table$note, "infinite on 990 days")
})
