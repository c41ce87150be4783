test_that("the path matches the reference", {
  x <- c(8.2, 7.1, 6.5, 5.8, 5.3, 4.9, 4.5, 4.2, 3.9, 3.7)
  expect_digits(hill(x)$estimate[c(5, 9)], c("0.2830840", "0.3862194"))
  path <- hill(danish_fire, c(50, 109, 200), "k")
  expect_digits(path$estimate, c("0.5071165", "0.6183242", "0.7336844"))
  expect_equal(path$threshold, sort(danish_fire$loss, TRUE)[path$k])
  expect_equal(path$index, 1 / path$estimate)
})

test_that("the limits are the gamma ones of an exact Pareto tail", {
  path <- hill(danish_fire, c(20, 200))
  sums <- qgamma(rep(c(0.975, 0.025), each = 2), path$k)
  expect_close(path[4:5], path$k * path$estimate / sums, 1e-3)
})

test_that("gains and zeros are no obstacle", {
  losses <- att_weekly()$loss
  path <- hill(losses)
  expect_equal(max(path$k), sum(losses > 0) - 1)
  expect_true(all(path$index[10:50] > 2 & path$index[10:50] < 4))
})

test_that("the moment estimator follows its definition and sees a bounded tail", {
  excess <- log(sort(danish_fire$loss, TRUE)[1:101])
  excess <- excess[1:100] - excess[101]
  expected <- mean(excess) + 1 - 0.5 / (1 - mean(excess)^2 / mean(excess^2))
  expect_close(hill(danish_fire, 100, method = "moment")$estimate, expected)
  bounded <- hill(10 + qgpd(ppoints(5000), shape = -0.5), 1000, method = "moment")
  expect_true(bounded$lower < -0.5 && bounded$upper > -0.5 && bounded$upper < -0.3)
  expect_identical(bounded$index, Inf)
})

test_that("ties at the top give a warning and no limits", {
  expect_tailrisk_warning(path <- hill(c(1:5, rep(9, 20))), "ties")
  expect_true(all(is.na(path$upper[1:19])))
})

test_that("the plot zooms, and shows the index and VaR", {
  path <- hill(danish_fire)
  drawn <- expect_draws(path, "index", k = c(20, 300))$data
  expect_equal(range(drawn$k), c(20, 300))
  expect_equal(drawn$lower, 1 / path$upper[20:300])
  drawn <- expect_draws(path, "VaR", "threshold", k = c(100, 120))$data
  expect_close(drawn[10, 3:5], value_at_risk(fit_hill(danish_fire, 109), 0.99)[2:4])
  expect_draws(hill(att_weekly(), method = "moment"))
})
