#' The probability of joint large losses
#'
#' Gives the probability that several series all exceed their `loss` in the same observation, such
#' as the same day. With `given`, it gives the conditional probability that the other series exceed
#' their losses, given that those series do. For example: how likely is a crash in one asset if
#' another crashes?
#'
#' For two series with marginal distributions \eqn{F_1, F_2} and copula \eqn{C},
#' \deqn{P(X_1 > x_1, X_2 > x_2) = 1 - F_1(x_1) - F_2(x_2) + C(F_1(x_1), F_2(x_2)).}
#' The conditional probability is this divided by \eqn{1 - F(x)} of the `given` series.
#'
#' @details
#' The intervals allow for the estimation error of both the margins and the copula, but assume that
#' the copula family is right. If \eqn{\chi(u)} from [tail_dependence()] keeps falling as the
#' threshold rises, an extreme-value copula overstates probabilities far in the tail.
#'
#' For a fit from [fit_stress()], `loss` must include the series that crashes in that model, and so
#' must `given` if you use it. Only the loss of that series has to reach its threshold.
#'
#' @param fit A fit from [fit_joint_tail()] or [fit_stress()].
#' @param loss The amounts to be exceeded, each at least the threshold of its series. Give one
#'   number for all series, a vector with one for each, or a matrix or data frame with a row for
#'   each scenario. With names, only the named series are considered. A scenario can involve at
#'   most 16 series.
#' @param given The names or positions of the series on whose exceedance to condition. By default
#'   the probability is unconditional.
#' @param conf The confidence level of the intervals; 0.95 by default.
#' @param interval `"profile"`, `"wald"`, `"bootstrap"` or `"none"`. The default is the
#'   profile-likelihood interval where the fit has one; see [fit_joint_tail()]. A fit from
#'   [fit_stress()] has only the bootstrap.
#' @param ... Options for the intervals, such as `reps`; see [tailrisk-intervals].
#' @return A data frame with a row for each scenario. It has a column of losses for each series,
#'   such as `loss_bmw`, then the probability as `estimate`, and its confidence limits `lower` and
#'   `upper`.
#' @seealso [covar()]
#' @examples
#' fit <- fit_joint_tail(as_losses(bmw_siemens, from = "returns", percent = TRUE))
#'
#' # BMW loses over 5% and Siemens over 4% on about one day in 500. Losses twice as large come
#' # together on about one day in 7000.
#' joint_probability(fit, cbind(bmw = c(5, 10), siemens = c(4, 8)))
#'
#' # BMW loses over 5% on 0.5% of all days, but on 56% of the days on which Siemens does.
#' joint_probability(fit, c(bmw = 5))
#' joint_probability(fit, 5, given = "siemens")
#' @export
joint_probability <- function(fit, loss, given = NULL, conf = 0.95, interval = NULL, ...) {
  fit <- check_can(fit, "joint_probability")
  # The question is about losses, whichever side a stress was fitted to.
  if (isTRUE(fit[["rises"]])) fit <- stats::update(fit, side = "long")
  at <- check_scenarios(fit, loss)
  names <- colnames(at)
  used <- which(!is.na(at[1, ]))
  given <- if (!is.null(given)) check_given(fit, series_index(given, names), used, at)
  exceed <- function(j) {
    paste(toString(names[j]), if (length(j) == 1) "exceeds its loss" else "exceed their losses")
  }
  title <- paste0(
    "Probability that ", exceed(setdiff(used, given)),
    if (!is.null(given)) paste(", given that", exceed(given))
  )
  question_table(fit, new_request(
    fit, conf, interval, list(...),
    rows = stats::setNames(lapply(used, function(j) unname(at[, j])), paste0("loss_", names[used])),
    pose = function(...) joint_questions("probability", at, given = given),
    finish = titled("tailrisk_joint_probability", title)
  ))
}

