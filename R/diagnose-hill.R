#' The Hill estimate at each k
#'
#' The estimate of [fit_hill()] for every number `k` of largest losses. Look for a stretch where
#' the path is level: to its left it is noisy, and to its right biased.
#'
#' The Hill estimate is positive for any data. The moment estimator of Dekkers, Einmahl and de Haan
#' (1989), \deqn{M_1 + 1 - \frac{1}{2 (1 - M_1^2 / M_2)},} where \eqn{M_j} is the mean jth power of
#' the log excesses, holds for every shape. Where it is near or under zero, the tail is not heavy.
#'
#' Hill intervals use the gamma law of the estimate for an exact Pareto tail, by Wilson and
#' Hilferty's approximation. Moment intervals are normal ones. Neither allows for bias. Where the
#' `k` largest losses are all equal, a row holds `NA`.
#'
#' @inheritParams fit_hill
#' @param k The numbers of largest losses. The default is all that have a positive threshold. In
#'   the plot, the range to show.
#' @param method `"hill"`, `"moment"`, or `"corrected"` for the reduced bias of [fit_hill()].
#' @param conf The confidence of the band.
#' @return A data frame with `k` (ascending), `threshold`, `estimate` (the shape), `lower`, `upper`
#'   and `index`, which is `1 / estimate`, or `Inf` for a shape that is not positive.
#' @references Dekkers, A. L. M., Einmahl, J. H. J. and de Haan, L. (1989). A moment estimator for
#'   the index of an extreme-value distribution. *Annals of Statistics* 17, 1833-1855.
#' @examples
#' path <- hill(danish_fire)
#' path[path$k %in% c(50, 109, 200), ]
#' plot(path, what = "index", k = c(15, 500))
#' plot(path, what = "VaR", level = 0.999, k = c(15, 500))
#' @export
hill <- function(x, k = NULL, convention = c("k+1", "k"), method = c("hill", "moment", "corrected"),
                 conf = 0.95, na.rm = FALSE, censored = NULL) {
  convention <- match_choice(convention, c("k+1", "k"))
  method <- match_choice(method, c("hill", "moment", "corrected"))
  z <- normal_margin(conf)
  series <- with_marks(as_record(x, na.rm), NROW(x), censored)
  top <- positive_top(series)
  least <- if (method == "moment" || convention == "k") 2L else 1L
  k <- if (is.null(k)) {
    least:largest_hill_k(length(top), convention)
  } else {
    check_hill_k(k, top, series, convention, least)
  }
  warn_ties(exact_top(top, min(k[length(k)], 1000)))
  path <- shape_path(top, k, convention, method, z)
  name <- c(hill = "Hill", moment = "Moment", corrected = "Corrected Hill")[[method]]
  new_table(
    c(list(k = k), path, list(index = tail_index(path$estimate))),
    "tailrisk_hill_path",
    sprintf("%s estimates of the shape (convention \"%s\")", name, convention),
    paste(
      format_level(conf), "intervals, which do not allow for",
      if (method == "corrected") "the bias that is left." else "bias."
    ),
    estimator = name, conf = conf, convention = convention, observations = length(series$value),
    weight = attr(top, "marks")$weight,
    censored = censored_of(top)
  )
}

#' @rdname hill
#' @param object A result of `hill()`. `plot()` takes the same arguments.
#' @param what The `"shape"`, the tail `"index"`, or the Hill estimate of `"VaR"` at `level`.
#' @param against The horizontal axis: `"k"` or `"threshold"`.
#' @param level The level of the VaR path.
#' @param ... Not used.
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_hill_path <- function(object, what = c("shape", "index", "VaR"),
                                        against = c("k", "threshold"), k = NULL, level = 0.99,
                                        ...) {
  check_no_dots(...)
  what <- match_choice(what, c("shape", "index", "VaR"))
  against <- match_choice(against, c("k", "threshold"))
  if (what != "VaR") warn_unused(changed_arguments("level"), "it is for `what = \"VaR\"`")
  span <- if (is.null(k)) default_hill_span(object$k) else range(check_numbers(k))
  if (what == "VaR") {
    span[1] <- max(span[1], attr(object, "observations") * (1 - check_level(level)))
  }
  rows <- which(object$k >= span[1] & object$k <= span[2] & !is.na(object$lower))
  if (length(rows) < 2) stop_tailrisk("too_few", "The range of `k` leaves no path to plot.")
  shown <- plot_rows(object, rows[thin_positions(length(rows))])
  columns <- c("estimate", "lower", "upper")
  if (what == "index") shown[columns] <- lapply(shown[columns[c(1, 3, 2)]], tail_index)
  if (what == "VaR") shown[columns] <- hill_var_path(object, shown, level)
  new_plot(
    shown, paste(attr(object, "estimator"), "plot"),
    c(k = "Number of largest losses, k", threshold = "Threshold")[[against]],
    switch(what, shape = "Shape", index = "Tail index", paste("VaR at", format_level(level))),
    paste(format_level(attr(object, "conf")), "band"),
    x = .data[[against]], y = .data$estimate
  ) +
    band_layer() +
    model_line() +
    (if (attr(object, "estimator") == "Moment" && what == "shape") mark_line(yintercept = 0)) +
    (if (against == "threshold" || max(shown$k) > 40 * min(shown$k)) log_x()) +
    ggplot2::coord_cartesian(ylim = steady_range(shown[geometric_counts(1, nrow(shown), 200), ]))
}

# The first few k are noise, and the last say nothing about the tail.
default_hill_span <- function(k) {
  if (length(k) > 100 && min(k) <= 2) c(10, 0.5 * max(k)) else range(k)
}

hill_var_path <- function(path, shown, level) {
  if (attr(path, "estimator") == "Moment") {
    stop_argument("what", "\"shape\" or \"index\" for the moment estimator", "VaR")
  }
  n <- attr(path, "observations")
  weight <- attr(path, "weight")
  answers <- Map(function(shape, threshold, k) {
    # With losses that went unrecorded, as many as give the k largest their share.
    all <- if (is.null(weight)) n else round(k * (n + sum(weight - 1)) / sum(weight[1:k]))
    censored <- utils::head(attr(path, "censored"), all)
    fit <- new_hill_fit(shape, threshold, k, all, attr(path, "convention"), censored)
    ask(fit, questions("VaR", 1 - level), attr(path, "conf"), "profile")
  }, shown$estimate, shown$threshold, shown$k)
  interval_columns(do.call(rbind, answers))
}
