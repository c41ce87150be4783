# The backtest of positions that change. Each day has the forecast and the loss that it would have
# in a backtest of that day's book alone.

# The assets that are ever held, with the as_positions() as `held`. The `weights` are each asset's
# largest, and the `value` is their loss, for the checks that any series gets.
dated_book <- function(x, weights, by, na.rm) {
  book <- held_columns(x, weights, by, na.rm)
  held <- as_positions(weights, colnames(book$losses), book$named)
  book <- with_positions(book, apply(abs(held$weights), 2, max))
  warn_asset_units(book)
  ever <- held_assets(book)
  losses <- book$losses[, ever, drop = FALSE]
  list(
    value = drop(replace(losses, is.na(losses), 0) %*% book$weights[ever]), date = book$date,
    losses = losses, marks = book$marks[ever], weights = book$weights[ever],
    held = list(date = held$date, weights = held$weights[, ever, drop = FALSE])
  )
}

roll_positions <- function(book, plan) {
  days <- seq.int(plan$window + 1L, length(book$value) - plan$horizon + 1L)
  weights <- book$held$weights
  changed <- rowSums(weights != rbind(Inf, weights[-nrow(weights), , drop = FALSE])) > 0
  rows <- which(changed)[cumsum(changed)][position_rows(book$held, book$date)[days]]
  runs <- split(days, rows)
  progress <- progress_bar("Books")
  parts <- Filter(length, lapply(seq_along(runs), function(i) {
    progress(i / length(runs))
    roll_book(book, weights[as.integer(names(runs)[i]), ], runs[[i]], plan)
  }))
  if (length(parts) == 0L) {
    stop_tailrisk(
      "window", "No day has both a position and a full `window` of its assets' losses before it.",
      "Check the dates of `weights`, or give a shorter window."
    )
  }
  each <- function(field) lapply(parts, `[[`, field)
  stacked <- c("var", "es", "sigma", "fallback", "daily")
  matrices <- sapply(stacked, function(field) do.call(rbind, each(field)), simplify = FALSE)
  loss <- unlist(each("loss"))
  notes <- c(Find(nzchar, each("note")), describe_untested(sum(!is.na(rows)) - length(loss)))
  with_fitter_notes(c(
    list(date = Reduce(append_dates, each("date")), loss = loss), matrices,
    list(note = paste(notes, collapse = " "), simulated = any(unlist(each("simulated"))))
  ))
}

# The forecasts of one book for those of the `days` that have a window of its assets. NULL if none.
roll_book <- function(book, weights, days, plan) {
  if (all(weights == 0)) return(NULL)
  rows <- seq_len(max(days) + plan$horizon - 1L)
  series <- book_history(list(
    losses = book$losses[rows, , drop = FALSE], date = book$date[rows], marks = book$marks,
    weights = weights
  ))
  own <- days - (length(rows) - length(series$value)) - plan$window
  if (max(own) >= 1L) roll_days(series, plan, max(min(own), 1L) - 1L)
}

describe_untested <- function(days) {
  if (days == 0L) return(NULL)
  sprintf(
    "Left out: %s with no position, or with one in an asset that has no full window yet.",
    count_of(days, "day")
  )
}
