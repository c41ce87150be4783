#' Fit an ARMA-GARCH volatility model
#'
#' Fits a model of the conditional mean and volatility of a series of losses, by default
#' AR(1)-GARCH(1, 1). The package calls such a model a *filter*, because its standardised residuals
#' are the losses with the volatility clustering removed.
#'
#' A loss is \eqn{x_t = m_t + e_t}, with the shock \eqn{e_t = \sigma_t z_t}. The innovations
#' \eqn{z_t} are independent with mean 0 and variance 1, and
#' \deqn{m_t = \mu + \sum_i ar_i \, x_{t-i} + \sum_j ma_j \, e_{t-j},}{
#'   m[t] = mu + sum[i] ar[i] x[t-i] + sum[j] ma[j] e[t-j],}
#' \deqn{\sigma_t^2 = \omega + \sum_i (\alpha_i + \gamma_i 1\{e_{t-i} > 0\}) e_{t-i}^2 +
#'   \sum_j \beta_j \sigma_{t-j}^2.}{
#'   sigma[t]^2 = omega + sum[i] (alpha[i] + gamma[i] 1(e[t-i] > 0)) e[t-i]^2 +
#'   sum[j] beta[j] sigma[t-j]^2.}
#' The \eqn{\gamma} terms, which `leverage = TRUE` adds, give the GJR model (Glosten, Jagannathan
#' and Runkle, 1993). Since losses are positive here, a positive \eqn{\gamma} means that a loss
#' raises volatility more than a gain of the same size.
#'
#' With normal innovations the estimator is quasi-maximum likelihood. It is consistent even if the
#' innovations are not normal, and the sandwich standard errors allow for that. The VaR and ES of
#' such a fit do assume normality, however, and are usually too low. [fit_conditional()] estimates
#' the tail of the innovations instead.
#'
#' @section Estimation:
#' A fit needs at least 50 losses, and several hundred to be useful. The likelihood can have
#' several local maxima, so Newton's method is run from several starting points. The result does
#' not depend on the unit of the losses.
#'
#' The estimates satisfy these constraints:
#' * \eqn{\omega > 0}, \eqn{\alpha_i \ge 0}{alpha[i] >= 0},
#'   \eqn{\alpha_i + \gamma_i \ge 0}{alpha[i] + gamma[i] >= 0} and
#'   \eqn{\beta_j \ge 0}{beta[j] >= 0};
#' * the persistence \eqn{\sum \alpha + \sum \gamma / 2 + \sum \beta} is below 1;
#' * the moving average is invertible;
#' * the degrees of freedom lie between 2.01 and 500.
#'
#' If a constraint binds, the fit's `status` is `"boundary"` and the print names the constraint. A
#' coefficient that is fixed by it has no standard error.
#'
#' To start the recursions, the variance and the squared shock before the sample are set to the
#' mean squared shock, as in the benchmark of Fiorentini, Calzolari and Panattoni (1996). Losses
#' before the sample are set to the sample mean, or to zero if there is no intercept.
#'
#' @param x Losses in time order, one for each date, as from [as_losses()]: a numeric vector, `ts`,
#'   `zoo`, `xts`, one-column matrix, or a data frame with one numeric column and at most one date
#'   column.
#' @param arma The numbers of autoregressive and of moving-average terms, each from 0 to 10. Give
#'   them in that order, or name them `ar` and `ma`. The default, `c(1, 0)`, is AR(1).
#' @param order The number of \eqn{\alpha} (ARCH) terms, from 1 to 10, and of \eqn{\beta} (GARCH)
#'   terms, from 0 to 10. Give them in that order, or name them `alpha` and `beta`. The default is
#'   `c(1, 1)`.
#' @param intercept Whether to estimate \eqn{\mu}; `TRUE` by default.
#' @param leverage Whether to add a leverage term \eqn{\gamma} for each \eqn{\alpha}; `FALSE` by
#'   default.
#' @param innovations The distribution of \eqn{z_t}: `"normal"` (the default), or `"t"` for Student
#'   t with estimated degrees of freedom `df`.
#' @param na.rm `TRUE` to drop missing values. By default they are an error.
#' @return A fit of class `tailrisk_garch`. It is a list whose elements include
#' * `coefficients`: `mu`, `ar1`, `ma1`, `omega`, `alpha1`, `gamma1`, `beta1`, `df` and so on, as
#'   far as the model has them;
#' * `persistence` and `status`, as described below;
#' * `next_mean`, `next_sigma`: the forecasts for the day after the data.
#' @seealso [tailrisk-filters] for its methods, [tailrisk-forecasts] for its VaR and ES,
#'   [tailrisk-still-prices] for halts and thin trading.
#' @references Fiorentini, G., Calzolari, G. and Panattoni, L. (1996). Analytic derivatives and the
#'   computation of GARCH estimates. *Journal of Applied Econometrics* 11, 399-417.
#'
#'   Glosten, L. R., Jagannathan, R. and Runkle, D. E. (1993). On the relation between the expected
#'   value and the volatility of the nominal excess return on stocks. *Journal of Finance* 48,
#'   1779-1801.
#' @examples
#' # Do losses on the S&P 500 raise its volatility more than gains do?
#' losses <- tail(as_losses(sp500, from = "prices", percent = TRUE), 2000)
#' fit <- fit_garch(losses, leverage = TRUE, innovations = "t")
#'
#' # Yes: gamma1 is 0.23, and alpha1, the response to a gain, is on its bound of 0. About 7 degrees
#' # of freedom show that the innovations have heavier tails than the normal.
#' fit
#'
#' # The mean and volatility of the next five days, and the next day's VaR and ES, in percent
#' predict(fit, n.ahead = 5)
#' risk_measures(fit, 0.99)
#' @export
fit_garch <- function(x, arma = c(1, 0), order = c(1, 1), intercept = TRUE, leverage = FALSE,
                      innovations = c("normal", "t"), na.rm = FALSE) {
  order <- garch_order(arma, order, intercept, leverage, innovations)
  names <- garch_names(order)
  core <- filter_over(x, garch_settings(order, names), na.rm)
  names(core$coefficients) <- names
  warn_still_prices(new_fit(c("tailrisk_garch", "tailrisk_filter"), core, list(
    vcov = filter_covariance(core$covariance$sandwich$coefficients, names), order = order,
    method = "mle", persistence = persistence(core$coefficients, order)
  )))
}

