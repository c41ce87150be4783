test_that("normal and lognormal answers match their closed forms", {
  x <- danish_fire$loss
  moments <- function(x) c(mean(x), sqrt(mean((x - mean(x))^2)))
  z <- qnorm(0.99)
  m <- moments(x)
  normal <- fit_normal(x)
  expect_close(risk_measures(normal, 0.99)$estimate, m[1] + m[2] * c(z, dnorm(z) / 0.01))
  expect_close(logLik(normal), sum(dnorm(x, m[1], m[2], log = TRUE)))
  expect_close(diag(vcov(normal)), m[2]^2 / c(2167, 2 * 2167))
  expect_close(confint(normal)[1, ], m[1] + c(-1, 1) * m[2] * sqrt(expm1(cutoff / 2167)), 1e-8)
  expect_close(tail_probability(normal, 300)$estimate, pnorm(300, m[1], m[2], FALSE))
  m <- moments(log(x))
  lognormal <- fit_lognormal(x)
  expected <- c(exp(m[1] + m[2] * z), exp(m[1] + m[2]^2 / 2) * pnorm(m[2] - z) / 0.01)
  expect_close(risk_measures(lognormal, 0.99)$estimate, expected)
  expect_close(logLik(lognormal), sum(dlnorm(x, m[1], m[2], log = TRUE)))
  expect_close(layer_loss(lognormal, -1)$estimate, 1 + exp(m[1] + m[2]^2 / 2))
  set.seed(1)
  expect_close(confint(lognormal, interval = "bootstrap"), confint(lognormal), 0.005)
})

test_that("the Student t fit is the maximum, and answers as base R's functions do", {
  x <- att_weekly()$loss
  fit <- fit_student(x)
  p <- unname(coef(fit))
  loglik <- function(p) {
    if (min(p[2:3]) > 0) sum(dt((x - p[1]) / p[2], p[3], log = TRUE) - log(p[2])) else -Inf
  }
  expect_close(fit$loglik, simplex_maximum(loglik, c(0, 2, 8)))
  expect_close(vcov(fit), solve(-optimHess(p, loglik)), 1e-3)
  expect_close(value_at_risk(fit, 0.999)$estimate, p[1] + p[2] * qt(0.999, p[3]))
  loss <- c(-9, 0, 3, 500)
  expect_close(tail_probability(fit, loss)$estimate, pt((p[1] - loss) / p[2], p[3]))
  expect_close(coef(fit_student(1e6 + 1e9 * x))[2:3], p[2:3] * c(1e9, 1), 1e-8)
  for (limit in value_at_risk(fit, 0.999)[3:4]) {
    held <- function(q) loglik(c(q[1], (limit - q[1]) / qt(0.999, abs(q[2])), q[2]))
    expect_close(2 * (fit$loglik - simplex_maximum(held, p[c(1, 3)])), cutoff, 1e-6)
  }
})

test_that("light tails put the degrees of freedom at their bound", {
  fit <- fit_student(qnorm(ppoints(300)))
  expect_match(printed(fit), "no heavier than the normal")
  expect_identical(confint(fit)[["df", 2]], Inf)
  expect_close(value_at_risk(fit, 0.99)$estimate, qnorm(0.99), 0.005)
})

test_that("data that a law cannot describe are refused", {
  expect_tailrisk_error(fit_lognormal(att_weekly()), "not_positive")
  expect_tailrisk_error(fit_normal(rep(1, 9)), "all_equal")
  expect_tailrisk_error(fit_normal(1:3), "too_few")
  expect_tailrisk_error(fit_student(c(rep(0, 80), qnorm(ppoints(20)))), "no_maximum")
})
