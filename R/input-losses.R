#' Convert prices, returns or profits to losses
#'
#' The models in this package expect losses: positive numbers, with larger values worse. This
#' function converts market data to that form. The fitting functions never change the sign of their
#' input, so call it first.
#'
#' The loss of a long position depends on `from`. That of a short position has the opposite sign.
#' * `"prices"`: for prices \eqn{P}, the log loss is \eqn{-\log(P_t / P_{t-1})} and the simple loss
#'   is \eqn{1 - P_t / P_{t-1}}.
#' * `"returns"`: the loss is minus the return.
#' * `"pnl"`: the loss is minus the profit.
#' * `"levels"`: the loss is the fall \eqn{P_{t-1} - P_t}. Use this for a quantity that can be
#'   negative and so has no returns, such as a yield, a spread or an electricity price. A bond loses
#'   value when its yield rises, so use `side = "short"` for its yield.
#'
#' With `by`, the losses are aggregated to longer periods. Prices are taken at the last date of each
#' period, so the first period gives no loss. Returns are compounded within each period, and profits
#' are summed. Periods without data are left out, and an incomplete last period is kept.
#'
#' @section Series with different holidays:
#' Markets close on different days. In a table of several series, such days appear as missing
#' values. In a list of series, they are dates that only some of the series have. `holidays` says
#' how to treat them:
#' * `"drop"`, the default. For a list, only the dates common to all series are kept, with a
#'   warning. For a table, missing values are an error unless `na.rm = TRUE`; each column then has
#'   no loss on the days on which its own value is missing.
#' * `"carry"` keeps every date on which at least one market is open. The last price of a closed
#'   market is carried forward, so its loss that day is 0 and its next loss spans the holiday. A
#'   series is `NA` before it starts and after it ends. A run of more than 14 missing rows is not
#'   treated as a holiday, and stays missing.
#'
#' If the series trade on different days of the week, `"carry"` uses the calendar of the main
#' market. That is the most common trading week among the series, or the shorter week in a tie. A
#' price change on any other day is assigned to the main market's next trading day, with a message;
#' a weekend move thus counts on Monday. A change after the main market's last trading day keeps its
#' own date. If most series trade seven days a week, so does the result. There is then a warning,
#' because a horizon of ten rows means ten calendar days.
#'
#' @param x A numeric vector, `ts`, `zoo`, `xts`, matrix, data frame with at most one date column,
#'   or a list of such series. Dated rows may be in any order, but dates must be unique.
#' @param from What `x` holds: `"prices"`, `"returns"`, `"pnl"` (profit and loss) or `"levels"`.
#'   There is no default. Returns must be fractions, so that 0.01 is one percent. Give one value for
#'   all columns, or one for each column, matched by name or by position.
#' @param type `"log"` (the default) or `"simple"`: the kind of loss to compute and, if `x` holds
#'   returns, the kind of return that it holds. It has no effect for `"pnl"` and `"levels"`.
#' @param by The period of each loss: `NULL` (the default) for one loss per row; `"day"`, `"week"`
#'   (Monday to Sunday), `"month"`, `"quarter"`, `"half"` or `"year"`; or a number of rows.
#' @param side `"long"` (the default) for a position that loses when the price falls, or `"short"`
#'   for one that loses when it rises. Give one value for all columns, or name the short columns, as
#'   in `c(yield = "short")`.
#' @param percent If `TRUE`, the losses are multiplied by 100. The default is `FALSE`.
#' @param na.rm If `TRUE`, missing values are dropped, and a loss is computed between the prices on
#'   either side. By default they are an error.
#' @param gaps What to do with a loss between two prices that are separated by a long gap, such as a
#'   trading suspension or missing months: keep it and `"warn"` (the default), `"keep"` it silently,
#'   or `"drop"` it. Weekends and holidays do not count as gaps; see [tailrisk-time].
#' @param holidays `"drop"` (the default) or `"carry"`; see "Series with different holidays".
#' @return A data frame with the columns `date` (if `x` has dates) and `loss`. If `x` has several
#'   numeric columns, each keeps its name, with `NA` on dates for which it has no loss. Simple
#'   losses have a class that identifies them as such; see [tailrisk-losses].
#' @examples
#' # The worst day of the S&P 500: a log loss of 22.9% on 19 October 1987.
#' daily <- as_losses(sp500, from = "prices", percent = TRUE)
#' daily[which.max(daily$loss), ]
#'
#' # Weekly simple losses, as fractions. Negative values are gains.
#' head(as_losses(att, from = "prices", type = "simple", by = "week"))
#'
#' # A share price and a bond yield. The bondholder loses when the yield rises.
#' market <- data.frame(stock = c(100, 98, 101), yield = c(0.031, 0.033, 0.032))
#' as_losses(market, from = c(stock = "prices", yield = "levels"), side = c(yield = "short"))
#'
#' # Two markets with different holidays. New York was closed on 4 July, so AT&T's loss is 0.
#' both <- list(att = att, bmw = transform(bmw_siemens[1:2], bmw = exp(cumsum(bmw))))
#' losses <- as_losses(both, from = "prices", holidays = "carry")
#' losses[losses$date %in% (as.Date("1995-07-03") + 0:2), ]
#' @export
as_losses <- function(x, from = c("prices", "returns", "pnl", "levels"), type = c("log", "simple"),
                      by = NULL, side = c("long", "short"), percent = FALSE, na.rm = FALSE,
                      gaps = c("warn", "keep", "drop"), holidays = c("drop", "carry")) {
  if (missing(from)) {
    stop_tailrisk(
      "argument", "`from` is missing.",
      "Say whether `x` holds \"prices\", \"returns\", \"pnl\" or \"levels\"."
    )
  }
  given <- given_type(type)
  gaps <- match_choice(gaps, c("warn", "keep", "drop"))
  carry <- is_carried(holidays)
  parts <- as_joined_columns(x, union = carry)
  if (length(parts$columns) == 0) stop_tailrisk("columns", "`x` has no numeric column.")
  from <- column_sources(from, parts)
  amounts <- from %in% c("pnl", "levels")
  if (all(amounts)) warn_unused(changed_arguments("type"), "amounts only add up")
  short <- column_sides(side, parts, !missing(side)) == "short"
  factor <- ifelse(short, 1, -1) * if (check_flag(percent)) 100 else 1
  names <- loss_names(parts$columns)
  labels <- if (length(names) == 1) "x" else paste0("x$", names)
  kinds <- loss_kinds(x)
  again <- is_not_from(kinds, from)
  if (any(again)) object_to_losses(kinds, from, labels)
  types <- rep("amount", length(names))
  if (!all(amounts)) types[!amounts] <- series_types((kinds$simple & !again)[!amounts], given)
  # A week or a month has the same loss in any calendar.
  own_week <- is.character(by) && !identical(by, "day")
  if (carry) parts <- carry_holidays(parts, from, types, own_week)
  warn_dropped(parts$unmatched, length(parts$date), "`holidays = \"carry\"` keeps them.")
  returns <- Map(function(j, label) {
    series <- calendar_series(parts, j, na.rm, label)
    check_distinct_dates(series, label)
    returns_of <- switch(from[j], prices = price_returns, levels = level_changes, period_returns)
    returns_of(series, types[j], period_index(series, by), label)
  }, seq_along(labels), labels)
  losses <- loss_list(treat_gaps(returns, gaps, labels), names, factor, parts$date)
  simple <- types == "simple" & !again
  losses[names[simple]] <- Map(mark_simple, losses[names[simple]], percent, short[simple])
  list2DF(losses)
}

