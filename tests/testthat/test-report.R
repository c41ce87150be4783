skip_if_not_installed("htmltools")
skip_if_not_installed("xml2")

report_of <- function(x, ...) {
  file <- withr::local_tempfile(fileext = ".html")
  set.seed(1)
  expect_silent(tail_report(x, file, ...))
  xml2::read_html(file)
}

texts <- function(page, path) trimws(xml2::xml_text(xml2::xml_find_all(page, path)))

test_that("a report on claims holds the fit's figures, and needs no other file", {
  page <- report_of(danish_fire, threshold = 10)
  expect_equal(texts(page, "(//table)[1]//td[2]"), c("27.3", "58.2", "94.3", "192"))
  expect_match(texts(page, "//section[@class = 'caution']"), "99.9%.*only 3 losses have exceeded")
  expect_false("The next day" %in% texts(page, "//h2"))
  sources <- texts(page, "//@src | //@href")
  expect_gt(length(sources), 3)
  expect_true(all(startsWith(sources, "data:image/png")))
})

test_that("a market series gets a forecast and a backtest, and its name stays text", {
  losses <- sp500_losses("2007-01-01", "2012-12-31", percent = TRUE)
  name <- "</title><script>alert(1)</script> {x} & \u00e9"
  page <- report_of(stats::setNames(losses, c("date", name)), level = 0.99)
  expect_length(xml2::xml_find_all(page, "//script"), 0)
  expect_equal(texts(page, "//h1"), paste("Tail risk of", name))
  forecast <- value_at_risk(fit_conditional(tail(losses, 1000)), 0.99)$estimate
  cells <- texts(page, "//section[h2 = 'The next day']//td[2]")
  expect_equal(as.numeric(cells[1]), signif(forecast, 3))
  expect_match(texts(page, "//section[@class = 'caution']"), "come in clusters")
  expect_true("Have such forecasts held?" %in% texts(page, "//h2"))
})

test_that("prices given as losses are called out", {
  file <- withr::local_tempfile(fileext = ".html")
  expect_tailrisk_warning(tail_report(att[1:400, ], file), "not_losses")
  expect_match(paste(readLines(file), collapse = " "), "The series looks like prices")
})

test_that("a failure leaves an existing file as it was", {
  file <- withr::local_tempfile(lines = "old")
  expect_tailrisk_error(tail_report(danish_fire, file, threshold = 500), "too_few")
  expect_tailrisk_error(tail_report(1:20, file), "too_few")
  expect_equal(readLines(file), "old")
  expect_tailrisk_error(tail_report(danish_fire, file.path(file, "report.html")), "file")
  expect_tailrisk_error(tail_report(danish_fire), "argument")
})
