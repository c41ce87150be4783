result <- book_backtest(small_book(), method = c("ewma", "normal"))

test_that("the panels show the violations of the chosen series", {
  expect_draws(result)
  rows <- subset(as.data.frame(result), series == "b" & method == "normal")
  counts <- autoplot(result, "violations", series = "b", method = "normal")$layers[[3]]$data
  expect_equal(max(counts$value), sum(rows$violation))
})

test_that("it draws without violations, and with a single day", {
  expect_draws(backtest_forecasts(1:20, rep(30, 20), level = 0.99))
  expect_draws(backtest_forecasts(1, 0.5, level = 0.99))
})

test_that("what is not in the backtest is refused", {
  expect_tailrisk_error(autoplot(result, level = 0.9), "argument", "0.99")
  expect_tailrisk_error(autoplot(result, series = "z"), "argument", "series")
  expect_tailrisk_error(autoplot(result, method = "evt"), "argument", "method")
})

test_that("each method has its own strip of VaR and ES, and one legend serves", {
  drawn <- autoplot(result, "forecasts", series = "b")
  rows <- subset(as.data.frame(result), series == "b" & method == "normal")
  es <- drawn$layers[[2]]$data
  expect_equal(es$value[es$method == "Normal"], rows$es)
  expect_equal(drawn$data$value[drawn$data$method == "Normal"], rows$var)
  expect_null(drawn$labels$colour)
})
