test_that("both estimators find the true function", {
  set.seed(1)
  u <- rcopula(40000, 1.2, "husler_reiss")
  for (prob in c(0, 0.9)) {
    result <- pickands_estimate(u, prob)
    expect_close(result$estimate, pickands(result$t, 1.2, "husler_reiss"), 0.015)
    expect_identical(result$estimate[c(1, 51)], c(1, 1))
  }
})

test_that("t weighs the second series", {
  set.seed(2)
  shock <- 1 / rexp(40000)
  x <- cbind(shock, pmax(shock, 1 / rexp(40000)))
  t <- c(0.2, 0.8)
  expect_close(pickands_estimate(x, 0, t)$estimate, pmax(1 - t, t / 2) + t / 2, 0.01)
})

test_that("the body of the data does not enter a tail estimate", {
  losses <- pair_losses()
  shuffled <- losses
  calm <- losses$bmw < 1 & losses$siemens < 1
  shuffled$bmw[calm] <- rev(losses$bmw[calm])
  expect_equal(pickands_estimate(shuffled), pickands_estimate(losses))
  expect_tailrisk_error(pickands_estimate(losses, 0.9999), "too_few")
  expect_tailrisk_error(pickands_estimate(index_losses()), "columns")
})
