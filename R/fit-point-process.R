#' Fit a point process to the exceedances
#'
#' Models the times and sizes of the losses above a threshold as a Poisson process, in which a loss
#' \eqn{x} is exceeded on average \deqn{(1 + \xi (x - location) / scale)^{-1/\xi}} times a year.
#' These are the parameters of the annual maximum's law, as in [fit_gev()], but all exceedances
#' estimate them. Unlike those of [fit_gpd()], they do not change with the threshold, which makes
#' them the natural ones for trends.
#'
#' Questions are answered as by [fit_gpd()]: a return level is exceeded on average once in the
#' period. That is the annual maximum's quantile at `exp(-1 / period)`.
#'
#' With covariates, each row of a series stands for an equal share of the time. A list of events can
#' only follow time and factors, since no other covariate is known between its losses.
#'
#' @inheritParams fit_gpd
#' @param location,scale,shape One-sided formulas; see [tailrisk-covariates]. `shape` may also be a
#'   number above -1 at which to hold it.
#' @return A fit of class `tailrisk_point_process`.
#' @references Smith, R. L. (1989). Extreme value analysis of environmental time series: an
#'   application to trend detection in ground-level ozone. *Statistical Science* 4, 367-377.
#' @examples
#' fit <- fit_point_process(danish_fire, threshold = 10)
#' fit
#' return_level(fit, 50)
#' anova(fit, update(fit, location = ~ year))
#' @export
fit_point_process <- function(x, threshold = NULL, k = NULL, prob = 0.9, location = NULL,
                              scale = NULL, shape = NULL, data = NULL, years = NULL,
                              sampling = NULL, na.rm = FALSE) {
  formulas <- check_formulas(list(shape = shape, location = location, scale = scale))
  series <- as_loss_series(x, na.rm, years, sampling)
  input <- covariate_input(series, input_rows(x), formulas, data, na.rm)
  series <- input$series
  cut <- row_thresholds(input, threshold, k, prob, !missing(prob))
  index <- exceeding(series, cut)
  designs <- parameter_designs(input, c("shape", "location", "scale"))
  check_enough(designs, index, exceedance_words)
  watched <- watched_time(input, cut, index)
  entry <- rep_len(cut, length(series$value))[index]
  hit <- rep(1:0, c(length(index), length(watched$years)))
  terms <- list(
    kernel = "process", value = c(series$value[index], rep_len(cut, length(watched$years))),
    hit = as.double(hit), weight = c(0 * index, watched$years), entry = c(entry, 0 * watched$years)
  )
  losses <- fit_submodel(terms, designs, function(built, name) {
    if (is.null(built$recipe)) return(constant_design(length(hit), built$fixed))
    seen <- design_for(built, name, index)
    rest <- design_for(built, name, seq_along(watched$years), watched[["frame"]], input$frame)
    list(design = rbind(seen$design, rest$design), offset = c(seen$offset, rest$offset))
  }, NULL)
  fit <- new_regression_fit("tailrisk_point_process", input, designs, list(losses = losses), list(
    threshold = cut, rate = length(index) / length(series$value), n = length(series$value),
    nobs = length(index), excess = series$value[index] - entry, grouped = isTRUE(watched$grouped),
    data = data
  ), NULL)
  if (length(index) < few_exceedances) warn_few_exceedances(length(index))
  if (fit$status != "regular") warn_status(fit)
  warn_cap(series$value[index])
  fit
}

# The `years` for which the process was watched: for each row, or for the cells in `frame`.
watched_time <- function(input, threshold, index) {
  series <- input$series
  time <- observed_time(series)
  if (is.null(time$years)) {
    stop_tailrisk(
      "dates", "The parameters are those of a year, and `x` has no dates to count years by.",
      "Give `years`, the time for which `x` was observed."
    )
  }
  n <- length(series$value)
  if (ncol(input$frame) == 0 && length(threshold) == 1) return(list(years = time$years))
  listed <- time$sampling == "events" &
    c(dated = !is.null(series$date), large = length(index) > n / 2)
  cells <- if (any(listed) && length(threshold) == 1) exposure_cells(input$frame, series, time)
  if (is.null(cells) && listed[["large"]]) {
    stop_tailrisk(
      "covariate", "Between the events, the threshold and covariates of this fit are unknown.",
      "Use one threshold with `year` and factors, or `fit_gpd()`."
    )
  }
  cells %||% list(years = rep(time$years / n, n))
}

declare_model(
  "point_process", "Point process", fit_point_process,
  fields = loss_fields(
    excess = NULL, fixed_shape = NULL, data = NULL, # As for the GPD.
    grouped = FALSE # Whether each level of a factor has a process of its own.
  ),
  can = c(claim_uses, "gof_test", "anova"), horizons = c("sqrt", "tail"),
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

process_spec <- function(fit, request) {
  if (fit$grouped && !is.null(request$case) && !counts_events(request)) {
    stop_tailrisk(
      "argument", "This fit counts each group's exceedances a year, but not its other losses.",
      "Ask for `return_level()` or `return_period()`, or use `fit_gpd()` with `frequency`."
    )
  }
  regression_spec(fit, request, draws = losses_a_year(fit, request$case))
}

process_row_rates <- function(fit, found, designs, threshold) {
  per_year <- -do.call(pgev, c(list(threshold, log.p = TRUE), found))
  list(rate = per_year * fit_years(fit) / fit$n, per_year = per_year)
}

process_heading <- function(fit) {
  c(
    law_phrase(fit, "Point process of exceedances"),
    describe_exceedances(fit$nobs, fit$n, fit$threshold), describe_time(fit$series, fit$nobs)
  )
}
