# The sections of a report, each from the result of analyse_for_report().

summary_section <- function(analysis) {
  var <- analysis$risk[analysis$risk$measure == "VaR", ][1, ]
  levels <- analysis$return_levels$value
  html_section(
    "How bad can the loss get?",
    if (!is.na(var$estimate)) {
      html_text(sprintf(
        "One observation in %s is expected to lose more than %s. The %s interval is %s.",
        format_count(1 / (1 - var$level)), format_amount(var$estimate), format_level(analysis$conf),
        format_range(var)
      ))
    },
    risk_html(analysis$risk, analysis$conf),
    if (!is.null(levels)) {
      list(
        html_text(c(
          "The loss that is exceeded on average once in so many years.",
          if (!is.null(analysis$fit[["stretches"]])) "A cluster of large losses counts once."
        )),
        estimate_html(list(Years = format_count(levels$period)), levels, analysis$conf)
      )
    },
    html_text("Amounts are in the unit of the data.", "note")
  )
}

caution_section <- function(analysis) {
  html_section("What not to trust", html_list(report_cautions(analysis)), class = "caution")
}

data_section <- function(analysis) {
  series <- analysis$series
  largest <- utils::head(order(series$value, decreasing = TRUE), 5)
  html_section(
    "The data",
    html_text(paste0(describe_span(series), ". The five largest:")),
    html_table(stats::setNames(
      list(format(series$date[largest] %||% largest), format_amount(series$value[largest])),
      c(time_label(series), "Loss")
    )),
    html_plot(autoplot(analysis$fit, "series"), "The losses over time, with the threshold", 3.2)
  )
}

threshold_section <- function(analysis) {
  fit <- analysis$fit
  selection <- fit[["selection"]]
  value <- analysis$series$value
  k <- geometric_counts(min(2 * fit$nobs, 0.7 * fit$n), min(15, fit$nobs), 60)
  upper_half <- value[value >= min(stats::median(value), fit$threshold)]
  html_section(
    "The threshold",
    html_text(c(
      paste0(describe_exceedances(fit$nobs, fit$n, signif(fit$threshold, 4)), "."),
      "Only these shape the tail.",
      if (is.null(selection)) {
        "The analyst chose this threshold."
      } else {
        sprintf("The threshold was chosen as %s.", describe_selection(selection))
      },
      if (identical(selection$method, "stable")) describe_stability(selection),
      if (identical(selection$method, "eqd")) "There the model should lie nearest to the data.",
      "Above a good threshold the mean excess is straight, and the shape stays within its band."
    )),
    if (!is.null(selection)) html_plot(autoplot(selection), "Why the threshold was chosen", 3.4),
    html_plot(
      patchwork::wrap_plots(
        autoplot(mean_excess(upper_half, conf = analysis$conf), fit = fit),
        autoplot(stability(value, k, conf = analysis$conf), threshold = fit$threshold)
      ),
      "The mean excess and the shape across thresholds"
    )
  )
}

fit_section <- function(analysis) {
  fit <- analysis$fit
  interval <- analysis$interval
  terms <- attempt(tidy(fit, analysis$conf, interval = interval))$value
  names(terms)[4:5] <- c("lower", "upper")
  goodness <- analysis$goodness$value
  html_section(
    "The fitted tail",
    html_text(c(
      "The losses above the threshold are modelled by a generalized Pareto law. The larger its",
      "shape, the heavier the tail.", describe_tail(fit)
    )),
    estimate_html(list(Parameter = terms$term), terms, analysis$conf),
    if (!is.null(goodness)) {
      html_text(sprintf(
        "The Anderson-Darling test %s the model (p-value %s).",
        if (goodness$p.value < 0.05) "rejects" else "does not reject", format_p(goodness$p.value)
      ))
    },
    html_plot(
      autoplot(fit, c("tail", "qq"), max(analysis$level), analysis$conf, interval = interval),
      "The fitted tail over the observed one, and fitted against observed quantiles"
    )
  )
}

