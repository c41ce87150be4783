#' The extremal index
#'
#' Exceedances of a dependent series come in clusters. The extremal index \eqn{\theta} is the
#' reciprocal of their mean size: 1 for independent losses, and less the more they cluster. The
#' maximum of \eqn{n} losses behaves like that of \eqn{n \theta} independent ones.
#'
#' * `"intervals"` (Ferro and Segers, 2003) compares the first two moments of the times between
#'   exceedances. It needs no tuning.
#' * `"runs"` is clusters per exceedance, where `run` observations without an exceedance end a
#'   cluster. The default run would merge 5% of independent exceedances, and is from 1 to 10.
#' * `"blocks"` is \eqn{\log(1 - K / m) / (block \cdot \log(1 - rate))}, where \eqn{K} of the
#'   \eqn{m} whole blocks hold an exceedance. The default block holds half an exceedance on average.
#'   If every block holds one, the row is `NA`.
#' * `"kgaps"` (Suveges and Davison, 2010) is maximum likelihood on the times between exceedances,
#'   less `run`, which is 1 by default. The times before the first and after the last are censored.
#'
#' Estimates are cut at 1. The interval of `"kgaps"` is the likelihood one; the others are
#' large-sample ones that take clusters, or blocks, as independent. None allows for the bias of a
#' finite threshold, so compare several. Time is counted in observations, which should be evenly
#' spaced.
#'
#' @inheritParams fit_gpd
#' @param threshold Up to 1000 thresholds, or a result of [select_threshold()]. The default is 20
#'   that leave from 10% of the losses down to 20 exceedances.
#' @param method The estimator.
#' @param run,block Lengths in observations.
#' @param conf The confidence of the intervals.
#' @return A data frame with `threshold`, `estimate`, `lower`, `upper`, the mean `cluster_size`,
#'   the number `k` of exceedances, and the `length` of the run or block; for `"intervals"`, the
#'   run that [decluster()] would take. It has a `plot()` method.
#' @references Ferro, C. A. T. and Segers, J. (2003). Inference for clusters of extreme values.
#'   *Journal of the Royal Statistical Society B* 65, 545-556.
#'
#'   Suveges, M. and Davison, A. C. (2010). Model misspecification in peaks over threshold
#'   analysis. *Annals of Applied Statistics* 4, 203-221.
#' @examples
#' losses <- as_losses(sp500, from = "prices", percent = TRUE)
#' extremal_index(losses, threshold = 3)
#' plot(extremal_index(losses, method = "runs", run = 10))
#' @export
extremal_index <- function(x, threshold = NULL, method = c("intervals", "runs", "blocks", "kgaps"),
                           run = NULL, block = NULL, conf = 0.95, na.rm = FALSE) {
  method <- match_choice(method, c("intervals", "runs", "blocks", "kgaps"))
  z <- normal_margin(conf)
  series <- as_series(x, na.rm)
  value <- series$value
  clock <- step_positions(series)
  n <- if (is.null(clock$unit)) length(value) else clock$position[length(value)]
  given <- cluster_length(method, run, block, n)
  threshold <- index_thresholds(value, threshold)
  # Higher thresholds search only among the exceedances of the lowest.
  candidates <- exceedance_positions(value, min(threshold))
  losses <- value[candidates]
  rows <- vapply(threshold, function(cut) {
    positions <- candidates[losses > cut]
    k <- length(positions)
    if (k < 2) return(c(rep(NA, 4), k))
    c(index_on_clock(clock, positions, method, given %||% default_length(method, n / k), z), k)
  }, numeric(5))
  if (anyNA(rows[1, ])) {
    warn_tailrisk(
      "no_estimate",
      paste(count_of(sum(is.na(rows[1, ])), "threshold has", "thresholds have"), "no estimate."),
      "It needs two exceedances, and for \"blocks\" both blocks with and without one."
    )
  }
  new_table(
    list(
      threshold = threshold, estimate = rows[1, ], lower = rows[2, ], upper = rows[3, ],
      cluster_size = 1 / rows[1, ], k = rows[5, ], length = rows[4, ]
    ),
    "tailrisk_extremal_index", sprintf("Extremal index by the %s estimator", method),
    paste(format_level(conf), "intervals.")
  )
}

# The estimate from the exceedances in the rows `positions`. A gap parts clusters, but was no quiet
# spell, so it counts for no more than a run or the mean time between exceedances.
index_on_clock <- function(clock, positions, method, size, z) {
  steps <- clock$position
  if (!is.null(clock$missed)) {
    longest <- max(size, length(steps) %/% length(positions))
    steps <- seq_along(steps) + cumsum(c(0, pmin(clock$missed, longest)))
  }
  core_extremal_index(steps[positions], steps[length(steps)], method, size, z)
}

# The run or block length that the user gave, if the method takes it.
cluster_length <- function(method, run, block, n) {
  unused <- c(
    run = !is.null(run) && !method %in% c("runs", "kgaps"),
    block = !is.null(block) && method != "blocks"
  )
  if (any(unused)) {
    stop_tailrisk(
      "argument", sprintf("`%s` does not apply to the %s method.", names(which(unused))[1], method),
      "Use `run` with \"runs\" or \"kgaps\", and `block` with \"blocks\"."
    )
  }
  if (!is.null(run)) check_count(run, 1, n) else if (!is.null(block)) check_count(block, 1, n)
}

# `gap` is the mean time between exceedances.
default_length <- function(method, gap) {
  switch(method, runs = min(max(floor(0.05 * gap), 1), 10), blocks = max(round(gap / 2), 1), 1)
}

index_thresholds <- function(value, threshold) {
  if (inherits(threshold, "tailrisk_threshold")) return(threshold$threshold)
  if (length(threshold) > 1000) stop_argument("threshold", "at most 1,000 values", threshold)
  if (!is.null(threshold)) return(check_numbers(threshold))
  n <- length(value)
  k <- geometric_counts(n / 10, min(20, n / 10), 20)
  unique(stats::quantile(value, 1 - pmin(k / n, 1), names = FALSE))
}

exceedance_positions <- function(value, threshold) {
  positions <- which(value > threshold)
  if (length(positions) < 2) stop_too_few_exceedances(length(positions), value, threshold, 2)
  positions
}

# A number, or a result of extremal_index() with one row.
check_extremal_index <- function(index) {
  check_share(if (is.data.frame(index)) index[["estimate"]] else index, "extremal_index")
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_extremal_index <- function(object, ...) {
  check_no_dots(...)
  shown <- as.data.frame(object)[!is.na(object$estimate), ]
  if (nrow(shown) == 0) stop_tailrisk("too_few", "No threshold has an estimate to plot.")
  limits <- ggplot2::aes(ymin = .data$lower, ymax = .data$upper)
  new_plot(
    shown, attr(object, "title"), "Threshold", "Extremal index",
    paste(attr(object, "notes"), "Independent losses have 1."),
    x = .data$threshold, y = .data$estimate
  ) +
    (if (nrow(shown) > 1) list(band_layer(), model_line()) else ggplot2::geom_linerange(limits)) +
    data_points() +
    mark_line(yintercept = 1) +
    threshold_axis(shown$threshold, shown$k) +
    ggplot2::coord_cartesian(ylim = c(0, 1))
}
