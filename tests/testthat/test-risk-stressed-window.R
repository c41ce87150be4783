test_that("the stressed window is the first with the largest ES", {
  set.seed(6)
  for (level in c(0.5, 0.9, 0.93)) {
    x <- round(rt(300, 3), 1)
    es <- vapply(1:261, function(start) {
      expected_shortfall(fit_empirical(x[start + 0:39]), level, interval = "none")$estimate
    }, 0)
    start <- which.max(round(es, 9))
    expect_close(stressed_window(x, 40, level), c(start, start + 39, max(es)))
  }
  worst <- stressed_window(sp500_losses("1990-01-01"))
  expect_true(worst$start < "2008-09-29" && worst$end >= "2008-12-01")
  expect_identical(
    stressed_window(european_book()),
    stressed_window(as.matrix(european_losses()) %*% c(4, 2, -3, 1))
  )
  expect_tailrisk_error(stressed_window(x, 301), "argument", "days")
  expect_tailrisk_error(stressed_window(x, 20), "level")
})

test_that("a stressed window over a horizon is that of the overlapping periods within it", {
  x <- european_losses(400)$DAX
  periods <- stats::embed(as.numeric(x), 10)
  for (compound in c(FALSE, TRUE)) {
    totals <- if (compound) 1 - apply(1 - periods, 1, prod) else rowSums(periods)
    each <- vapply(1:292, function(start) mean(sort(totals[start + 0:99], TRUE)[1:5]), 0)
    worst <- stressed_window(x, 109, 0.95, horizon = 10, compound = compound)
    expect_close(worst$estimate, max(each))
    expect_equal(c(worst$start, worst$end), which.max(each > max(each) - 1e-12) + c(0, 108))
  }
  expect_tailrisk_error(stressed_window(x, 45, horizon = 10), "level", "no period")
})
