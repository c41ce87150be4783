#' Check losses for problems before fitting
#'
#' Runs eight checks for features of the data that would invalidate a standard extreme value
#' analysis, such as policy limits, trends and serial dependence. For each problem found, it names
#' the argument or function that deals with it. [summary()] of a fitted model shows the findings
#' that are relevant to that model.
#'
#' | Check | Looks for |
#' |---|---|
#' | `"cap"` | A limit: one amount in the largest tenth occurs far more often than nearby amounts |
#' | `"size_trend"` | A trend in severity, tested on ranks with most weight on the large losses |
#' | `"count_trend"` | A trend in the frequency of claims, or of a regular series' largest tenth |
#' | `"gaps"` | A long period without data, or over 2 percent of the time steps missing |
#' | `"stale"` | A long run of one value, or over 15 percent zeros in a series of gains and losses |
#' | `"rounding"` | Heavy rounding: the largest tenth has fewer than half as many values as losses |
#' | `"not_losses"` | Prices, a column name that suggests gains, or values that are never positive |
#' | `"dependence"` | Volatility clustering (a Ljung-Box test on the ranks of absolute losses) |
#'
#' On data without these problems, each check gives a false alarm less than one time in 20. The
#' trend tests compare long periods, so that short clusters and year-to-year variation are not
#' mistaken for a trend. If there are no dates, the rows are assumed to be in time order, unless
#' they are sorted by size. [tailrisk-time] explains regular series and how gaps are recognised.
#'
#' For a claims history from [as_claims()], the tests look for trends that remain after allowing for
#' its exposure, price index, reporting thresholds and policy limits. Caps and rounding are checked
#' on the original amounts, before indexation.
#'
#' @inheritParams fit_gpd
#' @return A data frame with a row for each check, and the columns `check`, `found` (`TRUE` if the
#'   problem was detected), `detail` (what was seen) and `advice` (what to do). If a check cannot be
#'   made on these data, `found` is `FALSE` and `detail` gives the reason.
#' @examples
#' # Can the Danish claims be treated as one homogeneous sample? Their size shows no trend,
#' # but their number grows, which matters for any figure per year.
#' screen_losses(danish_fire)
#'
#' # A policy limit of 50 is detected.
#' capped <- transform(danish_fire, loss = pmin(loss, 50))
#' screen_losses(capped)[1, ]
#' @export
screen_losses <- function(x, na.rm = FALSE, years = NULL, sampling = NULL) {
  screen_series(with_time(as_record(x, na.rm), years, sampling), column_names(x))
}

screen_series <- function(series, names = NULL) {
  time <- observed_time(series)
  n <- length(series$value)
  exact <- which(!(series[["censored"]] %||% logical(n)))
  top <- screened_top(largest_nominal(series, if (length(exact) > 0) exact else TRUE, n))
  rows <- list(
    cap = screen_cap(top, has_gains(series$value)), size_trend = screen_size_trend(series),
    count_trend = screen_count_trend(series, time), gaps = screen_gaps(series, time),
    stale = screen_stale(series, time), rounding = screen_rounding(top),
    not_losses = screen_kind(series$value, names), dependence = screen_dependence(series)
  )
  column <- function(name, type) vapply(rows, `[[`, type, name, USE.NAMES = FALSE)
  new_table(
    list(
      check = names(rows), found = column("found", NA), detail = column("detail", ""),
      advice = column("advice", "")
    ),
    "tailrisk_screening", paste("Screening of", describe_span(series))
  )
}

finding <- function(detail, advice) list(found = TRUE, detail = detail, advice = advice)

no_finding <- function(detail) list(found = FALSE, detail = detail, advice = "")

not_checked <- function(reason) no_finding(sprintf("Not checked: %s.", reason))

# Under 5%, because the tests are only approximate.
screening_size <- 0.03

# The largest tenth, with all the ties of its last value, from the largest down.
screened_top <- function(value) {
  count <- min(max(length(value) %/% 10, 30), length(value), 1e5)
  core_descending(value[value >= core_largest(value, count)])
}

