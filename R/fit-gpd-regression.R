# The generalized Pareto fit with covariates, a threshold for each loss, or a fixed shape.

exceedance_words <- c("exceedance", "exceedances")

# The positions of the exceedances, which must be enough for a fit.
exceeding <- function(series, threshold) {
  index <- which(series$value > threshold)
  if (length(index) - sum(series[["censored"]][index]) < least_exceedances) {
    stop_no_tail_fit("too_few", length(index), series, threshold)
  }
  index
}

fit_gpd_regression <- function(input, threshold, prior, given) {
  series <- input$series
  maximum <- given$maximum
  if (!is.null(maximum)) check_under_maximum(series, maximum)
  prior <- without_own_book(prior, series)
  index <- exceeding(series, threshold)
  marks <- excess_marks(series, threshold, index)
  exact <- !(marks$censored %||% logical(length(index)))
  designs <- parameter_designs(input, c("shape", "scale", "frequency"))
  check_enough(designs[1:2], index[exact], exceedance_words)
  check_level_counts(designs$frequency, index, 3, "frequency", exceedance_words)
  excess <- (series$value - threshold)[index]
  if (min(excess) == max(excess)) stop_no_tail_fit("all_equal", length(index), series, threshold[1])
  terms <- list(
    kernel = "excess", value = excess, hit = as.double(exact), entry = marks$recorded_above
  )
  if (!is.null(maximum)) terms$top <- maximum - threshold[pmin(index, length(threshold))]
  fitted <- fit_gpd_parts(terms, designs, input, threshold, index, prior, maximum)
  fit <- new_regression_fit("tailrisk_gpd", input, designs, fitted$parts, c(
    list(
      threshold = threshold, rate = length(index) / length(series$value), n = length(series$value),
      nobs = length(index), excess = excess
    ),
    if (is_incomplete(series)) incomplete_fields(series, threshold, NULL, fitted$counts), given
  ), prior, fitted$shown)
  if (is.null(prior) && sum(exact) < few_exceedances) warn_few_exceedances(sum(exact))
  if (fit$status != "regular") warn_status(fit)
  fit
}

# The `parts` of the likelihood, and which count is `shown`, as in new_regression_fit(); also the
# complete `counts`.
fit_gpd_parts <- function(terms, designs, input, threshold, index, prior, maximum) {
  counts <- regression_counts(input$series, threshold, input$frame, lapply(designs, `[[`, "recipe"))
  covariates <- recipe_covariates(input$frame, list(designs$frequency$recipe))
  cells <- frequency_cells(input$series, covariates)
  joint <- is_jointly_counted(input, covariates, counts, cells, threshold)
  losses <- if (joint) {
    fit_counted_excesses(terms, designs, input, counts, threshold, index, prior)
  } else {
    fit_submodel(terms, designs[1:2], function(built, name) design_for(built, name, index), prior)
  }
  if (joint && ncol(input$frame) == 0) {
    counts <- with_exceedances(
      counts, exp(losses$peaks[nrow(losses$peaks), 1]) * sum(cells$watched)
    )
  }
  parts <- list(
    losses = losses,
    per_loss = if (any(counts$exceedances < counts$losses)) {
      count_per_loss(designs[3], covariates, counts, cells, prior)
    },
    per_year = if (!joint && !is.null(cells)) {
      all <- with_unrecorded(counts, losses, designs[1:2], threshold, maximum)
      count_per_year(designs[3], covariates, counts, all, cells, index, prior)
    }
  )
  shown <- if (!is.null(designs$frequency$recipe)) shown_count(parts, cells)
  list(parts = parts, shown = shown, counts = counts)
}

# No loss under a high threshold shows that the thresholds are the levels of reporting.
warn_levels_as_thresholds <- function(value, threshold) {
  high <- threshold > min(threshold)
  if (sum(high) < 10 || any(value[high] < threshold[high])) return(invisible())
  warn_tailrisk(
    "levels", "No loss lies under its own threshold, so the thresholds look like reporting levels.",
    "Give those as `recorded_above`, with one `threshold` for all losses."
  )
}
