# Fits with `method = "bayes"`: their posterior, what they say of it, and draws from it.

is_bayes <- function(fit) inherits(fit, "tailrisk_bayes")

# Gives a fit the posterior's coefficients.
as_bayes <- function(fit, prior) {
  class(fit) <- append(class(fit), "tailrisk_bayes", after = has_covariates(fit))
  fit$prior <- without_own_book(prior, fit$series)
  moments <- core_posterior_moments(coefficient_spec(fit), length(coef(fit)))
  if (nrow(moments) == 0 || !all(is.finite(moments[, 1]))) {
    stop_tailrisk(
      "improper", "The posterior does not exist: the data do not keep the scale from zero.",
      "The losses are too tied, or all are recorded from above the threshold. Raise the threshold."
    )
  }
  fit$coefficients[] <- moments[, 1]
  fit$vcov[] <- moments[, -1]
  fit[c("status", "loglik")] <- list("regular", NULL)
  size <- effective_draws(fit)
  if (isTRUE(size < 1000)) {
    warn_tailrisk(
      "posterior", sprintf("The posterior rests on only %s effective draws.", format_count(size)),
      "Its intervals are rough. Use fewer covariates, or a narrower prior."
    )
  }
  fit
}

# Whether a prior says no more than the default does.
is_flat <- function(prior) prior$sd == Inf && prior$lower == -1 && prior$upper >= 3

# What a fit's own data say, as a posterior.
under_flat_prior <- function(fit) {
  suppressWarnings(stats::update(fit, prior = shape_prior()), "tailrisk_warning")
}

# The coefficients of a tail do not depend on its rate.
coefficient_spec <- function(fit) model_spec(fit, list(options = list(rate = "fixed")))

effective_draws <- function(fit) {
  weights <- fit$regression$parts$losses$weights
  if (!is.null(weights)) min(1 / sum(weights^2), fit$regression$count_draws)
}

golden_ratio <- (1 + sqrt(5)) / 2

# The counts are independent of the losses. Their samples are thinned to equal weights, and set
# beside that of the losses.
paired_samples <- function(regression) {
  parts <- regression$parts
  size <- length(parts$losses$weights)
  for (name in setdiff(names(Filter(length, parts)), "losses")) {
    weights <- parts[[name]]$weights
    picked <- findInterval((seq_len(size) * golden_ratio) %% 1 * sum(weights), cumsum(weights)) + 1
    regression$parts[[name]]$sample <- parts[[name]]$sample[, picked, drop = FALSE]
    regression$parts[[name]]$weights <- NULL
    regression$count_draws <- min(regression$count_draws, 1 / sum(weights^2))
  }
  regression
}

posterior_spec <- function(spec, fit, request) {
  spec$prior <- fit$prior
  if (spec$model == "regression") {
    spec$sample <- do.call(rbind, lapply(spec$parts, `[[`, "sample"))
    spec$weights <- spec$parts[[1L]]$weights
  }
  spec$predictive <- request$options$predictive
  c(spec, note = if (is.null(spec$predictive)) {
    "Estimates are posterior medians."
  } else {
    "From the posterior predictive law, which includes the error of the parameters."
  })
}

posterior_remarks <- function(fit) {
  size <- effective_draws(fit)
  c(
    describe_posterior_tail(fit), describe_learned(fit$prior), describe_influence(fit),
    if (!is.null(size)) sprintf("The posterior rests on %s effective draws.", format_count(size))
  )
}

describe_posterior_tail <- function(fit) {
  if (is.null(tail_shape(fit))) return(NULL)
  limits <- confint(fit, "shape")
  sprintf(
    "With probability 95%% the shape is from %.2f to %.2f.%s", limits[1], limits[2],
    if (is.null(fit[["maximum"]])) sprintf(" Within that, %s.", moment_words(limits)) else ""
  )
}

# The mean and sd of the shape under the flat prior, or NULL. With covariates and many losses the
# maximum of the likelihood is as good, and far quicker.
shape_by_data <- function(fit) {
  if (is.null(tail_shape(fit))) return(NULL)
  quick <- !is.null(fit$regression) && nobs(fit) > 1000
  alone <- if (is_flat(fit$prior)) {
    fit
  } else {
    attempt(if (quick) stats::update(fit, method = "mle") else under_flat_prior(fit))$value
  }
  if (!is.null(alone)) c(tail_shape(alone), standard_errors(alone)[1])
}

