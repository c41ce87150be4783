test_that("the rainfall of Coles gives his point process", {
  rain <- peer_data("rain", "ismev")
  fit <- fit_point_process(rain, 30, years = 17531 / 365.25)
  expect_digits(coef(fit), c("0.184499", "39.55695", "9.203518"))
  expect_tailrisk_error(fit_point_process(rain, 30), "dates", "`years`")
})

test_that("without covariates it answers as the generalized Pareto fit", {
  fit <- fit_point_process(danish_fire, 10)
  expect_close(return_level(fit, c(1, 50))[-1], return_level(danish_fit(), c(1, 50))[-1], 2e-6)
  expect_close(risk_measures(fit)$estimate, risk_measures(danish_fit())$estimate, 1e-7)
  expect_close(residuals(fit), residuals(danish_fit()), 1e-6)
  set.seed(1)
  expect_close(
    return_level(fit, 10, interval = "bootstrap")[-1],
    return_level(danish_fit(), 10, interval = "bootstrap")[-1], 0.08
  )
  expect_draws(fit)
})

test_that("a trend maximises the likelihood of the process", {
  days <- golden_days()
  t <- decimal_year(days$date) - 2000
  days$loss <- days$loss^1.2 + 0.02 * t
  fit <- fit_point_process(days, 6, location = ~ year)
  above <- days$loss > 6
  best <- tight_maximum(function(p) {
    inside <- function(x) pmax(1 + p[1] * (x - p[2] - p[3] * t) / p[4], 1e-300)
    sum(-log(p[4]) - (1 + 1 / p[1]) * log(inside(days$loss))[above]) -
      40 * mean(inside(6)^(-1 / p[1]))
  }, c(0.1, 8, 0.01, 2))
  expect_close(c(coef(fit)[-2], logLik(fit)), c(best$par[-2], best$value), 1e-3)
  # The list of the exceedances alone shows the same trend.
  listed <- fit_point_process(days[above, ], 6, location = ~ year, years = 40)
  expect_close(coef(listed)[-2], coef(fit)[-2], 0.1)
  expect_close(
    return_level(fit, 1, newdata = data.frame(year = 2010))$estimate,
    sum(coef(fit)[2:3] * c(1, 2010))
  )
  expect_draws(fit)
  expect_tailrisk_error(
    fit_point_process(days[above, ], 6, location = ~ z, data = data.frame(z = sin(which(above)))),
    "covariate", "Between the events"
  )
})

test_that("with many exceedances a year, a price has the limits of the layer", {
  fit <- fit_point_process(danish_fire, 3)
  price <- price_treaty(fit, treaty(20, 30))
  expect_close(price[1, 2:4], layer_loss(fit, 20, 30, per = "year")[3:5], 1e-4)
})

test_that("capped claims give the fit of the generalized Pareto law", {
  history <- book_input(featured_book(200, "periods", "limits", "growth"))$x
  layer <- function(fit) layer_loss(fit, 6, 10, per = "year")[3:5]
  expect_close(layer(fit_point_process(history, 4)), layer(fit_gpd(history, 4)), 1e-5)
  expect_close(residuals(fit_point_process(history, 4)), residuals(fit_gpd(history, 4)), 1e-5)
  history <- book_input(featured_book(200, "periods", "deductibles"))$x
  expect_tailrisk_error(fit_point_process(history, 3), "incomplete", "fit_gpd")
})

# These losses lie on both sides of the location, and within its error.
test_that("the limits of a return period are the inverse of those of the level", {
  trend <- list(fit_point_process(danish_fire, 10, location = ~ year), data.frame(year = 1990))
  for (case in list(list(fit_point_process(danish_fire, 10), NULL), trend)) {
    for (loss in c(30, 40, 45, 50, 100)) {
      period <- return_period(case[[1]], loss, newdata = case[[2]])
      level <- return_level(case[[1]], c(period$lower, period$upper), newdata = case[[2]])
      expect_close(c(level$upper[1], level$lower[2]), c(loss, loss), 1e-5)
    }
  }
})
