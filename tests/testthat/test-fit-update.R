capped <- transform(danish_fire, loss = pmin(loss, 30))
at_cap <- capped$loss == 30
backwards <- rev(seq_len(nrow(capped)))

test_that("marks of the old rows are asked for when the rows change", {
  fit <- fit_gpd(capped, 5, censored = at_cap)
  for (x in list(capped[backwards, ], capped$loss[backwards] * 2, capped[-1, ], danish_fire)) {
    expect_tailrisk_error(update(fit, x = x), "argument", "Give `censored`")
  }
  expect_close(coef(update(fit, x = capped[backwards, ], censored = at_cap[backwards])), coef(fit))
  expect_equal(update(fit, x = danish_fire[-1, ], censored = NULL), fit_gpd(danish_fire[-1, ], 5))

  holed <- fit_gpd(c(NA, capped$loss), 5, na.rm = TRUE, censored = c(FALSE, at_cap))
  expect_tailrisk_error(update(holed, x = c(capped$loss, NA), na.rm = TRUE), "argument", "censored")

  entry <- pmin(capped$loss, rep_len(c(1, 6), nrow(capped)))
  rows <- data.frame(t = seq_along(entry))
  others <- list(
    recorded_above = fit_gpd(danish_fire, 5, recorded_above = entry),
    threshold = fit_point_process(danish_fire, 5 + rows$t / 1e3),
    data = fit_gpd(danish_fire, 5, scale = ~ t, data = rows),
    censored = fit_hill(capped, 200, censored = at_cap)
  )
  for (name in names(others)) {
    reordered <- if (name == "censored") capped else danish_fire
    expect_tailrisk_error(update(others[[name]], x = reordered[backwards, ]), "argument", name)
  }
})

test_that("they are kept for the same losses in another unit, or at other prices", {
  fit <- fit_gpd(capped, 5, censored = at_cap)
  expect_close(coef(update(fit, x = capped$loss * 8, threshold = 40)), coef(fit) * c(1, 8), 1e-8)
  indexed <- transform(capped, loss = loss * 1.05^(1990 - as.numeric(format(date, "%Y"))))
  expect_equal(update(fit, x = indexed), fit_gpd(indexed, 5, censored = at_cap))
  floored <- fit_gpd(danish_fire, 5, recorded_above = 1)
  expect_equal(update(floored, x = danish_fire[-1, ])$series$recorded_above, rep(1, 2166))
})

test_that("amounts are asked for after a revaluation, and covariates are not kept in silence", {
  kroner <- transform(danish_fire, loss = loss * 1e6)
  floored <- fit_splice(danish_fire, 10, recorded_above = 1)
  expect_tailrisk_error(update(floored, x = kroner, threshold = 1e7), "argument", "recorded_above")
  moving <- fit_gpd(danish_fire, 5 + seq_len(2167) / 1e3)
  expect_tailrisk_error(update(moving, x = kroner), "argument", "threshold")
  trend <- fit_gpd(danish_fire$loss, 5, scale = ~ t, data = data.frame(t = 1:2167))
  expect_silent(update(trend, x = kroner$loss, threshold = 5e6))
  expect_tailrisk_warning(update(trend, x = danish_fire$loss + 1), "rows")
})

test_that("the lines of a year keep their own counts and covariates", {
  rows <- data.frame(kind = rep_len(c("a", "b"), 2167))
  fit <- fit_gpd(danish_fire, 5, scale = ~ kind, data = rows)
  made <- function(lines, ...) {
    quietly(annual_loss(stats::setNames(list(fit, fit), lines), ..., newdata = head(rows, 2)))
  }
  year <- made(c("p", "q"), c(100, 300))
  changed <- function(...) quietly(update(year, ...))
  expect_close(mean(changed(fit = list(q = fit, p = fit))), mean(year), 1e-6)
  expect_equal(changed(per_year = c(q = 5)), changed(per_year = c(100, 5)))
  expect_close(mean(made(c("2", "1"), c(100, 300))), mean(year))
  expect_tailrisk_error(changed(fit = list(p = fit, r = fit), per_year = 9), "newdata")
})

