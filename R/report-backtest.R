# The report on a backtest, and the sections that show one within another report.

record_terms <- c(
  paste(
    "A violation is a loss above its forecast VaR. At 99% the Basel traffic light is green up to 4",
    "violations in 250, yellow up to 9, and then red."
  ),
  paste(
    "The binomial and Kupiec tests are of the number of violations. The independence, duration and",
    "dynamic quantile tests ask whether they could be foreseen. Conditional coverage asks both.",
    "The tests of McNeil and Frey and of Acerbi and Szekely ask whether ES was too low."
  )
)

backtest_page <- function(script, options) {
  backtest <- run_step(script, "tested", quote(x), needed = TRUE)$value
  check_format(backtest, "x")
  record <- c(summarise_record(script, TRUE), given = TRUE)
  first <- Find(Negate(has_failed), backtest$series)
  step <- series_step(list(value = first$loss, date = if (is.object(first$date)) first$date), "day")
  main <- record$tests$level == record$level
  # The table names what fails at the other levels.
  levels <- backtest$level
  signed <- vapply(market_levels, function(at) levels[which.min(abs(levels - at))], 0)
  figure <- function(measure, level) {
    if (level == signed[[measure]]) new_figure(paste("its", measure, "at", format_level(level)))
  }
  cautions <- lapply(backtest$method, function(method) {
    found <- method_cautions(record, method, figure, step)
    if (!is.null(found)) found$text <- paste0(record$labels[[method]], ": ", found$text)
    found
  })
  list(
    title = "Backtest",
    subject = c(
      paste0(plain_words(backtest_heading(backtest)[1]), "."),
      if (!is.null(options$unit)) describe_unit(options)
    ),
    front = tests_html(record, main, step), findings = describe_best(record$tests[main, ], record),
    notes = c(plain_words(describe_overlap(backtest)), describe_runs(backtest)),
    cautions = rbind(
      do.call(rbind, cautions), unmeasured(describe_power(record$tests[main, ])),
      unmeasured(describe_gaps_in_record(record))
    ),
    leading = record_sections(record, c(options, step = step), !main),
    terms = c(measure_terms(step), record_terms)
  )
}

describe_runs <- function(backtest) {
  text <- sub("[.]?$", ".", sub("^[*] ", "", backtest_heading(backtest)[-1]))
  plain_words(gsub("_evt\\b", " EVT", text))
}

describe_best <- function(tests, record) {
  tests <- tests[is_comparable(tests), ]
  if (length(unique(tests$method)) < 2) return(NULL)
  score <- tapply(log(tests$quantile_score), factor(tests$method, unique(tests$method)), mean)
  best <- order(score)
  sprintf(
    "By the quantile score at %s, \"%s\" forecast best, and \"%s\" scored %.1f%% worse.",
    format_level(record$level), record$labels[[names(score)[best[1]]]],
    record$labels[[names(score)[best[2]]]], 100 * expm1(score[[best[2]]] - score[[best[1]]])
  )
}

describe_power <- function(tests) {
  expected <- max(tests$expected, na.rm = TRUE)
  if (expected < 10) {
    sprintf("Only %.1f violations are expected, so the tests find only gross faults.", expected)
  }
}

describe_gaps_in_record <- function(record) {
  once <- record$tests[record$tests$level == record$level, ]
  fallbacks <- sum(once$fallbacks, na.rm = TRUE)
  missing <- unique(once$series[once$n == 0])
  c(
    if (fallbacks > 0) {
      sprintf(
        "%s came from a simpler model, since the window could not be fitted as it was.",
        count_of(fallbacks, "forecast")
      )
    },
    if (length(missing) > 0) sprintf("Some method has no forecasts for %s.", list_words(missing))
  )
}

# These `rows` of the tests. Several series are added up, and count how many of them fail.
tests_html <- function(record, rows, step) {
  tests <- record$tests[which(rows & record$tests$n > 0), ]
  if (nrow(tests) == 0) return(NULL)
  key <- paste(tests$method, tests$level)
  groups <- unname(split(tests, factor(key, unique(key))))
  column <- function(cell) vapply(groups, cell, "")
  several <- length(record$backtest$series) > 1
  failures <- function(one) {
    text <- if (several) {
      count <- colSums(one[names(all_report_tests)] < 0.05, na.rm = TRUE)
      paste(all_report_tests, count)[count > 0]
    } else {
      sprintf("%s (%s)", names(failed_tests(one)), format_p_value(failed_tests(one)))
    }
    if (length(text) > 0) toString(text) else "none"
  }
  light <- function(one) {
    zones <- table(factor(one$recent_zone, zone_names))
    if (one$level[1] != record$level || sum(zones) == 0) return("")
    if (several) return(toString(paste(zones, zone_names)[zones > 0]))
    sprintf("%s (%s)", one$recent_zone, one$recent_violations)
  }
  columns <- list(
    column(function(one) record$labels[[one$method[1]]]),
    column(function(one) format_level(one$level[1])),
    column(function(one) sprintf("%.1f", sum(one$expected))),
    column(function(one) format_count(sum(one$violations))), column(light), column(failures)
  )
  names(columns) <- c(
    "Method", "Level", "Expected", "Violations", paste("Last", count_of(basel_days, step)),
    if (several) "Failed tests, and in how many series" else "Failed tests (p-value)"
  )
  html_table(filled_columns(columns), "many tests")
}

