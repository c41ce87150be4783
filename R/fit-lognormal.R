#' Fit a lognormal distribution
#'
#' Fits a lognormal distribution to all the losses by maximum likelihood, optionally with
#' left-truncation and right-censoring. It needs at least 5 losses, which must be positive.
#'
#' With \eqn{z} the standard normal quantile at the level, \eqn{VaR = \exp(meanlog + sdlog \, z)}
#' and \eqn{ES = \exp(meanlog + sdlog^2 / 2) \, \Phi(sdlog - z) / (1 - level)}.
#'
#' The fit is determined mainly by the centre of the data. A confidence interval for a high quantile
#' can therefore be narrow and still far from the true value, so check the tail with `plot(fit)`.
#'
#' @section Truncated data:
#' With `recorded_above`, or the reporting thresholds of [as_claims()], a left-truncated lognormal
#' distribution is fitted. The coefficients are those of the distribution before truncation. Risk
#' measures and the annual number of losses refer to the losses above the lowest truncation point.
#' That number is derived from the fitted distribution, and is treated as known.
#'
#' If the losses have a power-law tail from the truncation point upwards, the truncated likelihood
#' has no maximum, and the function gives an error. Use [fit_gpd()] or [fit_hill()] for such data.
#'
#' @inheritParams fit_gpd
#' @return A fitted model of class `tailrisk_lognormal`, with the coefficients `meanlog` and
#'   `sdlog`.
#' @seealso [fit_normal()] and [fit_student()] for other benchmarks, and [fit_splice()] for a
#'   lognormal body with a generalized Pareto tail.
#' @examples
#' # The Danish data list only claims of at least 1 million. A fit that ignores this puts the
#' # 99.9% VaR at 20, although 36 of the 2167 claims exceed 20.
#' value_at_risk(fit_lognormal(danish_fire), 0.999)
#'
#' # Allowing for the truncation gives 84, much closer to the 94 of a GPD fit above 10.
#' fit <- fit_lognormal(danish_fire, recorded_above = 1)
#' fit
#' value_at_risk(fit, 0.999)
#' @export
fit_lognormal <- function(x, na.rm = FALSE, censored = NULL, recorded_above = NULL, years = NULL) {
  series <- with_time(varied_series(x, na.rm, read = as_record), years, NULL)
  series <- with_marks(series, input_rows(x), censored, recorded_above)
  check_above(series, 0, "lognormal loss", "x", "Use another model for gains and zeros.")
  if (!is.null(series[["censored"]]) || any(entries(series) > 0)) {
    return(truncated_lognormal(series))
  }
  core <- core_fit_normal(log(series$value), TRUE, c("meanlog", "sdlog"))
  new_baseline_fit("tailrisk_lognormal", core, series)
}

# The field `incomplete` has the `floor`, any `levels`, the core's `point` and the number of
# `losses`.
truncated_lognormal <- function(series) {
  exact <- series$value[!series[["censored"]] %||% FALSE]
  if (length(exact) < 5 || min(exact) == max(exact)) {
    stop_tailrisk("too_few", "The fit needs 5 losses that are not censored, and not all equal.")
  }
  entry <- pmax(entries(series) %||% 0, 0 * series$value)
  cells <- if (has_levels_alone(series)) claim_cells(series)
  level <- pmax(cells$level, 0)
  fields <- list(floor = min(entry, level), levels = if (!is.null(cells)) {
    group_levels(series, cells, level, tabulate(cells$cell, length(level)))
  })
  parts <- core_fit_truncated_lognormal(truncated_spec(series, fields))
  if (is.null(parts[[1L]]$coefficients)) {
    stop_tailrisk(
      "no_maximum", "The truncated lognormal has no best fit: the losses fall off like a power.",
      "Use `fit_hill()` or `fit_gpd()`."
    )
  }
  fit <- new_fit(
    "tailrisk_lognormal", parts[[1L]], list(method = "mle", nobs = length(entry), series = series)
  )
  fit$incomplete <- c(fields, list(point = parts[[2L]]))
  passing <- function(level) model_survival(fit, level)
  distinct <- unique(entry)
  losses <- 1 / passing(distinct)[match(entry, distinct)]
  fit$incomplete$losses <- if (is.null(cells)) {
    sum(losses)
  } else {
    fit$nobs / sum(cells$watched / sum(cells$watched) * passing(level))
  }
  with_group_counts(
    fit, passing,
    list(
      losses = losses, exceedances = losses,
      counted = if (is.null(cells)) losses else 0 * losses + 1
    )
  )
}

truncated_spec <- function(series, fields) {
  c(fields, list(
    model = "truncated_lognormal", value = series$value, censored = series[["censored"]],
    recorded_above = entries(series)
  ))
}

declare_model(
  "lognormal", "Lognormal", fit_lognormal,
  methods = list(lognormal = forecast_method("Lognormal")),
  spec = function(fit, request) {
    if (is.null(fit$incomplete$point)) return(normal_spec(fit, request, lognormal = TRUE))
    truncated_spec(fit$series, fit$incomplete)
  },
  arguments = function(fit) c(list(x = kept_input(fit)), mark_arguments(fit$series)),
  heading = baseline_heading, law = "lognormal"
)

#' A lognormal model with known parameters
#'
#' Builds the model of [fit_lognormal()] from given parameters. It works with [risk_measures()] and
#' related functions, and as a severity in [annual_loss()]. There are no data, so confidence limits
#' are `NA`.
#'
#' @param meanlog,sdlog The mean and the standard deviation of the logarithm of a loss, each a
#'   single number.
#' @return A model of class `tailrisk_lognormal`.
#' @examples
#' risk_measures(lognormal_model(0, 2), level = 0.999)
#' @export
lognormal_model <- function(meanlog, sdlog) {
  coefficients <- c(
    meanlog = check_number(meanlog, -700, 700), sdlog = check_number(sdlog, 1e-9, 30)
  )
  new_fit("tailrisk_lognormal", estimate_fields(coefficients, "known"))
}
