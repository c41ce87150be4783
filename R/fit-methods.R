#' Methods for fitted models
#'
#' Fitted models support the standard functions of base R for extracting results, and the `tidy()`,
#' `glance()` and `augment()` of the broom package.
#'
#' @param object,x A fitted model, such as a result of [fit_gpd()].
#' @param parm The names or positions of the coefficients. The default is all of them.
#' @param level,conf The confidence level of the intervals, 0.95 by default. `confint()` accepts
#'   either name. `tidy()` accepts `conf` or broom's `conf.level`.
#' @param interval The kind of confidence interval. The default depends on the model; see
#'   [tailrisk-intervals].
#' @param nsim The number of samples to simulate, 1 by default.
#' @param seed An optional random seed, which is used for this call only. By default the current
#'   random number stream is used.
#' @param n The size of each simulated sample. The default is `nobs(object)`, or 1000 for a model
#'   with known parameters. All samples together can have at most 10^8 values.
#' @param ... For `confint()` and `tidy()`, named options for the intervals; see
#'   [tailrisk-intervals].
#' @return
#' * `coef()`, `vcov()`, `logLik()` and `nobs()`: as in base R. For a threshold model, the
#'   log-likelihood and the number of observations refer to the exceedances only.
#' * `confint()`: a matrix of lower and upper limits, with a row for each coefficient.
#' * `residuals()`: \eqn{-\log(1 - F(x))} for each loss \eqn{x} used in the fit, where \eqn{F} is
#'   the fitted distribution function (for a threshold model, that of an exceedance). If the model
#'   is correct, the residuals are standard exponential. The residual of a censored loss is a lower
#'   bound.
#' * `simulate()`: a data frame with a column for each sample. A threshold model simulates losses
#'   above its threshold.
#' * `tidy()`: a data frame with a row for each coefficient, and the columns `term`, `estimate`,
#'   `std.error`, `conf.low` and `conf.high`.
#' * `glance()`: a one-row summary with the same columns for every model: `model`, `method`,
#'   `status`, `n` (the number of losses), `nobs`, `threshold`, `rate`, `logLik`, `AIC`, `BIC` and
#'   `years` (the length of the observation period; see [tailrisk-time]).
#' * `augment()`: a data frame with a row for each loss used in the fit, with its fitted probability
#'   of being exceeded, `.probability`, and its residual, `.resid`.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#'
#' # Profile-likelihood intervals. That of the shape excludes 0, so the tail is heavy.
#' confint(fit)
#'
#' # The coefficients, the model and the exceedances, as data frames.
#' tidy(fit)
#' glance(fit)
#' head(augment(fit))
#' @name tailrisk-methods
NULL

#' @rdname tailrisk-methods
#' @export
coef.tailrisk_fit <- function(object, ...) {
  warn_dots(...)
  object$coefficients
}

#' @rdname tailrisk-methods
#' @export
vcov.tailrisk_fit <- function(object, ...) {
  warn_dots(...)
  object$vcov
}

#' @rdname tailrisk-methods
#' @export
nobs.tailrisk_fit <- function(object, ...) {
  warn_dots(...)
  object$nobs %||% 0L
}

#' @rdname tailrisk-methods
#' @export
logLik.tailrisk_fit <- function(object, ...) {
  warn_dots(...)
  structure(
    object$loglik %||% NA_real_,
    df = object$df %||% length(object$coefficients), nobs = nobs(object), class = "logLik"
  )
}

standard_errors <- function(fit) sqrt(diag(vcov(fit), names = FALSE))

coefficient_index <- function(fit, parm) {
  names <- names(coef(fit))
  if (is.null(parm)) return(seq_along(names))
  if (is.numeric(parm)) return(check_counts(parm, 1, length(names)))
  match(match_choices(parm, names), names)
}

#' @rdname tailrisk-methods
#' @export
confint.tailrisk_fit <- function(object, parm = NULL, level = 0.95, interval = NULL, ...,
                                 conf = NULL) {
  object <- check_can(object, "confint", "object")
  level <- either_confidence(level, conf, "level", "conf")
  coefficient_limits(object, coefficient_index(object, parm), level, interval = interval, ...)
}

coefficient_limits <- function(fit, index, conf, ..., interval = NULL) {
  asked <- questions("coefficient", index - 1)
  request <- new_request(fit, conf, check_interval(interval), list(...), questions = asked)
  of_losses <- c("block_size", "extremal_index", "horizon", "weights", "compound")
  warn_unused(intersect(names(request$options), of_losses), "coefficients do not depend on it")
  answers <- if (length(index) > 0) request_answers(fit, request) else matrix(0, 0, 3)
  sides <- paste(format_number(50 * (1 + c(-1, 1) * conf), 6), "%")
  matrix(answers[, 2:3], ncol = 2, dimnames = list(names(coef(fit))[index], sides))
}

