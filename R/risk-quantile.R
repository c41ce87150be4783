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
                                  scaling = c("sqrt", "tail"), ..., newdata = NULL) {
  check_fit(x, "x")
  probs <- check_numbers(probs, 0, 1)
  labels <- if (check_flag(names)) format_level(probs)
  horizon <- check_count(horizon, 1, 1e4)
  options <- list(scaling = scaling, ...)
  if (inherits(x, "tailrisk_gev")) options$block_size <- options[["block_size"]] %||% 1
  table <- by_case(x, newdata, function(case) {
    if (isTRUE(case[["rate"]] < 1)) check_covered_levels(case, probs, "probs")
    measure <- rep("VaR", length(probs))
    answers <- rlang::exec(measure_answers, case, measure, probs, horizon, 0.95, "none", !!!options)
    new_table(list(estimate = answers[, 1L]), NULL)
  })
  if (is.null(newdata)) return(stats::setNames(table$estimate, labels))
  matrix(table$estimate, nrow(newdata), byrow = TRUE, dimnames = list(rownames(newdata), labels))
}
