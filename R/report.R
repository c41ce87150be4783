#' Write a report for a risk committee
#'
#' Analyses losses from end to end, and writes one HTML page that needs no other file and no
#' network. It opens with half a page that can stand alone: the figures, their unit and horizon, and
#' the three things that most limit trust in them. The evidence follows, and last the calls that
#' gave every figure, with the versions that ran them.
#'
#' | for | the report has |
#' |---|---|
#' | One series | The screening, the fit, the figures at other thresholds and by other models |
#' | Claims | Also the total of a year, and the price and effect of a `treaty` |
#' | 500 or more market losses | Also the next day's VaR, its backtest and traffic light |
#' | Assets with `weights` | The portfolio's risk, its contributions, stress and traffic light |
#'
#' Data are fitted by [fit_gpd()] above the threshold of [select_threshold()]. Intervals are the
#' `"corrected"` ones where the fit has them, so they differ a little from the defaults of
#' [risk_measures()], which the report shows too. A time series that fails the Ljung-Box test gets
#' cluster-robust intervals. Losses that pile up at their maximum are taken as censored there, and
#' the report says so. For any other choice, make the fit yourself and give it as `x`.
#'
#' A part that cannot be computed says why, and the rest is written. What is random follows
#' [set.seed()]. The report needs the packages htmltools and base64enc.
#'
#' @inheritParams fit_gpd
#' @param x At least 100 losses, in any form that [fit_gpd()] takes, such as [as_claims()]; use
#'   [as_losses()] on prices. With `weights`, the losses of several assets, as for
#'   [fit_portfolio()]. Or a finished fit to one series or a portfolio.
#' @param file The file to write. One that exists is replaced only once the report is complete.
#' @param level Up to 10 risk levels. The first page shows the lowest and the highest.
#' @param threshold A number or a result of [select_threshold()]. The default is low enough for
#'   every `level`.
#' @param title The heading. The default names the series.
#' @param conf The confidence of the intervals.
#' @param unit The unit of the amounts in words, such as `"million kroner"` or `"percent"`. The
#'   report also says what simple losses remember; see [tailrisk-losses].
#' @param weights The positions of a portfolio, as in [fit_portfolio()].
#' @param treaty For claims, a [treaty()].
#' @param censored As in [fit_gpd()]. `FALSE` takes even a pile at the maximum as exact losses.
#' @param newdata For a fit with covariates, a data frame with one row. If time is the only one, the
#'   default is the end of the data, or the as-if year.
#' @return `file`, invisibly.
#' @examplesIf rlang::is_installed(c("htmltools", "base64enc"))
#' \donttest{
#' set.seed(1)
#' tail_report(
#'   fit_gpd(danish_fire, threshold = 10), tempfile(fileext = ".html"),
#'   title = "Danish fire losses", unit = "million kroner", treaty = treaty(50, 50)
#' )
#' }
#' @export
tail_report <- function(x, file, level = c(0.99, 0.999), threshold = NULL, title = NULL,
                        conf = 0.95, na.rm = FALSE, unit = NULL, weights = NULL, treaty = NULL,
                        censored = NULL, years = NULL, newdata = NULL) {
  # The page and its script are the same in every session.
  rlang::local_options(OutDec = ".", scipen = 0, digits = 7)
  check_report_file(if (!missing(file)) file)
  level <- sort(unique(check_levels(level)))
  if (length(level) > 10) stop_argument("level", "at most 10 levels", level)
  if (!is.null(threshold)) check_threshold(threshold)
  if (!is.null(treaty)) check_reported_cover(treaty)
  options <- list(level = level, conf = check_level(conf), unit = check_text(unit, "unit"))
  check_text(title, "title")
  inputs <- Filter(Negate(is.null), list(
    threshold = threshold, weights = weights, terms = treaty, censored = censored, years = years,
    newdata = newdata, x = if (is_fit(x)) check_fit(x, "x") else x
  ))
  report <- report_kind(x, names(inputs))
  check_flag(na.rm)
  need_package("htmltools")
  need_package("base64enc")
  written <- as.list(match.call())
  written$terms <- written$treaty
  script <- new_script(inputs, written)
  analysis <- c(report$analyse(script, options, na.rm), report)
  analysis$kinds <- if (!is_fit(x)) loss_kinds(x)
  name <- report_name(x, written$x)
  write_page(file, title %||% paste(c("Tail risk", name), collapse = " of "), list(
    front_page(analysis), report$sections(analysis), terms_section(analysis),
    script_section(script)
  ))
  invisible(file)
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

# The functions that make a report on `x`. An input that it would not use is refused.
report_kind <- function(x, given) {
  fitted <- is_fit(x)
  if (fitted) check_can(x, "tail_report", "x")
  portfolio <- if (fitted) is_portfolio(x) else "weights" %in% given
  cases <- if (fitted) reads_newdata(x) else !is.null(attr(x, "periods"))
  used <- c(
    "x", if (portfolio) "weights" else "terms", if (cases) "newdata",
    if (!portfolio && !fitted) c("threshold", "censored", "years")
  )
  unused <- sub("terms", "treaty", setdiff(given, used))
  if (length(unused) > 0) {
    stop_tailrisk("argument", sprintf(
      "`%s` does not apply to %s.", unused[1],
      if (portfolio) "a portfolio" else if (fitted) "this finished fit" else "data without a fit"
    ))
  }
  if (portfolio) {
    return(list(
      analyse = analyse_portfolio, figures = portfolio_figures, cautions = portfolio_cautions,
      sections = portfolio_sections
    ))
  }
  list(
    analyse = analyse_series, figures = series_figures, cautions = series_cautions,
    sections = series_sections
  )
}

# The name of the losses' column if it tells anything, else that of the user's variable.
report_name <- function(x, expression) {
  columns <- if (!is_fit(x)) loss_columns(x)
  name <- if (length(columns) == 1) names(columns)
  name <- c(name, if (is.language(expression)) gsub("_", " ", utils::head(all.vars(expression), 1)))
  name <- setdiff(as.character(name), c("x", "loss", "losses", "value", "data", "fit", "", NA))
  utils::head(name[!startsWith(name, "..")], 1)
}
