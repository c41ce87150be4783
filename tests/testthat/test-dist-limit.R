test_that("the constants are the textbook's where those are exact", {
  expect_close(coef(maxima_limit("exponential", 100, rate = 2)), c(0, log(100) / 2, 0.5))
  expect_close(coef(maxima_limit("pareto", 100, index = 2)), c(0.5, 10, 5))
  expect_close(coef(maxima_limit("uniform", 100)), c(-1, 0.99, 0.01))
})

test_that("the law of the maximum tends to the limit", {
  cases <- list(
    list("normal", pnorm, list(mean = 1, sd = 2), "Gumbel"),
    list("lognormal", plnorm, list(sdlog = 0.5), "Gumbel"),
    list("gamma", pgamma, list(shape = 3), "Gumbel"),
    list("student", pt, list(df = 4), "Frechet"),
    list("beta", pbeta, list(shape1 = 2, shape2 = 3), "Weibull")
  )
  p <- c(0.1, 0.5, 0.9)
  for (case in cases) {
    distance <- vapply(c(1e2, 1e6, 1e12), function(n) {
      model <- do.call(maxima_limit, c(list(case[[1]], n), case[[3]]))
      expect_identical(model$domain, case[[4]])
      x <- return_level(model, 1 / (1 - p))$estimate
      max(abs(exp(n * do.call(case[[2]], c(list(x), case[[3]], log.p = TRUE))) - p))
    }, 0)
    # The slowest of these converge like 1 / sqrt(log(n)).
    expect_true(all(diff(distance) < 0))
    expect_lt(distance[3], if (case[[4]] == "Gumbel") 0.1 / sqrt(log(1e12)) else 1e-3)
  }
})

test_that("wrong parameters are refused", {
  expect_tailrisk_error(maxima_limit("student", 100), "argument", "`df`")
  expect_tailrisk_error(maxima_limit("normal", 100, df = 3), "argument")
  expect_tailrisk_error(maxima_limit("normal", 100, sd = -1), "argument", "`sd`")
  expect_tailrisk_error(maxima_limit("uniform", 100, min = 2), "range")
  expect_tailrisk_error(maxima_limit("cauchy", 100), "argument")
})
