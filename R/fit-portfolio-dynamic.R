#' Moving correlations, and the anchor
#'
#' `dependence = "dynamic"` in [fit_portfolio()] and [backtest()] has two parts. The correlations of
#' the t copula follow the recent days. And the size of the scenarios is anchored to the book's own
#' series, which shows what a model of each asset misses, most of all in a hedge.
#'
#' @section The correlations:
#' They are the dynamic conditional correlations of Engle (2002), which are those of the matrix
#' \deqn{Q_{t+1} = (1 - \alpha - \beta) R + \alpha z_t z_t' + \beta Q_t.}{
#'   Q[t+1] = (1 - alpha - beta) R + alpha z[t] z[t]' + beta Q[t].}
#' The scores \eqn{z} are the copula's quantiles at the ranks of the residuals, scaled to variance 1.
#' \eqn{R} is their correlation matrix. `alpha`, `beta` and `df`, which is from 4 to 100, maximise
#' the sum of the pairs' log-likelihoods, over at most 500 evenly spread pairs.
#'
#' \eqn{Q} moves on with every day that `update(refit = FALSE)` adds, and within a horizon with the
#' days of each simulated path.
#'
#' @section The anchor:
#' Today's positions, applied to the history, make one series. For each of its days there are two
#' forecasts: that of the assets with their correlations, and that of the same kind of filter fitted
#' to the series itself.
#' 1. The book's mean is the average of the two, and its volatility their geometric mean.
#' 2. A small regression adjusts that volatility for the recent size and direction of the residuals
#'    of all the fitted assets.
#' 3. The series, standardised in this way, gives the book's mean loss on its worst 15% of days.
#'
#' The scenarios are shifted and stretched until they have this mean and this size. Each asset
#' moves by its regression on the book, so what is uncorrelated with the book stays as it was drawn.
#' The shape of the tail still comes from the assets. Over a horizon, an unusual gap between the two
#' forecasts fades by 8% a day.
#'
#' @section What follows from it:
#' * The anchor depends on the positions. So [simulate()][tailrisk-portfolio-methods] gives paths for
#'   the fit's own book, and a single position differs a little from its [fit_conditional()].
#' * Contributions add up, and `marginal` includes the change of the anchor. It is the slope of the
#'   reported figure.
#' * With [`revalue`][tailrisk-revalue], the series is that of the book's sensitivities.
#' * A book whose positions cancel exactly has no anchor.
#' * `interval = "bootstrap"` refits the assets and the correlations, and keeps the anchor as it is.
#' * [fit_stress()] uses neither part.
#' @references Engle, R. (2002). Dynamic conditional correlation. *Journal of Business and Economic
#'   Statistics* 20, 339-350.
#'
#'   Pakel, C., Shephard, N., Sheppard, K. and Engle, R. (2021). Fitting vast dimensional
#'   time-varying covariance models. *Journal of Business and Economic Statistics* 39, 652-668.
#' @examples
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' hedge <- fit_portfolio(losses, c(DAX = 1e6, CAC = -1e6), dependence = "dynamic")
#' coef(hedge)
#' attr(predict(hedge), "correlation")
#' risk_measures(hedge, 0.975)
#' @name tailrisk-dynamic
NULL

has_moving_correlations <- function(fit) fit$method == "dynamic"

# The copula's correlations on the next day, or NULL if there is no copula.
next_correlation <- function(fit) {
  if (!has_moving_correlations(fit)) return(fit$correlation)
  `dimnames<-`(core_next_correlation(dependence_spec(fit)), dimnames(fit$correlation))
}

describe_moving_correlations <- function(coefficients) {
  paste(
    if (coefficients[["alpha"]] == 0) {
      "The correlations show no sign of moving."
    } else {
      sprintf(
        "Each day has the weight %s in them, and a change is half gone after %s.",
        format_number(coefficients[["alpha"]], 2),
        count_of(ceiling(log(0.5) / log(sum(coefficients[c("alpha", "beta")]))), "day")
      )
    },
    "The size of the book's scenarios is anchored to its own series."
  )
}
