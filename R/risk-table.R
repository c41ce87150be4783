#' VaR and ES for many series at once
#'
#' Fits the same kind of model separately to each series or group, and collects the results of
#' [risk_measures()] in one data frame. A series that cannot be fitted gets `NA` and a `note` in
#' its rows, and does not stop the others.
#'
#' Under a [future::plan()], the series are divided among the plan's workers. The results are
#' identical.
#'
#' @section Intervals of filtered historical simulation:
#' For one day, the intervals of `"filtered_historical"` are those of [fit_empirical()] applied to
#' the standardised residuals. The interval of ES is too narrow when few residuals lie beyond the
#' level. In 500 simulated series of 1000 days from a GARCH(1, 1) model with t(5) innovations, 95%
#' intervals at the level 0.99 contained the true VaR in 94% of the series and the true ES in 81%.
#' With 4000 days the figures were 92% and 90%. Most intervals that missed the true ES lay below
#' it.
#'
#' @param x Losses: a matrix, `xts`, `zoo` or data frame with a column for each series; a data
#'   frame in long format, with one numeric column and other columns that identify the series; or a
#'   list of series. Missing values before a series starts and after it ends are dropped.
#' @param level The levels of VaR and ES; by default 0.99 and 0.999.
#' @param method The model. The default, `"gpd"`, is [fit_gpd()]. Likewise `"conditional"`,
#'   `"garch"`, `"ewma"`, `"hill"`, `"normal"`, `"student"`, `"lognormal"` and `"empirical"` stand
#'   for the `fit_` function of that name. You can also give any method of [backtest()], or a
#'   function that takes the losses and returns a fit.
#' @param ... Named arguments for the fitting function, such as `threshold`, `k` or `filter`. That
#'   function's own defaults apply, not those of [backtest()], so give the same `k` to get the
#'   model that you backtested. Without `k`, `"hill"` chooses it from the data.
#' @param horizon The number of periods, such as days, over which losses are summed; 1 by default
#'   and at most 10,000. See [risk_measures()].
#' @param conf The confidence level of the intervals; 0.95 by default.
#' @param interval The kind of interval, such as `"profile"`, `"bootstrap"` or `"none"`. The
#'   default depends on the model; see [tailrisk-intervals].
#' @param weights Optionally, the position in each series of `x`. The table then has the single
#'   series `"portfolio"`, for which the model is fitted to the weighted sum of the losses.
#'   `method = "portfolio_evt"` uses [fit_portfolio()] instead. If `method` is a function with an
#'   argument `weights` or `...`, the weights are passed to it and no sum is formed.
#' @inheritParams backtest
#' @return A data frame with a row for each series, level and measure, and the columns
#' * `series`, `measure` (`"VaR"` or `"ES"`) and `level`;
#' * `estimate`, and its confidence limits `lower` and `upper`;
#' * `n`, the number of losses;
#' * `status`, that of the fit or `"failed"`, and `note`, any error or warning;
#' * `mc_error`, the Monte Carlo standard error, if the figures are simulated.
#'
#' Its `plot()` ranks the series by risk.
#' @examples
#' # Which share is riskier? Over the whole history it is BMW: its 99% VaR is 4.0% against 3.2%,
#' # and the intervals do not overlap.
#' losses <- as_losses(bmw_siemens, from = "returns", percent = TRUE)
#' risk_table(losses, level = 0.99)
#' plot(risk_table(losses))
#'
#' # At the volatility of the last day, there is little between them.
#' risk_table(tail(losses, 1000), level = 0.99, method = "conditional")
#'
#' # In long format, a text column identifies the groups.
#' claims <- transform(danish_fire, period = ifelse(date < "1985-07-01", "early", "late"))
#' risk_table(claims, level = 0.99, threshold = 10)
#' @export
risk_table <- function(x, level = c(0.99, 0.999), method = "gpd", ..., horizon = 1, conf = 0.95,
                       interval = NULL, by = NULL, na.rm = FALSE, compound = FALSE,
                       weights = NULL) {
  question <- list(
    level = check_levels(level), horizon = check_count(horizon, 1, 1e4), conf = check_level(conf),
    interval = check_interval(interval), compound = check_flag(compound)
  )
  fitter <- series_fitter(method, ...)
  takes_weights <- any(c("weights", "...") %in% names(formals(fitter$fitter)))
  if (!is.null(weights) && is_own_method(fitter$name) && takes_weights) {
    fitter$arguments$weights <- weights
    weights <- NULL
  }
  check_flag(na.rm)
  book <- if (is.null(weights) && fitter$alone) {
    as_book(x, by)
  } else {
    list(portfolio = weighted_series(weighted_assets(x, weights, by, na.rm), fitter, question))
  }
  results <- map_seeded(book, series_risk, fitter, c(question, fitter$options), na.rm)
  check_some_series(results, "answers")
  rows <- 2 * length(question$level)
  each <- function(field, type) rep(vapply(unname(results), `[[`, type, field), each = rows)
  answers <- lapply(unname(results), function(one) one$answers %||% matrix(NA_real_, rows, 3))
  errors <- lapply(unname(results), `[[`, "mc_error")
  new_table(
    c(
      list(
        series = rep(names(book), each = rows),
        measure = rep_len(c("VaR", "ES"), rows * length(book)),
        level = rep(rep(question$level, each = 2), length(book))
      ),
      interval_columns(do.call(rbind, answers)),
      list(n = each("n", 0L), status = each("status", ""), note = each("note", "")),
      if (any(lengths(errors) > 0)) {
        list(mc_error = unlist(lapply(errors, `%||%`, rep(NA_real_, rows))))
      }
    ),
    "tailrisk_book",
    notes = with_horizon_note(shared_notes(results), question$horizon),
    settings = question[c("horizon", "conf")]
  )
}