# A row for each scenario and a column for each series, with NA for the series that are left out.
check_scenarios <- function(fit, loss) {
  names <- names(fit$thresholds)
  if (is.data.frame(loss)) loss <- as.matrix(loss)
  labels <- if (is.matrix(loss)) colnames(loss) else names(loss)
  values <- matrix(check_numbers(loss), if (is.matrix(loss)) nrow(loss) else 1)
  used <- scenario_series(labels, ncol(values), names, fit$named)
  at <- matrix(NA_real_, nrow(values), length(names), dimnames = list(NULL, names))
  at[, used] <- values
  for (j in used) {
    check_covered_losses(fit$thresholds[[j]], at[, j], paste0("loss$", names[j]))
  }
  at
}

scenario_series <- function(labels, count, names, named) {
  by_name <- !is.null(labels) && (named || all(labels %in% names))
  used <- if (by_name) series_index(labels, names, "names(loss)") else seq_along(names)
  if (count != length(used) && (by_name || count != 1)) {
    stop_tailrisk(
      "length",
      sprintf("`loss` has %s for %s series.", count_of(count, "value"), length(used)),
      "Give one for each series. For several scenarios, give a matrix with a row for each."
    )
  }
  if (length(used) > 16) {
    stop_tailrisk(
      "length", sprintf("A scenario can hold at most 16 series, not %s.", length(used)),
      "Name the series that it is about in `loss`."
    )
  }
  used
}

check_given <- function(fit, given, used, at) {
  if (!all(given %in% used) || length(given) == length(used)) {
    stop_tailrisk(
      "argument", "`given` must name some of the series in `loss`, but not all of them.",
      sprintf("`loss` is about %s.", toString(quoted(colnames(at)[used])))
    )
  }
  at[, -given] <- NA
  if (any(point_answers(fit, joint_questions("probability", at)) == 0)) {
    stop_tailrisk(
      "impossible", "The fit gives the losses that are `given` a probability of zero.",
      "They lie beyond the fitted end point. Give smaller ones."
    )
  }
  given
}

#' CoVaR: value at risk when another series is in distress
#'
#' CoVaR is the loss that a series exceeds with probability `1 - level`, given that another series
#' is in distress. Compare it with the ordinary VaR to see how far the distress spills over.
#'
#' Let \eqn{v} be the VaR of the `given` series \eqn{X} at `given_level`. The CoVaR of \eqn{Y}
#' solves
#' * \eqn{P(Y > CoVaR \mid X > v) = 1 - level}{P(Y > CoVaR | X > v) = 1 - level} for
#'   `distress = "beyond"` (Girardi and Ergun, 2013);
#' * \eqn{P(Y > CoVaR \mid X = v) = 1 - level}{P(Y > CoVaR | X = v) = 1 - level} for
#'   `distress = "at"` (Adrian and Brunnermeier, 2016).
#'
#' The first version always increases with the strength of the dependence; the second need not.
#' Under independence, both equal the ordinary VaR. Both \eqn{v} and the CoVaR must lie above the
#' thresholds of their series.
#'
#' For the expected loss of a series in such distress, the marginal expected shortfall (MES), see
#' [stress_losses()].
#'
#' @inheritParams joint_probability
#' @param fit A fit from [fit_joint_tail()].
#' @param level One or more levels of the CoVaR; 0.99 by default.
#' @param given The names or positions of the series in distress, which are taken one at a time.
#'   The default is every series in turn.
#' @param given_level The level of the VaR that defines distress: one value, or one for each
#'   `level`. The default is `level`.
#' @param distress Whether the loss of the `given` series is `"beyond"` its VaR (the default) or
#'   exactly `"at"` it.
#' @param interval `"profile"`, `"wald"`, `"bootstrap"` or `"none"`. The default is the
#'   profile-likelihood interval where the fit has one; see [fit_joint_tail()].
#' @return A data frame with a row for each pair of series and each level, and the columns
#' * `series`, the series at risk, and `given`, the series in distress;
#' * `level` and `given_level`;
#' * `var`, the ordinary VaR of `series`, or `NA` if that lies below its threshold;
#' * `estimate`, the CoVaR, and its confidence limits `lower` and `upper`.
#' @references Adrian, T. and Brunnermeier, M. K. (2016). CoVaR. *American Economic Review* 106,
#'   1705-1741.
#'
#'   Girardi, G. and Ergun, A. T. (2013). Systemic risk measurement: multivariate GARCH estimation
#'   of CoVaR. *Journal of Banking and Finance* 37, 3169-3180.
#' @examples
#' # How much riskier is each share on a day when the other exceeds its 99% VaR?
#' fit <- fit_joint_tail(as_losses(bmw_siemens, from = "returns", percent = TRUE))
#'
#' # About four times: the 95% VaR of BMW rises from 2.1% to 8.7%.
#' covar(fit, level = 0.95, given_level = 0.99)
#' @export
covar <- function(fit, level = 0.99, given = NULL, given_level = level,
                  distress = c("beyond", "at"), conf = 0.95, interval = NULL, ...) {
  fit <- check_can(fit, "covar")
  distress <- match_choice(distress, c("beyond", "at"))
  rows <- covar_rows(fit, check_levels(level), given, check_levels(given_level))
  asked <- joint_questions(distress, 1 - cbind(rows$level, rows$given_level), rows$series)
  check_covered_covar(fit, rows, point_answers(fit, asked))
  rows$var <- margin_quantile(fit, rows$series, 1 - rows$level)
  rows$var[1 - rows$level > fit$rates[rows$series] + 1e-15] <- NA
  rows[c("series", "given")] <- lapply(rows[c("series", "given")], function(j) names(fit$rates)[j])
  title <- sprintf("CoVaR: value at risk when the given series is %s its own", distress)
  question_table(fit, new_request(
    fit, conf, interval, list(...),
    rows = rows, pose = function(...) asked, finish = titled("tailrisk_covar", title)
  ))
}

