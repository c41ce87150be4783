european_losses <- function(days = 1000) {
  as_losses(utils::tail(EuStockMarkets, days + 1), from = "prices", type = "simple")
}

european_book <- function(...) fit_portfolio(european_losses(), c(4, 2, -3, 1), ...)

# Multivariate t losses with the dispersion matrix `sigma`.
elliptical_losses <- function(n, sigma, df) {
  matrix(rnorm(n * ncol(sigma)), n) %*% chol(sigma) / sqrt(rchisq(n, df) / df)
}

# The estimates alone, from the same paths at every call.
seeded <- function(question, ...) {
  set.seed(1)
  question(..., interval = "none")
}

# Signed tail probabilities from a t copula.
copula_draws <- function(correlation, df, days, alpha = 0, beta = 0) {
  core_sample_dependence(days = days, list(
    kind = if (alpha > 0) "dynamic" else "t", correlation = correlation,
    coefficients = c(df, alpha, beta), residuals = matrix(0, 2, nrow(correlation)), fitted = 2
  ))
}

# Multivariate t losses with variance 1 and dynamic conditional correlations, and those of the next
# day as an attribute.
moving_losses <- function(days, target, alpha, beta, df, start = target) {
  state <- start
  losses <- matrix(0, days, nrow(target), dimnames = list(NULL, letters[seq_len(nrow(target))]))
  for (day in seq_len(days)) {
    losses[day, ] <- elliptical_losses(1, stats::cov2cor(state), df) * sqrt(1 - 2 / df)
    state <- (1 - alpha - beta) * target + alpha * tcrossprod(losses[day, ]) + beta * state
  }
  structure(losses, next_day = stats::cov2cor(state))
}

# The ES of a t law with variance 1.
student_shortfall <- function(level, df) {
  z <- qt(level, df)
  dt(z, df) / (1 - level) * (df + z^2) / (df - 1) * sqrt(1 - 2 / df)
}

estimate_of <- function(question, ...) question(..., interval = "none")$estimate

with_days <- function(losses) cbind(date = as.Date("2001-01-01") + seq_len(nrow(losses)), losses)
