#' Compare the methods of a backtest across series
#'
#' For each method and level: how many series pass each test, and in how many it scores best.
#'
#' Right forecasts fail each test in a share `1 - conf` of the series, and the failures of series
#' that move together come together. Series without forecasts are left out.
#'
#' @param x A result of [backtest()] or [backtest_forecasts()], or its
#'   [summary()][summary.tailrisk_backtest].
#' @param conf A test is passed if its p-value is above `1 - conf`.
#' @param ... If `x` is a backtest, the arguments of its `summary()`.
#' @return A data frame with a row for each `method` and `level`, the best `score` of a level first:
#' * `series`, their number, and `ratio`, all their violations over the number expected;
#' * `pass_binomial`, `pass_dq` and `pass_es`, the numbers of series that pass the binomial, the
#'   dynamic quantile and the Acerbi-Szekely test, and `green`, the number whose last 250 days are
#'   in that zone. A series without the test does not count;
#' * `best`, the number of series in which no method has a lower quantile score, and `score`, the
#'   geometric mean of the quantile score over that lowest one.
#' @examples
#' losses <- as_losses(tail(bmw_siemens, 2500), from = "returns")
#' rank_methods(backtest(losses, c("conditional_evt", "ewma", "historical"), level = 0.99))
#' @export
rank_methods <- function(x, conf = 0.95, ...) {
  conf <- check_level(conf)
  if (inherits(x, "tailrisk_backtest_summary")) {
    check_no_dots(...)
  } else {
    x <- summary(check_backtest(x), ...)
  }
  rows <- plain_frame(x)[x$n > 0, ]
  level <- match(rows$level, unique(rows$level))
  lowest <- stats::ave(rows$quantile_score, paste(level, rows$series), FUN = min)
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
  series <- count(rows$n > 0)
  best <- rows$quantile_score == lowest
  columns <- list(
    method = rows$method[first], level = rows$level[first], series = series,
    ratio = total(rows$violations) / total(rows$expected), pass_binomial = pass("p_binomial"),
    pass_dq = pass("p_dq"), pass_es = pass("p_acerbi_szekely"),
    green = count(if (!is.null(rows[["recent_zone"]])) rows$recent_zone == "green"),
    best = count(best),
    score = exp(total(ifelse(best, 0, log(rows$quantile_score / lowest))) / series)
  )
  new_table(
    lapply(columns, `[`, order(columns$level, columns$score)), "tailrisk_ranking",
    sprintf("Across the series: how many pass at %s, and score best", format_level(1 - conf))
  )
}

# Short headings keep the table on one screen.
#' @export
print.tailrisk_ranking <- function(x, digits = 3, ...) {
  columns <- stats::setNames(unclass(x), sub("^pass_", "", names(x)))
  print(new_table(columns, NULL, attr(x, "title"), table_notes(x)), digits = digits, ...)
  invisible(x)
}
