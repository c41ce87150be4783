#' Choose a threshold automatically
#'
#' The result goes into [fit_gpd()] as `threshold`, and its plot shows why it was chosen.
#'
#' * `"stable"`: the lowest candidate whose shape lies within the band of every higher one
#'   (Lepski's method). A band is the shape \eqn{\xi} plus or minus `qnorm(1 - alpha / 2)` times
#'   \eqn{(1 + \xi) / \sqrt{k}}. The candidates start high enough that a bias which the data are
#'   too few to show stays small beside the interval of a far quantile. It draws no random numbers.
#'   A question that this threshold does not reach is answered from the highest one that does.
#' * `"eqd"`: the candidate with the least expected quantile discrepancy (Murphy, Tawn and Varty,
#'   2025). That is the mean distance, over resamples of the excesses and 500 probabilities,
#'   between the fitted and the sample quantiles. It weighs bias against variance.
#' * `"gof"`: Anderson-Darling tests from the lowest candidate up. ForwardStop (Bader, Yan and
#'   Zhang, 2018) rejects the candidates up to the last at which the mean of \eqn{-\log(1 - p)} is
#'   at most `alpha`, and the next is taken.
#' * `"quantile"`: the sample quantile at `prob`.
#' * `"normal"`: the VaR at `level` of [fit_normal()].
#'
#' `"eqd"` and `"gof"` follow [set.seed()]. They reward a close fit to the bulk of the excesses, and
#' often choose too low for levels such as 0.999; check their choice with [stability()]. Intervals
#' take the threshold as given, unless a question says `reselect = TRUE`; see [tailrisk-intervals].
#' At the `"stable"` threshold, `interval = "corrected"` keeps its confidence without that.
#'
#' @inheritParams fit_gpd
#' @param method The rule.
#' @param thresholds Up to 1000 candidates for the first three rules. The default needs 40 losses.
#'   It is up to 20 candidates, with numbers of exceedances in geometric steps down to about 25.
#'   For `"stable"` they start from \eqn{\min(n / 5, 1.7 n^{0.6})} of the \eqn{n} losses, but from
#'   no fewer than 30, or than \eqn{n / 80}. For `"eqd"` and `"gof"` they start from half the
#'   losses, and in a long series from 1000 or 5% of them, whichever is more. With `censored`,
#'   they are lowered until most exceedances are exact.
#' @param prob,level The setting of the `"quantile"` and the `"normal"` rule.
#' @param alpha The size of the tests of `"gof"`, and one minus the confidence of the bands of
#'   `"stable"`.
#' @param reps Resamples for each candidate's discrepancy (100 by default) or p-value (199), at most
#'   10^6. The last two rules draw none.
#' @return A list with the `threshold`, its number `k` of exceedances, the `method`, and the data
#'   frame `candidates`, which `as.data.frame()` gives too. For `"stable"` that holds each `shape`
#'   with its band from `lower` to `upper`, and for comparison the `discrepancy` of `"eqd"`.
#' @references Murphy, C., Tawn, J. A. and Varty, Z. (2025). Automated threshold selection and
#'   associated inference uncertainty for univariate extremes. *Technometrics* 67, 215-224.
#'
#'   Bader, B., Yan, J. and Zhang, X. (2018). Automated threshold selection for extreme value
#'   analysis via ordered goodness-of-fit tests with adjustment for false discovery rate.
#'   *Annals of Applied Statistics* 12, 310-329.
#' @examples
#' choice <- select_threshold(danish_fire)
#' choice
#' plot(choice)
#' fit_gpd(danish_fire, threshold = choice)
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
