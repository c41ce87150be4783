# Coverage of the 95% intervals under a largest possible loss, and for a year that has lines with
# and without a prior.
source("bench/setup.R")

# The maximum is the quantile `kept` of the law without it.
judge_cut <- function(size, shape, kept) {
  top <- qgpd(kept, 0, 1, shape)
  truth <- expected_shortfall(gpd_model(shape, 1, maximum = top), 0.99)$estimate
  fit <- quietly(fit_gpd(qgpd(kept * stats::runif(size), 0, 1, shape), 0, maximum = top))
  found <- quietly(rbind(
    expected_shortfall(fit, 0.99), expected_shortfall(fit, 0.99, interval = "corrected"),
    expected_shortfall(update(fit, method = "bayes"), 0.99)
  ))
  rbind((found$lower <= truth & truth <= found$upper) %in% TRUE)
}

cells <- expand.grid(kept = c(0.98, 0.999), shape = c(0.5, 1.3), size = c(25, 100))
covered <- t(mapply(cells$size, cells$shape, cells$kept, FUN = function(...) {
  100 * colMeans(seeded_rows(samples(2000), function(i) judge_cut(...)))
}))
colnames(covered) <- c("profile", "corrected", "credible")
print_table(cbind(cells[3:1], round(covered, 1)), "ES 0.99 under a maximum")

# Ten years of each line. The shape of the first is drawn from its prior.
judge_year <- function(fitter) {
  laws <- list(gpd_model(stats::rnorm(1, 0.4, 0.1), 1, 1), gpd_model(0.5, 0.5, 1))
  claims <- lapply(laws, function(law) simulate(law, n = stats::rpois(1, 40))[[1]])
  lines <- quietly(list(
    fit_gpd(claims[[1]], 1, years = 10, method = "bayes", prior = shape_prior(0.4, 0.1)),
    fitter(claims[[2]], threshold = 1, years = 10)
  ))
  truth <- value_at_risk(annual_loss(laws, 4), 0.995)$estimate
  found <- quietly(value_at_risk(annual_loss(lines), 0.995))
  cbind(covered = found$lower <= truth & truth <= found$upper, "too low" = found$upper < truth)
}

years <- vapply(list(GPD = fit_gpd, Hill = fit_hill), function(fitter) {
  100 * colMeans(seeded_rows(samples(2000) %/% 4, function(i) judge_year(fitter)))
}, c(0, 0))
print_table(
  data.frame("line without a prior" = colnames(years), round(t(years), 1), check.names = FALSE),
  "A year's VaR 0.995"
)
