test_that("a market series opens with the next day and the horizon, and its name stays text", {
  losses <- sp500_losses("2007-01-01", "2012-12-31", percent = TRUE)
  name <- "</title><script>alert(1)</script> {x} & \u00e9"
  page <- report_of(stats::setNames(losses[rev(seq_len(nrow(losses))), ], c("date", name)))
  expect_length(xml2::xml_find_all(page, "//script"), 0)
  expect_equal(texts(page, "//h1"), paste("Tail risk of", name))
  fit <- fit_conditional(tail(losses, 1000), filter = "recommended")
  figures <- front_figures(page)
  expect_named(figures, c(
    "VaR at 99%: The next day", "ES at 97.5%: The next day", "ES at 97.5%: The next 10 days"
  ))
  day <- c(estimate_of(value_at_risk, fit, 0.99), estimate_of(expected_shortfall, fit, 0.975))
  expect_equal(unname(figures[1:2]), signif(day, 3))
  expect_close(figures[[3]], estimate_of(expected_shortfall, fit, 0.975, 10), 0.03)
  garch <- quantile(fit_conditional(tail(losses, 1000)), 0.99, names = FALSE)
  expect_equal(moved_by(page, "With a GARCH(1,1) filter"), signif(garch, 3))
  expect_match(grep("would be", cautions(page), value = TRUE), "% for the next day would be")
  tested <- backtest(losses, level = 0.99, window = 755, filter = "recommended")
  days <- tail(as.data.frame(tested), 250)
  expect_match(front(page), sprintf("traffic light.*250 days, %s loss", sum(days$violation)))
  expect_match(section(page, "The long run: screening"), "come in clusters")
  expect_length(section(page, "The long run: the threshold"), 1)
  expect_sound_page(page)
})

test_that("the user's filter gives the figures, and is the one that is backtested", {
  losses <- sp500_losses("2010-01-01", "2014-12-31", percent = TRUE)
  fit <- fit_conditional(losses, prob = 0.85, leverage = TRUE)
  page <- report_of(fit, 0.995, horizon = 2)
  expect_equal(front_figures(page)[[1]], signif(quantile(fit, 0.99, names = FALSE), 3))
  expect_match(names(front_figures(page))[3], "The next 2 days")
  expect_match(names(front_figures(page))[4], "VaR at 99.5%")
  own <- backtest(losses, level = 0.99, window = nrow(losses) %/% 2, k = 94, leverage = TRUE)
  tested <- subset(as.data.frame(rerun(page, x = fit)$tested), method == "conditional_evt")
  expect_equal(tested$var[tested$level == 0.99], as.data.frame(own)$var)
  expect_no_match(texts(page, "//h2"), "long run")
  expect_sound_page(page)
})

test_that("a model without a filter keeps its own figures, and is set beside one that has", {
  losses <- sp500_losses("2003-01-01", "2008-10-31", percent = TRUE)
  page <- report_of(fit_normal(losses), horizon = 4)
  spread <- sqrt(mean((losses$loss - mean(losses$loss))^2))
  day <- mean(losses$loss) + spread * c(qnorm(0.99), dnorm(qnorm(0.975)) / 0.025)
  expect_close(front_figures(page), c(day, 2 * day[2]), 0.005)
  expect_match(front(page), "An average day.*Any 4 days.*square-root")
  filtered <- quantile(fit_conditional(tail(losses, 1000), filter = "recommended"), 0.99)
  expect_close(moved_by(page, "With a filter"), filtered, 0.005)
  expect_sound_page(page)
})

test_that("changes of a yield in whole basis points are not taken for claims at policy limits", {
  set.seed(1)
  ticks <- round(4 * rt(3000, 5) * exp(sin(1:3000 / 100) / 2))
  ticks[sample(3000, 60)] <- 16
  expect_true(screen_losses(abs(ticks))$found[1])
  expect_false(screen_losses(ticks)$found[1])
  page <- report_of(data.frame(date = as.Date("2001-01-01") + 1:3000, ticks), horizon = 1)
  expect_no_match(texts(page, "//section"), "policy|Caps")
  expect_no_match(cautions(page), "distinct values")
})

test_that("a frozen fit gets its own record beside that of the refitted model", {
  losses <- sp500_losses("2004-01-01", "2008-10-31", percent = TRUE)
  frozen <- quietly(update(fit_conditional(losses[1:750, ], 75), x = losses, refit = FALSE))
  days <- as.data.frame(backtest(losses, level = 0.99, window = 750, refit_every = 1000))
  page <- report_of(frozen, horizon = 1)
  other <- fit_conditional(losses[1:750, ], 75, filter = "recommended")
  other <- quietly(update(other, x = losses, refit = FALSE))
  expect_close(moved_by(page, "With a path-dependent filter"), quantile(other, 0.99), 0.005)
  expect_match(
    front(page),
    sprintf("Its own light is red: in its last 250 days, %s losses", sum(tail(days$violation, 250)))
  )
})

