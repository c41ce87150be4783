#' Fit a generalized extreme value distribution to block maxima
#'
#' The block maxima method: fits a generalized extreme value (GEV) distribution to the largest loss
#' of each block, such as each year. Get the maxima from [block_maxima()], and pass the fit to
#' [return_level()] or [return_period()].
#'
#' The model for the block maximum \eqn{M} is
#' \deqn{P(M \le x) = \exp(-(1 + \xi (x - location) / scale)^{-1/\xi}),}
#' where \eqn{\xi} is the shape. The blocks must be long enough for the GEV to be a good
#' approximation, and their maxima must be independent and identically distributed. A fit needs at
#' least 5 maxima, and warns if there are fewer than 15.
#'
#' @section Block maxima and individual losses:
#' [return_level()], [return_period()], [tail_probability()] and [layer_loss()] refer to the block
#' maximum, and periods are counted in blocks.
#'
#' [risk_measures()] refers to an individual loss, such as one day's. Its distribution function is
#' that of the maximum raised to the power `1 / (block_size * extremal_index)`. Pass these two
#' values to `risk_measures()` by name. `block_size`, the number of losses in a block, is already
#' known if the maxima came from [block_maxima()]. `extremal_index` is 1 by default, and the
#' confidence intervals treat it as known. If you pass `block_size` to `tail_probability()` or
#' `layer_loss()`, they also refer to an individual loss.
#'
#' @section Estimation:
#' The likelihood is unbounded for shapes below -1 and for very large shapes, so the
#' maximum-likelihood estimate is the highest local maximum between these extremes. The estimated
#' shape does not change if the data are rescaled or shifted. If there is no local maximum, one of
#' two things happens:
#' * If the likelihood increases towards a shape of -1, the fit at -1 is returned with a warning.
#' * If it increases with the shape, there is an error of class `tailrisk_error_no_maximum`.
#'
#' An upper confidence limit is reported as `Inf` if the interval of the shape extends beyond 10, or
#' beyond half the number of maxima.
#'
#' Probability-weighted moments (Hosking, Wallis and Wood, 1985) need a shape below 1. Their
#' standard errors come from the jackknife, and confidence intervals are by default from the
#' bootstrap.
#'
#' @section The r largest order statistics:
#' With `r` above 1, the same three parameters are estimated from the `r` largest values of each
#' block (Smith, 1986). These values must come from separate episodes, not from one cluster. If a
#' block has fewer than `r` values, fill its row with `NA`. Residuals, plots and [gof_test()] use
#' only the maxima.
#'
#' @param x The block maxima: a result of [block_maxima()], or values in any form that [fit_gpd()]
#'   accepts. With `r`, it may also be a matrix or data frame in which each row holds the largest
#'   values of one block.
#' @param shape `NULL` (the default) to estimate a constant shape, a number above -1 at which to fix
#'   it (0 gives the Gumbel distribution), or a one-sided formula.
#' @param location,scale One-sided formulas, such as `~ year`, for the location and the logarithm of
#'   the scale; see [tailrisk-covariates]. By default both are constant.
#' @param r The number of largest values to use from each block. The default is all that a result of
#'   [block_maxima()] contains, and 1 for other input.
#' @inheritParams fit_gpd
#' @return A fitted model of class `tailrisk_gev`, with the coefficients `shape`, `location` and
#'   `scale`; see [tailrisk-methods]. Its `plot()` has the panels `"return_level"`, `"qq"`, `"pp"`
#'   and `"density"`; see [plot.tailrisk_fit()].
#' @seealso [anova.tailrisk_fit()] to test the Gumbel model or a trend, and [block_stability()] to
#'   choose the block size.
#' @references Hosking, J. R. M., Wallis, J. R. and Wood, E. F. (1985). Estimation of the
#'   generalized extreme-value distribution by the method of probability-weighted moments.
#'   *Technometrics* 27, 251-261.
#'
#'   Smith, R. L. (1986). Extreme value theory based on the r largest annual events. *Journal of
#'   Hydrology* 86, 27-43.
#' @examples
#' # On Monday 19 October 1987 the S&P 500 fell by 20.47%. How likely did that look on the
#' # Friday before? Fit the annual maxima of the daily percentage falls since 1960.
#' prices <- sp500[sp500$date >= "1960-01-01" & sp500$date <= "1987-10-16", ]
#' losses <- as_losses(prices, from = "prices", type = "simple", percent = TRUE)
#' fit <- fit_gev(block_maxima(losses, by = "year"))
#' fit
#'
#' # The 50-year return level is 7.2%, but its confidence interval extends to 23%.
#' return_level(fit, period = c(10, 50))
#'
#' # The crash has a return period of 1600 years, but 28 maxima cannot rule out 42 years.
#' return_period(fit, 20.47)
#'
#' # The VaR of one day's loss, if extremes come in clusters of two days on average.
#' value_at_risk(fit, 0.999, extremal_index = 0.5)
#' @export
fit_gev <- function(x, method = c("mle", "pwm", "bayes"), shape = NULL, na.rm = FALSE,
                    location = NULL, scale = NULL, data = NULL, r = NULL, prior = NULL) {
  method <- if (missing(method)) "mle" else match_choice(method, c("mle", "pwm", "bayes"))
  if (method == "bayes" || !is.null(prior)) prior <- check_prior(prior, method)
  formulas <- if (!all(is.null(shape), is.null(location), is.null(scale))) {
    check_formulas(list(shape = shape, location = location, scale = scale), prior)
  }
  maxima <- as_maxima(x, na.rm, if (!is.null(r)) check_count(r, 1, 1000))
  if (!is.null(data)) maxima$data <- data
  shape <- formulas[["shape"]]
  fit <- if (is.null(maxima[["lower"]]) && length(formulas) == is.numeric(shape)) {
    new_gev_fit(maxima, method, shape, prior)
  } else {
    if (method == "pwm") stop_argument("method", "\"mle\" with covariates or `r`", method)
    input <- covariate_input(maxima$series, x, as.list(formulas), data, na.rm)
    fit_gev_regression(input, maxima, prior)
  }
  warn_doubtful_gev(fit, prior)
}

