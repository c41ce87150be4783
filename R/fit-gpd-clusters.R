# The two generalized Pareto fits to a dependent series: to the peaks of its clusters, and to all
# its exceedances with cluster-robust errors.

# A fit with the field `peaks`, the positions of the cluster peaks in its series.
fit_cluster_peaks <- function(clusters, threshold, k, prob_given, cluster, method, prior) {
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
  fit <- new_gpd_fit(list(value = clusters$peak), cut, method, prior, seek_cap = TRUE)
  fit$series <- attr(clusters, "series")
  fit$n <- length(fit$series$value)
  fit$rate <- fit$nobs / fit$n
  fit$peaks <- clusters$index
  fit
}

least_stretches <- 10

# Adds the field `stretches`: the `label` of the independent stretch that each exceedance lies in,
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
  if (!inherits(cluster, "tailrisk_clusters")) {
    run <- if (!isTRUE(cluster)) check_count(cluster, 0, fit$n)
    cluster <- series_clusters(fit$series, fit$threshold, run)
  } else if (!identical(attr(cluster, "series")$value, fit$series$value)) {
    stop_tailrisk("argument", "`cluster` comes from other losses than `x`.")
  }
  pmax(findInterval(seq_len(fit$n), attr(cluster, "starts")), 1L)
}

cluster_robust_spec <- function(spec, stretches) {
  utils::modifyList(spec, list(
    model = "clustered", excess = spec$excess[order(stretches$label)],
    stretch_exceedances = tabulate(stretches$label, length(stretches$observations)),
    stretch_observations = stretches$observations, note = c(
      "They allow for clusters.", "Where volatility is persistent, `filter = TRUE` covers better."
    )
  ))
}

filtered_series <- 1000

# For the option `filter = TRUE` of a question.
filtered_spec <- function(spec, fit, reselect) {
  plain <- fit$method == "mle" && spec$model == "gpd" &&
    !any(c("peaks", "incomplete") %in% names(fit))
  if (!plain || reselect || spec$rate == 1 || observed_time(fit$series)$sampling == "events") {
    stop_tailrisk(
      "argument",
      "`filter = TRUE` needs a plain maximum-likelihood fit to the tail of a regular series.",
      "Fit with `fit_gpd(x, threshold)` to the losses of all days, and leave out `reselect`."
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
    model = "filtered", errors = errors, intervals = "bootstrap",
    note = sprintf(
      "They allow for clusters, by %s series rebuilt by a GARCH filter of persistence %s.",
      format_count(filtered_series), format_number(filter$persistence, 3)
    )
  ))
}

describe_clusters <- function(fit) {
  c(
    if (!is.null(fit[["peaks"]])) {
      paste(
        "The rate is that of clusters, so this fit answers for return levels and periods. VaR, ES",
        "and the chance of a loss on a given day need all exceedances: see `help(decluster)`."
      )
    },
    if (!is.null(fit[["stretches"]])) {
      paste0(
        "Standard errors and intervals allow for dependence within ",
        count_of(length(unique(fit$stretches$label)), "cluster"), ".",
        if (!is.null(fit[["extremal_index"]])) {
          sprintf(" Return levels use the extremal index %.3f.", fit$extremal_index)
        }
      )
    }
  )
}

#' @export
measure_answers.tailrisk_gpd <- function(fit, measure, level, ...) {
  k <- if (may_lower_threshold(fit)) reaching_counts(fit, level)
  if (!is.null(k)) return(widened_answers(fit, k, lowered_fit(fit), measure, level, ...))
  answers <- NextMethod()
  if (!is.null(fit[["peaks"]])) {
    warn_tailrisk(
      "clusters", "This fit counts each cluster once, so it understates a single day's VaR and ES.",
      "Use `fit_gpd(x, threshold, cluster = TRUE)` for those."
    )
  }
  answers
}
