# The sections of a report on one series, each from the result of analyse_series().

series_sections <- function(analysis) {
  list(
    further_cautions(analysis), market_sections(analysis), year_sections(analysis),
    risk_section(analysis), data_section(analysis), screening_section(analysis),
    threshold_section(analysis), fit_section(analysis), comparison_section(analysis)
  )
}

risk_section <- function(analysis) {
  risk <- analysis$risk$value
  fit <- analysis$fit
  heading <- if (is.null(analysis$market)) "Single losses" else "The long run"
  if (is.null(risk)) return(html_section(heading, html_failure(analysis$risk$note)))
  html_section(
    heading,
    figure_html(rbind(risk_rows(risk, loss_horizon(analysis)), return_rows(analysis)), analysis),
    html_text(class = "note", c(
      plain_words(attr(risk, "notes")),
      if (!is.null(analysis$return_levels) && !is.null(fit$extremal_index)) {
        "In the figures per year, a cluster of large losses counts once."
      }
    ))
  )
}

data_section <- function(analysis) {
  series <- analysis$series
  largest <- utils::head(order(series$value, decreasing = TRUE), 5)
  threshold <- analysis$fit$threshold
  html_section(
    "The data",
    html_text(sprintf(
      "There are %s, with the mean %s. The five largest:",
      count_of(length(series$value), "loss", "losses"), format_amount(mean(series$value))
    )),
    html_figures(
      html_table(stats::setNames(
        list(
          format(series$date[largest] %||% original_row(series, largest)),
          format(series$value[largest], digits = 4, big.mark = ",", scientific = 10, trim = TRUE)
        ),
        c(time_label(series), "Loss")
      )),
      html_plot(
        series_panel(series, if (length(threshold) == 1) threshold), "The losses over time",
        analysis$unit, 2.8
      )
    ),
    if (!is.null(series$periods) && length(threshold) < 2) {
      html_figures(lapply(c("counts", "costs"), function(which) {
        html_plot(
          autoplot(analysis$fit, which, conf = analysis$conf), paste("The", which, "by year"),
          if (which == "costs") analysis$unit
        )
      }))
    }
  )
}

screening_section <- function(analysis) {
  screening <- analysis$screening
  if (is.null(screening)) return(NULL)
  result <- ifelse(startsWith(screening$detail, "Not checked"), "Not checked", "Clear")
  result[screening$found] <- "Found"
  result[screening$found & screening$check %in% settled_checks(analysis)] <- "Allowed for"
  index <- analysis$index
  html_section(
    "Screening",
    html_table(class = "words", list(
      Check = vapply(report_checks[screening$check], `[[`, "", 1), Result = result,
      Detail = vapply(
        sub("^Not checked: (.)", "\\U\\1", screening$detail, perl = TRUE), plain_words, ""
      )
    )),
    if (isTRUE(index$estimate < 1) && any(screening$found[screening$check == "dependence"])) {
      html_text(c(
        sprintf(
          "A cluster holds %.1f large losses on average (extremal index %.2f, %.2f to %.2f).",
          index$cluster_size, index$estimate, index$lower, index$upper
        ),
        if ("dependence" %in% allowed_for(analysis$fit)) {
          "The intervals of the long-run tail allow for this, though only in part."
        } else {
          "The intervals of the long-run tail do not allow for this, and are too short."
        }
      ))
    }
  )
}

threshold_section <- function(analysis) {
  found <- analysis$thresholds
  if (is.null(found)) return(NULL)
  fit <- analysis$fit
  selection <- fit$selection
  series <- analysis$series
  censored <- series[["censored"]]
  claims <- if (is_truncated(series)) as_claims(fit) else series$value
  marks <- if (!is_listing(claims)) censored
  k <- geometric_counts(min(3 * fit$nobs, 0.7 * fit$n), min(15 + sum(censored), fit$nobs), 60)
  html_section(
    "The threshold",
    html_text(c(
      sprintf(
        "Only the %s above %s shape the tail.", count_of(fit$nobs, "loss", "losses"),
        plot_number(fit$threshold)
      ),
      if (is.null(selection)) {
        "The analyst chose this threshold."
      } else {
        sprintf("The threshold was chosen as %s.", describe_selection(selection))
      },
      if (!is.null(found$stable) && !identical(found$stable, selection)) {
        sprintf("The test of a stable shape gives %s.", plot_number(found$stable$threshold))
      },
      if (is.null(found$moved)) {
        "Too few losses lie above it to compare others."
      } else {
        "Higher ones that leave enough losses can be defended too. They give these figures:"
      }
    )),
    if (!is.null(found$moved)) moved_html(found, analysis),
    html_text(
      "Above a good threshold the shape stays within its band, and the mean excess is straight."
    ),
    html_figures(
      # A cap hides the means above it.
      if (!any(censored[series$value == max(series$value)])) {
        html_plot(
          autoplot(
            mean_excess(claims, conf = analysis$conf, censored = marks),
            fit = if (!has_covariates(fit)) fit
          ),
          "The mean excess across thresholds", analysis$unit
        )
      },
      html_plot(
        autoplot(
          report_shapes(claims, k, marks, fit, analysis$conf),
          threshold = fit$threshold
        ),
        "The shape across thresholds", analysis$unit
      )
    )
  )
}

