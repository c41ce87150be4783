#' Fit a generalized extreme value law to block maxima
#'
#' Models the largest loss of a block by
#' \deqn{P(M \le x) = \exp(-(1 + \xi (x - location) / scale)^{-1/\xi}),}
#' where \eqn{\xi} is the shape. Blocks must be long enough for this limit law to hold, and their
#' maxima independent and alike.
#'
#' The likelihood is unbounded under shape -1 and for very large shapes, so the estimate is the best
#' local maximum between them. It does not depend on the unit or the offset of the data. Where there
#' is none, the likelihood rises either towards shape -1, which gives that fit and a warning, or
#' towards infinity, which is an error of class `tailrisk_error_no_maximum`. An upper limit is `Inf`
#' if the interval of the shape passes 10, or half the number of maxima.
#'
#' Probability-weighted moments (Hosking, Wallis and Wood, 1985) need a shape under 1. Their
#' standard errors come from the jackknife, and their default interval is the bootstrap.
#'
#' A fit needs at least 5 maxima and warns under 15.
#'
#' @section Questions:
#' [return_level()], [return_period()], [tail_probability()] and [layer_loss()] are about the
#' maximum of a block, and periods are counted in blocks.
#'
#' [risk_measures()] is about a single loss, whose distribution function is that of the maximum to
#' the power `1 / (block_size * extremal_index)`. Give both in its `...`. `block_size` is known for
#' a result of [block_maxima()]; `extremal_index` is 1 unless given, and counts as known. Giving
#' `block_size` makes `tail_probability()` and `layer_loss()` refer to a single loss too.
#'
#' @section The r largest values:
#' With `r` above 1 the same three parameters are fitted to the `r` largest values of each block
#' (Smith, 1986), which must come from separate episodes. A short block has `NA` for the values that
#' it lacks. Residuals, plots and [gof_test()] look at the maxima.
#'
#' @param x A result of [block_maxima()], or maxima in any form that [fit_gpd()] takes. With `r`,
#'   also a matrix or data frame with a row of values for each block.
#' @param shape `NULL` to estimate the shape, a value above -1 at which to hold it (0 gives the
#'   Gumbel model), or a formula.
#' @param location,scale One-sided formulas for the location and the log scale; see
#'   [tailrisk-covariates].
#' @param r How many of each block's largest values to use. The default is all that a result of
#'   [block_maxima()] holds, and otherwise 1.
#' @inheritParams fit_gpd
#' @return A fit of class `tailrisk_gev`. Its `plot()` has the panels `"return_level"`, `"qq"`,
#'   `"pp"` and `"density"`; see [plot.tailrisk_fit()].
#' @seealso [anova.tailrisk_fit()], [block_stability()].
#' @references Hosking, J. R. M., Wallis, J. R. and Wood, E. F. (1985). Estimation of the
#'   generalized extreme-value distribution by the method of probability-weighted moments.
#'   *Technometrics* 27, 251-261.
#'
#'   Smith, R. L. (1986). Extreme value theory based on the r largest annual events. *Journal of
#'   Hydrology* 86, 27-43.
#' @examples
#' prices <- sp500[sp500$date >= "1960-01-01" & sp500$date <= "1987-10-16", ]
#' losses <- as_losses(prices, from = "prices", type = "simple", percent = TRUE)
#' fit <- fit_gev(block_maxima(losses, by = "year"))
#' fit
#' return_level(fit, period = c(10, 50))
#' return_period(fit, 20.47)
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

#' A generalized extreme value law from known parameters
#'
#' The model of [fit_gev()] without data. It answers the same questions, with `NA` for the limits.
#'
#' @param shape,location,scale The parameters of the law of a block's maximum.
#' @param block_size The number of losses in a block, for [risk_measures()].
#' @return An object of class `tailrisk_gev`.
#' @examples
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
