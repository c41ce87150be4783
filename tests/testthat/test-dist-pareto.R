test_that("the Pareto functions match their closed forms", {
  x <- c(2, 3, 1e80)
  expect_close(ppareto(x, 2.5, 2, lower.tail = FALSE), (x / 2)^-2.5, 1e-12)
  expect_close(dpareto(x, 2.5, 2), 2.5 / x * (x / 2)^-2.5, 1e-12)
  expect_close(qpareto(c(0, 0.75), 2, 3), c(3, 6))
  expect_identical(c(dpareto(1, 2, 2), ppareto(1, 2, 2)), c(0, 0))
  expect_close(ppareto(11:16, 1:2, 1:3), 1 - (11:16 / 1:3)^-(1:2))
})

test_that("the log of a Pareto draw is exponential", {
  set.seed(1)
  expect_gt(ks.test(log(rpareto(5000, 3, 2) / 2), pexp, 3)$p.value, 0.01)
})

test_that("parameters out of range give NaN with a warning", {
  expect_tailrisk_warning(result <- ppareto(2, c(-1, 0, 1, -1), c(1, 1, -1, -1)), "nan")
  expect_identical(result, rep(NaN, 4))
})
