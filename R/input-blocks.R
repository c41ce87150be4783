#' Extract block maxima
#'
#' Divides a series of losses into calendar periods, or into blocks of a fixed number of
#' observations, and returns the largest loss of each. Pass the result to [fit_gev()].
#'
#' @section Incomplete blocks:
#' The maximum of an incomplete block tends to be too small. Printing the result lists these blocks
#' as incomplete:
#' * a last block with fewer than `by` observations, if `by` is a number;
#' * a first or last calendar period of which the series misses more than a tenth, after allowing
#'   for its usual spacing and a weekend;
#' * in a regular series (see [tailrisk-time]), any block with fewer than half the median number of
#'   observations.
#'
#' If the data simply happen to end part-way through a block, drop that block. If it is the most
#' recent block and already contains a large loss, you may prefer to keep it.
#'
#' A calendar period without any observation stays in the result, with `n = 0` and a missing
#' maximum. [fit_gev()] warns about incomplete blocks in the interior of the series, and about
#' blocks in which no loss occurred.
#'
#' @inheritParams fit_gpd
#' @param by The blocks: `"year"` (the default), `"half"`, `"quarter"`, `"month"`, `"week"` (ISO
#'   weeks, Monday to Sunday), or a number of observations. Time stamps are assigned to calendar
#'   periods in their own time zone.
#' @param start_month The month in which a year starts, from 1 (January, the default) to 12.
#'   Half-years and quarters are counted from this month. A block is named after the calendar year
#'   in which its twelve-month period starts.
#' @param incomplete Whether to `"keep"` (the default) or `"drop"` incomplete and empty blocks.
#' @param r The number of largest losses to keep from each block, 1 by default and at most 1000.
#' @return A data frame with a row for each block, and the columns `block` (its name), `date` (the
#'   date of the maximum, or its position if the series has no dates), `n` (the number of
#'   observations) and `maximum`. With `r` above 1, the next largest losses follow as `largest_2`,
#'   `largest_3` and so on, with `NA` where a block has too few. `plot()` marks the maxima on the
#'   series.
#' @examples
#' # The worst daily fall of the S&P 500 in each year, in percent.
#' losses <- as_losses(sp500, from = "prices", type = "simple", percent = TRUE)
#' maxima <- block_maxima(losses, by = "year")
#' tail(maxima)
#'
#' # The crash of October 1987 is more than twice as large as any other annual maximum.
#' plot(maxima)
#' @export
block_maxima <- function(x, by = "year", start_month = 1, incomplete = c("keep", "drop"),
                         na.rm = FALSE, r = 1) {
  drop <- match_choice(incomplete, c("keep", "drop")) == "drop"
  r <- check_count(r, 1, 1000)
  if (is.numeric(by) || identical(by, "month")) {
    warn_unused(changed_arguments("start_month"), "these blocks do not depend on it")
  }
  series_blocks(as_series(x, na.rm), by, check_count(start_month, 1, 12), drop, r)
}

series_blocks <- function(series, by, start_month, drop, r = 1) {
  by <- check_by(by, series)
  blocks <- cut_blocks(series, by, start_month)
  n <- tabulate(blocks$index)
  peak <- rep(NA_integer_, length(n))
  peak[n > 0] <- run_maxima(series$value, blocks$index)
  name <- seq_along(n)
  if (!is.numeric(by)) name <- block_names(blocks$starts[name], by, start_month)
  time <- observed_time(series)
  check_block_length(by, blocks$starts, time)
  short <- if (is.numeric(by)) n < by else incomplete_periods(series, blocks$starts, n, time)
  inner <- seq_along(n) > 1 & seq_along(n) < length(n)
  events <- time$sampling == "events"
  kept <- which(!drop | !short)
  if (length(kept) == 0) {
    stop_tailrisk("too_few", "`x` does not fill one block.", "Use a shorter `by`.")
  }
  unit <- block_unit(by)
  title <- paste(
    "The", if (r > 1) paste(r, "largest losses") else "largest loss", "in each of",
    format_count(length(kept)), unit
  )
  notes <- c(
    list_blocks("Incomplete", name[short & n > 0], drop), list_blocks("Empty", name[n == 0], drop)
  )
  new_table(
    c(
      list(
        block = name[kept], date = series$date[peak[kept]] %||% peak[kept], n = n[kept],
        maximum = series$value[peak[kept]]
      ),
      if (r > 1) next_largest(series$value, blocks$index, n, kept, r)
    ),
    "tailrisk_maxima", title, notes,
    tallies = c(title, notes),
    unit = unit, series = series, no_event = if (events) name[n == 0],
    with_gap = if (!events) name[short & n > 0 & inner]
  )
}

