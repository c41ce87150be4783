test_that("the Fremantle trends are those of Coles", {
  sea <- peer_data("fremantle", "ismev")
  trend <- fit_gev(sea$SeaLevel, location = ~ Year, data = sea)
  expect_named(coef(trend), c("shape", "location:(Intercept)", "location:Year", "scale"))
  expect_digits(
    c(logLik(trend), coef(trend)[-2]), c("49.912814", "-0.125308", "0.00203217", "0.124326")
  )
  level <- return_level(trend, 100, newdata = data.frame(Year = 1990))
  expect_named(level, c("Year", "period", "estimate", "lower", "upper"))
  expect_digits(level[3:5], c("2.005883", "1.907644", "2.196469"))
  both <- update(trend, location = ~ . + SOI)
  expect_digits(coef(both)[-2], c("-0.149989", "0.00211398", "0.0545178", "0.120733"))
  tests <- anova(both, fit_gev(sea$SeaLevel), trend)
  expect_digits(tests$logLik, c("43.566629", "49.912814", "53.898750"))
  expect_equal(tests$Df, 3:5)
  expect_close(AIC(both), 10 - 2 * tests$logLik[3])
})

test_that("the five largest Venice sea levels give the fit of Coles", {
  levels <- peer_data("venice", "ismev")
  fit <- fit_gev(levels[-1], r = 5)
  expect_digits(c(coef(fit), logLik(fit)), c("-0.0879205", "118.5690", "13.66038", "-731.96673"))
  expect_close(coef(fit_gev(levels[-1], r = 1)), coef(fit_gev(levels$r1)))
  # One year has only six values.
  invisible(capture.output(peer <- ismev::rlarg.fit(levels[-1], r = 10)))
  expect_close(logLik(fit_gev(as.matrix(levels[-1]), r = 10)), -peer$nllh, 1e-6)
  expect_tailrisk_error(fit_gev(levels, r = 5), "columns", "Year")
  expect_draws(fit)
})

test_that("block_maxima() hands its r largest to the fit", {
  set.seed(1)
  x <- rexp(1002)
  blocks <- block_maxima(x, 50, r = 3)
  expect_equal(unlist(blocks[1, 4:6], use.names = FALSE), sort(x[1:50], TRUE)[1:3])
  expect_equal(is.na(blocks$largest_3), 1:21 == 21)
  expect_equal(coef(fit_gev(blocks)), coef(fit_gev(as.matrix(blocks[4:6]), r = 3)))
  expect_equal(coef(fit_gev(blocks, r = 1)), coef(fit_gev(block_maxima(x, 50))))
  expect_tailrisk_error(fit_gev(blocks, r = 4), "argument", "block_maxima")
})

test_that("covariates combine with censoring and truncation", {
  claims <- inflating_claims()
  fit <- fit_gpd(
    claims$loss, 5, censored = claims$capped, recorded_above = claims$deductible,
    scale = ~ year + line, shape = ~ line, data = claims
  )
  top <- claims[claims$loss > 5, ]
  motor <- top$line == "motor"
  loglik <- function(p) {
    incomplete_loglik(
      p[1] + p[2] * motor, exp(p[3] + p[4] * (top$year - 2016) + p[5] * motor), top$loss - 5,
      top$capped, pmax(top$deductible - 5, 0)
    )
  }
  centred <- unname(coef(fit)) + c(0, 0, 2016 * coef(fit)[[4]], 0, 0)
  expect_close(logLik(fit), loglik(centred))
  expect_lt(tight_maximum(loglik, c(0.1, 0, 2, 0, 0))$value, logLik(fit) + 1e-8)
  skip_if_not_installed("numDeriv")
  error <- sqrt(diag(solve(-numDeriv::hessian(loglik, centred))))
  expect_close(sqrt(diag(vcov(fit)))[-3], error[-3], 1e-5)
})

test_that("a trend does not depend on the unit or origin of losses and covariates", {
  for (seed in 1:10) {
    set.seed(seed)
    rows <- data.frame(t = 1:60)
    x <- rgev(60, 10 + 0.05 * rows$t, exp(0.01 * rows$t), runif(1, -0.3, 0.5))
    level <- function(unit, origin, step, start) {
      fit <- fit_gev(origin + unit * x, location = ~ t, scale = ~ t, data = start + step * rows)
      found <- quietly(return_level(fit, 50, newdata = data.frame(t = start + step * 70)))
      (found[3:5] - origin) / unit
    }
    expect_close(level(1e9, 1e12, 3.15e7, 1.5e9), level(1, 0, 1, 0), 2e-6)
    expect_close(level(1e-9, 0, 1, 1960), level(1, 0, 1, 0), 2e-6)
  }
})

