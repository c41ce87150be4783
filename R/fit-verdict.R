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
  normal_limits(shape, sqrt(drop(row %*% vcov(fit)[own, own] %*% t(row))), conf)
}

normal_limits <- function(estimate, error, conf) {
  estimate + c(-1, 1) * stats::qnorm((1 + conf) / 2) * error
}

# Those of confint(), unless they would be slow or draw random numbers. They may be NA.
printed_limits <- function(fit, name, conf) {
  index <- match(name, names(coef(fit)))
  kind <- intersect(c("credible", if (nobs(fit) <= 1e4) "profile"), fit_intervals(fit))
  if (length(kind) == 0) {
    return(normal_limits(coef(fit)[[index]], standard_errors(fit)[index], conf))
  }
  as.vector(attempt(coefficient_limits(fit, index, conf, interval = kind))$value %||% c(NA, NA))
}

describe_tail <- function(fit, case = NULL) {
  if (!is.null(loss_maximum(fit))) return("No loss exceeds the maximum, so all moments are finite.")
  shape <- case_shape(fit, case)
  if (is.null(shape) || is_bayes(fit)) return(NULL)
  limits <- shape_limits(fit, 0.95, case)
  if (anyNA(limits)) return(NULL)
  if (limits[2] < 0) return(describe_bounded_tail(fit))
  if (limits[1] > 0) describe_heavy_tail(shape, limits) else describe_open_tail(fit, shape, limits)
}

describe_heavy_tail <- function(shape, limits) {
  paste0(
    "Heavy tail, index ", format_number(1 / shape, 3),
    if (limits[1] < limits[2]) sprintf(" (95%% interval %s)", format_span(rev(1 / limits))),
    ": ", moment_words(limits), "."
  )
}

format_span <- function(limits, digits = 3) paste(format_number(limits, digits), collapse = " to ")

describe_open_tail <- function(fit, shape, limits) {
  if (all(limits == 0)) return("Light tail: all moments are finite.")
  end <- if (shape < 0) end_point(fit) else NA
  paste0(
    "The data cannot tell whether the tail is heavy: the shape's 95% interval is ",
    format_span(limits, 2), ". Within it, ", moment_words(limits), ".",
    if (!is.na(end)) {
      sprintf(" As fitted, the law ends at %s, but larger losses may occur.", format_number(end, 5))
    }
  )
}

# Which moments are finite for all shapes within the limits, and which for none.
moment_words <- function(limits) {
  finite <- highest_moment(limits[2])
  possible <- highest_moment(limits[1])
  if (finite == Inf) return("all moments are finite")
  if (possible == 0) return("even the mean is infinite")
  infinite <- if (possible < Inf) {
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
