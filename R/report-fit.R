# The fit to one series that a report is on: the user's, or one that the report makes.

# Leaves the fit in the script as `fit`, and its losses as `losses`.
report_fit <- function(script, options) {
  given <- script_input(script, "x")
  made <- if (!is_fit(given)) fit_for_report(script, options$level, options$na.rm)
  if (is.null(made)) run_step(script, "fit", quote(x))
  newdata <- report_newdata(script)
  c(
    fit_analysis(script, options, newdata$value, if (!is.null(made)) quote(x)),
    list(
      given = is.null(made), cap = made$cap, assumed = newdata$assumed,
      kinds = if (!is.null(made)) loss_kinds(given)
    )
  )
}

# What every part of a report needs to know of the script's `fit`, whose covariates are `newdata`.
fit_analysis <- function(script, options, newdata = NULL, screened = NULL) {
  fit <- script_input(script, "fit")
  series <- fit$series
  run_step(script, "losses", losses_call(series, quote(fit$series)))
  screening <- call_of(
    "screen_losses", screened %||% quote(losses),
    na.rm = if (options$na.rm) TRUE, years = series[["years"]], sampling = series[["sampling"]]
  )
  interval <- best_interval(fit, questions("VaR", 1 - options$level))
  c(options, list(
    fit = fit, series = series, newdata = newdata, case = one_case(fit, newdata),
    maxima = is_about(fit, "maximum"), step = step_name(fit), interval = interval,
    screening = run_step(script, "screening", screening, needed = TRUE)$value
  ))
}

# The corrected interval where the fit has it for all these questions, else NULL for its default.
best_interval <- function(fit, questions) {
  if ("corrected" %in% fit_intervals(fit, list(questions = questions))) "corrected"
}

losses_call <- function(series, home) {
  if (!is.null(entries(series)) || !is.null(series$periods)) return(quote(as_claims(fit)))
  if (is.null(series$date)) return(bquote(.(home)$value))
  bquote(data.frame(date = .(home)$date, loss = .(home)$value))
}

loss_columns <- function(x) {
  if (is_listing(x)) return(unclass(x)["loss"])
  parts <- as_columns(x)
  if (length(parts$columns) == 2L && is.null(parts$date)) parts <- dated_by_year(parts, "x")
  parts$columns
}

# The report's own `fit`, and the `cap` at which it took the losses as censored.
fit_for_report <- function(script, level, na.rm) {
  x <- script_input(script, "x")
  columns <- loss_columns(x)
  if (length(columns) > 1) {
    stop_tailrisk(
      "columns", sprintf("`x` has %s numeric columns.", format_count(length(columns))),
      paste(
        "Give `weights` for a portfolio. For claims, name the columns in `as_claims()`. Or select",
        "one column, with the dates if there are any."
      )
    )
  }
  series <- varied_series(x, na.rm, least = 30, as_record)
  plain <- is.null(series[["censored"]]) && is.null(series$periods)
  cap <- if (plain) censor_at_cap(script, series$value, names(columns))
  censored <- if (!isFALSE(script_input(script, "censored"))) named_input(script, "censored")
  shared <- list(na.rm = if (na.rm) TRUE, censored = censored)
  with_data <- function(name, ...) rlang::exec(call_of, name, quote(x), ..., !!!shared)
  if (is.null(script_input(script, "threshold"))) {
    choose_report_threshold(script, with_data, length(series$value), level[1])
  }
  fitting <- with_data("fit_gpd", quote(threshold), years = named_input(script, "years"))
  fit <- run_step(script, "fit", fitting, needed = TRUE)$value
  clustered <- isTRUE(fit_independence(fit)$p.value < 0.05) || is_market_series(series, FALSE)
  if (clustered && !are_claims(fit)) {
    fit <- run_step(script, "fit", quote(update(fit, cluster = TRUE)))$value %||% fit
  }
  list(fit = fit, cap = cap)
}

