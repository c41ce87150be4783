# Checks the table of years of as_claims(), and brings the claims to the money of one of them.

period_columns <- c("year", "exposure", "index", "recorded_above", "reported", "development")

check_periods <- function(periods) {
  if (!is.data.frame(periods) || nrow(periods) == 0) {
    stop_argument("periods", "a data frame with a row for each year", periods)
  }
  table <- as.list(periods)
  for (name in period_columns) names(table)[is_named(names(table), name)] <- name
  if (is.null(table[["year"]]) || anyDuplicated(names(table))) {
    stop_tailrisk("periods", "`periods` must have a column `year`, and no name twice.")
  }
  table$year <- calendar_years(table$year, "year", "periods")
  for (name in intersect(period_columns[-1], names(table))) {
    table[[name]] <- if (all(is.na(table[[name]]))) {
      rep(NA_real_, nrow(periods))
    } else {
      numeric_column(table[[name]], name, "periods")
    }
  }
  as_frame(table, nrow(periods))
}

# The columns that both have. A number that merely follows the year makes no groups.
period_groups <- function(periods, columns) {
  shared <- setdiff(intersect(names(periods), names(columns)), period_columns)
  labels <- Filter(function(name) !is.numeric(periods[[name]]), shared)
  if (length(shared) > 0 && anyDuplicated(periods[c("year", labels)])) shared else labels
}

# "2019", or "2019 (line "fire")".
describe_period <- function(table, groups, row) {
  labels <- vapply(groups, function(name) quoted(as.character(table[[name]][row])), "")
  paste0(table$year[row], if (length(groups) > 0) sprintf(" (%s)", toString(paste(groups, labels))))
}

indexed_listing <- function(claims, table, groups, as_if) {
  own <- claims$own
  own$year <- listed_years(claims)
  cell <- match_periods(c(own["year"], claims$other[groups]), table, claims)
  periods <- new_periods(table, groups, as_if, tabulate(cell, nrow(table)))
  check_reporting_levels(own$loss, cell, periods, claims)
  if (any(periods$factor != 1, na.rm = TRUE)) {
    own$loss <- own$loss * periods$factor[cell]
    if (!is.null(own$recorded_above)) {
      own$recorded_above <- own$recorded_above * periods$factor[cell]
    }
    check_listed(own$loss, "loss")
  }
  periods$total <- core_group_sums(own$loss, cell, nrow(table))
  own <- own[order(!names(own) %in% c("date", "year"))]
  other <- claims$other[!is_named(names(claims$other), "year")]
  new_listing(c(own, list(.cell = cell)), other, periods = periods)
}

listed_years <- function(claims) {
  year <- claims$own$year
  if (!is.null(year)) return(year)
  if (is.null(claims$own$date)) {
    stop_tailrisk(
      "dates", "`periods` needs the date or year of each claim.",
      "Name its column as `date`, after `as.Date()` if it is text."
    )
  }
  year <- calendar_year(claims$own$date)
  name <- Find(function(name) is_named(name, "year"), names(claims$other))
  differs <- if (!is.null(name) && !claims$chose_date) which(claims$other[[name]] != year)
  if (length(differs) > 0) {
    stop_tailrisk(
      "dates",
      sprintf(
        "Column %s is not the year of the date in row %s.", quoted(name),
        format_count(original_row(claims, differs[1]))
      ),
      "Name the column that the years of `periods` refer to as `date`."
    )
  }
  year
}

# The row of the table for each claim. `keys` are the claims' years and groups.
match_periods <- function(keys, table, claims) {
  groups <- names(keys)[-1]
  repeated <- anyDuplicated(table[names(keys)])
  if (repeated > 0) {
    stop_tailrisk(
      "periods",
      sprintf("`periods` has the year %s twice.", describe_period(table, groups, repeated)),
      "Keep one row for each year. Rows for groups need a column that `x` has too, such as `line`."
    )
  }
  cell <- match_rows(keys, table[names(keys)])
  if (anyNA(cell)) {
    first <- which.max(is.na(cell))
    stop_tailrisk(
      "periods",
      sprintf(
        "`periods` lacks the year %s, of the claim in row %s.",
        describe_period(keys, groups, first),
        format_count(original_row(claims, first))
      ),
      paste(c(
        sprintf("Add it, or drop the %s without a row.", count_of(sum(is.na(cell)), "claim")),
        if (length(groups) > 0) "Every column that both tables have makes groups."
      ), collapse = " ")
    )
  }
  cell
}

