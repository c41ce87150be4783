#' Decluster the exceedances of a time series
#'
#' Groups the exceedances of a dependent series into clusters. The cluster maxima, or *peaks*, are
#' approximately independent, and [fit_gpd()] accepts the result to fit their distribution.
#'
#' There are three ways to define the clusters:
#' * By default, the runs method is used with an automatic run length. It is chosen to give the
#'   number of clusters implied by the intervals estimator of [extremal_index()].
#' * With `run`, a cluster ends after that many consecutive observations without an exceedance.
#' * With `block`, the exceedances within each block of that length form one cluster.
#'
#' In a regular series, missing time steps count as observations without an exceedance, so a long
#' enough gap ends a cluster. For losses at irregular times, lengths are counted in days, unless a
#' tenth or more of the dates are repeats; then they are counted in observations. See
#' [tailrisk-time].
#'
#' @section Fitting the peaks or all the exceedances:
#' A fit to the peaks uses the rate at which clusters occur, which is the exceedance rate times the
#' extremal index. It describes how often an *episode* reaches a given level, which is what
#' [return_level()] and [return_period()] need.
#'
#' It understates the probability of a large loss on a given day, so computing VaR or ES from it
#' gives a warning. For VaR and ES, and for layers that pay on every loss, fit all the exceedances
#' with `fit_gpd(x, threshold, cluster = TRUE)`.
#'
#' @inheritParams fit_gpd
#' @param threshold The threshold: a number, or a result of [select_threshold()].
#' @param run,block The run length or the block length, as a number of observations. Give at most
#'   one. By default the run length is chosen automatically.
#' @return A data frame with a row for each cluster, and the columns `cluster` (its number), `start`
#'   and `end` (its first and last dates), `size` (its number of exceedances), and `date`, `index`
#'   and `peak` (the date, the position in the series and the value of its largest loss). If the
#'   series has no dates, positions are given instead. It has a `plot()` method.
#' @examples
#' # The S&P 500 lost more than 3% on 107 days. If ten quiet days end an episode, these days
#' # form 55 clusters. The largest cluster, in the autumn of 2008, has 22 of them.
#' losses <- as_losses(sp500, from = "prices", percent = TRUE)
#' clusters <- decluster(losses, threshold = 3, run = 10)
#' clusters[clusters$size > 3, ]
#'
#' # Once in ten years, an episode includes a daily loss of more than 6.1%.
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