warn_doubtful_gev <- function(fit, prior) {
  if (.subset2(fit, "nobs") < few_maxima && is.null(prior)) {
    warn_tailrisk("few", describe_few_maxima(fit$nobs), "Use shorter blocks.")
  }
  if (.subset2(fit, "status") != "regular") warn_status(fit)
  if (!is.null(prior)) warn_conflict(fit)
  fit
}

new_gev_fit <- function(maxima, method, shape, prior) {
  if (!is.null(shape) && method == "pwm") check_number(shape, -1, 1)
  value <- maxima$series$value
  # A posterior needs only a law to start from, and there is always a Gumbel one.
  held <- if (method == "bayes") 0 else if (is.null(shape)) NA_real_ else shape
  parts <- core_fit_gev(value, method == "pwm", held)
  core <- parts[[1L]]
  if (is.null(core$coefficients)) stop_no_gev_fit(core$status, length(value), method)
  fit <- new_fit("tailrisk_gev", core, maxima, list(
    method = method, law = parts[[2L]], fixed_shape = shape, nobs = length(value),
    df = if (is.null(shape)) 3L else 2L
  ))
  if (method == "bayes") at_mean_law(as_bayes(fit, prior)) else fit
}

# The core sees a law from the least maximum, which must lie inside its support.
at_mean_law <- function(fit) {
  mean <- as.list(coef(fit))
  least <- fit$law[2]
  variate <- -log(-do.call(pgev, c(list(least, log.p = TRUE), mean)))
  if (is.finite(variate)) {
    fit$law <- c(mean$shape, least, mean$scale + mean$shape * (least - mean$location), variate)
  }
  fit
}

few_maxima <- 15

describe_few_maxima <- function(count) {
  sprintf("The fit rests on only %s maxima, so it is very uncertain.", count)
}

stop_no_gev_fit <- function(status, count, method) {
  switch(status,
    too_few = stop_tailrisk(
      "too_few", sprintf("`x` has %s, and 5 are needed.", count_of(count, "maximum", "maxima")),
      "Use shorter blocks, or `fit_gpd()`."
    ),
    all_equal = stop_tailrisk("all_equal", paste("All", format_count(count), "maxima are equal.")),
    stop_tailrisk(
      "no_maximum",
      if (method != "pwm") {
        "The likelihood has no regular maximum: it grows without bound as the shape rises."
      } else {
        "No law with a shape under 1 has the moments of these maxima."
      },
      "The maxima are too few or too tied. Use more blocks, another `method`, or a fixed `shape`."
    )
  )
}

#' A generalized extreme value model with known parameters
#'
#' Builds the model of [fit_gev()] from given parameters, such as published estimates. It works with
#' [return_level()] and related functions. There are no data, so confidence limits are `NA`.
#'
#' @param shape,location,scale The parameters of the distribution of the block maximum, each a
#'   single number. By default `location` is 0 and `scale` is 1.
#' @param block_size The number of losses in a block. It is optional, and is used by
#'   [risk_measures()], which refers to an individual loss.
#' @return A model of class `tailrisk_gev`.
#' @examples
#' # The 50-year return level, from the parameters of a fit to annual maxima.
#' return_level(gev_model(shape = 0.29, location = 2.03, scale = 0.72), period = 50)
#' @export
gev_model <- function(shape, location = 0, scale = 1, block_size = NULL) {
  coefficients <- c(
    shape = check_number(shape), location = check_number(location), scale = check_number(scale, 0)
  )
  new_fit("tailrisk_gev", estimate_fields(coefficients, "known"), list(
    law = c(unname(coefficients), 0), unit = "blocks",
    block_size = if (!is.null(block_size)) check_number(block_size, 0)
  ))
}
