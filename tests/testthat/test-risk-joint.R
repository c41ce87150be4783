point <- function(question, ...) question(..., interval = "none")$estimate

test_that("a joint probability is the copula's survival function", {
  loss <- cbind(c(2, 5, 3), c(1.5, 4, 9))
  fits <- c(
    lapply(c("gumbel", "galambos", "husler_reiss"), function(family) pair_fit(family = family)),
    list(fit_joint_tail(pair_losses(), by = "month"))
  )
  for (fit in fits) {
    u <- reference_margin(fit, 1, loss[, 1])
    v <- reference_margin(fit, 2, loss[, 2])
    both <- 1 - u - v + reference_copula(u, v, coef(fit)[[1]], fit$family)
    expect_close(point(joint_probability, fit, loss), both, 1e-9)
    expect_close(point(joint_probability, fit, loss, given = "siemens"), both / (1 - v), 1e-9)
    expect_close(point(joint_probability, fit, c(bmw = 5)), 1 - u[2], 1e-9)
  }
})

test_that("far in the tail the conditional chance is chi", {
  fit <- pair_fit()
  loss <- c(margin_quantile(fit, 1, 1e-40), margin_quantile(fit, 2, 1e-40))
  expect_close(point(joint_probability, fit, loss, given = 1), fit$chi, 1e-9)
})

test_that("many series follow inclusion and exclusion", {
  fit <- fit_joint_tail(index_losses())
  loss <- c(3, 2, 4, 2.5)
  u <- mapply(reference_margin, list(fit), 1:4, loss)
  subsets <- as.matrix(expand.grid(rep(list(0:1), 4)))
  corners <- t(u^t(subsets))
  all <- sum((-1)^rowSums(subsets) * pcopula(corners, coef(fit)[[1]]))
  answer <- joint_probability(fit, loss)
  expect_close(answer$estimate, all, 1e-9)
  expect_named(answer, c(paste0("loss_", colnames(EuStockMarkets)), "estimate", "lower", "upper"))
  given <- point(joint_probability, fit, c(CAC = 4, DAX = 3))
  expect_close(point(joint_probability, fit, loss, given = c("DAX", "CAC")), all / given, 1e-9)
  set.seed(1)
  resampled <- joint_probability(fit, loss, interval = "bootstrap", reps = 200)
  expect_close(answer[6:7], resampled[6:7], 0.25)
})

test_that("CoVaR inverts the conditional chance", {
  for (family in c("gumbel", "galambos", "husler_reiss")) {
    fit <- pair_fit(family = family)
    copula <- function(u, v) reference_copula(u, v, coef(fit)[[1]], family)
    level <- function(distress) {
      reference_margin(fit, 1, point(covar, fit, 0.95, "siemens", 0.99, distress))
    }
    u <- level("beyond")
    expect_close((1 - u - 0.99 + copula(u, 0.99)) / 0.01, 0.05, 1e-8)
    expect_close(diff(copula(level("at"), 0.99 + c(-1, 1) * 1e-7)) / 2e-7, 0.95, 1e-7)
  }
  rows <- covar(fit, c(0.95, 0.99), interval = "none")
  expect_identical(rows$series, rep(c("siemens", "bmw"), each = 2))
  expect_close(reference_margin(fit, 1, rows$var[3:4]), c(0.95, 0.99))
})

test_that("the limits of CoVaR and of the joint probability agree", {
  fit <- pair_fit()
  asked <- function(interval) {
    reps <- if (interval == "bootstrap") 300
    rbind(
      joint_probability(fit, c(3, 2.5), interval = interval, reps = reps)[3:5],
      covar(fit, 0.5, "bmw", 0.98, interval = interval, reps = reps)[6:8]
    )
  }
  set.seed(2)
  profile <- asked("profile")
  for (interval in c("wald", "bootstrap")) {
    other <- asked(interval)
    expect_close(other$upper - other$lower, profile$upper - profile$lower, 0.15)
    expect_close(other, profile, 0.05)
  }
  fixed <- joint_probability(fit, c(3, 2.5), rate = "fixed")
  expect_gt(fixed$lower, profile$lower[1])
})

test_that("intervals cover the true joint probability", {
  set.seed(3)
  loss <- qgpd(0.99, shape = 0.2)
  truth <- 1 - 2 * 0.99 + pcopula(c(0.99, 0.99), 1.5)
  covered <- replicate(100, {
    answer <- joint_probability(fit_joint_tail(joint_sample(600, 1.5), prob = 0.9), loss)
    answer$lower < truth && truth < answer$upper
  })
  expect_gte(mean(covered), 0.89)
})

test_that("the bootstrap follows the seed for any number of threads", {
  fit <- pair_fit()
  run <- function() withr::with_seed(1, covar(fit, interval = "bootstrap", reps = 20))
  expect_identical(with_threads(1, run()), with_threads(2, run()))
})

test_that("a loss beyond the end point has probability zero", {
  set.seed(4)
  fit <- fit_joint_tail(joint_sample(2000, 2, shape = -0.3), prob = 0.8)
  expect_identical(unlist(joint_probability(fit, c(50, 2))[3:5], use.names = FALSE), c(0, 0, 0))
  expect_tailrisk_error(joint_probability(fit, c(50, 2), given = 1), "impossible")
})

test_that("questions outside the model are refused", {
  fit <- pair_fit()
  expect_tailrisk_error(joint_probability(fit, c(5, 1)), "under_threshold", "siemens")
  expect_tailrisk_error(joint_probability(fit, c(5, 5, 5)), "length")
  expect_tailrisk_error(joint_probability(fit, c(bmw = 5, vw = 5)), "argument", "vw")
  expect_tailrisk_error(joint_probability(fit, 5, given = 1:2), "argument")
  expect_tailrisk_error(joint_probability(danish_fit(), 5), "argument", "fit_joint_tail")
  expect_tailrisk_error(covar(fit, given_level = 0.9), "level", "given_level")
  expect_tailrisk_error(covar(fit, 0.5, given_level = 0.95), "level", "CoVaR of")
})