test_that("a factor in every parameter gives each group its own fit and intervals", {
  claims <- inflating_claims()
  claims <- claims[!claims$capped, ]
  fit <- fit_gpd(
    claims$loss, 10, scale = ~ line, shape = ~ line, frequency = ~ line, data = claims, years = 12
  )
  motor <- data.frame(line = "motor")
  own <- fit_gpd(claims$loss[claims$line == "motor"], 10, years = 12)
  for (interval in c("profile", "wald")) {
    same <- function(question, ...) {
      columns <- c("estimate", "lower", "upper")
      expect_close(
        question(fit, ..., interval = interval, newdata = motor)[columns],
        question(own, ..., interval = interval)[columns], 2e-6
      )
    }
    same(risk_measures, 0.99)
    same(risk_measures, 0.99, rate = "fixed")
    same(return_level, 20)
    same(return_period, 100)
    same(tail_probability, 100)
    same(layer_loss, 50, 50)
    same(mean_excess, 30)
  }
  expect_close(profile(fit, "VaR", newdata = motor)$value, profile(own, "VaR")$value, 1e-5)
})

test_that("an offset that is zero gives the plain fit's intervals of every kind", {
  zero <- data.frame(w = numeric(2167))
  fit <- fit_gpd(danish_fire, 10, scale = ~ offset(w), data = zero)
  maxima <- block_maxima(danish_fire, "month")
  gev <- fit_gev(maxima, location = ~ offset(w), data = zero[1:132, , drop = FALSE])
  one <- zero[1, , drop = FALSE]
  for (interval in c("profile", "corrected", "wald", "bootstrap")) {
    set.seed(1)
    tolerance <- if (interval == "bootstrap") 0.08 else 1e-5
    expect_close(
      value_at_risk(fit, 0.999, interval = interval, newdata = one)[3:5],
      value_at_risk(danish_fit(), 0.999, interval = interval)[2:4], tolerance
    )
    expect_close(
      return_level(gev, 50, interval = interval, newdata = one)[3:5],
      return_level(fit_gev(maxima), 50, interval = interval)[2:4], tolerance
    )
  }
  expect_close(residuals(fit), residuals(danish_fit()), 1e-6)
})

test_that("the frequency is a logistic regression, and for events a Poisson one", {
  claims <- inflating_claims()
  claims$year <- floor(claims$year)
  logit <- quietly(fit_gpd(claims$loss, 20, frequency = ~ year, data = claims))
  known <- glm(loss > 20 ~ year, binomial, claims, control = list(epsilon = 1e-14))
  expect_close(coef(logit)[3:4], coef(known), 1e-7)
  expect_close(anova(logit)$Chisq[2], known$null.deviance - known$deviance, 1e-7)
  yearly <- quietly(update(logit, years = 12))
  counts <- as.vector(tapply(claims$loss > 20, claims$year, sum))
  known <- glm(counts ~ I(2010:2021), poisson, control = list(epsilon = 1e-14))
  expect_close(
    coef(yearly)[c("log_frequency:(Intercept)", "log_frequency:year")], coef(known), 1e-7
  )
  period <- return_period(yearly, 20, newdata = data.frame(year = 2021))
  expect_close(period$estimate, 1 / fitted(known)[12], 1e-7)
})

test_that("dates supply the year, and the print gives inflation", {
  flat <- fit_gpd(
    transform(danish_fire[danish_fire$loss > 10, ], loss = loss - 10), 0, scale = ~ year
  )
  large <- danish_fire[danish_fire$loss > 10, ]
  large$loss <- (large$loss - 10) * 1.07^(decimal_year(large$date) - 1980)
  fit <- fit_gpd(large, 0, scale = ~ year)
  expect_close(coef(fit)[["log_scale:year"]], coef(flat)[["log_scale:year"]] + log(1.07), 1e-7)
  expect_match(printed(fit), "the scale changes by +8.2% a year", fixed = TRUE)
  by_date <- value_at_risk(fit, newdata = data.frame(date = as.Date("1992-01-01")))
  expect_equal(by_date[-1], value_at_risk(fit, newdata = data.frame(year = 1992))[-1])
  expect_match(printed(by_date), "beyond the data")
})

test_that("each loss can have its own threshold", {
  shift <- seq(0, 5, length.out = 2167)
  fit <- fit_gpd(danish_fire$loss + shift, 10 + shift)
  expect_close(coef(fit), coef(danish_fit()), 1e-7)
  expect_close(
    value_at_risk(fit, 0.99, newdata = data.frame(threshold = 17))[3:5],
    7 + value_at_risk(danish_fit(), 0.99)[2:4], 1e-6
  )
  expect_tailrisk_error(value_at_risk(fit), "newdata", "threshold")
  expect_draws(fit)
})

