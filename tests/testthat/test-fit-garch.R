test_that("the benchmark of Fiorentini, Calzolari and Panattoni is met", {
  skip_if_not_installed("fGarch")
  data("dem2gbp", package = "fGarch", envir = environment())
  fit <- fit_garch(dem2gbp, arma = c(0, 0))
  expect_named(coef(fit), c("mu", "omega", "alpha1", "beta1"))
  expect_digits(coef(fit), c("-0.00619041", "0.0107614", "0.153134", "0.805974"))
  expect_digits(logLik(fit), "-1106.608")
  expect_digits(
    sqrt(diag(vcov(fit, type = "hessian"))), c("0.00846212", "0.00285271", "0.0265228", "0.0335527")
  )
})

test_that("likelihood, scores and Hessian agree with the plain formulas for every kind of term", {
  skip_if_not_installed("numDeriv")
  model <- garch_model(
    omega = 0.1, alpha = c(0.08, 0.12), gamma = c(0.1, 0.1), beta = c(0.3, 0.3), mu = 2, ar = 0.5,
    ma = c(0.3, 0.2), df = 5
  )
  x <- simulate(model, n = 600, seed = 12)[[1]]
  fits <- list(
    fit_garch(x, c(1, 2), c(2, 2), leverage = TRUE, innovations = "t"),
    fit_garch(x, c(2, 0), c(1, 1), intercept = FALSE), fit_garch(x, c(0, 1), c(2, 0))
  )
  for (fit in fits) {
    expect_equal(fit$status, "regular")
    density <- function(coefficients) plain_garch(coefficients, x)$density
    plain <- plain_garch(coef(fit), x)
    expect_close(logLik(fit), sum(plain$density))
    expect_close(c(sigma(fit), fit$next_sigma), plain$sigma)
    expect_equal(c(fitted(fit), fit$next_mean), plain$mean, tolerance = 1e-10)
    scores <- numDeriv::jacobian(density, coef(fit), method.args = list(r = 2))
    expect_lt(max(abs(colSums(scores)) * sqrt(diag(vcov(fit)))), 1e-5)
    # Steps so short that no shock changes its sign, where leverage has a kink.
    hessian <- numDeriv::hessian(
      function(coefficients) sum(density(coefficients)), coef(fit),
      method.args = list(d = 1e-3, r = 2)
    )
    information <- solve(vcov(fit, type = "hessian"))
    size <- sqrt(outer(diag(information), diag(information)))
    expect_lt(max(abs(information + hessian) / size), 1e-4)
    expect_lt(max(abs(information %*% vcov(fit) %*% information - crossprod(scores)) / size), 1e-6)
  }
})

test_that("the fit does not depend on the unit or the offset", {
  x <- recent_losses()$loss
  fit <- fit_garch(x, leverage = TRUE, innovations = "t")
  for (unit in c(1e-8, 0.01, 1e12)) {
    other <- fit_garch(x * unit, leverage = TRUE, innovations = "t")
    expect_close(coef(other) / c(unit, 1, unit^2, 1, 1, 1, 1), coef(fit), 1e-7)
    expect_close(logLik(other) + 1000 * log(unit), logLik(fit))
  }
  expect_close(coef(fit_garch(x + 1e4))[-1], coef(fit_garch(x))[-1], 1e-7)
})

test_that("known coefficients are recovered, and a loss raises volatility more than a gain", {
  model <- garch_model(0.03, alpha = 0.03, beta = 0.88, gamma = 0.12, mu = 0.1, ar = 0.2, df = 6)
  fit <- fit_garch(simulate(model, n = 20000, seed = 1), leverage = TRUE, innovations = "t")
  expect_lt(max(abs(coef(fit) - coef(model)) / sqrt(diag(vcov(fit)))), 3)
  expect_gt(confint(fit_garch(recent_losses(3000), leverage = TRUE), "gamma1")[1], 0)
})

test_that("hard samples are fitted at least as well as by a search from many starts", {
  set.seed(4)
  plain <- simulate(garch_model(0.05, 0.1, 0.85), n = 300)[[1]]
  samples <- list(
    rnorm(300), simulate(garch_model(1e-3, 0.1, 0.9, sigma = 1), n = 300)[[1]],
    replace(plain, 100:140, plain[100:140] / 1000), replace(plain, 150, 20 * sd(plain))
  )
  for (x in samples) {
    fit <- fit_garch(x, c(0, 0), intercept = FALSE)
    depth <- function(v) {
      parts <- sin(v[2])^2 * c(sin(v[3])^2, cos(v[3])^2)
      news <- v[1]^2 + parts[1] * c(mean(x^2), x[-300]^2)
      variance <- stats::filter(news, parts[2], "recursive", init = mean(x^2))
      -sum(dnorm(x, 0, sqrt(variance), log = TRUE))
    }
    descend <- function(v) optim(c(sd(x) * cos(v), v, 0.3), depth)$value
    best <- -min(vapply(c(0.5, 1.1, 1.5), descend, 0))
    expect_gt(as.numeric(logLik(fit)), best - 1e-5)
    expect_lt(fit$persistence, 1)
    expect_true(all(is.finite(unlist(risk_measures(fit, interval = "none")$estimate))))
  }
})

test_that("more terms never fit worse", {
  x <- recent_losses(600)
  loglik <- function(...) as.numeric(logLik(fit_garch(x, ...)))
  base <- loglik()
  expect_gt(loglik(order = c(2, 2)), base - 1e-7)
  expect_gt(loglik(arma = c(1, 1)), base - 1e-7)
  expect_gt(loglik(leverage = TRUE), base - 1e-7)
  expect_lt(loglik(order = c(1, 0)), base)
})

test_that("a coefficient on its bound is exact, has no standard error and is named in the print", {
  fit <- fit_garch(recent_losses(), leverage = TRUE)
  expect_identical(coef(fit)[["alpha1"]], 0)
  expect_equal(fit$status, "boundary")
  expect_equal(is.na(diag(vcov(fit))), coef(fit) == 0)
  expect_match(printed(fit), "without a standard error: alpha1")
})

test_that("bad input gets a classed error", {
  x <- recent_losses(200)
  expect_tailrisk_error(fit_garch(x[1:20, ]), "too_few", "20 losses")
  expect_tailrisk_error(fit_garch(rep(1, 100)), "all_equal")
  expect_tailrisk_error(fit_garch(x$loss * 1e200), "range")
  expect_tailrisk_error(fit_garch(danish_fire), "dates")
  expect_tailrisk_error(fit_garch(c(x$loss, NA)), "missing")
  expect_tailrisk_error(fit_garch(x, arma = 1), "argument", "arma")
  expect_tailrisk_error(fit_garch(x, order = c(0, 1)), "argument", "order")
  expect_tailrisk_error(fit_garch(x, order = c(1, 11)), "argument", "order")
  expect_tailrisk_error(fit_garch(x, innovations = "ged"), "argument", "innovations")
  expect_tailrisk_warning(fit_garch(att), "prices", "as_losses")
})

test_that("a Student fit with about two degrees of freedom is a maximum of the plain formula", {
  set.seed(1)
  x <- rt(600, 1.8)
  fit <- fit_garch(x, c(0, 0), innovations = "t")
  expect_lt(coef(fit)[["df"]], 2.3)
  scaled <- function(v) -sum(dt((x - v[1]) / exp(v[2]), 2.01 + v[3]^2, log = TRUE) - v[2])
  expect_gt(as.numeric(logLik(fit)), -optim(c(0, 0, 0.3), scaled)$value - 0.5)
  expect_close(logLik(fit), sum(plain_garch(coef(fit), x)$density))
})

test_that("anova() finds the leverage of shares, and refuses tests that do not hold", {
  losses <- sp500_losses("2000-01-01", "2007-12-31", percent = TRUE)
  plain <- fit_garch(losses, innovations = "t")
  leveraged <- update(plain, leverage = TRUE)
  test <- anova(leveraged, plain)
  expect_identical(diff(test$Df), 1L)
  expect_lt(test[2, "Pr(>Chisq)"], 1e-6)
  expect_tailrisk_error(anova(plain), "not_nested")
  expect_tailrisk_error(anova(plain, update(plain, order = c(2, 1))), "not_nested")
  expect_tailrisk_error(anova(fit_garch(losses), leveraged), "not_nested")
  expect_tailrisk_error(anova(danish_fit(), plain), "not_nested")
})
