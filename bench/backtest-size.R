# How often each test of summary() rejects true forecasts at the 5% level.
source("bench/setup.R")

df <- 5
# GARCH losses with Student innovations, and the volatility that was true for each.
draw_losses <- function(n) {
  z <- rt(n, df) * sqrt(1 - 2 / df)
  step <- function(variance, z) 0.02 + (0.08 * z^2 + 0.9) * variance
  sigma <- sqrt(Reduce(step, z[-n], 1, accumulate = TRUE))
  list(loss = sigma * z, sigma = sigma)
}

# Two rivals are the truth with independent errors of the same law, and so equally good.
p_values <- function(n, level) {
  drawn <- draw_losses(n)
  quantile <- qt(level, df)
  shortfall <- dt(quantile, df) * (df + quantile^2) / ((df - 1) * (1 - level))
  blurred <- function() drawn$sigma * exp(rnorm(n, sd = 0.1))
  sigma <- list(true = drawn$sigma, first = blurred(), second = blurred())
  times <- function(factor) lapply(sigma, `*`, factor * sqrt(1 - 2 / df))
  result <- backtest_forecasts(drawn$loss, times(quantile), times(shortfall), level, sigma)
  table <- summary(result, benchmark = "first", reps = 199)
  c(
    binomial = table$p_binomial[1], Kupiec = table$p_kupiec_exact[1],
    independence = table$p_independence_exact[1], "cond. coverage" = table$p_coverage_exact[1],
    DQ = table$p_dq[1], duration = table$p_duration[1],
    "McNeil-Frey" = table$p_mcneil_frey[1], "Acerbi-Szekely" = table$p_acerbi_szekely[1],
    "DM quantile" = table$p_dm_quantile[3], "DM FZ" = table$p_dm_fz[3],
    "Kupiec, chi-squared" = table$p_kupiec[1],
    "not green" = as.numeric(table$zone[1] == "green")
  )
}

cells <- expand.grid(level = c(0.95, 0.99), days = c(250, 1000, 5000))[2:1]
size <- seeded_rows(nrow(cells), function(i) {
  # The supervisor's case gets five times the samples.
  count <- samples(2000) * if (cells$days[i] == 250 && cells$level[i] == 0.99) 5 else 1
  100 * rowMeans(replicate(count, p_values(cells$days[i], cells$level[i])) <= 0.05)
})
print_table(cbind(cells, round(size, 1)), "Percent of true forecasts that are rejected")

# Sums of ten independent normal losses, and their true VaR and ES.
overlapping_p_values <- function(n, level) {
  loss <- rowSums(embed(rnorm(n + 9), 10))
  flat <- function(value) rep(sqrt(10) * value, n)
  truth <- list(var = flat(qnorm(level)), es = flat(dnorm(qnorm(level)) / (1 - level)))
  result <- backtest_forecasts(
    loss, list(true = truth$var, low = 0.75 * truth$var),
    list(true = truth$es, low = 0.75 * truth$es), level,
    horizon = 10
  )
  table <- summary(result, reps = 199)
  c(
    binomial = table$p_binomial[1], Kupiec = table$p_kupiec_exact[1],
    independence = table$p_independence_exact[1], "cond. coverage" = table$p_coverage_exact[1],
    DQ = table$p_dq[1], duration = table$p_duration[1], "McNeil-Frey" = table$p_mcneil_frey[1],
    "Acerbi-Szekely" = table$p_acerbi_szekely[1],
    "binomial, VaR a quarter too low" = table$p_binomial[2]
  )
}

cells <- expand.grid(level = c(0.95, 0.99), days = c(1000, 5000))[2:1]
size <- seeded_rows(nrow(cells), function(i) {
  p <- replicate(samples(2000) / 4, overlapping_p_values(cells$days[i], cells$level[i]))
  100 * rowMeans(p <= 0.05)
})
print_table(cbind(cells, round(size, 1)), "The same for overlapping periods of ten days")
