#' Expected loss in a reinsurance layer
#'
#' The layer "`limit` in excess of `attachment`" pays \eqn{\min((X - attachment)^+, limit)} on a
#' loss \eqn{X}. Its expectation is the integral of \eqn{P(X > x)} over the layer.
#'
#' The result is per observation, over all losses and not only those that reach the layer.
#' Multiply by the number of losses in a year for the annual pure premium. An unlimited layer is
#' `Inf` for a shape of 1 or more.
#'
#' @inheritParams risk_measures
#' @param attachment Where the layer starts. For a threshold model, at least the threshold.
#' @param limit The width of the layer; `Inf` for no limit. One value, or one for each attachment.
#' @return A data frame with `attachment`, `limit`, `estimate`, `lower` and `upper`.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' layer_loss(fit, attachment = c(20, 50), limit = c(30, 150))
#' @export
layer_loss <- function(fit, attachment, limit = Inf, conf = 0.95, interval = NULL, ...,
                       newdata = NULL) {
  check_fit(fit)
  if (has_cases(fit, newdata)) {
    return(by_case(fit, newdata, function(case) {
      layer_loss(case, attachment, limit, conf, interval, ...)
    }))
  }
  layers <- check_layers(fit, attachment, limit)
  answers <- ask(fit, questions("layer", layers$attachment, layers$limit), conf, interval, ...)
  if (any(answers[, 1] == Inf)) warn_infinite_mean(fit, "The loss in an unlimited layer")
  answer_table(layers, answers, "tailrisk_layer", "Expected loss in the layer, per observation")
}

check_layers <- function(fit, attachment, limit) {
  attachment <- check_covered_losses(fit, attachment)
  check_numbers(if (is.numeric(limit)) pmin(limit, 1) else limit, 0, arg = "limit")
  sizes <- c(length(attachment), length(limit))
  if (min(sizes) > 1 && sizes[1] != sizes[2]) {
    stop_tailrisk(
      "length", sprintf("`attachment` has %s values and `limit` has %s.", sizes[1], sizes[2]),
      "Give one limit, or one for each attachment."
    )
  }
  list(attachment = rep_len(attachment, max(sizes)), limit = rep_len(as.double(limit), max(sizes)))
}
