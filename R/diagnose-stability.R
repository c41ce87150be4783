#' Stability of estimates across thresholds
#'
#' Fits the generalized Pareto distribution at a range of thresholds. `plot()` of the result is the
#' threshold stability plot. Above a threshold at which the model holds, the shape \eqn{\xi}, the
#' modified scale \eqn{scale - \xi \cdot threshold}{scale - shape * threshold}, VaR and ES
#' should all be constant within their confidence bands. Choose the lowest threshold for which that
#' is so.
#'
#' You can also give a fitted model, and see how any figure computed from it, such as the price of a
#' treaty, depends on the threshold.
#'
#' The bands are pointwise. The fits share most of their data, so the estimates at neighbouring
#' thresholds are strongly correlated.
#'
#' @section Thresholds at which the fit fails:
#' A problem at one threshold is not an error. When `x` holds losses, the column `status` is
#' `"regular"` for a normal fit, and otherwise one of these:
#' * `"irregular"`: the shape is below -1/2. Wald limits are `NA`.
#' * `"boundary"`: the shape is -1. Wald limits are `NA`.
#' * `"ties"`: fewer than half of the exceedances are distinct.
#' * `"too_few"`, `"all_equal"`, `"no_maximum"`: there are too few exceedances, they are all equal,
#'   or the likelihood has no maximum. The estimates are `NA`.
#' * `"under_threshold"`: the quantile at `level` lies below this threshold, so VaR and ES are `NA`.
#'
#' @section Sensitivity of any figure to the threshold:
#' If `x` is a fitted model, it is refitted at each threshold with all its other settings unchanged,
#' such as its prior, `maximum`, censoring and formulas.
#'
#' `question` is a function that computes your figure from one such fit. It may, for example, build
#' an [annual_loss()] model or price a treaty. Set the level and the kind of interval inside it. If
#' it returns a table with confidence limits, as [risk_measures()] does, these become the band.
#' Plain numbers have no band, so compute the mean of an annual loss model `year` as
#' `layer_loss(year, 0)` and not as `mean(year)`.
#'
#' The same random numbers are used at every threshold, so differences between simulated results
#' reflect the threshold and not simulation noise. Where the fit or `question` gives an error, the
#' estimates are `NA`. The errors and any warnings are printed below the table, and the plot marks
#' the estimates concerned.
#'
#' @inheritParams fit_gpd
#' @param x Losses, in any form that [fit_gpd()] accepts. Or a fitted model with a single threshold,
#'   from [fit_gpd()], [fit_splice()], [fit_hill()] or [fit_point_process()].
#' @param question An optional function that takes a fitted model and returns a data frame or
#'   numbers; see "Sensitivity of any figure to the threshold".
#' @param k,thresholds The thresholds to try, as numbers of exceedances (`k`) or as amounts
#'   (`thresholds`); give at most one, with at most 100,000 values. The default is up to 100 values
#'   of `k`, from 15 to a quarter of the number of losses. In a small sample they go up to 100, or
#'   to four fifths of the losses if that is less.
#'
#'   With a fitted model or a `question`, at most 1000 values are allowed and the default is
#'   about 20. These include the model's own threshold, and go up to at least twice its `k`.
#' @param what The quantities to estimate: any of `"shape"` (the default), `"scale"` (the modified
#'   scale), `"VaR"` and `"ES"`. `"scale"` is not available if `x` is a fitted model.
#' @param level The level of VaR and ES, 0.99 by default.
#' @param conf The confidence level of the bands, 0.95 by default.
#' @param interval `"wald"` (the default), which is fast; `"profile"`, which has better coverage; or
#'   `"none"`. For a Bayesian fit, the default gives credible intervals.
#' @param rate Whether the intervals of VaR and ES treat the exceedance rate as `"estimated"` (the
#'   default) or `"fixed"`; see [tailrisk-intervals].
#' @return A data frame with the columns `threshold`, `k`, `quantity`, `estimate`, the confidence
#'   limits `lower` and `upper`, and, unless `x` is a fitted model, `status`. With `question`, the
#'   columns are `threshold`, `k` and those that your function returns. `plot()` draws a panel for
#'   each quantity, or for each row that your function returns.
#' @examples
#' # Is 10 a good threshold for the Danish fire claims? Above it, the shape and the 99% VaR
#' # change little compared with their confidence bands.
#' plot(stability(danish_fire, what = c("shape", "VaR")), threshold = 10)
#'
#' # The same as a table. Only two claims exceed 150, which is too few for a fit.
#' stability(danish_fire, thresholds = c(10, 20, 150), interval = "profile")
#'
#' # How much does the expected annual loss to the layer 100 xs 50 depend on the threshold?
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' prices <- stability(fit, k = c(30, 60, 109, 200, 400), question = function(fit) {
#'   layer_loss(annual_loss(fit, treaty = treaty(50, 100), part = "ceded"), 0)
#' })
#' prices # From 22 to 26 with up to 200 exceedances, but 40 at the lowest threshold.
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