comparison_section <- function(analysis) {
  table <- analysis$baselines
  ours <- cbind(method = "gpd", analysis$risk, tail = "losses")[names(table)]
  rows <- rbind(ours, as.data.frame(table))
  table <- new_table(as.list(rows), "tailrisk_comparison", conf = analysis$conf)
  in_order <- function(x) factor(x, unique(x))
  range <- format_range(rows)
  text <- paste0(format_amount(rows$estimate), ifelse(nzchar(range), sprintf(" (%s)", range), ""))
  cells <- split(text, in_order(measure_label(rows)))
  noted <- rows[nzchar(rows$note), ]
  html_section(
    "Beside other models",
    html_text(c(
      "GPD is the model of this report. The normal, lognormal and Student t laws are fitted to all",
      "losses, so their intervals can be short and still wrong. Empirical means the data's own.",
      if (analysis$clustered) "The other models' intervals take no account of clusters."
    )),
    html_table(c(list(Model = model_labels[unique(rows$method)]), cells)),
    html_list(unique(sprintf("%s: %s", model_labels[noted$method], noted$note)), "note"),
    html_plot(autoplot(table), "VaR and ES by model", 1 + 2.2 * length(analysis$level))
  )
}

cluster_section <- function(analysis) {
  index <- analysis$index$value
  if (is.null(index)) {
    return(html_section("Clustering", html_text(paste(
      "The data are not a time series with one loss for each date, so clustering was not tested.",
      "The intervals assume that losses are independent."
    ))))
  }
  html_section(
    "Clustering",
    html_text(c(
      sprintf(
        "A Ljung-Box test on the absolute losses %s (p-value %s).",
        if (analysis$clustered) "finds clustering" else "finds no clustering",
        format_p(analysis$independence$p.value)
      ),
      sprintf(
        "The extremal index is %.2f (%.2f to %.2f): a cluster holds %.1f exceedances on average.",
        index$estimate, index$lower, index$upper, index$cluster_size
      ),
      if (!is.null(analysis$fit[["stretches"]])) "The intervals of the fitted tail allow for this."
    )),
    html_plot(
      autoplot(extremal_index(analysis$series$value, conf = analysis$conf)),
      "The extremal index across thresholds", 3.4
    )
  )
}

forecast_section <- function(analysis) {
  if (is.null(analysis$forecast)) return(NULL)
  forecast <- analysis$forecast$value
  if (is.null(forecast)) return(html_section("The next day", html_failure(analysis$forecast$note)))
  tests <- forecast$tests
  labels <- c(
    conditional_evt = "GARCH with a GPD tail", conditional_normal = "GARCH, normal",
    historical = "Historical simulation"
  )
  list(
    html_section(
      "The next day",
      html_text(sprintf(paste(
        "These figures are for the day after %s, given the volatility then. A GARCH filter with a",
        "generalized Pareto tail was fitted to the last %s days. Intervals hold the filter fixed."
      ), format(max(analysis$series$date)), format_count(min(1000, analysis$fit$n)))),
      risk_html(forecast$risk, analysis$conf),
      html_text(analysis$forecast$note, "note")
    ),
    html_section(
      "Have such forecasts held?",
      html_text(sprintf(paste(
        "Each of the last %s days was forecast from the %s before it. A violation is a loss above",
        "VaR. A p-value under 0.05 says that there were too many or too few, that they came in",
        "runs, or that ES was too low."
      ), format_count(tests$n[1]), format_count(forecast$window))),
      html_table(list(
        Method = labels[tests$method], Level = format_level(tests$level),
        Expected = sprintf("%.1f", tests$expected), Violations = format_count(tests$violations),
        "p, count" = format_p(tests$p_binomial), "p, runs" = format_p(tests$p_independence),
        "p, ES" = format_p(tests$p_mcneil_frey), "Basel zone" = as.character(tests$zone)
      )),
      html_plot(autoplot(forecast$backtest), "Losses against forecasts, and the violations", 7)
    )
  )
}

terms_section <- function(analysis) {
  html_section("Terms", html_list(c(
    "VaR, value at risk, at 99% is the loss that one observation in 100 exceeds.",
    "ES, expected shortfall, is the average of the losses beyond VaR.",
    sprintf(
      "A %s interval is built so that it holds the true figure in %s of samples like this one.",
      format_level(analysis$conf), format_level(analysis$conf)
    )
  )))
}
