# Ten years of claims, of which a tenth pass 4.
small_claims <- function(shape, exceedances = 30) {
  loss <- c(stats::runif(9 * exceedances, 0, 4), rgpd(exceedances, 4, 2.5, shape))
  dated_claims(sample(2001:2010, length(loss), TRUE), loss)
}

# Under the shape -1/2 the theory fails, and the correction changes too fast for two rounds.
small_line <- function(shape) {
  repeat {
    fit <- quietly(fit_gpd(small_claims(shape), 4, years = 10))
    if (fit$status == "regular") return(fit)
  }
}

limits_of <- function(question, ..., interval = "corrected") {
  unlist(quietly(question(..., interval = interval))[1, c("lower", "upper")])
}

test_that("a layer's corrected price is that of the formula with exact derivatives", {
  set.seed(1)
  for (shape in c(0.1, 0.3, 0.6)) {
    fit <- small_line(shape)
    exact <- limits_of(layer_loss, fit, 7, 10, per = "year")
    expect_close(limits_of(price_treaty, fit, treaty(7, 10)), exact, 2e-3)
    ceded <- annual_loss(fit, treaty = treaty(7, 10), part = "ceded")
    expect_close(limits_of(layer_loss, ceded, 0), exact, 2e-3)
    plain <- limits_of(layer_loss, ceded, 0, interval = "profile")
    expect_gt(max(abs(plain / exact - 1)), 10 * 2e-3)
  }
})

test_that("so it is with covariates, and for a fit on its bound", {
  set.seed(2)
  claims <- transform(small_claims(0.3, 60), kind = gl(4, 1, 600))
  fit <- fit_gpd(as_claims(claims), 4, years = 10, scale = ~kind)
  row <- data.frame(kind = "2")
  expect_close(
    limits_of(price_treaty, fit, treaty(7, 10), newdata = row),
    limits_of(layer_loss, fit, 7, 10, per = "year", newdata = row), 5e-3
  )
  even <- quietly(fit_gpd(c(stats::runif(200, 0, 4), 4 + (1:20) / 2), 4, years = 10))
  expect_identical(even$status, "boundary")
  expect_close(
    limits_of(price_treaty, even, treaty(7, 10), per_year = 22),
    22 * limits_of(layer_loss, even, 7, 10), 2e-3
  )
})

test_that("the limits for two lines solve r* = z, by an independent calculation", {
  skip_if_not_installed("numDeriv")
  set.seed(3)
  y <- list(rgpd(30, 0, 2, 0.3), rgpd(40, 0, 3, 0.1))
  fits <- lapply(y, fit_gpd, threshold = 0)
  best <- unname(unlist(lapply(fits, coef)))
  each <- function(p, f) c(f(p[1], p[2], 1), f(p[3], p[4], 2))
  loglik <- function(p) sum(each(p, function(xi, s, i) reference_gpd_loglik(y[[i]], xi, s)))
  directions <- lapply(1:2, function(i) {
    own <- best[2 * i - 1:0]
    rank <- pgpd(y[[i]], 0, own[2], own[1])
    numDeriv::jacobian(function(p) qgpd(rank, 0, p[2], p[1]), own)
  })
  phi <- function(p) each(p, function(xi, s, i) -((1 + xi) / (s + xi * y[[i]])) %*% directions[[i]])
  # The variance of what a layer of 20 takes in a year with three claims of each line.
  square <- function(xi, s, i) {
    x <- (1:400 - 0.5) / 20
    3 * sum(2 * x * pmax(1 + xi * x / s, 0)^(-1 / xi)) / 20
  }
  r_star <- function(sd) {
    held <- function(free) {
      gap <- function(s) sum(each(c(free, exp(s)), square)) - sd^2
      c(free, exp(uniroot(gap, c(-3, 5), tol = 1e-13)$root))
    }
    along <- function(free) tryCatch(loglik(held(free)), error = function(error) -Inf)
    start <- best[1:3] * c(1, if (sd < 10) 0.7 else 1, 1)
    free <- optim(start, along, control = list(fnscale = -1, reltol = 1e-13, maxit = 2000))$par
    r <- sqrt(2 * (loglik(best) - along(free)))
    curvature <- function(f, at) {
      det(-numDeriv::hessian(function(step) f(at + step), 0 * at, method.args = list(eps = 0.01)))
    }
    slopes <- numDeriv::jacobian(function(free) phi(held(free)), free)
    q <- det(cbind(phi(best) - phi(held(free)), slopes)) / det(numDeriv::jacobian(phi, best)) *
      sqrt(curvature(loglik, best) / curvature(along, free))
    r + log(abs(q) / r) / r
  }
  price <- quietly(price_treaty(fits, treaty(0, 20), per_year = 3, interval = "corrected"))
  expect_close(sapply(price[price$quantity == "sd", 3:4], r_star), rep(qnorm(0.975), 2), 3e-3)
})

