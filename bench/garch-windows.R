# Windows of losses, simulated and real, on which a GARCH fit can go wrong.

real_series <- list(
  as_losses(sp500, from = "prices")$loss, as_losses(att, from = "prices")$loss,
  -bmw_siemens$bmw, -bmw_siemens$siemens
)

real_window <- function(n) {
  x <- real_series[[sample(4, 1, prob = lengths(real_series))]]
  x[sample(length(x) - n + 1, 1) + seq_len(n) - 1]
}

garch_window <- function(n, alpha = runif(1, 0.02, 0.25), persistence = runif(1, 0.5, 0.995)) {
  model <- garch_model(
    omega = max(1 - persistence, 1e-3), alpha = alpha, beta = persistence - alpha,
    mu = runif(1, -0.1, 0.1), ar = runif(1, -0.3, 0.3), df = sample(c(3, 5, 10, Inf), 1), sigma = 1
  )
  simulate(model, n = n)[[1]]
}

window_kinds <- list(
  "real" = real_window,
  "GARCH" = garch_window,
  "alpha = 0" = function(n) garch_window(n, alpha = 0),
  "persistence 0.999 to 1" = function(n) garch_window(n, persistence = runif(1, 0.999, 1)),
  "runs of zeros" = function(n) {
    x <- garch_window(n)
    for (first in sample(n, 3)) x[first:min(n, first + sample(n / 25, 1))] <- 0
    x
  },
  "a 20-sigma day" = function(n) {
    x <- garch_window(n)
    replace(x, sample(n, 1), sample(c(-20, 20), 1) * sd(x))
  }
)

# `has` says which of the optional coefficients the model has.
draw_case <- function() {
  kind <- sample(names(window_kinds), 1, prob = c(4, 2, 1, 1, 1, 1))
  n <- sample(c(250, 500, 1000), 1)
  list(
    kind = kind, x = window_kinds[[kind]](n) * 10^runif(1, -8, 12),
    has = c(mu = 0.7, ar1 = 0.7, gamma1 = 0.25, df = 0.25) > runif(4)
  )
}

fit_case <- function(case) {
  fit_garch(
    case$x, c(case$has[["ar1"]] + 0, 0),
    intercept = case$has[["mu"]], leverage = case$has[["gamma1"]],
    innovations = if (case$has[["df"]]) "t" else "normal"
  )
}

# The log-likelihood at the maximum that the independent search finds, and at the given
# coefficients by its own formula.
reference_case <- function(case, coefficients = NULL) {
  origin <- if (case$has[["mu"]]) mean(case$x) else 0
  unit <- sqrt(mean((case$x - origin)^2))
  x <- (case$x - origin) / unit
  if (is.null(coefficients)) return(reference_maximum(x, case$has) - length(x) * log(unit))
  all <- c(mu = 0, ar1 = 0, omega = NA, alpha1 = NA, gamma1 = 0, beta1 = NA, df = Inf)
  all[names(coefficients)] <- coefficients
  all[["mu"]] <- (all[["mu"]] - origin * (1 - all[["ar1"]])) / unit
  all[["omega"]] <- all[["omega"]] / unit^2
  reference_likelihood(x, all) - length(x) * log(unit)
}
