# The block maxima of several series, with a row for each block.

is_maxima_list <- function(x) {
  is.list(x) && !is.data.frame(x) && any(vapply(x, inherits, NA, "tailrisk_maxima"))
}

# As as_joint_losses(), with the `unit` of a block.
as_joint_maxima <- function(x, by, na.rm) {
  named <- !is.null(names(x))
  if (!is.null(by)) {
    if (is_maxima_list(x)) stop_argument("by", "NULL when `x` holds block maxima", by)
    losses <- as_joint_losses(x, na.rm, most_series)
    named <- losses$named
    x <- apply(losses$value, 2, simplify = FALSE, function(value) {
      series_blocks(list(value = value, date = losses$date), by, 1, FALSE)
    })
  }
  if (!is_maxima_list(x)) {
    maxima <- as_joint_losses(x, na.rm, most_series)
    warn_daily_maxima(maxima["date"])
    return(c(maxima, list(unit = "blocks")))
  }
  maxima <- as_joint_losses(match_blocks(x), na.rm, most_series)
  maxima$named <- named
  c(maxima, list(unit = attr(x[[1]], "unit")))
}

warn_daily_maxima <- function(series) {
  if ((observations_per_year(series) %||% 0) <= 75) return(invisible())
  warn_tailrisk(
    "not_maxima", "The rows of `x` are less than five days apart, like those of raw series.",
    "An extreme-value copula does not describe all daily losses. Give `by`, or use thresholds."
  )
}

# A list of the maxima in the blocks that every series fills.
match_blocks <- function(x) {
  units <- lapply(x, function(table) if (inherits(table, "tailrisk_maxima")) attr(table, "unit"))
  if (length(unique(units)) > 1) {
    stop_tailrisk(
      "blocks", "The elements of `x` are not all maxima of the same kind of block.",
      "Call `block_maxima()` on each series with the same `by`."
    )
  }
  filled <- lapply(x, function(table) table$block[table$n > 0])
  shared <- Reduce(intersect, filled)
  warn_dropped(setdiff(unlist(filled), shared), length(shared), what = "block")
  lapply(x, function(table) table$maximum[match(shared, table$block)])
}
