# Losses that are censored, or recorded only above some amount.

# The element of `values` for each value of the series. `rows` is the number of rows of `x`, or NULL
# if it is no longer known.
per_row <- function(values, series, rows, arg) {
  found <- NROW(values)
  last <- if (is.null(series$row)) length(series$value) else max(series$row)
  open_ended <- is.null(rows) && !is.null(series$row)
  if (!open_ended || found < last) check_row_count(found, rows %||% last, arg)
  if (is.null(series$row)) values else take_rows(values, series$row)
}

check_row_count <- function(found, rows, arg) {
  if (found == rows) return(invisible())
  stop_tailrisk(
    "length",
    sprintf("`%s` has %s, and `x` has %s.", arg, count_of(found, "row"), format_count(rows)),
    "Give one for each row of `x`, in the same order."
  )
}

# The rows that `x` had, as far as the series shows them.
given_rows <- function(series) max(series$row, length(series$value) + (series$dropped %||% 0L))

take_rows <- function(x, rows) {
  if (is.data.frame(x)) return(as_frame(lapply(x, take_rows, rows), length(rows)))
  if (is.matrix(x)) x[rows, , drop = FALSE] else x[rows]
}

joined_rows <- function(a, b) if (is.matrix(a)) rbind(a, b) else c(a, b)

bind_rows <- function(first, second) {
  as_frame(Map(joined_rows, first, second), nrow(first) + nrow(second))
}

as_frame <- function(columns, rows) {
  attributes(columns) <- list(
    names = as.character(names(columns)), row.names = .set_row_names(rows), class = "data.frame"
  )
  columns
}

# A refit is handed the first fit's series, whose `x` is gone.
is_kept_input <- function(x) inherits(x, "tailrisk_input")

input_rows <- function(x) if (!is_kept_input(x)) NROW(x)

stop_missing_rows <- function(what, missing, series, hint = "Fill it in, or drop the row.") {
  stop_tailrisk(
    "missing",
    sprintf(
      "%s has %s, the first in row %s.", what, count_of(sum(missing), "missing value"),
      format_count(min(original_row(series, which(missing))))
    ),
    hint
  )
}

# The series with the fields `censored` and `recorded_above`, where they make a difference.
with_marks <- function(series, rows, censored, recorded_above = NULL) {
  given <- c("censored", "recorded_above")[!c(is.null(censored), is.null(recorded_above))]
  if (any(given %in% names(series))) {
    stop_tailrisk(
      "argument", sprintf("`x` has its own %s.", code_list(intersect(given, names(series))))
    )
  }
  if (!is.null(censored)) {
    if (inherits(censored, "Surv")) censored <- survival_marks(censored, series, rows)
    flags <- is.logical(censored) || (is.numeric(censored) && all(censored %in% c(0, 1, NA)))
    if (!flags || NCOL(censored) != 1) {
      stop_argument("censored", "TRUE or FALSE for each loss", censored)
    }
    censored <- per_row(as.logical(censored), series, rows, "censored")
    if (anyNA(censored)) stop_missing_rows("`censored`", is.na(censored), series)
    if (any(censored)) series$censored <- censored
  }
  if (!is.null(recorded_above)) series$recorded_above <- check_entries(recorded_above, series, rows)
  series
}

# In a Surv object the status 1 marks a loss that was observed, not one that was censored.
survival_marks <- function(surv, series, rows) {
  if (!identical(attr(surv, "type"), "right")) {
    stop_tailrisk(
      "censored", "`censored` can be a `Surv` object only if that is right-censored.",
      "Give `Surv(loss, observed)`, and any deductibles as `recorded_above`."
    )
  }
  surv <- unclass(surv)
  time <- per_row(surv[, 1L], series, rows, "censored")
  other <- which(!(abs(time - series$value) <= 1e-9 * abs(series$value)) %in% TRUE)
  if (length(other) > 0) {
    stop_tailrisk(
      "censored",
      sprintf(
        "The times of `censored` are not the losses: row %s has %s against %s.",
        format_count(original_row(series, other[1])), format_number(time[other[1]], 7),
        format_number(series$value[other[1]], 7)
      ),
      "Give `Surv(loss, observed)` for the rows of `x`, or TRUE for each loss that is censored."
    )
  }
  surv[, 2L] == 0
}

check_entries <- function(entry, series, rows) {
  if (!is.numeric(entry) || NCOL(entry) != 1 || length(entry) == 0) {
    stop_argument("recorded_above", "a number, or one for each loss", entry)
  }
  entry <- plain_numbers(entry, "`recorded_above`")
  entry <- if (length(entry) == 1) {
    rep(entry, length(series$value))
  } else {
    per_row(entry, series, rows, "recorded_above")
  }
  if (anyNA(entry)) stop_missing_rows("`recorded_above`", is.na(entry), series)
  under <- which(series$value < entry)
  if (length(under) > 0) {
    stop_tailrisk(
      "recorded_above",
      sprintf(
        "%s under `recorded_above`: row %s has %s against %s.",
        count_of(length(under), "loss lies", "losses lie"),
        format_count(original_row(series, under[1])), format_number(series$value[under[1]], 7),
        format_number(entry[under[1]], 7)
      ),
      "`x` must hold whole losses. If it holds payments, add the deductible to them."
    )
  }
  entry
}

