test_that("each row is the stand-alone fit at its threshold", {
  for (interval in c("wald", "profile")) {
    what <- c("shape", "scale", "VaR", "ES")
    sweep <- stability(danish_fire, thresholds = c(5, 10), what = what, interval = interval)
    rows <- sweep[sweep$threshold == 10, ]
    fit <- danish_fit()
    expect_equal(rows$k, rep(109, 4))
    expect_close(rows$estimate[1:2], coef(fit) - c(0, 10 * coef(fit)[[1]]))
    expect_close(rows[1, 5:6], confint(fit, 1, interval = interval), 1e-7)
    expect_close(rows[3:4, 4:6], risk_measures(fit, 0.99, interval = interval)[3:5], 1e-7)
  }
})

test_that("thresholds that fail give flagged rows", {
  sweep <- stability(danish_fire, thresholds = c(10, 50, 150, 1e4), what = c("shape", "VaR"))
  expect_equal(sweep$status[1:4], c("regular", "regular", "too_few", "too_few"))
  expect_equal(sweep$status[6], "under_threshold")
  expect_equal(is.na(sweep$estimate), sweep$status != "regular")
  expect_equal(stability(1:200, k = 50)$status, "boundary")
  expect_equal(stability(c(1:50, rep(99, 9)), thresholds = 60)$status, "all_equal")
  expect_equal(stability(round(danish_fire$loss), thresholds = 3)$status, "ties")
})

test_that("threads do not change the sweep", {
  run <- function(threads) with_threads(threads, stability(danish_fire, interval = "profile"))
  expect_identical(run(1), run(2))
})

test_that("bad input is refused, and plots draw", {
  expect_tailrisk_error(stability(danish_fire, k = 3000), "argument")
  expect_tailrisk_error(stability(danish_fire, 50, 10), "threshold")
  expect_tailrisk_error(stability(1:10), "too_few")
  expect_draws(stability(danish_fire, what = c("shape", "scale", "VaR", "ES")), threshold = 10)
  expect_draws(stability(qunif(ppoints(300)) - 5))
})

test_that("a question is answered as by hand, with the fit's own settings", {
  fit <- fit_gpd(danish_fire, 10, method = "bayes", prior = shape_prior(0.5, 0.2), maximum = 500)
  question <- function(fit) risk_measures(fit, c(0.999, 0.9999))
  found <- stability(fit, thresholds = c(5, 20), question = question)
  by_hand <- lapply(c(5, 20), function(threshold) {
    refit <- fit_gpd(danish_fire, threshold, method = "bayes", prior = fit$prior, maximum = 500)
    data.frame(threshold, k = nobs(refit), question(refit))
  })
  expect_equal(as.data.frame(found), do.call(rbind, by_hand))
  expect_length(expect_draws(found)$patches$plots, 3)
  expect_draws(subset(found, measure == "ES" & level == 0.999))
})

test_that("a fit, its losses and a question give the same path", {
  path <- function(x, ...) stability(x, c(50, 200), ...)[c("threshold", "k", "estimate", "upper")]
  for (interval in c("wald", "profile")) {
    expect_close(
      path(danish_fit(), what = c("shape", "ES"), interval = interval)[c(1, 3, 2, 4), ],
      path(danish_fire, what = c("shape", "ES"), interval = interval), 1e-5
    )
  }
  expected <- path(danish_fire, what = "VaR", interval = "profile")
  for (x in list(danish_fire, danish_fit(), fit_splice(danish_fire, 10))) {
    expect_close(path(x, question = function(fit) value_at_risk(fit, 0.99)), expected, 1e-5)
  }
  hill <- stability(fit_hill(danish_fire, 100), 50, question = coef)
  expect_close(hill$estimate, coef(fit_hill(danish_fire, 50)))
})

test_that("the default thresholds surround the fit's own", {
  found <- stability(fit_gpd(danish_fire, 2), question = function(fit) coef(fit)[["shape"]])
  expect_named(found, c("threshold", "k", "estimate"))
  expect_true(2 %in% found$threshold && min(found$threshold) < 1.5 && min(found$k) == 15)
  expect_match(printed(found), sprintf("runs from %s to", signif(min(found$estimate), 3)))
})

test_that("a threshold without an answer keeps its rows and says why", {
  question <- function(fit) risk_measures(fit, 0.99)
  expect_silent(found <- stability(danish_fit(), thresholds = c(10, 50, 200), question = question))
  expect_equal(found$measure, rep(c("VaR", "ES"), 3))
  expect_equal(is.na(found$estimate), rep(c(FALSE, TRUE), c(2, 4)))
  expect_match(printed(found), "Rows 3 to 4: .*under the threshold.*Rows 5 to 6: Only 1 of")
  expect_draws(found)
  rough <- stability(danish_fit(), c(15, 20, 50), question = function(fit) {
    if (nobs(fit) == 50) NA else coef(fit)
  })
  expect_match(printed(rough), "NA Rows 1 to 4: The fit has under 25 exceedances.$")
  expect_tailrisk_error(stability(danish_fit(), thresholds = 200, question = coef), "too_few")
  expect_error(stability(danish_fit(), 50, question = function(fit) stop("mine")), "mine")
})

test_that("simulated years share their random numbers across thresholds", {
  cover <- treaty(20, 30, reinstatements = 1)
  capital <- function(fit) {
    value_at_risk(annual_loss(fit, treaty = cover), 0.995, interval = "none")
  }
  fit <- fit_gpd(subset(danish_fire, loss > 10), 10)
  set.seed(1)
  found <- stability(fit, thresholds = c(12, 10), question = capital)
  set.seed(1)
  expect_equal(unlist(found[2, -(1:2)]), unlist(capital(fit)))
})

test_that("any table or numbers can be followed and drawn", {
  questions <- list(
    coef, confint, tidy, glance, function(fit) mean_excess(fit, 30),
    function(fit) price_treaty(update(fit, x = fit$series$value), treaty(50, 50), 197)
  )
  for (question in questions) {
    found <- stability(danish_fit(), c(60, 120), question = question)
    expect_equal(unique(found$k), c(60, 120))
    expect_false(anyDuplicated(names(found)) > 0)
    expect_draws(found)
  }
})

test_that("what has no one threshold, or asks no question, is refused", {
  fit <- danish_fit()
  expect_tailrisk_error(stability(fit, 50, question = "VaR"), "argument", "function")
  expect_tailrisk_error(stability(fit, 50, question = identity), "argument", "data frame")
  expect_tailrisk_error(stability(fit, 50, question = function(fit) NULL), "argument", "data frame")
  expect_tailrisk_error(stability(fit, 1:1001, question = coef), "limit")
  expect_tailrisk_error(stability(gpd_model(0.2, 1)), "no_data")
  expect_tailrisk_error(stability(fit_hill(danish_fire, 90:100)), "threshold", "average")
  expect_tailrisk_error(stability(annual_loss(gpd_model(0.2, 1), 2)), "argument", "fit of a line")
  expect_tailrisk_error(stability(danish_fit(cluster = TRUE)), "clusters", "question")
  expect_tailrisk_error(stability(fit_gpd(danish_fire, rep_len(9:10, 2167))), "threshold")
  expect_tailrisk_warning(stability(fit, 50, level = 0.9, question = coef), "unused", "level")
})
