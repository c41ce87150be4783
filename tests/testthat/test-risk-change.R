test_that("a trade's risk is the difference of two answers, with the error that it states", {
  losses <- as_losses(EuStockMarkets, from = "prices", type = "simple")
  set.seed(1)
  book <- fit_portfolio(losses, c(4e6, 2e6, -3e6, 1e6))
  traded <- update(book, weights = book$weights + c(0, 0, 0, 5e4))
  change <- risk_change(book, traded)
  expect_identical(change$source, c("positions", "market", "total"))
  figures <- vapply(list(book, traded), estimate_of, 0, question = expected_shortfall, 0.975)
  expect_close(attr(change, "figures"), figures)
  expect_identical(change$estimate, c(diff(figures), 0, diff(figures)))
  # As from 4e6 paths.
  expect_lt(abs(change$estimate[1] - 867), 3 * change$mc_error[1])
  marginal <- risk_contributions(book, interval = "none")$marginal[4]
  expect_close(5e4 * marginal, change$estimate[1], 0.01)
  expect_draws(change)
})

test_that("the simulation errors of a change are those between seeds", {
  x <- european_losses(400)
  old <- fit_portfolio(x[1:397, ], c(4, 2, -3, 1))
  new <- update(old, weights = c(4, 1, -3, 2), x = x, refit = FALSE)
  for (measure in c("ES", "VaR")) {
    runs <- lapply(1:50, function(seed) {
      risk_change(old, replace(new, "seed", seed), 0.9, measure, paths = 4000)
    })
    stated <- rowMeans(sapply(runs, `[[`, "mc_error"))
    expect_close(apply(sapply(runs, `[[`, "estimate"), 1, sd), stated, 0.35)
  }
})

test_that("market and positions add up, for any dependence, horizon and kind of book", {
  x <- european_losses(400)
  set.seed(1)
  old <- fit_portfolio(x[1:399, ], c(DAX = 4, CAC = -3), "dynamic")
  held <- update(old, x = x, refit = FALSE)
  new <- update(held, revalue = function(losses) cbind(put = pmax(losses[, "SMI"], 0)))
  options <- list(horizon = 3, compound = TRUE, paths = 5000)
  risk <- function(fit) rlang::exec(estimate_of, value_at_risk, fit, 0.95, !!!options)
  expect_close(
    rlang::exec(risk_change, old, new, 0.95, "VaR", !!!options)$estimate,
    c(risk(new) - risk(held), risk(held) - risk(old), risk(new) - risk(old))
  )
})

test_that("fits may have other seeds, and other assets", {
  x <- european_losses(400)
  fit <- function(seed, columns, weights) {
    set.seed(seed)
    fit_portfolio(x[columns], weights)
  }
  expect_identical(risk_change(fit(1, 1:2, 1:2), fit(2, 1:2, 1:2))$estimate, c(0, 0, 0))
  few <- fit(1, 1:2, 1:2)
  more <- fit(2, 3:1, c(DAX = 1, SMI = 2, CAC = 3))
  grown <- risk_change(few, more)
  expect_lt(abs(grown$estimate[2]), 0.1 * grown$estimate[1])
  shrunk <- risk_change(more, few)
  expect_close(shrunk$estimate[1], -grown$estimate[1], 0.05)
  expect_match(printed(shrunk), "positions change in the old fit")
  priced <- update(few, revalue = function(losses) losses[, 1] + 2 * losses[, 2])
  expect_close(risk_change(priced, more)$estimate, grown$estimate)

  expect_tailrisk_error(risk_change(few, fit(1, 3:4, 1:2)), "columns")
  expect_tailrisk_error(risk_change(few, danish_fit()), "argument")
  expect_tailrisk_error(risk_change(few, few, weights = 1:2), "argument")
  percent <- as_losses(utils::tail(EuStockMarkets, 401)[, 1:2], "prices", "simple", percent = TRUE)
  expect_tailrisk_error(risk_change(few, fit_portfolio(percent, 1:2)), "kind")
  logs <- as_losses(utils::tail(EuStockMarkets, 401)[, 1:2], "prices")
  expect_tailrisk_warning(risk_change(few, fit_portfolio(logs, 1:2)), "kind")
  expect_tailrisk_error(risk_change(few, fit_portfolio(100 * logs, 1:2)), "kind")
})
