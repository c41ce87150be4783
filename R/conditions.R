# Classed errors and warnings. A message says what was found; a hint says what to do. Neither is a
# template, so users' text can be pasted into them.

stop_tailrisk <- function(cause, message, hint = NULL, call = entry_call()) {
  local_decimal_point()
  rlang::abort(
    c(message, i = hint),
    class = c(paste0("tailrisk_error_", cause), "tailrisk_error"),
    call = call
  )
}

warn_tailrisk <- function(cause, message, hint = NULL) {
  local_decimal_point()
  rlang::warn(
    c(message, i = hint),
    class = c(paste0("tailrisk_warning_", cause), "tailrisk_warning")
  )
}

inform_tailrisk <- function(cause, message, hint = NULL) {
  local_decimal_point()
  rlang::inform(
    c(message, i = hint),
    class = c(paste0("tailrisk_message_", cause), "tailrisk_message")
  )
}

# The call by which the user entered the package. Following parents, not the stack, blames
# fit_gpd() for its own errors when it is an argument of another of our functions.
entry_call <- function() {
  ours <- topenv()
  parents <- sys.parents()
  entry <- NULL
  frame <- sys.nframe()
  while (frame > 0) {
    home <- topenv(environment(sys.function(frame)) %||% baseenv())
    if (identical(home, ours)) {
      entry <- sys.call(frame)
    } else if (!identical(home, .BaseNamespaceEnv)) {
      break
    }
    frame <- if (parents[frame] < frame) parents[frame] else 0
  }
  entry
}

# Evaluates `expr` for a table in which one failure must not stop the rest. Returns `value` (NULL
# after one of our errors) and `note`, the first lines of our errors and warnings, or "".
attempt <- function(expr) {
  notes <- character()
  keep <- function(condition) notes <<- c(notes, sub("\n.*", "", condition$message[[1]]))
  value <- tryCatch(
    withCallingHandlers(expr, tailrisk_warning = function(warning) {
      keep(warning)
      invokeRestart("muffleWarning")
    }),
    tailrisk_error = function(error) {
      keep(error)
      NULL
    }
  )
  list(value = value, note = paste(unique(notes), collapse = " "))
}

# Evaluates `expr`, and lets only the first of each kind of our warnings through.
warn_once <- function(expr) {
  said <- character()
  withCallingHandlers(expr, tailrisk_warning = function(warning) {
    if (class(warning)[1] %in% said) invokeRestart("muffleWarning")
    said <<- c(said, class(warning)[1])
  })
}

# Signals a condition again, as one of the first of the named assets or lines.
relay <- function(signal, condition, names, kind = "Asset") {
  # Any line after the first is a hint, behind its bullet.
  lines <- strsplit(condition$message[[1L]], "\n", fixed = TRUE)[[1L]]
  hint <- condition$body %||% sub("^\\S+ ", "", lines[-1L])
  signal(
    sub("^tailrisk_(error|warning)_", "", class(condition)[1L]),
    paste0(kind, " ", quoted(names[1L]), ": ", lines[1L]),
    if (length(names) > 1L) paste0("Likewise ", list_names(names[-1L]), ".") else hint
  )
}

# Evaluates `expr`, and puts the `name` of a line or book, if any, before each of our conditions.
of_line <- function(name, expr, kind = "Line") {
  if (is.null(name)) return(expr)
  withCallingHandlers(
    expr,
    tailrisk_error = function(error) {
      relay(function(...) stop_tailrisk(..., call = error$call), error, name, kind)
    },
    tailrisk_warning = function(warning) {
      relay(warn_tailrisk, warning, name, kind)
      invokeRestart("muffleWarning")
    }
  )
}