test_that("the time observed is kept for the same span, and asked for otherwise", {
  fit <- fit_gpd(danish_fire, 10, years = 20)
  expect_digits(return_level(update(fit, x = danish_fire), 10)$estimate, "98")
  expect_tailrisk_error(update(fit, x = danish_fire[1:1000, ]), "argument", "Give `years`")
  expect_equal(glance(update(fit, x = danish_fire, years = NULL))$years, 11, tolerance = 1e-3)
  events <- fit_hill(danish_fire$loss, 100, sampling = "events")
  expect_equal(update(events, x = danish_fire$loss[-1])$series$sampling, "events")
})

test_that("new losses get the same kind of model", {
  x <- utils::tail(as_losses(sp500, from = "prices", percent = TRUE)$loss, 600)
  smoothed <- fit_conditional(fit_ewma(x[-600], 0.9), k = 50)
  expect_equal(update(smoothed, x = x), fit_conditional(fit_ewma(x, 0.9), k = 50))
  expect_equal(coef(update(smoothed, lambda = 0.95))[["lambda"]], 0.95)
  top <- block_maxima(x, 10, r = 3)
  expect_equal(update(fit_gev(top, r = 2), x = top), fit_gev(top, r = 2))
  expect_tailrisk_error(update(fit_gpd(decluster(x, 0.5, 1)), x = x), "argument", "decluster")
})

test_that("a year is updated as it was made", {
  fire <- fit_gpd(danish_fire, 10, frequency = ~ year)
  lines <- list(fire = fire, motor = lognormal_model(0, 1))
  made <- function(per_year = c(motor = 9), newdata = data.frame(year = 1990), ...) {
    quietly(annual_loss(lines, per_year, newdata = newdata, ...))
  }
  year <- made(size = 30, treaty = treaty(20, 30), part = "ceded")
  expect_equal(update(year), year)
  expect_equal(update(year, treaty = NULL), made(size = 30))
  expect_equal(update(made(), size = 30), made(size = 30))
  expect_equal(update(made(size = 30), counts = "poisson"), made())
  early <- data.frame(year = 1982)
  expect_equal(update(made(), newdata = early), made(newdata = early))
  known <- annual_loss(lognormal_model(0, 1), 5)
  expect_close(mean(update(known, per_year = 8)), 8 * exp(0.5), 1e-6)
  expect_close(mean(update(known, fit = list(a = lognormal_model(1, 1)))), 5 * exp(1.5), 1e-6)
})

test_that("a name in a formula with a dot has one value, or is refused", {
  knot <- 1985
  bend <- function(t) pmax(t - knot, 0)
  table <- data.frame(cpi = 1.05^(0:10), wage = sqrt(1:11))
  fit <- fit_gpd(danish_fire, 5, scale = ~ pmax(year - knot, 0) + table$cpi[year - 1979])
  wider <- ~ pmax(year - knot, 0) + table$cpi[year - 1979] + I(year > knot) +
    table$wage[year - 1979]
  expect_equal(
    coef(update(fit, scale = ~ . + I(year > knot) + table$wage[year - 1979])),
    coef(fit_gpd(danish_fire, 5, scale = wider))
  )
  bent <- fit_gpd(danish_fire, 5, scale = ~ bend(year))
  expect_length(coef(update(bent, scale = ~ . + I(bend(year)^2))), 4)
  knot <- 1988
  expect_tailrisk_error(update(fit, scale = ~ . + I(year > knot)), "formula", "knot. has changed")
  expect_tailrisk_error(update(bent, scale = ~ . + I(bend(year)^2)), "formula", "\"bend\"")
  table$cpi <- 1.1^(0:10)
  expect_tailrisk_error(update(fit, scale = ~ . + log(table$cpi[year - 1979])), "formula", "table")
})

test_that("the same losses keep a covariate from the workspace", {
  size <- sin(seq_len(nrow(danish_fire)))
  fit <- fit_gpd(danish_fire, 5, scale = ~ size)
  expect_equal(coef(update(fit, x = danish_fire)), coef(fit))
})
