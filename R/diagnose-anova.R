#' Test the Gumbel model, or another fixed shape
#'
#' The likelihood-ratio test of a fixed shape against a free one. Twice the gain in log-likelihood
#' is compared with the chi-squared law on one degree of freedom.
#'
#' @param object A maximum-likelihood fit from [fit_gev()].
#' @param ... A second fit to the same maxima, so that one has a fixed shape and one has not. By
#'   default the missing one is fitted, with shape 0 if `object` has a free shape.
#' @return A table of class `anova`.
#' @examples
#' maxima <- block_maxima(as_losses(sp500, from = "prices"), by = "year")
#' anova(fit_gev(maxima, shape = 0), fit_gev(maxima))
#' @importFrom stats anova
#' @export
anova.tailrisk_gev <- function(object, ...) {
  likely <- function(fit) inherits(fit, "tailrisk_gev") && identical(fit$method, "mle")
  fits <- list(object, ...)
  if (length(fits) == 1 && likely(object)) {
    fits[[2]] <- fit_gev(object$series$value, shape = if (object$df == 3) 0)
  }
  nested <- length(fits) == 2 && all(vapply(fits, likely, NA)) && fits[[1]]$df != fits[[2]]$df &&
    identical(sort(fits[[1]]$series$value), sort(fits[[2]]$series$value))
  if (!nested) {
    stop_tailrisk(
      "not_nested", "`anova()` compares two maximum-likelihood GEV fits to the same maxima.",
      "One must have a fixed `shape`, and the other not."
    )
  }
  if (fits[[1]]$df == 3) fits <- rev(fits)
  loglik <- c(fits[[1]]$loglik, fits[[2]]$loglik)
  statistic <- c(NA, max(2 * diff(loglik), 0))
  fixed <- fits[[1]]$fixed_shape
  structure(
    data.frame(
      Df = 2:3, logLik = loglik, Chisq = statistic,
      "Pr(>Chisq)" = stats::pchisq(statistic, 1, lower.tail = FALSE),
      row.names = c(if (fixed == 0) "Gumbel" else paste("Shape", fixed), "GEV"), check.names = FALSE
    ),
    heading = "Likelihood-ratio test of a fixed shape\n", class = c("anova", "data.frame")
  )
}
