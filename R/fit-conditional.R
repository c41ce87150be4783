#' Fit a tail to volatility-filtered losses
#'
#' The method of McNeil and Frey (2000). A filter takes the clustering out of the losses, and a
#' generalized Pareto tail is fitted to its standardised residuals \eqn{z_t}. For the day after the
#' data, with the filter's mean \eqn{m} and volatility \eqn{\sigma},
#' \deqn{VaR = m + \sigma \, VaR(z), \qquad ES = m + \sigma \, ES(z).}
#' It assumes that the residuals are independent and alike, which `summary()` and `plot()` check.
#'
#' `coef()` gives the filter's coefficients, then the `shape` and `scale` of the residuals' tail.
#' Covariances between the two steps are `NA`, and the intervals of `shape` and `scale` hold the
#' filter fixed. `nobs()` counts the exceedances. `logLik()` is that of all losses, so that [AIC()]
#' compares with [fit_garch()]: innovations follow the fitted tail above the threshold, and the
#' filter's own law, rescaled, under it. It is taken at the two-step estimates, not its maximum.
#'
#' @section The far tail:
#' A fitted VaR ignores the error of the tail's parameters, and beyond 0.99 it is exceeded too
#' often. A fitted shape under 0 even puts an end to the losses. With `method = "bayes"` the tail
#' has a posterior, and a question with `predictive = TRUE` averages over it; see [shape_prior()].
#' `backtest(method = "predictive_evt")` makes the same forecasts.
#'
#' The default prior for the shape is flat from 0 to 1/2: a market's losses have no upper end, and
#' standardised residuals have a finite variance. With the recommended filter it is flat from -0.15
#' to 0.6. That lets the data tell the light tails of indices and currencies from the heavy ones of
#' stocks. With either, the predictive law has no upper end and a finite ES. The filter is held
#' fixed.
#'
#' @param x Losses, as for [fit_garch()], or a fit from [fit_garch()] or [fit_ewma()].
#' @param k,prob Give one: the number of residuals in the tail, or the probability whose sample
#'   quantile is their threshold.
#' @param ... If `x` holds losses, `na.rm` and the arguments of [fit_garch()] or [fit_ewma()].
#' @param method How the tail is fitted: `"mle"` or `"bayes"`.
#' @param prior For `"bayes"`, a [shape_prior()].
#' @param filter If `x` holds losses: `"garch"` for [fit_garch()], `"ewma"` for [fit_ewma()], or
#'   `"recommended"` for [the filter that forecast best][tailrisk-recommended] in our tests.
#' @return A fit of class `tailrisk_conditional`: a plain list that holds the `filter`, the `tail`
#'   of its residuals as from [fit_gpd()], and the `threshold` as a loss on the next day.
#' @seealso [tailrisk-forecasts] for intervals, horizons and rolling forward, [tailrisk-filters] for
#'   methods, [tailrisk-still-prices], [backtest()], and `vignette("conditional-evt")`.
#' @references McNeil, A. J. and Frey, R. (2000). Estimation of tail-related risk measures for
#'   heteroscedastic financial time series: an extreme value approach. *Journal of Empirical
#'   Finance* 7, 271-300.
#' @examples
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE), 1000)
#' fit <- fit_conditional(losses, filter = "recommended")
#' fit
#' risk_measures(fit, level = c(0.99, 0.999))
#' risk_measures(update(fit, method = "bayes"), c(0.99, 0.999), predictive = TRUE)
#' @export
fit_conditional <- function(x, k = NULL, prob = 0.9, ..., method = c("mle", "bayes"),
                            prior = NULL, filter = c("garch", "ewma", "recommended")) {
  method <- match_choice(method, c("mle", "bayes"))
  filter <- if (is_filter(x)) {
    given_filter(x, filter, ...)
  } else {
    fit_chosen_filter(x, filter, ...)
  }
  usual <- model_of(filter)$filter$prior
  prior <- check_prior(prior, method, usual)
  tail <- residual_tail(as_fitted(filter), k, prob, !missing(prob), prior)
  # The default prior is there to overrule a window whose residuals seem to have an end.
  if (method == "bayes" && !isTRUE(all.equal(prior, usual))) warn_conflict(tail)
  with_filter(filter = filter, new_fit(
    c("tailrisk_conditional", "tailrisk_filter", if (is_bayes(tail)) "tailrisk_bayes"),
    tail[c("loglik", "method", "status", "prior", "n", "nobs")],
    list(
      rate = activity(filter) * tail$rate, coefficients = c(filter$coefficients, tail$coefficients),
      df = 2L, tail = tail, prob = if (is.null(k)) prob
    )
  ))
}

