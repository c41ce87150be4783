#' Write a report for a risk committee
#'
#' Writes one HTML page on your model or your data. The page needs no other file and no network,
#' and prints to PDF from a browser. Its first page can stand alone: it has the figures to sign off,
#' with their unit, horizon and intervals, and the three cautions that move them most. The evidence
#' follows, and last the R calls that gave every figure.
#'
#' * **Claims**: a history from [as_claims()], dated amounts, or a fit to them. The report opens
#'   with the year's mean, 1-in-200 and capital, gross and net of the `treaty`, and the price of
#'   each layer. Then come the claims year by year, the same figures at other thresholds, and the
#'   VaR of single claims.
#' * **A year** from [annual_loss()]: the same, for its lines, policies, programme and dependence,
#'   with the allocation to the lines and the fits of the six that contribute most.
#' * **Market losses**, or a fit to them: next-day VaR 0.99 and ES 0.975, ES 0.975 over the
#'   `horizon`, and a backtest with its traffic light.
#' * **A portfolio** from [fit_portfolio()], or assets with `weights`: the same, with the
#'   contributions of the positions and the loss under stress.
#' * **A backtest**: each method's violations, traffic light and failed tests, also year by year.
#' * **A stress model or a joint tail**, from [fit_stress()] or [fit_joint_tail()]: the mean losses
#'   in the crash, or CoVaR.
#' * **Any other losses or fit**, such as a [fit_gev()]: VaR, ES and return levels.
#'
#' Claims are losses that are never negative, with dates or the `years` observed. Market losses are
#' at least 250 gains and losses in time order. Capital is the 1-in-200 total, VaR 0.995, less the
#' mean.
#'
#' @section Which model is used:
#' A fit or a year is reported as it is. The report's backtest refits that model with its settings
#' on a rolling window of up to 1000 days; a fit with covariates or to cluster peaks has none.
#' A `backtest` of another model, other losses or a longer horizon is shown as such, and moves no
#' figure. For a model that ignores volatility, ES over the horizon follows the square-root rule.
#'
#' Data are fitted by [fit_gpd()] above the threshold of [select_threshold()]. Losses that pile up
#' at their maximum are taken as censored there, and the report says so. The number of claims is
#' Poisson, or negative binomial if the years are too uneven for that. Market forecasts come from
#' [fit_conditional()] with `filter = "recommended"` on the last 1000 days. For any other choice,
#' make the fit yourself and give it as `x`.
#'
#' @section Intervals:
#' The figures of a model share one kind of interval, which the first page names. It is
#' `"corrected"` where the fit has that kind, so the limits differ a little from the default ones of
#' [risk_measures()]. A year of several lines has profile-likelihood intervals, and a volatility
#' filter bootstrap ones. See [tailrisk-intervals].
#'
#' @section Cautions:
#' Each caution is measured by computing the headline figure again under another assumption: another
#' threshold, a trend, no prior, correlated lines, another filter. A failed backtest is measured by
#' the factor that would have made the past forecasts right. Cautions are ranked by that change, and
#' name another figure of the first page if that moves far more. One that voids the figures comes
#' first, and those that cannot be measured come last. The changes are not to be added up.
#'
#' The headline is the 1-in-200 for claims, net if there is a treaty; next-day VaR for markets; and
#' otherwise the highest VaR.
#'
#' A part that cannot be computed says why, and the rest is written. What is random follows
#' [set.seed()]. The report needs the packages htmltools and base64enc.
#'
#' @inheritParams fit_gpd
#' @param x Any fitted model, a year from [annual_loss()], or a backtest. Or at least 30 losses, in
#'   any form that [fit_gpd()] takes; use [as_losses()] on prices. With `weights`, the losses of
#'   several assets, as for [fit_portfolio()].
#' @param file The file to write. One that exists is replaced only once the report is complete.
#' @param level Up to 10 risk levels for the tables of VaR and ES. A backtest has its own.
#' @param threshold For data, the threshold of the tail: a number or a result of
#'   [select_threshold()]. The default is low enough for every `level`.
#' @param title The heading. The default names the series.
#' @param conf The confidence of the intervals.
#' @param unit The unit of the amounts in words, such as `"million kroner"` or `"percent"`. Simple
#'   losses know their own; see [tailrisk-losses].
#' @param weights The positions of a portfolio, as in [fit_portfolio()]. They replace those of a
#'   fitted portfolio or a stress model.
#' @param treaty For claims, a [treaty()], a list of them or a [programme()]. It replaces that of a
#'   year.
#' @param censored As in [fit_gpd()]. `FALSE` takes even a pile at the maximum as exact losses.
#' @param newdata For a fit with covariates, a data frame with one row. By default time is at the
#'   end of the data or in the as-if year, other numbers are at their median, and factors at their
#'   most frequent level. The report says so.
#' @param horizon For markets, the number of days of the second ES; by default 10 for daily data.
#'   For claims, a number of years whose total is shown too.
#' @param backtest For markets, a [backtest()] to show in place of the report's own.
#' @param stress For a portfolio or a stress model, the stress to show: a named loss such as
#'   `c(DAX = 0.2)`, a [fit_stress()], a result of [stress_losses()], or a list of these. By default
#'   the position that contributes most to ES moves against the portfolio.
#' @return `file`, invisibly.
#' @examplesIf rlang::is_installed(c("htmltools", "base64enc"))
#' \donttest{
#' # What capital does the Danish fire book need, gross and net of a layer of 50 xs 50?
#' year <- annual_loss(fit_gpd(danish_fire, 10), per_year = 230, treaty = treaty(50, 50))
#' set.seed(1)
#' file <- tail_report(
#'   year, tempfile(fileext = ".html"), title = "Danish fire losses", unit = "million kroner"
#' )
#' if (interactive()) utils::browseURL(file)
#'
#' # Tomorrow's VaR and ES, and ES over five days, with a backtest.
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE), 2000)
#' tail_report(fit_conditional(losses), file, unit = "percent", horizon = 5)
#' unlink(file)
#' }
#' @export
tail_report <- function(x, file, level = c(0.99, 0.999), threshold = NULL, title = NULL,
                        conf = 0.95, na.rm = FALSE, unit = NULL, weights = NULL, treaty = NULL,
                        censored = NULL, years = NULL, newdata = NULL, horizon = NULL,
                        backtest = NULL, stress = NULL) {
  # The page and its script are the same in every session.
  rlang::local_options(OutDec = ".", scipen = 0, digits = 7)
  check_report_file(if (!missing(file)) file)
  options <- report_options(level, conf, unit, na.rm, horizon)
  check_text(title, "title")
  inputs <- Filter(Negate(is.null), list(
    threshold = threshold, weights = weights, treaty = treaty, censored = censored, years = years,
    newdata = newdata, backtest = backtest, stress = stress, x = x
  ))
  inputs <- check_report_inputs(inputs)
  kind <- report_kind(inputs)
  refuse_unused(c(names(inputs), options$changed), c("x", kind$takes), kind$subject)
  need_package("htmltools")
  need_package("base64enc")
  written <- as.list(match.call())
  script <- new_script(inputs, written)
  page <- kind$compose(script, options)
  name <- report_name(x, written$x)
  write_page(file, title %||% paste(c(page$title %||% "Tail risk", name), collapse = " of "), list(
    page_sections(page), script_section(script)
  ))
  invisible(file)
}

