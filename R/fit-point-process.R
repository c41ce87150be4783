#' Fit the point process model of exceedances
#'
#' Models the times and sizes of the losses above a threshold as a Poisson process (Smith, 1989).
#' Its parameters are those of the GEV distribution of the annual maximum, as in [fit_gev()], but
#' they are estimated from all the exceedances. Unlike the scale of [fit_gpd()], they do not depend
#' on the threshold, which makes this model convenient for trends.
#'
#' The expected number of losses a year that exceed \eqn{x} is
#' \deqn{(1 + \xi (x - location) / scale)^{-1/\xi},}
#' where \eqn{\xi} is the shape.
#'
#' Risk measures and return levels are defined as for [fit_gpd()]. In particular, the return level
#' is the loss that is exceeded on average once in `period` years. It is the quantile of the annual
#' maximum at probability `exp(-1 / period)`, and not at `1 - 1 / period`.
#'
#' @section Covariates:
#' In a regular series, such as daily losses, each row represents an equal share of the observation
#' period. Losses at irregular times, such as claims, are counted as described in
#' [tailrisk-counting], and each level of a factor has its own Poisson process. If the data list
#' only the large losses, the covariates can only be time and factors, because the values of other
#' covariates are unknown between the losses.
#'
#' For a claims history from [as_claims()], the parameters refer to the exposure of the as-if year,
#' and no deductible may lie above the threshold.
#'
#' @inheritParams fit_gpd
#' @param location,scale,shape One-sided formulas, such as `~ year`, for the location, the logarithm
#'   of the scale and the shape; see [tailrisk-covariates]. By default all three are constant.
#'   `shape` may also be a number above -1 at which to fix the shape.
#' @return A fitted model of class `tailrisk_point_process`, with the coefficients `shape`,
#'   `location` and `scale`.
#' @references Smith, R. L. (1989). Extreme value analysis of environmental time series: an
#'   application to trend detection in ground-level ozone. *Statistical Science* 4, 367-377.
#' @examples
#' # What is the distribution of the largest Danish fire claim of a year? Eleven annual maxima
#' # are too few for fit_gev(), but this model uses all 109 claims above 10.
#' fit <- fit_point_process(danish_fire, threshold = 10)
#' fit
#'
#' # Without covariates, the return levels are the same as those of fit_gpd().
#' return_level(fit, 50)
#'
#' # A linear trend in the location is not significant (p = 0.12).
#' anova(fit, update(fit, location = ~ year))
#' @export
fit_point_process <- function(x, threshold = NULL, k = NULL, prob = 0.9, location = NULL,
                              scale = NULL, shape = NULL, data = NULL, years = NULL,
                              sampling = NULL, na.rm = FALSE) {
  formulas <- check_formulas(list(shape = shape, location = location, scale = scale))
  series <- as_loss_series(x, na.rm, years, sampling, as_record)
  data <- listing_data(x, data)
  input <- covariate_input(series, x, formulas, data, na.rm)
  series <- input$series
  cut <- row_thresholds(input, threshold, k, prob, !missing(prob))
  index <- exceeding(series, cut)
  designs <- parameter_designs(input, c("shape", "location", "scale"))
  exact <- !(series[["censored"]][index] %||% logical(length(index)))
  check_enough(designs, index[exact], exceedance_words)
  recipes <- lapply(designs, `[[`, "recipe")
  counts <- regression_counts(series, cut, input$frame, recipes)
  watched <- watched_time(input, cut, index, counts, recipe_covariates(input$frame, recipes))
  entry <- rep_len(cut, length(series$value))[index]
  none <- 0 * watched$years
  terms <- list(
    kernel = "process", value = c(series$value[index], watched$level + none), hit = c(exact, none),
    weight = c(0 * index, watched$years),
    entry = c(pmax(entries(series, index) %||% entry, entry), none)
  )
  losses <- fit_submodel(terms, designs, stacked_designs(index, watched$frame, input$frame), NULL)
  fit <- new_regression_fit("tailrisk_point_process", input, designs, list(losses = losses), c(
    list(
      threshold = cut, rate = length(index) / length(series$value), n = length(series$value),
      nobs = length(index), excess = series$value[index] - entry, grouped = isTRUE(watched$grouped),
      data = data
    ),
    if (is_incomplete(series)) incomplete_fields(series, cut, NULL, counts)
  ), NULL)
  if (!is.null(counts$level) && !has_covariates(fit)) fit <- with_fitted_exceedances(fit)
  if (sum(exact) < few_exceedances) warn_few_exceedances(sum(exact))
  if (fit$status != "regular") warn_status(fit)
  warn_record_cap(series, index)
  fit
}

# Only the fitted process knows the exceedances under a reporting level.
with_fitted_exceedances <- function(fit) {
  under <- fit$incomplete$losses * (1 - fit$rate)
  above <- fit$incomplete$losses * model_survival(fit, fit$threshold)
  fit$incomplete$losses <- under + above
  fit$rate <- above / (under + above)
  fit
}

