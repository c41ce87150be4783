# The cautions on one fit and its data. Each is measured by the script's figures() of another fit,
# so `analysis` has the headline `figure` among them.

fit_cautions <- function(script, analysis) {
  rbind(
    data_cautions(script, analysis), threshold_caution(analysis), shape_cautions(script, analysis),
    assumption_cautions(script, analysis), covariate_cautions(script, analysis)
  )
}

threshold_caution <- function(analysis) {
  p_value <- analysis$goodness$p.value
  misfit <- if (isTRUE(p_value < 0.05)) {
    sprintf("The model does not describe the large losses well (p-value %s).", format_p(p_value))
  }
  across <- analysis$thresholds$across
  condition <- if (!is.null(across)) {
    paste("With a threshold from", paste(plot_number(range(across$thresholds)), collapse = " to "))
  }
  caution(misfit, condition, across$figures, analysis$figure)
}

shape_cautions <- function(script, analysis) {
  fit <- analysis$fit
  shape <- case_shape(fit, analysis$case)
  tail <- model_of(fit)$pieces(fit)$tail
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
    if (is_about(fit, "loss") && is.null(tail$threshold)) {
      caution(
        if (is.null(tail)) {
          "The model has no loss beyond the largest observed one."
        } else {
          "One distribution is fitted to all losses, so in the tail it can be sure and still wrong."
        },
        "With a generalized Pareto tail for the largest tenth",
        refit("pareto", call_of("fit_gpd", quote(losses), years = fit$series[["years"]])),
        analysis$figure
      )
    },
    if (!is.null(fit$peaks)) {
      caution(
        "Only the peak of each cluster counts, so single losses exceed VaR more often.",
        "With all exceedances", refit("all", quote(fit_gpd(losses, fit$threshold))), analysis$figure
      )
    }
  )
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