# `changed` names those that some kinds of report do not take.
report_options <- function(level, conf, unit, na.rm, horizon) {
  level <- sort(unique(check_levels(level)))
  if (length(level) > 10) stop_argument("level", "at most 10 levels", level)
  own_levels <- !identical(level, eval(formals(tail_report)$level))
  list(
    level = level, conf = check_level(conf), unit = check_text(unit, "unit"),
    na.rm = check_flag(na.rm),
    horizon = if (!is.null(horizon)) as.double(check_count(horizon, 1, 1e4)),
    changed = c(if (own_levels) "level", if (!is.null(horizon)) "horizon")
  )
}

check_text <- function(text, arg) {
  if (is.null(text)) return(NULL)
  if (!rlang::is_string(text)) stop_argument(arg, "a single text", text)
  text
}

check_report_file <- function(file) {
  if (!rlang::is_string(file) || !nzchar(file)) stop_argument("file", "a file name", file)
  writable <- dir.exists(dirname(file)) && file.access(dirname(file), 2) == 0
  if (!writable || dir.exists(file)) {
    stop_tailrisk(
      "file", sprintf("`file` = %s cannot be written.", quoted(file)),
      "Name a file in a folder that exists and that you may write to."
    )
  }
}

check_report_subject <- function(x) {
  refuse <- function(hint) stop_argument("x", "losses, a fit or a backtest", x, hint)
  if (is.null(x)) refuse(NULL)
  if (inherits(x, "tailrisk_maxima")) refuse("For block maxima, give `fit_gev(x)`.")
  if (is_stress_table(x)) refuse("Give the portfolio as `x`, and this as `stress`.")
  if (!is_fit(x)) return(x)
  x <- check_fit(x, "x")
  if (is_known(x) && !is_about(x, "total")) do.call(stop_tailrisk, no_data)
  x
}

