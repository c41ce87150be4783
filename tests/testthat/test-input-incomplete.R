test_that("capped liability claims give the published censored fit", {
  claims <- liability_claims()
  fit <- fit_gpd(claims$loss, 1e5, censored = claims$capped)
  expect_digits(c(coef(fit), logLik(fit)), c("0.469290", "118941.6", "-1554.8509"))
  expect_digits(c(confint(fit, "shape"), fit$rate), c("0.203060", "0.840050", "0.0971344"))
  expect_digits(coef(fit_hill(claims$loss, 131, censored = claims$capped)), "0.868078")
  expect_digits(hill(claims$loss, 131, censored = claims$capped)$estimate, "0.868078")
  swept <- stability(
    claims$loss, thresholds = 1e5, what = c("shape", "VaR"), censored = claims$capped
  )
  expect_close(swept$estimate, c(coef(fit)[1], value_at_risk(fit, 0.99)$estimate))
  expect_match(printed(fit), "12 of them censored Kaplan-Meier rate of exceedance 0.0971")
  expect_equal(sum(augment(fit)$censored), 12)
})

test_that("censored and truncated fits maximise their likelihood, in any unit", {
  for (seed in 1:5) {
    claims <- inflating_claims(400, seed)
    fit <- fit_gpd(claims$loss, 5, censored = claims$capped, recorded_above = claims$deductible)
    top <- claims[claims$loss > 5, ]
    best <- tight_maximum(function(p) {
      incomplete_loglik(p[1], exp(p[2]), top$loss - 5, top$capped, pmax(top$deductible - 5, 0))
    }, c(0.2, 2))
    expect_close(c(coef(fit), logLik(fit)), c(best$par[1], exp(best$par[2]), best$value), 1e-4)
    cents <- fit_gpd(
      1e8 * claims$loss, 5e8, censored = claims$capped, recorded_above = 1e8 * claims$deductible
    )
    expect_close(risk_measures(cents, 0.99)[3:5], 1e8 * risk_measures(fit, 0.99)[3:5], 1e-6)
  }
})

test_that("the rate, its error and the mean excess are those of the survival package", {
  skip_if_not_installed("survival")
  claims <- inflating_claims()
  curve <- survival::survfit(survival::Surv(deductible, loss, !capped) ~ 1, claims)
  known <- summary(curve, times = 70)
  fit <- quietly(
    fit_gpd(claims$loss, 70, censored = claims$capped, recorded_above = claims$deductible)
  )
  expect_close(fit$rate, known$surv)
  wald <- tail_probability(fit, 70, interval = "wald")
  expect_close(log(wald$upper / wald$estimate) / qnorm(0.975), known$std.err / known$surv, 1e-8)
  above <- survival::survfit(survival::Surv(loss - 20, !capped) ~ 1, claims[claims$loss > 20, ])
  expect_close(
    mean_excess(claims$loss, 20, censored = claims$capped)$estimate,
    summary(above, rmean = max(claims$loss) - 20)$table[["rmean"]]
  )
})

test_that("marks that say nothing change nothing, and follow their rows", {
  plain <- danish_fit()
  marked <- danish_fit(censored = logical(2167), recorded_above = 1)
  expect_close(risk_measures(marked)[3:5], risk_measures(plain)[3:5], 1e-6)
  expect_close(return_level(marked, 20)[-1], return_level(plain, 20)[-1], 1e-6)
  capped <- danish_fire$loss > 50
  losses <- transform(danish_fire, loss = pmin(loss, 50))
  rows <- c(2167:1, 1)
  shuffled <- losses[rows, ]
  shuffled$loss[2168] <- NA
  expect_close(
    coef(fit_gpd(shuffled, 10, censored = capped[rows], na.rm = TRUE)),
    coef(fit_gpd(losses, 10, censored = capped)), 1e-8
  )
})

test_that("deductibles do not hide the losses of a year", {
  set.seed(1)
  loss <- rgpd(20000, 0, 10, 0.2)
  deductible <- sample(c(0, 10, 30), 20000, TRUE)
  seen <- loss > deductible
  fit <- fit_gpd(loss[seen], 5, recorded_above = deductible[seen], years = 100)
  level <- return_level(fit, 1)
  truth <- qgpd(1 - 1 / 200, 0, 10, 0.2)
  expect_true(level$lower < truth && truth < level$upper && level$upper < 1.15 * truth)
  expect_close(mean(residuals(fit)), 1, 1e-6)
  unseen <- fit_gpd(loss[loss > 10], 5, recorded_above = 10, years = 100)
  expect_close(coef(raise_threshold(unseen, 10)), coef(fit_gpd(loss, 10)), 1e-6)
  expect_tailrisk_error(return_level(unseen, 1), "under_threshold", "lowest `recorded_above`")
})

