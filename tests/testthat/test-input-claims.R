small_listing <- function() {
  data.frame(
    date = as.Date(c("2021-03-01", "2020-05-01", "2021-03-04", "2022-12-31", "2020-01-01")),
    paid = c(10, 20, 30, 40, 50), line = c("fire", "fire", "fire", "motor", "motor"),
    storm = c("x", NA, "x", "", "")
  )
}

small_periods <- function() {
  data.frame(year = 2020:2023, index = c(100, 110, 125, 150), exposure = c(1, 2, 3, 4))
}

test_that("the Norwegian history gives the reference values", {
  history <- norwegian_history()
  fit <- fit_gpd(history, 1500)
  expect_equal(nobs(fit), 5722)
  expect_digits(
    c(coef(fit), 1 / return_period(fit, 1500)$estimate), c("0.7939164", "1168.772", "395.9762")
  )
  price <- quietly(price_treaty(fit, treaty(1e4, 4e4)))
  expect_close(price$estimate[1], 467251.9, 2e-7)
  expect_digits(price$estimate[6], "463175")
  expect_close(price[1, 2:4], layer_loss(fit, 1e4, 4e4, per = "year")[3:5], 1e-5)
  basis <- "1972 to 1992; amounts in the money of 1993.? Exposure 1.8603, as in 1993; 15 eff"
  for (shown in list(history, fit, price, quietly(annual_loss(fit)), fit_lognormal(history))) {
    expect_match(printed(shown), basis)
  }
})

test_that("amounts, deductibles and levels come to the money of one year", {
  periods <- transform(small_periods(), development = c(1, 1.1, 1.5, NA), recorded_above = 8)
  listing <- transform(small_listing(), excess = 9)
  history <- as_claims(listing, periods, 2023, amount = "paid", recorded_above = "excess")
  factor <- 150 / c(110, 100, 110, 125, 100) * c(1.1, 1, 1.1, 1.5, 1)
  expect_close(history[c("loss", "recorded_above")], c(listing$paid * factor, 9 * factor))
  expect_identical(history$year, c(2021L, 2020L, 2021L, 2022L, 2020L))
  expect_match(printed(history), "developed and in the money of 2023.*above 12 to 14.4, as if")
  expect_named(as.data.frame(history), c("date", "year", "loss", "recorded_above", "line", "storm"))
  # The last year is the default, and is then observed, as is an as-if year with claims.
  expect_match(
    printed(as_claims(listing[1:2], periods[1:3, ])), "3 years.*money of 2022.* 2 effective"
  )
  expect_match(printed(as_claims(listing[1:2], periods[1:3, ], 2021)), "3 years.* 3 effective")
})

test_that("the claims of an event are summed", {
  listing <- transform(small_listing(), capped = c(FALSE, FALSE, TRUE, FALSE, FALSE), id = 1:5)
  summed <- as_claims(listing, amount = "paid", censored = "capped", event = "storm")
  expect_equal(summed$loss, c(40, 20, 40, 50))
  expect_equal(summed$date, listing$date[-3])
  expect_equal(summed$censored, c(TRUE, FALSE, FALSE, FALSE))
  expect_equal(summed$id, c(NA, 2, 4, 5))
  expect_equal(nrow(as_claims(data.frame(loss = 1:20, id = 2019e12 + 1:20), event = "id")), 20)
  listing$storm[5] <- "x"
  by_line <- merge(small_periods(), data.frame(line = c("fire", "motor")))
  expect_tailrisk_warning(
    split <- as_claims(listing, by_line, 2023, "paid", event = "storm"), "events", "line"
  )
  expect_close(split$loss, c(40 * 150 / 110, 30, 48, 75))
})

test_that("faults of the listing and the table name their year or row", {
  listing <- small_listing()[1:3]
  periods <- small_periods()
  refused <- function(cause, pattern, table = periods, x = listing, ...) {
    expect_tailrisk_error(as_claims(x, table, ...), cause, pattern)
  }
  refused("periods", "lacks the year 2022, of the claim in row 4", periods[-3, ])
  refused("periods", "year 2021 twice", periods[c(1:4, 2), ])
  for (wrong in c(0, NA, -1, Inf)) {
    refused("periods", "`exposure`.*2021", transform(periods, exposure = c(1, wrong, 1, 1)))
    refused("periods", "`index`.*2023", transform(periods, index = c(1, 1, 1, wrong)), as_if = 2023)
  }
  refused("periods", "`reported`.*2022", transform(periods, reported = c(1, 1, 70, 1)))
  refused("periods", "`reported`.*2022", transform(periods, reported = c(1, 1, 0, 1)))
  refused("recorded_above", "row 1 has 10.*2021 is 15", transform(periods, recorded_above = 15))
  refused("periods", "2030, which is `as_if`", as_if = 2030)
  refused("periods", "2022 \\(line \"motor\"\\)", transform(periods, line = "fire"))
  refused("periods", "column `year`", periods[-1])
  refused("missing", "row 2", x = transform(listing, paid = replace(paid, 2, NA)))
  refused("dates", "row 1", x = transform(listing, year = 2020))
  refused("dates", "row 2", x = data.frame(year = c(2020, 2020.5), loss = 1))
  refused("dates", "date or year", x = listing["paid"])
  refused("columns", "`amount`", x = transform(listing, reserve = 1))
  refused("argument", "name of a column", amount = "loss")
  refused("argument", "already", x = as_claims(listing, periods))
  expect_tailrisk_error(as_claims(listing, as_if = 2023), "argument", "periods")
  expect_tailrisk_warning(
    as_claims(norwegian_fire, norwegian_periods()[1:4]), "empty_year", "1993.*`as_if`"
  )
  early <- rbind(norwegian_fire, data.frame(year = 1993, loss = 900))
  expect_tailrisk_warning(as_claims(early, norwegian_periods()[1:4], 1993), "empty_year", "1 claim")
  expect_tailrisk_warning(
    as_claims(transform(listing, storm = 0), event = "storm"), "events", "year apart"
  )
})

