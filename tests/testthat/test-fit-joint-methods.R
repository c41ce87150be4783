test_that("the shared methods describe a joint fit", {
  fit <- pair_fit()
  expect_identical(nobs(fit), 6146L)
  expect_identical(names(glance(fit)), names(glance(danish_fit())))
  terms <- tidy(fit)
  expect_identical(terms$term, names(coef(fit)))
  expect_true(all(terms$conf.low < terms$estimate & terms$estimate < terms$conf.high))
  result <- summary(fit)
  expect_close(result$chi, 2 - 2^(1 / terms[1, c(2, 4, 5)]), 1e-6)
  expect_match(printed(result), "chi 0.428 .* Ljung-Box test on absolute losses of")
  expect_identical(confint(unserialize(serialize(fit, NULL))), confint(fit))
})

test_that("residuals are the margins' exponential ones", {
  fit <- pair_fit()
  seen <- fit$losses[, 2] > 1.5
  survival <- 1 - reference_margin(fit, 2, fit$losses[seen, 2])
  expect_close(residuals(fit)[seen, 2], -log(survival / mean(seen)), 1e-8)
  expect_true(all(is.na(residuals(fit)[!seen, 2])))
  rows <- augment(fit)
  expect_named(rows, c("date", "series", "loss", ".probability", ".resid"))
  expect_close(rows$.probability[rows$series == "siemens"], survival, 1e-8)
})

test_that("simulated losses refit to the model", {
  fits <- list(pair_fit(family = "husler_reiss"), fit_joint_tail(pair_losses(), by = "month"))
  for (fit in fits) {
    tails <- fit$rates[[1]] < 1
    drawn <- simulate(fit, seed = 1, n = 20 * nobs(fit))$sim_1
    refit <- if (tails) {
      fit_joint_tail(drawn, c(2, 1.5), family = fit$family)
    } else {
      fit_joint_tail(drawn, margins = "gev")
    }
    expect_lt(max(abs(coef(refit) - coef(fit)) / sqrt(diag(vcov(refit)))), 3.5)
    expect_close(refit$rates, fit$rates, 0.04)
  }
  expect_identical(dim(simulate(fit, nsim = 3, n = 7)), c(7L, 3L))
  expect_tailrisk_error(simulate(fit, n = 1e8), "argument")
})

test_that("questions about one series point the way", {
  fit <- pair_fit()
  expect_tailrisk_error(risk_measures(fit), "joint", "portfolio_losses")
  expect_tailrisk_error(value_at_risk(fit, horizon = 10), "joint")
  expect_tailrisk_error(tail_probability(fit, 5), "joint")
  expect_tailrisk_error(return_level(fit, 10), "joint")
  expect_tailrisk_error(layer_loss(fit, 5), "joint")
  expect_tailrisk_error(profile(fit), "joint")
})

test_that("update() changes one argument of a joint or a stress fit", {
  losses <- pair_losses()
  fit <- fit_joint_tail(losses, prob = 0.9, family = "galambos")
  expect_equal(update(fit), fit)
  expect_equal(update(fit, prob = 0.97), fit_joint_tail(losses, prob = 0.97, family = "galambos"))
  maxima <- fit_joint_tail(losses, by = "quarter")
  expect_equal(
    update(maxima, family = "galambos"), fit_joint_tail(losses, family = "galambos", by = "quarter")
  )
  expect_equal(update(fit_stress(losses, 1, 0.9), given = 2), fit_stress(losses, 2, 0.9))
})
