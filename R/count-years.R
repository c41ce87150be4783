# The claims of each year beside those that the table of cells expects, and the tests that compare
# the two.

# For each period, the `count` of the claims above the amount `above`, the count that is `expected`,
# the `years` observed and their `centre`. `model` is from count_model(). Also:
#   coefficients      those that were fitted to the counts
#   poisson, mixing   the error of the case's mean count, as in src/models/claims/counts.h
#   case_share        the case's count in a year of exposure 1, over that of the whole record
#   plain             whether the expected counts are in proportion to the years
yearly_counts <- function(series, model = NULL, above = -Inf, size = 1) {
  cells <- claim_cells(series, model$covariates, size)
  own <- in_groups(cells$frame, model$values[intersect(names(model$values), cells$groups)])
  period <- match(cells$period, sort(unique(cells$period[own])))
  recorded <- recorded_counts(series, cells, model, above)
  trend <- count_trend(recorded, cells, own, if (!is.null(model)) model$design(cells, own))
  by_period <- function(values) group_sums(values[own], period[own])
  groups <- tabulate(period[own][!duplicated(cbind(period, cells$group)[own, , drop = FALSE])])
  years <- by_period(cells$years) / groups
  counts <- list(
    count = by_period(recorded$count), expected = by_period(trend$expected), years = years,
    centre = by_period(cells$at * cells$years) / by_period(cells$years)
  )
  kept <- counts$expected > 0
  rate <- (counts$expected / years)[kept]
  c(lapply(counts, `[`, kept), list(
    coefficients = trend$coefficients, poisson = sum((trend$influence^2 * trend$expected)[own]),
    mixing = sum(by_period(trend$influence * trend$expected)^2 / years),
    case_share = 1 / sum((trend$rate * cells$watched)[own]),
    plain = all(abs(rate / rate[1] - 1) < 1e-9)
  ))
}

# What the counts of a fit follow: its `covariates`, the `values` of the case's groups, the `design`
# for a table of cells and in its last row for the case, and `all` its covariates. The design has
# the columns that differ `among` some of the cells.
count_model <- function(fit, case) {
  model <- fit$regression
  counted <- if (takes(fit, "frequency")) "frequency" else c("location", "scale", "shape")
  recipes <- if (!is.null(model) && is_events(fit$series)) Filter(length, model$recipes[counted])
  covariates <- recipe_covariates(model$frame, recipes)
  design <- function(cells, among) {
    rows <- cells$frame[names(covariates)]
    rows[cells$of_claims] <- take_rows(case$row[cells$of_claims], rep(1L, nrow(rows)))
    built <- lapply(setdiff(names(recipes), "shape"), function(name) {
      own <- list(recipe_design(recipes[[name]], rows, model$frame, name), case$designs[[name]])
      columns <- varying_columns(own[[1]]$design, which(among))
      dense <- function(rows) dense_design(take_design_columns(rows$design, columns))
      list(
        design = rbind(dense(own[[1]]), if (!is.null(own[[2]])) dense(own[[2]])),
        offset = if (name == "frequency") c(own[[1]]$offset, own[[2]]$offset)
      )
    })
    if (length(built) > 0) {
      list(design = do.call(cbind, lapply(built, `[[`, "design")), offset = built[[1]]$offset)
    }
  }
  list(
    covariates = covariates, values = c(as.list(case$row), case$groups), design = design,
    all = fit_covariates(fit)
  )
}

# The `count` of each cell, and `share`, a function of the cells' rates that gives the share of its
# claims that each cell shows, up to a factor for each group.
recorded_counts <- function(series, cells, model, above) {
  counted <- series$value > above
  count <- tabulate(cells$cell[counted], length(cells$group))
  entry <- if (is_truncated(series)) pmax(entries(series), above)
  key <- group_index(cells[c("period", "group")])
  if (is.null(entry) || is_constant_within(entry, cells$group[cells$cell])) {
    return(list(count = count, share = function(rate) 1))
  }
  if (is_constant_within(entry, key[cells$cell])) {
    cells$level <- period_levels(cells, entry, above)
    cells$cell <- cells$cell[counted]
    share <- function(rate) passing_shares(series$value[counted], cells, rate)
    return(list(count = count, share = share))
  }
  weight <- counted * complete_counts(series, above, model$all)$exceedances
  spread <- weight_spread(weight, cells, key)
  list(
    count = group_sums(weight, cells$cell, length(count)) / spread,
    share = function(rate) 1 / spread
  )
}

# The level of each cell, where its claims share one. A cell without claims has that of `periods`,
# or of its nearest neighbour.
period_levels <- function(cells, entry, above) {
  count <- tabulate(cells$cell, length(cells$group))
  level <- entry[neighbours(cells, cells$cell, count)$nearest]
  if (!is.null(cells$level)) level[count == 0] <- pmax(cells$level, above)[count == 0]
  level
}

