#' The generalized extreme value distribution
#'
#' Density, distribution function, quantile function and random generation for the generalized
#' extreme value (GEV) distribution.
#'
#' With \eqn{z = (x - location) / scale} and shape \eqn{\xi},
#' \deqn{P(X \le x) = \exp(-(1 + \xi z)^{-1/\xi})}
#' for \eqn{1 + \xi z > 0}. A positive shape gives the Frechet type and a negative shape the Weibull
#' type. At \eqn{\xi = 0} it is the Gumbel distribution \eqn{\exp(-e^{-z})}. The functions remain
#' accurate for shapes close to 0 and far out in both tails.
#'
#' The functions with these names in the evir package take the shape as their first parameter; see
#' [tailrisk-names].
#'
#' @inheritParams gpd
#' @inherit gpd return
#' @examples
#' # For annual maxima with these parameters: the probability that a year's maximum exceeds 20,
#' # and the 50-year return level.
#' pgev(20, location = 2, scale = 0.7, shape = 0.3, lower.tail = FALSE)
#' qgev(1 - 1 / 50, location = 2, scale = 0.7, shape = 0.3)
#' @name gev
NULL

#' @rdname gev
#' @export
dgev <- function(x, location = 0, scale = 1, shape = 0, log = FALSE) {
  law_density(list(x = x, location = location, scale = scale, shape = shape), TRUE, log)
}

#' @rdname gev
#' @export
pgev <- function(q, location = 0, scale = 1, shape = 0, lower.tail = TRUE, log.p = FALSE) {
  arguments <- list(q = q, location = location, scale = scale, shape = shape)
  law_probability(arguments, TRUE, lower.tail, log.p)
}

#' @rdname gev
#' @export
qgev <- function(p, location = 0, scale = 1, shape = 0, lower.tail = TRUE, log.p = FALSE) {
  arguments <- list(p = p, location = location, scale = scale, shape = shape)
  law_quantile(arguments, TRUE, lower.tail, log.p)
}

#' @rdname gev
#' @export
rgev <- function(n, location = 0, scale = 1, shape = 0) {
  law_random(n, list(location = location, scale = scale, shape = shape), TRUE)
}
