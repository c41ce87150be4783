simple_to <- function(last, ...) {
  utils::tail(as_losses(sp500[sp500$date <= last, ], "prices", "simple", ...), 1000)
}

over <- function(fit, horizon = 10, ...) {
  set.seed(1)
  risk_measures(fit, 0.99, horizon, interval = "none", ...)
}

sample_measures <- function(losses) {
  var <- quantile(losses, 0.99, names = FALSE)
  c(var, var + mean(pmax(losses - var, 0)) / 0.01)
}

notes_of <- function(table) paste(attr(table, "notes"), collapse = " ")

test_that("after the crash of 1987 the sum exceeds the position and says so, and held it is 0.71", {
  fit <- fit_conditional(simple_to("1987-10-19"))
  summed <- over(fit)
  held <- over(fit, compound = TRUE)
  expect_close(c(summed$estimate[2], held$estimate[2]), c(1.02, 0.71), 0.03)
  expect_match(notes_of(summed), "lower: ask with `compound = TRUE`")
  expect_lte(max(over(fit, 250, compound = TRUE, paths = 1e4)$estimate), 1)
  expect_no_match(notes_of(over(fit_conditional(simple_to("2005-12-31")), 2)), "compound")
})

test_that("independent normal log losses give the lognormal law", {
  model <- garch_model(0.035^2, 0, mu = 0.01)
  for (days in c(1, 20)) {
    centre <- 0.01 * days
    spread <- 0.035 * sqrt(days)
    var <- 1 - qlnorm(0.01, -centre, spread)
    es <- 1 - exp(-centre + spread^2 / 2) * pnorm(qnorm(0.01) - spread) / 0.01
    held <- over(model, days, compound = TRUE)
    expect_lt(max(abs(held$estimate - c(var, es)) / held$mc_error), 4)
  }
})

test_that("simple losses compound as the price does: long, short and in percent", {
  cases <- list(
    list(worth = 1), list(worth = 100, percent = TRUE), list(worth = -1, side = "short")
  )
  for (case in cases) {
    fit <- fit_conditional(do.call(simple_to, c("2008-10-15", case[-1])), filter = "recommended")
    set.seed(1)
    paths <- as.matrix(simulate(fit, 5000, n = 10))
    held <- case$worth * (1 - apply(pmax(1 - paths / case$worth, 0), 2, prod))
    expect_close(over(fit, compound = TRUE, paths = 5000)$estimate, sample_measures(held), 1e-3)
    expect_identical(over(fit, 1, compound = TRUE), over(fit, 1))
  }
})

test_that("the kind of the losses outlasts update(), and the way through a table", {
  x <- simple_to("2008-10-15", percent = TRUE)
  held <- function(fit) over(fit, compound = TRUE, paths = 1e4)$estimate
  direct <- held(fit_conditional(x))
  expect_equal(held(update(fit_conditional(x, filter = "ewma"), filter = "garch")), direct)
  table <- risk_table(x, 0.99, "conditional", horizon = 10, interval = "none", compound = TRUE)
  expect_close(table$estimate, direct, 0.08)
})

test_that("each position of a portfolio is held, and the contributions add up", {
  x <- as_losses(utils::tail(EuStockMarkets, 501), "prices", "simple")[, 1:2]
  set.seed(1)
  book <- fit_portfolio(x, c(3, -2))
  # The assets' model puts this hedge far above its one series, which is beside the point here.
  held <- quietly(risk_measures(book, 0.99, 40, interval = "none", compound = TRUE, paths = 20000))
  totals <- vapply(simulate(book, 20000, n = 40), function(path) {
    sum(c(3, -2) * (1 - apply(1 - path, 2, prod)))
  }, 0)
  expect_lt(max(abs(held$estimate - sample_measures(totals)) / held$mc_error), 5)
  parts <- quietly(risk_contributions(
    book, 0.99, "ES", 40, interval = "none", compound = TRUE, paths = 20000
  ))
  expect_close(sum(parts$estimate), held$estimate[2])
  ask <- function(...) {
    tail_probability(book, held$estimate[1], horizon = 40, interval = "none", paths = 20000, ...)
  }
  expect_close(quietly(ask(compound = TRUE))$estimate, 0.01, 0.01)
  expect_match(notes_of(quietly(over(book, 40, paths = 20000))), "compound")
})

test_that("a backtest forecasts and tests the loss that the prices show", {
  prices <- utils::tail(sp500[sp500$date <= "2008-10-31", ], 516)
  fall <- 1 - prices[[2]][511:516] / prices[[2]][501:506]
  for (type in c("simple", "log")) {
    x <- as_losses(prices, "prices", type)
    rows <- as.data.frame(backtest(
      x, level = 0.99, window = 500, horizon = 10, paths = 50000, compound = TRUE
    ))
    expect_close(rows$loss, fall)
    alone <- over(fit_conditional(x[6:505, ], 50), compound = TRUE, paths = 50000)
    expect_lt(max(abs(unlist(rows[6, c("var", "es")]) - alone$estimate) / alone$mc_error), 5)
  }
  pair <- utils::tail(EuStockMarkets, 313)[, 1:2]
  book <- backtest(
    as_losses(pair, "prices", "simple"), "portfolio_evt", 0.95, 300,
    horizon = 10, paths = 500, weights = c(3, -2), compound = TRUE
  )
  expect_close(as.data.frame(book)$loss, (1 - pair[311:313, ] / pair[301:303, ]) %*% c(3, -2))
  expect_match(printed(book), "positions are held")
})

