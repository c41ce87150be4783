#' Profile likelihood of a parameter or a risk measure
#'
#' Computes the profile log-likelihood curve from which a profile confidence interval is read. For
#' each value of the quantity, it is the highest log-likelihood among the parameters that give that
#' value.
#'
#' The confidence interval contains the values whose deviance, twice the drop in log-likelihood from
#' the maximum, is below `qchisq(conf, 1)`. If the curve levels off before it reaches this cut-off,
#' the confidence limit on that side is infinite.
#'
#' @param fitted A model fitted by maximum likelihood.
#' @param what The quantity to profile: the name of a coefficient (by default the first); `"VaR"` or
#'   `"ES"`, at `level`; `"return_level"`, for `period`; `"tail_probability"`, `"return_period"` or
#'   `"mean_excess"`, at `loss`; or `"layer_loss"`, for `attachment` and `limit`.
#' @param level,period,loss,attachment,limit,per_year Single numbers that define the quantity, as in
#'   [risk_measures()], [return_level()], [tail_probability()] and [layer_loss()]. By default
#'   `level` is 0.99 and the layer is unlimited.
#' @param conf The confidence level of the interval that the plot marks, 0.95 by default.
#' @param ... `rate = "fixed"` treats the exceedance rate as known; see [tailrisk-intervals].
#' @param newdata For a fit with covariates, a data frame with one row of their values. It is not
#'   needed to profile a coefficient.
#' @return A data frame with the columns `value` (of the quantity), `loglik` (the profile
#'   log-likelihood minus its maximum) and `deviance`. It has a [plot()] method.
#' @examples
#' # Why is the confidence interval of ES, 41 to 156, so asymmetric about the estimate of 58?
#' # The likelihood falls steeply to the left of its maximum, but slowly to the right.
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' plot(profile(fit, "ES", level = 0.99))
#' @export
profile.tailrisk_fit <- function(fitted, what = NULL, level = 0.99, period = NULL, loss = NULL,
                                 attachment = NULL, limit = Inf, per_year = NULL, conf = 0.95,
                                 ..., newdata = NULL) {
  fit <- check_can(fitted, "profile", "fitted")
  names <- names(coef(fit))
  what <- match_choice(what %||% names[1], c(names, names(profile_arguments)), "what")
  used <- c(profile_arguments[[what]], if (!what %in% names && has_covariates(fit)) "newdata")
  warn_unused(
    changed_arguments(setdiff(c(unlist(profile_arguments), "newdata"), used)),
    sprintf("this profile of %s does not depend on it", quoted(what))
  )
  request <- new_request(
    fit, conf, "profile", list(...),
    time = if ("per_year" %in% used) list(per_year = per_year, extremal_index = NULL)
  )
  request <- c(request, profile_question(what, names, level, period, loss, attachment, limit))
  request <- posed_request(fit, request, if (!what %in% names) one_case(fit, newdata))
  covered <- covered_request(request) %||% stop_out_of_reach(request)
  profile_table(fit, covered, inverse = what == "return_period")
}

profile_table <- function(fit, request, inverse) {
  z <- normal_margin(interval_options(fit, request)$conf)
  steps <- c(seq(-1.3, -1.025, 0.025), seq(-40, 40) / 40, seq(1.025, 1.3, 0.025))
  value <- core_profile_curve(
    model_spec(fit, request), request$questions, z * steps, execution("Profile")
  )
  if (inverse) value <- rev(1 / (request$clock$draws * value))
  # Beyond a bound of the parameters the value stops changing, and the curve ends.
  outward <- order(abs(steps))
  repeated <- duplicated(signif(value[outward], 8))[order(outward)]
  kept <- is.finite(value) & !repeated
  deviance <- (z * steps[kept])^2
  label <- paste(c(request$label, request$clock$unit), collapse = " ")
  new_table(
    list(value = value[kept], loglik = -deviance / 2, deviance = deviance), "tailrisk_profile",
    title = paste("Profile likelihood of", label),
    label = label, conf = request$conf, limits = value[match(c(-1, 1), steps)]
  )
}

# The answers that have a profile, and the arguments that each reads.
profile_arguments <- list(
  VaR = "level", ES = "level", return_level = c("period", "per_year"), tail_probability = "loss",
  return_period = c("loss", "per_year"), mean_excess = "loss", layer_loss = c("attachment", "limit")
)

# The fields of the request, and a `label` to which the clock adds its unit.
profile_question <- function(what, names, level, period, loss, attachment, limit) {
  question <- function(label, pose, rows = NULL) {
    list(label = label, pose = pose, rows = rows, argument = profile_arguments[[what]][1])
  }
  at_loss <- function(label, pose = pose_losses) {
    rows <- list(loss = check_number(loss))
    question(sprintf(label, format_number(loss)), pose, rows)
  }
  switch(what,
    VaR = ,
    ES = {
      rows <- list(measure = what, level = check_level(level))
      question(paste(what, "at", format_level(level)), pose_levels, rows)
    },
    return_level = {
      rows <- list(period = check_number(period, 0))
      question(paste("the return level of", format_number(period)), pose_periods, rows)
    },
    tail_probability = at_loss("the probability of exceeding %s"),
    return_period = at_loss("the return period of %s, in"),
    mean_excess = at_loss("the mean excess over %s", pose_mean_excess),
    layer_loss = question(
      "the expected loss in the layer", pose_layers,
      check_layers(check_number(attachment), check_width(limit))
    ),
    question(paste("the", what), function(...) questions("coefficient", match(what, names) - 1))
  )
}
