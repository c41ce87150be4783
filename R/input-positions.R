# The argument `weights`: one set of positions, or a dated table of them.

stop_no_weights <- function() {
  stop_tailrisk("argument", "`weights` is missing.", "Give one per asset.")
}

# A weight for every asset. `fit` has the `losses`, and says whether the user `named` them.
check_weights <- function(weights, fit) {
  if (is_dated_weights(weights)) {
    stop_tailrisk(
      "argument", "`weights` is a table, but a forecast is for one set of positions.",
      "Give those of the coming day as a vector. `backtest()` and `portfolio_losses()` take tables."
    )
  }
  weights <- as_positions(weights, colnames(fit$losses), fit$named)$weights
  if (all(weights == 0)) stop_tailrisk("argument", "All `weights` are zero.", "Give a position.")
  weights[1L, ]
}

is_dated_weights <- function(weights) is.data.frame(weights) || inherits(weights, "zoo")

# Returns `weights`, a matrix with a column for each of the `names`; the `date` of each row, or NULL
# for one set of positions; and which assets the user has `listed`.
as_positions <- function(weights, names, named) {
  table <- if (is_dated_weights(weights)) {
    dated_weights(weights)
  } else {
    list(value = matrix(check_numbers(weights), 1, dimnames = list(NULL, names(weights))))
  }
  columns <- series_places(colnames(table$value), ncol(table$value), names, named, "weights")
  weights <- matrix(0, nrow(table$value), length(names), dimnames = list(NULL, names))
  weights[, columns] <- table$value
  list(weights = weights, date = table$date, listed = seq_along(names) %in% columns)
}

# The series to which each of `count` values belongs. Their `labels` may leave series out.
series_places <- function(labels, count, names, named, arg) {
  if (is.null(labels) || !(named || all(labels %in% names))) {
    return(per_series(seq_len(count), names, FALSE, arg, recycle = FALSE))
  }
  wrong <- !labels %in% names | duplicated(labels)
  if (any(wrong)) {
    label <- labels[wrong][1L]
    stop_tailrisk(
      "length",
      sprintf(
        "The names of `%s` hold %s%s.", arg, quoted(label),
        if (label %in% names) " twice" else ", which is none of the series"
      ),
      sprintf("Give at most one value for each of %s.", toString(quoted(names), width = 120))
    )
  }
  match(labels, names)
}

dated_weights <- function(weights) {
  parts <- as_columns(weights, "weights")
  if (is.null(parts$date) || length(parts$columns) == 0L || length(parts$date) == 0L) {
    stop_tailrisk(
      "dates", "A table of `weights` needs a column of dates, and one of numbers for each asset.",
      "Give a row for each day on which the positions change, or one set of them as a vector."
    )
  }
  value <- do.call(cbind, parts$columns)
  row <- which(!is.finite(rowSums(abs(value))) | !is.finite(parts$date))
  if (length(row) > 0L) {
    stop_tailrisk(
      "missing", sprintf("Row %s of `weights` has a missing or infinite value.", row[1L]),
      "Give every row a date, and 0 for an asset that is not held."
    )
  }
  rows <- order(parts$date)
  check_distinct_dates(list(date = parts$date[rows], row = rows), "weights")
  list(value = value[rows, , drop = FALSE], date = parts$date[rows])
}

# The row of the positions that holds on each of so many `days`, which may have a `date`. It is NA
# before the first row.
position_rows <- function(positions, date, days = length(date)) {
  if (is.null(positions$date)) return(rep(1L, days))
  if (is.null(date)) {
    stop_tailrisk("dates", "`weights` has dates, and `x` has none.", "Give `x` with its dates.")
  }
  times <- comparable_times(positions$date, date)
  rows <- findInterval(times$now, times$then)
  if (!any(rows > 0L, na.rm = TRUE)) {
    stop_tailrisk(
      "dates",
      sprintf("The `weights` start on %s, after the last day of `x`.", format(positions$date[1L])),
      "A row holds from its date on. Check the dates of both."
    )
  }
  replace(rows, rows == 0L, NA)
}

# An asset needs no values after its last, or with `before` ahead of its first, while it is not
# held. The columns of as_joined_columns() then stand still there. A first price gives no loss yet.
fill_unheld <- function(parts, positions, levels = FALSE, before = FALSE) {
  rows <- rows_in_time(parts)
  holding <- position_rows(positions, parts$date, length(rows))[rows]
  for (j in which(vapply(parts$columns, anyNA, NA))) {
    value <- parts$columns[[j]][rows]
    if (all(is.na(value))) next
    ends <- range(which(!is.na(value)))
    days <- which(positions$weights[holding, j] != 0)
    early <- seq_along(rows) < ends[1L] & before & all(days >= ends[1L] + levels)
    late <- seq_along(rows) > ends[2L] & all(days <= ends[2L])
    parts$columns[[j]][rows[early]] <- levels * value[ends[1L]]
    parts$columns[[j]][rows[late]] <- levels * value[ends[2L]]
  }
  parts
}
