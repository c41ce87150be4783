# The losses under the threshold, as a year of the case would show them.

# The body of a case, for body_spec(); NULL if it has none. It is the `rows` of the series that have
# the case's groups, or NULL for all. Where those are no plain sample of the case's losses, it is a
# `sample` whose weights are the losses that the whole record stands for.
observed_body <- function(fit, case, record = case_record(fit, case)) {
  series <- record$series
  threshold <- case$threshold %||% Inf
  own <- record$own
  if (!any(own & series$value <= threshold & !(series[["censored"]] %||% FALSE))) return(NULL)
  listed <- !is.null(series$periods) && (is_incomplete(series) || has_groups(series))
  if (!record$revalued && !listed) {
    return(list(family = "empirical", rows = if (!all(own)) which(own)))
  }
  covariates <- fit_covariates(fit)
  marks <- claim_marks(series, is_steady(covariates))
  losses <- complete_counts(series, record$above, covariates)$exceedances * book_mix(series, case)
  kept <- own & series$value > record$above
  parts <- lapply(split(which(kept), claim_groups(series, covariates)[kept]), function(rows) {
    value <- series$value[rows]
    exact <- value[!(marks$censored[rows] %||% logical(length(rows)))]
    curve <- core_product_limit(value, marks_at(marks, rows), unique(exact))
    steps <- list(value = unique(exact), weight = curve$reached - curve$above)
    if (record$revalued) {
      steps <- with_lowest_losses(steps, record$above[rows[1]], min(marks$recorded_above[rows]))
    }
    list(
      value = steps$value, weight = steps$weight * sum(losses[rows]),
      floor = rep(rep_len(record$above, length(own))[rows[1]], length(steps$value)),
      size = sum(exact <= threshold)
    )
  })
  steps <- stacked_columns(parts)
  under <- steps$value <= threshold & steps$weight > 0
  if (!any(under)) return(NULL)
  list(family = "empirical", sample = list(
    value = steps$value[under], weight = steps$weight[under],
    size = max(1 / (1 / sum(steps$size) + inflation_error(steps, threshold, record$variance)), 1)
  ))
}

# The weight of each claim that gives the groups of `periods` their mix in a year of the case.
book_mix <- function(series, case) {
  if (!has_groups(series) || all(series$periods$groups %in% names(case$groups))) return(1)
  scale <- group_scales(series$periods, case)
  (scale / max(scale))[series$periods$group[series$cell]]
}

# What the `variance` of the log inflation adds to that of the body's total, as one over a sample
# size. Inflation also moves losses across both ends of the body.
inflation_error <- function(steps, threshold, variance) {
  if (variance == 0) return(0)
  moments <- function(factor) {
    value <- factor * steps$value
    inside <- value > steps$floor & value <= threshold
    colSums(steps$weight[inside] * outer(value[inside], 0:2, `^`))
  }
  now <- moments(1)
  elasticity <- log(now[2] / moments(exp(-0.1))[2]) / 0.1
  error <- variance * elasticity^2 / (now[1] * now[3] / now[2]^2 - 1)
  if (is.finite(error) && error > 0) error else 0
}

# Beyond the data, inflation lifts losses over the `floor` that were under it in every year
# observed, and the curve only begins at `start`. They are given the hazard of the stretch just
# above it.
with_lowest_losses <- function(steps, floor, start) {
  if (floor <= 0 || start <= floor) return(steps)
  ending <- min(sum(steps$weight[steps$value < start^2 / floor]), 0.5)
  if (ending == 0) return(steps)
  list(value = c(sqrt(floor * start), steps$value), weight = c(ending / (1 - ending), steps$weight))
}

# The list for read_body() in src/bind/claims.cpp.
body_spec <- function(body, series, tail) {
  claims <- body$sample %||% marks_at(
    list(value = series$value, censored = series[["censored"]], recorded_above = entries(series)),
    body$rows %||% TRUE
  )
  c(body, claims, list(threshold = tail$threshold, rate = tail$rate))
}
