# The backtest object, its data frame and its print.

# `series` is a named list. Each element has a `note` and, unless the series failed:
#   date, loss        of each day that has forecasts
#   var, es           a column for each method and level, the level changing fastest; es may be NULL
#   sigma, fallback   a column for each method; sigma may be NULL, and fallback counts from 0
# `plan` is NULL for forecasts that were made elsewhere. With a `horizon` above 1 each loss is the
# sum over so many days from its date on.
new_backtest <- function(series, method, level, plan = NULL, horizon = 1L) {
  fields <- list(
    series = series, method = method, level = level, plan = plan, format = format_version
  )
  structure(c(fields, if (horizon > 1) list(horizon = horizon)), class = "tailrisk_backtest")
}

horizon_of <- function(backtest) backtest[["horizon"]] %||% 1L

check_backtest <- function(x) {
  if (!inherits(x, "tailrisk_backtest")) stop_argument("x", "a result of `backtest()`", x)
  check_format(x, "x")
  x
}

# Which of the backtest's levels is meant; by default the one nearest to 0.99.
level_position <- function(backtest, level) {
  at <- which.min(abs(backtest$level - check_level(level %||% 0.99, "level")))
  if (!is.null(level) && abs(backtest$level[at] - level) > 1e-12) {
    stop_argument("level", paste("one of", toString(backtest$level)), level)
  }
  at
}

has_failed <- function(series) is.null(series[["loss"]])

# `series`, `method` and `level` for each column of forecasts, each repeated `days` times.
backtest_keys <- function(backtest, days = rep(1L, length(backtest$series))) {
  levels <- length(backtest$level)
  columns <- levels * length(backtest$method)
  spread <- function(key) rep(rep_len(key, columns * length(days)), rep(days, each = columns))
  list(
    series = rep(names(backtest$series), days * columns),
    method = spread(rep(backtest$method, each = levels)), level = spread(backtest$level)
  )
}

#' @export
as.data.frame.tailrisk_backtest <- function(x, ...) {
  check_format(x, "x")
  levels <- length(x$level)
  columns <- levels * length(x$method)
  gather <- function(part, failed = NA_real_) {
    or_failed <- function(one) if (has_failed(one)) rep(failed, columns) else part(one)
    unlist(lapply(x$series, or_failed), use.names = FALSE)
  }
  keys <- backtest_keys(x, vapply(x$series, function(one) max(1L, length(one[["loss"]])), 0L))
  date <- gather(function(one) rep(as.vector(one$date), columns), NA)
  dated <- Find(Negate(has_failed), x$series)$date
  attributes(date) <- attributes(dated)[intersect(c("class", "tzone"), names(attributes(dated)))]
  loss <- gather(function(one) rep(one$loss, columns))
  var <- gather(function(one) one$var)
  fallback <- gather(function(one) one$fallback[, rep(seq_along(x$method), each = levels)], -1L)
  as.data.frame(..., x = list2DF(list(
    series = keys$series, date = date, method = keys$method, level = keys$level, loss = loss,
    var = var, es = gather(function(one) one[["es"]] %||% rep(NA_real_, length(one$var))),
    violation = loss > var, status = c("failed", fallback_names)[fallback + 2L]
  )))
}

#' @export
augment.tailrisk_backtest <- function(x, ...) {
  check_no_dots(...)
  as.data.frame(x)
}

#' @export
tidy.tailrisk_backtest <- function(x, ...) as.data.frame(summary(x, ...))

#' @export
glance.tailrisk_backtest <- function(x, ...) {
  warn_dots(...)
  check_format(x, "x")
  total <- function(count) sum(vapply(x$series, count, 0))
  data.frame(
    series = length(x$series), failed = total(has_failed), methods = length(x$method),
    levels = length(x$level), window = x$plan$window %||% NA_integer_,
    days = total(function(one) length(one[["loss"]])),
    fallbacks = total(function(one) sum(one[["fallback"]] > 0)), horizon = horizon_of(x)
  )
}

#' @export
print.tailrisk_backtest <- function(x, ...) {
  check_format(x, "x")
  cat_paragraphs(backtest_heading(x))
  cat_lines("")
  counts <- violation_counts(x)
  if (length(x$series) == 1) counts$series <- NULL
  print(new_table(counts, "tailrisk_violations"), ...)
  cat_lines("")
  cat_paragraphs(c(
    describe_fallbacks(x), describe_series_notes(x$series), "`summary()` has the tests and scores."
  ))
  invisible(x)
}

violation_counts <- function(backtest) {
  keys <- backtest_keys(backtest)
  columns <- length(backtest$level) * length(backtest$method)
  n <- rep(vapply(unname(backtest$series), function(one) length(one[["loss"]]), 0L), each = columns)
  violations <- lapply(backtest$series, function(one) {
    if (has_failed(one)) rep(NA, columns) else colSums(one$loss > one$var)
  })
  c(keys, list(
    n = n, expected = n * (1 - keys$level),
    violations = as.integer(unlist(violations, use.names = FALSE))
  ))
}

backtest_heading <- function(backtest) {
  plan <- backtest$plan
  one <- backtest$series[[1]]
  span <- if (length(backtest$series) > 1) {
    paste(format_count(length(backtest$series)), "series")
  } else {
    describe_span(list(value = one$loss, date = if (is.object(one$date)) one$date))
  }
  horizon <- horizon_of(backtest)
  kind <- c(if (is.null(plan)) "given", if (horizon > 1) sprintf("overlapping %d-day", horizon))
  first <- paste("Backtest of", paste(kind %||% "next-day", collapse = " "), "forecasts on", span)
  if (is.null(plan)) return(first)
  c(
    first,
    paste0(
      if (plan$expanding) "Expanding window from " else "Moving window of ",
      count_of(plan$window, "day"), ", refitted ",
      if (plan$refit_every == 1) "daily" else paste("every", count_of(plan$refit_every, "day")),
      if (plan$k > 0) paste0("; k = ", format_count(plan$k)),
      if (plan$garch) paste0("; ", describe_garch(plan$order), " filter"),
      if (isTRUE(plan[["paths"]] > 0)) paste0("; ", format_count(plan$paths), " paths a forecast")
    ),
    if (!is.null(plan[["prior"]])) describe_prior(plan$prior),
    describe_backtest_portfolio(plan[["portfolio"]])
  )
}

describe_fallbacks <- function(backtest) {
  counts <- Reduce(`+`, lapply(Filter(Negate(has_failed), backtest$series), function(one) {
    apply(one$fallback, 2, tabulate, length(fallback_names) - 1)
  }))
  found <- which(counts > 0, arr.ind = TRUE)
  if (nrow(found) == 0) return(NULL)
  c(
    "Some windows could not be fitted as they are; `?backtest` describes each status:",
    sprintf(
      "* %s: %s on %s.", backtest$method[found[, 2]], quoted(fallback_names[found[, 1] + 1]),
      vapply(counts[found], count_of, "", "day")
    )
  )
}
