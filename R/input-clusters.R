#' Group exceedances into clusters
#'
#' Finds the clusters of exceedances of a dependent series, whose peaks are close to independent.
#' The result goes straight into [fit_gpd()].
#'
#' With `run`, that many observations without an exceedance end a cluster. With `block`, the
#' exceedances of each block form one. With neither, the run is the one that leaves as many clusters
#' as the intervals estimate of [extremal_index()] implies.
#'
#' Missing steps of a regular series count as observations without an exceedance, so a gap ends a
#' cluster. A list of events counts days, unless a tenth of its dates repeat. See [tailrisk-time].
#'
#' @section Which fit answers which question:
#' A fit to the clusters has the rate of clusters: that of exceedances times the extremal index. It
#' says how often an *episode* peaks above a level, which is right for [return_level()] and
#' [return_period()]. It understates the chance of a loss on a given day, so VaR and ES warn. For
#' those, and for layers that pay on every loss, fit all exceedances with
#' `fit_gpd(x, threshold, cluster = TRUE)`.
#'
#' @inheritParams fit_gpd
#' @param threshold The threshold, as a number or from [select_threshold()].
#' @param run,block At most one: a length in observations.
#' @return A data frame with a row for each cluster: `cluster`, its `start` and `end`, its `size`,
#'   and the `date`, the `index` in the series and the loss of its `peak`. Without dates, positions
#'   stand in for them. It has a `plot()` method.
#' @examples
#' losses <- as_losses(sp500, from = "prices", percent = TRUE)
#' clusters <- decluster(losses, threshold = 3, run = 10)
#' clusters[clusters$size > 3, ]
#' return_level(fit_gpd(clusters), period = 10)
#' @export
decluster <- function(x, threshold, run = NULL, block = NULL, na.rm = FALSE) {
  if (missing(threshold)) stop_tailrisk("argument", "`threshold` is missing.")
  series_clusters(as_series(x, na.rm), check_threshold(threshold), run, block)
}

series_clusters <- function(series, threshold, run = NULL, block = NULL) {
  if (!is.null(run) && !is.null(block)) {
    stop_tailrisk("argument", "Give only one of `run` and `block`.")
  }
  positions <- exceedance_positions(series$value, threshold)
  clock <- step_positions(series)
  steps <- clock$position[positions]
  n <- clock$position[length(series$value)]
  if (is.null(block)) {
    automatic <- is.null(run)
    if (automatic) run <- index_on_clock(clock, positions, "intervals", 0, 0)[4]
    run <- check_count(run, 0, n)
    opens <- c(TRUE, diff(steps) > run)
    rule <- paste(c("runs of", format_count(run), clock$unit), collapse = " ")
    if (automatic) rule <- paste0(rule, ", from the intervals estimate")
  } else {
    opens <- c(TRUE, diff((steps - 1L) %/% check_count(block, 1, n)) > 0)
    rule <- paste(c("blocks of", format_count(block), clock$unit), collapse = " ")
  }
  cluster <- cumsum(opens)
  peak <- positions[core_run_maxima(series$value[positions], cluster)]
  when <- function(position) series$date[position] %||% position
  title <- sprintf(
    "%s exceedances of %s in %s (%s)", format_count(length(positions)),
    format_number(threshold, 7), count_of(length(peak), "cluster"), rule
  )
  new_table(
    list(
      cluster = seq_along(peak), start = when(positions[opens]),
      end = when(positions[c(opens[-1], TRUE)]), size = tabulate(cluster), date = when(peak),
      index = peak, peak = series$value[peak]
    ),
    "tailrisk_clusters", title,
    tallies = title, threshold = threshold, series = series, starts = positions[opens]
  )
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_clusters <- function(object, ...) {
  check_no_dots(...)
  peaks_plot(attr(object, "series"), object$date, object$peak, attr(object, "threshold")) +
    ggplot2::labs(title = "Clusters and their peaks", subtitle = attr(object, "title"))
}
