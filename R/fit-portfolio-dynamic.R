#' Dynamic dependence in a portfolio
#'
#' `dependence = "dynamic"` in [fit_portfolio()] and [backtest()] changes the model in two ways.
#' 1. The correlations of the t copula vary over time, following the recent days.
#' 2. The simulated scenarios are shifted and rescaled to agree with a forecast from the
#'    portfolio's own loss history. The package calls this adjustment the *anchor*. It corrects for
#'    what an asset-by-asset model misses, which matters most in a hedged portfolio.
#'
#' @section The correlations:
#' They follow the dynamic conditional correlation (DCC) model of Engle (2002). Each day's
#' correlation matrix is the matrix \eqn{Q_t} scaled to a unit diagonal, where
#' \deqn{Q_{t+1} = (1 - \alpha - \beta) R + \alpha z_t z_t' + \beta Q_t.}{
#'   Q[t+1] = (1 - alpha - beta) R + alpha z[t] z[t]' + beta Q[t].}
#' The scores \eqn{z} are the ranks of the standardised residuals, transformed to Student t
#' quantiles and scaled to variance 1. \eqn{R} is their correlation matrix. `alpha`, `beta` and the
#' degrees of freedom `df`, between 4 and 100, maximise the pairwise log-likelihood over at most
#' 500 evenly spread pairs of assets.
#'
#' \eqn{Q} is updated with each day that `update(refit = FALSE)` adds. Over a horizon of several
#' days, it is also updated along each simulated path.
#'
#' @section The anchor:
#' Applying today's positions to the assets' past losses gives one series of hypothetical portfolio
#' losses. Each day of that series has two forecasts: one from the assets' models and their
#' correlations, and one from the [recommended filter][tailrisk-recommended] fitted to the series
#' itself. This filter is used whichever one the assets have, because its fit changes smoothly with
#' the positions. The two forecasts are combined as follows.
#' 1. The portfolio's mean and log volatility are weighted averages of the two forecasts. The
#'    weights are estimated by regression, under a prior with mean 1/2 and standard deviation 0.15.
#' 2. The same regression adjusts the volatility for two market-wide signals: the recent size and
#'    the recent direction of the residuals of all the fitted assets.
#' 3. The series is standardised by the combined mean and volatility. Its worst 15% of days then
#'    give a forecast of the portfolio's 85% ES.
#'
#' The scenarios are shifted and rescaled until the portfolio's loss has this mean and this ES.
#' Each asset's loss is adjusted in proportion to its regression coefficient on the portfolio, so
#' the part that is uncorrelated with the portfolio is unchanged.
#'
#' The shape of the tail still comes from the assets' models, and for a very tight hedge it can be
#' too heavy. Over a horizon of several days, any unusual difference between the two forecasts
#' decays by 8% a day.
#'
#' @section Consequences of the anchor:
#' * The anchor depends on the positions. The paths from [simulate()][tailrisk-portfolio-methods]
#'   are therefore specific to the positions of the fit, and a portfolio with one position differs
#'   from [fit_conditional()] for that asset.
#' * The results of [risk_contributions()] still sum to the total. Their column `marginal` includes
#'   the effect of a trade on the anchor. For a portfolio with `weights`, it is the derivative of
#'   the reported VaR or ES.
#' * With [`revalue`][tailrisk-revalue], the series is that of a linear approximation to the
#'   portfolio. Only a fraction of the adjustment is applied: the fourth power of the proportion of
#'   variance that this approximation explains. A bond portfolio gets nearly the full adjustment,
#'   and delta-hedged options get none.
#' * The anchor removes part of the simulation error. `mc_error` does not allow for this, and so is
#'   too large: by about half for the next day's 97.5% ES.
#' * Assets that are fitted but not held still affect `alpha`, `beta`, `df` and step 2 above. They
#'   can change a result by several percent.
#' * If the positions cancel exactly, no anchor is applied.
#' * `interval = "bootstrap"` refits the assets and the correlations, but keeps the anchor fixed.
#'   In simulations, its 95% intervals had a coverage of 90% for ES, and of 84% to 91% for
#'   contributions.
#'
#' [fit_stress()] uses neither the dynamic correlations nor the anchor.
#' @references Engle, R. (2002). Dynamic conditional correlation. *Journal of Business and Economic
#'   Statistics* 20, 339-350.
#'
#'   Pakel, C., Shephard, N., Sheppard, K. and Engle, R. (2021). Fitting vast dimensional
#'   time-varying covariance models. *Journal of Business and Economic Statistics* 39, 652-668.
#' @examples
#' # How risky is a long position in the DAX that is hedged with the CAC?
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' set.seed(1)
#' hedge <- fit_portfolio(losses, c(DAX = 1e6, CAC = -1e6), dependence = "dynamic")
#' coef(hedge)
#'
#' # The correlation of the two is 0.75 in the long run, and 0.81 for the next day.
#' hedge$correlation["DAX", "CAC"]
#' attr(predict(hedge), "correlation")["DAX", "CAC"]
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
