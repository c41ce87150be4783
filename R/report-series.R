# The report on one series: which kind it is, and the page for one that is neither claims nor
# market losses.

one_series_page <- function(script, options) {
  analysis <- report_fit(script, options)
  given <- c(intersect(c("treaty", "backtest"), names(script$values)), options$changed)
  if (are_claims(analysis$fit) && can(analysis$fit, "annual_loss")) {
    refuse_unused(given, c("level", "horizon", "treaty"), "claims")
    return(claims_page(script, analysis))
  }
  if ("treaty" %in% given) refuse_treaty(analysis$fit)
  given <- setdiff(given, "treaty")
  signed <- !analysis$maxima && has_gains(analysis$series$value)
  if (signed && (is_market_series(analysis$series) || any(given != "level"))) {
    return(if (analysis$given) static_page(script, analysis) else market_page(script, analysis))
  }
  refuse_unused(given, "level", "losses that are neither claims nor market losses")
  series_page(script, analysis)
}

# Claims whose fit gives no year still get their report.
refuse_treaty <- function(fit) {
  if (!are_claims(fit)) {
    stop_tailrisk(
      "argument",
      "A `treaty` needs claims: amounts that are never negative, with dates or `years`.",
      "If they are claims, fit them with `sampling = \"events\"`, and give the fit."
    )
  }
  refused <- refusal_of(fit, "annual_loss")
  warn_tailrisk("unused", paste("`treaty` is not priced.", refused$message), refused$hint)
}

are_claims <- function(fit) {
  series <- fit$series
  time <- observed_time(series)
  is_about(fit, "loss") && min(series$value) >= 0 && time$sampling == "events" &&
    !is.null(time$years)
}

# Gains and losses in time order. Without dates, only their clusters show that order.
is_market_series <- function(series, dated = !is.null(series$date)) {
  !anyDuplicated(series$date) && length(series$value) >= basel_days && has_gains(series$value) &&
    (dated || screen_dependence(series)$found)
}

series_page <- function(script, analysis) {
  shown <- unique(range(covered_levels(analysis$case, analysis$level)))
  asked <- estimates_call(
    "risk_measures", quote(fit), shown, block_size = if (analysis$maxima) 1, newdata = quote(case)
  )
  define_figures(script, asked, if (!is.null(analysis$newdata)) quote(newdata))
  analysis <- analyse_risk(script, analysis)
  risk <- analysis$risk$value
  rows <- risk_rows(risk[risk$level %in% shown, ], loss_horizon(analysis))
  # The headline is the highest VaR.
  if (!is.null(rows)) analysis$figure <- row_figure(rows, nrow(rows) - 1)
  analysis <- analyse_tail(script, analysis, 1 - shown[1])
  front <- rbind(rows, utils::tail(return_rows(analysis), 2))
  list(
    subject = c(describe_subject(analysis), describe_unit(analysis)),
    front = figure_html(front, analysis$conf),
    findings = c(describe_endless(risk), describe_missing_year(analysis)),
    notes = c(
      measure_terms(analysis$step), describe_model(analysis$fit),
      describe_intervals(analysis$fit, analysis$interval)
    ),
    cautions = rbind(risk_cautions(analysis), fit_cautions(script, analysis)),
    leading = across_section(list(analysis)), evidence = tail_sections(analysis, front),
    terms = interval_term(analysis$conf, is_bayes(analysis$fit))
  )
}

describe_missing_year <- function(analysis) {
  fit <- analysis$fit
  if (analysis$step != "claim" && (analysis$maxima || !is.null(fit_years(fit)))) return(NULL)
  if (can(fit, "annual_loss")) {
    "Figures for a year would need the dates of the losses, or the years observed."
  } else if (!has_gains(analysis$series$value)) {
    plain_words(refusal_of(fit, "annual_loss")$message)
  }
}

describe_endless <- function(risk) {
  shortfall <- risk[risk$measure == "ES", ]
  if (all(is.finite(shortfall$estimate)) && any(shortfall$upper == Inf, na.rm = TRUE)) {
    "The data set no upper limit to ES, so rely on VaR."
  }
}

# On the table of VaR and ES, whose headline is `analysis$figure`.
risk_cautions <- function(analysis) {
  risk <- analysis$risk$value
  if (is.null(risk)) {
    return(voiding(plain_words(c("VaR could not be computed.", analysis$risk$note))))
  }
  rbind(
    if (any(risk$estimate == Inf)) {
      voiding("As fitted, the tail is so heavy that large losses have no finite mean. Rely on VaR.")
    },
    sampling_caution(describe_reach(analysis), analysis$figure, analysis$conf),
    unmeasured(c(describe_uncovered(analysis$uncovered), plain_words(attr(risk, "row_notes")$text)))
  )
}

describe_uncovered <- function(level) {
  sprintf("There are no figures at %s: that level lies under the threshold.", format_level(level))
}

describe_reach <- function(analysis) {
  fit <- analysis$fit
  beyond <- sum(analysis$series$value > analysis$figure$estimate)
  # Whether a censored loss exceeded is not known, and with covariates each loss has its own VaR.
  rare <- beyond + sum(fit$series[["censored"]]) < 5 && !has_covariates(fit)
  rests <- if (analysis$maxima) c("maximum", "maxima") else c("loss", "losses")
  paste0(
    "The fit rests on ", count_of(nobs(fit), rests[1], rests[2]),
    if (rare && beyond == 0) ", and the highest VaR lies beyond all of them",
    if (rare && beyond > 0) sprintf(", and only %s exceeded the highest VaR", beyond), "."
  )
}

loss_horizon <- function(analysis) {
  if (analysis$maxima) return(sprintf("A %s's largest", analysis$step))
  paste(if (has_gains(analysis$series$value)) "An average" else "One", analysis$step)
}

# For maxima, without the periods that repeat a VaR.
return_rows <- function(analysis) {
  levels <- analysis$return_levels
  repeated <- analysis$maxima & !is.na(match_levels(1 - 1 / levels$period, analysis$level))
  levels <- levels[!repeated, ]
  unit <- if (analysis$maxima) analysis$fit$unit else "years"
  one <- if (analysis$maxima) "loss" else analysis$step
  span <- ifelse(levels$period == 1, "a year", paste("in", levels$period, unit))
  figure_rows(paste("Loss exceeded once", span), paste("One", one), levels)
}
