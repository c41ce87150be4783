# GARCH(1,1) losses whose t innovations share one factor.
factor_book <- function(days, assets) {
  shocks <- 0.6 * rnorm(days) + 0.8 * matrix(rnorm(days * assets), days)
  shocks <- shocks / sqrt(rchisq(days, 7) / 5)
  variance <- rep(1, assets)
  for (day in seq_len(days)) {
    shocks[day, ] <- shocks[day, ] * sqrt(variance)
    variance <- 0.03 + 0.07 * shocks[day, ]^2 + 0.9 * variance
  }
  shocks
}

whole_job <- function(losses, horizon = 1) {
  force(losses)
  function() {
    book <- quietly(fit_portfolio(losses, rep(1, ncol(losses))))
    risk_contributions(book, horizon = horizon, interval = "none")
  }
}

losses <- factor_book(1000, 100)
one_series <- if (have("rugarch")) rugarch::ugarchspec(mean.model = list(armaOrder = c(1, 0)))
race(
  "Portfolio of 100 assets: fit, ES and contributions", whole_job(losses),
  list("rugarch::ugarchfit, 20 fits" = function() {
    for (j in 1:20) rugarch::ugarchfit(one_series, losses[, j])
  }),
  target = 1, data = losses
)

if (have("rmgarch")) {
  few <- losses[, 1:10]
  copula <- rmgarch::cgarchspec(
    rugarch::multispec(replicate(10, one_series)),
    distribution.model = list(copula = "mvt", method = "Kendall", transformation = "spd")
  )
  race(
    "Portfolio of 10 assets: the fit alone", function() quietly(fit_portfolio(few, rep(1, 10))),
    list("rmgarch::cgarchfit" = function() {
      rmgarch::cgarchfit(copula, few, fit.control = list(eval.se = FALSE))
    }),
    target = 1, data = few
  )
}

for (assets in c(10, 100, 300, 1000)) {
  job <- whole_job(factor_book(1000, assets))
  time <- NULL
  memory <- peak_megabytes(function() time <<- system.time(job())[["elapsed"]])
  report(
    sprintf("Portfolio of %d assets, 1000 days: fit, ES and contributions", assets),
    sprintf("%s, %.0f MB", format_seconds(time), memory)
  )
}
book <- quietly(fit_portfolio(losses[, 1:10], rep(1, 10)))
time <- seconds(list(whole_job(losses[, 1:10], 10), function() risk_contributions(book)))
report("Portfolio of 10 assets: the same over 10 days", format_seconds(time[1]))
report("Portfolio of 10 assets: contributions with intervals", format_seconds(time[2]))

pair <- as_losses(bmw_siemens, from = "returns", percent = TRUE)[-1]
race(
  "Heffernan-Tawn fit, BMW and Siemens", function() fit_stress(pair, "bmw"),
  list("texmex::mex" = function() texmex::mex(pair, which = 1, mqu = 0.95, dqu = 0.95)),
  target = 50, data = as.matrix(pair)
)
if (have("texmex")) {
  peer <- texmex::mex(pair, which = 1, mqu = 0.95, dqu = 0.95, penalty = "none", constrain = FALSE)
  drawn <- stats::predict(peer, pqu = 0.99, nsim = 1e5)$data$simulated
  ours <- fit_stress(pair, "bmw")
  shown <- function(...) toString(sprintf("%.3f", c(...)))
  report(
    "Siemens given BMW: alpha, beta, mean loss at 0.99",
    shown(coef(ours), stress_losses(ours, interval = "none")$estimate[2]),
    paste("texmex, unconstrained:", shown(peer$dependence$coefficients[1:2], mean(drawn[, 2])))
  )
}
