#' The profile likelihood of a coefficient or an answer
#'
#' The curve behind a profile interval: the highest log-likelihood among the models that give the
#' quantity each value. The interval holds the values whose `deviance`, twice the drop from the
#' maximum, is under `qchisq(conf, 1)`. A curve that flattens before the cut-off has an infinite
#' limit on that side.
#'
#' @param fitted A maximum-likelihood fit.
#' @param what The name of a coefficient, or `"VaR"` or `"ES"` (with `level`), `"return_level"`
#'   (with `period`), `"tail_probability"`, `"return_period"` or `"mean_excess"` (with `loss`),
#'   or `"layer_loss"` (with `attachment` and `limit`). The default is the first coefficient.
#' @param level,period,loss,attachment,limit,per_year One value, as in the question of that name.
#' @param conf The confidence of the interval that the plot marks.
#' @param ... The option `rate` of [tailrisk-intervals].
#' @param newdata For an answer of a fit with covariates, one row of their values.
#' @return A data frame with `value`, `loglik` (relative to the maximum) and `deviance`, which has
#'   a [plot()] method.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' plot(profile(fit, "ES", level = 0.99))
#' @export
profile.tailrisk_fit <- function(fitted, what = NULL, level = 0.99, period = NULL, loss = NULL,
                                 attachment = NULL, limit = Inf, per_year = NULL, conf = 0.95,
                                 ..., newdata = NULL) {
  check_fit(fitted, "fitted")
  need_data(fitted)
  choose_interval("profile", fit_intervals(fitted))
  if (!isTRUE(all(what %in% names(coef(fitted))))) fitted <- one_case(fitted, newdata)
  target <- profile_target(fitted, what, level, period, loss, attachment, limit, per_year)
  z <- normal_margin(conf)
  steps <- c(seq(-1.3, -1.025, 0.025), seq(-40, 40) / 40, seq(1.025, 1.3, 0.025))
  value <- core_profile_curve(
    model_spec(on_clock(fitted, target$clock), ...), target$question, z * steps,
    execution("Profile")
  )
  if (!is.null(target$draws)) value <- rev(1 / (target$draws * value))
  # Beyond a bound of the parameters the value stops changing, and the curve ends.
  outward <- order(abs(steps))
  repeated <- duplicated(signif(value[outward], 8))[order(outward)]
  kept <- is.finite(value) & !repeated
  deviance <- (z * steps[kept])^2
  new_table(
    list(value = value[kept], loglik = -deviance / 2, deviance = deviance), "tailrisk_profile",
    title = paste("Profile likelihood of", target$label),
    label = target$label, conf = conf, limits = value[match(c(-1, 1), steps)]
  )
}

profile_target <- function(fit, what, level, period, loss, attachment, limit, per_year) {
  names <- names(coef(fit))
  answers <- c(
    "VaR", "ES", "return_level", "tail_probability", "return_period", "mean_excess", "layer_loss"
  )
  what <- match_choice(what %||% names[1], c(names, answers), "what")
  clock <- if (startsWith(what, "return")) episode_clock(fit, per_year, NULL)
  target <- function(label, measure, at, limit = Inf, draws = NULL) {
    list(label = label, question = questions(measure, at, limit), draws = draws, clock = clock)
  }
  at_loss <- function(label, measure, ...) {
    loss <- check_covered_losses(fit, check_number(loss), "loss")
    target(sprintf(label, format_number(loss)), measure, loss, ...)
  }
  switch(what,
    VaR = ,
    ES = {
      p <- check_covered_levels(fit, check_level(level))
      target(paste(what, "at", format_level(level)), what, p)
    },
    return_level = {
      p <- period_probability(fit, check_number(period, 0), clock)
      target(sprintf("the return level of %s %s", format_number(period), clock$unit), "VaR", p)
    },
    tail_probability = at_loss("the probability of exceeding %s", "probability"),
    return_period = {
      at_loss(paste("the return period of %s, in", clock$unit), "probability", draws = clock$draws)
    },
    mean_excess = at_loss("the mean excess over %s", "mean_excess"),
    layer_loss = {
      layer <- check_layers(fit, check_number(attachment), limit[1])
      target("the expected loss in the layer", "layer", layer$attachment, layer$limit)
    },
    target(paste("the", what), "coefficient", match(what, names) - 1)
  )
}
