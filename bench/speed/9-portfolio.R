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

whole_job <- function(losses, horizon = 1, dependence = "t") {
  force(losses)
  function() {
    book <- quietly(fit_portfolio(losses, rep(1, ncol(losses)), dependence))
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
  moving <- rmgarch::dccspec(rugarch::multispec(replicate(10, one_series)), distribution = "mvt")
  race(
    "Portfolio of 10 assets: the dynamic fit",
    function() quietly(fit_portfolio(few, rep(1, 10), "dynamic")),
    list("rmgarch::dccfit" = function() {
      rmgarch::dccfit(moving, few, fit.control = list(eval.se = FALSE))
    }),
    target = 100, data = few
  )
}

# One more day, for a fit that has had some already.
wide <- data.frame(date = as.Date("2020-01-01") + 1:1002, factor_book(1002, 500) / 100)
fitted <- quietly(fit_portfolio(wide[1:1000, ], rep(1, 500)))
fitted <- update(fitted, x = wide[1001, ], refit = FALSE)
race(
  "Portfolio of 500 assets: one more day", function() update(fitted, x = wide, refit = FALSE),
  list("tailrisk::update, with a refit" = function() quietly(update(fitted, x = wide))),
  target = 5, data = as.matrix(wide[-1])
)
rm(wide, fitted)

sizes <- data.frame(assets = c(10, 100, 300, 1000, 1000), kind = c(rep("t", 4), "dynamic"))
for (row in seq_len(nrow(sizes))) {
  job <- whole_job(factor_book(1000, sizes$assets[row]), dependence = sizes$kind[row])
  time <- NULL
  memory <- peak_megabytes(function() time <<- system.time(job())[["elapsed"]])
  report(
    sprintf(
      "Portfolio of %d assets, 1000 days%s: fit, ES and contributions", sizes$assets[row],
      if (sizes$kind[row] == "t") "" else ", dynamic"
    ),
    sprintf("%s, %.0f MB", format_seconds(time), memory)
  )
}
book <- quietly(fit_portfolio(losses[, 1:10], rep(1, 10)))
time <- seconds(list(
  whole_job(losses[, 1:10], 10), function() risk_contributions(book),
  function() expected_shortfall(book), function() expected_shortfall(book, interval = "bootstrap")
))
report("Portfolio of 10 assets: the same over 10 days", format_seconds(time[1]))
report("Portfolio of 10 assets: contributions with intervals", format_seconds(time[2]))
report(
  "Portfolio of 10 assets: ES with its default interval", format_seconds(time[3]),
  paste("by the full bootstrap:", format_seconds(time[4]))
)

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
