#' VaR and ES forecasts from a volatility model
#'
#' For a fit from [fit_conditional()], or for a volatility model (a *filter*) such as
#' [fit_garch()], the functions [risk_measures()], [tail_probability()] and [layer_loss()] give
#' conditional forecasts for the day after the data. This page describes their confidence
#' intervals, longer horizons, and daily updating.
#'
#' Return levels and return periods describe the long run, not a particular day, so they are an
#' error for these fits.
#'
#' @section Confidence intervals:
#' The argument `interval` decides which estimation error is allowed for:
#' * `"profile"`, the default for [fit_conditional()], allows for the error in the residuals' tail,
#'   and treats the filter as known. So does `"wald"` for such a fit.
#' * `"wald"`, the default for a filter alone, allows for the error in its coefficients, using the
#'   sandwich covariance. It assumes that the innovations have the fitted type of distribution.
#' * `"bootstrap"` allows for both errors. It simulates series from the fitted filter and its
#'   residuals, refits the filter and the tail to each, and applies each refitted model to the real
#'   losses to get a forecast.
#' * `"credible"`, the interval of a fit with `method = "bayes"`, allows for the error in the tail
#'   alone.
#'
#' In simulations with a correctly specified filter, the 95% intervals of [fit_conditional()]
#' contained the next day's true VaR and ES in 85% to 89% of samples with `"profile"`, and in 90%
#' to 92% with `"bootstrap"`. No interval allows for a misspecified filter, under which the
#' coverage was 33% to 73%. So judge a method by its [backtest()], and compare two filters to see
#' how much a day's forecast depends on the choice.
#'
#' @section Horizons of several days:
#' `horizon = d` gives the VaR and ES of the sum of the next \eqn{d} losses. For log losses, that
#' sum is the \eqn{d}-day log loss. The figures come from simulated paths of the filter; use
#' [set.seed()] to reproduce them. A fit from [fit_conditional()] draws its innovations from the
#' residuals, with generalized Pareto tails on both sides. A filter alone draws them from its
#' normal or t distribution.
#'
#' The column `mc_error` gives the Monte Carlo standard error of each estimate. For ES, this error
#' is itself unreliable if the shape is near 1/2 or above.
#'
#' The interval comes from the bootstrap or, for a Bayesian fit, from `reps` posterior draws. With
#' `predictive = TRUE`, each path uses its own posterior draw, and there is no interval.
#'
#' @section Buy-and-hold positions:
#' A sum of simple losses is the loss of a position that is rebalanced to its initial value every
#' day, and it can exceed that value. `compound = TRUE` instead gives the VaR and ES of a position
#' that is bought once and held, as a proportion of its initial value:
#'
#' | daily losses \eqn{x_t} | loss over the horizon |
#' |---|---|
#' | simple, of a long position | \eqn{1 - \prod (1 - x_t)}, which is at most 1 |
#' | simple, of a short position | \eqn{\prod (1 + x_t) - 1} |
#' | log, or any plain numbers | \eqn{1 - \exp(-\sum x_t)}{1 - exp(-sum x[t])}, which is at most 1 |
#'
#' Simple losses from [as_losses()] record whether the position is long or short and whether they
#' are in percent, and the result is in the same unit; see [tailrisk-losses].
#'
#' Plain numbers carry no such record. They are assumed to be the log losses of a long position, as
#' fractions. As a check, a mean absolute loss above 0.04 gives a warning, and one above 0.1 an
#' error. The assumption is wrong for log losses in percent, for log losses of a short position,
#' and for the result of [portfolio_losses()]. Use simple losses in the first two cases, and
#' [fit_portfolio()] in the third.
#'
#' Without `compound`, the print tells you when a sum of simple losses differs from the
#' buy-and-hold loss by more than 5%.
#'
#' @section Options:
#' Pass these to [risk_measures()] and the related functions.
#' * `horizon`: the number of days; 1 by default. [tail_probability()], [layer_loss()] and
#'   [mean_excess()] accept it too.
#' * `compound`: `TRUE` for a buy-and-hold position; `FALSE` by default.
#' * `reps`: the number of bootstrap samples; by default 2000 for one day and 200 for a longer
#'   horizon.
#' * `paths`: the number of paths for a longer horizon; 10^5 by default and at most 10^7. At least
#'   10 paths must lie beyond each level. Each bootstrap sample uses a tenth as many, and at most
#'   5e9 days are simulated in all.
#' * `scaling`: scales the one-day figures instead of simulating, by \eqn{\sqrt{d}} with `"sqrt"`
#'   or by \eqn{d^\xi} with `"tail"`. The second needs a fit from [fit_conditional()] with a
#'   positive shape \eqn{\xi}.
#'
#' @section Updating from day to day:
#' A forecast is always for the day after the last loss in the fit, and `newdata` is an error. When
#' a day has passed, append its loss to the data and call `update(fit, x = losses)`, which refits
#' the model. With `refit = FALSE`, the parameters are kept and only the mean and the volatility
#' are updated; see [update()][update.tailrisk_fit].
#'
#' @examples
#' # The 99% VaR of the S&P 500 on the first trading day of 2016, in percent
#' fit <- fit_conditional(tail(as_losses(sp500, from = "prices", percent = TRUE), 1000))
#' value_at_risk(fit, 0.99)
#'
#' # The bootstrap also allows for the error in the filter, so its interval is wider.
#' set.seed(1)
#' value_at_risk(fit, 0.99, interval = "bootstrap", reps = 500)
#'
#' # Over ten days, VaR is about 7. The square-root-of-time rule would give 7.5.
#' risk_measures(fit, 0.99, horizon = 10, interval = "none")
#'
#' # For the ten days after the crash of 1987, the ES of the summed losses is about the whole value
#' # of the position. That of a buy-and-hold position is about 70% of it.
#' simple <- as_losses(subset(sp500, date <= "1987-10-19"), from = "prices", type = "simple")
#' crash <- fit_conditional(tail(simple, 1000))
#' expected_shortfall(crash, 0.99, horizon = 10, interval = "none")
#' expected_shortfall(crash, 0.99, horizon = 10, interval = "none", compound = TRUE)
#' @name tailrisk-forecasts
NULL

