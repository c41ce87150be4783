moving_target <- matrix(c(1, 0.6, -0.2, 0.6, 1, 0.1, -0.2, 0.1, 1), 3)

test_that("moving correlations are recovered, and a book's ES converges to the truth", {
  set.seed(1)
  x <- moving_losses(8000, moving_target, 0.05, 0.92, 7)
  truth <- attr(x, "next_day")
  book <- fit_portfolio(x, c(1, -1, 0.5), "dynamic", arma = c(0, 0))
  expect_close(coef(book), c(df = 7, alpha = 0.05, beta = 0.92), 0.15)
  expect_lt(abs(sum(coef(book)[-1]) - 0.97), 0.01)
  expect_lt(max(abs(attr(predict(book), "correlation") - truth)), 0.03)
  expect_gt(max(abs(moving_target - truth)), 0.15)
  for (weights in list(c(1, -1, 0.5), c(1, 1, 1), c(0, 1, -1))) {
    size <- sqrt(drop(weights %*% truth %*% weights))
    answer <- estimate_of(expected_shortfall, book, 0.975, weights = weights)
    expect_close(answer, size * student_shortfall(0.975, 7), 0.1)
  }
})

test_that("the next day's correlations follow the recursion, also over days added later", {
  x <- european_losses(620)
  book <- update(fit_portfolio(x[1:600, ], 1:4, "dynamic"), x = x, refit = FALSE)
  scores <- apply(residuals(book), 2, function(z) {
    rank <- c(rank(z[1:600]), pmin(pmax(findInterval(z[-(1:600)], sort(z[1:600])) + 0.5, 1), 600))
    score <- qt(rank / 601, coef(book)[["df"]])
    score / sqrt(mean(score[1:600]^2))
  })
  state <- target <- crossprod(scores[1:600, ]) / 600
  weights <- coef(book)[c("alpha", "beta")]
  for (day in 1:620) {
    state <- (1 - sum(weights)) * target + weights[2] * state +
      weights[1] * tcrossprod(scores[day, ])
  }
  expect_close(book$correlation, target, 1e-3)
  expect_close(attr(predict(book), "correlation"), cov2cor(state), 1e-3)
  expect_match(printed(book), "moving correlations.*on the next day.*half gone after.*anchored")
  expect_draws(book)
})

test_that("drawn days have the recursion that they were drawn from", {
  sides <- copula_draws(moving_target, 6, 2e4, 0.08, 0.88)
  z <- sign(sides) * qt(1 - abs(sides), 6) * sqrt(4 / 6)
  state <- moving_target
  distance <- numeric(nrow(z))
  for (day in seq_along(distance)) {
    distance[day] <- mahalanobis(z[day, ], FALSE, cov2cor(state))
    state <- 0.04 * moving_target + 0.08 * tcrossprod(z[day, ]) + 0.88 * state
  }
  # The quadratic form of a multivariate t law follows the F law.
  expect_gt(ks.test(distance * 6 / 4 / 3, pf, 3, 6)$p.value, 0.01)
})

test_that("correlations move within a horizon, with each path and towards the long run", {
  set.seed(2)
  x <- rbind(
    moving_losses(3000, diag(2), 0.1, 0.85, 8), moving_losses(25, 0.98 + 0.02 * diag(2), 0, 0, 8)
  )
  book <- fit_portfolio(x, c(1, 0), "dynamic", filter = "ewma")
  fitted <- as.list(coef(book))
  paths <- simplify2array(unname(as.list(simulate(book, 2e4, n = 20))))
  together <- sign(paths[, 1, ] * paths[, 2, ])
  # Signs agree with the chance 1/2 + asin(rho) / pi.
  seen <- sin(pi / 2 * rowMeans(together))
  today <- attr(predict(book), "correlation")
  expect_lt(abs(seen[1] - today[1, 2]), 0.03)
  later <- replicate(400, attr(moving_losses(
    19, book$correlation, fitted$alpha, fitted$beta, fitted$df, today
  ), "next_day")[1, 2])
  expect_lt(abs(seen[20] - mean(later)), 0.08)
  expect_lt(seen[20], seen[1] - 0.2)
  expect_gt(cor(colSums(together[1:10, ]), colSums(together[11:20, ])), 0.1)
})

test_that("anchored contributions add up, and marginal risks are the slopes of the measure", {
  set.seed(1)
  book <- fit_portfolio(european_losses(), c(DAX = 4, SMI = 2, CAC = -5), "dynamic")
  for (asked in list(list(horizon = 1), list(horizon = 4), list(horizon = 4, compound = TRUE))) {
    ask <- function(question, ...) rlang::exec(question, book, ..., !!!asked, interval = "none")
    whole <- ask(risk_measures, 0.975, paths = 2e4)
    parts <- lapply(whole$measure, ask, question = risk_contributions, level = 0.975, paths = 2e4)
    expect_close(vapply(parts, function(one) sum(one$estimate), 0), whole$estimate, 1e-10)
    slopes <- vapply(1:4, FUN.VALUE = 0, function(j) {
      moved <- lapply(c(-0.02, 0.02), function(step) book$weights + step * (1:4 == j))
      ends <- lapply(moved, function(w) ask(expected_shortfall, 0.975, paths = 2e4, weights = w))
      (ends[[2]]$estimate - ends[[1]]$estimate) / 0.04
    })
    expect_lt(max(abs(parts[[2]]$marginal - slopes)), 0.02 * max(abs(slopes)))
  }
})