# The threshold of a conditional fit moves with its filter.
with_filter <- function(fit, filter) {
  own <- unclass(fit)
  own$filter <- filter
  own$threshold <- .subset2(filter, "next_mean") +
    .subset2(filter, "next_sigma") * .subset2(own$tail, "threshold")
  `oldClass<-`(own, oldClass(fit))
}

# The filter of the fit `x`, which must be of the kind that `choice` names, unless that is the
# default list of all choices.
given_filter <- function(x, choice, ...) {
  filter <- fitted_filter(x, ...)
  if (chosen_filter(choice)$name != model_of(filter)$name && length(choice) == 1L) {
    stop_tailrisk(
      "argument",
      sprintf("`x` has the %s, but `filter` is %s.", describe_fit_filter(filter), quoted(choice)),
      "Leave out `filter`, or give losses as `x`."
    )
  }
  filter
}

is_filter <- function(x) is_fit(x) && is_about(x, "next_day")

declare_model(
  "conditional", "Conditional EVT", fit_conditional, "next_day",
  fields = fit_fields(
    filter = NULL, tail = NULL, # The two steps: a filter, and a GPD fit to its residuals.
    threshold = NULL, rate = NULL, n = NULL, # Of the tail, as one of the next day's loss.
    prob = NULL # As given, unless `k` was.
  ),
  can = c(series_uses, "profile", "posterior_draws"), cannot = filter_refusal,
  intervals = function(fit, request) {
    kinds <- estimator_intervals(fit)
    if (over_days(request)) intersect(kinds, c("bootstrap", "credible")) else kinds
  },
  horizons = c("paths", "sqrt", "tail"), options = c("rate", path_options),
  methods = list(
    conditional_evt = forecast_method("%s, Pareto tail", "chosen", "gpd", list(method = "mle")),
    predictive_evt = forecast_method(
      "%s, predictive tail", "chosen", "predictive", list(method = "bayes"),
      list(predictive = TRUE)
    ),
    conditional = forecast_method(NULL, "chosen", "gpd")
  ),
  allows_for = filter_allows_for, spec = conditional_spec, answer = conditional_answers,
  draws = function(fit, n) coefficient_draws(fit$tail, n), arguments = conditional_arguments,
  changes = conditional_changes, run_on = run_conditional_on, sample = filter_sample,
  with_marks = conditional_with_marks, heading = conditional_heading, remarks = conditional_remarks
)

conditional_arguments <- function(fit) {
  k <- floor(fit$rate * length(as_fitted(fit$filter)$series$value) + 1e-9)
  c(
    list(x = fit$filter, method = if (is_bayes(fit)) "bayes" else "mle", prior = fit$prior),
    if (is.null(fit$prob)) list(k = k) else fit["prob"]
  )
}

# New losses and the arguments of the filter go to the fit's own kind of filter, unless another is
# named. That one gets its own default prior.
conditional_changes <- function(fit, changes) {
  of_tail <- c("k", "prob", "method", "prior")
  own <- !rlang::names2(changes) %in% c(of_tail, "filter")
  if (is_filter(changes[["x"]])) return(changes)
  old <- model_of(fit$filter)
  choice <- if ("filter" %in% names(changes)) changes[["filter"]] %||% names(filter_models)
  if (!is.null(choice) && chosen_filter(choice)$name != old$name) {
    arguments <- utils::modifyList(list(x = kept_input(fit$filter), filter = choice), changes[own])
    filter <- do.call(fit_chosen_filter, arguments, TRUE)
    if (identical(fit$prior, old$filter$prior) && is.null(changes[["prior"]])) {
      changes["prior"] <- list(NULL)
    }
  } else if (any(own) || length(changes) == 0L) {
    filter <- do.call(stats::update, c(list(fit$filter), changes[own]), TRUE)
  } else {
    return(changes)
  }
  c(changes[rlang::names2(changes) %in% of_tail], list(x = filter))
}

