# The losses under the threshold, as a year of the case would show them.

# The body of a case, for body_spec(); NULL if it has none. It is the `rows` of the series that have
# the case's groups, or NULL for all. Where those are no plain sample of the case's losses, it is a
# weighted `sample` instead.
observed_body <- function(fit, case) {
  series <- fit$series
  threshold <- case$threshold %||% Inf
  under <- series$value <= threshold & !(series[["censored"]] %||% FALSE)
  own <- case_claims(fit, case)
  if (!any(under & own) && case$rate %||% 0 < 1 - 1e-6) own[] <- TRUE
  if (!any(under & own)) return(NULL)
  model <- fit$regression
  sizes <- if (!is.null(case$row)) size_design(model$recipes, model$frame)
  if (is.null(sizes) && (is.null(series$periods) || !is_incomplete(series))) {
    return(list(family = "empirical", rows = if (!all(own)) which(own)))
  }
  covariates <- recipe_covariates(model$frame, model$recipes)
  marks <- claim_marks(series, is_steady(covariates))
  losses <- complete_counts(series, threshold, covariates, sizes)$losses
  asked <- if (!is.null(sizes)) size_design(model$recipes, model$frame, case$row)
  groups <- split(which(own), claim_groups(series, covariates)[own])
  parts <- lapply(groups, function(rows) {
    part <- group_body(
      series$value[rows], marks_at(marks, rows), threshold, sizes[rows, , drop = FALSE], asked
    )
    replace(part, "weight", list(part$weight * sum(losses[rows])))
  })
  joined <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  if (length(joined("value")) == 0) return(NULL)
  list(family = "empirical", sample = list(
    value = joined("value"), weight = joined("weight"), size = max(sum(joined("size")), 1)
  ))
}

# Which claims have the groups of the case.
case_claims <- function(fit, case) {
  series <- fit$series
  own <- rep(TRUE, length(series$value))
  if (!is.null(case$groups)) own <- in_groups(series$periods$table, case$groups)[series$cell]
  if (is.null(case$row)) return(own)
  covariates <- recipe_covariates(fit$regression$frame, fit$regression$recipes)
  own & in_groups(covariates, case$row[attr(covariates, "groups")])
}

# The steps of a group's product-limit curve up to the threshold, once its losses are brought to the
# row `asked` of their design; and the `size` of a plain sample with their error.
group_body <- function(value, marks, threshold, sizes, asked) {
  inflation <- fit_inflation(value, marks, sizes)
  factor <- exp(inflation$of(asked) - inflation$of(sizes))
  floor <- min(value)
  if (any(factor != 1)) {
    marks$recorded_above <- pmax(marks$recorded_above %||% floor, floor, floor / factor)
  }
  kept <- which(value * factor >= floor)
  marks <- marks_at(marks_at(marks, TRUE, factor), kept)
  value <- (value * factor)[kept]
  if (!is.null(marks$recorded_above)) marks$recorded_above <- pmin(marks$recorded_above, value)
  exact <- value[value <= threshold & !(marks$censored %||% FALSE)]
  at <- unique(exact)
  curve <- core_product_limit(value, marks, at)
  body <- list(value = at, weight = curve$reached - curve$above)
  if (any(factor != 1)) body <- with_lowest_losses(body, floor, min(marks$recorded_above, Inf))
  c(body, list(size = length(exact) / inflation$leverage(asked)))
}

# Beyond the data, inflation lifts losses over the `floor` that were under it in every year observed,
# and the curve only begins at `start`. They are given the hazard of the stretch just above it.
with_lowest_losses <- function(body, floor, start) {
  if (floor <= 0 || start <= floor) return(body)
  ending <- min(sum(body$weight[body$value < start^2 / floor]), 0.5)
  if (ending == 0) return(body)
  list(value = c(sqrt(floor * start), body$value), weight = c(ending, (1 - ending) * body$weight))
}

# The list for read_body() in src/bind/claims.cpp.
body_spec <- function(body, series, tail) {
  claims <- body$sample %||% marks_at(
    list(value = series$value, censored = series[["censored"]], recorded_above = entries(series)),
    body$rows %||% TRUE
  )
  c(body, claims, list(threshold = tail$threshold, rate = tail$rate))
}
