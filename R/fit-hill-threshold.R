# The Pareto tail above a chosen threshold: the market's alpha.

# A loss that was recorded only from above the threshold has its log excess from there. The field
# `incomplete` keeps that `shape`, from which the core finds the joint estimate.
fit_hill_above <- function(series, threshold, fields = NULL) {
  index <- which(series$value > threshold)
  censored <- series[["censored"]][index] %||% logical(length(index))
  if (sum(!censored) < 2) stop_too_few_exceedances(sum(!censored), series$value, threshold, 2)
  value <- series$value[index]
  entry <- pmax(entries(series, index) %||% threshold, threshold)
  shape <- sum(log(value / entry)) / sum(!censored)
  if (shape == 0) stop_tailrisk("all_equal", "The exceedances all lie at their `recorded_above`.")
  fit <- new_hill_fit(
    shape, threshold, length(index), length(series$value), "k+1", NULL,
    list(series = series, exact = sum(!censored)), fields
  )
  joint <- c(shape, 0, 0)
  if (is_incomplete(series)) {
    counts <- complete_counts(series, threshold)
    marks <- list(levels = level_counts(series, threshold, counts), shape = shape)
    if (!is.null(marks$levels)) joint <- core_joint_hill(c(marks["levels"], model_spec(fit)))
    marks$log_recorded <- joint[2]
    fit[c("rate", "incomplete")] <- incomplete_fields(series, threshold, marks, counts)
  }
  fit$coefficients[] <- joint[1]
  fit$loglik <- joint[3] + pareto_log_likelihood(value, censored, entry, joint[1])
  fit$vcov[] <- core_covariance(model_spec(fit), 1L)
  fit
}

pareto_log_likelihood <- function(value, censored, from, shape) {
  from <- rep_len(from, length(value))
  sum(
    dpareto(value[!censored], 1 / shape, from[!censored], log = TRUE),
    ppareto(value[censored], 1 / shape, from[censored], lower.tail = FALSE, log.p = TRUE)
  )
}

with_hill_groups <- function(fit) {
  if (fit$method == "average") {
    stop_argument("k", "a single number for a history with groups", fit$k)
  }
  passing <- function(level) ppareto(level, 1 / tail_shape(fit), fit$threshold, lower.tail = FALSE)
  with_group_counts(fit, passing, complete_counts(fit$series, fit$threshold))
}
