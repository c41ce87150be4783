# The answers of a year. A request may ask on another `basis`, for a `price` as in price_table(), or
# for `fewer` simulated years.

# The list for read_year() in src/bind/year.cpp. Its progress bar lasts as long as the function that
# called model_spec().
annual_spec <- function(fit, request) {
  bayes <- fit$method == "bayes" && is.null(request$plug_in)
  predictive <- !is.null(request$options$predictive)
  account <- account_spec(fit, request)
  years <- planned_years(fit, account)
  list(
    model = "annual", account = account,
    lines = lapply(fit$lines, line_spec, is_fixed_rate(request$options$rate), bayes),
    # An exact year has no seed, and its simulated parts and prices are the same each time.
    simulation = if (!is.null(years)) {
      list(
        reps = if (isTRUE(request$fewer)) 2^14 else years,
        seed = fit$simulation$seed %||% 0
      )
    },
    predictive = predictive, largest_shapes = if (bayes) vapply(fit$lines, largest_shape, 0),
    reps = 1000, execution = execution("Years", parent.frame(2)),
    note = c(
      if (predictive) {
        "From the posterior predictive law: a year's claims share one draw of the parameters."
      } else if (bayes) {
        "Estimates are posterior medians."
      },
      if (bayes) describe_flat_lines(fit)
    )
  )
}

# The list for read_account() in src/bind/year.cpp.
account_spec <- function(year, request = NULL) {
  list(
    policies = Map(policy_spec, line_policies(year), year$lines),
    programme = programme_spec(cover_layers(year$treaty), names(year$lines), year$premiums),
    layer = if (!is.null(request$price)) request$price$layer - 1L, ceded = year$part == "ceded",
    largest = (request$basis %||% year$basis) == "occurrence", split = asks_parts(request),
    correlation = if (is_dependent(year)) year$dependence, df = year$copula_df,
    years = request$horizon
  )
}

# The least number of simulated years, or NULL if the account is exact. Each claim that reaches a
# layer is drawn, and about 8 more of each line, so many of them leave room for fewer years.
planned_years <- function(year, account) {
  traits <- core_account_traits(account)
  if (!traits$simulated) return(NULL)
  reaching <- sum(large_counts(year, traits))
  if (reaching > 1000) {
    stop_tailrisk(
      "limit",
      sprintf(
        "%s losses a year reach a layer. A simulated year can have 1,000.", format_count(reaching)
      ),
      "Raise the attachment, or leave out the aggregate terms and `dependence`."
    )
  }
  2^min(max(floor(log2(2^22 / (reaching + 8 * length(year$lines)))), 14), 16)
}

large_counts <- function(year, traits) {
  reached <- is.finite(traits$large)
  as.double(Map(line_count_above, year$lines[reached], traits$large[reached]))
}

annual_intervals <- function(fit, request) {
  if (is_known(fit)) return(character())
  if (fit$method == "bayes") return(c(if (has_costly_parts(fit, request)) "none", "credible"))
  kinds <- lapply(fit$lines, function(line) fit_intervals(line$fit))
  shared <- Reduce(intersect, Filter(length, kinds)) %||% character()
  c(
    if (length(shared) > 0 && has_costly_parts(fit, request)) "none",
    union(shared, if ("profile" %in% shared) intersect("corrected", unlist(kinds)))
  )
}

annual_tail_size <- function(fit) {
  fits <- lapply(fit$lines, `[[`, "fit")
  min(vapply(Filter(function(one) "corrected" %in% fit_intervals(one), fits), tail_size, 0))
}

# The time for the limits of all contributions grows faster than the square of the lines.
has_costly_parts <- function(year, request) {
  count <- length(year$lines)
  asks_parts(request) && count > 5 &&
    (count > 12 || core_account_traits(account_spec(year, request))$simulated)
}

amount_name <- function(year) if (year$basis == "aggregate") "total" else "largest claim"

annual_clock <- function(fit, case, per_year) {
  if (!is.null(per_year)) stop_argument("per_year", "NULL for a year's total", per_year)
  amount <- paste(fit$part, amount_name(fit), if (fit$basis == "aggregate") "(AEP)" else "(OEP)")
  list(
    unit = "years", draws = 1, amount = paste("A year's", amount),
    larger = paste("a year with a higher", amount)
  )
}

annual_parts <- function(fit, horizon) {
  amount <- paste(fit$part, amount_name(fit))
  list(
    names = names(fit$lines), owner = sprintf("the %s's", amount),
    axis = paste("Loss in", describe_horizon(horizon))
  )
}