# The shape without covariates or a prior, but under the fit's maximum.
report_shapes <- function(claims, k, marks, fit, conf) {
  maximum <- loss_maximum(fit)
  if (is.null(maximum)) return(stability(claims, k, conf = conf, censored = marks))
  plain <- attempt(fit_gpd(claims, fit$threshold, censored = marks, maximum = maximum))$value
  stability(plain, k, conf = conf)
}

moved_html <- function(found, analysis) {
  threshold <- vapply(found$refits, `[[`, 0, "threshold")
  shape <- vapply(found$refits, function(fit) case_shape(fit, one_case(fit, analysis$newdata)), 0)
  figures <- vapply(found$moved, `[[`, found$moved[[1]]$estimate, "estimate")
  used <- ifelse(threshold == analysis$fit$threshold, " (used)", "")
  html_table(c(
    list(
      Threshold = paste0(plot_number(threshold), used),
      "Losses above" = format_count(vapply(found$refits, nobs, 0)), Shape = sprintf("%.2f", shape)
    ),
    stats::setNames(lapply(asplit(figures, 1), format_amount), measure_label(found$moved[[1]]))
  ))
}

fit_section <- function(analysis) {
  fit <- analysis$fit
  terms <- analysis$terms
  goodness <- analysis$goodness
  band <- best_interval(fit, questions("VaR", modelled_share(fit)))
  shape <- case_shape(fit, analysis$case)
  panel <- function(which, description, ...) {
    html_plot(autoplot(fit, which, conf = analysis$conf, ...), description, analysis$unit)
  }
  html_section(
    "The model",
    html_text(c(
      paste0(fit_heading(fit)[1], if (has_covariates(fit)) ", with covariates", "."),
      sprintf("%s.", describe_maximum(fit)),
      if (is_bayes(fit)) c(paste0(describe_prior(fit$prior), "."), describe_learned(fit$prior)),
      if (!is.null(tail_shape(fit))) "The larger the shape, the heavier the tail.",
      if (isTRUE(shape > 0)) describe_tail(fit, analysis$case),
      if (!is.null(goodness)) {
        sprintf(
          "The Anderson-Darling test %s the model (p-value %s).",
          if (goodness$p.value < 0.05) "rejects" else "does not reject", format_p(goodness$p.value)
        )
      }
    )),
    if (NROW(terms) > 0) {
      names(terms)[4:5] <- c("lower", "upper")
      html_table(
        c(list(Parameter = term_labels(terms$term)), estimate_columns(terms, analysis$conf))
      )
    },
    html_figures(
      if (analysis$maxima || has_covariates(fit)) {
        panel(1, "The fitted law against the losses")
      } else {
        panel(
          "tail", "The fitted tail over the observed one", level = max(analysis$shown),
          interval = band
        )
      },
      if (length(coef(fit)) > 0) panel("qq", "Fitted against observed quantiles")
    )
  )
}

term_labels <- function(terms) {
  words <- c(
    ":\\(Intercept\\)" = "", ":" = ", effect of ", "_" = " ", "^df$" = "degrees of freedom",
    "^sd$" = "standard deviation", "^meanlog$" = "mean of the log", "^sdlog$" = "spread of the log"
  )
  for (code in names(words)) terms <- gsub(code, words[[code]], terms)
  sub("^(.)", "\\U\\1", terms, perl = TRUE)
}

comparison_section <- function(analysis) {
  others <- analysis$baselines
  if (is.null(analysis$risk$value) || (is.null(others) && is.null(analysis$plain))) return(NULL)
  part <- function(table, name) {
    if (is.null(table)) return(NULL)
    rows <- cbind(
      name = name, plain_frame(table)[c("measure", "level", "estimate", "lower", "upper")]
    )
    rows[rows$level %in% analysis$shown, ]
  }
  rows <- rbind(
    part(analysis$risk$value, "This report"), part(analysis$plain, "Uncorrected"),
    part(others, unname(model_labels(others$method)))
  )
  in_order <- function(x) factor(x, unique(x))
  range <- format_range(rows)
  text <- paste0(format_amount(rows$estimate), ifelse(nzchar(range), sprintf("\n(%s)", range), ""))
  notes <- vapply(others$note, function(note) plain_words(note) %||% "", "")
  html_section(
    "Beside other models",
    html_text(c(
      sprintf("The %s intervals are in brackets.", format_level(analysis$conf)),
      if (!is.null(analysis$plain)) {
        "Uncorrected is the same fit with plain profile-likelihood intervals, the default."
      },
      if (!is.null(others)) {
        paste(
          "The normal, lognormal and Student t laws are fitted to all losses, so their intervals",
          "can be short and still wrong. Empirical means the data's own. None allows for clusters."
        )
      }
    )),
    html_table(c(list(Model = unique(rows$name)), split(text, in_order(measure_label(rows))))),
    html_list(class = "note", unique(
      sprintf("%s: %s", model_labels(others$method), notes)[nzchar(notes)]
    ))
  )
}

terms_section <- function(analysis) {
  html_section("Terms", html_list(c(
    describe_measures(analysis),
    sprintf(
      "A %s interval is built so that it holds the true figure in %s of samples like this one.",
      format_level(analysis$conf), format_level(analysis$conf)
    ),
    if (is_bayes(analysis$fit)) "A credible interval holds the figure with that posterior chance.",
    "A p-value is the chance of so odd a result if the model were right. Under 0.05 it fails.",
    if (!is.null(analysis$record) || !is.null(analysis$market)) {
      "The Basel traffic light is green up to 4 violations in 250, yellow up to 9, and then red."
    }
  )))
}
