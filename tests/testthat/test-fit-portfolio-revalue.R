linear_book <- function(weights) function(losses) losses * rep(weights, each = nrow(losses))

test_that("a linear function gives all that its weights give", {
  x <- european_losses(500)
  weights <- c(4, 2, -3, 1)
  for (dependence in c("t", "dynamic")) {
    set.seed(1)
    plain <- fit_portfolio(x, weights, dependence)
    priced <- fit_portfolio(x, revalue = linear_book(weights), dependence = dependence)
    same <- function(question, ...) {
      both <- lapply(list(priced, plain), function(fit) {
        set.seed(2)
        with_threads(2, question(fit, ...))[c("estimate", "lower", "upper")]
      })
      expect_close(both[[1]], both[[2]], 1e-5)
    }
    same(risk_measures, 0.975, paths = 5000, reps = 19)
    same(risk_contributions, horizon = 3, compound = TRUE, paths = 5000, reps = 19)
    same(risk_contributions, by = c("a", "b", "a", "b"), paths = 5000, reps = 19)
  }
  for (crash in list(list(loss = c(CAC = -0.1)), list(level = 0.99))) {
    means <- lapply(list(priced, plain), function(fit) {
      rlang::exec(estimate_of, stress_losses, fit_stress(fit, "CAC"), !!!crash)
    })
    expect_close(means[[1]], means[[2]], 1e-4)
  }
  expect_equal(stressed_window(priced, horizon = 5), stressed_window(plain, horizon = 5))
  run <- function(...) {
    methods <- c("portfolio_evt", "normal")
    as.data.frame(backtest(x, methods, 0.95, 495, horizon = 2, paths = 500, ...))
  }
  expect_equal(run(revalue = linear_book(weights)), run(weights = weights))
})

test_that("an option has the VaR and ES of its closed form", {
  set.seed(1)
  x <- cbind(stock = 0.02 * rnorm(2e4), other = rnorm(2e4))
  short_put <- function(losses) cbind(put = pmax(0.99 - exp(-losses[, "stock"]), 0))
  book <- fit_portfolio(x, revalue = short_put, arma = c(0, 0))
  for (horizon in c(1, 5)) {
    spread <- 0.02 * sqrt(horizon)
    z <- qnorm(0.975)
    truth <- 0.99 - c(exp(-spread * z), exp(spread^2 / 2) * pnorm(-z - spread) / 0.025)
    expect_close(estimate_of(risk_measures, book, 0.975, horizon), truth, 0.04)
  }
  # A falling function of one asset's price keeps the order of the paths.
  stock <- estimate_of(value_at_risk, book, 0.99, weights = c(stock = 1), paths = 10001)
  expect_close(estimate_of(value_at_risk, book, 0.99, paths = 10001), 0.99 - exp(-stock), 1e-6)
  crash <- stress_losses(book, loss = c(stock = 0.2), interval = "none")
  expect_close(crash$estimate[3], 0.99 - exp(-0.2), 1e-6)
  beyond <- stress_losses(fit_stress(book, "stock"), 0.975, reps = 19)
  expect_true(beyond$lower[3] < beyond$estimate[3] && beyond$estimate[3] < beyond$upper[3])
  expect_close(beyond$estimate[3], estimate_of(expected_shortfall, book, 0.975), 0.03)
})

test_that("a straddle on one asset loses on both sides, and has a stress and a report", {
  set.seed(1)
  x <- european_losses(600)["DAX"]
  book <- fit_portfolio(x, revalue = function(losses) 100 * losses[, 1]^2, dependence = "dynamic")
  paths <- unlist(simulate(book, 2e4, n = 1))
  expect_close(estimate_of(value_at_risk, book, 0.95), quantile(100 * paths^2, 0.95), 0.08)
  expect_tailrisk_error(value_at_risk(book, interval = "series"), "interval")
  for (move in c(-0.2, 0.2)) {
    expect_close(estimate_of(stress_losses, book, loss = c(DAX = move)), c(move, 4), 1e-6)
  }
  expect_match(printed(book), "1 position in 1 asset.*priced in full")
  skip_if_not_installed("htmltools")
  page <- readLines(tail_report(book, withr::local_tempfile(fileext = ".html")))
  expect_match(page, "priced again in each scenario", all = FALSE)
  expect_match(page, "revalue = fit\\$revalue", all = FALSE)
})

