losses <- recent_losses()
fit <- fit_conditional(losses, k = 100)

test_that("answers are those of the residuals' tail, moved and stretched", {
  filter <- fit_garch(losses)
  tail <- fit_gpd(residuals(filter), k = 100)
  day <- predict(filter)
  expect_equal(coef(fit), c(coef(filter), coef(tail)))
  for (interval in c("profile", "wald")) {
    expect_close(
      risk_measures(fit, interval = interval)[3:5],
      day$mean + day$sigma * as.data.frame(risk_measures(tail, interval = interval))[3:5], 1e-6
    )
  }
  expect_close(
    tail_probability(fit, 2)[2:4], tail_probability(tail, (2 - day$mean) / day$sigma)[2:4], 1e-6
  )
  expect_equal(confint(fit), rbind(confint(filter), confint(tail)))
  expect_equal(profile(fit, "scale"), profile(tail, "scale"))
  expect_close(attr(profile(fit, "VaR"), "limits"), value_at_risk(fit, 0.99)[3:4], 1e-6)
})

test_that("it takes a filter, or the arguments of one", {
  expect_equal(fit_conditional(fit_garch(losses), k = 100), fit)
  expect_named(
    coef(fit_conditional(losses, arma = c(0, 0), intercept = FALSE)),
    c("omega", "alpha1", "beta1", "shape", "scale")
  )
  expect_named(coef(fit_conditional(fit_ewma(losses))), c("lambda", "shape", "scale"))
})

test_that("bad input gets a classed error", {
  expect_tailrisk_error(fit_conditional(losses, levrage = TRUE), "argument", "levrage")
  expect_tailrisk_error(fit_conditional(fit$filter, leverage = TRUE), "argument", "leverage")
  expect_tailrisk_error(fit_conditional(losses, k = 100, prob = 0.9), "threshold")
  expect_tailrisk_error(risk_measures(fit, 0.8), "level")
  expect_tailrisk_error(tail_probability(fit, 0), "under_threshold")
  expect_tailrisk_error(profile(fit, "omega"), "interval")
})

test_that("the log-likelihood is that of all losses, and so compares with the filter's", {
  fit <- fit_conditional(recent_losses())
  z <- residuals(fit)
  u <- fit$tail$threshold
  tail <- 0.1 * dgpd(z - u, shape = coef(fit)[["shape"]], scale = coef(fit)[["scale"]])
  expect_close(logLik(fit), sum(log(ifelse(z > u, tail, 0.9 * dnorm(z) / pnorm(u)) / sigma(fit))))
  expect_equal(expect_silent(AIC(fit, fit$filter))$df, c(8, 5))
})

test_that("the predictive chance of a loss is the posterior mean of the fitted one", {
  fit <- fit_conditional(recent_losses(), 100, method = "bayes")
  excess <- fit$tail$excess
  grid <- expand.grid(shape = (1:200 - 0.5) / 400, scale = exp(seq(-1.5, 0.5, length.out = 100)))
  height <- function(shape, scale) sum(dgpd(excess, shape = shape, scale = scale, log = TRUE))
  weight <- exp(mapply(height, grid$shape, grid$scale))
  risk <- risk_measures(fit, 0.999, predictive = TRUE)$estimate
  z <- (risk[1] - fit$threshold) / fit$filter$next_sigma
  chance <- 100.5 / 1001 * (1 + grid$shape * z / grid$scale)^(-1 / grid$shape) * weight / sum(
    weight
  )
  expect_close(sum(chance), 0.001, 1e-3)
  beyond <- weighted.mean((grid$scale + grid$shape * z) / (1 - grid$shape), chance)
  expect_close(risk[2], risk[1] + fit$filter$next_sigma * beyond, 1e-3)
})

test_that("a posterior leaves the next day's loss without an end", {
  losses <- recent_losses()
  expect_equal(tail_probability(fit_conditional(losses), 4, interval = "none")$estimate, 0)
  fit <- fit_conditional(losses, method = "bayes")
  expect_gt(tail_probability(fit, 20, predictive = TRUE)$estimate, 0)
  expect_match(printed(summary(fit)), "flat from 0 to 0.5")
  expect_match(printed(fit_conditional(losses)), "residuals' law ends at.*method = \"bayes\"")
  expect_true(all(confint(fit, "shape") > 0 & confint(fit, "shape") < 0.5))
  expect_named(posterior_draws(fit, 2), c("shape", "scale"))
  expect_draws(fit, which = c("qq", "tail", "posterior"))
  expect_tailrisk_error(value_at_risk(fit, interval = "bootstrap"), "interval", "credible")
  expect_tailrisk_error(fit_conditional(losses, prior = shape_prior()), "argument", "bayes")
  loose <- update(fit, prior = shape_prior())
  for (horizon in 1:2) {
    expect_tailrisk_warning(
      risk_measures(loose, 0.99, horizon, predictive = TRUE), "infinite_mean", "prior"
    )
  }
})

test_that("simulated days follow the predictive law, and not the fitted one", {
  fit <- fit_conditional(recent_losses(250), 25, method = "bayes")
  far <- value_at_risk(fit, 0.9995, predictive = TRUE)$estimate
  expect_lt(model_survival(fit, far), 0.0004)
  count <- sum(unlist(simulate(fit, 4e5, seed = 1, n = 1)) > far)
  expect_lt(abs(count - 200), 3 * sqrt(200))
})

test_that("a horizon has credible limits from the posterior of the tail", {
  fit <- fit_conditional(recent_losses(), method = "bayes")
  set.seed(1)
  risk <- value_at_risk(fit, 0.99, horizon = 5, paths = 2e4, reps = 50)
  expect_true(risk$lower < risk$estimate && risk$estimate < risk$upper)
  expect_match(printed(risk), "credible intervals, from 50 draws")
  expect_tailrisk_error(
    value_at_risk(update(fit, method = "mle"), horizon = 5, predictive = TRUE), "argument", "bayes"
  )
})

test_that("update() keeps the filter's terms and the size of the tail", {
  x <- recent_losses(400)
  halted <- replace(x$loss, 101:130, 0)
  quietly({
    fits <- list(
      fit_garch(x, c(0, 1), leverage = TRUE), fit_ewma(x, 0.9), fit_conditional(halted, 45),
      fit_conditional(x, prob = 0.85, intercept = FALSE), fit_conditional(fit_ewma(x), 50)
    )
    for (fit in fits) expect_equal(coef(update(fit)), coef(fit))
  })
  expect_equal(
    coef(update(fits[[4]], k = 50, innovations = "t", method = "bayes")),
    coef(fit_conditional(x, 50, intercept = FALSE, innovations = "t", method = "bayes"))
  )
})

test_that("an update takes new losses in a data frame together with another filter", {
  losses <- sp500_losses("2010-01-01", "2014-12-31", percent = TRUE)
  changed <- update(fit_conditional(losses[1:500, ]), x = losses, filter = "ewma")
  expect_equal(quantile(changed, 0.99), quantile(fit_conditional(losses, filter = "ewma"), 0.99))
})
