#' Tail probabilities, return levels and return periods
#'
#' Three ways to express how rare a large loss is, each with a confidence interval:
#' * `tail_probability()` is the probability that one observation exceeds `loss`.
#' * `return_level()` is the loss that is exceeded on average once in `period` years.
#' * `return_period()` is the mean number of years between losses that exceed `loss`.
#'
#' @details
#' For a model of individual losses, such as [fit_gpd()], with \eqn{m} observations a year, the
#' return level is the loss that one observation exceeds with probability
#' \eqn{1 / (m \cdot period)}{1 / (m * period)}.
#' \eqn{m} is estimated from the length of the observation period (see
#' [tailrisk-time]), unless you give it as `per_year`, in which case it is treated as known. For a
#' threshold model of losses at irregular times, such as claims, the intervals include the Poisson
#' sampling error of the annual number of exceedances.
#'
#' For [fit_gev()], an observation is a block maximum, and periods are counted in blocks. They are
#' years only if the blocks are years.
#'
#' For [annual_loss()], an observation is a year's total or its largest claim, and the return level
#' is the amount that is exceeded with probability `1 / period` in a year. A year in which two
#' claims exceed an amount counts only once. The return level of the annual largest claim is
#' therefore lower than that from the model of individual claims, especially for short periods.
#'
#' @inheritParams risk_measures
#' @param loss A vector of loss amounts. For a threshold model, they must be at least the threshold.
#' @param period A vector of return periods, in years, or in blocks for [fit_gev()].
#' @param per_year The number of observations a year, counting all of them and not only the
#'   exceedances. By default it is inferred from the data. Give it if they have no dates, or if you
#'   expect a different number in future.
#' @param extremal_index For a series whose extremes cluster, the extremal index: a number, or one
#'   row of a result of [extremal_index()]. It multiplies the number of observations a year, so that
#'   each cluster counts once, and is treated as known. The default is the estimate of a fit with
#'   `cluster`, and otherwise 1.
#' @return A data frame with the columns `loss` or `period`, `estimate`, and the confidence limits
#'   `lower` and `upper`. If the estimates are simulated, `mc_error` gives their Monte Carlo
#'   standard error.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#'
#' # How likely is a claim to exceed 50 or 100 million? About 1 in 300 and 1 in 1100.
#' tail_probability(fit, c(50, 100))
#'
#' # Which claim size is exceeded once in 10 years, and once in 50? About 134 and 303.
#' return_level(fit, period = c(10, 50))
#'
#' # How often does a claim exceed 250? Once in 34 years, but 11 years of data cannot rule out
#' # anything from once in 7 to once in 330.
#' return_period(fit, 250)
#' @export
tail_probability <- function(fit, loss, conf = 0.95, interval = NULL, ..., newdata = NULL) {
  fit <- check_can(fit, "tail_probability")
  question_table(fit, new_request(
    fit, conf, interval, list(...),
    newdata = newdata, argument = "loss", rows = list(loss = check_numbers(loss)),
    pose = pose_losses, finish = titled("tailrisk_probability", "Probability of a larger loss")
  ))
}

pose_losses <- function(rows, request) questions("probability", rows$loss)

pose_periods <- function(rows, request) questions("VaR", 1 / (request$clock$draws * rows$period))

#' @rdname tail_probability
#' @export
return_level <- function(fit, period, conf = 0.95, interval = NULL, per_year = NULL,
                         extremal_index = NULL, ..., newdata = NULL) {
  fit <- check_can(fit, "return_level")
  question_table(fit, new_request(
    fit, conf, interval, list(...),
    newdata = newdata, time = list(per_year = per_year, extremal_index = extremal_index),
    argument = "period", rows = list(period = check_numbers(period, 0)), pose = pose_periods,
    finish = function(rows, answers, request) {
      answer_table(
        rows, answers, "tailrisk_return_level",
        sprintf(
          "%s exceeded on average once in the period, which is in %s",
          request$clock$amount %||% "Loss", request$clock$unit
        ),
        c(describe_return_interval("level", answers), request$clock$note)
      )
    }
  ))
}

#' @rdname tail_probability
#' @export
return_period <- function(fit, loss, conf = 0.95, interval = NULL, per_year = NULL,
                          extremal_index = NULL, ..., newdata = NULL) {
  fit <- check_can(fit, "return_period")
  question_table(fit, new_request(
    fit, conf, interval, list(...),
    newdata = newdata, time = list(per_year = per_year, extremal_index = extremal_index),
    argument = "loss", rows = list(loss = check_numbers(loss)), pose = pose_losses,
    finish = function(rows, answers, request) {
      answers <- waiting_times(multiplied_answers(answers, request$clock$draws))
      answer_table(
        rows, answers, "tailrisk_return_period",
        sprintf(
          "Mean waiting time for %s, in %s", request$clock$larger %||% "a larger loss",
          request$clock$unit
        ),
        c(describe_return_interval("period", answers), request$clock$note)
      )
    }
  ))
}

# From rates. To first order a waiting time has the relative simulation error of its rate.
waiting_times <- function(answers) {
  error <- attr(answers, "mc_error")
  answers[] <- 1 / answers[, c(1, 3, 2)]
  if (is.null(error)) return(answers)
  time <- answers[, 1L]
  `attr<-`(answers, "mc_error", ifelse(is.finite(time), error * time * time, NA_real_))
}

describe_return_interval <- function(what, answers) {
  if (all(is.na(answers[, 2:3]))) return(NULL)
  c(
    sprintf("They bound the true return %s, not the losses that will be seen.", what),
    if (what == "period" && any(answers[, 3] == Inf, na.rm = TRUE)) {
      "Inf means that the data allow a model in which such a loss never happens."
    }
  )
}
