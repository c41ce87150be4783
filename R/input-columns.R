# Takes any of the accepted containers apart.

# Returns `columns`, a list of double vectors (named where the container has names); `date`, a
# Date or POSIXct vector or NULL; and `per_year`, the frequency of a `ts` or NULL. Values are not
# checked and rows are not sorted.
as_columns <- function(x, arg = "x") {
  if (is.data.frame(x)) {
    return(if (is_listing(x)) listing_losses(x, arg) else frame_columns(unclass(x), arg))
  }
  what <- sprintf("`%s`", arg)
  x <- without_kind(x)
  if (is.object(x)) load_class_packages(x)
  if (!is.numeric(x) || length(dim(x)) > 2L) stop_not_numeric(what, x)
  times <- container_times(x)
  if (inherits(x, "zoo")) x <- zoo::coredata(x)
  if (inherits(x, "timeSeries")) x <- as.matrix(x)
  if (!is.matrix(x)) return(c(list(columns = list(plain_numbers(x, what))), times))
  if (is.object(x)) x <- array(plain_numbers(x, what), dim(x), dimnames(x))
  columns <- lapply(seq_len(ncol(x)), function(j) as.double(x[, j]))
  c(list(columns = stats::setNames(columns, colnames(x))), times)
}

frame_columns <- function(frame, arg) {
  date <- NULL
  numeric <- rep.int(TRUE, length(frame))
  for (j in seq_along(frame)) {
    column <- frame[[j]]
    if (inherits(column, "tailrisk_simple")) frame[[j]] <- column <- unclass(column)
    if (is.double(column) && is.null(attributes(column))) next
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
  delayedAssign("what", sprintf("Column %s of `%s`", quoted(name), arg))
  if (!is.numeric(column) || NCOL(column) != 1L) stop_not_numeric(what, column)
  plain_numbers(column, what)
}

stop_not_numeric <- function(what, found) {
  text <- is.character(found) || is.factor(found)
  stop_tailrisk(
    "type",
    sprintf("%s must hold numbers, not %s.", what, describe(found)),
    if (text) {
      paste(
        "Convert text with `as.numeric(as.character())`, or dates with `as.Date()`.",
        if (startsWith(what, "Column")) "`as_claims()` takes claims with further columns."
      )
    }
  )
}

# Dates or time stamps, or NULL if `x` holds something else. Of text, only ISO dates count.
as_dates <- function(x) {
  if (isS4(x)) load_class_packages(x)
  # Subclasses, such as data.table's, would not combine with each other.
  if (inherits(x, "Date")) return(if (length(class(x)) == 1L) x else .Date(as.double(unclass(x))))
  if (inherits(x, "POSIXct")) return(x)
  if (inherits(x, "timeDate")) return(financial_centre_times(x))
  if (inherits(x, "POSIXlt")) return(as.POSIXct(x))
  if (inherits(x, c("yearmon", "yearqtr"))) return(month_start(round(12 * unclass(x))))
  iso_text_dates(x)
}

iso_text_dates <- function(x) {
  is_iso <- function(text) all(grepl("^\\d{4}-\\d\\d-\\d\\d$", text))
  if (is.character(x) && length(x) > 0 && is_iso(x[1]) && is_iso(x)) as.Date(x, "%Y-%m-%d")
}

# A timeDate shows the clock of its financial centre. Midnights on that clock are dates.
financial_centre_times <- function(x) {
  clock <- as.POSIXct(format(x, "%Y-%m-%d %H:%M:%S"), "UTC", "%Y-%m-%d %H:%M:%S")
  if (all(unclass(clock) %% 86400 == 0, na.rm = TRUE)) return(as.Date(clock))
  zones <- OlsonNames()
  zone <- zones[zones == x@FinCenter | basename(zones) == x@FinCenter]
  .POSIXct(as.double(x@Data), c(zone, "UTC")[1])
}

container_times <- function(x) {
  if (inherits(x, "zoo")) return(list(date = as_dates(zoo::index(x))))
  if (inherits(x, "timeSeries")) return(list(date = as_dates(timeSeries::time(x))))
  if (stats::is.ts(x)) return(ts_times(x))
  times <- as_dates(attr(x, "times", exact = TRUE))
  list(date = if (length(times) == NROW(x)) times)
}

# A ts has dates if its time is in calendar years and its steps are whole months. With steps
# of 1, 5 or 7 the time may as well count days or weeks, as in a window of an undated series.
ts_times <- function(x) {
  frequency <- stats::frequency(x)
  time <- as.vector(stats::time(x))
  years <- if (frequency %in% c(1, 5, 7)) c(1500, 2500) else c(1000, 9999)
  if (time[1] < years[1] || time[length(time)] > years[2]) return(list(date = NULL))
  list(date = if (12 %% frequency == 0) month_start(round(12 * time)), per_year = frequency)
}
