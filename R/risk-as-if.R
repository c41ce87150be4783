# The rows of `newdata` for a history: the as-if year fills in what they do not say.

# The rows with the year and the yearly covariates of `as_if`, where they lack those that are
# `needed`.
with_as_if <- function(newdata, periods, needed) {
  lacking <- setdiff(intersect(needed, names(periods$table)), c(names(newdata), periods$groups))
  dates <- Find(Negate(is.null), lapply(newdata, as_dates))
  if ("year" %in% lacking && !is.null(dates)) newdata$year <- floor(decimal_year(dates))
  priced <- take_rows(periods$table, periods$target)
  place <- as_if_rows(periods, newdata)
  for (name in setdiff(lacking, names(newdata))) {
    if (is_constant_within(priced[[name]], place$of_group) %in% TRUE) {
      newdata[[name]] <- take_rows(priced[[name]], place$of_row)
    }
  }
  newdata
}

# Numbers the groups of `as_if` by the columns of groups that `rows` have: `of_group` for each of
# them, and `of_row` for each row.
as_if_rows <- function(periods, rows) {
  named <- intersect(periods$groups, names(rows))
  priced <- take_rows(periods$table[named], periods$target)
  of_row <- rep_len(match_rows(rows, priced), nrow(rows))
  if (anyNA(of_row)) {
    unknown <- vapply(rows[named], function(x) as.character(x[is.na(of_row)][1]), "")
    stop_unknown_level(
      sprintf("Column %s of `newdata`", list_names(named)), toString(unknown),
      do.call(paste, c(priced, sep = ", "))
    )
  }
  list(of_group = rep_len(match_rows(priced, priced), nrow(priced)), of_row = of_row)
}

# The exposure that each row is asked about; NULL without a table of periods.
row_exposures <- function(periods, rows, given = rows[["exposure"]]) {
  if (is.null(periods)) return(NULL)
  place <- as_if_rows(periods, rows)
  if (is.null(given)) {
    return(group_sums(periods$exposure[periods$target], place$of_group)[place$of_row])
  }
  if (is.null(periods$table[["exposure"]])) {
    stop_tailrisk(
      "newdata", "`newdata` has an `exposure`, but `periods` had none to compare it with."
    )
  }
  check_numbers(given, 0, arg = "newdata$exposure")
}

# The columns of `newdata` that matter without a formula.
as_if_columns <- function(periods) if (!is.null(periods)) c("exposure", periods$groups)

# A column that looks as if it set the volume or the prices, and does not, gives a warning.
describe_idle_columns <- function(fit, newdata) {
  periods <- fit$series$periods
  idle <- setdiff(
    names(newdata), c(names(fit$regression$frame), as_if_columns(periods), "threshold")
  )
  if (is.null(periods)) {
    misleading <- idle[is_named(idle, "exposure")]
    warn_unused(
      sprintf("newdata$%s", misleading), "only the `periods` of `as_claims()` give an exposure"
    )
    return(NULL)
  }
  if (length(idle) > 0) sprintf("The answers do not depend on %s of `newdata`.", list_names(idle))
}
