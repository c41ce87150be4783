# The backtest of a weighted sum of assets: by a model of each asset, and by those of one series.

backtest_portfolio <- function(x, weights, dependence, plan, paths, by, checkpoint, na.rm) {
  if (is.null(weights)) stop_no_weights()
  if (!is.null(by)) {
    stop_tailrisk(
      "argument", "`by` does not go with `weights`.", "Give a column of losses for each asset."
    )
  }
  assets <- as_assets(x, na.rm, most_assets)
  assets$weights <- check_weights(weights, assets)
  history <- portfolio_history(assets)
  series <- backtest_series(history[c("value", "date")], plan, FALSE, alone = TRUE)
  series$row <- history$row
  held <- assets$weights != 0
  plan$portfolio <- list(weights = assets$weights[held])
  if (any(by_asset(plan$method))) {
    plan$portfolio$dependence <- dependence
    plan$portfolio$paths <- portfolio_backtest_paths(paths, plan)
    series$assets <- assets$losses[utils::tail(seq_along(assets$row), length(series$row)), held,
      drop = FALSE
    ]
  }
  results <- map_saved(list(portfolio = series), roll_portfolio, plan, folder = checkpoint)
  new_backtest(results, plan$method, plan$level, plan, plan$horizon)
}

portfolio_backtest_paths <- function(paths, plan) {
  p <- 1 - max(plan$level)
  paths <- paths %||% if (plan$horizon > 1) plan$paths else max(1e4, ceiling(100 / p - 1e-6))
  check_paths_beyond(paths, p)
  losses <- as.double(paths) * plan$horizon * length(plan$portfolio$weights)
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

roll_portfolio <- function(series, plan) {
  by_assets <- by_asset(plan$method)
  only <- function(methods) {
    replace(plan, c("filter", "law"), list(plan$filter[methods], plan$law[methods]))
  }
  result <- roll_series(series, only(!by_assets))
  if (!any(by_assets)) return(result)
  held <- plan$portfolio
  joint <- core_roll_portfolio(
    series$assets, held$weights, held$dependence == "t",
    replace(only(by_assets), "paths", held$paths), execution("Portfolio")
  )
  for (part in names(joint)) {
    last <- rep(by_assets, each = ncol(joint[[part]]))
    result[[part]] <- cbind(result[[part]], joint[[part]])[, order(order(last)), drop = FALSE]
  }
  result
}

describe_backtest_portfolio <- function(portfolio) {
  if (is.null(portfolio)) return(NULL)
  paste0(
    "A portfolio of ", count_of(length(portfolio$weights), "asset"),
    if (!is.null(portfolio[["paths"]])) {
      sprintf(
        "; \"portfolio_evt\" draws %s paths from %s", format_count(portfolio$paths),
        describe_dependence(portfolio$dependence)
      )
    }
  )
}
