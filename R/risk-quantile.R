#' Quantiles of a fitted model
#'
#' Returns quantiles of the fitted distribution as plain numbers, without confidence intervals. For
#' most models they are the estimates of [value_at_risk()].
#'
#' For a volatility model or a portfolio model, they are quantiles of the next day's loss. For
#' [fit_gev()] they are quantiles of the block maximum. For a Bayesian fit, each is the posterior
#' median of the quantile.
#'
#' @param x A fitted model.
#' @param probs Probabilities between 0 and 1, by default 0.99 and 0.999. For a threshold model they
#'   must be at least `1 - rate`, where `rate` is the proportion of losses above the threshold.
#' @param names If `TRUE` (the default), the quantiles are named by their probabilities.
#' @inheritParams risk_measures
#' @param ... Named options of [value_at_risk()], such as `predictive = TRUE` for quantiles of the
#'   posterior predictive distribution.
#' @return A numeric vector. With `newdata`, a matrix with a row for each row of `newdata` and a
#'   column for each probability.
#' @examples
#' quantile(fit_gpd(danish_fire, threshold = 10), c(0.99, 0.999))
#'
#' # The predictive quantile includes parameter uncertainty, and is higher here.
#' quantile(fit_gpd(danish_fire, 10, method = "bayes"), 0.999, predictive = TRUE)
#'
#' # With a trend in the scale: the quantiles in 1980 and in 1990.
#' quantile(fit_gpd(danish_fire, 10, scale = ~ year), newdata = data.frame(year = c(1980, 1990)))
#' @importFrom stats quantile
#' @export
quantile.tailrisk_fit <- function(x, probs = c(0.99, 0.999), names = TRUE, horizon = 1,
                                  scaling = NULL, ..., newdata = NULL) {
  fit <- check_can(x, "quantile", "x")
  probs <- check_numbers(probs, 0, 1)
  labels <- if (check_flag(names)) format_level(probs)
  table <- question_table(fit, new_request(
    fit, options = list(...), horizon = horizon, scaling = scaling, newdata = newdata,
    name = "quantile", argument = "probs", pose = pose_levels,
    rows = list(measure = rep("VaR", length(probs)), level = probs),
    finish = function(rows, answers, request) new_table(list(quantile = answers[, 1L]), NULL)
  ))
  if (is.null(newdata)) return(stats::setNames(table$quantile, labels))
  matrix(table$quantile, nrow(newdata), byrow = TRUE, dimnames = list(rownames(newdata), labels))
}
