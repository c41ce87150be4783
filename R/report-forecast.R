# The figures that open a report on markets, for one series or a portfolio.

# The levels of the Basel rules.
market_levels <- c(VaR = 0.99, ES = 0.975)

# Ten days, unless the steps are longer or the user has chosen.
market_horizon <- function(analysis) {
  analysis$horizon %||% if (analysis$step %in% c("day", "observation")) 10 else 1
}

# Asks the script's fit of this `name`, and defines figures(). `when(steps)` words a horizon. The
# result has the `front` rows, those at the `other` levels, the `figures` that cautions move by
# their labels, the `headline`, the `levels` of VaR and ES, and its own `cautions` and `notes`.
analyse_forecast <- function(script, analysis, name, when) {
  fit <- script_input(script, name)
  asked <- function(question, ...) question_call(analysis, question, ..., fit = as.name(name))
  wanted <- sort(union(market_levels, analysis$level))
  level <- covered_levels(analysis$case %||% fit, wanted)
  day <- run_step(script, "next_day", asked("risk_measures", level))
  days <- market_horizon(analysis)
  own <- pmax(market_levels, min(level))
  longer <- if (days > 1) {
    run_step(script, "longer", asked("expected_shortfall", own[["ES"]], horizon = days))
  }
  if (is.null(day$value)) {
    return(list(cautions = voiding(plain_words(c("VaR could not be computed.", day$note)))))
  }
  risk <- day$value
  main <- vapply(names(own), function(of) which(risk$measure == of & risk$level == own[[of]]), 0L)
  rows <- risk_rows(risk, when(1))
  chosen <- "level" %in% analysis$changed & risk$level %in% range(analysis$level)
  front <- rbind(
    rows[main, ], figure_rows(rows$label[main[2]], when(days), longer$value),
    rows[setdiff(which(chosen), main), ]
  )
  warned <- split_sentences(c(day$note, if (!is.null(longer$value)) longer$note))
  daily <- front[front$horizon == when(1), ]
  over_days <- if (!is.null(longer$value)) days
  covariates <- if (!is.null(analysis$newdata)) quote(newdata)
  define_figures(script, forecast_figures_call(own, over_days), covariates)
  list(
    front = front, other = rows_beside(rows[risk$level %in% analysis$level, ], front),
    figures = lapply(split(daily, daily$label), row_figure), levels = own,
    headline = row_figure(front[seq_len(2 + length(over_days)), ]),
    notes = attr(longer$value, "notes"),
    cautions = rbind(
      if (days > 1 && is.null(longer$value)) {
        voiding(plain_words(c("ES over the horizon could not be computed.", longer$note)))
      },
      unmeasured(c(
        describe_uncovered(setdiff(wanted, level)), describe_endless(risk[main, ]),
        # A portfolio's one series has a measured caution.
        plain_words(grep("book's one series", warned, value = TRUE, invert = TRUE, fixed = TRUE))
      ))
    )
  )
}

next_steps <- function(step) {
  function(count) paste("The next", if (count == 1) step else count_of(count, step))
}

# VaR and ES at their `levels`, and with `days` also ES over those.
forecast_figures_call <- function(levels, days) {
  asked <- function(name, ...) estimates_call(name, quote(fit), ..., newdata = quote(case))
  call_of(
    "c", asked("value_at_risk", levels[["VaR"]]), asked("expected_shortfall", levels[["ES"]]),
    if (!is.null(days)) asked("expected_shortfall", levels[["ES"]], horizon = days)
  )
}

# How the figure over the horizon was made.
describe_longer <- function(forecast, fit) {
  if (is.null(forecast$notes)) return(NULL)
  c(
    if (model_of(fit)$horizons[1] == "paths") {
      "The longer horizon is the sum of the daily losses, simulated."
    } else {
      "The longer horizon is by the square-root-of-time rule, a rule of thumb."
    },
    plain_words(grep("held", forecast$notes, value = TRUE, fixed = TRUE))
  )
}

# The arguments of a backtest or a fit that give this filter, without those at their default.
filter_settings_of <- function(filter, chosen = TRUE) {
  model <- model_of(filter)
  own <- own_arguments(model, model$arguments(filter))
  choice <- filter_choice_of(filter)
  changed <- attr(do.call(filter_arguments, own), "changed")
  c(if (chosen && choice != names(filter_models)[1]) list(filter = choice), own[changed])
}

# The same figure from the other filters that follow volatility by a fit. `refit(choice)` is a call.
filter_caution <- function(script, filter, figure, refit) {
  other <- setdiff(c("recommended", "garch"), filter_choice_of(filter))[1]
  caution(
    "The figures depend on how today's volatility is measured.",
    paste("With", c(recommended = "a path-dependent filter", garch = "a GARCH(1,1) filter")[other]),
    what_if(script, "filter", refit(other)), figure
  )
}
