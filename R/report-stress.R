# Stresses in a report: those of a portfolio, and the report on a stress model.

is_stress_table <- function(x) inherits(x, "tailrisk_stress_losses")

# The results of stress_losses() as run_step() returns them: for the user's `stress`, or else for
# the stress model that the call `default` gives. `weights` is a call too.
analyse_stresses <- function(script, analysis, default, weights = NULL) {
  given <- script_input(script, "stress")
  if (is.null(given)) {
    asked <- crash_call(analysis, default, analysis$fit[["prob"]] %||% 0.95, weights)
    return(list(run_step(script, "stressed", asked)))
  }
  several <- is_plain_list(given)
  if (!several) given <- list(given)
  if (length(given) > 10) stop_tailrisk("limit", "`stress` can hold 10 stresses.")
  lapply(seq_along(given), function(i) {
    name <- if (several) bquote(stress[[.(as.double(i))]]) else quote(stress)
    asked <- given_stress_call(analysis, given[[i]], name, weights)
    suppressMessages(run_step(script, paste0("stressed", if (several) i), asked, needed = TRUE))
  })
}

crash_call <- function(analysis, model, prob, weights) {
  level <- joint_levels(analysis, prob)
  question_call(analysis, "stress_losses", level, weights = weights, fit = model)
}

# The user's levels, or else the lower default. None is under the `least` that the model reaches.
joint_levels <- function(analysis, least) {
  unique(pmax(if ("level" %in% analysis$changed) analysis$level else analysis$level[1], least))
}

# For one of the user's stresses, which the script knows by this `name`.
given_stress_call <- function(analysis, stress, name, weights) {
  if (is_stress_table(stress)) return(name)
  if (is_fit(stress)) {
    prob <- check_can(stress, "stress_losses", "stress")$prob
    own <- if (!is.null(analysis$fit$weights)) quote(fit$weights)
    return(crash_call(analysis, name, prob, weights %||% own))
  }
  if (!is.numeric(stress) || length(stress) != 1 || !rlang::is_named(stress)) {
    stop_argument("stress", "one named loss, a stress model or its losses, or a list", stress)
  }
  question_call(analysis, "stress_losses", loss = name, weights = weights)
}

# The `assets` and the `total` of a table of stress_losses(), each row with its crash in `words`.
split_stress <- function(table) {
  rows <- plain_frame(table)
  rows$words <- sub("^Mean loss (on the next day )?when ", "", attr(table, "title"))
  if (!is.null(rows[["level"]])) rows$words <- paste(rows$words, "at", format_level(rows$level))
  total <- isTRUE(attr(table, "weighted")) & !duplicated(rows$words, fromLast = TRUE)
  list(assets = rows[!total, ], total = rows[total, ])
}

stress_tables <- function(stresses) Filter(Negate(is.null), lapply(stresses, `[[`, "value"))

# The portfolio's loss under each stress. A model of the whole history is for no particular day.
stress_rows <- function(stresses, next_day) {
  do.call(rbind, lapply(stress_tables(stresses), function(table) {
    total <- split_stress(table)$total
    today <- grepl("on the next day", attr(table, "title"), fixed = TRUE)
    figure_rows(paste("Mean loss if", total$words), if (today) next_day else "Such a day", total)
  }))
}

describe_named_stress <- function(stresses) {
  named <- vapply(stress_tables(stresses), function(table) is.null(table[["level"]]), NA)
  if (any(named)) "The size of a named move is in the unit of that asset's own losses."
}

describe_gains <- function(rows) {
  if (any(rows$estimate < 0, na.rm = TRUE)) "A negative loss is a gain."
}

stress_failures <- function(stresses) {
  failed <- Filter(function(one) is.null(one$value), stresses)
  voiding(unlist(lapply(failed, function(one) {
    plain_words(c("The stress could not be computed.", one$note))
  })))
}

# The losses of the assets in each crash of a table.
stressed_assets_html <- function(table, conf) {
  assets <- split_stress(table)$assets
  lapply(unname(split(assets, factor(assets$words, unique(assets$words)))), function(all) {
    rows <- utils::head(all[order(-abs(all$estimate)), ], most_report_rows)
    list(
      html_text(c(
        sprintf("If %s, a long position of one unit in each asset loses this.", rows$words[1]),
        describe_gains(rows),
        sprintf("These are the %s largest of %s.", nrow(rows), nrow(all))[nrow(rows) < nrow(all)],
        grep("scales such a day", attr(table, "notes"), value = TRUE)
      )),
      html_table(c(list(Asset = rows$series), estimate_columns(rows, conf, "Mean loss")))
    )
  })
}

