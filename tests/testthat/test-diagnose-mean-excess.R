test_that("the Danish values match the reference", {
  expect_digits(mean_excess(danish_fire, 10)[c("k", "estimate")], c("109", "14.08178"))
  expect_digits(mean_excess(danish_fit(), 20)[c("k", "estimate")], c("36", "23.74749"))
})

test_that("all thresholds match the definition, under ties", {
  x <- round(danish_fire$loss, 1)
  path <- mean_excess(x)
  expect_equal(path$threshold, head(sort(unique(x)), -1))
  excess <- lapply(path$threshold, function(v) x[x > v] - v)
  expect_equal(path$k, lengths(excess))
  expect_close(path$estimate, sapply(excess, mean), 1e-13)
  margin <- sapply(excess, function(y) qnorm(0.975) * sd(y) / sqrt(length(y)))
  expect_equal(path$upper, path$estimate + margin, tolerance = 1e-13)
})

test_that("nothing cancels far from zero or under a huge outlier", {
  x <- round(1024 * danish_fire$loss) / 1024
  expect_identical(mean_excess(x + 2^40)[3:5], mean_excess(x)[3:5])
  expect_close(mean_excess(c(x, 1e200), 10)$estimate, 1e200 / 110)
})

test_that("given thresholds keep their order, and an empty one is NA", {
  path <- mean_excess(1:10, c(7.5, 20, 0))
  expect_equal(path$estimate, c(1.5, NA, 5.5))
  expect_equal(path$k, c(3, 0, 10))
  expect_tailrisk_error(mean_excess(rep(1, 5)), "all_equal")
})

test_that("the plot omits the last points and takes a fit", {
  path <- mean_excess(danish_fire)
  expect_equal(min(expect_draws(path, omit = 9, fit = danish_fit())$data$k), 10)
  expect_draws(mean_excess(danish_fit()))
  expect_tailrisk_error(plot(path, omit = 1e4), "too_few")
})
