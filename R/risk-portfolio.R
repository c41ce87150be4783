#' VaR and ES forecasts for a portfolio
#'
#' For a fit from [fit_portfolio()], the functions [risk_measures()], [tail_probability()],
#' [layer_loss()] and [risk_contributions()] describe the portfolio's loss over the next `horizon`
#' days, at any level. This page describes their options, simulation error and confidence
#' intervals.
#'
#' The figures come from Monte Carlo simulation of paths of all the assets, and do not depend on
#' the number of threads. Only the total loss of each path is kept in memory.
#'
#' @section Options:
#' Pass these to any of the functions above.
#' * `horizon`: the number of days; 1 by default and at most 10,000.
#' * `compound`: `TRUE` for buy-and-hold positions, as in [tailrisk-forecasts]. By default each
#'   position is rebalanced to its weight every day.
#' * `weights`: positions to use in place of those of the fit, as in
#'   [update()][tailrisk-portfolio-methods].
#' * `paths`: a fixed number of paths, at most 10^7. At least 10 paths must lie beyond each level,
#'   and at most 5e9 losses are simulated in all.
#' * `reps`: the number of bootstrap samples; 200 by default.
#' * `scaling = "sqrt"`: for VaR and ES, applies the square-root-of-time rule to the one-day
#'   figures instead of simulating the horizon.
#'
#' @section Simulation error:
#' The column `mc_error`, and the attribute of the same name, give the Monte Carlo standard error.
#' By default there are 10^5 paths, or more if needed to put 50 beyond the highest level. If the
#' standard error of the 97.5% ES is 1% of its value or more, further paths are drawn, up to 20
#' times as many.
#'
#' @section Random numbers:
#' A fit stores a `seed`, which is derived from the state of R's random numbers at the time of the
#' fit, without changing that state. So call [set.seed()] before [fit_portfolio()], and refit under
#' another seed if you want other paths.
#'
#' Every calculation on the fit, or on an [update()][tailrisk-portfolio-methods] of it, uses that
#' seed. As a result, contributions sum to the risk measure at the same level and horizon, and
#' [risk_change()] measures the effect of a trade far more precisely than the risk before or after
#' it.
#'
#' The bootstrap and `simulate()` use R's random numbers at the time of the call instead. So do the
#' paths of a saved fit that has no seed, until `update()` gives it one.
#'
#' @section Comparison with a univariate model:
#' Applying the positions to the assets' past losses gives one series of hypothetical portfolio
#' losses. As a check, each calculation also fits [fit_conditional()] to this series, with the same
#' kind of volatility model as the assets have. If the two models differ by more than a factor of
#' 1.5, or of 1.3 with `dependence = "dynamic"`, a warning of class `tailrisk_warning_one_series`
#' shows both figures. This happens most often for a tight hedge.
#'
#' The check compares the VaR and ES that you asked for at levels from 0.95 to 0.995. If there are
#' none, it compares the 97.5% ES. With `compound = TRUE`, it compares the one-day 97.5% ES. A
#' portfolio whose `revalue` function is far from linear is not checked.
#'
#' @section Confidence intervals:
#' * `"series"` is the default for VaR and ES. It bootstraps the univariate model just described,
#'   and places the limits at the same relative distance from the portfolio's estimate. It is fast
#'   for any number of assets. It needs a nearly linear portfolio and, for one day, a level above
#'   the fit's `prob`.
#' * `"bootstrap"` simulates histories from the fitted model. For each history it refits all
#'   volatility models, tails and the copula, applies them to the real losses, and simulates a few
#'   thousand paths. This takes about a fifth of a second for each asset. For up to 50 assets, it
#'   is the default wherever `"series"` does not apply, as for contributions.
#' * `"none"` gives the estimates alone.
#'
#' @examples
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' set.seed(1)
#' book <- fit_portfolio(losses, c(DAX = 4e6, SMI = 2e6, CAC = -3e6, FTSE = 1e6))
#'
#' # Tomorrow's ES. The simulation error `mc_error` is small beside the estimation error, which the
#' # interval shows.
#' expected_shortfall(book, 0.975)
#'
#' # How likely is a loss of more than 500,000 over ten days? About 1%.
#' tail_probability(book, 5e5, horizon = 10, interval = "none")
#' @name tailrisk-portfolio
NULL

# A request may hold the `desks` of check_desks(). `by_series` says whether the book's one series
# can give its interval.
portfolio_answers <- function(fit, request) {
  fit <- with_asked_positions(fit, request)
  questions <- request$questions
  spec <- portfolio_spec(fit, request$horizon, request$desks)
  checked <- !asks_coefficients(request) && is.null(request$plug_in)
  own <- if (checked) one_series_fit(fit, spec)
  request$by_series <- !asks_parts(request) && series_reaches(own, questions, request$horizon)
  options <- interval_options(fit, request, 200, c("bootstrap", "series"))
  by_series <- options$interval == "series"
  plan <- portfolio_plan(fit, request, options)
  run <- execution("Paths")
  in_core <- if (by_series) no_intervals else options
  core <- core_portfolio_answer(spec, questions, plan, in_core, run)
  if (anyNA(core$table[, 1L])) stop_explosion()
  answers <- core$table[, 1:3, drop = FALSE]
  if (by_series) {
    answers <- pmin(with_series_limits(answers, own, request, options), largest_loss(fit, plan))
  }
  check_answers(answers, options)
  if (asks_coefficients(request)) return(answers)
  totals <- seq_along(questions$at)
  error <- core$table[, 4L]
  refined <- is.null(request$options$paths)
  warn_simulation(questions, answers[totals, 1L], error[totals], if (refined) core$error)
  check_against_series(fit, own, request, answers[totals, 1L], core$shortfall)
  answers <- structure(answers, mc_error = error, note = c(
    describe_paths(request, core$paths, error[totals]),
    describe_costly(request, options, "assets", portfolio_interval_words[[options$interval]]),
    describe_wild_assets(fit), if (plan$days > 1) describe_lagging(fit),
    describe_holding(fit, request, plan, function(plan, asked) {
      plan[c("most_paths", "split")] <- list(plan$paths, FALSE)
      core_portfolio_answer(spec, asked, plan, no_intervals, run)$table[, 1L]
    })
  ))
  if (plan$split) with_marginals(answers, fit, core$sizes, request) else answers
}

