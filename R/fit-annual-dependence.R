# The copula of a year's lines, and what their observed years say about it.

# The fields `dependence` and `copula_df`.
check_dependence <- function(dependence, df, lines) {
  df <- if (identical(unname(df), Inf)) Inf else check_number(df, arg = "df")
  if (df < 1) stop_argument("df", "at least 1, or `Inf`", df)
  if (is.null(dependence)) {
    if (df == Inf) return(list())
    stop_tailrisk(
      "dependence", "`df` is given, but not `dependence`.",
      "Give the correlations; `dependence = 0` is a t copula without any."
    )
  }
  correlation <- check_correlations(correlation_matrix(dependence, lines))
  if (length(lines) > 1) return(list(dependence = correlation, copula_df = df))
  warn_unused("dependence", "there is only one line")
  list()
}

# With the rows and columns in the order of the lines.
correlation_matrix <- function(x, lines) {
  if (is.data.frame(x)) x <- as.matrix(x)
  count <- length(lines)
  if (is.numeric(x) && length(x) == 1 && is.null(dim(x))) {
    x <- `diag<-`(matrix(check_number(x, arg = "dependence"), count, count), 1)
  }
  if (!is.numeric(x) || !is.matrix(x)) {
    stop_argument("dependence", "a correlation matrix, or one correlation", x)
  }
  if (any(dim(x) != count)) {
    stop_tailrisk("dependence", sprintf(
      "`dependence` is %s by %s, but the year has %s.", nrow(x), ncol(x), count_of(count, "line")
    ))
  }
  rows <- line_places(rownames(x) %||% colnames(x), lines)
  columns <- line_places(colnames(x) %||% rownames(x), lines)
  matrix(as.double(x[rows, columns]), count, dimnames = list(lines, lines))
}

# Names count unless the lines have none.
line_places <- function(given, lines) {
  unnamed <- identical(lines, paste0("line", seq_along(lines))) && !any(given %in% lines)
  if (is.null(given) || unnamed) return(seq_along(lines))
  unknown <- setdiff(given, lines)
  if (length(unknown) > 0) stop_unknown_line(unknown, lines, "`dependence` names")
  if (anyDuplicated(given)) stop_tailrisk("dependence", "`dependence` names a line twice.")
  match(lines, given)
}

check_correlations <- function(x) {
  refuse <- function(wrong, rule, hint = NULL) {
    if (!any(wrong)) return(invisible())
    at <- which(wrong, arr.ind = TRUE)[1, ]
    stop_tailrisk(
      "dependence",
      sprintf(
        "`dependence` is no correlation matrix: %s, but it has %s for %s.", rule,
        format_number(x[at[1], at[2]]), list_names(unique(rownames(x)[sort(at)]))
      ),
      hint
    )
  }
  refuse(!is.finite(x), "its entries must be finite")
  refuse(
    abs(x - 1) > 1e-8 & row(x) == col(x), "its diagonal must be 1",
    "`cov2cor()` scales covariances."
  )
  refuse(abs(x) > 1 + 1e-8, "its entries must lie between -1 and 1")
  refuse(abs(x - t(x)) > 1e-8, "it must be symmetric")
  x <- `diag<-`(pmin(pmax((x + t(x)) / 2, -1), 1), 1)
  least <- min(eigen(x, symmetric = TRUE, only.values = TRUE)$values)
  if (least < -1e-8) {
    stop_tailrisk(
      "dependence",
      sprintf(
        "`dependence` is no correlation matrix: it is not positive semi-definite (eigenvalue %s).",
        format_number(least, 2)
      ),
      "No lines can have all these correlations at once. `Matrix::nearPD(corr = TRUE)` finds some."
    )
  }
  x
}

is_dependent <- function(year) {
  correlation <- year$dependence
  !is.null(correlation) && (year$copula_df < Inf || any(correlation[upper.tri(correlation)] != 0))
}

describe_year_copula <- function(year) {
  if (!is_dependent(year)) return(NULL)
  copula <- if (year$copula_df == Inf) {
    "Gaussian copula"
  } else {
    paste("t copula with", format_number(year$copula_df), "degrees of freedom")
  }
  sprintf("Dependence: %s; correlation %s", copula, describe_pairs(year$dependence))
}

describe_pairs <- function(x) {
  pairs <- which(upper.tri(x) & !is.na(x), arr.ind = TRUE)
  values <- format_number(round(x[pairs], 2))
  if (nrow(x) == 2 || (!anyNA(x) && length(unique(values)) == 1)) return(values[1])
  if (nrow(pairs) > 6) {
    ends <- format_number(round(c(range(x[pairs]), mean(x[pairs])), 2))
    return(sprintf("from %s to %s, and %s on average", ends[1], ends[2], ends[3]))
  }
  toString(sprintf("%s (%s, %s)", values, rownames(x)[pairs[, 1]], rownames(x)[pairs[, 2]]))
}

# A column for each line, of its as-if totals in the calendar years that it was observed throughout.
observed_totals <- function(lines) {
  totals <- lapply(lines, function(line) {
    series <- line$fit$series
    if (is.null(series$date) || is.null(fit_years(line$fit))) return(NULL)
    years <- layer_years(series, series$value, line$case, line$fit, calendar = TRUE)
    stats::setNames(years$as_if, years$year)[years$years > 0.9]
  })
  years <- as.character(unique(unlist(lapply(totals, names))))
  columns <- lapply(totals, function(own) unname(c(own, numeric())[years]))
  matrix(unlist(columns), length(years), length(lines), dimnames = list(years, names(lines)))
}

# Under independence, a rank correlation of n years has the variance 1 / (n - 1).
describe_observed_dependence <- function(lines) {
  if (length(lines) < 2) return(NULL)
  totals <- observed_totals(lines)
  shared <- crossprod(!is.na(totals))
  if (max(shared[upper.tri(shared)]) < 3) return(NULL)
  ranks <- suppressWarnings(stats::cor(totals, method = "spearman", use = "pairwise.complete.obs"))
  ranks[shared < 3] <- NA
  years <- shared[upper.tri(shared) & !is.na(ranks)]
  if (length(years) == 0) return(NULL)
  reach <- format_number(round(min(stats::qnorm(0.975) / sqrt(min(years) - 1), 1), 2))
  sprintf(
    paste(
      "The observed yearly totals have the rank correlation %s. %s years tell little: independent",
      "lines would show anything from -%s to %s, and a shared trend raises it."
    ),
    describe_pairs(ranks), paste(unique(range(years)), collapse = " to "), reach, reach
  )
}
