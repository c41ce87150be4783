# A case is the law that a question is about: that of the fit, or that of one row of covariates.

# A case has the `threshold` and the `rate` of a tail. That of a `row` of covariates adds its
# `index` in `newdata`, its `designs`, its `shape`, its `losses_a_year` if they are modelled, and a
# `year_note` on those. With a table of periods, a row of `newdata` adds its `exposure` and the
# values of the `groups` that it names. The cases of one table share an environment, in which the
# core keeps what it has `built`.
fit_case <- function(fit) {
  list(threshold = .subset2(fit, "threshold"), rate = .subset2(fit, "rate"))
}

case_shape <- function(fit, case) case$shape %||% tail_shape(fit)

# The shape of the farthest tail. Just under a maximum, every law is uniform.
far_shape <- function(fit, case = NULL) {
  if (is.null(loss_maximum(fit))) case_shape(fit, case) else -1
}

# The columns that `newdata` must have.
needed_covariates <- function(fit) {
  needed <- c(names(fit$regression$frame), if (length(fit$threshold) > 1) "threshold")
  periods <- fit$series$periods
  if (is.null(periods)) return(needed)
  setdiff(needed, c(setdiff(names(periods$table), periods$groups), summed_groups(fit)))
}

check_newdata <- function(fit, newdata, most = 1e4) {
  check_can(fit, "newdata")
  needed <- needed_covariates(fit)
  periods <- fit$series$periods
  if (is.null(newdata) && length(needed) == 0) newdata <- as_frame(list(), 1L)
  if (is.null(newdata)) stop_without_newdata(needed, periods$groups)
  if (!is.data.frame(newdata) || nrow(newdata) == 0) {
    stop_argument("newdata", "a data frame with at least one row", newdata)
  }
  if (nrow(newdata) > most) {
    stop_tailrisk("limit", sprintf("`newdata` can have %s.", count_of(most, "row")))
  }
  newdata <- as_frame(as.list(newdata), nrow(newdata))
  if (is.null(periods)) return(newdata)
  for (name in setdiff(as_if_columns(periods), names(newdata))) {
    names(newdata)[is_named(names(newdata), name)] <- name
  }
  with_as_if(newdata, periods, names(fit$regression$frame))
}

stop_without_newdata <- function(needed, groups) {
  stop_tailrisk(
    "newdata", "The answer depends on the covariates, so it needs `newdata`.",
    paste(c(
      sprintf("Give a data frame with %s.", toString(quoted(needed))),
      if (any(needed %in% groups)) {
        "For the whole book, fit each group's `subset()` and total a list of those fits."
      }
    ), collapse = " ")
  )
}

# Rows of `covariates` with their `designs`, `threshold` and `exposure`.
case_rows <- function(fit, covariates, threshold = rep(fit$threshold, nrow(covariates)),
                      asked = covariates) {
  list(
    covariates = covariates, threshold = threshold, designs = case_designs(fit, covariates),
    exposure = row_exposures(fit$series$periods, asked)
  )
}

newdata_rows <- function(fit, newdata) {
  newdata <- with_sample_variables(newdata, fit)
  case_rows(
    fit, new_covariates(newdata, fit$regression$frame), new_thresholds(fit, newdata), newdata
  )
}

# The design of each parameter for these rows of covariates.
case_designs <- function(fit, rows) {
  names <- union(names(fit$regression$parts$losses$predictors), "frequency")
  lapply(stats::setNames(nm = names), function(name) fitted_design(fit, name, NULL, rows))
}

# design_for() by the recipe that a fit keeps for one parameter.
fitted_design <- function(fit, name, rows, cells) {
  model <- fit$regression
  built <- list(recipe = model$recipes[[name]], fixed = if (name == "shape") fit$fixed_shape)
  design_for(built, name, rows, cells, model$frame)
}

# The linear predictors of a submodel, at the coefficients `point`.
linear_predictors <- function(submodel, designs, point = submodel$peaks[, 1]) {
  own <- designs[names(submodel$predictors)]
  sizes <- vapply(own, function(rows) ncol(design_header(rows$design)), 1L)
  Map(function(rows, before, size) {
    drop(dense_design(rows$design, point[before + seq_len(size)])) + (rows$offset %||% 0)
  }, own, cumsum(sizes) - sizes, sizes)
}

# The parameters of each of the case_rows(). Threshold models have the `rate` of exceedance, and for
# events its count `per_year`.
row_parameters <- function(fit, rows, ...) {
  found <- linear_predictors(fit$regression$parts$losses, rows$designs, ...)
  found$scale <- exp(found$scale)
  found <- c(found[names(found) != "frequency"], model_of(fit)$row_rates(fit, found, rows))
  if (!all(is.finite(unlist(found))) || any(found$scale == 0 | found$shape <= -1)) {
    stop_tailrisk(
      "range", "For a row of covariates the model has no valid parameters.",
      "The row lies too far outside the data."
    )
  }
  found
}

new_thresholds <- function(fit, newdata) {
  if (length(fit$threshold) < 2) return(rep(fit$threshold, nrow(newdata)))
  check_numbers(
    new_covariate(newdata[["threshold"]], fit$threshold, "threshold"),
    below = fit[["maximum"]] %||% Inf, arg = "threshold"
  )
}

