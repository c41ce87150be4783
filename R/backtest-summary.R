#' Test and score the forecasts of a backtest
#'
#' A violation is a loss above its VaR. If the forecasts are right, violations are independent with
#' probability \eqn{p = 1 - level}. A small p-value is evidence against the forecasts.
#'
#' @section Tests of VaR:
#' * `p_binomial`: the exact two-sided test of the number of violations.
#' * `p_kupiec`: the likelihood-ratio test of the same (Kupiec, 1995).
#' * `p_independence`: the likelihood-ratio test that a violation is as likely after a violation as
#'   after a calm day, and `p_coverage`, that of both hypotheses (Christoffersen, 1998). These three
#'   use the chi-squared law, which is rough when under about 10 violations are expected.
#' * `zone`: the Basel traffic light, over all `n` days. It is `"yellow"` once the chance of at most
#'   this many violations reaches 0.95, and `"red"` from 0.9999.
#'
#' @section Tests of ES:
#' Both are one-sided, against an ES that is too low, and follow [set.seed()].
#' * `p_mcneil_frey`: the bootstrap test that \eqn{(loss - ES) / \sigma} has mean zero on the days
#'   of violations (McNeil and Frey, 2000). It is 1 with fewer than two violations.
#' * `acerbi_szekely`: \eqn{Z_2 = 1 - \sum 1\{loss > VaR\} \, loss / (n \, p \, ES)}, which is
#'   negative if risk is underestimated (Acerbi and Szekely, 2014). For `p_acerbi_szekely` the
#'   number of violations is drawn from its binomial law, and their ratios \eqn{loss / ES} from the
#'   observed ones scaled to mean 1.
#'
#' @section Scores:
#' Lower is better, and true forecasts have the lowest expected score.
#' * `quantile_score`: the mean of \eqn{(1\{loss > VaR\} - p)(loss - VaR)}.
#' * `fz_score`: the mean of \eqn{((loss - VaR)^+ / p + VaR) / ES + \log ES - 1}, a Fissler-Ziegel
#'   score of VaR and ES together. It is `NA` unless every ES is positive and finite.
#' * `dm_quantile` and `dm_fz`, with `p_dm_quantile` and `p_dm_fz`: Diebold-Mariano statistics and
#'   two-sided p-values for the difference from the `benchmark`, with a Newey-West variance. A
#'   positive statistic means a worse score than the benchmark's.
#'
#' @param object A result of [backtest()] or [backtest_forecasts()].
#' @param benchmark The method with which the others are compared. The default is the first.
#' @param reps The number of bootstrap samples, at most 10^6.
#' @param ... Not used.
#' @return A data frame with a row for each `series`, `method` and `level`: the number of days `n`,
#'   the `expected` and observed `violations`, the columns above, the number of forecasts that are
#'   `fallbacks`, and a `note` on a series that failed or drew a warning. `tidy()` gives the same
#'   without a class.
#' @references Acerbi, C. and Szekely, B. (2014). Backtesting expected shortfall. *Risk*, December.
#'
#'   Christoffersen, P. F. (1998). Evaluating interval forecasts. *International Economic Review*
#'   39, 841-862.
#'
#'   Kupiec, P. H. (1995). Techniques for verifying the accuracy of risk measurement models.
#'   *Journal of Derivatives* 3(2), 73-84.
#' @examples
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE), 3000)
#' summary(backtest(losses, c("conditional_evt", "ewma", "historical"), level = 0.99))
#' @export
summary.tailrisk_backtest <- function(object, benchmark = NULL, reps = 2000, ...) {
  check_no_dots(...)
  check_format(object, "object")
  benchmark <- match_choice(benchmark %||% object$method[1], object$method, "benchmark")
  reps <- check_reps(reps)
  counts <- violation_counts(object)
  results <- do.call(rbind, lapply(unname(object$series), series_tests, object, benchmark, reps))
  columns <- lapply(stats::setNames(nm = test_columns), function(name) unname(results[, name]))
  notes <- vapply(unname(object$series), `[[`, "", "note")
  new_table(
    c(
      counts, list(zone = traffic_light(counts$violations, counts$n, 1 - counts$level)), columns,
      list(note = rep(notes, each = nrow(results) / length(notes)))
    ),
    "tailrisk_backtest_summary", backtest_heading(object),
    c(describe_fallbacks(object), describe_series_notes(object$series)),
    benchmark = benchmark
  )
}

test_columns <- c(
  "p_binomial", "p_kupiec", "p_independence", "p_coverage", "p_mcneil_frey", "acerbi_szekely",
  "p_acerbi_szekely", "quantile_score", "fz_score", "dm_quantile", "p_dm_quantile", "dm_fz",
  "p_dm_fz", "fallbacks"
)

# A row of `test_columns` for each column of the series' forecasts.
series_tests <- function(one, backtest, benchmark, reps) {
  levels <- length(backtest$level)
  rows <- matrix(NA_real_, levels * length(backtest$method), length(test_columns))
  colnames(rows) <- test_columns
  if (has_failed(one)) return(rows)
  run <- execution("Tests")
  base <- match(benchmark, backtest$method)
  for (i in seq_len(levels)) {
    p <- 1 - backtest$level[i]
    columns <- i + levels * (seq_along(backtest$method) - 1)
    base_scores <- column_scores(one, columns[base], p)
    for (m in seq_along(columns)) {
      violation <- one$loss > one$var[, columns[m]]
      scores <- if (m == base) base_scores else column_scores(one, columns[m], p)
      rows[columns[m], ] <- c(
        coverage_tests(violation, p),
        shortfall_tests(one$loss, one$es[, columns[m]], one$sigma[, m], violation, p, reps, run),
        vapply(scores, mean, 0),
        if (m == base) rep(NA, 4) else mapply(diebold_mariano, Map(`-`, scores, base_scores)),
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

# The table is too wide for a screen, so it is shown in three parts.
#' @export
print.tailrisk_backtest_summary <- function(x, digits = 3, ...) {
  keys <- c(if (length(unique(x$series)) > 1) "series", "method", "level")
  section <- function(title, labels) {
    columns <- stats::setNames(unclass(x)[names(labels)], labels)
    tests <- startsWith(names(labels), "p_")
    shown <- !vapply(columns, function(column) all(is.na(column)), NA)
    if (!any(shown)) return(invisible())
    columns[tests] <- lapply(columns[tests], format_p_value)
    cat_lines("")
    print(new_table(c(unclass(x)[keys], columns[shown]), NULL, title), digits = digits, ...)
  }
  cat_paragraphs(attr(x, "title"))
  section("Violations", c(n = "n", expected = "expected", violations = "violations", zone = "zone"))
  section("P-values of the tests of VaR", c(
    p_binomial = "binomial", p_kupiec = "Kupiec", p_independence = "independence",
    p_coverage = "cond. coverage"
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
  if (length(attr(x, "notes")) > 0) cat_lines("")
  cat_paragraphs(attr(x, "notes"))
  invisible(x)
}

format_p_value <- function(p) {
  ifelse(is.na(p), "", ifelse(p < 0.001, "<0.001", sprintf("%.3f", p)))
}
