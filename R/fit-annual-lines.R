# The lines of a year's total: for each, the law of a claim and the number of claims.

claim_lines <- function(fit, per_year, counts, size, newdata) {
  fits <- if (is_plain_list(fit)) fit else list(fit)
  check_line_fits(fits)
  mixed <- match_choice(counts, c("poisson", "negbin")) == "negbin"
  if (!mixed && !is.null(size)) stop_argument("counts", "\"negbin\" when `size` is given", counts)
  lines <- Map(
    claim_line, line_cases(fits, newdata), per_line(per_year, length(fits), 1e-9, 1e9, "per_year"),
    per_line(size, length(fits), 1e-3, Inf, "size"), mixed
  )
  given <- rlang::names2(fits)
  stats::setNames(lines, make.unique(ifelse(nzchar(given), given, paste0("line", seq_along(fits)))))
}

is_plain_list <- function(x) is.list(x) && !is.object(x) && length(x) > 0

check_line_fits <- function(fits) {
  if (length(fits) > 100) stop_tailrisk("limit", "`fit` can have 100 lines.")
  for (fit in fits) check_fit(fit)
  bayes <- vapply(fits, is_bayes, NA)
  if (any(bayes) && !all(bayes | vapply(fits, is_known, NA))) {
    stop_tailrisk(
      "argument", "Some lines have a posterior and others do not.",
      "Fit all of them, or none, with `method = \"bayes\"`."
    )
  }
}

# A list with a number or NULL for each line.
per_line <- function(value, count, above, below, arg) {
  if (is.null(value)) return(list(NULL))
  if (!is.numeric(value) || !length(value) %in% c(1, count)) {
    stop_argument(arg, if (count == 1) "a single number" else "a number for each line", value)
  }
  lapply(value, function(one) if (count == 1 || !is.na(one)) check_number(one, above, below, arg))
}

line_cases <- function(fits, newdata) {
  each <- length(fits) > 1 && is.data.frame(newdata) && nrow(newdata) == length(fits)
  lapply(seq_along(fits), function(i) {
    row <- if (each) take_rows(newdata, i) else newdata
    case <- one_case(fits[[i]], row)
    if (has_covariates(fits[[i]])) {
      case$case$row <- new_covariates(row, fits[[i]]$regression$frame)
      case$case$beyond <- extrapolation_notes(fits[[i]], row, 1L)$text
    }
    case
  })
}

# Its fields: the `fit`, and its number `n` of losses; the `body`, NULL if there is none; the
# `counts` as from count_spec(), their estimates `per_year` with its `variance`, and `size`.
claim_line <- function(fit, per_year, size, mixed) {
  check_claim_model(fit)
  tail <- claim_tail(fit)
  counts <- line_counts(tail, per_year, if (!mixed) 0 else if (!is.null(size)) 1 / size)
  found <- core_fit_counts(counts)
  list(
    fit = fit, n = length(fit[["series"]]$value), body = line_body(fit), counts = counts,
    per_year = found[1], variance = found[2], size = if (mixed) 1 / found[3],
    notes = c(fit[["case"]]$beyond, trimws(fit[["case"]]$year_note))
  )
}

claim_tail <- function(fit) if (inherits(fit, "tailrisk_splice")) fit$tail else fit

claim_models <- c(
  "gpd", "hill", "point_process", "splice", "lognormal", "empirical", "normal", "student"
)

check_claim_model <- function(fit) {
  if (!inherits(fit, paste0("tailrisk_", claim_models))) {
    stop_argument("fit", "a model of single losses, such as one from `fit_gpd()`", fit)
  }
  if (any(c("peaks", "stretches") %in% names(fit))) {
    stop_tailrisk(
      "clusters", "A year's total takes the losses as independent, and this fit has clusters.",
      "Add up the losses of each cluster, and fit those sums."
    )
  }
  lowest <- min(fit[["series"]]$value, fit[["threshold"]], Inf)
  two_sided <- inherits(fit, c("tailrisk_normal", "tailrisk_student"))
  if (lowest < 0 || (two_sided && model_survival(fit, 0) < 1 - 1e-4)) {
    stop_tailrisk(
      "negative", "A year's total needs losses that are never negative, and this model has some.",
      "Net recoveries against their claims. For market losses, give `horizon` to `risk_measures()`."
    )
  }
}

