# The fit object, and the internal generics through which a model joins the shared methods.

# `...` holds lists of fields. Those that the shared methods read, where the model has them:
#   coefficients, vcov, loglik, nobs   as the methods of these names return them
#   method     "mle", "pwm", ..., or "known" for a model from known parameters
#   status     "regular", "irregular" or "boundary"
#   series     from as_series(), with what with_time() adds
#   threshold, rate, n, excess   for a model of the tail alone
#   incomplete   from incomplete_summary(), for censored or truncated losses
#   regression   from new_regression_fit(), for covariates and whatever else is fitted by that core
new_fit <- function(model, ...) {
  `class<-`(c(..., format = format_version), c(model, "tailrisk_fit"))
}

check_fit <- function(fit, arg = "fit") {
  if (!inherits(fit, "tailrisk_fit")) {
    stop_argument(arg, "a fitted model, such as one from `fit_gpd()`", fit)
  }
  check_format(fit, arg)
}

is_known <- function(fit) identical(fit[["method"]], "known")

# Covariates and a posterior each put a class before the model's own.
model_name <- function(fit) {
  own <- setdiff(class(fit), c("tailrisk_regression", "tailrisk_bayes"))
  sub("tailrisk_", "", own[1], fixed = TRUE)
}

# The list from which read_model() in src/bind.cpp builds the core's model. `...` holds the options
# of a question that change the model, such as `rate`; a method refuses those it does not know.
# Such an option may set the `intervals` that remain, the default `reps` and a `note` for the print.
model_spec <- function(fit, ...) UseMethod("model_spec")

# The kinds of interval that the fit has, best first.
fit_intervals <- function(fit) UseMethod("fit_intervals")

#' @export
fit_intervals.tailrisk_fit <- function(fit) {
  switch(fit$method,
    known = character(),
    bayes = "credible",
    mle = c("profile", "wald", "bootstrap"),
    c("bootstrap", "wald")
  )
}

# The lines that open the print: the model, then the data.
fit_heading <- function(fit) UseMethod("fit_heading")

# Sentences that close the print: what the estimate means, and what not to trust.
fit_remarks <- function(fit) UseMethod("fit_remarks")

#' @export
fit_remarks.tailrisk_fit <- function(fit) c(describe_tail(fit), describe_status(fit))

# The extreme value index, or NULL if the model has none.
tail_shape <- function(fit) UseMethod("tail_shape")

#' @export
tail_shape.tailrisk_fit <- function(fit) {
  if ("shape" %in% names(fit$coefficients)) fit$coefficients[["shape"]]
}

# The observations that the model describes, as `value`, `date` and their `index` in the series.
modelled_losses <- function(fit) {
  need_data(fit)
  series <- fit$series
  index <- which(series$value > (fit[["threshold"]] %||% -Inf))
  if (!is.null(fit[["peaks"]])) index <- intersect(index, fit$peaks)
  list(value = series$value[index], date = series$date[index], index = index)
}

need_data <- function(fit) {
  if (is_known(fit)) {
    stop_tailrisk("no_data", "This needs a fit to data, not a model from known parameters.")
  }
}

method_phrase <- function(fit) {
  switch(fit$method,
    mle = "by maximum likelihood",
    pwm = "by probability-weighted moments",
    bayes = "by its posterior mean",
    known = "from known parameters"
  )
}

# The first line of a print. `light` names the law whose shape is 0.
law_phrase <- function(fit, name, light = name) {
  fixed <- fit[["fixed_shape"]]
  paste0(
    if (identical(fixed, 0)) light else name, ", ", method_phrase(fit),
    if (!is.null(fixed)) paste(", with the shape held at", fixed)
  )
}

unknown_covariance <- function(coefficients) {
  names <- names(coefficients)
  matrix(NA_real_, length(names), length(names), dimnames = list(names, names))
}
