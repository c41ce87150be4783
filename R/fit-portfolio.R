#' Fit a portfolio model, asset by asset
#'
#' Fits a multivariate version of conditional EVT. Each asset gets its own volatility model (a
#' *filter*), and its standardised residuals get generalized Pareto tails, as in
#' [fit_conditional()]. Both tails are fitted, because a position may be short. A copula then joins
#' the residuals of the assets.
#'
#' Pass the fit to [risk_measures()], [tail_probability()], [layer_loss()], [risk_contributions()]
#' or [risk_change()] to forecast the days after the data. [tailrisk-portfolio] describes how those
#' figures are simulated.
#'
#' The portfolio's daily loss is the weighted sum of the assets' losses, and its loss over several
#' days is the sum of the daily ones. This is exact for simple losses and positions that are
#' rebalanced daily, and a close approximation for log losses. For buy-and-hold positions, pass
#' `compound = TRUE` to the functions above. For options and bonds, use
#' [`revalue`][tailrisk-revalue].
#'
#' @section Dependence:
#' * `"t"`: a t copula with constant correlations, estimated as
#'   \eqn{\sin(\pi \tau / 2)}{sin(pi tau / 2)} from Kendall's tau. The degrees of freedom `df`,
#'   between 2 and 100, maximise the pairwise log-likelihood over at most 500 evenly spread pairs
#'   of assets. The copula is symmetric, so joint losses are as likely as joint gains.
#' * `"dynamic"`: a t copula with time-varying correlations. The scenarios are also rescaled to
#'   agree with the portfolio's own loss history. This choice forecast best in our tests, and is
#'   the one to use for hedged portfolios and for stocks with bonds. See [tailrisk-dynamic].
#' * `"empirical"`: the empirical copula. Each simulated day takes the ranks of the residuals from
#'   one historical day. This keeps any asymmetry, but cannot produce a combination that has not
#'   occurred.
#'
#' For `"t"`, the correlations of the normal scores are used instead if the estimates from
#' Kendall's tau do not form a valid correlation matrix, or if there are fewer than four days of
#' data for each asset in the portfolio. They are up to 3% smaller.
#'
#' All three choices link losses on the same day only. Markets that close at different hours also
#' depend on each other with a lag of one day. The print says when the residuals show such a lag;
#' use weekly losses in that case.
#'
#' @section Incomplete and unusual assets:
#' * An asset may **start late**, with missing values before its start. Its filter and tails use
#'   all of its own history. The copula uses the days on which every asset has data and none is
#'   halted (see [tailrisk-still-prices]), and needs at least 50 of them.
#' * An asset that **ends early** is an error, because its next day cannot be forecast.
#' * A **constant** series, such as cash, has that same loss in every scenario.
#' * **Duplicates** of a series move together exactly.
#' * There may be **more assets than days**. The results are then valid only for weights that were
#'   not optimised on the same data.
#'
#' @param x The losses of a long position in each of up to 5000 assets, as from [as_losses()]: a
#'   matrix, `ts`, `zoo`, `xts`, data frame with at most one date column, or a list of series. For
#'   a list, dates that are missing from some series are dropped, with a warning.
#' @param weights The position in each asset: a numeric vector, in the order of the assets or
#'   named. A negative weight is a short position. If the weights are amounts of money and the
#'   losses are fractions, results are in money. An asset that a named vector leaves out is fitted
#'   with a position of zero, so a later trade in it needs no new fit.
#' @param dependence The copula: `"t"` (the default), `"empirical"` or `"dynamic"`.
#' @param revalue Optionally, in place of `weights`, a function that prices the positions in each
#'   scenario; see [tailrisk-revalue].
#' @param prob The probability whose sample quantile is the threshold of each tail. The default,
#'   0.9, puts 10% of the residuals in each tail.
#' @param ... Arguments of [fit_garch()] or [fit_ewma()], which apply to all assets.
#' @param filter The volatility model of each asset: `"garch"` (the default), `"ewma"` or
#'   `"recommended"`; see [fit_conditional()].
#' @param na.rm `TRUE` to drop the days on which an asset has a missing value after its start. By
#'   default these are an error.
#' @return A fit of class `tailrisk_portfolio`. It is a list whose elements include
#' * `weights` or `revalue`, and the `losses`;
#' * `assets`: each asset's fit, as from [fit_conditional()], or `NULL` for a constant series;
#' * `correlation`: the correlation matrix of a t copula. For `"dynamic"` it is the long-run
#'   matrix, and `predict()` gives the next day's;
#' * `seed`: the seed of the simulated paths.
#'
#' `coef()` gives the copula's `df`, and for `"dynamic"` also `alpha` and `beta`.
#' @seealso [tailrisk-portfolio-methods], [fit_stress()], [backtest()], `vignette("portfolio")`.
#'   [portfolio_losses()] reduces a portfolio to a single series instead.
#' @references Demarta, S. and McNeil, A. J. (2005). The t copula and related copulas.
#'   *International Statistical Review* 73, 111-129.
#' @examples
#' # What could a portfolio of three long positions and one short lose tomorrow?
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' positions <- c(DAX = 4e6, SMI = 2e6, CAC = -3e6, FTSE = 1e6)
#' set.seed(1)
#' book <- fit_portfolio(losses, positions, dependence = "dynamic", filter = "recommended")
#' book
#'
#' # The 97.5% ES is about 210,000, in the currency of the positions.
#' risk_measures(book, 0.975)
#'
#' # Most of it comes from the DAX. The short position in the CAC is a hedge, and lowers it.
#' risk_contributions(book, 0.975, interval = "none")
#' @export
fit_portfolio <- function(x, weights, dependence = c("t", "empirical", "dynamic"), prob = 0.9, ...,
                          na.rm = FALSE, filter = c("garch", "ewma", "recommended"),
                          revalue = NULL) {
  dependence <- match_choice(dependence, names(dependence_kinds))
  prob <- check_level(prob)
  check_filter_arguments(filter, ...)
  fit <- with_positions(as_assets(x, na.rm, most_assets), if (!missing(weights)) weights, revalue)
  warn_all_named_as_gains(colnames(fit$losses))
  warn_asset_units(fit)
  fit$assets <- fit_assets(fit, prob, filter, ...)
  fit$common <- common_days(fit)
  new_fit(
    "tailrisk_portfolio", fit, fit_dependence(fit, dependence),
    list(n = nrow(fit$losses), nobs = length(fit$common), seed = peek_seed())
  )
}

