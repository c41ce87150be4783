# update(refit = FALSE): a filter runs on over new days, with its coefficients and its tail frozen.

# The `changes` of update() may only be those that bring the new days.
run_on <- function(fit, changes) {
  model <- model_of(fit)
  if (is.null(model$run_on)) {
    stop_tailrisk(
      "argument",
      sprintf("A result of `%s()` has no filter that could run on.", model$fitter_name),
      "Leave out `refit`."
    )
  }
  other <- setdiff(rlang::names2(changes), c("x", "na.rm"))
  if (length(other) > 0) {
    stop_unknown(
      other[1], "`refit = FALSE` only adds the days given as `x = `. Leave it out to refit."
    )
  }
  if (is.null(changes[["x"]])) stop_argument("x", "losses that end with the new days", NULL)
  model$run_on(fit, changes[["x"]], changes[["na.rm"]] %||% FALSE)
}

run_filter_on <- function(filter, x, na.rm) {
  series <- as_series(x, na.rm)
  if (!is.null(series$date)) check_distinct_dates(series)
  given <- list(value = as.matrix(series$value), marks = list(series_kind(x)))
  check_same_kinds(fit_marks(filter), given$marks)
  new <- days_after(filter$series, series)
  filter <- with_known_marks(filter, given, repeats_end)
  date <- append_dates(filter$series$date, later_dates(filter$series$date, series$date[new]))
  with_later_days(filter, series$value[new], date)
}

run_conditional_on <- function(fit, x, na.rm) with_filter(fit, run_filter_on(fit$filter, x, na.rm))

# The filter runs from the end of its fit over all later days, so that adding them one by one and
# all at once are the same. `date` has those of all days. A large portfolio calls this for every
# asset, so it works on a plain list, whose fields are quicker to reach.
with_later_days <- function(filter, value, date) {
  if (length(value) == 0L) return(filter)
  own <- unclass(filter)
  value <- c(own$series$value, value)
  spec <- filter_spec(filter, value)
  run <- core_run_on(spec)
  if (!run$finite) stop_no_filter(value)
  fitted <- spec$fitted
  still <- c(fitted$trading$still, run$still)
  own$series[c("value", "date", "row")] <- list(value, date, NULL)
  own[c("frozen", "sigma", "residuals", frozen_fields)] <- list(
    fitted, run$sigma, run$residuals, run$next_mean, run$next_sigma, if (run$held) TRUE,
    if (length(still) > 0L) list(still = still, activity = activity(fitted))
  )
  oldClass(own) <- oldClass(filter)
  if (run$held) warn_tailrisk("held", describe_held(own), still_prices_hint)
  if (length(still) > 0L && is.null(fitted$trading)) {
    warn_tailrisk("stale", describe_trading(own), still_prices_hint)
  }
  own
}

# The fields of a filter that later days change. Its field `frozen` keeps their fitted values.
frozen_fields <- c("next_mean", "next_sigma", "held", "trading")

# The number of `days` that a filter was fitted to, and those fields as they were then.
fitted_end <- function(filter) {
  filter$frozen %||% c(list(days = length(filter$series$value)), filter[frozen_fields])
}

# The filter as it was before it ran on. Its residuals are the ones that describe the innovations.
as_fitted <- function(filter) {
  frozen <- filter$frozen
  if (is.null(frozen)) return(filter)
  days <- seq_len(frozen$days)
  filter$series[c("value", "date")] <- list(filter$series$value[days], filter$series$date[days])
  filter[c("sigma", "residuals")] <- list(filter$sigma[days], filter$residuals[days])
  filter[c(frozen_fields, "frozen")] <- c(frozen[frozen_fields], list(NULL))
  filter
}

# The remark on a fit that has `count` days and was fitted to the first `days`. That is NULL if it
# has not run on.
describe_frozen <- function(days, count, date) {
  if (is.null(days)) return(NULL)
  sprintf(
    "The parameters are frozen as they were fitted to the first %s%s, and %s been added since.",
    count_of(days, "day"), if (is.null(date)) "" else paste(", up to", format(date[days])),
    count_of(count - days, "day has", "days have")
  )
}

run_portfolio_on <- function(fit, x, na.rm) {
  given <- as_assets(x, na.rm, most_assets)
  columns <- same_assets(fit, given)
  check_same_kinds(fit_marks(fit), given$marks[columns])
  losses <- if (is.unsorted(columns)) given$losses[, columns, drop = FALSE] else given$losses
  new <- days_after(
    list(value = fit$losses, date = fit$date), list(value = losses, date = given$date)
  )
  if (!identical(colnames(losses), colnames(fit$losses))) colnames(losses) <- colnames(fit$losses)
  fit <- with_known_marks(fit, list(value = losses, marks = given$marks[columns]), repeats_end)
  if (length(new) == 0L) return(fit)
  added <- losses[new, , drop = FALSE]
  date <- later_dates(fit$date, given$date[new])
  if (anyNA(added)) {
    at <- which(is.na(added), arr.ind = TRUE)[1L, ]
    stop_tailrisk(
      "missing",
      sprintf(
        "Asset %s has no loss on the new day %s.", quoted(colnames(fit$losses)[at[2L]]),
        format(date[at[1L]] %||% at[1L])
      ),
      "Give every asset a loss on each new day. That of a closed market is 0."
    )
  }
  date <- append_dates(fit$date, date)
  assets <- fit$assets
  last <- fit$losses[fit$n, ]
  dimnames(added) <- NULL
  fit$assets <- for_each_asset(names(assets), function(j) {
    if (is.null(assets[[j]])) return(check_still_constant(added[, j], last[[j]]))
    filter <- .subset2(assets[[j]], "filter")
    days <- length(.subset2(filter, "series")$value) + length(new)
    own <- if (days == length(date)) date else utils::tail(date, days)
    with_filter(assets[[j]], with_later_days(filter, added[, j], own))
  })
  fit$frozen <- fitted_days(fit)
  fit[c("losses", "date", "row", "n")] <- list(
    rbind(fit$losses, added), date,
    c(fit$row, max(fit$row) + seq_along(new)), fit$n + length(new)
  )
  fit
}

# The columns of the `given` losses, in the order of the fit's assets.
same_assets <- function(fit, given) {
  old <- colnames(fit$losses)
  new <- colnames(given$losses)
  by_name <- fit$named && given$named
  if (length(new) == length(old) && (!by_name || setequal(new, old))) {
    return(if (by_name) match(old, new) else seq_along(old))
  }
  stop_tailrisk(
    "columns", sprintf("The fit has %s, and `x` has %s.", list_names(old), list_names(new)),
    "Give the same assets. Others need a new fit, with their `weights`."
  )
}

check_still_constant <- function(value, constant) {
  if (any(value != constant)) {
    stop_tailrisk(
      "continuation", "It was constant when the portfolio was fitted, and now it moves.",
      "Leave out `refit` to fit again, or take the asset out."
    )
  }
}