# The share of its group's claims that lie above each cell's level, if the cells have these rates.
passing_shares <- function(value, cells, rate) {
  weight <- level_weights(value, cells, rate * cells$watched)
  share <- numeric(length(cells$group))
  claims <- split(seq_along(value), factor(cells$group[cells$cell], unique(cells$group)))
  for (group in unique(cells$group)) {
    own <- cells$group == group
    rows <- claims[[as.character(group)]]
    levels <- sort(unique(cells$level[own]))
    band <- group_sums(weight[rows], findInterval(value[rows], levels), length(levels))
    share[own] <- (rev(cumsum(rev(band))) / max(sum(band), 1))[match(cells$level[own], levels)]
  }
  share
}

# How many times the variance of each cell's weighted count exceeds its mean, from the weights of
# the periods around it, as many as hold about 200 claims. Fewer would miss the rare large weights.
weight_spread <- function(weight, cells, key) {
  claim_key <- key[cells$cell]
  sums <- lapply(list(weight > 0, weight, weight^2), group_sums, claim_key, max(key))
  group <- cells$group[match(seq_len(max(key)), key)]
  period <- cells$period[match(seq_len(max(key)), key)]
  spread <- rep(1, max(key))
  for (own in split(order(period), group[order(period)])) {
    reach <- floor(100 / max(mean(sums[[1]][own]), 1e-3) + 0.5)
    near <- function(values) {
      passed <- c(0, cumsum(values[own]))
      passed[pmin(seq_along(own) + reach, length(own)) + 1] -
        passed[pmax(seq_along(own) - reach, 1)]
    }
    spread[own] <- ifelse(near(sums[[2]]) > 0, near(sums[[3]]) / near(sums[[2]]), 1)
  }
  spread[key]
}

# The Poisson regression of the `own` cells' counts. Returns each cell's `expected` count, its
# `rate` over that of the case, the `influence` of its count on the log of the case's mean, and the
# number of `coefficients`.
count_trend <- function(recorded, cells, own, built) {
  case <- length(own) + 1
  whiten <- if (!is.null(built)) whitening(built$design[which(own), , drop = FALSE])
  columns <- cbind(rep(1, case), if (!is.null(whiten)) whiten(built$design))
  z <- columns[-case, , drop = FALSE] * own
  offset <- rep_len(built$offset %||% 0, case)
  rate <- exp(offset[-case] - offset[case])
  by_group <- function(values) group_sums(values, cells$group)[cells$group]
  expected <- function() {
    relative <- rate * cells$watched * recorded$share(rate)
    ifelse(relative > 0, relative * by_group(recorded$count) / by_group(relative), 0)
  }
  mean <- expected()
  solved <- function(right) {
    found <- qr.coef(qr(crossprod(z * sqrt(mean))), right)
    replace(found, is.na(found), 0)
  }
  # Fisher's scoring, in turn with the shares that the rates imply.
  for (round in seq_len(if (ncol(z) > 1) 50 else 0)) {
    step <- solved(crossprod(z, recorded$count - mean))
    move <- own * drop(z %*% step - sum(columns[case, ] * step))
    rate <- rate * exp(move / max(abs(move) / 2, 1))
    mean <- expected()
    if (max(abs(move)) < 1e-6) break
  }
  list(
    expected = mean, rate = rate, coefficients = ncol(z),
    influence = drop(z %*% solved(columns[case, ]))
  )
}

# Whether there are enough periods to say how uneven they are.
shows_dispersion <- function(counts) {
  length(counts$count) - counts$coefficients >= 2 && sum(counts$years) > 2.5
}

# Pearson's test of Poisson counts, with their `ratio` of variance to mean.
count_dispersion <- function(counts) {
  df <- length(counts$count) - counts$coefficients
  statistic <- sum((counts$count - counts$expected)^2 / counts$expected)
  list(ratio = statistic / df, p = stats::pchisq(statistic, df, lower.tail = FALSE))
}

count_trend_p_value <- function(counts) {
  slope_p_value(counts$count / counts$expected, counts$centre, counts$expected, 1)
}

describe_count_change <- function(counts) {
  first <- seq_len(max(length(counts$count) %/% 3, 1))
  thirds <- list(first, length(counts$count) + 1 - first)
  over <- function(base) vapply(thirds, function(rows) sum(counts$count[rows]) / sum(base[rows]), 0)
  if (counts$plain) {
    rate <- format_number(over(counts$years), 3)
    return(sprintf("from %s a year at first to %s at the end", rate[1], rate[2]))
  }
  share <- sprintf("%.0f%%", 100 * over(counts$expected))
  sprintf(
    "from %s of what exposure and reporting explain at first to %s at the end", share[1], share[2]
  )
}
