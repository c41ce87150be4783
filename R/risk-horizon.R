# How a question reaches a horizon of several periods.

# The model's way to the horizon, or the rule of thumb that `scaling` names.
horizon_rule <- function(fit, horizon, scaling) {
  scaling <- check_scaling(scaling)
  own <- model_of(fit)$horizons
  if (horizon == 1) return(NULL)
  if (is.null(scaling) || scaling %in% own) return(scaling %||% own[1])
  if (!"sqrt" %in% own) {
    warn_unused("scaling", "this model adds up its periods exactly")
    return(own[1])
  }
  stop_no_tail_rule()
}

# The vector of all choices was once the default, and callers may still hand it on.
check_scaling <- function(scaling) {
  rules <- c("sqrt", "tail")
  if (!is.null(scaling) && !identical(scaling, rules)) match_choice(scaling, rules)
}

stop_no_tail_rule <- function() {
  stop_tailrisk(
    "scaling", "`scaling = \"tail\"` needs a model with a positive shape, and no `maximum`.",
    "Leave out `scaling`."
  )
}

# The answers for one period, scaled up. The model sees the factor as `stretch`, for its notes.
scaled_answers <- function(fit, request) {
  horizon <- request$horizon
  by_tail <- request$scaling == "tail"
  if (by_tail && !isTRUE(far_shape(fit, request$case) > 0)) stop_no_tail_rule()
  warn_no_total(fit)
  if (by_tail) request$questions$tail_horizon <- horizon
  request[c("horizon", "stretch")] <- list(1, if (by_tail) 1 else sqrt(horizon))
  answers <- multiplied_answers(model_of(fit)$answer(fit, request), request$stretch)
  structure(answers, note = c(
    describe_scaling(horizon, by_tail), attr(answers, "note"),
    describe_scaled_sums(fit, answers[, 1L], horizon)
  ))
}

describe_scaling <- function(horizon, by_tail) {
  rule <- if (by_tail) "the tail rule, horizon^shape" else "the square-root rule"
  if (horizon > 1) sprintf("Losses over %s periods, by %s.", format_count(horizon), rule)
}

warn_no_total <- function(fit) {
  series <- if (!is_about(fit, "maximum")) fit$series
  if (is.null(series) || (min(series$value) < 0 && !is_events(series))) return(invisible())
  warn_tailrisk(
    "horizon",
    "`horizon` scales a loss with mean zero by a rule of thumb. It gives no sum of claims.",
    if (can(fit, "annual_loss")) "For the total of a year, use `annual_loss()`."
  )
}