covar_rows <- function(fit, level, given, given_level) {
  if (!length(given_level) %in% c(1, length(level)) && length(level) > 1) {
    stop_argument("given_level", "one level, or one for each `level`", given_level)
  }
  levels <- cbind(level, given_level)
  all <- seq_along(fit$rates)
  given <- series_index(given %||% all, names(fit$rates), "given")
  grid <- expand.grid(row = seq_len(nrow(levels)), series = all, given = given)
  grid <- grid[grid$series != grid$given, ]
  list(
    series = grid$series, given = grid$given, level = unname(levels[grid$row, 1]),
    given_level = unname(levels[grid$row, 2])
  )
}

check_covered_covar <- function(fit, rows, estimate) {
  # A threshold at a sample quantile can leave one exceedance fewer than its level implies.
  rate <- fit$rates[rows$given]
  low <- which(1 - rows$given_level > rate + 1 / fit$nobs)[1]
  if (!is.na(low)) {
    stop_tailrisk(
      "level",
      sprintf(
        "`given_level` = %s lies under the threshold of %s, where the model says nothing.",
        format_number(rows$given_level[low], 12), quoted(names(rate)[low])
      ),
      sprintf("Give more than %s, or fit with a lower threshold.", format_number(1 - rate[low]))
    )
  }
  low <- which(estimate < fit$thresholds[rows$series])[1]
  if (!is.na(low)) {
    stop_tailrisk(
      "level",
      sprintf(
        "CoVaR of %s at `level` = %s lies under its threshold, where the model says nothing.",
        quoted(names(fit$rates)[rows$series[low]]), format_number(rows$level[low], 12)
      ),
      "Raise `level`, or fit with a lower threshold."
    )
  }
}

# Questions for the core; see JointQuestion in src/risk/questions/joint_question.h. `at` has a row
# for each, and `measure` and `series` are recycled.
joint_questions <- function(measure, at, series = 1, given = NULL) {
  list(measure = measure, at = at, series = as.integer(series - 1), given = as.integer(given - 1))
}

joint_answers <- function(fit, request) {
  asked <- request$questions
  if (asks_coefficients(request)) {
    terms <- joint_terms(names(fit$thresholds), has_maxima(fit))
    index <- asked$at + 1
    asked <- joint_questions(terms$measure[index], terms$at[index, , drop = FALSE])
    asked$series <- terms$series[index]
  }
  options <- interval_options(fit, request)
  spec <- joint_spec(fit, request$options$rate)
  answers <- core_answer_joint(spec, asked, options, execution("Intervals"))
  check_answers(answers, options)
  structure(answers, note = describe_interval(options, if (!has_maxima(fit)) spec$fixed_rate))
}
