# Calibration of the posterior, and the coverage of its intervals beside the likelihood's.
source("bench/setup.R")

# With parameters drawn from the prior, the truth's posterior rank is uniform. The flat priors of
# location and log scale are invariant, so those two may be held.
prior <- shape_prior(0.2, 0.25, -0.5, 0.9)
draw_shape <- function() {
  bounds <- stats::pnorm(c(prior$lower, prior$upper), prior$mean, prior$sd)
  stats::qnorm(stats::runif(1, bounds[1], bounds[2]), prior$mean, prior$sd)
}
t <- seq(-1, 1, length.out = 30)
models <- list(
  "GPD, 15 exceedances" = function(shape) {
    list(fit_gpd(rgpd(15, shape = shape), 0, method = "bayes", prior = prior), c(shape, 1))
  },
  "GEV, 20 maxima" = function(shape) {
    list(fit_gev(rgev(20, shape = shape), "bayes", prior = prior), c(shape, 0, 1))
  },
  "GPD with a trend, 30 exceedances" = function(shape) {
    x <- rgpd(30, 0, exp(t / 2), shape)
    fit <- fit_gpd(x, 0, scale = ~ t, data = data.frame(t), method = "bayes", prior = prior)
    list(fit, c(shape, 0, 0.5))
  }
)
print_table(title = "Simulation-based calibration", do.call(rbind, lapply(names(models),
function(name) {
  count <- samples(2000) %/% if (grepl("trend", name)) 4 else 1
  ranks <- seeded_rows(count, function(i) {
    case <- quietly(models[[name]](draw_shape()))
    colSums(sweep(posterior_draws(case[[1]], 199), 2, case[[2]], "<"))
  })
  p <- apply(ranks, 2, function(rank) stats::chisq.test(tabulate(1 + rank %/% 20, 10))$p.value)
  data.frame(
    model = name, samples = count, "p-value of each coefficient" = toString(sprintf("%.2f", p)),
    check.names = FALSE
  )
})))

# Coverage of VaR 0.999 and the two sides of a miss, and how often a new loss exceeds the estimate.
one_sample <- function(shape, size) {
  n <- 10 * size
  count <- max(stats::rbinom(1, n, 0.1), 5)
  x <- c(rgpd(count, shape = shape), -stats::runif(n - count))
  truth <- qgpd(0.99, shape = shape)
  fit <- fit_gpd(x, 0)
  posterior <- fit_gpd(x, 0, method = "bayes")
  answers <- rbind(
    value_at_risk(fit, 0.999), value_at_risk(fit, 0.999, interval = "corrected"),
    value_at_risk(posterior, 0.999)
  )
  estimates <- c(answers$estimate[1], value_at_risk(posterior, 0.999, predictive = TRUE)$estimate)
  c(
    rbind(answers$lower > truth, answers$upper < truth),
    pgpd(estimates, shape = shape, lower.tail = FALSE)
  )
}

grid <- expand.grid(shape = c(0, 0.5), size = c(20, 50, 200))
rows <- seeded_rows(nrow(grid), function(i) {
  found <- replicate(samples(1000), quietly(one_sample(grid$shape[i], grid$size[i])))
  share <- 100 * rowMeans(found, na.rm = TRUE)
  sides <- matrix(share[1:6], 2)
  c(
    sprintf("%.1f (%.1f, %.1f)", 100 - colSums(sides), sides[1, ], sides[2, ]),
    sprintf("%.2f", share[7:8])
  )
})
colnames(rows) <- c("profile", "corrected", "credible", "fitted VaR", "predictive VaR")
print_table(cbind(grid[2:1], rows), "VaR 0.999: coverage, and exceedances over the promise")
