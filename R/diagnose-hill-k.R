# The k at which the Hill estimator has the least asymptotic mean squared error (Hall, 1982). Its
# bias is shape * beta * (n / k)^rho / (1 - rho); rho and beta are estimated from nearly all the
# positive losses, as Caeiro and Gomes (2016) recommend.

choose_hill_k <- function(top) {
  n <- length(top)
  if (n < 50) {
    stop_tailrisk(
      "too_few", sprintf("Choosing `k` needs 50 positive losses, and `x` has %s.", n), "Give `k`."
    )
  }
  logs <- log(top)
  k <- floor(n^0.999)
  rho <- second_order_rho(logs, c(floor(n^0.995), k))
  beta <- second_order_beta(logs, k, rho)
  best <- exp((2 * log1p(-rho) - 2 * rho * log(n) - log(-2 * rho * beta^2)) / (1 - 2 * rho))
  if (is.na(best)) {
    stop_tailrisk("ties", "The losses are too heavily tied for `k` to be chosen.", "Give `k`.")
  }
  min(max(floor(best), 10), n - 1)
}

# The estimator of Fraga Alves, Gomes and de Haan (2003), in whichever of its two forms changes
# less between the two k.
second_order_rho <- function(logs, k) {
  forms <- vapply(k, function(count) {
    excess <- logs[seq_len(count)] - logs[count + 1]
    # Each is the shape if the tail is exactly Pareto.
    roots <- vapply(1:3, function(j) (mean(excess^j) / factorial(j))^(1 / j), 0)
    ratio <- function(x) (x[1] - x[2]) / (x[2] - x[3])
    statistic <- c(ratio(log(roots)), ratio(roots))
    -abs(3 * (statistic - 1) / (statistic - 3))
  }, c(0, 0))
  forms[order(abs(forms[, 1] - forms[, 2]))[1], 2]
}

# The estimator of Gomes and Martins (2002), from the scaled log spacings.
second_order_beta <- function(logs, k, rho) {
  i <- seq_len(k)
  spacing <- i * (logs[i] - logs[i + 1])
  weight <- (i / k)^-rho
  (k / length(logs))^rho * stats::cov(weight, spacing) / stats::cov(weight, weight * spacing)
}
