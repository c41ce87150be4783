#' Expected losses when one asset crashes
#'
#' A stress test: gives the expected loss of each series, and of a portfolio of them, given a crash
#' in one series. There are two ways to define the crash.
#' * By `level`: the `given` series of the fit exceeds its VaR at that level. Its own expected loss
#'   is then its ES, and that of each other series is its marginal expected shortfall (MES).
#' * By `loss`: one series has a loss of a stated size, such as a fall of 20%.
#'
#' For a quantile of the losses under stress instead of their mean, see [covar()].
#'
#' @section A stress of a given size:
#' `loss = c(SPY = 0.2)` gives the expected losses when the series SPY loses exactly 0.2, in the
#' unit of its losses. The loss must exceed the threshold of the fit. If the fit conditions on
#' another series, it is refitted for this one.
#'
#' The model is used only up to the loss that was exceeded on ten days of the sample. For a larger
#' stress, the expected moves of all series at that loss are scaled up in proportion, and the print
#' says so. The interval does not allow for markets behaving differently in a crash larger than any
#' in the data.
#'
#' @section Falls and rises:
#' By default the series moves in the direction that hurts the position in it. If the portfolio is
#' short SPY, `loss = c(SPY = 0.2)` is therefore a *rise* of 20%, and a message says so. To force a
#' fall, add `side = "long"`. A negative `loss` always means a rise.
#'
#' A portfolio with a [`revalue`][tailrisk-revalue] function can lose in either direction, so its
#' stress is never reversed: a positive `loss` is a fall.
#'
#' If the portfolio as a whole gains under the stress, as it can when the short position is a
#' hedge, the print says so.
#'
#' @param fit A fit from [fit_stress()]. With `loss`, a fit from [fit_portfolio()] is also
#'   accepted.
#' @param level Up to 20 levels for the VaR of the `given` series, each at least the fit's `prob`;
#'   0.99 by default.
#' @param weights The position in each series: a numeric vector, in order or named. Series that a
#'   named vector leaves out have no position. The default is the positions of the portfolio behind
#'   the fit, if there is one.
#' @param conf The confidence level of the intervals; 0.95 by default.
#' @param interval `"bootstrap"` (the default for up to 50 series) or `"none"`.
#' @param ... The bootstrap options `reps` and `block`; see [fit_stress()].
#' @param loss In place of `level`, the size of the crash: one number, named after the series that
#'   crashes.
#' @param side `"long"` for a fall in the series that crashes, or `"short"` for a rise. It
#'   overrides the `side` of the fit and the default described below.
#' @return A data frame with the columns `series`, `level`, `estimate` (the expected loss) and its
#'   confidence limits `lower` and `upper`. With `loss`, the column `given_loss` replaces `level`.
#'
#' The row of a series is for a long position of one unit. If there are positions, each level ends
#' with a row `"portfolio"` for their total. `plot()` draws the table.
#' @examples
#' # A portfolio that is long three indices and short the CAC, with losses in percent
#' stress <- fit_stress(as_losses(EuStockMarkets, from = "prices", percent = TRUE), given = "DAX")
#' weights <- c(DAX = 0.5, SMI = 0.25, CAC = -0.5, FTSE = 0.25)
#'
#' # On the worst 1% of days for the DAX, that index loses 3.8 on average and the portfolio 1.6.
#' set.seed(1)
#' crash <- stress_losses(stress, 0.99, weights = weights, reps = 100)
#' crash
#' plot(crash)
#'
#' # A loss of 20 in the DAX is far beyond the data, so a smaller crash is scaled up. The CAC loses
#' # about 16, and so hedges most of a position in the DAX.
#' stress_losses(stress, loss = c(DAX = 20), weights = c(DAX = 0.5, CAC = -0.5), reps = 100)
#' @export
stress_losses <- function(fit, level = 0.99, weights = NULL, conf = 0.95, interval = NULL, ...,
                          loss = NULL, side = NULL) {
  if (!is.null(loss) && !missing(level)) {
    stop_tailrisk("argument", "Both `level` and `loss` are given.", "A crash is one or the other.")
  }
  crash <- if (is.null(loss)) {
    crash_beyond(fit, level, side)
  } else {
    named_crash(fit, loss, weights, side)
  }
  fit <- crash$fit
  book <- if (is.null(weights)) fit else with_positions(fit, weights)
  spec <- if (has_positions(book)) book_spec(book, usual_moves(fit$losses))
  series <- make.unique(c(colnames(fit$losses), if (!is.null(spec)) "portfolio"))
  title <- paste0("Mean loss ", if (has_positions(fit)) "on the next day ", "when ", crash$words)
  asked <- list(
    measure = "mean", at = crash$at, named = !is.null(loss), rises = fit$rises, book = spec
  )
  question_table(fit, new_request(
    fit, conf, interval, list(...),
    rows = c(
      list(series = rep(series, length(crash$at))), lapply(crash$rows, rep, each = length(series))
    ),
    pose = function(...) asked,
    finish = function(rows, answers, request) {
      infinite <- unique(rows$series[is.infinite(answers[, 1L])])
      if (length(infinite) > 0) {
        warn_tailrisk("infinite_mean", sprintf(
          "The mean loss of %s is infinite, since a tail has a shape of 1 or more.",
          list_names(infinite)
        ))
      }
      answer_table(
        rows, answers, "tailrisk_stress_losses", title,
        c(crash$note, if (!is.null(spec)) describe_winning_side(fit, answers[nrow(answers), 1L])),
        settings = list(given = fit$given, conf = conf), weighted = !is.null(spec)
      )
    }
  ))
}

