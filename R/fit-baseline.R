#' Fit a normal or Student t distribution
#'
#' Fits a normal or Student t distribution to all the losses, as a benchmark for a tail model. The
#' result works with [risk_measures()] and related functions, like any other fit. The losses are
#' assumed to be independent and identically distributed.
#'
#' Both distributions are fitted by maximum likelihood, to at least 5 losses.
#' * Normal: `location` is the mean, and `scale` is the standard deviation with divisor \eqn{n}.
#'   With \eqn{z} the standard normal quantile at the level, \eqn{VaR = location + scale \, z} and
#'   \eqn{ES = location + scale \, \phi(z) / (1 - level)}.
#' * Student t: \eqn{(X - location) / scale} has a t distribution with `df` degrees of freedom,
#'   which is also its tail index. `df` is restricted to the range from 1/4 to 10,000, and an upper
#'   confidence limit that reaches 10,000 is reported as `Inf`.
#'
#' These fits are determined mainly by the centre of the data. A confidence interval for a high
#' quantile can therefore be narrow and still far from the true value, so check the tail with
#' `plot(fit)`.
#'
#' For a claims history from [as_claims()], only the claims above its highest reporting threshold or
#' deductible are used, and none may be censored.
#'
#' @inheritParams fit_gpd
#' @return A fitted model of class `tailrisk_normal` or `tailrisk_student`.
#' @seealso [fit_lognormal()], [fit_empirical()], [compare_risk()].
#' @examples
#' # What daily loss on AT&T shares, in percent, is exceeded one day in 1000?
#' losses <- as_losses(att, from = "prices", percent = TRUE)
#' value_at_risk(fit_normal(losses), 0.999)
#' value_at_risk(fit_student(losses), 0.999)
#'
#' # The normal VaR of 6.2 has a narrow interval, but is far too low. It should have been
#' # exceeded on 2 or 3 of these 2526 days, and was exceeded on 14.
#' sum(losses$loss > 6.2)
#' @name baselines
NULL

#' @rdname baselines
#' @export
fit_normal <- function(x, na.rm = FALSE) {
  series <- complete_series(x, na.rm, "The normal fit")
  core <- core_fit_normal(series$value, FALSE, c("location", "scale"))
  new_baseline_fit("tailrisk_normal", core, series)
}

#' @rdname baselines
#' @export
fit_student <- function(x, na.rm = FALSE) {
  series <- complete_series(x, na.rm, "The Student t fit")
  core <- core_fit_student(series$value)
  if (is.null(core$coefficients)) {
    stop_tailrisk(
      "no_maximum", "The Student t likelihood has no maximum for `x`.",
      "This happens when many losses are equal, or their tails are heavier than any usual law's."
    )
  }
  if (core$status == "boundary") core$vcov[] <- NA
  new_baseline_fit("tailrisk_student", core, series)
}

# A series of at least `least` values that are not all equal.
varied_series <- function(x, na.rm, least = 5, read = as_series) {
  check_varied(as_loss_series(x, na.rm, read = read), least)
}

check_varied <- function(series, least) {
  n <- length(series$value)
  if (n < least) {
    stop_tailrisk("too_few", sprintf("`x` has %s, and %s are needed.", count_of(n, "value"), least))
  }
  spread <- max(series$value) - min(series$value)
  if (spread == 0) stop_tailrisk("all_equal", "All the values of `x` are equal.")
  if (spread == Inf) stop_tailrisk("range", "The range of `x` is too large to be represented.")
  series
}

new_baseline_fit <- function(model, core, series) {
  fit <- new_fit(model, core, list(method = "mle", nobs = length(series$value), series = series))
  if (has_groups(series)) with_group_counts(fit, NULL, complete_counts(series, -Inf)) else fit
}

declare_model(
  "normal", "Normal", fit_normal,
  cannot = two_sided_refusal, methods = list(normal = forecast_method("Normal", law = "assumed")),
  spec = normal_spec, heading = baseline_heading, law = "normal"
)

declare_model(
  "student", "Student t", fit_student,
  cannot = two_sided_refusal, horizons = c("sqrt", "tail"),
  methods = list(student = forecast_method("Student t")),
  spec = student_spec, answer = student_answers,
  shape = function(fit) 1 / fit$coefficients[["df"]], shape_limits = student_shape_limits,
  heading = baseline_heading,
  remarks = student_remarks
)

two_sided_refusal <- function(fit, use) {
  if (use == "annual_loss" && model_survival(fit, 0) < 1 - 1e-4) negative_losses
}

baseline_heading <- function(fit) {
  c(
    paste(model_of(fit)$label, "law,", method_phrase(fit)),
    if (!is_known(fit)) describe_sample(fit$series)
  )
}

# The lines on the data of a law that is fitted to all of them.
describe_sample <- function(series) {
  entry <- entries(series)
  c(
    paste0(
      count_of(length(series$value), "loss", "losses"),
      if (!is.null(series$censored)) sprintf(", %s censored", format_count(sum(series$censored))),
      if (any(entry > 0)) paste("; answers are for a loss above", format_number(min(entry)))
    ),
    describe_history(series)
  )
}

normal_spec <- function(fit, request, lognormal = FALSE) {
  list(model = "normal", coefficients = fit$coefficients, n = fit$nobs, lognormal = lognormal)
}

student_spec <- function(fit, request) {
  list(model = "student", coefficients = fit$coefficients, losses = fit$series$value)
}

student_shape_limits <- function(fit, conf, case) 1 / pmax(rev(printed_limits(fit, "df", conf)), 0)

student_remarks <- function(fit) {
  if (fit$status == "regular") return(describe_tail(fit))
  "The tails are no heavier than the normal law's: df is at its bound, without standard errors."
}

# The bound of 10,000 degrees of freedom stands for the normal law.
student_answers <- function(fit, request) {
  answers <- core_answers(fit, request)
  at_bound <- asks_coefficients(request) & request$questions$at == 2 & answers[, 3] > 9990
  answers[which(at_bound), 3] <- Inf
  answers
}
