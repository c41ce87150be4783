# Evaluates the variables of a formula as lm() does, on all rows in the user's order, and finds out
# how each follows from the covariates of one row.
#
# Length alone does not tell a column from a table that is looked up. So a variable is evaluated
# again on other rows: its columns are the fewest vectors that must move with the rows for it to
# keep its values. If none will do, as for ranks and running sums, it is a covariate itself.

# Returns the `terms`, the `values` of its variables, a record for each of those `variables`, the
# `scope` of constants and functions, and the `columns` read. known(name) gives a column of the data
# or NULL, and each has `count` rows. Other names are sought in `env`.
read_formula <- function(terms, env, known, count, name) {
  # factor() and cut() write numbers into their levels.
  local_decimal_point()
  codes <- as.list(attr(terms, "variables"))[-1L]
  read <- lapply(codes, read_variable, env, known, count, name)
  names(read) <- vapply(codes, variable_label, "")
  list(
    terms = terms, values = lapply(read, `[[`, "value"), variables = lapply(read, `[[`, "record"),
    scope = merged_scope(joined_field(read, "scope")), columns = joined_field(read, "columns")
  )
}

# The lists that `records` hold in one field, as one list with their own names.
joined_field <- function(records, field) {
  unlist(lapply(unname(records), `[[`, field), recursive = FALSE)
}

variable_label <- function(code) if (is.name(code)) as.character(code) else deparse1(code)

# Two variables may keep different fields of one table.
merged_scope <- function(objects) {
  scope <- list()
  for (i in seq_along(objects)) {
    name <- names(objects)[i]
    if (is.list(scope[[name]])) {
      added <- setdiff(names(objects[[i]]), names(scope[[name]]))
      scope[[name]][added] <- objects[[i]][added]
    } else {
      scope[[name]] <- objects[[i]]
    }
  }
  scope
}

# The record of a variable has its `code`; the columns that it `uses`, by their names in the code;
# unless it is one of them, a `probe` of rows with their `columns` and `value`; and whether it is a
# covariate `itself`, computed `from` these columns.
read_variable <- function(code, env, known, count, name) {
  label <- variable_label(code)
  own <- if (is.name(code)) known(label)
  if (!is.null(own)) return(column_variable(own, label))
  found <- variable_vectors(code, env, known, count)
  free <- free_names(found$code)
  free$variables[names(found$vectors)] <- NULL
  found$scope <- kept_objects(free, env)
  value <- tryCatch(formula_value(found, env, label, name), tailrisk_error = identity)
  if (is_undefined(value) && anyNA(found$vectors, recursive = TRUE)) {
    return(complete_variable(found, env, count, label, name))
  }
  if (inherits(value, "tailrisk_error")) stop(value)
  classified_variable(found, value, count, label)
}

column_variable <- function(column, label) {
  names(label) <- label
  list(
    value = variable_value(column, label), columns = `names<-`(list(column), label),
    record = list(code = as.name(label), uses = label)
  )
}

is_undefined <- function(value) {
  inherits(value, "tailrisk_error") || is.atomic(value) && all(is.na(value))
}

# lm() has no answer for poly(z, 2) or z - mean(z) if z has gaps. Those rows are left out first.
complete_variable <- function(found, env, count, label, name) {
  moving <- found$vectors[vapply(found$vectors, anyNA, NA) | names(found$vectors) %in% found$known]
  rows <- which(do.call(stats::complete.cases, unname(moving)))
  if (length(rows) == 0) stop_tailrisk("empty", "No row has all its covariates.")
  own <- found
  own$vectors[names(moving)] <- lapply(moving, take_rows, rows)
  read <- classified_variable(own, formula_value(own, env, label, name), length(rows), label)
  place <- match(seq_len(count), rows)
  read$value <- take_rows(read$value, place)
  read$columns <- Map(check_covariate, found$vectors[names(read$columns)], names(read$columns))
  read
}

# The `vectors` with a value for each row that the `code` reads, and the names of those that are
# `known` as columns. One that is taken from a list, as in d$line, gets that text as its name.
variable_vectors <- function(code, env, known, count) {
  vectors <- list()
  columns <- character()
  read <- function(part) {
    label <- variable_label(part)
    value <- known(label)
    columns <<- c(columns, if (!is.null(value)) label)
    value <- value %||% outside_vector(part, label, env, count)
    if (!is.null(value)) vectors[[label]] <<- value
    !is.null(value)
  }
  outside <- Filter(function(name) is.null(known(name)), names(free_names(code)$variables))
  named <- function(part) {
    taken <- is_extraction(part) && all(names(free_names(part)$variables) %in% outside)
    if (taken && read(part)) return(as.name(variable_label(part)))
    for (i in which(vapply(as.list(part), is.call, NA))) part[[i]] <- named(part[[i]])
    part
  }
  code <- named(code)
  for (name in setdiff(names(free_names(code)$variables), names(vectors))) read(as.name(name))
  list(code = code, vectors = vectors, known = columns)
}

