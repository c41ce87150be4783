# The lines of a year's total: for each, the law of a claim and the number of claims.

claim_lines <- function(fit, per_year, counts, size, newdata) {
  fits <- line_fits(fit)
  kinds <- c("poisson", "negbin")
  mixed <- if (identical(counts, kinds)) !is.null(size) else match_choice(counts, kinds) == "negbin"
  if (!mixed && !is.null(size)) stop_argument("counts", "\"negbin\" when `size` is given", counts)
  warn_shared_fits(fits)
  named <- is_plain_list(fit) && any(nzchar(names(fit)))
  Map(
    function(name, ...) of_line(if (length(fits) > 1) name, claim_line(...)),
    names(fits), fits, line_rows(fits, newdata),
    per_line(per_year, names(fits), named, 1e-9, 1e9, "per_year"),
    per_line(size, names(fits), named, 1e-3, Inf, "size"), mixed,
    any(vapply(fits, is_bayes, NA))
  )
}

warn_shared_fits <- function(fits) {
  fitted <- Filter(has_covariates, fits)
  if (!anyDuplicated(lapply(fitted, coef))) return(invisible())
  warn_tailrisk(
    "shared",
    "Several lines come from one fit, but the intervals take their errors as independent.",
    "They are too short if the lines share a coefficient, such as the shape. Fit each separately."
  )
}

is_plain_list <- function(x) is.list(x) && !is.object(x) && length(x) > 0

# The checked fits, by the names of their lines.
line_fits <- function(fit) {
  fits <- if (is_plain_list(fit)) fit else list(fit)
  if (length(fits) > 100) stop_tailrisk("limit", "`fit` can have 100 lines.")
  fits <- lapply(fits, check_can, "annual_loss")
  stats::setNames(fits, fit_names(fits, "line"))
}

# Distinct names for a list of fits. One without a name gets the `stem` and its position.
fit_names <- function(fits, stem) {
  given <- rlang::names2(fits)
  make.unique(ifelse(nzchar(given), given, paste0(stem, seq_along(fits))))
}

negative_losses <- refusal(
  "negative", "A year's total needs losses that are never negative, and this model has some.",
  "Net recoveries against their claims. For market losses, give `horizon` to `risk_measures()`."
)

# A list with a number, or NULL for the default, for each of the `lines`.
per_line <- function(value, lines, named, above, below, arg) {
  if (is.null(value)) return(list(NULL))
  wanted <- if (length(lines) > 1) "a number for each line" else "one number"
  if (!is.numeric(value) && !(is.logical(value) && all(is.na(value)))) {
    stop_argument(arg, wanted, value)
  }
  value <- in_line_order(value, lines, named, arg)
  if (!length(value) %in% c(1, length(lines))) stop_argument(arg, wanted, value)
  lapply(unname(value), function(one) {
    if (!is.na(one) | is.nan(one)) check_number(one, above, below, arg)
  })
}

# Names count if they are those of the lines, or if the user `named` the lines. coef() of a year has
# them after a prefix.
in_line_order <- function(value, lines, named, arg) {
  given <- sub("^per_year:?", "", rlang::names2(value))
  ours <- all(given %in% lines, length(given) > 0, !duplicated(given))
  if (ours) return(value[match(lines, given)])
  if (!named || !any(nzchar(given))) return(value)
  if (length(value) > 1) {
    stop_tailrisk(
      "argument", sprintf("`%s` has the names %s.", arg, list_names(given)),
      sprintf("Name each value after one of the lines, %s.", list_names(lines))
    )
  }
  if (length(lines) > 1) {
    warn_tailrisk("names", sprintf("No line is %s, so `%s` holds for all.", quoted(given), arg))
  }
  value
}

# The row of `newdata` for each line.
line_rows <- function(fits, newdata) {
  if (!is.null(newdata) && !any(vapply(fits, reads_newdata, NA))) {
    check_newdata(fits[[1]], newdata, length(fits))
    warn_unused("newdata", "no line has covariates")
  }
  each <- length(fits) > 1 && is.data.frame(newdata) && nrow(newdata) == length(fits)
  if (!each) return(list(newdata))
  lapply(seq_along(fits), take_rows, x = by_line(newdata, names(fits)))
}

# A row for each line, in the order of the `lines` and under their names.
by_line <- function(newdata, lines) {
  labels <- Find(function(column) is_grouping(column) && setequal(column, lines), newdata)
  given <- if (is.null(labels)) attr(newdata, "row.names") else as.character(labels)
  named <- is.character(given) && any(lines %in% given)
  rows <- if (named) match(lines, given) else seq_along(lines)
  if (anyNA(rows)) {
    stop_tailrisk("newdata", sprintf("`newdata` has no row %s.", list_names(lines[is.na(rows)])))
  }
  `rownames<-`(take_rows(newdata, rows), lines)
}

