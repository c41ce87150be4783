#' Glossary
#'
#' The terms and the notation of all help pages and prints.
#'
#' @section Data:
#' \describe{
#'   \item{loss}{Positive, and larger is worse. A gain is a negative loss.}
#'   \item{threshold, \eqn{u}}{The loss above which the tail is modelled.}
#'   \item{exceedance, excess}{A loss strictly above the threshold, and the amount by which it is.}
#'   \item{`k`, `rate`}{The number of exceedances, and their share of all observations.}
#'   \item{block maximum}{The largest loss of a period, such as a year.}
#'   \item{cluster}{Exceedances that belong to one episode. Its peak is the largest.}
#'   \item{censored, truncated}{Known only to be at least this large, as at a policy limit; and
#'     recorded only because it passed some amount, as a deductible.}
#'   \item{as if}{Brought to the prices and the exposure of one year; see [as_claims()].}
#'   \item{exposure}{A volume of business to which the number of claims is proportional.}
#'   \item{burning cost}{What a treaty would have paid a year on the observed claims.}
#'   \item{events}{Losses that come at irregular times, such as claims; see [tailrisk-time].}
#' }
#'
#' @section Models:
#' \describe{
#'   \item{GPD}{The generalized Pareto distribution: the limit law of excesses.}
#'   \item{GEV}{The generalized extreme value distribution: the limit law of block maxima.}
#'   \item{`shape`, \eqn{\xi}}{How heavy the tail is. Above 0 it falls like a power, at 0 like an
#'     exponential, and under 0 it has an end point.}
#'   \item{tail index}{`1 / shape`. Only moments of lower order are finite.}
#'   \item{extremal index, \eqn{\theta}}{The reciprocal of the mean size of a cluster.}
#'   \item{filter}{A model of each day's mean and volatility, such as GARCH. What it leaves are the
#'     standardised residuals.}
#'   \item{conditional}{Given the losses up to today, as opposed to over the long run.}
#'   \item{chi, \eqn{\chi}}{The chance that one series is extreme, given that another is.}
#'   \item{splice}{A law for the body of the losses, joined to a GPD tail.}
#'   \item{prior, posterior}{What is believed of the parameters before and after the data.}
#' }
#'
#' @section Answers:
#' \describe{
#'   \item{`level`}{The risk level, such as 0.99. In [confint()] alone it is the confidence.}
#'   \item{VaR}{Value at risk: the loss that is exceeded with probability `1 - level`.}
#'   \item{ES, TVaR}{Expected shortfall, or tail value at risk: the mean of the worst `1 - level`
#'     of outcomes. Without a point mass at VaR, that is the mean loss beyond it.}
#'   \item{return level, return period}{The loss that is exceeded on average once in a period, and
#'     that period.}
#'   \item{layer}{The part of a loss between `attachment` and `attachment + limit`.}
#'   \item{tower, programme}{Layers that see the same losses; and treaties in a row, each of which
#'     sees what the earlier ones left. See [programme()].}
#'   \item{ceded, net}{What a reinsurance treaty pays, and what is left.}
#'   \item{AEP, OEP}{Aggregate and occurrence exceedance probability: the chance that a year's
#'     total, or its largest loss, exceeds an amount. See [annual_loss()].}
#'   \item{PML}{Probable maximum loss: the amount with a given AEP or OEP, such as 1 in 200.}
#'   \item{predictive}{Averaged over the posterior, so that it allows for the parameters' error.}
#'   \item{contribution}{A position's or a line's share of VaR or ES. The shares add up to it.}
#'   \item{`conf`, `lower`, `upper`}{The confidence of an interval, and its limits; see
#'     [tailrisk-intervals].}
#'   \item{violation}{A loss above the VaR that was forecast for its day.}
#' }
#' @examples
#' # Shape 1/4 is tail index 4, and ES / VaR tends to 4/3.
#' summary(gpd_model(shape = 0.25, scale = 1))
#' @name tailrisk-glossary
NULL