test_that("a portfolio gets contributions, and its short position is stressed where it loses", {
  losses <- european_losses(600)
  weights <- c(-8e6, 1e6, 1e6, 1e6)
  page <- report_of(losses, weights = weights, horizon = 3)
  again <- rerun(page, x = losses)
  figures <- front_figures(page)
  expect_equal(front(page, "//td[4]")[1:2], format_range(again$next_day[3:2, ]))
  expect_equal(names(figures)[3], "ES at 97.5%: The next 3 days")
  expect_match(names(figures)[4], "a short position in DAX is beyond its VaR at 99%")
  adverse <- estimate_of(stress_losses, fit_stress(again$fit, "DAX", side = "short"))[5]
  expect_equal(figures[[4]], signif(adverse, 3))
  expect_gt(figures[[4]], figures[[1]])
  parts <- function(i) section_column(page, "Where the risk comes from", i)
  expect_equal(parts(2), weights)
  expect_close(sum(parts(3)), figures[[2]], 0.01)
  expect_sound_page(page)
})

test_that("a portfolio takes the user's stresses and backtest", {
  losses <- european_losses(600)
  set.seed(1)
  fit <- fit_portfolio(losses, c(2e6, 1e6, 1e6, 1e6))
  history <- fit_stress(losses, "CAC", 0.9)
  tested <- backtest(losses, "ewma", 0.99, 300, weights = fit$weights)
  page <- report_of(fit, horizon = 1, stress = list(c(DAX = 0.1), history), backtest = tested)
  expected <- c(
    estimate_of(stress_losses, fit, loss = c(DAX = 0.1))[5],
    estimate_of(stress_losses, history, 0.99, fit$weights)[5]
  )
  expect_equal(unname(front_figures(page)[3:4]), signif(expected, 3))
  expect_equal(front(page, "//td[2]")[3:4], c("The next day", "Such a day"))
  expect_match(front(page), "is of \"EWMA\". It is for another model.*all 300 days")
  expect_sound_page(page)
})

test_that("the first page says if a backtest is of other losses or of another horizon", {
  losses <- tail(sp500_losses(percent = TRUE), 400)
  first_page <- function(x, ...) {
    front(report_of(fit_ewma(losses), horizon = 1, backtest = backtest(x, "ewma", 0.99, 300, ...)))
  }
  expect_no_match(first_page(losses), "no test of")
  expect_no_match(first_page(losses$loss), "no test of")
  expect_match(first_page(transform(losses, loss = -loss)), "for other losses, so it is no test")
  expect_match(first_page(-losses$loss), "for other losses")
  expect_match(first_page(losses, horizon = 5), "for overlapping periods of 5 days")
})

test_that("only a backtest of the report's own model moves its figures", {
  losses <- sp500_losses("2005-01-01", "2009-12-31", percent = TRUE)
  rolled <- function(...) backtest(losses, level = 0.99, window = 500, ...)
  report <- function(tested) report_of(fit_ewma(losses), horizon = 1, backtest = tested)
  both <- c(other = rolled("ewma", lambda = 0.99), own = rolled(c("normal", "ewma")))
  expect_match(front(report(both)), "backtest is of \"own: EWMA\"[.]")
  expect_match(cautions(report(both)), "Scaled so that", all = FALSE)
  foreign <- report(rolled(c("normal", "ewma"), lambda = 0.99))
  expect_match(front(foreign), "for another model, so it is no test.*these tests fail")
  expect_no_match(cautions(foreign), "Scaled")
})

test_that("a fit with a prior is backtested with that prior", {
  losses <- tail(sp500_losses(percent = TRUE), 500)
  prior <- shape_prior(0.5, 0.02)
  fit <- quietly(fit_gpd(losses, k = 50, method = "bayes", prior = prior))
  days <- as.data.frame(rerun(report_of(fit, horizon = 1), x = fit)$tested)
  first <- quietly(fit_gpd(losses[1:250, ], k = 25, method = "bayes", prior = prior))
  expect_close(days$var[days$level == 0.999][1], quantile(first, 0.999))
})

test_that("a frozen portfolio's cautions change one thing each", {
  losses <- european_losses(600)
  freeze <- function(...) {
    set.seed(1)
    update(fit_portfolio(head(losses, 400), 1:4, ...), x = losses, refit = FALSE)
  }
  page <- quietly(report_of(freeze(), horizon = 1))
  moving <- quietly(quantile(freeze(dependence = "dynamic"), 0.99))
  expect_close(moved_by(page, "With correlations that move"), moving, 0.005)
  expect_close(moved_by(page, "are frozen"), quantile(update(freeze()), 0.99), 0.005)
})
