# The automatic k of the Hill estimator. At the k of least mean squared error the bias is as large
# as the standard error, and intervals miss. So this starts from far fewer losses, and takes fewer
# still while the estimate lies outside the band of a smaller k (Lepski's method).

# `top` holds the positive ones of `n` losses.
choose_hill_k <- function(top, n) {
  if (length(top) < 50) {
    stop_tailrisk(
      "too_few", sprintf("Choosing `k` needs 50 positive losses, and `x` has %s.", length(top)),
      "Give `k`."
    )
  }
  # The level 0.99 is given up only in a long series, where its bias would show.
  least <- max(min(ceiling(n / 100), 300), min(few_exceedances, n / 5))
  ends <- pmin(c(max(sqrt(n), least), least), length(top) / 2)
  k <- geometric_counts(ends[1], ends[2], 20)
  path <- lapply(core_hill(top, as.integer(rev(k)), FALSE, "hill", normal_margin(0.95)), rev)
  usable <- !is.na(path$lower)
  if (!any(usable)) {
    stop_tailrisk("ties", "The losses are too heavily tied for `k` to be chosen.", "Give `k`.")
  }
  k[usable][core_first_stable(path$estimate[usable], path$lower[usable], path$upper[usable])]
}

# For the questions that a chosen k does not reach.
raise_k <- function(fit, request) {
  if (!fit$chosen) return(NULL)
  list(most = sum(fit$series$value > 0) - 1, refit = function(k) stats::update(fit, k = k))
}

# The Hill estimate is positive for any data. The generalized Pareto shape holds for every tail and
# offset, so it is the judge. Under a shape of 0.15, no sample of a usual size is near its limit.
warn_not_pareto <- function(fit, top) {
  count <- min(round(stable_count(fit$n)), length(top) - 1)
  kept <- seq_len(count + 1)
  marks <- attr(top, "marks")
  general <- attempt(fit_gpd(
    top[kept], k = count, censored = marks$censored[kept],
    recorded_above = marks$recorded_above[kept]
  ))$value
  if (is.null(general)) return(invisible())
  shape <- tail_shape(general)
  hill <- tail_shape(fit)
  # The standard error that it would have if the tail were as heavy as the doubt supposes.
  error <- function(heavy) (1 + heavy) / sqrt(general$nobs)
  if (shape > 0.15 - 1.645 * error(0.15) && abs(shape - hill) < 3.5 * error(max(shape, hill))) {
    return(invisible())
  }
  warn_tailrisk(
    "not_pareto",
    sprintf(
      "The tail does not look like Pareto's: the Hill shape is %s, but that of `fit_gpd()` is %s.",
      format_number(hill, 2), format_number(shape, 2)
    ),
    "The tail may be light, or the losses shifted or capped. Use `fit_gpd()`."
  )
}
