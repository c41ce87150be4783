#' The mean excess plot
#'
#' Computes the mean excess function (mean residual life): for each threshold \eqn{v}, the mean of
#' \eqn{X - v} over the losses with \eqn{X > v}. `plot()` of the result is the mean excess plot.
#' Choose as the threshold for [fit_gpd()] a value above which the plot is roughly linear. An upward
#' slope indicates a heavy tail, a flat plot an exponential tail, and a downward slope a tail with a
#' finite end point.
#'
#' If the excesses over \eqn{u} are generalized Pareto with shape \eqn{\xi < 1}, the mean excess
#' over any \eqn{v \ge u} is the straight line \eqn{(scale + \xi (v - u)) / (1 - \xi)}.
#'
#' For data, the band is the usual normal confidence interval for a mean, with negative limits set
#' to zero. It is too narrow where few losses exceed the threshold or the variance is infinite, and
#' it is `NA` where only one does.
#'
#' If `x` is a fitted model, the result is the mean excess function of that model, with the
#' confidence intervals described in [tailrisk-intervals]. It is 0 beyond a finite end point.
#'
#' @param x Losses, in any form that [fit_gpd()] accepts, or a fitted model.
#' @param thresholds The thresholds at which to compute the mean excess. For data, the default is
#'   every distinct loss except the largest. For a fitted model it is 50 values across the tail, or
#'   8 for an [annual_loss()] model that is computed by simulation.
#' @param conf The confidence level of the pointwise band, 0.95 by default.
#' @param na.rm If `TRUE`, missing values are dropped. By default they are an error.
#' @param censored An optional logical vector that marks right-censored losses, as in [fit_gpd()].
#'   The means are then computed from the Kaplan-Meier estimate of the distribution.
#' @param ... If `x` is a fitted model: `interval` and `newdata` as in [risk_measures()], and the
#'   options in [tailrisk-intervals]. The plot does not use them.
#' @return A data frame with the columns `threshold`, `k` (the number of losses above it),
#'   `estimate`, and the confidence limits `lower` and `upper`. If the estimates are simulated,
#'   `mc_error` gives their Monte Carlo standard error.
#' @seealso [stability()] and [select_threshold()] for other ways to choose a threshold.
#' @examples
#' # Where does the tail of the Danish fire claims begin? The plot is roughly linear above 10,
#' # and slopes upwards. The last points are erratic because each rests on a few claims.
#' excess <- mean_excess(danish_fire)
#' plot(excess)
#'
#' # Add the line implied by a GPD fitted above 10.
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' plot(excess, fit = fit)
#'
#' # Claims above 20 exceed it by 24.6 on average. The model, with 23.8, agrees.
#' mean_excess(danish_fire, thresholds = 20)
#' mean_excess(fit, thresholds = 20)
#' @export
mean_excess <- function(x, thresholds = NULL, conf = 0.95, na.rm = FALSE, ..., censored = NULL) {
  if (is_fit(x)) {
    warn_unused(changed_arguments("na.rm"), "a fit has no missing values")
    if (!is.null(censored)) stop_argument("censored", "NULL for a fit, which knows it", censored)
    return(model_mean_excess(x, thresholds, conf, ...))
  }
  check_no_dots(...)
  z <- normal_margin(conf)
  series <- with_marks(varied_series(x, na.rm, least = 2, as_record), NROW(x), censored)
  descending <- descending_losses(series)
  if (is.null(thresholds)) {
    thresholds <- core_lower_values(descending)
    path <- core_mean_excess(descending, thresholds, z)
  } else {
    thresholds <- check_numbers(thresholds)
    ascending <- order(thresholds)
    path <- lapply(core_mean_excess(descending, thresholds[ascending], z), `[`, order(ascending))
  }
  new_table(
    c(list(threshold = thresholds), path), "tailrisk_mean_excess",
    "Mean excess over each threshold",
    c(
      paste(format_level(conf), "normal intervals."),
      if (isTRUE(censored_of(descending)[1])) {
        "The largest loss is censored, so these are the means up to it, and too small."
      }
    ),
    conf = conf
  )
}

