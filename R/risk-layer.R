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
#' @param limit The width of the layer; `Inf` for no limit. One value, or one for each attachment.
#' @param per `"year"` multiplies by the losses in a year; see [tailrisk-time]. For a threshold
#'   model of events, the intervals then allow for the Poisson error of their number.
#' @inheritParams tail_probability
#' @return A data frame with `attachment`, `limit`, `estimate`, `lower` and `upper`.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' layer_loss(fit, attachment = c(20, 50), limit = c(30, 150))
#' layer_loss(fit, attachment = 50, limit = 150, per = "year")
#' @export
layer_loss <- function(fit, attachment, limit = Inf, conf = 0.95, interval = NULL, ...,
                       newdata = NULL, per = c("observation", "year"), per_year = NULL) {
  check_fit(fit)
  if (has_cases(fit, newdata)) {
    return(by_case(fit, newdata, function(case) {
      layer_loss(case, attachment, limit, conf, interval, ..., per = per, per_year = per_year)
    }))
  }
  clock <- layer_clock(fit, match_choice(per, c("observation", "year")), per_year)
  k <- if (length(limit) %in% c(1, length(attachment))) counts_to_losses(fit, attachment)
  wider <- widened_table(fit, k, function(fit, rows) {
    widths <- limit[pmin(rows, length(limit))]
    layer_loss(fit, attachment[rows], widths, conf, interval, ..., per = per, per_year = per_year)
  })
  if (!is.null(wider)) return(wider)
  layers <- check_layers(fit, attachment, limit)
  asked <- questions("layer", layers$attachment, layers$limit)
  answers <- clock$draws * ask(on_clock(fit, clock), asked, conf, interval, ...)
  if (any(answers[, 1] == Inf)) warn_infinite_mean(fit, "The loss in an unlimited layer")
  title <- if (inherits(fit, "tailrisk_annual")) {
    "Expected loss in a layer of the year's total"
  } else {
    paste("Expected loss in the layer, per", if (is.null(clock$unit)) "observation" else "year")
  }
  answer_table(layers, answers, "tailrisk_layer", title, clock$note)
}

layer_clock <- function(fit, per, per_year) {
  if (per == "observation") {
    if (!is.null(per_year)) stop_argument("per", "\"year\" when `per_year` is given", per)
    return(list(draws = 1))
  }
  if (inherits(fit, "tailrisk_gev") || !is.null(fit[["peaks"]])) {
    stop_tailrisk(
      "argument",
      "`per = \"year\"` needs a model of all losses, and this one has only the largest.",
      "Use `fit_gpd()` on the losses themselves."
    )
  }
  period_clock(fit, per_year)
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