# The `family` and `point` of body_spec(), and the `rows` of the series if not all.
line_body <- function(fit) {
  if (inherits(fit, "tailrisk_splice")) return(fit$body)
  if (inherits(fit, "tailrisk_empirical")) return(list(family = "empirical"))
  if (is_known(fit) || is.null(fit[["threshold"]])) return(NULL)
  under <- fit$series$value <= fit$threshold & !(fit$series[["censored"]] %||% FALSE)
  if (!any(under)) return(NULL)
  rows <- rows_of_case(fit)
  list(family = "empirical", rows = if (!all(rows) && any(rows & under)) which(rows))
}

# Which losses have the factor levels of the case.
rows_of_case <- function(fit) {
  rows <- TRUE
  for (name in names(Filter(is_grouping, fit[["regression"]]$frame))) {
    rows <- rows & as.character(fit$regression$frame[[name]]) == as.character(fit$case$row[[name]])
  }
  rows
}

line_counts <- function(fit, per_year, dispersion) {
  if (!is.null(per_year) && !is.null(dispersion)) {
    return(count_spec(NULL, NULL, per_year, dispersion))
  }
  series <- fit[["series"]]
  time <- if (!is.null(series)) observed_time(series)
  if (is.null(per_year) && is.null(time$years)) {
    stop_tailrisk(
      "dates", "A year's total needs the number of losses a year, and the fit has no dates.",
      "Give `per_year`, or fit with `years`."
    )
  }
  n <- length(series$value)
  factor <- if (is.null(per_year)) period_clock(fit, NULL)$draws * time$years / n else 1
  if (!is.null(dispersion)) {
    share <- min(factor, 1) / trend_variance_ratio(fit)
    return(count_spec(n * share, time$years, NULL, dispersion, factor / share))
  }
  yearly <- yearly_counts(series, time)
  if (is.null(yearly)) {
    stop_tailrisk(
      "dates", "The `size` of the count can be estimated only from 3 or more years of dates.",
      "Give `size`. It is the squared mean of the yearly counts, over their variance less the mean."
    )
  }
  count_spec(yearly$count, yearly$years, per_year, NULL, factor)
}

# How many times the variance of a count that is read off a trend exceeds that of the mean count.
trend_variance_ratio <- function(fit) {
  if (!follows_time(fit, "frequency")) return(1)
  clock <- time_covariate(fit$regression$frame)
  seen <- as.numeric(fit$regression$frame[[clock]])
  1 + (as.numeric(fit$case$row[[clock]]) - mean(seen))^2 / stats::var(seen)
}

yearly_counts <- function(series, time, counted = TRUE) {
  if (is.null(series$date)) return(NULL)
  dated <- observed_time(series[setdiff(names(series), "years")])$years
  if (!isTRUE(dated > 2.5)) return(NULL)
  counts <- period_counts(series, time, counted)
  counts$years <- counts$years * time$years / sum(counts$years)
  counts
}

# With `above`, only the losses that reach a layer count.
warn_doubtful_counts <- function(line, above = NULL) {
  fit <- claim_tail(line$fit)
  series <- fit[["series"]]
  if (is.null(series)) return(invisible())
  time <- observed_time(series)
  estimated <- is.null(line$counts$mean)
  if (time$sampling == "regular" && is.null(above)) {
    if (estimated) {
      warn_tailrisk(
        "regular",
        "The series has one loss at each step, but the total takes their number as random.",
        "That overstates its spread. For claims or other events, fit with `sampling = \"events\"`."
      )
    }
    return(invisible())
  }
  counts <- yearly_counts(series, time, series$value > (above %||% -Inf))
  if (!is.null(counts) && sum(counts$count) >= 20 && !follows_time(fit, "frequency")) {
    what <- if (!isTRUE(above > 0)) "losses" else paste("losses above", format_number(above, 7))
    warn_uneven_counts(counts, what, estimated, is.null(line[["size"]]))
  }
}