# The one method, with the user's `...` among its arguments.
series_fitter <- function(method, ...) {
  methods <- as_methods(method)
  if (length(methods) > 1L) stop_argument("method", "one method", method)
  own <- methods[[1L]]
  given <- list(...)
  declared <- !is_own_method(names(methods))
  known <- setdiff(names(formals(own$fitter))[-1], names(own$arguments))
  if (declared && !"..." %in% known) do.call(check_no_dots, given[!rlang::names2(given) %in% known])
  own$arguments <- c(given, own$arguments)
  c(own, list(name = names(methods)))
}

# The sum of the positions. For a method of each asset it has those as its `input`.
weighted_series <- function(assets, fitter, question) {
  book <- book_history(assets)
  if (question$compound) check_held_book(book, if (fitter$alone) fitter$name)
  c(book[c("value", "date")], if (fitter$alone) {
    list(caution = describe_past_sums(book, question$horizon))
  } else {
    list(input = list(portfolio_input(assets), assets$weights))
  })
}

series_risk <- function(raw, fitter, question, na.rm) {
  n <- sum(!is.na(raw$value))
  outcome <- attempt(with_our_errors({
    input <- raw$input %||% list(series_input(book_series(raw, na.rm)))
    fit <- rlang::exec(fitter$fitter, !!!input, !!!fitter$arguments)
    list(table = rlang::exec(risk_measures, fit, !!!question), status = fit$status)
  }))
  table <- outcome$value$table
  remarks <- c(attr(table, "notes"), caution = if (!is.null(table)) raw[["caution"]])
  caution <- rlang::names2(remarks) == "caution"
  list(
    answers = if (!is.null(table)) cbind(table$estimate, table$lower, table$upper), n = n,
    status = if (is.null(table)) "failed" else outcome$value$status %||% "regular",
    remarks = unname(remarks[!caution]), mc_error = table[["mc_error"]],
    note = trimws(paste(outcome$note, toString(remarks[caution])))
  )
}

# The remarks on the intervals that hold for every series with an answer.
shared_notes <- function(results) {
  answered <- Filter(function(one) !is.null(one$answers), results)
  Reduce(intersect, lapply(answered, `[[`, "remarks"))
}

# A note on simulated paths names the horizon, but has each series' own error too, and so is lost.
with_horizon_note <- function(notes, horizon) {
  if (horizon == 1 || any(startsWith(as.character(notes), "Losses over"))) return(notes)
  c(sprintf("Losses over %s periods.", format_count(horizon)), notes)
}

# The notes are printed under the table, where they have room.
#' @export
print.tailrisk_book <- function(x, ...) {
  columns <- unclass(x)[setdiff(names(x), "note")]
  noted <- unique(plain_frame(x)[c("series", "note")])
  own <- stats::setNames(lapply(noted$note, function(note) list(note = note)), noted$series)
  print(new_table(columns, NULL, notes = c(table_notes(x), describe_series_notes(own))), ...)
  invisible(x)
}

#' @rdname risk_table
#' @param object A result of `risk_table()`. `plot()` takes the same arguments as `autoplot()`.
#' @param most The largest number of series to plot, starting with the riskiest; 30 by default.
#' @exportS3Method ggplot2::autoplot
autoplot.tailrisk_book <- function(object, most = 30, ...) {
  check_no_dots(...)
  most <- check_count(most)
  rows <- as.data.frame(object)[!is.na(object$estimate), ]
  if (nrow(rows) == 0) stop_tailrisk("too_few", "No series has an estimate to plot.")
  rows$panel <- measure_label(rows)
  if (anyDuplicated(rows[c("series", "panel")])) {
    stop_tailrisk("no_plot", "A series has several rows for one measure and level.", "Select one.")
  }
  first <- rows[rows$panel == rows$panel[1], ]
  ranked <- union(first$series[order(-first$estimate)], rows$series)
  failed <- length(setdiff(object$series, ranked))
  settings <- attr(object, "settings")
  rows <- rows[rows$series %in% utils::head(ranked, most), ]
  rows$name <- factor(rows$series, rev(utils::head(ranked, most)))
  interval_plot(
    rows, "VaR and ES by series",
    if (isTRUE(settings$horizon > 1)) sprintf("Loss over %s periods", settings$horizon) else "Loss",
    settings$conf,
    c(
      if (length(ranked) > most) sprintf("The %s riskiest of %s", most, length(ranked)),
      if (failed > 0) paste(count_of(failed, "series has", "series have"), "no estimate")
    )
  )
}
