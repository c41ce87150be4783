#' Test and score the forecasts of a backtest
#'
#' Tests whether each method's VaR and ES forecasts agree with the realised losses, and scores the
#' methods against each other.
#'
#' A *violation* is a loss above its VaR. If the forecasts are correct, violations are independent
#' and each day has one with probability \eqn{p = 1 - level}. A small p-value is evidence against
#' the forecasts.
#'
#' @section Tests of VaR:
#' Is the number of violations right (unconditional coverage)?
#' * `p_binomial`: the exact two-sided binomial test.
#' * `p_kupiec`: the likelihood-ratio test of Kupiec (1995).
#' * `zone`: the Basel traffic light for all `n` days. `recent_zone` is the zone of the last 250
#'   days, and `recent_violations` their count; with fewer days the zone is `NA`. See
#'   [traffic_light()].
#'
#' Are the violations independent?
#' * `p_independence`: the likelihood-ratio test that a violation is equally likely after a day
#'   with one and after a day without (Christoffersen, 1998). `p_coverage` is the test of
#'   conditional coverage, which checks the number and the independence together.
#' * `p_dq`: the dynamic quantile (DQ) test that a violation cannot be predicted from the
#'   violations of the previous four days or from the VaR itself (Engle and Manganelli, 2004).
#' * `p_duration`: the likelihood-ratio test that the times between violations are memoryless,
#'   against a Weibull alternative (Christoffersen and Pelletier, 2004). It is 1 with fewer than
#'   two violations.
#'
#' `p_kupiec`, `p_independence` and `p_coverage` use the asymptotic chi-squared distribution, which
#' is inaccurate when fewer than about 10 violations are expected. `p_kupiec_exact`,
#' `p_independence_exact` and `p_coverage_exact` use the finite-sample distribution of the same
#' statistics. **The print shows the finite-sample p-values.**
#'
#' `p_kupiec_exact` is computed from the binomial distribution. The other two, `p_dq` and
#' `p_duration` are simulated from `reps` series of independent violations; use [set.seed()] to
#' reproduce them. A simulated statistic that ties with the observed one counts against rejection,
#' so the tests are conservative when violations are few.
#'
#' @section Tests of ES:
#' Both tests are one-sided: they reject if ES is too low. Both use random numbers.
#' * `p_mcneil_frey`: the bootstrap test that the residuals \eqn{(loss - ES) / \sigma} have mean
#'   zero on the days with a violation, where \eqn{\sigma} is the forecast volatility (McNeil and
#'   Frey, 2000). It is 1 with fewer than two violations.
#' * `acerbi_szekely`: the statistic
#'   \eqn{Z_2 = 1 - \sum 1\{loss > VaR\} \, loss / (n \, p \, ES)}{Z[2] = 1 - sum 1(loss > VaR)
#'   loss / (n p ES)}, which is negative if risk is underestimated (Acerbi and Szekely, 2014). Its
#'   p-value, `p_acerbi_szekely`, is simulated: the number of violations is drawn from the binomial
#'   distribution, and their ratios \eqn{loss / ES} are resampled from the observed ratios,
#'   rescaled to mean 1.
#'
#' If any ES forecast is infinite, ES is not tested and the `note` says so.
#'
#' @section Scores:
#' Scores rank methods. Lower is better, and the true VaR and ES have the lowest expected score.
#' * `quantile_score`: the mean of
#'   \eqn{(1\{loss > VaR\} - p)(loss - VaR)}{(1(loss > VaR) - p)(loss - VaR)}, which judges VaR
#'   alone.
#' * `fz_score`: the mean of \eqn{((loss - VaR)^+ / p + VaR) / ES + \log ES - 1}{((loss - VaR)^+ /
#'   p + VaR) / ES + log ES - 1}, a Fissler-Ziegel score that judges VaR and ES together. It is
#'   `NA` unless every ES is positive and finite.
#' * `dm_quantile`, `dm_fz`: Diebold-Mariano statistics, with a Newey-West variance, for the
#'   difference between the method's score and that of the `benchmark`. A positive value means that
#'   the method is worse. `p_dm_quantile` and `p_dm_fz` are the two-sided p-values.
#'
#' @section Horizons of several days:
#' With a `horizon` of \eqn{d} days the periods overlap, so one large loss causes a run of
#' violations. The forecasts are therefore split into \eqn{d} subsamples, each of which takes every
#' \eqn{d}th day and has no overlap. Each test is run on every subsample, and the p-values are
#' combined by the method of Simes (1986), which is conservative. The zone is based on the average
#' number of violations in a subsample. The Diebold-Mariano variance uses \eqn{3 (d - 1)} extra
#' lags.
#'
#' @section Year by year:
#' With `by = "year"`, each calendar year is tested as if it had been selected with
#' [window()][backtest-parts], and the result has the extra column `year`. An incomplete first or
#' last year is judged on the days that it has. A series without forecasts in a year has `n = 0`
#' there.
#'
#' At the level 0.99 only 2.5 violations are expected in a year. The tests of one year therefore
#' detect only gross errors, and correct forecasts are in the yellow zone in about one year in ten.
#'
#' The print has a line for each year, with each method's violations, summed over the series, and
#' its zone unless that is green. If there are many years, it shows only the level nearest to 0.99.
#' Select rows of the result to see another level, one series, or all the tests of one year.
#'
#' @param object A result of [backtest()] or [backtest_forecasts()].
#' @param benchmark The name of the method with whose scores the others are compared. The default
#'   is the first method.
#' @param reps The number of simulated samples for each test; 2000 by default and at most 10^6.
#' @param ... Not used.
#' @param by `"year"` to test each calendar year separately, which needs dated losses. By default
#'   all days are tested together.
#' @return A data frame with a row for each `series`, `method` and `level`. Besides the tests and
#'   scores described below, it has the columns
#' * `n`: the number of days;
#' * `expected`, `violations`: the expected and the observed number of violations;
#' * `fallbacks`: the number of forecasts whose `status` in [backtest()] names a fallback;
#' * `note`: any error or warning for the series.
#'
#' `tidy()` gives the same as a plain data frame.
#' @seealso [rank_methods()] to compare methods across many series, and [backtest-parts] to join
#'   backtests or to test one period.
#' @references Acerbi, C. and Szekely, B. (2014). Backtesting expected shortfall. *Risk*, December.
#'
#'   Christoffersen, P. F. (1998). Evaluating interval forecasts. *International Economic Review*
#'   39, 841-862.
#'
#'   Christoffersen, P. F. and Pelletier, D. (2004). Backtesting value-at-risk: a duration-based
#'   approach. *Journal of Financial Econometrics* 2, 84-108.
#'
#'   Engle, R. F. and Manganelli, S. (2004). CAViaR: conditional autoregressive value at risk by
#'   regression quantiles. *Journal of Business and Economic Statistics* 22, 367-381.
#'
#'   Kupiec, P. H. (1995). Techniques for verifying the accuracy of risk measurement models.
#'   *Journal of Derivatives* 3(2), 73-84.
#'
#'   Simes, R. J. (1986). An improved Bonferroni procedure for multiple tests of significance.
#'   *Biometrika* 73, 751-754.
#' @examples
#' # Three ways to forecast the 99% VaR and ES of the S&P 500, from 2008 to 2015
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE), 3000)
#' result <- backtest(losses, c("conditional_evt", "ewma", "historical"), level = 0.99)
#'
#' # EWMA has too many violations, and fails the binomial test. Historical simulation narrowly
#' # passes that, but fails the test of independence. Conditional EVT has the lowest scores.
#' set.seed(1)
#' summary(result)
#'
#' # The reason: 23 of historical simulation's 29 violations came in 2008.
#' years <- summary(result, by = "year")
#' years
#' years[years$year == 2008, ]
#' @export
summary.tailrisk_backtest <- function(object, benchmark = NULL, reps = 2000, ..., by = NULL) {
  check_no_dots(...)
  check_format(object, "object")
  benchmark <- match_choice(benchmark %||% object$method[1], object$method, "benchmark")
  reps <- check_reps(reps)
  if (is.null(by)) {
    return(summary_table(summary_columns(object, benchmark, reps), object, benchmark))
  }
  if (!rlang::is_string(by, "year")) {
    stop_argument("by", "\"year\" or NULL", by, "For any other period, summarise its `window()`.")
  }
  yearly_summary(object, benchmark, reps)
}

