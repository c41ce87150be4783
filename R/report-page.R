# The order of a report, and the words that its first page shares among all kinds.

# A page is a list. Its first page has the sentences `subject`, the tags `front`, the sentences
# `findings` and `notes`, and the top three of the `cautions`. The tags `leading` come next, then
# the other cautions, the tags `evidence` and the `terms`. It may have a `title`.
page_sections <- function(page) {
  cautions <- rank_cautions(page$cautions)
  top <- seq_len(nrow(cautions)) <= front_cautions
  ranked <- cautions$void | !is.na(cautions$size)
  list(
    html_tag(
      "section",
      class = "front",
      html_text(page$subject), page$front, html_text(page$findings), html_text(page$notes, "note"),
      html_tag(
        "div",
        class = "caution", html_tag("h2", "What most limits trust"), cautions_html(cautions[top, ])
      )
    ),
    page$leading,
    if (!all(top)) {
      html_section(
        "What else limits trust",
        cautions_html(cautions[!top & ranked, ], start = front_cautions + 1),
        if (any(!top & !ranked) && any(ranked)) html_text("The size of these is not measured:"),
        cautions_html(cautions[!top & !ranked, ], "ul")
      )
    },
    page$evidence,
    html_section("Terms", html_list(c(page$terms, general_terms)))
  )
}

general_terms <- c(
  "A p-value is the chance of so odd a result if the model were right. Under 0.05 the test fails.",
  paste(
    "The cautions are ranked by how far each moves the figure that it names, with all else",
    "unchanged. Their effects are not to be added up."
  )
)

interval_term <- function(conf, credible) {
  level <- format_level(conf)
  meaning <- if (credible) {
    sprintf("A %s credible interval holds the figure with that posterior chance.", level)
  } else {
    sprintf(
      "A %s interval is built to hold the true figure in %s of samples like this one.", level, level
    )
  }
  paste(meaning, "It allows for the limited number of losses, but not for the choice of model.")
}

# `interval` is NULL for the fit's default.
describe_intervals <- function(fit, interval) {
  switch(c(interval, fit_intervals(fit), "none")[1],
    corrected = "Intervals are from the profile likelihood, corrected for the sample size.",
    profile = "Intervals are from the profile likelihood.",
    wald = "Intervals are from standard errors.",
    credible = "Estimates are posterior medians, with credible intervals.",
    none = "The figures have no intervals.",
    "Intervals are from the bootstrap."
  )
}

measure_terms <- function(step) {
  sprintf(
    "Value at risk (VaR) at 99%% is the loss that one %s in 100 exceeds. %s", step,
    "Expected shortfall (ES) is the mean loss beyond VaR."
  )
}

describe_subject <- function(analysis) {
  series <- analysis$series
  n <- length(series$value)
  own <- if (!is.null(analysis$case)) sum(case_claims(analysis$fit, analysis$case))
  step <- analysis$step
  count <- if (is_portfolio(analysis$fit)) {
    paste(
      "A portfolio of", count_of(ncol(analysis$fit$losses), "asset"), "over", count_of(n, step)
    )
  } else if (isTRUE(analysis$maxima)) {
    paste("The largest losses of", count_of(n, step, analysis$fit$unit))
  } else if (step %in% c("claim", "loss", "observation")) {
    if (step == "claim") count_of(n, step) else count_of(n, "loss", "losses")
  } else {
    paste("The losses of", count_of(n, step))
  }
  years <- if (is.null(series$date)) series[["years"]]
  newdata <- analysis$newdata
  c(
    paste0(
      count,
      if (!is.null(series$date) && is.null(series$periods)) {
        paste0(", ", paste(format_dates(series, range(series$date)), collapse = " to "))
      },
      if (!is.null(years)) paste(", from", describe_years(years)), "."
    ),
    sprintf("%s.", describe_history(series, analysis$case)),
    if (!is.null(series$dropped)) {
      sprintf("%s with a missing value left out.", count_of(series$dropped, "row is", "rows are"))
    },
    if (!is.null(newdata)) {
      paste0(
        "The figures are for ", toString(paste(names(newdata), format(newdata, digits = 6))),
        if (isTRUE(own < n)) sprintf(", a group with %s of them", format_count(own)), "."
      )
    }
  )
}

# Some of the series' dates. Claims that have only a year are dated on its first day.
format_dates <- function(series, date) {
  if (all(format(unique(series$date), "%j") == "001")) format(date, "%Y") else format(date)
}

# What the user says of the unit, and what the data remember.
describe_unit <- function(analysis) {
  kinds <- analysis$kinds
  known <- length(kinds$simple) > 0 && all(kinds$simple)
  several <- is_portfolio(analysis$fit)
  c(
    if (known) {
      kind <- paste(unique(describe_kinds(kinds)), collapse = "; ")
      sprintf(if (several) "The assets have %s." else "The data are %s.", kind)
    },
    if (!is.null(analysis$unit)) {
      sprintf("Amounts are in %s.", analysis$unit)
    } else if (!known) {
      "Amounts are in the unit of the data, which was not stated."
    } else if (several) {
      "Amounts are those losses times the weights."
    } else if (!kinds$percent) {
      "Amounts are fractions: 0.01 is one percent."
    }
  )
}

# The model in a sentence.
describe_model <- function(fit) {
  tail <- model_of(fit)$pieces(fit)$tail
  c(
    paste0(
      "Model: ", sub("by its posterior mean", "Bayesian", fit_heading(fit)[1]),
      if (has_covariates(fit)) ", with covariates",
      if (length(tail$threshold) == 1) {
        sprintf("; %s above %s", count_of(tail$nobs, "loss", "losses"), plot_number(tail$threshold))
      },
      "."
    ),
    if (is_truncated(fit$series)) {
      "Figures include the claims that a reporting threshold or a deductible kept off the record."
    },
    if (!is.null(fit$series[["censored"]])) "Figures are for losses before any cap."
  )
}
