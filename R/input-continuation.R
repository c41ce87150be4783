# Finds the days by which new losses continue those of a fit.

# The rows of `new` that come after `old`. Both have a `value`, with a column for each series, and
# may have a `date`.
days_after <- function(old, new) {
  old$value <- as.matrix(old$value)
  new$value <- as.matrix(new$value)
  if (!is.null(old$date) && is.null(new$date)) {
    stop_continuation("The fit has dates, and `x` has none.", "Give the losses with their dates.")
  }
  last <- if (is.null(old$date)) last_day_by_value(old, new) else last_day_by_date(old, new)
  after <- seq.int(last + 1L, length.out = nrow(new$value) - last)
  if (!is.null(old$date) && length(after) > 0L) check_gaps(old$date, new$date[after], last > 0L)
  if (last == 0L) check_same_size(old, new)
  after
}

stop_continuation <- function(message, hint) {
  stop_tailrisk("continuation", c(paste("`x` does not continue the fit's losses.", message)), hint)
}

# Whether each of the last `count` days up to the row `last` of `new` differs from that of `old`.
# A trip through a text file may round the losses. An asset that starts late is missing on both.
revised_losses <- function(old, new, last, count) {
  rows <- function(value, end) {
    if (count == nrow(value)) value else value[end - count + seq_len(count), , drop = FALSE]
  }
  before <- rows(old$value, nrow(old$value))
  after <- rows(new$value, last)
  # The usual case, which is far quicker to see.
  if (identical(before, after, num.eq = FALSE, single.NA = FALSE)) return(array(FALSE, dim(before)))
  differs <- !is_same_loss(after, before, rep(mean_sizes(old$value), each = count))
  differs & !is.na(differs)
}

# To four digits, or to a small part of the usual `size`.
is_same_loss <- function(new, old, size) abs(new - old) <= 5e-4 * abs(old) + 1e-4 * size

mean_sizes <- function(losses) colMeans(abs(as.matrix(losses)), na.rm = TRUE)

# Whether the series `new` has, anywhere, the last 20 losses of `old`. Zeros would match anything.
repeats_end <- function(old, new) {
  end <- utils::tail(old, 20)
  if (length(end) < 20L || !isTRUE(sum(end != 0) >= 3)) return(FALSE)
  same <- function(a, b) is_same_loss(a, b, mean_sizes(end))
  lasts <- which(same(new, end[20]) & seq_along(new) >= 20)
  any(vapply(lasts, function(last) isTRUE(all(same(new[last - 19:0], end))), NA))
}

# Dates as numbers, in the finest unit that both sets have.
comparable_times <- function(old, new) {
  stamps <- inherits(old, "POSIXct") && inherits(new, "POSIXct")
  lapply(list(then = old, now = new), if (stamps) as.numeric else local_day)
}

# The row of `new` that has the fit's last day, or 0 if it starts after that.
last_day_by_date <- function(old, new) {
  times <- comparable_times(old$date, new$date)
  then <- times$then
  now <- times$now
  days <- length(then)
  last <- sum(now <= then[days])
  if (last == 0L) return(last)
  shared <- now[now >= then[1L] & now <= then[days]]
  check_shared_dates(old$date, then, new$date, now, shared)
  differs <- which(revised_losses(old, new, last, length(shared)), arr.ind = TRUE)
  if (nrow(differs) == 0L) return(last)
  back <- length(shared) - differs[1L, 1L]
  column <- differs[1L, 2L]
  stop_continuation(
    sprintf(
      "On %s%s has the loss %s, where the fit has %s.", format(old$date[days - back]),
      if (ncol(old$value) > 1L) paste(",", quoted(colnames(old$value)[column])) else " it",
      describe(new$value[[last - back, column]]), describe(old$value[[days - back, column]])
    ),
    "Check the series, its unit and its sign. If the past was revised, leave out `refit`."
  )
}

check_shared_dates <- function(old_date, then, new_date, now, shared) {
  lacking <- which(then >= now[1L] & !then %in% shared)
  extra <- which(now %in% shared & (!now %in% then | duplicated(now)))
  end <- length(then)
  if (length(lacking) + length(extra) == 0L) return(invisible())
  stop_continuation(
    if (max(now) < then[end]) {
      sprintf("It ends on %s, and the fit on %s.", format(max(new_date)), format(old_date[end]))
    } else if (length(lacking) > 0L) {
      sprintf("It lacks %s, which the fit has.", format(old_date[lacking[1L]]))
    } else {
      sprintf("It has %s, which the fit lacks.", format(new_date[extra[1L]]))
    },
    sprintf("Give the days from %s on. For other data, leave out `refit`.", format(old_date[end]))
  )
}