# NULL unless it has `count` rows. The scope of an earlier fit holds tab$cpi under that name.
outside_vector <- function(code, label, env, count) {
  value <- outside_object(label, env) %||% if (is.call(code)) tried(code, NULL, env)
  if ((is.atomic(value) || inherits(value, "POSIXlt")) && NROW(value) == count) value
}

is_extraction <- function(code) {
  head <- call_head(code)
  head %in% c("$", "@", "[[") ||
    head == "[" && !is.null(field_name(code)) && rlang::is_missing(code[[3L]])
}

# The value of `code`, or NULL if it has none.
tried <- function(code, columns, env) {
  tryCatch(suppressMessages(suppressWarnings(eval(code, columns, env))), error = function(error) {
    if (is_time_limit(error)) stop(error)
  })
}

formula_value <- function(found, env, label, name) {
  recycled <- "longer object length is not a multiple of shorter object length"
  value <- in_formula(name, withCallingHandlers(
    eval(found$code, found$vectors, env),
    error = function(error) check_names_found(found, env, conditionMessage(error)),
    warning = function(warning) {
      if (conditionMessage(warning) != gettext(recycled, domain = "R")) return()
      stop_tailrisk(
        "length", sprintf("The vectors in %s differ in length.", quoted(label)),
        "Give each a value for each row of `x`, in the same order."
      )
    }
  ))
  if (is.function(value)) stop_no_column(label)
  value
}

# A column that is missing may have the name of one of R's functions, as `line` has.
check_names_found <- function(found, env, detail) {
  names <- setdiff(names(free_names(found$code)$variables), names(found$vectors))
  objects <- lapply(names, outside_object, env)
  of_package <- function(x) is.function(x) && isNamespace(environment(x) %||% .BaseNamespaceEnv)
  lacking <- c(names[vapply(objects, is.null, NA)], names[vapply(objects, of_package, NA)])
  if (length(lacking) > 0) stop_no_column(lacking[1], detail)
}

stop_no_column <- function(name, detail = NULL) {
  stop_tailrisk(
    "covariate", sprintf("The formula names %s, which is no column of `data`.", quoted(name)),
    if (name == "year") "Give `x` with its dates, or `data` with this column." else detail
  )
}

# As model.matrix() takes it: levels, numbers or a matrix.
variable_value <- function(value, label) {
  if (is.numeric(value) && is.null(attributes(value))) return(value)
  if (inherits(value, "AsIs")) oldClass(value) <- setdiff(oldClass(value), "AsIs")
  value <- check_covariate(value, label)
  if (is.object(value) && !is.factor(value)) return(as.double(value))
  if (length(dim(value)) == 1) dim(value) <- NULL
  if (is.null(names(value))) value else unname(value)
}

# The result of read_variable(), for the variable_vectors() that gave this `value`.
classified_variable <- function(found, value, count, label) {
  check_row_count(NROW(value), count, label)
  if (is.name(found$code)) return(column_variable(check_covariate(value, label), label))
  scope <- list2env(c(found$scope, found$vectors), parent = baseenv())
  code <- frozen(found$code, value, names(found$vectors), scope, count)
  value <- variable_value(value, label)
  usable <- Map(function(x, name) attempt(check_covariate(x, name))$value, found$vectors, label)
  usable <- Filter(Negate(is.null), usable)
  moving <- usable[names(usable) %in% names(free_names(code)$variables)]
  for (uses in moving_choices(names(moving), found$known)) {
    probe <- row_probe(code, moving[uses], scope, value)
    if (is.null(probe)) next
    constants <- setdiff(names(found$vectors), c(uses, setdiff(found$known, names(moving))))
    return(list(
      value = value, columns = usable[union(uses, found$known)],
      scope = c(found$scope, found$vectors[constants]),
      record = list(code = code, uses = stats::setNames(nm = uses), probe = probe)
    ))
  }
  read <- column_variable(value, label)
  read$record[c("itself", "from")] <- list(TRUE, names(usable))
  replace(read, c("scope", "columns"), list(found$scope, usable))
}

