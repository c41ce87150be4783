# The truncated law in plain formulas, for excesses.
plain_survival <- function(y, shape, scale) pmax(1 + shape * y / scale, 0)^(-1 / shape)

cut_survival <- function(y, shape, scale, top) {
  beyond <- plain_survival(top, shape, scale)
  pmax(plain_survival(y, shape, scale) - beyond, 0) / (1 - beyond)
}

cut_log_likelihood <- function(y, shape, scale, top, censored = FALSE, entry = 0) {
  density <- plain_survival(y, shape, scale)^(1 + shape) / scale /
    (1 - plain_survival(top, shape, scale))
  own <- ifelse(rep_len(censored, length(y)), cut_survival(y, shape, scale, top), density)
  sum(log(own / cut_survival(entry, shape, scale, top)))
}

# By rejection, which is what truncation means.
cut_draws <- function(n, shape, scale, top) {
  scale <- rep_len(scale, n)
  y <- rep(Inf, n)
  while (any(y > top)) y[y > top] <- rgpd(sum(y > top), 0, scale[y > top], shape)
  y
}

area <- function(f, from, to) stats::integrate(f, from, to, rel.tol = 1e-9, abs.tol = 0)$value

bounded_danish <- function(...) fit_gpd(danish_fire, 10, maximum = 500, ...)

test_that("the Danish fit with a maximum has the reference values", {
  fit <- bounded_danish()
  expect_digits(c(coef(fit), logLik(fit)), c("0.513069", "6.928331", "-374.8058"))
  expect_close(risk_measures(fit, 0.999)$estimate, c(95.16298, 162.9252), 2e-7)
  expect_match(printed(fit), "largest possible loss, 500.*all moments are finite")
})

test_that("a law that is cut at the largest loss is that of ReIns", {
  # trMLE() of ReIns 1.0.16 at k = 109, which fits the 108 losses under the largest.
  losses <- sort(danish_fire$loss, decreasing = TRUE)
  fit <- fit_gpd(losses[-1], losses[110], maximum = losses[1])
  expect_digits(coef(fit), c("0.389", "7.43"))
  # Its search stops a little short of the peak.
  theirs <- cut_log_likelihood(fit$excess, 0.38913957, 7.42642255, losses[1] - losses[110])
  expect_true(logLik(fit) > theirs && logLik(fit) < theirs + 1e-5)
})

test_that("every answer of a known law agrees with the integrals of its survival function", {
  laws <- expand.grid(shape = c(-0.4, 0.01, 0.5, 1, 2.5), top = c(0.05, 3, 400))
  Map(laws$shape, laws$top, f = function(shape, top) {
    model <- gpd_model(shape, 2, 10, 0.2, maximum = 10 + top)
    end <- min(top, if (shape < 0) -2 / shape)
    survival <- function(y) 0.2 * cut_survival(y, shape, 2, top)
    found <- risk_measures(model, 0.99)$estimate - 10
    expect_close(survival(found[1]), 0.01, 1e-8)
    expect_close(found[2], found[1] + area(survival, found[1], end) / 0.01, 1e-8)
    at <- min(end, 5) * c(0, 0.5, 0.99)
    beyond <- vapply(at, area, 0, f = survival, to = end)
    expect_close(tail_probability(model, 10 + at)$estimate, survival(at), 1e-8)
    expect_close(layer_loss(model, 10 + at)$estimate, beyond, 1e-7)
    expect_close(mean_excess(model, 10 + at)$estimate, beyond / survival(at), 1e-7)
    expect_close(layer_loss(model, 10, at[2])$estimate, beyond[1] - beyond[2], 1e-7)
    outside <- 10 + top * c(1, 2)
    expect_equal(tail_probability(model, outside)$estimate, c(0, 0))
    expect_equal(layer_loss(model, outside)$estimate, c(0, 0))
  })
})