# Gains and losses have no policy limits. Where they pile up, it is at the ticks of a price.
screen_cap <- function(top, signed) {
  piled <- count_at_cap(top)
  if (piled > 0) return(finding(describe_cap(piled, top[1]), cap_advice))
  piles <- if (!signed) utils::head(piled_amounts(top), 3)
  if (length(piles) == 0) return(no_finding("The largest losses do not pile up at a limit."))
  finding(
    sprintf(
      "Losses pile up at %s, as at policy limits or round estimates.",
      toString(sprintf("%s (%s)", format_number(piles, 7), tabulate(match(top, piles))))
    ),
    "If these are limits, mark the losses with `censored` in `fit_gpd()`."
  )
}

# Whether the values are gains and losses, as those of a market are.
has_gains <- function(value) mean(value < 0) > 0.1 && mean(value > 0) > 0.1

piled_amounts <- function(top) {
  if (count_at_cap(top) > 0) return(top[1])
  runs <- rle(top)
  runs$values[inner_piles(runs$lengths)]
}

# Which distinct values, with these counts, repeat more than the ten on either side explain.
inner_piles <- function(count) {
  Filter(function(i) {
    sides <- list(count[max(i - 10, 1):(i - 1)], count[(i + 1):min(i + 10, length(count))])
    chance <- max(vapply(sides, pile_chance, 0, piled = count[i]))
    chance < 0.02 / sum(count > 1)
  }, setdiff(which(count >= 4), c(1, length(count))))
}

screen_rounding <- function(top) {
  if (count_at_cap(top) > 0) top <- top[top < top[1]]
  top <- top[top != 0]
  distinct <- length(unique(top))
  if (!heavily_tied(distinct, length(top))) return(no_finding("Few large losses are equal."))
  finding(
    sprintf(
      "The %s largest losses take only %s.", format_count(length(top)),
      count_of(distinct, "distinct value")
    ),
    "Set `threshold` halfway between two rounded values, and do not rely on `gof_test()`."
  )
}

screen_kind <- function(value, names) {
  found <- not_losses(value, names)
  if (!is.null(found)) return(finding(found$detail, found$advice))
  if (max(value) > 0 || min(value) == 0) return(no_finding("Nothing suggests prices or gains."))
  finding(
    "No value is positive, so the largest are the smallest amounts.",
    "A loss is positive. If losses are written as negative amounts, use `as_losses(x, \"pnl\")`."
  )
}

screen_gaps <- function(series, time) {
  if (is.null(series$date) && is.null(time$missed)) return(not_checked("there are no dates"))
  if (!is.null(series$periods)) return(not_checked("`periods` lists the years that were observed"))
  gaps <- long_gaps(series, time)
  if (covers_gaps(series, gaps, time)) {
    return(no_finding(sprintf("`years` allows for %s.", describe_gaps(series, gaps))))
  }
  gap_finding(series, gaps, time)
}

gap_finding <- function(series, gaps, time) {
  share <- sum(time$missed) / (sum(time$missed) + length(series$value))
  if (length(gaps) == 0 && share <= 0.02) return(no_finding("There is no long gap."))
  finding(
    paste(c(
      if (length(gaps) > 0) sprintf("The record has %s.", describe_gaps(series, gaps)),
      if (share > 0) sprintf("%s of the steps have no value.", format_percent(share))
    ), collapse = " "),
    if (time$sampling == "events") {
      "The gaps count as time without a loss. If nothing was recorded then, give `years`."
    } else {
      "The gaps do not count as observed. If they were times without a loss, give `years`."
    }
  )
}

# Whether the `years` observed leave out most of the gaps.
covers_gaps <- function(series, gaps, time) {
  if (length(gaps) == 0 || time$sampling != "events") return(FALSE)
  year <- decimal_year(series$date)
  diff(range(year)) - time$years > 0.5 * sum(year[gaps + 1] - year[gaps])
}