# The sets of these vectors that could be the columns: first those with all the `known` ones, and
# among them the smallest.
moving_choices <- function(names, known) {
  if (length(names) > 8) return(list(intersect(names, known), names))
  sets <- list(character())
  for (name in names) sets <- c(sets, lapply(sets, c, name))
  sets[order(-vapply(sets, function(set) sum(set %in% known), 1L), lengths(sets))]
}

# The code with what it took from the whole sample written in: the knots of a spline, or a summary
# such as mean(year). `bound` are the arguments of the functions around it.
frozen <- function(code, value, vectors, scope, count, bound = NULL) {
  if (call_head(code) == "function") bound <- c(bound, names(code[[2L]]))
  for (i in seq_along(code)) {
    if (!is.call(code[[i]]) || !any(all.vars(code[[i]]) %in% vectors)) next
    closed <- call_head(code[[i]]) != "function" && !any(all.vars(code[[i]]) %in% bound)
    own <- if (closed) tried(code[[i]], NULL, scope)
    code[[i]] <- if (is_summary(own, count)) {
      detached(own, new.env())
    } else {
      frozen(code[[i]], own, vectors, scope, count, bound)
    }
  }
  tryCatch(stats::makepredictcall(value, code), error = function(error) code)
}

is_summary <- function(value, count) {
  is.function(value) || is.atomic(value) && length(value) > 0 && NROW(value) != count
}

# The `probe` of a variable, or NULL unless the code gives each row its `value` among any others.
row_probe <- function(code, columns, scope, value) {
  if (length(columns) == 0) return(NULL)
  count <- NROW(value)
  marks <- unique(unlist(lapply(c(columns, list(value)), landmark_rows), use.names = FALSE))
  many <- union(marks, round(seq(1, count, length.out = min(count, 2000))))
  for (rows in list(marks, many)) {
    rows <- rows[order((seq_along(rows) * golden_ratio) %% 1)]
    rows <- c(rows, rows[seq_len(min(length(rows), 2 + (length(rows) + 2 == count)))])
    again <- tried(code, lapply(columns, take_rows, rows), scope)
    if (!is_same_value(again, take_rows(value, rows))) return(NULL)
  }
  list(columns = lapply(columns, take_rows, marks), value = take_rows(value, marks))
}

# Rows that show the range of a column, and each of its values if those are few. With them factor()
# and cut() find the levels that they found in the whole sample.
landmark_rows <- function(column) {
  if (is.matrix(column)) column <- column[, 1L]
  is_few <- function(values) length(unique(values)) <= most_columns
  c(
    1L, if (!is_grouping(column)) c(which.min(column), which.max(column)),
    if (is_few(utils::head(column, 1e4)) && is_few(column)) which(!duplicated(column))
  )
}

is_same_value <- function(found, value) {
  found <- attempt(variable_value(found, ""))$value
  alike <- is_grouping(found) == is_grouping(value) && length(found) == length(value)
  if (!alike) return(FALSE)
  if (is_grouping(value)) return(identical(as.character(found), as.character(value)))
  margin <- 1e-9 * max(abs(value[is.finite(value)]), 0)
  isTRUE(all(found == value | abs(found - value) <= margin | is.na(found) & is.na(value)))
}

# The value of a variable for new rows. Its probe goes with them, to show whether they change what
# the formula does to the rows of the fit.
new_value <- function(record, label, rows, scope, name) {
  local_decimal_point()
  columns <- stats::setNames(.subset(rows, record$uses), names(record$uses))
  if (is.name(record$code)) return(variable_value(columns[[1L]], label))
  value <- eval(record$code, Map(joined_rows, columns, record$probe$columns), scope)
  own <- seq_len(nrow(rows))
  if (NROW(value) != nrow(rows) + NROW(record$probe$value)) {
    stop_tailrisk("range", sprintf("%s for `%s` has no value for a new row.", quoted(label), name))
  }
  value <- variable_value(value, label)
  if (!is_same_value(take_rows(value, -own), record$probe$value)) {
    stop_whole_sample(label, "Compute it as a column of `data`, and fit again.")
  }
  take_rows(value, own)
}

stop_whole_sample <- function(label, hint) {
  stop_tailrisk(
    "formula",
    sprintf(
      "%s depends on the whole sample, its order or an object that it does not name, %s",
      quoted(label), "so new rows lack it."
    ),
    hint
  )
}

# Gives a class to R's own errors in a formula.
in_formula <- function(name, code) {
  withCallingHandlers(code, error = function(error) {
    if (inherits(error, "tailrisk_error") || is_time_limit(error)) return()
    stop_tailrisk(
      "formula", sprintf("The formula for `%s` cannot be evaluated.", name), conditionMessage(error)
    )
  })
}
