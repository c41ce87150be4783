fit <- fit_gpd(danish_fire, 10)
daily <- as_losses(sp500, "prices", percent = TRUE)
before_crash <- utils::tail(daily[daily$date <= "1987-10-16", ], 1000)

test_that("a forecast refuses `newdata`, and its advice rolls it forward", {
  forecast <- fit_conditional(before_crash)
  crash <- daily[daily$date == "1987-10-19", ]
  expect_digits(value_at_risk(forecast, 0.99)$estimate, "4.77")
  expect_tailrisk_error(value_at_risk(forecast, newdata = crash), "newdata", "update\\(fit, x")
  expect_tailrisk_error(tail_probability(forecast$filter, 5, newdata = crash), "newdata")
  expect_tailrisk_error(quantile(fit_ewma(before_crash), newdata = crash), "newdata")
  longer <- rbind(before_crash, crash)
  expect_equal(update(forecast, x = longer), fit_conditional(longer))
  # With the coefficients held, as the help page says.
  days <- rbind(longer, daily[daily$date == "1987-10-20", ])
  held <- as.data.frame(backtest(days, level = 0.99, refit_every = 2))
  expect_digits(held$var, c("4.77", "14.80"))
})

test_that("`newdata` does not pass for a change of a year or of a fit without covariates", {
  row <- data.frame(year = 1990)
  year <- annual_loss(update(fit, frequency = ~ year), newdata = row)
  expect_tailrisk_error(value_at_risk(year, newdata = row - 5), "newdata", "annual_loss")
  expect_match(printed(value_at_risk(fit, newdata = row)), "no covariates")
  expect_tailrisk_warning(annual_loss(gpd_model(0.2, 1), 5, newdata = row), "unused")
})

test_that("the default of `scaling` can be written out, as can that of the last release", {
  forecast <- fit_conditional(before_crash)
  over <- function(...) {
    set.seed(1)
    value_at_risk(forecast, 0.99, 10, interval = "none", paths = 2000, ...)
  }
  expect_identical(over(scaling = formals(value_at_risk)$scaling), over())
  expect_identical(over(scaling = c("sqrt", "tail")), over())
})

test_that("the options of a question are known to the fit, and those that are off cost nothing", {
  expect_tailrisk_error(value_at_risk(fit, block_size = 2), "argument", "`block_size` is not used")
  expect_tailrisk_error(autoplot(fit, "qq", colour = 2), "argument", "`colour` is not used")
  expect_equal(value_at_risk(fit, predictive = FALSE, filter = FALSE), value_at_risk(fit))
  expect_tailrisk_warning(idle <- value_at_risk(fit, reps = 50), "unused", "`reps`")
  expect_equal(idle, value_at_risk(fit))
})

test_that("methods take the arguments that their users know, or name the true cause", {
  expect_equal(confint(fit, conf = 0.9), confint(fit, level = 0.9))
  expect_tailrisk_error(confint(fit, level = 0.8, conf = 0.9), "argument", "only one")
  expect_tailrisk_error(tidy(fit, level = 0.9), "argument", "`level` is not used")
  expect_tailrisk_error(summary(fit, conf.level = 0.9), "argument", "`conf.level` is not used")
  light <- update(fit, shape = 0)
  expect_equal(anova(light, fit, test = "Chisq"), anova(light, fit))
  expect_tailrisk_error(anova(light, fit, test = "F"), "argument", "`test`")
  expect_tailrisk_error(anova(light, fit, scale = 1), "argument", "`scale` is not used")
  expect_tailrisk_error(augment(fit, newdata = danish_fire), "argument", "`newdata`")
  expect_tailrisk_error(residuals(fit, type = "pearson"), "argument", "`type`")
  expect_tailrisk_warning(vcov(fit, type = "sandwich"), "unused", "`type`")
  expect_silent(nobs(fit, use.fallback = TRUE))
})

test_that("pairs of values are matched by their names", {
  named <- layer_loss(fit, c(low = 20, high = 50), c(high = 150, low = 30), interval = "none")
  expect_equal(named, layer_loss(fit, c(20, 50), c(30, 150), interval = "none"))
  garch <- quietly(fit_garch(before_crash, c(ma = 1, ar = 0), c(beta = 2, alpha = 1)))
  expect_named(coef(garch), c("mu", "ma1", "omega", "alpha1", "beta1", "beta2"))
})

test_that("options that an answer does not read say so", {
  expect_tailrisk_warning(quantile(fit, rate = "fixed"), "unused", "`rate`")
  maxima <- fit_gev(block_maxima(danish_fire, "quarter"))
  expect_tailrisk_warning(confint(maxima, block_size = 5), "unused", "`block_size`")
  forecast <- fit_conditional(before_crash)
  expect_tailrisk_error(confint(forecast, "omega", rate = "junk"), "argument", "`rate`")
  expect_tailrisk_warning(confint(forecast, "omega", rate = "fixed"), "unused", "`rate`")
  expect_tailrisk_warning(autoplot(forecast, level = 0.999), "unused", "\"tail\" is not drawn")
})
