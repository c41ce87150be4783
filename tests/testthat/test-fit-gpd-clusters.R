losses <- sp500_losses(percent = TRUE)

test_that("a fit to clusters is the fit to their peaks, at the rate of clusters", {
  clusters <- decluster(losses, 3, run = 10)
  fit <- fit_gpd(clusters)
  expect_equal(coef(fit), coef(fit_gpd(clusters$peak, 3)))
  expect_equal(fit$rate, 107 / 16606 * 55 / 107)
  expect_equal(augment(fit)$date, clusters$date)
  same <- gpd_model(coef(fit)[[1]], coef(fit)[[2]], 3, 55 / 16606)
  expected <- return_level(same, 10, per_year = 251.6)$estimate
  expect_close(return_level(fit, 10)$estimate, expected, 1e-3)
  expect_match(printed(fit), "55 clusters.*return levels")
  expect_tailrisk_warning(value_at_risk(fit, 0.999), "clusters")
  expect_equal(nobs(fit_gpd(clusters, k = 30)), 30)
  expect_tailrisk_error(fit_gpd(clusters, 2), "argument")
  expect_tailrisk_error(return_level(fit, 10, extremal_index = 0.5), "argument")
  expect_draws(fit)
})

test_that("the covariance is the sandwich of numerical scores", {
  skip_if_not_installed("numDeriv")
  year <- format(losses$date, "%Y")
  plain <- fit_gpd(losses, 2)
  fit <- fit_gpd(losses[16606:1, ], 2, cluster = rev(year))
  expect_equal(coef(fit), coef(plain))
  density <- function(p) dgpd(plain$excess, 0, p[2], p[1], log = TRUE)
  scores <- rowsum(numDeriv::jacobian(density, coef(plain)), year[losses$loss > 2])
  expect_close(vcov(fit), 66 / 65 * vcov(plain) %*% crossprod(scores) %*% vcov(plain), 1e-7)
})

test_that("seeing each loss four times adds no information", {
  set.seed(1)
  x <- rt(4000, 4)
  once <- value_at_risk(fit_gpd(x, 1.5), 0.99)
  fit <- fit_gpd(rep(x, each = 4), 1.5, cluster = rep(1:4000, each = 4))
  reach <- function(table) c(table$lower, table$upper) - table$estimate
  for (interval in c("profile", "bootstrap")) {
    expect_close(reach(value_at_risk(fit, 0.99, interval = interval)), reach(once), 0.15)
  }
})

test_that("return levels allow for the extremal index", {
  fit <- fit_gpd(losses, 3, cluster = 10)
  plain <- fit_gpd(losses, 3)
  expected <- return_level(plain, 20 * 55 / 107)$estimate
  expect_close(return_level(fit, 20)$estimate, expected)
  index <- extremal_index(losses, 3, "runs", run = 10)
  expect_close(return_level(plain, 20, extremal_index = index)$estimate, expected)
  expect_close(return_period(fit, expected)$estimate, 20)
  expect_close(value_at_risk(fit, 0.999)$estimate, value_at_risk(plain, 0.999)$estimate)
  expect_equal(fit_gpd(losses, 3, cluster = decluster(losses, 3, 10)), fit)
})

test_that("bad clusters are refused", {
  expect_tailrisk_error(fit_gpd(losses, 3, cluster = 1:5), "argument")
  expect_tailrisk_error(fit_gpd(losses, 3, cluster = 5000), "too_few")
  expect_tailrisk_error(fit_gpd(losses, 3, cluster = decluster(danish_fire, 3)), "argument")
  expect_tailrisk_error(fit_gpd(losses, 3, method = "pwm", cluster = TRUE), "argument")
})

test_that("the filtered bootstrap has the spread of fits to independent series of the model", {
  model <- garch_model(0.02, 0.09, 0.89)
  series <- simulate(model, 301, seed = 1, n = 3000)
  logs <- log(vapply(series, quantile, 0, 0.99))
  set.seed(1)
  widths <- vapply(series[1:8], FUN.VALUE = c(0, 0), function(x) {
    fit <- fit_gpd(x)
    width <- function(...) diff(log(unlist(value_at_risk(fit, 0.99, ...)[c("lower", "upper")])))
    c(width(), width(filter = TRUE, reps = 500))
  })
  spread <- diff(quantile(logs, c(0.025, 0.975)))
  expect_lt(median(widths[1, ]), 0.5 * spread)
  expect_close(median(widths[2, ]), spread, 0.35)
})

test_that("the filtered bootstrap is the same in any unit and on any threads", {
  ask <- function(unit, threads) {
    set.seed(1)
    fit <- fit_gpd(unit * recent_losses()$loss)
    with_threads(threads, risk_measures(fit, 0.99, filter = TRUE, reps = 200))[3:5] / unit
  }
  expect_close(ask(1e6, 2), ask(1, 1), 1e-4)
})

test_that("the filtered bootstrap refuses fits that are not to all days of a series", {
  x <- recent_losses()
  fits <- list(danish_fit(), fit_gpd(x, method = "pwm"), fit_conditional(x), gpd_model(0.1, 1))
  for (fit in fits) {
    expect_tailrisk_error(value_at_risk(fit, 0.99, filter = TRUE), "argument", "`filter")
  }
})

test_that("update() keeps the clusters, or asks for their rule", {
  losses <- sp500_losses("1990-01-01", percent = TRUE)
  clusters <- decluster(losses, 1.5, run = 3)
  expect_equal(update(fit_gpd(clusters), k = 60), fit_gpd(clusters, k = 60))
  robust <- fit_gpd(losses, 1.5, cluster = 3)
  expect_equal(
    vcov(update(robust, k = 200, cluster = 3)), vcov(fit_gpd(losses, k = 200, cluster = 3))
  )
  expect_tailrisk_error(update(robust, k = 200), "argument", "cluster")
})

test_that("ES has an upper limit if the shape's is under 1, however unsure the rate", {
  losses <- sp500_losses("2000-01-01", "2015-12-31", percent = TRUE)
  fit <- fit_gpd(losses, k = 58, cluster = TRUE)
  expect_lt(confint(fit, "shape")[2], 1)
  shortfall <- expected_shortfall(fit, c(0.986, 0.99, 0.999))
  expect_true(all(is.finite(shortfall$upper)))
  by_wald <- expected_shortfall(fit, shortfall$level, interval = "wald")
  expect_true(all(shortfall$upper > by_wald$upper))
})
