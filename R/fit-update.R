#' Refit a model, or update a forecast with new data
#'
#' Fits a model again with some arguments changed, such as the threshold, a formula or the data. A
#' fit stores its data and settings, so this also works on a saved fit in a new R session.
#'
#' With `refit = FALSE`, it instead extends a volatility model over new days without re-estimating
#' its parameters.
#'
#' @section Refitting to new losses:
#' If you give a new `x`, a tail that was fitted directly to the losses (not to the residuals of a
#' volatility model) keeps the same threshold amount. Arguments that describe individual rows of the
#' old data are kept only if they still apply. Otherwise there is an error that asks you to give
#' them again. Below, losses are *revalued* if they are the old losses multiplied by one factor, or
#' by one factor for each calendar year.
#' * `censored` and `data` are kept if the new losses are the old ones in the same order, possibly
#'   revalued. `data` is also kept, with a warning, if the amounts are different but there are as
#'   many of them, with the same dates or no dates.
#' * `recorded_above`, `maximum`, and a `threshold` with a value for each row are amounts of money,
#'   so they must be given again after a revaluation. For an unrelated set of losses, a single
#'   `recorded_above` or `maximum` is kept.
#' * `years` is kept if there are as many losses as before, and their first and last dates are the
#'   same.
#' * `cluster` must always be given again.
#'
#' A claims history from [as_claims()] supplies its own censoring, truncation, covariates and
#' observation period. If the old fit was to a history with `periods`, the new `x` must be one too.
#'
#' @section Updating a forecast with frozen parameters:
#' `refit = FALSE` applies to a volatility model such as [fit_garch()], to [fit_conditional()] and
#' to [fit_portfolio()]. The volatility is updated over the new days at the end of `x`. The
#' coefficients, the tail and any dependence model stay as they are ("frozen"), as a bank's model
#' must between approvals. The forecast is then for the day after the last new day. It equals the
#' forecast that [backtest()] makes between refits, given the same `k`.
#'
#' A later call of `update()` on a frozen fit works as follows:
#' * With no arguments, or with any that change the volatility model, it refits to all the days, old
#'   and new.
#' * With only arguments of the tail, such as `k` or `method`, the volatility model stays frozen.
#'   The tail is refitted to the days on which the volatility model was estimated.
#' * A portfolio stays frozen if you give only `weights`. Any other argument, or an explicit
#'   `refit = TRUE`, refits it.
#'
#' If `x` has no new day, the fit is returned unchanged. On the new days, the volatility is not
#' updated from the fifth consecutive zero loss onwards or, for a thinly traded series, on any day
#' with a zero loss; see [tailrisk-still-prices].
#'
#' @section Checks on the new days:
#' With `refit = FALSE`, `x` must continue the series to which the model was fitted. The checks
#' depend on its form:
#' * **Dated, and overlapping the old data.** `x` may start on any earlier day. On the days that
#'   both have, the losses must agree to four digits. A gap between dates that is longer than any in
#'   the old data gives a warning, and one that is over three times as long is an error. Shorter
#'   gaps are taken for holidays, so a single missing weekday is not detected.
#' * **Dated, with new days only.** There is then no way to confirm that the series is the same, so
#'   include the last old day if you can. A skipped weekday before the first new day gives a
#'   warning, and a gap longer than any in the old data is an error.
#' * **Undated.** `x` must start with the last losses of the old data, and at least three of these
#'   must be non-zero.
#'
#' With new days only, it is also an error if the losses appear to be in different units. Their
#' absolute values, ignoring zeros, are compared with the median of the recent ones. The error
#' occurs if:
#' * the median of the new values is over 15 times as large;
#' * there are at least three new values, and their median is less than 1/25 as large; or
#' * four of the last five values of a series are over 20 times, or less than 1/20, as large, even
#'   if they were added one day at a time.
#'
#' These checks do not detect the first few days in too small a unit, or a reversed sign.
#'
#' Simple losses from [as_losses()] carry a class that some operations drop; see [tailrisk-losses].
#' If only one of the fit and `x` still has that class, and `x` contains the fit's last 20 losses,
#' the updated fit is treated as a fit to simple losses. This holds with or without a refit.
#'
#' @param object A model fitted to data, or a result of [annual_loss()].
#' @param ... The arguments to change, by name, as in the function that made the fit. `NULL` removes
#'   an argument. In a formula, `.` stands for the old formula.
#' @param refit `TRUE` (the default) to estimate the model again, or `FALSE` to add the new days in
#'   `x` with the parameters frozen.
#' @return The updated model.
#' @seealso [tailrisk-portfolio-methods] and [fit_stress()] for what can be changed in portfolio and
#'   stress models.
#' @examples
#' # Try a lower threshold, or add a trend.
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' update(fit, k = 200)
#' update(fit, scale = ~ year)
#'
#' # Add reinsurance to a model of the annual loss.
#' update(annual_loss(fit, per_year = 250, counts = "negbin"), treaty = treaty(50, 150))
#'
#' # A model of the S&P 500 is approved in August 2008. What does it forecast six weeks later?
#' losses <- as_losses(sp500, from = "prices", percent = TRUE)
#' approved <- fit_conditional(tail(subset(losses, date < "2008-09-01"), 1000),
#'                             filter = "recommended")
#' today <- update(approved, x = subset(losses, date <= "2008-10-15"), refit = FALSE)
#'
#' # The parameters are the same, but the higher volatility raises VaR from 3.3% to 17%.
#' value_at_risk(approved, 0.99)
#' value_at_risk(today, 0.99)
#' @importFrom stats update
#' @export
update.tailrisk_fit <- function(object, ..., refit = TRUE) {
  fit <- check_can(object, "update", "object")
  if (!check_flag(refit)) return(run_on(fit, list(...)))
  model <- model_of(fit)
  arguments <- model$arguments(fit)
  changes <- model$changes(fit, list(...))
  given <- rlang::names2(changes)
  unknown <- setdiff(given, c(names(formals(model$fitter)), names(arguments)))
  if (length(unknown) > 0) {
    stop_unknown(unknown[1], sprintf("It is no argument of `%s()`.", model$fitter_name))
  }
  tail_sizes <- c("threshold", "k", "prob")
  if (any(tail_sizes %in% given)) arguments[tail_sizes] <- NULL
  if (!is.null(changes[["x"]])) arguments <- for_new_losses(arguments, fit, changes)
  if (!identical(changes[["method"]] %||% "bayes", "bayes")) arguments$prior <- NULL
  if (!is.null(changes[["prior"]])) arguments$method <- "bayes"
  for (name in given) arguments[[name]] <- changed_formula(arguments[[name]], changes[[name]])
  first <- names(formals(model$fitter))[1]
  if (is.null(arguments[[first]])) stop_argument(first, "given", NULL)
  call <- as.call(c(as.name(model$fitter_name), sapply(names(arguments), as.name)))
  fitter <- stats::setNames(list(model$fitter), model$fitter_name)
  with_old_marks(eval(call, c(arguments, fitter)), fit)
}

