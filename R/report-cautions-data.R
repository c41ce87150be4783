# The screening as a report shows it, and what each finding does to the script's figures().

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
  # Rounding makes piles too.
  rounded <- startsWith(rows$detail, "Losses pile up") & any(rows$found[rows$check == "rounding"])
  checked <- !startsWith(rows$detail, "Not checked") & !unordered & !rounded
  rows[checked & (rows$found | !rows$check %in% unlikely), ]
}

# `analysis$skip` names the checks that have a caution elsewhere.
data_cautions <- function(script, analysis) {
  rows <- suited_checks(analysis)
  found <- which(rows$found & !rows$allows & !rows$check %in% analysis$skip)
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
  # The marks go by the rows as they were given.
  censored <- if (is.null(series$row)) {
    bquote(fit$series$value %in% .(piles))
  } else {
    bquote(seq_len(.(given_rows(series))) %in% fit$series$row[fit$series$value %in% .(piles)])
  }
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

rounding_effect <- function(script, analysis) {
  threshold <- analysis$fit$threshold
  if (length(threshold) != 1 || !takes(analysis$fit, "threshold")) return(NULL)
  value <- analysis$series$value
  if (all(value > threshold)) return(NULL)
  halfway <- signif((max(value[value <= threshold]) + min(value[value > threshold])) / 2, 10)
  list(
    condition = "With the threshold halfway between two rounded values",
    moved = what_if(script, "rounded", bquote(update(fit, threshold = .(halfway))))
  )
}

# For the checks whose effect can be measured: the `condition` in words, and the `moved` figure.
check_effects <- list(
  cap = cap_effect, gaps = gap_effect, rounding = rounding_effect,
  size_trend = function(...) trend_effect(..., c("location", "scale", "frequency")),
  count_trend = function(...) trend_effect(..., "frequency")
)
