#' The risk of a portfolio
#'
#' Asked of a [fit_portfolio()], [risk_measures()], [tail_probability()], [layer_loss()] and
#' [risk_contributions()] describe the loss over the next `horizon` days, at any level. They come
#' from simulated paths of all assets, and are the same for any number of threads. Only each path's
#' total is kept in memory.
#'
#' @section The same paths for every question:
#' A fit has a `seed`, which follows [set.seed()] at the time of the fit and leaves R's random
#' numbers as they were. All questions to it and to its [update()][tailrisk-portfolio-methods] use
#' that seed. So contributions add up to the measure at the same level and horizon, and the effect
#' of a trade is far more precise than either answer. If the two prints show different numbers of
#' paths, give both the larger as `paths`. For other paths, fit again under another seed.
#'
#' The bootstrap and `simulate()` follow `set.seed()` at the call. So do the paths of a fit that was
#' saved without a seed, until `update()` gives it one.
#'
#' @section Simulation error:
#' The column `mc_error`, and the attribute of that name, give the standard error that is due to the
#' number of paths. By default there are 10^5 paths, or enough for 50 beyond the highest level. Up
#' to 20 times as many are drawn while the error of ES 0.975 is 1% of it or more.
#'
#' @section Intervals:
#' The `"bootstrap"` simulates histories from the fitted model. To each it fits all filters, tails
#' and the dependence, runs those filters over the real losses, and simulates a few thousand paths.
#' It is the default for up to 50 assets, and takes far longer than the estimate;
#' `interval = "none"` leaves it out.
#'
#' @section Options:
#' These go in the `...` of any question.
#' * `horizon`: the number of days, at most 10,000.
#' * `weights`: other positions, as in [update()][tailrisk-portfolio-methods].
#' * `paths`: a fixed number of paths, at most 10^7. At least 10 must lie beyond each level. At most
#'   5e9 losses are simulated in all.
#' * `reps`: the number of bootstrap samples, 200 by default.
#' * `scaling = "sqrt"`, for VaR and ES, scales the next day's figures instead of simulating.
#'
#' @examples
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' book <- fit_portfolio(losses, c(4e6, 2e6, -3e6, 1e6))
#' set.seed(1)
#' expected_shortfall(book, 0.975, reps = 50)
#' tail_probability(book, 5e5, horizon = 10, interval = "none")
#' @name tailrisk-portfolio
NULL

# For "risk_contributions", rows for each question and asset follow those of the questions.
portfolio_answers <- function(fit, request) {
  questions <- request$questions
  weights <- check_weights(request$options$weights %||% fit$weights, fit)
  paths <- request$options$paths
  options <- interval_options(fit, request, 200)
  plan <- portfolio_plan(fit, questions, request$horizon, paths, options)
  plan$split <- identical(request$name, "risk_contributions")
  core <- core_portfolio_answer(
    portfolio_spec(fit, weights), questions, plan, options, execution("Paths")
  )
  if (anyNA(core$table[, 1L])) stop_explosion()
  answers <- core$table[, 1:3, drop = FALSE]
  check_answers(answers, options)
  if (asks_coefficients(request)) return(answers)
  error <- core$table[, 4L]
  totals <- seq_along(questions$at)
  warn_simulation(questions, answers[totals, 1L], error[totals], if (is.null(paths)) core$error)
  structure(answers, mc_error = error, note = c(
    describe_paths(request, core$paths, error[totals]),
    describe_costly(request, options, "assets", "refitting the whole model"),
    describe_wild_assets(fit, weights), if (plan$days > 1) describe_lagging(fit, weights)
  ))
}

# A bootstrap of many series takes so long that it must be asked for.
costly_intervals <- function(fit, request) c(if (ncol(fit$losses) > 50) "none", "bootstrap")

describe_costly <- function(request, options, series, how) {
  if (options$interval != "none") return(qualify_interval(options, how))
  if (is.null(request$interval)) {
    sprintf("Over 50 %s have intervals only with `interval = \"bootstrap\"`.", series)
  }
}

