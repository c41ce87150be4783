# Coverage of the 95% profile intervals for a year's total and a treaty. Each sample is ten years
# of 100 claims, a tenth of them above the threshold. The body is lognormal, and enters as observed.
source("bench/setup.R")

threshold <- stats::qlnorm(0.9)
claim_at <- function(p, shape) {
  ifelse(p < 0.9, stats::qlnorm(p), qgpd(pmax(10 * p - 9, 0), threshold, 2.5, shape))
}

answers <- function(year, interval = NULL) {
  cover <- treaty(10, 10, reinstatements = 1)
  rbind(
    as.matrix(risk_measures(year, c(0.5, 0.995), interval = interval)[-2, 3:5]),
    as.matrix(price_treaty(year, cover, interval = interval)[c(3, 4), 2:4])
  )
}

designs <- data.frame(shape = c(0, 0.25, 0.5, 0.25), size = c(Inf, Inf, Inf, 25))
print_table(do.call(rbind, Map(function(shape, size) {
  counts <- if (size < Inf) "negbin" else "poisson"
  # The truth: the body as a fine grid of its quantiles, under the true tail.
  exact <- fit_gpd(claim_at(stats::ppoints(2e4), shape), threshold)
  exact$coefficients[] <- c(shape, 2.5)
  truth <- answers(annual_loss(exact, 100, counts, if (size < Inf) size), "none")[, 1]
  covered <- seeded_rows(samples(400), function(i) {
    year <- rep(2001:2010, stats::rnbinom(10, size, mu = 100))
    claims <- data.frame(
      date = as.Date(paste0(year, "-01-01")), loss = claim_at(stats::runif(length(year)), shape)
    )
    found <- quietly(answers(annual_loss(fit_gpd(claims, threshold), counts = counts)))
    (found[, 2] <= truth & truth <= found[, 3]) %in% TRUE
  })
  share <- rbind(sprintf("%.1f", 100 * colMeans(covered)))
  colnames(share) <- c("median", "VaR 0.995", "ES 0.995", "premium", "attach")
  data.frame(shape, counts, share, check.names = FALSE)
}, designs$shape, designs$size)))