# Dry days and equal claims are ordinary, so only zeros among gains and losses count by their share.
screen_stale <- function(series, time) {
  value <- series$value
  if (time$sampling == "events" && min(value) >= 0) return(not_checked("the losses are events"))
  if (!in_time_order(series)) return(not_checked("the losses are sorted"))
  signed <- min(value) < 0 && max(value) > 0
  if (!signed || mean(value == 0) <= 0.15) return(screen_runs(series, signed))
  finding(paste(format_percent(mean(value == 0)), "of the losses are zero."), stale_advice)
}

stale_advice <- paste(
  "`fit_conditional()` and `backtest()` allow for days without trade. Otherwise leave them out, or",
  "take longer periods with `as_losses(by = )`."
)

screen_runs <- function(series, signed) {
  value <- series$value
  runs <- rle(value)
  longest <- which.max(runs$lengths * (signed | runs$values != 0))
  size <- runs$lengths[longest]
  level <- runs$values[longest]
  if (size < 5 || (level == 0 && !signed) || length(value) * mean(value == level)^size > 0.002) {
    return(no_finding("No value repeats for long."))
  }
  first <- sum(runs$lengths[seq_len(longest)]) - size + 1
  finding(
    sprintf(
      "%s values in a row are %s, from %s.", format_count(size), format_number(level),
      if (is.null(series$date)) {
        paste("row", format_count(original_row(series, first)))
      } else {
        format(series$date[first])
      }
    ),
    stale_advice
  )
}

in_time_order <- function(series) {
  value <- series$value
  !is.null(series$date) || (is.unsorted(value) && is.unsorted(rev(value)))
}

screen_dependence <- function(series) {
  if (length(series$value) < 5 * ljung_box_lags) return(not_checked("the series is too short"))
  if (!in_time_order(series)) return(not_checked("the losses are sorted"))
  if (anyDuplicated(series$date)) return(not_checked("losses share dates"))
  p <- ljung_box(rank(abs(utils::tail(series$value, 1e5))), "ranks")$p.value %||% 1
  if (p >= screening_size) return(no_finding("Large losses do not come in clusters."))
  finding(
    sprintf("Large losses come in clusters (p-value %s).", format_p(p)),
    paste(
      "Plain intervals are too short. Give `cluster` to `fit_gpd()`, or `filter = TRUE` to",
      "`risk_measures()`. For the next day, use `fit_conditional()`."
    )
  )
}

#' @export
print.tailrisk_screening <- function(x, ...) {
  if (ncol(x) > 4 || !is.null(attr(x, "row_notes"))) return(NextMethod())
  cat_paragraphs(attr(x, "title"))
  text <- ifelse(x$found, paste(x$detail, x$advice), x$detail)
  lead <- paste0(format(x$check), ifelse(x$found, "  FOUND  ", "         "))
  for (i in seq_along(text)) {
    width <- max(min(getOption("width"), 100) - nchar(lead[i]), 30)
    cat_lines(strwrap(text[i], width, initial = lead[i], prefix = strrep(" ", nchar(lead[i]))))
  }
  invisible(x)
}

# The screening of a fit's data, without the checks that do not concern it or that it allows for.
screen_fit <- function(fit) {
  if (is.null(fit$series$value)) return(NULL)
  rows <- screen_series(fit$series)
  rows[!rows$check %in% allowed_for(fit), ]
}

allowed_for <- function(fit) {
  c(
    model_of(fit)$allows_for(fit), if (!is.null(fit$series$censored)) "cap",
    if (follows_time(fit, c("location", "scale"))) "size_trend",
    if (follows_time(fit, "location") || explains_counts(fit)) "count_trend"
  )
}

# Whether `frequency` has a covariate that changes with time.
explains_counts <- function(fit) {
  covariates <- fit_covariates(fit, "frequency")
  if (ncol(covariates) == 0 || !is_events(fit$series)) return(follows_time(fit, "frequency"))
  cells <- frequency_cells(fit$series, covariates)
  !is.null(cells) && !all(names(covariates) %in% c(cells$groups, cells$of_claims))
}

describe_findings <- function(screening, skip = NULL) {
  found <- screening$found & !screening$check %in% skip
  sprintf("Screening: %s %s", screening$detail[found], screening$advice[found])
}
