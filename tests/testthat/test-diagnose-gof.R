test_that("the statistics follow their definitions", {
  gpd <- danish_fit()
  gev <- fit_gev(block_maxima(before_crash()))
  probabilities <- list(
    pgpd(sort(gpd$excess), 0, coef(gpd)[[2]], coef(gpd)[[1]]),
    do.call(pgev, c(list(sort(gev$series$value)), coef(gev)))
  )
  for (j in 1:2) {
    fit <- list(gpd, gev)[[j]]
    u <- probabilities[[j]]
    odd <- 2 * seq_along(u) - 1
    n <- length(u)
    expect_close(gof_test(fit, reps = 19)$statistic, -n - mean(odd * log(u * (1 - rev(u)))))
    expect_close(gof_test(fit, "cvm", 19)$statistic, 1 / (12 * n) + sum((u - odd / (2 * n))^2))
  }
})

test_that("p-values are uniform under the model, and small far from it", {
  set.seed(1)
  p <- replicate(300, gof_test(quietly(fit_gpd(rgpd(60, shape = 0.2), 0)), reps = 39)$p.value)
  expect_gt(chisq.test(tabulate(ceiling(4 * p - 1e-9), 4))$p.value, 0.01)
  expect_equal(gof_test(fit_gpd(rlnorm(500, 0, 0.7), 0), reps = 99)$p.value, 0.01)
})

test_that("other models are refused", {
  expect_s3_class(gof_test(danish_fit(), reps = 19), "htest")
  expect_tailrisk_error(gof_test(fit_normal(1:9)), "argument")
  expect_tailrisk_error(gof_test(gpd_model(0, 1)), "no_data")
})
