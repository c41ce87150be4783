#' Extreme-value copulas
#'
#' Density, distribution function, random draws, Pickands' dependence function and the coefficient
#' of tail dependence of three families. They describe componentwise maxima or a joint tail, not
#' the whole of daily returns.
#'
#' With \eqn{x_j = -\log u_j}, the copula is \eqn{C(u) = \exp(-\ell(x))}. For the `dependence`
#' \eqn{\theta}:
#' * `"gumbel"`, \eqn{\theta \ge 1}, in any dimension:
#'   \eqn{\ell = (\sum_j x_j^\theta)^{1/\theta}} and \eqn{\chi = 2 - 2^{1/\theta}}.
#' * `"galambos"`, \eqn{\theta \ge 0}:
#'   \eqn{\ell = x_1 + x_2 - (x_1^{-\theta} + x_2^{-\theta})^{-1/\theta}} and
#'   \eqn{\chi = 2^{-1/\theta}}.
#' * `"husler_reiss"`, \eqn{\theta \ge 0}:
#'   \eqn{\ell = x_1 \Phi(1/\theta + \theta r / 2) + x_2 \Phi(1/\theta - \theta r / 2)}, where
#'   \eqn{r = \log(x_1 / x_2)}, and \eqn{\chi = 2 - 2 \Phi(1/\theta)}.
#'
#' The least \eqn{\theta} is independence, and dependence becomes perfect as \eqn{\theta} grows.
#' Pickands' function is \eqn{A(t) = \ell(1 - t, t)}. It is 1 under independence and
#' \eqn{\max(t, 1 - t)} under perfect dependence. \eqn{\chi = 2 - 2 A(1/2)} is the limit of the
#' chance that one variable is extreme given that the other is.
#'
#' Draws are exact: Gumbel's from a mixture over a positive stable variable, the others by the
#' extremal functions of Dombry, Engelke and Oesting (2016).
#'
#' The copula package masks three of these names with defunct functions; see [tailrisk-names].
#'
#' @param u Probabilities: a matrix or data frame with a row for each point, or a vector for one
#'   point. A row with `NA` gives `NA`.
#' @param dependence The parameter, one number of at most 10^8.
#' @param family The family.
#' @param log Whether to give the logarithm of the density.
#' @param n The number of draws. At most 10^8 values are drawn in all.
#' @param dim The number of variables, at most 1000. Only Gumbel's family has more than two.
#' @param t Values from 0 to 1.
#' @return `rcopula()` gives a matrix with `n` rows and `dim` columns, the others a numeric vector.
#'   On the border of the unit cube the density is 0, unless the copula is independence.
#' @seealso [fit_joint_tail()], [pickands_estimate()], [tail_dependence()].
#' @references Dombry, C., Engelke, S. and Oesting, M. (2016). Exact simulation of max-stable
#'   processes. *Biometrika* 103, 303-317.
#' @examples
#' pcopula(c(0.95, 0.99), dependence = 1.5)
#' copula_chi(0.8, "galambos")
#' pickands(c(0.25, 0.5), 1.25, "husler_reiss")
#'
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
