# `compound = TRUE`: the loss of a position that is held, in place of a sum of daily losses.

# What read_holdings() in src/bind/forecast.cpp takes, for series with these kind_classes(). Plain
# numbers are log losses, and are `held` only if `plain` is.
holding_of <- function(marks, held, plain = held) {
  kinds <- kinds_from_marks(marks)
  list(
    kind = ifelse(kinds$simple, if (held) "simple" else "sum", if (plain) "log" else "sum"),
    worth = ifelse(kinds$percent, 100, 1) * ifelse(kinds$short, -1, 1)
  )
}

# That of a book's assets. A function to revalue them gets losses of the kind that was fitted.
book_holding <- function(book, held, plain = held) {
  holding_of(portfolio_sample(book)$marks, held, plain && is.null(book$revalue))
}

# Plain numbers do not say their unit. Few assets move by over 4% a day on average, and few by
# under 0.04%. The `sample` is as from fit_sample(). A function to `revalue` it knows the unit.
check_fractions <- function(sample) {
  if (!is.null(sample$revalue)) return(invisible())
  sizes <- mean_sizes(sample$value) * (lengths(sample$marks) == 0L & sample$held %||% TRUE)
  worst <- which.max(sizes)
  if (!isTRUE(sizes[worst] > 0.04)) return(invisible())
  refused <- sizes[worst] > 0.1
  (if (refused) stop_tailrisk else warn_tailrisk)(
    "compound",
    sprintf(
      "`compound = TRUE` needs shares of a position, and %s are plain numbers of size %s.%s",
      if (length(sizes) > 1L) paste("those of", quoted(names(sizes)[worst])) else "these",
      format_number(sizes[[worst]], 2),
      if (refused) "" else " If they are in percent, the answer is far too low."
    ),
    paste(
      "Fit losses from `as_losses(type = \"simple\")`, which remember their unit, or log losses",
      "that are not in percent. Amounts of money and changes of levels add up without `compound`."
    )
  )
}

# For one day, a simple loss is that of a position that is held, and needs no paths.
is_held_already <- function(horizon, marks) horizon == 1 && all(lengths(marks) > 0L)

# The request, once its option `compound` is checked.
held_request <- function(fit, request) {
  if (any(request$scaling == c("sqrt", "tail"))) {
    stop_tailrisk(
      "compound", "`compound = TRUE` follows simulated paths, and `scaling` is a rule of thumb.",
      "Leave out one of them."
    )
  }
  sample <- fit_sample(with_asked_positions(fit, request))
  check_fractions(sample)
  if (is_held_already(request$horizon, sample$marks)) {
    request$options$compound <- NULL
  } else {
    request$scaling <- "paths"
  }
  request
}

is_held <- function(request) !is.null(request$options$compound)

# The note on answers from paths. A table of many series keeps the part called `caution` for each.
# estimates(plan, questions) gives those under another plan.
describe_holding <- function(fit, request, plan, estimates) {
  marks <- fit_marks(fit)
  if (is_held(request)) return(describe_held_position(marks, fit$revalue))
  if (plan$days == 1 || all(lengths(marks) == 0L)) return(NULL)
  asked <- if (asks_quantiles(request)) request$questions else questions("ES", 0.025)
  # The two sets of estimates have the same paths, so a few will do.
  plan$paths <- min(plan$paths, max(2000, ceiling(20 / min(asked$at))))
  summed <- estimates(plan, asked)
  plan$holding <- holding_of(marks, TRUE, FALSE)
  c(caution = describe_summing(summed, estimates(plan, asked)))
}

# The same note for `sums` from a rule of thumb, as if each came from equal daily losses.
describe_scaled_sums <- function(fit, sums, horizon) {
  if (horizon == 1 || !is_filter(fit)) return(NULL)
  days <- matrix(sums / horizon, horizon, length(sums), byrow = TRUE)
  holding <- holding_of(rep(fit_marks(fit), length(sums)), TRUE, FALSE)
  c(caution = describe_summing(sums, core_period_losses(days, horizon, holding)))
}

# The loss over the `horizon` from each day on, of a series or of a book_history().
period_losses <- function(series, horizon, held = FALSE, plain = held) {
  if (is.null(series$losses) || !held && is.null(series$revalue)) {
    holding <- holding_of(list(series$kind), held, plain)
    return(drop(core_period_losses(as.matrix(series$value), horizon, holding)))
  }
  periods <- core_period_losses(series$losses, horizon, book_holding(series, held, plain))
  book_losses(series, periods, horizon)
}

# The same note for the worst period of a series, from its day `first` on.
describe_past_sums <- function(series, horizon, first = 1L) {
  last <- length(series$value) - horizon + 1L
  if (horizon == 1 || last < first || all(lengths(marks_of(series)) == 0L)) return(NULL)
  worst <- function(held) max(period_losses(series, horizon, held, FALSE)[first:last])
  describe_summing(worst(FALSE), worst(TRUE))
}

# What was assumed in holding the position, or else that note.
describe_periods <- function(series, horizon, held, first = 1L) {
  if (held) return(describe_plain_holding(marks_of(series), series$revalue))
  describe_past_sums(series, horizon, first)
}

marks_of <- function(series) series$marks %||% list(series$kind)

describe_summing <- function(summed, held) {
  change <- held / summed - 1
  change <- change[which.max(abs(change))]
  if (!isTRUE(abs(change) > 0.05)) return(NULL)
  sprintf(
    paste(
      "These figures add up simple losses, as if each position were restored to its size every",
      "day. If it is held, large losses are up to about %.0f%% %s: ask with `compound = TRUE`."
    ),
    100 * abs(change), if (change < 0) "lower" else "higher"
  )
}

describe_held_position <- function(marks, revalue) {
  held <- if (length(marks) == 1L) "The position is held." else "The positions are held."
  c(held, caution = describe_plain_holding(marks, revalue))
}

describe_plain_holding <- function(marks, revalue) {
  if (all(lengths(marks) > 0L) || !is.null(revalue)) return(NULL)
  paste(
    "Plain numbers are taken for log losses of a long position, not in percent. If they are",
    "anything else, make them with `as_losses(type = \"simple\")`, which remembers what they are."
  )
}
