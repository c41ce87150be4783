# The tests and scores of one column of forecasts. `p` is the chance of a violation.

# The largest log-likelihood of counts in two classes, or that at a given chance of the first.
binary_loglik <- function(hits, misses, chance = hits / (hits + misses)) {
  (if (hits > 0) hits * log(chance) else 0) + (if (misses > 0) misses * log1p(-chance) else 0)
}

coverage_tests <- function(violation, p) {
  n <- length(violation)
  count <- sum(violation)
  kupiec <- 2 * (binary_loglik(count, n - count) - binary_loglik(count, n - count, p))
  # Pairs of days: calm then calm, calm then violation, violation then calm, two violations.
  pairs <- tabulate(1L + violation[-1] + 2L * violation[-n], 4)
  independence <- 2 * (
    binary_loglik(pairs[2], pairs[1]) + binary_loglik(pairs[4], pairs[3]) -
      binary_loglik(pairs[2] + pairs[4], pairs[1] + pairs[3])
  )
  beyond <- function(statistic, df) stats::pchisq(statistic, df, lower.tail = FALSE)
  c(
    p_binomial = stats::binom.test(count, n, p)$p.value, p_kupiec = beyond(kupiec, 1),
    p_independence = beyond(independence, 1), p_coverage = beyond(kupiec + independence, 2)
  )
}

# The zones of the Basel Committee (1996), for any number of days and any level.
traffic_light <- function(violations, n, p) {
  zone <- findInterval(stats::pbinom(violations, n, p), c(0.95, 0.9999))
  c("green", "yellow", "red")[1 + zone * (violations > 0)]
}

# A statistic that needs ES is NA where a forecast of it is infinite, or for a ratio not positive.
shortfall_tests <- function(loss, es, sigma, violation, p, reps, run) {
  result <- c(p_mcneil_frey = NA, acerbi_szekely = NA, p_acerbi_szekely = NA)
  if (is.null(es)) return(result)
  resampling <- function() list(reps = reps, seed = draw_seed())
  residuals <- (loss[violation] - es[violation]) / (sigma[violation] %||% 1)
  if (all(is.finite(residuals))) result[1] <- core_mcneil_frey(residuals, resampling(), run)
  ratios <- loss[violation] / es[violation]
  if (all(es[violation] > 0) && is.finite(sum(ratios))) {
    n <- length(loss)
    result[2] <- 1 - sum(ratios) / (n * p)
    result[3] <- core_acerbi_szekely(ratios, n, p, resampling(), run)
  }
  result
}

quantile_scores <- function(loss, var, p) (loss - var) * ((loss > var) - p)

# The score of Fissler and Ziegel (2016) whose differences do not depend on the unit, which Patton,
# Ziegel and Chen (2019) call FZ0. It needs a positive, finite ES.
fissler_ziegel_scores <- function(loss, var, es, p) {
  if (is.null(es) || !all(es > 0 & es < Inf)) return(NA_real_)
  (pmax(loss - var, 0) / p + var) / es + log(es) - 1
}

# The statistic and two-sided p-value for differences of scores, with the variance of Newey and West
# (1987).
diebold_mariano <- function(difference) {
  n <- length(difference)
  if (n < 2 || !all(is.finite(difference))) return(c(NA, NA))
  if (all(difference == 0)) return(c(0, 1))
  difference <- difference / max(abs(difference))
  lags <- min(n - 1, floor(4 * (n / 100)^(2 / 9)))
  covariance <- stats::acf(difference, lags, "covariance", plot = FALSE)$acf
  variance <- covariance[1] + 2 * sum((1 - seq_len(lags) / (lags + 1)) * covariance[-1])
  statistic <- mean(difference) / sqrt(max(variance, 0) / n)
  c(statistic, 2 * stats::pnorm(-abs(statistic)))
}
