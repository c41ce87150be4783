# A threshold model says nothing about losses under its threshold. These checks keep questions
# inside the tail.

# Turns levels into tail probabilities.
check_covered_levels <- function(fit, level, arg = "level") {
  p <- 1 - level
  rate <- modelled_share(fit)
  if (any(p > rate + 1e-15)) {
    digits <- 3 - floor(log10(rate))
    stop_tailrisk(
      "level",
      sprintf(
        "`%s` = %s lies under the threshold, where the model says nothing.",
        arg, format_number(min(level), 12)
      ),
      sprintf(
        "The lowest valid level is %s. Raise `%s`, or fit with a lower threshold.",
        format_number(ceiling((1 - rate) * 10^digits - 1e-9) / 10^digits, 15), arg
      )
    )
  }
  pmin.int(p, rate)
}

check_covered_losses <- function(fit, loss, arg = deparse(substitute(loss))) {
  value <- check_numbers(loss, arg = arg)
  threshold <- fit[["threshold"]] %||% -Inf
  if (any(value < threshold)) {
    stop_tailrisk(
      "under_threshold",
      sprintf(
        "`%s` = %s lies under the threshold, where the model says nothing.",
        arg, format_number(min(value), 7)
      ),
      sprintf("Give %s or more, or fit with a lower threshold.", format_number(threshold, 7))
    )
  }
  value
}

warn_infinite_mean <- function(fit, what) {
  shape <- tail_shape(fit)
  if (is.null(shape)) return(invisible())
  if (isTRUE(fit[["prior"]]$upper >= 1)) return(warn_unbounded_prior(what))
  if (shape < 1) {
    return(warn_tailrisk("infinite_mean", paste(what, "is infinite, or too large to represent.")))
  }
  warn_tailrisk(
    "infinite_mean",
    sprintf(
      "%s is infinite: with a shape of %s, which is 1 or more, losses have no finite mean.",
      what, format_number(shape, 3)
    ),
    "VaR and layers with a finite limit are still defined."
  )
}

# How many of the largest losses reach each level: 0 where the fit does, and NULL if it does at all.
reaching_counts <- function(fit, level) {
  beyond <- 1 - level > modelled_share(fit) + 1e-15
  if (any(beyond)) beyond * ceiling(fit$n * (1 - level) - 1e-9)
}

# A user who did not choose the threshold cannot be refused a level for it. Each level that it does
# not reach is answered by `refit(k)`, with its count from reaching_counts().
widened_answers <- function(fit, k, refit, measure, level, ...) {
  answers <- matrix(NA_real_, length(k), 3)
  notes <- NULL
  for (count in sort(unique(k))) {
    wider <- if (count == 0) fit else suppressWarnings(refit(count), "tailrisk_warning")
    rows <- k == count
    answers[rows, ] <- part <- measure_answers(wider, measure[rows], level[rows], ...)
    notes <- notes %||% attr(part, "note")
  }
  structure(answers, note = c(notes, sprintf(
    "Levels under %s take as many of the largest losses as reach them.", format_number(1 - fit$rate)
  )))
}

# The same for questions about losses: how many of the largest reach down to each.
counts_to_losses <- function(fit, loss) {
  if (!is_widenable(fit) || !is.numeric(loss) || !isTRUE(any(loss < fit$threshold))) return(NULL)
  (loss < fit$threshold) * vapply(loss, function(at) sum(fit$series$value >= at), 1)
}

is_widenable <- function(fit) {
  isTRUE(fit[["chosen"]]) || (may_lower_threshold(fit) && is.null(fit[["stretches"]]))
}

# question(fit, rows) gives the table for those of its rows. NULL unless a wider fit can answer.
widened_table <- function(fit, k, question) {
  if (is.null(k) || anyNA(k) || max(k) >= sum(fit$series$value > 0)) return(NULL)
  refit <- if (may_lower_threshold(fit)) lowered_fit(fit) else function(k) stats::update(fit, k = k)
  rows <- split(seq_along(k), k)
  parts <- lapply(rows, function(own) {
    count <- k[own[1]]
    question(if (count == 0) fit else suppressWarnings(refit(count), "tailrisk_warning"), own)
  })
  place <- order(unlist(rows))
  columns <- lapply(stats::setNames(nm = names(parts[[1L]])), function(name) {
    unlist(lapply(parts, .subset2, name), use.names = FALSE)[place]
  })
  attributes(columns) <- attributes(parts[[1L]])
  structure(columns, row.names = .set_row_names(length(k)), notes = c(
    attr(columns, "notes"), "Answers under the threshold take as many losses as reach them."
  ))
}
