#' A prior for the shape, and Bayesian fits
#'
#' Specifies a truncated normal prior for the shape parameter, for [fit_gpd()] or [fit_gev()] with
#' `method = "bayes"`. A prior is useful when there are too few large losses to estimate the shape
#' well. Give its mean and standard deviation, or use `from` to estimate it from other portfolios
#' ("books") of losses.
#'
#' The location and the logarithm of the scale have flat priors, and the exceedance rate has the
#' Jeffreys prior. The posterior is computed without Markov chain Monte Carlo, so there is nothing
#' to tune and no convergence to check.
#'
#' @section Results of a Bayesian fit:
#' The printed fit shows how much weight the data have, relative to the prior, in the estimate of
#' the shape. There is a warning if the data conflict with the prior. Even with a suitable prior,
#' that happens by chance for about one data set in twenty.
#'
#' `coef()` and `vcov()` return the posterior mean and covariance. Residuals, and the points in
#' diagnostic plots, use the posterior mean. [risk_measures()] and related functions return the
#' posterior median with an equal-tailed credible interval.
#'
#' If you pass them `predictive = TRUE`, they use the posterior predictive distribution, which
#' averages over the parameters. A predictive VaR is exceeded about as often as its level says,
#' whereas a high VaR from point estimates is exceeded too often. The predictive ES is `Inf` unless
#' the prior has `upper` below 1 or the fit has a `maximum`.
#'
#' @section Estimating the prior from other books:
#' If `from` is a list of fits, the prior comes from a hierarchical model, in which the true shapes
#' of the books are normally distributed with an unknown mean and standard deviation. Each book
#' contributes the full likelihood of its shape. Sampling error is therefore not mistaken for
#' variation between books, and a small book has less weight.
#'
#' The prior has the mean and standard deviation of the predictive distribution of the shape of a
#' new book. This includes the uncertainty of the two hyperparameters, so the prior is wider when
#' there are few books. The mean across books has a flat hyperprior, and the standard deviation has
#' a gamma hyperprior with shape 2 and mean 0.26. Shapes from -1 to 3 are considered. Any priors
#' that the fits themselves used are ignored.
#'
#' Choose books that you would have expected to have similar tails before you saw their losses, with
#' comparably high thresholds. They may be in different currencies, but must not share losses.
#'
#' You may use the prior for one of the books from which it was estimated. The fit recognises that
#' book by its ten largest losses, and uses the prior from the other books only, so that no loss is
#' counted twice. It cannot recognise a subset of the book, its block maxima, several books pooled
#' together, or losses that have since been revised. In those cases, estimate the prior again
#' without the books concerned.
#'
#' [annual_loss()] treats lines of business as independent even if they share a prior.
#'
#' @section The built-in prior for claims:
#' `from = "claims"` was estimated in this way from the largest tenth of the claims in each of ten
#' public data sets, which are listed when it is printed. They cover fire, motor, bodily injury,
#' medical and liability claims; the expenses of the liability claims count as a separate data set.
#'
#' It is intended for **individual ground-up non-life claims**, where you have a few hundred claims
#' and a threshold from [select_threshold()]. It is not intended for catastrophe, operational or
#' cyber losses, whose tails are often heavier. Nor is it for market losses, block maxima, or claims
#' that are capped at policy limits without being marked as `censored`. If you have comparable books
#' of your own, they are a better source.
#'
#' The data are those of the packages evir (`danish`, from Mette Rytgaard), ReIns (`norwegianfire`,
#' `secura` and `soa`, from Beirlant and others, 2004, and the Society of Actuaries), evd
#' (`lossalae`, from Frees and Valdez, 1998) and insuranceData (`AutoBi` and `AutoClaims`, from
#' Frees, 2010; `dataCar`, from de Jong and Heller, 2008; `dataOhlsson`, from Ohlsson and Johansson,
#' 2010).
#'
#' @section Computation and accuracy:
#' Without covariates, the posterior is integrated by adaptive quadrature. Results are accurate to
#' about four digits, and use no random numbers.
#'
#' With covariates, or with `r` above 1 in [fit_gev()], the posterior is represented by an
#' importance sample with an effective size of about 10,000. The sample is the same in every run,
#' and credible limits are accurate to two or three digits. The printed fit shows the effective
#' sample size, and there is a warning if it is below 1000.
#'
#' If the shape depends on covariates, `lower` and `upper` apply to the shape at every observation.
#' If it depends on a factor whose groups are of equal size, the shape of each group has the full
#' prior, as it would in a separate fit.
#'
#' @param mean,sd The mean and standard deviation of the normal prior, before truncation. The
#'   defaults are 0 and `Inf`, which give a flat prior.
#' @param lower,upper The bounds at which the prior is truncated, within the range from -1 to 10.
#'   The defaults are -1 and 3.
#' @param from An alternative to `mean` and `sd`: `"claims"` for the built-in prior, or a list of 2
#'   to 1000 fits to other books or lines of business, from [fit_gpd()], [fit_splice()] or
#'   [fit_gev()]. Each fit must have a single estimated shape.
#' @return A list of class `tailrisk_prior`, with the elements `mean`, `sd`, `lower` and `upper`.
#'   With `from`, it also has `learned`, a list that holds `spread` (the standard deviation of the
#'   true shapes between books) and the table `books`.
#' @seealso [posterior_draws()]; [tailrisk-intervals] for the choice of interval;
#'   `vignette("threshold")`.
#' @examples
#' # Only 36 Danish fire claims exceed 20. Suppose that similar business has a shape of about
#' # 0.5, give or take 0.15, and a finite mean.
#' fit <- fit_gpd(danish_fire, 20, method = "bayes", prior = shape_prior(0.5, 0.15, upper = 0.95))
#' fit # The posterior mean is 0.56; under a flat prior it would be 0.84.
#' plot(fit, which = "posterior")
#'
#' # Posterior medians with credible intervals, and then single figures that include the
#' # parameter uncertainty. That raises ES from 209 to 257.
#' risk_measures(fit, 0.999)
#' risk_measures(fit, 0.999, predictive = TRUE)
#'
#' # Use the built-in prior for non-life claims instead.
#' update(fit, prior = shape_prior(from = "claims"))
#'
#' # Treat six years of Norwegian claims as six small books. The fit for 1972 then uses the
#' # prior from the other five.
#' books <- split(norwegian_fire$loss, norwegian_fire$year)[1:6]
#' fits <- lapply(books, fit_gpd, k = 40)
#' prior <- shape_prior(from = fits)
#' prior
#' update(fits[["1972"]], prior = prior)
#' @export
shape_prior <- function(mean = 0, sd = Inf, lower = -1, upper = 3, from = NULL) {
  if (is.null(from)) return(new_prior(mean, sd, lower, upper))
  if (length(changed_arguments(c("mean", "sd"))) > 0) {
    stop_tailrisk("argument", "Give either `from`, or `mean` and `sd`.")
  }
  learned <- if (identical(from, "claims")) claims_preset else learn_from(from)
  prior <- new_prior(learned$mean, learned$sd, lower, upper, learned)
  if (prior$mean < prior$lower || prior$mean > prior$upper) {
    warn_tailrisk(
      "prior", sprintf("The books' mean shape, %.2f, lies outside the prior's bounds.", prior$mean),
      "The prior then piles up at a bound. Widen `lower` and `upper`."
    )
  }
  prior
}

