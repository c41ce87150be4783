# The sections on one fit, from the result of analyse_tail().

# `shown` are the rows of figures that stand elsewhere. `analysis$prefix` may open each heading.
tail_sections <- function(analysis, shown = NULL) {
  list(
    risk_section(analysis, shown), data_section(analysis), screening_section(analysis),
    threshold_section(analysis), fit_section(analysis), comparison_section(analysis)
  )
}

part_heading <- function(analysis, heading) {
  if (is.null(analysis$prefix)) heading else paste0(analysis$prefix, ": ", lower_case(heading))
}

risk_section <- function(analysis, shown) {
  risk <- analysis$risk$value
  claims <- analysis$step == "claim"
  heading <- part_heading(analysis, if (claims) "Single claims" else "Single losses")
  if (is.null(risk)) return(html_section(heading, html_failure(analysis$risk$note)))
  rows <- rbind(risk_rows(risk, loss_horizon(analysis)), return_rows(analysis))
  rows <- rows_beside(rows, shown)
  if (nrow(rows) == 0) return(NULL)
  html_section(
    heading,
    html_text(analysis$lead),
    if (claims) {
      html_text(c(
        "VaR and ES of one claim depend on how many small claims the listing holds, so they cannot",
        "be compared between listings. The loss that is exceeded once in so many years can."
      ))
    },
    figure_html(rows, analysis$conf),
    html_text(class = "note", c(
      if (is.null(shown)) c(describe_endless(risk), describe_uncovered(analysis$uncovered)),
      if (!is.null(analysis$return_levels) && !is.null(analysis$fit$extremal_index)) {
        "In the figures per year, a cluster of large losses counts once."
      }
    ))
  )
}

data_section <- function(analysis) {
  own <- if (!is.null(analysis$case)) case_claims(analysis$fit, analysis$case)
  series <- if (all(own)) analysis$series else record_rows(analysis$series, which(own))
  largest <- utils::head(order(series$value, decreasing = TRUE), 5)
  threshold <- if (!is_filter(analysis$fit)) counting_fit(analysis$fit)$threshold
  html_section(
    part_heading(analysis, "The data"),
    html_text(sprintf(
      "There are %s, with the mean %s. The five largest:",
      count_of(length(series$value), "loss", "losses"), format_amount(mean(series$value))
    )),
    html_figures(
      html_table(stats::setNames(
        list(
          if (is.null(series$date)) {
            format_count(original_row(series, largest))
          } else {
            format_dates(series, series$date[largest])
          },
          format(series$value[largest], digits = 4, big.mark = ",", scientific = 10, trim = TRUE)
        ),
        c(time_label(series), "Loss")
      )),
      html_plot(
        series_panel(series, if (length(threshold) == 1) threshold), "The losses over time",
        analysis$unit, 2.8
      )
    )
  )
}

screening_section <- function(analysis) {
  rows <- suited_checks(analysis)
  if (NROW(rows) == 0) return(NULL)
  index <- analysis$index
  html_section(
    part_heading(analysis, "Screening"),
    html_table(class = "words", list(
      Check = vapply(report_checks[rows$check], `[[`, "", 1),
      Result = ifelse(rows$found, ifelse(rows$allows, "Allowed for", "Found"), "Clear"),
      Detail = vapply(rows$detail, plain_words, "")
    )),
    if (isTRUE(index$estimate < 1) && any(rows$found[rows$check == "dependence"])) {
      html_text(c(
        sprintf(
          "A cluster holds %.1f large losses on average (extremal index %.2f).", index$cluster_size,
          index$estimate
        ),
        if ("dependence" %in% allowed_for(analysis$fit)) {
          "The intervals of this tail allow for that, though only in part."
        } else {
          "The intervals of this tail do not allow for that, and are too short."
        }
      ))
    }
  )
}

threshold_section <- function(analysis) {
  found <- analysis$thresholds
  if (is.null(found)) return(NULL)
  fit <- counting_fit(analysis$fit)
  selection <- fit$selection
  series <- analysis$series
  censored <- series[["censored"]]
  claims <- if (is_truncated(series)) as_claims(fit) else series$value
  marks <- if (!is_listing(claims)) censored
  k <- geometric_counts(min(3 * fit$nobs, 0.7 * fit$n), min(15 + sum(censored), fit$nobs), 60)
  html_section(
    part_heading(analysis, "The threshold"),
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
      "Above a good threshold the mean excess is straight, and the shape stays within its band."
    )),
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

