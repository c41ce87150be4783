# What the data show of a tail and its moments. That follows the interval of the shape, and not its
# estimate.

# The default of a declaration's `shape_limits`. A shape that was given has no error.
shape_coefficient_limits <- function(fit, conf, case) {
  shape <- case_shape(fit, case)
  if (is.null(shape)) return(NULL)
  if (is_known(fit) || !is.null(fit[["fixed_shape"]])) return(c(shape, shape))
  if (!is.null(tail_shape(fit))) return(printed_limits(fit, "shape", conf))
  # The coefficients of a shape's formula come first.
  row <- case$designs$shape$design
  own <- seq_along(row)
  wald_limits(shape, sqrt(drop(row %*% vcov(fit)[own, own] %*% t(row))), conf)
}

wald_limits <- function(estimate, error, conf) {
  structure(estimate + c(-1, 1) * normal_margin(conf) * error, kind = "Wald")
}

# Those of confint(), unless they would be slow or draw random numbers. They may be NA.
printed_limits <- function(fit, name, conf) {
  index <- match(name, names(coef(fit)))
  kind <- intersect(c("credible", if (nobs(fit) <= 1e4) "profile"), fit_intervals(fit))
  if (length(kind) == 0) {
    return(wald_limits(coef(fit)[[index]], standard_errors(fit)[index], conf))
  }
  as.vector(attempt(coefficient_limits(fit, index, conf, interval = kind))$value %||% c(NA, NA))
}

describe_tail <- function(fit, case = NULL, conf = 0.95, limits = shape_limits(fit, conf, case)) {
  if (!is.null(loss_maximum(fit))) return(describe_truncated_tail(fit))
  if (is_bayes(fit) || is.null(limits)) return(NULL)
  if (anyNA(limits)) {
    return(if (fit$status == "regular") "See `summary()` for how heavy the tail is.")
  }
  if (limits[2] < 0) return(describe_bounded_tail(fit))
  interval <- paste(c(format_level(conf), attr(limits, "kind"), "interval"), collapse = " ")
  describe <- if (limits[1] > 0) describe_heavy_tail else describe_open_tail
  describe(fit, case_shape(fit, case), limits, interval)
}

describe_heavy_tail <- function(fit, shape, limits, interval) {
  paste0(
    "Heavy tail, index ", format_number(1 / shape, 3),
    if (limits[1] < limits[2]) sprintf(" (%s %s)", interval, format_span(rev(1 / limits))),
    ": ", moment_words(limits), "."
  )
}

describe_open_tail <- function(fit, shape, limits, interval) {
  if (all(limits == 0)) return("Light tail: all moments are finite.")
  paste0(
    "The data cannot tell whether the tail is heavy: the shape's ", interval, " is ",
    format_span(limits, 2), ". Within it, ", moment_words(limits), ".",
    if (isTRUE(shape < 0)) describe_fitted_end(fit)
  )
}

describe_truncated_tail <- function(fit) {
  paste0(
    "No loss exceeds the maximum, so all moments are finite.",
    if (!is_bayes(fit) && !is_known(fit)) describe_fitted_end(fit)
  )
}

# A sentence to follow another, if the estimate gives the law an end of its own.
describe_fitted_end <- function(fit) {
  end <- end_point(fit)
  if (!isTRUE(end < (loss_maximum(fit) %||% Inf))) return(NULL)
  sprintf(" As fitted, the law ends at %s, but larger losses may occur.", format_number(end, 5))
}

# Which moments are finite for all shapes within the limits, and which for none.
moment_words <- function(limits) {
  finite <- highest_moment(limits[2])
  possible <- highest_moment(limits[1])
  if (finite == Inf) return("all moments are finite")
  if (possible == 0) return("even the mean is infinite")
  # That a moment of a very high order is infinite tells nothing.
  infinite <- if (possible < 10 || finite == possible) {
    sprintf("moments of order %s and up are infinite", format_number(possible + 1))
  }
  if (finite == possible) return(infinite)
  sure <- if (finite > 2) {
    sprintf("moments up to order %s are finite", format_number(finite))
  } else {
    c(
      "even the mean may be infinite", "the mean is finite, but the variance may not be",
      "the mean and the variance are finite"
    )[finite + 1]
  }
  paste(c(sure, infinite), collapse = "; ")
}

describe_bounded_tail <- function(fit) {
  end <- end_point(fit)
  if (is.na(end)) return("Bounded tail: its end point follows the covariates.")
  sprintf(
    "Bounded tail: the law ends at %s.%s", format_number(end, 5),
    if (is_known(fit)) "" else " That is an estimate, and larger losses may occur."
  )
}

tail_index <- function(shape) 1 / if (isTRUE(min(shape) > 0)) shape else pmax(shape, 0)

# A moment of order m is finite only for m < 1 / shape.
highest_moment <- function(shape) if (shape > 0) max(ceiling(1 / shape) - 1, 0) else Inf

end_point <- function(fit) {
  if (isTRUE(tail_shape(fit) >= 0)) return(loss_maximum(fit) %||% Inf)
  if (has_covariates(fit)) NA_real_ else model_quantile(fit, 0)
}
