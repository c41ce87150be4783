# Rolls the methods of a plan over one series.

backtest_series <- function(raw, plan, na.rm, alone = FALSE) {
  series <- book_series(raw, na.rm, alone)
  days <- length(series$value)
  if (days < plan$window + plan$horizon) {
    stop_tailrisk(
      "window",
      sprintf(
        "`window` = %s leaves no %s to forecast in %s.", format_count(plan$window),
        if (plan$horizon == 1) "day" else sprintf("period of %s days", format_count(plan$horizon)),
        count_of(days, "loss", "losses")
      ),
      "Give a shorter window or a longer series."
    )
  }
  check_time_series(series, most_lags)
}

# The same for a series that is a position of its own.
position_series <- function(raw, plan, na.rm, alone = FALSE) {
  series <- backtest_series(raw, plan, na.rm, alone)
  if (plan$compound) check_fractions(list(value = series$value, marks = marks_of(series)))
  series
}

roll_book_series <- function(raw, plan, na.rm) {
  rolled <- attempt(roll_series(position_series(raw, plan, na.rm), plan))
  result <- rolled$value
  result$note <- trimws(paste(rolled$note, result$note))
  result
}

# The series may be a book_history().
roll_series <- function(series, plan) with_fitter_notes(roll_days(series, plan, 0L))

# The same after so many `skipped` forecasts, with the `daily` notes of each method that is fitted
# from R.
roll_days <- function(series, plan, skipped) {
  days <- seq.int(plan$window + skipped + 1L, length(series$value) - plan$horizon + 1L)
  plan[c("skipped", "rows")] <- list(skipped, length(days))
  groups <- split(
    seq_along(plan$method), ifelse(is.na(plan$law), seq_along(plan$law), -plan$by_asset)
  )
  parts <- lapply(unname(groups), function(methods) {
    first <- methods[1L]
    if (is.na(plan$law[first])) return(roll_fitter(series, plan, plan$method[first]))
    (if (plan$by_asset[first]) roll_assets else roll_in_core)(series, core_plan(plan, methods))
  })
  place <- unlist(groups, use.names = FALSE)
  joined <- function(field, width) {
    if (length(parts) == 1L) return(parts[[1L]][[field]])
    do.call(cbind, lapply(parts, `[[`, field))[, order(rep(place, each = width)), drop = FALSE]
  }
  levels <- length(plan$level)
  notes <- c(
    describe_unsuited(series, plan), describe_periods(series, plan$horizon, plan$compound, days[1L])
  )
  list(
    date = series$date[days] %||% original_row(series, days),
    loss = period_losses(series, plan$horizon, plan$compound)[days],
    var = joined("var", levels), es = joined("es", levels), sigma = joined("sigma", 1L),
    fallback = joined("fallback", 1L), note = paste(unlist(notes), collapse = " "),
    simulated = any(vapply(parts, `[[`, NA, "simulated")),
    daily = do.call(rbind, lapply(parts, `[[`, "daily"))
  )
}

with_fitter_notes <- function(result) {
  daily <- result$daily
  notes <- lapply(unique(daily$method), function(name) {
    own <- daily$method == name
    describe_fitter_notes(name, daily$note[own], daily$failed[own])
  })
  result$note <- trimws(paste(c(unlist(notes), result$note), collapse = " "))
  result[names(result) != "daily"]
}

describe_unsuited <- function(series, plan) {
  filters <- Filter(length, unique(plan$filters[plan$filter[!plan$by_asset]]))
  lapply(filters, function(filter) model_named(filter$model)$filter$unsuited(series$value))
}

# What read_plan() in src/bind/backtest.cpp takes, for some of the methods.
core_plan <- function(plan, methods) {
  replace(plan, c("filter", "law"), list(plan$filter[methods], plan$law[methods]))
}

roll_in_core <- function(series, plan) {
  plan$holding <- holding_of(list(series$kind), plan$compound)
  filtered <- any(lengths(plan$filters[plan$filter]) > 0L)
  if (!filtered || is_held_already(plan$horizon, list(series$kind))) plan$paths <- 0L
  c(core_roll(series$value, plan, execution("Backtest")), list(simulated = plan$paths > 0))
}

