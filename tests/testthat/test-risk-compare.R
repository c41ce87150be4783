test_that("the rows are the models' own answers", {
  set.seed(1)
  table <- compare_risk(danish_fire, 0.99, threshold = 10)
  expect_equal(names(table)[1:6], c("method", "measure", "level", "estimate", "lower", "upper"))
  expect_close(table[table$method == "gpd", 4:6], risk_measures(danish_fit(), 0.99)[3:5])
  by_hill <- risk_measures(fit_hill(danish_fire, 109), 0.99)
  expect_close(table[table$method == "hill", 4:6], by_hill[3:5])
  expect_draws(table)
})

test_that("gains are the losses of a short position", {
  x <- att_weekly()$loss
  both <- compare_risk(x, 0.99, "gpd", "both")
  expect_close(both[both$tail == "gains", 4:6], risk_measures(fit_gpd(-x), 0.99)[3:5])
  expect_draws(both)
})

test_that("a method or a level out of reach gives a row that says why", {
  table <- compare_risk(att_weekly(), c(0.8, 0.99), c("gpd", "lognormal"))
  expect_equal(is.na(table$estimate), rep(c(TRUE, FALSE, TRUE, TRUE), each = 2))
  expect_match(table$note[1], "under the threshold")
  expect_match(printed(table), "lognormal: A lognormal loss must be above 0")
  expect_tailrisk_error(compare_risk(danish_fire, 99), "level")
  expect_tailrisk_error(compare_risk(danish_fire, method = "other"), "argument")
})