summary_columns <- function(backtest, benchmark, reps) {
  counts <- violation_counts(backtest)
  each_series <- function(tests, ...) {
    do.call(rbind, lapply(unname(backtest$series), tests, backtest, ...))
  }
  results <- cbind(each_series(series_scores, benchmark, reps), each_series(series_coverage, reps))
  columns <- function(names) lapply(stats::setNames(nm = names), function(i) unname(results[, i]))
  zone <- function(count, days) basel_zone(count, days, 1 - counts$level, horizon_of(backtest))
  c(
    counts, list(zone = zone(counts$violations, counts$n)), columns(test_columns),
    list(note = unlist(lapply(backtest$series, column_notes, backtest), use.names = FALSE)),
    columns(setdiff(coverage_columns, test_columns)),
    list(
      recent_violations = as.integer(results[, "recent"]),
      recent_zone = zone(unname(results[, "recent"]), basel_days)
    )
  )
}

# `tallies` are further notes that hold only for the whole table.
summary_table <- function(columns, backtest, benchmark, class = NULL, tallies = NULL) {
  title <- backtest_heading(backtest)
  tallies <- c(
    tallies, describe_fallbacks(backtest), describe_series_notes(backtest$series),
    if (any(vapply(backtest$series, function(one) Inf %in% one[["es"]], NA))) {
      "Where some forecasts of ES are infinite, ES is neither tested nor scored."
    }
  )
  one_period <- length(backtest$series) == 1 && is.null(columns[["year"]])
  new_table(
    columns, c(class, "tailrisk_backtest_summary"), title, c(describe_overlap(backtest), tallies),
    benchmark = benchmark, tallies = c(if (!one_period) title[1], tallies)
  )
}

