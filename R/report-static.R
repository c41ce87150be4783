# The report on market losses by a model that takes every day as alike.

static_page <- function(script, analysis) {
  fit <- analysis$fit
  step <- analysis$step
  when <- function(count) {
    if (count == 1) loss_horizon(analysis) else paste("Any", count_of(count, step))
  }
  forecast <- analyse_forecast(script, analysis, "fit", when)
  analysis <- analyse_tail(script, analysis, static_probe(analysis, forecast))
  define_forecast_headline(script, analysis, forecast)
  analysis[c("figure", "skip")] <- list(forecast$headline, "dependence")
  record <- analyse_record(script, analysis, fit, static_backtest_call(analysis))
  list(
    subject = c(
      describe_subject(analysis), describe_unit(analysis),
      sprintf("This model gives the same figures for the next %s as for any other.", step)
    ),
    front = figure_html(forecast$front, analysis$conf), findings = describe_record(record, step),
    notes = c(
      measure_terms(step), describe_model(fit), describe_longer(forecast, fit),
      describe_intervals(fit, analysis$interval)
    ),
    cautions = rbind(
      forecast$cautions, sampling_caution(NULL, analysis$figure, analysis$conf),
      volatility_caution(script, analysis, forecast),
      fit_cautions(script, analysis), record_cautions(record, forecast, step)
    ),
    leading = list(record_sections(record, analysis), across_section(list(analysis))),
    evidence = tail_sections(analysis, forecast$front),
    terms = c(interval_term(analysis$conf, is_bayes(fit)), record_terms)
  )
}

static_probe <- function(analysis, forecast) {
  level <- forecast$levels
  if (is.null(level)) return(NULL)
  covariates <- if (!is.null(analysis$newdata)) quote(newdata)
  asked <- function(name, at) estimates_call(name, quote(fit), at, newdata = covariates)
  new_probe(
    list(asked("value_at_risk", level[["VaR"]]), asked("expected_shortfall", level[["ES"]])),
    forecast$front$label[1:2], 1, 1 - min(level)
  )
}

volatility_caution <- function(script, analysis, forecast) {
  if (is.null(forecast$headline)) return(NULL)
  filtered <- estimates_call("value_at_risk", recommended_forecast, forecast$levels[["VaR"]])
  caution(
    "The model ignores that markets are calm at some times and turbulent at others.",
    "With a filter for today's volatility", run_step(script, "if_filtered", filtered)$value,
    row_figure(replace(forecast$front[1, ], "horizon", next_steps(analysis$step)(1)))
  )
}

# A fit with settings of its own is refitted from R, which is slower, and so on fewer days.
static_backtest_call <- function(analysis) {
  fit <- analysis$fit
  if (has_covariates(fit)) return(NULL)
  share <- counting_fit(fit)$rate
  filter <- list(filter = "recommended")
  method <- backtest_method(fit)
  if (!is.na(method)) return(backtest_call(analysis, c(method, "conditional_evt"), share, filter))
  k <- if (takes(fit, "k")) test_tail_size(share, test_window(analysis))
  refit <- function_code(function(x) NULL, call_of("update", quote(fit), x = quote(x), k = k))
  backtest_call(analysis, call("list", "This model" = refit, "conditional_evt"), NULL, filter, 3000)
}
