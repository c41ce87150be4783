#' The losses when one asset crashes
#'
#' The mean loss of each series, and of a portfolio of them, on the days on which the `given` series
#' of the fit is beyond its VaR. For that series itself it is the ES.
#'
#' @inheritParams risk_measures
#' @param fit A fit from [fit_stress()].
#' @param level Up to 20 levels of the given series' VaR, at or above the fit's `prob`.
#' @param weights A position in each series, by name or in order. The default is none, or those of
#'   the portfolio that was stressed.
#' @param interval `"bootstrap"`, the default for up to 50 series, or `"none"`.
#' @param ... The options `reps` and `block` of [fit_stress()].
#' @return A data frame with `series`, `level`, `estimate`, `lower` and `upper`. A series' row is
#'   for one unit of it. With weights, each level ends with the row `"portfolio"`, their weighted
#'   sum. `plot()` draws it.
#' @examples
#' stress <- fit_stress(as_losses(EuStockMarkets, from = "prices", percent = TRUE), given = "DAX")
#' set.seed(1)
#' crash <- stress_losses(stress, 0.99, weights = c(0.5, 0.25, -0.5, 0.25), reps = 100)
#' crash
#' plot(crash)
#' @export
stress_losses <- function(fit, level = 0.99, weights = NULL, conf = 0.95, interval = NULL, ...) {
  fit <- check_can(fit, "stress_losses")
  if (length(level) > 20) stop_argument("level", "at most 20 levels", level)
  level <- check_levels(level)
  # A threshold at a sample quantile can leave one exceedance fewer than its level implies.
  p <- pmin(check_covered_levels(fit$rate + 1 / fit$n, level), fit$rate)
  weights <- if (is.null(weights)) fit$weights else check_weights(weights, fit)
  series <- make.unique(c(colnames(fit$losses), if (!is.null(weights)) "portfolio"))
  when <- if (is.null(fit$weights)) "when" else "on the next day when"
  question_table(fit, new_request(
    fit, conf, interval, list(...),
    rows = list(series = rep(series, length(level)), level = rep(level, each = length(series))),
    pose = function(...) list(measure = "mean", at = p, weights = as.double(weights)),
    finish = function(rows, answers, request) {
      infinite <- unique(rows$series[is.infinite(answers[, 1L])])
      if (length(infinite) > 0) {
        warn_tailrisk("infinite_mean", sprintf(
          "The mean loss of %s is infinite, since a tail has a shape of 1 or more.",
          list_names(infinite)
        ))
      }
      answer_table(
        rows, answers, "tailrisk_stress_losses",
        paste("Mean loss", when, fit$given, "is beyond its VaR"),
        settings = list(given = fit$given, conf = conf), weighted = !is.null(weights)
      )
    }
  ))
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

#' The worst stretch of a history
#'
#' Finds the run of days with the largest historical ES, as supervisors ask for a stressed ES. The
#' ES of a window is that of [fit_empirical()]. Several windows usually hold the same worst days;
#' the first of them is given.
#'
#' @param x Losses in time order, such as those of [portfolio_losses()]. Or a fit from
#'   [fit_portfolio()], for what its positions would have lost since its last asset started.
#' @param days The length of the window.
#' @param level The level of the ES. At least one day of a window must lie beyond it.
#' @inheritParams fit_gpd
#' @return A data frame with one row: the dates or positions `start` and `end`, and the ES as
#'   `estimate`.
#' @examples
#' losses <- as_losses(sp500[sp500$date >= "1990-01-01", ], from = "prices", percent = TRUE)
#' worst <- stressed_window(losses)
#' worst
#' fit_gpd(losses[losses$date >= worst$start & losses$date <= worst$end, ])
#' @export
stressed_window <- function(x, days = 250, level = 0.975, na.rm = FALSE) {
  level <- check_level(level)
  days <- check_count(days, 2)
  if (days * (1 - level) < 1 - 1e-9) {
    stop_tailrisk(
      "level",
      sprintf(
        "A window of %s has no day beyond `level` = %s.", count_of(days, "day"),
        format_number(level, 12)
      ),
      "Raise `days`, or lower `level`."
    )
  }
  series <- if (is_portfolio(x)) portfolio_history(check_fit(x, "x")) else as_loss_series(x, na.rm)
  if (!is.null(series$date)) check_distinct_dates(series)
  n <- length(series$value)
  if (n < days) stop_argument("days", sprintf("at most the %s of `x`", format_count(n)), days)
  worst <- core_worst_window(series$value, days, 1 - level)
  rows <- as.integer(worst[1L] + c(0, days - 1))
  ends <- series$date[rows] %||% original_row(series, rows)
  estimate <- worst[2L]
  check_answers(cbind(estimate), list(interval = "none"))
  new_table(
    list(start = ends[1L], end = ends[2L], estimate = estimate), "tailrisk_window",
    sprintf("The %s with the largest ES %s", count_of(days, "day"), format_number(level, 12)),
    settings = list(days = days, level = level)
  )
}
