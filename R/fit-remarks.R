# What a fit says about itself, its tail and its reliability, in words.

# The lines that open the print: the model, the data, then the prior and the covariates.
fit_heading <- function(fit) {
  formulas <- describe_formulas(fit)
  c(
    model_of(fit)$heading(fit), if (is_bayes(fit)) describe_prior(fit$prior),
    if (length(formulas) > 0) paste("Covariates:", paste(formulas, collapse = "; "))
  )
}

# Sentences that close the print: what the estimate means, and what not to trust.
fit_remarks <- function(fit) {
  c(if (has_covariates(fit)) covariate_remarks(fit), model_of(fit)$remarks(fit))
}

# `...` holds the model's own remarks.
tail_remarks <- function(fit, ...) {
  c(describe_tail(fit), describe_status(fit), ..., if (is_bayes(fit)) posterior_remarks(fit))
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
  fixed <- fit$fixed_shape
  paste0(
    if (identical(fixed, 0)) light else name, ", ", method_phrase(fit),
    if (!is.null(fixed)) paste(", with the shape held at", fixed)
  )
}

describe_tail <- function(fit, shape = tail_shape(fit)) {
  if (is.null(shape) || is_bayes(fit)) return(NULL)
  if (shape < 0) return(describe_bounded_tail(fit))
  if (shape == 0) return("Light tail: all moments are finite.")
  sprintf(
    "Heavy tail, index %s: %s.", format_number(1 / shape, 3),
    if (shape >= 1) {
      "even the mean is infinite"
    } else {
      sprintf("moments of order %s and up are infinite", format_number(highest_moment(shape) + 1))
    }
  )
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
highest_moment <- function(shape) if (shape > 0) ceiling(1 / shape) - 1 else Inf

end_point <- function(fit) {
  if (tail_shape(fit) >= 0) return(Inf)
  if (has_covariates(fit)) NA_real_ else model_quantile(fit, 0)
}

describe_status <- function(fit) {
  switch(fit$status,
    boundary = paste(
      "The likelihood is largest on the boundary, shape = -1, with the end point at the largest",
      "loss. Standard errors do not exist, and intervals are rough."
    ),
    irregular = paste(
      "The shape is under -1/2, where the usual standard errors do not hold. They are left out,",
      "and intervals are rough."
    ),
    infeasible = paste(
      "The fitted law ends short of some of the losses, so it cannot be right. Maximum likelihood",
      "avoids this."
    )
  )
}

warn_status <- function(fit) {
  warn_tailrisk(fit$status, describe_status(fit), "See `help(\"tailrisk-intervals\")`.")
}
