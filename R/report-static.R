# The report on market losses by a model that takes every day as alike.

static_page <- function(script, analysis) {
  fit <- analysis$fit
  step <- analysis$step
  when <- function(count) {
    if (count == 1) loss_horizon(analysis) else paste("Any", count_of(count, step))
  }
  forecast <- analyse_forecast(script, analysis, "fit", when)
  analysis[c("figure", "skip")] <- list(forecast$headline, "dependence")
  analysis <- analyse_tail(script, analysis, 1 - min(forecast$levels, 1))
  checks <- suited_checks(analysis)
  short <- if (any(checks$check == "dependence" & checks$found & !checks$allows)) {
    "Large losses come in clusters, so the intervals are too short."
  }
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
      forecast$cautions, sampling_caution(short, analysis$figure, analysis$conf),
      volatility_caution(script, analysis, forecast),
      fit_cautions(script, analysis), record_cautions(record, forecast, step)
    ),
    leading = list(record_sections(record, analysis), across_section(list(analysis))),
    evidence = tail_sections(analysis, forecast$front),
    terms = c(interval_term(analysis$conf, is_bayes(fit)), record_terms)
  )
}

volatility_caution <- function(script, analysis, forecast) {
  figure <- forecast$headline
  if (is.null(figure)) return(NULL)
  rows <- forecast$front[seq_len(nrow(figure$all)), ]
  days <- c(1, 1, market_horizon(analysis))[seq_len(nrow(rows))]
  rows$horizon <- vapply(days, next_steps(analysis$step), "")
  # A forecast takes no covariates.
  case <- if (!is.null(analysis$newdata)) quote(c())
  caution(
    "The model ignores that markets are calm at some times and turbulent at others.",
    "With a filter for today's volatility",
    what_if(script, "filtered", recommended_forecast, case = case), row_figure(rows)
  )
}

# A fit with settings of its own is refitted from R, which is slower, and so on fewer days.
static_backtest_call <- function(analysis) {
  fit <- analysis$fit
  if (has_covariates(fit) || !is.null(fit$peaks)) return(NULL)
  share <- counting_fit(fit)$rate
  filter <- list(filter = "recommended")
  method <- backtest_method(fit)
  if (!is.na(method)) return(backtest_call(analysis, c(method, "conditional_evt"), share, filter))
  k <- if (takes(fit, "k")) test_tail_size(share, test_window(analysis))
  refit <- function_code(function(x) NULL, call_of("update", quote(fit), x = quote(x), k = k))
  backtest_call(analysis, call("list", "This model" = refit, "conditional_evt"), NULL, filter, 3000)
}
