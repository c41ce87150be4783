# Coverage of plain and cluster-robust 95% intervals on GARCH(1,1) losses with normal shocks. The
# truth is the fit to 20 million days at the same threshold, so the bias of the threshold is no
# part of the comparison.
source("bench/setup.R")

garch_losses <- function(n, alpha, beta) {
  shock <- stats::rnorm(n + 500)
  variance <- 1
  for (t in seq_along(shock)) {
    shock[t] <- shock[t] * sqrt(variance)
    variance <- 1 - alpha - beta + alpha * shock[t]^2 + beta * variance
  }
  shock[-(1:500)]
}

answers <- function(fit) {
  rbind(c(coef(fit)[[1]], confint(fit, 1)), as.matrix(risk_measures(fit, c(0.99, 0.999))[-4, 3:5]))
}

days <- 5000
choices <- list(plain = NULL, "cluster = TRUE" = TRUE, "blocks of 250 days" = (1:days - 1) %/% 250)
designs <- list(c(0.5, 0), c(0.1, 0.8), c(0.09, 0.89))
print_table(do.call(rbind, lapply(designs, function(design) {
  set.seed(0)
  long <- fit_gpd(garch_losses(2e7, design[1], design[2]), prob = 0.95)
  truth <- c(coef(long)[[1]], risk_measures(long, c(0.99, 0.999), interval = "none")$estimate[-4])
  threshold <- long$threshold
  rm(long)
  covered <- seeded_rows(samples(2000), function(i) {
    x <- garch_losses(days, design[1], design[2])
    unlist(lapply(choices, function(cluster) {
      limits <- tryCatch(
        quietly(answers(fit_gpd(x, threshold, cluster = cluster))),
        tailrisk_error_too_few = function(error) matrix(NA, 4, 3)
      )
      limits[, 2] <= truth & truth <= limits[, 3]
    }))
  })
  share <- matrix(sprintf("%.1f", 100 * colMeans(covered, na.rm = TRUE)), ncol = 4, byrow = TRUE)
  colnames(share) <- c("shape", "VaR 0.99", "ES 0.99", "VaR 0.999")
  data.frame(
    "alpha, beta" = toString(design), intervals = names(choices), share,
    "too few clusters" = colSums(is.na(covered))[c(1, 5, 9)], check.names = FALSE
  )
})))