is_incomplete <- function(series) {
  !is.null(series[["censored"]]) || !is.null(series[["recorded_above"]]) ||
    !is.null(series$periods$level)
}

# The amount from which each of these claims would have been recorded, or NULL.
entries <- function(series, rows = TRUE) {
  level <- series$periods$level[series$cell[rows]]
  own <- series[["recorded_above"]][rows]
  if (is.null(level) || is.null(own)) level %||% own else pmax(level, own)
}

# Whether those amounts differ. If not, the claims are a complete sample of the losses above them.
is_truncated <- function(series) {
  entry <- list(series[["recorded_above"]], series$periods$level[series$periods$observed])
  entry <- Filter(length, entry)
  length(entry) > 0 && max(vapply(entry, max, 0)) > max(vapply(entry, min, 0))
}

# The marks of the exceedances at `index`, measured from their threshold, as the core reads them.
excess_marks <- function(series, threshold, index = which(series$value > threshold)) {
  censored <- series[["censored"]][index]
  entry <- entries(series, index) - if (length(threshold) > 1) threshold[index] else threshold
  list(
    censored = if (any(censored)) censored,
    recorded_above = if (any(entry > 0, na.rm = TRUE)) pmax(entry, 0)
  )
}

# The observations that the core counts the error of the rate by.
rate_observations <- function(fit, request, rate = fit$rate) {
  if (is.null(fit$incomplete)) return(fit$n %||% 0)
  counts <- case_incomplete(fit, request)
  if (counts_events(request)) counts$events / rate else counts$size
}

# The chance of exceeding the `fitted` threshold, which for a group of a history is not the fit's.
fitted_rate <- function(fit, request, fitted = fit) {
  if (is.null(request$case$counts)) fitted$rate else fitted$rate * request$case$rate / fit$rate
}

# With those that went unrecorded, or were censored under the threshold.
exceedances_behind <- function(fit, rate = fit$rate) {
  if (is.null(fit$incomplete)) fit$nobs else rate * fit$incomplete$losses
}

# The time observed and the exceedances a year. For a history they are those of the as-if year,
# unless that takes `newdata`.
describe_counts <- function(fit, rate = fit$rate, clusters = FALSE) {
  series <- fit$series
  if (is.null(series$periods)) {
    return(describe_time(series, exceedances_behind(fit, rate), clusters))
  }
  case <- attempt(one_case(fit, NULL))$value
  if (has_covariates(fit)) rate <- case$rate
  c(describe_history(series), if (!is.null(case)) {
    paste(format_number(rate * losses_a_year(fit, case), 3), "exceedances a year at that exposure")
  })
}

describe_incomplete <- function(fit) {
  series <- fit$series
  if (!is_incomplete(series)) return(NULL)
  index <- modelled_losses(fit)$index
  marks <- excess_marks(series, fit$threshold, index)
  c(
    if (!is.null(series[["censored"]])) {
      sprintf("%s of them censored", format_count(sum(marks$censored)))
    },
    if (!is.null(series[["recorded_above"]]) || !is.null(marks$recorded_above)) {
      sprintf(
        "%s of them recorded only from above the threshold",
        format_count(sum(marks$recorded_above > 0))
      )
    },
    if (min(entries(series) %||% -Inf) > max(fit$threshold)) {
      "No record reaches down to the threshold, so answers are for a loss above it"
    } else if (!is.null(series$periods) && is_truncated(series)) {
      sprintf("Rate of exceedance %s, with the unrecorded losses", format_number(fit$rate, 3))
    } else if (is.null(series$periods) || !is.null(series[["censored"]])) {
      sprintf("Kaplan-Meier rate of exceedance %s", format_number(fit$rate, 3))
    }
  )
}

stop_with_incomplete <- function(what, hint = NULL) {
  stop_tailrisk(
    "incomplete", sprintf("%s does not allow for censored or truncated losses.", what), hint
  )
}

# The losses from the largest down. If some are censored, or their entries differ, the attribute
# `marks` is as RankedLosses in src/models/tail/ranked.h takes them. A censored loss is larger than
# an exact one of the same value.
descending_losses <- function(series, positive = FALSE) {
  censored <- series[["censored"]]
  truncated <- is_truncated(series)
  if (is.null(censored) && !truncated) return(core_descending(series$value, positive))
  sorted <- order(series$value, censored %||% logical(length(series$value)), decreasing = TRUE)
  if (positive) sorted <- sorted[series$value[sorted] > 0]
  marks <- list(censored = censored[sorted])
  if (truncated) {
    units <- recording_units(series)
    marks$recorded_above <- entries(series, sorted)
    marks$weight <- level_weights(series$value, units)[sorted]
    if (has_levels_alone(series) && !has_groups(series)) {
      level <- sort(unique(units$level))
      share <- group_sums(units$watched, match(units$level, level)) / sum(units$watched)
      marks$levels <- list(list(level = level, share = share))
    }
  }
  structure(series$value[sorted], marks = marks)
}

censored_of <- function(descending) attr(descending, "marks")$censored