test_that("years without a claim count, and years that are left out do not", {
  claims <- data.frame(year = rep(c(2001, 2003, 2008), each = 10), loss = 1 + qexp(ppoints(30)))
  per_year <- function(periods) {
    1 / return_period(fit_gpd(as_claims(claims, periods), 1), 1)$estimate
  }
  expect_close(per_year(data.frame(year = c(2001, 2003, 2008))), 10)
  expect_close(per_year(data.frame(year = 1999:2010)), 30 / 12)
  expect_close(
    per_year(data.frame(year = 2000:2008, reported = c(0, 1, 0, 1, 0, 0, 1, 1, 0.5))), 30 / 4.5
  )
})

test_that("a history whose claims were changed is refused, but a group can be selected", {
  history <- book_input(featured_book(300, "periods", "groups", "growth", "levels"))$x
  both <- fit_gpd(history, 4, scale = ~ line, shape = ~ line, frequency = ~ line)
  own <- fit_gpd(subset(history, line == "b"), 4)
  expect_close(
    return_level(own, 20)[2:4], return_level(both, 20, newdata = data.frame(line = "b"))[3:5], 1e-5
  )
  expect_close(coef(fit_gpd(history[order(history$loss), ], 4)), coef(fit_gpd(history, 4)), 1e-8)
  expect_tailrisk_error(fit_gpd(history[history$year > 2003, ], 4), "changed")
  expect_tailrisk_error(fit_gpd(replace(history, "loss", list(2 * history$loss)), 4), "changed")
  expect_tailrisk_error(fit_gpd(transform(history, loss = loss + 1), 4), "changed")
  expect_equal(
    coef(fit_gpd(transform(history, z = line == "b"), 4, scale = ~ z)),
    coef(fit_gpd(history, 4, scale = ~ z, data = data.frame(z = history$line == "b")))
  )
  expect_tailrisk_error(fit_gpd(cbind(history, z = 1), 4), "type", "as_claims")
  expect_match(printed(head(history)), "Rows from a history")
  expect_tailrisk_error(fit_gpd(history, 4, years = 10), "argument", "periods")
  expect_tailrisk_error(fit_garch(history), "incomplete", "x\\[c\\(\"date\", \"loss\"\\)\\]")
  expect_tailrisk_error(update(own, x = history[c("date", "loss")]), "argument", "as_claims")
  expect_equal(coef(update(own, x = history)), coef(fit_gpd(history, 4)))
  expect_equal(coef(fit_gpd(as_claims(own), 4)), coef(own))
})

test_that("a listing with a year and a loss is read as it is", {
  listing <- stats::setNames(norwegian_fire, c("Year", "Loss"))
  fit <- fit_gpd(listing, 5000)
  expect_close(return_period(fit, 5000)$estimate, 21 / sum(listing$Loss > 5000))
  expect_equal(coef(fit_gpd(as_claims(listing), 5000)), coef(fit))
  counts <- as.vector(table(listing$Year[listing$Loss > 5000]))
  expect_close(
    coef(update(fit, frequency = ~ Year))[3:4], coef(glm(counts ~ I(1972:1992), poisson)), 1e-7
  )
})

test_that("every model and diagnostic takes a history", {
  book <- featured_book(3000, "periods", "growth", "inflation", "levels", "late_reports")
  history <- book_input(book)$x
  u <- book_join
  expect_gt(max(attr(history, "periods")$level, na.rm = TRUE), u)
  fits <- list(
    fit_gpd(history, u), fit_gpd(history, u, method = "bayes"),
    fit_gpd(history, u, shape = book$shape),
    fit_gpd(history, 6, method = "pwm"), fit_gpd(history, select_threshold(history, reps = 19)),
    fit_splice(history, u), fit_splice(history, u, body = "lognormal"), fit_empirical(history),
    fit_point_process(history, u), fit_hill(history, threshold = 6)
  )
  for (fit in fits) {
    layer <- layer_loss(fit, 6, 10, per = "year", interval = "none")$estimate
    expect_close(layer, book$truth[["layer"]], 0.06)
    expect_close(coef(quietly(annual_loss(fit))), book$truth[["count"]], 0.03)
    expect_equal(coef(update(fit)), coef(fit))
  }
  expect_close(return_level(fits[[9]], 30)[2:4], return_level(fits[[1]], 30)[2:4], 1e-5)
  expect_close(
    stability(history, thresholds = u)[4:6], tidy(fits[[1]], interval = "wald")[1, -c(1, 3)]
  )
  expect_close(mean_excess(history, u)$estimate, 2.5 / (1 - book$shape), 0.08)
  expect_close(hill(history, 100)$estimate, coef(fit_hill(history, 100)))
  expect_equal(
    nobs(fit_normal(history)),
    sum(history$loss >= max(attr(history, "periods")$level, na.rm = TRUE))
  )
  expect_false(any(screen_losses(history)$found))
  expect_false(anyNA(compare_risk(history, 0.99, c("gpd", "hill"), interval = "none")$estimate))
  expect_draws(hill(history), what = "VaR", k = c(1000, 1020))
})

