#' The Pareto distribution
#'
#' Density, distribution function, quantile function and random generation for the single-parameter
#' (type I) Pareto distribution.
#'
#' For \eqn{x \ge minimum}, \deqn{P(X > x) = (x / minimum)^{-index}.}
#' This is a generalized Pareto distribution with shape `1 / index`. A moment is finite only if its
#' order is less than `index`.
#'
#' The functions with these names in the actuar package are for the Pareto type II distribution,
#' which starts at 0; see [tailrisk-names].
#'
#' @inheritParams gpd
#' @param index The tail index (Pareto alpha), a positive number.
#' @param minimum The lower end point, a positive number; 1 by default.
#' @inherit gpd return
#' @examples
#' # With a tail index of 2, one loss in 100 is more than ten times the minimum.
#' ppareto(10, index = 2, lower.tail = FALSE)
#' qpareto(0.99, index = 2, minimum = 5)
#' @name pareto
NULL

pareto_as_gpd <- function(parameters) {
  index <- parameters$index
  list(parameters$minimum, parameters$minimum / pmax(index, 0), 1 / index)
}

#' @rdname pareto
#' @export
dpareto <- function(x, index, minimum = 1, log = FALSE) {
  law_density(list(x = x, index = index, minimum = minimum), FALSE, log, to_core = pareto_as_gpd)
}

#' @rdname pareto
#' @export
ppareto <- function(q, index, minimum = 1, lower.tail = TRUE, log.p = FALSE) {
  arguments <- list(q = q, index = index, minimum = minimum)
  law_probability(arguments, FALSE, lower.tail, log.p, to_core = pareto_as_gpd)
}

#' @rdname pareto
#' @export
qpareto <- function(p, index, minimum = 1, lower.tail = TRUE, log.p = FALSE) {
  arguments <- list(p = p, index = index, minimum = minimum)
  law_quantile(arguments, FALSE, lower.tail, log.p, to_core = pareto_as_gpd)
}

#' @rdname pareto
#' @export
rpareto <- function(n, index, minimum = 1) {
  law_random(n, list(index = index, minimum = minimum), FALSE, to_core = pareto_as_gpd)
}
