# Three dependent lines net of a tower, a quota share and a stop loss: VaR 0.995, and each line's
# contribution to ES 0.995. Only large claims are modelled, which suits plain R best.
source("tests/testthat/helper-programmes.R")

per_year <- c(fire = 3, liability = 2, marine = 1.5)
fits <- Map(c(0.4, 0.3, 0.2), c(8, 10, 6), per_year, f = function(shape, scale, count) {
  fit_gpd(qgpd(stats::ppoints(60 * count), 10, scale, shape), 10, years = 60)
})
names(fits) <- names(per_year)
correlation <- matrix(c(1, 0.3, 0.5, 0.3, 1, 0.2, 0.5, 0.2, 1), 3)
stages <- list(reference_tower(), list(treaty(0, share = 0.3)), list(treaty(0, Inf, 150, 60)))

capital <- function(interval) {
  year <- annual_loss(fits, treaty = do.call(programme, stages), dependence = correlation)
  c(
    value_at_risk(year, 0.995, interval = interval)$estimate,
    risk_contributions(year, 0.995, interval = interval)$estimate
  )
}

plain_years <- 1e5
plain <- function() {
  lines <- Map(fits, per_year, f = function(fit, count) {
    plain_line(count, plain_gpd(coef(fit)[["shape"]], coef(fit)[["scale"]], 10))
  })
  claims <- plain_claims(lines, plain_years, correlation)
  plain_capital(plain_table(claims, plain_net(claims, stages)), 0.995)
}

# Plain R's time is scaled to the years that it needs for our error, in the figure where that is the
# fewest. Both errors are the scatter of repeated runs.
ours <- replicate(60, capital("none"))
theirs <- replicate(60, plain())
needed <- (apply(theirs, 1, stats::sd) / apply(ours, 1, stats::sd))^2
peer <- list("base::R, vectorised" = plain)
race(
  "Three dependent lines net of a programme, with contributions", function() capital("none"), peer,
  20, 1, per = c(1, 1 / min(needed))
)
race(
  "The same with intervals, and the peer without", function() capital(NULL), peer, 1, 1,
  per = c(1, 1 / min(needed))
)
percent <- function(x) toString(sprintf("%.2f%%", 100 * x))
report(
  "Those lines: simulation error of VaR and of each contribution",
  percent(apply(ours, 1, stats::sd) / rowMeans(ours)), "0.5% for VaR"
)
report(
  "Those lines: millions of plain years for the same errors",
  toString(signif(needed * plain_years / 1e6, 2))
)

counts <- c(100, 1e4, 1e6)
many <- function(count) {
  lines <- list(gpd_model(0.4, 8, 10), lognormal_model(0, 1))
  cover <- programme(reference_tower(lines = "line1"), treaty(0, Inf, 1.7 * count + 200, 100))
  function() risk_contributions(annual_loss(lines, c(3, count), treaty = cover, dependence = 0.5))
}
report(
  "A simulated year's contributions, 100, 10^4 and 10^6 small claims",
  paste(collapse = "; ", vapply(counts, FUN.VALUE = "", function(count) {
    sprintf("%s, %.0f MB", format_seconds(seconds(list(many(count)))), peak_megabytes(many(count)))
  })),
  "constant"
)
