# The report on several assets with weights.

analyse_portfolio <- function(script, options, na.rm) {
  weights <- named_input(script, "weights")
  fitting <- if (!is_fit(script_input(script, "x"))) {
    call_of("fit_portfolio", quote(x), weights, na.rm = if (na.rm) TRUE, filter = "recommended")
  } else if (is.null(weights)) {
    quote(x)
  } else {
    quote(update(x, weights))
  }
  fitted <- run_step(script, "fit", fitting, needed = TRUE)
  fit <- fitted$value
  analysis <- c(options, list(
    fit = fit, note = fitted$note, series = portfolio_history(fit), step = step_name(fit),
    shown = unique(range(options$level))
  ))
  if (analysis$step %in% c("observation", "loss", "claim")) analysis$step <- "day"
  asked <- function(name, ...) question_call(analysis, name, ...)
  level <- options$level[1]
  parts <- run_step(script, "contributions", asked("risk_contributions", level))
  given <- if (is.null(fit$revalue)) {
    parts$value$series[which.max(parts$value$estimate)]
  } else {
    colnames(fit$losses)[largest_positions(fit, 1)]
  }
  crash <- call_of("fit_stress", quote(fit), given = given)
  c(analysis, list(
    risk = run_step(script, "risk", asked("risk_measures", options$level)),
    contributions = parts, given = given, rises = isTRUE(exposures(fit)[given] < 0),
    stress = run_step(script, "stress", asked("stress_losses", max(level, 0.95), fit = crash)),
    worst = run_step(script, "worst", quote(stressed_window(fit)))$value,
    screening = screen_assets(script),
    record = analyse_record(script, portfolio_backtest_call(fit), fit)
  ))
}

# The last 250 days, each from up to 1000 before it.
portfolio_backtest_call <- function(fit) {
  n <- nrow(fit$losses)
  window <- max(min(1000, n - basel_days), n %/% 2 * (n < 2 * basel_days))
  rows <- if (is.null(fit$date)) {
    quote(fit$losses)
  } else {
    quote(data.frame(date = fit$date, fit$losses, check.names = FALSE))
  }
  call_of(
    "backtest", bquote(utils::tail(.(rows), .(window + basel_days))),
    c("portfolio_evt", "historical"),
    0.99, window,
    refit_every = 10, weights = if (is.null(fit$revalue)) quote(unname(fit$weights)),
    revalue = if (!is.null(fit$revalue)) quote(fit$revalue), dependence = fit$method,
    filter = filter_argument(first_asset(fit)$filter)
  )
}

# The screening of all assets in one table. The filters allow for trends and clusters.
screen_assets <- function(script) {
  all <- run_step(script, "screening", quote(
    lapply(as.data.frame(fit$losses), screen_losses, na.rm = TRUE)
  ))$value
  checks <- c("cap", "gaps", "stale", "rounding", "not_losses")
  if (is.null(all)) return(NULL)
  do.call(rbind, lapply(checks, function(check) {
    rows <- lapply(unname(all), function(one) plain_frame(one)[one$check == check, ])
    rows <- do.call(rbind, rows)
    names <- names(all)[rows$found]
    data.frame(check = check, found = any(rows$found), detail = if (any(rows$found)) {
      paste0(
        names[1], ": ", rows$detail[rows$found][1],
        if (length(names) > 1) sprintf(" Likewise %s.", list_names(names[-1]))
      )
    } else {
      "In none of the assets."
    })
  }))
}

stressed_total <- function(analysis) {
  stress <- analysis$stress$value
  figure_rows(
    sprintf(
      "Mean loss if %s%s is beyond its VaR at %s",
      if (analysis$rises) "the short position in " else "", analysis$given,
      format_level(stress$level[1])
    ),
    paste("The next", analysis$step), stress[nrow(stress), ]
  )
}

portfolio_figures <- function(analysis) {
  risk <- analysis$risk$value
  rbind(
    risk_rows(risk[risk$level %in% analysis$shown, ], paste("The next", analysis$step)),
    stressed_total(analysis), worst_rows(analysis)
  )
}

worst_rows <- function(analysis) {
  worst <- analysis$worst
  if (is.null(worst)) return(NULL)
  figure_rows(
    sprintf("ES at 97.5%% in the worst %s of the history", count_of(250, analysis$step)),
    paste("One", analysis$step), data.frame(estimate = worst$estimate, lower = NA, upper = NA)
  )
}

describe_top_contribution <- function(analysis) {
  parts <- analysis$contributions$value
  share <- parts$share[which.max(parts$estimate)]
  if (isTRUE(is.finite(share))) {
    sprintf(
      "The largest part of ES at %s, %.0f%%, comes from %s.", format_level(parts$level[1]),
      100 * share, parts$series[which.max(parts$estimate)]
    )
  }
}

