#' The Hill plot
#'
#' Computes the Hill estimate of the shape \eqn{\xi}, the reciprocal of the tail index, from the `k`
#' largest losses, for every `k`. `plot()` of the result is the Hill plot. Look for a range of `k`
#' over which the estimate is stable: for smaller `k` it is noisy, and for larger `k` it is biased.
#' Then pass a `k` from that range to [fit_hill()].
#'
#' The Hill estimator assumes a heavy tail, and is positive for any data. To check that assumption,
#' use `method = "moment"`. The moment estimator of Dekkers, Einmahl and de Haan (1989) is
#' \deqn{M_1 + 1 - \frac{1}{2 (1 - M_1^2 / M_2)},}
#' where \eqn{M_j} is the mean of \eqn{(\log X - \log u)^j} over the `k` largest losses and \eqn{u}
#' is the threshold. It is valid for a shape of any sign, so a value near or below zero indicates
#' that the tail is not heavy.
#'
#' The confidence intervals of the Hill estimator use its gamma distribution under an exact Pareto
#' tail, in the Wilson-Hilferty approximation. Those of the moment estimator use a normal
#' approximation. Neither allows for bias. If the `k` largest losses are all equal, the estimate for
#' that `k` is `NA`.
#'
#' @inheritParams fit_hill
#' @param k For `hill()`, the numbers of largest losses (upper order statistics) to use. The default
#'   is every `k` for which the threshold is positive. For the plot, the range of `k` to show.
#' @param method `"hill"` (the default), `"moment"`, or `"corrected"` for the bias-corrected Hill
#'   estimator that is described in [fit_hill()].
#' @param conf The confidence level of the pointwise band, 0.95 by default.
#' @return A data frame with the columns `k` (in increasing order), `threshold`, `estimate` (the
#'   shape), its confidence limits `lower` and `upper`, and `index`. The last is the tail index
#'   `1 / estimate`, or `Inf` if the shape is not positive.
#' @references Dekkers, A. L. M., Einmahl, J. H. J. and de Haan, L. (1989). A moment estimator for
#'   the index of an extreme-value distribution. *Annals of Statistics* 17, 1833-1855.
#' @examples
#' # How heavy is the tail of the Danish fire claims?
#' estimates <- hill(danish_fire)
#' plot(estimates, what = "index", k = c(15, 500))
#'
#' # Over these k the tail index falls from 1.9 to 1.4. Below 2, the variance is infinite.
#' estimates[estimates$k %in% c(50, 109, 200), ]
#'
#' # How much does the choice of k matter for the 99.9% VaR?
#' plot(estimates, what = "VaR", level = 0.999, k = c(15, 500))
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
#' @param object A result of `hill()`. `plot()` takes the same arguments as `autoplot()`.
#' @param what What to plot: the `"shape"` (the default), the tail `"index"`, or the Hill estimate
#'   of `"VaR"`.
#' @param against The horizontal axis: `"k"` (the default) or `"threshold"`.
#' @param level The level of VaR for `what = "VaR"`, 0.99 by default.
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