residual_tail <- function(filter, k, prob, prob_given, prior) {
  residuals <- filter$series
  residuals$value <- filter$residuals
  threshold <- find_threshold(residuals$value, NULL, k, prob, prob_given)
  if (!is.null(filter$trading)) {
    days <- length(residuals$value)
    row <- traded(filter, original_row(residuals, seq_len(days)))
    residuals <- list(
      value = traded(filter, residuals$value), date = traded(filter, residuals$date), row = row
    )
    k <- k %||% ceiling((1 - prob) * days - 1e-9)
    k <- core_tail_moves(k, days, filter$nobs, activity(filter))
    threshold <- core_largest(residuals$value, k + 1)
  }
  threshold <- core_past_ties(residuals$value, threshold)
  if (!is.null(prior)) return(new_gpd_fit(residuals, threshold, "bayes", prior))
  if (!core_needs_moments(residuals$value, sum(residuals$value > threshold))) {
    return(new_gpd_fit(residuals, threshold, "mle"))
  }
  warn_tailrisk("moments", moments_stood_in, still_prices_hint)
  new_gpd_fit(residuals, threshold, "pwm")
}

moments_stood_in <- paste(
  "Maximum likelihood gives the residuals a tail that is far too heavy for their variance, so",
  "probability-weighted moments stand in."
)

#' @rdname tailrisk-filters
#' @export
vcov.tailrisk_conditional <- function(object, type = c("sandwich", "hessian"), ...) {
  warn_dots(...)
  covariance <- unknown_covariance(coef(object))
  for (part in list(vcov(object$filter, type = type), vcov(object$tail))) {
    covariance[rownames(part), colnames(part)] <- part
  }
  covariance
}

# The tail of the residuals, moved and stretched into that of the next day's loss.
conditional_spec <- function(fit, request) {
  spec <- gpd_spec(fit$tail, request)
  sigma <- fit$filter$next_sigma
  spec$threshold <- spec$anchor <- fit$threshold
  spec$rate <- fit$rate
  spec$n <- spec$n / activity(fit$filter)
  spec$excess <- sigma * spec$excess
  spec$coefficients[["scale"]] <- sigma * spec$coefficients[["scale"]]
  spec
}

#' @export
profile.tailrisk_conditional <- function(fitted, what = NULL, ...) {
  if (is.null(what) || rlang::is_string(what, c("shape", "scale"))) {
    return(profile(fitted$tail, what, ...))
  }
  if (rlang::is_string(what, names(coef(fitted$filter)))) check_can(fitted$filter, "profile")
  NextMethod()
}

conditional_heading <- function(fit) {
  exceedances <- describe_exceedances(fit$nobs, fit$n, signif(fit$tail$threshold, 4))
  c(
    paste0(
      "Generalized Pareto tail of filtered losses", if (is_bayes(fit)) ", by its posterior mean"
    ),
    fit_heading(fit$filter), sub("losses", "residuals", exceedances)
  )
}

conditional_remarks <- function(fit) {
  c(
    fit_remarks(fit$filter), sub("the law", "the residuals' law", fit_remarks(fit$tail)),
    if (fit$method == "pwm") moments_stood_in,
    if (!is_bayes(fit) && tail_shape(fit) < 0) {
      "Markets have no such end. For the far tail, fit with `method = \"bayes\"`."
    }
  )
}

# Of all losses, with the filter's own law of the innovations under the threshold.
#' @export
logLik.tailrisk_conditional <- function(object, ...) {
  warn_dots(...)
  filter <- object$filter
  tail <- object$tail
  df <- innovation_df(filter)
  stretch <- sqrt(1 - 2 / df)
  assumed <- stats::dt((tail$threshold + tail$excess) / stretch, df, log = TRUE) - log(stretch)
  body <- log1p(-tail$rate) - stats::pt(tail$threshold / stretch, df, log.p = TRUE)
  whole <- logLik(filter)
  structure(
    c(whole) + c(logLik(tail)) + sum(log(tail$rate) - assumed) + (tail$n - tail$nobs) * body,
    df = attr(whole, "df") + 3L, nobs = tail$n, class = "logLik"
  )
}
