# The half page that opens a report, and can stand alone.

front_page <- function(analysis) {
  figures <- analysis$figures(analysis)
  record <- analysis$record %||% analysis$market$record
  html_tag(
    "section",
    class = "front",
    html_text(c(describe_subject(analysis), describe_unit(analysis))),
    if (is.null(figures)) html_failure(analysis$risk$note) else figure_html(figures, analysis),
    html_text(c(describe_top_contribution(analysis), describe_light(record, analysis$step))),
    html_text(class = "note", c(describe_measures(analysis), describe_basis(analysis))),
    html_tag(
      "div",
      class = "caution", html_tag("h2", "What most limits trust"),
      html_list(utils::head(report_cautions(analysis), front_cautions), name = "ol")
    )
  )
}

front_cautions <- 3

series_figures <- function(analysis) {
  risk <- analysis$risk$value
  risk <- risk[risk$level %in% analysis$shown, ]
  market <- market_figures(analysis)
  year <- year_figures(analysis$year)
  # Room is short beside a forecast or a treaty, and ES is least sure at the highest level.
  if (NROW(market) + NROW(year) > 2) risk <- utils::head(risk, 3)
  levels <- return_rows(analysis)
  rbind(
    market, risk_rows(risk, loss_horizon(analysis)),
    if (is.null(market) && is.null(year)) utils::tail(levels, 2), year
  )
}

loss_horizon <- function(analysis) {
  if (analysis$maxima) return(sprintf("A %s's largest", analysis$step))
  paste(if (is.null(analysis$market)) "One" else "An average", analysis$step)
}

return_rows <- function(analysis) {
  levels <- analysis$return_levels
  unit <- if (analysis$maxima) analysis$fit$unit else "years"
  one <- if (analysis$maxima) "loss" else analysis$step
  span <- ifelse(levels$period == 1, "a year", paste("in", levels$period, unit))
  figure_rows(paste("Loss exceeded once", span), paste("One", one), levels)
}

describe_subject <- function(analysis) {
  series <- analysis$series
  n <- length(series$value)
  step <- analysis$step
  count <- if (is_portfolio(analysis$fit)) {
    paste(
      "A portfolio of", count_of(ncol(analysis$fit$losses), "asset"), "over", count_of(n, step)
    )
  } else if (analysis$maxima) {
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
        paste0(", ", paste(format(range(series$date)), collapse = " to "))
      },
      if (!is.null(years)) paste(", from", describe_years(years)), "."
    ),
    sprintf("%s.", c(describe_history(series, analysis$case), describe_recording(series))),
    if (!is.null(newdata)) {
      sprintf(
        "The figures are for %s.", toString(paste(names(newdata), format(newdata, digits = 7)))
      )
    },
    if (!is.null(analysis$year$terms)) describe_terms(analysis$year$terms)
  )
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

describe_measures <- function(analysis) {
  level <- analysis$shown[1]
  sprintf(
    "Value at risk (VaR) at %s is the loss that one %s in %s exceeds. %s", format_level(level),
    analysis$step, plot_number(1 / (1 - level), 3),
    "Expected shortfall (ES) is the mean loss beyond it."
  )
}

describe_basis <- function(analysis) {
  fit <- model_of(analysis$fit)$pieces(analysis$fit)$tail
  c(
    if (length(fit$threshold) == 1) {
      sprintf(
        "The %stail is fitted to the %s above %s.",
        if (is.null(analysis$market)) "" else "long-run ",
        count_of(fit$nobs, "loss", "losses"), plot_number(fit$threshold)
      )
    },
    if (!is.null(analysis$interval)) "The fit's intervals are corrected for the sample size.",
    if (!is.null(fit$series[["censored"]])) "Figures are for losses before any cap.",
    if (!is.null(analysis$market$predictive)) "The predictive VaR has its uncertainty built in."
  )
}
