pair_losses <- function() as_losses(bmw_siemens, from = "returns", percent = TRUE)
pair_fit <- function(...) fit_joint_tail(pair_losses(), threshold = c(2, 1.5), ...)
index_losses <- function() as_losses(EuStockMarkets, from = "prices", percent = TRUE)

# Losses with generalized Pareto margins throughout.
joint_sample <- function(n, dependence, family = "gumbel", dim = 2, shape = 0.2) {
  qgpd(rcopula(n, dependence, family, dim), shape = shape)
}

# The copulas as textbooks print them.
reference_copula <- function(u, v, theta, family) {
  x <- -log(u)
  y <- -log(v)
  exp(-switch(family,
    gumbel = (x^theta + y^theta)^(1 / theta),
    galambos = x + y - (x^-theta + y^-theta)^(-1 / theta),
    husler_reiss = x * pnorm(1 / theta + theta / 2 * log(x / y)) +
      y * pnorm(1 / theta + theta / 2 * log(y / x))
  ))
}

# The fitted distribution function of one series.
reference_margin <- function(fit, j, loss) {
  margin <- as.list(fit$margins[j, ])
  tail <- (1 + margin$shape * (loss - margin$location) / margin$scale)^(-1 / margin$shape)
  if (margin$rate == 1) exp(-tail) else 1 - margin$rate * tail
}

# The censored log-likelihood of two series. `theta` is in the order of coef().
reference_joint_loglik <- function(theta, losses, thresholds, family = "gumbel") {
  seen <- sweep(losses, 2, thresholds, ">")
  u <- losses
  total <- 0
  for (j in 1:2) {
    rate <- mean(seen[, j])
    law <- function(f, x, ...) f(x, thresholds[j], theta[2 * j + 1], theta[2 * j], ...)
    u[, j] <- 1 - rate * law(pgpd, losses[, j], lower.tail = FALSE)
    total <- total + sum(log(rate) + law(dgpd, losses[seen[, j], j], log = TRUE))
  }
  # A complex step gives the slope to rounding; Husler and Reiss' is known in closed form.
  slope <- function(a, b) {
    if (family != "husler_reiss") {
      return(Im(reference_copula(a + 1e-20i, b, theta[1], family)) * 1e20)
    }
    reference_copula(a, b, theta[1], family) / a *
      pnorm(1 / theta[1] + theta[1] / 2 * log(log(a) / log(b)))
  }
  term <- ifelse(seen[, 1], slope(u[, 1], u[, 2]), slope(u[, 2], u[, 1]))
  count <- rowSums(seen)
  term[count == 0] <- reference_copula(u[, 1], u[, 2], theta[1], family)[count == 0]
  term[count == 2] <- dcopula(u[count == 2, , drop = FALSE], theta[1], family)
  total + sum(log(term))
}
