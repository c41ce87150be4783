#' Choose a threshold automatically
#'
#' Selects the threshold for a generalized Pareto fit by one of five rules. Pass the result to
#' [fit_gpd()] as `threshold`, and plot it to see why that value was chosen.
#'
#' @section Rules:
#' * `"stable"`, the default, automates the reading of a [stability()] plot (Lepski's method). It
#'   takes the lowest candidate threshold whose estimated shape lies within the confidence band of
#'   every higher candidate. For a candidate with shape \eqn{\xi} and \eqn{k} exceedances, the band
#'   is \eqn{\xi} plus or minus `qnorm(1 - alpha / 2)` times \eqn{(1 + \xi) / \sqrt{k}}. Even the
#'   lowest candidate is fairly high, so that any bias too small to detect in the data is also small
#'   compared with the confidence interval of a high quantile. The rule uses no random numbers.
#' * `"eqd"` takes the candidate with the smallest expected quantile discrepancy (Murphy, Tawn and
#'   Varty, 2025), which balances bias against variance. The discrepancy is the distance between
#'   fitted and sample quantiles, averaged over 500 probabilities and over bootstrap resamples of
#'   the excesses.
#' * `"gof"` applies an Anderson-Darling test at each candidate, from the lowest upwards, with the
#'   ForwardStop rule for multiple testing (Bader, Yan and Zhang, 2018). It finds the last candidate
#'   at which the running mean of \eqn{-\log(1 - p)} over the p-values is at most `alpha`, rejects
#'   all candidates up to that one, and takes the next.
#' * `"quantile"` takes the sample quantile at `prob`.
#' * `"normal"` takes the quantile at `level` of a normal distribution fitted by [fit_normal()].
#'
#' `"eqd"` and `"gof"` use random numbers, so call [set.seed()] to make them reproducible. Both
#' favour a close fit to the bulk of the excesses, and often choose a threshold that is too low for
#' levels such as 0.999. Check their choice with [stability()].
#'
#' @section Using the selected threshold:
#' Confidence intervals treat the threshold as fixed, unless you pass `reselect = TRUE` to
#' [risk_measures()] or a similar function; see [tailrisk-intervals]. With the `"stable"` rule,
#' `interval = "corrected"` achieves its nominal coverage without reselection.
#'
#' If you ask for a quantile or a loss that lies below a `"stable"` threshold, that result is
#' computed from a second fit, at the highest threshold that is low enough for it.
#'
#' @section Default candidates:
#' The default needs at least 40 losses. There are up to 20 candidates, whose numbers of exceedances
#' are evenly spaced on a log scale. The highest candidate has about 25 exceedances. With \eqn{n}
#' losses, the number at the lowest candidate is:
#' * for `"stable"`, \eqn{\min(n / 5, 1.7 n^{0.6})}, but at least 30 and at least \eqn{n / 80};
#' * for `"eqd"` and `"gof"`, \eqn{n / 2}, but at most the larger of 1000 and \eqn{n / 20}.
#'
#' With `censored`, the candidates are lowered until most of their exceedances are uncensored.
#'
#' @inheritParams fit_gpd
#' @param method The rule: `"stable"` (the default), `"eqd"`, `"gof"`, `"quantile"` or `"normal"`.
#' @param thresholds Up to 1000 candidate thresholds for the first three rules. See "Default
#'   candidates".
#' @param prob,level The probability for the `"quantile"` rule (0.9 by default) and for the
#'   `"normal"` rule (0.95 by default).
#' @param alpha The significance level of the tests of `"gof"`, and one minus the confidence level
#'   of the bands of `"stable"`. The default is 0.05.
#' @param reps The number of bootstrap samples at each candidate, at most 10^6. The default is 100
#'   for the quantile discrepancy and 199 for the p-values of `"gof"`. The rules `"quantile"` and
#'   `"normal"` do not use it.
#' @return A list with the selected `threshold`, its number of exceedances `k`, the `method`, and
#'   the data frame `candidates`, which `as.data.frame()` also returns. For `"stable"`, its columns
#'   are `threshold`, `k`, the `shape` with its band from `lower` to `upper`, and for comparison the
#'   `discrepancy` that `"eqd"` minimises.
#' @references Murphy, C., Tawn, J. A. and Varty, Z. (2025). Automated threshold selection and
#'   associated inference uncertainty for univariate extremes. *Technometrics* 67, 215-224.
#'
#'   Bader, B., Yan, J. and Zhang, X. (2018). Automated threshold selection for extreme value
#'   analysis via ordered goodness-of-fit tests with adjustment for false discovery rate.
#'   *Annals of Applied Statistics* 12, 310-329.
#' @examples
#' # Which threshold suits the Danish fire claims? The rule chooses 6.3, with 171 exceedances.
#' choice <- select_threshold(danish_fire)
#' choice
#' plot(choice)
#'
#' # The 99.9% VaR is 90, close to the 94 at the customary threshold of 10.
#' fit <- fit_gpd(danish_fire, threshold = choice)
#' value_at_risk(fit, 0.999, interval = "corrected")
#' @export
select_threshold <- function(x, method = c("stable", "eqd", "gof", "quantile", "normal"),
                             thresholds = NULL, prob = 0.9, level = 0.95, alpha = 0.05,
                             reps = NULL, na.rm = FALSE, censored = NULL) {
  method <- match_choice(method, c("stable", "eqd", "gof", "quantile", "normal"))
  unused <- setdiff(unlist(rule_arguments), rule_arguments[[method]])
  warn_unused(changed_arguments(unused), sprintf("the rule is %s", quoted(method)))
  series <- with_marks(varied_series(x, na.rm, read = as_record), NROW(x), censored)
  descending <- descending_losses(series)
  if (method == "normal" && !is.null(attr(descending, "marks"))) {
    stop_with_incomplete("The rule \"normal\"")
  }
  searches <- "thresholds" %in% rule_arguments[[method]]
  rule <- list(
    method = method,
    probability = switch(method,
      quantile = check_number(prob, 0, 1),
      normal = check_level(level),
      check_number(alpha, 0, 1)
    ),
    candidates = if (searches) candidate_thresholds(descending, thresholds, method) else numeric(),
    reps = check_reps(reps %||% if (method == "gof") 199 else 100),
    seed = if (method %in% c("eqd", "gof")) draw_seed() else 0
  )
  core <- core_select_threshold(descending, rule, execution("Thresholds"))
  if (is.na(core$threshold)) {
    stop_tailrisk(
      "too_few", "No candidate threshold leaves exceedances that can be fitted.",
      "They are too few or too heavily tied. Give lower `thresholds`."
    )
  }
  k <- count_above(descending, core$threshold)
  if (k < least_exceedances) {
    stop_too_few_exceedances(k, descending, core$threshold, least_exceedances)
  }
  warn_ties(exact_top(descending, k))
  choice <- structure(
    list(
      threshold = core$threshold, k = k, n = length(descending), method = method, rule = rule,
      candidates = candidate_table(core, rule, descending)
    ),
    class = "tailrisk_threshold"
  )
  if (all_rejected(choice)) {
    warn_tailrisk(
      "rejected", "The tests reject every candidate, so the highest is taken.",
      "The losses may be dependent, rounded or capped."
    )
  }
  choice
}

