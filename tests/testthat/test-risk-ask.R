test_that("the interval of the Danish shape matches the reference", {
  expect_digits(confint(danish_fit(), "shape"), c("0.274528", "0.818887"))
  expect_equal(colnames(confint(danish_fit(), level = 0.9)), c("5 %", "95 %"))
})

test_that("profile limits lie where an independent profile meets the cut-off", {
  set.seed(5)
  for (shape in c(-0.7, -0.3, 0, 0.6, 1.5)) {
    for (n in c(12, 150)) {
      fit <- quietly(fit_gpd(rgpd(n, shape = shape), 0))
      for (limit in value_at_risk(fit, 0.9)[c("lower", "upper")]) {
        scale_for <- function(xi) limit * if (xi == 0) 1 / log(10) else xi / expm1(xi * log(10))
        shapes <- c(seq(-1, 3, 0.01), seq(3.1, 9, 0.1))
        expect_close(reference_deviance(fit, scale_for, shapes), cutoff, 1e-5)
      }
    }
  }
})

test_that("a shape whose interval reaches the bound has the limit -1", {
  expect_equal(confint(quietly(fit_gpd(1:100, 70)))[["shape", 1]], -1)
  few <- quietly(fit_gpd(qgpd(ppoints(12), shape = -0.2), 0))
  expect_close(confint(few)[["shape", 1]], -1, 1e-6)
})

test_that("Wald limits follow the delta method", {
  skip_if_not_installed("numDeriv")
  fit <- danish_fit()
  z <- qnorm(c(0.025, 0.975))
  expect_close(confint(fit, interval = "wald"), coef(fit) + sqrt(diag(vcov(fit))) %o% z)
  formula <- function(p) 10 + p[2] / p[1] * ((p[3] / 0.001)^p[1] - 1)
  at <- c(coef(fit), fit$rate)
  gradient <- numDeriv::grad(formula, at)
  fixed <- drop(gradient[1:2] %*% vcov(fit) %*% gradient[1:2])
  estimated <- fixed + gradient[3]^2 * fit$rate * (1 - fit$rate) / fit$n
  wald <- function(...) value_at_risk(fit, 0.999, interval = "wald", ...)[3:4]
  expect_close(wald(rate = "fixed"), formula(at) + z * sqrt(fixed), 1e-8)
  expect_close(wald(), formula(at) + z * sqrt(estimated), 1e-8)
})

test_that("the bootstrap agrees with the profile in a large sample", {
  set.seed(6)
  fit <- fit_gpd(rgpd(20000, shape = 0.2), prob = 0.95)
  for (rate in c("estimated", "fixed")) {
    reach <- function(...) {
      with(value_at_risk(fit, 0.97, rate = rate, ...), c(lower, upper) - estimate)
    }
    expect_close(reach(interval = "bootstrap"), reach(), 0.15)
  }
})

test_that("the bootstrap follows the seed, for any number of threads", {
  run <- function(threads, seed) {
    set.seed(seed)
    with_threads(threads, risk_measures(danish_fit(), interval = "bootstrap", reps = 300))
  }
  expect_identical(run(1, 1), run(2, 1))
  expect_false(identical(run(1, 1), run(1, 2)))
})

test_that("threads survive a fork", {
  skip_on_os("windows")
  expected <- with_threads(2, risk_measures(danish_fit()))
  forked <- with_threads(2, {
    parallel::mclapply(1:2, function(i) risk_measures(danish_fit()), mc.cores = 2)
  })
  expect_identical(forked, list(expected, expected))
})

test_that("an interval that the fit lacks is refused or flagged", {
  expect_tailrisk_error(confint(danish_fit(method = "pwm"), interval = "profile"), "interval")
  expect_tailrisk_warning(confint(quietly(fit_gpd(1:100, 70)), interval = "wald"), "interval")
  expect_tailrisk_error(confint(danish_fit(), interval = "bootstrap", reps = 1e9), "argument")
  expect_tailrisk_error(with_threads(0, confint(danish_fit())), "argument")
})

test_that("corrected limits solve r* = z, by an independent calculation", {
  skip_if_not_installed("numDeriv")
  fit <- fit_gpd(danish_fire, 20)
  y <- fit$excess
  best <- unname(coef(fit))
  loglik <- function(p) reference_gpd_loglik(y, p[1], p[2])
  rank <- pgpd(y, 0, best[2], best[1])
  directions <- numDeriv::jacobian(function(p) qgpd(rank, 0, p[2], p[1]), best)
  phi <- function(p) drop(-((1 + p[1]) / (p[2] + p[1] * y)) %*% directions)
  r_star <- function(var) {
    held <- function(xi) c(xi, (var - 20) * xi / ((fit$rate / 0.001)^xi - 1))
    xi <- optimize(function(xi) loglik(held(xi)), c(0.05, 3), maximum = TRUE, tol = 1e-10)$maximum
    r <- sqrt(2 * (fit$loglik - loglik(held(xi))))
    along <- numDeriv::jacobian(function(xi) phi(held(xi)), xi)
    q <- det(cbind(phi(best) - phi(held(xi)), along)) / det(numDeriv::jacobian(phi, best)) /
      sqrt(det(vcov(fit)) * -numDeriv::hessian(function(xi) loglik(held(xi)), xi))
    r + log(abs(q) / r) / r
  }
  limits <- value_at_risk(fit, 0.999, interval = "corrected", rate = "fixed")[3:4]
  expect_close(sapply(limits, r_star), rep(qnorm(0.975), 2), 1e-4)
})

test_that("the correction evens out the misses of a small sample of maxima", {
  set.seed(7)
  above <- replicate(500, {
    fit <- fit_gev(rgev(15), shape = 0)
    sapply(c("profile", "corrected"), function(kind) confint(fit, "scale", 0.5, kind)[2] < 1)
  })
  expect_gt(mean(above["profile", ]), 0.31)
  expect_lt(abs(mean(above["corrected", ]) - 0.25), 0.05)
})

test_that("profile intervals from a small sample point to the correction", {
  small <- fit_gpd(danish_fire, k = 50)
  expect_match(printed(risk_measures(small)), "corrected")
  expect_no_match(printed(risk_measures(small, interval = "wald")), "corrected")
  expect_no_match(printed(risk_measures(fit_gpd(danish_fire, k = 500))), "corrected")
})
