#' Conditional EVT: fit a tail to volatility-filtered losses
#'
#' Estimates tomorrow's VaR and ES given today's volatility, by the two-step method of McNeil and
#' Frey (2000). First a volatility model, called the *filter*, removes the volatility clustering
#' from the losses. Then a generalized Pareto distribution (GPD) is fitted to the upper tail of the
#' standardised residuals \eqn{z_t}.
#'
#' With the filter's forecasts \eqn{m} and \eqn{\sigma} of the mean and the volatility on the day
#' after the data,
#' \deqn{VaR = m + \sigma \, VaR(z), \qquad ES = m + \sigma \, ES(z).}{
#'   VaR = m + sigma VaR(z), ES = m + sigma ES(z).}
#' The method assumes that the residuals are independent and identically distributed. `summary()`
#' and [plot()][plot.tailrisk_filter] check this.
#'
#' @section Levels beyond 0.99:
#' A VaR from the maximum-likelihood fit ignores the uncertainty of the GPD parameters, and at
#' levels beyond 0.99 it is exceeded too often. A negative estimate of the shape even implies an
#' upper bound on the losses.
#'
#' To allow for that uncertainty, fit with `method = "bayes"` and call [risk_measures()] with
#' `predictive = TRUE`. This averages the tail over the posterior, with the filter held fixed.
#' `backtest(method = "predictive_evt")` tests the same forecasts.
#'
#' The default prior for the shape is uniform from 0 to 1/2, because market losses have no upper
#' bound and standardised residuals have a finite variance. With the recommended filter it is
#' uniform from -0.15 to 0.6, which lets the data distinguish the lighter tails of indices and
#' currencies from the heavier tails of single stocks. Under either prior, the predictive
#' distribution is unbounded and has a finite ES. See [shape_prior()] for other priors.
#'
#' @section Coefficients and likelihood:
#' `coef()` gives the filter's coefficients, followed by the `shape` and `scale` of the GPD. The
#' two steps are estimated separately: covariances between them are `NA`, and the intervals of
#' `shape` and `scale` treat the filter as known. `nobs()` is the number of exceedances.
#'
#' `logLik()` is the log-likelihood of all the losses, so [AIC()] can compare the fit with one from
#' [fit_garch()]. In it, the innovations follow the fitted GPD above the threshold. Below the
#' threshold they follow the filter's normal or t distribution, rescaled. It is evaluated at the
#' two-step estimates, which do not maximise it.
#'
#' @param x Losses in time order, in any form that [fit_garch()] takes. Or a filter that is already
#'   fitted, from [fit_garch()] or [fit_ewma()].
#' @param k,prob The threshold of the residuals. Give either `k`, the number of exceedances, or
#'   `prob`, the probability whose sample quantile is the threshold. The default, `prob = 0.9`,
#'   uses the largest 10%.
#' @param ... If `x` holds losses: `na.rm`, and other arguments of [fit_garch()] or [fit_ewma()].
#' @param method How the GPD is fitted: `"mle"` for maximum likelihood (the default), or `"bayes"`.
#' @param prior For `method = "bayes"`, a [shape_prior()]. The default is described below.
#' @param filter If `x` holds losses, the volatility model: `"garch"` for [fit_garch()] (the
#'   default), `"ewma"` for [fit_ewma()], or `"recommended"` for
#'   [the filter that forecast best][tailrisk-recommended] in our tests.
#' @return A fit of class `tailrisk_conditional`. It is a list whose elements include `filter`, the
#'   fitted volatility model; `tail`, the GPD fit to the residuals, as from [fit_gpd()]; and
#'   `threshold`, the residuals' threshold expressed as a loss on the next day.
#' @seealso [tailrisk-forecasts] for intervals, longer horizons and daily updating;
#'   [tailrisk-filters] for `predict()` and other methods; [tailrisk-still-prices] for halts and
#'   thin trading; [backtest()]; `vignette("conditional-evt")`.
#' @references McNeil, A. J. and Frey, R. (2000). Estimation of tail-related risk measures for
#'   heteroscedastic financial time series: an extreme value approach. *Journal of Empirical
#'   Finance* 7, 271-300.
#' @examples
#' # How much could the S&P 500 lose, in percent, on the first trading day of 2016?
#' losses <- as_losses(sp500, from = "prices", percent = TRUE)
#' fit <- fit_conditional(tail(losses, 1000))
#' fit
#' risk_measures(fit, level = c(0.99, 0.999))
#'
#' # The 99% VaR is 2.4. The fitted shape is negative, so the 99.9% VaR is only 3.0. The predictive
#' # distribution has no upper bound, and puts it at 4.3.
#' risk_measures(update(fit, method = "bayes"), c(0.99, 0.999), predictive = TRUE)
#'
#' # The forecast follows the market. After 15 October 2008, the 99% VaR was 14.
#' crisis <- fit_conditional(tail(subset(losses, date <= "2008-10-15"), 1000))
#' value_at_risk(crisis, 0.99)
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
    arguments <- c(Filter(Negate(is.null), changes[own]), list(filter = choice))
    if (is.null(arguments[["x"]])) arguments$x <- kept_input(fit$filter)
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