portfolio_plan <- function(fit, questions, days, paths, options) {
  p <- min(questions$at[questions$measure %in% c("VaR", "ES")], 0.5)
  fixed <- !is.null(paths)
  paths <- if (fixed) check_count(paths, 100, 1e7) else min(max(1e5, ceiling(50 / p - 1e-6)), 1e7)
  check_paths_beyond(paths, p)
  # So many that a sample's simulation error is small beside the error of its fit.
  inner_paths <- min(max(4 * nrow(fit$losses), 2000, ceiling(20 / p - 1e-6)), 1e7)
  reps <- if (options$interval == "bootstrap") options$reps else 0
  per_path <- as.double(days) * length(fit$weights)
  check_simulated(per_path * (paths + reps * inner_paths), "losses")
  list(
    days = days, paths = paths, inner_paths = inner_paths, seed = fit$seed %||% draw_seed(),
    most_paths = if (fixed) paths else max(paths, min(2e6, 1e9 %/% per_path))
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

#' Who contributes to a portfolio's risk
#'
#' Splits VaR or ES among the positions by Euler's rule. A position's contribution is its weight
#' times the rate at which the measure grows with that weight, and the contributions add up to the
#' measure. A hedge has a negative one.
#'
#' The contribution to ES is the position's mean loss on the paths on which the portfolio is beyond
#' its VaR. That to VaR is its mean loss where the portfolio is at its VaR, read from a regression
#' line over the paths nearby, and has the larger simulation error. Under the same seed, they add up
#' to exactly the figure of [risk_measures()].
#'
#' @inheritParams risk_measures
#' @param fit A fit from [fit_portfolio()].
#' @param level Up to 20 risk levels.
#' @param measure `"ES"` or `"VaR"`.
#' @param horizon The number of days over which losses add up.
#' @param interval `"bootstrap"`, the default for up to 50 assets, or `"none"`.
#' @param ... The options of [tailrisk-portfolio], such as `paths` and `reps`.
#' @return A data frame with a row for each level and asset: `series`, `measure`, `level`, the
#'   contribution as `estimate`, `lower` and `upper`, and its `share` of the total. That is `NA` if
#'   the total is zero. Its attribute `"total"` has the measure itself, and `plot()` draws it.
#' @references Tasche, D. (2008). Capital allocation to business units and sub-portfolios: the Euler
#'   principle. In *Pillar II in the New Basel Accord*, 423-453. Risk Books.
#' @examples
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' book <- fit_portfolio(losses, c(DAX = 4e6, SMI = 2e6, CAC = -3e6, FTSE = 1e6))
#' set.seed(1)
#' parts <- risk_contributions(book, 0.975, reps = 50)
#' parts
#' plot(parts)
#' @export
risk_contributions <- function(fit, level = 0.975, measure = c("ES", "VaR"), horizon = 1,
                               conf = 0.95, interval = NULL, ...) {
  fit <- check_can(fit, "risk_contributions")
  if (length(level) > 20) stop_argument("level", "at most 20 levels", level)
  question_table(fit, new_request(
    fit, conf, interval, list(...),
    horizon = horizon, name = "risk_contributions", pose = pose_levels,
    rows = list(measure = match_choice(measure, c("ES", "VaR")), level = check_levels(level)),
    finish = function(rows, answers, request) {
      contribution_table(names(fit$weights), rows$measure, rows$level, answers, request)
    }
  ))
}

contribution_table <- function(names, measure, level, answers, request) {
  totals <- seq_along(level)
  whole <- list2DF(c(list(level = level), interval_columns(answers[totals, , drop = FALSE])))
  parts <- answers[-totals, , drop = FALSE]
  share <- parts[, 1L] / rep(whole$estimate, each = length(names))
  error <- attr(answers, "mc_error")[-totals]
  title <- paste("Contributions to the portfolio's", measure, "of", describe_totals(whole))
  new_table(
    c(
      list(
        series = rep(names, length(level)), measure = rep(measure, nrow(parts)),
        level = rep(level, each = length(names))
      ),
      interval_columns(parts), list(share = ifelse(abs(share) < 1e10, share, NA_real_) + 0)
    ),
    "tailrisk_contributions", title,
    append(attr(answers, "note"), after = 1L, sprintf(
      "That of a contribution is at most %s.", format_number(signif(max(error), 2))
    )),
    settings = list(horizon = as.double(request$horizon), conf = request$conf), mc_error = error,
    total = whole, tallies = title
  )
}

describe_totals <- function(whole) {
  limits <- sprintf(" (%s to %s)", format_number(whole$lower), format_number(whole$upper))
  toString(paste0(format_number(whole$estimate), ifelse(is.na(whole$lower), "", limits)))
}
