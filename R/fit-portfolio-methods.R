#' Methods for a portfolio model
#'
#' Change the positions of a fit from [fit_portfolio()], add new days to it, inspect the models of
#' its assets, or simulate their losses.
#'
#' [coef()], [confint()], [nobs()], [tidy()] and [glance()] work as in [tailrisk-methods]. The
#' coefficients are those of the copula, and `nobs()` is the number of days to which the copula was
#' fitted. The model is estimated in steps, so it has no overall likelihood.
#'
#' @param object,x A fit from [fit_portfolio()].
#' @param weights New positions, in the form that [fit_portfolio()] takes. They replace all the old
#'   ones. By default the positions are unchanged.
#' @param revalue In place of `weights`, a new function that prices the positions; see
#'   [tailrisk-revalue].
#' @param refit `FALSE` to add the new days at the end of the losses `x` while keeping all
#'   parameters fixed. The default, `TRUE`, estimates them again; see
#'   [update()][update.tailrisk_fit].
#' @param nsim The number of paths to simulate; 1 by default.
#' @param seed A seed for this call alone. By default R's current random numbers are used.
#' @param n The number of days in each path. The default is `nobs(object)`. At most 10^8 values are
#'   drawn in all.
#' @param ... For `update()`, named arguments of [fit_portfolio()], such as new losses `x`.
#' @return
#' * `update()`: a new fit. If only `weights` or `revalue` is given, nothing is estimated again,
#'   and [risk_change()] gives the effect of the trade. Other arguments refit the model or, with
#'   `refit = FALSE`, add days to it. The fit's `seed` is always kept.
#' * `predict()`: a data frame with a row for each asset (`series`), its `weight`, and the next
#'   day's expected loss `mean` and volatility `sigma`. The attribute `"correlation"` is the
#'   copula's correlation matrix for that day.
#' * `summary()`: the same columns, with the number of `days` of data, the `persistence` of a GARCH
#'   filter, and the generalized Pareto shapes of the residuals' two tails, `loss_shape` and
#'   `gain_shape`.
#' * `residuals()`: the standardised residuals, as a matrix with a column for each asset.
#' * `augment()`: a data frame with a row for each day and asset. It has the `loss`, its
#'   conditional mean `.fitted`, its volatility `.sigma` and its standardised residual `.resid`.
#' * `simulate()`: a data frame with a column for each path. Each column is itself a matrix, with a
#'   row for each future day and a column for each asset.
#' @examples
#' losses <- as_losses(tail(EuStockMarkets, 1001), from = "prices", type = "simple")
#' set.seed(1)
#' book <- fit_portfolio(losses, rep(0.25, 4))
#'
#' # The SMI has the highest volatility forecast, and the FTSE the lowest.
#' summary(book)
#'
#' # The VaR of other positions, without a new fit: long the DAX and short the CAC
#' value_at_risk(update(book, weights = c(DAX = 1, CAC = -1)), 0.99, interval = "none")
#'
#' # One scenario of the assets' losses on the next three days
#' simulate(book, n = 3)$sim_1
#' @name tailrisk-portfolio-methods
#' @importFrom stats update
NULL

#' @rdname tailrisk-portfolio-methods
#' @export
update.tailrisk_portfolio <- function(object, weights = object$weights, ..., refit = TRUE,
                                      revalue = NULL) {
  object <- check_fit(object, "object")
  changes <- list(...)
  seed <- object$seed %||% peek_seed()
  if (missing(weights)) weights <- NULL
  trade <- Filter(Negate(is.null), list(weights = weights, revalue = revalue))
  # A trade alone leaves the fit as it is, unless `refit` is given too.
  whole <- length(trade) == 0L || length(changes) > 0L
  thaw <- !is.null(object$frozen) && (whole || !missing(refit))
  if (check_flag(refit) && (length(changes) > 0L || thaw)) {
    object <- refit_portfolio(object, trade, changes)
  } else {
    object <- with_frozen_changes(object, trade, if (!refit && whole) changes)
  }
  replace(object, "seed", seed)
}

with_frozen_changes <- function(fit, trade, changes) {
  if (!is.null(changes)) fit <- run_on(fit, changes)
  if (length(trade) == 0L) fit else with_positions(fit, trade[["weights"]], trade[["revalue"]])
}

# The positions as arguments. New losses need not have the named assets that are not held.
kept_positions <- function(fit, x) {
  check_unchanged(fit)
  by_name <- fit$named && !is.null(x) && has_column_names(as_joined_columns(x, TRUE))
  list(weights = fit$weights[fit$weights != 0 | !by_name], revalue = fit$revalue)
}

