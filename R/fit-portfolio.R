#' Fit a portfolio asset by asset
#'
#' Each asset gets a volatility filter and generalized Pareto tails, as in [fit_conditional()], and
#' on both sides, since a position may be short. A `dependence` joins the assets' residuals. The fit
#' answers [risk_measures()], [tail_probability()], [layer_loss()], [risk_contributions()] and
#' [risk_change()] for the days after the data; see [tailrisk-portfolio].
#'
#' The portfolio's loss is the weighted sum of the assets' losses, and over several days the sum of
#' those. That is exact for simple losses and positions that are brought back to their weights each
#' day. For log losses it is a close guide. A question with `compound = TRUE` holds the positions
#' instead. Options and bonds need [`revalue`][tailrisk-revalue].
#'
#' @section Dependence:
#' * `"dynamic"`: a t copula whose correlations move, anchored to the book's own series. It forecast
#'   best in our tests, and is the one to use for hedged books and for stocks with bonds. See
#'   [tailrisk-dynamic].
#' * `"t"`: a constant correlation for each pair, \eqn{\sin(\pi \tau / 2)} from Kendall's tau.
#'   If these do not form a correlation matrix, or there are under four days for each asset, the
#'   correlations of the normal scores stand in; they are up to 3% smaller. The degrees of freedom
#'   `df`, from 2 to 100, maximise the sum of the pairs' log-likelihoods, over at most 500 evenly
#'   spread pairs. Losses and gains come together equally often.
#' * `"empirical"`: each simulated day has the ranks of one day of the history. This keeps any
#'   asymmetry, but knows no combination that has not happened.
#'
#' Each joins the same day only. Markets that close at different hours also follow each other a day
#' later. The print says when the residuals show that; use weekly losses then.
#'
#' @section Awkward assets:
#' * An asset may **start late**, with missing values before. Its filter and tails use its own
#'   history. The dependence uses the days on which every asset is listed and none is halted (see
#'   [tailrisk-still-prices]), and needs 50 of them.
#' * An asset that **ends early** is an error, since it has no next day.
#' * A **constant** series, such as cash, keeps its loss. **Twins** move together exactly.
#' * There may be **more assets than days**. The answers then hold for weights that were not
#'   optimised on the same data.
#'
#' @param x The losses of a long position in each of up to 5000 assets, as from [as_losses()]: a
#'   matrix, `ts`, `zoo`, `xts`, data frame with at most one date column, or a list of series. Dates
#'   that some series of a list lack are dropped, with a warning.
#' @param weights The position in each asset, in order or by name. An asset that the names leave out
#'   is fitted but not held, so a later trade in it needs no new fit. A negative weight is a short
#'   position. Amounts of money, with losses as fractions, give answers in money.
#' @param dependence `"t"`, `"empirical"` or `"dynamic"`.
#' @param revalue In place of `weights`, a function that prices the positions in each scenario; see
#'   [tailrisk-revalue].
#' @param prob The probability whose sample quantile is the threshold of each tail.
#' @param ... The arguments of [fit_garch()] or [fit_ewma()], for all assets.
#' @param filter The filter of each asset, as in [fit_conditional()].
#' @param na.rm Whether to drop the rows in which an asset that has started is missing.
#' @return A fit of class `tailrisk_portfolio`: a plain list that holds the `weights` or `revalue`,
#'   the `assets` as fits from [fit_conditional()] (`NULL` for a constant one), the `losses`, the
#'   `seed` of its simulated paths, and for a t copula its `correlation` matrix. Moving correlations
#'   return to that matrix, and `predict()` has the next day's. `coef()` gives the copula's `df`,
#'   and for `"dynamic"` also `alpha` and `beta`.
#' @seealso [fit_stress()], [backtest()], `vignette("portfolio")`. [portfolio_losses()] collapses a
#'   portfolio to one series instead.
#' @references Demarta, S. and McNeil, A. J. (2005). The t copula and related copulas.
#'   *International Statistical Review* 73, 111-129.
#' @examples
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' book <- fit_portfolio(losses, c(DAX = 4e6, SMI = 2e6, CAC = -3e6, FTSE = 1e6),
#'                       dependence = "dynamic", filter = "recommended")
#' book
#' risk_measures(book, 0.975)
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