# The confidence, where it has a second name. The first may be its default, written out.
either_confidence <- function(first, second, arg, other) {
  first <- check_level(first, arg)
  if (is.null(second)) return(first)
  second <- check_level(second, other)
  if (first %in% c(0.95, second)) return(second)
  stop_tailrisk("argument", sprintf("Give only one of `%s` and `%s`.", arg, other))
}

#' @rdname tailrisk-methods
#' @export
residuals.tailrisk_fit <- function(object, ...) {
  object <- check_residuals(object, ...)
  losses <- modelled_losses(object)
  entry <- entries(object$series, losses$index)
  entered <- if (!is.null(entry)) model_survival(object, pmax(entry, object$threshold %||% -Inf))
  log(entered %||% modelled_share(object)) - log(model_survival(object, losses$value))
}

# The fit, for residuals() and augment().
check_residuals <- function(fit, ...) {
  fit <- check_can(fit, "residuals", "object")
  if (...length() > 0L) {
    stop_unknown(c(...names(), "")[1], "There is one kind of residual, for the losses of the fit.")
  }
  fit
}

#' @rdname tailrisk-methods
#' @export
simulate.tailrisk_fit <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  object <- check_can(object, "simulate", "object")
  check_no_dots(...)
  simulation_frame(object, nsim, seed, n, one_by_one(function(n) {
    model_quantile(object, modelled_share(object) * exp(-stats::rexp(n)))
  }))
}

# draw(n, nsim) gives a list of samples, each with n rows of `width` numbers.
simulation_frame <- function(fit, nsim, seed, n, draw, width = 1) {
  most <- 1e8 %/% width
  n <- check_count(n %||% if (nobs(fit) > 0) nobs(fit) else 1000, 1, most, "n")
  nsim <- check_count(nsim, 1, min(1e6, most %/% n))
  with_simulation_seed(seed, structure(
    draw(n, nsim),
    names = paste0("sim_", seq_len(nsim)), row.names = .set_row_names(n), class = "data.frame"
  ))
}

# Draws of the fit's kind of law, with these parameters.
draw_from_law <- function(fit, n, law) {
  if (is.null(fit$threshold)) return(do.call(rgev, c(list(n), law)))
  law$location + core_excess_law(-stats::rexp(n), with_top(law, fit[["maximum"]]), TRUE)
}

one_by_one <- function(draw) function(n, nsim) lapply(rep(n, nsim), draw)

#' @rdname tailrisk-methods
#' @export
tidy.tailrisk_fit <- function(x, conf = 0.95, ...) {
  # broom's spellings are taken too, since its users will reach for them.
  options <- list(...)
  if (isFALSE(options[["conf.int"]])) warn_unused("conf.int", "the table always has the limits")
  conf <- either_confidence(conf, options[["conf.level"]], "conf", "conf.level")
  options <- options[!rlang::names2(options) %in% c("conf.int", "conf.level")]
  do.call(coefficient_table, c(list(check_fit(x, "x"), conf), options), quote = TRUE)
}

coefficient_table <- function(fit, conf, ...) {
  limits <- unname(coefficient_limits(fit, seq_along(coef(fit)), conf, ...))
  data.frame(
    term = as.character(names(coef(fit))), estimate = unname(coef(fit)),
    std.error = standard_errors(fit), conf.low = limits[, 1], conf.high = limits[, 2]
  )
}

#' @rdname tailrisk-methods
#' @export
glance.tailrisk_fit <- function(x, ...) {
  warn_dots(...)
  x <- check_fit(x, "x")
  tail <- fit_case(model_of(x)$pieces(x)$tail)
  data.frame(
    model = model_of(x)$name, method = x$method, status = x$status, n = x[["n"]] %||% x$nobs,
    nobs = x$nobs, threshold = if (length(tail$threshold) == 1) tail$threshold else NA_real_,
    rate = tail$rate %||% NA_real_,
    logLik = as.numeric(logLik(x)), AIC = stats::AIC(x), BIC = stats::BIC(x),
    years = fit_years(x) %||% NA_real_
  )
}

#' @rdname tailrisk-methods
#' @export
augment.tailrisk_fit <- function(x, ...) {
  x <- check_residuals(x, ...)
  losses <- modelled_losses(x)
  augmented(x, losses, list(.probability = model_survival(x, losses$value)))
}

augmented <- function(fit, losses, columns) {
  censored <- fit$series$censored
  as_frame(c(
    when_column(fit$series$date, losses$index), list(loss = losses$value), columns,
    list(.resid = residuals(fit)), if (!is.null(censored)) list(censored = censored[losses$index])
  ), length(losses$value))
}

# The first column of augment(): the dates of these rows, or else their positions.
when_column <- function(date, rows) {
  if (is.null(date)) list(index = rows) else list(date = date[rows])
}