# Any method can be rolled by fitting and asking it day by day. Historical simulation stands in
# where that fails. Each day has a random stream of its own, as in the core.
roll_fitter <- function(series, plan, name) {
  plain <- replace(plan, c("filters", "filter", "law"), list(list(NULL), 1L, "empirical"))
  result <- roll_in_core(series, plain)
  rows <- nrow(result$var)
  progress <- progress_bar(name)
  notes <- character(rows)
  last <- plan$skipped + rows
  for (row in seq.int(plan$skipped %/% plan$refit_every * plan$refit_every + 1L, last)) {
    today <- plan$window + row - 1L
    if ((row - 1L) %% plan$refit_every == 0L) {
      days <- seq.int(if (plan$expanding) 1L else row, today)
      fitted <- seeded_attempt(row, fit_method(plan$fitters[[name]], series, days))
      check_method_fit(fitted$value, series, plan, name)
      result$simulated <- result$simulated || takes_paths(fitted$value, plan)
    } else if (is_filter(fitted$value) && !is_known(fitted$value)) {
      fitted$value <- attempt(with_next_day(fitted$value, series$value[today]))$value
    }
    at <- row - plan$skipped
    if (at < 1L) next
    day <- if (!is.null(fitted$value)) seeded_attempt(row, ask_method(plan, name, fitted$value))
    notes[at] <- trimws(paste(fitted$note, day$note))
    result$fallback[at] <- if (is.null(day$value)) match("historical", fallback_names) - 1L else 0L
    for (field in names(day$value)) result[[field]][at, ] <- day$value[[field]]
    progress(at / rows)
  }
  daily <- data.frame(method = name, note = notes, failed = c(result$fallback > 0L))
  c(result, list(daily = daily))
}

seeded_attempt <- function(seed, expr) {
  run_seeded(list(NULL, seed), function(task) attempt(with_our_errors(expr)))$result
}

fit_method <- function(method, series, days) {
  check_can(rlang::exec(method$fitter, series_input(series, days), !!!method$arguments), "quantile")
}

# A function can return a fit that forecasts something else than the backtest's loss.
check_method_fit <- function(fit, series, plan, name) {
  if (is.null(fit) || is.null(model_of(fit)$run_on)) return(invisible())
  if (plan$refit_every > 1 && !is_filter(fit)) {
    stop_tailrisk(
      "method",
      sprintf("The method %s fits several series, which cannot run on between fits.", quoted(name)),
      "Leave out `refit_every`, or use `method = \"portfolio_evt\"` with `weights`."
    )
  }
  if (plan$compound && !identical(fit_marks(fit), list(series$kind))) {
    stop_tailrisk(
      "compound",
      sprintf("The method %s fits another kind of loss than `x` holds.", quoted(name)),
      "`compound = TRUE` needs the same kind. Fit `x` as it is: arithmetic gives plain numbers."
    )
  }
}

takes_paths <- function(fit, plan) {
  !is.null(fit) && plan$horizon > 1 && "paths" %in% model_of(fit)$options
}

# Between fits a filter runs on, and any other model stays as it is. No forecast reads its dates.
with_next_day <- function(fit, loss) {
  filter <- filter_of(fit)
  filter$series["date"] <- list(NULL)
  filter <- with_later_days(filter, loss, NULL)
  if (is.null(fit$filter)) filter else with_filter(fit, filter)
}

ask_method <- function(plan, name, fit) {
  options <- plan$fitters[[name]]$options
  if (takes_paths(fit, plan)) options$paths <- plan$paths
  answers <- rlang::exec(
    risk_measures, fit, plan$level, plan$horizon,
    interval = "none", compound = plan$compound, !!!options
  )
  c(
    list(var = answers$estimate[c(TRUE, FALSE)], es = answers$estimate[c(FALSE, TRUE)]),
    if (is_filter(fit)) list(sigma = sqrt(plan$horizon) * filter_of(fit)$next_sigma)
  )
}

describe_fitter_notes <- function(name, notes, failed) {
  if (all(failed)) {
    stop_tailrisk(
      "method", sprintf("The method %s fits no window: %s", quoted(name), notes[1L]),
      "Use another `method`. A function must take losses and return a fit."
    )
  }
  noted <- which(nzchar(notes))
  if (length(noted) == 0L) return(NULL)
  sprintf(
    "%s warned or failed on %s, first with: %s", quoted(name), count_of(length(noted), "day"),
    notes[noted[1L]]
  )
}
