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
  counts <- complete_counts(series, threshold)
  parts <- list(
    losses = fit_submodel(
      terms, designs[1:2], function(built, name) design_for(built, name, index), prior
    ),
    per_loss = if (counts$rate < 1) count_per_loss(input, designs[3], counts, threshold, prior),
    per_year = count_per_year(input, designs[3], counts, prior)
  )
  shown <- if (!is.null(designs$frequency$recipe)) shown_count(parts)
  fit <- new_regression_fit("tailrisk_gpd", input, designs, parts, c(
    list(
      threshold = threshold, rate = counts$rate, n = length(series$value), nobs = length(index),
      excess = excess
    ),
    if (is_incomplete(series)) incomplete_fields(series, threshold, NULL, counts), given
  ), prior, shown)
  if (is.null(prior) && sum(exact) < few_exceedances) warn_few_exceedances(sum(exact))
  if (fit$status != "regular") warn_status(fit)
  fit
}

shown_count <- function(parts) {
  if (!is.null(parts$per_year)) return("per_year")
  if (!is.null(parts$per_loss)) return("per_loss")
  stop_tailrisk(
    "formula", "Every loss exceeds the threshold, so `frequency` can only count them in time.",
    "Give dates or `years`, and let the formula name only `year` and factors."
  )
}

# The submodel of a count, with the `gain` in log-likelihood over a constant rate.
fit_count <- function(kernel, hit, weight, design, rows, prior) {
  terms <- list(kernel = kernel, hit = hit, weight = weight)
  constant <- function(terms, prior) {
    fit_submodel(
      terms, list(frequency = list()), function(...) constant_design(length(terms$hit)), prior
    )
  }
  if (is.null(design$frequency$recipe)) {
    return(constant(list(kernel = kernel, hit = sum(hit), weight = sum(weight)), prior))
  }
  part <- fit_submodel(terms, design, rows, prior)
  part$gain <- part$fit$loglik - constant(terms, NULL)$fit$loglik
  part
}

# A record that starts above the threshold says nothing about the chance of exceeding it.
count_per_loss <- function(input, design, counts, threshold, prior) {
  entry <- input$series[["recorded_above"]]
  rows <- if (is.null(entry)) seq_along(counts$losses) else which(entry <= threshold)
  share <- counts$size / sum(counts$losses[rows])
  hit <- counts$exceedances[rows]
  fit_count(
    "binomial", hit * counts$rate * counts$size / sum(hit), share * counts$losses[rows], design,
    function(built, name) design_for(built, name, rows), prior
  )
}

# NULL unless the losses are events, and the covariates known between them.
count_per_year <- function(input, design, counts, prior) {
  time <- observed_time(input$series)
  if (time$sampling != "events" || is.null(time$years)) return(NULL)
  used <- input$frame[intersect(names(input$frame), all.vars(design$frequency$recipe$terms))]
  cells <- if (ncol(used) == 0) {
    list(frame = take_rows(used, 1L), years = time$years, cell = rep(1L, nrow(used)))
  } else {
    exposure_cells(used, input$series, time)
  }
  if (is.null(cells)) return(NULL)
  hit <- numeric(length(cells$years))
  hit[sort(unique(cells$cell))] <- rowsum(counts$exceedances, cells$cell)
  share <- counts$events / sum(hit)
  fit_count(
    "poisson", share * hit, share * cells$years, design,
    function(built, name) design_for(built, name, NULL, cells$frame, used), prior
  )
}

# The chance that a loss exceeds, and for events the exceedances `per_year`.
gpd_row_rates <- function(fit, found, designs, threshold) {
  parts <- fit$regression$parts
  frequency <- function(counts) linear_predictors(counts, designs)$frequency
  logit <- if (is.null(parts$per_loss)) Inf else frequency(parts$per_loss)
  c(
    list(rate = rep_len(stats::plogis(logit), length(found$scale))),
    if (!is.null(parts$per_year)) list(per_year = exp(frequency(parts$per_year)))
  )
}