most_lags <- 10
lag_numbers <- seq_len(most_lags)
all_garch_names <- c(
  "mu", t(outer(c("ar", "ma"), lag_numbers, paste0)), "omega",
  t(outer(c("alpha", "gamma", "beta"), lag_numbers, paste0)), "df"
)

# Five moves for each coefficient.
garch_settings <- function(order, coefficients = garch_names(order)) {
  filter_settings("garch", max(50, 5 * length(coefficients)), order = order)
}

# The terms of a model, as the core takes them. The defaults are those of fit_garch().
garch_order <- function(arma = c(1, 0), order = c(1, 1), intercept = TRUE, leverage = FALSE,
                        innovations = c("normal", "t"), ...) {
  check_no_dots(...)
  arma <- check_lags(in_order_of(arma, c("ar", "ma")), 0, "arma")
  order <- in_order_of(in_order_of(order, c("alpha", "beta")), c("arch", "garch"))
  order <- check_lags(order, 1, "order")
  list(
    intercept = check_flag(intercept), ar = arma[1], ma = arma[2], arch = order[1],
    garch = order[2], leverage = check_flag(leverage),
    student = match_choice(innovations, c("normal", "t")) == "t"
  )
}

check_lags <- function(lags, least_first, arg) {
  if (!is.numeric(lags) || length(lags) != 2L) stop_argument(arg, "two whole numbers", lags)
  lags <- check_counts(lags, 0, most_lags, arg)
  if (lags[1] < least_first) stop_argument(paste0(arg, "[1]"), "at least 1", lags[1])
  lags
}

garch_names <- function(order) {
  all_garch_names[c(
    order$intercept, lag_numbers <= order$ar, lag_numbers <= order$ma, TRUE,
    lag_numbers <= order$arch, lag_numbers <= order$arch * order$leverage,
    lag_numbers <= order$garch, order$student
  )]
}

# The coefficients of one kind, such as the alphas.
terms_of <- function(coefficients, kind) coefficients[startsWith(names(coefficients), kind)]