test_that("the unit does not matter, and a remote maximum changes nothing", {
  fit <- bounded_danish()
  kroner <- fit_gpd(1e6 * danish_fire$loss, 1e7, maximum = 5e8)
  expect_close(risk_measures(kroner, 0.999)[3:5], 1e6 * risk_measures(fit, 0.999)[3:5], 1e-6)
  for (interval in c("profile", "corrected")) {
    answers <- function(fit) risk_measures(fit, 0.99, interval = interval)[1, 3:5]
    expect_close(answers(update(fit, maximum = 1e15)), answers(danish_fit()), 1e-6)
  }
  expect_identical(update(fit, maximum = Inf), danish_fit())
  expect_identical(update(fit, maximum = NULL), danish_fit())
  raised <- raise_threshold(fit, 30)
  expect_close(risk_measures(raised, 0.999)[3:5], risk_measures(fit, 0.999)[3:5], 1e-6)
})

test_that("with limits and deductibles, the fit maximises the plain likelihood", {
  skip_if_not_installed("numDeriv")
  set.seed(1)
  y <- cut_draws(400, 1.2, 2, 150)
  entry <- sample(c(0, 1, 4), 400, TRUE)
  limit <- sample(c(20, 100, Inf), 400, TRUE)[y > entry]
  seen <- pmin(y[y > entry], limit)
  entry <- entry[y > entry]
  plain <- function(p) cut_log_likelihood(seen, p[1], p[2], 150, seen == limit, entry)
  fit <- fit_gpd(seen, 0, censored = seen == limit, recorded_above = entry, maximum = 150)
  expect_close(logLik(fit), plain(coef(fit)))
  expect_lt(max(abs(numDeriv::grad(plain, coef(fit)))), 1e-6)
  expect_close(vcov(fit), solve(-numDeriv::hessian(plain, coef(fit))), 1e-5)

  # Two copies, as two groups, go through the core for covariates.
  twice <- fit_gpd(
    rep(seen, 2), 0, censored = rep(seen == limit, 2), recorded_above = rep(entry, 2),
    maximum = 150, shape = ~ group, scale = ~ group,
    data = data.frame(group = rep(c("a", "b"), each = length(seen)))
  )
  expect_close(logLik(twice), 2 * logLik(fit))
  expect_close(residuals(twice), rep(residuals(fit), 2), 1e-6)
  expect_close(augment(twice)$.probability, rep(augment(fit)$.probability, 2), 1e-6)
  for (interval in c("profile", "corrected", "wald")) {
    answers <- function(...) {
      risk_measures(..., 0.99, interval = interval, rate = "fixed")[c("estimate", "lower", "upper")]
    }
    expect_close(answers(twice, newdata = data.frame(group = "b")), answers(fit), 1e-4)
  }
})

test_that("a peak at which the law ends short of the maximum does not hide a higher one", {
  set.seed(1)
  for (i in 1:15) {
    y <- cut_draws(300, -0.2, 1, 1.07)
    fit <- quietly(fit_gpd(y, 0, maximum = 1.07))
    grid <- expand.grid(shape = seq(-0.95, 3, 0.1), scale = exp(seq(-0.5, 1.5, 0.05)))
    searched <- mapply(cut_log_likelihood, list(y), grid$shape, grid$scale, 1.07)
    expect_gte(logLik(fit)[1], max(searched, na.rm = TRUE))
  }
})

test_that("a profile limit of ES lies where the deviance reaches its cut-off", {
  fit <- bounded_danish()
  limits <- expected_shortfall(fit, 0.999, rate = "fixed")
  profile_at <- function(value) {
    stats::optimize(maximum = TRUE, tol = 1e-7, interval = c(0.2, 1), f = function(shape) {
      gap <- function(scale) {
        expected_shortfall(gpd_model(shape, scale, 10, fit$rate, 500), 0.999)$estimate - value
      }
      cut_log_likelihood(fit$excess, shape, stats::uniroot(gap, c(0.1, 60), tol = 1e-9)$root, 490)
    })$objective
  }
  deviance <- 2 * (logLik(fit)[1] - vapply(c(limits$lower, limits$upper), profile_at, 0))
  expect_close(deviance, rep(stats::qchisq(0.95, 1), 2), 1e-4)
})

