wide <- small_book()
long <- stats::na.omit(data.frame(
  asset = rep(c("a", "b", "c"), each = 330), date = wide$date, loss = unlist(wide[-1])
))

checked <- function(...) {
  lapply(as_book(...), function(raw) book_series(raw, FALSE)[c("value", "date")])
}

test_that("every layout gives the same series", {
  expected <- checked(wide)
  expect_equal(lengths(lapply(expected, `[[`, "value")), c(a = 330, b = 310, c = 320))
  expect_equal(checked(wide[330:1, ]), expected)
  expect_equal(checked(long[order(long$date), ])[names(expected)], expected)
  expect_equal(checked(split(long[-1], long$asset)), expected)
  numbered <- transform(long, asset = match(asset, letters))
  expect_equal(unname(checked(numbered, by = "asset")), unname(expected))
  expect_equal(checked(as.matrix(wide[-1]))$b$value, expected$b$value)
  skip_if_not_installed("xts")
  expect_equal(checked(xts::xts(wide[-1], wide$date)), expected, ignore_attr = c("tzone", "tclass"))
  skip_if_not_installed("dplyr")
  expect_equal(unname(checked(dplyr::group_by(numbered, asset))), unname(expected))
})

test_that("series get distinct names", {
  expect_named(as_book(cbind(a = 1, a = 2, 3)), c("a", "a.1", "V3"))
  expect_named(as_book(data.frame(desk = "x", book = c("a", "b"), loss = 1:2)), c("x/a", "x/b"))
})

test_that("unclear layouts are refused", {
  expect_tailrisk_error(as_book(transform(wide, c = "n/a")), "columns", "\"c\"")
  expect_tailrisk_error(as_book(long, by = "desk"), "argument", "by")
  expect_tailrisk_error(as_book(1:3, by = "desk"), "argument", "data frame")
  expect_tailrisk_error(as_book(data.frame(id = c("a", NA), loss = 1)), "missing")
  expect_tailrisk_error(as_book(list(wide[1:2], 1:3)), "dates")
  expect_tailrisk_error(as_book(list()), "columns")
})
