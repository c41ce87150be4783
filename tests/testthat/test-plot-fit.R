test_that("a fit draws four panels, and each alone", {
  fit <- danish_fit()
  expect_length(expect_draws(fit)$patches$plots, 3)
  expect_equal(sort(autoplot(fit, "qq")$data$loss), sort(fit$excess + 10))
  expect_s3_class(autoplot(fit, 4)$data$time, "Date")
  expect_tailrisk_error(autoplot(fit, "other"), "argument")
})

test_that("the tail panel shows the answers of the questions", {
  fit <- danish_fit()
  drawn <- autoplot(fit, "tail", level = 0.999)
  expect_close(drawn$data[2:4], tail_probability(fit, drawn$data$loss)[2:4])
  marks <- drawn$layers[[4]]$data
  expect_close(marks[c("estimate", "lower")], risk_measures(fit, 0.999)[c("estimate", "lower")])
})

test_that("awkward fits draw without complaint", {
  set.seed(1)
  expect_draws(quietly(fit_gpd(1:100, 50)))
  expect_draws(fit_gpd(rnorm(500) - 10))
  expect_draws(fit_gpd(rgpd(500, shape = 2)), "tail")
  expect_draws(gpd_model(-0.3, 1, 5, 0.01))
  expect_draws(fit_student(att_weekly()))
  expect_draws(fit_empirical(att_weekly()))
  expect_draws(fit_hill(danish_fire, 50:60), "tail", reps = 50)
})

test_that("long series are thinned without losing their extremes", {
  set.seed(1)
  x <- rt(2e5, 3)
  fit <- fit_gpd(x)
  drawn <- autoplot(fit, "series")$data
  expect_lt(nrow(drawn), 1e4)
  expect_equal(range(drawn$value), range(x))
  expect_true(all(sort(x, TRUE)[1:50] %in% autoplot(fit, "qq")$data$loss))
})
