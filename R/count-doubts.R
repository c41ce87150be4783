# Doubts about the number of losses a year that an answer uses.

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

# Groups of `periods` share a rate in a point process, and where `frequency` names only some of
# their columns. That matters if their rates differ, and the exposure asked about is not divided
# among them as that of the record was.
warn_group_rates <- function(fit, case) {
  series <- fit$series
  periods <- series$periods
  if (!has_groups(series) || !is.null(fit$incomplete$groups)) return(invisible())
  shared <- setdiff(periods$groups, names(count_model(fit, case)$covariates))
  if (length(shared) == 0 || length(fit$threshold) > 1) return(invisible())
  group <- periods$group
  alike <- in_groups(periods$table, case$groups[setdiff(names(case$groups), shared)])
  watched <- group_watched(periods) * (group_sums(alike, group) > 0)
  asked <- group_asked(periods, case)[watched > 0]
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
