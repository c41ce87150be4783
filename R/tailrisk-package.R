#' @description
#' Extreme value analysis of financial and insurance losses. Fit a model to the losses, then compute
#' value at risk (VaR), expected shortfall (ES), return levels or the cost of a reinsurance layer.
#' The same functions work across models, and estimates come with confidence intervals. Losses are
#' positive numbers throughout, and larger is worse.
#'
#' @section The standard analysis:
#' The peaks-over-threshold analysis of McNeil, Frey and Embrechts (2015) takes five functions. The
#' example at the end of this page applies them to the Danish fire losses.
#'
#' 1. [mean_excess()] gives the mean excess plot. Look for the threshold above which it is linear.
#' 2. [hill()] gives the Hill plot, a first estimate of how heavy the tail is.
#' 3. [stability()] shows how the estimates change with the threshold.
#' 4. [fit_gpd()] fits the generalized Pareto distribution (GPD) above the chosen threshold.
#' 5. [risk_measures()] gives VaR and ES, with profile-likelihood confidence intervals.
#'
#' `vignette("tailrisk")` is a longer tour, and [tailrisk-glossary] defines the terms.
#'
#' @section Other tasks:
#' * **Prepare the data.** [read_series()] reads a file, [as_losses()] turns prices or returns into
#'   losses, and [screen_losses()] checks for trends, policy limits and other problems.
#' * **Choose and check a model.** [select_threshold()] chooses a threshold automatically,
#'   [gof_test()] tests the fit, and [compare_risk()] compares VaR and ES across models.
#' * **Analyse block maxima.** [block_maxima()] extracts them, [fit_gev()] fits the generalized
#'   extreme value distribution, and [return_level()] gives the 50-year loss, for example.
#' * **Allow for trends or prior knowledge.** See [tailrisk-covariates] and [shape_prior()].
#' * **Allow for clustered extremes.** See [extremal_index()] and [decluster()].
#' * **Adjust a claims history.** [as_claims()] allows for inflation, exposure, reporting thresholds
#'   and late reporting.
#' * **Model the annual aggregate loss.** [annual_loss()] combines frequency and severity, gross or
#'   net of reinsurance.
#' * **Price reinsurance.** [layer_loss()] gives the expected loss to a layer, [price_treaty()]
#'   prices a [treaty()] or [programme()], and [burning_cost()] applies it to past claims.
#' * **Forecast market risk.** [fit_conditional()] combines a volatility model with a GPD tail to
#'   forecast tomorrow's VaR and ES, and [backtest()] tests such forecasts on past data.
#' * **Measure dependence in the extremes.** See [tail_dependence()] and [fit_joint_tail()].
#' * **Model a portfolio.** [fit_portfolio()] models many assets, [risk_contributions()] allocates
#'   the risk to them, and [fit_stress()] gives their losses when one of them crashes.
#' * **Write a report.** [tail_report()] writes an HTML page on a set of losses, a fitted model, a
#'   claims history, an annual loss model, a backtest or a stress model.
#'
#' @section Reference pages:
#' * [tailrisk-models]: which functions work on which model.
#' * [tailrisk-intervals]: how confidence intervals are computed, and which kind to use.
#' * [tailrisk-methods] and [tailrisk-tables]: working with fitted models and tables of results.
#' * [tailrisk-names]: function names that mean something else in actuar, evir or copula.
#'
#' @section Options:
#' `options(tailrisk.threads = )` sets the number of threads for long computations. The default is
#' 2, or 1 if the environment variable `OMP_NUM_THREADS` or `OMP_THREAD_LIMIT` is 1. Results do not
#' depend on the number of threads. A process that is forked after tailrisk was loaded, as by
#' `parallel::mclapply()`, always uses one thread.
#'
#' Printed output, messages, plots and reports are in English. They use a decimal point, and a comma
#' where thousands are separated, regardless of the locale and the option `OutDec`. Printed tables
#' respect the option `scipen`, as data frames do. Time stamps without a time zone are read in the
#' time zone of the R session.
#'
#' @section Errors, warnings and messages:
#' Conditions have classes, so that [tryCatch()] can select them. Errors have the classes
#' `tailrisk_error` and `tailrisk_error_<cause>`, such as `tailrisk_error_missing`. Warnings have
#' `tailrisk_warning` and `tailrisk_warning_<cause>`, and messages have `tailrisk_message` and
#' `tailrisk_message_<cause>`.
#'
#' @references McNeil, A. J., Frey, R. and Embrechts, P. (2015). *Quantitative Risk Management*,
#'   revised edition. Princeton University Press.
#' @examples
#' # How large can a Danish fire claim be? Losses are in millions of kroner.
#' # The mean excess plot rises roughly linearly above 10: a heavy tail.
#' plot(mean_excess(danish_fire))
#'
#' # The Hill plot puts the tail index between 1.3 and 2.
#' plot(hill(danish_fire), what = "index", k = c(15, 500))
#'
#' # Above a threshold of 10, the shape varies little compared with its confidence band.
#' plot(stability(danish_fire), threshold = 10)
#'
#' # 109 claims exceed 10, and the estimated shape is 0.50.
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' fit
#'
#' # One claim in 100 exceeds 27 (VaR), and such claims average 58 (ES).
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
