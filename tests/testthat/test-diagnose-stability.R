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
