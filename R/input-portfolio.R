#' The losses of a portfolio
#'
#' Collapses several assets to one series of losses, for any model of a single series.
#'
#' With weights \eqn{w_j} and simple returns \eqn{R_j}, the loss is \eqn{-\sum_j w_j R_j}. Log
#' returns \eqn{r_j} do not add across assets, so they are first converted by
#' \eqn{R_j = e^{r_j} - 1}. The result is a simple loss of a portfolio that is brought back to
#' its weights every period.
#'
#' A list of dated series is aligned on the dates that all of them have, and a warning reports the
#' others. Prefer prices when calendars differ: a return then spans the dropped days, whereas a
#' dropped return is lost. With `holidays = "carry"` a closed market keeps its last price instead,
#' as in [as_losses()], so that no day of the others is lost.
#'
#' @param x The assets: a matrix, `ts`, `zoo`, `xts`, data frame with at most one date column, or a
#'   list of series.
#' @param weights One for each asset, by name or in order. A negative weight is a short position.
#'   They need not add up to 1: amounts of money give losses in money.
#' @param from Whether `x` holds `"returns"`, as fractions, `"prices"`, or the `"losses"` of long
#'   positions that [as_losses()] gives. Or `"pnl"` or `"levels"` as there, for which a weight is a
#'   number of units. If it is not given, a message says that returns are assumed.
#' @param type Whether the returns or losses in `x` are `"log"` or `"simple"` ones.
#' @param percent Whether the result is in percent. With `from = "losses"`, so is `x`.
#' @param na.rm Whether to drop the rows in which a value is missing. They are reported too.
#' @param holidays Whether to `"drop"` the days on which a market is closed, or `"carry"` its price.
#' @return A data frame with `date` (if `x` has dates) and `loss`. Its attribute `"dropped"` holds
#'   the dates or rows that were left out, if any.
#' @seealso [fit_portfolio()] for a model of each asset.
#' @examples
#' book <- portfolio_losses(bmw_siemens, c(bmw = 0.5, siemens = 0.5), from = "returns")
#' risk_measures(fit_gpd(book, prob = 0.95), level = 0.99)
#'
#' # A million long in AT&T, hedged with the index
#' nineties <- sp500[sp500$date %in% att$date, ]
#' head(portfolio_losses(list(att, nineties), c(1e6, -8e5), from = "prices"))
#' @export
portfolio_losses <- function(x, weights, from = c("returns", "prices", "losses", "pnl", "levels"),
                             type = c("log", "simple"), percent = FALSE, na.rm = FALSE,
                             holidays = c("drop", "carry")) {
  assumed <- missing(from)
  from <- match_choice(from, c("returns", "prices", "losses", "pnl", "levels"))
  type <- match_choice(type, c("log", "simple"))
  if (from %in% c("pnl", "levels")) warn_unused(changed_arguments("type"), "amounts only add up")
  unit <- if (check_flag(percent)) 100 else 1
  assets <- portfolio_columns(as_calendar_columns(x, holidays, from), na.rm)
  if (missing(weights)) stop_no_weights()
  weights <- per_series(weights, colnames(assets$value), assets$named, "weights", recycle = FALSE)
  if (percent && !from %in% c("pnl", "levels")) warn_percent_of_money(weights)
  losses <- simple_losses(assets, from, type, unit)
  loss <- unit * drop(losses$value %*% weights)
  if (!core_all_finite(loss)) {
    stop_tailrisk(
      "infinite", "A loss is too large to be represented.", "Check `from` and the values of `x`."
    )
  }
  if (assumed) inform_assumed_returns(type)
  dropped <- assets$incomplete
  if (length(assets$unmatched) > 0) dropped <- sort(c(assets$unmatched, dropped), na.last = TRUE)
  warn_dropped(dropped, nrow(assets$value), "`attr(, \"dropped\")` of the result lists them.")
  result <- list2DF(c(if (!is.null(losses$date)) list(date = losses$date), list(loss = loss)))
  attr(result, "dropped") <- dropped
  result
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

# The simple loss of a long position in each asset, as `value` and `date`.
simple_losses <- function(assets, from, type, unit) {
  value <- assets$value
  if (from == "losses") value <- -value / unit
  if (from %in% c("returns", "losses")) {
    warn_not_fractions(value, from)
    if (type == "log") value <- pmin(expm1(value), .Machine$double.xmax)
  }
  frame <- list2DF(c(if (!is.null(assets$date)) list(date = assets$date), as.data.frame(value)))
  losses <- if (from %in% c("pnl", "levels")) {
    as_losses(frame, from)
  } else {
    as_losses(frame, sub("losses", "returns", from), "simple")
  }
  list(value = as.matrix(losses[names(losses) != "date"]), date = losses[["date"]])
}

# A typical move of 30% in a period is more likely a price, or a percentage.
warn_not_fractions <- function(value, from) {
  typical <- apply(abs(value), 2, stats::median)
  if (max(typical) <= 0.3) return(invisible())
  warn_tailrisk(
    "unit",
    sprintf(
      "The %s of %s do not look like fractions: half of them are moves of %s%% or more.",
      from, quoted(colnames(value)[which.max(typical)]), format_number(100 * max(typical), 3)
    ),
    if (from == "losses") {
      "For losses in percent, set `percent = TRUE`."
    } else {
      "Divide percentages by 100. For prices, set `from = \"prices\"`."
    }
  )
}

# No share of a portfolio is ten times the whole.
warn_percent_of_money <- function(weights) {
  if (max(abs(weights)) <= 10) return(invisible())
  warn_tailrisk(
    "unit",
    sprintf(
      "A weight of %s looks like money, and `percent = TRUE` gives 100 times the loss in money.",
      format_number(weights[which.max(abs(weights))])
    ),
    "Give the weights as shares of 1, or use fractions and `percent = FALSE`."
  )
}

inform_assumed_returns <- function(type) {
  rlang::inform(
    c(
      sprintf("Taking `x` as %s returns, in which a gain is positive.", type),
      i = "Set `from` to \"returns\", \"prices\" or \"losses\" to say what it holds."
    ),
    class = c("tailrisk_message_assumed", "tailrisk_message")
  )
}
