#' Estimate Pickands' dependence function
#'
#' A nonparametric, rank-based estimate of the Pickands dependence function \eqn{A(t)} of two
#' series. It assumes an extreme-value copula, but no particular family. \eqn{A(t)} is 1 under
#' independence and \eqn{\max(t, 1 - t)} under perfect dependence; see [copulas]. The plot of a
#' [fit_joint_tail()] compares this estimate with the fitted function.
#'
#' Each series \eqn{j} is transformed to the standard exponential scale by
#' \eqn{x_j = -\log(rank_j / (n + 1))}. Under an extreme-value copula,
#' \eqn{\min(x_1 / (1 - t), x_2 / t)} is exponentially distributed with rate \eqn{A(t)}.
#' * For threshold exceedances (`prob` above 0), that rate is estimated by maximum likelihood. A
#'   value is treated as censored unless it comes from a loss above the `prob` quantile of its
#'   series.
#' * For componentwise block maxima (`prob = 0`), it is estimated from the mean logarithm of the
#'   values. This is the Caperaa-Fougeres-Genest estimator, in the rank-based form of Genest and
#'   Segers (2009).
#'
#' The estimate is rescaled to equal 1 at \eqn{t = 0} and \eqn{t = 1}, and is constrained to lie
#' between \eqn{\max(t, 1 - t)} and 1. Unlike the true function, it need not be convex.
#'
#' @inheritParams tail_dependence
#' @param x The losses of two series, in any form that [tail_dependence()] accepts.
#' @param prob The probability level above which the extreme-value copula is assumed to hold, 0.95
#'   by default. Give 0 to use all rows, as for block maxima.
#' @param t The points at which to estimate the function: up to 1000 values from 0 to 1, by default
#'   in steps of 0.02.
#' @return A data frame with the columns `t` and `estimate`. It has a [plot()] method.
#' @references Genest, C. and Segers, J. (2009). Rank-based inference for bivariate extreme-value
#'   copulas. *Annals of Statistics* 37, 2990-3022.
#' @examples
#' # How dependent are the large losses of BMW and Siemens? A(1/2) is about 0.8, between
#' # independence (1) and perfect dependence (0.5). That implies chi = 2 - 2 * 0.8 = 0.4.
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