test_that("the posterior and its predictive law agree with a plain grid", {
  set.seed(2)
  y <- cut_draws(40, 1.1, 1, 60)
  prior <- shape_prior(0.8, 0.4)
  fit <- fit_gpd(y, 0, method = "bayes", prior = prior, maximum = 60)
  grid <- expand.grid(shape = seq(-0.49, 3, 0.02), scale = exp(seq(-3, 3, 0.04)))
  weight <- exp(mapply(cut_log_likelihood, list(y), grid$shape, grid$scale, 60) + 80) *
    stats::dnorm(grid$shape, 0.8, 0.4)
  average <- function(values) stats::weighted.mean(values, weight)
  expect_close(coef(fit), vapply(grid, average, 0), 1e-3)
  predictive <- function(y) {
    vapply(y, function(at) average(cut_survival(at, grid$shape, grid$scale, 60)), 0)
  }
  expect_silent(found <- risk_measures(fit, 0.99, predictive = TRUE)$estimate)
  expect_close(predictive(found[1]), 0.01, 1e-3)
  expect_close(found[2], found[1] + integrate(predictive, found[1], 60)$value / 0.01, 1e-3)

  groups <- data.frame(group = rep(c("a", "b"), each = 40))
  twice <- update(fit, x = rep(y, 2), shape = ~ group, scale = ~ group, data = groups)
  expect_close(
    risk_measures(twice, 0.99, newdata = groups[1, , drop = FALSE])[4:6],
    risk_measures(fit, 0.99)[3:5], 0.04
  )
  for (model in list(fit, twice, update(fit, method = "mle"))) {
    drawn <- unlist(simulate(model, 200, seed = 1))
    expect_true(max(drawn) <= 60 && max(drawn) > 50)
  }
})

test_that("losses that do not fall off have answers, and coefficients without a bound", {
  set.seed(1)
  y <- (1 + runif(60) * 2)^5 - 1
  expect_tailrisk_warning(fit <- fit_gpd(y, 0, maximum = 242), "boundary", "fall off so slowly")
  expect_equal(confint(fit, "shape")[2], Inf)
  for (model in list(fit, update(fit, method = "bayes"))) {
    found <- value_at_risk(model, 0.95)
    expect_true(found$lower < 200 && 200 < found$upper && found$upper < 242)
  }
  expect_lte(expected_shortfall(bounded_danish(), 1 - 1e-6, interval = "wald")$upper, 500)
})

test_that("reporting levels, inflation and a maximum together lead to the truth", {
  set.seed(1)
  periods <- data.frame(
    year = 2001:2011, exposure = 1, index = 1.05^(-10:0), recorded_above = rep(c(8, 0), c(6, 5))
  )
  year <- rep(2001:2010, rpois(10, 6000))
  place <- year - 2000
  claims <- data.frame(year, loss = cut_draws(length(year), 1.3, 2, 300) * periods$index[place])
  history <- as_claims(claims[claims$loss > periods$recorded_above[place], ], periods, 2011)
  truth <- 6000 * area(function(y) cut_survival(y, 1.3, 2, 300), 0, 300)
  fit <- fit_gpd(history, 1, maximum = 300)
  for (model in list(fit, update(fit, scale = ~ year))) {
    expect_close(coef(model)[["shape"]], 1.3, 0.04)
    expect_close(mean(annual_loss(model)), truth, 0.04)
  }
  expect_draws(fit)
})

test_that("a threshold for each loss leaves the maximum where it is", {
  set.seed(1)
  threshold <- rep(c(0, 20), 5000)
  x <- threshold + c(rbind(cut_draws(5000, 1, 4, 50), cut_draws(5000, 1, 4, 30)))
  fit <- quietly(fit_gpd(x, threshold, maximum = 50))
  expect_close(coef(fit), c(1, 4), 0.06)
  found <- tail_probability(fit, 45, newdata = data.frame(threshold = 20))
  expect_close(found$estimate, cut_survival(25, 1, 4, 30), 0.06)
  expect_tailrisk_error(value_at_risk(fit, newdata = data.frame(threshold = 60)), "argument", "50")
})

