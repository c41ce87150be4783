#' Diagnostic plots of a fit
#'
#' Shows how well a model describes the data. A model of individual losses, such as one from
#' [fit_gpd()], has these panels:
#' * `"tail"`: the fitted and the empirical probability of exceeding each loss, on logarithmic
#'   axes, with a pointwise confidence band. VaR and ES at `level` are marked with their intervals.
#' * `"excess"`: the empirical and the fitted distribution function of the excesses over the
#'   threshold.
#' * `"qq"`: a Q-Q plot of the ordered losses against the fitted quantiles. If the fitted model is
#'   true, each point lies within the envelope with probability `conf`.
#' * `"series"`: the losses over time, with the threshold.
#'
#' A fit to block maxima, from [fit_gev()], has these instead:
#' * `"return_level"`: the return level against the return period, with a confidence band and the
#'   observed maxima.
#' * `"qq"`, `"pp"`, `"density"`: the Q-Q plot, the P-P plot and the fitted density.
#'
#' @section Other kinds of fit:
#' * A fit to dated claims also has the panels `"counts"` and `"costs"` of
#'   [plot.tailrisk_claims()]. If the claims come from [as_claims()] with `periods`, these two are
#'   drawn by default in place of `"excess"` and `"series"`.
#' * A fit with covariates has the panels described in [tailrisk-covariates].
#' * A fit with `method = "bayes"` also has `"posterior"`, the prior and the posterior of the
#'   shape.
#' * With censored or truncated losses, only the exactly known losses are drawn, at their
#'   Kaplan-Meier probabilities.
#' * A model with known parameters has only the panels that need no data.
#' * If more than 10,000 losses are modelled, the band is a Wald band, which is then close to the
#'   profile-likelihood band.
#'
#' @param x,object A fitted model.
#' @param which The panels to draw, by name or position. The default is all, except that
#'   `"posterior"`, `"counts"` and `"costs"` replace some of the others or must be asked for.
#' @param level The level at which VaR and ES are marked. The default is 0.99, or a higher level if
#'   the 99% VaR lies below the threshold.
#' @param conf The confidence level of bands and intervals; 0.95 by default.
#' @param ... For `plot()`, the arguments of `autoplot()`. For `autoplot()`, options for the
#'   intervals; see [tailrisk-intervals].
#' @return `plot()` draws the plot and returns it invisibly. `autoplot()` returns it as a ggplot2
#'   object.
#' @examples
#' # Does a GPD describe the Danish fire losses above 10 million kroner? The points follow the
#' # fitted curves closely. The three largest lie above them, but within the bands.
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' plot(fit)
#'
#' # The tail alone. The band shows how uncertain the 99.9% VaR and ES are.
#' plot(fit, which = "tail", level = 0.999)
#' @export
plot.tailrisk_fit <- function(x, ...) draw_plot(x, ...)

#' @rdname plot.tailrisk_fit
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_fit <- function(object, which = NULL, level = NULL, conf = 0.95, ...) {
  object <- check_plot(object, conf, ...)
  panels <- list(
    tail = function() tail_panel(object, level, conf, ...),
    excess = function() excess_panel(object),
    qq = function() qq_panel(object, conf),
    series = function() series_panel(object$series, object$threshold)
  )
  only <- list(tail = c(changed_arguments("level"), ...names()))
  observed <- !is_known(object) && length(modelled_losses(object)$value) > 0
  fit_panels(if (observed) panels else panels["tail"], object, which, only, conf)
}

# The checked fit. The options are checked here, since not every panel reads them.
check_plot <- function(fit, conf, ..., interval = NULL) {
  fit <- check_fit(fit, "object")
  new_request(fit, check_level(conf), check_interval(interval), list(...))
  fit
}

# A posterior has a panel of its own, and so have the years of a history. By default they take the
# place of minor ones.
fit_panels <- function(panels, fit, which, only, conf = 0.95) {
  if (is_bayes(fit)) panels$posterior <- function() posterior_panel(fit)
  minor <- c("excess", "pp", "residuals")
  shown <- setdiff(names(panels), if (is_bayes(fit)) minor)
  wanted <- !is.null(fit$series$periods) || any(c("counts", "costs") %in% which)
  years <- if (wanted) year_panels(fit, conf)
  replaced <- c(minor, "series", if (is_bayes(fit)) "qq")
  if (!is.null(years)) shown <- c(setdiff(shown, replaced), names(years))
  arrange_panels(c(panels, years), which %||% shown, only = only)
}

# The modelled losses from the largest down, thinned, with their `rank` and the chance `p` of
# exceeding each among the `size` modelled ones.
ranked_losses <- function(fit) {
  if (is_known(fit)) return(ranked_values(numeric()))
  losses <- modelled_losses(fit)
  if (is.null(fit$incomplete)) return(ranked_values(losses$value))
  ranked_records(losses$value, marks_at(claim_marks(fit$series), losses$index))
}

