#' Estimates across thresholds
#'
#' Fits a tail at each threshold. Above a threshold at which the model holds, the shape, the
#' modified scale \eqn{scale - \xi \cdot threshold}, VaR and ES all stay level, within their bands.
#' Choose the lowest such threshold. With `question`, it follows any figure that you must report.
#'
#' For losses, the tail is that of [fit_gpd()]. No threshold fails the call. Its `status` is
#' `"regular"`, or says what is wrong:
#' * `"irregular"`, `"boundary"`: the shape is under -1/2, or at -1. Wald limits are `NA`.
#' * `"ties"`: under half of the exceedances are distinct.
#' * `"too_few"`, `"all_equal"`, `"no_maximum"`: there is no fit, and the row holds `NA`.
#' * `"under_threshold"`: `level` lies under this threshold, so VaR and ES are `NA`.
#'
#' @section Any figure, from your own fit:
#' A fit as `x` is fitted again at each threshold with all its other settings, such as its prior,
#' `maximum`, censoring and formulas. `question` is called on each of those fits. It may build a
#' year or price a treaty, and should return a table of answers, whose limits become the band. Plain
#' numbers have no band: so ask for a year's mean as `layer_loss(year, 0)`, and not `mean(year)`.
#' Give the level and the kind of interval inside the question.
#'
#' Every threshold starts from the same random numbers, so the differences between simulated years
#' are not noise. Where the fit or the question is refused, the rows hold `NA`. The reasons, and any
#' warnings, are printed under the table, and the plot marks the estimates that have one. The fits
#' share most of their losses, so the band holds for each threshold alone.
#'
#' @inheritParams fit_gpd
#' @param x Losses, as in [fit_gpd()]; or a fit with one threshold, from that function,
#'   [fit_splice()], [fit_hill()] or [fit_point_process()].
#' @param question A function of one fit that returns a data frame or numbers.
#' @param k,thresholds Give one: numbers of exceedances, or thresholds; at most 100,000. The
#'   default is up to 100 values of `k`, from 15 to a quarter of the losses. In a small sample they
#'   reach 100, or four fifths of the losses. For a fit or a `question` there may be 1000. The
#'   default is then about 20, which include the fit's own and reach twice its `k` at least.
#' @param what Any of `"shape"`, `"scale"` (the modified scale), `"VaR"` and `"ES"`. A fit has
#'   all but the second.
#' @param level The level of VaR and ES.
#' @param conf The confidence of the bands.
#' @param interval `"wald"`, which is quick, `"profile"`, which covers better, or `"none"`. A
#'   posterior has credible intervals in place of the first.
#' @param rate See [tailrisk-intervals].
#' @return A data frame with `threshold`, `k`, `quantity`, `estimate`, `lower`, `upper` and
#'   `status`; for a fit, without the last. With `question`, it has `threshold`, `k` and the columns
#'   of the answer. `plot()` draws a panel for each row of the answer.
#' @examples
#' plot(stability(danish_fire, what = c("shape", "VaR")), threshold = 10)
#' stability(danish_fire, thresholds = c(10, 20, 150), interval = "profile")
#'
#' # The expected loss to a layer of 100 over 50, in a year.
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' prices <- stability(fit, k = c(30, 60, 109, 200, 400), question = function(fit) {
#'   layer_loss(annual_loss(fit, treaty = treaty(50, 100), part = "ceded"), 0)
#' })
#' prices
#' plot(prices)
#' @export
stability <- function(x, k = NULL, thresholds = NULL, what = "shape", level = 0.99, conf = 0.95,
                      interval = c("wald", "profile", "none"), rate = c("estimated", "fixed"),
                      na.rm = FALSE, censored = NULL, question = NULL) {
  if (!is.null(question)) {
    if (!is.function(question)) stop_argument("question", "a function of a fit", question)
    standard <- c("what", "level", "conf", "interval", "rate")
    warn_unused(changed_arguments(standard), "`question` says what is asked")
    return(answers_across(refitter(x, na.rm, censored), k, thresholds, question))
  }
  what <- match_choices(what, c("shape", "scale", "VaR", "ES"))
  p <- 1 - check_level(level)
  options <- list(
    interval = match_choice(interval, c("wald", "profile", "none")), conf = check_level(conf),
    reps = 0L, seed = 0
  )
  risk <- what %in% c("VaR", "ES")
  if (!any(risk)) warn_unused(changed_arguments(c("level", "rate")), "`what` lacks VaR and ES")
  # The coefficients do not depend on the rate, and are quicker without it.
  fixed_rate <- is_fixed_rate(rate) || !any(risk)
  if (is_fit(x)) {
    question <- standard_question(what, level, options, rate)
    return(answers_across(refitter(x, na.rm, censored), k, thresholds, question))
  }
  descending <- descending_losses(with_marks(as_record(x, na.rm), NROW(x), censored))
  thresholds <- sweep_thresholds(descending, k, thresholds)
  asked <- questions(ifelse(risk, what, "coefficient"), ifelse(risk, p, what == "scale"))
  sweep <- core_stability(descending, thresholds, asked, fixed_rate, options, execution("Fits"))

  top <- descending[seq_len(max(sweep$k))]
  fresh <- c(TRUE, top[-1] != top[-length(top)]) |
    censored_of(descending)[seq_along(top)] %||% FALSE
  distinct <- c(0L, cumsum(fresh))[sweep$k + 1L]
  sweep$status[sweep$status == "regular" & heavily_tied(distinct, sweep$k)] <- "ties"
  status <- rep(sweep$status, length(what))
  uncovered <- rep(risk, each = length(thresholds)) & !is.na(sweep$answers[, 1]) &
    p > sweep$rate + 1e-15
  status[uncovered] <- "under_threshold"
  sweep$answers[uncovered, ] <- NA
  new_table(
    c(
      list(
        threshold = rep(thresholds, length(what)), k = rep(sweep$k, length(what)),
        quantity = rep(what, each = length(thresholds))
      ),
      interval_columns(sweep$answers), list(status = status)
    ),
    "tailrisk_stability", "Generalized Pareto estimates across thresholds",
    describe_interval(options, if (any(risk)) fixed_rate),
    level = level, band = paste(format_level(conf), interval_names[options$interval], "band")
  )
}

# By default `count` of them, which reach down to `reach` exceedances at least.
sweep_thresholds <- function(descending, k, thresholds, most = 1e5, count = 100, reach = 0) {
  n <- length(descending)
  if (!is.null(k) && !is.null(thresholds)) {
    stop_tailrisk("threshold", "Give only one of `k` and `thresholds`.")
  }
  if (length(k) + length(thresholds) > most) {
    stop_tailrisk(
      "limit", sprintf("`k` or `thresholds` can hold at most %s values.", format_count(most))
    )
  }
  if (!is.null(thresholds)) return(check_numbers(thresholds))
  if (!is.null(k)) return(descending[check_counts(k, 1, n - 1) + 1L])
  if (n < 30) {
    stop_tailrisk(
      "too_few", sprintf("`x` has %s, too few to compare thresholds.", count_of(n, "value")),
      "Give `k` or `thresholds`."
    )
  }
  largest <- max(min(max(n / 4, 100), 0.8 * n, 1e5), min(reach, n - 1))
  unique(descending[geometric_counts(largest, 15, count) + 1])
}

geometric_counts <- function(from, to, length) {
  unique(round(exp(seq(log(from), log(to), length.out = length))))
}
