#' Tail dependence between series
#'
#' Estimates how strongly large losses in two or more series occur together, by the nonparametric
#' measures \eqn{\chi} (chi) and \eqn{\bar\chi}{chibar} (chi-bar) of Coles, Heffernan and Tawn
#' (1999). Use it to judge whether the series are asymptotically dependent before you call
#' [fit_joint_tail()].
#'
#' Let \eqn{U} and \eqn{V} be two series transformed to the uniform scale by their ranks. At the
#' probability level \eqn{u}, given as `prob`,
#' \deqn{\chi(u) = 2 - \frac{\log P(U \le u, V \le u)}{\log u}, \qquad
#'   \bar\chi(u) = \frac{2 \log(1 - u)}{\log P(U > u, V > u)} - 1.}
#' Both are 0 under independence and 1 under perfect dependence. As \eqn{u} tends to 1,
#' \eqn{\chi(u)} tends to the coefficient of upper tail dependence: the probability that one loss is
#' extreme given that the other is.
#'
#' @section Reading the plot:
#' * If \eqn{\chi} levels off above 0 and \eqn{\bar\chi}{chibar} rises towards 1, the series are
#'   *asymptotically dependent*: their most extreme losses occur together. An extreme-value copula
#'   has a constant \eqn{\chi(u)}, so [fit_joint_tail()] is suitable above the level at which the
#'   curve becomes flat.
#' * If \eqn{\chi} falls to 0 and \eqn{\bar\chi}{chibar} levels off below 1, they are
#'   *asymptotically independent*, like a bivariate normal distribution. An extreme-value copula
#'   then overstates the probability of joint extremes.
#'
#' @section Confidence intervals:
#' Both measures are increasing functions of the proportion of rows in which both series exceed
#' their quantile. Their limits are obtained from Wilson's score interval for that proportion, with
#' a variance that allows for the quantiles being estimated. The intervals are pointwise and assume
#' that the rows are independent. Values below -1 are reported as -1.
#'
#' @param x The losses of 2 to 200 series: a matrix, `ts`, `zoo` or `xts` with a column for each
#'   series, a data frame with at most one date column, or a list of series, which are aligned by
#'   date.
#' @param prob The probability levels \eqn{u}: up to 1000 values, at least 0.5 and below 1. Each
#'   series must exceed its sample quantile at least twice. For two series, the default is a range
#'   of levels up to the one that leaves ten exceedances. For more series it is 0.95.
#' @param conf The confidence level of the intervals, 0.95 by default.
#' @param na.rm If `TRUE`, rows with a missing value are dropped. By default they are an error.
#' @return A data frame with the columns `prob`, `measure` (`"chi"` or `"chibar"`), `estimate`, and
#'   the confidence limits `lower` and `upper`. With more than two series, the columns `first` and
#'   `second` come first and name each pair; if there is only one level, the result prints as a
#'   matrix.
#'
#'   `plot()` draws the curves with their confidence bands, or the matrix. `as.matrix()` returns the
#'   estimates for all pairs.
#' @references Coles, S., Heffernan, J. and Tawn, J. (1999). Dependence measures for extreme value
#'   analyses. *Extremes* 2, 339-365.
#' @examples
#' # Do BMW and Siemens shares crash on the same days?
#' losses <- as_losses(bmw_siemens, from = "returns")
#' tail_dependence(losses, prob = c(0.95, 0.99))
#' plot(tail_dependence(losses))
#' # Chi levels off near 0.4 and chi-bar rises, which suggests asymptotic dependence. When one
#' # share has an extreme loss, the other has one too about four times in ten.
#'
#' # Chi at the 0.95 level for each pair of four stock indices.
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
#' @param measure For `as.matrix()`, the measure to return: `"chi"` (the default) or `"chibar"`. If
#'   the result has several levels, choose one with `prob`.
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
