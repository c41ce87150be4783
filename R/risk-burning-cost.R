#' The burning cost of a treaty, year by year
#'
#' Experience rating: applies a reinsurance [treaty()] to the observed claims and shows what it
#' would have paid in each year. The burning cost is the average annual payment. No severity
#' distribution is fitted; for a price from a model, see [price_treaty()].
#'
#' @section As-if adjustment:
#' The result has two payments for each year.
#' * `ceded` is the payment on the year's claims as they are listed. If `x` has a price index, the
#'   claims are first revalued to the *as-if year*, the year for which you are pricing; see
#'   [as_claims()].
#' * `as_if` also adjusts the year's losses in the layer to the exposure of the as-if year, and for
#'   claims that are not yet reported. Aggregate deductibles and limits are applied after this
#'   adjustment.
#'
#' If the layer starts below a year's reporting threshold or below a deductible, some claims in the
#' layer went unrecorded. `as_if` includes an estimate of them from the other claims; see
#' [tailrisk-counting]. Claims that reached a policy limit count at that limit.
#'
#' The burning cost is the weighted mean of `as_if`. A year's weight is its exposure times the
#' proportion of its claims that is reported. If `periods` distinguishes groups, such as lines of
#' business, each group is adjusted to its own as-if exposure and has its own weights. In a year in
#' which a group was not observed, its mean stands in for it.
#'
#' Without `periods`, there is no allowance for inflation or growth, and an incomplete year counts
#' as the fraction that was observed.
#'
#' In a [programme()], the claims pass through the treaties in date order. For `as_if`, each claim
#' is weighted by the number of such claims expected in the as-if year, and uses up aggregate
#' deductibles and limits in proportion.
#'
#' @section Confidence interval:
#' The interval is the mid-p gamma interval for a weighted sum of Poisson counts (Fay and Kim,
#' 2017). It allows for one further claim that exhausts the layer, so even a layer without claims
#' has a positive upper limit. For an unlimited layer, the largest observed claim takes the place
#' of that further claim, and under a heavy tail the upper limit is then too low.
#'
#' The variance is estimated from the individual claims in the layer. It is estimated from the
#' annual payments instead if the treaty has aggregate terms, or if the years vary more than the
#' individual claims explain.
#'
#' @param x The claims: a result of [as_claims()], dated claims in a form that `as_claims()`
#'   accepts, or a fit to such claims.
#' @param treaty A [treaty()], a list of treaties that each apply to the full claims, or a
#'   [programme()]. If a treaty names its `lines`, they refer to the column `line` of `x`.
#' @param conf The confidence level of the interval; 0.95 by default.
#' @return A data frame with a row for each `year` and `layer`, and the columns
#' * `claims`: the number of claims that reach the layer;
#' * `ceded`, `as_if`: the payments, as described below;
#' * `exposure`: the year's exposure. If `periods` gives none, it is 1 for each group, or the
#'   fraction of the year that was observed.
#'
#' The print ends with the burning cost of each layer and its interval. These are also in the
#' attributes `"costs"` and `"limits"`. `plot()` draws the annual payments.
#' @references Fay, M. P. and Kim, S. (2017). Confidence intervals for directly standardized rates
#'   using mid-p gamma intervals. *Biometrical Journal* 59, 377-387.
#' @examples
#' # What would 40,000 xs 10,000 (thousand kroner) on Norwegian fire claims cost in 1993?
#' # For illustration, assume that prices rose by 7% a year and the business grew by 3%.
#' periods <- data.frame(year = 1972:1993, index = 1.07^(0:21), exposure = 1.03^(0:21))
#' history <- as_claims(norwegian_fire, periods, as_if = 1993)
#'
#' # About 450,000 a year. `as_if` is furthest above `ceded` in the early years, in proportion,
#' # because the business was then smallest.
#' burning_cost(history, treaty(10000, 40000))
#'
#' # Two layers on the Danish claims. The upper one is hit in only 6 of the 11 years.
#' plot(burning_cost(danish_fire, list(treaty(20, 30), treaty(50, 150))))
#' @export
burning_cost <- function(x, treaty, conf = 0.95) {
  if (missing(treaty)) stop_argument("treaty", "a `treaty()`", NULL)
  conf <- check_level(conf, "conf")
  listing <- if (is_listing(x)) x else as_claims(x)
  series <- listing_series(listing)
  if (is.null(series$date) || is.null(observed_time(series)$years)) {
    stop_tailrisk("dates", "A burning cost by year needs claims with dates or years.")
  }
  cover <- check_cover(treaty)
  line <- listed_lines(listing, series, cover_layers(cover))
  floors <- vapply(split(seq_along(line), line), record_floor, 0, series = series)
  layers <- checked_layers(cover, floors)
  cells <- claim_cells(series)
  claims <- list(amount = series$value, line = as.integer(line), year = cells$period[cells$cell])
  treaties <- programme_spec(layers, levels(line))
  listed <- layer_amounts(claims, treaties)
  count <- claim_counts(layers, series)
  as_if <- if (!is.null(count)) layer_amounts(c(claims, list(count = count)), treaties)
  rows <- lapply(seq_along(layers), function(i) {
    years <- layer_experience(series, (as_if %||% listed)[, i])
    seen <- if (is.null(as_if)) years else layer_years(series, listed[, i])
    list(
      year = as.integer(years$year), claims = as.integer(seen$claims),
      ceded = yearly_payment(seen$listed, layers[[i]]), exposure = years$exposure,
      as_if = yearly_payment(years$as_if, layers[[i]]) / years$years,
      cost = mean_payment(list(years), layers, i, conf)
    )
  })
  columns <- stacked_columns(rows)
  cost <- matrix(columns$cost, ncol = 3, byrow = TRUE, dimnames = list(names(layers), NULL))
  costs <- sprintf(
    "Burning cost of %s: %s a year (%s interval %s to %s).", names(layers),
    format_number(cost[, 1], 6), format_level(conf), format_number(cost[, 2]),
    format_number(cost[, 3])
  )
  new_table(
    c(
      columns["year"], list(layer = rep(names(layers), each = length(rows[[1]]$year))), columns[2:5]
    ),
    "tailrisk_burning_cost", "What the treaty would have paid",
    c(costs, sprintf("%s.", c(describe_history(series), describe_recording(series)))),
    tallies = costs, costs = stats::setNames(cost[, 1], names(layers)),
    limits = `colnames<-`(cost[, 2:3, drop = FALSE], c("lower", "upper"))
  )
}

