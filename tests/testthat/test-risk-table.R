book <- small_book()

test_that("each series has the answers of its own fit", {
  for (method in c("gpd", "conditional")) {
    table <- risk_table(book, c(0.95, 0.99), method, k = 40, conf = 0.9)
    fit <- match.fun(paste0("fit_", method))(book$b, k = 40, na.rm = TRUE)
    expect_equal(
      as.list(as.data.frame(table)[table$series == "b", 2:6]),
      as.list(as.data.frame(risk_measures(fit, c(0.95, 0.99), conf = 0.9)))
    )
  }
  expect_equal(unique(table$n), c(330, 310, 320))
})

test_that("a bad series is reported in its rows and the rest complete", {
  table <- risk_table(transform(book, a = 1, empty = NA), 0.99)
  expect_equal(table$status == "failed", rep(c(TRUE, FALSE, FALSE, TRUE), each = 2))
  expect_equal(is.na(table$estimate), nzchar(table$note))
  expect_match(printed(table), "Series \"empty\"")
  picky <- function(x) if (nrow(x) == 310) stop("Not this one") else fit_normal(x)
  expect_equal(risk_table(book, 0.99, picky)$note[3], "Not this one")
})

test_that("it uses the random stream only if it draws", {
  set.seed(1)
  state <- .Random.seed
  risk_table(book)
  expect_identical(.Random.seed, state)
  drawn <- risk_table(book, 0.99, "normal", interval = "bootstrap")
  expect_false(identical(risk_table(book, 0.99, "normal", interval = "bootstrap"), drawn))
  set.seed(1)
  expect_identical(risk_table(book, 0.99, "normal", interval = "bootstrap"), drawn)
})

test_that("mistakes in the call are errors, not rows", {
  expect_tailrisk_error(risk_table(book, method = "gev"), "argument", "method")
  expect_tailrisk_error(risk_table(book, kk = 3), "argument", "kk")
  expect_tailrisk_error(risk_table(book, k = -1), "no_series", "`k`")
})

test_that("any error of the user's function is a note, but a time limit is not", {
  for (fail in list(function() rlang::abort("No {fit}"), function() list()[[3]])) {
    table <- risk_table(book, 0.99, function(x) if (nrow(x) == 310) fail() else fit_normal(x))
    expect_equal(table$status == "failed", table$series == "b")
    expect_match(table$note[3], tryCatch(fail(), error = conditionMessage), fixed = TRUE)
  }
  stuck <- function(x) {
    setTimeLimit(elapsed = 0.05, transient = TRUE)
    for (i in 1:1e9) sqrt(i)
  }
  withr::defer(setTimeLimit())
  expect_error(risk_table(book, 0.99, stuck), class = "simpleError")
})

test_that("the plot ranks the series, and counts those that it leaves out", {
  loss <- danish_fire$loss
  table <- quietly(risk_table(list(a = loss, b = 3 * loss, c = 2 * loss, none = 1:3), 0.99))
  drawn <- expect_draws(table, most = 2)
  expect_identical(levels(drawn$data$name), c("c", "b"))
  expect_match(drawn$labels$subtitle, "2 riskiest of 3; 1 series has no estimate")
  expect_tailrisk_error(autoplot(rbind(table, table)), "no_plot")
  expect_tailrisk_error(autoplot(table[table$series == "none", ]), "too_few")
})

test_that("filtered historical simulation scales the residuals' quantile, and resamples them", {
  x <- utils::tail(as_losses(sp500, from = "prices", percent = TRUE)$loss, 1010)
  filter <- fit_garch(x[1:1000], leverage = TRUE)
  table <- risk_table(x[1:1000], 0.99, "filtered_historical", leverage = TRUE)
  standardised <- (table$estimate[1] - filter$next_mean) / filter$next_sigma
  expect_close(standardised, quantile(residuals(filter), 0.99))
  expect_true(all(table$lower < table$estimate & table$estimate < table$upper))
  set.seed(1)
  ahead <- risk_table(x[1:1000], 0.99, "filtered_historical", horizon = 10, interval = "none")
  rolled <- as.data.frame(backtest(x, "filtered_historical", 0.99, horizon = 10, paths = 1e5))
  expect_close(ahead$estimate, rolled[c("var", "es")], 0.03)
  # The same filter with a fitted tail has intervals of much the same width.
  widths <- lapply(c("filtered_historical", "conditional"), function(method) {
    with(risk_table(x[1:1000], 0.99, method, horizon = 10), upper - lower)
  })
  expect_close(widths[[1]], widths[[2]], 0.35)
})
