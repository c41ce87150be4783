# Series whose markets are closed on different days, or that start and end at different times.

# A market that is closed for more rows than this is not on holiday.
longest_closure <- 14L

# As as_columns(), also for a list of series. With `union`, those keep every date that one of them
# has, and are missing on the others.
as_joined_columns <- function(x, union = FALSE) {
  if (is.list(x) && !is.data.frame(x)) join_series(x, union) else as_columns(x)
}

# The rows in the order of time. Those without a date come last.
rows_in_time <- function(parts) {
  if (is.null(parts$date)) seq_along(parts$columns[[1L]]) else order(parts$date)
}

is_carried <- function(holidays) match_choice(holidays, c("drop", "carry")) == "carry"

holds_levels <- function(from) from %in% c("prices", "levels")

# Fills each series on the rows on which its market was closed and another was open: with its last
# value if `from` holds levels, and else with no change. Adds `idle`: for each series, the rows
# before it starts or after it ends, and those on which all markets were closed. A list says by its
# dates when a market is closed, so `listed` series have no missing values but those that they hold.
carry_holidays <- function(parts, from, types, own_week = FALSE) {
  parts$listed <- !is.null(parts$unmatched)
  parts$unmatched <- NULL
  if (!own_week) parts <- on_main_calendar(parts, from, types)
  rows <- rows_in_time(parts)
  open <- Reduce(`|`, lapply(parts$columns, Negate(is.na))) | length(parts$columns) == 1L
  rows <- rows[open[rows]]
  parts$columns[] <- Map(parts$columns, holds_levels(from), f = function(column, levels) {
    missing <- is.na(column[rows])
    runs <- rle(missing)$lengths
    last <- cummax(seq_along(rows) * !missing)
    holiday <- missing & last > 0L & rep(runs, runs) <= longest_closure
    carried <- if (levels) column[rows[last[holiday]]] else 0
    replace(column, rows[holiday], carried)
  })
  parts$idle <- lapply(parts$columns, function(column) {
    known <- !is.na(column[rows])
    c(which(!open), rows[cumsum(known) == 0L | rev(cumsum(rev(known))) == 0L])
  })
  parts
}

# A series after as_joined_columns() and any carry_holidays(), checked.
calendar_series <- function(parts, j, na.rm, label) {
  column <- parts$columns[[j]]
  idle <- parts$idle[[j]]
  if (length(idle) > 0L && !check_flag(na.rm) && !parts$listed) {
    usable_rows(replace(column, idle, 0), parts$date, FALSE, label)
  }
  may_miss <- check_flag(na.rm) || length(idle) > 0L || isTRUE(parts$listed)
  checked_series(column, parts$date, NULL, may_miss, label)
}

# For assets that may start late. Returns `losses`, a matrix in date order that is missing before
# they do; `date` or NULL; the `row` of `x` that each row came from; and whether the user `named`
# them. `prepare` may change the columns first.
as_assets <- function(x, na.rm, most, prepare = identity) {
  check_flag(na.rm)
  parts <- as_joined_columns(x, union = TRUE)
  check_column_count(length(parts$columns), 1, most)
  parts <- prepare(parts)
  names <- series_names(parts$columns)
  # A row is usable if every asset that has started has a value.
  rows <- rows_in_time(parts)
  # The first column stands for all that are complete.
  checked <- union(1L, which(!vapply(parts$columns, core_all_finite, NA)))
  filled <- Map(function(column, name) {
    known <- which(!is.na(column[rows]))
    check_still_listed(known, name, parts$date[rows] %||% rows)
    replace(column, rows[seq_len(known[1L] - 1L)], 0)
  }, parts$columns[checked], names[checked])
  if (!na.rm && is.null(parts$unmatched)) check_no_holidays(filled, names[checked], parts$date)
  labels <- paste0("x$", names[checked])
  row <- Reduce(intersect, Map(usable_rows, filled, list(parts$date), TRUE, labels))
  date <- parts$date[row]
  if (length(row) == 0L) stop_tailrisk("empty", "`x` has no row with a value for every series.")
  if (!is.null(date)) check_calendar(date, "x")
  if (!is.null(date)) check_distinct_dates(list(date = date, row = row))
  warn_dropped((parts$date %||% rows)[setdiff(rows, row)], length(row), carry_hint)
  kept <- if (identical(row, seq_along(rows))) parts$columns else lapply(parts$columns, `[`, row)
  value <- unlist(kept, use.names = FALSE)
  attributes(value) <- list(dim = c(length(row), length(names)), dimnames = list(NULL, names))
  list(
    losses = value, date = date, row = row, named = has_column_names(parts), marks = series_marks(x)
  )
}

has_column_names <- function(parts) !is.null(names(parts$columns))

carry_hint <- "For markets with different holidays, use `as_losses(holidays = \"carry\")`."

check_still_listed <- function(known, name, times) {
  if (length(known) == 0L) {
    stop_tailrisk("empty", sprintf("The asset %s has no losses.", quoted(name)), "Leave it out.")
  }
  if (length(times) - max(known) > longest_closure) {
    stop_tailrisk(
      "missing",
      sprintf(
        "The losses of %s end at %s, and those of the others go on to %s.", quoted(name),
        format(times[max(known)]), format(times[length(times)])
      ),
      "Leave that asset out, or cut all of them there."
    )
  }
}

check_no_holidays <- function(columns, names, date) {
  j <- match(TRUE, vapply(columns, anyNA, NA))
  if (is.na(j)) return(if (anyNA(date)) usable_rows(columns[[1L]], date, FALSE, "x"))
  missing <- which(is.na(columns[[j]]))
  stop_tailrisk(
    "missing",
    sprintf(
      "The asset %s has %s after its start, the first in row %s.", quoted(names[j]),
      count_of(length(missing), "missing value"), format_count(missing[1L])
    ),
    paste(carry_hint, "`na.rm = TRUE` drops those rows for all assets.")
  )
}
