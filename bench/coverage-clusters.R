# Coverage of 95% intervals on losses whose volatility clusters. The truth is the fit to 20 million
# days at the same threshold, so the bias of the threshold is no part of the comparison.
source("bench/setup.R")

garch_losses <- function(n, alpha, beta, gamma = 0, df = Inf) {
  model <- garch_model(1 - alpha - beta - gamma / 2, alpha, beta, gamma = gamma, df = df)
  simulate(model, n = n + 500)[[1]][-(1:500)]
}

# The log of the volatility is an autoregression of its own, so that no GARCH filter is right.
volatile_losses <- function(n) {
  exp(as.vector(stats::arima.sim(list(ar = 0.98), n, n.start = 500, sd = 0.09))) * stats::rnorm(n)
}

answers <- function(fit, ...) {
  risk <- risk_measures(fit, c(0.99, 0.999), ...)
  rbind(c(coef(fit)[[1]], confint(fit, 1, ...)), as.matrix(risk[-4, 3:5]))
}

days <- 5000
choices <- list(
  plain = function(x, u) answers(fit_gpd(x, u)),
  "cluster = TRUE" = function(x, u) answers(fit_gpd(x, u, cluster = TRUE)),
  "blocks of 250 days" = function(x, u) answers(fit_gpd(x, u, cluster = (1:days - 1) %/% 250)),
  "filter = TRUE" = function(x, u) answers(fit_gpd(x, u), filter = TRUE)
)
designs <- list(
  "GARCH 0.5, 0" = function(n) garch_losses(n, 0.5, 0),
  "GARCH 0.1, 0.8" = function(n) garch_losses(n, 0.1, 0.8),
  "GARCH 0.09, 0.89" = function(n) garch_losses(n, 0.09, 0.89),
  "GJR 0.02, 0.91, 0.1 with t(6)" = function(n) garch_losses(n, 0.02, 0.91, 0.1, 6),
  "stochastic volatility" = volatile_losses
)
print_table(do.call(rbind, lapply(names(designs), function(design) {
  set.seed(0)
  long <- fit_gpd(c(replicate(4, designs[[design]](5e6))), prob = 0.95)
  truth <- c(coef(long)[[1]], risk_measures(long, c(0.99, 0.999), interval = "none")$estimate[-4])
  threshold <- long$threshold
  rm(long)
  covered <- seeded_rows(samples(300), function(i) {
    x <- designs[[design]](days)
    unlist(lapply(choices, function(choice) {
      limits <- quietly(choice(x, threshold))
      (limits[, 2] <= truth & truth <= limits[, 3]) %in% TRUE
    }))
  })
  share <- matrix(sprintf("%.1f", 100 * colMeans(covered)), ncol = 4, byrow = TRUE)
  colnames(share) <- c("shape", "VaR 0.99", "ES 0.99", "VaR 0.999")
  data.frame(losses = design, intervals = names(choices), share, check.names = FALSE)
})))
