#' Tail dependence between series
#'
#' Measures, without a model, how far large losses come together. With \eqn{U} and \eqn{V} the
#' ranks of two series as probabilities, and \eqn{u} the level `prob`,
#' \deqn{\chi(u) = 2 - \frac{\log P(U \le u, V \le u)}{\log u}, \qquad
#'   \bar\chi(u) = \frac{2 \log(1 - u)}{\log P(U > u, V > u)} - 1.}
#' Both are 0 under independence and 1 under perfect dependence (Coles, Heffernan and Tawn, 1999).
#'
#' As \eqn{u} tends to 1, \eqn{\chi(u)} tends to the chance that one loss is extreme given that
#' the other is.
#' * If \eqn{\chi} levels off above 0 and \eqn{\bar\chi} rises towards 1, the most extreme losses
#'   come together. An extreme-value copula has a constant \eqn{\chi(u)}, so [fit_joint_tail()]
#'   suits the levels from which the curve is flat.
#' * If \eqn{\chi} sinks to 0 and \eqn{\bar\chi} levels off under 1, they come apart in the end, as
#'   for a normal law. An extreme-value copula then overstates the far joint tail.
#'
#' Both measures rise with the number of joint exceedances, and their limits are those of Wilson's
#' interval for it. Its variance allows for the thresholds being sample quantiles. The intervals
#' are pointwise and assume that rows are independent. Values under -1 are given as -1.
#'
#' @param x Losses of 2 to 200 series: a matrix, `ts`, `zoo`, `xts`, data frame with at most one
#'   date column, or a list of series, which are aligned by date.
#' @param prob Up to 1000 levels, from 0.5 to under 1. Each series must exceed its sample quantile
#'   at least twice. The default for two series is a range up to the last ten exceedances, and for
#'   more it is 0.95.
#' @param conf The confidence of the intervals.
#' @param na.rm Whether to drop the rows in which a value is missing. They are otherwise an error.
#' @return A data frame with `prob`, `measure` (`"chi"` or `"chibar"`), `estimate`, `lower` and
#'   `upper`. For more than two series it starts with `first` and `second`, the names of each pair,
#'   and at one level it prints as a matrix. `plot()` draws the curves with their bands, or the
#'   matrix. `as.matrix()` gives the estimates for all pairs.
#' @references Coles, S., Heffernan, J. and Tawn, J. (1999). Dependence measures for extreme value
#'   analyses. *Extremes* 2, 339-365.
#' @examples
#' losses <- as_losses(bmw_siemens, from = "returns")
#' tail_dependence(losses, prob = c(0.95, 0.99))
#' plot(tail_dependence(losses))
#'
#' indices <- tail_dependence(as_losses(EuStockMarkets, from = "prices"))
#' as.matrix(indices)
#' @export
tail_dependence <- function(x, prob = NULL, conf = 0.95, na.rm = FALSE) {
  value <- as_joint_losses(x, na.rm, most = 200)$value
  z <- normal_margin(conf)
  pairs <- utils::combn(ncol(value), 2)
  prob <- dependence_levels(prob, value, min(1000, 1e6 %/% ncol(pairs)))
  passed <- levels_passed(value, prob)
  # How many rows pass each level, from how many levels each row passes.
  count <- function(levels) rev(cumsum(rev(tabulate(levels, length(prob)))))
  singles <- lapply(passed, count)
  check_exceedance_counts(singles, prob, colnames(value))
  both <- apply(pairs, 2, function(pair) count(pmin(passed[[pair[1]]], passed[[pair[2]]])))
  measures <- dependence_measures(
    as.vector(both), unlist(singles[pairs[1, ]]), unlist(singles[pairs[2, ]]), nrow(value), z
  )
  label <- function(side) rep(colnames(value)[pairs[side, ]], each = 2 * length(prob))
  rows <- length(measures$estimate)
  new_table(
    c(
      if (ncol(value) > 2) list(first = label(1), second = label(2)),
      list(prob = rep_len(rep(prob, each = 2), rows), measure = rep_len(c("chi", "chibar"), rows)),
      measures
    ),
    "tailrisk_dependence",
    title = paste("Tail dependence of", describe_series(colnames(value))),
    notes = paste(format_level(conf), "pointwise intervals."),
    series = colnames(value), conf = conf
  )
}

describe_series <- function(names) {
  if (length(names) == 2) paste(names, collapse = " and ") else paste(length(names), "series")
}

dependence_levels <- function(prob, value, most) {
  if (!is.null(prob)) {
    if (length(prob) > most) stop_argument("prob", sprintf("at most %s levels", most), prob)
    return(sort(unique(check_levels(prob))))
  }
  if (ncol(value) > 2) return(0.95)
  # Ties at the top, as of capped claims, cannot be exceeded.
  tied <- max(apply(value, 2, function(column) sum(column == max(column))))
  last <- min(0.5, max(10, tied + 1) / nrow(value))
  unique(1 - signif(exp(seq(log(0.5), log(last), length.out = 50)), 3))
}

