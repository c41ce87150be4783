losses <- recent_losses(400)

test_that("a backtest's own forecasts get the same tests", {
  own <- backtest(losses, "ewma", c(0.95, 0.99), window = 100)
  one <- own$series[[1]]
  dated <- function(x) data.frame(date = one$date, x)[300:1, ]
  given <- backtest_forecasts(losses[-(1:100), ], dated(one$var), one$es, own$level, one$sigma)
  table <- function(result) withr::with_seed(1, tidy(result))[-2]
  expect_equal(table(given), table(own))
  expect_equal(augment(given)[-3], as.data.frame(own)[-3])
})

test_that("forecasts that do not match the losses are refused", {
  var <- data.frame(date = losses$date, var = 2)
  given <- function(...) backtest_forecasts(losses, ..., level = 0.99)
  expect_tailrisk_error(given(var[-1, ]), "length", "399 rows")
  expect_tailrisk_error(given(transform(var, date = date + 1)), "dates")
  expect_tailrisk_error(given(cbind(var, other = 3)), "columns")
  expect_tailrisk_error(given(list(a = var), list(b = var)), "columns", "same methods")
  expect_tailrisk_error(given(replace(var$var, 7, NA)), "missing", "row 7")
  expect_tailrisk_error(given(var, var$var - 1), "argument", "under `var`")
  expect_tailrisk_error(backtest_forecasts(losses, var), "argument", "level")
  expect_tailrisk_warning(given(-var$var), "sign")
})
