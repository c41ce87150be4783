test_that("claims open with the year, and one claim's VaR comes further down", {
  page <- report_of(danish_fit(), treaty = treaty(50, 50))
  gross <- quietly(annual_loss(danish_fit(), counts = "negbin"))
  net <- quietly(update(gross, treaty = treaty(50, 50)))
  three <- function(year) {
    both <- c(mean(year), quantile(year, 0.995, names = FALSE))
    c(both, diff(both))
  }
  expect_equal(unname(front_figures(page)), round(c(three(gross), three(net))))
  expect_equal(
    names(front_figures(page))[4:6],
    paste0("Net ", c("total, mean", "total, 1 year in 200", "capital"), ": One year")
  )
  price <- front(page, "/table[2]//td")
  expect_equal(price[1], "50 xs 50")
  observed <- sum(pmin(pmax(danish_fire$loss - 50, 0), 50)) / 11
  expect_close(as_numbers(price[c(2, 4)]), c(mean(gross) - mean(net), observed), 0.005)
  expect_no_match(front(page, "/table"), "claim")
  expect_equal(
    texts(page, "//section/h2")[1:2], c("Year by year", "The same figures across thresholds")
  )
  expect_equal(as_numbers(section(page, "Single claims", "//td[3]")[1:4]), c(27.3, 58.2, 94.3, 192))

  by_year <- tapply(danish_fire$loss, format(danish_fire$date, "%Y"), sum)
  expect_close(as_numbers(section(page, "Year by year", "//td[3]")), by_year, 0.002)
  at_20 <- quietly(update(net, fit = fit_gpd(danish_fire, 20)))
  across <- as_numbers(section(page, "The same figures across thresholds", "//td[last()]"))
  expect_equal(across[5:7], signif(three(at_20), 3))
  expect_equal(max(moved_by(page, "With a threshold")), across[6])
  more <- quantile(quietly(update(net, per_year = 221)), 0.995, names = FALSE)
  expect_equal(moved_by(page, "With 221 claims a year"), signif(more, 3))
  expect_sound_page(page)
})

test_that("a year is reported as the user made it, with its lines and its programme", {
  lines <- list(fire = danish_fit(), motor = lognormal_model(0, 1))
  cover <- programme(treaty(20, 80, lines = "fire"), treaty(0, share = 0.3))
  set.seed(2)
  year <- annual_loss(lines, c(fire = 150, motor = 100), size = 40, treaty = cover)
  page <- report_of(year, horizon = 2)
  figures <- unname(front_figures(page))
  one_fire <- mean(annual_loss(danish_fit(), 150, size = 40))
  expect_close(figures[1], one_fire + 100 * exp(0.5), 1e-3)
  expect_close(figures[4:5], c(mean(year), quantile(year, 0.995, names = FALSE)), 1e-3)
  expect_equal(front(page, "/table[2]//td[1]"), c("80 xs 20 (fire)", "quota share 30%"))
  expect_equal(
    texts(page, "//section/h2")[1:3],
    c("Year by year", "Where the risk comes from", "The same figures across thresholds")
  )
  parts <- function(i) section_column(page, "Where the risk comes from", i)
  expect_close(c(sum(parts(2)), sum(parts(3))), figures[c(2, 5)], 2e-3)
  correlated <- quantile(update(year, dependence = 0.25), 0.995)
  expect_close(moved_by(page, "correlation of 0.25"), correlated, 0.005)
  two_years <- section(page, "The model of a year", "//tr[td = '2 years']/td[3]")[2]
  expect_equal(two_years, format_amount(estimate_of(value_at_risk, year, 0.995, 2)))
  # The coming year's number of claims was given.
  expect_no_match(cautions(page), "claims a year")
  expect_equal(rerun(page, x = year)$net_var, value_at_risk(year, 0.995))
  expect_sound_page(page)
})

test_that("the names of lines stay as they are", {
  names <- c("10001", "a `b` <i>")
  page <- report_of(annual_loss(stats::setNames(rep(list(gpd_model(0.1, 1)), 2), names), 3))
  expect_equal(sub("[.] .*", "", section(page, "The model of a year", "//li")), names)
})

