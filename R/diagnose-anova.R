#' Likelihood-ratio tests of nested models
#'
#' Tests whether extra parameters, such as a trend or a non-zero shape, improve a fit significantly.
#' The models are ordered by their number of parameters, and each is tested against the next smaller
#' one. Twice the increase in log-likelihood is compared with a chi-squared distribution whose
#' degrees of freedom are the number of added parameters.
#'
#' If you give only one fit, it is compared with a natural alternative:
#' * a fit with covariates, with the same model without them;
#' * a fit with a fixed shape, with one whose shape is estimated;
#' * a fit with an estimated shape, with shape 0: the Gumbel distribution or an exponential tail.
#'
#' @param object A maximum-likelihood fit from [fit_gpd()], [fit_gev()] or [fit_point_process()]. A
#'   fit from [fit_garch()] with Student t innovations is also accepted, to test the terms of the
#'   mean or the leverage effect. With normal innovations the GARCH likelihood is only a
#'   quasi-likelihood, so the test is not valid.
#' @param ... Further fits of the same kind to the same losses. Each must be a special case of the
#'   next larger one. For GARCH models there is no default comparison, so give at least two fits.
#' @param test `"Chisq"` (the default) or `"LRT"`. They are two names for the same test, as in
#'   [anova.glm()].
#' @return A table of class `anova` with a row for each model, smallest first. Its columns are `Df`
#'   (the number of parameters), `logLik`, the test statistic `Chisq` and the p-value `Pr(>Chisq)`.
#' @examples
#' # Are the annual maximum losses of the S&P 500 Gumbel, and has their scale changed over time?
#' maxima <- block_maxima(as_losses(sp500, from = "prices"), by = "year")
#' anova(fit_gev(maxima, shape = 0), fit_gev(maxima), fit_gev(maxima, scale = ~ year))
#' # The Gumbel distribution is clearly rejected. There is no evidence of a trend (p = 0.67).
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
