#' Options and bonds: full revaluation
#'
#' The loss on an option or a bond is not proportional to the loss on its underlying asset or risk
#' factor. For such positions, give [fit_portfolio()] or [backtest()] a pricing function `revalue`
#' in place of `weights`. The positions are then repriced in every scenario. Risk measures,
#' contributions, stress tests and reports work as for any other portfolio.
#'
#' @section Writing the function:
#' Its argument is a matrix of the assets' losses over the horizon, with a row for each scenario
#' and a named column for each asset. It must return the positions' losses: a matrix or data frame
#' with the same rows and a named column for each position, or a vector if there is one position. A
#' position's loss is its value today minus its value in the scenario.
#'
#' * The assets' losses are of the kind that was fitted. A price `S` becomes `S * (1 - loss)` for a
#'   simple loss, `S * exp(-loss)` for a log loss, and `S - loss` for a change in level, such as
#'   that of a yield. A simple loss never exceeds the whole price.
#' * Over several days, the daily losses are summed, which is exact for log losses and changes in
#'   level. For simple losses, pass `compound = TRUE` to [risk_measures()] and the related
#'   functions. It compounds the simple losses and leaves the other kinds as sums.
#' * If the function has an argument `horizon`, it receives the number of days, so that it can
#'   allow for time decay.
#' * The function is called many times, with up to a few thousand rows each time, on R's main
#'   thread. The result for a row must depend on that row alone. If you price by simulation, fix
#'   the random numbers.
#'
#' If the function fails, or returns the wrong dimensions or a value that is not finite, the
#' calculation stops with an error of class `tailrisk_error_revalue`. The message shows the cause
#' or the scenario.
#'
#' @section Variables that the function uses:
#' The fit stores a copy of each of your variables and functions that the pricing function refers
#' to, including those inside lists. A saved fit therefore works in a new R session. It also means
#' that changing a variable afterwards, such as a strike, has no effect until you call
#' `update(fit, revalue = )`.
#'
#' Environments, S3 methods and variables assigned with `<<-` are not copied, and must exist in a
#' new session. If a change in them alters the prices, using the fit is an error.
#'
#' @section Sensitivities and history:
#' The portfolio's *sensitivity* to an asset is the slope of its loss between a gain and a loss of
#' one standard deviation in that asset. Prints show it in place of a weight. It also decides
#' whether a fall or a rise of the asset is the adverse move in [fit_stress()], and gives the
#' linear approximation that [dynamic dependence][tailrisk-dynamic] uses. Scenario losses always
#' come from full revaluation, never from sensitivities.
#'
#' In plots, backtests and [stressed_window()], the portfolio's history is hypothetical: each past
#' day's asset losses are applied to today's positions at today's prices.
#' @examples
#' # 1000 three-month puts on the DAX have been sold, with the strike 5000 and the index at 5474.
#' # A short position of one million in the FTSE is meant as a hedge.
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices")
#'
#' # The Black-Scholes price, for a volatility of 25% and no interest
#' put <- function(spot, years) {
#'   spread <- 0.25 * sqrt(years)
#'   d <- log(spot / 5000) / spread + spread / 2
#'   5000 * pnorm(spread - d) - spot * pnorm(-d)
#' }
#' positions <- function(losses, horizon) {
#'   dax <- 5474 * exp(-losses[, "DAX"])
#'   cbind(
#'     short_puts = -1000 * (put(5474, 0.25) - put(dax, 0.25 - horizon / 250)),
#'     ftse = -1e6 * (1 - exp(-losses[, "FTSE"]))
#'   )
#' }
#' set.seed(1)
#' book <- fit_portfolio(losses, revalue = positions)
#'
#' # The next day's ES is about 45,000. The hedge offsets only a small part of the puts' risk.
#' risk_contributions(book, 0.975, interval = "none")
#'
#' # A log loss of 0.2 in the DAX would cost about 400,000.
#' stress_losses(book, loss = c(DAX = 0.2), interval = "none")
#' @name tailrisk-revalue
NULL

# The core may have made the call, which would mean nothing to the user.
stop_revalue <- function(problem, hint = NULL) {
  hint <- hint %||% "See `help(\"tailrisk-revalue\")`."
  stop_tailrisk("revalue", paste("`revalue`", problem), hint, call = NULL)
}