check_report_inputs <- function(inputs) {
  inputs$x <- check_report_subject(inputs[["x"]])
  if (!is.null(inputs$threshold)) check_threshold(inputs$threshold)
  if (!is.null(inputs$treaty)) check_overlaps(cover_layers(check_cover(inputs$treaty)))
  if (!is.null(inputs$backtest) && !is_backtest(inputs$backtest)) {
    stop_argument("backtest", "a result of `backtest()`", inputs$backtest)
  }
  inputs
}

# The function that composes the page (see page_sections()), the arguments that it `takes`, and its
# `subject` for a refusal.
report_kind <- function(inputs) {
  x <- inputs$x
  kind <- function(compose, subject, ...) list(compose = compose, subject = subject, takes = c(...))
  if (is_backtest(x)) return(kind(backtest_page, "a backtest"))
  market <- c("level", "horizon", "backtest")
  portfolio <- kind(portfolio_page, "a portfolio", market, "weights", "stress")
  if (!is_fit(x)) {
    fitting <- c("threshold", "censored", "years", if (!is.null(attr(x, "periods"))) "newdata")
    data <- kind(one_series_page, "data without a fit", market, "treaty", fitting)
    return(if (is.null(inputs$weights)) data else portfolio)
  }
  switch(model_of(x)$subject,
    portfolio = portfolio,
    total = kind(year_page, "a year's total", "level", "horizon", "treaty"),
    next_day = kind(filter_page, "a volatility filter", market),
    joint = if (can(x, "stress_losses")) {
      kind(stress_page, "a stress model", "level", "weights", "stress")
    } else {
      kind(joint_page, "a joint tail", "level")
    },
    kind(one_series_page, "this finished fit", market, "treaty", if (reads_newdata(x)) "newdata")
  )
}

refuse_unused <- function(given, taken, subject) {
  unused <- setdiff(given, taken)
  if (length(unused) == 0) return(invisible())
  stop_tailrisk("argument", sprintf("`%s` does not apply to %s.", unused[1], subject))
}

# The name of the losses' column if it tells anything, else that of the user's variable.
report_name <- function(x, expression) {
  columns <- if (!is_fit(x) && !is_backtest(x)) loss_columns(x)
  name <- if (length(columns) == 1) names(columns)
  variable <- if (is.language(expression)) all.vars(expression)
  name <- c(name, if (length(variable) == 1) gsub("_", " ", variable))
  generic <- c("loss", "losses", "value", "data", "fit", "year", "backtest", NA)
  name <- setdiff(as.character(name), generic)
  utils::head(name[!startsWith(name, "..") & nchar(name) > 2], 1)
}