# A column for each rank from 2 to r, with NA where a block is too short.
next_largest <- function(value, block, n, kept, r) {
  if (as.double(r) * length(kept) > 1e8) stop_argument("r", "smaller for so many blocks", r)
  sorted <- value[order(block, -value)]
  before <- (cumsum(n) - n)[kept]
  ranks <- stats::setNames(2:r, paste0("largest_", 2:r))
  lapply(ranks, function(rank) sorted[ifelse(n[kept] >= rank, before + rank, NA_integer_)])
}

# Dates that give only the year cannot be cut into months.
check_block_length <- function(by, starts, time) {
  if (is.numeric(by) || (time$step %||% 0) < 1.5 * diff(starts[1:2])) return(invisible())
  stop_tailrisk(
    "dates",
    sprintf(
      "`by` = %s is shorter than the %s days that each date of `x` stands for.",
      quoted(by), format_count(time$step)
    ),
    "Use longer blocks, or `fit_gpd()`."
  )
}

# What fit_gev() must say about a table of maxima.
warn_doubtful_blocks <- function(x) {
  empty <- attr(x, "no_event")
  if (length(empty) > 0) {
    warn_tailrisk(
      "empty_blocks",
      sprintf(
        "%s no loss and %s left out, so large maxima seem more frequent than they are.",
        count_of(length(empty), "block has", "blocks have"), if (length(empty) == 1) "is" else "are"
      ),
      "For a list of large losses use `fit_gpd()` or `fit_point_process()`, which count that time."
    )
  }
  partial <- intersect(attr(x, "with_gap"), x[["block"]])
  if (length(partial) > 0) {
    warn_tailrisk(
      "incomplete_blocks",
      paste("Gaps make some maxima too small.", list_blocks("Incomplete", partial, FALSE)),
      "Use `block_maxima(incomplete = \"drop\")`, or `fit_gpd()`."
    )
  }
}

# The years that the rows of a table of maxima cover, or NULL.
block_years <- function(x) {
  per_year <- observations_per_year(attr(x, "series"))
  if (!is.null(per_year)) sum(x$n) / per_year
}

# The position of the largest value of each block. Clocks that are set back at midnight can put the
# blocks of sorted stamps out of order.
run_maxima <- function(value, block) {
  if (!is.unsorted(block)) return(core_run_maxima(value, block))
  sorted <- order(block)
  sorted[core_run_maxima(value[sorted], block[sorted])]
}

block_unit <- function(by) {
  if (is.numeric(by)) return(paste("blocks of", count_of(by, "observation")))
  if (by == "half") "half-years" else paste0(by, "s")
}

block_names <- function(starts, by, start_month) {
  if (by == "week") return(format(.Date(starts), "%G-W%V"))
  if (by == "month") return(format(.Date(starts), "%Y-%m"))
  month <- month_of(starts) - (start_month - 1)
  year <- month %/% 12
  name <- if (start_month == 1) sprintf("%d", year) else sprintf("%d/%02d", year, (year + 1) %% 100)
  if (by == "year") return(name)
  part <- month %% 12 %/% months_in_block[[by]] + 1
  sprintf("%s-%s%d", name, c(half = "H", quarter = "Q")[[by]], part)
}

incomplete_periods <- function(series, starts, n, time) {
  last <- length(n)
  day <- local_day(series$date[c(1, length(series$date))])
  spacing <- diff(day) / max(sum(n) - 1, 1)
  missed <- c(day[1] - starts[1], starts[last + 1] - 1 - day[2])
  span <- diff(starts)[c(1, last)]
  # A weekend is the slack of a week; longer blocks can lose a holiday beside it as well.
  slack <- pmax(0.1 * span, if (span[1] == 7) 2 else 3, 1.05 * max(spacing, time$step))
  regular <- time$sampling == "regular"
  short <- n == 0 | (regular & n < stats::median(n[n > 0]) / 2)
  short[c(1, last)[missed > slack]] <- TRUE
  short
}

list_blocks <- function(kind, names, dropped) {
  if (length(names) == 0) return(NULL)
  sprintf(
    "%s%s: %s%s.", kind, if (dropped) " and dropped" else "", toString(utils::head(names, 6)),
    if (length(names) > 6) paste(" and", format_count(length(names) - 6), "more") else ""
  )
}

#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_maxima <- function(object, ...) {
  check_no_dots(...)
  peaks_plot(attr(object, "series"), object$date, object$maximum) +
    ggplot2::labs(title = "Block maxima", subtitle = paste("Blocks:", attr(object, "unit")))
}