test_that("the ceded total and the largest claim are reported under their own names", {
  year <- annual_loss(gpd_model(0, 10, 0), 5, treaty = treaty(20), part = "ceded")
  ceded <- front_figures(report_of(year))
  expect_close(ceded[["Ceded total, mean: One year"]], 5 * 10 * exp(-2), 2e-3)
  largest <- front_figures(report_of(update(year, treaty = NULL, basis = "occurrence")))
  expect_equal(names(largest), paste0("Largest claim, ", c("mean", "1 year in 200"), ": One year"))
  expect_close(largest[[2]], -10 * log(-log(0.995) / 5), 2e-3)
})

test_that("cautions go by the gross total if a stop loss fixes the net one", {
  page <- report_of(danish_fit(), treaty = treaty(0, aggregate_deductible = 700))
  expect_equal(front_figures(page)[["Net total, 1 year in 200: One year"]], 700)
  expect_match(front(page, "//li"), "the gross total of 1 year in 200 would be")
})

test_that("the verdict on the mean agrees with the mean's own interval", {
  open <- vapply(c(3, 4, 6, 9), FUN.VALUE = NA, function(seed) {
    set.seed(seed)
    page <- report_of(fit_gpd(rgpd(40, 10, 5, 0.45), 10, years = 10))
    shortfall <- section(page, "Single claims", "//tr[td = 'ES at 99%']/td[4]")
    says <- c(
      endsWith(c(front(page, "//td[4]")[1], shortfall), "or more"),
      grepl("no upper limit to the mean", front(page)),
      grepl("mean may be infinite", section(page, "The model"))
    )
    expect_length(unique(says), 1)
    says[1]
  })
  expect_setequal(open, c(TRUE, FALSE))
})

test_that("capped claims are taken as censored, and the printed calls give the figures", {
  claims <- transform(danish_fire, loss = pmin(round(loss * 1e6), 4e7))
  terms <- treaty(1e7, 2e7)
  page <- report_of(claims, treaty = terms)
  expect_match(section(page, "Screening", "//tr[td = 'Caps']"), "Allowed for")
  again <- rerun(page, x = claims, treaty = terms)
  expect_equal(sum(again$fit$series$censored), 10)
  figures <- with(again, c(gross_var$estimate, net_mean$estimate))
  expect_close(front_figures(page)[c(2, 4)], figures, 2e-3)
  exact <- quietly(update(again$net, fit = fit_gpd(claims, again$fit$threshold)))
  expect_close(moved_by(page, "10 losses equal 40,000,000"), quantile(exact, 0.995), 5e-3)
  paid <- sum(pmin(pmax(claims$loss - 1e7, 0), 2e7)) / 11
  expect_close(again$price$estimate[c(1, 6)], c(paid, paid), 0.1)
  expect_sound_page(page)
})

test_that("the size of a trend's caution is that of the true trend", {
  set.seed(1)
  date <- sort(as.Date("2001-01-01") + sample(7305, 20000, TRUE) - 1)
  growth <- exp(0.03 * (as.numeric(date) - as.numeric(date[20000])) / 365.25)
  fit <- fit_gpd(data.frame(date, loss = growth * rgpd(20000, shape = 0.1)), prob = 0.9)
  truth <- quantile(annual_loss(gpd_model(0.1, 1, 0), 1000), 0.995)
  page <- report_of(fit)
  # Three standard errors. Without the trend the figure is a quarter too low.
  expect_close(moved_by(page, "With the trend followed"), truth, 0.08)
  expect_match(front(page, "//li")[1], "trend followed")
})

test_that("a splice has the best interval that it has for the levels of the report", {
  fit <- fit_splice(utils::tail(danish_fire, 600), 10, body = "lognormal", recorded_above = 1)
  page <- report_of(fit, level = 0.9)
  shown <- value_at_risk(fit, 0.9, interval = "corrected")
  expect_equal(section(page, "Single claims", "//td[3]")[1], format_amount(shown$estimate))
  expect_equal(section(page, "Single claims", "//td[4]")[1], format_range(shown))
  expect_match(section(page, "The model"), "Mean of the log")
})

