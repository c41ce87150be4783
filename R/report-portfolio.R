# The report on several assets with positions.

portfolio_page <- function(script, options) {
  analysis <- fit_report_portfolio(script, options)
  fit <- analysis$fit
  when <- next_steps(analysis$step)
  forecast <- analyse_forecast(script, analysis, "fit", when)
  analysis$figure <- forecast$headline
  parts <- run_step(
    script, "contributions", question_call(analysis, "risk_contributions", market_levels[["ES"]])
  )
  stresses <- analyse_stresses(script, analysis, adverse_stress(fit, parts$value))
  worst <- run_step(script, "worst", quote(stressed_window(fit)))$value
  record <- analyse_record(script, analysis, fit, portfolio_backtest_call(fit))
  front <- rbind(forecast$front, stress_rows(stresses, when(1)), worst_rows(worst, analysis$step))
  record$remark <- "The test has today's positions, and refits on every tenth day."
  list(
    subject = c(describe_subject(analysis), describe_unit(analysis), describe_today(analysis)),
    front = figure_html(front, analysis$conf),
    findings = c(
      describe_named_stress(stresses), describe_gains(front),
      describe_top_contribution(parts$value), describe_record(record, analysis$step)
    ),
    notes = c(
      measure_terms(analysis$step), describe_portfolio_model(fit), describe_longer(forecast, fit),
      describe_intervals(fit, NULL)
    ),
    cautions = rbind(
      forecast$cautions, portfolio_cautions(script, analysis), data_cautions(script, analysis),
      record_cautions(record, forecast, analysis$step), stress_failures(stresses)
    ),
    leading = list(
      contribution_section(parts, analysis), stress_section(stresses, analysis, worst),
      record_sections(record, analysis)
    ),
    evidence = list(
      other_levels_section(forecast, NULL, analysis, NULL), portfolio_section(analysis),
      screening_section(analysis)
    ),
    terms = c(interval_term(analysis$conf, FALSE), record_terms)
  )
}

fit_report_portfolio <- function(script, options) {
  given <- script_input(script, "x")
  weights <- named_input(script, "weights")
  fitting <- if (!is_fit(given)) {
    na.rm <- if (options$na.rm) TRUE
    call_of("fit_portfolio", quote(x), weights, na.rm = na.rm, filter = "recommended")
  } else if (is.null(weights)) {
    quote(x)
  } else {
    quote(update(x, weights))
  }
  fitted <- run_step(script, "fit", fitting, needed = TRUE)
  series <- portfolio_history(fitted$value)
  c(options, list(
    fit = fitted$value, note = fitted$note, series = series, step = series_step(series, "day"),
    kinds = if (!is_fit(given)) loss_kinds(given), screening = screen_assets(script)
  ))
}

# The call for a crash in the position that contributes most. fit_stress() takes its losing side.
adverse_stress <- function(fit, parts) {
  given <- if (is.null(fit$revalue)) parts$series[which.max(parts$estimate)]
  call("fit_stress", quote(fit), given = given %||% colnames(fit$losses)[largest_positions(fit, 1)])
}

portfolio_days_call <- function(fit) {
  if (is.null(fit$date)) return(quote(fit$losses))
  quote(data.frame(date = fit$date, fit$losses, check.names = FALSE))
}

# The last 250 days, each from up to 1000 before it.
portfolio_backtest_call <- function(fit) {
  n <- nrow(fit$losses)
  window <- max(min(1000, n - basel_days), n %/% 2 * (n < 2 * basel_days))
  rows <- portfolio_days_call(fit)
  testing <- call_of(
    "backtest", bquote(utils::tail(.(rows), .(window + basel_days))),
    c("portfolio_evt", "historical"), sort(unname(market_levels)), window,
    k = if (first_asset(fit)$prob != 0.9) test_tail_size(1 - first_asset(fit)$prob, window),
    refit_every = 10, weights = if (is.null(fit$revalue)) quote(unname(fit$weights)),
    revalue = if (!is.null(fit$revalue)) quote(fit$revalue), dependence = fit$method
  )
  as.call(c(as.list(testing), filter_settings_of(first_asset(fit)$filter)))
}

# The screening of all assets in one table. The filters allow for trends and clusters.
screen_assets <- function(script) {
  all <- run_step(script, "screening", quote(
    lapply(as.data.frame(fit$losses), screen_losses, na.rm = TRUE)
  ))$value
  checks <- c("cap", "stale", "not_losses")
  if (is.null(all)) return(NULL)
  do.call(rbind, lapply(checks, function(check) {
    rows <- lapply(unname(all), function(one) plain_frame(one)[one$check == check, ])
    rows <- do.call(rbind, rows)
    names <- names(all)[rows$found]
    data.frame(check = check, found = any(rows$found), detail = if (any(rows$found)) {
      paste0(
        quoted(names[1]), ": ", rows$detail[rows$found][1],
        if (length(names) > 1) sprintf(" Likewise %s.", list_names(names[-1]))
      )
    } else {
      "In none of the assets."
    })
  }))
}

