# Inflation, as all the losses of a group show it. The scale of the excesses does not give it, since
# over a fixed threshold part of it shows in their number.

# The designs of the scale and location, which the sizes of these rows follow. NULL if those have
# only factors. `rows` are covariates, by default those of the fit.
size_design <- function(recipes, frame, rows = frame) {
  recipes <- Filter(length, recipes[c("location", "scale")])
  if (is_steady(recipe_covariates(frame, recipes))) return(NULL)
  Map(recipe_design, recipes, list(rows), list(frame), names(recipes))
}

# The columns and offsets of a size_design() that differ among some `rows`: as a matrix for those
# rows, or for the rows of another size_design() that is `asked` about.
size_columns <- function(sizes, rows, asked = NULL) {
  do.call(cbind, lapply(names(sizes), function(name) {
    own <- asked[[name]] %||% design_rows(sizes[[name]], rows)
    columns <- varying_columns(sizes[[name]]$design, rows)
    cbind(dense_design(take_design_columns(own$design, columns)), own$offset)
  }))
}

# Regresses the log losses on the design by ranks, which holds for any law and for censored and
# truncated losses (Tsiatis, 1990; Lai and Ying, 1991). Returns `of`, a function that gives the log
# factor of rows of the design, and `variance`, which gives the variance of that. It reads `most` of
# the losses.
fit_inflation <- function(value, marks, design, most = 2e5) {
  none <- list(of = function(rows) 0, variance = function(rows) 0)
  positive <- which(value > 0)
  if (is.null(design) || length(positive) < 30) return(none)
  # No loss lies under the smallest, so a level that removes nothing changes nothing.
  marks$recorded_above <- pmax(marks$recorded_above %||% -Inf, rep(min(value), length(value)))
  rows <- positive[round(seq(1, length(positive), length.out = min(length(positive), most)))]
  whiten <- whitening(design[rows, , drop = FALSE])
  if (is.null(whiten)) return(none)
  found <- log_rank_slopes(value[rows], marks_at(marks, rows), whiten(design[rows, , drop = FALSE]))
  if (is.null(found)) return(none)
  list(
    of = function(rows) drop(whiten(rows) %*% found$slopes),
    variance = function(rows) found$error^2 * sum(whiten(rows)^2)
  )
}

# A function that takes rows of the design to uncorrelated columns with mean 0 and variance 1. NULL
# if no column varies.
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

# The `slopes` at which the log-rank score is zero, and the `error` of each, for white columns `z`,
# whose Jacobian is then close to a multiple of the identity. NULL if the sizes say little about it.
# That is so for Pareto losses over a fixed level, whose law is the same under any inflation.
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
  weak <- error * sqrt(length(value)) > 3 && sum(slopes^2) < stats::qchisq(0.95, ncol(z)) * error^2
  if (!weak) list(slopes = slopes, error = error)
}

# The record as a case sees it: the `series`, and which claims are its `own`. If sizes follow
# covariates, those claims are `revalued` to the case's. The lowest level stays where it is, so a
# claim then counts only if it lies `above` that, and the log of their factor has this `variance`.
case_record <- function(fit, case) {
  series <- fit$series
  own <- case_claims(fit, case)
  # A group without a small claim, under a rate that is not its own, borrows those of the others.
  small <- series$value <= (case$threshold %||% Inf)
  if (!any(own & small) && (case$rate %||% 0) < 1 - 1e-6) own[] <- TRUE
  record <- list(series = series, own = own, revalued = FALSE, above = -Inf, variance = 0)
  model <- fit$regression
  sizes <- if (!is.null(case$row)) size_design(model$recipes, model$frame)
  if (is.null(sizes)) return(record)
  asked <- size_design(model$recipes, model$frame, case$row)
  marks <- claim_marks(series, steady = FALSE)
  factor <- rep(1, length(own))
  floor <- rep(-Inf, length(own))
  for (rows in split(which(own), claim_groups(series, fit_covariates(fit))[own])) {
    columns <- size_columns(sizes, rows)
    target <- size_columns(sizes, rows, asked)
    inflation <- fit_inflation(series$value[rows], marks_at(marks, rows), columns)
    factor[rows] <- exp(inflation$of(target) - inflation$of(columns))
    floor[rows] <- min(series$value[rows])
    record$variance <- record$variance + inflation$variance(target) * (length(rows) / sum(own))^2
  }
  if (all(factor == 1)) return(record)
  record$series$value <- series$value * factor
  record$series$recorded_above <- pmax(marks$recorded_above %||% floor, floor) * factor
  record$series$periods$level <- NULL
  replace(record, c("revalued", "above"), list(TRUE, floor - 1e-12 * abs(floor) - 1e-300))
}