# A line has its `fit`, the `case` of that fit's tail, and its number `n` of losses; the `body`,
# NULL if there is none; the `counts` as from count_spec(), their estimates `per_year` with its
# `variance`, and `size`; and `notes` for the print. Where other lines have a prior and this one has
# none, it may have a `posterior` in place of its tail.
claim_line <- function(fit, row, per_year, size, mixed, bayes = FALSE) {
  case <- one_case(counting_fit(fit), if (reads_newdata(fit)) row)
  record <- case_record(counting_fit(fit), case)
  body <- line_body(fit, case, record)
  dispersion <- if (!mixed) 0 else if (!is.null(size)) 1 / size
  yearly <- if (is.null(per_year) || is.null(dispersion)) case_counts(fit, case, record)
  if (is.null(per_year)) case <- with_body_count(fit, case, record, body, yearly)
  counts <- line_counts(fit, case, record, yearly, per_year, dispersion)
  found <- core_fit_counts(counts)
  line <- list(
    fit = fit, case = case, n = length(fit$series$value),
    body = body, counts = counts, per_year = found[1],
    variance = found[2], size = if (mixed) 1 / found[3],
    notes = c(extrapolation_notes(fit, row, 1L)$text, trimws(case$year_note))
  )
  if (bayes && !is_bayes(fit) && !is_known(fit)) line$posterior <- line_posterior(fit)
  line
}

# A body that was fitted to all groups serves each of them. An observed one is that of the case.
line_body <- function(fit, case, record) {
  fitted <- model_of(fit)$pieces(fit)$body
  if (!is.null(fitted) && (is.null(case$groups) || fitted$family != "empirical")) return(fitted)
  if (!is.null(case$threshold) || !is.null(fitted)) observed_body(counting_fit(fit), case, record)
}

# The list for read_line() in src/bind/claims.cpp. Where the tail's own rate is a count of events a
# year, it carries the Poisson error.
line_spec <- function(line, fixed_rate = FALSE, bayes = FALSE) {
  fit <- line$fit
  case <- line$case
  own <- model_of(fit)$pieces(fit)
  counted <- !is.null(case$losses_a_year) && !is.null(fit$regression$recipes$frequency)
  apart <- any(counted, own$counts_itself, line$counts$apart)
  request <- list(
    case = case, options = list(rate = if (fixed_rate) "fixed"),
    clock = list(poisson = apart && is.null(line$counts$mean))
  )
  threshold <- case$threshold %||% if (is.null(own$tail)) Inf else 0
  list(
    tail = if (!is.null(own$tail)) model_spec(line[["posterior"]] %||% own$tail, request),
    sampled = bayes && is_sampled(line), known = is_known(fit), threshold = threshold,
    counts = line$counts,
    body = if (!is.null(line$body)) {
      body_spec(line$body, fit$series, list(threshold = threshold, rate = case$rate))
    }
  )
}

# The mean number a year of the line's losses above this one.
line_count_above <- function(line, loss) {
  spec <- c(line_spec(line), model = "splice")
  spec$counts <- count_spec(mean = 1)
  line$per_year * spec_estimates(spec, questions("probability", loss))
}

# The line's total has no losses under this one, though there may have been some.
line_floor <- function(line) {
  fit <- line$fit
  threshold <- line$case$threshold
  recorded <- if (is_incomplete(fit$series)) record_floor(fit$series, case_claims(fit, line$case))
  if (is.null(line$body) && !is.null(threshold)) threshold else min(recorded %||% 0, threshold)
}

describe_line <- function(line, name, policy = NULL, bayes = FALSE) {
  text <- c(
    paste("Losses:", describe_claims(line)),
    paste0(
      "Number: ",
      if (is.null(line$size)) {
        "Poisson"
      } else if (line$size == Inf) {
        "Poisson, as the yearly counts are no more uneven than that"
      } else {
        paste("negative binomial with size", format_number(line$size, 3))
      },
      ", ", format_number(line$per_year), " a year",
      if (is.null(line$counts$mean)) {
        paste(", from", describe_years(sum(line$counts$years)))
      } else {
        ", as given"
      }
    ),
    if (bayes) describe_line_prior(line), describe_line_basis(line), describe_policy(policy)
  )
  if (nzchar(name)) c(name, paste0("  ", text)) else text
}

describe_line_basis <- function(line) {
  series <- line$fit$series
  c(
    describe_history(series, line$case),
    if (is_incomplete(series)) {
      describe_recording(series, case_claims(line$fit, line$case), line$case$threshold)
    }
  )
}

describe_claims <- function(line) {
  threshold <- line$case$threshold
  row <- c(line$case$row, line$case$groups[setdiff(names(line$case$groups), names(line$case$row))])
  floor <- line_floor(line)
  maximum <- loss_maximum(line$fit)
  paste0(
    model_of(line$fit)$law, if (!is.null(threshold)) paste(" above", format_number(threshold, 7)),
    if (!is.null(threshold) && !is.null(line$body)) {
      paste(",", sub("empirical", "as observed", line$body$family), "under it")
    },
    if (!is.null(maximum)) paste("; truncated at", format_number(maximum, 7)),
    if (floor > 0) sprintf("; none under %s is in the total", format_number(floor, 7)),
    if (length(row) > 0) {
      paste("; for", toString(paste(names(row), "=", vapply(row, function(x) format(x[1]), ""))))
    }
  )
}
