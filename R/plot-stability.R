#' @rdname stability
#' @param object A result of `stability()`. `plot()` takes the same arguments as `autoplot()`.
#' @param threshold A threshold to mark in the plot: a number, or a result of [select_threshold()].
#'   If `stability()` was given a fit, the default is the threshold of that fit.
#' @param ... Not used.
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_stability <- function(object, threshold = NULL, ...) {
  check_no_dots(...)
  threshold <- if (is.null(threshold)) attr(object, "own") else check_threshold(threshold)
  paths <- Filter(function(path) any(is.finite(path$estimate)), stability_paths(object))
  if (length(paths) == 0) stop_tailrisk("too_few", "No threshold has an estimate to plot.")
  if (length(paths) > most_paths) {
    warn_tailrisk(
      "limit", sprintf("Only the first %s of %s figures are drawn.", most_paths, length(paths)),
      "Choose rows with `subset()`."
    )
  }
  panels <- lapply(seq_len(min(length(paths), most_paths)), function(i) {
    function() stability_panel(paths[[i]], names(paths)[i], object, threshold)
  })
  arrange_panels(panels, seq_along(panels), ncol = findInterval(length(panels), c(1, 3, 7)))
}

most_paths <- 9

# For each figure, under its label: the `threshold`, `k`, `estimate`, `lower` and `upper`, and
# whether the row is `doubtful`.
stability_paths <- function(object) {
  rows <- plain_frame(object)
  keys <- intersect(attr(object, "keys") %||% "quantity", names(rows))
  noted <- seq_len(nrow(rows)) %in% attr(object, "row_notes")$row
  doubtful <- if (is.null(attr(object, "keys"))) rows$status != "regular" else noted
  limit <- function(names) rows[[c(intersect(names, names(rows)), "")[1]]] %||% NA_real_
  columns <- plotted_columns(rows, keys)
  label <- path_labels(object, rows[keys])
  paths <- lapply(columns, function(column) {
    path <- data.frame(
      rows[c("threshold", "k")], estimate = rows[[column]], doubtful = doubtful,
      lower = limit(c("lower", "conf.low")), upper = limit(c("upper", "conf.high"))
    )
    named <- if (column == "estimate") label else sub(", $", "", paste0(column, ", ", label))
    named <- sub("^$", "Estimate", gsub("_", " ", named, fixed = TRUE))
    split(path, factor(named, unique(named)))
  })
  unlist(paths, recursive = FALSE)
}

# The estimate, or the column that the limits belong to, or else all the numbers.
plotted_columns <- function(rows, keys) {
  numbers <- setdiff(names(Filter(is.numeric, rows)), c("threshold", "k", "mc_error", keys))
  if ("estimate" %in% numbers) return("estimate")
  if (isTRUE(match("lower", numbers) > 1)) numbers[match("lower", numbers) - 1] else numbers
}

# What each row is about, as in "VaR, level 0.99".
path_labels <- function(object, keys) {
  level <- attr(object, "level")
  if (identical(names(keys), "quantity") && !is.null(level)) {
    at_level <- paste(c("VaR", "ES"), "at", format_level(level))
    labels <- c(shape = "Shape", scale = "Modified scale", VaR = at_level[1], ES = at_level[2])
    return(unname(labels[keys$quantity]))
  }
  words <- Map(keys, names(keys), f = function(key, name) {
    if (is.numeric(key)) paste(name, format_number(key, 7)) else as.character(key)
  })
  # A column of words, such as `measure`, names the figure better than the table's title does.
  subject <- if (all(vapply(keys, is.numeric, NA))) stats::na.omit(attr(object, "subject"))
  words <- c(as.list(subject), unname(words))
  rep_len(if (length(words) > 0) do.call(paste, c(words, sep = ", ")) else "", nrow(object))
}

stability_panel <- function(path, label, object, threshold) {
  infinite <- sum(is.infinite(path$estimate))
  path <- path[is.finite(path$estimate), ]
  shown <- path[order(path$threshold)[thin_positions(nrow(path))], ]
  flagged <- shown[shown$doubtful, ]
  asked <- !is.null(attr(object, "keys"))
  span <- if (asked) answer_range(shown) else steady_range(shown)
  cut <- asked && any(is.finite(shown$upper) & shown$upper > span[2])
  new_plot(
    shown, paste(label, "across thresholds"), "Threshold",
    if (nchar(label) < 25) label else "Estimate",
    paste(collapse = "; ", c(
      if (!all(is.na(shown$lower))) attr(object, "band"),
      if (cut) "cut off above",
      if (nrow(flagged) > 0) "crosses mark doubtful fits",
      if (asked && infinite > 0) paste("infinite at", count_of(infinite, "threshold"))
    )),
    x = .data$threshold, y = .data$estimate
  ) +
    band_layer() +
    (if (nrow(shown) > 1) model_line() else data_points()) +
    ggplot2::geom_point(data = flagged, shape = 4, colour = plot_colours[["mark"]]) +
    mark_line(xintercept = threshold) +
    threshold_axis(shown$threshold, shown$k) +
    ggplot2::coord_cartesian(ylim = span)
}

# All the estimates of an answer, and all its finite limits unless they would flatten the line.
answer_range <- function(path) {
  steady <- range(steady_range(path), path$estimate)
  whole <- range(path[c("estimate", "lower", "upper")], finite = TRUE)
  if (diff(whole) < 4 * diff(steady)) whole else steady
}
