#' Use the empirical distribution (historical simulation)
#'
#' Treats the sample itself as the loss distribution. VaR is the sample quantile (type 7 of
#' [quantile()]), and ES is the mean of the largest fraction `1 - level` of the losses. The method
#' assumes nothing about the tail, and so cannot extrapolate beyond the largest observed loss.
#'
#' The confidence interval for VaR lies between two order statistics, and that for a tail
#' probability is the Clopper-Pearson interval. Both have at least their nominal coverage. Other
#' intervals come from a nonparametric bootstrap.
#'
#' The upper limit for VaR is `Inf` if the sample is too small for even its largest loss to be an
#' upper confidence limit. The upper limit for ES is never below that for VaR.
#'
#' For a claims history from [as_claims()] with policy limits, or with reporting thresholds that
#' differ, the distribution is the product-limit (Kaplan-Meier) estimate; see [tailrisk-counting].
#' It ends at the largest loss, and all its intervals come from the bootstrap.
#'
#' @inheritParams fit_gpd
#' @return A fitted model of class `tailrisk_empirical`. It has no coefficients.
#' @examples
#' # What do the Danish fire claims say without a model?
#' set.seed(1)
#' risk_measures(fit_empirical(danish_fire), level = c(0.99, 0.999))
#' # At 0.99 the estimates are close to those of a GPD fit (27 and 58). At 0.999 they rest on
#' # the few largest claims, and the data give no upper limit.
#' @export
fit_empirical <- function(x, na.rm = FALSE) {
  new_empirical_fit(varied_series(x, na.rm, read = as_record))
}

# For censored or truncated losses, the field `incomplete` has the `body` and the number of
# `losses`.
new_empirical_fit <- function(series) {
  weighted <- is_truncated(series) || !is.null(series[["censored"]]) || has_groups(series)
  losses <- if (weighted) complete_counts(series, Inf)$losses
  incomplete <- if (weighted) {
    # Nothing is known beyond the largest loss, so the curve ends there.
    ending <- series
    if (!is.null(series[["censored"]])) ending$censored[series$value == max(series$value)] <- FALSE
    body <- observed_body(list(series = ending), NULL)
    list(body = body_spec(body, ending, list(threshold = Inf)), losses = sum(losses))
  }
  fit <- new_fit("tailrisk_empirical", estimate_fields(numeric(), "empirical"), list(
    nobs = length(series$value), sorted = sort(series$value), series = series,
    incomplete = incomplete
  ))
  with_group_counts(fit, NULL, list(losses = losses, exceedances = losses, counted = losses))
}

empirical_spec <- function(fit, request) {
  body <- fit$incomplete$body
  if (is.null(body)) return(list(model = "empirical", sorted = fit$sorted))
  list(model = "splice", threshold = Inf, body = body, counts = count_spec(mean = 1))
}

declare_model(
  "empirical", "Empirical", fit_empirical,
  fields = loss_fields(sorted = NULL), # The losses in ascending order.
  can = setdiff(claim_uses, "profile"), intervals = function(...) "bootstrap",
  methods = list(
    historical = forecast_method("Historical simulation", law = "empirical"),
    empirical = forecast_method(law = "empirical")
  ),
  spec = empirical_spec, answer = empirical_answers, pieces = empirical_pieces,
  heading = function(fit) c("Empirical law", describe_sample(fit$series)),
  remarks = function(fit) {
    sprintf("It says nothing beyond the largest loss, %s.", format_number(max(fit$sorted)))
  },
  law = "as observed"
)

empirical_pieces <- function(fit) {
  kept <- c("value", "censored", "recorded_above", "weight", "size")
  sample <- fit$incomplete$body[intersect(kept, names(fit$incomplete$body))]
  list(body = c(list(family = "empirical"), if (!is.null(sample)) list(sample = sample)))
}

warn_beyond_data <- function(n, level) {
  if (n * (1 - level) >= 1 - 1e-9) return(invisible())
  warn_tailrisk(
    "beyond_data",
    sprintf(
      "`level` = %s lies beyond what %s losses can show, so the estimate is too low.",
      format_number(level, 12), format_count(n)
    ),
    "A tail model such as `fit_gpd()` can reach that far."
  )
}

empirical_answers <- function(fit, request) {
  if (asks_levels(request)) warn_beyond_data(fit$nobs, max(request$rows$level))
  if (!is.null(fit$incomplete)) return(core_answers(fit, request))
  questions <- request$questions
  conf <- request$conf
  measure <- rep_len(questions$measure, length(questions$at))
  wanted <- choose_interval(request$interval, "bootstrap") != "none"
  resampled <- wanted && !all(measure %in% c("VaR", "probability"))
  request$interval <- if (resampled) "bootstrap" else "none"
  answers <- core_answers(fit, request)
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
  check_residuals(object, ...)
  -log1p(-rank(object$series$value) / (object$nobs + 1))
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_empirical <- function(object, which = c("tail", "series"), ...) {
  autoplot.tailrisk_fit(object, which, ...)
}
