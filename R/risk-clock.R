# How a question counts time.

# The model's clock. For a return period, each cluster of exceedances counts once.
request_clock <- function(fit, request) {
  check_can(fit, "return_level")
  time <- request$time
  clock <- model_of(fit)$clock(fit, request$case, time$per_year)
  if (!"extremal_index" %in% names(time)) return(clock)
  if (isTRUE(clock$peaks) && !is.null(c(time$extremal_index, request$options$block_size))) {
    stop_tailrisk(
      "argument", "`extremal_index` and `block_size` do not apply to this fit's return periods.",
      "Maxima and cluster peaks already count each episode once."
    )
  }
  theta <- check_extremal_index(time$extremal_index %||% clock$extremal_index %||% 1)
  clock$draws <- clock$draws * theta
  if (theta < 1) {
    clock$note <- c(clock$note, sprintf("A cluster counts once: extremal index %.3f.", theta))
  }
  clock
}

# A clock has the `unit` of a period, the number of `draws` from the model that make one, and a
# `note` on what was assumed. `poisson` says that the draws are events, so that the error of the
# rate is Poisson and not binomial. A model of the largest losses alone adds `peaks`, and one of
# clustered losses its `extremal_index`.
loss_clock <- function(fit, case, per_year, has_rate = !is.null(fit$rate)) {
  if (!is.null(per_year)) {
    warn_per_year(fit, case, check_number(per_year, 0))
    return(list(unit = "years", draws = check_number(per_year, 0)))
  }
  time <- observed_time(fit$series)
  if (is.null(time$years)) {
    stop_tailrisk(
      "dates", "The answer is in years, and the fit has no dates to count them by.",
      paste0("Give `per_year`, the observations in a year (252 for trading days)", or_years(fit))
    )
  }
  if (isTRUE(fit$incomplete$unseen)) {
    stop_tailrisk(
      "under_threshold",
      "No record reaches down to the threshold, so its exceedances are uncounted.",
      "For answers in years, fit with a threshold of at least the lowest `recorded_above`."
    )
  }
  events <- time$sampling == "events"
  if (events) warn_uncounted_rows(fit$series)
  if (length(fit$series$periods$groups) > 0) warn_group_rates(fit, case)
  poisson <- events && has_rate
  history <- describe_history(fit$series, case)
  list(
    unit = "years", draws = losses_a_year(fit, case, time$years), poisson = poisson,
    note = paste0(
      if (is.null(history)) paste("Observed:", describe_years(time$years)),
      paste(history, collapse = ". "), if (events && is.null(history)) " of events",
      if (poisson) ", with a Poisson count",
      if (events && !poisson) ", whose number a year is taken as known", ".",
      case$year_note
    )
  )
}

warn_uncounted_rows <- function(series) {
  if (is.null(series$dropped)) return(invisible())
  warn_tailrisk(
    "dropped",
    sprintf(
      "The losses a year leave out the %s that `na.rm` dropped.", count_of(series$dropped, "row")
    ),
    "If those are claims, give the number of all losses a year as `per_year`."
  )
}

# Groups of `periods` share a rate unless the formulas say otherwise. That matters if their rates differ,
# and the exposure asked about is not divided among them as that of the record was.
warn_group_rates <- function(fit, case) {
  series <- fit$series
  periods <- series$periods
  shared <- setdiff(periods$groups, names(count_model(fit, case)$covariates))
  if (length(shared) == 0 || length(fit$threshold) > 1) return(invisible())
  group <- periods$group
  alike <- in_groups(periods$table, case$groups[setdiff(names(case$groups), shared)])
  watched <- group_sums(ifelse(alike & periods$observed, periods$exposure * periods$reported, 0), group)
  priced <- seq_along(group) %in% periods$target & in_groups(periods$table, case$groups)
  asked <- group_sums(ifelse(priced, periods$exposure, 0), group)[watched > 0]
  above <- max(fit$threshold, periods$level[periods$observed], -Inf)
  count <- tabulate(group[series$cell[series$value > above]], length(watched))[watched > 0]
  watched <- watched[watched > 0]
  weight <- asked / sum(asked) / watched * sum(watched) - 1
  change <- sum(weight * count) / sum(count)
  error <- sqrt(sum(weight^2 * watched) / sum(watched) / sum(count))
  if (!isTRUE(abs(change) > max(0.03, 2.6 * error))) return(invisible())
  warn_tailrisk(
    "pooled",
    sprintf(
      "The levels of %s share one rate, but their own rates would change the count by %+.0f%%.",
      list_names(shared), 100 * change
    ),
    if (takes(fit, "frequency")) {
      sprintf("Add %s to `frequency`.", paste(shared, collapse = " + "))
    } else {
      "Fit each on its own, with `subset()` of the history."
    }
  )
}

# `per_year` counts all losses, and is easily taken for the exceedances that a fit prints.
warn_per_year <- function(fit, case, per_year) {
  time <- if (!is.null(fit$series$value)) observed_time(fit$series)
  if (is.null(time$years) || time$sampling != "events") return(invisible())
  counted <- losses_a_year(fit, case, time$years)
  rate <- case$rate %||% fit$rate %||% 1
  copied <- rate < 0.85 && abs(per_year / (rate * counted) - 1) < 0.01
  if (!copied && per_year > counted / 2 && per_year < 2 * counted) return(invisible())
  warn_tailrisk(
    "per_year",
    sprintf(
      "`per_year` = %s is far from the %s losses a year of the data.", format_number(per_year),
      format_number(counted, 3)
    ),
    "It counts all the losses, and not only the exceedances. Leave it out to use the data's number."
  )
}

or_years <- function(fit) {
  if (takes(fit, "years") && !is_known(fit)) ", or fit with `years`." else "."
}

losses_a_year <- function(fit, case, years = fit_years(fit)) {
  series <- fit$series
  case$losses_a_year %||%
    ((fit$incomplete$losses %||% length(series$value)) / effective_years(series, case$exposure, years))
}

counts_events <- function(request) isTRUE(request$clock$poisson)

# The years behind a fit, or NULL. Block maxima know them only from their blocks.
fit_years <- function(fit) {
  if (is_about(fit, "maximum")) return(fit$years)
  series <- fit_history(fit)
  if (!is.null(series$value)) observed_time(series)$years
}

fit_history <- function(fit) if (is_about(fit, "portfolio")) portfolio_history(fit) else fit$series
