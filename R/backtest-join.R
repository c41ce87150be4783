#' Join backtests, or select a period of one
#'
#' `c()` joins backtests of the same days into one, as if all their methods had been run together.
#' Use it to compare two volatility filters, two window lengths, or your own forecasts with the
#' package's. `window()` keeps the days of one period, such as a crisis.
#'
#' Neither function changes a forecast. The result works with
#' [summary()][summary.tailrisk_backtest], [rank_methods()], [traffic_light()] and `plot()` like
#' any other backtest.
#'
#' @section How backtests are joined:
#' * **Names.** In `c(name = result)`, a single method is renamed `"name"`, and several become
#'   `"name: method"`. An unnamed backtest keeps the names of its methods. The first method is the
#'   default `benchmark` of `summary()`.
#' * **Days.** The backtests must have the same days, losses and `horizon`. If their days differ,
#'   the error message gives the call of `window()` that selects the common period. A backtest
#'   without dates takes the dates of another that has exactly the same losses. If one has time
#'   stamps and another only dates, the result has dates.
#' * **Levels.** Only the levels that all backtests have are kept. A message lists the others.
#' * **Series.** Series are matched by name. A backtest of a single series may use any name, and is
#'   then matched by its losses. If one backtest lacks a series or failed on it, its methods get
#'   the status `"failed"` and a `note` for that series. The other backtests keep their forecasts.
#' * **ES and volatility.** A backtest without these forecasts gets the same tests as it would
#'   alone. To compare Fissler-Ziegel scores, choose a `benchmark` that has ES forecasts.
#'
#' Joining changes no method's violations, scores or tests. Only simulated p-values vary, as they
#' do between any two calls of `summary()`.
#'
#' @section The start and end of a period:
#' | `start` or `end` | stands for |
#' |---|---|
#' | a `Date`, or `"2008-09-15"` | that whole day |
#' | `"2008-09"`, a `yearmon` or a `yearqtr` | that month or quarter |
#' | `"2008"` or `2008` | that year |
#' | a `POSIXct`, or `"2008-09-15 14:30"` | that moment |
#'
#' So `window(x, 2008, 2008)` is the year 2008, and `window(x, 2008)` runs from 2008 to the end.
#' Dates and text are read in the time zone of the backtest. If the backtest has dates but no
#' times, a moment stands for its day. If it has no dates, give positions, as shown in the column
#' `date` of `as.data.frame(x)`.
#'
#' With a `horizon` of several days, a forecast is kept if its first day lies in the period. A
#' series with no day in the period stays in the result, marked as failed and with a `note`.
#'
#' @param ... For `c()`, the backtests to join, optionally named: results of [backtest()],
#'   [backtest_forecasts()], `c()` or `window()`. Not used by `window()`.
#' @param x A backtest.
#' @param start,end The first and the last day to keep, in one of the forms below. The defaults are
#'   the first and the last day of `x`.
#' @return An object of class `tailrisk_backtest`.
#' @seealso [summary.tailrisk_backtest()], whose `by = "year"` tests each year separately.
#' @examples
#' losses <- subset(as_losses(sp500, from = "prices", percent = TRUE), date >= "2003-01-01")
#'
#' # Does the recommended filter forecast the S&P 500 better than GARCH?
#' garch <- backtest(losses, level = 0.99, refit_every = 10)
#' recommended <- backtest(losses, level = 0.99, refit_every = 10, filter = "recommended")
#' both <- c(garch = garch, recommended = recommended)
#'
#' # It has 23 violations to GARCH's 30, with 22.7 expected. Its scores are lower too, but on this
#' # one series not significantly so.
#' summary(both, benchmark = "garch")
#'
#' # The financial crisis alone
#' crisis <- window(both, "2008-09", "2009-03")
#' crisis
#' plot(crisis)
#'
#' # A shorter rolling window starts to forecast earlier, so cut it to the same days before joining.
#' short <- backtest(losses, "historical", level = 0.99, window = 250)
#' c(garch, window(short, start = min(as.data.frame(garch)$date)))
#' @name backtest-parts
#' @export
c.tailrisk_backtest <- function(...) {
  runs <- Filter(Negate(is.null), list(...))
  given <- rlang::names2(runs)
  # Messages call a run by its name, or else by its place.
  names(runs) <- ifelse(given == "", paste("run", seq_along(runs)), paste("run", quoted(given)))
  for (i in seq_along(runs)) check_run(runs[[i]], names(runs)[i])
  if (identical(given, "")) return(runs[[1]])
  records <- unlist(unname(Map(named_records, runs, given)), recursive = FALSE)
  method <- unlist(lapply(records, `[[`, "method"))
  check_method_names(method)
  horizon <- common_horizon(runs)
  level <- common_levels(runs)
  runs <- matched_runs(runs)
  say_dropped_levels(runs, level)
  names <- stats::setNames(nm = joined_series_names(runs))
  series <- lapply(names, joined_series, runs, level, method)
  new_backtest(series, method, level, horizon = horizon, runs = records)
}