# `rows` are those of the tests that do not stand on the first page.
record_sections <- function(record, analysis, rows = TRUE) {
  if (is.null(record$tests)) return(NULL)
  backtest <- record$backtest
  list(
    html_section(
      "Have the forecasts held?",
      if (isTRUE(rows)) html_text(describe_testing(record, analysis)),
      tests_html(record, rows, analysis$step), series_html(record),
      if (length(backtest$series) == 1) record_plots(record, analysis$unit, analysis$conf)
    ),
    years_section(record)
  )
}

describe_testing <- function(record, analysis) {
  backtest <- record$backtest
  if (record$given) {
    heading <- plain_words(backtest_heading(backtest)[1])
    return(c(paste0(heading, "."), describe_runs(backtest), describe_overlap(backtest)))
  }
  c(
    sprintf(
      "Each of the last %s was forecast by fitting the model again to the %s before it.",
      count_of(record$tests$n[1], analysis$step), format_count(backtest$plan$window)
    ),
    record$remark, "The first method is that of this report.", describe_gaps_in_record(record)
  )
}

most_report_rows <- 15

# The series whose violations are least as expected.
series_html <- function(record) {
  if (length(record$backtest$series) == 1) return(NULL)
  tests <- record$tests[which(record$tests$level == record$level & record$tests$n > 0), ]
  all <- unique(tests$series[order(tests$p_binomial)])
  series <- utils::head(all, most_report_rows)
  list(
    html_text(c(
      sprintf("The violations at %s by series.", format_level(record$level)),
      if (length(all) > length(series)) {
        sprintf("These are the %s of %s that are least as expected.", length(series), length(all))
      }
    )),
    violations_html(tests, tests$series, series, "Series", record$labels)
  )
}

years_section <- function(record) {
  years <- record$years
  shown <- which(years$level == record$level & years$n > 0)
  if (length(unique(years$year[shown])) < 2) return(NULL)
  years <- plain_frame(years)[shown, ]
  html_section(
    "Year by year",
    html_text(sprintf(
      "The violations at %s, %s. Right forecasts are yellow in about one year in ten.",
      format_level(record$level),
      if (length(record$backtest$series) > 1) "in all series" else "with any zone but green"
    )),
    violations_html(years, years$year, sort(unique(years$year)), "Year", record$labels)
  )
}

# A row for each of the `shown` values of `key`, and a column for each method.
violations_html <- function(tests, key, shown, heading, labels) {
  methods <- unique(tests$method)
  cells <- function(method, cell) {
    vapply(shown, function(one) cell(tests[key == one & tests$method == method, ]), "")
  }
  violations <- lapply(methods, cells, function(rows) {
    if (nrow(rows) == 0) return("")
    zone <- if (nrow(rows) == 1 && rows$zone != "green") sprintf("(%s) ", rows$zone)
    paste0(zone, format_count(sum(rows$violations)))
  })
  expected <- vapply(shown, function(one) {
    max(tapply(tests$expected[key == one], tests$method[key == one], sum))
  }, 0)
  html_table(c(
    stats::setNames(list(as.character(shown), sprintf("%.1f", expected)), c(heading, "Expected")),
    stats::setNames(violations, labels[methods])
  ))
}

record_plots <- function(record, unit, conf) {
  backtest <- record$backtest
  methods <- utils::head(union(record$method, backtest$method), 6)
  panel <- function(which, description, height) {
    html_plot(
      autoplot(backtest, which, record$level, methods, conf = conf), description, unit, height, TRUE
    )
  }
  light <- record$light[record$light$method %in% methods, ]
  html_figures(
    panel("forecasts", "The losses against each method's forecasts", 1.2 + 1.3 * length(methods)),
    panel("violations", "The running number of violations", 2.9),
    if (NROW(light) > length(methods)) {
      html_plot(autoplot(light), "The traffic light over time", NULL, 2.9, TRUE)
    }
  )
}
