#' Quantiles of a fit
#'
#' The estimates of [value_at_risk()] as plain numbers, at any probability that the model covers.
#' For a volatility filter or a portfolio they are those of the next day's loss, for block maxima
#' those of a block's maximum, and for a posterior the posterior median of each quantile.
#'
#' @param x A fit.
#' @param probs Probabilities between 0 and 1. For a threshold model, at least `1 - rate`.
#' @param names Whether to name the quantiles.
#' @inheritParams risk_measures
#' @param ... The options of [value_at_risk()], such as `predictive = TRUE` for the quantiles of
#'   the posterior predictive law.
#' @return A numeric vector. With `newdata`, a matrix with a row for each of its rows.
#' @examples
#' quantile(fit_gpd(danish_fire, threshold = 10), c(0.99, 0.999))
#' quantile(fit_gpd(danish_fire, 10, method = "bayes"), 0.999, predictive = TRUE)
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