# The settings of each rule, beside `reps`.
rule_arguments <- list(
  stable = c("thresholds", "alpha"), eqd = "thresholds", gof = c("thresholds", "alpha"),
  quantile = "prob", normal = "level"
)

candidate_thresholds <- function(descending, thresholds, method) {
  if (length(thresholds) > 1000) stop_argument("thresholds", "at most 1,000 values", thresholds)
  if (!is.null(thresholds)) return(sort(unique(check_numbers(thresholds))))
  n <- length(descending)
  if (n < 40) {
    stop_tailrisk(
      "too_few", sprintf("Choosing a threshold needs 40 losses, and `x` has %s.", n),
      "Use `method = \"quantile\"`, or give `thresholds`."
    )
  }
  ends <- if (method == "stable") {
    c(stable_count(n), min(25, n / 2))
  } else {
    c(min(n / 2, max(1000, n / 20)), min(25, n / 4))
  }
  censored <- censored_of(descending)
  if (!is.null(censored)) ends <- censored_counts(ends, censored)
  unique(descending[geometric_counts(ends[1], ends[2], 20) + 1])
}

# Close under a cap the data say little about the shape. So the highest candidate keeps its number
# of exact losses, and the lowest has at most a quarter censored, as far as half the losses allow.
censored_counts <- function(ends, censored) {
  n <- length(censored)
  last <- min(which(!censored)[ends[2]], n - 1, na.rm = TRUE)
  counts <- seq_len(n %/% 2)
  enough <- counts >= ends[1] & cumsum(censored)[counts] <= counts / 4
  c(max(min(counts[enough], n %/% 2), ends[1], last), last)
}