# The figures of the first page at other thresholds, for each of these analyses that has them.
across_section <- function(analyses) {
  analyses <- Filter(function(one) !is.null(one$thresholds$across), analyses)
  if (length(analyses) == 0) return(NULL)
  html_section(
    "The same figures across thresholds",
    html_text(c(
      "The tail is fitted to the losses above a threshold, and several can be defended.",
      if (!is.null(analyses[[1]]$prefix)) "Each table moves that of one line and keeps the others."
    )),
    lapply(unname(analyses), function(one) across_html(one$thresholds$across, one$prefix))
  )
}

across_html <- function(across, name) {
  columns <- lapply(seq_along(across$k), function(j) {
    shape <- sprintf("%.2f", across$shape[j])
    c(format_count(across$k[j]), format_amount(across$figures[, j]), shape)
  })
  names(columns) <- paste0(
    plot_number(across$thresholds), ifelse(across$thresholds == across$own, " (used)", "")
  )
  first <- list(c("Losses above it", across$labels, if (!is.null(across$shape)) "Shape"))
  names(first) <- paste(c("Threshold", name), collapse = " of ")
  html_table(c(first, columns))
}

fit_section <- function(analysis) {
  fit <- analysis$fit
  goodness <- analysis$goodness
  band <- if (!is.null(analysis$interval)) best_interval(fit, questions("VaR", modelled_share(fit)))
  shape <- case_shape(fit, analysis$case)
  panel <- function(which, description, ...) {
    html_plot(autoplot(fit, which, conf = analysis$conf, ...), description, analysis$unit)
  }
  html_section(
    part_heading(analysis, "The model"),
    html_text(c(
      paste0(fit_heading(fit)[1], if (has_covariates(fit)) ", with covariates", "."),
      sprintf("%s.", describe_maximum(fit)),
      if (is_bayes(fit)) c(paste0(describe_prior(fit$prior), "."), describe_learned(fit$prior)),
      if (!is.null(tail_shape(fit))) "The larger the shape, the heavier the tail.",
      if (isTRUE(shape > 0)) plain_words(describe_reported_tail(analysis)),
      if (!is.null(goodness)) {
        sprintf(
          "The Anderson-Darling test %s the model (p-value %s).",
          if (goodness$p.value < 0.05) "rejects" else "does not reject", format_p(goodness$p.value)
        )
      }
    )),
    parameter_html(analysis$terms, analysis$conf),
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

# The verdict goes by the limits that the table beside it shows.
describe_reported_tail <- function(analysis) {
  fit <- analysis$fit
  terms <- analysis$terms
  limits <- unlist(terms[terms$term == "shape", 4:5], use.names = FALSE)
  if (length(limits) == 0) limits <- shape_limits(fit, analysis$conf, analysis$case)
  describe_tail(fit, analysis$case, analysis$conf, limits)
}

# `terms` is from tidy().
parameter_html <- function(terms, conf, labels = term_labels(terms$term)) {
  if (NROW(terms) == 0) return(NULL)
  names(terms)[4:5] <- c("lower", "upper")
  html_table(c(list(Parameter = labels), estimate_columns(terms, conf)))
}

term_labels <- function(terms) {
  words <- c(
    ":\\(Intercept\\)" = "", ":" = ", effect of ", "_" = " ", "^df$" = "degrees of freedom",
    "^sd$" = "standard deviation", "^meanlog$" = "mean of the log", "^sdlog$" = "spread of the log"
  )
  for (code in names(words)) terms <- gsub(code, words[[code]], terms)
  upper_first(terms)
}

comparison_section <- function(analysis) {
  others <- analysis$baselines
  if (is.null(analysis$risk$value) || is.null(others)) return(NULL)
  part <- function(table, name) cbind(name, plain_frame(table)[c("measure", "level", "estimate")])
  # The data's own figures need a few losses beyond the level.
  unseen <- others$method == "empirical" & length(analysis$series$value) * (1 - others$level) < 2
  others$estimate[unseen] <- NA
  others <- others[others$method %in% others$method[!is.na(others$estimate)], ]
  if (nrow(others) == 0) return(NULL)
  rows <- rbind(
    part(analysis$risk$value, "This report"), part(others, unname(model_labels(others$method)))
  )
  rows <- rows[rows$level %in% analysis$shown, ]
  labels <- measure_label(rows)
  text <- ifelse(is.na(rows$estimate), "", format_amount(rows$estimate))
  html_section(
    part_heading(analysis, "Beside other models"),
    html_text(c(
      sprintf("The figures for %s by other models.", lower_case(loss_horizon(analysis))),
      if ("empirical" %in% others$method) "Empirical means the data's own, as far as they reach."
    )),
    html_table(c(list(Model = unique(rows$name)), split(text, factor(labels, unique(labels)))))
  )
}
