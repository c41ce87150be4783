#' A claims history with exposure, inflation and late reporting
#'
#' Combines a list of individual claims with a table of annual information, such as exposure, a
#' claims inflation index and reporting thresholds. The claims are restated "as if" they had
#' occurred at the prices of one year, the *as-if year*, and claim frequencies refer to the exposure
#' of that year.
#'
#' Pass the result as `x` to [fit_gpd()] or any other model of individual losses, to a diagnostic
#' such as [mean_excess()], or to [tail_report()]. [tailrisk-counting] explains how the claim
#' frequency is then estimated.
#'
#' @section The table of years:
#' `periods` needs a row for each year that was observed, including years without a claim. Leave out
#' any year that was not observed. Only the column `year` is required.
#'
#' | Column | Meaning |
#' |---|---|
#' | `year` | The calendar year |
#' | `exposure` | The volume of business, such as the number of policies or the premium |
#' | `index` | An index of claims inflation |
#' | `recorded_above` | The reporting threshold for claims, at that year's prices |
#' | `reported` | The proportion of the year's claims reported so far, or covered by a part year |
#' | `development` | The loss development factor from current to ultimate amounts |
#'
#' The expected number of claims is taken to be proportional to `exposure`. It is not indexed, so
#' first restate premiums and sums insured at the prices and premium rates of one year.
#'
#' If `periods` has a column that is also in `x`, such as `line`, that column defines *groups*, and
#' the table has a row for each year and group. Any other column of `periods` can be used as a
#' covariate in the formulas of a fit.
#'
#' @section As-if amounts and results:
#' Claim amounts, deductibles and reporting thresholds are multiplied by `development`, and by the
#' index of the as-if year divided by the index of their own year. A reporting threshold that was
#' constant in nominal terms therefore differs from year to year after indexation. Model thresholds,
#' treaty terms and all results are at the prices of the as-if year.
#'
#' Results per year refer to the exposure of the as-if year, summed over the groups. For one group
#' or for another exposure, pass `newdata` with the group or with a column `exposure` to
#' [layer_loss()] or a related function. If `newdata` lacks `year` or an annual covariate, the value
#' for the as-if year is used.
#'
#' If the severity also differs between groups, compute results for each group separately. Or fit
#' each group on its own, and give the list of fits to [annual_loss()].
#'
#' @section Events with several claims:
#' With `event`, the claims of one event are added up within each group, and the total takes the
#' earliest of their dates. The total is censored if any of its claims is. Any other column whose
#' values differ within the event becomes `NA`. Reporting thresholds then apply to the totals.
#'
#' @section Changing the claims:
#' Remove or correct claims before you call `as_claims()`. If you edit the result, it no longer
#' matches its table of years, and other functions reject it. You can, however, select whole groups
#' from it.
#'
#' @param x A data frame with a row for each claim, or losses in any form that [fit_gpd()] accepts.
#'   If `x` is a fitted model, the claims to which it was fitted are used.
#' @param periods An optional data frame with a row for each year, or for each year and group; see
#'   "The table of years".
#' @param as_if The as-if year, usually the year to be priced. It must be in `periods`. If it has no
#'   claims, it is not treated as an observed year, and needs only its `exposure` and `index`. The
#'   default is the last year of `periods`, which is then treated as observed in any case.
#' @param amount The name of the column of `x` that holds the ground-up losses. The default is
#'   `loss`, or the only numeric column.
#' @param date The name of the column of dates or calendar years. The default is the date column, or
#'   the column `year`.
#' @param censored,recorded_above The names of the columns of `x` that say whether a claim reached
#'   its policy limit, and that give its deductible; see [fit_gpd()]. By default, columns named
#'   `censored` and `recorded_above` are used if they exist.
#' @param event The name of a column that identifies the event to which each claim belongs. A claim
#'   with a missing identifier is an event on its own. By default claims are not combined.
#' @return A data frame of class `tailrisk_claims`, with the columns `date` or `year`, `loss` (the
#'   as-if amount), `censored` and `recorded_above` where they apply, and the other columns of `x`.
#'   The column `.cell` links each claim to its row of `periods`.
#' @seealso [burning_cost()], [plot.tailrisk_claims()], `vignette("claims")`.
#' @examples
#' # Price a layer for 1993 from the Norwegian fire claims of 1972 to 1992. For illustration,
#' # assume 7% claims inflation, 3% growth in exposure, and that only 90% and 70% of the claims
#' # of the last two years have been reported. Claims below 500 were never listed.
#' periods <- data.frame(year = 1972:1993, index = 1.07^(0:21), exposure = 1.03^(0:21))
#' periods$recorded_above <- 500
#' periods$reported <- c(rep(1, 19), 0.9, 0.7, NA)
#' history <- as_claims(norwegian_fire, periods, as_if = 1993)
#' history # At 1993 prices, the reporting threshold ranges from 535 to 2070.
#'
#' # The fit allows for the claims above 1500 that were not listed in the early years.
#' fit <- fit_gpd(history, threshold = 1500)
#' fit
#'
#' # The expected loss in 1993 to the layer 40,000 xs 10,000, in thousands of kroner.
#' layer_loss(fit, attachment = 10000, limit = 40000, per = "year")
#' @export
as_claims <- function(x, periods = NULL, as_if = NULL, amount = NULL, date = NULL, censored = NULL,
                      recorded_above = NULL, event = NULL) {
  if (is_fit(x)) {
    given <- changed_arguments(setdiff(names(formals()), "x"))
    if (length(given) > 0) stop_unknown(given[1], "A fit holds its claims as they were prepared.")
    return(fit_listing(check_fit(x, "x")))
  }
  if (is.null(periods) && !is.null(as_if)) stop_argument("periods", "given with `as_if`", periods)
  if (!is.null(periods)) periods <- check_periods(periods)
  named <- list(
    amount = amount, date = date, censored = censored, recorded_above = recorded_above,
    event = event
  )
  claims <- listing_columns(x, named, names(periods))
  groups <- period_groups(periods, claims$other)
  if (!is.null(event)) claims <- summed_events(claims, groups)
  if (is.null(periods)) return(new_listing(claims$own, claims$other))
  indexed_listing(claims, periods, groups, as_if)
}

