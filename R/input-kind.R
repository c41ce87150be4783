#' How simple losses are distinguished from log losses
#'
#' A simple loss is the fractional fall in a price, and a log loss is minus the log return. The two
#' are combined differently across assets and over time, so some functions need to know which they
#' have been given.
#'
#' `as_losses(type = "simple")` therefore gives its columns a class. The class records that the
#' losses are simple, whether they are in percent, and whether they are those of a short position.
#' Log losses and amounts of money are plain numbers. Where the distinction matters, plain numbers
#' are assumed to be log losses.
#'
#' @section Functions that use the class:
#' * [portfolio_losses()] converts each column according to its own class. It is an error if `from`
#'   contradicts the class of a column, or if `type = "log"` is given when all columns are simple
#'   losses.
#' * [as_losses()] objects if it is given simple losses as prices or returns. The exception is the
#'   simple losses of a short position, which equal the asset's simple returns and are accepted as
#'   such.
#' * Volatility models, portfolio models and backtests record the kind of loss, which they need for
#'   `compound = TRUE`; see [tailrisk-forecasts].
#' * [tail_report()] states the kind of loss and its unit.
#'
#' @section Operations that keep or drop the class:
#' The class is kept by:
#' * selecting, sorting or renaming rows and columns, with `[`, `$`, `head()`, `subset()`,
#'   `split()`, `merge()`, `transform()` of other columns, or the verbs and joins of dplyr;
#' * putting columns into a data frame or a list, and saving them with `saveRDS()`;
#' * `rbind()` and `dplyr::bind_rows()` of losses of the same kind, and `cbind()` of such columns;
#' * replacing values by `NA`, by 0, or by losses of the same kind.
#'
#' It is dropped by arithmetic, by functions such as `round()` and `log1p()`, by any other
#' assignment and by `c()`. It is also dropped by conversion between a matrix and a data frame, by
#' conversion to a time-series class, and by writing to a text file.
#'
#' A few functions, such as `pmax()` and `pnorm()`, copy the class to their result although the
#' values have changed. Arithmetic does so too if tailrisk is not loaded, so load the package before
#' you compute with saved losses.
#'
#' @section Code that needs plain numbers:
#' Some code does not accept a vector with a class. Apply `as.numeric()` to simple losses before:
#' * `is.vector()`, and functions that call it, such as `embed()`, `rle()` and `stack()`;
#' * functions that inspect `class()`, such as `openxlsx::write.xlsx()`, which would write the
#'   losses as text;
#' * `identical()`, and `all.equal()` with plain numbers as its first argument;
#' * arithmetic with a data frame, a time series or dates in R before 4.3, which warns of
#'   incompatible methods;
#' * `if_else()` and `case_when()` in dplyr before 1.1;
#' * matrix products with objects of the Matrix package;
#' * `knitr::kable()` with `digits`; here `round()` also works.
#' @examples
#' # The class survives being copied into another data frame, so portfolio_losses() knows that
#' # these are simple losses. The worst day costs 20.47% of the million invested.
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
