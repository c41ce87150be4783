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
      count = claim_counts(layers, series, line$case, line$fit, ...),
      time = as.double(
        if (is.null(series$date)) seq_along(series$value) else decimal_year(series$date)
      )
    )
  }))
  policies <- lapply(line_policies(year), function(policy) as.list(policy %||% no_policy))
  borders <- sort(unique(c(0, unlist(lapply(policies, function(x) pmin(cumsum(x$weight), 1))))))
  taken <- 0
  for (k in seq_along(borders)[-1]) {
    rows <- stacked_columns(lapply(policies, function(policy) {
      row <- findInterval(mean(borders[k - 0:1]), c(0, cumsum(policy$weight)), all.inside = TRUE)
      lapply(policy, `[`, row)
    }))
    claims$amount <- gross_claim(claims$loss, lapply(rows, `[`, claims$line))
    taken <- taken + (borders[k] - borders[k - 1]) * layer_amounts(claims, treaties)
  }
  rows <- split(seq_along(claims$line), factor(names(year$lines)[claims$line], names(lines)))
  Map(rows, names(rows), f = function(own, name) {
    censored <- if (!is.null(year$policy[[name]])) lines[[name]]$fit$series$censored
    with_censored_completed(taken[own, , drop = FALSE], claims$loss[own], censored)
  })
}

# A censored claim has met a limit of its own. To meet the policy's instead, it gets the mean
# amounts of the larger claims, which is Efron's form of the product-limit estimate.
with_censored_completed <- function(taken, loss, censored) {
  censored <- as.logical(censored) & loss > 0
  if (!any(censored)) return(taken)
  levels <- sort(unique(loss[censored]), decreasing = TRUE)
  # The exact claims of band k lie above level k, and not above the level before it.
  band <- findInterval(-loss, -levels) + 1L
  exact <- split(which(!censored), factor(band[!censored], seq_along(levels)))
  at_level <- split(which(censored), match(loss[censored], levels))
  sums <- count <- 0
  for (k in seq_along(levels)) {
    sums <- sums + colSums(taken[exact[[k]], , drop = FALSE])
    count <- count + length(exact[[k]])
    own <- at_level[[k]]
    if (count > 0) taken[own, ] <- rep(sums / count, each = length(own))
    sums <- sums + colSums(taken[own, , drop = FALSE])
    count <- count + length(own)
  }
  taken
}
