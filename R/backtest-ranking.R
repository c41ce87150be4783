#' Compare the methods of a backtest across series
#'
#' Condenses a backtest of many series into a league table. For each method and level, it counts
#' the series in which the method passes each test, and those in which it has the best score.
#'
#' Even correct forecasts fail each test in a proportion `1 - conf` of the series, and strongly
#' correlated series tend to fail together. A series is left out if it has no forecasts, or if only
#' some of the [joined backtests][backtest-parts] include it.
#'
#' @section Year by year:
#' With `by = "year"`, or with a summary that was made by year, the counts are of series-years:
#' each year of each series counts once. The extra column `years` gives their number, and `green`
#' refers to the zone of the whole year. In `score`, each year is weighted by its number of days,
#' so that a short year cannot decide the ranking.
#'
#' @param x A result of [backtest()] or [backtest_forecasts()], or its
#'   [summary()][summary.tailrisk_backtest].
#' @param conf A test is passed if its p-value is above `1 - conf`. The default, 0.95, tests at the
#'   5% level.
#' @param ... If `x` is a backtest, arguments for its `summary()`, such as `by = "year"`.
#' @return A data frame with a row for each `method` and `level`, sorted by `score` within each
#'   level. The other columns are:
#' * `series`: the number of series.
#' * `ratio`: the violations of all series divided by the number expected. It should be near 1.
#' * `pass_binomial`, `pass_dq`, `pass_es`: the numbers of series that pass the binomial test, the
#'   dynamic quantile test and the Acerbi-Szekely test of ES. A series for which a test is not
#'   available is not counted. The print omits the prefix `pass_`.
#' * `green`: the number of series whose last 250 days are in the Basel green zone.
#' * `best`: the number of series in which no other method has a lower quantile score.
#' * `score`: the method's quantile score divided by the lowest of any method, as a geometric mean
#'   over the series. A method that is always best has 1.
#' @examples
#' # Which method forecasts the 99% VaR of BMW and Siemens best?
#' losses <- as_losses(tail(bmw_siemens, 2500), from = "returns")
#' result <- backtest(losses, c("conditional_evt", "ewma", "historical"), level = 0.99)
#'
#' # Conditional EVT scores best for both shares. EWMA has 1.7 times the expected violations.
#' rank_methods(result)
#' rank_methods(result, by = "year")
#' @export
rank_methods <- function(x, conf = 0.95, ...) {
  conf <- check_level(conf)
  if (inherits(x, "tailrisk_backtest_summary")) {
    check_no_dots(...)
  } else {
    x <- summary(check_backtest(x), ...)
  }
  rows <- ranked_rows(x)
  yearly <- is_yearly(x)
  level <- match(rows$level, unique(rows$level))
  lowest <- stats::ave(rows$quantile_score, paste(level, rows$case), FUN = min)
  group <- paste(level, rows$method)
  first <- !duplicated(group)
  total <- function(value) {
    value <- value %||% rep(NA, nrow(rows))
    vapply(group[first], function(key) {
      if (all(is.na(value[group == key]))) NA_real_ else sum(value[group == key], na.rm = TRUE)
    }, 0, USE.NAMES = FALSE)
  }
  count <- function(found) as.integer(total(found))
  pass <- function(name) count(if (!is.null(rows[[name]])) rows[[name]] > 1 - conf + 1e-12)
  zone <- rows[[if (yearly) "zone" else "recent_zone"]]
  weight <- if (yearly) rows$n else rep(1, nrow(rows))
  best <- rows$quantile_score == lowest
  columns <- list(
    method = rows$method[first], level = rows$level[first],
    series = count(!duplicated(data.frame(group, rows$series))),
    ratio = total(rows$violations) / total(rows$expected), pass_binomial = pass("p_binomial"),
    pass_dq = pass("p_dq"), pass_es = pass("p_acerbi_szekely"),
    green = count(if (!is.null(zone)) zone == "green"), best = count(best),
    score = exp(total(weight * ifelse(best, 0, log(rows$quantile_score / lowest))) / total(weight))
  )
  if (yearly) columns$years <- count(rows$n > 0)
  partial <- unique(x$series[which(x$n > 0 & !is_comparable(x))])
  new_table(
    lapply(columns, `[`, order(columns$level, columns$score)), "tailrisk_ranking",
    sprintf(
      "Across the %s: how many pass at %s, and score best",
      if (yearly) "years of each series" else "series", format_level(1 - conf)
    ),
    if (length(partial) > 0) {
      sprintf("Left out, since not every method has forecasts: %s.", list_names(partial))
    }
  )
}

# The methods compete within a case: a series, or one year of it.
ranking_case <- function(x) paste(match(x$series, x$series), if (is_yearly(x)) x$year)

# A method would win by default where its rival has no forecasts.
is_comparable <- function(x) {
  case <- ranking_case(x)
  !is.na(x$n) & !case %in% case[which(x$n == 0)]
}

ranked_rows <- function(x) {
  kept <- is_comparable(x)
  if (!any(kept)) {
    stop_tailrisk(
      "no_series", "No series of `x` has forecasts from every method.",
      "Rank the rows of `summary()` for methods that share a series."
    )
  }
  rows <- plain_frame(x)
  rows$case <- ranking_case(x)
  rows[kept, ]
}

# Short headings keep the table on one screen.
#' @export
print.tailrisk_ranking <- function(x, digits = 3, ...) {
  columns <- stats::setNames(unclass(x), sub("^pass_", "", names(x)))
  print(new_table(columns, NULL, attr(x, "title"), table_notes(x)), digits = digits, ...)
  invisible(x)
}
