# What a backtest shows of past forecasts, and how far that would move today's.

# The tests that the print of a summary shows, by what they find.
report_tests <- list(
  number = c(p_binomial = "binomial", p_kupiec_exact = "Kupiec"),
  timing = c(
    p_independence_exact = "independence", p_coverage_exact = "conditional coverage",
    p_dq = "dynamic quantile", p_duration = "duration"
  ),
  shortfall = c(p_mcneil_frey = "McNeil-Frey", p_acerbi_szekely = "Acerbi-Szekely")
)

all_report_tests <- unlist(unname(report_tests))

# The user's backtest, or else the one that the call `testing` makes, whose first method is that of
# the report's `fit`. Without either, or if it fails, there is only a `note`.
analyse_record <- function(script, analysis, fit, testing) {
  given <- script_input(script, "backtest")
  if (is.null(given) && is.null(testing)) return(list(note = "This kind of fit cannot be rolled."))
  differs <- if (!is.null(given)) backtest_difference(given, analysis$series, fit)
  tested <- run_step(script, "tested", if (is.null(given)) testing else quote(backtest))
  if (is.null(tested$value)) return(list(note = tested$note))
  own <- if (!is.null(given)) own_method(given, fit)
  c(summarise_record(script, !is.null(given)), list(
    method = own %||% tested$value$method[1], differs = differs, given = !is.null(given),
    frozen = frozen_record(fit)
  ))
}

# Of the script's `tested`.
summarise_record <- function(script, by_year) {
  backtest <- script_input(script, "tested")
  level <- backtest$level[usual_level(backtest$level)]
  list(
    backtest = backtest, level = level, labels = method_labels(backtest),
    tests = plain_frame(run_step(script, "tests", quote(summary(tested)), needed = TRUE)$value),
    light = if (length(backtest$series) == 1) {
      run_step(script, "light", call("traffic_light", quote(tested), level))$value
    },
    # Only the counts are shown, so few samples will do for the tests.
    years = if (by_year) {
      run_step(script, "by_year", quote(summary(tested, reps = 19, by = "year")))$value
    }
  )
}

# The p-values of the tests that fail in one row of a summary, by their names in words.
failed_tests <- function(row) {
  p <- stats::setNames(unlist(row[names(all_report_tests)]), all_report_tests)
  p[which(p < 0.05)]
}

# The `days` since a fit was frozen, and for one series its `violations` at 0.99 and their `zone`.
frozen_record <- function(fit) {
  if (is_portfolio(fit)) return(if (!is.null(fit$frozen)) list(days = fit$n - fit$frozen))
  filter <- if (is_filter(fit)) filter_of(fit)
  if (is.null(filter$frozen)) return(NULL)
  later <- utils::tail(filter$residuals[-seq_len(filter$frozen$days)], basel_days)
  count <- sum(later > (model_quantile(fit, 0.01) - filter$next_mean) / filter$next_sigma)
  list(days = length(later), violations = count, zone = basel_zone(count, length(later), 0.01))
}

describe_frozen_record <- function(frozen, step) {
  if (is.null(frozen)) return(NULL)
  days <- count_of(frozen$days, step)
  own <- if (is.null(frozen$zone)) {
    sprintf("It has run on for %s.", days)
  } else {
    sprintf(
      "Its own light is %s: in its last %s, %s exceeded its VaR at 99%%.", frozen$zone, days,
      count_of(frozen$violations, "loss", "losses")
    )
  }
  paste("That is for a model that is refitted, and this one has frozen parameters.", own)
}

describe_difference <- function(record) {
  if (is.null(record$differs)) return(NULL)
  differs <- paste(record$differs, collapse = " and ")
  sprintf("It is for %s, so it is no test of the figures above.", differs)
}

# For the first page: the traffic light of the report's own method, and every test that it fails.
describe_record <- function(record, step) {
  if (is.null(record$tests)) return(NULL)
  own <- record$tests[record$tests$method == record$method, ]
  row <- own[own$level == record$level, ]
  failed <- vapply(seq_len(nrow(own)), function(i) toString(names(failed_tests(own[i, ]))), "")
  c(
    if (record$given) sprintf("The backtest is of \"%s\".", record$labels[[record$method]]),
    describe_difference(record),
    if (!is.na(row$recent_zone)) {
      sprintf(
        "The traffic light is %s: in the last %s, %s exceeded the forecast VaR at %s, %s.",
        row$recent_zone, count_of(basel_days, step),
        count_of(row$recent_violations, "loss", "losses"), format_level(row$level),
        sprintf("where %s are expected", plot_number(basel_days * (1 - row$level), 3))
      )
    },
    describe_frozen_record(record$frozen, step),
    sprintf(
      "Over all %s of the backtest, %s.", count_of(row$n, step),
      if (any(nzchar(failed))) {
        at <- sprintf("%s at %s", failed, format_level(own$level))
        paste("these tests fail:", paste(at[nzchar(failed)], collapse = "; "))
      } else {
        "no test fails"
      }
    )
  )
}

