# How often 95% intervals cover the truth, and on which side they miss.
source("bench/setup.R")

shapes <- c(-0.2, 0, 0.25, 0.5, 0.7)
kinds <- c("profile", "corrected")

# Returns the truth and the limits of each quantity. A tenth of the losses exceed, on average.
gpd_case <- function(shape, size) {
  n <- 10 * size
  count <- stats::rbinom(1, n, 0.1)
  fit <- fit_gpd(c(rgpd(count, shape = shape), -stats::runif(n - count)), threshold = 0)
  ask <- function(fit, interval) {
    rbind(
      shape = c(coef(fit)[["shape"]], confint(fit, "shape", interval = interval)),
      as.matrix(risk_measures(fit, interval = interval)[3:5], rownames.force = FALSE)
    )
  }
  truth <- ask(gpd_model(shape, 1, 0, 0.1), "none")[, 1]
  list(truth = truth, limits = lapply(kinds, ask, fit = fit))
}

gev_case <- function(shape, size) {
  fit <- fit_gev(rgev(size, shape = shape))
  ask <- function(fit, interval) {
    rbind(
      shape = c(coef(fit)[["shape"]], confint(fit, "shape", interval = interval)),
      as.matrix(return_level(fit, c(10, 100), interval = interval)[2:4], rownames.force = FALSE)
    )
  }
  list(truth = ask(gev_model(shape), "none")[, 1], limits = lapply(kinds, ask, fit = fit))
}

# Percentages of samples whose interval lies wholly above and wholly under the truth. A limit that
# is missing counts as a miss; a sample without a fit is left out.
misses <- function(case, shape, size, quantities) {
  sides <- lapply(seq_len(samples(2000)), function(i) {
    result <- tryCatch(quietly(case(shape, size)), tailrisk_error_no_maximum = function(error) NULL)
    unlist(lapply(result$limits, function(limits) {
      missed <- c(limits[, 2] > result$truth, limits[, 3] < result$truth)
      missed | is.na(missed)
    }))
  })
  share <- array(100 * colMeans(do.call(rbind, sides)), c(length(quantities), 2, 2))
  data.frame(
    interval = rep(kinds, each = length(quantities)), shape, size, quantity = quantities,
    above = as.vector(share[, 1, ]), under = as.vector(share[, 2, ])
  )
}

publish <- function(title, case, sizes, least, quantities) {
  grid <- expand.grid(shape = shapes, size = sizes)
  rows <- seeded_rows(nrow(grid), function(i) misses(case, grid$shape[i], grid$size[i], quantities))
  rows$covered <- 100 - rows$above - rows$under
  rows$good <- abs(rows$covered - 95) <= 2 + 1e-9 & pmax(rows$above, rows$under) <= 4 + 1e-9
  cell <- sprintf("%.1f (%.1f, %.1f)", rows$covered, rows$above, rows$under)
  rows$cell <- ifelse(rows$good, cell, paste0("**", cell, "**"))
  for (kind in kinds) {
    own <- rows[rows$interval == kind, ]
    judged <- own[own$size >= least, ]
    cells <- t(matrix(own$cell, nrow = length(quantities), dimnames = list(quantities, NULL)))
    print_table(cbind(grid[2:1], cells), sprintf(
      "%s, %s. From size %s: %s of %s cells on target, coverage %.1f to %.1f, worst side %.1f.",
      title, kind, least, sum(judged$good), nrow(judged), min(judged$covered), max(judged$covered),
      max(judged$above, judged$under)
    ))
  }
}

publish(
  "GPD", gpd_case, c(25, 50, 100, 500), 50,
  c("shape", "VaR 0.99", "ES 0.99", "VaR 0.999", "ES 0.999")
)
publish("GEV", gev_case, c(20, 30, 50, 100), 30, c("shape", "10-block level", "100-block level"))