worst_rows <- function(worst, step) {
  if (is.null(worst)) return(NULL)
  figure_rows(
    sprintf("ES at 97.5%% in the worst %s of the history", count_of(250, step)),
    paste("One", step), data.frame(estimate = worst$estimate, lower = NA, upper = NA)
  )
}

describe_top_contribution <- function(parts) {
  share <- parts$share[which.max(parts$estimate)]
  if (isTRUE(is.finite(share))) {
    sprintf(
      "The largest part of ES at %s, %s, comes from %s.", format_level(parts$level[1]),
      format_share(share), parts$series[which.max(parts$estimate)]
    )
  }
}

describe_portfolio_model <- function(fit) {
  c(
    sprintf(
      "Model: each asset has the %s and Pareto tails, and they are joined by %s.",
      describe_fit_filter(first_asset(fit)$filter), describe_dependence(fit$method)
    ),
    if (!is.null(fit$revalue)) "Every position is priced again in each scenario."
  )
}

# Beyond so many assets, another fit of all of them takes longer than the rest of the report.
most_refitted_assets <- 100

portfolio_cautions <- function(script, analysis) {
  fit <- analysis$fit
  figure <- analysis$figure
  other <- if (has_moving_correlations(fit)) "t" else "dynamic"
  refitted <- ncol(fit$losses) <= most_refitted_assets
  # A changed fit is to the same days, and is frozen if this one is.
  changed <- function(...) {
    if (is.null(fit$frozen)) return(call_of("update", quote(fit), ...))
    days <- portfolio_days_call(fit)
    fitted <- call_of("update", quote(fit), x = bquote(utils::head(.(days), fit$frozen)), ...)
    call("update", fitted, x = days, refit = FALSE)
  }
  rbind(
    sampling_caution(NULL, figure, analysis$conf),
    if (refitted) {
      filter_caution(script, first_asset(fit)$filter, figure, function(to) changed(filter = to))
    },
    if (ncol(fit$losses) > 1) {
      caution(
        "The figures depend on how the assets move together, which can change in a crisis.",
        c(t = "With constant correlations", dynamic = "With correlations that move")[[other]],
        if (refitted) what_if(script, "dependence", changed(dependence = other)), figure
      )
    },
    if (!is.null(fit$frozen)) {
      thawed <- if (refitted) what_if(script, "refitted", quote(update(fit)))
      caution("The parameters are frozen.", "Fitted again to all the days", thawed, figure)
    } else if (is.null(fit$revalue) && ncol(fit$losses) > 1) {
      series <- quote(drop(na.omit(fit$losses) %*% fit$weights))
      own <- c(quote(fit_conditional), series, filter_settings_of(first_asset(fit)$filter))
      caution(
        NULL, "With one filter of the portfolio's own losses, in place of one for each asset",
        what_if(script, "one_series", as.call(own)), figure
      )
    },
    unmeasured(c(
      plain_words(analysis$note),
      "The positions are held fixed. In a crisis they may not be sold at these prices."
    ))
  )
}

portfolio_section <- function(analysis) {
  fit <- analysis$fit
  panel <- function(which, description, ..., wide = FALSE) {
    plot <- function() autoplot(fit, which, market_levels[["ES"]]) + ggplot2::labs(...)
    html_plot(plot(), description, analysis$unit, wide = wide)
  }
  held <- sum(held_assets(fit) & !is_constant_asset(fit$assets))
  html_section("The portfolio", html_figures(
    panel("losses", "What the positions would have lost on each day"),
    # The plot may have fewer paths, and so figures that differ a little from the table's.
    panel("tail", "The chance of each loss", subtitle = "With VaR and ES at 97.5%"),
    if (held > 1) panel("correlation", "The correlations of the assets", wide = held > 8),
    if (held > 1 && !is.null(fit$correlation)) panel("joint", "Joint crashes against the model")
  ))
}

contribution_section <- function(contributions, analysis) {
  heading <- "Where the risk comes from"
  parts <- contributions$value
  if (is.null(parts)) return(html_section(heading, html_failure(contributions$note)))
  shown <- utils::head(order(-abs(parts$estimate)), most_report_rows)
  rows <- plain_frame(parts)[shown, ]
  html_section(
    heading,
    html_text(c(
      sprintf(
        "The contributions add up to the next %s's ES at %s, within the error of simulation.",
        analysis$step, format_level(parts$level[1])
      ),
      "A negative one is a hedge.",
      if (nrow(parts) > nrow(rows)) {
        sprintf("These are the %s largest of %s.", nrow(rows), nrow(parts))
      }
    )),
    html_table(c(
      if (is.null(analysis$fit$revalue)) {
        list(Asset = rows$series, Position = plot_number(analysis$fit$weights[shown], 7))
      } else {
        list(Position = rows$series)
      },
      estimate_columns(rows, analysis$conf, "Contribution"),
      list(Share = format_share(rows$share))
    )),
    html_figures(html_plot(
      autoplot(parts[shown, ]), "The contribution of each position", analysis$unit,
      max(2.4, 1.3 + 0.17 * nrow(rows)), TRUE
    ))
  )
}
