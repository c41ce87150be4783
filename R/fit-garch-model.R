#' A GARCH model with known parameters
#'
#' Builds the model of [fit_garch()] from parameters that you supply, without data. Use it to
#' simulate losses, or to compute VaR and ES under given parameters. It works with the same
#' functions as a fitted model, but confidence limits are `NA`.
#'
#' Forecasts and simulations start from an average past: earlier losses are set to their long-run
#' mean, and the volatility to `sigma`.
#'
#' @param omega The constant \eqn{\omega} of the variance equation, above 0.
#' @param alpha,beta,gamma The ARCH, GARCH and leverage coefficients: numeric vectors with a value
#'   for each of up to 10 lags. `gamma`, if given, must be as long as `alpha`. Terms that are not
#'   given are left out.
#' @param ar,ma The autoregressive and moving-average coefficients, likewise.
#' @param mu The intercept of the mean. By default there is none.
#' @param df The degrees of freedom of Student t innovations, above 2. The default, `Inf`, gives
#'   normal innovations.
#' @param sigma The volatility of the next day. The default is the long-run volatility, which
#'   exists only if the persistence is below 1.
#' @param ... Alternatively, single coefficients under the names that [coef()] uses, such as
#'   `alpha1 = 0.08`.
#' @return An object of class `tailrisk_garch`.
#' @seealso [tailrisk-filters] for its methods.
#' @examples
#' # How well do 2000 days determine the parameters?
#' model <- garch_model(omega = 0.02, alpha = 0.08, beta = 0.9, df = 5)
#' losses <- simulate(model, n = 2000, seed = 1)
#'
#' # In this sample, every estimate is within one standard error of the true value.
#' fit_garch(losses, arma = c(0, 0), innovations = "t")
#' @export
garch_model <- function(omega, alpha = NULL, beta = NULL, gamma = NULL, mu = NULL, ar = NULL,
                        ma = NULL, df = Inf, sigma = NULL, ...) {
  if (missing(omega)) stop_tailrisk("argument", "`omega` is missing.", "Give a number above 0.")
  lagged <- lagged_terms(list(ar = ar, ma = ma, alpha = alpha, gamma = gamma, beta = beta), ...)
  check_variance_terms(lagged)
  order <- garch_order(
    lengths(lagged[c("ar", "ma")]), lengths(lagged[c("alpha", "beta")]), !is.null(mu),
    length(lagged$gamma) > 0, if (identical(df, Inf)) "normal" else "t"
  )
  coefficients <- stats::setNames(c(
    if (order$intercept) check_number(mu), lagged$ar, lagged$ma,
    check_number(omega, 1e-140, 1e140), lagged$alpha, lagged$gamma, lagged$beta,
    if (order$student) check_number(df, 2, 1e6)
  ), garch_names(order))
  if (!is_stationary_mean(coefficients)) {
    stop_tailrisk("argument", "`ar` must describe a stationary mean.", "One lag needs |ar| < 1.")
  }
  total <- persistence(coefficients, order)
  classes <- c("tailrisk_garch", "tailrisk_filter")
  new_fit(classes, estimate_fields(coefficients, "known"), list(
    order = order, persistence = total, next_mean = sum(mu) / (1 - sum(lagged$ar)),
    next_sigma = starting_sigma(sigma, coefficients, total)
  ))
}

# Joins coefficients given as vectors with those given one by one, as `alpha1`.
lagged_terms <- function(terms, ...) {
  single <- list(...)
  for (kind in names(terms)) {
    names <- paste0(kind, seq_len(most_lags))
    names <- names[cumall(names %in% names(single))]
    if (length(names) > 0 && is.null(terms[[kind]])) {
      terms[[kind]] <- vapply(names, function(name) check_number(single[[name]], arg = name), 0)
      single[names] <- NULL
    }
    value <- if (length(terms[[kind]]) > 0) check_numbers(terms[[kind]], -1e3, 1e3, kind)
    if (length(value) > most_lags) stop_argument(kind, "at most 10 numbers", value)
    terms[kind] <- list(value)
  }
  do.call(check_no_dots, single)
  terms
}

cumall <- function(x) cumsum(!x) == 0

check_variance_terms <- function(terms) {
  if (length(terms$alpha) == 0) stop_argument("alpha", "at least one number", terms$alpha)
  if (!length(terms$gamma) %in% c(0, length(terms$alpha))) {
    stop_argument("gamma", "as long as `alpha`", terms$gamma)
  }
  parts <- list(alpha = terms$alpha, beta = terms$beta, "alpha + gamma" = terms$alpha + terms$gamma)
  for (name in names(parts)) {
    if (any(parts[[name]] < 0)) stop_argument(name, "0 or more", min(parts[[name]]))
  }
}

starting_sigma <- function(sigma, coefficients, persistence) {
  if (!is.null(sigma)) return(check_number(sigma, 1e-70, 1e70))
  if (persistence >= 1) {
    stop_tailrisk(
      "argument",
      sprintf("With a persistence of %s there is no long-run volatility.", describe(persistence)),
      "Give `sigma`, the volatility to start from."
    )
  }
  long_run_sigma(coefficients, persistence)
}
