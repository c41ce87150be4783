# Finds the threshold from whichever of `threshold`, `k` and `prob` the user gave.

# `prob` has a default, so the caller says whether it was given.
find_threshold <- function(value, threshold, k, prob, prob_given) {
  no_prob <- !prob_given || is.null(prob)
  if (is.null(threshold)) {
    if (is.null(k)) return(core_quantile(value, check_number(prob, 0, 1)))
    if (no_prob) return(core_largest(value, check_count(k, 1, length(value) - 1) + 1))
  } else if (is.null(k) && no_prob) {
    return(check_threshold(threshold))
  }
  given <- c("`threshold`", "`k`", "`prob`")[!c(is.null(threshold), is.null(k), no_prob)]
  stop_tailrisk("threshold", sprintf(
    "Give only one of `threshold`, `k` and `prob`, not %s.", paste(given, collapse = " and ")
  ))
}

# The same for a covariate_input(), where `threshold` may have a value for each row.
row_thresholds <- function(input, threshold, k, prob, prob_given) {
  if (length(threshold) < 2 || !is.numeric(threshold) || !is.null(k) || prob_given) {
    return(find_threshold(input$series$value, threshold, k, prob, prob_given))
  }
  threshold <- per_row(
    plain_numbers(threshold, "`threshold`"), input$series, input$rows, "threshold"
  )
  if (all(check_numbers(threshold) == threshold[1])) threshold[1] else threshold
}

check_threshold <- function(threshold) {
  if (inherits(threshold, "tailrisk_threshold")) threshold$threshold else check_number(threshold)
}

# How many of the losses, which come from the largest down, exceed each threshold.
count_above <- function(descending, threshold) {
  findInterval(-threshold, -descending, left.open = TRUE)
}

stop_too_few_exceedances <- function(count, value, threshold, least) {
  n <- length(value)
  hint <- if (n <= least) {
    "The series is too short."
  } else if (min(value) == max(value)) {
    "All the losses are equal."
  } else {
    sprintf(
      "Lower the threshold, or give `k`. The 0.9 quantile is %s.",
      format_number(core_quantile(value, 0.9), 3)
    )
  }
  stop_tailrisk(
    "too_few",
    sprintf(
      "%s of %s exceed%s `threshold` = %s, and %s are needed.",
      if (count == 0) "None" else paste("Only", count), count_of(n, "loss", "losses"),
      if (count == 1) "s" else "", format_number(threshold, 7), least
    ),
    hint
  )
}

# "109 of 2,167 losses (5.0%) exceed 10".
describe_exceedances <- function(count, n, threshold) {
  sprintf(
    "%s of %s losses (%s) exceed %s",
    format_count(count), format_count(n), format_percent(count / n),
    if (length(threshold) == 1) format_number(threshold, 7) else "their own thresholds"
  )
}
