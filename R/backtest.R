#' Backtest forecasts of VaR and ES
#'
#' For each day after the first `window`, fits each method to the days before it and forecasts that
#' day's VaR and ES. [summary()][summary.tailrisk_backtest] tests the forecasts.
#'
#' A forecast never depends on later days, and equals that of a stand-alone fit to the same window.
#' The exception is a rare window with a huge shock, whose GARCH likelihood has several peaks: the
#' two searches can then end on different ones.
#'
#' @section Methods:
#' | `method` | stand-alone fit |
#' |---|---|
#' | `"conditional_evt"` | [fit_conditional()] |
#' | `"predictive_evt"` | the same with `method = "bayes"`, asked with `predictive = TRUE` |
#' | `"conditional_normal"`, `"conditional_t"` | [fit_garch()] with those innovations |
#' | `"filtered_historical"` | [fit_empirical()] on the residuals of a filter |
#' | `"ewma"` | [fit_ewma()] |
#' | `"path_dependent_t"` | the [recommended filter][tailrisk-recommended] with its Student law |
#' | `"evt"`, `"hill"` | [fit_gpd()], [fit_hill()] |
#' | `"historical"`, `"normal"` | [fit_empirical()], [fit_normal()] |
#' | `"student"`, `"lognormal"` | [fit_student()], [fit_lognormal()] |
#' | `"portfolio_evt"` | [fit_portfolio()] |
#' | a function | its result, for a data frame with the window's `loss` and any `date` |
#'
#' `"predictive_evt"` integrates on a coarser grid, which moves its figures by under 0.1% up to the
#' level 0.9998. The names that [risk_table()] has for these work too: `"conditional"`, `"garch"`,
#' `"gpd"` and `"empirical"`. Methods with the same filter share its fits.
#'
#' A function, `"student"` and `"lognormal"` are fitted from R, which takes a millisecond or more a
#' day. Their `status` is `"ok"` if they give a forecast, and their warnings go into the series'
#' `note`. A function's fit is asked by [risk_measures()], so a posterior gives its median and not
#' its predictive law. Put functions into a list to name them or to set them beside other methods:
#' `list("evt", mine = function(x) fit_gpd(x, k = 50))`. With `compound = TRUE` a function must fit
#' the kind of loss that it is given, and one that returns a portfolio needs `refit_every = 1`.
#'
#' @section Filters:
#' `filter` chooses the filter of `"conditional_evt"`, `"predictive_evt"`, `"filtered_historical"`
#' and `"portfolio_evt"`. The other methods keep the one that their name says.
#' * `"garch"` is [fit_garch()], with the arguments in `...`.
#' * `"ewma"` is [fit_ewma()]. With `method = "filtered_historical"` it gives the filtered
#'   historical simulation that clearing houses use for margins (Hull and White, 1998).
#' * `"recommended"` forecast best in our tests; see [tailrisk-recommended].
#'
#' To compare two filters, run each and join the runs with [`c()`][backtest-parts].
#'
#' @section Windows that cannot be fitted as they are:
#' They never stop the run. The `status` of each forecast is `"ok"`, or the first of these that
#' applies. With the last three the forecast is still that of the stand-alone fit, which warns; see
#' [tailrisk-still-prices].
#' * `"ewma_filter"`: the search for the filter's coefficients did not settle, and exponential
#'   smoothing took its place.
#' * `"empirical_tail"`: the residuals' tail had no fit, or ties left it short of the lowest level,
#'   and their sample quantile and shortfall took its place.
#' * `"historical"`: the window's own quantile and shortfall. They stand in for a constant window,
#'   a Hill threshold that is not positive, or an unfiltered tail with a shape above 0.8 in a window
#'   whose repeated zeros show that it comes from ticks. They also stand in where a method that is
#'   fitted from R fails.
#' * `"few_moves"`: the price moved on too few days for a filter or a tail. The quantile and
#'   shortfall are those of its moves, each taken both as a loss and as a gain.
#' * `"held"`: the filter's forecast was held at a bound.
#' * `"moment_tail"`: probability-weighted moments fitted the residuals' tail.
#' * `"stale"`: the filter left out days on which the price stood still.
#'
#' @section Horizons:
#' With `horizon = d`, each day starts a period of \eqn{d} days. Its `loss` is the sum of their
#' losses, which is right for log losses, and its `date` is that of the first. Methods with a filter
#' simulate `paths` paths for each forecast, as in [tailrisk-forecasts]; the others use the
#' square-root rule. Each day has a fixed random stream of its own, so the errors of simulation
#' average out and the result needs no seed. The periods overlap, which `summary()` allows for.
#'
#' With `compound = TRUE`, both the forecast and the `loss` are those of a position that is held
#' over the period. That needs methods with a filter, and with `weights` it needs `"portfolio_evt"`.
#'
#' @section A portfolio:
#' With `weights`, `x` holds the assets as for [fit_portfolio()], and the backtest is of one series:
#' their weighted sum, from the day on which the last of them starts. `"portfolio_evt"` models each
#' asset, and the other methods the sum, so `summary()` compares them on the same days.
#'
#' `weights` can also be a data frame with dates: a row holds from its day until the next row's, as
#' in [portfolio_losses()]. Each day is then tested with the book that was held on it. Its forecast
#' is that of a backtest of this book alone, so the methods of one series see what these positions
#' would have lost in the window, and not the desk's past results. Each change costs a refit.
#' * A period of several days keeps the positions of its first. An asset that is sold and delisted
#'   within it loses nothing after its last day.
#' * Days without a position are left out, as are those on which a held asset has no full window.
#'
#' The losses are weighted as they are, so give simple ones for exact amounts of money. Only the
#' assets that are held are modelled.
#'
#' `"portfolio_evt"` simulates at every horizon, so it equals a fit to those assets only up to the
#' error of its `paths`. Its `status` is the first that applies to any asset. An asset with too few
#' moves for a filter is drawn from its window as it is, with the status `"historical"`. The method
#' takes about a millisecond for each asset and day.
#'
#' @section Many series:
#' `x` can be a matrix, `xts`, `zoo` or data frame with a column for each series; a long data frame
#' with one numeric column and text or factor columns that name the series; or a list of series.
#' Missing values before a series starts and after it ends are dropped. A series that cannot be used
#' has the status `"failed"` and a `note` in the summary, and the rest complete.
#'
#' The work runs on `options(tailrisk.threads)` threads. Under a [future::plan()] each series goes
#' to one of the plan's workers instead, and runs there on one thread. The results are identical.
#'
#' @param x Losses in time order: one series as for [fit_garch()], or many.
#' @param method Any of the methods below: names, a function, or a list of either.
#' @param level Up to 100 risk levels. A fitted tail needs `1 - level` to be at most `k / window`.
#' @param window The number of days in a fit, or in the first one if `expanding`.
#' @param k The number of exceedances of a fitted tail. An expanding window keeps their share.
#' @param refit_every The number of days between fits. On the days between, a filter moves on with
#'   its coefficients and its residuals' law unchanged, as in `update(fit, x, refit = FALSE)`.
#' @param ... The arguments `arma`, `order`, `intercept`, `leverage` and `innovations` of
#'   [fit_garch()]. The last applies to the methods whose name does not fix it.
#' @param expanding Whether each fit uses all earlier days.
#' @param lambda The weight in [fit_ewma()].
#' @param by The names of the columns that tell the series of a long data frame apart. The default
#'   is its dplyr groups, or else its text and factor columns.
#' @param checkpoint A folder in which each series is saved when it is done, so that a rerun
#'   computes only what is missing. A file is used only for the same data, settings and version of
#'   tailrisk.
#' @param horizon The number of days over which losses add up, at most 1000.
#' @param paths For a horizon above 1, the number of paths of each forecast. The default is 5000, or
#'   enough for 25 beyond the highest level. `horizon * paths` is at most 10^7. For the next
#'   day, `"portfolio_evt"` takes 10,000, or enough for 100 beyond the highest level.
#' @param prior For `"predictive_evt"`, as in [fit_conditional()].
#' @param weights,dependence,revalue For a portfolio, as in [fit_portfolio()]. `weights` may also be
#'   dated; see below.
#' @param filter `"garch"`, `"ewma"` or `"recommended"`; see below.
#' @param compound Whether the position is held over the horizon; see [tailrisk-forecasts].
#' @inheritParams fit_gpd
#' @return An object of class `tailrisk_backtest`. `as.data.frame()` gives a row for each forecast,
#'   with `series`, `date` (the position, if `x` has no dates), `method`, `level`, `loss`, `var`,
#'   `es`, `violation` (whether the loss exceeds the VaR) and `status`.
#' @seealso [backtest-parts] for joining runs and cutting them to a crisis, [backtest_forecasts()],
#'   [plot.tailrisk_backtest()], `vignette("conditional-evt")`.
#' @references Hull, J. and White, A. (1998). Incorporating volatility updating into the historical
#'   simulation method for value-at-risk. *Journal of Risk* 1(1), 5-19.
#' @examples
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE), 3000)
#' result <- backtest(losses, method = c("conditional_evt", "normal"), level = 0.99,
#'                    filter = "recommended")
#' result
#' summary(result)
#'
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
