# The backtest of a book: by a model of each asset, and by those of one series.

# `given` holds the arguments `weights`, `revalue`, `dependence`, `paths`, `by` and `na.rm`.
backtest_portfolio <- function(x, given, plan, checkpoint) {
  dated <- is_dated_weights(given$weights) && is.null(given$revalue)
  book <- if (dated) {
    dated_book(x, given$weights, given$by, given$na.rm)
  } else {
    book_history(weighted_assets(x, given$weights, given$by, given$na.rm, given$revalue))
  }
  series <- backtest_series(book[c("value", "date")], plan, FALSE, alone = TRUE)
  fields <- setdiff(names(book), c("value", "date"))
  series[fields] <- book[fields]
  plan$portfolio <- Filter(length, list(
    weights = book$weights, positions = book$positions, changes = length(book$held$date)[dated]
  ))
  if (plan$compound) check_held_book(book, plan$method[!plan$by_asset])
  if (any(plan$by_asset)) {
    plan$portfolio$dependence <- given$dependence
    plan$portfolio$paths <- portfolio_backtest_paths(given$paths, plan, ncol(book$losses))
  }
  roll <- if (dated) roll_positions else roll_series
  planned_backtest(map_saved(list(portfolio = series), roll, plan, folder = checkpoint), plan)
}

# The weighted sum is the loss of positions that are restored every day, and cannot tell that of
# positions that are held. `of_sum` are the methods that model it.
check_held_book <- function(book, of_sum) {
  check_fractions(portfolio_sample(book))
  if (length(of_sum) == 0L) return(invisible())
  stop_tailrisk(
    "compound",
    sprintf(
      "With `weights`, `compound = TRUE` follows each asset, and method %s sees only their sum.",
      quoted(of_sum[1])
    ),
    "Use `method = \"portfolio_evt\"`."
  )
}

portfolio_backtest_paths <- function(paths, plan, assets) {
  p <- 1 - max(plan$level)
  paths <- paths %||% if (plan$horizon > 1) plan$paths else max(1e4, ceiling(100 / p - 1e-6))
  check_paths_beyond(paths, p)
  losses <- as.double(paths) * plan$horizon * assets
  if (losses > 1e8 || paths > 1e7) {
    stop_tailrisk(
      "argument",
      sprintf(
        "Each forecast would simulate %s losses on %s paths, and the limits are 1e8 and 1e7.",
        describe(losses), describe(paths)
      ),
      "Lower `horizon`, `paths` or the highest `level`."
    )
  }
  as.integer(paths)
}

roll_assets <- function(series, plan) {
  held <- plan$portfolio
  plan[c("paths", "holding")] <- list(held$paths, book_holding(series, plan$compound))
  first <- series$losses[seq_len(plan$window), , drop = FALSE]
  book <- book_spec(series, usual_moves(first), plan$horizon, sample = first)
  result <- core_roll_portfolio(series$losses, book, held$dependence, plan, execution("Portfolio"))
  c(result, list(simulated = plan$horizon > 1))
}

describe_backtest_portfolio <- function(portfolio) {
  if (is.null(portfolio)) return(NULL)
  paste0(
    "A portfolio of ",
    if (is.null(portfolio$positions)) {
      count_of(length(portfolio$weights), "asset")
    } else {
      count_of(length(portfolio$positions), "revalued position")
    },
    if (!is.null(portfolio$changes)) paste(" with", count_of(portfolio$changes, "dated book")),
    if (!is.null(portfolio[["paths"]])) {
      sprintf(
        "; \"portfolio_evt\" draws %s paths from %s", format_count(portfolio$paths),
        describe_dependence(portfolio$dependence)
      )
    }
  )
}
