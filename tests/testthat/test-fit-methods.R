test_that("the print says what an analyst asks next", {
  expect_identical(capture.output(danish_fit()), c(
    "Generalized Pareto tail, by maximum likelihood",
    "109 of 2,167 losses (5.0%) exceed 10",
    "11 years of events: 9.91 exceedances a year",
    "",
    "       estimate  std. error",
    "shape     0.497       0.136",
    "scale     6.975       1.113",
    "",
    "Heavy tail, index 2.01 (95% interval 1.22 to 3.64): the mean is finite, but the",
    "variance may not be; moments of order 4 and up are infinite."
  ))
})

test_that("the summary states what the shape implies", {
  facts <- function(shape) {
    unlist(summary(gpd_model(shape, 2, 10, 0.1))[
      c("tail_index", "highest_moment", "end_point", "es_var_ratio")
    ], use.names = FALSE)
  }
  expect_equal(facts(0.25), c(4, 3, Inf, 4 / 3))
  expect_equal(facts(-0.25), c(Inf, Inf, 18, 1))
  expect_equal(facts(1.25), c(0.8, 0, Inf, Inf))
})

test_that("the summary finds AT&T's clustering, and tests no claims that share dates", {
  result <- summary(fit_gpd(att_weekly(), 2.75))
  expect_equal(result$independence$p.value, Box.test(abs(att_weekly()$loss), 10, "Ljung")$p.value)
  expect_match(printed(result), "Ljung-Box.*too narrow")
  expect_null(summary(danish_fit())$independence)
})

test_that("every model has the shared methods and columns", {
  set.seed(1)
  fits <- list(
    danish_fit(), danish_fit(method = "pwm"), fit_hill(danish_fire, 109),
    fit_hill(danish_fire, 100:120), fit_normal(att_weekly()), fit_student(att_weekly()),
    fit_lognormal(danish_fire), fit_empirical(att_weekly()),
    fit_gev(block_maxima(before_crash())), fit_gev(block_maxima(before_crash()), shape = 0)
  )
  expect_equal(nrow(do.call(rbind, lapply(fits, glance))), length(fits))
  for (fit in fits) {
    reps <- if (fit$method != "mle") 50
    terms <- tidy(fit, reps = reps)
    expect_equal(terms$estimate, unname(coef(fit)))
    expect_true(all(terms$conf.low <= terms$estimate & terms$estimate <= terms$conf.high))
    expect_output(print(summary(fit, reps = reps)))
    expect_equal(augment(fit)$.resid, residuals(fit))
    expect_lt(abs(mean(residuals(fit)) - 1), 0.25)
    expect_equal(dim(simulate(fit, 2)), c(nobs(fit), 2))
    risk <- risk_measures(fit, 0.99, reps = reps)
    expect_named(risk, c("measure", "level", "estimate", "lower", "upper"))
    expect_true(all(risk$lower < risk$estimate & risk$estimate < risk$upper))
    copy <- unserialize(serialize(fit, NULL))
    expect_identical(risk_measures(copy, 0.99, interval = "none")$estimate, risk$estimate)
  }
})

test_that("AIC counts the parameters", {
  expect_digits(AIC(danish_fit()), "753.786")
})

test_that("simulate() draws from the tail and respects its seed", {
  model <- gpd_model(0.3, 2, 10, 0.05)
  set.seed(1)
  before <- .Random.seed
  drawn <- simulate(model, seed = 7, n = 3000)
  expect_identical(.Random.seed, before)
  expect_identical(simulate(model, seed = 7, n = 3000), drawn)
  expect_gt(ks.test(drawn$sim_1, pgpd, 10, 2, 0.3)$p.value, 0.01)
  expect_tailrisk_error(simulate(model, 1e6, n = 1e6), "argument")
  expect_tailrisk_error(residuals(model), "no_data")
})

test_that("calls that draw nothing leave the random state alone", {
  withr::local_preserve_seed()
  set.seed(1)
  rm(".Random.seed", envir = globalenv())
  summary(danish_fit())
  risk_measures(danish_fit())
  stability(danish_fire)
  expect_false(exists(".Random.seed", globalenv()))
})
