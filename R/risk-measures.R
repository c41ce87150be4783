#' Value at risk and expected shortfall
#'
#' Computes value at risk (VaR) and expected shortfall (ES) from a fitted model, with confidence
#' intervals. VaR is the loss that is exceeded with probability `1 - level`, and ES is the mean loss
#' given that VaR is exceeded. `risk_measures()` returns both; `value_at_risk()` and
#' `expected_shortfall()` return one each.
#'
#' The measures refer to whatever the model describes: one claim or one day's loss for [fit_gpd()],
#' the next day's loss for [fit_conditional()], and a year's total for [annual_loss()].
#'
#' For a generalized Pareto tail with threshold \eqn{u}, shape \eqn{\xi} and exceedance probability
#' \eqn{rate},
#' \deqn{VaR = u + \frac{scale}{\xi} \left[ \left( \frac{rate}{1 - level} \right)^\xi - 1 \right],
#'   \qquad ES = \frac{VaR + scale - \xi u}{1 - \xi}.}
#' ES is `Inf` for \eqn{\xi \ge 1}, and its upper confidence limit is `Inf` if the confidence
#' interval of the shape reaches 1.
#'
#' @section Losses over several periods:
#' With a `horizon` of \eqn{d}, the measures refer to the sum of the losses over \eqn{d} periods.
#' Volatility models and portfolio models simulate paths over the horizon (see
#' [tailrisk-forecasts]), and an [annual_loss()] model sums \eqn{d} years. Other models scale the
#' one-period figure by a rule of thumb, which `scaling` selects:
#' * `"sqrt"`, their default, is the square-root-of-time rule: it multiplies by \eqn{\sqrt{d}}. It
#'   is exact for independent normal losses with mean zero, and a fair approximation at the usual
#'   levels if the variance is finite.
#' * `"tail"` multiplies by \eqn{d^\xi}, and the confidence interval includes the uncertainty of
#'   \eqn{\xi}. For independent losses with a positive shape, this rule is exact in the limit as the
#'   level tends to 1. At a level such as 0.99 it usually understates VaR, and for \eqn{\xi < 1/2}
#'   it gives less than `"sqrt"`.
#'
#' Neither rule allows for a non-zero mean or for changing volatility. In particular, they do not
#' give the total of several claims; use [annual_loss()] for that. There is a warning if they are
#' applied to losses that occur at irregular times, such as claims, or that are never negative.
#'
#' @param fit A fitted model, such as a result of [fit_gpd()]. [tailrisk-models] lists the functions
#'   that each model supports.
#' @param level The probability levels of VaR and ES, between 0 and 1, such as 0.99. A threshold
#'   model describes only the tail, so its levels must be at least `1 - rate`, where `rate` is the
#'   proportion of losses above the threshold.
#' @param horizon The number of periods, such as days, over which the losses are summed: a whole
#'   number from 1 (the default) to 10,000.
#' @param conf The confidence level of the intervals, 0.95 by default.
#' @param interval The kind of confidence interval: `"profile"`, `"corrected"`, `"wald"`,
#'   `"bootstrap"` or `"none"`. The default is the profile-likelihood interval if the model supports
#'   it; see [tailrisk-intervals].
#' @param scaling How to obtain a horizon above 1: `NULL` for the model's default method, `"sqrt"`
#'   for the square-root-of-time rule, or `"tail"` to multiply by `horizon^shape`.
#' @param ... Named options for the intervals, such as `rate` and `reps`; see [tailrisk-intervals].
#'   Volatility models and portfolio models also take the options in [tailrisk-forecasts], such as
#'   `compound` for the loss on a position that is held over the horizon.
#' @param newdata For a fit with covariates, a data frame of their values. Results are computed for
#'   each of its rows, and its columns come first in the result; see [tailrisk-covariates].
#' @return A data frame with the columns `level`, `estimate`, and the confidence limits `lower` and
#'   `upper`. `risk_measures()` adds a first column, `measure`, which is `"VaR"` or `"ES"`. If the
#'   estimates are simulated, a last column, `mc_error`, gives their Monte Carlo standard error.
#' @seealso [return_level()] for the loss that is exceeded once in a number of years, and
#'   [compare_risk()] to compare models.
#' @examples
#' # How large is the 1-in-100 Danish fire claim, and the 1-in-1000 (in millions of kroner)?
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' risk_measures(fit, level = c(0.99, 0.999))
#' # One claim in 100 exceeds 27, and such claims average 58. ES is far less certain than VaR:
#' # its 95% confidence interval runs from 41 to 156.
#'
#' # Textbooks treat the exceedance rate as known, which narrows the interval.
#' value_at_risk(fit, 0.99, rate = "fixed")
#'
#' # One-day and ten-day VaR of the S&P 500 in percent, the latter by the square-root rule.
#' daily <- fit_gpd(as_losses(sp500, from = "prices", percent = TRUE), prob = 0.95)
#' value_at_risk(daily, 0.99)
#' value_at_risk(daily, 0.99, horizon = 10)
#' @export
risk_measures <- function(fit, level = c(0.99, 0.999), horizon = 1, conf = 0.95, interval = NULL,
                          scaling = NULL, ..., newdata = NULL) {
  measure_table(fit, c("VaR", "ES"), level, horizon, conf, interval, scaling, list(...), newdata)
}

#' @rdname risk_measures
#' @export
value_at_risk <- function(fit, level = c(0.99, 0.999), horizon = 1, conf = 0.95, interval = NULL,
                          scaling = NULL, ..., newdata = NULL) {
  measure_table(fit, "VaR", level, horizon, conf, interval, scaling, list(...), newdata)
}

#' @rdname risk_measures
#' @export
expected_shortfall <- function(fit, level = c(0.99, 0.999), horizon = 1, conf = 0.95,
                               interval = NULL, scaling = NULL, ..., newdata = NULL) {
  measure_table(fit, "ES", level, horizon, conf, interval, scaling, list(...), newdata)
}

measure_table <- function(fit, measures, level, horizon, conf, interval, scaling, dots, newdata) {
  fit <- check_can(fit, "risk_measures")
  level <- rep(check_levels(level), each = length(measures))
  single <- length(measures) == 1L
  question_table(fit, new_request(
    fit, conf, interval, dots,
    horizon = horizon, scaling = scaling, newdata = newdata, name = "risk_measures",
    argument = "level", rows = list(measure = rep_len(measures, length(level)), level = level),
    pose = pose_levels,
    finish = function(rows, answers, request) {
      if (any(answers[, 1L] == Inf) && "ES" %in% measures) {
        warn_infinite_mean(fit, "ES", request$case)
      }
      answer_table(
        if (single) rows["level"] else rows, answers, "tailrisk_risk",
        title = if (single) c(VaR = "Value at risk", ES = "Expected shortfall")[[measures]],
        settings = c(
          if (single) list(measure = measures), list(horizon = as.double(horizon), conf = conf)
        )
      )
    }
  ))
}

pose_levels <- function(rows, request) questions(rows$measure, 1 - rows$level)
