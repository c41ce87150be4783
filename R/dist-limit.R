#' The limit law of the maximum of n draws
#'
#' For a common law, the constants \eqn{d_n} and \eqn{c_n} for which \eqn{(M_n - d_n) / c_n} tends
#' to a standard generalized extreme value law, and that law as an approximation to the maximum
#' \eqn{M_n} itself.
#'
#' The location \eqn{d_n} is the quantile at \eqn{1 - 1/n}. The scale \eqn{c_n} is:
#'
#' | law | parameters | domain | shape | scale |
#' |---|---|---|---|---|
#' | `"exponential"` | `rate = 1` | Gumbel | 0 | \eqn{1 / (n f(d_n))}, with \eqn{f} the density |
#' | `"normal"` | `mean = 0`, `sd = 1` | Gumbel | 0 | the same |
#' | `"lognormal"` | `meanlog = 0`, `sdlog = 1` | Gumbel | 0 | the same |
#' | `"gamma"` | `shape`, `rate = 1` | Gumbel | 0 | the same |
#' | `"pareto"` | `index`, `minimum = 1` | Frechet | `1 / index` | \eqn{\xi d_n} |
#' | `"student"` | `df` | Frechet | `1 / df` | the same |
#' | `"uniform"` | `min = 0`, `max = 1` | Weibull | -1 | \eqn{\xi (d_n - end)}, with the end point |
#' | `"beta"` | `shape1`, `shape2` | Weibull | `-1 / shape2` | the same |
#'
#' Constants are unique only in the limit, so textbooks' expansions differ slightly. For the normal
#' and the lognormal law the limit is reached very slowly.
#'
#' @param distribution The law of one draw.
#' @param n The number of draws, at least 3.
#' @param ... The law's parameters, by name.
#' @return A [gev_model()] whose `location` and `scale` are the constants. Its element `domain` is
#'   `"Frechet"`, `"Gumbel"` or `"Weibull"`.
#' @examples
#' maxima_limit("student", n = 250, df = 4)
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
