#' Fit the joint tail of several series
#'
#' Fits a multivariate threshold model, to estimate how often large losses in several series occur
#' together. Each series has a generalized Pareto tail above its threshold, as in [fit_gpd()], and
#' an extreme-value copula \eqn{C} joins them (see [copulas]). For two series with marginal
#' distributions \eqn{F_1} and \eqn{F_2}, above the thresholds,
#' \deqn{P(X_1 \le x_1, X_2 \le x_2) = C(F_1(x_1), F_2(x_2)).}{
#'   P(X[1] <= x[1], X[2] <= x[2]) = C(F[1](x[1]), F[2](x[2])).}
#' Pass the fit to [joint_probability()] or [covar()].
#'
#' The model assumes that the observations (rows) are independent. It also assumes that the tail
#' dependence \eqn{\chi(u)} is constant above the thresholds, which you can check with
#' [tail_dependence()].
#'
#' @section Estimation:
#' The margins and the copula are estimated together by censored likelihood (Ledford and Tawn,
#' 1996). For a loss at or below its threshold, the likelihood uses only that fact and not the
#' value, so ordinary days do not distort the fit. The probability of exceeding each threshold is
#' estimated by the observed proportion, and the standard errors allow for its error.
#'
#' Each series needs at least 5 exceedances, and fewer than 25 give a warning. The result does not
#' change if a series is rescaled or shifted.
#'
#' @section Block maxima:
#' With `margins = "gev"`, each row holds the componentwise maxima of one block, such as a quarter.
#' The maxima of different series need not fall on the same day. Each margin is a generalized
#' extreme value distribution, as in [fit_gev()], and nothing is censored. Probabilities then refer
#' to the maxima of one block. Give the maxima as the columns of `x`, give a list of results of
#' [block_maxima()], or give the losses together with `by`.
#'
#' @section More than two series:
#' The copula is then Gumbel's, with one `dependence` parameter for all pairs, and it is fitted by
#' pairwise composite likelihood. Standard errors come from Godambe's sandwich estimator, and there
#' is no profile-likelihood interval. [logLik()] gives the composite log-likelihood, with the
#' effective number of parameters as its `df`, so [AIC()] is the criterion of Varin and Vidoni
#' (2005).
#'
#' You get a warning if some pair has far more or far fewer joint exceedances than the common
#' parameter implies.
#'
#' @section Independence and perfect dependence:
#' If the likelihood is largest at independence, the fit has the `status` `"independent"` and gives
#' a warning. The `dependence` parameter then has no standard error, but its profile-likelihood
#' interval still gives an upper limit.
#'
#' If the dependence is so strong that fewer than three exceedances of one series are expected
#' without one of the other, the default interval is the Wald interval. Wald intervals for the
#' dependence are computed on the scale \eqn{-\log(1 - \chi)}{-log(1 - chi)}. Perfectly dependent
#' tails are an error, because the likelihood then has no maximum.
#'
#' @param x Losses of 2 to 50 series: a matrix, `ts`, `zoo`, `xts`, data frame with at most one
#'   date column, or a list of series, which are aligned by date.
#' @param threshold,prob The thresholds. Give either their values as `threshold`, or as `prob` the
#'   probabilities whose sample quantiles they are. The default is `prob = 0.95`. Give one value
#'   for all series, or one for each, by name or in order.
#' @param family The copula: `"gumbel"` (the default), `"galambos"` or `"husler_reiss"`.
#' @param margins `"gpd"` (the default) for tails above thresholds, or `"gev"` for block maxima.
#'   Giving `by`, or a list of results of [block_maxima()], implies `"gev"`.
#' @param by Optionally, the blocks in which to take maxima, such as `"quarter"`; see
#'   [block_maxima()].
#' @param na.rm `TRUE` to drop the rows in which a value is missing. By default they are an error.
#' @return A fit of class `tailrisk_joint`. It is a list whose elements include
#' * `coefficients`: the copula's parameter `dependence`, and then those of each margin, such as
#'   `shape_bmw`;
#' * `thresholds`, `exceedances`, `rates`: for each series, its threshold, and the number and the
#'   proportion of losses above it;
#' * `chi`: the coefficient of upper tail dependence;
#' * `status`: how the estimation ended.
#' @seealso [tailrisk-joint-methods], [plot.tailrisk_joint()], and [fit_stress()] for series whose
#'   dependence weakens far in the tail.
#' @references Ledford, A. W. and Tawn, J. A. (1996). Statistics for near independence in
#'   multivariate extreme values. *Biometrika* 83, 169-187.
#'
#'   Varin, C. and Vidoni, P. (2005). A note on composite likelihood inference and model selection.
#'   *Biometrika* 92, 519-528.
#' @examples
#' # How often do BMW and Siemens both lose more than 5% on the same day?
#' losses <- as_losses(bmw_siemens, from = "returns", percent = TRUE)
#' fit <- fit_joint_tail(losses, threshold = c(2, 1.5))
#'
#' # Given an extreme loss in one share, the probability of one in the other is chi = 0.43.
#' fit
#'
#' # The answer is 0.0014, or about one trading day in 700.
#' joint_probability(fit, c(bmw = 5, siemens = 5))
#'
#' # Gumbel's copula has a lower AIC than that of Husler and Reiss, and so fits better.
#' AIC(fit, fit_joint_tail(losses, threshold = c(2, 1.5), family = "husler_reiss"))
#'
#' # The model for quarterly maxima
#' fit_joint_tail(losses, by = "quarter")
#' @export
fit_joint_tail <- function(x, threshold = NULL, prob = 0.95,
                           family = c("gumbel", "galambos", "husler_reiss"),
                           margins = c("gpd", "gev"), by = NULL, na.rm = FALSE) {
  blocked <- !is.null(by) || is_maxima_list(x)
  kinds <- c("gpd", "gev")
  maxima <- if (identical(margins, kinds)) blocked else match_choice(margins, kinds) == "gev"
  if (if (maxima) !is.null(threshold) || !missing(prob) else blocked) {
    stop_tailrisk(
      "argument", "Thresholds and block maxima do not go together.",
      "`threshold` and `prob` are for `margins = \"gpd\"`; `by` and maxima are for \"gev\"."
    )
  }
  losses <- if (maxima) as_joint_maxima(x, by, na.rm) else as_joint_losses(x, na.rm, most_series)
  names <- colnames(losses$value)
  family <- match_family(family, length(names))
  thresholds <- if (maxima) {
    rep(-Inf, length(names))
  } else {
    joint_thresholds(losses, threshold, prob, !missing(prob))
  }
  new_joint_fit(losses, stats::setNames(thresholds, names), family)
}

