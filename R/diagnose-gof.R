#' Test the goodness of a fit
#'
#' Tests whether the exceedances of a [fit_gpd()], or the maxima of a [fit_gev()], follow the
#' fitted law.
#'
#' With \eqn{F_1 \le \dots \le F_n} the fitted probabilities, the statistics are
#' \deqn{A^2 = -n - \frac{1}{n} \sum (2i - 1) (\log F_i + \log(1 - F_{n+1-i})), \qquad
#'   W^2 = \frac{1}{12 n} + \sum \left( F_i - \frac{2i - 1}{2n} \right)^2 .}
#' Anderson-Darling weighs the tails more. The p-value comes from samples that are drawn from the
#' fit and fitted anew, so it allows for the estimation. It assumes independent, unrounded losses.
#'
#' With covariates the test is of the residuals. With censoring, their Kaplan-Meier curve takes the
#' place of the sample's, and the bootstrap draws policy limits too.
#'
#' @param fit A fit to data.
#' @param test `"ad"` for Anderson-Darling or `"cvm"` for Cramer-von Mises.
#' @param reps The number of bootstrap samples, at most 10^6.
#' @return An object of class `htest`.
#' @examples
#' set.seed(1)
#' gof_test(fit_gpd(danish_fire, threshold = 10))
#' @export
gof_test <- function(fit, test = c("ad", "cvm"), reps = 999) {
  fit <- check_can(fit, "gof_test")
  anderson <- match_choice(test, c("ad", "cvm")) == "ad"
  options <- list(reps = check_reps(reps), seed = draw_seed())
  losses <- modelled_losses(fit)
  warn_ties(core_descending(losses$value[!fit$series[["censored"]][losses$index] %||% FALSE]))
  result <- core_goodness(coefficient_spec(fit), anderson, options, execution("Bootstrap"))
  structure(
    list(
      statistic = stats::setNames(result[1], if (anderson) "A2" else "W2"),
      parameter = c("bootstrap samples" = result[3]), p.value = result[2], estimate = coef(fit),
      method = paste(
        if (anderson) "Anderson-Darling" else "Cramer-von Mises", "test of the",
        sub("^Point", "point", model_of(fit)$label), "fit"
      ),
      data.name = fit_heading(fit)[2]
    ),
    class = "htest"
  )
}
