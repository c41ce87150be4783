#' Methods for a joint tail model
#'
#' Summarise a fit from [fit_joint_tail()], extract its residuals, or simulate from it.
#'
#' [coef()], [vcov()], [confint()], [logLik()], [nobs()], [tidy()] and [glance()] work as in
#' [tailrisk-methods]. `nobs()` counts all rows of the data, because those below the thresholds
#' also enter the censored likelihood.
#'
#' Functions for a single series, such as [risk_measures()], are an error for a joint fit. Apply
#' them to a fit to that series, or to a fit to [portfolio_losses()].
#'
#' @param object,x A fit from [fit_joint_tail()].
#' @param conf The confidence level of the intervals; 0.95 by default.
#' @param nsim The number of samples to simulate; 1 by default.
#' @param seed A seed for this call alone. By default R's current random numbers are used.
#' @param n The number of rows in each sample. The default is `nobs(object)`. At most 10^8 values
#'   are drawn in all.
#' @param ... For `summary()`, options for the intervals; see [tailrisk-intervals].
#' @return
#' * `summary()`: a list with the `fit`; its `coefficients`, as from [tidy()]; `chi`, the
#'   coefficient of tail dependence with its interval; and `independence`, the Ljung-Box test for
#'   the series whose large losses cluster most.
#' * `residuals()`: a matrix with a column for each series. The residual of an exceedance is minus
#'   the log of the fitted probability that an exceedance is larger than it. If the model is right,
#'   the residuals are standard exponential. Losses at or below the threshold have `NA`.
#' * `simulate()`: a data frame with a column for each sample. Each column is itself a matrix of
#'   losses, with a column for each series. The model does not describe losses below a threshold,
#'   so they are returned as the threshold itself.
#' * `augment()`: a data frame with a row for each modelled loss. It has the `series`, the `loss`,
#'   the fitted `.probability` of exceeding it, and its residual `.resid`.
#' @examples
#' fit <- fit_joint_tail(as_losses(bmw_siemens, from = "returns", percent = TRUE))
#'
#' # The Ljung-Box test finds that large losses cluster, so the intervals are too narrow.
#' summary(fit)
#' head(augment(fit))
#'
#' # Simulation gives the probability of any event above the thresholds. Here: that at least one of
#' # the two shares loses more than 5%.
#' drawn <- simulate(fit, n = 1e5, seed = 1)$sim_1
#' mean(drawn[, "bmw"] > 5 | drawn[, "siemens"] > 5)
#' @name tailrisk-joint-methods
NULL

#' @rdname tailrisk-joint-methods
#' @export
summary.tailrisk_joint <- function(object, conf = 0.95, ...) {
  result <- NextMethod()
  chi <- ask(object, joint_questions("chi", matrix(0, 1, 0)), conf, ...)
  result$chi <- unlist(interval_columns(chi))
  tests <- lapply(names(object$thresholds), function(name) {
    series <- list(value = object$losses[, name], date = object$date)
    test <- independence_test(series)
    if (!is.null(test)) test$data.name <- paste(test$data.name, "of", name)
    test
  })
  tests <- Filter(Negate(is.null), tests)
  if (length(tests) > 0) {
    result$independence <- tests[[which.max(vapply(tests, `[[`, 0, "statistic"))]]
  }
  class(result) <- c("summary.tailrisk_joint", class(result))
  result
}

#' @export
print.summary.tailrisk_joint <- function(x, digits = 3, ...) {
  shown <- x
  shown$coefficients[nrow(x$coefficients) + 1, ] <- list("chi", x$chi[1], NA, x$chi[2], x$chi[3])
  print.summary.tailrisk_fit(shown, digits)
  invisible(x)
}

# The fitted chance of exceeding each of the losses, in the series `j` alone.
margin_survival <- function(fit, j, loss) {
  at <- matrix(NA_real_, length(loss), length(fit$thresholds))
  at[cbind(seq_along(loss), j)] <- loss
  point_answers(fit, joint_questions("probability", at))
}

# The losses that the series `j` exceeds with the probabilities p.
margin_quantile <- function(fit, j, p) point_answers(fit, joint_questions("VaR", cbind(p), j))

# The `row`, `series` and `value` of each loss above its threshold, in the order of time.
joint_modelled_losses <- function(fit, ...) {
  check_residuals(fit, ...)
  place <- unname(which(t(fit$losses) > fit$thresholds, arr.ind = TRUE))
  list(row = place[, 2], series = place[, 1], value = fit$losses[place[, 2:1]])
}

#' @rdname tailrisk-joint-methods
#' @export
residuals.tailrisk_joint <- function(object, ...) {
  seen <- joint_modelled_losses(object, ...)
  result <- object$losses
  result[] <- NA
  result[cbind(seen$row, seen$series)] <-
    log(object$rates[seen$series]) - log(margin_survival(object, seen$series, seen$value))
  result
}

#' @rdname tailrisk-joint-methods
#' @export
augment.tailrisk_joint <- function(x, ...) {
  seen <- joint_modelled_losses(x, ...)
  list2DF(c(
    when_column(x$date, seen$row),
    list(
      series = names(x$thresholds)[seen$series], loss = seen$value,
      .probability = margin_survival(x, seen$series, seen$value),
      .resid = residuals(x)[cbind(seen$row, seen$series)]
    )
  ))
}

#' @rdname tailrisk-joint-methods
#' @export
simulate.tailrisk_joint <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  check_fit(object, "object")
  check_no_dots(...)
  names <- names(object$thresholds)
  spec <- joint_spec(object)
  spec$losses <- spec$losses[0, ]
  simulation_frame(object, nsim, seed, n, width = length(names), one_by_one(function(n) {
    structure(core_draw_joint(spec, n, draw_seed()), dimnames = list(NULL, names))
  }))
}

# The maxima that a joint fit holds no longer say what their blocks were.
#' @export
update.tailrisk_joint <- function(object, ...) {
  fit <- NextMethod()
  if (!any(c("x", "by", "margins") %in% ...names())) {
    fit[c("unit", "named")] <- object[c("unit", "named")]
  }
  fit
}
