# One line grows and the other shrinks, and their exposures have different units. Claims are Pareto
# (2) above 100 in both.
shifting_book <- function(size = 1, unit = 1, level = 100) {
  set.seed(1)
  periods <- expand.grid(year = 2015:2025, line = c("a", "b"), stringsAsFactors = FALSE)
  a <- periods$line == "a"
  mean <- size * 50 * ifelse(a, 1.2, 0.8)^(periods$year - 2015)
  periods$exposure <- mean * ifelse(a, 2, 20 * unit)
  periods$recorded_above <- ifelse(periods$year < 2019 & a, level, 100)
  row <- rep(seq_along(a), rpois(length(a), mean * (periods$year < 2025)))
  claims <- data.frame(periods[row, 1:2], loss = rpareto(length(row), 2, 100))
  list(
    history = as_claims(claims[claims$loss > periods$recorded_above[row], ], periods, 2025),
    periods = periods, count = mean[periods$year == 2025]
  )
}

yearly_layer <- function(fit, ...) {
  unlist(layer_loss(fit, 200, 800, per = "year", ...)[c("estimate", "lower", "upper")])
}

test_that("each line has its own rate, whatever the unit of its exposure", {
  book <- shifting_book(10, level = 180)
  history <- book$history
  truth <- 40 * book$count
  fits <- list(
    fit_gpd(history, 150), fit_hill(history, threshold = 150), fit_splice(history, 150),
    fit_gpd(history, 150, frequency = ~ year), fit_gpd(history, 150, shape = 0.5),
    fit_gpd(history, 150, scale = ~ year), fit_empirical(history)
  )
  for (fit in fits) {
    estimate <- function(...) yearly_layer(fit, interval = "none", ...)[[1]]
    lines <- vapply(c("a", "b"), function(line) estimate(newdata = data.frame(line)), 0)
    expect_close(c(lines, estimate()), c(truth, sum(truth)), 0.08)
    expect_close(estimate(), sum(lines), 0.005)
    twice <- data.frame(Exposure = 2 * sum(book$periods$exposure[c(11, 22)]))
    expect_close(estimate(newdata = twice), 2 * estimate())
    year <- annual_loss(fit)
    expect_close(coef(year), sum(book$count), 0.03)
    expect_close(
      price_treaty(year, treaty(200, 800), interval = "none")$estimate[1], estimate(), 1e-6
    )
  }
  rescaled <- shifting_book(10, unit = 1000, level = 180)$history
  for (fit in fits[c(1, 4)]) {
    expect_close(yearly_layer(update(fit, x = rescaled)), yearly_layer(fit), 1e-5)
  }
})

test_that("a fit without formulas is the one with the lines in its frequency", {
  history <- shifting_book(level = 180)$history
  for (threshold in c(150, 190)) {
    plain <- fit_gpd(history, threshold)
    named <- update(plain, frequency = ~ line)
    expect_close(c(coef(plain), logLik(plain)), c(coef(named)[1:2], logLik(named)), 1e-6)
    expect_equal(AIC(plain), AIC(named), tolerance = 1e-6)
    for (newdata in list(NULL, data.frame(line = "b"))) {
      expect_close(
        yearly_layer(plain, newdata = newdata), yearly_layer(named, newdata = newdata), 1e-3
      )
      var <- function(fit) {
        value_at_risk(fit, 0.99, newdata = newdata)[c("estimate", "lower", "upper")]
      }
      expect_close(var(plain), var(named), 0.02)
    }
    count <- format_number(1 / return_period(named, threshold)$estimate, 3)
    for (fit in list(plain, named)) {
      expect_match(printed(fit), paste(count, "exceedances a year at"))
    }
  }
  expect_tailrisk_error(yearly_layer(update(plain, scale = ~ line)), "newdata", "whole book")
  expect_tailrisk_warning(
    yearly_layer(fit_point_process(history, 190), interval = "none"), "pooled"
  )
})

test_that("the burning cost brings each line, and an offset, to its own exposure", {
  book <- shifting_book()
  cover <- treaty(200, 800)
  paid <- tapply(pmin(pmax(book$history$loss - 200, 0), 800), book$history$line, sum)
  past <- book$periods$year < 2025
  cost <- paid / tapply(book$periods$exposure[past], book$periods$line[past], sum) *
    book$periods$exposure[!past]
  fit <- fit_gpd(book$history, 100)
  burning <- function(fit, ...) {
    with(price_treaty(fit, cover, interval = "none", ...), estimate[quantity == "burning_cost"])
  }
  expect_close(c(burning(fit), attr(burning_cost(fit, cover), "costs")), rep(sum(cost), 2))
  expect_close(burning(fit, newdata = data.frame(line = c("a", "b"))), cost)
  own <- subset(as.data.frame(book$history), line == "a")
  own$premium <- book$periods$exposure[own$year - 2014]
  offset <- fit_gpd(own[c("year", "loss")], 100, frequency = ~ offset(log(premium)), data = own)
  asked <- data.frame(premium = book$periods$exposure[11] * 1:2)
  expect_close(burning(offset, newdata = asked), cost[[1]] * 1:2)
})

test_that("newdata names its lines, and says what it cannot change", {
  book <- shifting_book()
  fit <- fit_gpd(book$history, 100, scale = ~ line)
  lines <- data.frame(line = c("a", "b"))
  expect_tailrisk_warning(year <- annual_loss(list(b = fit, a = fit), newdata = lines), "shared")
  expect_close(coef(year), rev(book$count), 0.1)
  asked <- function(fit, ...) layer_loss(fit, 200, 800, per = "year", newdata = data.frame(...))
  expect_match(printed(asked(fit, line = "a", premium = 9)), "do not depend on \"premium\"")
  expect_tailrisk_warning(asked(danish_fit(), exposure = 2), "unused", "exposure")
  expect_tailrisk_error(asked(fit, line = "c"), "unknown_level", "\"c\"")
  expect_tailrisk_error(asked(fit, line = "a", exposure = 0), "argument", "exposure")
  # The exposure is in the counts once, whether or not the formula names it.
  expect_equal(coef(update(fit, frequency = ~ line + offset(log(exposure)))), coef(fit))
  expect_tailrisk_error(update(fit, frequency = ~ offset(log(2 * exposure))), "formula")
})

test_that("a threshold under a line's lowest level is named as the basis", {
  history <- shifting_book(level = 180)$history
  periods <- transform(shifting_book()$periods, recorded_above = ifelse(line == "a", 180, 100))
  claims <- subset(as.data.frame(history), line == "b" | loss > 180)
  fit <- fit_gpd(as_claims(claims, periods, 2025), 150)
  price <- price_treaty(fit, treaty(160, 100), interval = "none", newdata = data.frame(line = "a"))
  expect_close(price$estimate[1], shifting_book()$count[1] * 1e4 * (1 / 160 - 1 / 260), 0.15)
  expect_identical(price$estimate[6], NA_real_)
  expect_match(printed(price), "from 150 on, of which some come from the fitted tail alone")
})
