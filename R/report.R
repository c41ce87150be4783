#' Write a report for a risk committee
#'
#' Analyses a series of losses from end to end, and writes one HTML page that needs no other file
#' and no network: the data, the threshold and why, the fit and its diagnostics, VaR and ES beside
#' the baselines, clustering, and in plain words what not to trust. A dated market series of at
#' least 500 days also gets the next day's conditional forecast and its backtest.
#'
#' The tail is fitted by [fit_gpd()], with cluster-robust intervals if a time series fails the
#' Ljung-Box test, and else with the `"corrected"` ones. A part that cannot be computed says why,
#' and the rest is written. The choice of threshold and the tests follow [set.seed()].
#'
#' The report needs the packages htmltools and base64enc.
#'
#' @inheritParams fit_gpd
#' @param x At least 100 losses, in any form that [fit_gpd()] takes. Use [as_losses()] on prices.
#' @param file The file to write. One that exists is replaced only once the report is complete.
#' @param level Up to 10 risk levels.
#' @param threshold A number or a result of [select_threshold()]. By default it is selected among
#'   those low enough for every `level`.
#' @param title The heading. The default names the column of `x`.
#' @param conf The confidence of the intervals.
#' @return `file`, invisibly.
#' @examplesIf rlang::is_installed(c("htmltools", "base64enc"))
#' \donttest{
#' set.seed(1)
#' tail_report(danish_fire, tempfile(fileext = ".html"), title = "Danish fire losses")
#' }
#' @export
tail_report <- function(x, file, level = c(0.99, 0.999), threshold = NULL, title = NULL,
                        conf = 0.95, na.rm = FALSE) {
  check_report_file(if (!missing(file)) file)
  level <- sort(unique(check_levels(level)))
  if (length(level) > 10) stop_argument("level", "at most 10 levels", level)
  if (!is.null(title) && !rlang::is_string(title)) stop_argument("title", "a single text", title)
  if (!is.null(threshold)) check_threshold(threshold)
  conf <- check_level(conf)
  series <- varied_series(x, na.rm, least = 100)
  need_package("htmltools")
  need_package("base64enc")
  analysis <- analyse_for_report(series, level, threshold, conf)
  write_page(file, title %||% report_title(x), list(
    summary_section(analysis), caution_section(analysis), data_section(analysis),
    threshold_section(analysis), fit_section(analysis), comparison_section(analysis),
    cluster_section(analysis), forecast_section(analysis), terms_section(analysis)
  ))
  invisible(file)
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

report_title <- function(x) {
  name <- setdiff(names(as_columns(x)$columns), c("loss", "value", "", NA))
  paste(c("Tail risk", name), collapse = " of ")
}
