#' Backtest forecasts of VaR and ES
#'
#' Shows how a forecasting method would have performed in the past. For each day after the first
#' `window` days, it fits the method to a rolling window of earlier losses, forecasts that day's
#' value at risk (VaR) and expected shortfall (ES), and records the loss that followed. A loss
#' above its VaR is a *violation*.
#'
#' Pass the result to [summary()][summary.tailrisk_backtest] for statistical tests, to
#' [traffic_light()] for the Basel zones, or to [plot()][plot.tailrisk_backtest].
#'
#' A forecast never uses later data. It equals the forecast that you would get by calling the
#' fitting function yourself on the same window. The rare exception is a window with a huge shock,
#' where the GARCH likelihood has several local maxima and the two fits can end at different ones.
#'
#' @section Methods:
#' Conditional methods first estimate the current volatility with a *filter*, such as GARCH:
#' * `"conditional_evt"`: a generalized Pareto (GPD) tail for the standardised residuals, as in
#'   [fit_conditional()].
#' * `"predictive_evt"`: the same with a Bayesian tail (`method = "bayes"`), forecasting from the
#'   posterior predictive distribution (`predictive = TRUE`). The backtest integrates on a coarser
#'   grid, which changes the forecasts by under 0.1% at levels up to 0.9998.
#' * `"conditional_normal"`, `"conditional_t"`: [fit_garch()] with normal or Student t innovations.
#' * `"filtered_historical"`: filtered historical simulation, which is [fit_empirical()] on the
#'   standardised residuals.
#' * `"ewma"`: the RiskMetrics method, [fit_ewma()].
#' * `"path_dependent_t"`: the [recommended filter][tailrisk-recommended] with Student t
#'   innovations.
#' * `"portfolio_evt"`: a model of each asset of a portfolio, [fit_portfolio()].
#'
#' Unconditional methods fit one distribution to the losses in the window:
#'
#' | `method` | model | fitting function |
#' |---|---|---|
#' | `"historical"` | historical simulation | [fit_empirical()] |
#' | `"evt"` | GPD tail | [fit_gpd()] |
#' | `"hill"` | Pareto tail, by Hill's estimator | [fit_hill()] |
#' | `"normal"` | normal | [fit_normal()] |
#' | `"student"` | Student t | [fit_student()] |
#' | `"lognormal"` | lognormal | [fit_lognormal()] |
#'
#' The names that [risk_table()] uses are accepted too: `"conditional"`, `"garch"`, `"gpd"` and
#' `"empirical"`.
#'
#' @section Choosing the volatility filter:
#' `filter` applies to `"conditional_evt"`, `"predictive_evt"`, `"filtered_historical"` and
#' `"portfolio_evt"`. For the other conditional methods, the name of the method fixes the filter.
#' * `"garch"` is [fit_garch()], with the arguments in `...`.
#' * `"ewma"` is [fit_ewma()]. With `method = "filtered_historical"` it gives the filtered
#'   historical simulation that clearing houses use for margins (Hull and White, 1998).
#' * `"recommended"` is the filter that forecast best in our tests; see [tailrisk-recommended].
#'
#' Methods that use the same filter share one fit of it for each window. To compare two filters,
#' run a backtest with each and join the results with [`c()`][backtest-parts].
#'
#' @section Horizons of several days:
#' With `horizon = d`, each day starts a period of \eqn{d} days. The period's `loss` is the sum of
#' its daily losses, which is exact for log losses, and its `date` is its first day. The periods
#' overlap, and `summary()` allows for that.
#'
#' Conditional methods simulate `paths` paths for each forecast, as described in
#' [tailrisk-forecasts]. Unconditional methods use the square-root-of-time rule. Each day has its
#' own fixed stream of random numbers, so simulation errors average out and the result is
#' reproducible without a seed.
#'
#' With `compound = TRUE`, both the forecast and the realised `loss` are those of a buy-and-hold
#' position. This needs conditional methods, and with `weights` it needs `"portfolio_evt"`.
#'
#' @section A portfolio:
#' With `weights`, `x` holds the losses of the assets, as for [fit_portfolio()]. The series that is
#' tested is their weighted sum, from the first day on which all assets have data.
#' `"portfolio_evt"` models each asset, and the other methods model the sum, so `summary()`
#' compares the two approaches on the same days. Only assets with a position are modelled. The
#' losses are weighted without conversion, so give simple losses if you want exact amounts of
#' money.
#'
#' `"portfolio_evt"` simulates even for one day, so it agrees with [fit_portfolio()] only up to
#' simulation error. It takes about a millisecond for each asset and day. Its `status` is the first
#' in the list below that applies to any asset. If an asset's price moved on too few days to fit a
#' filter, its losses are resampled from the window, and the status is `"historical"`.
#'
#' @section Positions that change over time:
#' `weights` can be a data frame with a date column, as in [portfolio_losses()]. Each row holds
#' from its date until the date of the next row. Each day is then tested with the positions held on
#' that day, and its forecast is made as if they had always been held. So a method that models the
#' weighted sum is fitted to the hypothetical losses of those positions in the window, not to the
#' desk's actual past results. Each change of positions costs a refit.
#' * A period of several days keeps the positions of its first day. An asset that is sold and
#'   delisted during the period has no losses after its last day.
#' * A day is left out if there is no position, or if an asset that is held does not yet have a
#'   full window of data.
#'
#' @section Many series:
#' `x` can be a matrix, `xts`, `zoo` or data frame with a column for each series; a data frame in
#' long format, with one numeric column and text or factor columns that identify the series; or a
#' list of series. Missing values before a series starts and after it ends are dropped. A series
#' that cannot be used gets the status `"failed"` and a `note` in the summary, and the others are
#' still tested.
#'
#' The work runs on `options(tailrisk.threads)` threads. Under a [future::plan()], each series goes
#' to one of the plan's workers instead and runs there on one thread. The results are identical.
#'
#' @section Your own method:
#' `method` can be a function that takes one window, as a data frame with the column `loss` and any
#' `date`, and returns a fit. Use a list to name the function or to run it beside other methods:
#' `list("evt", mine = function(x) fit_gpd(x, k = 50))`.
#'
#' The forecasts are those of [risk_measures()] for that fit. A Bayesian fit therefore gives the
#' posterior median of VaR and ES, not those of the predictive distribution. With
#' `compound = TRUE`, the function must fit the kind of loss (log or simple) that it is given. A
#' function that returns a portfolio needs `refit_every = 1`.
#'
#' Your functions, `"student"` and `"lognormal"` are fitted in R, not in compiled code, and take a
#' millisecond or more for each day. Their `status` is `"ok"` whenever they give a forecast, and
#' their warnings are collected in the `note` of the series.
#'
#' @section When a window cannot be fitted:
#' A difficult window never stops the backtest. A fallback takes the place of the failed step, and
#' the column `status` says which. It is `"ok"`, or the first of these that applies:
#' * `"ewma_filter"`: the estimation of the filter did not converge, so EWMA volatility was used.
#' * `"empirical_tail"`: no tail could be fitted to the residuals, or ties left too few exceedances
#'   to reach the lowest `level`. The residuals' empirical VaR and ES were used.
#' * `"historical"`: historical simulation was used. This happens if the window is constant, if the
#'   Hill threshold is not positive, or if a method that is fitted in R fails. It also happens if
#'   an unconditional tail has a shape above 0.8 and repeated zero losses show that coarse price
#'   ticks are the cause.
#' * `"few_moves"`: the price moved on too few days to fit a filter or a tail. The empirical VaR
#'   and ES of the moves were used, with each move counted both as a loss and as a gain.
#' * `"held"`: the filter's forecast was out of proportion to the data, and was held at a bound.
#' * `"moment_tail"`: the residuals' tail was fitted by probability-weighted moments.
#' * `"stale"`: the filter skipped days on which the price did not move.
#'
#' In the last three cases the fitting function gives the same forecast, with a warning; see
#' [tailrisk-still-prices].
#'
#' @param x Losses in time order, as from [as_losses()]: one series in any form that [fit_garch()]
#'   takes, or several (see "Many series").
#' @param method The methods to test: names from the section "Methods", a function, or a list of
#'   names and functions. The default is `"conditional_evt"`.
#' @param level Up to 100 levels of VaR and ES; by default 0.95, 0.99 and 0.995. For a method that
#'   fits a tail, `1 - level` must be at most `k / window`.
#' @param window The number of days in the rolling window; 1000 by default. With `expanding`, the
#'   length of the first window.
#' @param k The number of exceedances to which a tail is fitted; by default a tenth of `window`. As
#'   a window expands, the proportion `k / window` is kept.
#' @param refit_every The number of days between fits; 1 by default. Between fits the volatility is
#'   still updated daily, while the filter's coefficients and the residuals' distribution stay
#'   fixed, as in `update(fit, x, refit = FALSE)`.
#' @param ... The arguments `arma`, `order`, `intercept`, `leverage` and `innovations` of
#'   [fit_garch()]. `innovations` applies only to methods whose name does not already fix it.
#' @param expanding `TRUE` to fit to all earlier days. The default, `FALSE`, uses a rolling window.
#' @param lambda The decay factor of [fit_ewma()]; 0.94 by default.
#' @param by For a data frame in long format, the names of the columns that identify the series.
#'   The default is its dplyr groups, or else its text and factor columns.
#' @param checkpoint The path of a folder in which each series is saved when it is finished, so
#'   that a rerun computes only the missing ones. A saved result is reused only for the same data,
#'   settings and version of tailrisk. By default nothing is saved.
#' @param na.rm `TRUE` to drop missing values within a series. By default they are an error.
#' @param horizon The number of days that each forecast covers, from 1 (the default) to 1000.
#' @param paths The number of simulated paths for each forecast with a `horizon` above 1. The
#'   default is 5000, or more if needed to put 25 paths beyond the highest level. `horizon * paths`
#'   can be at most 10^7. For one day, `"portfolio_evt"` uses 10,000 by default, or enough to put
#'   100 beyond the highest level.
#' @param prior For `"predictive_evt"`, a [shape_prior()]. The default is that of
#'   [fit_conditional()].
#' @param weights To test a portfolio, the position in each asset: a numeric vector as in
#'   [fit_portfolio()], or a data frame of dated positions. By default each series is tested
#'   separately.
#' @param dependence For `"portfolio_evt"`, the dependence between the assets: `"t"` (the default),
#'   `"empirical"` or `"dynamic"`; see [fit_portfolio()].
#' @param revalue Optionally, in place of `weights`, a function that prices the positions; see
#'   [tailrisk-revalue].
#' @param filter The volatility filter: `"garch"` (the default), `"ewma"` or `"recommended"`.
#' @param compound `TRUE` for the loss of a buy-and-hold position over the horizon. The default,
#'   `FALSE`, sums the daily losses; see [tailrisk-forecasts].
#' @return An object of class `tailrisk_backtest`. `as.data.frame()` gives a row for each forecast,
#'   with the columns
#' * `series`, `date`, `method` and `level`. If `x` has no dates, `date` is the position in `x`;
#' * `loss`, the realised loss, and `var` and `es`, the forecasts;
#' * `violation`, whether the loss exceeds the VaR;
#' * `status`, which is `"ok"` or names a fallback.
#' @seealso [backtest-parts] to join backtests or select a period, [backtest_forecasts()] to test
#'   forecasts made elsewhere, and `vignette("conditional-evt")`.
#' @references Hull, J. and White, A. (1998). Incorporating volatility updating into the historical
#'   simulation method for value-at-risk. *Journal of Risk* 1(1), 5-19.
#' @examples
#' # Would a daily 99% VaR for the S&P 500 have held from 2008 to 2015?
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE), 3000)
#' result <- backtest(losses, method = c("conditional_evt", "normal"), level = 0.99)
#'
#' # In 2000 days, 20 violations are expected. Conditional EVT has 19, the normal model 49.
#' result
#'
#' # Every test rejects the normal model. None rejects conditional EVT at the 5% level.
#' set.seed(1)
#' summary(result)
#'
#' # The forecasts themselves, around the fall of 15 October 2008
#' subset(as.data.frame(result), date >= "2008-10-14" & date <= "2008-10-16")
#'
#' # Several series in one call
#' backtest(as_losses(tail(bmw_siemens, 2000), from = "returns"), level = 0.99)
#' @export
backtest <- function(x, method = "conditional_evt", level = c(0.95, 0.99, 0.995), window = 1000,
                     k = window / 10, refit_every = 1, ..., expanding = FALSE, lambda = 0.94,
                     by = NULL, checkpoint = NULL, na.rm = FALSE, horizon = 1, paths = NULL,
                     weights = NULL, dependence = c("t", "empirical", "dynamic"), prior = NULL,
                     filter = c("garch", "ewma", "recommended"), compound = FALSE, revalue = NULL) {
  window <- check_count(window, most_lags)
  changed <- changed_arguments(c("k", "paths", "dependence", "filter"))
  methods <- as_methods(method)
  check_flag(na.rm)
  dependence <- match_choice(dependence, names(dependence_kinds))
  plan <- backtest_plan(methods, list(
    level = unique(check_backtest_levels(level)), window = window,
    k = if ("k" %in% changed) k else floor(k), refit_every = check_count(refit_every),
    expanding = check_flag(expanding), horizon = check_count(horizon, 1, 1000), paths = paths,
    prior = prior, filter = filter, compound = check_flag(compound)
  ), changed, filter_arguments(..., lambda = lambda))
  check_saved_methods(checkpoint, plan, revalue)
  if (!is.null(weights) || !is.null(revalue) || any(plan$by_asset)) {
    given <- mget(c("weights", "revalue", "dependence", "paths", "by", "na.rm"))
    return(backtest_portfolio(x, given, plan, checkpoint))
  }
  book <- as_book(x, by)
  if (length(book) == 1) {
    book[[1]] <- position_series(book[[1]], plan, na.rm, alone = TRUE)
    results <- map_saved(book, roll_series, plan, folder = checkpoint)
  } else {
    results <- map_saved(book, roll_book_series, plan, na.rm, folder = checkpoint)
    check_some_series(results, "loss")
  }
  planned_backtest(results, plan)
}

# In the order of Fallback in src/risk/rolling/rolling.h.
fallback_names <- c(
  "ok", "ewma_filter", "empirical_tail", "historical", "few_moves", "held", "moment_tail", "stale"
)

# A function would bring its environment into a saved backtest.
planned_backtest <- function(results, plan) {
  if (!any(unlist(lapply(results, `[[`, "simulated")))) plan$paths <- 0L
  results <- lapply(results, function(one) one[names(one) != "simulated"])
  new_backtest(results, plan$method, plan$level, plan[names(plan) != "fitters"], plan$horizon)
}

check_saved_methods <- function(checkpoint, plan, revalue) {
  own <- any(is_own_method(plan$method)) || !is.null(revalue)
  if (is.null(checkpoint) || !own) return(invisible())
  stop_tailrisk(
    "checkpoint",
    sprintf(
      "A `checkpoint` cannot tell when what a function in `%s` reads has changed.",
      if (is.null(revalue)) "method" else "revalue"
    ),
    "Leave out `checkpoint`, or run the function apart and join the results with `c()`."
  )
}