test_that("a year of claims without a finite mean has one under a maximum", {
  model <- gpd_model(1.4, 3, maximum = 400)
  survival <- function(y) cut_survival(y, 1.4, 3, 400)
  year <- annual_loss(model, 4)
  expect_silent(expect_close(mean(year), 4 * area(survival, 0, 400), 1e-8))
  price <- price_treaty(model, treaty(100), 4)
  expect_close(price$estimate[1:2], c(
    4 * area(survival, 100, 400), sqrt(8 * area(function(y) (y - 100) * survival(y), 100, 400))
  ), 1e-4)
  largest <- update(year, basis = "occurrence")
  expect_silent(found <- tail_probability(largest, c(300, 400))$estimate)
  expect_close(found, -expm1(-4 * survival(c(300, 400))), 1e-6)
  insured <- update(year, policy = data.frame(deductible = c(50, 500), limit = c(1000, 10)))
  expect_close(mean(insured), 2 * area(survival, 50, 400), 1e-8)

  set.seed(1)
  count <- rpois(4e5, 4)
  claims <- cut_draws(sum(count), 1.4, 3, 400)
  sum_of <- function(amounts) diff(c(0, cumsum(amounts))[c(0, cumsum(count)) + 1])
  measures <- function(total) {
    c(quantile(total, 0.99), mean(total[total > quantile(total, 0.99)]))
  }
  expect_close(risk_measures(year, 0.99)$estimate, measures(sum_of(claims)), 0.01)
  net <- sum_of(claims) - pmin(sum_of(pmin(pmax(claims - 50, 0), 100)), 200)
  reinsured <- update(year, treaty = treaty(50, 100, reinstatements = 1))
  expect_close(risk_measures(reinsured, 0.99)$estimate, measures(net), 0.015)
  expect_lte(max(simulate(year, by = "claim", n = 5000)$gross), 400)
})

test_that("a layer that ends at the maximum, or at the law's own end, has its standard deviation", {
  for (shape in c(-0.025, seq(0.05, 2, 0.15))) {
    second <- area(function(y) 2 * (y - 20) * cut_survival(y, shape, 5, 200), 20, 200)
    model <- gpd_model(shape, 5, maximum = if (shape > 0) 200)
    for (cover in list(treaty(20, 180), treaty(20))) {
      expect_close(price_treaty(model, cover, 2)$estimate[2], sqrt(2 * second), 1e-4)
    }
  }
  fit <- fit_gpd(subset(danish_fire, loss > 10), 10, maximum = 500)
  for (model in list(fit, update(fit, prior = shape_prior(0.5, 0.2)))) {
    price <- function(limit) price_treaty(model, treaty(100, limit), sd_loading = 0.2)[7, 2:4]
    expect_close(price(400), price(399.99), 1e-3)
  }
})

test_that("the bootstrap and the test of fit draw from the truncated law", {
  set.seed(1)
  y <- cut_draws(1500, 1.2, 2, 100)
  fit <- fit_gpd(y, 0, maximum = 100)
  for (model in list(fit, update(fit, shape = 1.2))) {
    limits <- function(...) expected_shortfall(model, 0.95, ...)[c("lower", "upper")]
    expect_close(limits(interval = "bootstrap", reps = 400), limits(), 0.02)
    expect_gt(gof_test(model, reps = 99)$p.value, 0.05)
  }
  expect_lt(gof_test(update(fit, maximum = NULL), reps = 99)$p.value, 0.05)
})

test_that("the plot by year and the report know the maximum", {
  set.seed(1)
  claims <- data.frame(year = rep(2001:2010, 150), loss = cut_draws(1500, 1.2, 1, 200))
  history <- as_claims(claims, data.frame(year = 2001:2011, exposure = 1), 2011)
  fit <- fit_gpd(history, 1, maximum = 200)
  band <- function(fit) colMeans(autoplot(fit, "costs")$data[c("lower", "upper")])
  expect_close(band(update(fit, scale = ~ year)), band(fit), 0.05)

  for (package in c("base64enc", "htmltools")) skip_if_not_installed(package)
  file <- withr::local_tempfile(fileext = ".html")
  quietly(tail_report(update(fit, prior = shape_prior(from = "claims")), file))
  page <- gsub("\\s+", " ", paste(readLines(file), collapse = " "))
  for (words in c("no loss can exceed 200", "learned from 10 books", "have a weight of")) {
    expect_match(page, words, fixed = TRUE)
  }
  shapes <- report_shapes(claims, nobs(fit), NULL, fit, 0.95)
  expect_close(shapes$estimate, coef(fit)[["shape"]], 0.01)
})

