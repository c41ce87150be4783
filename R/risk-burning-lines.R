# The burning cost beside a price: that of the claims behind the lines of a year.

# A row for each of the `layers` on the lines of a year. It is NA without their years, or if the
# layer starts where only the fitted tail has losses.
lines_burning_cost <- function(year, layers, conf) {
  is_observed <- function(line) !is.null(line$fit$series) && !is.null(fit_years(line$fit))
  lines <- Filter(is_observed, year$lines)
  floors <- vapply(lines, function(line) {
    floor <- record_floor(line$fit$series, case_claims(line$fit, line$case))
    if (floor <= line$case$threshold %||% Inf) 0 else floor
  }, 0)
  costs <- function(...) {
    taken <- observed_layers(year, lines, layers, ...)
    t(vapply(seq_along(layers), FUN.VALUE = numeric(3), function(i) {
      needed <- feeding_lines(layers, i, names(year$lines))
      if (!isTRUE(all(floors[needed] <= layers[[i]]$attachment))) return(rep(NA_real_, 3))
      mean_payment(lapply(needed, function(name) {
        line <- lines[[name]]
        layer_experience(line$fit$series, taken[[name]][, i], line$case, line$fit, ...)
      }), layers, i, conf)
    }))
  }
  if (length(lines) == 0) return(matrix(NA_real_, length(layers), 3))
  # Lines whose own years start on different days still share those of the calendar.
  own_years <- costs()
  if (anyNA(own_years[, 1]) && length(lines) > 1) costs(calendar = TRUE) else own_years
}

# The lines whose claims bear on a layer: its own, and those that share earlier aggregate terms.
feeding_lines <- function(layers, which, names) {
  lines <- layers[[which]]$lines %||% names
  for (other in rev(layers)) {
    shares <- other$stage < layers[[which]]$stage && has_aggregate_terms(other)
    if (shares && any(lines %in% (other$lines %||% names))) {
      lines <- union(lines, other$lines %||% names)
    }
  }
  lines
}

# For each of the year's `lines` with data, layer_amounts() of its claims under its policy. With
# several terms it is the mean over them.
observed_layers <- function(year, lines, layers, ...) {
  treaties <- programme_spec(layers, names(year$lines))
  claims <- stacked_columns(Map(lines, names(lines), f = function(line, name) {
    series <- line$fit$series
    cells <- case_cells(line$fit, line$case, ...)
    list(
      loss = series$value * case_claims(line$fit, line$case),
      line = rep(match(name, names(year$lines)), length(series$value)),
      year = as.integer(cells$year[cells$cell]),
      time = as.double(
        if (is.null(series$date)) seq_along(series$value) else decimal_year(series$date)
      )
    )
  }))
  policies <- Map(listed_policy, year$lines, line_policies(year))
  borders <- sort(unique(c(0, unlist(lapply(policies, function(x) pmin(cumsum(x$weight), 1))))))
  taken <- 0
  for (k in seq_along(borders)[-1]) {
    rows <- stacked_columns(lapply(policies, function(policy) {
      row <- findInterval(mean(borders[k - 0:1]), c(0, cumsum(policy$weight)), all.inside = TRUE)
      lapply(policy, `[`, row)
    }))
    claims$amount <- pmin(
      pmax(claims$loss - rows$deductible[claims$line], 0), rows$limit[claims$line]
    )
    taken <- taken + (borders[k] - borders[k - 1]) * layer_amounts(claims, treaties)
  }
  rows <- split(seq_along(claims$line), factor(names(year$lines)[claims$line], names(lines)))
  lapply(rows, function(own) taken[own, , drop = FALSE])
}

# Censored claims have met their own limits already.
listed_policy <- function(line, policy) {
  policy <- as.list(policy %||% no_policy)
  if (!is.null(line$fit$series$censored)) policy$limit[] <- max(policy$limit)
  policy
}