new_listing <- function(own, other = NULL, ...) {
  columns <- c(Filter(Negate(is.null), own), other[setdiff(names(other), c(names(own), ".cell"))])
  listing <- as_frame(columns[order(names(columns) == ".cell")], length(own$loss))
  structure(listing, class = c("tailrisk_claims", "data.frame"), ...)
}

is_listing <- function(x) inherits(x, "tailrisk_claims")

# The checked columns: the `own` ones under our names, the `event`, and the `other` ones.
listing_columns <- function(x, named, yearly) {
  if (!is.null(attr(x, "periods", exact = TRUE))) {
    stop_tailrisk("argument", "`x` has its `periods` already.", "Give the listing behind it.")
  }
  if (".cell" %in% names(x)) stop_changed()
  if (!is.data.frame(x)) {
    series <- as_series(x)
    x <- list2DF(Filter(Negate(is.null), list(date = series$date, loss = series$value)))
  }
  if (nrow(x) == 0) stop_tailrisk("empty", "`x` holds no claims.")
  x <- as.list(x)
  names <- listing_names(x, named, yearly)
  column <- function(role) if (!is.null(names[[role]])) x[[names[[role]]]]
  series <- list(value = numeric_column(column("amount"), names$amount, "x"))
  check_listed(series$value, names$amount)
  series <- with_marks(series, length(series$value), column("censored"), column("recorded_above"))
  own <- c(
    claim_dates(column("date"), names$date),
    list(loss = series$value, censored = series$censored, recorded_above = series$recorded_above)
  )
  list(
    own = own, event = column("event"), chose_date = !is.null(named$date),
    other = x[setdiff(names(x), unlist(names[setdiff(names(names), "event")]))]
  )
}

# The name of the column for each role, or NULL.
listing_names <- function(x, named, yearly) {
  for (role in names(named)) {
    if (!is.null(named[[role]]) && !rlang::is_string(named[[role]], names(x))) {
      stop_argument(role, paste("the name of a column,", list_names(names(x))), named[[role]])
    }
  }
  free <- function() x[setdiff(names(x), unlist(named))]
  called <- function(name) Find(function(found) is_named(found, name), names(free()))
  for (role in c("censored", "recorded_above")) named[[role]] <- named[[role]] %||% called(role)
  dates <- function() names(Filter(function(column) !is.null(as_dates(column)), free()))
  named$date <- named$date %||% only_column(dates(), "date", "dates") %||% called("year")
  numbers <- function() {
    Filter(function(name) !is_named(name, c("year", yearly)), names(Filter(is.numeric, free())))
  }
  named$amount <- named$amount %||% called("loss") %||% only_column(numbers(), "amount", "numbers")
  if (is.null(named$amount)) {
    stop_tailrisk("columns", "`x` has no column of amounts.", "Name a numeric one as `amount`.")
  }
  named
}

# In any case of the letters, and any locale.
is_named <- function(names, wanted) {
  chartr("A-Z", "a-z", enc2utf8(names)) %in% wanted
}

only_column <- function(names, arg, what) {
  if (length(names) < 2) return(if (length(names) == 1) names)
  stop_tailrisk(
    "columns", sprintf("`x` has %s in the columns %s.", what, list_names(names)),
    sprintf("Name one as `%s`.", arg)
  )
}

check_listed <- function(values, name) {
  if (core_all_finite(values)) return(invisible())
  what <- paste("Column", quoted(name))
  if (anyNA(values)) stop_missing_rows(what, is.na(values), NULL)
  stop_tailrisk(
    "infinite",
    sprintf("%s is infinite in row %s.", what, format_count(which.max(!is.finite(values))))
  )
}

