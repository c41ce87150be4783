crash_prices <- sp500[format(sp500$date, "%Y") %in% c("1986", "1987"), ]
fall <- 1 - crash_prices[[2]][-1] / crash_prices[[2]][-nrow(crash_prices)]
s <- as_losses(crash_prices, "prices", "simple")
l <- as_losses(crash_prices, "prices")

worst_day <- function(x, ...) max(portfolio_losses(x, c(5e5, 5e5), "losses", ...)$loss)
expect_crash <- function(x, ...) {
  testthat::expect_silent(worst <- worst_day(x, ...))
  testthat::expect_equal(worst, 204669.3, tolerance = 1e-6)
}

test_that("the memory survives whatever only moves the losses", {
  two <- data.frame(date = s$date, a = s$loss, b = s$loss)
  file <- withr::local_tempfile()
  saveRDS(two, file)
  forms <- list(
    two, list(a = s, b = s), list(s$loss, s$loss), cbind(s, b = s$loss), cbind(b = s$loss, s),
    cbind(s$loss, s$loss), merge(s, s[-1, ], by = "date", all.y = TRUE), two[order(two$a), ],
    utils::tail(two, 99), subset(two, a > 0, c(b, a)), stats::setNames(two, c("t", "u", "v")),
    readRDS(file), transform(s, again = loss), rbind(two[1:9, ], two[-(1:9), ]),
    split(two, two$a > 0)[[2]], stats::na.omit(replace(two, cbind(1, 2), NA))
  )
  for (form in forms) expect_crash(form)
  expect_crash(cbind(a = s$loss, b = s$loss)[-1, ])
  expect_crash(data.frame(a = s$loss[-1], b = utils::tail(s$loss, -1)))
})

test_that("log losses and amounts are bare numbers", {
  bare <- list(
    l, as_losses(crash_prices, "prices", side = "short", percent = TRUE),
    as_losses(crash_prices, "levels"), as_losses(fall, "pnl"),
    portfolio_losses(list(s, s), c(1e6, 1e6)), portfolio_losses(crash_prices, 1, "levels")
  )
  for (losses in bare) expect_null(attributes(losses$loss))
})

test_that("dplyr keeps the memory, and binds losses to plain numbers", {
  skip_if_not_installed("dplyr")
  two <- dplyr::inner_join(s, dplyr::rename(s, other = "loss"), by = "date")
  expect_crash(dplyr::arrange(dplyr::filter(dplyr::as_tibble(two), .data$loss > 0), .data$other))
  expect_crash(dplyr::bind_rows(two[1:9, ], two[-(1:9), ]))
  expect_identical(class(dplyr::bind_rows(s, l)$loss), "numeric")
  expect_equal(dplyr::bind_rows(data.frame(loss = 1L), s, data.frame(loss = 2))$loss, c(1, fall, 2))
})

test_that("what is computed from losses is plain", {
  x <- s$loss
  computed <- list(
    x * 100, -x, log1p(x), x + x, round(x, 2), diff(x), replace(x, 1, 0.5), rbind(s, l)$loss,
    `[<-`(x, value = 2 * x), `[[<-`(x, 1, 0.5), quantile(x), median(x), pgev(x), (-s[2])$loss
  )
  for (value in computed) expect_identical(class(value), "numeric")
})

test_that("plain numbers are log losses, with a message where that matters", {
  plain <- cbind(fall, fall)
  expect_message(worst <- worst_day(plain), "log losses.*11%", class = "tailrisk_message_assumed")
  expect_equal(worst, 1e6 * (1 - exp(-max(fall))))
  expect_crash(plain, "simple")
  expect_crash(list(l, l), "log")
  # The two readings differ by about half the loss.
  expect_silent(worst_day(cbind(c(0.01, 0.035), 0.035)))
  expect_message(worst_day(cbind(c(0.01, 0.045), 0.045)), "log losses")
  mixed <- data.frame(a = s$loss, b = l$loss)
  expect_message(worst <- worst_day(mixed), "Taking \"b\"")
  expect_equal(worst, 1e6 * max(fall))
  expect_crash(mixed, "log")
  expect_crash(data.frame(a = s$loss, b = fall), "simple")
  expect_silent(portfolio_losses(mixed, c(1, 0)))
})

