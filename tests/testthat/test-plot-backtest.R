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

test_that("the forecasts of a crisis are drawn at their height", {
  losses <- utils::tail(as_losses(sp500, from = "prices", percent = TRUE), 3000)
  crisis <- backtest(losses, "ewma", 0.99)
  drawn <- autoplot(crisis, "forecasts")
  expect_equal(drawn$data$value, as.data.frame(crisis)$var)
  expect_equal(drawn$layers[[2]]$data$value, as.data.frame(crisis)$es)
  expect_false(grepl("Triangles", drawn$labels$subtitle))
  expect_equal(autoplot(window(crisis, "2008-09", "2009-03"), 1)$labels$x, "Date, 2008 to 2009")
})

test_that("what would flatten the rest is marked, and its height is given", {
  var <- replace(rep(2, 1000), 500, 80)
  es <- replace(var + 1, 700, Inf)
  wild <- backtest_forecasts(replace(sin(1:1000), 100, 50), var, es, 0.99)
  drawn <- expect_draws(wild, "forecasts")
  expect_match(drawn$labels$subtitle, "losses up to 50, VaR up to 80, ES up to infinity")
  triangles <- lapply(ggplot2::ggplot_build(drawn)$data, function(layer) layer$x[layer$shape == 17])
  expect_equal(Filter(length, triangles), list(c(500, 700), 500, 100))
  expect_lt(max(drawn$data$value), 9)
})

test_that("through the crash of 1987, every forecast is drawn at its height or marked", {
  losses <- subset(as_losses(sp500, from = "prices", percent = TRUE), date < "1988-07-01")
  crash <- backtest(utils::tail(losses, 2200), c("ewma", "normal"), c(0.95, 0.999))
  marked <- vapply(crash$level, FUN.VALUE = TRUE, function(at) {
    rows <- subset(as.data.frame(crash), level == at)
    drawn <- autoplot(crash, "forecasts", level = at)
    layers <- ggplot2::ggplot_build(drawn)$data
    top <- max(unlist(lapply(layers, `[[`, "y")))
    triangles <- sum(unlist(lapply(layers, `[[`, "shape")) == 17)
    expect_equal(drawn$data$value, pmin(rows$var, top))
    expect_equal(triangles, sum(rows[c("loss", "var", "es")] > top))
    triangles > 0
  })
  expect_true(any(marked))
})

# The longest step in time along any line or band of a plot.
longest_step <- function(drawn) {
  joined <- vapply(drawn$layers, function(one) inherits(one$geom, c("GeomPath", "GeomRibbon")), NA)
  max(unlist(lapply(ggplot2::ggplot_build(drawn)$data[joined], function(layer) {
    lapply(split(layer$x, layer[c("PANEL", "group")]), diff)
  })))
}

test_that("no line crosses a long stretch of days that were left out", {
  date <- as.Date("2020-01-01") + c(1:60, 200, 400:460)
  var <- list(a = rep(0.8, 122), b = rep(0.9, 122))
  gapped <- backtest_forecasts(data.frame(date, loss = sin(1:122)), var, lapply(var, `+`, 1), 0.9)
  forecasts <- expect_draws(gapped, "forecasts")
  expect_equal(longest_step(forecasts), 1)
  expect_lt(longest_step(expect_draws(gapped, "violations")), 60)
  # The day between the two gaps has a point for its ES and one for its VaR.
  points <- vapply(forecasts$layers, function(one) inherits(one$geom, "GeomPoint"), NA)
  heights <- lapply(forecasts$layers[points], function(one) one$data$value[one$data$stretch == 2])
  expect_equal(unlist(heights, use.names = FALSE), c(1.8, 1.9, 0.8, 0.9))
})

test_that("holidays and monthly data leave the lines whole", {
  step_of <- function(date) longest_step(autoplot(numbered_backtest(date), "forecasts"))
  expect_equal(step_of(as.Date("2020-01-01") + c(1:20, 30:50)), 10)
  expect_equal(step_of(seq(as.Date("2020-01-01"), by = "month", length.out = 30)), 31)
})

test_that("no text of a panel is under 7 points at the width of the report", {
  for (panel in c("forecasts", "violations")) {
    drawn <- autoplot(result, panel)
    theme <- ggplot2::theme_minimal() + drawn$theme
    texts <- c("plot.subtitle", "axis.text.x", "axis.text.y", "strip.text.x", "legend.text")
    sizes <- vapply(texts, function(text) ggplot2::calc_element(text, theme)$size, 0)
    expect_gte(min(sizes) * min(1, 4.7 / attr(drawn, "room")[1]), 7)
  }
})
