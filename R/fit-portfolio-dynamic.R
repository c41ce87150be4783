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
#' The scores \eqn{z} are the copula's quantiles at the residuals' ranks, scaled to variance 1.
#' \eqn{R} is their correlation matrix. `alpha`, `beta` and `df`, which is from 4 to 100, maximise
#' the sum of the pairs' log-likelihoods, over at most 500 evenly spread pairs.
#'
#' \eqn{Q} moves on with every day that `update(refit = FALSE)` adds, and within a horizon with the
#' days of each simulated path.
#'
#' @section The anchor:
#' Today's positions, applied to the history, make one series. For each of its days there are two
#' forecasts: that of the assets with their correlations, and that of the [recommended
#' filter][tailrisk-recommended] fitted to the series itself. The anchor uses that filter whatever
#' the assets have, because its fit changes smoothly with the positions.
#' 1. The book's mean and its log volatility are weighted averages of the two. The weights are
#'    estimated under a prior of one half, with a standard deviation of 0.15.
#' 2. The same regression adjusts the volatility for the recent size and direction of the residuals
#'    of all the fitted assets.
#' 3. The series, standardised in this way, gives the book's mean loss on its worst 15% of days.
#'
#' The scenarios are shifted and stretched until they have this mean and this size. Each asset
#' moves by its regression on the book, so what is uncorrelated with the book stays as it was drawn.
#' The shape of the tail still comes from the assets, and for a very tight hedge it can be too
#' heavy. Over a horizon, an unusual gap between the two forecasts fades by 8% a day.
#'
#' @section What follows from it:
#' * The anchor depends on the positions. So [simulate()][tailrisk-portfolio-methods] gives paths
#'   for the fit's own book, and a single position differs from its [fit_conditional()].
#' * Contributions add up, and `marginal` includes the change of the anchor. For a book with
#'   `weights` it is the slope of the reported figure.
#' * With [`revalue`][tailrisk-revalue], the series is that of the book's sensitivities. The anchor
#'   counts by the fourth power of the share of the book's variance that they explain. So a bond
#'   book has nearly all of it, and delta-hedged options have none.
#' * The anchor removes part of the simulation error. `mc_error` does not allow for that, and so is
#'   too large: by about half for the next day's ES 0.975.
#' * Assets that are fitted but not held count in `alpha`, `beta`, `df` and step 2, and can move the
#'   answer by several percent.
#' * A book whose positions cancel exactly has no anchor.
#' * `interval = "bootstrap"` refits the assets and the correlations, and keeps the anchor as it is.
#'   In simulations, 95% intervals covered 90% for ES, and 84% to 91% for contributions.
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