test_that("a history has its basis, its years as if, and calls that give its figures again", {
  history <- book_input(featured_book(150, "periods", "growth", "inflation", "levels", "limits"))$x
  page <- report_of(history, threshold = 4, treaty = treaty(6, 10))
  expect_match(front(page), "amounts in the money of 20.*effective years")
  expect_no_match(front(page), "goes from|uneven")
  expect_match(section(page, "The model of a year"), "Number: Poisson")
  expect_equal(section(page, "Year by year", "//th")[6], "Ceded as if")
  ceded <- as_numbers(section(page, "Year by year", "//td[6]"))
  expect_lt(max(abs(ceded - burning_cost(history, treaty(6, 10))$as_if)), 0.5)
  again <- rerun(page, x = history, treaty = treaty(6, 10))
  price <- price_treaty(fit_gpd(history, 4), treaty(6, 10), interval = "corrected")
  expect_equal(again$price, price, ignore_attr = TRUE)
  expect_sound_page(page)
})

test_that("a report on one line of a history shows that line's claims", {
  listing <- transform(danish_fire, line = rep_len(c("a", "b", "b"), 2167))
  history <- as_claims(listing, expand.grid(year = 1980:1990, line = c("a", "b")))
  fit <- fit_gpd(history, 8, scale = ~ line, frequency = ~ line)
  page <- report_of(fit, newdata = data.frame(line = "a"))
  own <- subset(listing, line == "a")
  expect_match(front(page), "for line a, a group with 723 of them")
  expect_equal(section_column(page, "Year by year", 2), as.vector(table(format(own$date, "%Y"))))
  expect_close(section_column(page, "The data", 2), sort(own$loss, TRUE)[1:5], 1e-3)
})

test_that("a short listing has a report, and so has a fit that gives no year", {
  large <- subset(danish_fire, loss > 15)
  page <- report_of(large, threshold = 15)
  expect_close(front_figures(page)[[1]], mean(annual_loss(fit_gpd(large, 15))), 2e-3)
  page <- report_of(fit_gpd(danish_fire, 10, cluster = 2))
  expect_match(front(page), "VaR at 99%.*this fit has clusters")
  expect_tailrisk_warning(
    tail_report(fit_normal(large), withr::local_tempfile(), treaty = treaty(20)), "unused", "treaty"
  )
})

test_that("a cover that the claims cannot have is refused", {
  file <- withr::local_tempfile()
  overlapping <- list(treaty(20, 40), treaty(50, 100))
  expect_tailrisk_error(tail_report(danish_fire, file, treaty = overlapping), "overlap")
  expect_tailrisk_error(tail_report(danish_fire, file, treaty = treaty(5, lines = "a")), "line")
})

test_that("a caution names the figure that moves most, and a horizon is given where it exists", {
  cover <- treaty(20, 30, reinstatements = 1)
  year <- quietly(annual_loss(danish_fit(), treaty = cover, part = "ceded"))
  page <- report_of(year, horizon = 2)
  capital <- function(year) quantile(year, 0.995) - mean(year)
  net <- quietly(update(year, part = "net"))
  at_20 <- quietly(capital(update(net, fit = fit_gpd(danish_fire, 20)))) / capital(net)
  most <- sub(".*Most affected", "", grep("With a threshold", cautions(page), value = TRUE))
  expect_match(most, "Net capital")
  expect_close(changes_in(most), 100 * (at_20 - 1), 0.02)
  expect_match(section(page, "The model of a year"), "Gross total, VaR at 99.5% 2 years")
  expect_match(section(page, "The model of a year"), "no net total of several years")
})

test_that("a treaty that the model cannot take leaves the gross figures, and says why", {
  fit <- fit_gpd(subset(danish_fire, loss > 10), 10, recorded_above = 10)
  page <- report_of(fit, treaty = treaty(5, 20))
  expect_close(front_figures(page)[["Gross total, mean: One year"]], mean(annual_loss(fit)), 2e-3)
  expect_match(front(page, "//li")[1], "net total could not be computed")
})

test_that("30 claims are enough", {
  set.seed(1)
  claims <- danish_fire[sort(sample(2167, 30)), ]
  expect_match(front(quietly(report_of(claims))), "30 claims.*1 year in 200")
})

test_that("a what-if that fails costs only its caution's size", {
  script <- new_script(list(x = danish_fit()), list())
  define_figures(script, quote(value_at_risk(fit, 2)))
  expect_null(what_if_each(script, "level", 1:2, quote(x)))
})
