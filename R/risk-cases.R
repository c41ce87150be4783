# A fit with covariates answers for each row of `newdata` through a case: a copy that looks like a
# fit without covariates, and keeps the whole likelihood for its intervals.

has_cases <- function(fit, newdata) !is.null(newdata) || has_covariates(fit)

check_newdata <- function(fit, newdata, most = 1e4) {
  if (is.null(newdata)) {
    needed <- c(names(fit$regression$frame), if (length(fit[["threshold"]]) > 1) "threshold")
    stop_tailrisk(
      "newdata", "The answer depends on the covariates, so it needs `newdata`.",
      sprintf("Give a data frame with %s.", toString(quoted(needed)))
    )
  }
  if (!is.data.frame(newdata) || nrow(newdata) == 0) {
    stop_argument("newdata", "a data frame with at least one row", newdata)
  }
  if (nrow(newdata) > most) {
    stop_tailrisk("limit", sprintf("`newdata` can have %s.", count_of(most, "row")))
  }
  as_frame(as.list(newdata), nrow(newdata))
}

# The `designs` of all parameters for these covariates.
case_designs <- function(fit, rows) {
  model <- fit$regression
  names <- c(names(model$parts$losses$predictors), if (inherits(fit, "tailrisk_gpd")) "frequency")
  list(designs = lapply(stats::setNames(nm = names), function(name) {
    built <- list(recipe = model$recipes[[name]], fixed = if (name == "shape") fit[["fixed_shape"]])
    design_for(built, name, NULL, rows, model$frame)
  }))
}

# The parameters of each row of the designs. Threshold models have the `rate` of exceedance, and for
# events its count `per_year`.
row_parameters <- function(fit, designs, threshold) {
  parts <- fit$regression$parts
  linear <- function(part) {
    own <- designs[names(part$predictors)]
    sizes <- vapply(own, function(rows) ncol(rows$design), 1L)
    Map(function(rows, before) {
      drop(rows$design %*% part$peaks[before + seq_len(ncol(rows$design)), 1]) +
        (rows$offset %||% 0)
    }, own, cumsum(sizes) - sizes)
  }
  found <- linear(parts$losses)
  found$scale <- exp(found$scale)
  if (inherits(fit, "tailrisk_point_process")) {
    per_year <- -do.call(pgev, c(list(threshold, log.p = TRUE), found))
    found <- c(found, list(rate = per_year * fit_years(fit) / fit$n, per_year = per_year))
  } else if (inherits(fit, "tailrisk_gpd")) {
    logit <- if (is.null(parts[["per_loss"]])) Inf else linear(parts$per_loss)$frequency
    found$rate <- rep_len(stats::plogis(logit), length(found$scale))
    if (!is.null(parts[["per_year"]])) found$per_year <- exp(linear(parts$per_year)$frequency)
  }
  if (!all(is.finite(unlist(found))) || any(found$scale == 0 | found$shape <= -1)) {
    stop_tailrisk(
      "range", "For a row of covariates the model has no valid parameters.",
      "The row lies too far outside the data."
    )
  }
  found
}

new_thresholds <- function(fit, newdata) {
  if (length(fit[["threshold"]]) < 2) return(rep(fit[["threshold"]], nrow(newdata)))
  check_numbers(
    new_covariate(newdata[["threshold"]], fit$threshold, "threshold"), arg = "threshold"
  )
}

# A case for each row of `newdata`.
fit_cases <- function(fit, newdata) {
  if (!has_cases(fit, newdata)) return(list(fit))
  newdata <- check_newdata(fit, newdata)
  if (!has_covariates(fit)) return(rep(list(fit), nrow(newdata)))
  designs <- case_designs(fit, new_covariates(newdata, fit$regression$frame))$designs
  threshold <- new_thresholds(fit, newdata)
  found <- row_parameters(fit, designs, threshold)
  laws <- do.call(cbind, found[intersect(c("shape", "location", "scale"), names(found))])
  note <- describe_pooling(fit)
  class(fit) <- class(fit)[-1]
  lapply(seq_len(nrow(newdata)), function(i) {
    fit$case <- list(
      designs = lapply(designs, function(own) {
        list(
          design = own$design[i, , drop = FALSE], offset = own$offset[min(i, length(own$offset))]
        )
      }),
      losses_a_year = if (isTRUE(found$per_year[i] > 0)) found$per_year[i] / found$rate[i],
      year_note = note
    )
    fit$coefficients <- laws[i, ]
    fit$threshold <- threshold[i]
    fit$rate <- found$rate[i]
    fit
  })
}

