#' Glossary
#'
#' The terms and notation used in the help pages and in printed output.
#'
#' @section Data:
#' \describe{
#'   \item{loss}{Losses are positive, and larger is worse. A gain is a negative loss.}
#'   \item{threshold, \eqn{u}}{The value above which the tail is modelled.}
#'   \item{exceedance, excess}{An exceedance is a loss strictly above the threshold. Its excess is
#'     the loss minus the threshold.}
#'   \item{`k`}{The number of exceedances.}
#'   \item{`rate`, exceedance rate}{The probability that a loss exceeds the threshold, usually
#'     estimated by the proportion of observations that do.}
#'   \item{block maximum}{The largest loss in a period, such as a year.}
#'   \item{cluster, peak}{A cluster is a group of exceedances that belong to one episode, such as a
#'     market crash. Its peak is the largest of them.}
#'   \item{regular series, events}{A regular series has a value at each time step, such as each
#'     trading day. Events are losses that occur at irregular times, such as claims. See
#'     [tailrisk-time].}
#'   \item{ground-up loss}{The whole loss, before any deductible or policy limit is applied.}
#'   \item{censored}{A (right-)censored loss is known only to be at least as large as its recorded
#'     value, as when a claim reaches the policy limit.}
#'   \item{truncated}{Data are (left-)truncated if losses below some amount, such as a deductible,
#'     are not recorded at all. The argument `recorded_above` gives that amount.}
#'   \item{reporting threshold, reporting level}{The amount below which the claims of a year are not
#'     listed. It need not be the threshold of the model.}
#'   \item{exposure}{A measure of the volume of business, to which the expected number of claims is
#'     proportional.}
#'   \item{as if}{Restated at the prices and the exposure of one year, the as-if year. See
#'     [as_claims()].}
#'   \item{burning cost}{The average annual amount that a treaty would have paid on past claims.}
#'   \item{book}{A portfolio of insurance policies or of market positions.}
#' }
#'
#' @section Models:
#' \describe{
#'   \item{fit}{A fitted model, as returned by [fit_gpd()] or another `fit_` function.}
#'   \item{law}{Another word for a probability distribution.}
#'   \item{GPD}{The generalized Pareto distribution: the limiting distribution of the excesses over
#'     a high threshold.}
#'   \item{GEV}{The generalized extreme value distribution: the limiting distribution of block
#'     maxima.}
#'   \item{threshold model}{A model of only the losses above a threshold, such as [fit_gpd()],
#'     [fit_hill()] or [fit_point_process()].}
#'   \item{`shape`, \eqn{\xi}}{The shape parameter of the GPD or GEV, also called the extreme value
#'     index. The tail decays like a power if it is positive and exponentially if it is 0, and has a
#'     finite end point if it is negative.}
#'   \item{tail index}{`1 / shape`, for a positive shape; also called the Pareto alpha. Only moments
#'     of lower order than the tail index are finite.}
#'   \item{extremal index, \eqn{\theta}}{The reciprocal of the mean cluster size.}
#'   \item{splice, body}{A spliced distribution joins a distribution for the losses up to the
#'     threshold, the body, to a GPD tail. See [fit_splice()].}
#'   \item{line}{A line of business in [annual_loss()], with its own frequency and severity.}
#'   \item{filter}{A time-series model of each day's mean and volatility, such as GARCH. Subtracting
#'     that mean from a loss and dividing by the volatility gives its standardised residual.}
#'   \item{conditional}{Given the losses up to today. Unconditional figures describe an average day
#'     in the long run.}
#'   \item{chi, \eqn{\chi}}{The coefficient of upper tail dependence: the limiting probability that
#'     one series is extreme, given that another is.}
#'   \item{prior, posterior}{In a Bayesian fit, the distribution of the parameters before and after
#'     the data are taken into account.}
#' }
#'
#' @section Results:
#' \describe{
#'   \item{question, answer}{A question is a function that computes a quantity from a fitted model,
#'     such as [risk_measures()], [return_level()] or [layer_loss()]. Its answer is the table that
#'     it returns. See [tailrisk-models].}
#'   \item{`level`}{The probability level of VaR or ES, such as 0.99. Only in [confint()] is it the
#'     confidence level of an interval.}
#'   \item{`conf`, `lower`, `upper`}{The confidence level of an interval, and its lower and upper
#'     limits. See [tailrisk-intervals].}
#'   \item{VaR}{Value at risk: the loss that is exceeded with probability `1 - level`.}
#'   \item{ES, TVaR}{Expected shortfall, or tail value at risk: the mean of the worst fraction
#'     `1 - level` of outcomes. Unless the distribution has a point mass at VaR, this is the mean
#'     loss given that VaR is exceeded.}
#'   \item{return level, return period}{The return level is the loss that is exceeded on average
#'     once in a given length of time, the return period.}
#'   \item{layer}{The part of a loss between `attachment` and `attachment + limit`.}
#'   \item{tower}{A set of reinsurance layers that all apply to the same losses.}
#'   \item{programme}{A sequence of treaties, each of which applies to the losses net of the earlier
#'     ones. See [programme()].}
#'   \item{ceded, net}{The amount that a reinsurance treaty pays, and the amount that the insurer
#'     retains.}
#'   \item{AEP, OEP}{Aggregate and occurrence exceedance probability: the probability that a year's
#'     total loss (AEP) or its largest single loss (OEP) exceeds an amount. See [annual_loss()].}
#'   \item{PML}{Probable maximum loss: the amount with a given AEP or OEP, such as 1 in 200.}
#'   \item{predictive}{Computed from the posterior predictive distribution, which averages over the
#'     posterior and so includes parameter uncertainty.}
#'   \item{contribution}{The part of VaR or ES that is allocated to one position or line of
#'     business. The contributions add up to the total.}
#'   \item{violation}{In a backtest, a loss above the VaR that was forecast for that day. Also
#'     called an exception.}
#' }
#' @examples
#' # A shape of 1/4 is a tail index of 4, and ES / VaR tends to 4/3 at high levels.
#' summary(gpd_model(shape = 0.25, scale = 1))
#' @name tailrisk-glossary
NULL
