test_that("no failed test is left out", {
  losses <- sp500_losses("2000-01-01", "2012-12-31", percent = TRUE)
  tested <- backtest(losses, c("conditional_evt", "historical"), c(0.975, 0.99))
  page <- report_of(tested)
  tests <- rerun(page, x = tested)$tests
  tests <- tests[order(-tests$level), ]
  shown <- texts(page, "//table[contains(@class, 'tests')]//td[last()]")
  columns <- c(
    binomial = "p_binomial", Kupiec = "p_kupiec_exact", independence = "p_independence_exact",
    "conditional coverage" = "p_coverage_exact", "dynamic quantile" = "p_dq",
    duration = "p_duration", "McNeil-Frey" = "p_mcneil_frey", "Acerbi-Szekely" = "p_acerbi_szekely"
  )
  for (name in names(columns)) {
    expect_equal(grepl(name, shown), tests[[columns[[name]]]] < 0.05, label = name)
  }
  expect_true(any(tests$p_dq < 0.05 & tests$p_binomial > 0.05))
  days <- subset(as.data.frame(tested), level == 0.99 & format(date, "%Y") == "2008")
  counts <- tapply(days$violation, days$method, sum)
  in_2008 <- section(page, "Year by year", "//tr[td = '2008']/td")
  expect_equal(sub(".* ", "", in_2008[3:4]), as.character(counts))
  expect_sound_page(page)
})

test_that("a caution's size is the factor by which the forecasts were wrong", {
  set.seed(1)
  n <- 50000
  truth <- c(qnorm(0.99), dnorm(qnorm(0.99)) / 0.01)
  low <- backtest_forecasts(rnorm(n), rep(truth[1] / 1.25, n), rep(truth[2] / 1.4, n), 0.99)
  found <- cautions(report_of(low))
  expect_close(changes_in(grep("VaR at 99% were too low", found, value = TRUE)), 25, 0.1)
  shortfall <- changes_in(grep("forecasts of ES", found, value = TRUE))
  expect_close(shortfall, 40, 0.1)
})

test_that("forecasts that are too low only in calm times are found out", {
  set.seed(1)
  n <- 60000
  sigma <- sample(rep(1:3, n / 3))
  var <- qnorm(0.99) * sigma * ifelse(sigma == 1, 1 / 1.3, 1)
  found <- cautions(report_of(backtest_forecasts(sigma * rnorm(n), var, level = 0.99)))
  expect_close(changes_in(grep("calmest third", found, value = TRUE)), 30, 0.15)
})

test_that("a backtest of several series adds them up, and lists them", {
  tested <- backtest(european_losses(800), c("ewma", "normal"), 0.99, 300)
  page <- report_of(tested)
  tests <- summary(tested, reps = 19)
  sums <- tapply(tests$violations, tests$method, sum)
  expect_equal(as_numbers(front(page, "//td[4]")), as.vector(sums))
  expect_setequal(section(page, "Have the forecasts held?", "//td[1]"), unique(tests$series))
  expect_sound_page(page)
})
