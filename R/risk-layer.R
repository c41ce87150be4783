#' Expected loss to a reinsurance layer
#'
#' Computes the expected payment of an excess-of-loss layer, per loss or per year, with a confidence
#' interval. For aggregate deductibles, aggregate limits and reinstatements, use [price_treaty()].
#'
#' The layer "`limit` in excess of `attachment`" pays \eqn{\min((X - attachment)^+, limit)} on a
#' loss \eqn{X}. The expected payment is the integral of \eqn{P(X > x)} over the layer. For an
#' unlimited layer it is `Inf` if the shape is 1 or more.
#'
#' By default the result is the average over all losses, including those that do not reach the
#' layer. With `per = "year"` it is multiplied by the expected number of losses a year, which gives
#' the pure premium.
#'
#' @inheritParams risk_measures
#' @param attachment The attachment points (retentions) of one or more layers. For a threshold
#'   model, they must be at least the threshold.
#' @param limit The width of the layer. The default, `Inf`, is an unlimited layer. Give one value
#'   for all layers, or one for each attachment point, matched by name or by position.
#' @param per `"observation"` (the default) for the expected payment per loss, or `"year"` for that
#'   per year; see [tailrisk-time]. For a threshold model of claims, the intervals per year include
#'   the Poisson sampling error of the claim frequency.
#' @inheritParams tail_probability
#' @return A data frame with the columns `attachment`, `limit`, `estimate`, and the confidence
#'   limits `lower` and `upper`. If the estimates are simulated, `mc_error` gives their Monte Carlo
#'   standard error.
#' @examples
#' # What do the layers 30 xs 20 and 150 xs 50 cost on Danish fire claims (in millions)?
#' fit <- fit_gpd(danish_fire, threshold = 10)
#'
#' # Per claim, averaged over all 2167 claims, most of which reach neither layer.
#' layer_loss(fit, attachment = c(20, 50), limit = c(30, 150))
#'
#' # The pure premium of the upper layer is 26 a year, with a 95% interval from 9 to 63.
#' layer_loss(fit, attachment = 50, limit = 150, per = "year")
#' @export
layer_loss <- function(fit, attachment, limit = Inf, conf = 0.95, interval = NULL, ...,
                       newdata = NULL, per = c("observation", "year"), per_year = NULL) {
  fit <- check_can(fit, "layer_loss")
  per <- match_choice(per, c("observation", "year"))
  if (per != "year" && !is.null(per_year)) {
    stop_argument("per", "\"year\" when `per_year` is given", per)
  }
  title <- paste("Expected loss in the layer, per", per)
  if (is_about(fit, "total")) title <- "Expected loss in a layer of the year's total"
  question_table(fit, new_request(
    fit, conf, interval, list(...),
    newdata = newdata, time = if (per == "year") list(per_year = per_year),
    argument = "attachment", rows = check_layers(attachment, limit), pose = pose_layers,
    finish = function(rows, answers, request) {
      if (any(answers[, 1] == Inf)) {
        warn_infinite_mean(fit, "The loss in an unlimited layer", request$case)
      }
      answers <- multiplied_answers(answers, request$clock$draws %||% 1)
      answer_table(rows, answers, "tailrisk_layer", title, request$clock$note)
    }
  ))
}

pose_layers <- function(rows, request) {
  if (isTRUE(request$clock$peaks)) {
    stop_tailrisk(
      "argument",
      "`per = \"year\"` needs a model of all losses, and this one has only the largest.",
      "Use `fit_gpd()` on the losses themselves."
    )
  }
  questions("layer", rows$attachment, rows$limit)
}

check_layers <- function(attachment, limit) {
  limit <- in_order_of(limit, names(attachment))
  attachment <- check_numbers(attachment)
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