check_run <- function(run, label) {
  if (inherits(run, "tailrisk_backtest")) return(check_format(run, "..."))
  stop_tailrisk(
    "argument", sprintf("Only backtests can be joined, and %s is %s.", label, describe(run)),
    "Give results of `backtest()` or `backtest_forecasts()`. `list()` holds objects of any kind."
  )
}

# The records of the runs in a backtest, once it is called `name`.
named_records <- function(backtest, name) {
  if (name == "") return(runs_of(backtest))
  alone <- length(backtest$method) == 1
  lapply(runs_of(backtest), function(run) {
    run$name <- if (alone || run$name == "") name else paste0(name, ": ", run$name)
    run$method <- if (alone) name else paste0(name, ": ", run$method)
    run
  })
}

check_method_names <- function(method) {
  if (!anyDuplicated(method)) return(invisible())
  stop_tailrisk(
    "names",
    sprintf("More than one run has a method called %s.", quoted(method[anyDuplicated(method)])),
    "Name the runs, each differently, as in `c(old = first, new = second)`."
  )
}

common_horizon <- function(runs) {
  horizon <- vapply(runs, horizon_of, 0)
  other <- which(horizon != horizon[1])[1]
  if (is.na(other)) return(horizon_of(runs[[1]]))
  stop_tailrisk(
    "horizon",
    sprintf(
      "The horizon is %s in %s, and %s in %s.", count_of(horizon[1], "day"), names(runs)[1],
      count_of(horizon[other], "day"), names(runs)[other]
    ),
    "They forecast different losses. Make both with one `horizon`, or take `summary()` of each."
  )
}

common_levels <- function(runs) {
  shared <- function(level, run) level[!is.na(match_levels(level, run$level))]
  level <- Reduce(shared, runs, runs[[1]]$level)
  if (length(level) > 0) return(level)
  found <- vapply(runs, function(run) toString(as_label(run$level)), "")
  stop_tailrisk(
    "level",
    paste0("No level is in all the runs: ", paste(names(runs), "has", found, collapse = "; "), "."),
    "Make them with the same `level`."
  )
}

say_dropped_levels <- function(runs, level) {
  all <- unlist(lapply(runs, `[[`, "level"))
  dropped <- unique(as_label(sort(all[is.na(match_levels(all, level))])))
  if (length(dropped) == 0) return(invisible())
  inform_tailrisk("levels", sprintf(
    "Only the levels of all the runs are kept: %s. Left out: %s.", toString(as_label(level)),
    toString(dropped)
  ))
}

joined_series <- function(name, runs, level, method) {
  parts <- lapply(unname(runs), function(run) {
    run$series[[match(name, names(run$series))]] %||% list(note = "The series is not in this run.")
  })
  notes <- unlist(Map(method_notes, parts, runs))
  said <- list(note = joint_note(notes, method), method_notes = notes)
  usable <- Filter(Negate(has_failed), parts)
  if (length(usable) == 0) return(said)
  days <- usable[[1]][c("date", "loss")]
  bind <- function(field, absent, columns) {
    if (all(vapply(parts, function(one) is.null(one[[field]]), NA))) return(NULL)
    do.call(cbind, Map(function(one, run) {
      at <- columns(run)
      one[[field]][, at, drop = FALSE] %||% matrix(absent, length(days$loss), length(at))
    }, parts, runs))
  }
  by_level <- function(run) forecast_columns(run, match_levels(level, run$level))
  each_method <- function(run) seq_along(run$method)
  c(days, list(
    var = bind("var", NA_real_, by_level), es = bind("es", NA_real_, by_level),
    sigma = bind("sigma", 1, each_method), fallback = bind("fallback", -1L, each_method)
  ), said)
}

# One note on a series, which names the methods unless it holds for all of them.
joint_note <- function(notes, method) {
  if (all(notes == notes[1])) return(notes[1])
  paste(collapse = " ", vapply(setdiff(notes, ""), function(note) {
    sprintf("For %s: %s", list_names(method[notes == note]), note)
  }, ""))
}