changed_formula <- function(old, new) {
  if (!inherits(new, "formula") || !"." %in% all.names(new)) return(new)
  if (!inherits(old, "formula")) old <- ~1
  known <- if (is.null(attr(old, "scope"))) list() else attr(old, "scope")
  check_same_objects(known, kept_objects(free_names(new), environment(new) %||% baseenv()))
  # The fit holds only those columns of a table that its formula took.
  known <- known[!(vapply(known, is.list, NA) & names(known) %in% names(free_names(new)$variables))]
  merged <- stats::update.formula(old, new)
  environment(merged) <- list2env(known, parent = environment(new))
  merged
}

# One name cannot mean one thing in the old terms and another in the new ones.
check_same_objects <- function(then, now) {
  changed <- Filter(x = intersect(names(then), names(now)), function(name) {
    pair <- list(then[[name]], now[[name]])
    if (is.list(pair[[1L]]) && is.list(pair[[2L]])) {
      pair <- lapply(pair, .subset, intersect(names(pair[[1L]]), names(pair[[2L]])))
    }
    !isTRUE(all.equal(pair[[1L]], pair[[2L]], tolerance = 0))
  })
  if (length(changed) == 0) return(invisible())
  stop_tailrisk(
    "formula", sprintf("%s has changed since the fit, whose terms use it too.", quoted(changed[1])),
    "Write the whole formula out, without `.`, or give the new value another name."
  )
}

