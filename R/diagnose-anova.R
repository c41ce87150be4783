#' Compare nested fits
#'
#' Likelihood-ratio tests of each fit against the next smaller one. Twice the gain in log-likelihood
#' is compared with the chi-squared law on as many degrees of freedom as there are added
#' coefficients.
#'
#' @param object A maximum-likelihood fit from [fit_gpd()], [fit_gev()] or [fit_point_process()].
#'   Or one from [fit_garch()] with Student t innovations, to test terms of the mean or leverage.
#'   With normal innovations the likelihood is a quasi-likelihood, and the test does not hold.
#' @param ... More fits of the same kind to the same losses, each a special case of the next larger.
#'   By default a fit with covariates is compared with the one without, a fixed shape with a free
#'   one, and a free shape with 0: the Gumbel law or the exponential tail. GARCH fits must be given.
#' @param test `"Chisq"` or `"LRT"`, which name the same test, as in [anova.glm()].
#' @return A table of class `anova`, with the smallest model first. `Df` counts its coefficients.
#' @examples
#' maxima <- block_maxima(as_losses(sp500, from = "prices"), by = "year")
#' anova(fit_gev(maxima, shape = 0), fit_gev(maxima), fit_gev(maxima, scale = ~ year))
#' @aliases anova.tailrisk_gev
#' @importFrom stats anova
#' @export
anova.tailrisk_fit <- function(object, ..., test = c("Chisq", "LRT")) {
  match_choice(test, c("Chisq", "LRT"))
  fits <- list(object, ...)
  stray <- which(nzchar(rlang::names2(fits)) & !vapply(fits, is_fit, NA))
  if (length(stray) > 0) stop_unknown(names(fits)[stray[1]], "`...` takes further fits.")
  if (!all(vapply(fits, is_fit, NA))) do.call(stop_tailrisk, not_nested)
  fits <- lapply(fits, check_can, "anova")
  model <- model_of(object)
  if (length(fits) == 1) fits[[2]] <- rival_fit(fits[[1]])
  df <- vapply(fits, function(fit) attr(logLik(fit), "df"), 1L)
  fits <- fits[order(df)]
  df <- sort(df)
  alike <- all(vapply(fits, function(fit) model_of(fit)$name == model$name, NA))
  if (!alike || anyDuplicated(df) || !all(mapply(model$nested, fits[-length(fits)], fits[-1]))) {
    do.call(stop_tailrisk, not_nested)
  }
  loglik <- vapply(fits, `[[`, 1, "loglik")
  statistic <- c(NA, pmax(2 * diff(loglik), 0))
  structure(
    data.frame(
      Df = df, logLik = loglik, Chisq = statistic,
      "Pr(>Chisq)" = stats::pchisq(statistic, c(NA, diff(df)), lower.tail = FALSE),
      row.names = make.unique(vapply(fits, model$variant, "")), check.names = FALSE
    ),
    heading = if (takes(object, "shape") && !any(vapply(fits, has_covariates, NA))) {
      "Likelihood-ratio test of a fixed shape\n"
    } else {
      "Likelihood-ratio tests of nested fits\n"
    },
    class = c("anova", "data.frame")
  )
}

#' @export
anova.tailrisk_gev <- anova.tailrisk_fit

not_nested <- refusal(
  "not_nested", "`anova()` compares maximum-likelihood fits of one kind to the same losses.",
  paste(
    "Each must be a special case of the next: with fewer covariates, a fixed `shape`, or for",
    "GARCH with Student t innovations fewer terms of the mean or no leverage."
  )
)

rival_fit <- function(fit) {
  if (!takes(fit, "shape")) do.call(stop_tailrisk, not_nested)
  changes <- lapply(fit$regression$recipes, function(recipe) NULL)
  if (length(changes) == 0) changes <- list(shape = if (is.null(fit$fixed_shape)) 0)
  do.call(stats::update, c(list(fit), changes))
}

# The name of a fit by its fixed shape and its formulas. `light` is that for the shape 0.
shape_variant <- function(fit, light) {
  fixed <- fit$fixed_shape
  label <- c(
    if (!is.null(fixed)) if (fixed == 0) light else paste("Shape", fixed), describe_formulas(fit)
  )
  if (length(label) == 0) model_of(fit)$label else paste(label, collapse = "; ")
}

# A further lag of the variance would be tested on its bound, and AR and MA terms that are added
# together can cancel. The chi-squared law holds for neither.
is_nested_garch <- function(small, large) {
  added <- unlist(large$order) - unlist(small$order)
  identical(as_fitted(small)$series$value, as_fitted(large)$series$value) && all(added >= 0) &&
    all(added[c("arch", "garch")] == 0) && min(added[c("ar", "ma")]) == 0
}

is_nested <- function(small, large) {
  # Only a fit that counts its exceedances a year has the years in its likelihood.
  timed <- isTRUE(model_of(small)$pieces(small)$counts_itself)
  sample_of <- function(fit) {
    series <- fit$series
    list(
      if (has_covariates(small)) series$value else sort(series$value), fit$threshold,
      series$censored, series$recorded_above, fit$lower, if (timed) fit_years(fit),
      series$periods, !is.null(fit$incomplete$levels) || counts_in_losses(fit$regression$parts),
      fit[["maximum"]]
    )
  }
  counted <- unique(c(small$regression$shown, large$regression$shown))
  identical(sample_of(small), sample_of(large)) && length(counted) < 2 &&
    all(vapply(c("shape", "location", "scale", "frequency"), spans, NA, small, large))
}