portfolio_cautions <- function(analysis) {
  rbind(
    caution(5, plain_words(c(analysis$note, analysis$risk$note))),
    if (analysis$fit$nobs * (1 - max(analysis$level)) < 5) {
      caution(4.5, sprintf(
        "The figures at %s come from the model more than from experience: the fit has only %s.",
        format_level(max(analysis$level)), count_of(analysis$fit$nobs, analysis$step)
      ))
    },
    caution(3.5, paste(
      "The positions are held fixed, and the assets move together as their history suggests.",
      "In a crisis, hedges can fail and positions may not be sold at these prices."
    )),
    caution(3, sprintf(
      "The figures follow the volatility of the last %s, and rise quickly when markets turn.",
      analysis$step
    )),
    record_cautions(analysis$record, analysis$step)
  )
}

portfolio_sections <- function(analysis) {
  fit <- analysis$fit
  panel <- function(which, description, ...) {
    html_plot(
      autoplot(fit, which, analysis$shown[1]) + ggplot2::labs(...), description, analysis$unit
    )
  }
  several <- sum(held_assets(fit) & !is_constant_asset(fit$assets)) > 1
  list(
    further_cautions(analysis),
    html_section(
      "The portfolio",
      html_text(c(
        sprintf(
          "Each asset has the %s and Pareto tails, and they are joined by %s.",
          describe_fit_filter(first_asset(fit)$filter), describe_dependence(fit$method)
        ),
        if (is.null(fit$revalue)) {
          "The portfolio's loss is the weighted sum of theirs, and is simulated."
        } else {
          "Their losses are simulated, and every position is priced again in each scenario."
        }
      )),
      figure_html(risk_rows(analysis$risk$value, paste("The next", analysis$step)), analysis),
      html_text(plain_words(attr(analysis$risk$value, "notes")), "note"),
      html_figures(
        panel("losses", "What the positions would have lost on each day"),
        # The plot may have fewer paths, and so figures that differ a little from the table's.
        panel("tail", "The chance of each loss", subtitle = "VaR and ES at the lowest level"),
        if (several) panel("correlation", "The correlations of the assets"),
        if (several && !is.null(fit$correlation)) panel("joint", "Joint crashes against the model")
      )
    ),
    contribution_section(analysis), stress_section(analysis),
    record_section(analysis$record, analysis, sprintf(
      "The test has today's positions. It refits this kind of filter every 10 %ss, %s",
      analysis$step, "with its default settings."
    )),
    screening_section(analysis)
  )
}

most_report_assets <- 15

contribution_section <- function(analysis) {
  heading <- "Where the risk comes from"
  parts <- analysis$contributions$value
  if (is.null(parts)) return(html_section(heading, html_failure(analysis$contributions$note)))
  shown <- utils::head(order(-abs(parts$estimate)), most_report_assets)
  rows <- plain_frame(parts)[shown, ]
  html_section(
    heading,
    html_text(c(
      sprintf(
        "The contributions add up to ES at %s, within the error of simulation.",
        format_level(parts$level[1])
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
      list(Share = ifelse(is.na(rows$share), "", sprintf("%.0f%%", 100 * rows$share)))
    )),
    html_figures(html_plot(
      autoplot(parts[shown, ]), "The contribution of each position", analysis$unit,
      max(3.3, 1.3 + 0.17 * nrow(rows))
    ))
  )
}

stress_section <- function(analysis) {
  stress <- analysis$stress$value
  worst <- analysis$worst
  assets <- if (!is.null(stress)) plain_frame(stress)[-nrow(stress), ]
  html_section(
    "Under stress",
    figure_html(rbind(stressed_total(analysis), worst_rows(analysis)), analysis),
    if (!is.null(worst)) {
      html_text(sprintf(
        "The worst stretch for today's positions ran from %s%s to %s.",
        if (is.object(worst$start)) "" else "row ", format(worst$start), format(worst$end)
      ))
    },
    if (is.null(stress)) {
      html_failure(analysis$stress$note)
    } else {
      rows <- utils::head(assets[order(-abs(assets$estimate)), ], most_report_assets)
      list(
        html_text(c(
          sprintf(
            "%s carries most of the risk, so it is the one that is made to %s.", analysis$given,
            if (analysis$rises) "rise, which is where its position loses" else "crash"
          ),
          "One unit of each asset would then lose this on average, in the unit of its own losses:"
        )),
        html_table(c(list(Asset = rows$series), estimate_columns(rows, analysis$conf, "Mean loss")))
      )
    }
  )
}
