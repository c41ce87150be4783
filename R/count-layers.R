# What a layer took in each observed year, as listed and as if in the year that is asked about.

# The highest of the groups' lowest levels: under it, some group has no claims.
record_floor <- function(series, own = TRUE) {
  entry <- entries(series)
  if (is.null(entry)) return(0)
  max(vapply(split(entry[own], claim_groups(series)[own]), min, 0), 0)
}

# For each year, the `claims` of a case that reach a layer, their `listed` sum in it and their
# `as_if` sum; also the year's `exposure`, its `years`, and its `weight` in years of the case.
# `mean` is the as-if sum a year, and a claim stands for `scale` claims of an as-if year. `paid` is
# what the layer takes of each claim. The case of a `fit` with formulas has its own claims, and may
# have an offset as its exposure.
layer_years <- function(series, paid, case = NULL, fit = list(series = series), ...) {
  own <- case_claims(fit, case)
  covariates <- fit_covariates(fit)
  cells <- case_cells(fit, case, ...)
  kept <- in_groups(
    cells$frame,
    c(as.list(case$row)[intersect(attr(covariates, "groups"), names(case$row))], case$groups)
  )
  period <- match(cells$period, sort(unique(cells$period[kept])))[kept]
  book <- (series$periods$group[cells$row] %||% rep(1L, length(kept)))[kept]
  # A row for each year, and a column for each group of the table of periods.
  table_of <- function(values) {
    sums <- group_sums(values[kept], (book - 1L) * max(period) + period, max(period) * max(book))
    matrix(sums, max(period))[, unique(book), drop = FALSE]
  }
  by_cell <- function(values) group_sums(values * own, cells$cell, length(kept))
  listed <- by_cell(paid)
  paid_up <- table_of(listed + unrecorded_payments(series, paid, covariates, cells))
  years <- apply(table_of(cells$years), 1, max)
  weight <- table_of(cells$watched / cells$asked)
  mean <- colSums(paid_up) / colSums(weight)
  # A group that was not observed in a year enters with its mean.
  as_if <- ifelse(weight > 0, paid_up / weight, mean[col(weight)])
  share <- if (sum(mean) > 0) mean / sum(mean) else rep(1 / length(mean), length(mean))
  scale <- years[period] / weight[cbind(period, match(book, unique(book)))]
  scale <- replace(rep(1, length(kept)), kept, scale)
  list(
    year = cells$year[kept][match(seq_along(years), period)], years = years,
    exposure = rowSums(table_of(cells$exposure * cells$years)), listed = rowSums(table_of(listed)),
    claims = rowSums(table_of(by_cell(paid > 0))), as_if = rowSums(as_if) * years, mean = sum(mean),
    scale = ifelse(is.finite(scale) & scale > 0, scale, 1)[cells$cell],
    weight = drop(1 / (ifelse(weight > 0, 1 / weight, 1) %*% share))
  )
}

# The cells of a fit, each with the exposure that is `asked` about in its own unit.
case_cells <- function(fit, case, ...) {
  series <- fit$series
  recipe <- fit$regression$recipes$frequency
  covariates <- fit_covariates(fit)
  named <- union(attr(covariates, "groups"), offset_variables(recipe))
  cells <- claim_cells(series, if (length(named) > 0) some_covariates(covariates, named), ...)
  periods <- series$periods
  cells$asked <- if (is.null(periods)) {
    1
  } else {
    (group_scales(periods, case) * group_watched(periods))[periods$group[cells$row]]
  }
  if (length(offset_variables(recipe)) > 0 && !any(named %in% cells$of_claims)) {
    rows <- take_rows(fit$regression$frame, rep(1L, nrow(cells$frame)))
    rows[named] <- cells$frame[named]
    rows <- bind_rows(rows, replace(take_rows(rows, 1L), names(case$row), case$row))
    offset <- recipe_design(recipe, rows, fit$regression$frame, "frequency")$offset
    cells$asked <- cells$asked * exp(offset[length(offset)] - offset[-length(offset)])
  }
  cells
}

# What the layer would have paid in each cell on the claims under its level or its deductibles.
unrecorded_payments <- function(series, paid, covariates, cells) {
  if (!is_truncated(series)) return(0)
  units <- recording_units(series, covariates, cells)
  if (!any(paid[series$value < max(units$level)] > 0)) return(0)
  mass <- paid * level_weights(series$value, units)
  claims <- split(seq_along(paid), factor(units$group[units$cell], unique(units$group)))
  missed <- numeric(length(units$group))
  for (group in unique(units$group)) {
    own <- units$group == group
    rows <- claims[[as.character(group)]]
    rows <- rows[order(series$value[rows])]
    under <- findInterval(units$level[own], series$value[rows], left.open = TRUE)
    missed[own] <- c(0, cumsum(mass[rows]))[under + 1] * units$watched[own] /
      sum(units$watched[own])
  }
  if (is.null(units$frame)) group_sums(missed, cells$cell, length(cells$group)) else missed
}

# A matrix of what each treaty's layer takes of the `claims`. They have an `amount`, a `line` and a
# `year`, and may have a `time` and the `count` of claims that each stands for.
layer_amounts <- function(claims, treaties) {
  order <- order(claims$year, claims$time %||% seq_along(claims$year))
  claims$count <- claims$count %||% rep(1, length(order))
  taken <- core_layer_amounts(lapply(claims, function(x) as.double(x[order])), treaties)
  taken[order, ] <- taken
  taken
}

# The as-if counts of the claims, if any layer comes after aggregate terms, and else NULL. `...`
# goes to layer_years().
claim_counts <- function(layers, series, ...) {
  stage <- layer_stages(layers)
  if (any(vapply(layers[stage < max(stage)], has_aggregate_terms, NA))) {
    layer_years(series, series$value, ...)$scale
  }
}

yearly_payment <- function(sums, terms) {
  core_yearly_payment(sums, programme_spec(list(terms), terms$lines %||% "all")[[1L]])
}
