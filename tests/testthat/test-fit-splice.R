body_laws <- list(
  lognormal = list(d = dlnorm, p = plnorm, r = function(n) rlnorm(n, 1, 0.8)),
  gamma = list(
    d = function(x, a, b) dgamma(x, a, scale = b), p = function(x, a, b) pgamma(x, a, scale = b),
    r = function(n) rgamma(n, 0.6, scale = 5)
  ),
  weibull = list(d = dweibull, p = pweibull, r = function(n) rweibull(n, 2.5, 3))
)

test_that("a fitted body is the maximum of its cut likelihood, and has its closed forms", {
  set.seed(1)
  for (family in names(body_laws)) {
    law <- body_laws[[family]]
    x <- law$r(1000)
    fit <- fit_splice(x, body = family)
    u <- fit$tail$threshold
    height <- function(p) sum(log(law$d(x[x <= u], p[1], p[2]) / law$p(u, p[1], p[2])))
    p <- coef(fit)[3:4]
    expect_lt(optim(p, height, control = list(fnscale = -1))$value - height(p), 1e-6)
    expect_close(vcov(fit)[3:4, 3:4], solve(-optimHess(p, height)), 1e-3)
    expect_close(logLik(fit), height(p) + logLik(fit$tail) + 100 * log(0.1) + 900 * log(0.9), 1e-9)
    above <- function(x) 1 - 0.9 * law$p(x, p[1], p[2]) / law$p(u, p[1], p[2])
    found <- risk_measures(fit, 0.6)
    expect_close(above(found$estimate[1]), 0.4, 1e-8)
    area <- integrate(above, found$estimate[1], u, rel.tol = 1e-10)$value
    expect_close(diff(found$estimate) * 0.4, area + layer_loss(fit, u)$estimate, 1e-8)
    expect_true(all(found$lower < found$estimate & found$estimate < found$upper))
    expect_close(
      risk_measures(fit_splice(x * 1e9, body = family), 0.6)[3:5], found[3:5] * 1e9, 1e-5
    )
  }
})

test_that("an empirical body is the sample, and the tail that of fit_gpd()", {
  fit <- fit_splice(danish_fire, 10)
  expect_equal(risk_measures(fit), risk_measures(danish_fit()))
  expect_equal(return_level(fit, 50), return_level(danish_fit(), 50))
  expect_close(
    value_at_risk(fit, c(0.5, 0.9))$estimate, quantile(danish_fire$loss, c(0.5, 0.9), type = 1)
  )
  expect_close(
    value_at_risk(fit, 0.9)[3:4], value_at_risk(fit_empirical(danish_fire), 0.9)[3:4], 0.02
  )
  count <- sum(danish_fire$loss > 3)
  expect_close(
    tail_probability(fit, 3)[2:4], c(count / 2167, prop.test(count, 2167)$conf.int), 0.003
  )
  expect_close(return_period(fit, 3)[2:4], 11 / c(count, rev(poisson.test(count)$conf.int)), 0.003)
  expect_close(
    value_at_risk(fit_splice(sp500_losses()), 0.5)$estimate, median(sp500_losses()$loss), 0.01
  )
  expect_identical(glance(fit)$threshold, 10)
})

test_that("censored and truncated losses give back the law that they came from", {
  set.seed(1)
  x <- rlnorm(2e4, 1, 0.8)
  entry <- sample(c(0, 1, 3), 2e4, TRUE)
  cap <- sample(c(4, 15, Inf), 2e4, TRUE)
  kept <- x >= entry
  for (family in c("lognormal", "empirical")) {
    fit <- fit_splice(
      pmin(x, cap)[kept], 7, body = family, censored = (x > cap)[kept],
      recorded_above = entry[kept],
      years = 10
    )
    level <- c(0.5, 0.8, 0.95)
    expect_close(
      value_at_risk(fit, level, interval = "none")$estimate, qlnorm(level, 1, 0.8), 0.025
    )
    expect_close(mean(annual_loss(fit)), 2000 * exp(1.32), 0.02)
  }
})

test_that("a body that does not fit says so", {
  expect_match(printed(fit_splice(danish_fire, 10, body = "lognormal")), "give `recorded_above`")
  good <- fit_splice(danish_fire, 10, body = "lognormal", recorded_above = 1)
  expect_no_match(printed(good), "fits badly")
  power <- update(good, body = "gamma")
  expect_match(printed(power), "power law")
  expect_false(anyNA(risk_measures(power, 0.8)))
  expect_draws(good)
  expect_tailrisk_error(fit_splice(sp500_losses(), body = "gamma"), "not_positive")
  expect_tailrisk_error(fit_splice(danish_fire, 0.5), "too_few", "fit_gpd")
})