test_that("losses are still numbers", {
  expect_true(is.numeric(s$loss))
  expect_true(all.equal(s, data.frame(date = s$date, loss = fall)))
  expect_identical(capture.output(s$loss), capture.output(as.numeric(s$loss)))
  expect_identical(capture.output(s), capture.output(transform(s, loss = as.numeric(loss))))
  expect_equal(fit_gpd(s$loss), fit_gpd(fall))
  loss <- s$loss
  expect_identical(round(s[2], 2), data.frame(loss = round(fall, 2)))
  where <- new.env()
  methods::setGeneric("worst", function(x) standardGeneric("worst"), where = where) |>
    suppressMessages() |>
    utils::capture.output()
  methods::setMethod("worst", "numeric", function(x) max(x), where = where)
  expect_equal(where$worst(loss), max(fall))
  percent <- as_losses(crash_prices, "prices", "simple", percent = TRUE)
  expect_equal(where$worst(percent$loss), 100 * max(fall))
  expect_identical(colnames(cbind(loss, b = 1, -loss)), c("loss", "b", ""))
  withr::local_pdf(NULL)
  expect_length(barplot(loss), length(fall))
  expect_silent(print(ggplot2::ggplot(s, ggplot2::aes(date, loss)) + ggplot2::geom_line()))
  skip_if_not_installed("xts")
  expect_identical(xts::xts(loss, s$date), xts::xts(as.numeric(loss), s$date))
})

test_that("each column is converted by its own kind", {
  simple <- function(...) as_losses(crash_prices, "prices", "simple", ...)
  columns <- list(
    l, s, simple(percent = TRUE), simple(side = "short"), simple(side = "short", percent = TRUE)
  )
  expect_silent(book <- portfolio_losses(columns, 2^(1:5), type = "log"))
  expect_equal(book$loss, fall * (2 + 4 + 8 - 16 - 32))
})

test_that("a portfolio's own losses are plain, and simple", {
  shares <- portfolio_losses(list(l, l), c(0.5, 0.5), "losses", "log")
  expect_true(is.vector(shares$loss))
  expect_crash(list(shares, shares), "simple")
})

test_that("arguments may not contradict the memory", {
  expect_tailrisk_error(worst_day(list(s, s), "log"), "kind", "simple losses.*\"log\"")
  expect_crash(list(s, s), "simple")
  expect_crash(list(s, s), c("log", "simple"))
  for (from in c("returns", "prices", "pnl", "levels")) {
    expect_tailrisk_error(portfolio_losses(list(s, s), 1:2, from), "kind", "\"losses\"")
  }
  percent <- as_losses(crash_prices, "prices", "simple", percent = TRUE)
  expect_tailrisk_warning(worst <- worst_day(list(percent, percent)), "unit", "is in percent")
  expect_equal(worst, 1e6 * max(fall))
  expect_tailrisk_warning(one <- portfolio_losses(s, 1, percent = TRUE), "unit", "not in percent")
  expect_equal(one$loss, 100 * fall)
  expect_tailrisk_error(as_losses(s, "prices"), "kind", "simple losses")
  expect_tailrisk_warning(gains <- as_losses(s, "returns"), "kind")
  expect_equal(gains$loss, -fall)
})

test_that("the losses of a short position are returns of their type", {
  returns <- as_losses(crash_prices, "prices", "simple", side = "short")
  yearly <- as_losses(crash_prices, "prices", "simple", by = "year")
  expect_equal(as_losses(returns, "returns", by = "year")$loss[2], yearly$loss)
  expect_tailrisk_error(as_losses(returns, "returns", "log"), "kind")
  expect_equal(portfolio_losses(returns, 1, "returns")$loss, fall)
})

test_that("beside a time series, simple losses keep their names and no false memory", {
  loss <- s$loss
  plain <- as.numeric(loss)
  expect_identical(cbind(a = loss, ts(plain)), cbind(a = plain, ts(plain)))
  money <- suppressWarnings(loss * ts(rep(1e6, length(loss))))
  expect_false(loss_kinds(money)$simple)
})