# Only the calendar shows whether days were left out. A market can close for longer than it did
# during the fit, so a moderate gap passes with a warning if `x` has the day before it.
check_gaps <- function(old, new, overlaps) {
  times <- comparable_times(old, new)
  steps <- diff(c(utils::tail(times$then, 1), times$now))
  usual <- diff(times$then)
  found <- function(at) {
    before <- if (at == 1L) old[length(old)] else new[at - 1L]
    sprintf("There is no day between %s and %s.", format(before), format(new[at]))
  }
  refused <- which(steps > max(usual) * ifelse(seq_along(steps) > 1L | overlaps, 3, 1))
  if (length(refused) > 0L) {
    stop_continuation(found(refused[1L]), paste(
      sprintf("Give every day from %s on.", format(old[length(old)])),
      "If the market was closed for so long, leave out `refit`."
    ))
  }
  doubtful <- steps > max(usual)
  if (!overlaps) doubtful[1L] <- skips_days(old, new[1L], steps[1L] / stats::median(usual))
  if (any(doubtful)) {
    warn_tailrisk(
      "gap", paste(found(which.max(doubtful)), "The market is taken to have been closed."),
      "If it was open, give the missing days too."
    )
  }
}

# Whether the series would usually have a value before the `first` new one, which comes so many
# usual `steps` after its last.
skips_days <- function(date, first, steps) {
  days <- local_day(date)
  if (stats::median(diff(days)) > 1) return(steps > 1.5)
  last <- days[length(days)]
  between <- last + seq_len(max(local_day(first) - last - 1, 0))
  any(between %% 7 %in% (days %% 7))
}

# Without a day in common, only their size shows whether the new losses have the old ones' unit. One
# or two small moves are no evidence.
check_same_size <- function(old, new) {
  moves <- function(value) replace(abs(value), value == 0, NA)
  before <- moves(utils::tail(old$value, 60))
  recent <- column_medians(before)
  ratios <- t(moves(new$value)) / recent
  ratio <- stats::median(ratios, na.rm = TRUE)
  if (isTRUE(ratio > 15 || (ratio < 1 / 25 && sum(!is.na(ratios)) >= 3L))) {
    stop_other_size("Its losses", ratio, old)
  }
  history <- cbind(t(before) / recent, ratios)
  far <- which(rowSums(history > 20 | history < 1 / 20, na.rm = TRUE) >= 4)
  far <- far[rowSums(!is.na(ratios))[far] > 0]
  runs <- vapply(far, function(j) ratio_of_run(history[j, ]), 0)
  odd <- which(!is.na(runs))[1L]
  if (is.na(odd)) return(invisible())
  of <- if (nrow(history) > 1L) paste(" of", quoted(colnames(old$value)[far[odd]])) else ""
  stop_other_size(sprintf("With it, the last five moves%s", of), runs[[odd]], old)
}

# Of the values that are not missing, by one sort for all columns.
column_medians <- function(values) {
  sorted <- matrix(values[order(col(values), values)], nrow(values))
  middle <- (pmax(colSums(!is.na(values)), 1) + 1) / 2
  at <- function(rows) sorted[cbind(rows, seq_along(rows))]
  (at(floor(middle)) + at(ceiling(middle))) / 2
}

# The median of a series' last five `ratios` to its usual size if four lie far on one side, else NA.
# They may include days that were added earlier, since one day at a time shows nothing.
ratio_of_run <- function(ratios) {
  last <- utils::tail(ratios[!is.na(ratios)], 5)
  if (max(sum(last > 20), sum(last < 1 / 20)) >= 4) stats::median(last) else NA_real_
}

stop_other_size <- function(subject, ratio, old) {
  stop_continuation(
    sprintf("%s are %s times the size of the recent ones.", subject, format_number(ratio, 2)),
    sprintf(
      "Check their unit. If it is right, give `x` from %s on, so that one day can be compared.",
      format(old$date[length(old$date)])
    )
  )
}

# Without dates, the longest stretch in which `new` repeats the end of `old`.
last_day_by_value <- function(old, new) {
  days <- nrow(old$value)
  column <- which.max(colSums(utils::tail(old$value, 10) != 0, na.rm = TRUE))
  own <- old$value[, column]
  near <- is_same_loss(new$value[, column], own[days], mean_sizes(own))
  for (last in c(which(near & seq_along(near) >= days), rev(which(utils::head(near, days - 1))))) {
    count <- min(last, days)
    telling <- sum(utils::tail(own, count) != 0, na.rm = TRUE) >= 3
    if (telling && !any(revised_losses(old, new, last, count))) return(last)
  }
  stop_continuation(
    "The fit has no dates, and `x` does not repeat its last losses.",
    "Start `x` with the fit's last losses, at least three of which are not zero."
  )
}

# The new days, in the class of the fit's dates.
later_dates <- function(old, new) {
  if (is.null(old)) return(NULL)
  if (!inherits(old, "POSIXct")) return(.Date(local_day(new)))
  zone <- attr(old, "tzone")[1L] %||% ""
  if (inherits(new, "POSIXct")) return(.POSIXct(as.numeric(new), zone))
  as.POSIXct(paste(format(new), format(old[length(old)], "%H:%M:%S")), zone)
}

append_dates <- function(old, new) {
  if (!is.null(old)) `attributes<-`(c(unclass(old), unclass(new)), attributes(unname(old)))
}

# Plain numbers may have lost their mark on the way, so only two marks can disagree.
check_same_kinds <- function(old, new) {
  for (j in which(lengths(old) > 0L & lengths(new) > 0L)) {
    if (identical(old[[j]], new[[j]])) next
    words <- describe_kinds(kinds_from_marks(list(new[[j]], old[[j]])))
    stop_continuation(
      sprintf("It holds %s, and the fit %s.", words[1], words[2]),
      "Make both by the same call of `as_losses()`."
    )
  }
}