new_prior <- function(mean, sd, lower, upper, learned = NULL) {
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
  prior$learned <- learned
  structure(prior, class = "tailrisk_prior")
}

check_prior <- function(prior, method, default = shape_prior()) {
  if (method != "bayes") {
    if (is.null(prior)) return(NULL)
    stop_argument("method", "\"bayes\" when a `prior` is given", method)
  }
  if (is.null(prior)) return(default)
  if (!inherits(prior, "tailrisk_prior")) stop_argument("prior", "a `shape_prior()`", prior)
  prior <- with_all_books(prior)
  new_prior(prior$mean, prior$sd, prior$lower, prior$upper, prior[["learned"]])
}

describe_prior <- function(prior) {
  law <- if (prior$sd == Inf) {
    "flat"
  } else {
    digits <- if (is.null(prior[["learned"]])) 4 else 2
    shown <- format_number(c(prior$mean, prior$sd), digits)
    sprintf("normal with mean %s and sd %s,", shown[1], shown[2])
  }
  sprintf(
    "Prior for the shape: %s from %s to %s", law, format_number(prior$lower),
    format_number(prior$upper)
  )
}

#' @export
print.tailrisk_prior <- function(x, ...) {
  cat_lines(describe_prior(x))
  if (!is.null(x[["learned"]])) print_learned(x)
  invisible(x)
}

prior_density <- function(prior, shape) {
  if (prior$sd > 1e4) return(rep(1 / (prior$upper - prior$lower), length(shape)))
  bounds <- c(prior$lower, prior$upper)
  mass <- abs(diff(stats::pnorm(bounds, prior$mean, prior$sd, prior$mean > prior$lower)))
  stats::dnorm(shape, prior$mean, prior$sd) / mass
}

# After truncation.
prior_variance <- function(prior) {
  centre <- min(max(prior$mean, prior$lower), prior$upper)
  ends <- c(max(prior$lower, centre - 8 * prior$sd), min(prior$upper, centre + 8 * prior$sd))
  shape <- ends[1] + diff(ends) * (seq_len(1000) - 0.5) / 1000
  weight <- prior_density(prior, shape)
  stats::weighted.mean((shape - stats::weighted.mean(shape, weight))^2, weight)
}
