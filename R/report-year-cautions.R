# The cautions on a year as a whole: its counts, its dependence and its mean.

year_cautions <- function(script, year) {
  model <- year$model
  named <- function(name, text) if (length(model$lines) > 1) sprintf("%s: %s", name, text) else text
  notes <- lapply(model$lines, function(line) {
    split_sentences(c(attempt(warn_line_counts(line, NULL))$note, line$notes))
  })
  among <- function(kept) {
    unlist(Map(function(name, own) named(name, plain_words(own[kept(own)])), names(notes), notes))
  }
  # The trend and the dispersion of the counts have measured cautions, and code is for the analyst.
  others <- among(function(note) !grepl("has a trend|^Each row|`", note) & !is_uneven(note))
  rbind(
    failure_cautions(year), sampling_caution(describe_year_basis(year), year$figure, year$conf),
    uneven_caution(script, year, among(is_uneven)), dependence_caution(script, year),
    unmeasured(c(unname(others), utils::head(split_sentences(describe_unlimited(model)), 1)))
  )
}

is_uneven <- function(note) grepl("variance of Poisson counts", note, fixed = TRUE)

uneven_caution <- function(script, year, findings) {
  if (length(findings) == 0) return(NULL)
  # A line without yearly counts stays all but Poisson.
  blind <- Filter(function(line) !has_yearly_counts(line$fit), year$model$lines)
  size <- if (length(blind) > 0) vapply(blind, function(line) 1e9, 0)
  caution(
    findings, "With negative binomial counts",
    changed_year(script, "uneven", counts = "negbin", size = size), year$figure
  )
}

has_yearly_counts <- function(fit) {
  !is.null(fit$series$date) && shows_dispersion(yearly_counts(fit$series))
}

# As what_if(), for the year with other arguments of annual_loss().
changed_year <- function(script, name, ...) {
  changed <- as.call(c(quote(year_figures), list(...)))
  cbind(run_step(script, paste0("if_", name), changed)$value)
}

failure_cautions <- function(year) {
  failed <- function(what, step) {
    if (!is.null(step) && is.null(step$value)) plain_words(c(what, step$note))
  }
  voiding(c(
    unlist(lapply(names(year$views), function(view) {
      own <- year$views[[view]]
      name <- view_name(year, view)
      c(
        failed(sprintf("The %s could not be computed.", name), own$var),
        if (isTRUE(own$mean$value$estimate == Inf)) {
          sprintf(
            "As fitted, the tail is so heavy that the %s has no finite mean. %s", name,
            "It needs policy limits or a largest possible loss."
          )
        }
      )
    })),
    failed("The net total could not be computed.", year[["net"]]),
    failed("The treaty could not be priced.", year$price)
  ))
}

describe_year_basis <- function(year) {
  fits <- Filter(Negate(is_known), lapply(year$model$lines, `[[`, "fit"))
  if (length(fits) == 0) return(NULL)
  span <- function(x) paste(unique(format_count(round(range(x)))), collapse = " to ")
  years <- unlist(lapply(fits, fit_years))
  open <- Filter(function(view) {
    mean <- year$views[[view]]$mean$value
    isTRUE(mean$estimate < Inf && mean$upper == Inf)
  }, names(year$views))
  paste0(
    if (length(fits) > 1) "The lines' fits rest on " else "The fit rests on ",
    span(vapply(fits, function(fit) nobs(counting_fit(fit)), 0)), " losses",
    if (length(years) > 0) paste(" from", span(years), "years"), ".",
    if (length(open) > 0) {
      sprintf(" They set no upper limit to the mean of the %s.", view_name(year, open[1]))
    }
  )
}

dependence_caution <- function(script, year) {
  if (length(year$model$lines) == 1) return(NULL)
  if (!is_dependent(year$model)) {
    return(caution(
      "The lines are taken as independent.", "With a correlation of 0.25 between all of them",
      changed_year(script, "correlated", dependence = 0.25), year$figure
    ))
  }
  closer <- bquote(0.75 * .(as.name(year$view))$dependence + 0.25)
  caution(
    "The dependence of the lines is an assumption, and the intervals take it as known.",
    "From independence to correlations a quarter of the way nearer to 1",
    cbind(
      changed_year(script, "independent", dependence = NULL),
      changed_year(script, "closer", dependence = closer)
    ),
    year$figure
  )
}

# It does not matter if the user has given the coming year's number.
count_trend_caution <- function(script, year, analysis, place) {
  line <- year$model$lines[[place]]
  rows <- suited_checks(analysis)
  row <- which(rows$check == "count_trend" & rows$found & !rows$allows)
  if (length(row) == 0 || !is.null(line$counts$mean)) return(NULL)
  counts <- yearly_counts(analysis$series)
  last <- utils::tail(seq_along(counts$count), max(length(counts$count) %/% 3, 1))
  per_year <- signif(line$per_year * sum(counts$count[last]) / sum(counts$expected[last]), 3)
  named <- if (is.null(analysis$prefix)) per_year else stats::setNames(per_year, analysis$prefix)
  caution(
    plain_words(rows$detail[row]),
    sprintf(
      "With %s claims a year, as at the end, in place of %s", format_amount(per_year),
      format_amount(line$per_year)
    ),
    changed_year(script, "more_claims", per_year = named), year$figure
  )
}
