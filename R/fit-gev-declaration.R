declare_model(
  "gev", "GEV", fit_gev, "maximum",
  fields = loss_fields(
    # The core's parameters: the shape, a loss inside the support, the scale there, and that loss's
    # reduced Gumbel variate.
    law = NULL,
    fixed_shape = NULL, data = NULL, # As for the GPD.
    unit = NULL, block_size = NULL, years = NULL, lower = NULL, # See as_maxima().
    domain = NULL, description = NULL # From maxima_limit(); the second is a line for the print.
  ),
  can = c(
    setdiff(claim_uses, "annual_loss"), "gof_test", "anova", "posterior_draws", "shape_prior"
  ),
  cannot = function(fit, use) if (use == "shape_prior") no_single_shape(fit),
  intervals = function(fit, ...) c(estimator_intervals(fit), if (fit$method == "mle") "corrected"),
  horizons = c("sqrt", "tail"), options = c("block_size", "extremal_index"),
  allows_for = function(fit) c("count_trend", "gaps", "stale", "dependence"),
  spec = gev_spec, answer = gev_answers, clock = block_clock,
  variant = function(fit) shape_variant(fit, "Gumbel"), arguments = gev_arguments,
  heading = gev_heading, remarks = gev_remarks
)

gev_spec <- function(fit, request) {
  options <- request$options
  theta <- check_extremal_index(options$extremal_index %||% 1)
  if (is.null(options$block_size) && theta != 1) {
    stop_tailrisk("argument", "`extremal_index` applies to single losses, so give `block_size`.")
  }
  draws <- theta * check_number(options$block_size %||% 1, 0, arg = "block_size")
  if (!is.null(fit$regression)) return(regression_spec(fit, request, draws = draws))
  list(
    model = "gev", method = fit$method, law = fit$law, maxima = fit$series$value %||% numeric(),
    fixed_shape = fit$fixed_shape %||% NA_real_, draws = draws
  )
}

# VaR and ES are those of a single loss, and quantile() is that of the maximum.
gev_answers <- function(fit, request) {
  if (!asks_levels(request)) return(core_answers(fit, request))
  size <- request$options$block_size %||% if (request$name == "quantile") 1 else fit$block_size
  if (is.null(size)) {
    stop_tailrisk(
      "block_size", "VaR and ES of a single loss need the number of losses in a block.",
      "Give `block_size`, or `block_size = 1` for the maximum of a block."
    )
  }
  request$options$block_size <- size
  answers <- core_answers(fit, request)
  one <- if (size == 1) "the maximum of" else paste("one of the", format_number(size), "losses in")
  structure(answers, note = c(sprintf("For %s a block.", one), attr(answers, "note")))
}

block_clock <- function(fit, case, per_year) {
  if (!is.null(per_year)) {
    stop_argument("per_year", "NULL for block maxima, whose periods are in blocks", per_year)
  }
  list(unit = fit$unit, draws = 1, peaks = TRUE)
}

gev_arguments <- function(fit) {
  c(covariate_arguments(fit), list(
    x = kept_input(fit, c("unit", "block_size", "years", "lower")), method = fit$method,
    prior = fit$prior, r = if (!is.null(fit$lower)) ncol(fit$lower) + 1
  ))
}

gev_heading <- function(fit) {
  r <- ncol(fit$lower) + 1
  values <- if (is.null(fit$lower)) "Maxima" else paste("Up to", r, "largest values")
  c(
    law_phrase(fit, "Generalized extreme value law", "Gumbel law"),
    if (!is_known(fit)) paste(values, "of", format_count(fit$nobs), fit$unit), fit$description
  )
}

gev_remarks <- function(fit) {
  few <- fit$method %in% c("mle", "pwm") && fit$nobs < few_maxima
  tail_remarks(fit, if (few) describe_few_maxima(fit$nobs))
}
