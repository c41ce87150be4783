#' Methods for volatility models
#'
#' Forecast the mean and the volatility, extract fitted volatilities and residuals, and simulate
#' future losses.
#'
#' These methods work on any *filter*, which is the package's word for a model of each day's mean
#' and volatility: [fit_garch()], [fit_ewma()], [garch_model()] and the
#' [recommended filter][tailrisk-recommended]. They also work on a fit from [fit_conditional()].
#' For the methods that all fits share, see [tailrisk-methods].
#'
#' As in [fit_garch()], a loss is \eqn{x_t = m_t + e_t} with \eqn{e_t = \sigma_t z_t}.
#'
#' @param object,x A filter, or a fit from [fit_conditional()].
#' @param n.ahead The number of days to forecast; 1 by default and at most 10^6.
#' @param type For `residuals()`: `"standardised"` (the default) for \eqn{z_t}, or `"raw"` for
#'   \eqn{e_t}. For `vcov()`: `"sandwich"` (the default), which is valid whatever the distribution
#'   of the innovations, or `"hessian"`, which is valid only if they have the fitted distribution.
#' @param nsim The number of paths to simulate; 1 by default.
#' @param seed A seed for this call alone. By default R's current random numbers are used.
#' @param n The number of days in each path. The default is `nobs(object)`, or 1000 for a
#'   [garch_model()]. At most 10^8 values are drawn in all.
#' @param ... Not used.
#' @return
#' * `predict()`: a data frame with a row for each future day. `step` is the number of days ahead,
#'   `mean` the expected loss, and `sigma` the square root of the expected conditional variance.
#'   For the recommended filter, the values after the first day are averages over simulated paths,
#'   which are the same at every call. They are accurate to about 1% for up to 500 days, and less
#'   so beyond.
#' * `sigma()`, `fitted()`, `residuals()`: the volatility \eqn{\sigma_t}, the conditional mean
#'   \eqn{m_t} and the residual of each day in the data.
#' * `augment()`: a data frame of the data with those three as the columns `.sigma`, `.fitted` and
#'   `.resid`.
#' * `simulate()`: a data frame with a column of losses for each path. Paths continue from the last
#'   day of the data. For a Bayesian fit, each path uses its own posterior draw of the tail
#'   parameters.
#' * `vcov()`: the covariance matrix of the coefficients. The standard errors that the print and
#'   the other methods show are always of the sandwich type.
#' @examples
#' fit <- fit_garch(tail(as_losses(sp500, from = "prices", percent = TRUE), 1000))
#'
#' # The volatility forecast decays towards its long-run level, 0.81.
#' predict(fit, n.ahead = 3)
#'
#' # The fitted volatility and the standardised residual of the last days
#' tail(augment(fit))
#'
#' # Standard errors with and without the assumption of normal innovations
#' sqrt(cbind(hessian = diag(vcov(fit, type = "hessian")), sandwich = diag(vcov(fit))))
#' @name tailrisk-filters
#' @importFrom stats fitted predict sigma
NULL

# The fields of a volatility filter, then the model's own.
filter_fields <- function(...) {
  fit_fields(
    series = NULL, # From as_time_series().
    sigma = NULL, residuals = NULL, # The volatility and the standardised residual of each day.
    next_mean = NULL, next_sigma = NULL, # The forecast, and whether it is `held` at a bound.
    held = NULL,
    trading = NULL, # Where prices stand still, the `still` days and the `activity`.
    covariance = NULL, # By the `hessian` and the `sandwich`, of `coefficients` and `forecast`.
    frozen = NULL, # Once it has run on, the `days` that it was fitted to; see as_fitted().
    ...
  )
}

filter_refusal <- function(fit, use) {
  if (use %in% period_questions) {
    refusal(
      "no_period", "A volatility filter describes the next days, so it has no return periods.",
      "Use `fit_gpd()` or `fit_gev()` on the losses for the long run."
    )
  } else if (use == "newdata") {
    refusal(
      "newdata", "`newdata` cannot move a forecast, which is for the day after the last loss.",
      if (!is_known(fit)) {
        paste(
          "To roll forward, add the new days to the losses and call `update(fit, x = )` with them.",
          "`refit = FALSE` keeps the parameters."
        )
      }
    )
  }
}

# The filters allow for trends and clusters.
filter_allows_for <- function(fit) {
  c("size_trend", "count_trend", "dependence", if (!is.null(filter_of(fit)$trading)) "stale")
}

# The filter of a conditional fit, or the fit itself.
filter_of <- function(fit) {
  fit <- check_fit(fit, "object")
  fit$filter %||% fit
}

fitted_filter <- function(fit, ...) {
  check_no_dots(...)
  check_can(filter_of(fit), "residuals")
}

# The losses that a filter was fitted to, without the days on which its price stood still.
fitted_moves <- function(filter) {
  fitted <- as_fitted(filter)
  traded(fitted, fitted$series$value)
}

# What read_forecast() in src/bind/forecast.cpp takes.
forecast_spec <- function(fit, predictive = FALSE) {
  filter <- filter_of(fit)
  tail <- fit$tail
  c(filter_spec(filter), list(
    tail = if (!is.null(tail)) c(tail$threshold, tail$rate, tail$coefficients),
    resampled = fit$resampled, prior = fit$prior, predictive = predictive
  ))
}