most_series <- 50

joint_thresholds <- function(losses, threshold, prob, prob_given) {
  names <- colnames(losses$value)
  each <- function(x, arg) if (!is.null(x)) per_series(x, names, losses$named, arg)
  threshold <- each(threshold, "threshold")
  prob <- each(prob, "prob")
  vapply(seq_along(names), function(j) {
    find_threshold(losses$value[, j], threshold[j], NULL, prob[j], prob_given)
  }, 0)
}

new_joint_fit <- function(losses, thresholds, family) {
  value <- losses$value
  terms <- joint_terms(names(thresholds), thresholds[[1]] == -Inf)
  core <- core_fit_joint(value, thresholds, family, terms)
  if (core$status != "regular") stop_no_joint_fit(core, value, thresholds)
  margins <- core$margins
  dimnames(margins) <- list(names(thresholds), c("shape", "location", "scale", "rate"))
  coefficients <- c(core$dependence, t(margins[, unique(terms$measure[-1])]))
  chi <- core_copula_chi(list(family = family, dependence = core$dependence))
  irregular <- min(margins[, "shape"]) < -0.5
  fit <- new_fit("tailrisk_joint", list(
    coefficients = stats::setNames(coefficients, terms$name),
    vcov = structure(core$vcov, dimnames = list(terms$name, terms$name)),
    loglik = core$loglik, df = core$df, nobs = nrow(value),
    method = if (ncol(value) == 2) "mle" else "pairwise",
    status = if (irregular) "irregular" else if (chi == 0) "independent" else "regular",
    family = family, chi = chi, margins = margins, thresholds = thresholds,
    rates = margins[, "rate"], exceedances = round(margins[, "rate"] * nrow(value)),
    joint_exceedances = core$together,
    losses = value, date = losses$date, unit = losses[["unit"]], named = losses$named
  ))
  warn_joint_fit(fit)
  fit
}

