#' What a column of losses remembers
#'
#' Each column of [as_losses()] and [portfolio_losses()] is a numeric vector whose class says what
#' it holds: log losses, simple losses or amounts; whether in percent; and whether of a short
#' position. You need not say it again.
#'
#' @section What keeps the memory:
#' * Selecting, sorting or renaming rows and columns: `[`, `$`, `head()`, `subset()`, `split()`,
#'   `merge()`, `transform()` of other columns, and the verbs and joins of dplyr.
#' * Putting columns into a data frame or a list, and `saveRDS()`.
#' * `rbind()` and `dplyr::bind_rows()` of losses of one kind, and `cbind()` of such columns.
#' * Setting values to `NA` or 0, or to losses of the same kind.
#'
#' Arithmetic, functions such as `round()` or `log1p()`, any other assignment, `c()`, a trip
#' between a matrix and a data frame, a time-series class and a text file give plain numbers. So
#' does `as.numeric()`, which is the way to code that insists on a bare vector: `embed()`, `rle()`,
#' `stack()`, `identical()`, `all.equal()` with plain numbers first, S4 methods and slots, and
#' `if_else()` and `case_when()` before dplyr 1.1.
#'
#' Elements picked from a bare vector, as in `losses$loss[1:250]`, remember too, except the log
#' losses of a long position: plain numbers are taken for those anyway.
#'
#' A few functions copy the class of their input, such as `pmax()` and `pnorm()`. So does arithmetic
#' while tailrisk is not loaded, so load it before you compute with saved losses.
#'
#' @section What reads it:
#' * [portfolio_losses()] converts each column by its own kind, and refuses a `from` or a `type`
#'   that says otherwise. Of plain numbers it says what it assumes.
#' * [as_losses()] objects to losses that come back as prices or returns. The losses of a short
#'   position are the returns themselves, and pass with their `type`.
#' * [fit_portfolio()], [stress_losses()], and [backtest()] and [tail_report()] with `weights` add
#'   losses up as they stand. They warn if percent meets fractions or weights in money, and say so
#'   if the sum of log losses is over 5% off the true loss on the worst day.
#' * [tail_report()] names the kind and the unit of the data.
#' @examples
#' simple <- as_losses(sp500, from = "prices", type = "simple")
#' both <- data.frame(date = simple$date, a = simple$loss, b = simple$loss)
#' max(portfolio_losses(both, c(5e5, 5e5), from = "losses")$loss)
#' @name tailrisk-losses
NULL

loss_types <- c(log = "tailrisk_log", simple = "tailrisk_simple", amount = "tailrisk_amount")

# The memory is in the class alone, so that unclass() and a change of class leave nothing behind.
remember_kind <- function(value, type, percent = FALSE, short = FALSE) {
  with_kind(value, c(
    "tailrisk_loss", loss_types[[type]], if (percent) "tailrisk_percent",
    if (short) "tailrisk_short"
  ))
}

# S4 generics go by the first class, so a matrix keeps its own there.
with_kind <- function(value, kind) {
  if (is.double(value) && length(kind) > 0L) {
    oldClass(value) <- if (is.matrix(value)) c("matrix", kind, "array") else c(kind, "numeric")
  }
  value
}

has_kind <- function(x) inherits(x, "tailrisk_loss")

kind_classes <- function(x) {
  if (!has_kind(x)) return(NULL)
  oldClass(x)[oldClass(x) %in% c("tailrisk_loss", loss_types, "tailrisk_percent", "tailrisk_short")]
}

without_kind <- function(x) if (has_kind(x)) unclass(x) else x