# The exceedances of the stable rule's lowest candidate. Their share falls as the sample grows, and
# with it the bias, but it stays large enough for the level 0.99.
stable_count <- function(n) max(min(n / 5, 1.7 * n^0.6), min(n / 2, 30), n / 80)

# The rules without candidates show the observed and the normal tail instead.
candidate_table <- function(core, rule, descending) {
  threshold <- rule$candidates
  if (length(threshold) == 0) {
    ranks <- thin_positions(max(length(descending) %/% 2, count_above(descending, core$threshold)))
    threshold <- rev(unique(descending[ranks + 1]))
  }
  k <- count_above(descending, threshold)
  data.frame(threshold = threshold, k = k, switch(rule$method,
    stable = c(list(discrepancy = core$score), core[c("shape", "lower", "upper")]),
    eqd = list(discrepancy = core$score),
    gof = list(p_value = core$score, forward_stop = core$forward_stop),
    quantile = list(rate = k / length(descending)),
    normal = list(
      rate = k / length(descending), normal = model_survival(fit_normal(descending), threshold)
    )
  ))
}

all_rejected <- function(choice) {
  means <- stats::na.omit(choice$candidates$forward_stop)
  length(means) > 0 && means[length(means)] <= choice$rule$probability
}

none_stable <- function(choice) {
  fitted <- choice$candidates$threshold[!is.na(choice$candidates[["shape"]])]
  length(fitted) > 1 && choice$threshold == max(fitted)
}

describe_selection <- function(choice) {
  setting <- format_number(choice$rule$probability)
  candidates <- count_of(nrow(choice$candidates), "candidate")
  switch(choice$method,
    stable = if (nrow(choice$candidates) == 1) {
      "the only candidate"
    } else if (none_stable(choice)) {
      sprintf("the highest of %s, since the shape settles at none of the others", candidates)
    } else {
      sprintf("the lowest of %s from which the shape is stable", candidates)
    },
    eqd = paste("the least expected quantile discrepancy of", candidates),
    gof = if (all_rejected(choice)) {
      sprintf("the highest of %s, all rejected by ForwardStop at %s", candidates, setting)
    } else {
      sprintf("the lowest of %s that ForwardStop at %s does not reject", candidates, setting)
    },
    quantile = sprintf("the sample quantile at %s", setting),
    normal = sprintf("the normal VaR at %s", setting)
  )
}

describe_stability <- function(choice) {
  candidates <- choice$candidates
  if (nrow(candidates) == 1) return(NULL)
  if (none_stable(choice)) {
    return("The losses may be capped, rounded or of several kinds. Look at `stability()`.")
  }
  sprintf(
    "The shape there, %s, lies within the %s band of every higher candidate.",
    format_number(candidates$shape[candidates$threshold == choice$threshold], 3),
    format_level(1 - choice$rule$probability)
  )
}

#' @export
print.tailrisk_threshold <- function(x, ...) {
  cat_paragraphs(c(
    sprintf("Threshold %s: %s", format_number(x$threshold, 7), describe_selection(x)),
    describe_exceedances(x$k, x$n, x$threshold),
    if (x$method == "stable") {
      describe_stability(x)
    } else if (identical(x$threshold, x$rule$candidates[1])) {
      "It is the lowest candidate. Check with `stability()` that the far tail agrees."
    }
  ))
  invisible(x)
}

#' @export
as.data.frame.tailrisk_threshold <- function(x, ...) as.data.frame(x$candidates, ...)
