# The backtest object, its data frame and its print.

# `series` is a named list. Each element has a `note` and, unless the series failed:
#   date, loss        of each day that has forecasts
#   var, es           a column for each method and level, the level changing fastest; es may be NULL
#   sigma, fallback   a column for each method; sigma may be NULL, and fallback counts from 0
# `plan` is NULL for forecasts that were made elsewhere. With a `horizon` above 1 each loss is the
# loss over so many days from its date on.
#
# A joined backtest has `runs` in place of a `plan`; see runs_of(). Its series have `method_notes`,
# one for each method. A method without ES has NA there, and one without volatility a sigma of 1.
# One without forecasts for the series has NA in var, and the fallback -1.
new_backtest <- function(series, method, level, plan = NULL, horizon = 1L, runs = NULL) {
  fields <- list(
    series = series, method = method, level = level, plan = plan, format = format_version
  )
  if (horizon > 1) fields$horizon <- horizon
  fields$runs <- runs
  structure(fields, class = "tailrisk_backtest")
}

horizon_of <- function(backtest) backtest[["horizon"]] %||% 1L

# For each run its `name` or "", its `plan`, and what its methods are called: in this backtest
# (`method`), and when they were run (`original`).
runs_of <- function(backtest) {
  backtest[["runs"]] %||% list(
    list(
      name = "", plan = migrated_plan(backtest$plan), method = backtest$method,
      original = backtest$method
    )
  )
}

is_backtest <- function(x) inherits(x, "tailrisk_backtest")

check_backtest <- function(x) {
  if (!is_backtest(x)) stop_argument("x", "a result of `backtest()`", x)
  check_format(x, "x")
  x
}

# Like match(), but a level may have been computed, as 1 - 0.05 is.
match_levels <- function(level, levels) {
  vapply(level, function(one) {
    at <- which.min(abs(levels - one))
    if (abs(levels[at] - one) <= 1e-12) at else NA_integer_
  }, 0L, USE.NAMES = FALSE)
}

usual_level <- function(levels) which.min(abs(levels - 0.99))

# Which of the backtest's levels is meant.
level_position <- function(backtest, level) {
  if (is.null(level)) return(usual_level(backtest$level))
  at <- match_levels(check_level(level, "level"), backtest$level)
  if (is.na(at)) stop_argument("level", paste("one of", toString(backtest$level)), level)
  at
}

# The columns of var and es for the levels and methods at these positions.
forecast_columns <- function(backtest, levels, methods = seq_along(backtest$method)) {
  as.vector(outer(levels, length(backtest$level) * (methods - 1), `+`))
}

has_failed <- function(series) is.null(series[["loss"]])

# For each method, whether it has forecasts for this series.
has_forecasts <- function(one, backtest) {
  if (has_failed(one)) rep(FALSE, length(backtest$method)) else one$fallback[1, ] >= 0
}

method_notes <- function(one, backtest) {
  one[["method_notes"]] %||% rep(one$note, length(backtest$method))
}

# The first and the last date of any series.
backtest_span <- function(backtest) {
  usable <- unname(Filter(Negate(has_failed), backtest$series))
  span <- range(vapply(usable, function(one) as.numeric(range(one$date)), c(0, 0)))
  like_dates(span, usable[[1]]$date)
}

like_dates <- function(time, date) {
  `attributes<-`(time, attributes(date)[intersect(c("class", "tzone"), names(attributes(date)))])
}