# The line of each claim, as a factor. It matters only if a treaty names its lines.
listed_lines <- function(listing, series, layers) {
  if (length(named_lines(layers)) == 0) return(factor(rep("all", length(series$value))))
  if (is.null(listing[["line"]]) || anyNA(listing[["line"]])) {
    stop_tailrisk(
      "line", "A treaty names its `lines`, but `x` has no complete column `line`.",
      "Add that column, or leave out `lines`."
    )
  }
  factor(per_row(as.character(listing[["line"]]), series, nrow(listing), "x"))
}

# layer_years(), with the `variance` of its mean for a Poisson number of claims, and the `largest`
# amount in the layer.
layer_experience <- function(series, paid, case = NULL, fit = list(series = series), ...) {
  years <- layer_years(series, paid, case, fit, ...)
  own <- paid[case_claims(fit, case)]
  share <- if (sum(own) > 0) sum((own / sum(own))^2) else 0
  c(years, list(variance = share * years$mean^2, largest = max(own, 0), time = sum(years$weight)))
}

# The mean payment a year of one of the `layers` with its limits, from the layer_experience() of
# some lines. They must share their years for aggregate terms to apply to them together.
mean_payment <- function(lines, layers, which, conf) {
  terms <- layers[[which]]
  all <- stacked_columns(lines)
  year <- match(all$year, unique(all$year))
  years <- vapply(split(all$years, year), max, 0)
  shared <- all(all$year > 0) &&
    min(vapply(lines, function(x) sum(x$years), 0)) >= sum(years) - 0.5
  earlier <- Filter(function(other) other$stage < terms$stage, layers)
  if (!shared && any(vapply(c(earlier, list(terms)), has_aggregate_terms, NA))) {
    return(rep(NA_real_, 3))
  }
  weight <- group_sums(all$weight / all$years, year) / tabulate(year)
  paid <- yearly_payment(group_sums(all$as_if, year), terms)
  by_claim <- !has_aggregate_terms(terms)
  cost <- if (by_claim) terms$share * sum(all$mean) else sum(weight * paid) / sum(weight * years)
  largest <- min(terms$limit, terms$aggregate_limit)
  if (largest == Inf) largest <- max(all$largest)
  limits <- burning_limits(
    cost, if (by_claim) terms$share^2 * sum(all$variance),
    if (shared) list(paid = paid / years, weight = weight * years),
    terms$share * largest / min(all$time), conf
  )
  c(cost, pmin(limits, max(terms$share * terms$aggregate_limit, cost)))
}

# `variance` is that of the cost by its claims, `years` has each year's rate `paid` and its
# `weight`, and one more large claim would add `jump`. Either of the first two may be NULL.
burning_limits <- function(cost, variance, years, jump, conf) {
  side <- (1 - conf) / 2
  free <- length(years$paid) - 1
  if (free > 0) {
    between <- sum(years$weight * (years$paid - cost)^2) / (free * sum(years$weight))
    if (is.null(variance) || between > variance * stats::qchisq(0.9, free) / free) {
      # Few years tell their variance poorly, as Student's t allows for.
      variance <- between * (stats::qt(side, free) / stats::qnorm(side))^2
    }
  }
  if (is.null(variance) || jump == 0) return(rep(NA_real_, 2))
  mean <- (cost + c(0, jump)) / jump
  spread <- pmax(variance / jump^2 + 0:1, 1e-12)
  some <- mean > 0
  under <- function(x) {
    sum(stats::pgamma(x, (mean^2 / spread)[some], (mean / spread)[some]), !some) / 2
  }
  limit <- function(p) {
    if (under(0) >= p) return(0)
    stats::uniroot(function(x) under(x) - p, c(0, mean[2]), extendInt = "upX", tol = 1e-9)$root
  }
  jump * c(min(limit(side), mean[1]), limit(1 - side))
}

# A thinned table would leave out the years that make the cost.
#' @export
print.tailrisk_burning_cost <- function(x, digits = 4, n = 400, ...) {
  print.tailrisk_table(x, digits, n)
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_burning_cost <- function(object, ...) {
  check_no_dots(...)
  rows <- as.data.frame(object)
  rows$layer <- factor(rows$layer, unique(rows$layer))
  costs <- data.frame(layer = unique(rows$layer), cost = attr(object, "costs")[levels(rows$layer)])
  limits <- attr(object, "limits")[levels(rows$layer), , drop = FALSE]
  bounds <- data.frame(layer = rep(costs$layer, 2), cost = as.double(limits %||% NA))
  years_plot(
    rows, "ceded", "Payments by year", "Payment",
    "The dashed line is the burning cost, and the dotted ones bound it"
  ) +
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = .data$cost), bounds[!is.na(bounds$cost), ],
      colour = plot_colours[["mark"]], linetype = "dotted"
    ) +
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = .data$cost), costs, colour = plot_colours[["mark"]],
      linetype = "dashed"
    ) +
    ggplot2::facet_wrap("layer", scales = "free_y")
}
