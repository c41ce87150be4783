# The groups of a table of periods each have their own rate. A question is about one of them, or
# about the book that they make up in the as-if year.

has_groups <- function(series) length(series$periods$target) > 1

group_watched <- function(periods) {
  group_sums(ifelse(periods$observed, periods$exposure * periods$reported, 0), periods$group)
}

# The as-if exposure of each group that the case is about, and 0 for the others.
group_asked <- function(periods, case) {
  priced <- seq_along(periods$group) %in% periods$target & in_groups(periods$table, case$groups)
  group_sums(ifelse(priced, periods$exposure, 0), periods$group)
}

# For each group, the share of its record that a year of the case amounts to.
group_scales <- function(periods, case = NULL) {
  asked <- group_asked(periods, case)
  watched <- group_watched(periods)
  ifelse(watched > 0, asked / watched, 0) * (case$exposure %||% sum(asked)) / sum(asked)
}

# A fit without formulas, with the counts of each group of its history. Its `rate` and the other
# counts of the field `incomplete` become those of the as-if book. `passing(level)` is the chance
# that a modelled loss passes a level, and `counts` are its complete_counts().
with_group_counts <- function(fit, passing, counts) {
  series <- fit$series
  if (!has_groups(series)) return(fit)
  group <- series$periods$group[series$cell]
  size <- max(series$periods$group)
  modelled <- series$value > (fit$threshold %||% -Inf)
  by_group <- function(values) group_sums(values, group, size)
  levels <- fit$incomplete$levels
  recorded <- vapply(levels, function(own) sum(own$share * passing(own$level)), 0)
  above <- by_group(counts$exceedances)
  groups <- list(
    under = pmax(by_group(counts$losses) - above, 0), small = by_group(!modelled),
    above = if (is.null(levels)) above else ifelse(
      above > 0, by_group(counts$counted) / recorded, 0
    ),
    events = effective_events(counts$counted[modelled], group[modelled], size), recorded = recorded
  )
  fit$incomplete[c("groups", "unseen")] <- list(groups, FALSE)
  book <- book_case(fit, NULL)
  fit$incomplete[names(book$counts)] <- book$counts
  fit$incomplete$losses <- book$losses_a_year * effective_years(series)
  if (!is.null(fit$rate)) fit$rate <- book$rate
  fit
}

# What those counts give for a case: its `rate` and `losses_a_year`, and as `counts` the entries of
# the field `incomplete` that differ by case.
book_case <- function(fit, case) {
  groups <- fit$incomplete$groups
  scale <- group_scales(fit$series$periods, case)
  above <- scale * groups$above
  under <- scale * groups$under
  if (sum(above) == 0) {
    stop_tailrisk("too_few", "No loss of this group is in the fit.", "Lower the threshold.")
  }
  variance <- function(parts, events) sum((parts^2 / events)[parts > 0 & events > 0]) / sum(parts)^2
  events <- 1 / variance(above, groups$events)
  rate <- sum(above) / sum(above, under)
  size <- if (rate < 1) 1 / ((1 / events + variance(under, groups$small)) * rate * (1 - rate))
  counts <- list(events = events, size = size %||% events)
  if (!is.null(fit$incomplete$levels)) {
    weight <- above / sum(above)
    counts$levels <- Map(replace, fit$incomplete$levels, "weight", weight)
    counts$log_recorded <- sum((weight * log(groups$recorded))[weight > 0])
  }
  list(rate = if (!is.null(fit$rate)) rate, losses_a_year = sum(above, under), counts = counts)
}

# The field `incomplete` as it holds for the case of a request.
case_incomplete <- function(fit, request) {
  own <- request$case$counts
  if (is.null(own)) fit$incomplete else replace(fit$incomplete, names(own), own)
}

# Adds the groups to `frequency`, unless it names one of them.
with_group_rates <- function(formula, series) {
  groups <- series$periods$groups
  if (!has_groups(series) || any(groups %in% all.vars(formula))) return(formula)
  columns <- lapply(groups, as.name)
  term <- if (length(groups) > 1) {
    as.call(c(quote(interaction), columns, drop = TRUE))
  } else if (is.numeric(series$periods$table[[groups]])) {
    call("factor", columns[[1L]])
  } else {
    columns[[1L]]
  }
  if (!is.null(formula)) term <- call("+", formula[[2L]], term)
  stats::as.formula(call("~", term), environment(formula) %||% baseenv())
}

# The columns of groups that a row of `newdata` may leave out, since only the number of losses
# follows them.
summed_groups <- function(fit) {
  if (length(fit$threshold) > 1 || !takes(fit, "frequency")) return(NULL)
  sizes <- names(fit_covariates(fit, c("scale", "shape")))
  setdiff(intersect(fit$series$periods$groups, names(fit$regression$frame)), sizes)
}

# The case of one `row` of `newdata` that is about several groups. Their losses have one law. The
# log of their joint count, and the logit of their joint rate, are taken as linear in the
# coefficients.
summed_case <- function(fit, row, lacking) {
  periods <- fit$series$periods
  named <- periods$groups %in% names(row)
  listed <- periods$group %in% periods$group[fit$series$cell]
  priced <- intersect(
    periods$target, which(listed & in_groups(periods$table, row[periods$groups[named]]))
  )
  exposure <- row_exposures(periods, row)
  each <- take_rows(row, rep(1L, length(priced)))
  each[periods$groups[!named]] <- take_rows(periods$table[periods$groups[!named]], priced)
  each <- with_as_if(each, periods, names(fit$regression$frame))
  rows <- newdata_rows(fit, each)
  rows$exposure <- periods$exposure[priced] * exposure / row_exposures(periods, row, NULL)
  cases <- covariate_cases(fit, rows)
  losses <- vapply(cases, `[[`, 0, "losses_a_year")
  above <- losses * vapply(cases, `[[`, 0, "rate")
  rate <- sum(above) / sum(losses)
  parts <- fit$regression$parts
  mean_design <- function(part, weight, value) {
    each <- dense_design(rows$designs$frequency$design)
    design <- list(design = crossprod(weight / sum(weight), each))
    designs <- replace(cases[[1L]]$designs, "frequency", list(design))
    c(design, offset = value - linear_predictors(part, designs)$frequency)
  }
  case <- cases[[1L]]
  if (counts_per_year(parts)) {
    counting <- parts$per_year %||% parts$losses
    case$designs$frequency <- mean_design(counting, above, log(sum(above) / exposure))
  }
  if (!is.null(parts$per_loss)) {
    case$chance <- mean_design(parts$per_loss, above * (1 - above / losses), stats::qlogis(rate))
  }
  case$row <- case$row[setdiff(names(case$row), lacking)]
  replace(case, c("rate", "losses_a_year", "summed"), list(rate, sum(losses), TRUE))
}
