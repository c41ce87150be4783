test_that("the measures are their definitions", {
  losses <- pair_losses()
  result <- tail_dependence(losses, 0.95)
  expect_named(result, c("prob", "measure", "estimate", "lower", "upper"))
  a <- losses$bmw > quantile(losses$bmw, 0.95)
  b <- losses$siemens > quantile(losses$siemens, 0.95)
  expect_close(
    result$estimate,
    c(2 - log(mean(!a & !b)) / log(mean(!a)), 2 * log(mean(a)) / log(mean(a & b)) - 1)
  )
  losses$bmw <- exp(losses$bmw)
  expect_identical(tail_dependence(losses, 0.95), result)
})

test_that("the bands cover the truth, and are not much too wide", {
  set.seed(1)
  prob <- c(0.6, 0.95)
  for (theta in c(1, 1.5, 4)) {
    both <- 1 - 2 * prob + pcopula(cbind(prob, prob), theta)
    truth <- as.vector(rbind(copula_chi(theta), 2 * log(1 - prob) / log(both) - 1))
    covered <- rowMeans(replicate(300, {
      result <- tail_dependence(rcopula(2000, theta), prob)
      result$lower <= truth & truth <= result$upper
    }))
    expect_true(all(covered > 0.91 & covered < 0.99))
  }
})

test_that("the ends of the scale are reached", {
  x <- as.double(1:500)
  expect_close(tail_dependence(cbind(x, x^2), 0.9)$estimate, c(1, 1))
  opposed <- tail_dependence(cbind(x, -x))
  expect_true(all(opposed$estimate[opposed$measure == "chibar"] == -1))
  expect_true(all(opposed$lower <= opposed$estimate & opposed$estimate <= opposed$upper))
})

test_that("more series give a matrix of pairs", {
  losses <- index_losses()
  result <- tail_dependence(losses)
  pair <- tail_dependence(losses[c("SMI", "FTSE")], 0.95)
  expect_identical(as.matrix(result)["FTSE", "SMI"], pair$estimate[1])
  expect_identical(as.matrix(result, "chibar")["SMI", "FTSE"], pair$estimate[2])
  expect_match(printed(result), "4 series at 95% DAX SMI CAC FTSE")
  levels <- tail_dependence(losses, c(0.9, 0.95))
  expect_identical(as.matrix(levels, prob = 0.95), as.matrix(result))
  expect_tailrisk_error(as.matrix(levels), "argument", "0.9, 0.95")
})

test_that("bad input names its cause", {
  expect_tailrisk_error(tail_dependence(pair_losses(), 0.9999), "too_few", "1 exceedance")
  expect_tailrisk_error(tail_dependence(cbind(1:100, 1)), "too_few", "V2")
  expect_tailrisk_error(tail_dependence(cbind(1:100, 1:100)), "identical")
  expect_tailrisk_error(tail_dependence(pair_losses(), 95), "level")
})
