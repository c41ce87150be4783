# What a reader of the report should not trust, in plain words and by weight. A weight of 10 voids
# the figures, one of 5 can move them by a third, and one of 1 holds for any analysis.

caution <- function(weight, text) if (length(text) > 0) data.frame(weight = weight, text = text)

report_cautions <- function(analysis) {
  all <- rbind(
    data_cautions(analysis), analysis$cautions(analysis), width_caution(analysis),
    caution(1, c(
      "All figures assume that the future is like the past, in the business and in the market.",
      "The intervals allow for the limited number of losses, but not for the choice of model."
    ))
  )
  unique(all$text[order(-all$weight)])
}

series_cautions <- function(analysis) {
  rbind(
    fit_cautions(analysis), assumption_cautions(analysis$fit), reach_caution(analysis),
    threshold_caution(analysis),
    year_cautions(analysis$year), record_cautions(analysis$market$record, analysis$step)
  )
}

further_cautions <- function(analysis) {
  rest <- report_cautions(analysis)[-seq_len(front_cautions)]
  if (length(rest) > 0) html_section("What else limits trust", html_list(rest))
}

# Each check in words, the weight of a finding, and what it does to the figures.
report_checks <- list(
  cap = list("Caps", 9, "If these are limits, the true tail is heavier than the fitted one."),
  size_trend = list("Trend in size", 7, "The figures describe the whole period, not its end."),
  count_trend = list(
    "Trend in number", 5, "The figures per year describe the whole period, not its end."
  ),
  gaps = list("Gaps", 4, "The figures per year depend on whether losses went unrecorded then."),
  stale = list("Stale prices", 7, "Days without trade make a trading day seem safer than it is."),
  rounding = list("Rounding", 5, "That distorts the fitted tail."),
  not_losses = list("Prices or gains", 10, "If these are not losses, nothing here is meaningful."),
  dependence = list(
    "Clusters", 4, "Long-run figures are too low in a turbulent spell and too high in a calm one."
  )
)

# The findings that the fit allows for. Clusters matter to the reader even if its intervals do.
settled_checks <- function(analysis) {
  if (isTRUE(analysis$maxima)) return(allowed_for(analysis$fit))
  c(setdiff(allowed_for(analysis$fit), "dependence"), if (analysis$step == "claim") "stale")
}

data_cautions <- function(analysis) {
  screening <- analysis$screening
  found <- which(screening$found & !screening$check %in% settled_checks(analysis))
  censored <- analysis$fit$series[["censored"]]
  rbind(
    do.call(rbind, lapply(found, function(row) {
      check <- report_checks[[screening$check[row]]]
      caution(check[[2]], paste(plain_words(screening$detail[row]), check[[3]]))
    })),
    if (!is.null(analysis$cap)) {
      caution(9, sprintf(
        "%s losses equal %s, the largest amount. They were taken as cut off by a cap there. %s",
        format_count(sum(censored)), plot_number(analysis$cap, 7),
        "Figures are for uncapped losses, and above the cap come from the model alone."
      ))
    } else if (!is.null(censored)) {
      caution(5, sprintf(
        "%s known only to have reached a cap. How far beyond it they went comes from the model.",
        count_of(sum(censored), "loss is", "losses are")
      ))
    }
  )
}

