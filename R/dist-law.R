# Base R's conventions for distribution functions, shared by all the laws.

# Calls one of the core's functions. `arguments` are the user's, named, with the values first;
# `to_core` maps the parameters among them to location, scale and shape.
evaluate_law <- function(core, arguments, gev, ..., to_core = identity) {
  values <- law_arguments(arguments)
  # Parameters of different lengths must meet each value before they are combined.
  if (length(setdiff(lengths(values), 1)) > 1 && all(lengths(values) > 0)) {
    values <- lapply(values, rep_len, max(lengths(values)))
  }
  result <- core(values[[1]], to_core(values[-1]), gev, ...)
  if (anyNA(result)) {
    given <- Reduce(`|`, lapply(values, function(value) rep_len(is.na(value), length(result))))
    if (any(is.na(result) & !given)) {
      warn_tailrisk("nan", "NaNs produced.", "A parameter or a probability is out of range.")
    }
  }
  longest <- which(lengths(arguments) == length(result))[1]
  kept <- attributes(without_kind(arguments[[longest]]))
  # A class with its own conversion would give the result's bits another meaning.
  if (inherits(arguments[[longest]], c("integer64", "vctrs_vctr", "units"))) {
    kept <- kept[intersect(names(kept), c("names", "dim", "dimnames"))]
  }
  attributes(result) <- kept
  result
}

law_arguments <- function(arguments) {
  Map(function(value, arg) {
    if (!is.numeric(value) && !is.logical(value)) stop_not_numeric(sprintf("`%s`", arg), value)
    plain_numbers(value, sprintf("`%s`", arg))
  }, arguments, names(arguments))
}

law_density <- function(arguments, gev, log, ...) {
  evaluate_law(core_density, arguments, gev, check_flag(log), ...)
}

law_probability <- function(arguments, gev, lower.tail, log.p, ...) {
  evaluate_law(core_probability, arguments, gev, check_flag(lower.tail), check_flag(log.p), ...)
}

law_quantile <- function(arguments, gev, lower.tail, log.p, ...) {
  evaluate_law(core_law_quantile, arguments, gev, check_flag(lower.tail), check_flag(log.p), ...)
}

# Inverts exponential draws, which reach further into the tail than 32-bit uniform ones.
law_random <- function(n, parameters, gev, ...) {
  n <- if (length(n) > 1) length(n) else check_count(n, 0, 1e9)
  parameters <- lapply(law_arguments(parameters), function(value) {
    if (length(value) == 1) value else rep_len(if (length(value) == 0) NaN else value, n)
  })
  law_quantile(c(list(p = -stats::rexp(n)), parameters), gev, FALSE, TRUE, ...)
}