ranked_values <- function(value) {
  size <- length(value)
  rank <- thin_positions(size)
  loss <- if (size > 0) core_descending(value)[rank] else value
  list(loss = loss, rank = rank, p = (rank - 0.5) / size, size = size)
}

# The same from the Kaplan-Meier curve, for the values that are not censored. Each has the `size` of
# a complete sample that would know its chance as well.
ranked_records <- function(value, marks) {
  exact <- unique(core_descending(value[!marks[["censored"]] %||% FALSE]))
  exact <- exact[thin_positions(length(exact))]
  curve <- core_product_limit(value, marks, exact)
  p <- (curve$above + curve$reached) / 2
  size <- if (curve$above[1] == 0 && length(exact) > 1) {
    curve$size[c(2, 2:length(p))]
  } else {
    curve$size
  }
  list(loss = exact, rank = p * size + 0.5, p = p, size = size)
}

# Answers for a plot, which shows a missing limit by leaving it out.
plot_answers <- function(fit, questions, conf, interval = NULL, ...) {
  if (nobs(fit) > 1e4 && "wald" %in% fit_intervals(fit)) interval <- interval %||% "wald"
  answers <- suppressWarnings(ask(fit, questions, conf, interval, ...), "tailrisk_warning")
  list2DF(interval_columns(answers))
}

excess_panel <- function(fit) {
  observed <- ranked_losses(fit)
  threshold <- fit$threshold
  origin <- threshold %||% 0
  points <- data.frame(x = observed$loss - origin, y = 1 - observed$p)
  grid <- if (is.null(threshold)) {
    seq(min(points$x), max(points$x), length.out = 400)
  } else {
    exp(seq(log(min(points$x)), log(max(points$x)), length.out = 200))
  }
  curve <- data.frame(x = grid, y = 1 - model_survival(fit, origin + grid) / modelled_share(fit))
  new_plot(
    points, if (is.null(threshold)) "Distribution of losses" else "Distribution of excesses",
    if (is.null(threshold)) "Loss" else paste("Excess over", plot_number(threshold)),
    "Share at or below", "Observed (points) and fitted (line)",
    x = .data$x, y = .data$y
  ) +
    data_points() +
    model_line(data = curve) +
    if (!is.null(threshold)) log_x()
}

qq_panel <- function(fit, conf, what = "Loss") {
  observed <- ranked_losses(fit)
  qq_plot(observed, function(p) model_quantile(fit, modelled_share(fit) * p), conf, what)
}

# `observed` is as ranked_losses() returns it, and quantile(p) is exceeded with probability p.
qq_plot <- function(observed, quantile, conf, what, logarithmic = TRUE) {
  # The chance of exceeding the rth largest of n values has the law Beta(r, n + 1 - r).
  envelope <- function(side) {
    quantile(stats::qbeta(side, observed$rank, observed$size + 1 - observed$rank))
  }
  points <- data.frame(
    fitted = quantile(observed$p), loss = observed$loss,
    lower = envelope((1 + conf) / 2), upper = envelope((1 - conf) / 2)
  )
  shown <- range(points$fitted, points$loss)
  plot <- new_plot(
    points, "Quantiles", "Fitted quantile", paste("Observed", lower_case(what)),
    paste(format_level(conf), "pointwise envelope"),
    x = .data$fitted
  ) +
    band_layer() +
    model_line(ggplot2::aes(y = .data$fitted)) +
    data_points(ggplot2::aes(y = .data$loss)) +
    ggplot2::coord_cartesian(ylim = shown)
  wide <- min(points$lower, shown) > 0 && shown[2] > 10 * shown[1]
  if (logarithmic && wide) plot + log_x() + log_y() else plot
}

series_panel <- function(series, threshold = NULL) {
  points <- series_frame(series)
  spikes <- function(data, colour) {
    ggplot2::geom_linerange(data = data, colour = plot_colours[[colour]], linewidth = 0.3)
  }
  floor <- if (min(points$value) > max(points$value) / 2) min(points$value) else 0
  new_plot(
    points, "Losses over time", time_label(series), "Loss",
    if (!is.null(threshold)) paste("Threshold", plot_number(threshold), "(dashed)"),
    x = .data$time, ymin = pmin(.data$value, floor), ymax = pmax(.data$value, floor)
  ) +
    spikes(points, "faint") +
    spikes(points[points$value > (threshold %||% Inf), ], "model") +
    mark_line(yintercept = threshold)
}

# The series with some of its values marked, such as the maxima of blocks.
peaks_plot <- function(series, time, value, threshold = NULL) {
  shown <- which(!is.na(value))
  shown <- shown[outline_positions(value[shown])]
  series_panel(series, threshold) +
    ggplot2::geom_point(
      ggplot2::aes(x = .data$time, y = .data$value),
      data.frame(time = time[shown], value = value[shown]),
      colour = plot_colours[["mark"]], size = 1.3, inherit.aes = FALSE
    )
}