model_mean_excess <- function(fit, thresholds, conf, interval = NULL, ..., newdata = NULL) {
  fit <- check_can(fit, "mean_excess", "x")
  asked <- new_request(
    fit, conf, interval, list(...),
    argument = "thresholds", pose = pose_mean_excess,
    finish = function(rows, answers, request) {
      if (any(answers[, 1] == Inf)) warn_infinite_mean(fit, "The mean excess", request$case)
      value <- fit$series$value
      k <- if (is.null(value)) NA else length(value) - findInterval(rows$loss, sort(value))
      answer_table(
        list(threshold = rows$loss, k = k + 0 * rows$loss), answers,
        "tailrisk_mean_excess", "The model's mean excess over each threshold",
        conf = conf, modelled = TRUE
      )
    }
  )
  by_case(fit, newdata, function(case) {
    if (is.null(thresholds)) {
      ends <- model_quantile(fit, (case$rate %||% 0.5) * c(1 - 1e-9, 0.01), list(case = case))
      # Each limit of a simulated total takes simulations of its own.
      count <- if (is.null(fit[["simulation"]])) 50 else 8
      thresholds <- seq(ends[1], ends[2], length.out = count)
    }
    case_table(fit, c(asked, list(rows = list(loss = check_numbers(thresholds)))), case)
  })
}

pose_mean_excess <- function(rows, request) questions("mean_excess", rows$loss)

#' @rdname mean_excess
#' @param object A result of `mean_excess()`. `plot()` takes the same arguments as `autoplot()`.
#' @param omit The plot leaves out thresholds that at most this many losses exceed, 3 by default.
#' @param fit An optional fitted model, whose mean excess function is added to the plot.
#' @param from The lowest threshold to plot. The default is 0 if the data contain both gains and
#'   losses, and otherwise the lowest threshold in `object`.
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_mean_excess <- function(object, omit = 3, fit = NULL, ..., from = NULL) {
  check_no_dots(...)
  modelled <- isTRUE(attr(object, "modelled"))
  rows <- which((modelled | object$k > check_count(omit, 0)) & is.finite(object$estimate))
  threshold <- object$threshold[rows]
  gains <- is.null(from) && any(threshold < 0) && sum(threshold >= 0) >= 10
  rows <- rows[threshold >= if (gains) 0 else if (is.null(from)) -Inf else check_number(from)]
  if (length(rows) == 0) {
    stop_tailrisk("too_few", "No finite mean excess is left to plot.", "Lower `omit` or `from`.")
  }
  shown <- plot_rows(object, rows[thin_positions(length(rows))])
  new_plot(
    shown, "Mean excess", "Threshold", "Mean excess",
    paste0(
      format_level(attr(object, "conf")), " band", if (!is.null(fit)) "; the fit as a line",
      if (gains) "; gains left out"
    ),
    x = .data$threshold, y = .data$estimate
  ) +
    band_layer() +
    ggplot2::coord_cartesian(ylim = range(
      shown$estimate, shown$lower, pmin(shown$upper, 1.5 * max(shown$estimate)),
      na.rm = TRUE
    )) +
    (if (modelled) model_line() else data_points(size = 0.8)) +
    if (!is.null(fit)) mean_excess_line(fit, range(shown$threshold))
}

mean_excess_line <- function(fit, span) {
  fit <- check_can(fit, "mean_excess")
  from <- fit$threshold %||% span[1]
  line <- mean_excess(fit, seq(from, max(span[2], from), length.out = 100), interval = "none")
  list(
    model_line(data = as.data.frame(line)[is.finite(line$estimate), ]),
    mark_line(xintercept = fit$threshold)
  )
}
