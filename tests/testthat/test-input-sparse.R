test_that("each of many levels gets the closed-form scale and rate, in a fit of the data's size", {
  set.seed(1)
  line <- sample(sprintf("line %03d", 1:120), 12000, TRUE)
  x <- rexp(12000)
  fit <- fit_gpd(x, 0.5, shape = 0, scale = ~ line, frequency = ~ line, years = 4)
  found <- predict(fit, data.frame(line = sort(unique(line))))
  above <- x > 0.5
  expect_close(found$scale, tapply(x[above] - 0.5, line[above], mean), 1e-8)
  expect_close(found$rate, tapply(above, line, mean), 1e-8)
  expect_close(found$per_year, tapply(above, line, sum) / 4, 1e-8)
  expect_lt(length(serialize(fit, NULL)), 8 * 12000 * 120 / 4)
})

test_that("a covariate beside a factor keeps its digits, from any origin", {
  set.seed(1)
  rows <- data.frame(a = gl(6, 100), b = sample(c("u", "v", "w"), 600, TRUE), t = runif(600))
  x <- rgpd(600, 0, exp(rows$t), 0.1)
  level <- function(formula, data) {
    fit <- fit_gpd(x, 0, scale = formula, data = data)
    ask <- function(interval) value_at_risk(fit, 0.99, interval = interval, newdata = data[5, ])
    lapply(lapply(c("wald", "corrected"), ask), `[`, c("estimate", "lower", "upper"))
  }
  for (formula in c(~ a + t, ~ 0 + a + t, ~ a * t, ~ a + b + b:t)) {
    expect_close(level(formula, transform(rows, t = t + 1e7)), level(formula, rows), 2e-6)
  }
  # Nearly all of this covariate follows from the factor.
  expect_close(
    level(~ a + t, transform(rows, t = t + 1e7 * as.integer(a))), level(~ a + t, rows), 2e-6
  )
  fit_with <- function(formula, ...) fit_gpd(x, 0, scale = formula, data = transform(rows, ...))
  expect_tailrisk_error(fit_with(~ a + t, t = sqrt(as.integer(a))), "collinear", '"t"')
  expect_tailrisk_error(fit_with(~ t + a + b, b = a == 3), "collinear", "bTRUE")
  expect_equal(anova(fit_with(~ a + t), fit_with(~ a * t, t = t + 2000))$Df, c(8, 13))
  expect_tailrisk_error(anova(fit_with(~ b + t), fit_with(~ a * t)), "not_nested")
})

test_that("a search from many starts does not depend on the threads", {
  set.seed(2)
  rows <- data.frame(t = 1:250)
  x <- rgev(250, rows$t / 100, 1, 0.5)
  fit <- function(threads) with_threads(threads, coef(fit_gev(x, location = ~ t, data = rows)))
  expect_identical(fit(1), fit(3))
})

test_that("the limits of a large fit are those of each group's own fit, for one row or several", {
  set.seed(1)
  line <- sample(c("a", "b", "c"), 12000, TRUE)
  x <- rgpd(12000, 0, 1, ifelse(line == "c", 0.95, 0.2))
  fit <- fit_gpd(x, 1, scale = ~ line, shape = ~ line, frequency = ~ line)
  limits <- function(fit, ...) risk_measures(fit, 0.999, ...)[c("estimate", "lower", "upper")]
  own <- lapply(split(x, line), fit_gpd, 1)
  for (interval in c("profile", "wald")) {
    expect_close(
      limits(fit, interval = interval, newdata = data.frame(line = names(own))),
      do.call(rbind, lapply(lapply(own, limits, interval = interval), as.data.frame)), 2e-6
    )
  }
  expect_close(confint(fit, 1), confint(own$a, 1), 2e-6)
})