# The `years` for which the process was watched above each `level`: for the cells in `frame`, or
# without one for each row. They are years of the as-if exposure.
watched_time <- function(input, threshold, index, counts, covariates) {
  series <- input$series
  time <- observed_time(series)
  if (is.null(time$years)) {
    stop_tailrisk(
      "dates", "The parameters are those of a year, and `x` has no dates to count years by.",
      "Give `years`, the time for which `x` was observed."
    )
  }
  n <- length(series$value)
  if (all(ncol(covariates) == 0, length(threshold) == 1, !is_incomplete(series))) {
    years <- effective_years(series, years = time$years)
    return(list(years = years, level = threshold, frame = as_frame(list(), 1L)))
  }
  if (time$sampling != "events") return(list(years = rep(time$years / n, n), level = threshold))
  watched_cells(series, threshold, index, counts, covariates)
}

watched_cells <- function(series, threshold, index, counts, covariates) {
  cells <- claim_cells(series, covariates)
  years <- cells$watched * recorded_share(index, counts, cells) /
    (row_exposures(series$periods, cells$frame[names(covariates)], NULL) %||% 1)
  watched <- list(grouped = length(attr(covariates, "groups")) > 0)
  if (length(cells$of_claims) == 0 && length(threshold) == 1) {
    level <- if (is.null(counts$level)) threshold else pmax(cell_levels(cells, counts), threshold)
    return(c(watched, list(years = years, level = level, frame = cells$frame)))
  }
  if (length(index) > length(series$value) / 2 || is_truncated(series)) {
    stop_tailrisk(
      "covariate", "Between the events, the threshold and covariates of this fit are unknown.",
      "Use one threshold with `year` and factors, or `fit_gpd()`."
    )
  }
  shares <- (years / tabulate(cells$cell, length(years)))[cells$cell]
  c(watched, list(years = shares * sum(years) / sum(shares), level = threshold))
}

# The share of each cell's exceedances that policy limits under the threshold do not hide.
recorded_share <- function(index, counts, cells) {
  if (any(counts$counted[index] > 1 + 1e-9)) {
    stop_tailrisk(
      "incomplete", "The point process does not allow for deductibles above the threshold.",
      "Raise the threshold, or use `fit_gpd()`."
    )
  }
  group <- cells$group[cells$cell]
  all <- group_sums(counts$counted, group, max(cells$group))
  ifelse(all > 0, tabulate(group[index], length(all)) / all, 1)[cells$group]
}

declare_model(
  "point_process", "Point process", fit_point_process,
  fields = loss_fields(
    excess = NULL, fixed_shape = NULL, data = NULL, # As for the GPD.
    grouped = FALSE # Whether each level of a factor has a process of its own.
  ),
  can = c(claim_uses, "gof_test", "anova", "stability"), horizons = c("sqrt", "tail"),
  spec = process_spec, row_rates = process_row_rates,
  pieces = function(fit) list(tail = fit, counts_itself = TRUE),
  variant = function(fit) shape_variant(fit, "Shape 0"),
  arguments = function(fit) {
    c(covariate_arguments(fit), list(x = kept_input(fit), threshold = threshold_argument(fit)))
  },
  heading = process_heading,
  remarks = function(fit) c("The coefficients are those of the annual maximum.", tail_remarks(fit)),
  law = "generalized Pareto"
)

# The core's law has as many losses a year as the exposure that the parameters stand for.
process_spec <- function(fit, request) {
  case <- request$case
  draws <- if (is.null(case$row)) losses_a_year(fit, NULL) else process_losses(fit, case$row)
  regression_spec(fit, request, draws = draws)
}

# The losses a year of each row's groups, at their as-if exposure.
process_losses <- function(fit, rows) {
  if (!fit$grouped) return(losses_a_year(fit, NULL))
  factors <- factors_of(fit_covariates(fit))
  cells <- claim_cells(fit$series, factors)
  losses <- group_sums(
    complete_counts(fit$series, Inf, factors)$losses, cells$cell, length(cells$group)
  )
  known <- cells$frame[names(factors)]
  group <- match_rows(known, known)
  rate <- (group_sums(losses, group) / group_sums(cells$watched, group))[match_rows(rows, known)]
  if (anyNA(rate)) stop_tailrisk("unknown_level", "The fit saw no loss with these levels together.")
  rate * (row_exposures(fit$series$periods, rows, NULL) %||% 1)
}

process_row_rates <- function(fit, found, rows) {
  per_year <- -do.call(pgev, c(list(rows$threshold, log.p = TRUE), found))
  usual <- row_exposures(fit$series$periods, rows$covariates, NULL)
  list(
    rate = per_year / process_losses(fit, rows$covariates),
    per_year = if (is.null(usual)) per_year else per_year * rows$exposure / usual
  )
}

process_heading <- function(fit) {
  c(
    law_phrase(fit, "Point process of exceedances"),
    describe_exceedances(fit$nobs, fit$n, fit$threshold), describe_incomplete(fit),
    describe_counts(fit)
  )
}
