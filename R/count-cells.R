#' How claim frequency is estimated
#'
#' This page explains how the package estimates the frequency of claims when exposure, reporting
#' thresholds or the completeness of reporting vary over time. The same method underlies exceedance
#' rates, frequency trends, tests of the claim counts, burning costs and reports.
#'
#' The claims are counted in *cells*, one for each period and each group, such as a line of
#' business. The expected number of recorded exceedances in a cell is
#'
#' `rate * exposure * reported * P(claim > the cell's reporting threshold | claim > threshold)`
#'
#' Here `rate` is the number of exceedances of the model's `threshold` per unit of exposure, and
#' `reported` is the proportion of the cell's claims that have been reported. The cells come from
#' the `periods` of [as_claims()]. Without `periods`, they are built from the dates and the
#' arguments `years`, `recorded_above` and `frequency`, and the exposure is the length of time
#' observed.
#'
#' @section Estimating the rate:
#' Each group of `periods` has its own rate, so the groups may measure exposure in different units.
#' In a fit with covariates, the groups are added to the `frequency` formula for this purpose. Apart
#' from that, the rate is the same in all cells unless you give a `frequency` formula; see
#' [tailrisk-covariates].
#'
#' With `periods`, frequency and severity are estimated by a joint likelihood. The model's threshold
#' may therefore be lower than the reporting threshold of some years. The results then include an
#' estimate of the exceedances that went unrecorded in those years.
#'
#' The joint likelihood requires all claims in a cell to have the same severity distribution. If
#' `scale` or `shape` has a covariate that varies within a cell, or if there are no `periods`, the
#' severity is fitted first and the frequency afterwards.
#'
#' @section Which losses the results describe:
#' Results describe ground-up losses, without policy limits, above the lowest reporting threshold or
#' deductible. They include the losses above that amount that went unrecorded because a higher
#' reporting threshold or deductible applied. This holds for annual totals and for burning costs,
#' and the printed output says so.
#'
#' Each group has its own lowest truncation point and its own product-limit (Kaplan-Meier) estimate
#' of the severity distribution. The groups are those of `periods` together with the factors in the
#' formulas.
#'
#' A loss exactly equal to its deductible may or may not have been recorded. If the data contain no
#' such loss, it is assumed that they were not recorded.
#'
#' @section Without a table of years:
#' If there are no `periods`, the cells are inferred as follows.
#' * The first and last calendar years count in full if the time before the first claim, or after
#'   the last, is short enough to be due to chance. Otherwise only the part that the claims cover is
#'   counted.
#' * If `years` is less than the span of the dates, the unobserved time is assigned to the longest
#'   gaps between claims. Without `years`, a gap counts as observed time in which no claim occurred.
#' * A group is assumed to have been observed throughout, unless its first claim is too late, or its
#'   last too early, to be due to chance.
#' * If `recorded_above` is constant within each year and group, it is treated as a reporting
#'   threshold.
#' * A covariate that is constant within each year and group, or that changes smoothly over time, is
#'   treated as a property of the cell. A cell without claims takes its value from the nearest
#'   claim. If some years have no claims, give a covariate such as the premium in `periods`.
#'
#' @section Trends and overdispersion:
#' [annual_loss()] and [screen_losses()] compare each year's claim count with its expected value
#' under the model above. Changes that are explained by exposure, late reporting, reporting
#' thresholds or a fitted trend are therefore not mistaken for a further trend or for
#' overdispersion. The `size` parameter of a negative binomial distribution is estimated from the
#' same comparison, separately for each group.
#' @seealso [tailrisk-time] for how the observation period is inferred from dates.
#' @examples
#' # Suppose that the reporting threshold of the Danish claims fell from 3 to 1 in 1986.
#' level <- ifelse(danish_fire$date < "1986-01-01", 3, 1)
#' listed <- cbind(danish_fire, recorded_above = level)[danish_fire$loss >= level, ]
#'
#' # If that is ignored, the claims seem to become smaller and far more frequent.
#' screen_losses(listed[c("date", "loss")])[2:3, ]
#'
#' # Once the reporting thresholds are allowed for, neither trend is found.
#' screen_losses(as_claims(listed))[2:3, ]
#' @name tailrisk-counting
NULL

