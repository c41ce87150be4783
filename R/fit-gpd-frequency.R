# The counts of a generalized Pareto fit with covariates: the chance that a loss exceeds, and the
# exceedances a year.

# complete_counts() for a fit with these recipes.
regression_counts <- function(series, threshold, frame, recipes) {
  delayedAssign("sizes", size_design(recipes, frame))
  complete_counts(series, threshold, recipe_covariates(frame, recipes), sizes)
}

# The submodel of a count, with the `gain` in log-likelihood over a constant rate.
fit_count <- function(terms, design, rows, prior) {
  constant <- function(terms, prior) {
    fit_submodel(
      terms, list(frequency = list()), function(...) constant_design(length(terms$hit)), prior
    )
  }
  if (is.null(design$frequency$recipe)) {
    return(constant(c(terms["kernel"], lapply(terms[c("hit", "weight")], sum)), prior))
  }
  part <- fit_submodel(terms, design, rows, prior)
  part$gain <- part$fit$loglik - constant(terms, NULL)$fit$loglik
  part
}

# An offset that belongs to the cells is an exposure, and says nothing about one loss. The claims of
# a group count for the complete sample that would know its rate as well.
count_per_loss <- function(design, covariates, counts, cells, prior) {
  exposure <- is_exposure_offset(design$frequency$recipe, cells)
  if (exposure) design$frequency$offset <- NULL
  group <- group_index(as.list(covariates)[attr(covariates, "groups")], length(counts$losses))
  losses <- group_sums(counts$losses, group)
  share <- (group_sums(rep_len(counts$size, length(group)), group) / losses)[group]
  # A group whose losses all exceed gets a chance that is just short of 1.
  short <- ifelse(group_sums(counts$exceedances, group) < losses, 1, 1 - 1e-7)[group]
  # Losses with the same covariates are one term.
  alike <- group_index(covariates, length(group))
  terms <- list(
    kernel = "binomial", hit = group_sums(share * short * counts$exceedances, alike),
    weight = group_sums(share * counts$losses, alike)
  )
  rows <- function(built, name) design_rows(built, example_rows(alike))
  c(fit_count(terms, design, rows, prior), if (exposure) list(without_offset = TRUE))
}

offset_variables <- function(recipe) recipe_columns(recipe, attr(recipe$terms, "offset"))

is_exposure_offset <- function(recipe, cells) {
  named <- offset_variables(recipe)
  if (is.null(cells) || length(named) == 0) return(FALSE)
  unknown <- intersect(named, cells$of_claims)
  if (length(unknown) > 0 && all(cells$year == 0)) {
    warn_tailrisk(
      "offset",
      sprintf("Without dates, the offset %s is not taken as an exposure.", list_names(unknown)),
      "Give the claims their dates, or `data` a column `year`."
    )
  }
  length(unknown) == 0
}

# The table of cells, or NULL unless the losses are events of a known time.
frequency_cells <- function(series, covariates) {
  time <- observed_time(series)
  if (time$sampling != "events" || is.null(time$years)) return(NULL)
  claim_cells(series, covariates, time = time)
}

# The Poisson terms of the claims that are `counted` so many times each. Those of a group are scaled
# to the count that has the error of its completed one, as the claims at `index` show it.
cell_terms <- function(cells, covariates, counted, index) {
  count <- length(cells$group)
  group <- group_index(cells$frame[attr(covariates, "groups")], count)
  hit <- group_sums(counted, cells$cell, count)
  events <- effective_events(counted[index], group[cells$cell[index]], max(group))
  share <- ifelse(events > 0, events / group_sums(hit, group), 1)[group]
  list(kernel = "poisson", hit = share * hit, weight = share * cells$watched)
}

# The exceedances a year. If the formula has covariates of the claim, it is the number `of_all`
# losses instead, by the `columns` of the design that belong to the cells.
count_per_year <- function(design, covariates, counts, all, cells, index, prior) {
  rows <- function(built, name) {
    design_for(built, name, NULL, cells$frame[names(covariates)], covariates)
  }
  if (length(cells$of_claims) == 0) {
    return(fit_count(cell_terms(cells, covariates, all$counted, index), design, rows, prior))
  }
  recipe <- design$frequency$recipe
  of_cells <- vapply(seq_along(attr(recipe$terms, "term.labels")), function(term) {
    !any(recipe_columns(recipe, attr(recipe$terms, "factors")[, term] > 0) %in% cells$of_claims)
  }, NA)
  term <- attr(design_header(design$frequency$design), "assign")
  form <- list(
    of_all = TRUE, columns = which(c(TRUE, of_cells)[term + 1]),
    without_offset = any(offset_variables(recipe) %in% cells$of_claims)
  )
  # Where a group's records start above the threshold, the fitted tail adds to its losses.
  losses <- ifelse(counts$counted == counts$losses, all$counted, counts$losses)
  own <- function(built, name) count_design(form, rows(built, name))
  c(fit_count(cell_terms(cells, covariates, losses, TRUE), design, own, prior), form)
}

