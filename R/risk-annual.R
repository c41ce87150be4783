# The answers of a year's total. A request may ask about the year's `largest` claim instead, or
# for the price of a `treaty`, and may replace the year's `simulation`.

# The list for read_annual() in src/bind/claims.cpp. Its progress bar lasts as long as the function
# that called model_spec().
annual_spec <- function(fit, request) {
  bayes <- fit$method == "bayes" && is.null(request$plug_in)
  predictive <- !is.null(request$options$predictive)
  list(
    model = "annual", lines = lapply(fit$lines, line_spec, is_fixed_rate(request$options$rate)),
    treaty = fit$treaty, part = fit$part, largest = request$largest, years = request$horizon,
    simulation = if (is.null(request$largest)) request$simulation %||% fit$simulation,
    predictive = predictive, largest_shape = if (bayes) max(line_shapes(fit), fit$prior$upper),
    reps = 1000, execution = execution("Years", parent.frame(2)),
    note = if (predictive) {
      "From the posterior predictive law: a year's claims share one draw of the parameters."
    } else if (bayes) {
      "Estimates are posterior medians."
    }
  )
}

line_shapes <- function(year) {
  unlist(lapply(year$lines, function(line) case_shape(line$fit, line$case)), use.names = FALSE)
}

annual_intervals <- function(fit, request) {
  kinds <- lapply(fit$lines, function(line) fit_intervals(line$fit))
  shared <- Reduce(intersect, Filter(length, kinds)) %||% character()
  union(shared, if ("profile" %in% shared) intersect("corrected", unlist(kinds)))
}

annual_tail_size <- function(fit) {
  fits <- lapply(fit$lines, `[[`, "fit")
  min(vapply(Filter(function(one) "corrected" %in% fit_intervals(one), fits), tail_size, 0))
}

annual_clock <- function(fit, case, per_year) {
  if (!is.null(per_year)) stop_argument("per_year", "NULL for a year's total", per_year)
  list(unit = "years", draws = 1)
}

annual_answers <- function(fit, request) {
  horizon <- request$horizon
  if (horizon > 1 && has_aggregate_terms(fit$treaty)) {
    stop_argument("horizon", "1 under aggregate terms, which start anew each year", horizon)
  }
  if (!is.null(request$treaty)) return(treaty_answers(fit, request))
  if (profiles_counts(fit, request)) return(count_answers(fit, request))
  answers <- within_reach(core_answers(fit, request))
  asked <- request$questions
  if (any(asked$measure == "probability" & answers[, 1] == 0 & asked$at < largest_total(fit))) {
    warn_tailrisk("accuracy", "A probability is too small to be computed, and is given as zero.")
  }
  total <- if (horizon == 1) "one year" else paste(format_count(horizon), "years")
  structure(answers, note = c(
    if (asks_levels(request)) sprintf("The %s total of %s.", fit$part, total),
    attr(answers, "note"), describe_simulation(fit, request)
  ))
}

profiles_counts <- function(year, request) {
  asks_coefficients(request) && length(year$lines) > 1 &&
    (request$interval %||% "profile") %in% intersect(c("profile", "corrected"), fit_intervals(year))
}

# The lines are independent, so the profile of one line's count needs only that line.
count_answers <- function(year, request) {
  lines <- year$lines[request$questions$at + 1]
  request$questions <- questions("coefficient", 0)
  warn_once(do.call(rbind, lapply(unname(lines), function(line) {
    if (is_known(line$fit)) return(rep(line$per_year, 3))
    if (!"corrected" %in% fit_intervals(line$fit)) request$interval <- "profile"
    core_answers(new_annual(list(line)), request)
  })))
}

# The error comes from the scatter of eight simulations with a sixteenth of the years, and so four
# times the error. That overstates it. A posterior median uses that sixteenth at each draw, and the
# predictive law four times the years.
describe_simulation <- function(year, request) {
  if (is.null(year$simulation) || !is.null(request$largest)) return(NULL)
  predictive <- !is.null(request$options$predictive)
  spec <- model_spec(year, list(simulation = request$simulation, plug_in = request$plug_in))
  simulation <- spec$simulation
  medians <- !is.null(spec$largest_shape) && !predictive
  spec$largest_shape <- NULL
  batches <- vapply(1:8, FUN.VALUE = request$questions$at, function(batch) {
    spec$simulation <- list(reps = simulation$reps / 16, seed = simulation$seed + batch)
    spec_estimates(spec, request$questions)
  })
  batches <- matrix(batches, ncol = 8)
  error <- apply(batches, 1, stats::sd) / rowMeans(batches) / if (medians) 1 else 4
  sprintf(
    "Simulated from %s years, with a standard error of up to %s%%.",
    format_count(simulation$reps * if (medians) 1 / 16 else if (predictive) 4 else 1),
    format_number(100 * max(error, 0, na.rm = TRUE), 1)
  )
}

within_reach <- function(answers) {
  withCallingHandlers(answers, tailrisk_error_range = function(error) {
    stop_tailrisk(
      "accuracy", "An answer cannot be computed to 1 part in 10,000.",
      "It lies too far in the tail of the year's total. Ask for a lower level or a smaller loss."
    )
  })
}

largest_total <- function(year) {
  if (year$part == "ceded") year$treaty$share * year$treaty$aggregate_limit else Inf
}

# A total has no end point, and the tail of its heaviest line unless a treaty cuts that off.
annual_shape <- function(fit) {
  shape <- max(line_shapes(fit), 0)
  treaty <- fit$treaty
  unlimited <- is.null(treaty) || (treaty$limit == Inf && treaty$aggregate_limit == Inf)
  cut_off <- switch(fit$part,
    ceded = !unlimited,
    net = unlimited && treaty$share == 1,
    FALSE
  )
  if (shape > 0 && !cut_off) shape
}