over_days <- function(request) identical(request$scaling, "paths") && !asks_coefficients(request)

# Figures that are scaled up to a horizon are no longer for the next day.
describe_forecast <- function(request, with = NULL) {
  if (is.null(request$stretch)) {
    paste0(paste(c("For the next day", with), collapse = ", with "), ".")
  } else if (!is.null(with)) {
    sprintf("With %s.", with)
  }
}

refuse_paths <- function(request) {
  refuse_options(request, "paths", "It is for a `horizon`, without `scaling`.")
}

# For a filter alone. request$activity, if given, replaces the chance that the price moves.
filter_answers <- function(fit, request) {
  if (over_days(request)) return(horizon_answers(fit, request))
  refuse_paths(request)
  options <- interval_options(fit, request)
  if (options$interval == "bootstrap") return(refitting_answers(fit, request, options))
  if (asks_coefficients(request)) return(wald_coefficients(fit, request$questions$at + 1, options))
  day <- list(
    mean = fit$next_mean, sigma = fit$next_sigma, df = innovation_df(fit),
    activity = request$activity %||% activity(fit)
  )
  covariance <- fit$covariance$sandwich$forecast %||% numeric(9)
  answers <- core_next_day_answer(day, covariance, request$questions, options)
  check_answers(answers, options)
  law <- if (day$df < Inf) "Student t innovations" else "normal innovations"
  structure(answers, note = c(describe_forecast(request, law), describe_interval(options)))
}

wald_coefficients <- function(fit, index, options) {
  estimate <- coef(fit)[index]
  z <- if (options$interval == "wald") normal_margin(options$conf) else NA
  margin <- z * standard_errors(fit)[index]
  least <- ifelse(grepl(model_of(fit)$filter$positive, names(estimate)), 0, -Inf)
  least[names(estimate) == "df"] <- 2
  unname(cbind(estimate, pmax(estimate - margin, least), estimate + margin))
}

refitting_answers <- function(fit, request, options) {
  refuse_options(request, "rate", "This bootstrap fits the whole model again.")
  answers <- core_next_day_bootstrap(
    forecast_spec(fit), request$questions, options, execution("Bootstrap")
  )
  check_answers(answers, options)
  structure(answers, note = c(describe_forecast(request), describe_refitting(fit, options)))
}

describe_refitting <- function(fit, options) {
  if (options$interval == "none") return(NULL)
  if (is_bayes(fit)) {
    how <- sprintf(
      "from %s draws of the tail, around its posterior mean", format_count(options$reps)
    )
    return(qualify_interval(options, how))
  }
  parts <- c(if (filter_of(fit)$method != "fixed") "filter", if (!is.null(fit$tail)) "tail")
  qualify_interval(options, paste("refitting the", paste(parts, collapse = " and the ")))
}