test_that("the anchor holds a tight hedge near its own series, and simulate() shares it", {
  set.seed(3)
  market <- european_losses()$DAX
  x <- cbind(a = market + 1e-4 * rt(1000, 6), b = market + 1e-4 * rt(1000, 6))
  book <- fit_portfolio(x, c(1, -1), "dynamic")
  risk <- function(fit, level) quietly(estimate_of(expected_shortfall, fit, level))
  # The anchor sets the size of the worst 15% of days. The shape beyond is that of the assets.
  own <- risk(fit_conditional(x[, 1] - x[, 2], prob = 0.8, filter = "recommended"), 0.85)
  expect_close(risk(book, 0.85), own, 0.2)
  expect_gt(risk(update(book, dependence = "t"), 0.85), 1.4 * own)
  anchored <- risk(book, 0.975)
  days <- vapply(simulate(book, 4e4, n = 1), function(day) day[1] - day[2], 0)
  expect_close(mean(sort(days, TRUE)[1:1000]), anchored, 0.06)
})

test_that("any dependence warns when it is far from the one series, and shows both figures", {
  set.seed(4)
  joined <- function(days, rho) elliptical_losses(days, rho + (1 - rho) * diag(2), 8)
  x <- rbind(joined(850, 0.2), joined(150, 0.98))
  own <- estimate_of(value_at_risk, fit_conditional(x[, 1] - x[, 2]), 0.99)
  for (dependence in c("t", "empirical")) {
    book <- fit_portfolio(x, c(1, -1), dependence)
    far <- quietly(estimate_of(value_at_risk, book, 0.99))
    figures <- sprintf("VaR 0.99 is %s .* but %s ", format_number(far), format_number(own))
    expect_tailrisk_warning(value_at_risk(book, 0.99, interval = "none"), "one_series", figures)
    expect_tailrisk_warning(tail_probability(book, 1, interval = "none"), "one_series", "ES 0.975")
    expect_tailrisk_warning(risk_change(book, update(book, c(2, -2))), "one_series")
  }
  expect_no_warning(value_at_risk(update(book, dependence = "dynamic"), 0.99, interval = "none"))
  expect_no_warning(risk_measures(european_book(), c(0.95, 0.9999), 5, interval = "none"))
})

test_that("dynamic answers depend on neither the threads nor the unit", {
  run <- function(threads, unit) {
    set.seed(2)
    with_threads(threads, risk_contributions(
      fit_portfolio(unit * european_losses(400), c(4, 2, -1, 1), "dynamic"),
      horizon = 3, paths = 3000, reps = 19
    ))
  }
  one <- run(1, 1)
  expect_identical(one, run(2, 1))
  expect_close(run(1, 1e6)[4:6], 1e6 * one[4:6], 1e-3)
})

test_that("twins, cash and one asset have no trouble with moving correlations", {
  set.seed(1)
  x <- european_losses(500)
  fit <- function(losses, weights) quietly(fit_portfolio(losses, weights, "dynamic"))
  risk <- function(...) estimate_of(expected_shortfall, fit(...), 0.975, 3, paths = 2e4)
  alone <- risk(x$DAX, 2)
  expect_close(alone, estimate_of(expected_shortfall, fit_conditional(2 * x$DAX), 0.975, 3), 0.25)
  expect_close(risk(cbind(x$DAX, x$DAX), c(1, 1)), alone, 0.08)
  expect_close(risk(cbind(x$DAX, 0.01), c(2, 1)), alone + 0.03, 0.05)
  expect_lt(abs(risk(cbind(x$DAX, x$DAX, x$SMI), c(1, -1, 0))), 1e-3 * alone)
  expect_length(coef(fit(x$DAX, 1)), 0)
})

test_that("a dynamic backtest has the forecasts of a fit and of its frozen updates", {
  x <- european_losses(506)
  weights <- c(4, 2, -5, 1)
  days <- as.data.frame(backtest(
    x, "portfolio_evt", 0.95, 500,
    refit_every = 10, weights = weights, dependence = "dynamic", filter = "recommended", paths = 1e5
  ))
  set.seed(1)
  book <- fit_portfolio(x[1:500, ], weights, "dynamic", filter = "recommended")
  for (row in c(1, 6)) {
    frozen <- update(book, x = x[1:(499 + row), ], refit = FALSE)
    answer <- risk_measures(frozen, 0.95, interval = "none")
    expect_lt(max(abs(c(days$var[row], days$es[row]) - answer$estimate) / answer$mc_error), 4)
  }
})

test_that("many series are drawn with their correlations", {
  loading <- seq(-0.9, 0.9, length.out = 131)
  correlation <- tcrossprod(loading) + diag(1 - loading^2)
  sides <- copula_draws(correlation, 30, 1e4)
  expect_lt(max(abs(cor(sign(sides) * qt(1 - abs(sides), 30)) - correlation)), 0.05)
})

test_that("the risk of a hedge has no jumps as its ratio changes", {
  x <- as_losses(EuStockMarkets[1:501, ], "prices", "simple")
  book <- fit_portfolio(x, c(DAX = 1), "dynamic")
  risks <- vapply(seq(1.1, 1.3, 0.01), FUN.VALUE = 0, function(ratio) {
    weights <- c(DAX = 1, CAC = -ratio)
    quietly(estimate_of(expected_shortfall, book, 0.975, weights = weights, paths = 5000))
  })
  expect_lt(max(abs(diff(log(risks), differences = 2))), 0.003)
})