test_that("scenarios come in blocks, in the fitted kind of loss, and with the horizon", {
  rows <- integer()
  seen <- NULL
  book <- fit_portfolio(european_losses(500), revalue = function(losses, horizon) {
    rows <<- c(rows, nrow(losses))
    seen <<- horizon
    data.frame(decay = 1e-3 * horizon, dax = losses[, "DAX"])
  })
  parts <- risk_contributions(book, horizon = 3, interval = "none")
  expect_identical(parts$series, c("decay", "dax"))
  expect_close(parts$estimate[1], 3e-3)
  expect_gt(sum(rows), 1e5)
  expect_lte(max(rows), 4096)
  expect_equal(seen, 3)

  logs <- fit_portfolio(50 * unclass(european_losses(500)$DAX), revalue = identity)
  risk <- function(fit, ...) estimate_of(value_at_risk, fit, 0.99, 10, paths = 2000, ...)
  expect_identical(risk(logs, compound = TRUE), risk(logs))
  wild <- as_losses(cumprod(1 + 8 * european_losses(500)$DAX), "prices", "simple")
  expect_identical(risk(fit_portfolio(wild, revalue = identity)), 1)
})

test_that("a fit keeps the variables that its function read", {
  size <- 2
  scaled <- function(loss) size * loss
  set.seed(1)
  book <- fit_portfolio(european_losses(500), revalue = function(losses) scaled(losses[, 1]))
  before <- estimate_of(value_at_risk, book, 0.99, paths = 2000)
  size <- 3
  expect_identical(estimate_of(value_at_risk, book, 0.99, paths = 2000), before)
  traded <- update(book, revalue = function(losses) scaled(losses[, 1]))
  expect_close(estimate_of(value_at_risk, traded, 0.99, paths = 2000), 1.5 * before)
  expect_close(estimate_of(value_at_risk, update(traded, c(DAX = 2)), 0.99, paths = 2000), before)
  expect_identical(update(book, prob = 0.85)$positions, "book")
})

test_that("a pricer may keep state or use a list, and never changes a fit in silence", {
  x <- european_losses(500)
  risk <- function(fit) estimate_of(value_at_risk, fit, 0.9, paths = 1000)
  set.seed(1)
  plain <- risk(fit_portfolio(x, c(DAX = 100)))
  fit <- function(revalue) {
    set.seed(1)
    fit_portfolio(x, revalue = revalue)
  }
  spot <- 100
  value <- function() spot
  move <- function(losses) spot <<- 100 * (1 - losses[, "DAX"])
  expect_close(risk(fit(function(losses) 0 * move(losses) + 100 - value())), plain)

  size <- 100
  pricers <- list(dax = function(losses) size * losses[, "DAX"])
  listed <- fit(function(losses) pricers$dax(losses))
  desk <- list2env(list(size = 100))
  shared <- fit(function(losses) desk$size * losses[, "DAX"])
  desk$size <- size <- 200
  expect_close(risk(listed), plain)
  expect_tailrisk_error(risk(shared), "revalue", "no longer gives")
  expect_tailrisk_error(stressed_window(shared), "revalue", "no longer gives")
  expect_tailrisk_error(update(shared, prob = 0.85), "revalue", "no longer gives")
  expect_close(risk(update(shared, revalue = shared$revalue)), 2 * plain)
})

test_that("a little delta does not move the risk of hedged options under an anchor", {
  options <- function(dax, cac) {
    function(losses) cbind(gamma = 1e8 * losses[, 1]^2, delta = drop(losses %*% c(dax, 0, cac, 0)))
  }
  set.seed(1)
  book <- fit_portfolio(european_losses(), revalue = options(0, 0), dependence = "dynamic")
  for (delta in list(c(1, 0), c(100, -100), c(0, 1e4))) {
    change <- risk_change(book, update(book, revalue = options(delta[1], delta[2])), paths = 5000)
    expect_lt(abs(change$estimate[1]), 0.05 * sum(abs(delta)))
  }
})

test_that("a function that fails is reported with its cause", {
  x <- european_losses(500)
  refused <- function(revalue, words) {
    expect_tailrisk_error(
      value_at_risk(fit_portfolio(x, revalue = revalue), interval = "none"), "revalue", words
    )
  }
  refused(function(losses) stop("no curve for {EUR}"), "failed: no curve for \\{EUR\\}")
  refused(function(losses) if (nrow(losses) > 1000) stop("too late") else losses, "too late")
  refused(t, "4 rows and 51 columns for 51 scenarios")
  refused(function(losses) as.list(losses), "numeric matrix")
  refused(unname, "a name of its own")
  refused(function(losses) if (nrow(losses) > 1000) losses[, 1:2] else losses, "and before")
  refused(function(losses) losses + rnorm(nrow(losses)), "two results")
  refused(function(losses) scale(losses), "two results")
  refused(
    function(losses) cbind(bond = ifelse(losses[, "SMI"] > 0.07, NA, losses[, 1])),
    "NA for the position \"bond\".*SMI = 0.[0-9]+"
  )
  expect_tailrisk_warning(fit_portfolio(x, revalue = function(x) 1 - x), "revalue", "not values")
  expect_tailrisk_error(fit_portfolio(x, 1:4, revalue = identity), "argument", "Both")
  expect_tailrisk_error(fit_portfolio(x, revalue = 1:4), "argument", "a function")
})