persistence <- function(coefficients, order) {
  kinds <- sum(terms_of(coefficients, "alpha"), terms_of(coefficients, "beta"))
  if (order$leverage) kinds + sum(terms_of(coefficients, "gamma")) / 2 else kinds
}

declare_filter(
  "garch", "GARCH", fit_garch,
  fields = filter_fields(order = NULL, persistence = NULL), # The first from garch_order().
  filter = filter_kind(
    function(...) garch_settings(garch_order(...)),
    function(fit) {
      list(filter = garch_settings(fit$order, fit$coefficients), coefficients = fit$coefficients)
    },
    function(settings) paste(describe_garch(settings$order), "filter"), "^(omega|alpha|beta)"
  ),
  can = c(series_uses, "anova"), cannot = garch_refusal,
  methods = list(
    conditional_normal = forecast_method(
      "GARCH, normal", "garch", "assumed", list(innovations = "normal")
    ),
    conditional_t = forecast_method(
      "GARCH, Student t", "garch", "assumed", list(innovations = "t")
    ),
    garch = forecast_method(NULL, "garch", "assumed")
  ),
  nested = is_nested_garch, variant = function(fit) describe_garch(fit$order),
  arguments = function(fit) c(list(x = kept_input(fit)), garch_order_arguments(fit$order)),
  heading = garch_heading,
  remarks = function(fit) c(describe_persistence(fit), describe_next_day(fit), garch_cautions(fit))
)

# With normal innovations the likelihood is a quasi-likelihood, whose ratios are not chi-squared.
garch_refusal <- function(fit, use) {
  if (use == "anova" && !fit$order$student) not_nested else filter_refusal(fit, use)
}

# The arguments of fit_garch() that give these terms.
garch_order_arguments <- function(order) {
  list(
    arma = c(order$ar, order$ma), order = c(order$arch, order$garch),
    intercept = order$intercept, leverage = order$leverage,
    innovations = if (order$student) "t" else "normal"
  )
}

garch_heading <- function(fit) {
  quasi <- !is_known(fit) && !fit$order$student
  c(
    paste0(
      describe_garch(fit$order), " filter, ",
      if (quasi) "by quasi-maximum likelihood" else method_phrase(fit)
    ),
    if (!is_known(fit)) paste0(describe_span(fit$series), "; sandwich standard errors")
  )
}

# "AR(1)-GJR-GARCH(1,1)".
describe_garch <- function(order) {
  mean <- c("AR", "MA")[c(order$ar, order$ma) > 0]
  paste0(
    if (order$student) "Student t ",
    if (length(mean) > 0) {
      lags <- c(order$ar, order$ma)
      sprintf("%s(%s)-", paste(mean, collapse = ""), paste(lags[lags > 0], collapse = ","))
    },
    if (order$leverage) "GJR-",
    if (order$garch > 0) "GARCH(" else "ARCH(", order$arch,
    if (order$garch > 0) paste0(",", order$garch), ")"
  )
}

is_integrated <- function(fit) fit$persistence > 1 - 1e-6

describe_persistence <- function(fit) {
  if (is_integrated(fit)) {
    return("Persistence 1: a shock to the variance never fades, and there is no long-run level.")
  }
  sprintf(
    "Persistence %s: half of a shock to the variance fades in %s. Long-run volatility %s.",
    format_number(fit$persistence, max(3, 1 - floor(log10(1 - fit$persistence)))),
    count_of(max(1, round(log(0.5) / log(fit$persistence))), "day"),
    format_number(long_run_sigma(coef(fit), fit$persistence), 3)
  )
}

long_run_sigma <- function(coefficients, persistence) {
  sqrt(coefficients[["omega"]] / (1 - persistence))
}

is_stationary_mean <- function(coefficients) {
  all(Mod(polyroot(c(1, -terms_of(coefficients, "ar")))) > 1)
}

garch_cautions <- function(fit) {
  if (is_known(fit)) return(NULL)
  estimate <- coef(fit)
  c(
    if (all(c(terms_of(estimate, "alpha"), terms_of(estimate, "gamma")) == 0)) {
      "Volatility does not react to losses here, so omega and beta describe no more than a drift."
    },
    if (!is_stationary_mean(estimate)) "The fitted mean is not stationary.",
    estimate_cautions(fit)
  )
}