# One of the `choices` for each column of the `parts`: one for all, or one for each in order or by
# name. Columns that the names leave out get the `default`.
choice_by_column <- function(x, choices, parts, arg, default = NA) {
  names <- series_names(parts$columns)
  if (length(x) == 1L && !isTRUE(names(x) %in% names)) {
    if (length(names) > 1L && !all(names(x) %in% c("", arg))) {
      warn_tailrisk(
        "name",
        sprintf("`%s` names %s, which is no column, so it holds for all.", arg, quoted(names(x))),
        sprintf("The columns are %s.", list_names(names))
      )
    }
    return(rep(match_choice(x, choices, arg), length(names)))
  }
  match_choices(x, choices, arg)
  chosen <- rep(default, length(names))
  chosen[series_places(names(x), length(x), names, has_column_names(parts), arg)] <- x
  if (anyNA(chosen)) {
    stop_tailrisk(
      "length", sprintf("`%s` says nothing of %s.", arg, list_names(names[is.na(chosen)])),
      "Give one value for all columns, or one for each."
    )
  }
  chosen
}

# A caller may hand on a default, which lists choices and means the first. It is read as one for
# each column only if the columns cannot all be prices.
column_sources <- function(from, parts) {
  choices <- c("prices", "returns", "pnl", "levels")
  if (identical(from, choices) || identical(from, choices[1:2])) {
    positive <- vapply(parts$columns, function(column) all(column > 0, na.rm = TRUE), NA)
    if (length(from) != length(positive) || all(positive)) from <- first_choice(from, parts, "from")
  }
  choice_by_column(from, choices, parts, "from")
}

column_sides <- function(side, parts, given) {
  choices <- c("long", "short")
  if (identical(side, choices)) side <- if (given) first_choice(side, parts, "side") else "long"
  choice_by_column(side, choices, parts, "side", "long")
}

first_choice <- function(choices, parts, arg) {
  if (length(choices) == length(parts$columns)) {
    inform_tailrisk(
      "assumed",
      sprintf("`%s` lists its choices in order, so all columns get %s.", arg, quoted(choices[1L])),
      "To give each column its own, name them."
    )
  }
  choices[1L]
}