# What read_fitted() there takes. `value` may hold days that the filter has yet to run over.
filter_spec <- function(filter, value = .subset2(filter, "series")$value) {
  own <- unclass(filter)
  c(filter_state(filter), list(
    value = value, sigma = own$sigma, residuals = own$residuals, fitted = fitted_end(own)
  ))
}

# The residuals, moved and stretched into losses of the next day. Zeros stand for still days.
next_day_losses <- function(filter, still = TRUE) {
  fitted <- as_fitted(filter)
  moves <- filter$next_mean + filter$next_sigma * traded(fitted, fitted$residuals)
  c(moves, numeric(still * round(length(moves) * (1 / activity(filter) - 1))))
}

describe_next_day <- function(filter) {
  c(
    sprintf(
      "Next day: mean loss %s, volatility %s.", format_number(filter$next_mean, 3),
      format_number(filter$next_sigma, 3)
    ),
    describe_frozen(filter$frozen$days, length(filter$series$value), filter$series$date),
    describe_trading(filter), describe_held(filter)
  )
}

#' @rdname tailrisk-filters
#' @export
predict.tailrisk_filter <- function(object, n.ahead = 1, ...) {
  check_no_dots(...)
  days <- core_predict_filter(forecast_spec(object), check_count(n.ahead, 1, 1e6))
  if (!core_all_finite(days)) stop_explosion()
  new_table(
    list(step = seq_len(nrow(days)), mean = days[, 1], sigma = days[, 2]), "tailrisk_prediction"
  )
}

stop_explosion <- function() {
  stop_tailrisk(
    "range", "The model explodes beyond the range of floating-point numbers.", "Ask for fewer days."
  )
}

#' @rdname tailrisk-filters
#' @export
sigma.tailrisk_filter <- function(object, ...) fitted_filter(object, ...)$sigma

#' @rdname tailrisk-filters
#' @export
fitted.tailrisk_filter <- function(object, ...) {
  fitted_filter(object, ...)$series$value - residuals(object, "raw")
}

#' @rdname tailrisk-filters
#' @export
residuals.tailrisk_filter <- function(object, type = c("standardised", "raw"), ...) {
  filter <- fitted_filter(object, ...)
  raw <- match_choice(type, c("standardised", "raw")) == "raw"
  if (raw) filter$residuals * filter$sigma else filter$residuals
}

#' @rdname tailrisk-filters
#' @export
vcov.tailrisk_filter <- function(object, type = c("sandwich", "hessian"), ...) {
  warn_dots(...)
  type <- match_choice(type, c("sandwich", "hessian"))
  if (is.null(object$covariance)) return(object$vcov)
  filter_covariance(object$covariance[[type]]$coefficients, names(coef(object)))
}

#' @rdname tailrisk-filters
#' @export
simulate.tailrisk_filter <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  check_no_dots(...)
  spec <- forecast_spec(object, is_bayes(object))
  filter <- filter_of(object)
  days <- n %||% if (!is_known(filter)) length(filter$series$value)
  simulation_frame(filter, nsim, seed, days, function(n, nsim) {
    paths <- core_simulate_filter(spec, n, nsim, draw_seed())
    if (!all(vapply(paths, core_all_finite, NA))) stop_explosion()
    paths
  })
}

#' @rdname tailrisk-filters
#' @export
augment.tailrisk_filter <- function(x, ...) {
  series <- fitted_filter(x, ...)$series
  list2DF(c(
    when_column(series$date, seq_along(series$value)),
    list(loss = series$value, .fitted = fitted(x), .sigma = sigma(x), .resid = residuals(x))
  ))
}

# A filter is there to take out the clusters of the losses, so its residuals are tested.
#' @export
summary.tailrisk_filter <- function(object, conf = 0.95, ...) {
  summary <- NextMethod()
  fitted <- as_fitted(filter_of(object))
  residuals <- traded(fitted, fitted$residuals)
  if (length(residuals) >= 5 * ljung_box_lags) {
    summary$residual_tests <- list(
      level = ljung_box(residuals, "residuals"),
      size = ljung_box(abs(residuals), "absolute residuals")
    )
  }
  class(summary) <- c("summary.tailrisk_filter", class(summary))
  summary
}

#' @export
print.summary.tailrisk_filter <- function(x, ...) {
  NextMethod()
  tests <- Filter(length, x$residual_tests)
  if (length(tests) == 0) return(invisible(x))
  p <- vapply(tests, `[[`, 0, "p.value")
  cat_paragraphs(paste0(
    sprintf("Ljung-Box tests, %d lags: p-value ", ljung_box_lags),
    paste(
      vapply(p, format_small_p, ""), "on",
      vapply(tests, `[[`, "", "data.name"),
      collapse = ", "
    ),
    if (min(p) < 0.05) {
      ". Some dependence is left; a filter with other terms may take it out."
    } else {
      ". The filter has left no sign of dependence."
    }
  ))
  invisible(x)
}