test_that("the joint likelihood is at its maximum, with its errors and its profile", {
  skip_if_not_installed("numDeriv")
  book <- featured_book(200, "periods", "growth", "inflation", "levels")
  history <- book_input(book)$x
  cells <- book$cells[book$cells$observed, ]
  level <- pmax(cells$recorded_above / cells$index - 3, 0)
  top <- history[history$loss > 3, ]
  loglik <- function(shape, log_scale, log_rate) {
    sum(dgpd(top$loss, 3, exp(log_scale(top)), shape, log = TRUE) + log_rate(top)) -
      sum(
        cells$exposure * exp(log_rate(cells)) * pgpd(level, 0, exp(log_scale(cells)), shape, FALSE)
      )
  }
  plain <- function(p) loglik(p[1], function(rows) p[2], function(rows) p[3])
  by_year <- function(p) {
    trend <- function(level, slope) function(rows) level + slope * (rows$year - 2005)
    loglik(p[1], trend(p[2], p[3]), trend(p[4], p[5]))
  }
  fit <- fit_gpd(history, 3)
  best <- tight_maximum(plain, c(0.2, 1, 2))
  exposure <- sum(book$cells$exposure[book$cells$year == max(book$cells$year)])
  period <- return_period(fit, 3)
  expect_close(
    c(coef(fit), 1 / period$estimate / exposure), c(best$par[1], exp(best$par[2:3])), 1e-5
  )
  at_limit <- tight_maximum(function(p) plain(c(p, -log(period$lower * exposure))), best$par[1:2])
  expect_close(2 * (best$value - at_limit$value), qchisq(0.95, 1), 1e-5)

  full <- update(fit, scale = ~ I(year - 2005), frequency = ~ I(year - 2005))
  expect_lt(max(abs(numDeriv::grad(by_year, coef(full)))), 1e-6)
  curvature <- numDeriv::hessian(
    function(step) by_year(coef(full) + step), numeric(5), method.args = list(eps = 0.01)
  )
  expect_close(diag(vcov(full)), diag(solve(-curvature)), 1e-5)
  expect_close(anova(fit, full)$Chisq[2], 2 * (by_year(coef(full)) - best$value), 1e-6)

  pareto <- tight_maximum(function(p) plain(c(p[1], log(3 * p[1]), p[2])), c(0.5, 2))
  expect_close(coef(fit_hill(history, threshold = 3)), pareto$par[1], 1e-5)
  # A covariate that says nothing takes the other route to the same intervals.
  zero <- update(fit, scale = ~ offset(0 * year))
  set.seed(1)
  for (interval in c("profile", "wald", "corrected", "bootstrap")) {
    # One bootstrap's upper limit has a Monte Carlo error of about 4%.
    runs <- if (interval == "bootstrap") 8 else 1
    limits <- function(model) {
      one <- function() unlist(return_level(model, 20, interval = interval)[c("lower", "upper")])
      rowMeans(replicate(runs, one()))
    }
    tolerance <- c(corrected = 0.01, bootstrap = 0.08, profile = 1e-5, wald = 1e-5)[[interval]]
    expect_close(limits(zero), limits(fit), tolerance)
  }
})

test_that("the plot by year has the counts and costs, inside the band of the true model", {
  book <- featured_book(400, "periods", "growth", "inflation", "late_reports", "gaps")
  history <- book_input(book)$x
  cells <- book$cells[book$cells$observed, ]
  above <- history[history$loss > 4, ]
  for (fit in list(fit_gpd(history, 4), fit_gpd(history, 4, scale = ~ year, frequency = ~ year))) {
    counts <- expect_draws(history, fit = fit, which = "counts")$data
    expect_equal(counts$observed, as.vector(table(above$year)))
    expect_close(counts$as_if, counts$observed / cells$exposure / cells$late)
    costs <- expect_draws(fit, which = "costs")$data
    expect_close(costs$observed, tapply(above$loss - 4, above$year, sum) * cells$index)
    for (rows in list(counts, costs)) {
      expect_gt(with(rows, mean(lower < as_if & as_if < upper)), 0.8)
    }
  }
  expect_draws(history)
  expect_draws(fit)
  expect_tailrisk_error(plot(history, fit = danish_fit()), "argument", "other claims")
})
