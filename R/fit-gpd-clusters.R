# The two generalized Pareto fits to a dependent series: to the peaks of its clusters, and to all
# its exceedances with cluster-robust errors.

is_clusters <- function(x) inherits(x, "tailrisk_clusters")

has_clusters <- function(fit) !is.null(fit$peaks) || !is.null(fit$stretches)

fit_cluster_peaks <- function(clusters, threshold, k, prob_given, cluster, method, prior, given) {
  if (prob_given || !is.null(cluster)) {
    stop_tailrisk(
      "argument", "`prob` and `cluster` do not apply to a result of `decluster()`.",
      "Give `threshold` or `k` to fit only the higher peaks."
    )
  }
  floor <- attr(clusters, "threshold")
  cut <- find_threshold(clusters$peak, threshold %||% if (is.null(k)) floor, k, NULL, FALSE)
  if (cut < floor) {
    stop_argument("threshold", paste("at least the clusters' own,", format_number(floor, 7)), cut)
  }
  series <- attr(clusters, "series")
  n <- length(series$value)
  whole <- list(series = series, n = n, rate = sum(clusters$peak > cut) / n, peaks = clusters$index)
  peaks <- list(value = clusters$peak)
  fit <- new_gpd_fit(peaks, cut, method, prior, c(whole, given), seek_cap = TRUE)
  if (!is.null(prior)) warn_conflict(fit)
  fit
}

least_stretches <- 10

# Sets the field `stretches`: the `label` of the independent stretch that each exceedance lies in,
# and the `observations` in each. `extremal_index` is set where the stretches are clusters.
make_cluster_robust <- function(fit, cluster) {
  if (isFALSE(cluster)) return(fit)
  if (fit$method != "mle") stop_argument("method", "\"mle\" when `cluster` is given", fit$method)
  labelled <- is.atomic(cluster) && length(cluster) > 1
  label <- if (labelled) stretch_labels(cluster, fit$series) else cluster_stretches(cluster, fit)
  fit$stretches <- list(label = label[modelled_losses(fit)$index], observations = tabulate(label))
  count <- length(unique(fit$stretches$label))
  if (count < least_stretches) {
    stop_tailrisk(
      "too_few",
      sprintf("There are only %s, and %s are needed.", count_of(count, "cluster"), least_stretches),
      "Lower the threshold, or give a shorter run as `cluster`."
    )
  }
  if (!labelled) fit$extremal_index <- count / fit$nobs
  fit$vcov[] <- core_covariance(model_spec(fit), 2L)
  fit
}

stretch_labels <- function(cluster, series) {
  rows <- original_row(series, seq_along(series$value))
  complete <- length(cluster) == max(rows) || (!is.null(series$row) && length(cluster) > max(rows))
  if (!complete || anyNA(cluster[rows])) {
    stop_argument("cluster", "a label for each row of `x`, none of them missing", cluster)
  }
  match(cluster[rows], unique(cluster[rows]))
}

# A stretch runs from the start of one cluster to that of the next.
cluster_stretches <- function(cluster, fit) {
  if (!is_clusters(cluster)) {
    run <- if (!isTRUE(cluster)) check_count(cluster, 0, fit$n)
    cluster <- series_clusters(fit$series, fit$threshold, run)
  } else if (!identical(attr(cluster, "series")$value, fit$series$value)) {
    stop_tailrisk("argument", "`cluster` comes from other losses than `x`.")
  }
  pmax(findInterval(seq_len(fit$n), attr(cluster, "starts")), 1L)
}

cluster_robust_spec <- function(spec, fit) {
  stretches <- fit$stretches
  utils::modifyList(spec, list(
    model = "clustered", excess = spec$excess[order(stretches$label)],
    stretch_exceedances = tabulate(stretches$label, length(stretches$observations)),
    stretch_observations = stretches$observations, note = c(
      "They allow for clusters.",
      if (can_filter(fit)) "Where volatility is persistent, `filter = TRUE` covers better."
    )
  ))
}

filtered_series <- 1000

can_filter <- function(fit) {
  fit$method == "mle" && is.null(c(fit$peaks, fit$incomplete, fit$maximum)) &&
    fit$nobs < fit$n && !is_events(fit$series)
}

# For the option `filter = TRUE` of a question.
filtered_spec <- function(spec, fit, reselect) {
  if (reselect || !can_filter(fit)) {
    stop_tailrisk(
      "argument",
      "`filter = TRUE` needs a plain maximum-likelihood fit to the tail of a regular series.",
      "Fit with `fit_gpd(x, threshold)` to the losses of all days, without `maximum` or `reselect`."
    )
  }
  if (fit$n > 1e6) {
    stop_tailrisk(
      "argument", sprintf("`filter = TRUE` takes 1,000,000 losses, not %s.", format_count(fit$n)),
      "Give long stretches as `cluster` to `fit_gpd()`."
    )
  }
  filter <- fit_garch(fit$series$value)
  errors <- core_filtered_errors(
    forecast_spec(filter), fit$n, spec$rate, list(reps = filtered_series, seed = draw_seed()),
    execution("Series")
  )
  utils::modifyList(spec, list(
    model = "filtered", errors = errors,
    note = sprintf(
      "They allow for clusters, by %s series rebuilt by a GARCH filter of persistence %s.",
      format_count(filtered_series), format_number(filter$persistence, 3)
    )
  ))
}

describe_clusters <- function(fit) {
  c(
    if (!is.null(fit$peaks)) {
      paste(
        "The rate is that of clusters, so this fit answers for return levels and periods. VaR, ES",
        "and the chance of a loss on a given day need all exceedances: see `help(decluster)`."
      )
    },
    if (!is.null(fit$stretches)) {
      paste0(
        "Standard errors and intervals allow for dependence within ",
        count_of(length(unique(fit$stretches$label)), "cluster"), ".",
        if (!is.null(fit$extremal_index)) {
          sprintf(" Return levels use the extremal index %.3f.", fit$extremal_index)
        }
      )
    }
  )
}