test_that("what cannot be held is refused", {
  percent <- recent_losses(300)
  x <- simple_to("2008-10-15")
  expect_tailrisk_error(over(fit_garch(percent), compound = TRUE), "compound", "type = \"simple\"")
  expect_tailrisk_error(backtest(percent, window = 290, compound = TRUE), "compound", "plain")
  expect_tailrisk_error(over(fit_ewma(x), compound = TRUE, scaling = "sqrt"), "compound")
  expect_tailrisk_error(over(fit_gpd(x), compound = TRUE), "argument", "compound")
  expect_tailrisk_error(backtest(x, "historical", horizon = 2, compound = TRUE), "compound")
  expect_tailrisk_error(
    backtest(x, window = 990, horizon = 2, weights = 1, compound = TRUE), "compound", "_evt"
  )
  expect_identical(over(fit_gpd(x), compound = FALSE), over(fit_gpd(x)))
})

test_that("a few paths of enormous gains or losses do not drown the others", {
  x <- utils::tail(sp500_losses(last = "2008-10-15"), 1000)
  fit <- fit_conditional(4 * x$loss, filter = "ewma")
  expect_close(
    over(fit, 250, compound = TRUE, paths = 2e4)$estimate[1],
    1 - exp(-over(fit, 250, paths = 2e4)$estimate[1]), 1e-4
  )
  set.seed(1)
  book <- fit_portfolio(4 * x$loss, 1e6, filter = "ewma")
  ask <- function(...) quietly(estimate_of(value_at_risk, book, 0.6, 250, paths = 2e4, ...))
  expect_close(ask(compound = TRUE), 1e6 * (1 - exp(-ask() / 1e6)), 1e-4)
  expect_close(ask(compound = TRUE, weights = -1), expm1(ask(weights = -1)), 1e-4)
})

test_that("one series has the chance of a loss over a horizon, summed or held", {
  model <- garch_model(0.025^2, 0)
  set.seed(1)
  chances <- rbind(
    tail_probability(model, 0.3, horizon = 64),
    tail_probability(model, 0.3, horizon = 64, compound = TRUE)
  )
  exact <- pnorm(c(0.3, -log(0.7)), sd = 0.2, lower.tail = FALSE)
  expect_lt(max(abs(chances$estimate - exact) / chances$mc_error), 4)
  layer <- layer_loss(model, 0, horizon = 64)
  expect_lt(abs(layer$estimate - 0.2 * dnorm(0)) / layer$mc_error, 4)

  fit <- fit_conditional(simple_to("1987-10-19"))
  expect_match(notes_of(tail_probability(fit, 0.5, horizon = 10, interval = "none")), "compound")
  expect_tailrisk_warning(limits <- confint(fit, horizon = 2, compound = TRUE), "unused")
  expect_equal(limits, confint(fit))
  expect_tailrisk_error(autoplot(fit, "tail", horizon = 2), "argument", "next day")
  expect_tailrisk_error(profile(fit, "VaR", horizon = 2), "interval")
})

test_that("tables and backtests say what they summed, and what they assumed", {
  x <- simple_to("1987-10-19")
  book <- list(wild = x$loss, calm = simple_to("2005-12-31")$loss)
  table <- risk_table(book, 0.99, "conditional", horizon = 2, interval = "none")
  expect_equal(grepl("compound", table$note), c(TRUE, TRUE, FALSE, FALSE))
  expect_match(printed(table), "over 2 periods")
  expect_match(printed(backtest(x, window = 980, horizon = 10)), "ask with `compound = TRUE`")
  plain <- backtest(as.numeric(x$loss), window = 995, horizon = 2, compound = TRUE)
  expect_match(printed(plain), "log losses of a long position")
})

test_that("a portfolio warns of losses in two units, and of percent with weights in money", {
  prices <- utils::tail(EuStockMarkets, 1001)[, 1:2]
  simple <- function(j, ...) as_losses(as.numeric(prices[, j]), "prices", "simple", ...)
  mixed <- list(a = simple(1), b = simple(2, percent = TRUE))
  expect_tailrisk_warning(fit_portfolio(mixed, c(1, 1)), "unit", "\"b\" are in percent")
  expect_tailrisk_warning(backtest(mixed, "normal", window = 998, weights = 1:2), "unit")
  expect_tailrisk_warning(fit_portfolio(mixed["b"], 1e6), "unit", "money")
})

test_that("plain numbers that may be in percent warn when they are held", {
  x <- recent_losses(300)$loss
  sized <- function(size) fit_ewma(size * x / mean(abs(x)))
  expect_warning(over(sized(0.05), compound = TRUE, paths = 1000), "in percent")
  expect_no_warning(over(sized(0.03), compound = TRUE, paths = 1000))
})

test_that("a rule of thumb, a second method and weights do not silence the note on sums", {
  crash <- simple_to("1987-10-19")
  scaled <- over(fit_conditional(crash), scaling = "sqrt")
  sum <- scaled$estimate[2]
  expect_match(notes_of(scaled), sprintf("%.0f%% lower", 100 * (1 - (1 - (1 - sum / 10)^10) / sum)))
  calm <- fit_conditional(simple_to("2006-12-29"))
  expect_no_match(notes_of(over(calm, 2, scaling = "sqrt")), "add up")

  x <- utils::tail(simple_to("1987-11-30"), 300)
  note <- function(...) {
    summary(backtest(x, ..., level = 0.9, window = 250, horizon = 10, refit_every = 50))$note[1]
  }
  expect_match(note("ewma"), "add up simple losses")
  expect_identical(note(c("ewma", "historical")), note("ewma"))
  expect_identical(note("ewma", weights = 1e6), note("ewma"))
  table <- risk_table(x, 0.99, "historical", horizon = 10, weights = 1e6)
  expect_identical(table$note[1], note("ewma"))
})
