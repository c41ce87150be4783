#' The losses when one asset crashes
#'
#' The mean loss of each series, and of a portfolio of them, when one series crashes. The crash is
#' either a named `loss`, such as a fall of 20%, or the days on which the `given` series of the fit
#' is beyond its VaR. On those days its own mean loss is its ES, and that of another series is the
#' marginal expected shortfall (MES). CoVaR is [covar()].
#'
#' @section A named stress:
#' `loss = c(SPY = 0.2)` gives the means when that series has just this loss, in the unit of its
#' losses. It must lie beyond the threshold of the fit. If the fit is for another series, it is made
#' again for this one.
#'
#' A position is stressed on the side on which it loses. So if the book is short of SPY, the same
#' call is a *rise* of 20%, and a message says so. For the fall, add `side = "long"`. A negative
#' `loss` is always a rise. A book with `revalue` has no such sides, and gets the move as it is
#' named. If the book as a whole gains, as when the short position is a hedge, the print says so.
#'
#' The model is used up to the loss that ten days of the sample exceed. A larger stress scales all
#' series' moves at that loss in proportion, and the print says so. The interval does not allow for
#' markets that would behave otherwise in a crash larger than any in the data.
#'
#' @inheritParams risk_measures
#' @param fit A fit from [fit_stress()]. With `loss`, also one from [fit_portfolio()].
#' @param loss In place of `level`, one number with the name of the series that has this loss.
#' @param side `"long"` for a fall and `"short"` for a rise, in place of the fit's own side.
#' @param level Up to 20 levels of the given series' VaR, at or above the fit's `prob`.
#' @param weights A position in each series, in order or by name; names may leave series out. The
#'   default is none, or the positions of the portfolio that was stressed.
#' @param interval `"bootstrap"`, the default for up to 50 series, or `"none"`.
#' @param ... The options `reps` and `block` of [fit_stress()].
#' @return A data frame with `series`, `level`, `estimate`, `lower` and `upper`. A series' row is
#'   for a long position of one unit. With positions, each level ends with the row `"portfolio"`. A
#'   named stress has the column `given_loss` in place of `level`. `plot()` draws it.
#' @examples
#' stress <- fit_stress(as_losses(EuStockMarkets, from = "prices", percent = TRUE), given = "DAX")
#' set.seed(1)
#' crash <- stress_losses(stress, 0.99, weights = c(0.5, 0.25, -0.5, 0.25), reps = 100)
#' crash
#' plot(crash)
#'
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
    "The data know moves of %s up to about %s. This stress scales such a day by %s.", fit$given,
    format_number(fit$modelled, 2), format_number(size / fit$modelled, 2)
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
