# What each recorded claim stands for, where levels, deductibles and limits hide others.

# The marks for a product-limit curve. Reporting levels become weights, which use what `periods`
# says of the exposure and are the steadier for it, if the rate is `steady` and nothing else
# interferes.
claim_marks <- function(series, steady = TRUE) {
  censored <- series[["censored"]]
  if (!steady || !has_levels_alone(series)) {
    return(list(censored = censored, recorded_above = entries(series)))
  }
  cells <- claim_cells(series)
  list(censored = censored, weight = level_weights(series$value, cells))
}

has_levels_alone <- function(series) {
  level <- series$periods$level[series$periods$observed]
  !is.null(level) && is.null(series[["recorded_above"]]) &&
    all(series$value[series[["censored"]] %||% 0] >= max(level))
}

# One over the share of its group's `exposure` that would have recorded each claim.
level_weights <- function(value, cells, exposure = cells$watched) {
  core_level_weights(
    value, cells$cell, list(group = cells$group, level = cells$level, exposure = exposure)
  )
}

# The marks of some claims, in a money that is `factor` times theirs.
marks_at <- function(marks, rows, factor = 1) {
  marks <- lapply(marks, `[`, rows)
  if (!is.null(marks$recorded_above)) marks$recorded_above <- marks$recorded_above * factor
  marks
}

# For each claim, in a sample of its group that is complete from the group's lowest level on:
#   losses        itself and the losses that went unrecorded beside it
#   exceedances   the exceedances among them
#   counted       those of them that lie above `level`, from which its cell records claims
#   size          its share of a complete sample that would know the rate of exceedance as well
# `level` is NULL unless it is above the threshold somewhere. `sizes` is from size_design().
complete_counts <- function(series, threshold, covariates = NULL, sizes = NULL) {
  above <- as.double(series$value > threshold)
  counts <- list(losses = rep(1, length(above)), exceedances = above, counted = above, size = 1)
  if (!is_incomplete(series)) return(counts)
  marks <- claim_marks(series, is_steady(covariates))
  if (!is.null(marks$weight)) counts <- weighted_counts(above, marks$weight)
  if (any(series$periods$level > min(threshold), na.rm = TRUE)) {
    counts$level <- series$periods$level[series$cell]
  }
  hidden <- any(above[marks$censored %||% 0] == 0)
  if (!hidden && is.null(marks$recorded_above)) return(counts)
  groups <- split(seq_along(above), claim_groups(series, covariates))
  by_product_limit(counts, series$value, marks, rep_len(threshold, length(above)), groups, sizes)
}

# The counts of the groups in which a deductible or a limit hides something.
by_product_limit <- function(counts, value, marks, threshold, groups, sizes) {
  counts$size <- rep_len(counts$size, length(value))
  level <- counts$level %||% rep(-Inf, length(value))
  for (rows in groups) {
    own <- marks_at(marks, rows)
    floor <- min(own$recorded_above %||% -Inf)
    level[rows] <- pmax(level[rows], floor)
    capped <- rows[own$censored %||% 0]
    if (all(own$recorded_above == floor, value[capped] > threshold[capped])) next
    found <- group_counts(
      value[rows], own, threshold[rows], level[rows], size_columns(sizes, rows)
    )
    for (name in names(found)) counts[[name]][rows] <- found[[name]]
  }
  counts$level <- if (any(level > threshold)) level
  counts
}

weighted_counts <- function(above, weight) {
  exceedances <- weight * above
  shares <- c(sum(exceedances), sum(weight) - sum(exceedances))
  squares <- drop(crossprod(exceedances))
  variance <- sum(c(squares, drop(crossprod(weight)) - squares) / shares^2)
  size <- if (min(shares) > 0) sum(shares)^2 / (prod(shares) * variance * length(above)) else 1
  list(losses = weight, exceedances = exceedances, counted = above, size = size)
}

# The curve is that of the losses without their inflation, which differs from claim to claim.
group_counts <- function(value, marks, threshold, level, sizes) {
  factor <- exp(-(fit_inflation(value, marks, sizes, 1e4)$of(sizes)))
  real <- marks_at(marks, TRUE, factor)
  from <- function(floor) {
    core_complete_counts(
      value * factor, real, rep_len(floor * factor, length(value)), threshold * factor,
      stats::median(threshold * factor)
    )
  }
  found <- from(min(marks$recorded_above %||% -Inf))
  counted <- found$exceedances / (marks$weight %||% 1)
  high <- level > threshold
  if (any(high) && is.null(marks$weight)) counted[high] <- from(level)$losses[high]
  c(found[1:2], list(counted = counted, size = found$size / length(value)))
}

