#' Value at risk and expected shortfall
#'
#' Value at risk (VaR) is the loss that is exceeded with probability `1 - level`. Expected
#' shortfall (ES) is the mean loss beyond it.
#'
#' For a generalized Pareto tail above \eqn{u} with shape \eqn{\xi},
#' \deqn{VaR = u + \frac{scale}{\xi} \left[ \left( \frac{rate}{1 - level} \right)^\xi - 1 \right],
#'   \qquad ES = \frac{VaR + scale - \xi u}{1 - \xi}.}
#' ES is `Inf` for \eqn{\xi \ge 1}, and its upper limit is `Inf` when the interval of the shape
#' reaches 1.
#'
#' @section Horizons:
#' A model without time dynamics reaches a horizon of \eqn{d} periods by a rule of thumb.
#' * `"sqrt"` multiplies by \eqn{\sqrt{d}}. It is exact for independent normal losses with mean
#'   zero, and a fair guide at usual levels when the variance is finite.
#' * `"tail"` multiplies by \eqn{d^\xi}, and the interval allows for the error in \eqn{\xi}. It is
#'   the limit far in the tail for independent losses with a positive shape. At a level such as
#'   0.99 it usually gives less than the true VaR, and for \eqn{\xi < 1/2} less than `"sqrt"`.
#'
#' Neither allows for drift or for changing volatility, so they do not give the total of several
#' claims. With events, or losses that are never negative, a `horizon` warns.
#'
#' @param fit A fitted model.
#' @param level Risk levels, such as 0.99. For a threshold model, at least `1 - rate`.
#' @param horizon The number of periods over which losses add up, at most 10,000.
#' @param conf The confidence of the intervals.
#' @param interval `"profile"`, `"corrected"`, `"wald"`, `"bootstrap"` or `"none"`. The default is
#'   the profile where the model has one; see [tailrisk-intervals].
#' @param scaling The rule for a horizon above 1.
#' @param ... The options of [tailrisk-intervals], such as `rate` and `reps`.
#' @param newdata For a fit with covariates, a data frame of their values. Each row gets its
#'   answers, and its columns lead the result; see [tailrisk-covariates].
#' @return A data frame with `level`, `estimate`, `lower` and `upper`. `risk_measures()` starts
#'   with the column `measure`, which is `"VaR"` or `"ES"`.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' risk_measures(fit, level = c(0.99, 0.999))
#' value_at_risk(fit, 0.99, rate = "fixed")
#' @export
risk_measures <- function(fit, level = c(0.99, 0.999), horizon = 1, conf = 0.95, interval = NULL,
                          scaling = c("sqrt", "tail"), ..., newdata = NULL) {
  measure_table(
    fit, c("VaR", "ES"), level, horizon, conf, interval, newdata, scaling = scaling, ...
  )
}

#' @rdname risk_measures
#' @export
value_at_risk <- function(fit, level = c(0.99, 0.999), horizon = 1, conf = 0.95, interval = NULL,
                          scaling = c("sqrt", "tail"), ..., newdata = NULL) {
  measure_table(fit, "VaR", level, horizon, conf, interval, newdata, scaling = scaling, ...)
}

#' @rdname risk_measures
#' @export
expected_shortfall <- function(fit, level = c(0.99, 0.999), horizon = 1, conf = 0.95,
                               interval = NULL, scaling = c("sqrt", "tail"), ..., newdata = NULL) {
  measure_table(fit, "ES", level, horizon, conf, interval, newdata, scaling = scaling, ...)
}

measure_table <- function(fit, measures, level, horizon, conf, interval, newdata, ...) {
  check_fit(fit)
  if (has_cases(fit, newdata)) {
    return(by_case(fit, newdata, function(case) {
      measure_table(case, measures, level, horizon, conf, interval, NULL, ...)
    }))
  }
  level <- rep(check_levels(level), each = length(measures))
  measure <- rep_len(measures, length(level))
  answers <- measure_answers(fit, measure, level, check_count(horizon, 1, 1e4), conf, interval, ...)
  if ("ES" %in% measures && any(answers[, 1L] == Inf)) warn_infinite_mean(fit, "ES")
  single <- length(measures) == 1L
  table <- answer_table(
    c(if (!single) list(measure = measure), list(level = level)), answers, "tailrisk_risk",
    title = if (single) c(VaR = "Value at risk", ES = "Expected shortfall")[[measures]]
  )
  `attr<-`(table, "settings", c(
    if (single) list(measure = measures), list(horizon = as.double(horizon), conf = conf)
  ))
}

# VaR and ES as ask() returns them, a row for each `measure` and `level`. A model with dynamics of
# its own has a method for horizons.
measure_answers <- function(fit, measure, level, horizon, conf, interval, ...) {
  UseMethod("measure_answers")
}

#' @export
measure_answers.tailrisk_fit <- function(fit, measure, level, horizon, conf, interval, scaling,
                                         ...) {
  p <- check_covered_levels(fit, level)
  by_tail <- match_choice(scaling, c("sqrt", "tail")) == "tail"
  if (horizon == 1) return(ask(fit, questions(measure, p), conf, interval, ...))
  if (by_tail && !isTRUE(tail_shape(fit) > 0)) {
    stop_tailrisk(
      "scaling", "`scaling = \"tail\"` needs a model with a positive shape.",
      "Use `scaling = \"sqrt\"`."
    )
  }
  warn_no_total(fit)
  asked <- questions(measure, p, tail_horizon = if (by_tail) horizon else 1)
  answers <- ask(fit, asked, conf, interval, ...) * if (by_tail) 1 else sqrt(horizon)
  attr(answers, "note") <- c(describe_scaling(horizon, by_tail), attr(answers, "note"))
  answers
}

describe_scaling <- function(horizon, by_tail) {
  rule <- if (by_tail) "the tail rule, horizon^shape" else "the square-root rule"
  if (horizon > 1) sprintf("Losses over %s periods, by %s.", format_count(horizon), rule)
}

warn_no_total <- function(fit) {
  series <- if (!inherits(fit, "tailrisk_gev")) fit[["series"]]
  if (is.null(series) || (min(series$value) < 0 && !is_events(series))) return(invisible())
  warn_tailrisk(
    "horizon",
    "`horizon` scales a loss with mean zero by a rule of thumb. It gives no sum of claims.",
    "For the total of a year, use `annual_loss()`."
  )
}
