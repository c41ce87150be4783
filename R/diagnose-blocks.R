#' The shape across block sizes
#'
#' Fits [fit_gev()] to the maxima of blocks of each size, leaving out a short last block. Once
#' blocks are long enough for the limit law, the shape stays level within its band.
#'
#' @inheritParams fit_gpd
#' @param sizes Up to 1000 numbers of observations in a block. The default is 20, in geometric steps
#'   from 5 (or what leaves 10,000 blocks) to the size that leaves 15 blocks.
#' @param conf The confidence of the band.
#' @param interval `"profile"`, `"wald"` or `"none"`.
#' @return A data frame with `size`, the number of `blocks`, `estimate`, `lower`, `upper` and
#'   `status`, as in [stability()]. It has a `plot()` method.
#' @examples
#' plot(block_stability(as_losses(sp500, from = "prices")))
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
