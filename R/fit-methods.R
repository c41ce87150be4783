#' Methods for fitted models
#'
#' Every model answers to the usual accessors.
#'
#' @param object,x A fit, such as one from [fit_gpd()].
#' @param parm Names or positions of coefficients. The default is all.
#' @param level,conf The confidence of the intervals.
#' @param interval The kind of interval; see [tailrisk-intervals].
#' @param nsim The number of samples.
#' @param seed `NULL`, or a seed that is used for this call alone.
#' @param n The size of each sample. The default is `nobs(object)`, or 1000 for a model from
#'   known parameters. At most 10^8 values are drawn in all.
#' @param ... For `confint()` and `tidy()`, the options of [tailrisk-intervals].
#' @return
#' * `coef()`, `vcov()`, `logLik()` and `nobs()`: as in base R. For a threshold model the
#'   likelihood and the count are those of the exceedances.
#' * `confint()`: a matrix with a row for each coefficient.
#' * `residuals()`: for each modelled loss, minus the log of the fitted chance of exceeding it.
#'   These are standard exponential if the model holds; that of a censored loss is a lower bound.
#' * `simulate()`: a data frame with a column for each sample. A threshold model gives losses
#'   above its threshold.
#' * `tidy()`: a row for each coefficient, with `term`, `estimate`, `std.error`, `conf.low` and
#'   `conf.high`.
#' * `glance()`: one row, with the same columns for every model. `years` is the time observed;
#'   see [tailrisk-time].
#' * `augment()`: a row for each modelled loss, with its `.probability` of being exceeded and its
#'   `.resid`.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' confint(fit)
#' tidy(fit)
#' glance(fit)
#' head(augment(fit))
#' @name tailrisk-methods
NULL

#' @rdname tailrisk-methods
#' @export
coef.tailrisk_fit <- function(object, ...) object$coefficients

#' @rdname tailrisk-methods
#' @export
vcov.tailrisk_fit <- function(object, ...) object$vcov

#' @rdname tailrisk-methods
#' @export
nobs.tailrisk_fit <- function(object, ...) object[["nobs"]] %||% 0L

#' @rdname tailrisk-methods
#' @export
logLik.tailrisk_fit <- function(object, ...) {
  structure(
    object[["loglik"]] %||% NA_real_,
    df = object[["df"]] %||% length(object$coefficients), nobs = nobs(object), class = "logLik"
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
confint.tailrisk_fit <- function(object, parm = NULL, level = 0.95, interval = NULL, ...) {
  check_fit(object, "object")
  index <- coefficient_index(object, parm)
  level <- check_level(level)
  if (length(index) == 0) return(limits_matrix(numeric(), numeric(), NULL, level))
  answers <- ask(object, questions("coefficient", index - 1), level, interval, ...)
  limits_matrix(answers[, 2], answers[, 3], names(coef(object))[index], level)
}

limits_matrix <- function(lower, upper, names, level) {
  sides <- paste(format_number(50 * (1 + c(-1, 1) * level), 6), "%")
  matrix(c(lower, upper), ncol = 2, dimnames = list(names, sides))
}

#' @rdname tailrisk-methods
#' @export
residuals.tailrisk_fit <- function(object, ...) {
  losses <- modelled_losses(object)
  entry <- object$series[["recorded_above"]][losses$index]
  entered <- if (!is.null(entry)) model_survival(object, pmax(entry, object$threshold))
  log(entered %||% modelled_share(object)) - log(model_survival(object, losses$value))
}

# The share of all losses that the model describes.
modelled_share <- function(fit) fit[["rate"]] %||% 1

#' @rdname tailrisk-methods
#' @export
simulate.tailrisk_fit <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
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

one_by_one <- function(draw) function(n, nsim) lapply(rep(n, nsim), draw)

#' @rdname tailrisk-methods
#' @export
tidy.tailrisk_fit <- function(x, conf = 0.95, ...) {
  # broom's spellings are taken too, since its users will reach for them.
  options <- list(...)
  limits <- do.call(confint, quote = TRUE, c(
    list(x, level = options[["conf.level"]] %||% conf),
    options[!rlang::names2(options) %in% c("conf.int", "conf.level")]
  ))
  data.frame(
    term = as.character(names(coef(x))), estimate = unname(coef(x)),
    std.error = standard_errors(x), conf.low = unname(limits[, 1]), conf.high = unname(limits[, 2])
  )
}

#' @rdname tailrisk-methods
#' @export
glance.tailrisk_fit <- function(x, ...) {
  data.frame(
    model = model_name(x), method = x$method, status = x[["status"]] %||% "regular",
    n = x[["n"]] %||% nobs(x), nobs = nobs(x),
    threshold = if (length(x[["threshold"]]) == 1) x$threshold else NA_real_,
    rate = x[["rate"]] %||% NA_real_,
    logLik = as.numeric(logLik(x)), AIC = stats::AIC(x), BIC = stats::BIC(x),
    years = fit_years(x) %||% NA_real_
  )
}

#' @rdname tailrisk-methods
#' @export
augment.tailrisk_fit <- function(x, ...) {
  losses <- modelled_losses(x)
  augmented(x, losses, list(.probability = model_survival(x, losses$value)))
}

augmented <- function(fit, losses, columns) {
  censored <- fit$series[["censored"]]
  as_frame(c(
    if (is.null(losses$date)) list(index = losses$index) else list(date = losses$date),
    list(loss = losses$value), columns, list(.resid = residuals(fit)),
    if (!is.null(censored)) list(censored = censored[losses$index])
  ), length(losses$value))
}
