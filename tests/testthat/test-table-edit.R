test_that("a note on some cases follows their rows", {
  fit <- fit_gpd(danish_fire, 10, scale = ~ year)
  table <- value_at_risk(fit, 0.99, interval = "wald", newdata = data.frame(year = c(1985, 2000)))
  expect_match(printed(table), "Wald.*Row 2: This extends \"year\"")
  expect_match(printed(table[2:1, ]), "Row 1: This extends")
  expect_match(printed(table["2", ]), "[.] This extends")
  expect_no_match(printed(table[table$year < 1990, ]), "extends")
  expect_no_match(printed(table[-2, , drop = FALSE]), "extends")
  expect_match(printed(rbind(table, table)), "Rows 2, 4: This extends")
  skip_if_not_installed("dplyr")
  expect_match(printed(dplyr::arrange(table, -year)), "Row 1: This extends")
  expect_no_match(printed(dplyr::filter(table, year < 1990)), "extends")
  expect_match(printed(dplyr::mutate(table, a = 7)), " a .*Row 2: This extends")
  expect_match(printed(dplyr::left_join(table, data.frame(year = 1985, a = 7), "year")), "Row 2")
})

test_that("counts go with the rows that they counted", {
  maxima <- block_maxima(danish_fire, "year")
  expect_match(printed(maxima[order(maxima$maximum), ]), "each of 11 years")
  expect_no_match(printed(maxima[1:3, ]), "11 years")
  expect_no_match(printed(rbind(maxima, maxima)), "11 years")
  expect_no_match(printed(head(decluster(danish_fire$loss, 10))), "109 exceedances")
  book <- quietly(risk_table(list(long = danish_fire$loss, short = 1:3), 0.99))
  expect_match(printed(book), "Series \"short\"")
  expect_no_match(printed(book[book$series == "long", ]), "short")
})

test_that("changed answers lose their notes, and changed columns their class", {
  risk <- risk_measures(danish_fit())
  wider <- risk
  wider$upper <- 2 * wider$upper
  expect_no_match(printed(wider), "profile")
  expect_no_match(printed(within(risk, lower <- 0)), "profile")
  expect_match(printed(within(risk, measure <- tolower(measure))), "profile")
  wider[["level"]] <- NULL
  expect_identical(class(wider), "data.frame")
  expect_identical(class(stats::setNames(risk, letters[1:5])), "data.frame")
  skip_if_not_installed("dplyr")
  expect_no_match(printed(dplyr::mutate(risk, upper = 2 * upper)), "profile")
  expect_identical(class(dplyr::rename(risk, VaR = estimate)), "data.frame")
  expect_identical(class(dplyr::count(risk, measure)), "data.frame")
  expect_identical(class(dplyr::transmute(risk, twice = 2 * estimate)), "data.frame")
})

test_that("an added column prints, whatever the table", {
  tested <- backtest(tail(sp500_losses(), 1300), "normal", 0.99)
  tables <- list(
    risk_measures(danish_fit()), summary(tested, reps = 19), traffic_light(tested),
    rank_methods(tested), screen_losses(danish_fire), tail_dependence(index_losses()),
    risk_table(pair_losses(), 0.99), compare_risk(danish_fire, 0.99, "gpd"),
    stress_losses(fit_stress(pair_losses(), 1), interval = "none")
  )
  for (table in tables) {
    expect_no_match(printed(table), "Added")
    table$desk <- "rates"
    expect_match(printed(table), "desk.*rates")
  }
})
