#' Estimate the extremal index
#'
#' Measures how strongly the exceedances of a time series cluster. The extremal index \eqn{\theta}
#' is the reciprocal of the mean cluster size: it is 1 for independent losses, and smaller the more
#' they cluster. The maximum of \eqn{n} dependent losses behaves like the maximum of \eqn{n \theta}
#' independent ones.
#'
#' All the estimators are biased at a finite threshold, and the confidence intervals do not allow
#' for that, so compare several thresholds. Time is counted in observations, which should be evenly
#' spaced. Estimates above 1 are reported as 1.
#'
#' @section Estimators:
#' * `"intervals"` (Ferro and Segers, 2003) uses the first two moments of the times between
#'   exceedances. It has no tuning parameter.
#' * `"runs"` is the number of clusters divided by the number of exceedances. A cluster ends after
#'   `run` consecutive observations without an exceedance. The default `run` is 5% of the mean time
#'   between exceedances, but from 1 to 10, so that about 5% of independent exceedances would be
#'   merged into clusters by chance.
#' * `"blocks"` is \eqn{\log(1 - K / m) / (block \log(1 - rate))}, where \eqn{K} of the
#'   \eqn{m} complete blocks contain an exceedance, and \eqn{rate} is the proportion of observations
#'   that exceed. The default `block` is half the mean time between exceedances. If every block
#'   contains an exceedance, the estimate is `NA`.
#' * `"kgaps"` (Suveges and Davison, 2010) is the maximum-likelihood estimator of the K-gaps model,
#'   in which `run` (1 by default) is subtracted from each time between exceedances. The times
#'   before the first exceedance and after the last are treated as censored.
#'
#' The confidence interval of `"kgaps"` is a likelihood-ratio interval. The others are large-sample
#' intervals that treat the clusters, or the blocks, as independent.
#'
#' @inheritParams fit_gpd
#' @param threshold Up to 1000 thresholds, or a result of [select_threshold()]. The default is 20
#'   thresholds, from the one that 10% of the losses exceed to the one that 20 losses exceed.
#' @param method The estimator: `"intervals"` (the default), `"runs"`, `"blocks"` or `"kgaps"`.
#' @param run,block The run length for `"runs"` and `"kgaps"`, and the block length for `"blocks"`,
#'   as numbers of observations. See "Estimators" for the defaults.
#' @param conf The confidence level of the intervals, 0.95 by default.
#' @return A data frame with the columns `threshold`, `estimate`, the confidence limits `lower` and
#'   `upper`, `cluster_size` (the mean cluster size), `k` (the number of exceedances) and `length`
#'   (the run or block length). For `"intervals"`, `length` is the run length that [decluster()]
#'   would choose. It has a `plot()` method.
#' @seealso [decluster()] to extract the clusters.
#' @references Ferro, C. A. T. and Segers, J. (2003). Inference for clusters of extreme values.
#'   *Journal of the Royal Statistical Society B* 65, 545-556.
#'
#'   Suveges, M. and Davison, A. C. (2010). Model misspecification in peaks over threshold
#'   analysis. *Annals of Applied Statistics* 4, 203-221.
#' @examples
#' # Do daily S&P 500 losses above 3% come in clusters?
#' losses <- as_losses(sp500, from = "prices", percent = TRUE)
#' extremal_index(losses, threshold = 3)
#' # Yes: the index is 0.28, well below 1, so a cluster has about 3.5 such days on average.
#'
#' # The runs estimator across thresholds, where ten quiet days end a cluster.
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