# This and named_crash() give the stress `fit`, what the core is asked `at`, the `rows` and the
# `words` of the table, and any `note`.
crash_beyond <- function(fit, level, side) {
  fit <- check_can(fit, "stress_losses")
  if (!is.null(side)) fit <- stats::update(fit, side = side)
  if (length(level) > 20) stop_argument("level", "at most 20 levels", level)
  level <- check_levels(level)
  list(
    # A threshold at a sample quantile can leave one exceedance fewer than its level implies.
    fit = fit, at = pmin(check_covered_levels(fit$rate + 1 / fit$n, level), fit$rate),
    rows = list(level = level),
    words = paste0(if (isTRUE(fit$rises)) "a short position in ", fit$given, " is beyond its VaR")
  )
}

named_crash <- function(fit, loss, weights, side) {
  if (length(loss) != 1L || !rlang::is_named(loss)) {
    stop_argument("loss", "one number with the name of a series, as in `c(SPY = 0.2)`", loss)
  }
  size <- abs(check_numbers(loss))
  fit <- if (is_portfolio(fit)) fit_stress(fit, names(loss)) else check_can(fit, "stress_losses")
  series_index(names(loss), colnames(fit$losses), "names(loss)")
  book <- if (is.null(weights)) fit else with_positions(fit, weights)
  if (loss < 0) side <- "short"
  side <- side %||% (if (names(loss) == fit$given) fit$side) %||% losing_side(book, names(loss))
  fit <- stats::update(fit, names(loss), side = side)
  check_crash_size(fit, size)
  list(
    fit = fit, at = size, rows = list(given_loss = if (fit$rises) -size else size),
    words = paste(fit$given, if (fit$rises) "gains" else "loses", format_number(size)),
    note = describe_scaled_crash(fit, size)
  )
}

check_crash_size <- function(fit, size) {
  hint <- "Check the unit of `loss`, which is that of the fitted losses."
  threshold <- fit$thresholds[[fit$given]]
  if (size <= threshold) {
    stop_tailrisk(
      "threshold",
      sprintf(
        "A move of %s in %s is no crash: the fit describes only those beyond %s.",
        format_number(size), quoted(fit$given), format_number(threshold)
      ),
      paste(hint, "Or lower `prob`.")
    )
  }
  own <- holding_of(list(fit$marks[[match(fit$given, colnames(fit$losses))]]), TRUE, FALSE)
  if (own$kind == "simple" && (own$worth > 0) != fit$rises && size > abs(own$worth)) {
    stop_tailrisk("unit", sprintf("%s cannot lose more than its price.", quoted(fit$given)), hint)
  }
  if (size > 50 * fit$modelled) {
    warn_tailrisk("unit", "`loss` is over 50 times the large moves in the data.", hint)
  }
}

# Options can lose on either side, so a book that is revalued gets the move as it is named.
losing_side <- function(book, series) {
  if (is.null(book$weights) || !is_short_in(book, series)) return("long")
  inform_tailrisk(
    "assumed", sprintf("The book is short of %s, so the stress is a rise of it.", quoted(series)),
    "For a fall, give `side = \"long\"`."
  )
  "short"
}

describe_scaled_crash <- function(fit, size) {
  if (size <= fit$modelled) return(NULL)
  sprintf(
    "Only about ten days have a move of %s beyond %s, so this stress scales such a day by %s.",
    fit$given, format_number(fit$modelled, 2), format_number(size / fit$modelled, 2)
  )
}

describe_winning_side <- function(fit, loss) {
  if (!isTRUE(loss < 0)) return(NULL)
  other <- if (isTRUE(fit$rises)) c("long", "fall") else c("short", "rise")
  sprintf("The book gains here. `side = %s` gives a %s instead.", quoted(other[1]), other[2])
}

# Each row shows its own digits, since a portfolio may be in money and its assets in fractions.
#' @export
print.tailrisk_stress_losses <- function(x, digits = 4, ...) {
  shown <- plain_frame(x)
  columns <- c("estimate", "lower", "upper")
  text <- apply(x[columns], 1, format, digits = check_digits(digits), scientific = 6, trim = TRUE)
  if (nrow(x) > 0) shown[columns] <- as.data.frame(t(text))
  print(new_table(shown, NULL, attr(x, "title"), table_notes(x)), digits, ...)
  invisible(x)
}

stress_answers <- function(fit, request) {
  asked <- request$questions
  if (identical(asked$measure, "probability")) check_stress_scenario(fit, asked)
  if (asks_coefficients(request)) {
    asked <- joint_questions("coefficient", NULL, which(colnames(fit$losses) != fit$given))
  }
  options <- interval_options(fit, request, 500)
  spec <- stress_spec(fit, request$options$block)
  answers <- core_answer_stress(spec, asked, options, execution("Bootstrap"))
  check_answers(answers, options)
  if (asks_coefficients(request)) return(answers[request$questions$at + 1, , drop = FALSE])
  runs <- paste("in runs of", count_of(spec$block, "day"))
  structure(answers, note = describe_costly(request, options, "series", runs))
}

check_stress_scenario <- function(fit, questions) {
  given <- match(fit$given, colnames(fit$losses))
  if (anyNA(questions$at[, given])) {
    stop_tailrisk(
      "argument",
      sprintf("The fit describes only the days on which %s is large.", quoted(fit$given)),
      "Name that series in `loss`, and in `given` if you give that."
    )
  }
}
