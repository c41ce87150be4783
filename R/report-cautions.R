# What a reader of the report should not trust, in plain words. Each function gives sentences or
# NULL.

report_cautions <- function(analysis) {
  c(
    data_cautions(analysis), fit_cautions(analysis), reach_cautions(analysis),
    cluster_caution(analysis), backtest_caution(analysis),
    paste(
      "All figures assume that the future is like the past. The intervals allow for the limited",
      "number of losses, not for a change in the business or the market, nor for the choice of",
      "model and threshold."
    )
  )
}

# Dependence has a caution of its own.
data_cautions <- function(analysis) {
  screening <- screen_series(analysis$series)
  found <- screening$check[screening$found & screening$check != "dependence"]
  detail <- screening$detail[match(found, screening$check)]
  paste(sub("`x`", "The series", detail, fixed = TRUE), finding_effects[found])
}

finding_effects <- c(
  cap = "If these are limits, the true tail is heavier than the fitted one.",
  size_trend = "The figures describe the average of the period, not its end.",
  count_trend = "The figures per year describe the average of the period, not its end.",
  gaps = "The figures per year depend on whether losses went unrecorded then.",
  stale = "Days without trade make the risk of a trading day seem smaller.",
  rounding = "That distorts the fitted tail.",
  not_losses = "If these are not losses, nothing in this report is meaningful."
)

fit_cautions <- function(analysis) {
  fit <- analysis$fit
  p_value <- analysis$goodness$value$p.value
  c(
    if (fit$nobs < 2 * few_exceedances) describe_few_exceedances(fit$nobs),
    describe_status(fit),
    if (isTRUE(p_value < 0.05)) {
      sprintf(
        "The model does not describe the large losses well (p-value %s). Look at its plots.",
        format_p(p_value)
      )
    },
    if (any(analysis$risk$upper == Inf, na.rm = TRUE)) {
      paste(
        "Expected shortfall has no upper limit: the data allow a tail so heavy that the average",
        "large loss is infinite. Rely on VaR."
      )
    }
  )
}

reach_cautions <- function(analysis) {
  var <- analysis$risk[analysis$risk$measure == "VaR" & !is.na(analysis$risk$estimate), ]
  unlist(Map(function(level, loss) {
    beyond <- sum(analysis$series$value > loss)
    if (beyond >= 5) return(NULL)
    sprintf(
      "The figures at %s come from the model more than from experience: %s exceeded that VaR.",
      format_level(level),
      if (beyond == 0) "no loss has" else paste("only", count_of(beyond, "loss has", "losses have"))
    )
  }, var$level, var$estimate))
}

cluster_caution <- function(analysis) {
  if (!analysis$clustered) return(NULL)
  paste(
    "Large losses come in clusters. The long-run figures are too low in a turbulent spell and too",
    "high in a calm one.",
    if (is.null(analysis$fit[["stretches"]])) {
      "The intervals cannot allow for this, and are short."
    } else {
      "The intervals allow for this only in part."
    }
  )
}

backtest_caution <- function(analysis) {
  tests <- analysis$forecast$value$tests
  if (is.null(tests)) return(NULL)
  tests <- tests[tests$method == "conditional_evt", ]
  missed <- tests[tests$p_binomial < 0.05, ]
  short <- tests$level[which(tests$p_mcneil_frey < 0.05)]
  c(
    sprintf(
      "The daily forecasts of VaR at %s have been too %s: %s violations, where %.1f were expected.",
      format_level(missed$level), ifelse(missed$violations > missed$expected, "low", "high"),
      missed$violations, missed$expected
    ),
    if (length(short) > 0) {
      sprintf(
        "The daily forecasts of ES at %s have been too low: the worst days were worse.",
        paste(format_level(short), collapse = " and ")
      )
    }
  )
}