describe_overlap <- function(backtest) {
  if (horizon_of(backtest) == 1) return(NULL)
  sprintf(
    "The periods overlap, so each test joins those of %d sets of periods that do not.",
    horizon_of(backtest)
  )
}

column_notes <- function(one, backtest) {
  notes <- rep(method_notes(one, backtest), each = length(backtest$level))
  infinite <- if (!is.null(one[["es"]])) colSums(one$es == Inf)
  for (i in which(infinite > 0)) {
    notes[i] <- trimws(sprintf(
      "%s ES is infinite on %s, so it is not tested.", notes[i], count_of(infinite[i], "day")
    ))
  }
  notes
}

score_columns <- c(
  "p_mcneil_frey", "acerbi_szekely", "p_acerbi_szekely", "quantile_score", "fz_score",
  "dm_quantile", "p_dm_quantile", "dm_fz", "p_dm_fz", "fallbacks"
)

test_columns <- c("p_binomial", "p_kupiec", "p_independence", "p_coverage", score_columns)

# A row for each column of a series' forecasts.
empty_results <- function(backtest, names) {
  rows <- length(backtest$level) * length(backtest$method)
  matrix(NA_real_, rows, length(names), dimnames = list(NULL, names))
}

series_coverage <- function(one, backtest, reps) {
  rows <- empty_results(backtest, c(coverage_columns, "recent"))
  if (has_failed(one)) return(rows)
  made <- has_forecasts(one, backtest)
  run <- execution("Tests")
  p <- rep_len(1 - backtest$level, nrow(rows))
  n <- length(one$loss)
  for (i in forecast_columns(backtest, seq_along(backtest$level), which(made))) {
    violation <- one$loss > one$var[, i]
    rows[i, ] <- c(
      over_disjoint_periods(n, horizon_of(backtest), function(days) {
        coverage_tests(violation[days], one$var[days, i], p[i], reps, run)
      }),
      if (n >= basel_days) sum(utils::tail(violation, basel_days)) else NA
    )
  }
  rows
}