stress_section <- function(stresses, analysis, worst) {
  html_section(
    "Under stress", lapply(stress_tables(stresses), stressed_assets_html, analysis$conf),
    if (!is.null(worst)) {
      html_text(sprintf(
        "The worst stretch of the history for today's positions ran from %s%s to %s.",
        if (is.object(worst$start)) "" else "row ", format(worst$start), format(worst$end)
      ))
    }
  )
}

stress_page <- function(script, options) {
  fit <- run_step(script, "fit", quote(x))$value
  analysis <- c(options, list(fit = fit))
  stresses <- analyse_stresses(script, analysis, quote(fit), named_input(script, "weights"))
  tables <- stress_tables(stresses)
  given <- script_input(script, "stress")
  models <- Filter(is_fit, if (is_plain_list(given)) given else list(given %||% fit))
  if (length(models) == 0) warn_unused(intersect("level", options$changed), "no stress has one")
  step <- aligned_step(fit)
  totals <- stress_rows(stresses, paste("The next", step))
  assets <- lapply(tables, stressed_assets_html, options$conf)
  list(
    title = "Stress test",
    subject = c(describe_aligned(fit), describe_unit(options)),
    front = if (is.null(totals)) assets else figure_html(totals, options$conf),
    findings = c(describe_named_stress(stresses), describe_gains(totals)),
    notes = c(
      sprintf("%s; %s.", fit_heading(fit)[1], fit_heading(fit)[2]),
      describe_intervals(fit, NULL)
    ),
    cautions = rbind(
      stress_failures(stresses), stress_cautions(script, analysis, tables),
      unmeasured(unlist(lapply(stress_remarks(fit)[-1], plain_words)))
    ),
    leading = if (!is.null(totals)) html_section("Under stress", assets),
    evidence = stress_model_section(script, analysis),
    terms = c(measure_terms(step), interval_term(options$conf, FALSE))
  )
}

# The headline is the first stress's loss of the portfolio, or else that of the asset that it hits
# hardest.
stress_cautions <- function(script, analysis, tables) {
  if (length(tables) == 0) return(NULL)
  fit <- analysis$fit
  parts <- split_stress(tables[[1]])
  others <- parts$assets[parts$assets$words == parts$assets$words[1], ]
  others <- others[others$series != attr(tables[[1]], "settings")$given, ]
  row <- utils::head(rbind(parts$total, others[which.max(abs(others$estimate)), ]), 1)
  if (nrow(row) == 0) return(NULL)
  whose <- if (nrow(parts$total) > 0) "the portfolio" else row$series
  figure <- new_figure(paste("the mean loss of", whose), row)
  prob <- signif(1 - (1 - fit$prob) * c(2, 0.5), 10)
  prob <- prob[prob > 0.5 & prob <= row[["level"]] %||% 0]
  if (!is.null(script_input(script, "stress"))) prob <- NULL
  asked <- call_of(
    "stress_losses", quote(fit), row[["level"]], named_input(script, "weights"), interval = "none"
  )
  define_figures(script, bquote(with(.(asked), estimate[series == .(row$series)])))
  rbind(
    sampling_caution(
      sprintf("The model rests on %s with a crash.", count_of(nobs(fit), aligned_step(fit))),
      figure, analysis$conf
    ),
    if (length(prob) > 0) {
      caution(
        NULL, paste("With a threshold at", paste(format_level(prob), collapse = " or ")),
        what_if_each(script, "threshold", prob, quote(update(fit, prob = value))), figure
      )
    }
  )
}

stress_model_section <- function(script, analysis) {
  fit <- analysis$fit
  if (ncol(fit$residuals) == 0) return(NULL)
  terms <- utils::head(run_step(script, "terms", quote(summary(fit)))$value, most_report_rows)
  height <- 1.2 + 1.7 * ceiling(min(ncol(fit$residuals), 6) / 3)
  html_section(
    "The model",
    html_text(stress_remarks(fit)[1]),
    html_table(list(
      Asset = terms$series, Alpha = sprintf("%.2f", terms$alpha), Beta = sprintf("%.2f", terms$beta)
    )),
    html_figures(
      html_plot(autoplot(fit, "losses"), "The losses in a crash", analysis$unit, height, TRUE),
      html_plot(autoplot(fit, "residuals"), "The residuals of the model", NULL, height, TRUE)
    )
  )
}
