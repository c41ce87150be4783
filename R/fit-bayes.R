#' A prior for the shape, and posterior answers
#'
#' With `method = "bayes"`, [fit_gpd()] and [fit_gev()] give the posterior under a truncated normal
#' prior for the shape. Location and log scale have flat priors, and the rate of exceedance has
#' Jeffreys'. There are no chains to tune.
#'
#' `coef()` and `vcov()` are the posterior mean and covariance. Every question gives the posterior
#' median with an equal-tailed credible interval. With `predictive = TRUE` it gives the answer of
#' the predictive law, which averages over the parameters: that VaR is exceeded about as often as it
#' says, where a fitted one is exceeded too often far in the tail. A predictive ES is `Inf` unless
#' `upper` is under 1. Residuals and the points of plots use the posterior mean.
#'
#' Without covariates the posterior is integrated by adaptive quadrature. Answers are right to about
#' four digits, and draw no random numbers.
#'
#' With covariates or `r`, it is an importance sample that is worth about 10,000 independent draws,
#' and is the same each time. Limits then have two or three digits. The print gives the effective
#' size, and under 1000 the fit warns. If the shape has a formula, the bounds hold for every loss,
#' and each of several groups of equal size has the whole prior.
#'
#' @param mean,sd The mean and standard deviation before truncation. With `sd = Inf` the prior is
#'   flat.
#' @param lower,upper The bounds, from -1 to 10.
#' @return `shape_prior()` returns a list of class `tailrisk_prior`.
#' @seealso [posterior_draws()]; [tailrisk-intervals] for which interval to use when.
#' @examples
#' fit <- fit_gpd(danish_fire, 20, method = "bayes", prior = shape_prior(0.5, 0.15, upper = 0.95))
#' fit
#' risk_measures(fit, 0.999)
#' risk_measures(fit, 0.999, predictive = TRUE)
#' plot(fit, which = "posterior")
#' @export
shape_prior <- function(mean = 0, sd = Inf, lower = -1, upper = 3) {
  if (!identical(sd, Inf)) sd <- check_number(sd, 1e-4)
  prior <- list(
    mean = check_number(mean, -10, 10), sd = sd, lower = check_number(lower),
    upper = check_number(upper)
  )
  if (prior$lower < -1) stop_argument("lower", "at least -1, where the likelihood ends", lower)
  if (prior$upper > 10 || prior$upper < prior$lower + 1e-3) {
    stop_argument("upper", "above `lower` by 0.001 or more, and at most 10", upper)
  }
  if (max(prior$lower - prior$mean, prior$mean - prior$upper) > 10 * sd) {
    stop_argument("mean", "within 10 `sd` of the range from `lower` to `upper`", mean)
  }
  structure(prior, class = "tailrisk_prior")
}

describe_prior <- function(prior) {
  law <- if (prior$sd == Inf) {
    "flat"
  } else {
    sprintf("normal with mean %s and sd %s,", format_number(prior$mean), format_number(prior$sd))
  }
  sprintf(
    "Prior for the shape: %s from %s to %s", law, format_number(prior$lower),
    format_number(prior$upper)
  )
}

#' @export
print.tailrisk_prior <- function(x, ...) {
  cat_lines(describe_prior(x))
  invisible(x)
}

check_prior <- function(prior, method, default = shape_prior()) {
  if (method != "bayes") {
    if (is.null(prior)) return(NULL)
    stop_argument("method", "\"bayes\" when a `prior` is given", method)
  }
  if (is.null(prior)) return(default)
  if (!inherits(prior, "tailrisk_prior")) stop_argument("prior", "a `shape_prior()`", prior)
  do.call(shape_prior, unclass(prior))
}

is_bayes <- function(fit) inherits(fit, "tailrisk_bayes")

# Gives a fit the posterior's coefficients.
as_bayes <- function(fit, prior) {
  class(fit) <- append(class(fit), "tailrisk_bayes", after = has_covariates(fit))
  fit$prior <- prior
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

warn_unbounded_prior <- function(what) {
  warn_tailrisk(
    "infinite_mean", paste(what, "is infinite: the prior allows shapes of 1 or more."),
    "If you hold that losses have a finite mean, bound it: `prior = shape_prior(upper = 0.9)`."
  )
}

posterior_remarks <- function(fit) {
  size <- effective_draws(fit)
  c(
    describe_posterior_tail(fit), describe_influence(fit),
    if (!is.null(size)) sprintf("The posterior rests on %s effective draws.", format_count(size))
  )
}

describe_posterior_tail <- function(fit) {
  if (is.null(tail_shape(fit))) return(NULL)
  limits <- confint(fit, "shape")
  sprintf(
    "With probability 95%% the shape is from %.2f to %.2f%s.", limits[1], limits[2],
    if (limits[2] >= 1) ", so the mean may be infinite" else ""
  )
}

# The mean and sd of the shape by the data alone, or NULL.
shape_by_data <- function(fit) {
  if (is.null(tail_shape(fit))) return(NULL)
  if (is.null(fit$regression)) {
    spec <- coefficient_spec(fit)
    spec$prior <- shape_prior(upper = max(fit$prior$upper, 3))
    moments <- core_posterior_moments(spec, length(coef(fit)))
    return(if (nrow(moments) > 0) c(moments[1, 1], sqrt(moments[1, 2])))
  }
  alone <- attempt(stats::update(fit, method = "mle"))$value
  if (!is.null(alone)) c(tail_shape(alone), standard_errors(alone)[1])
}

describe_influence <- function(fit) {
  alone <- shape_by_data(fit)
  if (is.null(alone) || anyNA(alone)) return(NULL)
  prior <- fit$prior
  data <- sprintf("alone put the shape at %.2f (sd %.2f)", alone[1], alone[2])
  apart <- abs(alone[1] - prior$mean) / sqrt(prior$sd^2 + alone[2]^2)
  outside <- max(prior$lower - alone[1], alone[1] - prior$upper) / alone[2]
  if (apart > 1.96 || outside > 1.645) {
    sprintf("The prior conflicts with the data, which %s.", data)
  } else if (vcov(fit)[1, 1] < alone[2]^2 / 2) {
    sprintf("The prior matters more than the data, which %s.", data)
  } else if (prior$sd == Inf && alone[1] + 2.5 * alone[2] > prior$upper) {
    sprintf("The prior's upper bound, %s, limits the far tail.", format_number(prior$upper))
  }
}

#' Draws from a posterior
#'
#' They follow [set.seed()]. Without covariates they are independent; with them, they are drawn with
#' replacement from the importance sample.
#'
#' @param fit A fit with `method = "bayes"`; see [shape_prior()].
#' @param n The number of draws, at most 10^6.
#' @return A data frame with a column for each coefficient. For [fit_conditional()] they are those
#'   of the residuals' tail. For [annual_loss()] they are the mean numbers of losses, from a sample
#'   of their normal approximation, and then the coefficients of each line that has a posterior.
#' @examples
#' set.seed(1)
#' draws <- posterior_draws(fit_gpd(danish_fire, 10, method = "bayes"))
#' mean(draws$shape > 0.5)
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
      law <- c(list(n), lapply(draws, `[`, i))
      if (is.null(object$threshold)) do.call(rgev, law) else object$threshold + do.call(rgpd, law)
    })
  })
}
