#' Fit a body and a tail to all the losses
#'
#' The whole law of a claim: the tail of [fit_gpd()] above the threshold, and a body under it. It
#' answers every question at every level.
#'
#' The body is the losses as observed, or a law that is cut at the threshold and fitted by maximum
#' likelihood. It has the share of the losses that do not exceed. Questions that concern only the
#' tail get the answers of [fit_gpd()], whatever the body. The intervals of the others allow for
#' the error of the body, the tail and the rate. They have no `"corrected"` form, and profile limits
#' are solved to about four digits.
#'
#' If small losses were never recorded, give `recorded_above`: the body then starts at its lowest
#' value, and the fit describes the losses above that. With incomplete losses the rate and an
#' empirical body are Kaplan-Meier's, and a fitted body takes that rate as given.
#'
#' The coefficients of a fitted body are those of the uncut law. Where the losses fall off like a
#' power, the likelihood ends on a bound: the body is then close to that power law, and its
#' coefficients mean little.
#'
#' @inheritParams fit_gpd
#' @param threshold,k,prob Give one, as in [fit_gpd()]. The threshold is the same for all losses.
#' @param body The law of the losses at or under the threshold. All but `"empirical"` need positive
#'   losses, at least 10 of them.
#' @return A fit of class `tailrisk_splice`, whose field `tail` is a fit as from [fit_gpd()].
#'   `plot()` has the panels `"distribution"`, `"tail"`, `"qq"` and `"series"`.
#' @seealso [annual_loss()]
#' @examples
#' fit <- fit_splice(danish_fire, threshold = 10, body = "lognormal", recorded_above = 1)
#' fit
#' risk_measures(fit, level = c(0.5, 0.9, 0.99))
#' @export
fit_splice <- function(x, threshold = NULL, k = NULL, prob = 0.9,
                       body = c("empirical", "lognormal", "gamma", "weibull"), censored = NULL,
                       recorded_above = NULL, years = NULL, sampling = NULL, na.rm = FALSE) {
  family <- match_choice(body, names(body_names))
  if (inherits(x, "tailrisk_clusters")) stop_argument("x", "all the losses", x)
  if (!is.null(threshold)) check_threshold(threshold)
  if (missing(prob) && !(is.null(threshold) && is.null(k))) prob <- NULL
  tail <- fit_gpd(
    x, threshold, k, prob,
    na.rm = na.rm, years = years, sampling = sampling, censored = censored,
    recorded_above = recorded_above
  )
  check_body_losses(tail$series, tail$threshold, family)
  fit <- new_fit("tailrisk_splice", tail[c("coefficients", "vcov", "status", "method")], list(
    nobs = tail$n, series = tail$series, tail = tail, body = list(family = family)
  ))
  fit$incomplete <- tail[["incomplete"]]
  if (family == "empirical") fit else with_fitted_body(fit)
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

with_fitted_body <- function(fit) {
  family <- fit$body$family
  names <- if (family == "lognormal") c("meanlog", "sdlog") else c("body_shape", "body_scale")
  parts <- core_fit_body(body_spec(fit$body, fit$series, fit$tail), names)
  core <- parts[[1L]]
  if (is.null(core$coefficients) || !all(is.finite(core$coefficients))) {
    stop_tailrisk(
      "no_maximum", sprintf("The likelihood of the %s body has no maximum.", family),
      "Use another `body`."
    )
  }
  fit$body[c("point", "status")] <- list(parts[[2L]], core$status)
  fit$coefficients <- c(fit$coefficients, core$coefficients)
  fit$vcov <- unknown_covariance(fit$coefficients)
  fit$vcov[] <- 0
  fit$vcov[1:2, 1:2] <- fit$tail$vcov
  fit$vcov[3:4, 3:4] <- if (core$status == "regular") core$vcov else NA
  fit$loglik <- fit$tail$loglik + core$loglik + sides_log_likelihood(fit$series, fit$tail)
  fit$df <- 5L
  fit
}

# Of the side of the threshold on which each loss lies. A loss that was recorded only from inside
# the body has the rest of its term there.
sides_log_likelihood <- function(series, tail) {
  entry <- series[["recorded_above"]] %||% -Inf
  above <- series$value > tail$threshold
  late <- entry > max(min(entry), 0) & entry < tail$threshold
  sum(above & entry < tail$threshold) * log(tail$rate) +
    (sum(!above) - sum(late)) * log1p(-tail$rate)
}

# The lists that src/bind_claims.cpp reads.
body_spec <- function(body, series, tail) {
  c(body, list(
    value = series$value, censored = series[["censored"]],
    recorded_above = series[["recorded_above"]], threshold = tail$threshold, rate = tail$rate
  ))
}

# A `mean` or `dispersion` that is NULL is estimated from the `count` in periods of so many `years`,
# and the mean then multiplied by `factor`.
count_spec <- function(count = NULL, years = NULL, mean = NULL, dispersion = 0, factor = 1) {
  list(
    count = as.double(count), years = as.double(years), mean = mean, dispersion = dispersion,
    factor = factor
  )
}

#' @export
model_spec.tailrisk_splice <- function(fit, rate = c("estimated", "fixed"), ...) {
  check_no_dots(...)
  fixed_rate <- is_fixed_rate(rate)
  list(
    model = "splice", tail = model_spec(fit$tail, rate = rate), threshold = fit$tail$threshold,
    body = body_spec(fit$body, fit$series, fit$tail),
    counts = count_spec(fit$nobs, fit$nobs, if (fixed_rate || !counts_events(fit)) 1),
    fixed_rate = fixed_rate, intervals = c("profile", "wald", "bootstrap")
  )
}

#' @export
fit_intervals.tailrisk_splice <- function(fit) fit_intervals(fit$tail)

# The tail answers for itself, which is quicker and gives the very numbers of fit_gpd().
#' @export
ask.tailrisk_splice <- function(fit, questions, conf, interval, ...) {
  size <- length(questions$at)
  questions[c("measure", "limit")] <- lapply(questions[c("measure", "limit")], rep_len, size)
  in_tail <- ifelse(
    questions$measure %in% c("VaR", "ES"), questions$at <= fit$tail$rate,
    ifelse(questions$measure == "coefficient", questions$at < 2, questions$at >= fit$tail$threshold)
  )
  tail <- on_clock(fit$tail, list(poisson = counts_events(fit)))
  if (all(in_tail)) return(ask(tail, questions, conf, interval, ...))
  if (questions$tail_horizon != 1) {
    stop_tailrisk(
      "scaling", "`scaling = \"tail\"` holds only above the threshold.", "Raise `level`."
    )
  }
  some <- function(rows) {
    each <- c("measure", "at", "limit")
    replace(questions, each, lapply(questions[each], `[`, rows))
  }
  from_body <- ask.tailrisk_fit(fit, some(!in_tail), conf, interval, ...)
  answers <- structure(matrix(NA_real_, size, 3), note = attr(from_body, "note"))
  answers[!in_tail, ] <- from_body
  if (any(in_tail)) answers[in_tail, ] <- ask(tail, some(in_tail), conf, interval, ...)
  answers
}

#' @export
period_clock.tailrisk_splice <- function(fit, per_year) period_clock(fit$tail, per_year)

#' @export
fit_heading.tailrisk_splice <- function(fit) {
  lowest <- min(fit$series[["recorded_above"]] %||% -Inf)
  c(
    paste0(
      body_names[[fit$body$family]], " body",
      if (lowest > -Inf) paste(" from", format_number(lowest, 7)),
      " and generalized Pareto tail, by maximum likelihood"
    ),
    fit_heading(fit$tail)[-1]
  )
}

#' @export
fit_remarks.tailrisk_splice <- function(fit) {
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
  observed <- fit
  observed$body <- list(family = "empirical")
  distance <- max(abs(model_survival(fit, at) - model_survival(observed, at)))
  if (distance < max(1.36 / sqrt(length(value)), 0.02)) return(NULL)
  floored <- is.null(fit$series[["recorded_above"]]) && min(value) > 0.3 * stats::median(value)
  sprintf(
    "The body fits badly: its distribution function is off by up to %.2f. %s", distance,
    if (floored) {
      sprintf("If no loss under %s was recorded, give `recorded_above`.", format_number(min(value)))
    } else {
      "Try another `body`."
    }
  )
}

#' @export
glance.tailrisk_splice <- function(x, ...) {
  replace(NextMethod(), c("threshold", "rate"), x$tail[c("threshold", "rate")])
}

#' @export
fit_arguments.tailrisk_splice <- function(fit) {
  kept <- c("x", "threshold", "censored", "recorded_above")
  c(fit_arguments(fit$tail)[kept], body = fit$body$family)
}
