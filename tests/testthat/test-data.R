test_that("the data sets span the published dates", {
  span <- function(data) c(nrow(data), format(range(data$date)))
  expect_equal(span(danish_fire), c("2167", "1980-01-03", "1990-12-31"))
  expect_equal(span(sp500), c("16607", "1950-01-03", "2015-12-31"))
  expect_equal(span(att), c("2527", "1991-01-02", "2000-12-29"))
  expect_equal(span(bmw_siemens), c("6146", "1973-01-02", "1996-07-23"))
  expect_equal(c(nrow(norwegian_fire), range(norwegian_fire$year)), c(9181, 1972, 1992))
  expect_equal(sum(danish_fire$loss > 1), 2156)
})

test_that("trading days fall on weekdays", {
  for (data in list(sp500, att, bmw_siemens)) {
    expect_setequal(as.POSIXlt(data$date)$wday, 1:5)
  }
})