# The table of cells, for covariates from recipe_covariates(). Periods are years, of the `calendar`
# if so asked, or about `size` of one. For each cell it has:
#   period, year, at   a number for its period, that period's calendar year, and its own middle
#   group              a number for its group
#   years              the time observed
#   exposure, reported, level   as in as_claims()
#   watched            the product of years, exposure and the share reported
#   frame              its covariates, and the columns that name the groups of `periods`
# It also has the `cell` of each claim, and names the covariates that are `groups` and those
# `of_claims`, which differ within a cell. There `frame` has the values of one claim.
claim_cells <- function(series, covariates = NULL, size = 1, calendar = length(covariates) > 0,
                        time = observed_time(series)) {
  periods <- series$periods
  times <- if (is.null(periods)) claim_times(series, time)
  roles <- covariate_roles(series, covariates, times)
  grid <- if (is.null(periods)) {
    time_grid(series, time, times, roles, size, calendar)
  } else {
    period_grid(series, roles)
  }
  cells <- grid$cells
  count <- tabulate(grid$cell, length(cells$at))
  near <- neighbours(cells, grid$cell, count)
  frame <- cell_covariates(covariates, cells, near$nearest, times)
  if (!is.null(periods)) {
    own <- union(intersect(names(frame), names(periods$table)), periods$groups)
    listed <- setdiff(own, intersect(periods$groups, names(frame)))
    frame[listed] <- take_rows(periods$table[listed], cells$row)
  }
  cells$reported <- cells$reported * group_kept_shares(series, covariates, frame, roles$groups)
  cells$watched <- cells$years * cells$exposure * cells$reported
  kept <- which(count > 0 | (cells$watched > 0 & is_known_cell(covariates, roles, periods, near)))
  c(lapply(cells, `[`, kept), list(
    frame = as_frame(lapply(frame, take_rows, kept), length(kept)),
    cell = if (length(kept) < length(count)) match(grid$cell, kept) else grid$cell,
    groups = union(periods$groups, roles$groups), of_claims = roles$of_claims
  ))
}

# Sorts the covariates that `periods` lacks into `groups`, which number each claim's `group`; those
# that are `yearly`; those that follow time `finely`; and those `of_claims`.
covariate_roles <- function(series, covariates, times) {
  n <- length(series$value)
  own <- as.list(covariates)[setdiff(names(covariates), names(series$periods$table))]
  if (length(own) == 0) return(list(group = 1L))
  year <- series$periods$table$year[series$cell] %||% floor(times$at %||% numeric(n))
  year <- group_index(list(year))
  factors <- intersect(names(own), attr(covariates, "groups"))
  groups <- Filter(function(name) !belongs_to(own[[name]], year), factors)
  group <- group_index(own[groups], n)
  key <- if (length(own) > length(groups)) group_index(list(series$cell %||% year, group))
  rest <- setdiff(names(own), groups)
  yearly <- Filter(function(name) belongs_to(own[[name]], key), rest)
  rest <- setdiff(rest, yearly)
  finely <- Filter(function(name) follows_dates(own[[name]], group, times), rest)
  list(
    groups = groups, group = group, yearly = yearly, finely = finely,
    of_claims = setdiff(rest, finely)
  )
}

# Whether the values are the same within each cell, and too often for chance. In a sparse list they
# always are.
belongs_to <- function(values, cell) {
  if (!is_constant_within(values, cell)) return(FALSE)
  alike <- sum(
    prop.table(tabulate(group_index(list(if (is.matrix(values)) values[, 1] else values))))^2
  )
  alike == 1 || alike^(length(cell) - max(cell)) < 1e-3
}

# Whether a covariate hardly changes from one claim of a group to the next.
follows_dates <- function(values, group, times) {
  if (is.null(times) || is.matrix(values)) return(FALSE)
  if (times$step > 0 && !is_constant_within(values, group_index(list(times$at, group)))) {
    return(FALSE)
  }
  sorted <- order(group, times$at)
  values <- as.double(values)[sorted]
  group <- group[sorted]
  spread <- values - (group_sums(values, group) / tabulate(group))[group]
  isTRUE(mean(diff(values)[diff(group) == 0]^2) < 0.5 * mean(spread^2))
}