describe_horizon <- function(years) {
  if (years == 1) "one year" else paste(format_count(years), "years")
}

annual_answers <- function(fit, request) {
  check_one_year(fit, request$horizon)
  if (profiles_counts(fit, request)) return(count_answers(fit, request))
  if (asks_coefficients(request)) return(core_answers(fit, request))
  if (!is.null(request$price)) return(price_answers(fit, request))
  answers <- amount_answers(fit, request)
  structure(answers, note = c(attr(answers, "note"), describe_simulation(answers)))
}

check_one_year <- function(year, horizon) {
  if (horizon == 1) return(invisible())
  if (any(vapply(cover_layers(year$treaty), has_aggregate_terms, NA))) {
    stop_argument("horizon", "1 under aggregate terms, which start anew each year", horizon)
  }
  if (is_dependent(year)) {
    stop_argument(
      "horizon", "1 with `dependence`, which joins the totals of one year", horizon,
      "Add up years from `simulate()`."
    )
  }
}

amount_answers <- function(year, request) {
  answers <- within_reach(core_answers(year, request, core_year_answer))
  asked <- request$questions
  lost <- asked$measure == "probability" & answers[seq_along(asked$at), 1] == 0
  if (any(lost) && any(asked$at[lost] < core_account_traits(account_spec(year, request))$bound)) {
    warn_tailrisk("accuracy", "A probability is too small to be computed, and is given as zero.")
  }
  if (asks_parts(request)) answers <- line_parts(answers, year, request)
  amount <- sprintf(
    "The %s %s of %s.", year$part, amount_name(year), describe_horizon(request$horizon)
  )
  named <- !is.null(request$rows) && is.null(request$clock)
  structure(answers, note = c(if (named) amount, attr(answers, "note")))
}

# Posterior medians do not add up of themselves.
line_parts <- function(answers, year, request) {
  totals <- seq_along(request$questions$at)
  if (any(answers[totals, 1] == Inf)) {
    stop_tailrisk(
      "infinite_mean", "ES is infinite, since a line has no finite mean, and so has no shares.",
      paste(c("Use `measure = \"VaR\"`, or limit the claims with `policy`.", maximum_advice(year)),
        collapse = " "
      )
    )
  }
  bayes <- year$method == "bayes"
  if (bayes) {
    parts <- matrix(answers[-totals, 1], ncol = length(totals))
    scale <- ifelse(colSums(parts) > 0, answers[totals, 1] / colSums(parts), 1)
    answers[-totals, 1] <- parts * scale[col(parts)]
    answers[, 2] <- pmin(answers[, 1], answers[, 2])
    answers[, 3] <- pmax(answers[, 1], answers[, 3])
  }
  structure(answers, note = c(
    attr(answers, "note"), if (bayes) "The contributions are scaled to add up to the total.",
    if (is.null(request$interval) && identical(fit_intervals(year, request)[1], "none")) {
      sprintf(
        "So many lines have intervals only on request, as with `interval = \"%s\"`.",
        if (bayes) "credible" else "wald"
      )
    }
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
    core_answers(new_annual(list(line = line)), request)
  })))
}

# With `rows`, the error is that of those answers, which are amounts.
describe_simulation <- function(answers, rows = NULL) {
  years <- attr(answers, "years")
  if (is.null(years)) return(NULL)
  error <- (attr(answers, "mc_error") / answers[, 1])[rows %||% TRUE]
  sprintf(
    "Simulated from %s years, with a standard error of up to %s%%%s.", format_count(years),
    format_number(100 * max(error[is.finite(error)], 0), 1), if (is.null(rows)) "" else " in money"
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

# A total has no end point, and the tail of its heaviest line unless the terms cut that off.
annual_shape <- function(fit) {
  shapes <- lapply(unlimited_lines(fit), function(line) {
    tail_shape(answering_fit(line)) %||% line$case$shape
  })
  shape <- max(unlist(shapes), 0)
  if (shape > 0) shape
}

annual_shape_limits <- function(fit, conf, case) {
  limits <- lapply(unlimited_lines(fit), function(line) {
    as.vector(shape_limits(answering_fit(line), conf, line$case))
  })
  heaviest <- Reduce(pmax, Filter(length, limits))
  if (isTRUE(heaviest[2] > 0)) heaviest
}

unlimited_lines <- function(year) year$lines[core_account_traits(account_spec(year))$unlimited]