# The coefficients as questions for the core, with their names.
joint_terms <- function(names, maxima) {
  parameters <- c("shape", if (maxima) "location", "scale")
  series <- rep(seq_along(names), each = length(parameters))
  measure <- c("dependence", rep(parameters, length(names)))
  terms <- joint_questions(measure, matrix(0, length(measure), 0), c(1, series))
  c(terms, list(name = c("dependence", paste0(parameters, "_", names[series]))))
}

has_maxima <- function(fit) fit$rates[[1]] == 1

warn_joint_fit <- function(fit) {
  few <- describe_few_joint(fit)
  if (!is.null(few)) warn_tailrisk("few", few)
  if (fit$status != "regular") warn_tailrisk(fit$status, describe_joint_status(fit))
  unequal <- describe_unequal_pairs(fit)
  if (!is.null(unequal)) {
    warn_tailrisk("unequal_pairs", unequal, "Use `fit_portfolio()`, or fit one pair at a time.")
  }
}

# Counts how often each pair is large together. Taking the count as binomial errs on the safe side,
# since each series has a fixed number of large losses. A false alarm has a chance under 1 in 200.
describe_unequal_pairs <- function(fit) {
  if (fit$method != "pairwise") return(NULL)
  cuts <- if (has_maxima(fit)) apply(fit$losses, 2, stats::median) else fit$thresholds
  counts <- crossprod(fit$losses > rep(cuts, each = fit$nobs))
  pairs <- which(upper.tri(counts), arr.ind = TRUE)
  alone <- matrix(diag(counts)[pairs], ncol = 2)
  neither <- pcopula(1 - alone / fit$nobs, fit$coefficients[[1]], fit$family)
  expected <- rowSums(alone) - fit$nobs * (1 - neither)
  seen <- counts[pairs]
  trials <- pmin(alone[, 1], alone[, 2])
  chance <- pmin(pmax(expected / pmax(trials, 1), 0), 1)
  p <- pmin(stats::pbinom(seen, trials, chance), stats::pbinom(seen - 1, trials, chance, FALSE))
  worst <- which.min(p)
  if (2 * length(p) * p[worst] >= 0.005) return(NULL)
  names <- quoted(colnames(fit$losses)[pairs[worst, ]])
  sprintf(
    paste(
      "One dependence parameter does not fit these pairs: %s and %s exceed their %s together %s,",
      "where it expects %s."
    ),
    names[1], names[2], if (has_maxima(fit)) "medians" else "thresholds",
    count_of(seen[worst], "time"), format_number(expected[worst], 3)
  )
}

describe_few_joint <- function(fit) {
  fewest <- min(fit$exceedances)
  if (has_maxima(fit)) {
    if (fewest < few_maxima) describe_few_maxima(fewest)
  } else if (fewest < few_exceedances) {
    describe_few_exceedances(fewest)
  }
}

describe_joint_status <- function(fit) {
  switch(fit$status,
    independent = paste(
      "The likelihood is largest at independence: large losses come together no more than by",
      "chance. The dependence lies on its bound and has no standard error."
    ),
    irregular = describe_status(fit)
  )
}

stop_no_joint_fit <- function(core, value, thresholds) {
  names <- quoted(names(thresholds))
  if (core$status == "no_margin") {
    j <- nrow(core$margins) + 1
    stop_no_margin(names[j], value[, j], thresholds[[j]])
  }
  if (core$status == "perfect" || core$dependence > 1000) {
    stop_tailrisk(
      "perfect_dependence",
      "The large losses of the series move in lockstep, so the likelihood has no maximum.",
      "One series is probably a multiple of another. Fit one of them with `fit_gpd()`."
    )
  }
  shapes <- core$margins[, 1]
  stop_tailrisk(
    "no_maximum",
    sprintf(
      "The joint likelihood has no maximum. The search ended with the shape of %s at %s.",
      names[which.max(abs(shapes))], format_number(shapes[which.max(abs(shapes))], 3)
    ),
    "This happens with few or capped losses, or with a shape under -1/2. Fit each series alone."
  )
}

