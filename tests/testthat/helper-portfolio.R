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