# Losses are never prices. To turn their sign once more may be meant, for the tail of the gains.
object_to_losses <- function(kinds, from, labels) {
  (if (any(is_not_from(kinds, from) & from == "prices")) stop_tailrisk else warn_tailrisk)(
    "kind", describe_not_from(kinds, from, labels),
    "Use them as they are, or start from the prices or returns that they came from."
  )
}

loss_names <- function(columns) {
  if (length(columns) == 1) return("loss")
  make.unique(c("date", names(columns) %||% paste0("V", seq_along(columns))))[-1]
}

period_index <- function(series, by) {
  if (is.null(by)) return(NULL)
  cut_blocks(series, check_by(by, series, c("day", "week", names(months_in_block))))$index
}

# The last position in each period.
period_ends <- function(series, period) {
  if (is.null(period)) seq_along(series$value) else which(c(diff(period) != 0, TRUE))
}

# This and period_returns() give `value`, and `row`: the row of `x` at which each return ends.
price_returns <- function(series, type, period, arg) {
  check_above(series, 0, "price", arg, paste(
    "Correct it. For returns use `from = \"returns\"`, and for a level that can be negative, such",
    "as a yield, `from = \"levels\"`."
  ))
  level_changes(series, type, period, arg, function(before, after) {
    simple <- (after - before) / before
    if (type == "simple") return(simple)
    ifelse(abs(simple) < 0.5, log1p(simple), log(after) - log(before))
  })
}

level_changes <- function(series, type, period, arg,
                          change = function(before, after) after - before) {
  ends <- period_ends(series, period)
  if (length(ends) < 2) {
    stop_tailrisk("too_few", sprintf("`%s` needs prices from at least two periods.", arg))
  }
  value <- change(series$value[ends[-length(ends)]], series$value[ends[-1]])
  list(value = value, row = original_row(series, ends[-1]), closes = closes_at(series, ends))
}

# The prices between which the losses run, as a series.
closes_at <- function(series, ends) {
  if (length(ends) == length(series$value)) return(series)
  list(value = series$value[ends], date = series$date[ends])
}

treat_gaps <- function(returns, gaps, labels) {
  if (gaps == "keep") return(returns)
  found <- lapply(returns, function(column) if (!is.null(column$closes)) long_gaps(column$closes))
  hit <- which(lengths(found) > 0)
  if (gaps == "drop") {
    for (j in hit) returns[[j]] <- lapply(returns[[j]][c("value", "row")], `[`, -found[[j]])
  } else if (length(hit) > 0) {
    first <- hit[1]
    warn_tailrisk(
      "gaps",
      sprintf(
        "`%s` has %s, which counts as the loss of one period.%s", labels[first],
        describe_gaps(returns[[first]]$closes, found[[first]]),
        if (length(hit) > 1) sprintf(" In all, %s series have gaps.", length(hit)) else ""
      ),
      "Set `gaps = \"drop\"` to leave such losses out, or `gaps = \"keep\"`."
    )
  }
  returns
}

period_returns <- function(series, type, period, arg) {
  value <- series$value
  if (type == "simple") check_simple_returns(series, arg)
  if (!is.null(period)) {
    total <- function(x) as.vector(rowsum(x, period, reorder = FALSE))
    value <- if (type == "simple") expm1(total(log1p(value))) else total(value)
  }
  list(value = value, row = original_row(series, period_ends(series, period)))
}

check_simple_returns <- function(series, arg) {
  if (min(series$value) >= -1) return(invisible())
  check_above(series, -1, "simple return", arg, "Divide returns in percent by 100.")
}

check_above <- function(series, floor, what, arg, hint) {
  wrong <- which(series$value <= floor)
  if (length(wrong) == 0) return(invisible())
  first <- wrong[which.min(original_row(series, wrong))]
  stop_tailrisk(
    "not_positive",
    sprintf(
      "A %s must be above %s, but row %s of `%s`%s holds %s.", what, floor,
      format_count(original_row(series, first)), arg,
      if (is.null(series$date)) "" else sprintf(" (%s)", format(series$date[first])),
      describe(series$value[first])
    ),
    hint
  )
}

# Lines the columns' returns up by the row at which they end.
loss_list <- function(returns, names, factor, date) {
  rows <- unique(unlist(lapply(returns, `[[`, "row"), use.names = FALSE))
  rows <- rows[order(if (is.null(date)) rows else date[rows])]
  losses <- Map(function(own, by) by * own$value[match(rows, own$row)] + 0, returns, factor)
  if (any(vapply(losses, function(loss) any(is.infinite(loss)), NA))) {
    stop_tailrisk("infinite", "A loss is too large to be represented.", "Check the values of `x`.")
  }
  c(if (!is.null(date)) list(date = date[rows]), stats::setNames(losses, names))
}
