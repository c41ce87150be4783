# What a print says about a history of claims.

describe_listing <- function(series) {
  periods <- series$periods
  covariates <- setdiff(names(periods$table), c(period_columns, periods$groups))
  entry <- if (is.null(periods$level)) series$recorded_above else periods$level[periods$observed]
  span <- function(x) paste(unique(format_number(range(x))), collapse = " to ")
  years <- if (is.null(periods)) observed_time(series)$years
  c(
    paste0(
      count_of(length(series$value), "claim"),
      if (!is.null(series$censored)) sprintf(", %s censored", format_count(sum(series$censored))),
      if (!is.null(years)) paste(", in", describe_years(years)),
      if (length(periods$groups) > 0) paste(", by", toString(periods$groups))
    ),
    describe_history(series),
    if (!is.null(entry)) paste0("Recorded above ", span(entry), if (!is.null(periods)) ", as if"),
    if (length(covariates) > 0) paste("Yearly covariates:", toString(covariates))
  )
}

# The basis of a history: its money, its exposure and the effective years. NULL without `periods`.
describe_history <- function(series, case = NULL) {
  periods <- series$periods
  if (is.null(periods)) return(NULL)
  table <- periods$table
  own <- periods$observed & in_groups(table, case$groups)
  has <- function(name) !is.null(table[[name]])
  usual <- sum(group_asked(periods, case))
  exposure <- case$exposure %||% usual
  scale <- group_scales(periods, case)
  worth <- unique(format_number(range(1 / scale[scale > 0]), 3))
  c(
    paste0(
      "Observed in ", count_of(length(unique(table$year[own])), "year"), ", ",
      paste(unique(range(table$year[own])), collapse = " to "), "; amounts ",
      if (has("development")) "developed and ",
      if (has("index")) paste("in the money of", periods$as_if) else "not indexed"
    ),
    paste0(
      if (!has("exposure")) {
        "No exposure given"
      } else if (abs(exposure / usual - 1) > 1e-9) {
        paste("Exposure", format_number(exposure, 5))
      } else {
        sprintf("Exposure %s, as in %s", format_number(exposure, 5), periods$as_if)
      },
      "; ", paste(worth, collapse = " to "), " effective years", if (length(worth) > 1) ", by group"
    )
  )
}

# Names the basis of the `own` claims, if it is not what was recorded.
describe_recording <- function(series, own = TRUE, threshold = NULL) {
  entry <- entries(series)[own]
  if (is.null(entry)) return(NULL)
  group <- claim_groups(series)[own]
  if (isTRUE(record_floor(series, own) > threshold)) {
    return(sprintf(
      "Basis: whole losses from %s on, of which some come from the fitted tail alone",
      format_number(min(entry, threshold))
    ))
  }
  if (is_constant_within(entry, group)) return(NULL)
  sprintf(
    "Basis: all whole losses above %s, also those under a higher level or deductible",
    if (any(group != group[1])) "each group's lowest level" else format_number(min(entry))
  )
}
