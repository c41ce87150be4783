# Turns what the user gives to fit_gev() into maxima.

# The `series` of maxima, the `unit` of a period, and the `block_size` where it is known. With
# `r` above 1, `lower` has the next largest values, a row for each row of `x`.
as_maxima <- function(x, na.rm, r = NULL) {
  if (is.list(x)) {
    if (is_kept_input(x)) return(with_largest(unclass(x), x$lower, r))
    if (is.data.frame(x) && all(c("n", "maximum") %in% names(x))) return(table_maxima(x, na.rm, r))
  }
  if (!is.null(r) && max(r, NCOL(x)) > 1) return(matrix_maxima(x, na.rm, r))
  series <- as_loss_series(x, na.rm)
  warn_cap(series$value)
  # Weekly maxima of daily data are at least five days apart on average.
  if (!is.null(series$date) && (observations_per_year(series) %||% Inf) > 75) {
    warn_tailrisk(
      "not_maxima", "The dates of `x` are less than five days apart, like those of a raw series.",
      "`fit_gev()` takes maxima. Use `block_maxima()` first."
    )
  }
  list(series = series, unit = "blocks")
}

table_maxima <- function(x, na.rm, r) {
  blocks <- unclass(x)
  filled <- check_numbers(blocks$n, -1, arg = "x$n") > 0
  series <- as_series(blocks$maximum[filled], na.rm)
  rows <- which(filled)[original_row(series, seq_along(series$value))]
  series$date <- as_dates(blocks[["date"]])[rows]
  if (length(rows) < length(filled)) series$row <- rows
  warn_doubtful_blocks(x)
  warn_cap(series$value)
  maxima <- c(
    list(
      series = series, unit = attr(x, "unit") %||% "blocks", block_size = mean(blocks$n[filled])
    ),
    years = block_years(x)
  )
  lower <- blocks[grep("^largest_[0-9]+$", names(blocks))]
  with_largest(maxima, if (length(lower) > 0) do.call(cbind, lower), r)
}

with_largest <- function(maxima, lower, r) {
  held <- 1 + if (is.null(lower)) 0 else ncol(lower)
  r <- r %||% held
  if (r > held) {
    stop_tailrisk(
      "argument", sprintf("`r` is %s, but `x` has %s for each block.", r, count_of(held, "value")),
      sprintf("Use `block_maxima(r = %s)`, or a matrix with a row for each block.", r)
    )
  }
  maxima$lower <- if (r > 1) unname(lower[, seq_len(r - 1), drop = FALSE])
  maxima
}

matrix_maxima <- function(x, na.rm, r) {
  parts <- as_columns(x)
  names <- rlang::names2(parts$columns)
  label <- names[matches(lower_case(names), "^(year|date|time|block)s?$")]
  if (length(label) > 0) {
    stop_tailrisk(
      "columns", sprintf("Column %s of `x` would be taken for losses.", quoted(label[1])),
      "Leave it out of `x`. It can be a covariate in `data`."
    )
  }
  if (length(parts$columns) == 0) stop_tailrisk("empty", "`x` holds no values.")
  values <- do.call(cbind, unname(parts$columns))
  if (any(is.infinite(values))) stop_tailrisk("infinite", "`x` has an infinite value.")
  values <- matrix(values[order(row(values), -values)], nrow(values), ncol(values), byrow = TRUE)
  series <- checked_series(values[, 1], parts$date, parts$per_year, na.rm, "x")
  warn_cap(series$value)
  with_largest(list(series = series, unit = "blocks"), values[, -1, drop = FALSE], r)
}
