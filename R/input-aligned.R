# Turns several series into a matrix whose rows belong together.

# Returns `value`, a finite matrix with named columns, in date order; `date` or NULL; `named`,
# whether the user gave the names; `unmatched`, the dates that some series lack; and `incomplete`,
# the dates or rows that `na.rm` dropped.
as_aligned <- function(x, na.rm, least = 2, most = Inf) {
  align_columns(as_joined_columns(x), na.rm, least, most)
}

align_columns <- function(parts, na.rm, least, most) {
  check_flag(na.rm)
  columns <- parts$columns
  check_column_count(length(columns), least, most)
  names <- series_names(columns)
  date <- parts$date
  size <- length(columns[[1L]])
  row <- seq_len(size)
  if (!all(vapply(columns, core_all_finite, NA)) || !(is.null(date) || core_in_order(date))) {
    usable <- Map(usable_rows, columns, list(date), na.rm, paste0("x$", names))
    row <- Reduce(intersect, usable)
    columns <- lapply(columns, `[`, row)
  }
  if (length(row) == 0L) stop_tailrisk("empty", "`x` has no row with a value for every series.")
  value <- unlist(columns, use.names = FALSE)
  attributes(value) <- list(dim = c(length(row), length(names)), dimnames = list(NULL, names))
  list(
    value = value, date = date[row], named = !is.null(names(columns)), unmatched = parts$unmatched,
    incomplete = if (length(row) < size) (date %||% seq_len(size))[-row]
  )
}

check_column_count <- function(count, least, most) {
  if (count >= least && count <= most) return(invisible())
  wanted <- if (least == most) least else if (count < least) {
    paste("at least", least)
  } else {
    paste("at most", most)
  }
  stop_tailrisk(
    "columns", sprintf("`x` must hold %s series, not %s.", wanted, format_count(count)),
    "Give a column for each series, or a list of series."
  )
}

series_names <- function(columns) {
  names <- rlang::names2(columns)
  names[names == ""] <- paste0("V", which(names == ""))
  make.unique(c("date", names))[-1L]
}

# As as_columns(), for a list of containers.
join_series <- function(x, union) {
  if (length(x) == 0L) return(list(columns = list()))
  labels <- sprintf("x[[%d]]", seq_along(x))
  parts <- Map(as_columns, x, labels)
  dated <- !vapply(parts, function(part) is.null(part$date), NA)
  if (any(dated) && !all(dated)) {
    stop_tailrisk(
      "dates",
      sprintf("`%s` has dates and `%s` has none.", labels[dated][1], labels[!dated][1]),
      "Give dates for every series, or for none."
    )
  }
  joined <- if (all(dated)) match_dates(parts, labels, union) else match_positions(x, parts, labels)
  columns <- Map(function(part, rows, name) {
    columns <- lapply(part$columns, `[`, rows)
    if (length(columns) == 1L) names(columns) <- if (name != "") name
    columns
  }, parts, joined$rows, rlang::names2(x))
  list(columns = do.call(c, unname(columns)), date = joined$date, unmatched = joined$unmatched)
}

match_positions <- function(x, parts, labels) {
  sizes <- vapply(parts, function(part) c(lengths(part$columns), 0L)[[1L]], 0L)
  other <- match(TRUE, sizes != sizes[1])
  if (!is.na(other)) {
    stop_tailrisk(
      "length",
      sprintf(
        "The series differ in length: `%s` has %s and `%s` has %s.", labels[1],
        count_of(sizes[1], "value"), labels[other], format_count(sizes[other])
      ),
      "Give each series its dates, so that they can be aligned, or cut them to the same days."
    )
  }
  if (length(unique(lapply(Filter(stats::is.ts, x), stats::tsp))) > 1) {
    stop_tailrisk(
      "dates", "The time series in `x` cover different times.", "Join them with `ts.intersect()`."
    )
  }
  list(rows = lapply(sizes, seq_len))
}

# Time stamps are matched as they are, unless they meet dates.
match_dates <- function(parts, labels, union) {
  dates <- lapply(unname(parts), `[[`, "date")
  if (!all(vapply(dates, inherits, NA, "POSIXct"))) {
    dates <- lapply(dates, function(date) .Date(local_day(date)))
  }
  for (j in seq_along(dates)) {
    if (!all(is.finite(dates[[j]]))) {
      stop_tailrisk("missing", sprintf("`%s` has a missing date.", labels[j]), "Remove its row.")
    }
    check_distinct_dates(list(date = dates[[j]]), labels[j])
  }
  all <- sort(unique(do.call(c, dates)))
  # Stamps of different zones would otherwise fall to the session's.
  attr(all, "tzone") <- attr(dates[[1L]], "tzone")
  rows <- lapply(dates, function(date) match(unclass(all), unclass(date)))
  shared <- !is.na(Reduce(pmax, rows))
  if (!any(shared)) {
    stop_tailrisk(
      "dates", "The series in `x` have no date in common.",
      "If they are time stamps of daily values, convert them with `as.Date()`."
    )
  }
  kept <- shared | union
  list(rows = lapply(rows, `[`, kept), date = all[kept], unmatched = all[!shared])
}

warn_dropped <- function(dropped, kept, hint = NULL,
                         what = if (is.object(dropped)) "date" else "row") {
  if (length(dropped) == 0L) return(invisible())
  warn_tailrisk(
    "dropped",
    sprintf(
      "Dropped %s on which not every series has a value (%s%s), and kept %s.",
      count_of(length(dropped), what),
      toString(format(utils::head(dropped, 3), trim = TRUE)),
      if (length(dropped) > 3) ", ..." else "", format_count(kept)
    ),
    hint
  )
}

# Aligned losses whose dependence is to be measured.
as_joint_losses <- function(x, na.rm, most) {
  aligned <- as_aligned(x, na.rm, most = most)
  value <- aligned$value
  warn_dropped(aligned$unmatched, nrow(value))
  # Only columns with the same sum need to be compared.
  sums <- colSums(value)
  for (b in which(duplicated(sums))) {
    for (a in which(sums[seq_len(b - 1)] == sums[b])) {
      if (all(value[, a] == value[, b])) stop_identical(colnames(value)[c(a, b)])
    }
  }
  aligned
}

stop_identical <- function(names) {
  stop_tailrisk(
    "identical", sprintf("The series %s and %s are identical.", quoted(names[1]), quoted(names[2])),
    "Remove one of them; there is no dependence to estimate."
  )
}

# The positions of the series that `which` names or numbers.
series_index <- function(which, names, arg = deparse(substitute(which))) {
  if (is.numeric(which)) return(unique(check_counts(which, 1, length(names), arg)))
  match(match_choices(which, names, arg), names)
}

# One number for each series, in their order. Names must match if both sides have them.
per_series <- function(x, names, named, arg, recycle = TRUE) {
  value <- check_numbers(x, arg = arg)
  if (named && !is.null(names(x))) {
    if (length(x) == length(names) && setequal(names(x), names)) {
      return(value[match(names, names(x))])
    }
    found <- paste("the names", toString(quoted(names(x)), width = 80))
  } else {
    if (length(x) == length(names) || (recycle && length(x) == 1L)) {
      return(rep_len(value, length(names)))
    }
    found <- count_of(length(x), "value")
  }
  stop_tailrisk(
    "length",
    sprintf("`%s` has %s, but there are %s series.", arg, found, format_count(length(names))),
    sprintf("Give one value for each of %s.", toString(quoted(names), width = 120))
  )
}
