# Copies what a formula reads from its surroundings, and nothing else. A fit can then be saved
# without the user's environments, and still evaluate its formulas.

# The names that `code` may read before it binds them: the `functions` that it calls or quotes, and
# the `variables`, each with the fields that it takes by name, or NA if it takes the whole.
free_names <- function(code) {
  found <- new.env(parent = emptyenv())
  found$variables <- list()
  walk_code(code, character(), found)
  list(variables = found$variables, functions = unique(found$functions))
}

# Returns the names that are certain to be `bound` after the code has run.
walk_code <- function(code, bound, found) {
  if (is.name(code)) note_variable(code, NA, bound, found)
  if (rlang::is_string(code)) found$functions <- c(found$functions, code)
  if (!is.call(code)) return(bound)
  parts <- as.list(code)[-1L]
  head <- call_head(code)
  if (!head %in% bound) found$functions <- c(found$functions, head)
  walk_all <- function(parts, bound) {
    for (i in seq_along(parts)) walk_code(parts[[i]], bound, found)
  }
  switch(head,
    "::" = , ":::" = NULL,
    "{" = for (i in seq_along(parts)) bound <- walk_code(parts[[i]], bound, found),
    "function" = walk_all(c(as.list(parts[[1L]]), parts[2L]), c(bound, names(parts[[1L]]))),
    "for" = {
      walk_all(parts[2L], bound)
      walk_all(parts[3L], c(bound, as.character(parts[[1L]])))
    },
    "<-" = , "=" = bound <- walk_assignment(parts[[1L]], parts[[2L]], bound, found),
    walk_all(c(if (!nzchar(head)) list(code[[1L]]), unnoted_parts(code, bound, found)), bound)
  )
  bound
}

walk_assignment <- function(target, value, bound, found) {
  bound <- walk_code(value, bound, found)
  if (!is.call(target)) return(c(bound, as.character(target)))
  found$functions <- c(found$functions, paste0(call_head(target), "<-"))
  walk_code(target, bound, found)
}

# The arguments of a call, less a variable of which it takes one field. That is noted instead.
unnoted_parts <- function(code, bound, found) {
  parts <- as.list(code)[-1L]
  if (call_head(code) %in% c("$", "@")) parts <- parts[1L]
  field <- field_name(code)
  if (is.null(field) || !is.name(parts[[1L]])) return(parts)
  note_variable(parts[[1L]], field, bound, found)
  parts[-1L]
}

note_variable <- function(symbol, field, bound, found) {
  name <- as.character(symbol)
  if (nzchar(name) && !name %in% bound) {
    found$variables[[name]] <- union(found$variables[[name]], field)
  }
}

call_head <- function(code) {
  if (is.call(code) && is.name(code[[1L]])) as.character(code[[1L]]) else ""
}

# The `a` of `x$a`, `x[["a"]]` or `x[rows, "a"]`; otherwise NULL.
field_name <- function(code) {
  place <- c("$" = 3L, "[[" = 3L, "[" = 4L)[call_head(code)]
  if (!length(code) %in% place) return(NULL)
  if (call_head(code) == "$" || rlang::is_string(code[[place]])) as.character(code[[place]])
}

# A list of the objects in `env` with these free_names(), less those that `home` supplies. `copies`
# pairs the functions met so far with their copies, which ends a recursion.
kept_objects <- function(free, env, home = baseenv(), copies = new.env()) {
  kept <- list()
  for (name in setdiff(c(names(free$variables), free$functions), "")) {
    fields <- free$variables[[name]]
    called <- if (name %in% free$functions) outside_object(name, env, "function")
    for (found in list(if (!is.null(fields)) outside_object(name, env), called)) {
      if (is.null(found) || is_supplied(found, name, home)) next
      kept[[name]] <- detached(used_fields(found, fields), copies)
    }
    kept <- c(kept, kept_methods(called, name, home, copies))
  }
  kept
}

# The methods that stand beside an S3 generic of the user's.
kept_methods <- function(generic, name, home, copies) {
  if (typeof(generic) != "closure" || !"UseMethod" %in% all.names(body(generic))) return(NULL)
  env <- environment(generic)
  if (isNamespace(env)) return(NULL)
  methods <- Filter(function(own) startsWith(own, paste0(name, ".")), ls(env))
  kept_objects(list(functions = methods), env, home, copies)
}

# NULL also for an argument that was never given.
outside_object <- function(name, env, mode = "any") {
  tryCatch(get0(name, env, mode), error = function(error) NULL)
}

is_supplied <- function(found, name, home) {
  places <- c(home, if (isNamespace(home)) parent.env(home), baseenv())
  any(vapply(places, function(env) identical(found, get0(name, env, inherits = FALSE)), NA))
}

used_fields <- function(x, fields) {
  if (anyNA(fields) || !is.list(x) && !is.environment(x)) return(x)
  if (!is.data.frame(x)) {
    return(lapply(stats::setNames(nm = fields), function(field) do.call(`$`, list(x, field))))
  }
  columns <- .subset(x, setdiff(pmatch(fields, names(x)), NA))
  structure(columns, row.names = .row_names_info(x, 0L), class = "data.frame")
}

detached <- function(x, copies) {
  if (typeof(x) == "closure") return(detached_function(x, copies))
  if (is.object(x)) return(detached_object(x, copies))
  if (is.environment(x) && !identical(x, topenv(x))) {
    return(list2env(as.list(x, all.names = TRUE), parent = emptyenv()))
  }
  if (is.list(x)) x[] <- lapply(x, detached, copies)
  x
}

# A model holds its formula among its parts, and in the attributes of its frame.
detached_object <- function(x, copies) {
  if (inherits(x, "formula")) return(detached_formula(x, copies))
  if (!is.list(x) || isS4(x)) return(x)
  `attributes<-`(lapply(unclass(x), detached, copies), lapply(attributes(x), detached, copies))
}

detached_formula <- function(formula, copies) {
  env <- environment(formula)
  if (is.null(env) || isNamespace(env)) return(formula)
  free <- free_names(as.call(c(as.name("list"), as.list(unclass(formula))[-1L])))
  `environment<-`(formula, list2env(kept_objects(free, env, baseenv(), copies), parent = baseenv()))
}

detached_function <- function(f, copies) {
  env <- environment(f)
  if (isNamespace(env)) return(f)
  if (inherits(f, "genericFunction")) return(masked_function(f))
  for (pair in copies$pairs) if (identical(pair[[1L]], f)) return(pair[[2L]])
  # What a package's function has made, as splinefun() does, needs that package's own functions.
  home <- if (isNamespace(topenv(env))) asNamespace(getNamespaceName(topenv(env))) else baseenv()
  code <- rlang::zap_srcref(call("function", formals(f), body(f)))
  copy <- eval(code, new.env(parent = home))
  attributes(copy) <- attributes(f)[names(attributes(f)) != "srcref"]
  copies$pairs <- c(copies$pairs, list(list(f, copy)))
  list2env(kept_objects(free_names(code), env, home, copies), environment(copy))
  copy
}

# An S4 generic holds its tables of methods. For plain vectors it is the function that it masks.
masked_function <- function(generic) {
  home <- attr(generic, "package")
  name <- as.character(attr(generic, "generic"))
  masked <- if (isNamespaceLoaded(home)) get0(name, asNamespace(home), inherits = FALSE)
  masked %||% generic
}