with_asked_positions <- function(fit, request) {
  if (is.null(request$options$weights)) fit else with_positions(fit, request$options$weights)
}

portfolio_interval_words <- list(
  bootstrap = "refitting the whole model", series = "at the scale of the estimate"
)

portfolio_intervals <- function(fit, request) {
  c(if (!isFALSE(request$by_series)) "series", costly_intervals(fit, request))
}

# Long positions that are held can lose no more than they are worth.
largest_loss <- function(fit, plan) {
  if (is.null(fit$weights)) return(Inf)
  worth <- (fit$weights * plan$holding$worth)[fit$weights != 0]
  bounded <- (plan$holding$kind != "sum" & plan$holding$worth > 0)[fit$weights != 0]
  if (all(bounded & worth > 0)) sum(worth) * (1 + 1e-12) else Inf
}

# The core's parts of a book with weights are for positions of these `sizes`, also in the assets
# that it does not hold. The unit of a position that is revalued is that position.
with_marginals <- function(answers, fit, sizes, request) {
  if (!is.null(request$desks)) return(structure(answers, by_desk = TRUE))
  parts <- -seq_along(request$questions$at)
  if (!is.null(fit$revalue)) return(structure(answers, marginal = answers[parts, 1L]))
  marginal <- answers[parts, 1L] / sizes
  held <- fit$weights != 0
  answers[parts, ] <- answers[parts, ] * held + 0
  attr(answers, "mc_error")[parts] <- attr(answers, "mc_error")[parts] * held
  structure(answers, marginal = marginal)
}

# A bootstrap of many series takes so long that it must be asked for.
costly_intervals <- function(fit, request) c(if (ncol(fit$losses) > 50) "none", "bootstrap")

describe_costly <- function(request, options, series, how) {
  if (options$interval != "none") return(qualify_interval(options, how))
  if (is.null(request$interval)) {
    sprintf("Over 50 %s have intervals only with `interval = \"bootstrap\"`.", series)
  }
}

# What read_portfolio_plan() in src/bind/portfolio.cpp takes.
portfolio_plan <- function(fit, request, options) {
  days <- request$horizon
  warn_long_horizon(filter_state(first_asset(fit)$filter)$filter, days)
  p <- least_chance(request$questions)
  paths <- request$options$paths
  fixed <- !is.null(paths)
  enough <- min(max(1e5, ceiling(50 / p - 1e-6)), 1e7)
  paths <- if (fixed) check_count(paths, 100, 1e7) else enough
  check_paths_beyond(paths, p)
  # So many that a sample's simulation error is small beside the error of its fit.
  inner_paths <- min(max(4 * fitted_days(fit), 2000, ceiling(20 / p - 1e-6)), 1e7)
  reps <- if (options$interval == "bootstrap") options$reps else 0
  per_path <- as.double(days) * ncol(fit$losses)
  check_simulated(per_path * (paths + reps * inner_paths), "losses")
  # The user's stream moves on in any case, so a loop that fits and asks gets new paths each time.
  drawn <- draw_seed()
  list(
    days = days, paths = paths, inner_paths = inner_paths, seed = fit$seed %||% drawn,
    most_paths = if (fixed) paths else max(paths, min(2e6, 1e9 %/% per_path)),
    split = asks_parts(request), holding = book_holding(fit, is_held(request))
  )
}

warn_simulation <- function(questions, estimate, error, shortfall_error) {
  rough <- !questions$measure %in% c("VaR", "ES") & error >= 0.3 * estimate
  if (any(rough)) {
    warn_tailrisk(
      "paths",
      sprintf(
        "Too few paths reach a loss of %s for more than a rough answer.",
        format_number(min(questions$at[rough]))
      ),
      "Raise `paths`, or ask about a smaller loss."
    )
  } else if (isTRUE(shortfall_error >= 0.01)) {
    warn_tailrisk(
      "paths",
      sprintf("ES 0.975 still has a simulation error of %s.", format_percent(shortfall_error)),
      "A tail is very heavy, or the positions nearly cancel. `paths` can be up to 1e7."
    )
  }
}

portfolio_parts <- function(fit, horizon) {
  list(
    names = position_names(fit), owner = "the portfolio's", axis = portfolio_axis(horizon),
    idle = which(fit$weights == 0)
  )
}

portfolio_axis <- function(horizon) {
  if (horizon == 1) "Loss on the next day" else sprintf("Loss over %s days", horizon)
}
