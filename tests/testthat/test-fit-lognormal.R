test_that("a censored and truncated lognormal maximises its likelihood, in any unit", {
  set.seed(1)
  whole <- rlnorm(1500, 1, 1.2)
  deductible <- sample(c(1, 4), 1500, TRUE)
  seen <- whole > deductible
  loss <- pmin(whole, 30)[seen]
  capped <- loss == 30
  fit <- fit_lognormal(loss, censored = capped, recorded_above = deductible[seen], years = 10)
  passing <- function(x, p) plnorm(x, p[1], p[2], FALSE, TRUE)
  loglik <- function(p) {
    sum(
      ifelse(
        capped, passing(loss, p), dlnorm(loss, p[1], p[2], TRUE)
      ) - passing(deductible[seen], p)
    )
  }
  best <- tight_maximum(loglik, c(1, 1))
  expect_close(c(coef(fit), logLik(fit)), c(best$par, best$value), 1e-5)
  expect_close(vcov(fit), solve(-optimHess(best$par, loglik)), 1e-3)
  var <- value_at_risk(fit, 0.99)
  quantile_at <- function(p) qlnorm(log(0.01) + passing(1, p), p[1], p[2], FALSE, TRUE)
  expect_close(var$estimate, quantile_at(coef(fit)))
  with_var <- function(sdlog) {
    meanlog <- uniroot(function(m) quantile_at(c(m, sdlog)) - var$upper, c(-9, 4), tol = 1e-12)$root
    loglik(c(meanlog, sdlog))
  }
  drop <- best$value - optimize(with_var, c(1, 1.8), maximum = TRUE)$objective
  expect_close(2 * drop, qchisq(0.95, 1), 1e-4)
  expect_close(value_at_risk(fit, 0.99, interval = "bootstrap", reps = 300)[3:4], var[3:4], 0.08)
  above <- function(x) exp(passing(pmax(x, 1), coef(fit)) - passing(1, coef(fit)))
  expect_close(layer_loss(fit, 0.5, 50)$estimate, 0.5 + integrate(above, 1, 50.5)$value, 1e-7)
  expect_close(coef(annual_loss(fit)), sum(whole > 1) / 10, 0.05)
  expect_close(mean(residuals(fit) + capped), 1, 0.02)
  cents <- update(fit, x = 1e8 * loss, recorded_above = 1e8 * deductible[seen])
  expect_close(value_at_risk(cents, 0.99)[2:4], 1e8 * var[2:4], 1e-6)
  expect_match(printed(fit), "censored; answers are for a loss above 1 ")
  expect_draws(fit)
})

test_that("with periods, the counts of the years join the lognormal's likelihood", {
  history <- norwegian_history()
  periods <- norwegian_periods()[-22, ]
  level <- 500 * 1.07^(1993 - periods$year)
  watched <- periods$exposure * periods$reported
  recorded <- function(p) sum(watched * plnorm(level, p[1], p[2], FALSE))
  loglik <- function(p) sum(dlnorm(history$loss, p[1], p[2], TRUE)) - 9181 * log(recorded(p))
  fit <- fit_lognormal(history)
  expect_close(coef(fit), tight_maximum(loglik, c(5, 1.5))$par, 1e-5)
  count <- 9181 * 1.03^21 / recorded(coef(fit)) * plnorm(1e4, coef(fit)[1], coef(fit)[2], FALSE)
  expect_close(return_period(fit, 1e4)$estimate, 1 / count)
})

test_that("a level far under the losses changes nothing, and Pareto losses have no fit", {
  plain <- fit_lognormal(danish_fire)
  expect_close(
    risk_measures(update(plain, recorded_above = 1e-9))[3:5], risk_measures(plain)[3:5], 1e-6
  )
  heavier <- exp(qgamma(ppoints(500), 0.8))
  expect_tailrisk_error(fit_lognormal(heavier, recorded_above = 1), "no_maximum", "power")
})
