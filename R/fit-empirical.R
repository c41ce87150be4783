#' Take the sample as the law of a loss
#'
#' Historical simulation: VaR is the sample quantile (type 7), and ES is the mean of the worst
#' share `1 - level` of the losses. It assumes nothing about the tail, and so can say nothing
#' beyond the largest loss.
#'
#' The interval for VaR lies between two order statistics and that for a probability is Clopper and
#' Pearson's; both cover at least as often as they claim. Other intervals come from resampling the
#' losses. The upper limit of ES is at least that of VaR, which is `Inf` where the largest loss
#' does not bound it.
#'
#' @inheritParams fit_gpd
#' @return A fit of class `tailrisk_empirical`, which has no coefficients.
#' @examples
#' risk_measures(fit_empirical(danish_fire), level = c(0.99, 0.999))
#' @export
fit_empirical <- function(x, na.rm = FALSE) {
  series <- varied_series(x, na.rm)
  new_fit("tailrisk_empirical", list(
    coefficients = numeric(), vcov = unknown_covariance(numeric()), method = "empirical",
    nobs = length(series$value), sorted = sort(series$value), series = series
  ))
}

#' @export
model_spec.tailrisk_empirical <- function(fit, ...) {
  check_no_dots(...)
  list(model = "empirical", sorted = fit$sorted)
}

#' @export
fit_intervals.tailrisk_empirical <- function(fit) "bootstrap"

#' @export
fit_heading.tailrisk_empirical <- function(fit) {
  c("Empirical law", count_of(fit$nobs, "loss", "losses"))
}

#' @export
fit_remarks.tailrisk_empirical <- function(fit) {
  sprintf("It says nothing beyond the largest loss, %s.", format_number(fit$sorted[fit$nobs]))
}

#' @export
measure_answers.tailrisk_empirical <- function(fit, measure, level, ...) {
  if (fit$nobs * (1 - max(level)) < 1 - 1e-9) {
    warn_tailrisk(
      "beyond_data",
      sprintf(
        "`level` = %s lies beyond what %s losses can show, so the estimate is too low.",
        format_number(max(level), 12), format_count(fit$nobs)
      ),
      "A tail model such as `fit_gpd()` can reach that far."
    )
  }
  NextMethod()
}

#' @export
ask.tailrisk_empirical <- function(fit, questions, conf, interval, ...) {
  measure <- rep_len(questions$measure, length(questions$at))
  wanted <- choose_interval(interval, fit_intervals(fit)) != "none"
  resampled <- wanted && !all(measure %in% c("VaR", "probability"))
  answers <- ask.tailrisk_fit(fit, questions, conf, if (resampled) "bootstrap" else "none", ...)
  if (!wanted) return(answers)
  side <- (1 - conf) / 2
  rows <- measure == "VaR"
  answers[rows, 2:3] <- order_limits(fit$sorted, questions$at[rows], side)
  rows <- measure == "probability"
  answers[rows, 2:3] <- binomial_limits(round(answers[rows, 1] * fit$nobs), fit$nobs, side)
  rows <- measure == "ES"
  var_upper <- order_limits(fit$sorted, questions$at[rows], side)[, 2]
  answers[rows, 3] <- pmax(answers[rows, 3], var_upper)
  attr(answers, "note") <- paste(
    c(
      if (resampled) attr(answers, "note"),
      if (!resampled) paste(format_level(conf), "exact binomial intervals."),
      if (resampled && "VaR" %in% measure) "Those of VaR are exact binomial ones."
    ),
    collapse = " "
  )
  answers
}

# The number of losses under a quantile is binomial.
order_limits <- function(sorted, p, side) {
  n <- length(sorted)
  padded <- c(-Inf, sorted, Inf)
  most_above <- stats::qbinom(side, n, p, lower.tail = FALSE)
  cbind(padded[n - most_above + 1], padded[n - stats::qbinom(side, n, p) + 2])
}

binomial_limits <- function(count, n, side) {
  cbind(stats::qbeta(side, count, n - count + 1), stats::qbeta(1 - side, count + 1, n - count))
}

#' @export
residuals.tailrisk_empirical <- function(object, ...) {
  -log1p(-rank(object$series$value) / (object$nobs + 1))
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_empirical <- function(object, which = c("tail", "series"), ...) {
  autoplot.tailrisk_fit(object, which, ...)
}
