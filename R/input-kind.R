#' Simple losses remember that they are simple
#'
#' Plain numbers are taken for log losses, so log losses and amounts are plain numbers. A column of
#' `as_losses(type = "simple")` has a class. It says that the losses are simple, whether in percent,
#' and whether of a short position.
#'
#' @section What keeps the memory:
#' * Selecting, sorting or renaming rows and columns: `[`, `$`, `head()`, `subset()`, `split()`,
#'   `merge()`, `transform()` of other columns, and the verbs and joins of dplyr.
#' * Putting columns into a data frame or a list, and `saveRDS()`.
#' * `rbind()` and `dplyr::bind_rows()` of losses of one kind, and `cbind()` of such columns.
#' * Setting values to `NA` or 0, or to losses of the same kind.
#'
#' Arithmetic, functions such as `round()` or `log1p()`, any other assignment, `c()`, a trip
#' between a matrix and a data frame, a time-series class and a text file give plain numbers.
#'
#' A few functions copy the class of their input, such as `pmax()` and `pnorm()`. So does arithmetic
#' while tailrisk is not loaded, so load it before you compute with saved losses.
#'
#' @section What needs plain numbers:
#' Code that insists on a bare vector needs `as.numeric()` of simple losses:
#' * `is.vector()`, and with it `embed()`, `rle()` and `stack()`;
#' * code that reads `class()`, such as `openxlsx::write.xlsx()`, which otherwise writes text;
#' * `identical()`, and `all.equal()` if the plain numbers come first;
#' * before R 4.3, arithmetic with a data frame, a time series or dates, for which R warns of
#'   incompatible methods;
#' * `if_else()` and `case_when()` before dplyr 1.1;
#' * matrix products with the classes of the Matrix package;
#' * the `digits` of `knitr::kable()`, for which `round()` serves too.
#'
#' @section What reads it:
#' * [portfolio_losses()] converts each column by its own kind. It refuses a `from` that
#'   contradicts a column. It refuses `type = "log"` if all columns are simple.
#' * [as_losses()] objects to simple losses that come back as prices or returns. Those of a short
#'   position are the returns themselves, and pass as simple ones.
#' * A volatility filter, a portfolio and a backtest keep the kind, for `compound = TRUE`; see
#'   [tailrisk-forecasts].
#' * [tail_report()] names the kind and the unit of the data.
#' @examples
#' simple <- as_losses(sp500, from = "prices", type = "simple")
#' both <- data.frame(date = simple$date, a = simple$loss, b = simple$loss)
#' max(portfolio_losses(both, c(5e5, 5e5), from = "losses")$loss)
#' @name tailrisk-losses
NULL

# The memory is in the class alone, so that unclass() and a change of class leave nothing behind.
mark_simple <- function(value, percent, short = FALSE) {
  with_kind(value, kind_marks[c(TRUE, percent, short)])
}

kind_marks <- c("tailrisk_simple", "tailrisk_percent", "tailrisk_short")

# S4 generics go by the first class, so a matrix keeps its own there.
with_kind <- function(value, kind) {
  if (is.double(value) && length(kind) > 0L) {
    oldClass(value) <- if (is.matrix(value)) c("matrix", kind, "array") else c(kind, "numeric")
  }
  value
}

has_kind <- function(x) inherits(x, "tailrisk_simple")

# Before R 4.3, arithmetic with a time series calls no method, and leaves the class on its result.
kind_classes <- function(x) {
  computed <- any(c("tsp", "index") %in% names(attributes(x)))
  if (has_kind(x) && !computed) intersect(oldClass(x), kind_marks)
}

without_kind <- function(x) if (has_kind(x)) unclass(x) else x

# The one reader of the memory, for any container that as_joined_columns() has accepted. Returns
# whether each series is marked as `simple`, as in `percent`, and as `short`.
loss_kinds <- function(x) kinds_from_marks(series_marks(x))

# The kind_classes() of each series.
series_marks <- function(x) {
  if (is_listing(x)) return(list(NULL))
  if (is.data.frame(x)) x <- Filter(is.numeric, unclass(x))
  if (!is.list(x)) return(rep(list(kind_classes(x)), NCOL(x)))
  do.call(c, lapply(unname(x), series_marks))
}

# Those of the one series in `x`, which may have a column of years beside it.
series_kind <- function(x) {
  if (is.list(x)) unlist(lapply(x, kind_classes), use.names = FALSE) else kind_classes(x)
}

kinds_from_marks <- function(marks) {
  has <- function(mark) vapply(marks, function(own) mark %in% own, NA)
  stats::setNames(lapply(kind_marks, has), c("simple", "percent", "short"))
}

describe_kinds <- function(kinds) {
  paste0(
    "simple losses", ifelse(kinds$short, " of a short position", ""),
    ifelse(kinds$percent, ", in percent", "")
  )
}

# Whether each series holds losses that cannot also be what `from` says. Those of a short position
# are the returns themselves.
is_not_from <- function(kinds, from) {
  kinds$simple & from != "losses" & !(from == "returns" & kinds$short & !kinds$percent)
}

describe_not_from <- function(kinds, from, labels) {
  j <- which.max(is_not_from(kinds, from))
  sprintf(
    "`%s` holds %s, but `from` is %s.", labels[j], describe_kinds(kinds)[j],
    quoted(rep_len(from, length(labels))[j])
  )
}

# The type of each series. The argument, NULL if it was not given, speaks of those not marked as
# `simple`, and must agree with the marks if there are no others.
series_types <- function(simple, type) {
  if (all(simple) && identical(type, "log")) {
    stop_tailrisk(
      "kind", "`x` holds simple losses, but `type` is \"log\".",
      "Leave `type` out, or correct it in the call of `as_losses()` that made them."
    )
  }
  ifelse(simple, "simple", type %||% "log")
}

given_type <- function(type) {
  if (!identical(type, c("log", "simple"))) match_choice(type, c("log", "simple"))
}
