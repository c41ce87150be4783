#' Fit a law to all the losses
#'
#' Baselines to set beside a tail model. They answer the same questions, and assume independent
#' losses from one law.
#'
#' Both are fitted by maximum likelihood to at least 5 losses, so standard deviations divide
#' by \eqn{n}. With \eqn{z} the standard normal quantile of the level:
#' * Normal: \eqn{VaR = location + scale \, z} and
#'   \eqn{ES = location + scale \, \phi(z) / (1 - level)}.
#' * Student t: \eqn{(X - location) / scale} has `df` degrees of freedom, from 1/4 to 10,000. The
#'   tail index is `df`. An upper limit for `df` that reaches 10,000 is given as `Inf`.
#'
#' The body of the data decides these fits, so their intervals can be short and still far from the
#' true tail. Look at `plot(fit)`. Of a result of [as_claims()] they take the claims above its
#' highest reporting level or deductible, and none may be censored.
#'
#' @inheritParams fit_gpd
#' @return A fit of class `tailrisk_normal` or `tailrisk_student`.
#' @seealso [fit_lognormal()], [fit_empirical()], [compare_risk()].
#' @examples
#' losses <- as_losses(att, from = "prices", percent = TRUE)
#' value_at_risk(fit_normal(losses), 0.999)
#' value_at_risk(fit_student(losses), 0.999)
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
