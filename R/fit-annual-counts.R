# The number of claims of a line, and the doubts about it.

# The list for read_counts() in src/bind/claims.cpp. A `mean` or `dispersion` that is NULL is
# estimated from the `count` in periods of so many `years`, and the mean then multiplied by
# `factor`. `...` holds the other results of yearly_counts().
count_spec <- function(count = NULL, years = NULL, mean = NULL, dispersion = 0, factor = 1, ...) {
  list(
    count = as.double(count), years = as.double(years), mean = mean, dispersion = dispersion,
    factor = factor, ...
  )
}

# The fit that counts a model's losses.
counting_fit <- function(fit) model_of(fit)$pieces(fit)$tail %||% fit

# The yearly_counts() of a case_record(), or NULL if its time is not known.
case_counts <- function(fit, case, record, above = -Inf) {
  series <- record$series
  if (is.null(series) || is.null(observed_time(series)$years)) return(NULL)
  yearly_counts(series, count_model(counting_fit(fit), case), pmax(record$above, above))
}

# Under inflation the losses of the body have a count of their own, since the trend in the chance of
# exceeding is only close to the true one.
with_body_count <- function(fit, case, record, body, yearly) {
  counted <- all(
    record$revalued, !is.null(case$losses_a_year), !is.null(body), is.null(case$summed)
  )
  moving <- length(fit$threshold) > 1 || !is_steady(fit_covariates(fit, "frequency"))
  if (!all(counted, moving, takes(fit, "frequency"), length(pooled_groups(fit)) == 0)) return(case)
  if (length(claim_cells(fit$series, fit_covariates(fit))$of_claims) > 0) return(case)
  above <- case$losses_a_year * case$rate
  under <- sum(body$sample$weight) * yearly$case_share * (case$exposure %||% 1)
  replace(case, c("losses_a_year", "rate"), list(above + under, above / (above + under)))
}

line_counts <- function(fit, case, record, yearly, per_year, dispersion) {
  if (is.null(per_year) && is.null(yearly)) {
    stop_tailrisk(
      "dates", "A year's total needs the number of losses a year, and the fit has no dates.",
      paste0("Give `per_year`", or_years(fit))
    )
  }
  if (!is.null(per_year)) warn_per_year(counting_fit(fit), case, per_year)
  if (!is.null(per_year) && !is.null(dispersion)) {
    return(count_spec(NULL, NULL, per_year, dispersion))
  }
  if (is.null(dispersion) && !shows_dispersion(yearly)) {
    stop_tailrisk(
      "dates", "The `size` of the count can be estimated only from 3 or more years of dates.",
      "Give `size`. It is the squared mean of the yearly counts, over their variance less the mean."
    )
  }
  mean <- per_year %||% model_of(fit)$clock(fit, case, NULL)$draws
  recording <- recording_variance(record$series, record$own, fit_covariates(fit))
  count_spec(
    yearly$count, yearly$years, per_year, dispersion, mean * sum(yearly$years) / sum(yearly$count),
    expected = yearly$expected, coefficients = yearly$coefficients,
    poisson = yearly$poisson + recording, mixing = yearly$mixing,
    centre = yearly$centre, plain = yearly$plain,
    apart = record$revalued || has_groups(fit$series) || counts_tail_apart(counting_fit(fit))
  )
}

# Whether the exceedances are known otherwise than as a share of all the losses.
counts_tail_apart <- function(fit) {
  counts <- fit$incomplete
  !is.null(counts) && !is.null(fit$rate) &&
    (abs(counts$losses / fit$n - 1) > 1e-12 || abs(fit$rate * fit$n / fit$nobs - 1) > 1e-12)
}

# With `above`, which has an amount for each line, only the losses that reach a layer count.
warn_doubtful_counts <- function(lines, above = NULL) {
  for (name in names(lines)) {
    of_line(if (length(lines) > 1) name, warn_line_counts(lines[[name]], above[[name]]))
  }
}

warn_line_counts <- function(line, above) {
  fit <- counting_fit(line$fit)
  series <- fit$series
  if (is.null(series)) return(invisible())
  time <- observed_time(series)
  estimated <- is.null(line$counts$mean)
  if (time$sampling == "regular" && is.null(above)) return(if (estimated) warn_regular_series(fit))
  if (estimated) warn_pooled_counts(fit)
  test_line_counts(line, fit, above %||% -Inf, estimated)
}

test_line_counts <- function(line, fit, above, estimated) {
  counts <- line$counts
  if (above > -Inf || is.null(counts$centre)) {
    record <- case_record(fit, line$case)
    if (!any(record$own & record$series$value > above)) return(invisible())
    counts <- case_counts(fit, line$case, record, above)
  }
  if (!shows_dispersion(counts) || sum(counts$count) < 20) return(invisible())
  what <- if (above > 0) paste("losses above", format_number(above, 7)) else "losses"
  trend <- estimated && is.null(time_covariate(count_model(fit, line$case)$covariates))
  warn_uneven_counts(line$fit, counts, what, trend, is.null(line$size))
}

warn_regular_series <- function(fit) {
  events <- "For claims or other events, fit with `sampling = \"events\"`."
  warn_tailrisk(
    "regular", "The series has one loss at each step, but the total takes their number as random.",
    paste(c("That overstates its spread.", if (takes(fit, "sampling")) events), collapse = " ")
  )
}

warn_pooled_counts <- function(fit) {
  pooled <- pooled_groups(fit)
  if (length(pooled) == 0) return(invisible())
  warn_tailrisk(
    "pooled", sprintf("The year has the number of losses of all levels of %s.", list_names(pooled)),
    sprintf(
      "For that of one level, as in the burning cost, add %s to `frequency`.", toString(pooled)
    )
  )
}

# One warning at most: a trend makes the counts uneven too.
warn_uneven_counts <- function(fit, counts, what, seek_trend, poisson) {
  spread <- count_dispersion(counts)
  uneven <- poisson && spread$p < 0.01
  trend <- seek_trend && count_trend_p_value(counts) < 0.01
  if (!uneven && !trend) return(invisible())
  formulas <- trend & takes(fit, "frequency") & fit$method != "pwm"
  warn_tailrisk(
    c("counts", "uneven"[uneven]),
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
      if (trend) "Give the coming year's number as `per_year`.",
      if (formulas) "Or fit with `frequency = ~ year`.",
      if (uneven) "To allow for uneven years, use `counts = \"negbin\"`.",
      if (uneven && what != "losses") {
        size <- sum(counts$expected^2 / counts$years) / sum(counts$expected) / (spread$ratio - 1)
        sprintf(
          "That takes its size from all losses; these alone show `size = %s`.",
          format_number(size, 2)
        )
      }
    ), collapse = " ")
  )
}
