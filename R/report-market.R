# The reports on one series of market losses.

# For data. A filter gives the next day, and the report's own `fit` the long run.
market_page <- function(script, analysis) {
  fitted <- run_step(script, "forecast", recommended_forecast)
  if (is.null(fitted$value)) return(static_page(script, analysis))
  long_run <- analyse_tail(script, c(analysis, prefix = "The long run"))
  shared <- c("level", "conf", "unit", "horizon", "changed", "series", "step", "screening", "kinds")
  page <- forecast_page(script, analysis[shared], TRUE)
  average <- long_run$risk$value
  average <- average[average$measure == "VaR" & average$level == market_levels[["VaR"]], ]
  page$findings <- c(page$findings, sprintf(
    "On an average %s of the whole record, VaR at 99%% is %s.", analysis$step,
    format_amount(average$estimate %||% numeric())
  ))
  page$cautions <- rbind(page$cautions, unmeasured(c(
    plain_words(fitted$note), if (!is.null(analysis$cap)) describe_censoring(analysis)
  )))
  page$evidence <- list(page$evidence, long_run_sections(long_run))
  page
}

recommended_forecast <- quote(fit_conditional(utils::tail(losses, 1000), filter = "recommended"))

# A filter makes these harmless, but they bear on the long run.
long_run_checks <- c("size_trend", "count_trend", "dependence", "rounding")

long_run_sections <- function(analysis) {
  analysis$screening <- analysis$screening[analysis$screening$check %in% long_run_checks, ]
  analysis$lead <- c(
    "These figures ignore today's volatility, and have a model of their own.",
    describe_model(analysis$fit), describe_intervals(analysis$fit, analysis$interval)
  )
  list(
    risk_section(analysis, NULL), screening_section(analysis), threshold_section(analysis),
    fit_section(analysis), comparison_section(analysis)
  )
}

# For the user's own filter.
filter_page <- function(script, options) {
  fit <- run_step(script, "forecast", quote(x))$value
  series <- filter_of(fit)$series
  home <- if (is.null(fit$filter)) quote(x$series) else quote(x$filter$series)
  run_step(script, "losses", losses_call(series, home))
  forecast_page(script, c(options, list(
    series = series, step = series_step(series, "day"),
    screening = run_step(script, "screening", quote(screen_losses(losses)))$value
  )), FALSE)
}

# For the script's `forecast`, a filter that the report has `made` or was given.
forecast_page <- function(script, analysis, made) {
  fit <- script_input(script, "forecast")
  # Only the bootstrap allows for the error of the filter, and reaches a horizon.
  interval <- if ("bootstrap" %in% fit_intervals(fit)) "bootstrap"
  analysis <- c(analysis, list(fit = fit, interval = interval))
  when <- next_steps(analysis$step)
  forecast <- analyse_forecast(script, analysis, "forecast", when)
  analysis$figure <- forecast$headline
  analysis$screening <- analysis$screening[!analysis$screening$check %in% long_run_checks, ]
  posterior <- if (made) quote(update(forecast, method = "bayes")) else quote(forecast)
  asked <- call("value_at_risk", posterior, analysis$level, predictive = TRUE)
  predictive <- if (made || is_bayes(fit)) run_step(script, "predictive", asked)$value
  record <- analyse_record(script, analysis, fit, filter_backtest_call(analysis))
  list(
    subject = c(describe_subject(analysis), describe_unit(analysis), describe_today(analysis)),
    front = figure_html(forecast$front, analysis$conf),
    findings = describe_record(record, analysis$step),
    notes = c(
      measure_terms(analysis$step), describe_forecaster(fit), describe_longer(forecast, fit),
      describe_intervals(fit, analysis$interval)
    ),
    cautions = rbind(
      forecast$cautions, filter_cautions(script, analysis), data_cautions(script, analysis),
      record_cautions(record, forecast, analysis$step)
    ),
    leading = record_sections(record, analysis),
    evidence = list(
      other_levels_section(forecast, predictive, analysis, when(1)),
      filter_section(script, analysis), data_section(analysis), screening_section(analysis)
    ),
    terms = c(interval_term(analysis$conf, is_bayes(fit)), record_terms)
  )
}

describe_today <- function(analysis) {
  dates <- analysis$series$date
  if (is.null(dates)) return(NULL)
  sprintf("The figures are for the time after %s, at the volatility then.", format(max(dates)))
}

describe_forecaster <- function(fit) {
  filter <- filter_of(fit)
  sprintf(
    "Model: the %s%s, fitted to %s.", describe_fit_filter(filter),
    if (is.null(fit$tail)) "" else " with a generalized Pareto tail",
    describe_span(as_fitted(filter)$series)
  )
}

