# Sorts claims and rows of tables into groups.

# Numbers the distinct rows of some columns from 1.
group_index <- function(columns, rows = NROW(columns[[1L]])) {
  index <- NULL
  for (column in columns) {
    own <- if (is.matrix(column)) {
      group_index(asplit(column, 2))
    } else {
      # match() would turn a factor into text.
      match(unclass(column), unique(unclass(column)))
    }
    if (!is.null(index)) own <- (index - 1) * max(own) + own
    index <- if (is.null(index)) own else match(own, unique(own))
  }
  index %||% rep(1L, rows)
}

# The first row of `table` with the values of each row of `keys`. Factors match by their labels.
match_rows <- function(keys, table) {
  found <- within <- NULL
  for (name in names(table)) {
    own <- as.vector(table[[name]])
    key <- keys[[name]]
    place <- if (is.factor(key)) match(levels(key), own)[key] else match(key, own)
    own <- match(own, own)
    found <- if (is.null(found)) place else core_match_pairs(found, place, within, own)
    within <- if (is.null(within)) own else core_match_pairs(within, own, within, own)
  }
  found %||% 1L
}

# Which rows have these `values`, as far as `frame` has their columns.
in_groups <- function(frame, values) {
  own <- rep(TRUE, nrow(frame))
  for (name in intersect(names(values), names(frame))) {
    own <- own & as.vector(frame[[name]]) %in% as.character(values[[name]])
  }
  own
}

# Whether the values are the same within each of the groups, which are numbered from 1.
is_constant_within <- function(values, group) {
  if (is.factor(values)) values <- as.integer(values)
  other <- take_rows(values, example_rows(group)[group])
  isTRUE(all(values == other))
}

# One row of each of the groups, which are numbered from 1.
example_rows <- function(group) {
  example <- integer(max(group))
  example[group] <- seq_along(group)
  example
}

group_sums <- function(values, group, count = max(group)) {
  core_group_sums(as.double(values), group, count)
}

# The covariates that these recipes name, with the attribute `groups` for those that are factors
# or enter as one, and `banded` for all that a factor is made from.
recipe_covariates <- function(frame, recipes) {
  recipes <- Filter(length, recipes)
  named <- unlist(lapply(recipes, recipe_columns))
  own <- as_frame(as.list(frame)[intersect(names(frame), named)], NROW(frame))
  coded <- setdiff(unlist(lapply(recipes, coded_columns)), time_covariate(own))
  structure(
    own, groups = names(own)[vapply(own, is_grouping, NA) | names(own) %in% coded],
    banded = unlist(lapply(recipes, function(recipe) recipe_columns(recipe, names(recipe$levels))))
  )
}

# Whether nothing but the group tells one claim from another.
is_steady <- function(covariates) all(names(covariates) %in% attr(covariates, "groups"))

some_covariates <- function(covariates, names) {
  structure(
    as_frame(as.list(covariates)[names], NROW(covariates)),
    groups = intersect(attr(covariates, "groups"), names)
  )
}

factors_of <- function(covariates) some_covariates(covariates, attr(covariates, "groups"))

# The group of each claim: by the table of periods, and by the factors among the `covariates`.
claim_groups <- function(series, covariates = NULL) {
  periods <- series$periods
  factors <- as.list(covariates)[setdiff(attr(covariates, "groups"), periods$groups)]
  listed <- if (length(periods$groups) > 0) list(periods$group[series$cell])
  group_index(c(listed, factors), length(series$value))
}

# The name of the covariate that measures time, or NULL.
time_covariate <- function(frame) {
  timed <- lower_case(names(frame)) == "year" & vapply(frame, is.numeric, NA) |
    vapply(frame, inherits, NA, c("Date", "POSIXct"))
  if (sum(timed) == 1) names(frame)[timed]
}

year_length <- function(time) {
  if (inherits(time, "POSIXct")) 86400 * days_in_year else if (is.object(time)) days_in_year else 1
}

fit_covariates <- function(fit, parameters = TRUE) {
  recipe_covariates(fit$regression$frame, fit$regression$recipes[parameters])
}

# Which claims have the groups of the case.
case_claims <- function(fit, case) {
  series <- fit$series
  own <- rep(TRUE, length(series$value))
  if (!is.null(case$groups)) own <- in_groups(series$periods$table, case$groups)[series$cell]
  if (is.null(case$row)) return(own)
  covariates <- fit_covariates(fit)
  own & in_groups(
    covariates, as.list(case$row)[intersect(attr(covariates, "groups"), names(case$row))]
  )
}
