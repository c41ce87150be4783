# Turns a formula into a design matrix, and keeps a recipe that does the same for new rows. A recipe
# holds no environment of the user's, only the constants and functions that the formula names.

most_columns <- 200

# Returns the `design`, its `offset` or NULL, the `groups` among its variables, and the `recipe`.
new_design <- function(formula, frame, name) {
  scope <- formula_scope(formula, names(frame))
  environment(formula) <- list2env(scope, parent = baseenv())
  built <- in_formula(name, {
    variables <- stats::model.frame.default(
      formula, frame, na.action = NULL, drop.unused.levels = TRUE
    )
    terms <- attr(variables, "terms")
    grouping <- vapply(variables, is_grouping, NA)
    groups <- if (any(grouping)) lapply(variables[grouping], as.factor)
    check_group_sizes(groups, name)
    design_columns(terms, variables, NULL, name)
  })
  if (ncol(built$design) == 0) stop_argument(name, "a formula with a coefficient", formula)
  attr(terms, "predvars") <- fold_summaries(attr(terms, "predvars"), frame, environment(terms))
  environment(terms) <- baseenv()
  probe <- unique(c(1L, nrow(frame) %/% 2L + 1L, nrow(frame)))
  c(built, list(groups = groups, recipe = list(
    terms = terms, scope = scope, levels = lapply(groups, levels),
    contrasts = attr(built$design, "contrasts"), probe = probe,
    probed = cbind(built$design[probe, , drop = FALSE], built$offset[probe])
  )))
}

check_group_sizes <- function(groups, name) {
  for (column in names(groups)) {
    count <- nlevels(groups[[column]])
    if (count > 1 && count <= most_columns) next
    stop_tailrisk(
      if (count == 1) "collinear" else "limit",
      sprintf("Column %s for `%s` has %s.", quoted(column), name, count_of(count, "level")),
      if (count == 1) "Leave it out." else sprintf("A formula can have %s columns.", most_columns)
    )
  }
}

design_columns <- function(terms, variables, contrasts, name) {
  design <- stats::model.matrix.default(terms, variables, contrasts.arg = contrasts)
  dimnames(design) <- list(NULL, dimnames(design)[[2L]])
  if (ncol(design) > most_columns) {
    stop_tailrisk("limit", sprintf("The formula for `%s` has over %s columns.", name, most_columns))
  }
  offset <- if (!is.null(attr(terms, "offset"))) as.double(stats::model.offset(variables))
  if (!core_all_finite(design) || !core_all_finite(offset %||% 0)) {
    wrong <- colSums(!is.finite(cbind(design, offset = offset))) > 0
    stop_tailrisk(
      "infinite",
      sprintf(
        "Column %s for `%s` is not finite in every row.", quoted(names(which(wrong))[1]), name
      )
    )
  }
  list(design = design, offset = offset)
}

# Gives a class to R's own errors in a formula.
in_formula <- function(name, code) {
  withCallingHandlers(code, error = function(error) {
    if (inherits(error, "tailrisk_error")) return()
    stop_tailrisk(
      "formula", sprintf("The formula for `%s` cannot be evaluated.", name), conditionMessage(error)
    )
  })
}

# The design of a recipe for new `rows`. Rows of the fit's `frame` go with them, to show whether the
# formula treats each row on its own.
recipe_design <- function(recipe, rows, frame, name) {
  terms <- recipe$terms
  environment(terms) <- list2env(recipe$scope, parent = baseenv())
  count <- nrow(rows)
  rows <- as_frame(as.list(rows)[intersect(names(frame), names(rows))], count)
  joined <- bind_rows(rows, take_rows(frame[names(rows)], recipe$probe))
  built <- in_formula(name, {
    variables <- stats::model.frame.default(terms, joined, na.action = NULL)
    for (column in names(recipe$levels)) {
      found <- as.character(variables[[column]])
      known <- recipe$levels[[column]]
      unknown <- setdiff(found, known)
      if (length(unknown) > 0) {
        stop_unknown_level(paste("Column", quoted(column)), unknown[1], known)
      }
      variables[[column]] <- factor(found, known)
    }
    design_columns(terms, variables, recipe$contrasts, name)
  })
  again <- cbind(built$design, built$offset)[-seq_len(count), , drop = FALSE]
  if (any(abs(again - recipe$probed) > 1e-9 * (abs(again) + 1))) {
    stop_tailrisk(
      "formula", sprintf("The formula for `%s` depends on the whole sample, as ranks do.", name),
      "Compute that covariate as a column of `data`, and fit again."
    )
  }
  design_rows(built, seq_len(count))
}

design_rows <- function(built, rows) {
  list(design = built$design[rows, , drop = FALSE], offset = built$offset[rows])
}

# Replaces summaries of the sample, such as mean(year), by their values.
fold_summaries <- function(call, frame, env) {
  for (i in seq_along(call)[-1]) {
    if (!is.call(call[[i]]) || !any(all.vars(call[[i]]) %in% names(frame))) next
    value <- tryCatch(suppressWarnings(eval(call[[i]], frame, env)), error = function(error) NULL)
    summary <- is.atomic(value) && length(value) > 0 && NROW(value) != nrow(frame)
    call[[i]] <- if (summary) value else fold_summaries(call[[i]], frame, env)
  }
  call
}

formula_scope <- function(formula, columns) {
  variables <- all.vars(formula)
  symbols <- all.names(formula)
  free_objects(
    variables[!variables %in% columns], symbols[!symbols %in% c(variables, "~", "+", "*", ":")],
    environment(formula) %||% baseenv()
  )
}

# The variables and functions of these names that base R does not supply.
free_objects <- function(variables, functions, env, depth = 0) {
  scope <- list()
  for (name in c(variables, functions)) {
    found <- get0(name, env, mode = if (name %in% variables) "any" else "function")
    if (is.null(found) || identical(found, get0(name, baseenv(), inherits = FALSE))) next
    own <- is.function(found) && !is.primitive(found) && !isNamespace(environment(found))
    scope[[name]] <- if (own && depth < 5) detached_function(found, depth + 1) else found
  }
  scope
}

detached_function <- function(f, depth) {
  free <- codetools::findGlobals(f, merge = FALSE)
  scope <- free_objects(free$variables, free$functions, environment(f), depth)
  f <- utils::removeSource(f)
  environment(f) <- list2env(scope, parent = baseenv())
  f
}

# Each level, and each cell of an interaction, needs `least` of the `rows`, which are `what`.
check_level_counts <- function(built, rows, least, name, what) {
  if (length(built$groups) == 0) return(invisible())
  factors <- attr(built$recipe$terms, "factors")
  labels <- vapply(as.list(attr(built$recipe$terms, "variables"))[-1], deparse1, "")
  for (term in seq_len(NCOL(factors))) {
    groups <- built$groups[intersect(labels[factors[, term] > 0], names(built$groups))]
    if (length(groups) == 0) next
    counts <- table(interaction(groups, sep = ":", drop = TRUE)[rows])
    if (min(counts) >= least) next
    stop_tailrisk(
      "too_few",
      sprintf(
        "Level %s of column %s has %s, and `%s` needs %s.", quoted(names(which.min(counts))),
        quoted(paste(names(groups), collapse = ":")), count_of(min(counts), what[1], what[2]), name,
        least
      ),
      "Merge it with another level, or leave its rows out."
    )
  }
}
