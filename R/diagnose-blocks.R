#' Stability of the GEV shape across block sizes
#'
#' Helps to choose a block size for [fit_gev()], by plotting the estimated shape against the size of
#' the blocks. Once the blocks are long enough for the GEV approximation to hold, the shape should
#' stay constant within its confidence band. An incomplete last block is left out of each fit.
#'
#' @inheritParams fit_gpd
#' @param sizes The block sizes to try, as numbers of observations; at most 1000 of them. The
#'   default is 20 sizes, evenly spaced on a log scale from 5 up to the size that gives 15 blocks.
#'   In a very long series they start at the size that gives 10,000 blocks.
#' @param conf The confidence level of the pointwise band, 0.95 by default.
#' @param interval The kind of confidence interval: `"profile"` (the default), `"wald"` or `"none"`.
#' @return A data frame with the columns `size`, `blocks` (the number of blocks), `estimate` (the
#'   shape), the confidence limits `lower` and `upper`, and `status` (as in [stability()]). It has a
#'   `plot()` method.
#' @examples
#' # Are monthly blocks long enough for daily S&P 500 losses?
#' losses <- as_losses(sp500, from = "prices")
#' plot(block_stability(losses))
#'
#' # The shape still rises from months (21 days) to years (252), though the intervals overlap.
#' block_stability(losses, sizes = c(21, 63, 126, 252))
#' @export
block_stability <- function(x, sizes = NULL, conf = 0.95, interval = c("profile", "wald", "none"),
                            na.rm = FALSE) {
  interval <- match_choice(interval, c("profile", "wald", "none"))
  conf <- check_level(conf)
  series <- varied_series(x, na.rm, least = if (is.null(sizes)) 100 else 5)
  n <- length(series$value)
  if (length(sizes) > 1000) stop_argument("sizes", "at most 1,000 values", sizes)
  sizes <- check_counts(sizes %||% geometric_counts(max(5, n / 1e4), n %/% 15, 20), 1, n, "sizes")
  rows <- lapply(sizes, function(size) {
    tryCatch(
      {
        fit <- suppressWarnings(fit_gev(series_blocks(series, size, 1, TRUE)), "tailrisk_warning")
        cbind(plot_answers(fit, questions("coefficient", 0), conf, interval), status = fit$status)
      },
      tailrisk_error = function(error) {
        cause <- sub("tailrisk_error_", "", class(error)[1])
        data.frame(estimate = NA_real_, lower = NA_real_, upper = NA_real_, status = cause)
      }
    )
  })
  new_table(
    c(list(size = sizes, blocks = n %/% sizes), do.call(rbind, rows)), "tailrisk_block_stability",
    "The GEV shape across block sizes", describe_interval(list(interval = interval, conf = conf))
  )
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_block_stability <- function(object, ...) {
  check_no_dots(...)
  shown <- as.data.frame(object)[is.finite(object$estimate), ]
  if (nrow(shown) < 2) stop_tailrisk("too_few", "Under two block sizes have an estimate to plot.")
  new_plot(
    shown, "Shape across block sizes", "Observations in a block", "Shape", attr(object, "notes"),
    x = .data$size, y = .data$estimate
  ) +
    band_layer() +
    model_line() +
    data_points() +
    threshold_axis(shown$size, shown$blocks, "Blocks")
}