test_that("a fitted year has finite limits, whatever shapes the data allow", {
  fit <- quietly(fit_gpd(subset(danish_fire, loss > 20), 20, maximum = 500))
  expect_gt(confint(fit, "shape")[2], 1)
  for (model in list(fit, update(fit, method = "bayes"))) {
    found <- expected_shortfall(annual_loss(model), 0.995)
    expect_true(found$lower < found$estimate && found$estimate < found$upper && found$upper < 2000)
  }
  largest <- annual_loss(fit, basis = "occurrence")
  expect_equal(value_at_risk(largest, 0.995, interval = "wald")$upper, 500)
  lines <- list(
    update(fit, method = "bayes"), update(fit, maximum = NULL, prior = shape_prior(upper = 0.9))
  )
  expect_lt(expected_shortfall(annual_loss(lines), 0.995, predictive = TRUE)$estimate, Inf)
})

test_that("splices, clusters and resampled thresholds keep the maximum", {
  fit <- bounded_danish()
  splice <- fit_splice(danish_fire, 10, maximum = 500)
  expect_equal(risk_measures(update(splice), 0.999), risk_measures(fit, 0.999))
  body <- sum(danish_fire$loss[danish_fire$loss <= 10]) / 2167
  expect_close(layer_loss(splice, 0)$estimate, body + 10 * fit$rate + layer_loss(fit, 10)$estimate)
  expect_equal(fit_gpd(decluster(danish_fire, 10, run = 1), maximum = 500)$maximum, 500)

  # With one loss in each cluster, the sandwich is that of the plain scores.
  skip_if_not_installed("numDeriv")
  scores <- t(vapply(fit$excess, function(y) {
    numDeriv::grad(function(p) cut_log_likelihood(y, p[1], p[2], 490), coef(fit))
  }, c(0, 0)))
  robust <- bounded_danish(cluster = seq_len(2167))
  expect_close(vcov(robust), 2167 / 2166 * vcov(fit) %*% crossprod(scores) %*% vcov(fit), 1e-5)
  set.seed(1)
  chosen <- fit_gpd(danish_fire, select_threshold(danish_fire), maximum = 300)
  found <- value_at_risk(chosen, 0.9999, reselect = TRUE, reps = 99)
  expect_true(found$estimate < found$upper && found$upper < 300)
})

test_that("what contradicts a maximum is refused", {
  expect_tailrisk_error(fit_gpd(danish_fire, 10, maximum = 150), "maximum", "2 losses.*263.25")
  expect_tailrisk_error(fit_gpd(danish_fire, 10, scale = ~ year, maximum = 200), "maximum")
  expect_tailrisk_error(fit_splice(danish_fire, 10, maximum = 200), "maximum", "policy limit")
  capped <- pmin(danish_fire$loss, 100)
  expect_tailrisk_error(fit_gpd(capped, 10, censored = capped == 100, maximum = 100), "maximum")
  expect_tailrisk_warning(quietly_but("maximum", fit_gpd(capped, 10, maximum = 100)), "maximum")
  expect_tailrisk_error(gpd_model(1, 1, 10, maximum = 10), "argument", "above")
  expect_tailrisk_error(bounded_danish(method = "pwm"), "argument", "maximum")
  fit <- bounded_danish()
  expect_tailrisk_error(value_at_risk(fit, horizon = 2, scaling = "tail"), "scaling", "maximum")
  expect_tailrisk_error(anova(fit, danish_fit(shape = 0)), "not_nested")
  expect_tailrisk_error(value_at_risk(fit, filter = TRUE), "argument", "maximum")
  halved <- transform(danish_fire, loss = loss / 2)
  expect_tailrisk_error(update(fit, x = halved), "argument", "maximum")
})

test_that("an infinite mean points to the maximum, where the fit can take one", {
  model <- gpd_model(1.2, 1)
  expect_tailrisk_warning(expected_shortfall(model), "infinite_mean", "`maximum`")
  expect_tailrisk_warning(mean(annual_loss(model, 2)), "infinite_mean", "`maximum`")
  said <- capture_warnings(expected_shortfall(gev_model(1.2), block_size = 1))
  expect_no_match(said, "`maximum`")
})
