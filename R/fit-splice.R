#' Fit a spliced distribution with a generalized Pareto tail
#'
#' Fits a severity distribution for losses of all sizes, by joining two parts at a threshold: the
#' generalized Pareto tail of [fit_gpd()] above it, and a *body* at or below it. Unlike a tail
#' alone, the result gives VaR and ES at any level and the cost of any layer.
#'
#' The body is either the empirical distribution of the smaller losses, or a lognormal, gamma or
#' Weibull distribution that is right-truncated at the threshold and fitted by maximum likelihood.
#' Its weight is the proportion of losses that do not exceed the threshold.
#'
#' Quantities that depend only on the tail are the same as from [fit_gpd()], whatever the body. For
#' other quantities, the confidence intervals include the uncertainty of the body, the tail and the
#' exceedance rate. Their profile-likelihood limits are computed to about four digits.
#' `interval = "corrected"` applies its small-sample correction to the tail, but not to the body.
#'
#' The coefficients of a parametric body are those of the distribution before truncation. If the
#' losses in the body follow a power law, the maximum of the likelihood lies on a bound of the
#' parameters. The fitted body is then close to that power law, but its coefficients have little
#' meaning.
#'
#' @section Truncated and censored data:
#' If small losses were not recorded, give `recorded_above`. The body then starts at the lowest
#' value of `recorded_above`, and the fit describes the losses above that amount. With truncated or
#' censored data, the exceedance rate and an empirical body are estimated by Kaplan-Meier. A
#' parametric body is fitted with that rate held fixed.
#'
#' @inheritParams fit_gpd
#' @param threshold,k,prob The splicing point; give at most one, as in [fit_gpd()]. The default is
#'   the 0.9 quantile. The threshold must be the same for all losses.
#' @param body The distribution of the losses at or below the threshold: `"empirical"` (the
#'   default), `"lognormal"`, `"gamma"` or `"weibull"`. The last three need at least 10 such losses,
#'   all positive.
#' @return A fitted model of class `tailrisk_splice`. Its element `tail` is the generalized Pareto
#'   fit, as from [fit_gpd()]. `plot()` has the panels `"distribution"`, `"tail"`, `"qq"` and
#'   `"series"`.
#' @seealso [annual_loss()], which can use the fit as its severity distribution.
#' @examples
#' # A severity distribution for all Danish fire claims, which are listed from 1 million upwards.
#' fit <- fit_splice(danish_fire, threshold = 10, body = "lognormal", recorded_above = 1)
#' fit
#'
#' # The median claim is 1.8 and the 90% quantile is 5.4; both come from the body.
#' # At 0.99 the results are those of fit_gpd().
#' risk_measures(fit, level = c(0.5, 0.9, 0.99))
#' @export
fit_splice <- function(x, threshold = NULL, k = NULL, prob = 0.9,
                       body = c("empirical", "lognormal", "gamma", "weibull"), censored = NULL,
                       recorded_above = NULL, years = NULL, sampling = NULL, na.rm = FALSE,
                       maximum = NULL) {
  family <- match_choice(body, names(body_names))
  if (is_clusters(x)) stop_argument("x", "all the losses", x)
  if (!is.null(threshold)) check_threshold(threshold)
  if (missing(prob) && !(is.null(threshold) && is.null(k))) prob <- NULL
  tail <- fit_gpd(
    x, threshold, k, prob,
    na.rm = na.rm, years = years, sampling = sampling, censored = censored,
    recorded_above = recorded_above, maximum = maximum
  )
  check_body_losses(tail$series, tail$threshold, family)
  new_fit(
    "tailrisk_splice", tail[c("coefficients", "vcov", "status", "method", "series", "incomplete")],
    list(nobs = tail$n, tail = tail),
    if (family == "empirical") empirical_body_field(tail) else fitted_body_fields(tail, family)
  )
}

body_names <- c(
  empirical = "Empirical", lognormal = "Lognormal", gamma = "Gamma", weibull = "Weibull"
)

exact_under <- function(series, threshold) {
  series$value[series$value <= threshold & !(series[["censored"]] %||% FALSE)]
}

check_body_losses <- function(series, threshold, family) {
  value <- exact_under(series, threshold)
  least <- if (family == "empirical") 1 else 10
  if (length(value) < least) {
    stop_tailrisk(
      "too_few",
      sprintf(
        "The body has %s at or under `threshold` = %s, and needs %s.",
        count_of(length(value), "loss", "losses"), format_number(threshold, 7), least
      ),
      "Raise the threshold. For a list of large losses alone, use `fit_gpd()`."
    )
  }
  if (family == "empirical") return(invisible())
  check_above(series, 0, paste(family, "loss"), "x", "Use `body = \"empirical\"`.")
  if (max(value) < min(value) * (1 + 1e-6)) {
    stop_tailrisk(
      "all_equal", "The losses under the threshold are all equal.", "Use `body = \"empirical\"`."
    )
  }
}

empirical_body_field <- function(tail) {
  list(body = Filter(length, observed_body(tail, fit_case(tail))))
}