describe_alone <- function(alone) {
  sprintf("alone put the shape at %.2f (sd %.2f)", alone[1], alone[2])
}

describe_conflict <- function(prior, alone) {
  if (is.null(alone) || anyNA(alone)) return(NULL)
  apart <- abs(alone[1] - prior$mean) / sqrt(prior$sd^2 + alone[2]^2)
  outside <- max(prior$lower - alone[1], alone[1] - prior$upper) / alone[2]
  if (apart > 1.96 || outside > 1.645) {
    sprintf("The prior conflicts with the data, which %s.", describe_alone(alone))
  }
}

# It takes a second fit, so a fitter calls it only for a prior that the user chose.
warn_conflict <- function(fit) {
  if (is_flat(fit$prior)) return(invisible())
  conflict <- describe_conflict(fit$prior, shape_by_data(fit))
  if (is.null(conflict)) return(invisible())
  warn_tailrisk(
    "prior", conflict,
    "Check that the prior suits these losses, and compare with `prior = shape_prior()`."
  )
}

# If the prior's mean moves, the posterior mean follows by the share posterior variance / prior
# variance. One minus that share is the weight of the data.
describe_influence <- function(fit) {
  alone <- shape_by_data(fit)
  if (is.null(alone) || anyNA(alone)) return(NULL)
  prior <- fit$prior
  weight <- round(100 * max(1 - vcov(fit)[1, 1] / prior_variance(prior), 0))
  weighed <- if (prior$sd < Inf) sprintf("The data have a weight of %.0f%% in the shape.", weight)
  c(weighed, describe_conflict(prior, alone) %||% if (weight < 50) {
    sprintf("The prior matters more than the data, which %s.", describe_alone(alone))
  } else if (prior$sd == Inf && alone[1] + 2.5 * alone[2] > prior$upper) {
    sprintf("The prior's upper bound, %s, limits the far tail.", format_number(prior$upper))
  })
}

#' Draw from the posterior distribution
#'
#' Draws parameter values from the posterior distribution of a Bayesian fit. Use them to compute the
#' posterior of a quantity that the package does not provide.
#'
#' For a fit without covariates, the draws are independent. With covariates, they are resampled with
#' replacement from the importance sample that represents the posterior. Use [set.seed()] to make
#' them reproducible.
#'
#' @param fit A model fitted with `method = "bayes"`; see [shape_prior()].
#' @param n The number of draws, 4000 by default and at most 10^6.
#' @return A data frame with a row for each draw and a column for each coefficient. For
#'   [fit_conditional()], the coefficients are those of the tail of the standardised residuals. For
#'   [annual_loss()], the first columns are the mean claim counts, drawn from a normal
#'   approximation. They are followed by the coefficients of each line of business that has a
#'   Bayesian fit.
#' @examples
#' # How probable is it that the Danish fire claims have an infinite variance (a shape above 1/2)?
#' set.seed(1)
#' draws <- posterior_draws(fit_gpd(danish_fire, 10, method = "bayes"))
#' mean(draws$shape > 0.5) # Somewhat more likely than not.
#' @export
posterior_draws <- function(fit, n = 4000) {
  fit <- check_can(fit, "posterior_draws")
  model_of(fit)$draws(fit, check_count(n, 1, 1e6))
}

coefficient_draws <- function(fit, n, spec = coefficient_spec(fit)) {
  names <- names(coef(fit))
  options <- list(reps = n, seed = draw_seed())
  draws <- core_posterior_draws(spec, length(names), options, execution("Draws"))
  as_frame(stats::setNames(lapply(seq_along(names), function(j) draws[, j]), names), nrow(draws))
}

# Each sample has its own draw of the parameters.
#' @export
simulate.tailrisk_bayes <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  object <- check_fit(object, "object")
  check_no_dots(...)
  simulation_frame(object, nsim, seed, n, function(n, nsim) {
    draws <- posterior_draws(object, nsim)
    lapply(seq_len(nsim), function(i) {
      draw_from_law(object, n, c(lapply(draws, `[`, i), location = object$threshold))
    })
  })
}
