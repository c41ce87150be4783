#' The generalized Pareto distribution
#'
#' Density, distribution function, quantile function and random generation for the generalized
#' Pareto distribution (GPD).
#'
#' With \eqn{z = (x - location) / scale \ge 0} and shape \eqn{\xi},
#' \deqn{P(X > x) = (1 + \xi z)^{-1/\xi}.}
#' At \eqn{\xi = 0} this is the exponential distribution, \eqn{e^{-z}}. For a negative shape, the
#' distribution has an upper end point at \eqn{z = -1/\xi}. The functions remain accurate for shapes
#' close to 0. For accuracy far out in the tail, use `lower.tail = FALSE` or `log.p = TRUE`.
#'
#' The functions with these names in the evir package take the shape as their first parameter; see
#' [tailrisk-names].
#'
#' @param x,q A vector of quantiles.
#' @param p A vector of probabilities.
#' @param n The number of values to simulate, at most 10^9. If `n` is a longer vector, its length is
#'   used.
#' @param location,scale,shape The parameters, by default 0, 1 and 0. The scale must be positive.
#' @param log,log.p If `TRUE`, densities or probabilities are on the log scale. The default is
#'   `FALSE`.
#' @param lower.tail If `TRUE` (the default), probabilities are \eqn{P(X \le x)}, and otherwise
#'   \eqn{P(X > x)}.
#' @return A numeric vector. As in base R, arguments are recycled, `NA` gives `NA`, and an invalid
#'   parameter gives `NaN` with a warning.
#' @examples
#' # The median and the 99% quantile of a loss that exceeds a threshold of 10.
#' qgpd(c(0.5, 0.99), location = 10, scale = 7, shape = 0.5)
#'
#' # A very small tail probability, computed without rounding error from 1 - p.
#' pgpd(1e6, scale = 7, shape = 0.5, lower.tail = FALSE)
#' @name gpd
NULL

#' @rdname gpd
#' @export
dgpd <- function(x, location = 0, scale = 1, shape = 0, log = FALSE) {
  law_density(list(x = x, location = location, scale = scale, shape = shape), FALSE, log)
}

#' @rdname gpd
#' @export
pgpd <- function(q, location = 0, scale = 1, shape = 0, lower.tail = TRUE, log.p = FALSE) {
  arguments <- list(q = q, location = location, scale = scale, shape = shape)
  law_probability(arguments, FALSE, lower.tail, log.p)
}

#' @rdname gpd
#' @export
qgpd <- function(p, location = 0, scale = 1, shape = 0, lower.tail = TRUE, log.p = FALSE) {
  arguments <- list(p = p, location = location, scale = scale, shape = shape)
  law_quantile(arguments, FALSE, lower.tail, log.p)
}

#' @rdname gpd
#' @export
rgpd <- function(n, location = 0, scale = 1, shape = 0) {
  law_random(n, list(location = location, scale = scale, shape = shape), FALSE)
}

# As pgpd(lower.tail = FALSE), under any `maximum`.
# `law` has the `location`, `scale` and `shape` of pgpd(), each for all losses or for each.
law_survival <- function(loss, law, maximum) {
  exp(core_excess_law(loss - law$location, with_top(law, maximum), FALSE))
}

with_top <- function(law, maximum) c(law, list(top = (maximum %||% Inf) - law$location))
