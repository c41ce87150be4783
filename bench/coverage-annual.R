# Coverage of the 95% profile intervals for a year's total and a treaty. Each sample is ten years
# of 100 claims, a tenth of them above the threshold. The body is lognormal, and enters as observed.
# A second table sets corrected intervals beside them, for lines of 30 claims a year.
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

# The truth: the body as a fine grid of its quantiles, under the true tail.
true_line <- function(shape) {
  exact <- fit_gpd(claim_at(stats::ppoints(2e4), shape), threshold)
  exact$coefficients[] <- c(shape, 2.5)
  exact
}

designs <- data.frame(shape = c(0, 0.25, 0.5, 0.25), size = c(Inf, Inf, Inf, 25))
print_table(do.call(rbind, Map(function(shape, size) {
  counts <- if (size < Inf) "negbin" else "poisson"
  truth <- answers(annual_loss(true_line(shape), 100, counts, if (size < Inf) size), "none")[, 1]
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

small_answers <- function(year, interval) {
  price <- price_treaty(year, treaty(10, 10, reinstatements = 1), interval = interval)
  columns <- c("estimate", "lower", "upper")
  as.matrix(rbind(
    value_at_risk(year, 0.995, interval = interval)[columns],
    price[price$quantity == "premium", columns]
  ))
}

# A miss is "high" if the lower limit lies above the truth, and "low" if the upper lies under it.
kinds <- c("profile", "corrected")
small_rows <- function(shapes) {
  truth <- small_answers(annual_loss(lapply(shapes, true_line), 30), "none")[, 1]
  misses <- seeded_rows(samples(400), function(i) {
    quietly({
      year <- annual_loss(lapply(shapes, function(shape) {
        fit_gpd(claim_at(stats::runif(stats::rpois(1, 300)), shape), threshold, years = 10)
      }))
      c(vapply(kinds, FUN.VALUE = logical(4), function(kind) {
        found <- small_answers(year, kind)
        !c(found[, 2] <= truth, found[, 3] >= truth) %in% TRUE
      }))
    })
  })
  share <- array(100 * colMeans(misses), c(2, 2, 2))
  cell <- function(i) {
    high <- share[i, 1, ]
    low <- share[i, 2, ]
    sprintf("%.1f (%.1f, %.1f)", 100 - high - low, high, low)
  }
  data.frame(
    shapes = toString(shapes), interval = kinds, `VaR 0.995` = cell(1), premium = cell(2),
    check.names = FALSE
  )
}
print_table(
  do.call(rbind, lapply(list(0.1, 0.5, c(0.1, 0.25, 0.5)), small_rows)),
  "About 30 exceedances a line: coverage (too high, too low)"
)
