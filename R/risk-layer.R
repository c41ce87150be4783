#' Expected loss in a reinsurance layer
#'
#' The layer "`limit` in excess of `attachment`" pays \eqn{\min((X - attachment)^+, limit)} on a
#' loss \eqn{X}. Its expectation is the integral of \eqn{P(X > x)} over the layer.
#'
#' The result is per observation, over all losses and not only those that reach the layer, or per
#' year, which is the pure premium. An unlimited layer is `Inf` for a shape of 1 or more. For
#' aggregate terms and reinstatements, see [price_treaty()].
#'
#' @inheritParams risk_measures
#' @param attachment Where the layer starts. For a threshold model, at least the threshold.
#' @param limit The width of the layer; `Inf` for no limit. One value, or one for each attachment,
#'   by name or in order.
#' @param per `"year"` multiplies by the losses in a year; see [tailrisk-time]. For a threshold
#'   model of events, the intervals then allow for the Poisson error of their number.
#' @inheritParams tail_probability
#' @return A data frame with `attachment`, `limit`, `estimate`, `lower` and `upper`. A simulated
#'   answer also has its standard error `mc_error`.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' layer_loss(fit, attachment = c(20, 50), limit = c(30, 150))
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