# The one reader of the memory, for any container that as_joined_columns() has accepted. Returns
# `type` ("log", "simple" or "amount"), `percent` and `short`, each with a value for every series,
# which is NA for plain numbers.
loss_kinds <- function(x) {
  of_series <- function(x) {
    if (is_listing(x)) return(list(NULL))
    if (is.data.frame(x)) x <- Filter(is.numeric, unclass(x))
    if (!is.list(x)) return(rep(list(kind_classes(x)), NCOL(x)))
    do.call(c, lapply(unname(x), of_series))
  }
  classes <- of_series(x)
  has <- function(name) vapply(classes, function(own) if (is.null(own)) NA else name %in% own, NA)
  type <- vapply(classes, function(own) names(loss_types)[match(TRUE, loss_types %in% own)], "")
  list(type = type, percent = has("tailrisk_percent"), short = has("tailrisk_short"))
}

# "simple losses of a short position, in percent", for the jth series.
describe_kind <- function(kinds, j) {
  paste0(
    if (kinds$type[j] == "amount") "amounts lost" else paste(kinds$type[j], "losses"),
    if (kinds$short[j]) " of a short position", if (kinds$percent[j]) ", in percent"
  )
}

# Whether each series holds losses that cannot also be what `from` says. Those of a short position
# are the returns or the profits themselves.
is_not_from <- function(kinds, from) {
  same <- switch(from, returns = c("log", "simple"), pnl = "amount")
  !is.na(kinds$type) & from != "losses" & !(kinds$type %in% same & kinds$short & !kinds$percent)
}

describe_not_from <- function(kinds, from, labels) {
  j <- which.max(is_not_from(kinds, from))
  sprintf("`%s` holds %s, but `from` is %s.", labels[j], describe_kind(kinds, j), quoted(from))
}

# The `type` of each series: what it remembers, else the argument. That is NULL if it was not given,
# and must agree with the memory if it has no plain series to speak of.
series_types <- function(kinds, type, labels) {
  known <- kinds$type
  other <- which(known != type & known != "amount")
  if (length(other) > 0L && !anyNA(known)) {
    stop_tailrisk(
      "kind",
      sprintf(
        "`%s` holds %s, but `type` is %s.", labels[other[1]], describe_kind(kinds, other[1]),
        quoted(type)
      ),
      "Leave `type` out, or correct it in the call of `as_losses()` that made them."
    )
  }
  replace(known, is.na(known), type %||% "log")
}

given_type <- function(type) {
  if (!identical(type, c("log", "simple"))) match_choice(type, c("log", "simple"))
}

# For the models that add up the `losses` of several assets as they stand.
check_weighted_kinds <- function(losses, kinds, weights) {
  relative <- weights != 0 & kinds$type %in% c("log", "simple")
  percent <- relative & kinds$percent
  if (any(percent) && any(relative & !percent)) {
    warn_tailrisk(
      "unit",
      sprintf(
        "The losses of %s are in percent and those of %s are fractions, and they are added up.",
        list_names(names(weights)[percent]), list_names(names(weights)[relative & !percent])
      ),
      "Give all of them the same `percent` in `as_losses()`."
    )
  } else if (any(percent)) {
    warn_percent_of_money(weights[percent])
  }
  logs <- which(relative & kinds$type == "log")
  if (length(logs) > 0L) inform_log_sum(losses, kinds, weights, logs)
}

inform_log_sum <- function(losses, kinds, weights, logs) {
  summed <- max(losses %*% weights, -Inf, na.rm = TRUE)
  to_return <- return_factors(kinds)
  for (j in logs) losses[, j] <- expm1(to_return[j] * losses[, j]) / to_return[j]
  exact <- max(losses %*% weights, -Inf, na.rm = TRUE)
  if (!isTRUE(abs(summed / exact - 1) > 0.05)) return(invisible())
  inform_tailrisk(
    "log_losses",
    sprintf(
      "Log losses are added up, so the worst loss of these weights counts as %s where it was %s.",
      format_number(summed, 3), format_number(exact, 3)
    ),
    "Simple losses add up exactly: use `as_losses(type = \"simple\")`."
  )
}

# What turns the losses of each series into the asset's returns, as fractions, or its profits.
return_factors <- function(kinds) ifelse(kinds$short, 1, -1) / ifelse(kinds$percent, 100, 1)
