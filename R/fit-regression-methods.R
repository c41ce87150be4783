# The methods in which a fit with covariates differs from the others.

formula_text <- function(recipe) paste("~", deparse1(recipe$terms[[2L]]))

describe_formulas <- function(fit) {
  recipes <- fit$regression$recipes
  paste(names(recipes), vapply(recipes, formula_text, ""))
}

# Whether one of the named parameters has a formula with time in it.
follows_time <- function(fit, parameters) {
  model <- fit$regression
  named <- unlist(lapply(model$recipes[parameters], recipe_columns))
  length(named) > 0 && !is.null(time_covariate(model$frame[intersect(named, names(model$frame))]))
}

covariate_remarks <- function(fit) {
  scale <- if (takes(fit, "location")) "The scale" else "Inflation: the scale"
  c(
    describe_growth(fit, "scale", "log_scale", scale),
    describe_growth(fit, "frequency", "log_frequency", "The number of exceedances"),
    describe_common_rate(fit)
  )
}

# What makes losses larger also lifts more of them over a fixed threshold.
describe_common_rate <- function(fit) {
  if (!takes(fit, "frequency") || length(fit$threshold) > 1 || fit$rate == 1) return(NULL)
  model <- fit$regression
  sizes <- intersect(recipe_columns(model$recipes$scale), names(model$frame))
  left <- setdiff(sizes, recipe_columns(model$recipes$frequency))
  if (length(left) == 0) return(NULL)
  sprintf(
    "The rate of exceedance does not follow %s. If it should, give `frequency = ~ %s`.",
    toString(quoted(left)), paste(sizes, collapse = " + ")
  )
}

# A trend in percent a year, if time enters the parameter's formula as one plain term.
describe_growth <- function(fit, parameter, link, subject) {
  clock <- time_covariate(fit$regression$frame)
  labels <- attr(fit$regression$recipes[[parameter]]$terms, "term.labels")
  timed <- Filter(function(label) isTRUE(clock %in% all.vars(str2lang(label))), labels)
  place <- match(paste0(link, ":", clock), names(coef(fit)))
  if (is.null(clock) || !identical(timed, clock) || is.na(place)) return(NULL)
  year <- year_length(fit$regression$frame[[clock]])
  growth <- 100 * expm1(
    year * (coef(fit)[[place]] + c(0, -1.96, 1.96) * standard_errors(fit)[place])
  )
  paste0(
    sprintf("%s changes by %+.1f%% a year", subject, growth[1]),
    if (!anyNA(growth)) sprintf(" (95%% interval about %+.1f%% to %+.1f%%)", growth[2], growth[3]),
    "."
  )
}

#' @export
residuals.tailrisk_regression <- function(object, ...) {
  core_residuals(model_spec(check_residuals(object, ...), list(plug_in = TRUE)))
}

# case_rows() with their `parameters`, for the modelled losses or the rows of `newdata`.
fitted_rows <- function(fit, newdata = NULL) {
  rows <- if (is.null(newdata)) {
    frame <- fit$regression$frame
    index <- modelled_losses(fit)$index
    threshold <- if (!is.null(fit$threshold)) rep_len(fit$threshold, nrow(frame))[index]
    case_rows(fit, take_rows(frame, index), threshold)
  } else {
    newdata_rows(fit, check_newdata(fit, newdata, 1e8))
  }
  c(rows, list(parameters = row_parameters(fit, rows)))
}

# The law of each row's loss, given that it is modelled, as arguments of pgpd() or pgev().
row_laws <- function(rows, found = rows$parameters) {
  if (is.null(rows$threshold)) return(found)
  above <- rows$threshold - (found[["location"]] %||% rows$threshold)
  list(shape = found$shape, location = rows$threshold, scale = found$scale + found$shape * above)
}

#' @export
augment.tailrisk_regression <- function(x, ...) {
  x <- check_residuals(x, ...)
  losses <- modelled_losses(x)
  rows <- fitted_rows(x)
  chance <- if (is.null(rows$threshold)) {
    do.call(pgev, c(list(losses$value, lower.tail = FALSE), row_laws(rows)))
  } else {
    law_survival(losses$value, row_laws(rows), x[["maximum"]])
  }
  augmented(x, losses, c(
    rows$covariates[setdiff(names(rows$covariates), c("date", "index", "loss"))],
    stats::setNames(rows$parameters, paste0(".", names(rows$parameters))),
    list(.probability = chance * (rows$parameters[["rate"]] %||% 1))
  ))
}

#' @export
simulate.tailrisk_regression <- function(object, nsim = 1, seed = NULL, n = NULL, ...,
                                         newdata = NULL) {
  object <- check_fit(object, "object")
  check_no_dots(...)
  rows <- fitted_rows(object, newdata)
  count <- nrow(rows$covariates)
  if (!is.null(n) && count > 1 && check_count(n) != count) {
    stop_argument("n", "NULL, for a loss from each row of covariates", n)
  }
  simulation_frame(object, nsim, seed, n %||% count, one_by_one(function(n) {
    found <- rows$parameters
    if (is_bayes(object)) {
      losses <- object$regression$parts$losses
      point <- losses$sample[, sample.int(length(losses$weights), 1, prob = losses$weights)]
      found <- row_parameters(object, rows, point)
    }
    draw_from_law(object, n, row_laws(rows, found))
  }))
}

#' Fitted parameters for given covariates
#'
#' Returns the parameters of the fitted distribution at each set of covariate values; see
#' [tailrisk-covariates]. For VaR or a return level with a confidence interval, pass `newdata` to
#' [risk_measures()] or [return_level()] instead.
#'
#' @param object A fitted model.
#' @param newdata A data frame of covariate values. The default is the covariates of the losses used
#'   in the fit.
#' @param ... Not used.
#' @return A data frame with the covariates and a column for each parameter, such as `shape` and
#'   `scale`. Threshold models add `rate`, the probability that a loss exceeds the threshold, and,
#'   where the fit has a model for it, `per_year`, the expected number of exceedances a year. That
#'   is the case for dated claims with covariates, but not for a GPD fit to a regular series. For a
#'   fit without covariates, all rows have the same parameters.
#' @examples
#' # The GPD scale of the Danish fire claims in 1980 and in 1990, under a log-linear trend.
#' fit <- fit_gpd(danish_fire, 10, scale = ~ year)
#' predict(fit, data.frame(year = c(1980, 1990)))
#' @importFrom stats predict
#' @export
predict.tailrisk_fit <- function(object, newdata = NULL, ...) {
  object <- check_fit(object, "object")
  check_no_dots(...)
  if (has_covariates(object)) {
    rows <- fitted_rows(object, newdata)
    leading <- if (is.null(newdata)) rows$covariates else check_newdata(object, newdata, 1e8)
    found <- rows$parameters
  } else {
    leading <- if (is.null(newdata)) as_frame(list(), 1L) else check_newdata(object, newdata, 1e8)
    found <- lapply(c(coef(object), rate = fit_case(object)$rate), rep, nrow(leading))
  }
  as_frame(c(as.list(leading)[setdiff(names(leading), names(found))], found), nrow(leading))
}
