#' Historical losses of a portfolio
#'
#' Combines the prices, returns or losses of several assets into one series of portfolio losses. You
#' can pass the result to any model of a single series, such as [fit_gpd()] or [fit_conditional()].
#'
#' With weights \eqn{w_j} and simple returns \eqn{R_j}, the loss is \eqn{-\sum_j w_j R_j}. Log
#' returns \eqn{r_j} cannot be added across assets, so they are first converted by
#' \eqn{R_j = e^{r_j} - 1}. The result is the simple loss of a portfolio that is rebalanced to its
#' weights every period.
#'
#' @section Losses as input:
#' Simple losses from [as_losses()] are recognised by their class (see [tailrisk-losses]), so `x`
#' can mix them with log losses. If a column holds the simple losses of a short position, its weight
#' is the size of that position, a positive number.
#'
#' The result of `portfolio_losses()` does not have that class. If you use it as an asset of another
#' portfolio, give `type = "simple"`.
#'
#' @section Assets with different calendars:
#' A list of dated series is aligned on the dates that all of them have, and a warning reports the
#' dates that were dropped. If the calendars differ, give prices and not returns: the next return
#' then spans the dropped days, whereas a dropped return is lost altogether. With
#' `holidays = "carry"`, the last price of a closed market is carried forward, as in [as_losses()],
#' so that no trading day of the other markets is lost.
#'
#' @section Positions that change over time:
#' `weights` can be a data frame or `xts` with dates and a column for each asset. Each row applies
#' to the losses from its own date up to the day before the date of the next row. Positions taken at
#' Monday's close must therefore be dated Tuesday. The result starts at the date of the first row.
#' An asset needs no data before it is listed or after it is delisted, provided that its weight is
#' then 0.
#'
#' @param x The data on the assets: a matrix, `ts`, `zoo` or `xts` with a column for each asset, a
#'   data frame with at most one date column, or a list of series.
#' @param weights The position in each asset, matched by name or by position. With names, assets can
#'   be left out. A negative weight is a short position. The weights need not add up to 1: amounts
#'   of money give losses in money. See also "Positions that change over time".
#' @param from What `x` holds: `"returns"` (as fractions), `"prices"`, `"losses"` (from
#'   [as_losses()]), `"pnl"` or `"levels"`. The last two are as in [as_losses()], and their weights
#'   are numbers of units. If `from` is not given, simple losses of long positions are recognised by
#'   their class. Anything else is assumed to be returns, with a message.
#' @param type Whether returns or losses that are given as plain numbers are `"log"` (the default)
#'   or `"simple"`. Such losses are assumed to be those of long positions. If `type` is not given,
#'   there is a message when treating the losses as simple would change the portfolio's worst loss
#'   by more than 2%.
#' @param percent If `TRUE`, the result is in percent; the default is `FALSE`. With
#'   `from = "losses"`, plain numbers in `x` are assumed to be in the same unit as the result.
#'   Simple losses whose class records the other unit are converted, with a warning if that applies
#'   to all columns.
#' @param na.rm If `TRUE`, rows with a missing value are dropped and reported. By default they are
#'   an error.
#' @param holidays Whether to `"drop"` the days on which a market is closed (the default), or to
#'   `"carry"` its last price forward.
#' @return A data frame with the columns `date` (if `x` has dates) and `loss`. If any dates or rows
#'   were left out, its attribute `"dropped"` lists them.
#' @seealso [fit_portfolio()], which models each asset and the dependence between them.
#' @examples
#' # The one-day VaR and ES of equal holdings of BMW and Siemens, as fractions of their value.
#' portfolio <- portfolio_losses(bmw_siemens, c(bmw = 0.5, siemens = 0.5), from = "returns")
#' risk_measures(fit_gpd(portfolio, prob = 0.95), level = 0.99)
#'
#' # A million in BMW, with half a million in Siemens added from 19 July. Losses are in money.
#' held <- data.frame(date = as.Date(c("1996-07-15", "1996-07-19")), bmw = 1e6, siemens = c(0, 5e5))
#' portfolio_losses(bmw_siemens, held, from = "returns")
#'
#' # A million long in AT&T, hedged with a short position in the index.
#' nineties <- sp500[sp500$date %in% att$date, ]
#' head(portfolio_losses(list(att, nineties), c(1e6, -8e5), from = "prices"))
#' @export
portfolio_losses <- function(x, weights, from = c("returns", "prices", "losses", "pnl", "levels"),
                             type = c("log", "simple"), percent = FALSE, na.rm = FALSE,
                             holidays = c("drop", "carry")) {
  assumed <- missing(from)
  carry <- is_carried(holidays)
  if (missing(weights)) stop_no_weights()
  union <- carry || is_dated_weights(weights)
  parts <- as_joined_columns(x, union)
  check_column_count(length(parts$columns), 1, Inf)
  positions <- as_positions(weights, series_names(parts$columns), has_column_names(parts))
  known <- lapply(loss_kinds(x), `[`, positions$listed)
  parts <- listed_columns(x, parts, positions$listed, union)
  positions$weights <- positions$weights[, positions$listed, drop = FALSE]
  from <- portfolio_from(from, known)
  given <- given_type(type)
  if (from %in% c("pnl", "levels")) warn_unused(changed_arguments("type"), "amounts only add up")
  kinds <- portfolio_kinds(known, from, given, check_flag(percent), series_names(parts$columns))
  if (from == "losses") parts$columns <- Map(`/`, parts$columns, kinds$per_return)
  if (carry) parts <- carry_holidays(parts, from, kinds$type)
  assets <- held_portfolio_columns(parts, positions, from, check_flag(na.rm))
  relative <- kinds$type != "amount"
  if (percent) warn_percent_of_money(positions$weights[, relative])
  doubtful <- from != "prices" & relative & !known$simple
  warn_not_fractions(assets$value[, doubtful, drop = FALSE], from)
  losses <- simple_losses(assets, from, kinds$type)
  rows <- position_rows(positions, losses$date, nrow(losses$value))
  long <- t(t(positions$weights) * ifelse(kinds$per_return > 0, -1, 1))
  weigh <- function(value) weighted_sums(value, long, rows)
  result <- weighted_losses(weigh(losses$value), losses$date[!is.na(rows)], percent)
  if (from == "returns" && assumed) inform_assumed_returns(kinds$type)
  if (from == "losses" && is.null(given)) inform_assumed_log(losses$value, -assets$value, weigh)
  attr(result, "dropped") <- dropped_dates(assets, parts$date[parts$moved])
  result
}