# Sizes that differ by group say nothing about each group's number of losses.
describe_pooling <- function(fit) {
  if (!inherits(fit, "tailrisk_gpd")) return(NULL)
  model <- fit$regression
  counted <- if (!is.null(model$parts[["per_year"]])) all.vars(model$recipes$frequency$terms)
  pooled <- setdiff(names(Filter(is_grouping, model$frame)), counted)
  if (length(pooled) == 0 || !is_events(fit$series)) return(NULL)
  sprintf(
    " Each row has the losses a year of all levels of %s. %s", toString(quoted(pooled)),
    "A `frequency` that names only time and factors gives each its own."
  )
}

one_case <- function(fit, newdata) {
  if (!has_cases(fit, newdata)) return(fit)
  fit_cases(fit, check_newdata(fit, newdata, 1))[[1L]]
}

# Joins the tables that question(case) gives for each row of `newdata`.
by_case <- function(fit, newdata, question) {
  if (!has_cases(fit, newdata)) return(question(fit))
  newdata <- check_newdata(fit, newdata)
  said <- character()
  tables <- withCallingHandlers(
    lapply(fit_cases(fit, newdata), question),
    tailrisk_warning = function(warning) {
      if (class(warning)[1] %in% said) invokeRestart("muffleWarning")
      said <<- c(said, class(warning)[1])
    }
  )
  first <- tables[[1L]]
  answers <- lapply(stats::setNames(nm = names(first)), function(name) {
    do.call(c, lapply(tables, .subset2, name))
  })
  case <- rep(seq_along(tables), vapply(tables, nrow, 1L))
  leading <- take_rows(newdata, case)
  clash <- names(leading) %in% names(answers)
  names(leading)[clash] <- paste0("newdata_", names(leading)[clash])
  table <- as_frame(c(leading, answers), nrow(leading))
  kept <- setdiff(names(attributes(first)), c("names", "row.names", "class"))
  attributes(table)[kept] <- attributes(first)[kept]
  shared <- Reduce(intersect, lapply(tables, attr, "notes"))
  structure(
    table,
    class = c("tailrisk_cases", class(first)),
    notes = c(if (length(shared) > 0) shared, if (has_covariates(fit)) describe_common_rate(fit)),
    row_notes = rbind(
      row_notes(tables, c(attr(first, "title"), shared)), extrapolation_notes(fit, newdata, case)
    ),
    mc_error = unlist(lapply(tables, attr, "mc_error")), covariates = names(leading)
  )
}

# Row notes for a table whose rows answer for these `case`s of `newdata`.
extrapolation_notes <- function(fit, newdata, case) {
  if (!has_covariates(fit)) return(NULL)
  seen <- Filter(function(column) !is_grouping(column) && !is.matrix(column), fit$regression$frame)
  asked <- new_covariates(newdata, seen)
  do.call(rbind, lapply(names(seen), function(name) {
    ends <- range(seen[[name]])
    shown <- format(ends, digits = 5, trim = TRUE)
    notes_on_rows(
      which((asked[[name]] < ends[1] | asked[[name]] > ends[2])[case]),
      sprintf("This extends %s beyond the data, %s to %s.", quoted(name), shown[1], shown[2])
    )
  }))
}

#' @export
ask.tailrisk_regression <- function(fit, questions, conf, interval, ...) {
  if (any(questions$measure != "coefficient")) check_newdata(fit, NULL)
  NextMethod()
}