# The Poisson count that has the relative error of these weighted ones, in each of `count` groups.
effective_events <- function(weights, group = rep(1L, length(weights)), count = 1L) {
  squares <- group_sums(weights^2, group, count)
  ifelse(squares > 0, group_sums(weights, group, count)^2 / squares, 0)
}

# The reporting levels for a joint likelihood, as ReportingLevels in src/models/levels.h. NULL
# without `periods`, or if none lies above the threshold.
level_counts <- function(series, threshold, counts) {
  if (is.null(series$periods) || is.null(counts$level)) return(NULL)
  cells <- claim_cells(series)
  level <- pmax(cell_levels(cells, counts), threshold)
  events <- effective_events(counts$counted[series$value > threshold])
  count <- group_sums(counts$counted, cells$cell, length(level))
  group_levels(series, cells, level, count * events / sum(count))
}

# For each group of `periods`, its distinct levels with their shares of its exposure and their
# counts.
group_levels <- function(series, cells, level, count) {
  rows <- split(seq_along(level), factor(cells$group, seq_len(max(series$periods$group))))
  lapply(unname(rows), function(own) {
    distinct <- unique(level[own])
    sums <- function(values) group_sums(values[own], match(level[own], distinct), length(distinct))
    list(
      level = distinct, share = sums(cells$watched) / sum(cells$watched[own]), count = sums(count),
      weight = as.double(length(own) > 0)
    )
  })
}

# The `level` of complete_counts() for each cell. One without claims has at least its group's
# lowest.
cell_levels <- function(cells, counts) {
  level <- rep(NA_real_, length(cells$group))
  level[cells$cell] <- counts$level
  lowest <- stats::ave(replace(level, is.na(level), Inf), cells$group, FUN = min)
  raised <- stats::ave((level > (cells$level %||% -Inf)) %in% TRUE, cells$group, FUN = any)
  ifelse(is.na(level), pmax(cells$level %||% -Inf, ifelse(raised, lowest, -Inf)), level)
}

# The fields `rate` and `incomplete` of a fit. The second has the `size` and the `events` that give
# the error of the rate for one loss and in time, the number of all `losses`, and any `marks` of the
# excesses. Under a joint likelihood an exceedance is recorded with the chance
# exp(marks$log_recorded).
incomplete_fields <- function(series, threshold, marks = NULL,
                              counts = complete_counts(series, threshold)) {
  above <- sum(counts$exceedances)
  under <- sum(counts$losses) - above
  if (!is.null(marks$levels)) above <- sum(counts$counted) / exp(marks$log_recorded)
  list(rate = above / (above + under), incomplete = c(list(
    size = mean(counts$size) * length(series$value),
    events = effective_events(counts$counted[series$value > threshold]), losses = above + under,
    unseen = is.null(series$periods) && all((series[["recorded_above"]] %||% -Inf) > threshold)
  ), marks))
}

# The `cells`, or else the claims as cells of their own, each with its `level` and with `watched` in
# proportion to its losses. A censored loss counts at its limit.
recording_units <- function(series, covariates = NULL, cells = claim_cells(series)) {
  series$censored <- NULL
  if (has_levels_alone(series)) return(cells)
  factors <- factors_of(covariates)
  list(
    cell = seq_along(series$value), group = claim_groups(series, factors), level = entries(series),
    watched = complete_counts(series, Inf, factors)$losses
  )
}

# The variance that the error of the product-limit curves adds to the log of the number of all
# losses of the `own` claims. A step of a curve moves the claims that enter above it.
recording_variance <- function(series, own, covariates) {
  if (!is_truncated(series)) return(0)
  marks <- claim_marks(series, is_steady(covariates))
  if (is.null(marks$recorded_above)) return(0)
  parts <- vapply(split(which(own), claim_groups(series, covariates)[own]), function(rows) {
    entry <- marks$recorded_above[rows]
    levels <- sort(unique(entry))
    curve <- core_product_limit(series$value[rows], marks_at(marks, rows), levels)
    later <- rev(cumsum(rev(tabulate(match(entry, levels)) / curve$reached)))
    greenwood <- ifelse(curve$above > 0, (1 / curve$above - 1) / curve$size, 0)
    c(later[1], sum((later^2 * pmax(diff(c(0, greenwood)), 0))[-1]))
  }, numeric(2))
  sum(parts[2, ]) / sum(parts[1, ])^2
}

# The counts, with as many exceedances as a joint likelihood has fitted.
with_exceedances <- function(counts, fitted) {
  added <- counts$exceedances * (fitted / sum(counts$exceedances) - 1)
  replace(
    counts, c("losses", "exceedances"), lapply(counts[c("losses", "exceedances")], `+`, added)
  )
}