test_that("every interval, test and plot takes incomplete data", {
  claims <- inflating_claims()
  fit <- fit_gpd(claims$loss, 8, censored = claims$capped, recorded_above = claims$deductible)
  profile <- value_at_risk(fit, 0.99)
  set.seed(1)
  for (interval in c("corrected", "wald", "bootstrap")) {
    expect_close(value_at_risk(fit, 0.99, interval = interval)[3:4], profile[3:4], 0.2)
  }
  expect_gt(gof_test(fit, reps = 199)$p.value, 0.05)
  lumpy <- ifelse(claims$capped, claims$loss, claims$loss + 6 * (claims$loss > 14))
  expect_lt(gof_test(fit_gpd(lumpy, 8, censored = claims$capped), reps = 99)$p.value, 0.05)
  expect_draws(fit)
  expect_draws(fit_hill(claims$loss, 80, censored = claims$capped))
  expect_draws(hill(claims$loss, censored = claims$capped), what = "VaR", k = c(60, 80))
  for (method in c("stable", "eqd", "gof", "quantile")) {
    choice <- select_threshold(claims$loss, method, reps = 19, censored = claims$capped)
    expect_equal(choice$k, sum(claims$loss > choice$threshold))
  }
})

test_that("the test of a censored fit keeps its size", {
  set.seed(1)
  p <- replicate(200, {
    loss <- rgpd(60, 0, 1, 0.3)
    limit <- sample(c(2, 4, 8), 60, TRUE)
    quietly(gof_test(fit_gpd(pmin(loss, limit), 0, censored = loss > limit), reps = 39))$p.value
  })
  expect_lt(abs(mean(p <= 0.2) - 0.2), 3 * sqrt(0.16 / 200))
})

test_that("wrong marks and combinations are refused with their cause", {
  x <- danish_fire$loss
  expect_tailrisk_error(fit_gpd(x, 10, censored = TRUE), "length", "`censored` has 1 row")
  expect_tailrisk_error(fit_gpd(x, 10, censored = x), "argument")
  expect_tailrisk_error(fit_gpd(x, 10, censored = replace(x > 50, 3, NA)), "missing", "row 3")
  expect_tailrisk_error(fit_gpd(x, 10, recorded_above = 2), "recorded_above", "deductible")
  expect_tailrisk_error(fit_gpd(x, 10, censored = x > 10), "too_few", "109 of the 109")
  expect_tailrisk_error(fit_gpd(x, 10, censored = x > 50, method = "pwm"), "argument")
  expect_tailrisk_error(fit_gpd(x, 10, censored = x > 50, cluster = TRUE), "argument")
  expect_tailrisk_error(hill(x, method = "corrected", censored = x > 50), "incomplete")
  expect_tailrisk_error(select_threshold(x, "normal", censored = x > 50), "incomplete")
})

test_that("a threshold is chosen well under a cap that many losses reach", {
  capped <- danish_fire$loss > 8
  choice <- select_threshold(pmin(danish_fire$loss, 8), censored = capped, reps = 19)
  expect_gte(max(choice$candidates$k), 4 * sum(capped))
  expect_gte(min(choice$candidates$k) - sum(capped), 24)
})

test_that("a right-censored Surv object marks the losses, wherever `censored` is taken", {
  skip_if_not_installed("survival")
  set.seed(1)
  x <- danish_fire[sample(2167), ]
  capped <- x$loss > 40
  x$loss[capped] <- 40
  surv <- survival::Surv(x$loss, !capped)
  for (use in list(
    function(...) coef(fit_gpd(x, 10, ...)), function(...) coef(fit_hill(x, 100, ...)),
    function(...) coef(fit_lognormal(x, ...)), function(...) coef(fit_splice(x, 10, ...)),
    function(...) hill(x, ...), function(...) mean_excess(x, c(5, 10), ...),
    function(...) stability(x, c(100, 200), ...),
    function(censored) as_claims(`$<-`(x, "censored", censored))
  )) {
    expect_equal(quietly(use(censored = surv)), quietly(use(censored = capped)))
  }
  refused <- function(marks, pattern) {
    expect_tailrisk_error(fit_gpd(x, 10, censored = marks), "censored", pattern)
  }
  refused(survival::Surv(rev(x$loss), !capped), "not the losses")
  refused(survival::Surv(x$loss, !capped, type = "left"), "right-censored")
  refused(survival::Surv(0 * x$loss, x$loss, !capped), "recorded_above")
  expect_tailrisk_error(fit_gpd(x, 10, censored = surv[-1]), "length")
})
