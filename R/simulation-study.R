#' Compare tail estimators by simulation
#'
#' Simulates samples from a known distribution, and measures the bias, variance and mean squared
#' error with which its shape and its VaR are estimated. It compares [fit_gpd()], [fit_hill()] and,
#' for VaR, the sample quantile, as a function of the number `k` of largest losses used.
#'
#' The sample quantile does not depend on `k`, so its results are repeated for each `k`. A sample
#' for which an estimator gives no estimate is left out, and counted in the column `failed`. When
#' `k / n < 1 - level`, VaR lies below the threshold, so the tail estimators of VaR fail in every
#' sample.
#'
#' The fits run in parallel, on threads (see [tailrisk-package]) or on the workers of a
#' [future::plan()]. Results are reproducible with [set.seed()], and are the same either way.
#'
#' @param generator A function that takes `n` and returns a random sample of `n` losses.
#' @param truth The true shape and the true VaR at `level`, as `c(shape = , VaR = )`.
#' @param n The size of each sample, from 20 to 10^7. The default is 1000.
#' @param reps The number of samples, 1000 by default and at most 10^6.
#' @param k The numbers of largest losses to use, at most 1000 values. The default is 30 values from
#'   10 to `0.4 * n`.
#' @param level The level of VaR, 0.99 by default.
#' @param convention Whether the threshold of the Hill estimator is the kth largest loss (`"k"`) or
#'   the next one (`"k+1"`); see [fit_hill()]. The default, `"k"`, follows the study in McNeil, Frey
#'   and Embrechts (2015).
#' @return A data frame with the columns `method` (the estimator), `target` (the shape or VaR), `k`,
#'   `bias`, `variance`, `mse` (the mean squared error, `bias^2 + variance`) and `failed`. It has a
#'   `plot()` method.
#' @examples
#' # Which estimator is best for 1000 Student t losses with 4 degrees of freedom?
#' set.seed(1)
#' study <- simulation_study(
#'   function(n) rt(n, df = 4), truth = c(shape = 1 / 4, VaR = qt(0.99, df = 4)),
#'   n = 1000, reps = 200
#' )
#' plot(study)
#' # The Hill estimator has much the smaller error for the shape at small k, but its bias grows
#' # quickly with k. The GPD fit needs a larger k, and is the better of the two above about 100.
#' @export
simulation_study <- function(generator, truth, n = 1000, reps = 1000, k = NULL, level = 0.99,
                             convention = c("k", "k+1")) {
  if (!is.function(generator)) stop_argument("generator", "a function of `n`", generator)
  if (!all(c("shape", "VaR") %in% names(truth))) {
    stop_argument("truth", "of the form `c(shape = , VaR = )`", truth)
  }
  truth <- check_numbers(unlist(truth[c("shape", "VaR")]), arg = "truth")
  n <- check_count(n, 20, 1e7)
  reps <- check_reps(reps, least = 2)
  if (length(k) > 1000) stop_argument("k", "at most 1,000 values", k)
  k <- sort(unique(check_counts(k %||% geometric_counts(10, 0.4 * n, 30), 5, n - 1, "k")))
  from_kth <- match_choice(convention, c("k", "k+1")) == "k"
  runs <- data.frame(
    method = c("gpd", "hill", "gpd", "hill", "empirical"), target = rep(c("shape", "VaR"), 2:3)
  )[rep(1:5, each = length(k)), ]
  settings <- list(
    generator = generator, n = n, k = k, p = 1 - check_level(level), from_kth = from_kth,
    truth = truth[match(runs$target, c("shape", "VaR"))]
  )
  sums <- Reduce(`+`, map_seeded(study_batches(n, reps), study_batch, settings))
  means <- sums[, -1, drop = FALSE] / ifelse(sums[, 1] > 0, sums[, 1], NA)
  new_table(
    c(runs, list(
      k = rep(k, 5), bias = means[, 1], variance = pmax(means[, 2] - means[, 1]^2, 0),
      mse = means[, 2], failed = reps - sums[, 1]
    )),
    "tailrisk_study",
    sprintf("Errors over %s samples of %s losses", format_count(reps), format_count(n)),
    level = level
  )
}

# The sizes of the batches depend on the study alone, never on the workers.
study_batches <- function(n, reps) {
  as.list(diff(unique(c(seq(0, reps, by = max(2, min(100, 2e6 %/% n))), reps))))
}

# For each estimate: the number of samples that have it, and the sums of its errors and their
# squares.
study_batch <- function(size, settings) {
  samples <- vapply(seq_len(size), function(i) draw_sample(settings), numeric(settings$n))
  estimates <- core_study(samples, settings$k, settings$p, settings$from_kth, execution("Fits"))
  error <- estimates - settings$truth
  cbind(rowSums(!is.na(error)), rowSums(error, na.rm = TRUE), rowSums(error^2, na.rm = TRUE))
}

draw_sample <- function(settings) {
  sample <- tryCatch(settings$generator(settings$n), error = function(error) {
    stop_tailrisk("generator", paste("`generator(n)` failed:", conditionMessage(error)))
  })
  value <- as_series(sample, arg = "generator(n)")$value
  if (length(value) != settings$n) {
    stop_tailrisk(
      "generator",
      sprintf("`generator(%s)` gave %s.", settings$n, count_of(length(value), "value"))
    )
  }
  value
}

#' @rdname simulation_study
#' @param object A result of `simulation_study()`. `plot()` takes the same arguments as
#'   `autoplot()`.
#' @param what The measures to plot: any of `"bias"`, `"variance"` and `"mse"`. The default is all.
#' @param ... Not used.
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_study <- function(object, what = c("bias", "variance", "mse"), ...) {
  check_no_dots(...)
  errors <- c(bias = "Bias", variance = "Variance", mse = "Mean squared error")
  what <- match_choices(what, names(errors))
  targets <- c(shape = "Shape", VaR = paste("VaR at", format_level(attr(object, "level"))))
  rows <- as.data.frame(object)
  rows$method <- factor(rows$method, c("gpd", "hill", "empirical"), c("GPD", "Hill", "Empirical"))
  panel <- function(target, error) {
    shown <- rows[rows$target == target & is.finite(rows[[error]]), ]
    # The Hill estimator's error at large k would flatten everything else.
    typical <- max(tapply(abs(shown[[error]]), shown$method, stats::quantile, 0.4), na.rm = TRUE)
    new_plot(
      shown, targets[[target]], "Largest losses, k", errors[[error]],
      x = .data$k, y = .data[[error]], colour = .data$method
    ) +
      ggplot2::geom_line(linewidth = 0.7, show.legend = target == "VaR") +
      colour_scale() +
      log_x() +
      if (error == "bias") {
        ggplot2::coord_cartesian(ylim = pmin(pmax(range(0, shown$bias), -8 * typical), 8 * typical))
      } else {
        list(log_y(), ggplot2::coord_cartesian(ylim = pmin(range(shown[[error]]), 5 * typical)))
      }
  }
  known <- unique(rows$target[is.finite(rows$mse)])
  if (length(known) == 0) stop_tailrisk("too_few", "No estimator has an error to plot.")
  grid <- expand.grid(error = what, target = known, stringsAsFactors = FALSE)
  plots <- unname(Map(panel, grid$target, grid$error))
  join_plots(plots, length(what), guides = "collect") +
    patchwork::plot_annotation(
      attr(object, "title"), theme = ggplot2::theme(legend.position = "bottom")
    )
}
