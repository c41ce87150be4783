#' Fit again with other arguments, or roll a forecast forward
#'
#' A fit holds its data and its settings, so this works in a new session too.
#'
#' With a new `x`, an unfiltered tail keeps its threshold as an amount. What described the old rows
#' is kept only if it still applies, and is otherwise asked for:
#' * `censored` and `data` need the same losses in the same order. They may be revalued: multiplied
#'   by one factor, or by one for each calendar year. If the new losses are other ones, but are as
#'   many and have the same dates or none, `data` is kept with a warning.
#' * `recorded_above`, `maximum`, and a `threshold` for each row, are amounts, and are asked for
#'   after a revaluation too. A single `recorded_above` or `maximum` is kept for other losses.
#' * `years` needs as many losses over the same dates.
#' * A result of [as_claims()] brings its own marks, covariates and years. A fit to a history with
#'   `periods` needs one.
#'
#' A fit with cluster-robust errors always needs `cluster` again.
#'
#' @section Rolling forward with frozen parameters:
#' With `refit = FALSE`, a filter, a conditional fit or a portfolio runs on over the new days at the
#' end of `x`. Its coefficients, its tail and any dependence stay as they are, as a bank's model
#' must between approvals. The forecast is then for the day after the new ones, and is the one that
#' [backtest()] makes between refits with the same `k`.
#'
#' A frozen fit is fitted again, to all its days, by `update(fit)` without arguments or with any
#' that change its filter. Those of the tail alone, such as `k` or `method`, leave the filter frozen
#' and fit the tail to the days that the filter was fitted to. A frozen portfolio stays frozen when
#' it is given `weights` alone; any other argument, or an explicit `refit = TRUE`, fits it again.
#'
#' `x` must continue the fit's losses, or it is refused:
#' * **With dates**, it may start on any day up to the first new one. The days that it shares with
#'   the fit must have the same losses, to four digits. A gap between days that is longer than any
#'   in the fit warns, and one that is over three times as long is refused. A shorter gap counts
#'   as a holiday, so a weekday that is missing from `x` goes unnoticed.
#' * **With only new days**, nothing can show that it is the same series, so include the fit's last
#'   day if you can. A skipped weekday before them warns, and a gap longer than any in the fit is
#'   refused. So are losses that seem to have another unit: those whose median is over 15 times
#'   the recent size, or from three moves on under 1/25 of it; and four of a series' last five
#'   moves that are over 20 times or under 1/20 of it, even if they were added one by one. So the
#'   first days in too small a unit pass, as does the opposite sign.
#' * **Without dates**, it must start with the fit's last losses, at least three of which are not
#'   zero.
#'
#' Simple losses may have lost the memory of their kind, in the fit or in `x`; see
#' [tailrisk-losses]. If `x` repeats the fit's last 20 losses, the result has the kind that either
#' knew, with or without a refit.
#'
#' If `x` has no new day, the fit is returned as it is. On the new days, the filter waits from the
#' fifth zero loss in a row, or in thin trade at every zero; see [tailrisk-still-prices].
#'
#' @param object A fit to data, or an [annual_loss()].
#' @param ... Named arguments of the function that made the fit. `NULL` takes one away, and in a
#'   formula `.` stands for the old one.
#' @param refit `FALSE` to add the new days in `x` without fitting again; see below.
#' @return The new fit.
#' @seealso [tailrisk-portfolio-methods] and [fit_stress()] for what can be changed in those fits.
#' @examples
#' fit <- fit_gpd(danish_fire, threshold = 10)
#' update(fit, k = 200)
#' update(fit, scale = ~ year)
#' update(annual_loss(fit, per_year = 250), treaty = treaty(50, 150))
#'
#' # A model that was approved in August 2008, six weeks later.
#' losses <- as_losses(sp500, from = "prices", percent = TRUE)
#' approved <- fit_conditional(tail(subset(losses, date < "2008-09-01"), 1000),
#'                             filter = "recommended")
#' today <- update(approved, x = subset(losses, date <= "2008-10-15"), refit = FALSE)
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
