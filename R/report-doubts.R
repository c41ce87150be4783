# The cautions on one fit and its data. Each is measured by the script's headline() of another fit,
# so `analysis` has the `figure` that this gives.

fit_cautions <- function(script, analysis) {
  rbind(
    data_cautions(script, analysis), threshold_caution(analysis), shape_cautions(script, analysis),
    assumption_cautions(script, analysis), covariate_cautions(script, analysis)
  )
}

# Each check in words, and what a finding does to the figures.
report_checks <- list(
  cap = c("Caps", "If these are limits, the true tail is heavier than the fitted one."),
  size_trend = c("Trend in size", "The figures describe the whole period, not its end."),
  count_trend = c("Trend in number", "The figures describe the whole period, not its end."),
  gaps = c("Gaps", "Losses may have gone unrecorded then."),
  stale = c("Stale prices", "Days without trade make a trading day seem safer than it is."),
  rounding = c("Rounding", "That distorts the fitted tail."),
  not_losses = c("Prices or gains", "If these are not losses, nothing here is meaningful."),
  dependence = c(
    "Clusters", "Long-run figures are too low in a turbulent spell and too high in a calm one."
  )
)

# The rows of the screening that bear on these data and this fit, and whether it `allows` for each.
suited_checks <- function(analysis) {
  rows <- analysis$screening
  if (is.null(rows)) return(NULL)
  rows <- plain_frame(rows)
  allowed <- allowed_for(analysis$fit)
  rows$allows <- rows$check %in% allowed
  prices <- has_gains(analysis$series$value)
  # These are shown only if they find something.
  unlikely <- c(if (prices) "cap" else c("stale", "not_losses"), allowed)
  # The order of a listing of claims says nothing of clusters.
  unordered <- rows$check == "dependence" & !prices & !is_time_series(analysis$series)
  checked <- !startsWith(rows$detail, "Not checked") & !unordered
  rows[checked & (rows$found | !rows$check %in% unlikely), ]
}

# `skip` names the checks that have a caution elsewhere.
data_cautions <- function(script, analysis, skip = analysis$skip) {
  rows <- suited_checks(analysis)
  found <- which(rows$found & !rows$allows & !rows$check %in% skip)
  do.call(rbind, lapply(found, function(row) {
    check <- rows$check[row]
    finding <- paste(plain_words(rows$detail[row]), report_checks[[check]][2])
    if (check == "not_losses") return(voiding(finding))
    # A filter or a portfolio has no other fit that would allow for the finding.
    measure <- if (!is.null(analysis$case)) check_effects[[check]]
    effect <- if (!is.null(measure)) measure(script, analysis)
    caution(finding, effect$condition, effect$moved, analysis$figure)
  }))
}

cap_effect <- function(script, analysis) {
  series <- analysis$series
  if (!takes(analysis$fit, "censored") || !is.null(series$periods)) return(NULL)
  piles <- piled_amounts(screened_top(series$value))
  marks <- which(in_rows(series$value, series) %in% piles)
  censored <- bquote(seq_len(.(given_rows(series))) %in% .(marks))
  if (is.null(series$row)) censored <- bquote(fit$series$value %in% .(piles))
  list(
    condition = "If they are",
    moved = what_if(script, "capped", bquote(update(fit, censored = .(censored))))
  )
}

# `parameters` get a term in time.
trend_effect <- function(script, analysis, parameters) {
  fit <- analysis$fit
  parameters <- Filter(function(name) takes(fit, name), parameters)
  history <- !is.null(fit$series$periods)
  apart <- isTRUE(analysis$shared_newdata) && !history
  if (length(parameters) == 0 || is.null(fit$series$date) || apart) return(NULL)
  formulas <- lapply(stats::setNames(nm = parameters), function(name) quote(~ . + year))
  trended <- run_step(script, "trended", as.call(c(quote(update), quote(fit), formulas)))$value
  if (is.null(trended)) return(NULL)
  end <- quote(max(trended$regression$frame$year))
  rows <- if (is.null(analysis$newdata)) {
    bquote(data.frame(year = .(end)))
  } else {
    bquote(replace(newdata, "year", .(end)))
  }
  list(
    condition = paste("With the trend followed to", if (history) "the as-if year" else "its end"),
    moved = what_if(script, "trend", quote(trended), case = if (!history) rows)
  )
}

gap_effect <- function(script, analysis) {
  series <- analysis$series
  gaps <- long_gaps(series)
  if (!is_events(series) || !takes(analysis$fit, "years") || length(gaps) == 0) return(NULL)
  year <- decimal_year(series$date)
  years <- signif(observed_time(series)$years - sum(year[gaps + 1] - year[gaps]), 4)
  list(
    condition = "If the gaps were not observed",
    moved = what_if(script, "gaps", bquote(update(fit, years = .(years))))
  )
}