refit_portfolio <- function(fit, positions, changes) {
  if (any(rlang::names2(changes) == "")) stop_unknown("", "Name it, as in `x = losses`.")
  if (length(positions) == 0L) positions <- kept_positions(fit, changes[["x"]])
  arguments <- c(positions, dependence = fit$method, asset_arguments(fit, changes[["filter"]]))
  arguments[names(changes)] <- changes
  arguments$x <- changes[["x"]] %||% portfolio_input(fit)
  refit <- do.call(function(...) fit_portfolio(...), Filter(Negate(is.null), arguments), TRUE)
  if (is.null(changes[["x"]])) refit[c("row", "named")] <- fit[c("row", "named")]
  with_old_marks(refit, fit)
}

# Those with which each asset was fitted. The filter's own are left out if it is to be another.
asset_arguments <- function(fit, filter = NULL) {
  asset <- first_asset(fit)
  choice <- filter_choice_of(asset$filter)
  own <- if (identical(filter %||% choice, choice)) model_of(asset$filter)$arguments(asset$filter)
  c(list(prob = asset$prob, filter = choice), own[names(own) != "x"])
}

first_asset <- function(fit) Find(Negate(is.null), fit$assets)

# The losses of a fit, as fit_portfolio() takes them.
portfolio_input <- function(fit) {
  columns <- Map(with_kind, as.data.frame(fit$losses), portfolio_sample(fit)$marks)
  list2DF(c(if (!is.null(fit$date)) list(date = fit$date), columns))
}

#' @rdname tailrisk-portfolio-methods
#' @export
predict.tailrisk_portfolio <- function(object, ...) {
  object <- check_fit(object, "object")
  check_no_dots(...)
  new_table(
    asset_columns(object)[c("series", "weight", "mean", "sigma")], "tailrisk_prediction",
    "The next day's mean loss and volatility, for one unit of each asset",
    correlation = next_correlation(object)
  )
}

#' @rdname tailrisk-portfolio-methods
#' @export
summary.tailrisk_portfolio <- function(object, ...) {
  object <- check_fit(object, "object")
  check_no_dots(...)
  new_table(
    asset_columns(object), "tailrisk_assets", fit_heading(object), fit_remarks(object)
  )
}

asset_columns <- function(fit) {
  each <- function(of) vapply(fit$assets, function(asset) of(asset) %||% NA_real_, 0)
  lapply(FUN = unname, list(
    series = colnames(fit$losses), weight = exposures(fit), days = colSums(!is.na(fit$losses)),
    mean = next_day(fit, "mean"), sigma = next_day(fit, "sigma"),
    persistence = each(function(asset) asset$filter$persistence),
    loss_shape = each(function(asset) asset$coefficients[["shape"]]),
    gain_shape = vapply(seq_along(fit$assets), function(j) core_gain_shape(asset_spec(j, fit)), 0)
  ))
}

#' @export
print.tailrisk_portfolio <- function(x, digits = 3, ...) {
  check_fit(x, "x")
  local_decimal_point()
  assets <- list2DF(asset_columns(x))
  shown <- sort(largest_positions(x, 10))
  cat_paragraphs(fit_heading(x))
  cat_lines("")
  assets$weight <- format(assets$weight, digits = 7, big.mark = ",", scientific = 8)
  assets[6:8] <- round(assets[6:8], check_digits(digits))
  if (all(is.na(assets$persistence))) assets$persistence <- NULL
  print(assets[shown, ], digits = digits, row.names = FALSE)
  if (length(shown) < nrow(assets)) {
    cat_lines(sprintf("The 10 riskiest of %s positions; `summary()` has all.", nrow(assets)))
  }
  cat_lines("")
  cat_paragraphs(fit_remarks(x))
  invisible(x)
}

largest_positions <- function(fit, most) {
  utils::head(order(-abs(exposures(fit)) * next_day(fit, "sigma")), most)
}

portfolio_heading <- function(fit) {
  c(
    sprintf(
      "Portfolio of %s%s, joined by %s",
      if (is.null(fit$revalue)) "" else paste(count_of(length(fit$positions), "position"), "in "),
      count_of(ncol(fit$losses), "asset"),
      describe_dependence(fit$method)
    ),
    sprintf(
      "%s; each has the %s and generalized Pareto tails",
      describe_span(list(value = fit$losses[, 1L], date = fit$date)),
      describe_fit_filter(first_asset(fit)$filter)
    )
  )
}

