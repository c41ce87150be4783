#' The limiting distribution of the maximum of a sample
#'
#' For a standard distribution, gives the maximum domain of attraction, and the generalized extreme
#' value (GEV) approximation to the maximum \eqn{M_n} of \eqn{n} independent observations. The
#' location and scale of that approximation are the normalising constants \eqn{d_n} and \eqn{c_n}
#' for which \eqn{(M_n - d_n) / c_n} converges to a standard GEV distribution.
#'
#' The location \eqn{d_n} is the quantile at probability \eqn{1 - 1/n}. The scale \eqn{c_n} depends
#' on the domain of attraction:
#' * Gumbel: \eqn{c_n = 1 / (n f(d_n))}, where \eqn{f} is the density.
#' * Frechet: \eqn{c_n = \xi d_n}, where \eqn{\xi} is the shape.
#' * Weibull: \eqn{c_n = \xi (d_n - x_F)}, where \eqn{x_F} is the upper end point.
#'
#' | Distribution | Parameters, with any defaults | Domain | GEV shape |
#' |---|---|---|---|
#' | `"exponential"` | `rate = 1` | Gumbel | 0 |
#' | `"normal"` | `mean = 0`, `sd = 1` | Gumbel | 0 |
#' | `"lognormal"` | `meanlog = 0`, `sdlog = 1` | Gumbel | 0 |
#' | `"gamma"` | `shape`, `rate = 1` | Gumbel | 0 |
#' | `"pareto"` | `index`, `minimum = 1` | Frechet | `1 / index` |
#' | `"student"` | `df` | Frechet | `1 / df` |
#' | `"uniform"` | `min = 0`, `max = 1` | Weibull | -1 |
#' | `"beta"` | `shape1`, `shape2` | Weibull | `-1 / shape2` |
#'
#' Normalising constants are unique only asymptotically, so the formulas in textbooks give slightly
#' different values. For the normal and lognormal distributions, convergence is very slow.
#'
#' @param distribution The name of the distribution of one observation, from the table.
#' @param n The sample size, at least 3.
#' @param ... The parameters of the distribution, by name, as in the table.
#' @return A [gev_model()] whose `location` and `scale` are the normalising constants. Its element
#'   `domain` is `"Frechet"`, `"Gumbel"` or `"Weibull"`.
#' @examples
#' # The annual maximum of 250 daily Student t losses with 4 degrees of freedom has shape 1/4.
#' maxima_limit("student", n = 250, df = 4)
#'
#' # For standard normal daily losses, the 10-year return level is only 3.4 standard deviations.
#' return_level(maxima_limit("normal", n = 250), period = 10)
#' @export
maxima_limit <- function(distribution, n, ...) {
  distribution <- match_choice(distribution, names(limit_laws))
  n <- check_number(n, 2.5)
  make <- limit_laws[[distribution]]
  given <- list(...)
  wanted <- formals(make)
  required <- names(wanted)[!vapply(wanted, is.numeric, NA)]
  given_names <- rlang::names2(given)
  if (!all(given_names %in% names(wanted), required %in% given_names, !duplicated(given_names))) {
    listed <- toString(sprintf("`%s`", names(wanted)))
    stop_tailrisk("argument", sprintf("The %s law takes %s, by name.", distribution, listed))
  }
  signed <- given_names %in% c("mean", "meanlog", "min", "max")
  given <- Map(check_number, given, above = ifelse(signed, -Inf, 0), arg = given_names)
  law <- do.call(make, given)
  location <- suppressWarnings(law$quantile(1 / n, lower.tail = FALSE))
  scale <- if (law$shape == 0) 1 / (n * law$density(location)) else law$shape * (location - law$end)
  if (!isTRUE(is.finite(location) && is.finite(scale) && scale > 0)) {
    stop_tailrisk("range", "These parameters and `n` give no finite, positive scale.")
  }
  model <- gev_model(law$shape, location, scale, block_size = n)
  model$domain <- c("Weibull", "Gumbel", "Frechet")[sign(law$shape) + 2]
  model$description <- sprintf(
    "The limit for the maximum of %s %s draws: %s domain of attraction",
    format_count(n), distribution, model$domain
  )
  model
}

# `...` holds the parameters of `quantile` and `density`. A Frechet limit scales about 0.
limit_law <- function(tail, quantile, density = NULL, end = 0, ...) {
  parameters <- list(...)
  list(
    shape = tail, end = end,
    quantile = function(...) do.call(quantile, c(list(...), parameters)),
    density = function(x) do.call(density, c(list(x), parameters))
  )
}

limit_laws <- list(
  exponential = function(rate = 1) limit_law(0, stats::qexp, stats::dexp, rate = rate),
  pareto = function(index, minimum = 1) {
    limit_law(1 / index, qpareto, index = index, minimum = minimum)
  },
  normal = function(mean = 0, sd = 1) {
    limit_law(0, stats::qnorm, stats::dnorm, mean = mean, sd = sd)
  },
  lognormal = function(meanlog = 0, sdlog = 1) {
    limit_law(0, stats::qlnorm, stats::dlnorm, meanlog = meanlog, sdlog = sdlog)
  },
  gamma = function(shape, rate = 1) {
    limit_law(0, stats::qgamma, stats::dgamma, shape = shape, rate = rate)
  },
  student = function(df) limit_law(1 / df, stats::qt, df = df),
  uniform = function(min = 0, max = 1) limit_law(-1, stats::qunif, end = max, min = min, max = max),
  beta = function(shape1, shape2) {
    limit_law(-1 / shape2, stats::qbeta, end = 1, shape1 = shape1, shape2 = shape2)
  }
)
