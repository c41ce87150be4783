#' A history of claims, with exposure, indexation and late reports
#'
#' Joins a listing of claims to the table of years that comes with it, and brings both to the prices
#' and the exposure of one year. Every model of single losses, diagnostic and report takes the
#' result as `x`. [tailrisk-counting] says how the claims are then counted.
#'
#' @section The table of years:
#' `periods` has a row for each year that was observed, also if it had no claim. Leave out a year
#' that was not observed. Only `year` is needed.
#'
#' | column | holds |
#' |---|---|
#' | `year` | The calendar year |
#' | `exposure` | What the number of claims is proportional to, such as policies or premium |
#' | `index` | An index of the prices of claims |
#' | `recorded_above` | The reporting level, in that year's money: smaller claims are not listed |
#' | `reported` | The share of the year's claims that is known by now, or of a part year |
#' | `development` | The factor from today's amounts to final ones |
#'
#' `exposure` is used as it is, so bring premiums and sums insured to one year's prices and rates
#' first. A column that `x` also has, such as `line`, gives each group its own rows. Other columns
#' are covariates for the formulas of a fit.
#'
#' Amounts, deductibles and reporting levels are multiplied by `development` and by the index of
#' `as_if` over that of their year. So a reporting level that never changed differs by year
#' afterwards. Thresholds, treaties and answers are in the money of `as_if`.
#'
#' Answers per year are for the exposure of `as_if`, summed over the groups. If the size of a claim
#' follows the groups too, ask for each, or fit each on its own and give [annual_loss()] the list of
#' fits. In a question, `newdata` can name a group or give another `exposure`. Where it lacks `year`
#' or a yearly covariate, those of `as_if` are taken.
#'
#' @section The listing:
#' Claims of one `event` are summed within each group of `periods`, and take the earliest date. The
#' sum is censored if any of its claims is. Another column that differs within the event becomes
#' `NA`. Reporting levels then apply to the sums.
#'
#' The result no longer matches its table once claims are removed or changed, and is then refused.
#' Edit the listing first. Whole groups can be selected afterwards.
#'
#' @param x A data frame with a row for each claim, or losses as in [fit_gpd()]. A fit gives the
#'   claims that it holds.
#' @param periods A data frame with a row for each year, or each year and group; see below.
#' @param as_if A year of `periods`, usually the one to be priced. It counts as observed only if it
#'   has claims, and otherwise needs only its `exposure` and `index`. The default is the last year,
#'   which is then taken as observed.
#' @param amount The name of the column of whole losses. The default is `loss`, or the only numeric
#'   column.
#' @param date The name of a column of dates or of calendar years. The default is the date column,
#'   or `year`.
#' @param censored,recorded_above The names of columns that say whether a claim is at its policy
#'   limit, and give its deductible; see [fit_gpd()]. The defaults are columns of these names.
#' @param event The name of a column that labels events. A claim without a label stands alone. There
#'   is no default.
#' @return A data frame of class `tailrisk_claims` with the `date` or `year`, the as-if `loss`, any
#'   `censored` and `recorded_above`, and the other columns of `x`. The column `.cell` links a claim
#'   to its row of `periods`.
#' @seealso [burning_cost()], [plot.tailrisk_claims()], `vignette("claims")`.
#' @examples
#' periods <- data.frame(year = 1972:1993, index = 1.07^(0:21), exposure = 1.03^(0:21))
#' periods$recorded_above <- 500
#' periods$reported <- c(rep(1, 19), 0.9, 0.7, NA)
#' history <- as_claims(norwegian_fire, periods, as_if = 1993)
#' history
#' fit <- fit_gpd(history, threshold = 1500)
#' fit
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
