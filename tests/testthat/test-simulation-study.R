student_study <- function(...) {
  simulation_study(function(n) rt(n, 4), c(shape = 0.25, VaR = qt(0.99, 4)), ...)
}

test_that("the Student t study reproduces the reference errors", {
  set.seed(1)
  study <- student_study(n = 1000, reps = 4000, k = c(18, 55, 90, 130))
  mse <- function(method, target, k) {
    study$mse[study$method == method & study$target == target & study$k == k]
  }
  found <- c(
    mse("gpd", "shape", 130), mse("hill", "shape", 18), mse("gpd", "VaR", 90),
    mse("hill", "VaR", 55), mse("empirical", "VaR", 55)
  )
  # Two studies of 4000 samples differ by a standard error of about 3.5%.
  expect_close(found, c(0.028, 0.0053, 0.093, 0.098, 0.130), 0.1)
  expect_equal(study$mse, study$bias^2 + study$variance)
})

test_that("a constant sample gives the errors of the stand-alone fits", {
  x <- danish_fire$loss
  study <- simulation_study(function(n) x, c(VaR = 0, shape = 0), 2167, 2, c(10, 109))
  fits <- list(fit_gpd(x, k = 109), fit_hill(x, 109, "k"), fit_empirical(x))
  var <- sapply(fits, function(fit) value_at_risk(fit, 0.99)$estimate)
  expect_close(study$bias[study$k == 109], c(coef(fits[[1]])[1], coef(fits[[2]]), var))
  expect_equal(study$failed[study$k == 10], c(0, 0, 2, 2, 0))
})

test_that("the study follows the seed, for any number of threads", {
  run <- function(threads) {
    set.seed(2)
    list(with_threads(threads, student_study(n = 200, reps = 150)), runif(1))
  }
  expect_identical(run(1), run(2))
  expect_draws(run(1)[[1]])
})

test_that("a bad generator or truth is refused", {
  truth <- c(shape = 0, VaR = 1)
  expect_tailrisk_error(simulation_study(function(n) 1:3, truth), "generator", "gave 3 values")
  expect_tailrisk_error(simulation_study(function(n) stop("no"), truth), "generator")
  expect_tailrisk_error(simulation_study(function(n) rep(NA_real_, n), truth), "missing")
  expect_tailrisk_error(simulation_study(rexp, c(0, 1)), "argument")
})

test_that("workers give the same study, with the generator's own variables", {
  skip_if_not_installed("future")
  skip_on_cran()
  freedom <- 3
  run <- function() {
    set.seed(3)
    simulation_study(function(n) rt(n, freedom), c(shape = 1 / 3, VaR = 4.5), 200, 350)
  }
  expected <- run()
  local_cluster()
  expect_identical(run(), expected)
})
