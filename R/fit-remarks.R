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

describe_status <- function(fit) {
  switch(fit$status,
    boundary = paste(
      if (!is.null(fit[["maximum"]]) && tail_shape(fit) > -1) {
        paste(
          "The losses fall off so slowly under the maximum that the likelihood is largest on a",
          "bound, and the coefficients mean little."
        )
      } else {
        paste(
          "The likelihood is largest on the boundary, shape = -1, with the end point at the",
          "largest loss."
        )
      },
      "Standard errors do not exist, and intervals are rough."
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
