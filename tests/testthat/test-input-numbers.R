test_that("64-bit integers are read as numbers, also before their package is loaded", {
  skip_if_not_installed("bit64")
  kroner <- round(1e6 * danish_fire$loss)
  big <- bit64::as.integer64(kroner)
  expected <- coef(fit_gpd(kroner, 1e7))
  expect_identical(coef(fit_gpd(data.frame(big), bit64::as.integer64(1e7))), expected)
  expect_identical(as_columns(cbind(big, big, deparse.level = 0))$columns[[2]], kroner)
  expect_identical(pgpd(big[1:2], scale = 1e6), pgpd(kroner[1:2], scale = 1e6))
  skip_on_cran()
  file <- withr::local_tempfile()
  saveRDS(big, file)
  code <- "cat(tailrisk::fit_gpd(readRDS(commandArgs(TRUE)), 1e7)$nobs)"
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  rscript <- file.path(R.home("bin"), "Rscript")
  shown <- system2(rscript, shQuote(c("-e", code, file)), stdout = TRUE, timeout = 120)
  expect_identical(shown, "109")
})

test_that("codes that are declared missing are missing", {
  skip_if_not_installed("haven")
  coded <- haven::labelled_spss(c(danish_fire$loss, 9999), c(unknown = 9999), na_values = 9999)
  expect_tailrisk_error(fit_gpd(coded, 10), "missing")
  expect_identical(coef(fit_gpd(coded, 10, na.rm = TRUE)), coef(danish_fit()))
  expect_identical(coef(fit_gpd(list2DF(list(a = coded)), 10, na.rm = TRUE)), coef(danish_fit()))
})

test_that("an unknown class is converted by its own methods, or refused", {
  x <- danish_fire$loss
  expect_tailrisk_error(fit_gpd(structure(x, class = "sealed"), 10), "type", "<sealed>")
  expect_tailrisk_error(fit_gpd(x, structure(10, class = "sealed")), "type", "threshold")
  .S3method("as.double", "quartered", function(x, ...) 4 * unclass(x))
  expect_identical(as_series(structure(x / 4, class = "quartered"))$value, x)
  expect_identical(as_series(I(x))$value, x)
  expect_identical(as_series(structure(x, class = c("tagged", "numeric")))$value, x)
  skip_if_not_installed("units")
  expect_identical(as_series(units::as_units(x, "mm"))$value, x)
})

test_that("the dates of a timeSeries and of a timeDate index are kept", {
  skip_if_not_installed("timeSeries")
  skip_if_not_installed("zoo")
  prices <- sp500[6900:7100, ]
  expected <- as_losses(prices, "prices")
  series <- timeSeries::timeSeries(prices$close, prices$date)
  expect_equal(as_losses(series[rev(seq_len(nrow(series))), ], "prices"), expected)
  expect_equal(as_losses(zoo::zoo(prices$close, timeSeries::time(series)), "prices"), expected)
  tokyo <- function(times) timeSeries::timeSeries(1:2, times, zone = "Tokyo", FinCenter = "Tokyo")
  expect_identical(as_series(tokyo(c("2020-01-06", "2020-01-07")))$date, .Date(c(18267, 18268)))
  stamps <- c("2020-01-06 08:30:00", "2020-01-07 08:30:00")
  expect_identical(format(as_series(tokyo(stamps))$date), stamps)
  expect_null(as_series(timeSeries::timeSeries(prices$close))$date)
})

test_that("a window of an undated series has no dates, and kinds of Date mix", {
  expect_null(as_series(window(ts(danish_fire$loss), start = 1001))$date)
  expect_null(as_series(window(ts(rep(danish_fire$loss, 2)), start = 2001))$per_year)
  expect_identical(as_series(Nile)$date[1], as.Date("1871-01-01"))
  other <- att
  other$date <- structure(as.integer(att$date), class = c("IDate", "Date"))
  expect_identical(as_book(list(att, other))[[2]]$date, as_book(list(att))[[1]]$date + 0)
  expect_identical(nrow(as_aligned(list(other, att), FALSE)$value), nrow(att))
})
