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
#' reported. The print gives it, and so does [price_treaty()]. Claims at a policy limit count at
#' that limit. Without `periods` the claims are taken with no allowance for inflation or growth, and
#' a part year counts for its part.
#'
#' @param x A result of [as_claims()], dated claims that it would take, or a fit to them.
#' @param treaty A [treaty()], or a list of them. Each applies to the whole losses.
#' @return A data frame with a row for each `year` and `layer`, and the columns `claims` (those that
#'   reach the layer), `ceded`, `exposure` and `as_if`. Without an exposure in `periods` it is 1, or
#'   the part of the year that was observed. It has a `plot()`.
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
    years <- layer_years(series, terms)
    year_share <- if (is.null(series$periods)) years$years else 1
    list(
      year = as.integer(years$year), claims = as.integer(years$claims),
      ceded = core_ceded(years$listed, terms, TRUE), exposure = years$exposure * year_share,
      as_if = core_ceded(years$as_if, terms, TRUE), cost = mean_payment(list(years), terms)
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

# For each year, the `claims` of the case that reach the layer of `terms`, their `listed` sum in it,
# and its `as_if` sum; also its `exposure`, `years`, and its `weight` in as-if years. `own` marks
# the claims of the case, and `paid` is what the layer takes of each claim.
layer_years <- function(series, terms, case = NULL, own = TRUE, covariates = NULL,
                        paid = core_ceded(series$value, terms, FALSE)) {
  cells <- claim_cells(series, if (!all(own)) factors_of(covariates))
  kept <- tabulate(cells$cell[own], length(cells$group)) > 0 |
    in_groups(cells$frame, c(as.list(case$row)[attr(covariates, "groups")], case$groups))
  period <- match(cells$period, sort(unique(cells$period[kept])))
  by_year <- function(values) group_sums(values[kept], period[kept])
  by_cell <- function(values) group_sums(values * own, cells$cell, length(kept))
  listed <- by_cell(paid)
  unrecorded <- unrecorded_payments(series, paid, covariates, cells)
  # Groups that the table of periods does not have share its exposure.
  once <- kept
  once[kept] <- !duplicated(cbind(period, cells$row %||% 0)[kept, , drop = FALSE])
  exposure <- case$exposure %||% as_if_exposure(series$periods)
  weight <- by_year(cells$watched * once) / exposure
  first <- match(seq_along(weight), ifelse(kept, period, NA))
  years <- cells$years[first]
  list(
    year = cells$year[first], years = years, exposure = by_year(cells$exposure * once),
    claims = by_year(by_cell(paid > 0)), listed = by_year(listed), weight = weight,
    as_if = by_year(listed + unrecorded) * years / weight
  )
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
  if (!has_aggregate_terms(terms)) {
    mean <- function(line) sum(line$as_if * line$weight / line$years) / sum(line$weight)
    return(terms$share * sum(vapply(lines, mean, 0)))
  }
  all <- stacked_columns(lines)
  year <- match(all$year, unique(all$year))
  years <- vapply(split(all$years, year), max, 0)
  if (any(all$year == 0) || min(vapply(lines, function(x) sum(x$years), 0)) < sum(years) - 0.5) {
    return(NA_real_)
  }
  weight <- group_sums(all$weight / all$years, year) / tabulate(year)
  sum(weight * core_ceded(group_sums(all$as_if, year), terms, TRUE)) / sum(weight * years)
}

# That of the lines of a year, or NA.
lines_burning_cost <- function(lines, terms) {
  timed <- function(line) !is.null(line$fit$series) && !is.null(fit_years(line$fit))
  if (!all(vapply(lines, timed, NA))) return(NA_real_)
  mean_payment(lapply(lines, function(line) {
    fit <- line$fit
    layer_years(fit$series, terms, line$case, case_claims(fit, line$case), fit_covariates(fit))
  }), terms)
}

# Names the basis where levels or deductibles differ. NULL elsewhere.
describe_recording <- function(series, own = TRUE) {
  entry <- entries(series)[own]
  if (is.null(entry) || is_constant_within(entry, claim_groups(series)[own])) return(NULL)
  sprintf(
    "Basis: all whole losses above %s, also those under a higher level or deductible",
    if (length(series$periods$groups) > 0 && all(own)) {
      "each group's lowest level"
    } else {
      format_number(min(entry))
    }
  )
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
