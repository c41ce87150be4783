#' Goodness-of-fit test
#'
#' Tests whether the exceedances of a [fit_gpd()], or the block maxima of a [fit_gev()], follow the
#' fitted distribution. A small p-value is evidence against the model, for example because the
#' threshold is too low.
#'
#' Let \eqn{F_1 \le \dots \le F_n} be the fitted distribution function at the ordered observations.
#' The Anderson-Darling and Cramer-von Mises statistics are
#' \deqn{A^2 = -n - \frac{1}{n} \sum (2i - 1) (\log F_i + \log(1 - F_{n+1-i})), \qquad
#'   W^2 = \frac{1}{12 n} + \sum \left( F_i - \frac{2i - 1}{2n} \right)^2 .}
#' Anderson-Darling gives more weight to the tails. The p-value comes from a parametric bootstrap
#' that refits the model to each simulated sample, so it allows for the parameters being estimated.
#' The test assumes that the losses are independent and not rounded.
#'
#' For a fit with covariates, the test is applied to the residuals. With censored losses, the
#' Kaplan-Meier estimate replaces the empirical distribution function, and the bootstrap simulates
#' policy limits as well as losses.
#'
#' @param fit A model fitted to data. [tailrisk-models] lists the models that can be tested.
#' @param test `"ad"` (the default) for Anderson-Darling, or `"cvm"` for Cramer-von Mises.
#' @param reps The number of bootstrap samples, 999 by default and at most 10^6.
#' @return An object of class `htest`, with the test `statistic` and its `p.value`.
#' @examples
#' # Does the GPD fit the Danish claims above 10? The p-value of 0.74 gives no reason to doubt it.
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
