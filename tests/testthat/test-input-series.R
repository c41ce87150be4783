test_that("every container gives the same fit", {
  expected <- coef(danish_fit())
  loss <- danish_fire$loss
  containers <- list(
    loss, ts(loss), matrix(loss), data.frame(loss), danish_fire[2:1], danish_fire[2167:1, ],
    data.frame(day = format(danish_fire$date), loss),
    data.frame(time = as.POSIXct(danish_fire$date), loss), stats::setNames(loss, seq_along(loss))
  )
  for (x in containers) expect_equal(coef(fit_gpd(x, 10)), expected, tolerance = 1e-12)
  expect_identical(fit_normal(1:200), fit_normal(as.double(1:200)))
})

test_that("zoo and xts keep their dates", {
  skip_if_not_installed("xts")
  expected <- as_losses(att, from = "prices")
  expect_equal(as_losses(zoo::zoo(att$close, att$date), from = "prices"), expected)
  expect_equal(as_losses(xts::xts(att$close, att$date), "prices"), expected, ignore_attr = TRUE)
})

test_that("a monthly ts has dates", {
  losses <- as_losses(ts(c(1, 2, 4), start = c(1999, 11), frequency = 12), from = "prices")
  expect_equal(losses$date, as.Date(c("1999-12-01", "2000-01-01")))
})

test_that("missing values are counted, or dropped on request", {
  x <- c(danish_fire$loss, NA, NaN)
  expect_tailrisk_error(fit_gpd(x, 10), "missing", "2 missing values, the first in row 2,168")
  expect_equal(fit_gpd(x, 10, na.rm = TRUE)$rate, 109 / 2167)
  undated <- danish_fire
  undated$date[3] <- NA
  expect_tailrisk_error(fit_gpd(undated, 10), "missing", "1 missing date, in row 3")
})

test_that("other bad input names its cause", {
  expect_tailrisk_error(fit_gpd(c(1, Inf, NA), na.rm = TRUE), "infinite", "row 2")
  expect_tailrisk_error(fit_gpd(c("1", "2")), "type", "character")
  expect_tailrisk_error(fit_gpd(factor(1:99)), "type", "factor")
  expect_tailrisk_error(fit_gpd(data.frame(a = 1:9, b = "{x}")), "type", "Column \"b\"")
  expect_tailrisk_error(fit_gpd(numeric()), "empty")
  expect_tailrisk_error(fit_gpd(NA_real_, na.rm = TRUE), "empty")
  expect_tailrisk_error(fit_gpd(bmw_siemens), "columns", "not 2")
  expect_tailrisk_error(fit_gpd(cbind(danish_fire, paid = danish_fire$date)), "columns")
})

test_that("an error blames the function that the user called", {
  error <- expect_error(risk_measures(fit_gpd("a")), class = "tailrisk_error")
  expect_identical(error$call[[1]], quote(fit_gpd))
})