series_scores <- function(one, backtest, benchmark, reps) {
  rows <- empty_results(backtest, score_columns)
  if (has_failed(one)) return(rows)
  horizon <- horizon_of(backtest)
  run <- execution("Tests")
  base <- match(benchmark, backtest$method)
  for (i in seq_along(backtest$level)) {
    p <- 1 - backtest$level[i]
    columns <- forecast_columns(backtest, i)
    base_scores <- column_scores(one, columns[base], p)
    for (m in which(has_forecasts(one, backtest))) {
      violation <- one$loss > one$var[, columns[m]]
      es <- one$es[, columns[m]]
      scores <- if (m == base) base_scores else column_scores(one, columns[m], p)
      differences <- Map(`-`, scores, base_scores)
      rows[columns[m], ] <- c(
        over_disjoint_periods(length(one$loss), horizon, function(days) {
          sigma <- one$sigma[days, m]
          shortfall_tests(one$loss[days], es[days], sigma, violation[days], p, reps, run)
        }),
        vapply(scores, mean, 0),
        if (m == base) rep(NA, 4) else vapply(differences, diebold_mariano, c(0, 0), horizon),
        sum(one$fallback[, m] > 0)
      )
    }
  }
  rows
}

column_scores <- function(one, column, p) {
  var <- one$var[, column]
  list(quantile_scores(one$loss, var, p), fissler_ziegel_scores(one$loss, var, one$es[, column], p))
}

# The table is too wide for a screen, so it is shown in parts.
#' @export
print.tailrisk_backtest_summary <- function(x, digits = 3, ...) {
  keys <- c(if (length(unique(x$series)) > 1) "series", "method", "level")
  section <- function(title, labels) {
    labels <- labels[names(labels) %in% names(x)]
    if (length(labels) == 0) return(invisible())
    columns <- stats::setNames(unclass(x)[names(labels)], labels)
    tests <- startsWith(names(labels), "p_") & names(labels) != labels
    shown <- !vapply(columns, function(column) all(is.na(column)), NA)
    if (!any(shown)) return(invisible())
    columns[tests] <- lapply(columns[tests], format_p_value)
    cat_lines("")
    print(new_table(c(unclass(x)[keys], columns[shown]), NULL, title), digits = digits, ...)
  }
  cat_paragraphs(attr(x, "title"))
  section("Violations", c(
    n = "n", expected = "expected", violations = "violations", zone = "zone",
    recent_zone = "last 250"
  ))
  section("Finite-sample p-values of the tests of VaR", c(
    p_binomial = "binomial", p_kupiec_exact = "Kupiec", p_independence_exact = "indep.",
    p_coverage_exact = "cond. cov.", p_dq = "DQ", p_duration = "duration"
  ))
  section("P-values of the tests of ES", c(
    p_mcneil_frey = "McNeil-Frey", p_acerbi_szekely = "Acerbi-Szekely"
  ))
  section(
    paste0(
      "Scores, lower being better",
      if (!all(is.na(x$p_dm_quantile))) {
        paste(", with Diebold-Mariano p-values against", attr(x, "benchmark"))
      }
    ),
    c(quantile_score = "quantile", p_dm_quantile = "p", fz_score = "Fissler-Ziegel", p_dm_fz = "p")
  )
  own <- c(
    "series", "method", "level", "n", "expected", "violations", "zone", "note", test_columns,
    coverage_columns, "recent_violations", "recent_zone"
  )
  section("Added columns", stats::setNames(nm = setdiff(names(x), own)))
  if ("series" %in% keys && any(is_comparable(x))) {
    cat_lines("")
    print(rank_methods(x), digits = digits)
  }
  if (length(table_notes(x)) > 0) cat_lines("")
  cat_paragraphs(table_notes(x))
  invisible(x)
}

format_p_value <- function(p) {
  ifelse(is.na(p), "", ifelse(p < 0.001, "<0.001", sprintf("%.3f", p)))
}
