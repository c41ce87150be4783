#' Options and bonds: full revaluation
#'
#' The loss of an option or a bond is not proportional to that of its asset. Give [fit_portfolio()]
#' or [backtest()] a function `revalue` in place of `weights`, and each scenario is priced in full.
#' The fit then has the same questions, contributions, stress and report.
#'
#' @section The function:
#' It takes a matrix of the assets' losses over the horizon, with a row for each scenario and the
#' assets' names on its columns. It returns a matrix or data frame of losses with the same rows and
#' a named column for each position, or a vector for a single position. A loss is today's value less
#' the value in the scenario.
#'
#' * The losses are of the kind that was fitted. A price `S` becomes `S * (1 - loss)` for a simple
#'   loss, `S * exp(-loss)` for a log loss and `S - loss` for a level. A simple loss is never more
#'   than the whole price.
#' * Over several days they are sums, which is exact for log losses and levels. For simple losses,
#'   ask with `compound = TRUE`, which leaves the other kinds as they are.
#' * If it has an argument `horizon`, it is given the number of days, for the passing of time.
#' * It is called many times with up to a few thousand rows, on R's own thread. A row's result must
#'   depend on that row alone, so fix the random numbers of a pricer that simulates.
#' * The fit keeps a copy of the variables and functions of yours that it names, apart from
#'   environments and those that it assigns with `<<-`. So a saved fit answers in a new session,
#'   and a changed strike needs `update(fit, revalue = )`.
#'
#' An error, a wrong shape or a value that is not finite stops the question with an error of class
#' `tailrisk_error_revalue`, which shows the cause or the scenario.
#'
#' @section What uses sensitivities:
#' A book's sensitivity to an asset is its slope between a gain and a loss of one standard
#' deviation. Prints show it in place of a weight. It also says which side of a stress loses, and in
#' which direction a dynamic dependence is anchored. No loss is computed from it.
#'
#' The history of such a book, in plots, backtests and [stressed_window()], applies each past day's
#' losses to today's positions at today's prices.
#' @examples
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices")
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
#' book <- fit_portfolio(losses, revalue = positions)
#' risk_contributions(book, 0.975, interval = "none")
#' stress_losses(book, loss = c(DAX = 0.2), interval = "none")
#' @name tailrisk-revalue
NULL

# The core may have made the call, which would mean nothing to the user.
stop_revalue <- function(problem, hint = NULL) {
  hint <- hint %||% "See `help(\"tailrisk-revalue\")`."
  stop_tailrisk("revalue", paste("`revalue`", problem), hint, call = NULL)
}

as_revaluation <- function(revalue) {
  if (!is.function(revalue)) stop_argument("revalue", "a function", revalue)
  with_own_variables(revalue)
}

# Returns the names of the positions, from a trial on the book's last days and on a day without a
# move.
check_revaluation <- function(book) {
  days <- utils::tail(book$losses[stats::complete.cases(book$losses), , drop = FALSE], 50)
  price <- pricer(book, 1)
  losses <- price(rbind(0, days))
  book$positions <- colnames(losses)
  rows <- rev(seq_len(ceiling(nrow(days) / 2)))
  again <- pricer(book, 1)(days[rows, , drop = FALSE])
  if (any(abs(again - losses[rows + 1L, ]) > 1e-6 * max(abs(losses)))) {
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
  book$positions
}

# The book's function as the core calls it: from a plain matrix to a checked one.
pricer <- function(book, horizon) {
  kinds <- holding_of(book$marks %||% vector("list", ncol(book$losses)), TRUE, FALSE)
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
  value <- if (is.data.frame(result)) as.matrix(result) else result
  if (!(is.numeric(value) || is.logical(value) && all(is.na(value))) || length(dim(value)) > 2L) {
    stop_revalue(sprintf("must return a numeric matrix, not %s.", describe(result)))
  }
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

# A function that reads copies of the user's variables, and of those of the functions that it calls.
# Unlike detached_function() it keeps its surroundings too, since a pricer may hold state there.
with_own_variables <- function(f, seen = list()) {
  if (typeof(f) != "closure" || isS4(f) || isNamespace(environment(f)) ||
        any(vapply(seen, identical, NA, f))) {
    return(f)
  }
  code <- call("function", formals(f), body(f))
  free <- free_names(code)
  own <- new.env(parent = environment(f))
  for (name in setdiff(c(names(free$variables), free$functions), c("", assigned_outside(code)))) {
    found <- user_object(name, environment(f))
    if (length(found) > 0L) own[[name]] <- with_own_variables(found[[1L]], c(seen, f))
  }
  environment(f) <- own
  f
}

# A list of the object of this name, if it is the user's and no environment.
user_object <- function(name, env) {
  while (!isNamespace(env) && !identical(env, baseenv()) && !identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE)) {
      return(Filter(Negate(is.environment), tryCatch(mget(name, env), error = function(error) NULL)))
    }
    env <- if (identical(env, globalenv())) emptyenv() else parent.env(env)
  }
}

assigned_outside <- function(code) {
  if (!is.call(code)) return(NULL)
  c(
    if (call_head(code) == "<<-") all.vars(code[[2L]])[1L],
    unlist(lapply(as.list(code), assigned_outside))
  )
}
