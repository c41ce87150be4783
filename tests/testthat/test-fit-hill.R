test_that("the shape matches the reference in both conventions", {
  shapes <- function(convention) {
    sapply(c(50, 109, 200), function(k) coef(fit_hill(danish_fire, k, convention)))
  }
  expect_digits(shapes("k+1"), c("0.5360508", "0.6312181", "0.7342060"))
  expect_digits(shapes("k"), c("0.5071165", "0.6183242", "0.7336844"))
})

test_that("VaR is Weissman's, with the likelihood interval of an exponential mean", {
  fit <- fit_hill(danish_fire, 109)
  shape <- coef(fit)[[1]]
  weissman <- function(shape) sort(danish_fire$loss, TRUE)[110] * (109 / 2167 / 0.001)^shape
  expect_close(risk_measures(fit, 0.999)$estimate, weissman(shape) / c(1, 1 - shape))
  expect_close(vcov(fit), shape^2 / 109)
  limits <- confint(fit)
  expect_close(2 * 109 * (shape / limits - 1 - log(shape / limits)), c(cutoff, cutoff), 1e-6)
  expect_close(value_at_risk(fit, 0.999, rate = "fixed")[3:4], weissman(limits), 1e-7)
  set.seed(1)
  expect_close(confint(fit, interval = "bootstrap"), limits, 0.04)
})

test_that("a range of k averages the shapes and the quantiles", {
  fit <- fit_hill(danish_fire, c(100, 120))
  singles <- lapply(100:120, fit_hill, x = danish_fire)
  estimates <- function(fit) risk_measures(fit, 0.995, interval = "none")$estimate
  expect_close(coef(fit), mean(sapply(singles, coef)))
  expect_close(estimates(fit), rowMeans(sapply(singles, estimates)))
  expect_close(tail_probability(fit, estimates(fit)[1], interval = "none")$estimate, 0.005)
  set.seed(1)
  expect_close(confint(fit), confint(singles[[11]]), 0.1)
})

test_that("intervals at the chosen k cover a far quantile where the Hill estimate is biased", {
  set.seed(1)
  covered <- replicate(200, {
    var <- value_at_risk(quietly(fit_hill(rt(2000, 4))), 0.999)
    var$lower < qt(0.999, 4) && qt(0.999, 4) < var$upper
  })
  expect_gt(mean(covered), 0.88)
  expect_identical(fit_hill(1e6 * danish_fire$loss)$k, fit_hill(danish_fire)$k)
})

test_that("the chosen k stays inside a tail that begins late, and reaches the level asked", {
  set.seed(2)
  late <- replicate(9, quietly(fit_hill(c(runif(2470, 0.99, 1), rpareto(30, 2, 1))))$k)
  expect_lt(median(late), 45)
  expect_gte(fit_hill(as_losses(sp500, "prices"))$rate, 0.01)
  fit <- fit_hill(danish_fire)
  both <- value_at_risk(fit, c(0.999, 0.95))
  expect_close(both[1, ], value_at_risk(fit_hill(danish_fire, fit$k), 0.999))
  expect_close(both$estimate[2], quantile(danish_fire$loss, 0.95), 0.02)
  expect_false(anyNA(compare_risk(danish_fire, 0.95, "hill")$estimate))
  expect_false(anyNA(risk_table(danish_fire, 0.95, "hill")$estimate))
})

test_that("a chosen k warns where the tail is not of Pareto type", {
  p <- ppoints(5000)
  expect_tailrisk_warning(fit_hill(qnorm(p)), "not_pareto")
  expect_tailrisk_warning(fit_hill(qexp(p)), "not_pareto")
  expect_tailrisk_warning(fit_hill(1000 + danish_fire$loss), "not_pareto")
  expect_no_warning(fit_hill(qt(p, 4)))
  expect_no_warning(fit_hill(danish_fire))
  expect_no_warning(fit_hill(qnorm(p), k = 50))
})

test_that("bad k and bad tops are refused", {
  expect_tailrisk_error(fit_hill(danish_fire, 2167), "argument")
  expect_tailrisk_error(fit_hill(-50:50, 50), "not_positive", "largest valid `k` is 49")
  expect_tailrisk_error(fit_hill(-(1:50), 5), "not_positive")
  expect_tailrisk_error(fit_hill(1:30), "too_few")
  expect_tailrisk_error(fit_hill(c(1:50, rep(60, 40)), 30), "all_equal")
  expect_tailrisk_warning(fit_hill(round(danish_fire$loss), 200), "ties")
})

test_that("the corrected estimator gives the figures of the package evt0", {
  path <- hill(danish_fire, c(100, 500), method = "corrected")
  expect_digits(path$estimate, c("0.6226941", "0.6869464"))
  fit <- fit_hill(danish_fire, 500, method = "corrected")
  expect_digits(value_at_risk(fit, 0.999)$estimate, "131.6544")
  expect_match(printed(fit), "bias-corrected")
  expect_draws(hill(danish_fire, method = "corrected"), what = "VaR", k = c(100, 120))
  expect_tailrisk_error(fit_hill(danish_fire, c(50, 100), method = "corrected"), "argument")
})

test_that("the correction removes most of the bias for a Burr tail", {
  losses <- (ppoints(5000)^-1 - 1)^0.5
  bias <- function(method) abs(coef(fit_hill(losses, 1000, method = method)) - 0.5)
  expect_lt(bias("corrected"), bias("hill") / 2)
})

test_that("at a chosen threshold the Hill estimate is the market's Pareto alpha", {
  large <- danish_fire$loss[danish_fire$loss > 10]
  fit <- fit_hill(danish_fire, threshold = 10)
  expect_close(c(coef(fit), fit$rate), c(mean(log(large / 10)), 109 / 2167))
  expect_close(logLik(fit), sum(dpareto(large, 1 / coef(fit), 10, log = TRUE)))
  expect_equal(coef(update(fit, k = 109)), coef(fit_hill(danish_fire, 109)))
  expect_equal(update(fit), fit)
  expect_equal(
    coef(fit_hill(danish_fire, 109, recorded_above = 1)), coef(fit_hill(danish_fire, 109))
  )

  claims <- inflating_claims()
  marked <- function(...) {
    fit_hill(claims$loss, censored = claims$capped, recorded_above = claims$deductible, ...)
  }
  top <- claims[claims$loss > 8, ]
  expect_close(
    coef(marked(threshold = 8)), sum(log(top$loss / pmax(top$deductible, 8))) / sum(!top$capped)
  )
  listing <- as_claims(claims[3:5], censored = "capped", recorded_above = "deductible")
  expect_close(hill(listing, 300)$estimate, coef(marked(k = 300)))
  expect_tailrisk_error(marked(k = 50:60), "argument", "plain Hill")
  expect_tailrisk_error(fit_hill(danish_fire, 50, threshold = 10), "threshold")
  expect_tailrisk_error(fit_hill(danish_fire, threshold = 0), "argument", "threshold")
})
