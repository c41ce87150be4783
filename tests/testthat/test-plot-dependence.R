test_that("measures of dependence draw as curves, points or a matrix", {
  expect_draws(tail_dependence(pair_losses()))
  expect_draws(tail_dependence(pair_losses(), 0.95))
  expect_draws(tail_dependence(index_losses()))
  expect_draws(tail_dependence(index_losses()[1:3], c(0.9, 0.95)))
  expect_draws(pickands_estimate(pair_losses()))
})