# The words for each `dependence`, and its coefficients in the order of the core's.
dependence_kinds <- list(
  t = list(words = "a t copula", coefficients = "df"),
  empirical = list(words = "their joint history"),
  dynamic = list(
    words = "a t copula with moving correlations", coefficients = c("df", "alpha", "beta")
  )
)

describe_dependence <- function(kind) dependence_kinds[[kind]]$words

# Its fields. There are no coefficients if no pair of assets tells anything about them.
fit_dependence <- function(fit, kind) {
  names <- dependence_kinds[[kind]]$coefficients
  if (is.null(names)) return(estimate_fields(numeric(), kind))
  core <- core_fit_dependence(kind, common_residuals(fit), execution("Correlations"))
  dimnames(core$correlation) <- rep(list(colnames(fit$losses)), 2)
  coefficients <- stats::setNames(core$coefficients[seq_along(names)], names)
  c(
    core[c("correlation", "by_kendall")],
    estimate_fields(if (anyNA(coefficients)) numeric() else coefficients, kind)
  )
}

declare_model(
  "portfolio", "Portfolio", fit_portfolio, "portfolio",
  fields = fit_fields(
    losses = NULL, date = NULL, row = NULL, named = NULL, # From as_assets(); `n` counts the days.
    marks = NULL, n = NULL,
    weights = NULL, revalue = NULL, positions = NULL, # See with_positions().
    frozen = NULL, # Once it has run on, the number of days that it was fitted to.
    assets = NULL, # A conditional fit for each asset, or NULL for a constant one.
    common = NULL, # The days on which the dependence is fitted.
    correlation = NULL, by_kendall = NULL, # Of the t copula, and whether from Kendall's tau.
    seed = NULL # Of the paths of all questions. A fit without one draws a seed for each.
  ),
  can = c(series_uses, "risk_contributions", "risk_change"), parts = portfolio_parts,
  cannot = filter_refusal, intervals = portfolio_intervals,
  horizons = c("paths", "sqrt"), options = c("weights", path_options),
  methods = list(portfolio_evt = forecast_method("Asset by asset", "chosen", "gpd", alone = FALSE)),
  answer = portfolio_answers, run_on = run_portfolio_on, sample = portfolio_sample,
  with_marks = portfolio_with_marks, heading = portfolio_heading, remarks = portfolio_remarks
)