# The old arguments, for the losses changes$x.
for_new_losses <- function(arguments, fit, changes) {
  old <- fit$series
  if (is.null(old)) return(arguments)
  new <- attempt(as_record(changes$x, na.rm = TRUE))$value
  if (is_listing(changes$x)) {
    # A result of as_claims() describes its own rows.
    arguments[c(old$listed, new$listed)] <- fit$data <- NULL
    old[c("sampling", if (!is.null(new$periods)) "years")] <- NULL
  } else if (!is.null(old$periods)) {
    stop_tailrisk(
      "argument", "The fit is to a history with `periods`, and the new `x` has none.",
      "Give a result of `as_claims()`."
    )
  }
  rows <- compare_rows(old, new)
  by_row <- function(name) is.atomic(arguments[[name]]) & length(arguments[[name]]) > 1
  read <- names(fit$regression$source %||% fit$regression$frame)
  covariates <- any(names(fit$data) %in% read) & !"data" %in% names(changes)
  span <- function(series) list(length(series$value), series$date[c(1, length(series$date))])
  stale <- setdiff(names(which(c(
    censored = by_row("censored") & rows %in% c("other", "unknown"),
    recorded_above = !is.null(arguments$recorded_above) &
      (rows == "revalued" | (by_row("recorded_above") & rows != "same")),
    maximum = !is.null(arguments$maximum) & rows == "revalued",
    threshold = by_row("threshold") & rows != "same", data = covariates & rows == "other",
    years = !is.null(old$years) & !identical(span(old), span(new))
  ))), names(changes))
  if (length(stale) > 0) {
    stop_tailrisk(
      "argument", sprintf("The fit's %s described other losses than these.", code_list(stale)),
      sprintf("Give %s for the new `x` too. `NULL` takes an argument away.", code_list(stale))
    )
  }
  if (rows == "unknown" && covariates) {
    warn_tailrisk("rows", "The fit's `data` are matched to the new `x` row by row.", "Give `data`.")
  }
  # The same rows also keep the columns that the formulas took from the workspace.
  if (rows != "same" || is_listing(changes$x)) arguments$data <- if (rows != "other") fit$data
  kept <- Filter(function(name) takes(fit, name), intersect(c("years", "sampling"), names(old)))
  c(arguments, old[kept])
}

# Whether the rows of `new` are the "same" as those of `old`, the same but "revalued", or "other"
# ones. It is "unknown" for different amounts on the same dates, and if `new` is NULL.
compare_rows <- function(old, new) {
  if (is.null(new)) return("unknown")
  rows <- function(series) original_row(series, seq_along(series$value))
  if (!setequal(rows(old), rows(new))) return("other")
  as_given <- function(series, field) series[[field]][order(rows(series))]
  date <- as_given(old, "date")
  if (length(unique(Filter(length, list(date, as_given(new, "date"))))) > 1) return("other")
  before <- as_given(old, "value")
  after <- as_given(new, "value")
  if (identical(before, after)) return("same")
  if (is_revalued(before, after, date)) return("revalued")
  if (is_multiple(sort(before), sort(after))) "other" else "unknown"
}

# One loss alone in its year is a multiple of any other, and so shows no factor.
is_revalued <- function(before, after, date) {
  if (is_multiple(before, after)) return(TRUE)
  if (is.null(date)) return(FALSE)
  year <- floor(decimal_year(date))
  all(table(year) > 1, mapply(is_multiple, split(before, year), split(after, year)))
}

is_multiple <- function(x, y) {
  max(abs(x / max(abs(x), 1e-300) - y / max(abs(y), 1e-300))) < 1e-9
}

# The fit's series and these further `fields`, in a form that its fitter takes as `x`.
kept_input <- function(fit, fields = NULL) {
  input <- Filter(Negate(is.null), unclass(fit)[c("series", fields)])
  input$series[Filter(function(name) takes(fit, name), c("censored", "recorded_above"))] <- NULL
  structure(input, class = "tailrisk_input")
}

mark_arguments <- function(series) {
  entry <- series$recorded_above
  list(
    censored = in_rows(series$censored, series),
    recorded_above = if (length(unique(entry)) == 1) entry[1] else in_rows(entry, series)
  )
}

# Values of the series, back in the `count` rows of `x`. A row that was dropped gets the first.
in_rows <- function(values, series, count = given_rows(series)) {
  if (is.null(values) || is.null(series$row)) return(values)
  place <- rep(1L, count)
  place[series$row] <- seq_along(series$row)
  take_rows(values, place)
}

# The formulas of a fit, and the `data` for them.
covariate_arguments <- function(fit) {
  model <- fit$regression
  formulas <- lapply(model$recipes, function(recipe) {
    home <- list2env(recipe$scope, parent = baseenv())
    structure(stats::as.formula(call("~", recipe$terms[[2L]]), home), scope = recipe$scope)
  })
  if (!is.null(fit$fixed_shape)) formulas$shape <- fit$fixed_shape
  data <- model$source %||% in_rows(model$frame, fit$series)
  if (!is.null(fit$data)) {
    rows <- nrow(data) %||% nrow(fit$data)
    given <- as.list(take_rows(fit$data, seq_len(rows)))
    data <- as_frame(c(given, as.list(data)[setdiff(names(data), names(given))]), rows)
  }
  c(formulas, list(data = data))
}

threshold_argument <- function(fit) {
  if (length(fit$threshold) > 1) return(in_rows(fit$threshold, fit$series))
  fit$selection %||% fit$origin$threshold %||% fit$threshold
}