# The book with the function, after a trial on its last days and on a day without a move. The
# function keeps some of those results, by which a later change of what it reads is noticed.
with_revaluation <- function(book, revalue) {
  if (!is.function(revalue)) stop_argument("revalue", "a function", revalue)
  days <- utils::tail(book$losses[stats::complete.cases(book$losses), , drop = FALSE], 50)
  book$revalue <- rlang::as_closure(revalue)
  losses <- pricer(book, 1)(rbind(0, days))
  book[c("revalue", "positions")] <- list(with_own_variables(book$revalue), colnames(losses))
  rows <- rev(seq_len(ceiling(nrow(days) / 2)))
  again <- pricer(book, 1)(days[rows, , drop = FALSE])
  if (!is_same_price(again, losses[rows + 1L, ], losses)) {
    stop_revalue(
      "gives two results for the same scenario.",
      "Each row's losses must follow from that row alone, without new random numbers."
    )
  }
  totals <- rowSums(losses)
  if (abs(totals[1L]) > 3 * max(abs(totals - totals[1L]))) {
    warn_tailrisk(
      "revalue",
      sprintf("`revalue` gives a loss of %s when no asset moves.", format_number(totals[1L])),
      "It must return losses, not values: today's value less that in the scenario."
    )
  }
  kept <- unique(c(which.max(rowSums(days)), which.min(rowSums(days))))
  attr(book$revalue, "trial") <- list(days[kept, , drop = FALSE], losses[kept + 1L, ])
  book
}

is_same_price <- function(new, old, size = old) all(abs(new - old) <= 1e-6 * max(abs(size)))

check_unchanged <- function(book) {
  trial <- attr(book$revalue, "trial")
  if (is.null(trial)) return(invisible())
  if (is_same_price(pricer(book, 1)(trial[[1L]]), trial[[2L]])) return(invisible())
  stop_revalue(
    "no longer gives the losses that it gave when the positions were set.",
    "Something that it reads has changed. Restore that, or give it again with `update(revalue = )`."
  )
}

# The book's function as the core calls it: from a plain matrix to a checked one.
pricer <- function(book, horizon) {
  kinds <- book_holding(book, TRUE)
  timed <- "horizon" %in% names(formals(book$revalue))
  revalue <- book$revalue
  function(losses) {
    if (!core_all_finite(losses)) stop_explosion()
    for (j in which(kinds$kind == "simple")) {
      losses[, j] <- (if (kinds$worth[j] > 0) pmin else pmax)(losses[, j], kinds$worth[j])
    }
    dimnames(losses) <- list(NULL, colnames(book$losses))
    result <- withCallingHandlers(
      if (timed) revalue(losses, horizon = horizon) else revalue(losses),
      error = function(error) {
        if (!is_time_limit(error)) stop_revalue(paste("failed:", conditionMessage(error)))
      }
    )
    check_priced(position_matrix(result, nrow(losses), book$positions), losses)
  }
}

position_matrix <- function(result, rows, positions) {
  value <- returned_numbers(result)
  if (NROW(value) != rows || NCOL(value) == 0L) {
    stop_revalue(
      sprintf(
        "returned %s and %s for %s.", count_of(NROW(value), "row"), count_of(NCOL(value), "column"),
        count_of(rows, "scenario")
      ),
      "Return a row for each row of its argument, and a column for each position."
    )
  }
  names <- if (is.matrix(value)) colnames(value)
  names <- check_position_names(names %||% if (NCOL(value) == 1L) "book", positions)
  matrix(as.double(value), rows, dimnames = list(NULL, names))
}

returned_numbers <- function(result) {
  value <- if (is.data.frame(result)) as.matrix(result) else result
  missing <- is.logical(value) && all(is.na(value))
  if ((is.numeric(value) || missing) && length(dim(value)) <= 2L) return(value)
  stop_revalue(sprintf("must return a numeric matrix, not %s.", describe(result)))
}

check_position_names <- function(names, positions) {
  if (is.null(names) || anyNA(names) || !all(nzchar(names)) || anyDuplicated(names)) {
    stop_revalue(
      "must give each column a name of its own.", "Return `cbind(puts = ..., bond = ...)`."
    )
  }
  if (!is.null(positions) && !identical(names, positions)) {
    stop_revalue(
      sprintf("returned %s, and before %s.", list_names(names), list_names(positions)),
      "Return the same columns at every call."
    )
  }
  names
}

check_priced <- function(value, losses) {
  if (core_all_finite(value)) return(value)
  at <- which(!is.finite(value), arr.ind = TRUE)[1L, ]
  scenario <- stats::setNames(losses[at[1L], ], colnames(losses))
  shown <- scenario[utils::head(order(-abs(scenario)), 5)]
  stop_revalue(
    sprintf(
      "gave %s for the position %s, in the scenario with the losses %s%s.", value[at[1L], at[2L]],
      quoted(colnames(value)[at[2L]]), toString(paste(names(shown), "=", format_number(shown))),
      if (length(shown) < length(scenario)) " and smaller ones" else ""
    ),
    "It must price every scenario, also moves far larger than any in the data."
  )
}
