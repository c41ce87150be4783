#' The burning cost of a treaty, year by year
#'
#' What a [treaty()] would have paid on the observed claims, with no model of their size.
#'
#' `ceded` is the payment on the year's claims as they are listed, in as-if money if `x` has an
#' index. For `as_if`, the year's sum over the layer is first brought to the exposure of the as-if
#' year and to all its claims being reported, and the aggregate terms come after that. If the layer
#' starts under the year's reporting level or a deductible, `as_if` also includes what the other
#' claims show to have gone unrecorded there; see [tailrisk-counting].
#'
#' The burning cost is the mean of `as_if`, with each year weighted by its exposure times the share
#' reported. Each group of `periods` is brought to its own as-if exposure, and has its own weights;
#' in a year in which it was not observed it enters with its mean. The print gives it, and so does
#' [price_treaty()]. Claims at a policy limit count at that limit. Without `periods` the claims are
#' taken with no allowance for inflation or growth, and a part year counts for its part.
#'
#' @param x A result of [as_claims()], dated claims that it would take, or a fit to them.
#' @param treaty A [treaty()], or a list of them. Each applies to the whole losses.
#' @return A data frame with a row for each `year` and `layer`, and the columns `claims` (those that
#'   reach the layer), `ceded`, `exposure` and `as_if`. Without an exposure in `periods` it is 1 for
#'   each group, or the part of the year that was observed. It has a `plot()`.
#' @examples
#' periods <- data.frame(year = 1972:1993, index = 1.07^(0:21), exposure = 1.03^(0:21))
#' history <- as_claims(norwegian_fire, periods, as_if = 1993)
#' burning_cost(history, treaty(10000, 40000))
#' plot(burning_cost(danish_fire, list(treaty(20, 30), treaty(50, 150))))
#' @export
burning_cost <- function(x, treaty) {
  if (missing(treaty)) stop_argument("treaty", "a `treaty()`", NULL)
  series <- listing_series(if (is_listing(x)) x else as_claims(x))
  if (is.null(series$date) || is.null(observed_time(series)$years)) {
    stop_tailrisk("dates", "A burning cost by year needs claims with dates or years.")
  }
  treaties <- checked_treaties(treaty, record_floor(series))
  rows <- lapply(treaties, function(terms) {
    years <- layer_years(series, core_ceded(series$value, terms, FALSE))
    list(
      year = as.integer(years$year), claims = as.integer(years$claims),
      ceded = core_ceded(years$listed, terms, TRUE), exposure = years$exposure,
      as_if = core_ceded(years$as_if, terms, TRUE) / years$years,
      cost = mean_payment(list(years), terms)
    )
  })
  columns <- stacked_columns(rows)
  layer <- rep(names(treaties), each = length(rows[[1]]$year))
  costs <- sprintf(
    "Burning cost of %s: %s a year.", names(treaties), format_number(columns$cost, 6)
  )
  new_table(
    c(columns["year"], list(layer = layer), columns[2:5]), "tailrisk_burning_cost",
    "What the treaty would have paid",
    c(costs, sprintf("%s.", c(describe_history(series), describe_recording(series)))),
    tallies = costs, costs = stats::setNames(columns$cost, names(treaties))
  )
}

# The highest of the groups' lowest levels: under it, some group has no claims.
record_floor <- function(series, own = TRUE) {
  entry <- entries(series)
  if (is.null(entry)) return(0)
  max(vapply(split(entry[own], claim_groups(series)[own]), min, 0), 0)
}

# For each year, the `claims` of a case that reach a layer, their `listed` sum in it and their
# `as_if` sum; also the year's `exposure`, its `years`, and its `weight` in years of the case.
# `mean` is the as-if sum a year. `paid` is what the layer takes of each claim. The case of a `fit`
# with formulas has its own claims, and may have an offset as its exposure.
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
  list(
    year = cells$year[kept][match(seq_along(years), period)], years = years,
    exposure = rowSums(table_of(cells$exposure * cells$years)), listed = rowSums(table_of(listed)),
    claims = rowSums(table_of(by_cell(paid > 0))), as_if = rowSums(as_if) * years, mean = sum(mean),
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

# The mean payment a year on the layer_years() of some lines. They must share their years for
# aggregate terms to apply to them together.
mean_payment <- function(lines, terms) {
  if (!has_aggregate_terms(terms)) return(terms$share * sum(vapply(lines, `[[`, 0, "mean")))
  all <- stacked_columns(lines)
  year <- match(all$year, unique(all$year))
  years <- vapply(split(all$years, year), max, 0)
  if (any(all$year == 0) || min(vapply(lines, function(x) sum(x$years), 0)) < sum(years) - 0.5) {
    return(NA_real_)
  }
  weight <- group_sums(all$weight / all$years, year) / tabulate(year)
  sum(weight * core_ceded(group_sums(all$as_if, year), terms, TRUE)) / sum(weight * years)
}

# That of the lines of a year. NA without their years, or if the layer starts where only the fitted
# tail has losses.
lines_burning_cost <- function(lines, terms) {
  is_observed <- function(line) {
    fit <- line$fit
    if (is.null(fit$series) || is.null(fit_years(fit))) return(FALSE)
    floor <- record_floor(fit$series, case_claims(fit, line$case))
    floor <= max(terms$attachment, line$case$threshold %||% Inf)
  }
  if (!all(vapply(lines, is_observed, NA))) return(NA_real_)
  cost <- function(...) {
    mean_payment(terms = terms, lapply(lines, function(line) {
      series <- line$fit$series
      layer_years(series, core_ceded(series$value, terms, FALSE), line$case, line$fit, ...)
    }))
  }
  # Lines whose own years start on different days still share those of the calendar.
  own_years <- cost()
  if (is.na(own_years)) cost(calendar = TRUE) else own_years
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_burning_cost <- function(object, ...) {
  check_no_dots(...)
  rows <- as.data.frame(object)
  rows$layer <- factor(rows$layer, unique(rows$layer))
  costs <- data.frame(layer = unique(rows$layer), cost = attr(object, "costs")[levels(rows$layer)])
  years_plot(
    rows, "ceded", "Payments by year", "Payment", "The dashed line is the burning cost"
  ) +
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = .data$cost), costs, colour = plot_colours[["mark"]],
      linetype = "dashed"
    ) +
    ggplot2::facet_wrap("layer", scales = "free_y")
}
