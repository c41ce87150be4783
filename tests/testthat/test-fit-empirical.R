test_that("the answers are the sample's own", {
  x <- danish_fire$loss[1:2000]
  fit <- fit_empirical(x)
  risk <- risk_measures(fit, 0.99, interval = "none")
  expect_close(risk$estimate, c(quantile(x, 0.99), mean(sort(x, TRUE)[1:20])))
  expect_close(layer_loss(fit, 10, 30, interval = "none")$estimate, mean(pmin(pmax(x - 10, 0), 30)))
  expect_close(mean_excess(fit, 10, interval = "none")$estimate, mean(x[x > 10] - 10))
  expect_close(tail_probability(fit, 20)[3:4], binom.test(sum(x > 20), 2000)$conf.int)
  expect_close(tail_probability(fit, 1e3)[2:4], c(0, 0, 1 - 0.025^(1 / 2000)))
})

test_that("the limits of VaR are the tightest order statistics that cover", {
  ranks <- unlist(value_at_risk(fit_empirical(1:500), 0.95)[3:4])
  expect_true(pbinom(ranks[1] - 1, 500, 0.95) <= 0.025 && pbinom(ranks[1], 500, 0.95) > 0.025)
  expect_true(pbinom(ranks[2] - 1, 500, 0.95) >= 0.975 && pbinom(ranks[2] - 2, 500, 0.95) < 0.975)
})

test_that("the bootstrap gives a mean its usual standard error", {
  set.seed(1)
  x <- runif(1000)
  layer <- layer_loss(fit_empirical(x), 0, 1)
  expect_close(layer$upper - layer$lower, 2 * qnorm(0.975) * sd(x) / sqrt(1000), 0.08)
})

test_that("levels beyond the data warn and are unbounded", {
  set.seed(1)
  expect_tailrisk_warning(risk <- risk_measures(fit_empirical(1:200), 0.999), "beyond_data")
  expect_identical(risk$upper, c(Inf, Inf))
})
