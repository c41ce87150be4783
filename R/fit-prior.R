#' A prior for the shape, and posterior answers
#'
#' With `method = "bayes"`, [fit_gpd()] and [fit_gev()] give the posterior under a truncated normal
#' prior for the shape. Location and log scale have flat priors, and the rate of exceedance has
#' Jeffreys'. There are no chains to tune. You can state the prior, or have it learned `from` other
#' books. A fit prints the weight that its own data have in the shape, and warns if they contradict
#' the prior. That also happens by chance, to about one book in twenty.
#'
#' `coef()` and `vcov()` are the posterior mean and covariance. Every question gives the posterior
#' median with an equal-tailed credible interval. With `predictive = TRUE` it gives the answer of
#' the predictive law, which averages over the parameters: that VaR is exceeded about as often as it
#' says, where a fitted one is exceeded too often far in the tail. A predictive ES is `Inf` unless
#' `upper` is under 1, or the fit has a `maximum`. Residuals and the points of plots use the
#' posterior mean.
#'
#' @section Learning from other books:
#' With a list of fits as `from`, the true shapes of their books are taken to be normal, with an
#' unknown mean and spread. Each book enters by the whole likelihood of its shape, so its sampling
#' error is not mistaken for spread, and a small book counts for less. The prior has the mean and
#' the standard deviation of the shape of one more such book. It includes the uncertainty of that
#' mean and spread, and so is wider when the fits are few. The mean has a flat prior, and the spread
#' a gamma one with the shape 2 and the mean 0.26. Shapes from -1 to 3 are considered, and any prior
#' that the fits had is left out.
#'
#' Choose books that you would expect to have similar tails before you saw their losses, and
#' thresholds that are similarly high. They may be in any currency, and must not share losses.
#'
#' The prior may be used for one of those very books. A fit recognises its book by the ten largest
#' losses, and then takes the prior that the other books give, so that no loss counts twice. This
#' fails for a part of the book, its block maxima, a pool of several books, or losses that have
#' changed since: learn the prior again, without them.
#' Books that share a prior are still taken as independent in [annual_loss()].
#'
#' @section The preset for claims:
#' `from = "claims"` was learned in that way from the largest tenth of ten public books, which its
#' print lists: fire, motor, bodily injury, medical and liability claims, and the expenses of those
#' liability claims as a book of their own. It is meant for **single non-life claims from the ground
#' up**, of which you have a few hundred, at a threshold from [select_threshold()]. It is not meant
#' for catastrophes, operational or cyber losses, whose tails are often heavier; nor for market
#' losses, block maxima, or claims that pile up at limits and are not marked as `censored`. Books of
#' your own are a better source where you have them.
#'
#' The data are those of the packages evir (`danish`, from Mette Rytgaard), ReIns (`norwegianfire`,
#' `secura` and `soa`, from Beirlant and others, 2004, and the Society of Actuaries), evd
#' (`lossalae`, from Frees and Valdez, 1998) and insuranceData (`AutoBi` and `AutoClaims`, from
#' Frees, 2010; `dataCar`, from de Jong and Heller, 2008; `dataOhlsson`, from Ohlsson and Johansson,
#' 2010).
#'
#' @section Accuracy:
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
#' @param from In place of `mean` and `sd`: `"claims"`, or a list of 2 to 1000 fits to other books
#'   or lines, from [fit_gpd()], [fit_splice()] or [fit_gev()]. Each must estimate one shape.
#' @return A list of class `tailrisk_prior`, with the `mean`, `sd`, `lower` and `upper`. A learned
#'   one also has `learned`, with the `spread` of the true shapes and the table `books`.
#' @seealso [posterior_draws()]; [tailrisk-intervals] for which interval to use when;
#'   `vignette("threshold")`.
#' @examples
#' fit <- fit_gpd(danish_fire, 20, method = "bayes", prior = shape_prior(0.5, 0.15, upper = 0.95))
#' fit
#' risk_measures(fit, 0.999)
#' risk_measures(fit, 0.999, predictive = TRUE)
#' plot(fit, which = "posterior")
#'
#' # What other books of claims say of the shape.
#' update(fit, prior = shape_prior(from = "claims"))
#'
#' # Six small books, each of which borrows from the other five.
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