portfolio_remarks <- function(fit) {
  c(
    describe_frozen(fit$frozen, nrow(fit$losses), fit$date),
    if (!is.null(fit$revalue)) {
      "Each scenario is priced in full. The weights shown are only the book's sensitivities."
    },
    describe_portfolio_copula(fit), describe_common_days(fit), describe_constant_assets(fit$assets),
    if (fit$nobs <= ncol(fit$losses)) {
      "With no more days than assets, weights that were optimised on these data look too safe."
    },
    describe_wild_assets(fit), describe_lagging(fit)
  )
}

describe_portfolio_copula <- function(fit) {
  if (length(coef(fit)) == 0L) return(NULL)
  varying <- !is_constant_asset(fit$assets)
  correlation <- next_correlation(fit)[varying, varying]
  ends <- unique(sprintf("%.2f", range(correlation[upper.tri(correlation)])))
  moving <- has_moving_correlations(fit)
  c(
    sprintf(
      "The copula has %s degrees of freedom, and %s %s%s.", format_number(coef(fit)[["df"]], 3),
      if (length(ends) == 1L) "the correlation" else "correlations from",
      paste(ends, collapse = " to "),
      if (moving) " on the next day" else if (fit$by_kendall) "" else " (of normal scores)"
    ),
    if (moving) describe_moving_correlations(coef(fit))
  )
}

# Above a shape of 1/2 the variance is infinite, and with it that of a simulated mean. In a
# small position that does not show.
describe_wild_assets <- function(fit) {
  assets <- asset_columns(fit)
  exposure <- abs(assets$weight) * assets$sigma
  wild <- exposure > 0.03 * sum(exposure) &
    pmax(assets$loss_shape, assets$gain_shape, -1, na.rm = TRUE) > 0.5
  if (!any(wild)) return(NULL)
  sprintf(
    "A tail has a shape above 0.5 for %s, so ES can be further off than its simulation error says.",
    list_names(assets$series[wild])
  )
}

# One asset that follows another a day later shows as autocorrelation of their summed residuals.
describe_lagging <- function(fit) {
  weights <- exposures(fit)
  exposure <- weights / max(abs(weights)) * next_day(fit, "sigma")
  if (!isTRUE(any(exposure != 0))) return(NULL)
  shocks <- rank(common_residuals(fit) %*% (exposure / max(abs(exposure))))
  shocks <- shocks - mean(shocks)
  correlation <- sum(shocks[-1L] * shocks[-fit$nobs]) / sum(shocks^2)
  if (!isTRUE(abs(correlation) > max(0.1, 3.3 / sqrt(fit$nobs)))) return(NULL)
  sprintf(
    paste(
      "The portfolio's residuals have the autocorrelation %.2f, as when markets close at different",
      "hours. Figures over several days are then too %s; use weekly losses."
    ),
    correlation, if (correlation > 0) "low" else "high"
  )
}

#' @rdname tailrisk-portfolio-methods
#' @export
residuals.tailrisk_portfolio <- function(object, ...) {
  asset_matrix(check_residuals(object, ...), function(filter) filter$residuals)
}

#' @rdname tailrisk-portfolio-methods
#' @export
augment.tailrisk_portfolio <- function(x, ...) {
  residuals <- residuals(x, ...)
  sigma <- asset_matrix(x, function(filter) filter$sigma)
  listed <- which(!is.na(x$losses))
  day <- row(sigma)[listed]
  list2DF(c(
    when_column(x$date, day),
    list(
      series = colnames(sigma)[col(sigma)[listed]], loss = x$losses[listed],
      .fitted = (x$losses - sigma * residuals)[listed], .sigma = sigma[listed],
      .resid = residuals[listed]
    )
  ))
}

#' @rdname tailrisk-portfolio-methods
#' @export
simulate.tailrisk_portfolio <- function(object, nsim = 1, seed = NULL, n = NULL, ...) {
  object <- check_fit(object, "object")
  check_no_dots(...)
  names <- colnames(object$losses)
  simulation_frame(object, nsim, seed, n, width = length(names), function(n, nsim) {
    seed <- draw_seed()
    asked <- new_request(object, questions = questions("ES", 0.025))
    day <- with_simulation_seed(1, portfolio_plan(object, asked, no_intervals))
    paths <- core_simulate_portfolio(portfolio_spec(object), day, n, nsim, seed)
    if (!all(vapply(paths, core_all_finite, NA))) stop_explosion()
    lapply(paths, `colnames<-`, names)
  })
}
