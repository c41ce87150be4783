# Inflation, as all the losses of a group show it. The scale of the excesses does not give it, since
# over a fixed threshold part of it shows in their number.

# The columns that the sizes of these rows follow: the designs and offsets of the scale and location.
# NULL if those have only factors. `rows` are covariates, by default those of the fit.
size_design <- function(recipes, frame, rows = frame) {
  recipes <- Filter(length, recipes[c("location", "scale")])
  covariates <- recipe_covariates(frame, recipes)
  if (is_steady(covariates)) return(NULL)
  do.call(cbind, lapply(names(recipes), function(name) {
    do.call(cbind, recipe_design(recipes[[name]], rows, frame, name))
  }))
}

# Regresses the log losses on the design by ranks, which holds for any law and for censored and
# truncated losses (Tsiatis, 1990; Lai and Ying, 1991). Returns `of`, a function that gives the log
# factor of rows of the design, and `leverage`, which gives how many times the variance of their mean
# loss exceeds that of a plain mean. It reads `most` of the losses.
fit_inflation <- function(value, marks, design, most = 2e5) {
  none <- list(of = function(rows) 0, leverage = function(rows) 1)
  positive <- which(value > 0)
  if (is.null(design) || length(positive) < 30) return(none)
  # No loss lies under the smallest, so a level that removes nothing changes nothing.
  marks$recorded_above <- pmax(marks$recorded_above %||% -Inf, rep(min(value), length(value)))
  rows <- positive[unique(round(seq(1, length(positive), length.out = min(length(positive), most))))]
  whiten <- whitening(design[rows, , drop = FALSE])
  if (is.null(whiten)) return(none)
  slopes <- log_rank_slopes(value[rows], marks_at(marks, rows), whiten(design[rows, , drop = FALSE]))
  if (is.null(slopes)) return(none)
  list(
    of = function(rows) drop(whiten(rows) %*% slopes),
    leverage = function(rows) 1 + sum(whiten(rows)^2)
  )
}

# A function that takes rows of the design to uncorrelated columns with mean 0 and variance 1. NULL if
# no column varies.
whitening <- function(design) {
  varies <- which(apply(design, 2, function(column) min(column) < max(column)))
  if (length(varies) == 0) return(NULL)
  centre <- colMeans(design)
  centred <- function(rows, columns) sweep(rows[, columns, drop = FALSE], 2, centre[columns])
  parts <- qr(centred(design, varies))
  kept <- seq_len(parts$rank)
  inverse <- backsolve(qr.R(parts)[kept, kept, drop = FALSE], diag(parts$rank)) * sqrt(nrow(design))
  function(rows) centred(rows, varies[parts$pivot[kept]]) %*% inverse
}

# The root of the log-rank score for white columns `z`, whose Jacobian is then close to a multiple of
# the identity. NULL if the sizes say little about it. That is so for Pareto losses over a fixed
# level, whose law is the same under any inflation.
log_rank_slopes <- function(value, marks, z) {
  score <- function(slopes) {
    factor <- exp(-drop(z %*% slopes))
    drop(crossprod(z, core_martingale_residuals(value * factor, marks_at(marks, TRUE, factor))))
  }
  slopes <- drop(crossprod(z, log(value))) / length(value)
  step <- 0.25 * stats::sd(log(value) - z %*% slopes) / sqrt(ncol(z))
  for (round in seq_len(20)) {
    steepness <- mean(score(slopes + step) - score(slopes - step)) / (2 * step)
    error <- sqrt(length(value) - sum(marks$censored)) / steepness
    if (!isTRUE(error > 0 && error < 0.2)) return(NULL)
    move <- score(slopes) / steepness
    slopes <- slopes - pmin(pmax(move, -2 * step), 2 * step)
    if (max(abs(move)) < 0.1 * error) break
  }
  slopes
}
