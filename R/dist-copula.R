#' Extreme-value copulas
#'
#' Density, distribution function and random generation for the Gumbel, Galambos and Husler-Reiss
#' copulas. `pickands()` gives their Pickands dependence function, and `copula_chi()` their
#' coefficient of upper tail dependence \eqn{\chi}. These copulas are models for componentwise
#' maxima or for a joint tail, not for the whole distribution of daily returns.
#'
#' With \eqn{x_j = -\log u_j}, each copula has the form \eqn{C(u) = \exp(-\ell(x))}, where
#' \eqn{\ell} is the stable tail dependence function. With \eqn{\theta} for the parameter
#' `dependence`, the families are:
#' * `"gumbel"` (logistic), for \eqn{\theta \ge 1} and any dimension:
#'   \eqn{\ell = (\sum_j x_j^\theta)^{1/\theta}} and \eqn{\chi = 2 - 2^{1/\theta}}.
#' * `"galambos"` (negative logistic), for \eqn{\theta \ge 0}:
#'   \eqn{\ell = x_1 + x_2 - (x_1^{-\theta} + x_2^{-\theta})^{-1/\theta}} and
#'   \eqn{\chi = 2^{-1/\theta}}.
#' * `"husler_reiss"`, for \eqn{\theta \ge 0}:
#'   \eqn{\ell = x_1 \Phi(1/\theta + \theta r / 2) + x_2 \Phi(1/\theta - \theta r / 2)}, where
#'   \eqn{r = \log(x_1 / x_2)}, and \eqn{\chi = 2 - 2 \Phi(1/\theta)}.
#'
#' In each family the smallest \eqn{\theta} gives independence, and the dependence becomes perfect
#' as \eqn{\theta} tends to infinity.
#'
#' The Pickands dependence function is \eqn{A(t) = \ell(1 - t, t)}. It is 1 under independence and
#' \eqn{\max(t, 1 - t)} under perfect dependence. The coefficient \eqn{\chi = 2 - 2 A(1/2)} is the
#' limiting probability that one variable is extreme given that the other is.
#'
#' Simulation is exact. The Gumbel copula is simulated as a mixture over a positive stable variable,
#' and the others by the method of extremal functions (Dombry, Engelke and Oesting, 2016).
#'
#' The copula package has defunct functions named `dcopula()`, `pcopula()` and `rcopula()`, which
#' mask these if it is attached later; see [tailrisk-names].
#'
#' @param u The points at which to evaluate the copula, with coordinates from 0 to 1: a matrix or
#'   data frame with a row for each point, or a vector for one point. A row with `NA` gives `NA`.
#' @param dependence The parameter \eqn{\theta}: a single number, at most 10^8.
#' @param family `"gumbel"` (the default), `"galambos"` or `"husler_reiss"`.
#' @param log If `TRUE`, the logarithm of the density is returned. The default is `FALSE`.
#' @param n The number of points to simulate. `n * dim` can be at most 10^8.
#' @param dim The number of variables, 2 by default. Only the Gumbel family allows more, up to 1000.
#' @param t The points at which to evaluate the Pickands function, from 0 to 1.
#' @return `rcopula()` returns a matrix with `n` rows and `dim` columns. The other functions return
#'   a numeric vector. On the boundary of the unit cube the density is 0, except for the
#'   independence copula.
#' @seealso [fit_joint_tail()], [pickands_estimate()], [tail_dependence()].
#' @references Dombry, C., Engelke, S. and Oesting, M. (2016). Exact simulation of max-stable
#'   processes. *Biometrika* 103, 303-317.
#' @examples
#' # The probability that two losses both exceed their 99% quantiles under a Gumbel copula.
#' # It is 0.0042, compared with 0.0001 under independence.
#' 1 - 2 * 0.99 + pcopula(c(0.99, 0.99), dependence = 1.5)
#'
#' # The coefficient of tail dependence, and the Pickands function, of the other families.
#' copula_chi(0.8, "galambos")
#' pickands(c(0.25, 0.5), 1.25, "husler_reiss")
#'
#' # Simulate three dependent uniform variables, and compute their mean log density.
#' set.seed(1)
#' u <- rcopula(1000, dependence = 2, dim = 3)
#' mean(dcopula(u, dependence = 2, log = TRUE))
#' @name copulas
NULL

copula_families <- c(gumbel = "Gumbel", galambos = "Galambos", husler_reiss = "Husler-Reiss")
most_dimensions <- 1000

match_family <- function(family, dimension) {
  family <- match_choice(family, names(copula_families))
  if (dimension > 2 && family != "gumbel") {
    stop_tailrisk(
      "family",
      sprintf("The %s copula joins two series, not %s.", copula_families[[family]], dimension),
      "Use `family = \"gumbel\"`, or take two series at a time."
    )
  }
  family
}

copula_spec <- function(dependence, family, dimension = 2) {
  family <- match_family(family, dimension)
  dependence <- check_number(dependence)
  least <- if (family == "gumbel") 1 else 0
  if (dependence < least || dependence > 1e8) {
    wanted <- sprintf("from %s to 10^8 for the %s copula", least, copula_families[[family]])
    stop_argument("dependence", wanted, dependence)
  }
  list(family = family, dependence = dependence)
}

check_unit_interval <- function(x, arg, hint = NULL) {
  if (!is.numeric(x)) stop_not_numeric(sprintf("`%s`", arg), x)
  outside <- which(x < 0 | x > 1)
  if (length(outside) > 0) stop_argument(arg, "from 0 to 1", as.double(x)[outside[1]], hint)
  as.double(x)
}

evaluate_copula <- function(u, dependence, family, density) {
  if (is.data.frame(u)) u <- as.matrix(u)
  values <- check_unit_interval(u, "u", "Turn data into probabilities first, such as by ranks.")
  dimension <- if (is.matrix(u)) ncol(u) else length(u)
  if (dimension < 2 || dimension > most_dimensions || length(dim(u)) > 2) {
    stop_tailrisk(
      "columns",
      sprintf("A point of `u` must have from 2 to %s values, not %s.", most_dimensions, dimension),
      "Give a matrix with a row for each point."
    )
  }
  core_copula(matrix(values, ncol = dimension), copula_spec(dependence, family, dimension), density)
}

#' @rdname copulas
#' @export
dcopula <- function(u, dependence, family = c("gumbel", "galambos", "husler_reiss"), log = FALSE) {
  density <- evaluate_copula(u, dependence, family, TRUE)
  if (check_flag(log)) density else exp(density)
}

#' @rdname copulas
#' @export
pcopula <- function(u, dependence, family = c("gumbel", "galambos", "husler_reiss")) {
  evaluate_copula(u, dependence, family, FALSE)
}

#' @rdname copulas
#' @export
rcopula <- function(n, dependence, family = c("gumbel", "galambos", "husler_reiss"), dim = 2) {
  dim <- check_count(dim, 2, most_dimensions)
  n <- check_count(n, 0, 1e8 %/% dim)
  spec <- copula_spec(dependence, family, dim)
  core_copula_draw(n, dim, spec, draw_seed())
}

#' @rdname copulas
#' @export
pickands <- function(t, dependence, family = c("gumbel", "galambos", "husler_reiss")) {
  core_pickands(check_unit_interval(t, "t"), copula_spec(dependence, family))
}

#' @rdname copulas
#' @export
copula_chi <- function(dependence, family = c("gumbel", "galambos", "husler_reiss")) {
  core_copula_chi(copula_spec(dependence, family))
}
