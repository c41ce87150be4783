#' Explain a change in a portfolio's risk
#'
#' Splits the change in VaR or ES between two portfolio fits into the part caused by the positions
#' and the part caused by the market. Use it to find the incremental risk of a trade, with
#' `new = update(old, weights = )`, or to explain why today's figure differs from yesterday's.
#'
#' * `"market"` is the change in the risk of the old positions, from the old fit to the new one. It
#'   reflects the updated volatilities and correlations, and the effect of any refit.
#' * `"positions"` is the change from the old positions to the new ones, both evaluated in the new
#'   fit.
#'
#' @details
#' If the new fit lacks an asset of the old positions, the two steps are taken in the other order:
#' first the positions are changed within the old fit, and then the market. The print says so.
#'
#' All figures use common random numbers, from the new fit's `seed`, and the same number of paths.
#' A difference is therefore far more precise than the figures themselves, especially for ES.
#' `mc_error` allows for this.
#'
#' @param old,new Two fits from [fit_portfolio()], to losses of the same kind.
#' @param level One level of the risk measure; 0.975 by default.
#' @param measure `"ES"` (the default) or `"VaR"`.
#' @param horizon The number of days over which losses are summed; 1 by default.
#' @param ... The options `paths` and `compound`; see [tailrisk-portfolio].
#' @return A data frame with three rows and the columns `source` (`"positions"`, `"market"` or
#'   `"total"`), `estimate` (the change) and `mc_error` (its Monte Carlo standard error). The
#'   attribute `"figures"` holds the `old` and the `new` value of the risk measure. `plot()` draws
#'   the steps from one to the other.
#' @examples
#' losses <- tail(as_losses(EuStockMarkets, from = "prices", type = "simple"), 1000)
#' positions <- c(DAX = 4e6, SMI = 2e6, CAC = -3e6, FTSE = 1e6)
#' set.seed(1)
#' yesterday <- fit_portfolio(losses[1:999, ], positions)
#'
#' # What would buying another 500,000 of the FTSE do? It adds about 10,000 to the ES.
#' traded <- replace(positions, "FTSE", 1.5e6)
#' risk_change(yesterday, update(yesterday, weights = traded))
#'
#' # A day later, the trade explains most of the rise in ES, and the market the rest.
#' today <- update(yesterday, weights = traded, x = losses, refit = FALSE)
#' change <- risk_change(yesterday, today)
#' change
#' plot(change)
#' @export
risk_change <- function(old, new, level = 0.975, measure = c("ES", "VaR"), horizon = 1, ...) {
  old <- check_can(old, "risk_change", "old")
  new <- check_can(new, "risk_change", "new")
  asked <- questions(match_choice(measure, c("ES", "VaR")), 1 - check_level(level))
  check_same_units(old, new)
  between <- moved_positions(old, new)
  positions_first <- is.null(between)
  between <- between %||% moved_positions(new, old) %||% stop_no_common_book()
  fits <- list(old, between, new)
  requests <- lapply(fits, new_request, 0.95, "none", list(...), horizon = horizon)
  refuse_options(requests[[1L]], c("weights", "reps"), "The options are `paths` and `compound`.")
  horizon <- requests[[1L]]$horizon
  core <- simulate_changes(fits, requests, asked, new$seed %||% old$seed %||% draw_seed())
  check_against_series(
    new, one_series_fit(new, core$spec), c(requests[[3L]], list(questions = asked)),
    core$estimates[3L], core$shortfall
  )
  steps <- rbind(c(2L, 3L), c(1L, 2L), c(1L, 3L))[c(if (positions_first) 2:1 else 1:2, 3L), ]
  figures <- c(old = core$estimates[1L], new = core$estimates[3L])
  label <- paste(asked$measure, format_number(level, 12))
  new_table(
    list(
      source = c("positions", "market", "total"),
      estimate = core$estimates[steps[, 2L]] - core$estimates[steps[, 1L]],
      mc_error = core$errors[steps]
    ),
    "tailrisk_change",
    sprintf(
      "%s over %s went from %s to %s", label, count_of(horizon, "day"),
      format_number(figures[[1L]]), format_number(figures[[2L]])
    ),
    c(
      sprintf("From the same %s paths.", format_count(core$paths)),
      if (positions_first) "The new fit lacks an old asset, so the positions change in the old fit."
    ),
    settings = list(level = level, measure = asked$measure, horizon = as.double(horizon)),
    figures = figures, positions_first = positions_first
  )
}

# The fit `market` with the positions of `book`, or NULL if it lacks an asset that they need.
moved_positions <- function(book, market) {
  names <- colnames(market$losses)
  own <- colnames(book$losses)
  if (!(book$named && market$named) && length(own) == length(names)) names <- own
  if (!all(own[held_assets(book)] %in% names)) return(NULL)
  at <- match(own, names)
  market[position_fields] <- list(NULL, book$revalue, book$positions)
  if (is.null(book$revalue)) {
    weights <- replace(numeric(length(names)), at[!is.na(at)], book$weights[!is.na(at)])
    market$weights <- stats::setNames(weights, colnames(market$losses))
  } else if (!identical(own, colnames(market$losses))) {
    market$revalue <- function(losses, horizon) pricer(book, horizon)(losses[, at, drop = FALSE])
  }
  market
}

stop_no_common_book <- function() {
  stop_tailrisk(
    "columns", "Each of `old` and `new` holds an asset that the other fit lacks.",
    "Fit both to all the assets. `weights` may leave some of them out."
  )
}

# Plain numbers may have lost their mark, so only two marks or two sizes can contradict each other.
check_same_units <- function(old, new) {
  shared <- intersect(colnames(old$losses), colnames(new$losses))
  marks <- function(fit) fit_marks(fit)[match(shared, colnames(fit$losses))]
  differs <- !vapply(Map(identical, marks(old), marks(new)), isTRUE, NA)
  marked <- lengths(marks(old)) > 0L & lengths(marks(new)) > 0L
  ratio <- mean_sizes(new$losses)[shared] / mean_sizes(old$losses)[shared]
  wrong <- which(differs & marked | ratio > 20 | ratio < 1 / 20)
  is_copy <- function(name) repeats_end(old$losses[, name], new$losses[, name])
  doubt <- if (length(wrong) > 0L) shared[wrong[1L]] else Find(Negate(is_copy), shared[differs])
  if (is.null(doubt)) return(invisible())
  (if (length(wrong) > 0L) stop_tailrisk else warn_tailrisk)(
    "kind", sprintf("The losses of %s differ in kind or unit between the two fits.", quoted(doubt)),
    "Make both by the same call of `as_losses()`."
  )
}

# The core's answers for each of the fits, and the `spec` and ES 0.975 of the last. A fit that
# repeats its neighbour is simulated once.
simulate_changes <- function(fits, requests, asked, seed) {
  fits <- lapply(fits, replace, "seed", seed)
  place <- cumsum(c(TRUE, !mapply(identical, fits[-1L], fits[-length(fits)])))
  first <- !duplicated(place)
  plans <- Map(fits[first], requests[first], f = function(fit, request) {
    portfolio_plan(fit, c(request, list(questions = asked)), no_intervals)
  })
  specs <- lapply(fits[first], portfolio_spec, requests[[1L]]$horizon)
  core <- core_portfolio_changes(specs, plans, asked, execution("Paths"))
  if (anyNA(core$estimates)) stop_explosion()
  list(
    estimates = core$estimates[place], errors = core$errors[place, place], paths = core$paths,
    spec = specs[[max(place)]], shortfall = core$shortfalls[[max(place)]]
  )
}