# The table as the counting reads it. For each of its rows:
#   group      a number for its values of the columns `groups`
#   observed   whether it counts
#   exposure, reported   as given, or 1
#   factor     from its amounts to as-if ones
#   level      its as-if reporting level; NULL if there are none
# `target` has the row of the year `as_if` for each group. as_claims() adds the `total` of each
# row's claims, by which a change to them shows.
new_periods <- function(table, groups, as_if, count) {
  chosen <- !is.null(as_if)
  as_if <- if (chosen) check_count(as_if) else max(table$year)
  group <- group_index(table[groups], nrow(table))
  priced <- table$year == as_if
  target <- which(priced)[match(seq_len(max(group)), group[priced])]
  if (anyNA(target)) {
    lacking <- replace(table, "year", as_if)
    stop_tailrisk(
      "periods",
      sprintf(
        "`periods` lacks the year %s, which is `as_if`.",
        describe_period(lacking, groups, match(which.max(is.na(target)), group))
      ),
      "Add a row with its exposure and index."
    )
  }
  unseen <- (priced & chosen & sum(count[priced]) == 0) | (table[["reported"]] %||% 1) %in% 0
  observed <- count > 0 | !unseen
  column <- function(name, needed, wanted, valid) {
    period_values(table, groups, name, needed, wanted, valid)
  }
  positive <- function(name, needed) column(name, needed, "positive", function(x) x > 0 & x < Inf)
  index <- positive("index", observed | priced)
  factor <- positive("development", observed) * index[target[group]] / index
  periods <- list(
    table = table, groups = groups, as_if = as_if, group = group, target = target,
    observed = observed, exposure = positive("exposure", observed | priced),
    reported = column("reported", observed, "above 0 and at most 1", function(x) x > 0 & x <= 1),
    factor = factor,
    level = if (!is.null(table[["recorded_above"]])) {
      factor * column("recorded_above", observed, "finite", is.finite)
    }
  )
  warn_empty_years(periods, count)
  periods
}

period_values <- function(table, groups, name, needed, wanted, valid) {
  values <- table[[name]] %||% rep(1, nrow(table))
  wrong <- which(needed & !valid(values) %in% TRUE)
  if (length(wrong) == 0) return(values)
  stop_tailrisk(
    "periods",
    sprintf(
      "`%s` must be %s, and for the year %s it is %s.", name, wanted,
      describe_period(table, groups, wrong[1]),
      if (is.na(values[wrong[1]])) "missing" else format_number(values[wrong[1]], 7)
    ),
    "Correct it. Leave out a year that was not observed, and a group that is no longer written."
  )
}

check_reporting_levels <- function(amount, cell, periods, claims) {
  level <- periods$table[["recorded_above"]]
  under <- if (!is.null(level)) which(amount < level[cell])
  if (length(under) == 0) return(invisible())
  first <- under[1]
  stop_tailrisk(
    "recorded_above",
    sprintf(
      "%s under the reporting level: row %s has %s, and the level of %s is %s.",
      count_of(length(under), "claim lies", "claims lie"),
      format_count(original_row(claims, first)),
      format_number(amount[first], 7), describe_period(periods$table, periods$groups, cell[first]),
      format_number(level[cell[first]], 7)
    ),
    "Drop the claims under the level, or correct it. It is in the money of its own year."
  )
}

# A year without a claim, or an as-if year with a few, was hardly observed if every other year of
# its group has many.
warn_empty_years <- function(periods, count) {
  watched <- periods$exposure * periods$reported
  doubtful <- count == 0 | periods$table$year == periods$as_if
  least <- watched * stats::ave(ifelse(doubtful, Inf, count / watched), periods$group, FUN = min)
  empty <- which(periods$observed & doubtful & least < Inf & least > 10 + 4 * count)[1]
  if (is.na(empty)) return(invisible())
  warn_tailrisk(
    "empty_year",
    sprintf(
      "The year %s has %s, though the other years lead one to expect %s or more.",
      describe_period(periods$table, periods$groups, empty), count_of(count[empty], "claim"),
      format_count(least[empty])
    ),
    if (count[empty] > 0) {
      "It counts as observed in full. Give its share as `reported`, or drop its claims."
    } else {
      "Leave a year that was not observed out of `periods`, or give it as `as_if` to price it."
    }
  )
}
