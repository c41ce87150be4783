years_of <- function(date, value = seq_along(date), ...) {
  observed_time(as_series(data.frame(date = date, loss = value), ...))$years
}

test_that("missing values and absent rows are not observed time", {
  days <- golden_days()
  odd <- as.integer(format(days$date, "%Y")) %% 2 == 1
  absent <- fit_gpd(days[!odd, ], 4)
  expect_digits(return_period(absent, 8)$estimate, "8.56")
  expect_close(glance(absent)$years, 20, 1e-3)
  expect_match(printed(absent), "20 years of 365 values, without the gaps")
  days$loss[odd] <- NA
  expect_equal(return_period(fit_gpd(days, 4, na.rm = TRUE), 8), return_period(absent, 8))
})

test_that("a regular series of any step counts the steps that have a value", {
  set.seed(1)
  start <- as.POSIXct("2001-01-01", "America/New_York")
  calendars <- list(
    hour = seq(start, by = "hour", length.out = 8766 * 2), day = .Date(1:3653),
    stamps = seq(start, by = "DSTday", length.out = 3653), week = .Date(7 * 1:522),
    month = month_start(24000 + 1:240), end = month_start(24000 + 1:240) - 1,
    quarter = month_start(24000 + 3 * 1:200), year = month_start(12 * 1801:2000)
  )
  full <- c(2, 10, 10, 10, 20, 20, 50, 200)
  for (i in seq_along(calendars)) {
    date <- calendars[[i]]
    n <- length(date)
    expect_close(years_of(date), full[i], 1e-3)
    kept <- setdiff(sample(n, 0.8 * n), n %/% 3 + seq_len(n %/% 4))
    expect_close(years_of(date[kept]), full[i] * length(kept) / n, 1e-3)
    sparse <- replace(seq_len(n), sample(n, 0.7 * n), NA)
    expect_close(years_of(date, sparse, na.rm = TRUE), full[i] * mean(!is.na(sparse)), 2e-3)
  }
  monthly <- ts(c(1:60, rep(NA, 24), 1:60), start = 1990, frequency = 12)
  expect_equal(observed_time(as_series(monthly, TRUE))$years, 10)
})

test_that("weekends, holidays and nights of a trading calendar are no gaps", {
  date <- sp500$date
  expect_close(years_of(date), 66, 1e-3)
  expect_length(long_gaps(as_series(sp500)), 0)
  expect_close(years_of(date[format(date, "%Y") %in% seq(1950, 2014, 2)]), 33, 3e-3)
  for (by in c("week", "month", "year")) {
    expect_close(years_of(as_losses(sp500, "prices", by = by)$date), 66 - (by == "year"), 3e-3)
  }
  weekdays <- Filter(function(day) format(day, "%u") < 6, seq(date[1], max(date), 1))
  expect_close(years_of(weekdays, match(weekdays, date), na.rm = TRUE), 66, 1e-3)
  set.seed(1)
  for (share in c(0.03, 0.2)) {
    value <- replace(seq_along(date), sample(length(date), share * length(date)), NA)
    expect_close(years_of(date, value, na.rm = TRUE), 66 * (1 - share), 5e-3)
  }
  expect_close(years_of(date[!is.na(value)]), 66 * 0.8, 5e-3)
  hours <- paste(rep(date[format(date, "%Y") %in% 2010:2013], each = 7), paste0(9:15, ":30"))
  expect_close(years_of(as.POSIXct(hours, "America/New_York")), 4, 5e-3)
})

test_that("events cover their span and one wait, or whole periods", {
  expect_close(years_of(.Date(c(0, 3, 40, 41, 100))), 125 / 365.25)
  large <- subset(golden_days(), loss > 2)
  expect_close(years_of(large$date), 40, 1e-3)
  for (form in c("%Y-01-01", "%Y-07-01", "%Y-12-31", "%Y-%m-01", "%Y-%m-15")) {
    expect_equal(years_of(as.Date(format(danish_fire$date, form))), 11)
  }
  yearly <- transform(danish_fire, date = as.Date(format(date, "%Y-01-01")))
  expect_digits(return_period(fit_gpd(yearly, 10), 100)$estimate, "5.68")
  expect_no_match(printed(block_maxima(yearly)), "Incomplete")
  expect_tailrisk_error(block_maxima(yearly, "month"), "dates", "365 days")
  expect_null(years_of(.Date(rep(100, 5))))
})

