# Gives a user's function copies of the variables that it reads, so that it stays as it was given.
# Unlike detached_function() it keeps its surroundings too, since a pricer may hold state there.

with_own_variables <- function(f) {
  found <- new.env(parent = emptyenv())
  copy <- with_copies(f, found)
  # A variable that any of the functions assigns must be the same one for all of them.
  for (own in found$copies) rm(list = intersect(found$assigned, names(own)), envir = own)
  copy
}

# `found` collects the environments of the `copies`, and the names that are `assigned` by `<<-`.
with_copies <- function(x, found, callers = list()) {
  if (may_hold_functions(x)) {
    return(`attributes<-`(lapply(unclass(x), with_copies, found, callers), attributes(x)))
  }
  if (!is_users_function(x) || any(vapply(callers, identical, NA, x))) return(x)
  code <- call("function", formals(x), body(x))
  free <- free_names(code)
  own <- new.env(parent = environment(x))
  found$copies <- c(found$copies, own)
  found$assigned <- c(found$assigned, assigned_outside(code))
  for (name in setdiff(c(names(free$variables), free$functions), "")) {
    object <- user_object(name, environment(x))
    if (length(object) > 0L) own[[name]] <- with_copies(object[[1L]], found, c(callers, x))
  }
  `environment<-`(x, own)
}

may_hold_functions <- function(x) typeof(x) == "list" && !is.data.frame(x) && !isS4(x)

is_users_function <- function(x) typeof(x) == "closure" && !isS4(x) && !isNamespace(environment(x))

# A list of the object of this name, if it is the user's and no environment.
user_object <- function(name, env) {
  while (!isNamespace(env) && !identical(env, baseenv()) && !identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE)) {
      object <- tryCatch(mget(name, env), error = function(error) NULL)
      return(Filter(Negate(is.environment), object))
    }
    env <- if (identical(env, globalenv())) emptyenv() else parent.env(env)
  }
}

assigned_outside <- function(code) {
  if (!is.call(code)) return(NULL)
  c(
    if (call_head(code) == "<<-") all.vars(code[[2L]])[1L],
    unlist(lapply(as.list(code), assigned_outside))
  )
}
