#' The generalized Pareto distribution
#'
#' Density, distribution function, quantile function and random draws.
#'
#' With \eqn{z = (x - location) / scale \ge 0} and shape \eqn{\xi},
#' \deqn{P(X > x) = (1 + \xi z)^{-1/\xi},}
#' which is \eqn{e^{-z}} at \eqn{\xi = 0}. A negative shape ends the law at \eqn{z = -1/\xi}. The
#' functions keep their precision through shape 0 and, with `lower.tail = FALSE` or
#' `log.p = TRUE`, far in the tail.
#'
#' evir's functions of these names take the shape first; see [tailrisk-names].
#'
#' @param x,q Values.
#' @param p Probabilities.
#' @param n The number of draws, at most 10^9, or a vector whose length is that number.
#' @param location,scale,shape Parameters. The scale is positive.
#' @param log,log.p Whether densities or probabilities are logarithms.
#' @param lower.tail Whether probabilities are \eqn{P(X \le x)} or \eqn{P(X > x)}.
#' @return A numeric vector. As in base R, arguments are recycled, `NA` gives `NA`, and a
#'   parameter out of range gives `NaN` with a warning.
#' @examples
#' pgpd(1e6, scale = 7, shape = 0.5, lower.tail = FALSE)
#' qgpd(c(0.5, 0.99), location = 10, scale = 7, shape = 0.5)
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
