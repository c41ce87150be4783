# Priors that are learned from 5 to 50 groups and used for each of them, against separate fits.
source("bench/setup.R")

level <- 0.999

# Each group has 15 to 100 exceedances, a tenth of its losses.
judge_groups <- function(count, spread) {
  shapes <- stats::rnorm(count, 0.4, spread)
  fits <- lapply(shapes, function(shape) {
    size <- round(1000 * 0.15^stats::runif(1))
    x <- ifelse(stats::runif(size) < 0.1, rgpd(size, 1, 1, shape), stats::runif(size))
    if (sum(x > 1) >= 5) quietly(fit_gpd(x, 1))
  })
  shapes <- shapes[lengths(fits) > 0]
  fits <- Filter(length, fits)
  prior <- shape_prior(from = fits)
  do.call(rbind, Map(fits, shapes, f = function(fit, shape) {
    truth <- qgpd((1 - level) / 0.1, 1, 1, shape, lower.tail = FALSE)
    pooled <- quietly(update(fit, prior = prior))
    risk <- value_at_risk(pooled, level)
    limits <- confint(pooled, "shape")
    data.frame(
      shape = limits[1] <= shape & shape <= limits[2],
      risk = risk$lower <= truth & truth <= risk$upper, spread = prior$learned$spread,
      pooled_shape = (coef(pooled)[[1]] - shape)^2, alone_shape = (coef(fit)[[1]] - shape)^2,
      pooled_risk = log(risk$estimate / truth)^2,
      alone_risk = log(value_at_risk(fit, level, interval = "none")$estimate / truth)^2
    )
  }))
}

cells <- expand.grid(spread = c(0.05, 0.15, 0.3), groups = c(5, 10, 20, 50))
print_table(do.call(rbind, Map(cells$groups, cells$spread, f = function(count, spread) {
  rows <- seeded_rows(samples(4000) %/% count, function(i) judge_groups(count, spread))
  means <- as.list(colMeans(rows))
  data.frame(
    groups = count, spread = spread, "learned spread" = sprintf("%.2f", means$spread),
    "coverage, shape" = sprintf("%.1f", 100 * means$shape),
    "coverage, VaR" = sprintf("%.1f", 100 * means$risk),
    "RMSE ratio, shape" = sprintf("%.2f", sqrt(means$pooled_shape / means$alone_shape)),
    "RMSE ratio, VaR" = sprintf("%.2f", sqrt(means$pooled_risk / means$alone_risk)),
    check.names = FALSE
  )
})))