test_that("a shape of 0 gives the exponential tail", {
  fit <- danish_fit(shape = 0)
  scale <- mean(danish_fit()$excess)
  expect_close(c(coef(fit), vcov(fit)[2, 2]), c(0, scale, scale^2 / 109), 1e-8)
  expect_close(value_at_risk(fit, 0.999)$estimate, 10 + scale * log(109 / 2.167), 1e-8)
  expect_equal(rownames(anova(danish_fit())), c("Exponential", "GPD"))
  expect_draws(fit)
})

test_that("the methods of a fit follow its covariates", {
  claims <- inflating_claims()
  fit <- fit_gpd(claims$loss, 5, censored = claims$capped, scale = ~ year + line, data = claims)
  rows <- data.frame(year = c(2012, 2020), line = c("fire", "motor"))
  scale <- exp(cbind(1, rows$year, 0:1) %*% coef(fit)[-1])
  expect_close(predict(fit, rows)$scale, scale)
  table <- augment(fit)
  expect_close(table$.resid, log1p(table$.shape * (table$loss - 5) / table$.scale) / table$.shape)
  expect_close(table$.probability, fit$rate * exp(-table$.resid))
  drawn <- simulate(fit, 1, seed = 1, n = 20000, newdata = rows[2, ])[[1]]
  expect_gt(ks.test(drawn, pgpd, 5, scale[2], coef(fit)[[1]])$p.value, 0.01)
  expect_equal(dim(simulate(fit, 2, seed = 1)), c(nobs(fit), 2))
  expect_equal(tidy(fit)$term, names(coef(fit)))
  expect_equal(glance(fit)$model, "gpd")
  expect_equal(
    coef(update(fit, scale = NULL)), coef(fit_gpd(claims$loss, 5, censored = claims$capped))
  )
  expect_output(print(summary(fit)), "Inflation")
  set.seed(1)
  expect_gt(gof_test(fit, reps = 39)$p.value, 0.02)
  expect_draws(fit)
  expect_draws(fit, which = "covariate", along = "line", level = 0.995)
  expect_draws(value_at_risk(fit, newdata = expand.grid(year = 2020:2022, line = rows$line)))
})

test_that("a formula keeps its splines, summaries and functions, but not its environment", {
  fit_with <- function() {
    ballast <- runif(1e6)
    knots <- 1985
    centre <- 1984
    bend <- function(t) pmax(t - centre, 0)
    fit_gpd(
      danish_fire, 10, scale = ~ splines::ns(year, knots = knots) + bend(year),
      shape = ~ I(year - mean(year))
    )
  }
  saved <- serialize(fit_with(), NULL)
  expect_lt(length(saved), 5e5)
  fit <- unserialize(saved)
  fitted <- predict(fit)
  expect_close(predict(fit, fitted[7, "year", drop = FALSE]), fitted[7, ])
  expect_equal(coef(update(fit)), coef(fit))
  ranked <- fit_gpd(danish_fire, 10, scale = ~ rank(year))
  expect_tailrisk_error(predict(ranked, data.frame(year = 1995)), "formula", "whole sample")
})

test_that("faults of the covariates name their column", {
  claims <- inflating_claims()
  claims <- claims[!claims$capped, ]
  fit_with <- function(scale, data = claims, ...) {
    fit_gpd(claims$loss, 10, scale = scale, data = data, ...)
  }
  expect_tailrisk_error(
    fit_with(~ year + age, transform(claims, age = 2030 - year)), "collinear", "age"
  )
  rare <- transform(claims, line = replace(line, which(loss < 10)[1:9], "marine"))
  expect_tailrisk_error(fit_with(~ line, rare), "too_few", "marine.*line")
  gaps <- transform(claims, year = replace(year, 4, NA))
  expect_tailrisk_error(fit_with(~ year, gaps), "missing", "year.*row 4")
  expect_equal(
    coef(fit_with(~ year, gaps, na.rm = TRUE)),
    coef(fit_gpd(claims$loss[-4], 10, scale = ~ year, data = claims[-4, ]))
  )
  expect_tailrisk_error(fit_with(~ region), "covariate", "region")
  expect_tailrisk_error(fit_with(~ year, claims[-1, ]), "length", "data")
  expect_tailrisk_error(fit_with(~ log(deductible)), "infinite", "deductible")
  expect_tailrisk_error(fit_with(loss ~ year), "argument", "one-sided")
  fit <- fit_with(~ year + line)
  ask_at <- function(...) value_at_risk(fit, newdata = data.frame(...))
  expect_tailrisk_error(value_at_risk(fit), "newdata", "year")
  expect_tailrisk_error(ask_at(year = 2020), "newdata", "line")
  expect_tailrisk_error(ask_at(year = 2020, line = "marine"), "unknown_level", "line.*marine")
  expect_tailrisk_error(ask_at(year = NA, line = "fire"), "missing", "year")
  expect_tailrisk_error(ask_at(year = "2020", line = "fire"), "newdata", "year")
  expect_tailrisk_error(anova(fit_with(~ year), fit_with(~ line + deductible)), "not_nested")
})
