# Takes any of the accepted containers apart.

# Returns `columns`, a list of double vectors (named where the container has names); `date`, a
# Date or POSIXct vector or NULL; and `per_year`, the frequency of a `ts` or NULL. Values are not
# checked and rows are not sorted.
as_columns <- function(x, arg = "x") {
  if (is.data.frame(x)) return(frame_columns(unclass(x), arg))
  if (!is.numeric(x) || length(dim(x)) > 2L) {
    stop_not_numeric(sprintf("`%s`", arg), x)
  }
  times <- container_times(x)
  if (inherits(x, "zoo")) x <- zoo::coredata(x)
  columns <- if (is.matrix(x)) {
    stats::setNames(lapply(seq_len(ncol(x)), function(j) as.double(x[, j])), colnames(x))
  } else {
    list(as.double(x))
  }
  c(list(columns = columns), times)
}

frame_columns <- function(frame, arg) {
  date <- NULL
  numeric <- rep.int(TRUE, length(frame))
  for (j in seq_along(frame)) {
    column <- frame[[j]]
    if (!is.object(column) && is.double(column) && is.null(dim(column))) next
    dates <- as_dates(column)
    if (is.null(dates)) {
      frame[[j]] <- numeric_column(column, names(frame)[j], arg)
    } else if (is.null(date)) {
      date <- dates
      numeric[j] <- FALSE
    } else {
      stop_tailrisk("columns", sprintf("`%s` has more than one date column.", arg), "Keep one.")
    }
  }
  list(columns = frame[numeric], date = date)
}

numeric_column <- function(column, name, arg) {
  if (is.numeric(column) && NCOL(column) == 1L) return(as.double(column))
  stop_not_numeric(sprintf("Column %s of `%s`", quoted(name), arg), column)
}

stop_not_numeric <- function(what, found) {
  text <- is.character(found) || is.factor(found)
  stop_tailrisk(
    "type",
    sprintf("%s must hold numbers, not %s.", what, describe(found)),
    if (text) "Convert text with `as.numeric(as.character())`, or dates with `as.Date()`."
  )
}

# Dates or time stamps, or NULL if `x` holds something else. Of text, only ISO dates count.
as_dates <- function(x) {
  if (inherits(x, c("Date", "POSIXct"))) return(x)
  if (inherits(x, "POSIXlt")) return(as.POSIXct(x))
  if (inherits(x, c("yearmon", "yearqtr"))) return(month_start(round(12 * unclass(x))))
  if (is.character(x) && length(x) > 0 && all(grepl("^\\d{4}-\\d\\d-\\d\\d$", x))) {
    as.Date(x, "%Y-%m-%d")
  }
}

container_times <- function(x) {
  if (inherits(x, "zoo")) {
    # An xts object that was read from a file needs its own index() method loaded.
    loadNamespace(if (inherits(x, "xts")) "xts" else "zoo")
    return(list(date = as_dates(zoo::index(x))))
  }
  if (stats::is.ts(x)) return(ts_times(x))
  times <- as_dates(attr(x, "times", exact = TRUE))
  list(date = if (length(times) == NROW(x)) times)
}

# A ts has dates if its time is in calendar years and its steps are whole months.
ts_times <- function(x) {
  frequency <- stats::frequency(x)
  time <- as.vector(stats::time(x))
  if (time[1] < 1000 || time[length(time)] > 9999) return(list(date = NULL))
  list(date = if (12 %% frequency == 0) month_start(round(12 * time)), per_year = frequency)
}