test_that("the order of the lines does not matter, nor does a line that adds no error", {
  set.seed(4)
  fits <- lapply(c(0.2, 0.4, 0.1), small_line)
  for (level in c(0.5, 0.995)) {
    expect_close(
      limits_of(value_at_risk, annual_loss(rev(fits)), level),
      limits_of(value_at_risk, annual_loss(fits), level), 1e-3
    )
  }
  cover <- treaty(7, 10)
  alone <- limits_of(price_treaty, fits[[1]], cover)
  known <- lognormal_model(1, 1)
  added <- price_treaty(known, cover, per_year = 5)$estimate[1]
  both <- limits_of(price_treaty, list(known, fits[[1]]), cover, per_year = c(5, NA))
  expect_close(both - added, alone, 2e-3)
  # This line is fitted on its bound, and stays far under the layer.
  even <- quietly(fit_gpd((1:40) / 100, 0.1, years = 10))
  expect_close(limits_of(price_treaty, list(even, fits[[1]]), cover), alone, 5e-3)
})

test_that("a dispersion on its bound does not widen the limits", {
  set.seed(5)
  claims <- dated_claims(rep(2001:2010, 30), small_claims(0.3)$loss)
  fit <- fit_gpd(claims, 4, years = 10)
  expect_close(
    limits_of(price_treaty, fit, treaty(7, 10), counts = "negbin"),
    limits_of(price_treaty, fit, treaty(7, 10)), 0.01
  )
})

test_that("the corrected limits of a mean count are Poisson's mid-p ones", {
  set.seed(5)
  fit <- fit_gpd(dated_claims(rep(2001:2010, 3)), 0, years = 10)
  for (size in list(NULL, 1e6)) {
    limits <- 10 * confint(annual_loss(fit, size = size), interval = "corrected")
    expect_close(ppois(30, limits) - dpois(30, limits) / 2, c(0.975, 0.025), 0.02)
  }
  year <- annual_loss(list(fit, fit_hill(dated_claims(rep(2001:2010, 5)), 30, years = 10)))
  expect_close(10 * confint(year, interval = "corrected")[1, ], limits, 1e-4)
})

test_that("lines without a correction enter as they are", {
  set.seed(6)
  claims <- small_claims(0.3)
  slight <- fit_gpd(claims$loss / 1e4, 4e-4, years = 10)
  others <- list(
    fit_hill(claims, threshold = 4, years = 10), fit_point_process(claims, 4, years = 10)
  )
  for (other in others) {
    year <- annual_loss(other, per_year = 30)
    expect_tailrisk_error(value_at_risk(year, 0.99, interval = "corrected"), "interval")
    year <- annual_loss(list(other, slight), per_year = 30)
    expect_close(
      limits_of(value_at_risk, year, 0.99),
      limits_of(value_at_risk, year, 0.99, interval = "profile"), 2e-3
    )
  }
})

test_that("a simulated year whose aggregate limit never bites has the limits of the exact one", {
  skip_on_cran()
  set.seed(7)
  fit <- small_line(0.5)
  exact <- annual_loss(fit, treaty = treaty(7, 10))
  simulated <- annual_loss(fit, treaty = treaty(7, 10, aggregate_limit = 1e4))
  wanted <- limits_of(value_at_risk, exact, 0.995)
  expect_close(limits_of(value_at_risk, simulated, 0.995), wanted, 0.05)
  expect_gt(wanted[2] / limits_of(value_at_risk, exact, 0.995, interval = "profile")[2], 1.3)
})

test_that("a splice's corrected limits run on across its threshold", {
  set.seed(8)
  claims <- small_claims(0.2)
  for (body in c("empirical", "weibull")) {
    fit <- fit_splice(claims, 4, body = body)
    expect_close(limits_of(layer_loss, fit, 3.999, 20), limits_of(layer_loss, fit, 4, 20), 3e-3)
    expect_close(
      limits_of(value_at_risk, fit, 0.5), limits_of(value_at_risk, fit, 0.5, interval = "profile"),
      0.01
    )
  }
})

test_that("totals, prices and splices point to the correction by their smallest tail", {
  set.seed(9)
  small <- small_line(0.2)
  large <- fit_gpd(small_claims(0.2, 200), 4, years = 10)
  advises <- function(answer) grepl("interval = \"corrected\"", printed(quietly(answer)))
  expect_true(advises(value_at_risk(annual_loss(list(large, small)), 0.99)))
  expect_true(advises(price_treaty(small, treaty(7, 10))))
  expect_true(advises(layer_loss(fit_splice(small_claims(0.2), 4), 2, 10)))
  expect_false(advises(price_treaty(large, treaty(7, 10))))
  expect_false(advises(price_treaty(small, treaty(7, 10), interval = "wald")))
  known <- quietly(annual_loss(list(large, lognormal_model(0, 1)), per_year = c(NA, 5)))
  expect_false(advises(value_at_risk(known, 0.99)))
})