# Where the cells fix the law of a claim and levels lie above the threshold, sizes and counts have
# one likelihood.
is_jointly_counted <- function(input, covariates, counts, cells, threshold) {
  periods <- input$series$periods
  !is.null(periods) && !is.null(counts$level) && length(threshold) == 1 &&
    length(cells$of_claims) == 0 &&
    all(names(input$frame) %in% c(names(periods$table), names(covariates)))
}

# The submodel of the excesses, whose `terms` are followed by the count of each cell. Its
# log-likelihood is less that of a constant rate, so that it compares with those of other fits.
fit_counted_excesses <- function(terms, designs, input, counts, threshold, index, prior) {
  covariates <- recipe_covariates(input$frame, lapply(designs, `[[`, "recipe"))
  cells <- claim_cells(input$series, covariates)
  counted <- recipe_covariates(input$frame, list(designs$frequency$recipe))
  count <- cell_terms(cells, counted, counts$counted, index)
  none <- numeric(length(index))
  top <- terms$top[1] # There is one threshold.
  terms <- list(
    kernel = "excess", value = c(terms$value, pmax(cell_levels(cells, counts) - threshold, 0)),
    hit = c(terms$hit, count$hit), weight = c(none, count$weight),
    entry = c(terms$entry %||% none, 0 * count$hit)
  )
  terms$top <- top
  part <- fit_submodel(terms, designs, stacked_designs(index, cells$frame, input$frame), prior)
  events <- sum(count$hit)
  part$fit$loglik <- part$fit$loglik - events * (log(events / sum(count$weight)) - 1)
  if (is.null(designs$frequency$recipe)) {
    own <- seq_len(length(part$fit$coefficients) - 1)
    part$fit$coefficients <- part$fit$coefficients[own]
    part$fit$vcov <- part$fit$vcov[own, own, drop = FALSE]
  }
  part
}

counts_in_losses <- function(parts) !is.null(parts$losses$predictors$frequency)

# The counts with the exceedances that lay under their cell's level, as the fitted sizes imply.
with_unrecorded <- function(counts, losses, designs, threshold, maximum) {
  if (is.null(counts$level)) return(counts)
  rows <- seq_along(counts$level)
  found <- linear_predictors(losses, Map(design_for, designs, names(designs), list(rows)))
  law <- list(location = threshold, scale = exp(found$scale), shape = found$shape)
  passing <- law_survival(counts$level, law, maximum)
  counts$counted <- ifelse(counts$counted > 0, counts$counted / passing, 0)
  counts
}

# The count whose coefficients the fit shows.
shown_count <- function(parts, cells) {
  if (!is.null(cells) && length(cells$of_claims) == 0) return("per_year")
  if (!is.null(parts$per_loss)) return("per_loss")
  stop_tailrisk(
    "formula", "Every loss exceeds the threshold, so `frequency` can only count them in time.",
    "Give dates or `years`, and let the formula name only factors and what follows the year."
  )
}

# The chance that a loss exceeds, and for events the exceedances `per_year`.
gpd_row_rates <- function(fit, found, rows) {
  parts <- fit$regression$parts
  frequency <- function(counts) {
    design <- list(frequency = count_design(counts, rows$designs$frequency))
    linear_predictors(counts, design)$frequency
  }
  logit <- if (is.null(parts$per_loss)) Inf else frequency(parts$per_loss)
  log_count <- if (is.null(parts$per_year)) found$frequency else frequency(parts$per_year)
  rate <- rep_len(stats::plogis(logit), length(found$scale))
  share <- if (isTRUE(parts$per_year$of_all)) rate else 1
  c(list(rate = rate), if (!is.null(log_count)) {
    list(per_year = share * exp(log_count) * (rows$exposure %||% 1))
  })
}

# What a count takes of the design of `frequency`.
count_design <- function(part, design) {
  if (isTRUE(part$without_offset)) design$offset <- NULL
  if (is.null(part$columns)) return(design)
  kept <- take_design_columns(design$design, part$columns)
  if (length(part$columns) == 0) kept <- cbind(all = rep(1, nrow(dense_design(kept))))
  replace(design, "design", list(kept))
}

# Whether a part of the likelihood counts the exceedances a year.
counts_per_year <- function(parts) {
  counts_in_losses(parts) || (!is.null(parts$per_year) && !isTRUE(parts$per_year$of_all))
}
