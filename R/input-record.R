# A record of claims is a series with any of these further fields:
#   censored, recorded_above   the marks of each claim; see with_marks()
#   periods, cell              the table from new_periods(), and each claim's row of it
#   listed                     which arguments of a fit a result of as_claims() has supplied
#   when                       without dates, the decimal year of each claim from the covariates
#   lost                       the `count`, `date` and `factors` of the claims that lack a covariate

# as_series() for a function that allows for those fields.
as_record <- function(x, na.rm = FALSE) {
  if (is_listing(x)) return(listing_series(x, na.rm))
  if (is.list(x) && any(names(x) == ".cell")) stop_changed()
  as_series(x, na.rm)
}

listing_series <- function(x, na.rm = FALSE) {
  periods <- attr(x, "periods")
  columns <- unclass(x)
  if (!is.double(columns[["loss"]]) || is.null(periods) != is.null(columns[[".cell"]])) {
    stop_changed()
  }
  date <- columns[["date"]] %||% if (is.integer(columns[["year"]])) year_start(columns[["year"]])
  series <- checked_series(columns[["loss"]], date, NULL, na.rm, "x")
  series <- with_marks(series, nrow(x), columns[["censored"]], columns[["recorded_above"]])
  series$listed <- c("data", intersect(c("censored", "recorded_above"), names(series)))
  series$sampling <- "events"
  series$years <- attr(x, "years")
  series$lost <- attr(x, "lost")
  if (is.null(periods)) return(series)
  series$periods <- intact_periods(periods, columns[["loss"]], columns[[".cell"]])
  series$cell <- per_row(columns[[".cell"]], series, nrow(x), "x")
  series
}

# The table, without the groups whose claims are all gone.
intact_periods <- function(periods, amount, cell) {
  rows <- length(periods$total)
  if (!is.integer(cell) || anyNA(cell) || min(cell) < 1 || max(cell) > rows) stop_changed()
  total <- core_group_sums(amount, cell, rows)
  same <- abs(total - periods$total) <= 1e-9 * abs(periods$total)
  if (isTRUE(all(same))) return(periods)
  kept <- periods$group %in% periods$group[tabulate(cell, rows) > 0]
  if (!isTRUE(all(same[kept]))) stop_changed()
  periods$observed <- periods$observed & kept
  periods$target <- intersect(periods$target, which(kept))
  periods
}

stop_changed <- function() {
  stop_tailrisk(
    "changed", "The claims of `x` were changed after `as_claims()`, and no longer match its years.",
    "Select or edit the claims in the listing, and call `as_claims()` again."
  )
}

# For a function that takes losses as they stand.
listing_losses <- function(x, arg) {
  series <- listing_series(x)
  if (is_incomplete(series) || !is.null(series$periods)) {
    stop_tailrisk(
      "incomplete", "This function does not allow for exposure, reporting levels or limits.",
      sprintf("To take the amounts as they stand, give `%s[%s]`.", arg, deparse1(
        c(intersect(c("date", "year"), names(x))[1], "loss")[c(!is.null(series$date), TRUE)]
      ))
    )
  }
  list(columns = unclass(x)["loss"], date = in_rows(series$date, series))
}

# The columns for the formulas: those of `data`, and then those of a listing, or the year of `x`.
listing_data <- function(x, data) {
  if (!is.null(data) && !is.data.frame(data)) stop_argument("data", "a data frame", data)
  if (!is.data.frame(x)) return(data)
  serving <- if (is_listing(x)) !names(x) %in% c("loss", ".cell") else is_named(names(x), "year")
  if (!any(serving) || ncol(x) == 1) return(data)
  own <- unclass(x)[setdiff(names(x)[serving], names(data))]
  if (!is.null(data)) per_row(data, list(value = seq_len(nrow(x))), nrow(x), "data")
  as_frame(c(as.list(data), own), nrow(x))
}

fit_listing <- function(fit) {
  series <- fit$series
  if (is.null(series$value) || !is_about(fit, "loss")) {
    stop_argument("x", "claims, or a fit to single losses", fit)
  }
  periods <- series$periods
  own <- list(
    date = series$date, year = periods$table$year[series$cell], loss = series$value,
    censored = series$censored, recorded_above = series$recorded_above, .cell = series$cell
  )
  if (!is.null(periods)) {
    periods$total <- core_group_sums(own$loss, own$.cell, length(periods$group))
  }
  groups <- if (!is.null(periods)) take_rows(periods$table[periods$groups], series$cell)
  new_listing(
    own, as.list(groups), periods = periods, years = series[["years"]], lost = series$lost
  )
}

record_rows <- function(series, rows) {
  series$row <- original_row(series, rows)
  by_claim <- c("value", "date", "censored", "recorded_above", "cell", "when")
  for (name in intersect(by_claim, names(series))) {
    if (!is.null(series[[name]])) series[[name]] <- series[[name]][rows]
  }
  series
}

# For a method that needs a complete sample: the claims that every year and policy would have shown.
complete_record <- function(series, what) {
  if (!is.null(series[["censored"]])) {
    stop_with_incomplete(what, "Use `fit_gpd()`, `fit_hill()` or `fit_lognormal()`.")
  }
  if (!is_truncated(series)) return(series)
  floor <- max(entries(series), series$periods$level[series$periods$observed])
  series$years <- if (is.null(series$periods)) observed_time(series)$years
  series <- record_rows(series, which(series$value >= floor))
  series$periods$level <- NULL
  series$recorded_above <- rep(floor, length(series$value))
  series
}

complete_series <- function(x, na.rm, what, least = 5) {
  check_varied(complete_record(as_loss_series(x, na.rm, read = as_record), what), least)
}

# At least the `count` largest of these claims, in the money of their own years. Amounts that were
# equal are so again.
largest_nominal <- function(series, rows, count) {
  factor <- series$periods$factor[series$cell[rows]]
  if (is.null(factor)) return(series$value[rows])
  value <- series$value[rows] / factor
  least <- core_largest(value, min(count, length(value)))
  signif(value[value >= least - 1e-9 * abs(least)], 13)
}
