#' @description
#' How bad can the loss get, and how sure are we? Fit a model to losses, then ask it for value at
#' risk, expected shortfall or return levels. Every model answers the same questions with the same
#' columns, and every estimate has an interval.
#'
#' @section Where to start:
#' * `vignette("tailrisk")` is a first tour, and [tailrisk-glossary] explains the terms.
#' * [read_series()] reads a file, and [as_losses()] turns prices or returns into losses.
#' * [screen_losses()] says what in the data would make an analysis wrong.
#' * [fit_gpd()] fits the tail above a threshold, which [select_threshold()] can choose.
#'   [fit_gev()] fits block maxima. Both take [covariates][tailrisk-covariates] and a
#'   [shape_prior()].
#' * [risk_measures()] gives VaR and ES, and [tailrisk-intervals] says how far to trust them.
#'   [tailrisk-models] lists the questions that each model answers.
#' * [as_claims()] joins claims to their exposure, price index and reporting levels.
#' * [annual_loss()] models the total of a year, gross or net of a [programme()], and
#'   [price_treaty()] prices reinsurance.
#' * [fit_conditional()] forecasts tomorrow's risk, and [backtest()] tests such forecasts.
#' * [fit_portfolio()] models many assets, for [risk_contributions()]; [fit_stress()] stresses them.
#' * [tail_report()] writes the whole analysis as one page.
#' * [tailrisk-names] lists the names that mean something else in actuar, evir or copula.
#'
#' @section Options:
#' `options(tailrisk.threads = )` sets the number of threads for long computations. The default
#' is 2, or 1 if `OMP_NUM_THREADS` or `OMP_THREAD_LIMIT` is 1. Results do not depend on it. A fork
#' of a process that has loaded tailrisk always uses one.
#'
#' Prints, messages, plots and reports are in English, with a decimal point and any comma between
#' thousands, whatever `OutDec` and the locale say. A printed table follows `scipen`, as a data
#' frame does. Time stamps without a time zone are on the session's clock.
#'
#' @section Conditions:
#' Errors have the classes `tailrisk_error` and `tailrisk_error_<cause>`, such as
#' `tailrisk_error_missing`. Warnings have `tailrisk_warning` and `tailrisk_warning_<cause>`,
#' and messages `tailrisk_message` and `tailrisk_message_<cause>`.
#'
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' risk_measures(fit, level = 0.99)
#' @keywords internal
#' @useDynLib tailrisk, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang .data %||%
#' @importFrom stats coef confint logLik nobs profile residuals simulate vcov
"_PACKAGE"

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment
