#' The recommended volatility filter
#'
#' `filter = "recommended"` in [fit_conditional()], [fit_portfolio()] and [backtest()] replaces
#' GARCH by the volatility model that forecast best in our tests on daily losses of stocks,
#' indices, currencies and commodities. It has no settings. The default filter is GARCH, as in the
#' textbook method.
#'
#' @section When not to use it:
#' Its constants and its prior were chosen for daily market losses, whose mean is small compared
#' with their standard deviation. The fit warns if that is not so for your data. For other series,
#' such as monthly losses or insurance claims, use `filter = "garch"`, or compare the two in a
#' backtest as in the example.
#'
#' It was tested at horizons of 1 and 10 days. Nothing in the model forces volatility to revert to
#' a long-run level, and after a crisis simulated volatility can keep growing for months. A
#' `horizon` above 60 days therefore gives a warning.
#'
#' @section The model:
#' It is a path-dependent volatility model (Zumbach, 2010; Guyon and Lekeufack, 2023): volatility
#' depends on the recent direction of the price as well as on the size of its moves. A loss is
#' \eqn{x_t = m_t + \sigma_t z_t}, where the innovations \eqn{z_t} are Student t with `df` degrees
#' of freedom and variance 1, and
#' \deqn{m_t = \mu + ar_1 \, d_{t-1},}{m[t] = mu + ar1 d[t-1],}
#' \deqn{\log (\sigma_t / A) = \omega + elasticity \, \log (v_t / A) + leverage \, F_t +
#'   trend \, D_t^2 + echo \, Q_t.}{log(sigma / A) = omega + elasticity log(v / A) + leverage F +
#'   trend D^2 + echo Q.}
#' The reference volatility \eqn{A} is 1.35 times the mean absolute loss of the sample. The other
#' terms summarise the days before \eqn{t}:
#'
#' | term | coefficient | meaning |
#' |---|---|---|
#' | \eqn{d} | `ar1` | the last loss, damped if it was a jump |
#' | \eqn{v} | `elasticity` | volatility over a few days and about a month |
#' | \eqn{F} | `leverage` | the fall in price over about two weeks |
#' | \eqn{D^2} | `trend` | a rise or fall that has lasted about seven weeks |
#' | \eqn{Q} | `echo` | large moves in the same week of the last four quarters |
#'
#' The last term captures events that recur each quarter, such as earnings announcements.
#'
#' For the exact definitions, let \eqn{E_w} be the exponentially weighted mean that gives the
#' latest day the weight \eqn{w}, and let \eqn{q_t = (x_t / v_t)^2}.
#' * The damped loss is \eqn{d_t = x_t \sqrt{2 / (1 + \sqrt{1 + q_t / 3})}}. A jump therefore adds
#'   less than its square to the variance, because most of its effect on volatility does not last.
#' * \eqn{v^2 = 0.3 E_{0.3}(d^2) + 0.63 E_{0.045}(d^2) + 0.07 A^2}. Both means start at \eqn{A^2}.
#' * \eqn{F = E_{0.1}(d) / v} and \eqn{D^2 = E_{0.03}(d)^2 / (v^2 + E_{0.03}(d)^2)}. Both means
#'   start at 0.
#' * \eqn{Q} is the mean of \eqn{q / (1 + q / 36) - 0.9} over the five days around each of the lags
#'   63, 126, 189 and 252, with weights in the proportions 1, 2, 3, 2, 1. Days before the sample
#'   count as 0.
#'
#' @section Estimation:
#' The estimates maximise the likelihood multiplied by a normal prior for the five coefficients
#' below. The prior stops a short sample from fitting noise, and has little effect in a long one.
#' The standard errors allow for it.
#'
#' | coefficient | prior mean | prior standard deviation | bounds |
#' |---|---|---|---|
#' | `ar1` | 0 | 0.08 | -0.99 to 0.99 |
#' | `elasticity` | 0.95 | 0.05 | 0 to 1 |
#' | `leverage` | 0 | 0.6 | none |
#' | `trend` | 3 | 0.6 | none |
#' | `echo` | 0.09 | 0.04 | none |
#'
#' `df` lies between 2.1 and 500. A fit needs at least 50 losses, and is best with 1000 or more.
#' The result does not depend on the unit of the losses, and a short position gets the same
#' volatility as the long one.
#'
#' The fitted filter is the element `filter` of the result of [fit_conditional()], and has the
#' class `tailrisk_path_dependent`. Its methods are described in [tailrisk-filters] and
#' [tailrisk-forecasts].
#'
#' @references Guyon, J. and Lekeufack, J. (2023). Volatility is (mostly) path-dependent.
#'   *Quantitative Finance* 23, 1221-1258.
#'
#'   Zumbach, G. (2010). Volatility conditional on price trends. *Quantitative Finance* 10, 431-442.
#' @examples
#' losses <- as_losses(sp500, from = "prices", percent = TRUE)
#' fit <- fit_conditional(tail(losses, 1000), filter = "recommended")
#'
#' # The coefficient `leverage` is positive: volatility is higher after the index has fallen.
#' fit
#' risk_measures(fit, c(0.975, 0.99))
#'
#' # Does it beat GARCH from 2006 to 2015? It has 70 violations to GARCH's 80, with 62.5 expected.
#' # Its scores are lower too, though on this one series not significantly so.
#' recent <- tail(losses, 3500)
#' summary(c(
#'   garch = backtest(recent, level = 0.975),
#'   recommended = backtest(recent, level = 0.975, filter = "recommended")
#' ))
#' @name tailrisk-recommended
NULL