# The rows of `periods` that were observed, for each further group.
period_grid <- function(series, roles) {
  periods <- series$periods
  rows <- length(periods$group)
  groups <- max(roles$group)
  row <- rep(seq_len(rows), groups)
  year <- periods$table$year[row]
  observed <- periods$observed[row]
  list(
    cell = if (groups == 1) series$cell else (roles$group - 1L) * rows + series$cell,
    cells = list(
      period = year, year = year, at = year + 0.5, row = row,
      group = (rep(seq_len(groups), each = rows) - 1L) * max(periods$group) + periods$group[row],
      years = as.double(observed), exposure = ifelse(observed, periods$exposure[row], 0),
      reported = ifelse(observed, periods$reported[row], 0), level = periods$level[row]
    )
  )
}

# For each cell, a claim of its group in the last cell with claims `before` it or in it, in the
# first `after` it or in it, and the `nearest` of the two. NA if there is none.
neighbours <- function(cells, cell, count) {
  example <- integer(length(count))
  example[cell] <- seq_along(cell)
  sorted <- order(cells$group, cells$at)
  filled <- sorted[count[sorted] > 0]
  passed <- cumsum(count[sorted] > 0)[order(sorted)]
  in_group <- function(other) replace(other, cells$group[other] != cells$group, NA)
  before <- in_group(c(NA, filled)[passed + 1L])
  after <- in_group(filled[passed + (count == 0)])
  distance <- function(other) abs(cells$at[other] - cells$at) + (cells$year[other] != cells$year)
  nearest <- ifelse(is.na(after) | (distance(before) <= distance(after)) %in% TRUE, before, after)
  list(before = example[before], after = example[after], nearest = example[nearest])
}

# The covariates of the claims `nearest` the cells, with time moved on to each cell's own.
cell_covariates <- function(covariates, cells, nearest, times) {
  frame <- lapply(covariates, take_rows, replace(nearest, is.na(nearest), 1L))
  clock <- if (!is.null(times)) time_covariate(frame)
  if (is.null(clock)) return(frame)
  unit <- year_length(frame[[clock]])
  when <- as.double(covariates[[clock]]) / unit
  runs_with <- function(time) isTRUE(diff(range(when - time)) < 0.05)
  if (runs_with(floor(times$at))) {
    frame[[clock]] <- frame[[clock]] + unit * (floor(cells$at) - floor(times$at[nearest]))
  } else if (runs_with(times$at)) {
    frame[[clock]] <- frame[[clock]] + unit * (cells$at - times$at[nearest])
    if (clock %in% attr(covariates, "banded")) {
      frame[[clock]] <- within_ends(frame[[clock]], range(covariates[[clock]]), 0.15 * unit)
    }
  }
  frame
}

# The first and last cells may lie just outside bands of time that were cut from the claims.
within_ends <- function(time, ends, reach) {
  time[which(time < ends[1] & time > ends[1] - reach)] <- ends[1]
  time[which(time > ends[2] & time < ends[2] + reach)] <- ends[2]
  time
}

# A cell without a claim cannot count if its level of a factor is not known.
is_known_cell <- function(covariates, roles, periods, near) {
  known <- !is.na(near$nearest) | length(covariates) == 0 |
    (!any(periods$groups %in% names(covariates)) && length(roles$groups) == 0)
  for (name in intersect(roles$yearly, attr(covariates, "groups"))) {
    known <- known & !(covariates[[name]][near$before] != covariates[[name]][near$after]) %in% TRUE
  }
  known
}

# Without a table of periods, a year has the exposure 1.
as_if_exposure <- function(periods) {
  if (is.null(periods)) 1 else sum(periods$exposure[periods$target])
}

# The years of this exposure, by default that of `as_if`, that would show as many claims as the
# record.
effective_years <- function(series, exposure = NULL, years = observed_time(series)$years) {
  periods <- series$periods
  if (is.null(periods)) return(years * kept_share(series))
  sum(group_watched(periods)) / (exposure %||% as_if_exposure(periods))
}

kept_share <- function(series) {
  if (is.null(series$lost)) 1 else length(series$value) / (length(series$value) + series$lost$count)
}

# How many times the share of a cell's group that has all its covariates exceeds that of all claims.
group_kept_shares <- function(series, covariates, frame, groups) {
  lost <- series$lost$factors
  named <- intersect(groups, names(lost))
  if (length(named) == 0) return(1)
  known <- frame[named]
  count <- function(rows) {
    tabulate(match_rows(rows, known), length(known[[1L]]))[match_rows(known, known)]
  }
  seen <- count(covariates)
  ifelse(seen > 0, seen / (seen + count(lost)) / kept_share(series), 1)
}