# The faults of the report's own method that bear on the figures of `forecast`. The first page names
# the other failed tests.
record_cautions <- function(record, forecast, step) {
  if (is.null(record$tests)) {
    return(unmeasured(plain_words(c("The forecasts are not backtested.", record$note))))
  }
  if (!is.null(record$differs)) return(caution("The forecasts of this report are not backtested."))
  figure <- function(measure, level) {
    forecast$figures[[measure_label(list(measure = measure, level = level))]]
  }
  rbind(
    if (isTRUE(record$frozen$zone != "green")) {
      caution("With the parameters frozen, forecasts of VaR have been too low.")
    },
    method_cautions(record, record$method, figure, step)
  )
}

# `figure(measure, level)` gives the figure that a fault in those forecasts would move, or NULL.
method_cautions <- function(record, method, figure, step) {
  do.call(rbind, lapply(record$backtest$level, function(level) {
    tests <- record$tests
    tests <- tests[which(tests$method == method & tests$level == level & tests$n > 0), ]
    if (nrow(tests) == 0) return(NULL)
    days <- forecast_days(record$backtest, method, level)
    scaled <- function(measure, finding, condition, factor) {
      own <- figure(measure, level)
      if (!is.null(own)) caution(finding, condition, own$estimate * factor, own)
    }
    at <- format_level(level)
    rbind(
      number_caution(tests, days, scaled, at), recent_caution(tests, days, scaled, at, step),
      if (fails(tests, report_tests$timing[-2])) timing_caution(days, level, scaled, at, step),
      if (fails(tests, report_tests$shortfall)) {
        scaled(
          "ES", sprintf("A test finds past forecasts of ES at %s too low.", at),
          "Scaled so that they would have been right", needed_shortfall_factor(days, level)
        )
      }
    )
  }))
}

# Whether more series fail one of these tests than chance explains. For one series, if it fails any.
fails <- function(tests, among) {
  failing <- colSums(tests[names(among)] < 0.05, na.rm = TRUE)
  any(failing > stats::qbinom(0.95, nrow(tests), 0.05))
}

# The days of all series with a positive forecast: `loss`, `var`, `es`, whether each is among the
# `recent` ones, and whether it comes `after` a violation within ten days.
forecast_days <- function(backtest, method, level) {
  column <- forecast_columns(backtest, match(level, backtest$level), match(method, backtest$method))
  horizon <- horizon_of(backtest)
  usable <- Filter(Negate(has_failed), unname(backtest$series))
  days <- stacked_columns(lapply(usable, function(one) {
    n <- length(one$loss)
    var <- one$var[, column]
    # A period that overlaps the day's own says nothing in advance.
    count <- c(numeric(horizon + 10), cumsum(one$loss > var))
    list(
      loss = one$loss, var = var, es = if (is.null(one[["es"]])) rep(NA, n) else one$es[, column],
      recent = seq_len(n) > n - basel_days, after = count[seq_len(n) + 10] > count[seq_len(n)],
      third = ceiling(3 * rank(var, ties.method = "first") / n)
    )
  }))
  lapply(days, `[`, which(days$var > 0))
}

# The factor by which these forecasts of VaR would have had the expected number of violations.
needed_factor <- function(days, level, among = TRUE) {
  ratio <- (days$loss / days$var)[among]
  if (length(ratio) * (1 - level) >= 0.5) stats::quantile(ratio, level, names = FALSE) else NA
}

# Right forecasts would give the ratio of loss to ES an ES of 1.
needed_shortfall_factor <- function(days, level) {
  ratio <- days$loss / days$es
  if (length(ratio) * (1 - level) < 1) return(NA)
  mean(ratio[ratio > stats::quantile(ratio, level, na.rm = TRUE)], na.rm = TRUE)
}

number_caution <- function(tests, days, scaled, at) {
  if (!fails(tests, report_tests$number)) return(NULL)
  counts <- c(sum(tests$violations), sum(tests$expected))
  scaled(
    "VaR",
    sprintf(
      "Past forecasts of VaR at %s were too %s: %s, where %.1f are expected.", at,
      if (counts[1] > counts[2]) "low" else "high", count_of(counts[1], "violation"), counts[2]
    ),
    "Scaled so that they would have been right", needed_factor(days, tests$level[1])
  )
}

recent_caution <- function(tests, days, scaled, at, step) {
  basel <- nrow(tests) == 1 && tests$level == market_levels[["VaR"]]
  if (!basel || !isTRUE(tests$recent_zone != "green")) return(NULL)
  scaled(
    "VaR", sprintf("The traffic light is %s: recent forecasts were too low.", tests$recent_zone),
    sprintf("Scaled so that the last %s would have been right", count_of(basel_days, step)),
    needed_factor(days, tests$level, days$recent)
  )
}

timing_caution <- function(days, level, scaled, at, step) {
  spells <- list(days$after, days$third == 1, days$third == 3)
  words <- c(
    sprintf("in the 10 %ss after a violation", step), "in the calmest third of the time",
    "in the most turbulent third of the time"
  )
  factors <- vapply(spells, function(among) as.double(needed_factor(days, level, among)), 0)
  worst <- which.max(factors)
  scaled(
    "VaR",
    sprintf(
      "Violations of VaR at %s did not come at random%s.", at,
      if (isTRUE(factors[worst] > 1)) paste(": the forecasts were too low", words[worst]) else ""
    ),
    "Scaled to be right at such times", factors[worst][factors[worst] > 1]
  )
}