filter_cautions <- function(script, analysis) {
  fit <- analysis$fit
  figure <- analysis$figure
  filter <- filter_of(fit)
  tailed <- !is.null(fit$tail)
  frozen <- filter$frozen$days
  # A changed fit is to the same days, and is frozen if this one is.
  sample <- bquote(utils::tail(losses, .(as.double(length(filter$series$value)))))
  fitted <- if (is.null(frozen)) sample else bquote(utils::head(losses, .(as.double(frozen))))
  alike <- function(fit) {
    if (is.null(frozen)) fit else call("update", fit, x = sample, refit = FALSE)
  }
  changed <- function(...) {
    alike(call_of("update", quote(forecast), x = if (!is.null(frozen)) fitted, ...))
  }
  sizes <- if (tailed) round(nobs(fit$tail) * c(0.5, 1.5))
  rbind(
    sampling_caution(NULL, figure, analysis$conf),
    filter_caution(script, filter, figure, function(choice) {
      if (tailed) return(changed(filter = choice))
      alike(bquote(fit_conditional(.(fitted), filter = .(choice))$filter))
    }),
    if (tailed) {
      caution(
        NULL, sprintf("With a tail of the %s to %s largest residuals", sizes[1], sizes[2]),
        what_if_each(script, "tail", sizes, changed(k = quote(value))), figure
      )
    } else {
      caution(
        "The model takes the form of the tail from all the days, not from the large losses.",
        "With a generalized Pareto tail",
        what_if(script, "tail", quote(fit_conditional(forecast))), figure
      )
    },
    if (!is.null(filter$frozen)) {
      caution(
        "The parameters are frozen.", "Fitted again to all the days",
        what_if(script, "refitted", quote(update(forecast))), figure
      )
    }
  )
}

# A backtest on at `most` so many days. `terms` are its further arguments.
backtest_call <- function(analysis, methods, share = NULL, terms = NULL, most = 2e4) {
  window <- test_window(analysis)
  k <- if (!is.null(share)) test_tail_size(share, window)
  long <- length(analysis$series$value) > most
  as.call(c(as.list(call_of(
    "backtest", if (long) bquote(utils::tail(losses, .(most))) else quote(losses), methods,
    sort(unique(c(unname(market_levels), max(analysis$level)))), window,
    k = if (!isTRUE(k == window %/% 10)) k
  )), terms))
}

test_window <- function(analysis) min(1000, length(analysis$series$value) %/% 2)

# A tail keeps its `share` of the days, but reaches the lower of the Basel levels.
test_tail_size <- function(share, window) {
  max(round(share * window), ceiling((1 - min(market_levels)) * window - 1e-9), 10)
}

filter_backtest_call <- function(analysis) {
  fit <- analysis$fit
  tailed <- !is.null(fit$tail)
  method <- backtest_method(fit)
  terms <- filter_settings_of(filter_of(fit), tailed)
  terms[names(model_of(fit)$methods[[method]]$arguments)] <- NULL
  backtest_call(
    analysis, c(method, "historical"), if (tailed) nobs(fit$tail) / fit$tail$n,
    c(terms, if (is_bayes(fit)) list(prior = quote(forecast$prior)))
  )
}

other_levels_section <- function(forecast, predictive, analysis, horizon) {
  rows <- rbind(
    forecast$other,
    figure_rows(paste("Predictive VaR at", format_level(predictive$level)), horizon, predictive)
  )
  if (NROW(rows) == 0) return(NULL)
  html_section(
    "Further figures", figure_html(rows, analysis$conf),
    if (!is.null(predictive)) {
      html_text(
        "The predictive VaR has the uncertainty of the tail built in, and so has no interval.",
        "note"
      )
    }
  )
}

filter_section <- function(script, analysis) {
  fit <- analysis$fit
  terms <- run_step(script, "forecast_parameters", quote(tidy(forecast)))$value
  panel <- function(which, description, unit = NULL) {
    html_plot(autoplot(fit, which, conf = analysis$conf), description, unit)
  }
  html_section(
    "The forecast's model",
    html_text(c(
      "A filter gives each day's mean and volatility. What it leaves, the residuals, should show",
      "no clusters, and their quantiles should lie along the line.",
      plain_words(describe_next_day(filter_of(fit)))
    )),
    if (NROW(terms) > 0) {
      html_table(filled_columns(list(
        Parameter = term_labels(terms$term), Estimate = format_amount(terms$estimate),
        "Standard error" = ifelse(is.na(terms$std.error), "", format_amount(terms$std.error))
      )))
    },
    html_figures(
      panel("volatility", "The losses and their volatility", analysis$unit),
      panel("residuals", "The residuals"), panel("acf", "Clusters before and after the filter"),
      panel("qq", "Fitted against observed quantiles of the residuals")
    )
  )
}