# Unless `from` is given, losses that cannot be returns speak for themselves.
portfolio_from <- function(from, known) {
  choices <- c("returns", "prices", "losses", "pnl", "levels")
  if (identical(from, choices) && any(is_not_from(known, "returns"))) return("losses")
  match_choice(from, choices)
}

# The columns that the weights list. The others have no say in which dates are kept.
listed_columns <- function(x, parts, listed, union) {
  names(parts$columns) <- if (has_column_names(parts) || !all(listed)) series_names(parts$columns)
  if (all(listed)) return(parts)
  if (is.list(x) && !is.data.frame(x) && length(x) == length(listed)) {
    return(as_joined_columns(stats::setNames(x, names(parts$columns))[listed], union))
  }
  replace(parts, "columns", list(parts$columns[listed]))
}

# Each day's losses times its row of the weights. Days without one are left out.
weighted_sums <- function(value, weights, rows) {
  if (nrow(weights) == 1L) return(drop(value %*% weights[1L, ])[!is.na(rows)])
  rowSums(value * weights[rows, , drop = FALSE])[!is.na(rows)]
}

weighted_losses <- function(loss, date, percent) {
  loss <- loss * if (percent) 100 else 1
  if (!core_all_finite(loss)) {
    stop_tailrisk(
      "infinite", "A loss is too large to be represented.", "Check `from` and the values of `x`."
    )
  }
  list2DF(c(if (!is.null(date)) list(date = date), list(loss = loss)))
}

# The dates or rows that were left out, with a warning, or NULL. The `moved` ones were not.
dropped_dates <- function(assets, moved) {
  dropped <- assets$incomplete[!assets$incomplete %in% moved]
  if (length(assets$unmatched) > 0) dropped <- sort(c(assets$unmatched, dropped), na.last = TRUE)
  warn_dropped(dropped, nrow(assets$value), "`attr(, \"dropped\")` of the result lists them.")
  if (length(dropped) > 0) dropped
}

# The `type` of each series, and its loss `per_return` of the asset. The arguments speak of what is
# not `known`.
portfolio_kinds <- function(known, from, type, percent, names) {
  labels <- paste0("x$", names)
  if (any(is_not_from(known, from))) {
    stop_tailrisk("kind", describe_not_from(known, from, labels), "Set `from = \"losses\"`.")
  }
  if (from == "losses" && all(known$simple & known$percent != percent)) {
    warn_tailrisk(
      "unit",
      sprintf(
        "`x` is %s percent, but `percent` is %s, so the result is %s.",
        if (percent) "not in" else "in", percent, if (percent) "in percent" else "not"
      ),
      "Give `as_losses()` and `portfolio_losses()` the same `percent`."
    )
  }
  amounts <- from %in% c("pnl", "levels")
  list(
    type = if (amounts) rep("amount", length(names)) else series_types(known$simple, type),
    per_return = ifelse(known$short & from == "losses", 1, -1) *
      ifelse(known$percent | (percent & !known$simple), 100, 1)
  )
}