# Repeats the margin's own error under its name.
stop_no_margin <- function(name, value, threshold) {
  maxima <- threshold == -Inf
  if (!maxima && min(value) > threshold) {
    stop_tailrisk(
      "threshold",
      sprintf("Every loss of %s exceeds `threshold` = %s.", name, format_number(threshold, 7)),
      "Raise the threshold. For block maxima, set `margins = \"gev\"`."
    )
  }
  error <- tryCatch(if (maxima) fit_gev(value) else fit_gpd(value, threshold), error = identity)
  stop_tailrisk(
    sub("tailrisk_error_", "", class(error)[1], fixed = TRUE),
    sprintf("The series %s has no fit. %s", name, sub("\n.*", "", error$message[[1]])),
    if (maxima) "Use more blocks." else "Lower its threshold."
  )
}

declare_model(
  "joint", "Joint tail", fit_joint_tail, "joint",
  fields = fit_fields(
    losses = NULL, date = NULL, named = NULL, # From as_joint_losses().
    unit = NULL, # Of the blocks, if the losses are maxima. Their thresholds are then -Inf.
    family = NULL, chi = NULL, # The copula, and its coefficient of tail dependence.
    margins = NULL, # The shape, location, scale and rate of each series, as rows.
    thresholds = NULL, rates = NULL, exceedances = NULL, # For each series.
    joint_exceedances = NULL # The number of rows in which all exceed.
  ),
  can = c(fit_uses, "newdata", "simulate", "joint_probability", "covar"), cannot = joint_refusal,
  intervals = joint_intervals, options = "rate", answer = joint_answers, horizons = NULL,
  arguments = joint_arguments, heading = joint_heading, remarks = joint_remarks
)

joint_refusal <- function(fit, use) {
  one_series <- c(loss_questions, period_questions, "profile", "simulate")
  if (!use %in% setdiff(one_series, model_of(fit)$can)) return(NULL)
  refusal(
    "joint", "This is a question for a model of one series, and the fit is of several.",
    "For VaR or ES, fit one series, or `portfolio_losses()`, with `fit_gpd()`."
  )
}

joint_spec <- function(fit, rate = NULL) {
  list(
    losses = fit$losses, thresholds = fit$thresholds, margins = fit$margins, family = fit$family,
    dependence = fit$coefficients[[1]], fixed_rate = is_fixed_rate(rate)
  )
}

joint_arguments <- function(fit) {
  x <- fit$losses
  if (!is.null(fit$date)) x <- data.frame(date = fit$date, x, check.names = FALSE)
  own <- if (has_maxima(fit)) list(margins = "gev") else list(threshold = unname(fit$thresholds))
  c(list(x = x, family = fit$family), own)
}

# When hardly any exceedance is expected to come alone, the likelihood is too narrow a ridge in the
# rates for the profile search.
joint_intervals <- function(fit, request) {
  if (fit$method == "mle") {
    ridge <- !has_maxima(fit) && fit$chi > 0.9 && (1 - fit$chi) * min(fit$exceedances) < 3
    return(c(if (ridge) c("wald", "profile") else c("profile", "wald"), "bootstrap"))
  }
  if (fit$status == "regular") c("wald", "bootstrap") else c("bootstrap", "wald")
}

joint_heading <- function(fit) {
  names <- names(fit$thresholds)
  maxima <- has_maxima(fit)
  model <- sprintf(
    "Joint %s of %s: %s copula, by %s likelihood", if (maxima) "maxima" else "tail",
    describe_series(names), copula_families[[fit$family]],
    if (fit$method == "pairwise") "pairwise" else if (maxima) "maximum" else "censored"
  )
  if (maxima) {
    return(c(model, sprintf("GEV margins; maxima of %s %s", format_count(fit$nobs), fit$unit)))
  }
  c(
    model,
    paste(
      format(paste0(names, ":")),
      mapply(describe_exceedances, fit$exceedances, fit$nobs, fit$thresholds)
    ),
    sprintf(
      "%s exceed together %s", if (length(names) == 2) "Both" else "All",
      count_of(fit$joint_exceedances, "time")
    )
  )
}

joint_remarks <- function(fit) {
  c(
    if (fit$chi > 0) {
      sprintf(
        "Tail dependence chi = %s: the chance that one series is extreme when %s is.",
        format_number(fit$chi, 3), if (fit$method == "mle") "the other" else "another"
      )
    },
    describe_joint_status(fit), describe_few_joint(fit), describe_unequal_pairs(fit)
  )
}
