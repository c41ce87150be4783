# How often the 95% interval for VaR 0.999 covers when the package chooses the threshold.
source("bench/setup.R")

spliced <- function(from) {
  function(p) {
    ifelse(p < from, qlnorm(p), qgpd(pmax(p - from, 0) / (1 - from), qlnorm(from), 3, 0.5))
  }
}
pareto_type <- list(
  "t(4)" = function(p) qt(p, 4), "t(2)" = function(p) qt(p, 2),
  Burr = function(p) sqrt((1 - p)^-0.5 - 1), Frechet = function(p) (-log(p))^-0.5,
  "log-gamma" = function(p) exp(qgamma(p, 2, 2)),
  "lognormal, GPD from 0.95" = spliced(0.95), "lognormal, GPD from 0.98" = spliced(0.98)
)
laws <- c(pareto_type, list(
  normal = qnorm, lognormal = qlnorm, "Weibull(0.6)" = function(p) qweibull(p, 0.6),
  "gamma(3)" = function(p) qgamma(p, 3)
))
grid <- expand.grid(law = names(laws), n = c(500, 2000, 20000), stringsAsFactors = FALSE)

# Only the largest eighth of the losses matters, so the rest are set under it.
draw <- function(law, n) {
  depth <- cumsum(rexp(max(n / 8, 250)))
  top <- law(1 - depth / (max(depth) + rgamma(1, n + 1 - length(depth))))
  c(top, rep(min(top) / 2, n - length(top)))
}

one_sample <- function(law, n) {
  x <- draw(law, n)
  judge <- function(fit, interval) {
    var <- value_at_risk(fit, 0.999, interval = interval)
    truth <- law(0.999)
    c(covers = isTRUE(var$lower < truth && truth < var$upper), error = log(var$estimate / truth)^2)
  }
  warned <- FALSE
  hill <- withCallingHandlers(
    fit_hill(x),
    tailrisk_warning_not_pareto = function(warning) warned <<- TRUE
  )
  c(
    stable = judge(fit_gpd(x, select_threshold(x, reps = 19)), "corrected"),
    tenth = judge(fit_gpd(x, k = n / 10), "corrected"), hill = judge(hill, NULL), warned = warned
  )
}

means <- as.data.frame(seeded_rows(nrow(grid), function(i) {
  rowMeans(replicate(samples(1000), quietly(one_sample(laws[[grid$law[i]]], grid$n[i]))))
}))
percent <- function(share) sprintf("%.1f", 100 * share)
ratio <- sqrt(means$stable.error / means$tenth.error)
print_table(cbind(
  grid,
  stable = percent(means$stable.covers), "10% rule" = percent(means$tenth.covers),
  "RMSE ratio" = sprintf("%.2f", ratio), Hill = percent(means$hill.covers),
  "Hill warns" = percent(means$warned)
), sprintf(
  "Stable: least %s, mean %s, mean RMSE ratio %.2f. Hill, Pareto type: least %s, mean %s.",
  percent(min(means$stable.covers)), percent(mean(means$stable.covers)), mean(ratio),
  percent(min(means$hill.covers[grid$law %in% names(pareto_type)])),
  percent(mean(means$hill.covers[grid$law %in% names(pareto_type)]))
))