# The portfolio_columns(), where dated positions may not hold an asset at its ends. The other dates
# that only some series of a list have are dropped, as without such positions.
held_portfolio_columns <- function(parts, positions, from, na.rm) {
  if (is.null(positions$date)) return(portfolio_columns(parts, na.rm))
  filled <- fill_unheld(parts[names(parts) != "unmatched"], positions, holds_levels(from), TRUE)
  portfolio_columns(filled, na.rm || !is.null(parts$unmatched))
}

# As as_aligned(). Where holidays are carried, an asset may start late or end early.
portfolio_columns <- function(parts, na.rm) {
  if (!is.null(parts$idle)) {
    for (j in seq_along(parts$columns)) {
      calendar_series(parts, j, na.rm, paste0("x$", series_names(parts$columns)[j]))
    }
  }
  align_columns(parts, check_flag(na.rm) || !is.null(parts$idle), 1, Inf)
}

# The simple loss of a long position in each asset, or the amount, as `value` and `date`. Losses
# come here as returns.
simple_losses <- function(assets, from, types) {
  value <- assets$value
  if (holds_levels(from)) {
    frame <- list2DF(c(if (!is.null(assets$date)) list(date = assets$date), as.data.frame(value)))
    losses <- if (from == "prices") as_losses(frame, from, "simple") else as_losses(frame, from)
    return(list(value = as.matrix(losses[names(losses) != "date"]), date = losses[["date"]]))
  }
  if (!is.null(assets$date)) check_calendar(assets$date, "x")
  check_distinct_dates(list(date = assets$date))
  for (name in colnames(value)[types == "simple"]) {
    check_simple_returns(list(value = value[, name], date = assets$date), paste0("x$", name))
  }
  for (j in which(types == "log")) value[, j] <- pmin(expm1(value[, j]), .Machine$double.xmax)
  list(value = 0 - value, date = assets$date)
}

# A typical move of 30% in a period is more likely a price, or a percentage.
warn_not_fractions <- function(value, from) {
  typical <- apply(abs(value), 2, stats::median)
  if (all(typical <= 0.3)) return(invisible())
  warn_tailrisk(
    "unit",
    sprintf(
      "The %s of %s do not look like fractions: half of them are moves of %s%% or more.",
      from, quoted(colnames(value)[which.max(typical)]), format_number(100 * max(typical), 3)
    ),
    if (from == "losses") {
      "For losses in percent, set `percent = TRUE`. For changes of levels, `type = \"simple\"`."
    } else {
      "Divide percentages by 100. For prices, set `from = \"prices\"`."
    }
  )
}

# No share of a portfolio is ten times the whole.
warn_percent_of_money <- function(weights) {
  if (all(abs(weights) <= 10)) return(invisible())
  warn_tailrisk(
    "unit",
    sprintf(
      "A weight of %s looks like money, and `percent = TRUE` gives 100 times the loss in money.",
      format_number(weights[which.max(abs(weights))])
    ),
    "Give the weights as shares of 1, or use fractions and `percent = FALSE`."
  )
}

inform_assumed_returns <- function(types) {
  inform_tailrisk(
    "assumed",
    sprintf(
      "Taking `x` as %s returns, in which a gain is positive.",
      paste(unique(types), collapse = " and ")
    ),
    "Set `from` to \"returns\", \"prices\" or \"losses\" to say what it holds."
  )
}

# The assets' simple losses as they were `taken`, and as they would be if the numbers were `simple`.
inform_assumed_log <- function(taken, simple, weigh) {
  change <- abs(max(weigh(simple)) / max(weigh(taken)) - 1)
  if (!isTRUE(change > 0.02)) return(invisible())
  logs <- colSums(taken != simple) > 0
  inform_tailrisk(
    "assumed",
    sprintf(
      "Taking %s as log losses. As simple ones, the worst loss would differ by %s%%.",
      if (all(logs)) "`x`" else list_names(colnames(taken)[logs]), format_number(100 * change, 2)
    ),
    "Set `type` to \"log\" or \"simple\". Changes of levels add up as simple losses do."
  )
}
