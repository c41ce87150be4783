#' Tail probabilities, return levels and return periods
#'
#' `tail_probability()` is the chance that one observation exceeds `loss`. The return level of a
#' `period` is the loss that is exceeded on average once in that time, and `return_period()` is
#' its inverse.
#'
#' For a model of single losses, periods are in years. With \eqn{m} observations a year, the
#' return level is the loss exceeded with probability \eqn{1 / (m \cdot period)}. \eqn{m} comes
#' from the time observed (see [tailrisk-time]), or from `per_year`, which counts as known. For a
#' threshold model of events, the intervals allow for the Poisson error of the exceedances a year.
#' For [fit_gev()], an observation is the maximum of a block, and periods are in blocks.
#'
#' For [annual_loss()], an observation is a year's total or its largest claim, and the return level
#' is exceeded with the chance `1 / period`. A year with two such claims counts once, so the
#' level of the largest claim lies under that of single losses, most of all for short periods.
#'
#' @inheritParams risk_measures
#' @param loss Losses. For a threshold model, at least the threshold.
#' @param period Return periods.
#' @param per_year Observations per year, if the data have no dates or the future differs.
#' @param extremal_index For a clustered series, a number or one row of [extremal_index()]. It
#'   multiplies \eqn{m}, so that a cluster counts once, and is taken as known. The default is that
#'   of a fit with `cluster`, and otherwise 1.
#' @return A data frame with `loss` or `period`, then `estimate`, `lower` and `upper`. A
#'   simulated answer also has its standard error `mc_error`.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' tail_probability(fit, c(50, 100))
#' return_level(fit, period = c(10, 50))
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
