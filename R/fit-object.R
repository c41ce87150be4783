# The fit object: a plain list with the fields that its model declares.

# The fields of every fit, then the model's own. One that does not apply is NULL.
fit_fields <- function(...) {
  list(
    coefficients = NULL, vcov = NULL, nobs = 0L, loglik = NULL,
    df = NULL, # Of the likelihood, if that is not the number of coefficients.
    method = NULL, # "mle", "pwm", "bayes" and so on; "known" for known parameters.
    status = "regular", # Or what is wrong with the maximum; see describe_status().
    prior = NULL, # Of a posterior.
    format = format_version, ...
  )
}

# Those of a model of one series.
loss_fields <- function(...) {
  fit_fields(
    series = NULL, # From as_series(), with what with_time() and with_marks() add.
    # A model of the tail alone has a `threshold`, or one for each loss, the chance `rate` of
    # exceeding it, and the number `n` of all losses. Its `nobs` counts the exceedances.
    threshold = NULL, rate = NULL, n = NULL,
    incomplete = NULL, # From incomplete_fields(), for censored or truncated losses.
    regression = NULL, # From new_regression_fit(), for whatever that core has fitted.
    ...
  )
}

# A fit of the model whose class comes first, with the values in the lists `...` and the defaults of
# its other fields. A later value replaces an earlier one, and an undeclared field is an error.
new_fit <- function(class, ...) {
  core_new_fit(models[[class[[1L]]]]$fields, list(...), class)
}

# Returns the fit in the current layout. The message names a fit that has the `use`.
check_fit <- function(fit, arg = "fit", use = NULL) {
  if (!is_fit(fit) || is.null(model_of(fit))) stop_argument(arg, describe_takers(use), fit)
  if (identical(.subset2(fit, "format"), format_version)) fit else migrated(check_format(fit, arg))
}

is_fit <- function(x) inherits(x, "tailrisk_fit")

is_known <- function(fit) identical(fit$method, "known")

# The observations that the model describes, as `value`, `date` and their `index` in the series.
modelled_losses <- function(fit) {
  series <- fit$series
  index <- which(series$value > (fit$threshold %||% -Inf))
  if (!is.null(fit$peaks)) index <- intersect(index, fit$peaks)
  list(value = series$value[index], date = series$date[index], index = index)
}

# The share of all losses that a fit or a case describes.
modelled_share <- function(fit) fit$rate %||% 1

unknown_covariance <- function(coefficients) {
  names <- names(coefficients)
  matrix(NA_real_, length(names), length(names), dimnames = list(names, names))
}

# The first fields of a fit without standard errors.
estimate_fields <- function(coefficients, method) {
  list(coefficients = coefficients, vcov = unknown_covariance(coefficients), method = method)
}

# Of coefficients that come in two independent blocks.
joined_covariance <- function(coefficients, first, second) {
  vcov <- unknown_covariance(coefficients)
  own <- seq_len(nrow(first))
  vcov[] <- 0
  vcov[own, own] <- first
  vcov[-own, -own] <- second
  vcov
}
