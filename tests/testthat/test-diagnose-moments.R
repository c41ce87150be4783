test_that("the paths match their definitions", {
  x <- att_weekly()
  path <- cumulative_volatility(x)
  expect_close(path$volatility, sapply(2:521, function(n) sd(x$loss[1:n])))
  expect_equal(path$date, x$date[-1])
  expect_close(cumulative_volatility(1e12 + 1:9)$volatility[8], sd(1:9))
  expect_equal(max_sum_ratio(c(0, 1, -3, 2), 2)$ratio, c(NA, 1, 0.9, 9 / 14))
  expect_equal(max_sum_ratio(1e200 * x$loss)$ratio, max_sum_ratio(x)$ratio)
})

test_that("the paths draw", {
  expect_draws(cumulative_volatility(danish_fire))
  expect_draws(max_sum_ratio(danish_fire$loss))
})
