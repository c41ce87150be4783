#' Generalized Pareto estimates across thresholds
#'
#' Fits [fit_gpd()] at each threshold. Above a threshold at which the model holds, the shape, the
#' modified scale \eqn{scale - \xi \cdot threshold}, VaR and ES all stay level, within their bands.
#' Choose the lowest such threshold.
#'
#' No threshold fails the call. Its `status` is `"regular"`, or says what is wrong:
#' * `"irregular"`, `"boundary"`: the shape is under -1/2, or at -1. Wald limits are `NA`.
#' * `"ties"`: under half of the exceedances are distinct.
#' * `"too_few"`, `"all_equal"`, `"no_maximum"`: there is no fit, and the row holds `NA`.
#' * `"under_threshold"`: `level` lies under this threshold, so VaR and ES are `NA`.
#'
#' @inheritParams fit_gpd
#' @param k,thresholds Give one: numbers of exceedances, or thresholds; at most 100,000. The
#'   default is up to 100 values of `k` from 15 to a quarter of the losses.
#' @param what Any of `"shape"`, `"scale"` (the modified scale), `"VaR"` and `"ES"`.
#' @param level The level of VaR and ES.
#' @param conf The confidence of the bands.
#' @param interval `"wald"`, which is quick, `"profile"`, which covers better, or `"none"`.
#' @param rate See [tailrisk-intervals].
#' @return A data frame with `threshold`, `k`, `quantity`, `estimate`, `lower`, `upper` and
#'   `status`.
#' @examples
#' plot(stability(danish_fire, what = c("shape", "VaR")), threshold = 10)
#' stability(danish_fire, thresholds = c(10, 20, 150), interval = "profile")
#' @export
stability <- function(x, k = NULL, thresholds = NULL, what = "shape", level = 0.99, conf = 0.95,
                      interval = c("wald", "profile", "none"), rate = c("estimated", "fixed"),
                      na.rm = FALSE, censored = NULL) {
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

sweep_thresholds <- function(descending, k, thresholds) {
  n <- length(descending)
  if (!is.null(k) && !is.null(thresholds)) {
    stop_tailrisk("threshold", "Give only one of `k` and `thresholds`.")
  }
  if (length(k) + length(thresholds) > 1e5) {
    stop_tailrisk("limit", "`k` or `thresholds` can hold at most 100,000 values.")
  }
  if (!is.null(thresholds)) return(check_numbers(thresholds))
  if (!is.null(k)) return(descending[check_counts(k, 1, n - 1) + 1L])
  if (n < 30) {
    stop_tailrisk(
      "too_few", sprintf("`x` has %s, too few to compare thresholds.", count_of(n, "value")),
      "Give `k` or `thresholds`."
    )
  }
  unique(descending[geometric_counts(min(max(n / 4, 100), 0.8 * n, 1e5), 15, 100) + 1])
}

geometric_counts <- function(from, to, length) {
  unique(round(exp(seq(log(from), log(to), length.out = length))))
}

#' @rdname stability
#' @param object A result of `stability()`. `plot()` takes the same arguments.
#' @param threshold A threshold to mark: a number or a result of [select_threshold()].
#' @param ... Not used.
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_stability <- function(object, threshold = NULL, ...) {
  check_no_dots(...)
  if (!is.null(threshold)) threshold <- check_threshold(threshold)
  rows <- as.data.frame(object)[is.finite(object$estimate), ]
  if (nrow(rows) == 0) stop_tailrisk("too_few", "No threshold has an estimate to plot.")
  at_level <- paste(c("VaR", "ES"), "at", format_level(attr(object, "level")))
  labels <- c(shape = "Shape", scale = "Modified scale", VaR = at_level[1], ES = at_level[2])
  panel <- function(quantity) {
    shown <- rows[rows$quantity == quantity, ]
    shown <- shown[order(shown$threshold)[thin_positions(nrow(shown))], ]
    flagged <- shown[shown$status != "regular", ]
    new_plot(
      shown, paste(labels[[quantity]], "across thresholds"), "Threshold", labels[[quantity]],
      paste(collapse = "; ", c(
        if (!all(is.na(shown$lower))) attr(object, "band"),
        if (nrow(flagged) > 0) "crosses mark doubtful fits"
      )),
      x = .data$threshold, y = .data$estimate
    ) +
      band_layer() +
      (if (nrow(shown) > 1) model_line() else data_points()) +
      ggplot2::geom_point(data = flagged, shape = 4, colour = plot_colours[["mark"]]) +
      mark_line(xintercept = threshold) +
      threshold_axis(shown$threshold, shown$k) +
      ggplot2::coord_cartesian(ylim = steady_range(shown))
  }
  quantities <- stats::setNames(nm = unique(rows$quantity))
  arrange_panels(
    lapply(quantities, function(quantity) function() panel(quantity)), NULL,
    ncol = if (length(quantities) > 2) 2 else 1
  )
}