most_assets <- 5000

is_portfolio <- function(x) is_fit(x) && is_about(x, "portfolio")

# One such name alone may well be a ticker.
warn_all_named_as_gains <- function(names) {
  if (!is.null(Find(function(name) is.null(named_as_gains(name)), names))) return(invisible())
  doubt <- named_as_gains(names)
  warn_tailrisk("not_losses", doubt$detail, doubt$advice)
}

fit_assets <- function(fit, prob, filter, ...) {
  assets <- for_each_asset(colnames(fit$losses), function(j) {
    series <- list(value = fit$losses[, j], date = fit$date, kind = fit$marks[[j]])
    rows <- which(!is.na(series$value))
    value <- series$value[rows]
    if (length(value) >= least_common_days && all(value == value[1L])) return(NULL)
    x <- if (is.null(fit$date)) with_kind(value, series$kind) else series_input(series, rows)
    fit_conditional(x, prob = prob, ..., filter = filter)
  })
  check_constant_assets(assets)
  assets
}

# The list of work(j) for the asset in each place. A failure names its asset, and each kind of
# warning is given once.
for_each_asset <- function(names, work) {
  warnings <- list()
  name <- NULL
  results <- withCallingHandlers(
    lapply(seq_along(names), function(j) {
      name <<- names[[j]]
      work(j)
    }),
    tailrisk_warning = function(warning) {
      warnings[[class(warning)[1L]]][[name]] <<- warning
      invokeRestart("muffleWarning")
    },
    tailrisk_error = function(error) relay(stop_tailrisk, error, name)
  )
  for (kind in warnings) relay(warn_tailrisk, kind[[1L]], names(kind))
  stats::setNames(results, names)
}

is_constant_asset <- function(assets) vapply(assets, is.null, NA)

check_constant_assets <- function(assets) {
  constant <- is_constant_asset(assets)
  if (!any(constant)) return(invisible())
  (if (all(constant)) stop_tailrisk else warn_tailrisk)(
    "all_equal", describe_constant_assets(assets), "Unless that is cash, check the prices."
  )
}

describe_constant_assets <- function(assets) {
  constant <- names(assets)[is_constant_asset(assets)]
  if (length(constant) > 0L) {
    sprintf("Constant, and so without risk: %s.", list_names(constant))
  }
}

least_common_days <- 50

fitted_days <- function(fit) fit$frozen %||% nrow(fit$losses)

# Those of the `days` of the fit that say nothing of an asset: before its start, and in its halts.
silent_days <- function(asset, days) {
  if (is.null(asset)) return(integer())
  filter <- as_fitted(asset$filter)
  late <- days - length(filter$series$value)
  c(seq_len(late), if (activity(filter) == 1) late + filter$trading$still)
}

common_days <- function(fit) {
  days <- nrow(fit$losses)
  silent <- lapply(fit$assets, silent_days, days)
  fit$common <- setdiff(seq_len(days), unlist(silent, use.names = FALSE))
  count <- length(fit$common)
  if (count < days / 2 || count < least_common_days) {
    (if (count < least_common_days) stop_tailrisk else warn_tailrisk)(
      "short_history", describe_common_days(fit),
      sprintf("It needs %s, and several hundred to be useful. Leave out assets.", least_common_days)
    )
  }
  fit$common
}

describe_common_days <- function(fit) {
  days <- fitted_days(fit)
  if (length(fit$common) > 0.98 * days && length(fit$common) >= least_common_days) return(NULL)
  silent <- lengths(lapply(fit$assets, silent_days, days))
  others <- sum(silent > 0) - 1
  sprintf(
    "The dependence has only %s of the %s days, since %s is not listed or is halted on %s%s.",
    format_count(length(fit$common)), format_count(days), quoted(names(which.max(silent))),
    format_count(max(silent)),
    if (others > 0) sprintf(" (and %s on others)", count_of(others, "more asset")) else ""
  )
}