# A case for each row of the checked `newdata`.
fit_cases <- function(fit, newdata) {
  lacking <- setdiff(summed_groups(fit), names(newdata))
  rows <- seq_len(nrow(newdata))
  cases <- if (!has_covariates(fit)) {
    rep(list(fit_case(fit)), nrow(newdata))
  } else if (length(lacking) > 0) {
    lapply(rows, function(i) summed_case(fit, take_rows(newdata, i), lacking))
  } else {
    covariate_cases(fit, newdata_rows(fit, newdata))
  }
  periods <- fit$series$periods
  if (is.null(periods)) return(cases)
  groups <- newdata[intersect(periods$groups, names(newdata))]
  counting <- counting_fit(fit)
  Map(function(case, exposure, i) {
    case[c("index", "exposure")] <- list(i, exposure)
    case$groups <- if (ncol(groups) > 0) lapply(groups, `[`, i)
    if (is.null(counting$incomplete$groups)) return(case)
    own <- book_case(counting, case)
    if (!is.null(counting$origin)) own$rate <- own$rate * counting$rate / counting$origin$rate
    # A splice has the rate of its tail, but no threshold of its own.
    if (is.null(case$rate) && !is.null(own$rate)) {
      own <- list(losses_a_year = own$losses_a_year * own$rate / counting$rate)
    }
    replace(case, names(own), own)
  }, cases, row_exposures(periods, newdata), rows)
}

covariate_cases <- function(fit, rows) {
  found <- row_parameters(fit, rows)
  pooled <- pooled_groups(fit)
  note <- if (length(pooled) > 0) {
    sprintf(
      " Each row has the losses a year of all levels of %s. %s", toString(quoted(pooled)),
      "A `frequency` that names them gives each its own."
    )
  }
  lapply(seq_len(nrow(rows$covariates)), function(i) {
    list(
      threshold = rows$threshold[i], rate = found$rate[i], shape = found$shape[[i]],
      index = i, row = take_rows(rows$covariates, i), year_note = note,
      designs = lapply(rows$designs, function(own) {
        list(
          design = dense_design(take_design_rows(own$design, i)),
          offset = own$offset[min(i, length(own$offset))]
        )
      }),
      losses_a_year = if (isTRUE(found$per_year[i] > 0)) found$per_year[i] / found$rate[i]
    )
  })
}

# Sizes that differ by group say nothing about each group's number of losses.
pooled_groups <- function(fit) {
  if (!takes(fit, "frequency") || !has_covariates(fit) || !is_events(fit$series)) return(NULL)
  model <- fit$regression
  groups <- attr(fit_covariates(fit), "groups")
  counted <- counts_in_losses(model$parts) || !is.null(model$parts[["per_year"]])
  setdiff(
    groups, c(if (counted) recipe_columns(model$recipes$frequency), names(fit$series$periods$table))
  )
}

# Whether `newdata` can change the answers.
reads_newdata <- function(fit) has_covariates(fit) || !is.null(fit$series$periods)

one_case <- function(fit, newdata) {
  if (is.null(newdata) && !has_covariates(fit)) return(fit_case(fit))
  fit_cases(fit, check_newdata(fit, newdata, 1))[[1L]]
}

# Joins the tables that question(case) gives for each row of `newdata`.
by_case <- function(fit, newdata, question) {
  if (is.null(newdata) && !has_covariates(fit)) return(question(fit_case(fit)))
  newdata <- check_newdata(fit, newdata)
  cases <- fit_cases(fit, newdata)
  if (length(cases) > 1) cases <- lapply(cases, c, built = new.env(parent = emptyenv()))
  tables <- warn_once(lapply(cases, question))
  first <- tables[[1L]]
  answers <- stacked_columns(tables)
  case <- rep(seq_along(tables), vapply(tables, nrow, 1L))
  leading <- take_rows(newdata, case)
  clash <- names(leading) %in% names(answers)
  names(leading)[clash] <- paste0("newdata_", names(leading)[clash])
  table <- as_frame(c(leading, answers), nrow(leading))
  kept <- setdiff(names(attributes(first)), c("names", "row.names", "class"))
  attributes(table)[kept] <- attributes(first)[kept]
  shared <- Reduce(intersect, lapply(tables, attr, "notes"))
  notes <- c(shared, describe_idle_columns(fit, newdata), if (has_covariates(fit)) {
    describe_common_rate(fit)
  } else if (!any(as_if_columns(fit$series$periods) %in% names(newdata))) {
    "The fit has no covariates, so each row of `newdata` gets the same answers."
  })
  structure(
    table,
    class = c("tailrisk_cases", class(first)), notes = if (length(notes) > 0) notes,
    row_notes = rbind(
      row_notes(tables, c(attr(first, "title"), shared)), extrapolation_notes(fit, newdata, case)
    ),
    mc_error = answers[["mc_error"]], covariates = names(leading)
  )
}

stacked_columns <- function(tables) {
  tables <- with_error_columns(tables)
  lapply(stats::setNames(nm = names(tables[[1L]])), function(name) {
    do.call(c, lapply(unname(tables), .subset2, name))
  })
}

# Row notes for a table whose rows answer for these `case`s of `newdata`.
extrapolation_notes <- function(fit, newdata, case) {
  if (!has_covariates(fit)) return(NULL)
  newdata <- check_newdata(fit, newdata)
  seen <- Filter(function(column) !is_grouping(column) && !is.matrix(column), fit$regression$frame)
  seen <- seen[names(seen) %in% c("year", names(newdata))]
  asked <- new_covariates(newdata, seen)
  do.call(rbind, lapply(names(seen), function(name) {
    ends <- range(seen[[name]], na.rm = TRUE)
    beyond <- which((asked[[name]] < ends[1] | asked[[name]] > ends[2])[case])
    if (length(beyond) == 0) return(NULL)
    shown <- format(ends, digits = 5, trim = TRUE)
    notes_on_rows(
      beyond,
      sprintf("This extends %s beyond the data, %s to %s.", quoted(name), shown[1], shown[2])
    )
  }))
}
