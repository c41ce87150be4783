# The positions of a portfolio. A book is a list with the assets' `losses` and `marks`, and either
# their `weights`, or a function `revalue` with the names of its `positions`.

# The book with these positions in place of its own. One of the two arguments is NULL.
with_positions <- function(book, weights, revalue = NULL) {
  if (is.null(weights) && is.null(revalue)) stop_no_weights()
  if (!is.null(weights) && !is.null(revalue)) {
    stop_tailrisk(
      "argument", "Both `weights` and `revalue` are given.",
      "Give one. A linear position is a column of `revalue` too: its amount times the asset's loss."
    )
  }
  if (!is.null(weights)) weights <- check_weights(weights, book)
  book[position_fields] <- list(weights, NULL, NULL)
  if (is.null(revalue)) book else with_revaluation(book, revalue)
}

position_fields <- c("weights", "revalue", "positions")

has_positions <- function(book) !is.null(book$weights) || !is.null(book$revalue)

position_names <- function(book) book$positions %||% colnames(book$losses)

# The book's loss in each row of the assets' `losses` over the `horizon`.
book_losses <- function(book, losses, horizon = 1) {
  total <- if (is.null(book$revalue)) {
    held <- book$weights != 0
    drop(losses[, held, drop = FALSE] %*% book$weights[held])
  } else {
    price <- pricer(book, horizon)
    unlist(lapply(row_blocks(nrow(losses), book), function(rows) {
      rowSums(price(losses[rows, , drop = FALSE]))
    }))
  }
  if (!core_all_finite(total)) {
    stop_tailrisk("infinite", "A loss is too large to be represented.", "Check the `weights`.")
  }
  total
}

row_blocks <- function(count, book) {
  size <- max(1e6 %/% (ncol(book$losses) + length(book$positions)), 64)
  unname(split(seq_len(count), (seq_len(count) - 1L) %/% min(size, 4096)))
}

# What read_book() in src/bind/portfolio.cpp takes. `moves` are the assets' usual daily ones, and
# `desks` are from check_desks(). Its `linearity` needs a `sample` of days.
book_spec <- function(book, moves, horizon = 1, desks = NULL, sample = NULL) {
  spec <- list(weights = book$weights, desks = if (!is.null(desks)) as.integer(desks) - 1L)
  if (is.null(book$revalue)) return(c(spec, linearity = 1))
  check_unchanged(book)
  spec$revalue <- pricer(book, horizon)
  spec$sensitivities <- sensitivities(book, spec$revalue, sqrt(horizon) * moves)
  spec$weights <- stats::setNames(rowSums(spec$sensitivities), colnames(book$losses))
  if (!is.null(sample)) spec$linearity <- linearity(book, spec$weights, sample, moves, horizon)
  spec
}

# The share of the book's variance that the `weights` explain, on days of the size of the `moves`.
linearity <- function(book, weights, sample, moves, horizon) {
  sizes <- usual_moves(sample)
  losses <- t(t(sample) * sqrt(horizon) * ifelse(sizes > 0, moves / sizes, 1))
  linear <- drop(losses %*% weights)
  if (stats::sd(linear) == 0) return(0)
  1 / (1 + (stats::sd(book_losses(book, losses, horizon) - linear) / stats::sd(linear))^2)
}

# The slope of each position, in a column, between a gain and a loss of each asset by its move.
sensitivities <- function(book, price, moves) {
  do.call(rbind, lapply(row_blocks(length(moves), book), function(assets) {
    shocks <- matrix(0, length(assets), length(moves))
    shocks[cbind(seq_along(assets), assets)] <- moves[assets]
    (price(shocks) - price(-shocks)) / ifelse(moves[assets] > 0, 2 * moves[assets], Inf)
  }))
}

usual_moves <- function(losses) apply(losses, 2, stats::sd, na.rm = TRUE)

# A portfolio's weights, or the sensitivities that stand for them.
exposures <- function(fit) fit$weights %||% book_spec(fit, next_day(fit, "sigma"))$weights

# What the book would have lost since the last asset that it holds started, as a series.
portfolio_history <- function(book) {
  check_unchanged(book)
  listed <- which(stats::complete.cases(book$losses[, held_assets(book)]))
  list(
    value = book_losses(book, book$losses[listed, , drop = FALSE]), date = book$date[listed],
    row = book$row[listed]
  )
}

held_assets <- function(book) {
  if (is.null(book$revalue)) book$weights != 0 else rep(TRUE, ncol(book$losses))
}

# The portfolio_history(), and beside it the book of the assets that are held, on those days.
book_history <- function(book) {
  history <- portfolio_history(book)
  held <- held_assets(book)
  rows <- utils::tail(seq_len(nrow(book$losses)), length(history$value))
  c(history, list(
    losses = book$losses[rows, held, drop = FALSE], marks = book$marks[held],
    weights = book$weights[held], revalue = book$revalue, positions = book$positions
  ))
}

# As as_assets(), for the argument `weights` of a function that otherwise takes separate series.
held_columns <- function(x, weights, by, na.rm) {
  if (!is.null(by)) {
    stop_tailrisk(
      "argument", "`by` does not go with `weights`.", "Give a column of losses for each asset."
    )
  }
  if (is.null(weights)) return(as_assets(x, na.rm, most_assets))
  as_assets(x, na.rm, most_assets, function(parts) {
    positions <- as_positions(weights, series_names(parts$columns), has_column_names(parts))
    parts <- fill_unheld(parts, positions)
    # An asset that the weights leave out has no say in which days are kept.
    open <- Reduce(`|`, lapply(parts$columns[positions$listed], Negate(is.na)))
    parts$columns[!positions$listed] <- list(ifelse(open, 0, NA_real_))
    parts
  })
}

# Those assets with their positions.
weighted_assets <- function(x, weights, by, na.rm, revalue = NULL) {
  if (is.null(weights) && is.null(revalue)) stop_no_weights()
  book <- with_positions(held_columns(x, weights, by, na.rm), weights, revalue)
  warn_asset_units(book)
  book
}

# Losses are weighted as they are, in whatever unit.
warn_asset_units <- function(book) {
  if (is.null(book$weights)) return(invisible())
  kinds <- kinds_from_marks(book$marks)
  held <- kinds$simple & book$weights != 0
  if (!any(kinds$percent & held)) return(invisible())
  if (all(kinds$percent[held])) return(warn_percent_of_money(book$weights[held]))
  warn_tailrisk(
    "unit",
    sprintf(
      "The losses of %s are in percent and those of %s are not, so they count 100 times as much.",
      list_names(names(book$weights)[held & kinds$percent]),
      list_names(names(book$weights)[held & !kinds$percent])
    ),
    "Give `as_losses()` the same `percent` for all assets."
  )
}