# One warning at most: a trend makes the counts uneven too.
warn_uneven_counts <- function(counts, what, estimated, poisson) {
  spread <- count_dispersion(counts)
  uneven <- poisson && spread$p < 0.01
  trend <- estimated && count_trend_p_value(counts) < 0.01
  if (!uneven && !trend) return(invisible())
  warn_tailrisk(
    "counts",
    paste(c(
      if (trend) sprintf("The number of %s has a trend: %s.", what, describe_count_change(counts)),
      if (uneven) {
        sprintf(
          "The yearly counts of %s have %s times the variance of Poisson counts.", what,
          format_number(spread$ratio, 2)
        )
      }
    ), collapse = " "),
    paste(c(
      if (trend) "Give the coming year's number as `per_year`, or fit with `frequency = ~ year`.",
      if (uneven) "To allow for uneven years, use `counts = \"negbin\"`."
    ), collapse = " ")
  )
}

# Whether the tail's own rate is a count of events a year, with its error.
counts_itself <- function(line) {
  fit <- line$fit
  own <- inherits(fit, "tailrisk_point_process") ||
    (!is.null(fit[["case"]]$losses_a_year) && !is.null(fit$regression$recipes[["frequency"]]))
  own && is.null(line$counts$mean)
}

# The list for read_line() in src/bind_claims.cpp.
line_spec <- function(line, fixed_rate = FALSE) {
  tail <- on_clock(claim_tail(line$fit), list(poisson = counts_itself(line)))
  empirical <- inherits(tail, "tailrisk_empirical")
  threshold <- tail[["threshold"]] %||% if (empirical) Inf else 0
  series <- tail[["series"]][c("value", "censored", "recorded_above")]
  if (!is.null(line$body$rows)) series <- lapply(series, `[`, line$body$rows)
  has_rate <- inherits(tail, c("tailrisk_gpd", "tailrisk_hill"))
  list(
    tail = if (fixed_rate && has_rate) {
      model_spec(tail, rate = "fixed")
    } else if (!empirical) {
      model_spec(tail)
    },
    known = is_known(tail), threshold = threshold, counts = line$counts,
    body = if (!is.null(line$body)) {
      body_spec(line$body, series, list(threshold = threshold, rate = tail[["rate"]]))
    }
  )
}

# The mean number a year of the line's losses above this one.
line_count_above <- function(line, loss) {
  spec <- c(line_spec(line), model = "splice")
  spec$counts <- count_spec(mean = 1)
  options <- interval_options(line$fit, 0.95, "none", 19)
  line$per_year * core_answer(spec, questions("probability", loss), options, execution("Years"))[1]
}

# The line's total has no losses under this one, though there may have been some.
line_floor <- function(line) {
  fit <- claim_tail(line$fit)
  recorded <- min(fit[["series"]][["recorded_above"]] %||% 0)
  max(recorded, if (is.null(line$body)) fit[["threshold"]])
}

describe_line <- function(line, name) {
  text <- c(
    paste("Losses:", describe_claims(line)),
    paste0(
      "Number: ",
      if (is.null(line[["size"]])) {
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
    )
  )
  if (nzchar(name)) c(name, paste0("  ", text)) else text
}

describe_claims <- function(line) {
  fit <- claim_tail(line$fit)
  threshold <- fit[["threshold"]]
  row <- fit[["case"]]$row
  law <- switch(model_name(fit),
    hill = "Pareto",
    student = "Student t",
    empirical = "as observed",
    lognormal = ,
    normal = model_name(fit),
    "generalized Pareto"
  )
  floor <- line_floor(line)
  paste0(
    law, if (!is.null(threshold)) paste(" above", format_number(threshold, 7)),
    if (!is.null(threshold) && !is.null(line$body)) {
      paste(",", sub("empirical", "as observed", line$body$family), "under it")
    },
    if (floor > 0) sprintf("; none under %s is in the total", format_number(floor, 7)),
    if (length(row) > 0) {
      paste("; for", toString(paste(names(row), "=", vapply(row, function(x) format(x[1]), ""))))
    }
  )
}
