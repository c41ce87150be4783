#' The mean excess over each threshold
#'
#' The mean of \eqn{X - v} over the losses \eqn{X > v}. For a generalized Pareto tail above
#' \eqn{u} it is the line \eqn{(scale + \xi (v - u)) / (1 - \xi)}, so choose a threshold from which
#' the plot is straight. It rises for a heavy tail and falls for a bounded one.
#'
#' For data, the band is the normal interval of a mean, cut at zero. It is too short where few
#' losses remain or the variance is infinite, and `NA` where one remains. For a fit, the result is
#' the model's mean excess, with the intervals of [tailrisk-intervals]; it is 0 beyond an end point.
#'
#' @param x Losses, as in [fit_gpd()], or a fitted model.
#' @param thresholds The thresholds. For data the default is every distinct loss but the largest;
#'   for a fit, 50 that span its tail, or 8 for a year's total that is simulated.
#' @param conf The confidence of the band.
#' @param na.rm Whether to drop missing values.
#' @param censored As in [fit_gpd()]. The means are then those of the Kaplan-Meier curve.
#' @param ... For a fit, `interval`, `newdata` and the options of [tailrisk-intervals].
#' @return A data frame with `threshold`, the number `k` of losses above it, `estimate`, `lower`
#'   and `upper`. A simulated answer also has its standard error `mc_error`.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' plot(mean_excess(danish_fire), fit = fit)
#' mean_excess(danish_fire, thresholds = c(10, 20))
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
#' @param object A result of `mean_excess()`. `plot()` takes the same arguments.
#' @param omit Thresholds with at most this many losses above them are left out of the plot.
#' @param fit A fit whose mean excess is drawn over the points.
#' @param from The lowest threshold to show. The default is 0 where there are gains as well as
#'   losses, and else the lowest there is.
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