test_that("the count of events is Poisson in time, and binomial for one loss", {
  large <- subset(danish_fire, loss > 10)
  deviance <- function(mean) 2 * (dpois(109, 109, TRUE) - dpois(109, mean, TRUE))
  for (x in list(large, large$loss, danish_fire)) {
    period <- return_period(fit_gpd(x, 10, years = 11), 10)
    expect_close(period$estimate, 11 / 109)
    expect_close(deviance(11 / c(period$lower, period$upper)), c(cutoff, cutoff), 1e-6)
  }
  fit <- fit_gpd(large$loss, 10, years = 11)
  expect_close(return_level(fit, 20)[2:4], return_level(danish_fit(years = 11), 20)[2:4], 1e-6)
  expect_close(
    attr(profile(fit, "return_level", period = 20), "limits"), return_level(fit, 20)[3:4], 1e-6
  )
  expect_equal(value_at_risk(danish_fit(years = 11)), value_at_risk(fit_gpd(danish_fire$loss, 10)))
  hill <- fit_hill(danish_fire$loss, 109, years = 11)
  limits <- unlist(return_period(hill, hill$threshold)[3:4])
  expect_close(deviance(11 / limits), c(cutoff, cutoff), 1e-6)
  regular <- return_period(danish_fit(years = 11, sampling = "regular"), 10)
  expect_close(regular[3:4], 11 / 2167 / rev(tail_probability(danish_fit(), 10)[3:4]), 1e-9)
})

test_that("years and sampling are checked", {
  expect_tailrisk_error(danish_fit(years = 0), "argument", "years")
  expect_tailrisk_error(danish_fit(sampling = "daily"), "argument", "sampling")
  expect_identical(glance(fit_gpd(danish_fire$loss, 10))$years, NA_real_)
})

test_that("blocks without an event, or with a gap, are named", {
  maxima <- block_maxima(subset(danish_fire, loss > 28), "half")
  expect_tailrisk_warning(quietly_but("empty_blocks", fit_gev(maxima)), "empty_blocks", "fit_gpd")
  days <- golden_days()
  year <- as.integer(format(days$date, "%Y"))
  expect_no_warning(fit <- fit_gev(block_maxima(days[year != 1990, ])))
  expect_close(glance(fit)$years, 39, 1e-3)
  part <- days[year != 1990 | format(days$date, "%m") == "01", ]
  expect_tailrisk_warning(fit_gev(block_maxima(part)), "incomplete_blocks", "1990")
  expect_no_warning(fit_gev(block_maxima(part, incomplete = "drop")))
})

test_that("a gap ends a cluster, and is no quiet spell", {
  days <- data.frame(date = as.Date("2001-01-01") + 0:364, loss = 0)
  days$loss[c(10, 200)] <- 5
  expect_equal(nrow(decluster(days[-(11:199), ], 1, run = 3)), 2)
  expect_equal(nrow(decluster(replace(days$loss, 11:199, NA), 1, run = 3, na.rm = TRUE)), 2)
  losses <- sp500_losses(percent = TRUE)
  expect_equal(nrow(decluster(losses, 3, run = 10)), 55)
  days <- golden_days()
  large <- days[days$loss > 3, ]
  expect_equal(decluster(large, 4, run = 40)$date, decluster(days, 4, run = 40)$date)
  set.seed(1)
  days$loss <- rexp(nrow(days))
  expect_gt(extremal_index(days[-(3000:11000), ], 3)$estimate, 0.9)
})

test_that("a horizon is no sum of claims", {
  expect_tailrisk_warning(value_at_risk(danish_fit(), 0.995, 197), "horizon", "annual_loss")
  expect_no_warning(value_at_risk(fit_gpd(sp500_losses()), 0.99, 10))
})

test_that("a loss that spans a gap in prices is named, and can be dropped", {
  prices <- sp500[sp500$date < "2008-09-01" | sp500$date > "2009-03-01", ]
  expect_tailrisk_warning(as_losses(prices, "prices"), "gaps", "2008-08-29 to 2009-03-02")
  expect_tailrisk_warning(as_losses(prices, "prices", by = "month"), "gaps")
  whole <- as_losses(sp500, "prices")
  expect_equal(
    as_losses(prices, "prices", gaps = "drop")$loss,
    whole$loss[whole$date < "2008-09-01" | whole$date > "2009-03-02"]
  )
  expect_equal(nrow(as_losses(prices, "prices", gaps = "keep")), nrow(prices) - 1)
  expect_tailrisk_warning(
    as_losses(replace(100 + 1:50, 11:30, NA), "prices", na.rm = TRUE), "gaps", "row 10 to 31"
  )
  for (by in c("day", "week", "month", "year")) expect_no_warning(as_losses(att, "prices", by = by))
})