# For each series, the number of levels whose quantile each loss exceeds.
levels_passed <- function(value, prob) {
  lapply(seq_len(ncol(value)), function(j) {
    quantiles <- cummax(stats::quantile(value[, j], prob, names = FALSE))
    findInterval(value[, j], quantiles, left.open = TRUE)
  })
}

check_exceedance_counts <- function(singles, prob, names) {
  least <- vapply(singles, min, 0)
  if (min(least) >= 2) return(invisible())
  stop_tailrisk(
    "too_few",
    sprintf(
      "The series %s has %s of its quantile at `prob` = %s, and 2 are needed.",
      quoted(names[which.min(least)]), count_of(min(least), "exceedance"),
      format_number(max(prob), 12)
    ),
    if (max(prob) > 0.5) "Lower `prob`." else "The series is too short, or nearly constant."
  )
}

# `estimate`, `lower` and `upper`, with chi and chibar in turn, from the counts of exceedances.
dependence_measures <- function(both, first, second, n, z) {
  p1 <- first / n
  p2 <- second / n
  most <- pmin(first, second)
  chi <- function(share) {
    2 - 2 * log1p(pmax(share * most / n - p1 - p2, -1)) / (log1p(-p1) + log1p(-p2))
  }
  chibar <- function(share) log(p1 * p2) / log(share * most / n) - 1
  inner <- (both + 0.5) / (most + 1)
  size <- most * variance_ratio(inner, most / n, pmax(chi(inner), 0))
  shares <- c(list(estimate = both / most), wilson_limits(both / most, size, z))
  lapply(shares, function(share) pmin(pmax(as.vector(rbind(chi(share), chibar(share))), -1), 1))
}

# The binomial variance of the share of joint exceedances over its true one. A row moves the count
# directly, and through each quantile by the copula's slope, taken as an extreme-value copula's.
variance_ratio <- function(share, p, chi) {
  slope <- 1 - (1 - chi / 2) * (1 - p)^(1 - chi)
  variance <- share * (1 - 2 * slope)^2 + 2 * (1 - share) * slope^2 - p * (share - 2 * slope)^2
  share * (1 - share) / variance
}

wilson_limits <- function(share, size, z) {
  centre <- share + z^2 / (2 * size)
  half <- z * sqrt(share * (1 - share) / size + z^2 / (4 * size^2))
  list(lower = share^2 / (centre + half), upper = (centre + half) / (1 + z^2 / size))
}

#' @rdname tail_dependence
#' @param measure For `as.matrix()`, which measure. If `x` has several levels, `prob` picks one.
#' @param ... Not used.
#' @export
as.matrix.tailrisk_dependence <- function(x, measure = c("chi", "chibar"), prob = NULL, ...) {
  check_no_dots(...)
  levels <- unique(x$prob)
  prob <- if (is.null(prob) && length(levels) == 1) levels else prob
  if (!is.numeric(prob) || length(prob) != 1 || !prob %in% levels) {
    stop_argument("prob", paste("one of the levels", toString(levels, width = 60)), prob)
  }
  rows <- dependence_pairs(x)
  rows <- rows[rows$prob == prob & rows$measure == match_choice(measure, c("chi", "chibar")), ]
  names <- attr(x, "series")
  result <- matrix(NA_real_, length(names), length(names), dimnames = list(names, names))
  diag(result) <- 1
  result[cbind(c(rows$first, rows$second), c(rows$second, rows$first))] <- rows$estimate
  result
}

# The rows as a plain data frame that always names the pair.
dependence_pairs <- function(x) {
  rows <- plain_frame(x)
  if (is.null(rows[["first"]])) {
    rows[c("first", "second")] <- lapply(attr(x, "series"), rep, nrow(rows))
  }
  rows
}

is_dependence_matrix <- function(x) {
  count <- length(attr(x, "series"))
  count > 2 && nrow(x) == count * (count - 1) && all(x$prob == x$prob[1])
}

#' @export
print.tailrisk_dependence <- function(x, digits = 3, ...) {
  if (!is_dependence_matrix(x) || ncol(x) > 7) return(NextMethod(digits = digits))
  local_decimal_point()
  both <- as.matrix(x, "chi")
  both[lower.tri(both)] <- as.matrix(x, "chibar")[lower.tri(both)]
  diag(both) <- NA
  cat_paragraphs(paste(attr(x, "title"), "at", format_level(x$prob[1])))
  print(round(both, check_digits(digits)), na.print = "")
  cat_paragraphs("Chi is above the diagonal and chibar under it. `as.data.frame()` has intervals.")
  invisible(x)
}
