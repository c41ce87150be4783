#' Estimate Pickands' dependence function
#'
#' An estimate from ranks, which assumes an extreme-value copula but no family. See [copulas] for
#' the function \eqn{A(t)}. The plot of a [fit_joint_tail()] shows it beside the fitted one.
#'
#' With \eqn{x_j = -\log(rank_j / (n + 1))}, the variable \eqn{\min(x_1 / (1 - t), x_2 / t)} is
#' exponential with the rate \eqn{A(t)}.
#' * For a joint tail, the estimate is that rate by maximum likelihood, with every value censored
#'   that does not come from a loss above its `prob` quantile.
#' * For componentwise maxima (`prob = 0`), it is the estimator of Caperaa, Fougeres and Genest,
#'   from the mean logarithm, as Genest and Segers (2009) give it for ranks.
#'
#' Estimates are scaled to be 1 at both ends, and kept between \eqn{\max(t, 1 - t)} and 1. They
#' need not be convex.
#'
#' @inheritParams tail_dependence
#' @param x Losses of two series, in any form that [tail_dependence()] takes.
#' @param prob The level above which the copula is taken to hold, or 0 to use all rows.
#' @param t Up to 1000 values from 0 to 1.
#' @return A data frame with `t` and `estimate`, which has a [plot()] method.
#' @references Genest, C. and Segers, J. (2009). Rank-based inference for bivariate extreme-value
#'   copulas. *Annals of Statistics* 37, 2990-3022.
#' @examples
#' plot(pickands_estimate(as_losses(bmw_siemens, from = "returns")))
#' @export
pickands_estimate <- function(x, prob = 0.95, t = seq(0, 1, by = 0.02), na.rm = FALSE) {
  value <- as_joint_losses(x, na.rm, most = 2)$value
  if (check_number(prob, below = 1) < 0) stop_argument("prob", "at least 0 and under 1", prob)
  t <- check_unit_interval(check_numbers(t), "t")
  if (length(t) > 1000) stop_argument("t", "at most 1000 values", t)
  intensity <- lapply(1:2, function(j) -log(rank(value[, j]) / (nrow(value) + 1)))
  reach <- -log(prob)
  counts <- Map(function(x, loss) sum(x < reach & loss > min(loss)), intensity, asplit(value, 2))
  check_exceedance_counts(counts, prob, colnames(value))
  rate <- if (prob == 0) log_mean_rate(intensity) else censored_rate(intensity, reach)
  estimate <- vapply(t, rate, 0) / (rate(0)^(1 - t) * rate(1)^t)
  new_table(
    list(t = t, estimate = pmin(pmax(estimate, t, 1 - t), 1)), "tailrisk_pickands",
    title = paste("Pickands' dependence function of", describe_series(colnames(value)))
  )
}

first_arrival <- function(intensity, t) pmin(intensity[[1]] / (1 - t), intensity[[2]] / t)

# Euler's constant is left out, since the scaling at the ends removes it.
log_mean_rate <- function(intensity) function(t) exp(-mean(log(first_arrival(intensity, t))))

censored_rate <- function(intensity, reach) {
  seen <- intensity[[1]] < reach | intensity[[2]] < reach
  intensity <- lapply(intensity, `[`, seen)
  function(t) {
    end <- reach / max(t, 1 - t)
    arrival <- first_arrival(intensity, t)
    sum(arrival < end) / (sum(pmin(arrival, end)) + sum(!seen) * end)
  }
}