# For the checks whose effect can be measured: the `condition` in words, and the `moved` figure.
check_effects <- list(
  cap = cap_effect, gaps = gap_effect,
  size_trend = function(...) trend_effect(..., c("location", "scale", "frequency")),
  count_trend = function(...) trend_effect(..., "frequency")
)

threshold_caution <- function(analysis) {
  p_value <- analysis$goodness$p.value
  misfit <- if (isTRUE(p_value < 0.05)) {
    sprintf("The model does not describe the large losses well (p-value %s).", format_p(p_value))
  }
  across <- analysis$thresholds$across
  condition <- if (!is.null(across)) {
    paste("With a threshold from", paste(plot_number(range(across$thresholds)), collapse = " to "))
  }
  caution(misfit, condition, across$headline, analysis$figure)
}

shape_cautions <- function(script, analysis) {
  fit <- analysis$fit
  shape <- case_shape(fit, analysis$case)
  refit <- function(name, call) what_if(script, name, call)
  rbind(
    if (!is.null(describe_status(fit))) {
      cause <- if (isTRUE(shape > 0)) "falls off so slowly" else "ends so abruptly"
      caution(paste("The tail", cause, "that the usual theory fails, and intervals are rough."))
    },
    if (isTRUE(shape < 0) && !is_bayes(fit)) {
      caution(
        "The fitted tail is short, and has an end. That is an estimate: larger losses can occur.",
        "With an exponential tail, which has no end",
        if (takes(fit, "shape")) refit("exponential", quote(update(fit, shape = 0))),
        analysis$figure
      )
    },
    if (is_whole_law(fit)) {
      caution(
        "One distribution is fitted to all losses, so in the tail it can be sure and still wrong.",
        "With a generalized Pareto tail for the largest tenth",
        refit("pareto", call_of("fit_gpd", quote(losses), years = fit$series[["years"]])),
        analysis$figure
      )
    },
    if (!is.null(fit$peaks)) {
      caution(
        "Only the peak of each cluster counts, so single losses exceed VaR more often.",
        "With all exceedances", refit("all", quote(update(fit, cluster = FALSE))), analysis$figure
      )
    }
  )
}

# Whether one parametric law is fitted to all the losses.
is_whole_law <- function(fit) {
  tail <- model_of(fit)$pieces(fit)$tail
  is_about(fit, "loss") && !is.null(tail) && is.null(tail$threshold)
}

# What the user or the report brought to the fit, beside the losses.
assumption_cautions <- function(script, analysis) {
  fit <- analysis$fit
  maximum <- loss_maximum(fit)
  without <- function(finding, condition, name, refit) {
    caution(finding, condition, what_if(script, name, refit), analysis$figure)
  }
  rbind(
    if (any(fit$series[["censored"]])) {
      without(
        describe_censoring(analysis), "If they were exact amounts", "exact",
        quote(update(fit, censored = NULL))
      )
    },
    if (!is.null(maximum)) {
      without(
        sprintf(
          "The figures assume that no loss can exceed %s. The intervals take that as known.",
          plot_number(maximum, 7)
        ),
        "Without that maximum", "unbounded", quote(update(fit, maximum = NULL))
      )
    },
    if (is_bayes(fit) && !is_flat(fit$prior)) {
      without(
        c("The shape rests on a prior.", describe_influence(fit)), "With a flat prior", "flat",
        quote(update(fit, prior = shape_prior()))
      )
    }
  )
}

describe_censoring <- function(analysis) {
  count <- sum(analysis$fit$series[["censored"]])
  if (is.null(analysis$cap)) {
    return(sprintf(
      "%s known only to have reached a cap. How far beyond it they went comes from the model.",
      count_of(count, "loss is", "losses are")
    ))
  }
  sprintf(
    "%s losses equal %s, the largest amount. They were taken as cut off by a cap there. %s",
    format_count(count), plot_number(analysis$cap, 7),
    "Figures are for uncapped losses, and above the cap come from the model alone."
  )
}

# For each covariate whose value the report chose.
covariate_cautions <- function(script, analysis) {
  do.call(rbind, lapply(utils::head(analysis$assumed, 4), function(name) {
    column <- analysis$fit$regression$frame[[name]]
    grouping <- is_grouping(column)
    values <- if (grouping) {
      utils::head(unique(as.vector(column)), 10)
    } else {
      bquote(quantile(fit$regression$frame[[.(name)]], c(0.1, 0.9), type = 1))
    }
    caution(
      sprintf(
        "The figures depend on %s, and are only for its %s.", name,
        if (grouping) "most frequent level" else "median"
      ),
      if (grouping) "Across its levels" else "From its 10% to its 90% quantile",
      what_if_each(
        script, make.names(name), values, quote(fit),
        case = bquote(replace(newdata, .(name), value))
      ),
      analysis$figure
    )
  }))
}
