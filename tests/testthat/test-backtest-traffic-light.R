loss <- replace(numeric(600), c(100:104, 301:310), 2)
result <- backtest_forecasts(loss, list(low = rep(1, 600), high = rep(3, 600)), level = 0.99)

test_that("the path counts the violations of each window, in the Basel zones", {
  light <- as.data.frame(traffic_light(result))
  low <- light[light$method == "low", ]
  expect_equal(low$date, 250:600)
  expect_equal(low$violations, rowSums(embed(loss > 1, 250)))
  expect_equal(low$zone, c("green", "yellow", "red")[findInterval(low$violations, c(0, 5, 10))])
  expect_equal(unique(light$zone[light$method == "high"]), "green")
})

test_that("the summary has the last window beside the whole", {
  table <- summary(result, reps = 19)
  expect_equal(table$zone, c("yellow", "green"))
  expect_equal(table$recent_zone, c("green", "green"))
  short <- summary(backtest_forecasts(loss[1:249], rep(1, 249), level = 0.99), reps = 19)
  expect_true(is.na(short$recent_zone))
})

test_that("it prints, plots, and skips series that are short or failed", {
  light <- traffic_light(book_backtest(transform(small_book(), flat = 0)), days = 65)
  expect_equal(as.vector(table(light$series)), c(16, 6))
  expect_match(printed(light), "last 65 days at 99%")
  expect_draws(light, series = "c")
  expect_tailrisk_error(traffic_light(result, days = 601), "too_few", "600")
  expect_tailrisk_error(traffic_light(result, 0.95), "argument", "level")
})
