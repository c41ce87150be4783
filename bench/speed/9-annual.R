# Poisson counts of 10 plus a generalized Pareto excess: VaR and ES at 0.995.
per_year <- 109 / 11
truth <- c(882.2018, 1499.664)
survival <- function(x) pmin((1 + 0.5 * pmax(x - 10, 0) / 7)^-2, 1)

plain_fft <- function(points = 2^16, step = 0.1) {
  mass <- -diff(c(1, survival(step * (seq_len(points) - 0.5))))
  damping <- exp(-20 / points * (seq_len(points) - 1))
  total <- stats::fft(exp(per_year * (stats::fft(mass * damping) - 1)), inverse = TRUE)
  lattice_measures(cumsum(Re(total) / points / damping), step)
}

lattice_measures <- function(below, step) {
  node <- which(below >= 0.995)[1]
  var <- step * (node - 1)
  c(var, var + (24 * per_year - step * sum(1 - below[seq_len(node - 1)])) / 0.005)
}

# The recursion stops just past VaR, and ES comes from the exact mean, as ours does.
recursion <- function(step = 0.1) {
  mass <- -diff(c(1, survival(step * (seq_len(900 / step) - 0.5))))
  total <- suppressWarnings(actuar::aggregateDist(
    "recursive", "poisson", mass,
    lambda = per_year, x.scale = step, maxit = length(mass)
  ))
  lattice_measures(total(stats::knots(total)), step)
}

ours <- function(model = gpd_model(0.5, 7, 10), count = per_year) {
  risk_measures(annual_loss(model, count), 0.995)$estimate
}

race("A year's VaR and ES", ours, list("stats::fft, 2^16 points" = plain_fft), 3, 1)
race("A year's VaR and ES, by recursion", ours, list("actuar::aggregateDist" = recursion), 100, 1)
error <- function(found) sprintf("%.0e", max(abs(found / truth - 1)))
report(
  "A year's VaR and ES: error of ours, the plain FFT and the recursion",
  toString(c(error(ours()), error(plain_fft()), if (have("actuar")) error(recursion()))), "1e-04"
)

fit <- fit_gpd(danish_fire, threshold = 10)
race(
  "The Danish year, VaR and ES with intervals",
  function() risk_measures(quietly(annual_loss(fit)), 0.995),
  list("stats::fft, 50 times" = plain_fft), 1, danish_fire$loss, per = c(1, 1 / 50)
)

counts <- c(1, 100, 1e4, 1e5)
times <- seconds(lapply(counts, function(count) function() ours(lognormal_model(0, 2), count)))
report(
  "A year's VaR and ES, 1, 100, 10^4 and 10^5 lognormal claims",
  toString(vapply(times, format_seconds, "")), "logarithmic"
)

lines <- lapply(1:100, function(i) {
  fit_gpd(rgpd(1000, 0, stats::runif(1, 1, 3), stats::runif(1, 0.1, 0.4)), k = 100, years = 10)
})
times <- seconds(lapply(c(1, 10, 100), function(count) {
  function() value_at_risk(annual_loss(lines[seq_len(count)]), 0.995)
}))
report(
  "A year's VaR with its interval, 1, 10 and 100 fitted lines",
  toString(vapply(times, format_seconds, "")), "linear"
)