fitted_body_fields <- function(tail, family) {
  names <- if (family == "lognormal") c("meanlog", "sdlog") else c("body_shape", "body_scale")
  parts <- core_fit_body(body_spec(list(family = family), tail$series, tail), names)
  core <- parts[[1L]]
  if (is.null(core$coefficients) || !all(is.finite(core$coefficients))) {
    stop_tailrisk(
      "no_maximum", sprintf("The likelihood of the %s body has no maximum.", family),
      "Use another `body`."
    )
  }
  coefficients <- c(tail$coefficients, core$coefficients)
  if (core$status != "regular") core$vcov <- NA
  list(
    coefficients = coefficients, vcov = joined_covariance(coefficients, tail$vcov, core$vcov),
    loglik = tail$loglik + core$loglik + sides_log_likelihood(tail$series, tail),
    body = list(family = family, point = parts[[2L]], status = core$status), df = 5L
  )
}

# Of the side of the threshold on which each loss lies. A loss that was recorded only from inside
# the body has the rest of its term there.
sides_log_likelihood <- function(series, tail) {
  entry <- entries(series) %||% -Inf
  above <- series$value > tail$threshold
  late <- entry > max(min(entry), 0) & entry < tail$threshold
  sum(above & entry < tail$threshold) * log(tail$rate) +
    (sum(!above) - sum(late)) * log1p(-tail$rate)
}

declare_model(
  "splice", "Splice", fit_splice,
  fields = loss_fields(
    tail = NULL, # A fit of fit_gpd(), which holds the threshold.
    # From observed_body(); or the `family` of a fitted one, the core's `point` and the `status`.
    body = NULL
  ),
  can = c(claim_uses, "shape_prior", "stability"),
  intervals = function(fit, ...) c(estimator_intervals(fit), "corrected"),
  tail_size = function(fit) tail_size(fit$tail),
  horizons = c("sqrt", "tail"), options = c("rate", "reselect", "filter"),
  spec = splice_spec, answer = splice_answers, clock = function(fit, ...) loss_clock(fit$tail, ...),
  pieces = function(fit) fit[c("tail", "body")],
  arguments = function(fit) {
    kept <- c("x", "threshold", "censored", "recorded_above", "maximum")
    c(gpd_arguments(fit$tail)[kept], body = fit$body$family)
  },
  heading = splice_heading, remarks = splice_remarks, law = "generalized Pareto"
)

splice_spec <- function(fit, request, body = fit$body) {
  refuse_options(request, c("reselect", "filter"), "It applies above the threshold alone.")
  tail <- model_spec(fit$tail, request["options"])
  list(
    model = "splice", tail = tail, threshold = tail$threshold, fixed_rate = tail$fixed_rate,
    body = body_spec(body, fit$series, fit$tail),
    counts = count_spec(fit$nobs, fit$nobs, if (tail$fixed_rate || !counts_events(request)) 1)
  )
}

# Which questions concern the tail alone.
in_tail <- function(fit, questions) {
  measure <- rep_len(questions$measure %||% character(), length(questions$at))
  ifelse(
    measure %in% c("VaR", "ES"), questions$at <= fit$tail$rate,
    ifelse(measure == "coefficient", questions$at < 2, questions$at >= fit$tail$threshold)
  )
}

# The tail answers for itself, which is quicker and gives the very numbers of fit_gpd().
splice_answers <- function(fit, request) {
  own <- in_tail(fit, request$questions)
  if (all(own)) return(core_answers(fit$tail, request))
  if (request$questions$tail_horizon != 1) {
    stop_tailrisk(
      "scaling", "`scaling = \"tail\"` holds only above the threshold.", "Raise `level`."
    )
  }
  from_body <- core_answers(fit, some_questions(request, !own))
  answers <- structure(matrix(NA_real_, length(own), 3), note = attr(from_body, "note"))
  answers[!own, ] <- from_body
  if (any(own)) answers[own, ] <- core_answers(fit$tail, some_questions(request, own))
  answers
}

some_questions <- function(request, kept) {
  for (name in c("measure", "at", "limit")) {
    request$questions[[name]] <- rep_len(request$questions[[name]], length(kept))[kept]
  }
  request
}

splice_heading <- function(fit) {
  lowest <- min(entries(fit$series) %||% -Inf)
  c(
    paste0(
      body_names[[fit$body$family]], " body",
      if (lowest > -Inf) paste(" from", format_number(lowest, 7)),
      " and generalized Pareto tail, by maximum likelihood"
    ),
    fit_heading(fit$tail)[-1]
  )
}

splice_remarks <- function(fit) {
  c(
    fit_remarks(fit$tail),
    if (identical(fit$body$status, "boundary")) {
      paste(
        "The body's likelihood is largest on a bound, where it is close to a power law. Its",
        "coefficients mean little, and have no standard errors."
      )
    },
    describe_body_fit(fit)
  )
}

# A body that the Kolmogorov-Smirnov distance rejects, and by enough to matter.
describe_body_fit <- function(fit) {
  if (fit$body$family == "empirical") return(NULL)
  value <- exact_under(fit$series, fit$tail$threshold)
  at <- stats::quantile(value, seq(0.02, 0.98, 0.04), names = FALSE, type = 1)
  observed <- splice_spec(fit, NULL, empirical_body_field(fit$tail)$body)
  seen <- spec_estimates(observed, questions("probability", at))
  distance <- max(abs(model_survival(fit, at) - seen))
  if (distance < max(1.36 / sqrt(length(value)), 0.02)) return(NULL)
  floored <- is.null(entries(fit$series)) && min(value) > 0.3 * stats::median(value)
  sprintf(
    "The body fits badly: its distribution function is off by up to %.2f. %s", distance,
    if (floored) {
      sprintf("If no loss under %s was recorded, give `recorded_above`.", format_number(min(value)))
    } else {
      "Try another `body`."
    }
  )
}