# The `date`, or else the `year`.
claim_dates <- function(column, name) {
  if (is.null(column)) return(NULL)
  date <- as_dates(column)
  if (is.null(date)) return(list(year = calendar_years(column, name, "x")))
  check_listed(date, name)
  check_calendar(`class<-`(c(min(unclass(date)), max(unclass(date))), class(date)), "x")
  list(date = date)
}

calendar_years <- function(column, name, arg) {
  what <- sprintf("Column %s of `%s`", quoted(name), arg)
  if (anyNA(column)) stop_missing_rows(what, is.na(column), NULL)
  if (is.character(column) || is.factor(column)) {
    column <- suppressWarnings(as.numeric(as.character(column)))
  }
  if (!is.numeric(column) || NCOL(column) != 1) stop_not_numeric(what, column)
  year <- if (is.object(column)) plain_numbers(column, what) else as.vector(column)
  if (all(unique(year) %in% 1:9998)) return(as.integer(year))
  stop_tailrisk(
    "dates",
    sprintf(
      "%s must hold dates or whole calendar years, and row %s does not.", what,
      format_count(which.max(!year %in% 1:9998))
    ),
    "Convert dates with `as.Date()`."
  )
}

# One claim for each event and group. `row` is the row of `x` with its first claim.
summed_events <- function(claims, groups) {
  label <- as.character(claims$event)
  alone <- is.na(label) | !nzchar(trimws(label))
  event <- match(claims$event, claims$event)
  event[alone] <- which(alone)
  key <- group_index(c(list(event), claims$other[groups]))
  if (max(key) > length(unique(event))) {
    warn_tailrisk(
      "events", sprintf("Some events touch several levels of %s.", list_names(groups)),
      "They are summed within each. To sum across them, give `periods` for the whole book."
    )
  }
  own <- claims$own
  least <- function(values) {
    sorted <- order(key, values)
    sorted[!duplicated(key[sorted])]
  }
  row <- least(own$date %||% own$year %||% key)
  warn_long_events(own$year %||% decimal_year(own$date), row[key], label)
  claims$own <- lapply(own, function(column) column[row])
  claims$own$loss <- core_group_sums(own$loss, key, length(row))
  if (!is.null(own$censored)) claims$own$censored <- tabulate(key[own$censored], length(row)) > 0
  if (!is.null(own$recorded_above)) {
    claims$own$recorded_above <- own$recorded_above[least(own$recorded_above)]
  }
  shared <- function(column, name) {
    kept <- take_rows(column, row)
    plain <- is.atomic(column) && is.null(dim(column)) && !is_named(name, "year")
    if (plain) kept[key[which(column != kept[key])]] <- NA
    kept
  }
  claims$other <- Map(shared, claims$other, names(claims$other))
  claims$row <- row
  claims
}

# `first` is the row of the first claim of each claim's event.
warn_long_events <- function(year, first, label) {
  late <- which(year - year[first] > 1)[1]
  if (is.na(late)) return(invisible())
  warn_tailrisk(
    "events",
    sprintf("The claims of the event %s lie more than a year apart.", quoted(label[late])),
    "They are summed into one loss. Give each event its own label, and `NA` to a single claim."
  )
}

#' @export
print.tailrisk_claims <- function(x, n = 6, ...) {
  n <- if (identical(n, Inf)) nrow(x) else check_count(n, 0)
  series <- attempt(listing_series(x))$value
  cat_paragraphs(if (is.null(series)) "Rows from a history of claims" else describe_listing(series))
  shown <- plain_frame(x)[seq_len(min(n, nrow(x))), names(x) != ".cell", drop = FALSE]
  local_decimal_point()
  if (nrow(shown) > 0) print(shown, ...)
  if (nrow(x) > n) cat_lines(sprintf("and %s.", count_of(nrow(x) - n, "more row")))
  invisible(x)
}

#' @export
as.data.frame.tailrisk_claims <- function(x, ...) {
  as.data.frame(plain_frame(x)[names(x) != ".cell"], ...)
}

# The method for data frames would drop the table of years, and leave plain losses without a word.
#' @export
transform.tailrisk_claims <- function(`_data`, ...) {
  columns <- eval(substitute(list(...)), `_data`, parent.frame())
  `_data`[names(columns)] <- columns
  `_data`
}

# A selection of rows keeps the table of years, and so does one of columns that keeps its link.
#' @export
`[.tailrisk_claims` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) return(part)
  ours <- intersect(c("date", "year", "loss", "censored", "recorded_above", ".cell"), names(x))
  if (!all(ours %in% names(part))) return(plain_frame(part))
  structure(part, periods = attr(x, "periods"), years = attr(x, "years"), lost = attr(x, "lost"))
}