# "2008-01-02 to 2008-12-31", or "positions 251 to 500".
describe_days <- function(date) {
  ends <- unique(range(date))
  if (is.object(date)) return(paste(format(ends), collapse = " to "))
  paste(c("position", "positions")[length(ends)], paste(format_count(ends), collapse = " to "))
}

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
  days <- vapply(x$series, function(one) max(1L, length(one[["loss"]])), 0L)
  keys <- backtest_keys(x, days)
  date <- gather(function(one) rep(as.vector(one$date), columns), NA)
  date <- like_dates(date, Find(Negate(has_failed), x$series)$date)
  loss <- gather(function(one) rep(one$loss, columns))
  var <- gather(function(one) one$var)
  fallback <- gather(function(one) one$fallback[, rep(seq_along(x$method), each = levels)], -1L)
  rows <- list(
    series = keys$series, date = date, method = keys$method, level = keys$level, loss = loss,
    var = var, es = gather(function(one) one[["es"]] %||% rep(NA_real_, length(one$var))),
    violation = loss > var, status = c("failed", fallback_names)[fallback + 2L]
  )
  # A method that lacks a series has one empty row for each level, as it has in its own run.
  lacking <- fallback < 0 & !is.na(loss)
  if (any(lacking)) {
    rows[c("date", "loss")] <- lapply(rows[c("date", "loss")], replace, lacking, NA)
    rows <- lapply(rows, `[`, !lacking | sequence(rep(days, each = columns)) == 1)
  }
  as.data.frame(..., x = list2DF(rows))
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
  window <- unique(unlist(lapply(runs_of(x), function(run) run$plan$window %||% NA_integer_)))
  data.frame(
    series = length(x$series), failed = total(has_failed), methods = length(x$method),
    levels = length(x$level), window = if (length(window) == 1) window else NA_integer_,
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
  days <- lapply(backtest$series, function(one) {
    length(one[["loss"]]) * has_forecasts(one, backtest)
  })
  n <- rep(unlist(days, use.names = FALSE), each = length(backtest$level))
  violations <- lapply(backtest$series, function(one) {
    if (has_failed(one)) rep(NA, columns) else colSums(one$loss > one$var)
  })
  c(keys, list(
    n = n, expected = n * (1 - keys$level),
    violations = as.integer(unlist(violations, use.names = FALSE))
  ))
}

backtest_heading <- function(backtest) {
  runs <- runs_of(backtest)
  size <- if (length(backtest$series) > 1) {
    paste(format_count(length(backtest$series)), "series")
  } else {
    count_of(length(backtest$series[[1]]$loss), "loss", "losses")
  }
  horizon <- horizon_of(backtest)
  given <- all(vapply(runs, function(run) is.null(run$plan), NA))
  kind <- c(if (given) "given", if (horizon > 1) sprintf("overlapping %d-day", horizon))
  c(
    sprintf(
      "Backtest of %s forecasts on %s, %s", paste(kind %||% "next-day", collapse = " "), size,
      describe_days(backtest_span(backtest))
    ),
    if (is.null(backtest[["runs"]])) plan_lines(runs[[1]]$plan) else vapply(runs, describe_run, "")
  )
}

describe_run <- function(run) {
  methods <- toString(run$original)
  label <- if (run$name %in% c("", methods)) methods else sprintf("%s (%s)", run$name, methods)
  made <- plan_lines(run$plan) %||% "Forecasts made elsewhere"
  sprintf("* %s: %s.", label, paste(made, collapse = ". "))
}

plan_lines <- function(plan) {
  if (is.null(plan)) return(NULL)
  c(
    describe_plan(plan), if (!is.null(plan[["prior"]])) describe_prior(plan$prior),
    describe_backtest_portfolio(plan[["portfolio"]])
  )
}

describe_plan <- function(plan) {
  paste0(
    if (plan$expanding) "Expanding window from " else "Moving window of ",
    count_of(plan$window, "day"), ", refitted ",
    if (plan$refit_every == 1) "daily" else paste("every", count_of(plan$refit_every, "day")),
    if (plan$k > 0) paste0("; k = ", format_count(plan$k)),
    describe_plan_filters(plan),
    if (isTRUE(plan[["paths"]] > 0)) paste0("; ", format_count(plan$paths), " paths a forecast"),
    if (isTRUE(plan[["compound"]])) "; positions are held"
  )
}

# Where the methods have several filters, each is named with its methods.
describe_plan_filters <- function(plan) {
  used <- which(lengths(plan$filters) > 0L)
  words <- vapply(plan$filters[used], describe_filter, "")
  if (length(used) > 1L) {
    methods <- vapply(used, function(i) toString(plan$method[plan$filter == i]), "")
    words <- paste(words, "for", methods)
  }
  paste(c("", words), collapse = "; ")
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
