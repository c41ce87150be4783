# A second opinion on a portfolio: the conditional fit to the one series that its positions would
# have made. It checks the answers, and gives them a quick interval.

# NULL if the series has no fit, or cannot stand for the book because that is far from linear.
one_series_fit <- function(fit, spec) {
  if (spec$book$linearity < 0.99) return(NULL)
  later <- fit$n - fitted_days(fit)
  attempt({
    value <- portfolio_history(fit)$value
    fitted <- utils::head(value, length(value) - later)
    own <- rlang::exec(fit_conditional, fitted, !!!asset_arguments(fit))
    with_filter(own, with_later_days(own$filter, utils::tail(value, later), NULL))
  })$value
}

# Whether the series has VaR or ES for these questions.
series_reaches <- function(own, questions, horizon) {
  !is.null(own) && all(questions$measure %in% c("VaR", "ES")) &&
    (horizon > 1 || all(questions$at <= own$rate))
}

# NULL if that fails. The user's random numbers are used only for an interval.
series_answers <- function(own, questions, horizon, options = no_intervals) {
  paths <- min(max(2e4, ceiling(50 / min(questions$at))), 1e7)
  settings <- if (horizon > 1) list(horizon = horizon, paths = paths)
  answers <- function(...) attempt(rlang::exec(ask, own, questions, ..., !!!settings))$value
  if (options$interval != "none") return(answers(options$conf, "bootstrap", reps = options$reps))
  with_simulation_seed(1, list(answers(0.95, "none")))[[1L]]
}

# How many times as far from the mean loss the `estimates` lie as those of the series.
series_ratio <- function(own, estimates, of_series, horizon) {
  centre <- horizon * mean(own$filter$series$value)
  (estimates - centre) / (of_series - centre)
}

# The answers with the limits of the series, at the same relative distance.
with_series_limits <- function(answers, own, request, options) {
  found <- series_answers(own, request$questions, request$horizon, options)
  if (is.null(found)) return(answers)
  ratio <- series_ratio(own, answers[, 1L], found[, 1L], request$horizon)
  reach <- (found[, 2:3, drop = FALSE] - found[, 1L]) * ifelse(ratio > 0, ratio, NA)
  answers[, 2:3] <- answers[, 1L] + reach
  answers
}

# The series cannot be held, so positions that are held are checked on the next day.
check_against_series <- function(fit, own, request, estimates, shortfall) {
  if (is.null(own)) return(invisible())
  if (!is_held(request) || request$horizon == 1) {
    return(warn_far_from_series(fit, own, request, estimates, shortfall))
  }
  day <- new_request(
    fit, options = list(paths = 2e4), questions = questions("ES", 0.025), plug_in = TRUE
  )
  shortfall <- with_simulation_seed(1, portfolio_answers(fit, day))
  warn_far_from_series(fit, own, day, shortfall[1L], shortfall[1L], "The next day's ")
}

# At further levels the series' own tail is too rough a guide, so ES 0.975 stands in for them. The
# core gives that as `shortfall`.
warn_far_from_series <- function(fit, own, request, estimates, shortfall, when = "") {
  asked <- request$questions
  measure <- c(rep_len(asked$measure, length(asked$at)), "ES")
  p <- c(asked$at, 0.025)
  rows <- which(measure %in% c("VaR", "ES") & p > 0.0049 & p < 0.051)
  if (length(rows) > 1L) rows <- rows[-length(rows)]
  asked <- questions(measure[rows], p[rows])
  if (!series_reaches(own, asked, request$horizon)) return(invisible())
  estimates <- c(estimates, shortfall)[rows]
  of_series <- series_answers(own, asked, request$horizon)[, 1L]
  ratio <- series_ratio(own, estimates, of_series, request$horizon)
  far <- which.max(pmax(ratio, 1 / ratio))
  # An anchor has closed half of the gap already.
  allowed <- if (has_moving_correlations(fit)) 1.3 else 1.5
  if (!isTRUE(max(ratio[far], 1 / ratio[far], 0) > allowed)) return(invisible())
  figures <- (request$stretch %||% 1) * c(estimates[far], of_series[far])
  warn_tailrisk(
    "one_series",
    sprintf(
      "%s%s %s is %s from the assets, but %s from a filter of the book's one series.", when,
      asked$measure[far], format_number(1 - asked$at[far], 12), format_number(figures[1L]),
      format_number(figures[2L])
    ),
    paste0(
      "The assets' model may misjudge a hedge, or a change of correlations. ",
      if (!has_moving_correlations(fit)) "Try `dependence = \"dynamic\"`. ",
      "`backtest()` compares \"portfolio_evt\" with \"conditional_evt\" on this book."
    )
  )
}