fit_cautions <- function(analysis) {
  fit <- analysis$fit
  risk <- analysis$risk$value
  shape <- case_shape(fit, analysis$case)
  p_value <- analysis$goodness$p.value
  rbind(
    if (is.null(risk)) caution(9, plain_words(c("VaR could not be computed.", analysis$risk$note))),
    caution(6, sprintf(
      "There are no figures at %s: that level lies under the threshold.",
      format_level(analysis$uncovered)
    )),
    if (nobs(fit) < 2 * few_exceedances) {
      caution(if (nobs(fit) < few_exceedances) 8 else 5, sprintf(
        "The fit rests on only %s, so the figures and their intervals are rough.",
        count_of(nobs(fit), "loss", "losses")
      ))
    },
    if (!is.null(describe_status(fit))) {
      cause <- if (isTRUE(shape > 0)) "falls off so slowly" else "ends so abruptly"
      caution(8, paste("The tail", cause, "that the usual theory fails, and intervals are rough."))
    },
    if (isTRUE(shape < 0)) {
      caution(4.5, paste(
        "The fitted tail is short, and has an end. That is an estimate and no limit: larger losses",
        "can occur, and figures far in the tail may be too low."
      ))
    },
    if (is_whole_law(fit)) {
      caution(7, "The law is fitted to all losses, so in the tail it can be sure and still wrong.")
    },
    if (!is.null(fit$peaks)) {
      caution(6, "Only the peak of each cluster counts, so single losses exceed VaR more often.")
    },
    if (isTRUE(p_value < 0.05)) {
      caution(6.5, sprintf(
        "The model does not describe the large losses well (p-value %s).", format_p(p_value)
      ))
    },
    if (any(risk$estimate == Inf)) {
      caution(8.5, "The tail may be so heavy that large losses have no finite mean. Rely on VaR.")
    } else if (!is.null(shape) && any(risk$upper[risk$measure == "ES"] == Inf, na.rm = TRUE)) {
      caution(6, paste(
        "ES has no upper limit: the data allow a tail so heavy that large losses have no finite",
        "mean. Rely on VaR."
      ))
    },
    caution(6, plain_words(attr(risk, "row_notes")$text))
  )
}

# What the user brought to the fit, beside the losses.
assumption_cautions <- function(fit) {
  maximum <- loss_maximum(fit)
  rbind(
    if (!is.null(maximum)) {
      caution(7.5, sprintf(
        "The figures assume that no loss can exceed %s. The intervals take that as known.",
        plot_number(maximum, 7)
      ))
    },
    if (is_bayes(fit) && fit$prior$sd < Inf) {
      caution(6.5, paste(c("The shape rests on a prior.", describe_influence(fit)), collapse = " "))
    }
  )
}

# Whether one parametric law is fitted to all the losses.
is_whole_law <- function(fit) {
  tail <- model_of(fit)$pieces(fit)$tail
  is_about(fit, "loss") && !is.null(tail) && is.null(tail$threshold)
}

highest_var <- function(analysis) {
  risk <- analysis$risk$value
  if (!is.null(risk)) utils::tail(plain_frame(risk)[risk$measure == "VaR", ], 1)
}

reach_caution <- function(analysis) {
  var <- highest_var(analysis)
  beyond <- sum(analysis$series$value > var$estimate)
  # Whether a censored loss exceeded is not known, and the cap has a caution of its own.
  if (is.null(var) || beyond + sum(analysis$fit$series[["censored"]]) >= 5) return(NULL)
  caution(5.5 - beyond / 4, sprintf(
    "The figures at %s come from the model more than from experience: %s exceeded that VaR.",
    format_level(var$level),
    if (beyond == 0) "no loss has" else paste("only", count_of(beyond, "loss has", "losses have"))
  ))
}

# The weight of a figure that could be anywhere within `ends`.
spread_weight <- function(ends) {
  if (isTRUE(ends[1] > 0)) min(1 + 10 * log10(ends[2] / ends[1]), 7) else 3
}

# The least sure of the highest VaR and the total of a bad year.
width_caution <- function(analysis) {
  var <- highest_var(analysis)
  rows <- rbind(
    risk_rows(var, ""), figure_rows("the total of 1 year in 200", "", analysis$year$gross$var[2, ])
  )
  rows <- rows[!is.na(rows$lower + rows$upper), ]
  if (NROW(rows) == 0) return(NULL)
  widest <- rows[order(-rows$upper / rows$lower)[1], ]
  caution(spread_weight(c(widest$lower, widest$upper)), sprintf(
    "The data are limited: %s could be %s, where the estimate is %s.", widest$label,
    format_range(widest, "anything from "), format_amount(widest$estimate)
  ))
}

threshold_caution <- function(analysis) {
  moved <- analysis$thresholds$moved
  if (is.null(moved)) return(NULL)
  ends <- range(vapply(moved, function(risk) utils::tail(risk$estimate, 2)[1], 0))
  if (diff(ends) < 0.05 * max(abs(ends))) return(NULL)
  caution(spread_weight(ends) + 1, sprintf(
    "Other defensible thresholds put VaR at %s between %s and %s.",
    format_level(max(analysis$shown)), format_amount(ends[1]), format_amount(ends[2])
  ))
}