fit_path_dependent <- function(x, na.rm = FALSE) {
  core <- filter_over(x, path_dependent_settings(), na.rm)
  names <- c("mu", "ar1", "omega", "elasticity", "leverage", "trend", "echo", "df")
  fit <- new_fit(c("tailrisk_path_dependent", "tailrisk_filter"), core, list(
    coefficients = stats::setNames(core$coefficients[seq_along(names)], names),
    anchor = core$coefficients[[length(names) + 1L]], method = "penalised",
    vcov = filter_covariance(core$covariance$sandwich$coefficients, names)
  ))
  off_centre <- describe_off_centre(fitted_moves(fit))
  if (!is.null(off_centre)) warn_tailrisk("off_centre", off_centre, "Use `filter = \"garch\"`.")
  warn_still_prices(fit)
}

path_dependent_settings <- function() filter_settings("path_dependent", 50)

declare_filter(
  "path_dependent", "Recommended", fit_path_dependent,
  exported = FALSE,
  fields = filter_fields(anchor = NULL), # The usual size of a loss in the fitted sample.
  filter = filter_kind(
    path_dependent_settings,
    function(fit) {
      list(filter = path_dependent_settings(), coefficients = c(fit$coefficients, fit$anchor))
    },
    function(settings) "recommended path-dependent filter", "elasticity",
    shape_prior(lower = -0.15, upper = 0.6), longest_horizon = 60, unsuited = describe_off_centre
  ),
  methods = list(
    path_dependent_t = forecast_method("Recommended, Student t", "path_dependent", "assumed")
  ),
  heading = function(fit) {
    c(
      "Recommended path-dependent filter, by penalised likelihood",
      paste0(describe_span(fit$series), "; sandwich standard errors")
    )
  },
  remarks = function(fit) {
    c(describe_next_day(fit), estimate_cautions(fit), describe_off_centre(fitted_moves(fit)))
  }
)

# The summaries of the past measure losses from zero, so a large mean would drown their spread.
describe_off_centre <- function(moves) {
  moves <- moves / max(abs(moves))
  ratio <- abs(mean(moves)) / stats::sd(moves)
  if (isTRUE(ratio > 0.5)) {
    sprintf(
      "The mean loss is %s standard deviations from zero, and this filter is made for market %s",
      format_number(ratio, 2), "losses, whose mean is small. It will follow volatility poorly."
    )
  }
}
