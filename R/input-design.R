# Turns the variables of a formula into a design, and keeps a recipe that does the same for new
# rows. A recipe holds no environment of the user's, only what the formula reads from there.

most_columns <- 200

# Returns the `design`, its `offset` or NULL, the `groups` among its variables, and the `recipe`.
# `read` is from read_formula(), with the values of the `rows` in the fit.
new_design <- function(read, rows, name) {
  values <- read$values
  grouping <- vapply(values, is_grouping, NA)
  grouping[attr(read$terms, "offset")] <- FALSE
  for (label in names(values)[grouping]) {
    values[[label]] <- observed_levels(values[[label]], label, name)
  }
  groups <- values[grouping]
  built <- in_formula(name, design_columns(read$terms, values, rows, NULL, name))
  header <- design_header(built$design)
  if (ncol(header) == 0) {
    stop_argument(name, "a formula with a coefficient", stats::formula(read$terms))
  }
  contrasts <- attr(header, "contrasts")
  # A function of the user's for the contrasts would be gone in another process.
  for (label in names(contrasts)) {
    own <- contrasts[[label]]
    if (!is.character(own) || exists(own, asNamespace("stats"), inherits = FALSE)) next
    contrasts[[label]] <- stats::contrasts(groups[[label]])
  }
  c(built, list(groups = groups, recipe = list(
    terms = read$terms, variables = read$variables, scope = read$scope,
    levels = lapply(groups, levels), contrasts = contrasts
  )))
}

# A factor of the levels that occur, as model.frame() leaves it.
observed_levels <- function(x, label, name) {
  if (!is.factor(x)) x <- with_levels(x, sort(unique(x)))
  seen <- tabulate(x, nlevels(x)) > 0
  if (sum(seen) == 1 || sum(seen) > most_columns) {
    single <- sum(seen) == 1
    stop_tailrisk(
      if (single) "collinear" else "limit",
      sprintf("Column %s for `%s` has %s.", quoted(label), name, count_of(sum(seen), "level")),
      if (single) "Leave it out." else sprintf("A formula can have %s columns.", most_columns)
    )
  }
  if (all(seen)) return(x)
  if (!is.null(attr(x, "contrasts"))) {
    warn_tailrisk(
      "contrasts", sprintf("The contrasts of %s are dropped: a level has no row.", quoted(label)),
      "Set them after `droplevels()`."
    )
  }
  structure(cumsum(seen)[x], levels = levels(x)[seen], class = class(x))
}

# A factor that is NA where `x` has none of these levels.
with_levels <- function(x, levels) {
  code <- if (is.factor(x)) match(levels(x), levels)[x] else match(x, levels)
  structure(code, levels = as.character(levels), class = "factor")
}

design_columns <- function(terms, values, rows, contrasts, name) {
  for (label in names(values)) {
    x <- values[[label]]
    if (if (is.double(x)) core_all_finite(x) else !anyNA(x)) next
    stop_tailrisk(
      "infinite", sprintf("Column %s for `%s` is not finite in every row.", quoted(label), name)
    )
  }
  offset <- NULL
  for (i in attr(terms, "offset")) {
    own <- values[[i]]
    if (!is.numeric(own) && !is.logical(own) || NCOL(own) > 1) {
      stop_argument(name, "a formula whose offset is one column of numbers", own)
    }
    values[[i]] <- as.double(own)
    offset <- (offset %||% 0) + values[[i]]
  }
  list(design = model_design(terms, values, rows, contrasts, name), offset = offset)
}

recipe_variables <- function(recipe, frame = NULL) {
  recipe$variables %||% earlier_variables(recipe, frame)
}

# The design of a recipe for new `rows`, which are like those of the fit's `frame`.
recipe_design <- function(recipe, rows, frame, name) {
  variables <- recipe_variables(recipe, frame)
  scope <- list2env(recipe$scope, parent = baseenv())
  in_formula(name, {
    values <- Map(new_value, variables, names(variables), list(rows), list(scope), name)
    for (label in names(recipe$levels)) {
      known <- recipe$levels[[label]]
      found <- with_levels(values[[label]], known)
      if (anyNA(found)) {
        unknown <- as.character(values[[label]][is.na(found)][1])
        stop_unknown_level(paste("Column", quoted(label)), unknown, known)
      }
      values[[label]] <- found
    }
    design_columns(recipe$terms, values, nrow(rows), recipe$contrasts, name)
  })
}

design_rows <- function(built, rows) {
  list(design = take_design_rows(built$design, rows), offset = built$offset[rows])
}

# The covariates that a recipe reads, in all its variables or in `some`.
recipe_columns <- function(recipe, some = TRUE) {
  unique(unlist(lapply(recipe_variables(recipe)[some], `[[`, "uses"), use.names = FALSE))
}

# The covariates that a recipe turns into factors as they are, as factor(region) does.
coded_columns <- function(recipe) {
  coded <- function(code) {
    if (!is.call(code)) return(NULL)
    plain <- call_head(code) %in% c("factor", "as.factor", "ordered", "as.character")
    if (plain && is.name(code[[2L]])) as.character(code[[2L]]) else lapply(as.list(code), coded)
  }
  variables <- recipe_variables(recipe)[names(recipe$levels)]
  unlist(lapply(variables, function(own) own$uses[unlist(coded(own$code))]), use.names = FALSE)
}

# Each level, and each cell of an interaction, needs `least` of the `rows`, which are `what`.
check_level_counts <- function(built, rows, least, name, what) {
  if (length(built$groups) == 0) return(invisible())
  factors <- attr(built$recipe$terms, "factors")
  labels <- names(built$recipe$variables)
  for (term in seq_len(ncol(factors))) {
    groups <- built$groups[intersect(labels[factors[, term] > 0], names(built$groups))]
    if (length(groups) == 0) next
    cell <- if (length(groups) == 1) groups[[1L]] else interaction(groups, sep = ":")
    counts <- tabulate(cell[rows], nlevels(cell))
    counts[tabulate(cell, nlevels(cell)) == 0] <- NA
    fewest <- which.min(counts)
    if (counts[fewest] >= least) next
    stop_tailrisk(
      "too_few",
      sprintf(
        "Level %s of column %s has %s, and `%s` needs %s.", quoted(levels(cell)[fewest]),
        quoted(paste(names(groups), collapse = ":")), count_of(counts[fewest], what[1], what[2]),
        name, least
      ),
      "Merge it with another level, or leave its rows out."
    )
  }
}