# The stable threshold among those that leave twice the losses beyond `level`, most of them exact.
choose_report_threshold <- function(script, with_data, n, level) {
  share <- min(2 * (1 - level), 0.6)
  x <- script_input(script, "x")
  marks <- script_input(script, "censored") %||% if (is_listing(x)) x[["censored"]]
  if (inherits(marks, "Surv")) marks <- unclass(marks)[, "status"] == 0
  censored <- if (is.logical(marks)) sum(marks, na.rm = TRUE) else 0
  least <- ceiling(max(15, share * n - 1e-9, if (censored > 0) 3 * censored + few_exceedances))
  chosen <- run_step(script, "threshold", with_data("select_threshold"))$value
  k <- chosen$candidates$k
  if (isTRUE(k[chosen$candidates$threshold == chosen$threshold] >= least)) return(invisible())
  rule <- if (any(k >= least)) {
    with_data(
      "select_threshold", thresholds = bquote(with(threshold$candidates, threshold[k >= .(least)]))
    )
  } else {
    with_data("select_threshold", "quantile", prob = signif(1 - min(max(least / n, 0.1), 0.6), 3))
  }
  run_step(script, "threshold", rule, needed = TRUE)
}

# Marks a pile of losses at the maximum as censored, unless the user has spoken. Returns the cap.
censor_at_cap <- function(script, value, column) {
  given <- !is.null(script_input(script, "censored"))
  if (given || max(value) <= 0 || count_at_cap(screened_top(value)) == 0) return(NULL)
  framed <- is.data.frame(script_input(script, "x"))
  amounts <- if (framed) bquote(x[[.(column)]]) else quote(as.numeric(x))
  run_step(script, "censored", bquote(.(amounts) == max(.(amounts), na.rm = TRUE)), needed = TRUE)
  max(value)
}

# The covariates of the report as `value`, and the names of those that it has `assumed` for want of
# the user's. Time is not among them, since its end is what a reader expects.
report_newdata <- function(script) {
  fit <- script_input(script, "fit")
  given <- script_input(script, "newdata")
  needed <- if (reads_newdata(fit)) needed_covariates(fit)
  if (!is.null(given) || length(needed) == 0) return(list(value = given))
  frame <- fit$regression$frame
  time <- time_covariate(frame)
  values <- lapply(stats::setNames(nm = needed), function(name) {
    if (!name %in% names(frame)) return(quote(utils::tail(fit$threshold, 1)))
    column <- bquote(fit$regression$frame[[.(name)]])
    if (identical(name, time)) return(call("max", column))
    if (is_grouping(frame[[name]])) most_frequent(frame[[name]]) else call("median", column)
  })
  making <- as.call(c(quote(data.frame), values, check.names = FALSE))
  list(
    value = run_step(script, "newdata", making, needed = TRUE)$value,
    assumed = setdiff(intersect(needed, names(frame)), time)
  )
}

most_frequent <- function(x) as.vector(x[which.max(tabulate(match(x, x)))])

# A call of the question `name` on `fit`, with the report's confidence and covariates.
question_call <- function(analysis, name, ..., fit = quote(fit), interval = analysis$interval) {
  call_of(
    name, fit, ...,
    conf = if (analysis$conf != 0.95) analysis$conf, interval = interval,
    newdata = if (identical(fit, quote(fit)) && !is.null(analysis$newdata)) quote(newdata)
  )
}

# What one loss stands for.
step_name <- function(fit) {
  if (is_about(fit, "maximum")) return(sub("s$", "", fit$unit))
  series_step(fit$series)
}

# `plain` stands in where the series has no regular step.
series_step <- function(series, plain = NULL) {
  positive <- min(series$value) >= 0
  if (is_events(series)) return(plain %||% if (positive) "claim" else "loss")
  per_year <- observations_per_year(series)
  if (is.null(per_year)) return(plain %||% if (positive) "loss" else "observation")
  names <- c(year = 1, quarter = 4, month = 12, week = 52, day = 252, day = 365)
  c(names(names)[abs(per_year / names - 1) < 0.2], plain, "observation")[1]
}
