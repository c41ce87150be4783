# The largest losses, for the estimators that work on their logarithms.

# The positive losses, from the largest down.
positive_top <- function(series) {
  value <- series$value
  top <- descending_losses(series, positive = TRUE)
  if (length(top) < 3) {
    stop_tailrisk(
      if (length(value) < 3) "too_few" else "not_positive",
      sprintf("`x` has %s, and 3 are needed.", count_of(length(top), "positive value")),
      "The estimator takes logarithms of the largest losses. Losses are positive."
    )
  }
  top
}

# Those of the `count` largest losses that are not censored.
exact_top <- function(top, count) {
  top[seq_len(count)][!censored_of(top)[seq_len(count)] %||% FALSE]
}

largest_hill_k <- function(size, convention) size - (convention == "k+1")

# Returns the distinct k in ascending order.
check_hill_k <- function(k, top, series, convention, least) {
  k <- sort(unique(check_counts(k, least, largest_hill_k(length(series$value), convention), "k")))
  most <- largest_hill_k(length(top), convention)
  if (k[length(k)] > most) {
    stop_tailrisk(
      "not_positive",
      sprintf("`k` = %s reaches losses that are not positive.", format_count(k[length(k)])),
      sprintf("The largest valid `k` is %s.", format_count(most))
    )
  }
  k
}

# Whether under half of the largest losses are distinct, as after coarse rounding.
heavily_tied <- function(distinct, count) distinct < count / 2

warn_ties <- function(descending) {
  top <- utils::head(descending, 1000)
  distinct <- length(unique(top))
  if (heavily_tied(distinct, length(top))) {
    warn_tailrisk(
      "ties",
      sprintf(
        "The %s largest losses take only %s.",
        format_count(length(top)), count_of(distinct, "distinct value")
      ),
      "The model is continuous, so results jump and are biased. Use unrounded data if they exist."
    )
  }
}
