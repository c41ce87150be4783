# The report on the joint tail of several series.

joint_page <- function(script, options) {
  fit <- run_step(script, "fit", quote(x))$value
  analysis <- c(options, list(fit = fit))
  level <- joint_levels(options, ceiling(1000 * (1 - min(fit$rates) / 2)) / 1000)
  step <- aligned_step(fit)
  # All pairs of many series would take long, and fill pages.
  given <- if (length(fit$rates) > 4) names(fit$rates)[1]
  found <- run_step(script, "covar", question_call(analysis, "covar", level, given = given))
  rows <- if (!is.null(found$value)) plain_frame(found$value)
  rows <- rows[order(rows$level %||% 0, -(rows$estimate %||% 0)), ]
  terms <- run_step(script, "parameters", call("tidy", quote(fit), options$conf))$value
  remarks <- joint_remarks(fit)
  is_chi <- seq_along(remarks) == 1 & fit$chi > 0
  list(
    title = "Joint tail risk",
    subject = c(describe_aligned(fit), describe_unit(options)),
    front = lapply(unique(rows$level), function(at) {
      covar_html(utils::head(rows[rows$level == at, ], most_report_rows), options$conf, step)
    }),
    findings = remarks[is_chi],
    notes = c(
      measure_terms(step),
      "CoVaR is the VaR of one series at the times when another is beyond its own.",
      paste0(fit_heading(fit)[1], "."), describe_intervals(fit, NULL)
    ),
    cautions = rbind(
      if (is.null(rows)) voiding(plain_words(c("CoVaR could not be computed.", found$note))),
      if (!is.null(rows)) joint_cautions(script, analysis, rows[1, ]),
      unmeasured(unlist(lapply(remarks[!is_chi], plain_words)))
    ),
    evidence = html_section(
      "The model", html_list(gsub(" +", " ", fit_heading(fit)[-1])),
      parameter_html(terms, options$conf, upper_first(sub("_", " of ", terms$term))),
      html_figures(lapply(c("contours", "chi", "pickands", "qq"), function(which) {
        html_plot(
          autoplot(fit, which, conf = options$conf), paste("The plot", which, "of the first pair"),
          height = 3.4
        )
      }))
    ),
    terms = interval_term(options$conf, FALSE)
  )
}

# What one row of a fit to several series stands for.
aligned_step <- function(fit) {
  if (!is.null(fit[["unit"]])) return(sub("s$", "", fit$unit))
  series_step(list(value = fit$losses[, 1L], date = fit$date), "day")
}

describe_aligned <- function(fit) {
  paste0(
    "The ", if (!is.null(fit[["unit"]])) "largest ", "losses of ", list_words(colnames(fit$losses)),
    " over ", count_of(nrow(fit$losses), aligned_step(fit)),
    if (!is.null(fit$date)) paste0(", ", describe_days(fit$date)), "."
  )
}

covar_html <- function(rows, conf, step) {
  at <- format_level(rows$level[1])
  columns <- list(rows$series, rows$given, ifelse(is.na(rows$var), "", format_amount(rows$var)))
  names(columns) <- c(sprintf("One %s's loss of", step), "In distress", paste("VaR at", at))
  html_table(c(columns, estimate_columns(rows, conf, paste("CoVaR at", at))))
}

# `row` has the headline.
joint_cautions <- function(script, analysis, row) {
  fit <- analysis$fit
  figure <- new_figure(sprintf("CoVaR of %s given %s", row$series, row$given), row)
  asked <- call("covar", quote(fit), row$level, row$given, interval = "none")
  define_figures(script, bquote(with(.(asked), estimate[series == .(row$series)])))
  families <- if (length(fit$rates) == 2) setdiff(names(copula_families), fit$family)
  prob <- if (!has_maxima(fit)) signif(1 - mean(fit$rates) * c(2, 0.5), 3)
  prob <- prob[prob > 0.5 & prob < row$level]
  rbind(
    sampling_caution(NULL, figure, analysis$conf),
    caution(
      "The copula has large losses come together however far out, and may overstate that.",
      "With the other extreme-value copulas",
      what_if_each(script, "family", families, quote(update(fit, family = value))), figure
    ),
    if (length(prob) > 0) {
      caution(
        NULL, paste("With thresholds at", paste(format_level(prob), collapse = " or ")),
        what_if_each(script, "threshold", prob, quote(update(fit, prob = value))), figure
      )
    }
  )
}
