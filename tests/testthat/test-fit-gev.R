annual <- function(...) fit_gev(block_maxima(before_crash()), ...)

test_that("the annual S&P 500 analysis matches the reference", {
  fit <- annual()
  expect_digits(coef(fit), c("0.285863", "2.034824", "0.723480"))
  expect_digits(sqrt(diag(vcov(fit))), c("0.21344", "0.16478", "0.13907"))
  expect_digits(logLik(fit), "-39.665616")
  expect_digits(
    return_level(fit, c(10, 50))[2:4],
    c("4.31954", "7.22524", "3.39974", "4.76105", "7.31111", "23.4445")
  )
  period <- return_period(fit, crash)
  expect_digits(period[2:4], c("1629.70", "41.720", "Inf"))
  expect_match(printed(period), "in years.*never happens")
})

test_that("the half-yearly analysis matches the reference", {
  fit <- fit_gev(block_maxima(before_crash(), "half"))
  expect_digits(coef(fit), c("0.331842", "1.679994", "0.548988"))
  expect_digits(sqrt(diag(vcov(fit))), c("0.13965", "0.08634", "0.07457"))
  expect_digits(logLik(fit), "-65.339001")
  expect_digits(
    return_level(fit, c(20, 100))[2:4],
    c("4.45852", "7.63926", "3.49315", "4.91553", "7.06505", "18.2667")
  )
  period <- return_period(fit, crash)
  expect_digits(period[2:3], c("1951.93", "120.557"))
  expect_close(return_level(fit, period$upper)$lower, crash, 1e-6)
})

test_that("the fit does not depend on the unit or the offset", {
  x <- block_maxima(before_crash())$maximum
  for (method in c("mle", "pwm")) {
    base <- fit_gev(x, method)
    for (unit in c(1e-8, 1e12)) {
      fit <- fit_gev(unit * (x - 1e4), method)
      expect_close(coef(fit) / c(1, unit, unit) + c(0, 1e4, 0), coef(base), 1e-8)
    }
  }
})

test_that("the fit is a maximum at least as high as the one near the truth", {
  set.seed(1)
  for (shape in c(-0.9, -0.4, 0, 0.5, 2)) {
    for (n in c(15, 200)) {
      x <- rgev(n, shape = shape)
      fit <- quietly(fit_gev(x))
      loglik <- function(p) {
        if (p[1] > -1 && p[1] < 4) reference_gev_loglik(x, p[1], p[2], p[3]) else -Inf
      }
      if (fit$status == "boundary") {
        expect_close(fit$loglik, -n * (log(mean(max(x) - x)) + 1))
      } else {
        expect_close(fit$loglik, loglik(coef(fit)), 1e-9)
      }
      expect_gt(fit$loglik, simplex_maximum(loglik, c(shape, 0, 1)) - 1e-7)
    }
  }
})

test_that("one huge outlier does not derail the fit", {
  skip_if_not_installed("numDeriv")
  x <- c(qgev(ppoints(40)), 1e9)
  fit <- fit_gev(x)
  score <- numDeriv::grad(function(p) reference_gev_loglik(x, p[1], p[2], p[3]), coef(fit))
  expect_lt(max(abs(score)), 1e-5)
  expect_true(all(is.finite(confint(fit))))
})

test_that("the Gumbel fit solves its likelihood equations", {
  fit <- annual(shape = 0)
  x <- fit$series$value
  weight <- exp(-x / coef(fit)[["scale"]])
  expect_close(coef(fit)[["scale"]], mean(x) - weighted.mean(x, weight))
  expect_close(coef(fit)[["location"]], -coef(fit)[["scale"]] * log(mean(weight)))
  expect_equal(attr(logLik(fit), "df"), 2)
  for (limit in confint(annual(), "shape")) {
    expect_close(2 * (annual()$loglik - annual(shape = limit)$loglik), cutoff, 1e-6)
  }
})

test_that("anova() is the likelihood-ratio test", {
  table <- anova(annual(), annual(shape = 0))
  expect_equal(table$Chisq[2], 2 * (annual()$loglik - annual(shape = 0)$loglik))
  expect_equal(table[["Pr(>Chisq)"]][2], 1 - pchisq(table$Chisq[2], 1))
  expect_equal(anova(annual()), table)
  expect_tailrisk_error(anova(annual(), annual()), "not_nested")
  expect_tailrisk_error(anova(annual(), fit_gev(1:20, shape = 0)), "not_nested")
})

test_that("PWM matches the sample's moments, with jackknife errors", {
  fit <- annual(method = "pwm")
  x <- sort(fit$series$value)
  for (r in 0:2) {
    moment <- function(u) do.call(qgev, c(list(u), coef(fit))) * u^r
    expected <- mean(x * choose(0:27, r) / choose(27, r))
    expect_close(integrate(moment, 0, 1, rel.tol = 1e-10)$value, expected, 1e-8)
  }
  left_out <- sapply(1:28, function(i) coef(fit_gev(x[-i], "pwm"))[["shape"]])
  expect_close(vcov(fit)[1, 1], 27^2 / 28 * var(left_out))
  expect_close(fit$loglik, do.call(reference_gev_loglik, c(list(x), coef(fit))))
  spread <- mean(abs(outer(x, x, "-"))) * 28 / 27 / (2 * log(2))
  expect_close(coef(annual("pwm", 0))[2:3], c(mean(x) + digamma(1) * spread, spread))
})

test_that("VaR of one loss follows from the block size and the extremal index", {
  fit <- annual()
  var <- value_at_risk(fit, 0.999, block_size = 250, extremal_index = 0.5)
  expect_close(var[2:4], return_level(fit, 1 / (1 - 0.999^125))[2:4], 1e-7)
  expect_equal(value_at_risk(fit), value_at_risk(fit, block_size = nrow(before_crash()) / 28))
  expect_tailrisk_error(value_at_risk(gev_model(0.2)), "block_size")
  expect_close(mean_excess(gev_model(0), -50)$estimate, 50 - digamma(1), 1e-9)
})

test_that("Wald and bootstrap limits agree with the profile for many maxima", {
  set.seed(2)
  fit <- fit_gev(rgev(1000, 5, 2, 0.1))
  profile <- return_level(fit, 20)[3:4]
  expect_close(return_level(fit, 20, interval = "wald")[3:4], profile, 0.01)
  expect_close(return_level(fit, 20, interval = "bootstrap", reps = 300)[3:4], profile, 0.015)
})

test_that("samples without a regular maximum say so", {
  expect_tailrisk_warning(fit <- fit_gev(-qexp(ppoints(30))^2), "boundary")
  expect_equal(coef(fit)[["shape"]], -1)
  expect_tailrisk_error(fit_gev(c(rep(1, 12), 2, 5, 90)), "no_maximum")
})

test_that("bad input is refused", {
  expect_tailrisk_error(fit_gev(1:4), "too_few")
  expect_tailrisk_error(fit_gev(rep(2, 20)), "all_equal")
  expect_tailrisk_error(return_level(annual(), 1), "period", "more than 1")
  expect_tailrisk_error(annual(shape = -1), "argument")
  expect_tailrisk_warning(fit_gev(sp500_losses("2015-01-01")), "not_maxima")
  expect_tailrisk_warning(fit_gev(qgev(ppoints(10))), "few")
})

test_that("the plots draw, and the band is the profile's", {
  expect_draws(annual())
  expect_draws(gev_model(0.3))
  curve <- autoplot(annual(), "return_level")$data
  expect_close(curve[2:4], return_level(annual(), curve$period)[2:4])
})