conditional_answers <- function(fit, request) {
  if (over_days(request)) return(horizon_answers(fit, request))
  refuse_paths(request)
  if (asks_coefficients(request)) return(conditional_coefficients(fit, request))
  if (identical(request$interval, "bootstrap")) {
    return(refitting_answers(fit, request, interval_options(fit, request)))
  }
  answers <- core_answers(fit, request)
  note <- attr(answers, "note")
  fixed <- if (is_bayes(fit)) {
    "The filter is held fixed."
  } else if (!is.null(note)) {
    "They hold the filter fixed; `interval = \"bootstrap\"` refits it too."
  }
  structure(answers, note = c(describe_forecast(request), note, fixed))
}

# Each step answers for its own coefficients. The filter uses its default where it lacks the
# interval of the tail.
conditional_coefficients <- function(fit, request) {
  choose_interval(request$interval, fit_intervals(fit$tail))
  at <- request$questions$at
  before <- length(coef(fit$filter))
  in_tail <- at >= before
  answers <- matrix(NA_real_, length(at), 3)
  if (any(in_tail)) {
    request$questions$at <- at[in_tail] - before
    answers[in_tail, ] <- request_answers(fit$tail, request)
  }
  if (!all(in_tail)) {
    if (identical(request$interval, "corrected")) choose_interval("corrected", fit_intervals(fit))
    if (!any(request$interval == c("none", fit_intervals(fit$filter)))) request["interval"] <- NULL
    if (any(in_tail) && !identical(request$interval, "bootstrap")) request["options"] <- NULL
    request$questions$at <- at[!in_tail]
    if (!is.null(request$options$rate)) warn_unused("rate", "the filter's coefficients have none")
    request$options$rate <- NULL
    answers[!in_tail, ] <- request_answers(fit$filter, request)
  }
  answers
}

horizon_answers <- function(fit, request) {
  warn_long_horizon(filter_state(filter_of(fit))$filter, request$horizon)
  refuse_options(request, "rate", "The intervals of simulated paths always allow for its error.")
  predictive <- !is.null(request$options$predictive)
  options <- interval_options(fit, request, 200, c("bootstrap", "credible"))
  paths <- check_count(request$options$paths %||% 1e5, 100, 1e7, "paths")
  plan <- horizon_plan(request$horizon, paths, least_chance(request$questions), options)
  plan$holding <- holding_of(fit_marks(fit), is_held(request))
  spec <- forecast_spec(fit, predictive)
  run <- execution("Paths")
  answers <- core_horizon_answer(spec, request$questions, plan, options, run)
  if (anyNA(answers[, 1])) stop_explosion()
  check_answers(answers[, 1:3, drop = FALSE], options)
  warn_simulation(request$questions, answers[, 1], answers[, 4], NULL)
  structure(answers[, 1:3, drop = FALSE], mc_error = answers[, 4], note = c(
    describe_paths(request, paths, answers[, 4]), describe_refitting(fit, options),
    if (predictive) "Each path has its own draw of the tail from its posterior.",
    describe_holding(fit, request, plan, function(plan, asked) {
      core_horizon_answer(spec, asked, plan, no_intervals, run)[, 1]
    })
  ))
}

describe_paths <- function(request, paths, errors) {
  days <- if (request$horizon == 1) "day" else count_of(request$horizon, "day")
  source <- paste0("Losses over the next ", days, ", from %s paths.")
  if (!is.null(request$stretch)) source <- "From %s paths of one day."
  sprintf(
    paste(source, "Monte Carlo standard error: %s."), format_count(paths),
    toString(format_number(signif((request$stretch %||% 1) * errors, 2)))
  )
}

# The smallest tail probability of any VaR or ES among the questions.
least_chance <- function(questions) min(questions$at[questions$measure %in% c("VaR", "ES")], 0.5)

# Returns the fewest paths that will do.
check_paths_beyond <- function(paths, p) {
  least <- ceiling(10 / p - 1e-6)
  if (paths < least) {
    stop_tailrisk(
      "level", sprintf("Under 10 of %s paths lie beyond the highest level.", format_count(paths)),
      sprintf("Lower `level`, or raise `paths` to %s or more.", format_count(least))
    )
  }
  least
}

horizon_plan <- function(days, paths, p, options) {
  inner_paths <- max(check_paths_beyond(paths, p), paths %/% 10)
  reps <- if (options$interval == "none") 0 else options$reps
  check_simulated(as.double(days) * (paths + reps * inner_paths), "days")
  list(days = days, paths = paths, inner_paths = inner_paths, seed = draw_seed())
}

check_simulated <- function(total, what) {
  if (total > 5e9) {
    stop_tailrisk(
      "argument",
      sprintf("This would simulate %s %s, and 5e9 is the limit.", describe(total), what),
      "Lower `horizon`, `paths` or `reps`, or set `interval = \"none\"`."
    )
  }
}
