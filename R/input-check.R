# Checks of arguments. Each returns the value in the form that the core takes.

stop_argument <- function(arg, wanted, found, hint = NULL) {
  stop_tailrisk("argument", sprintf("`%s` must be %s, not %s.", arg, wanted, describe(found)), hint)
}

# Like match.arg() without partial matching, at a fraction of its time.
match_choice <- function(x, choices, arg = deparse(substitute(x))) {
  if (identical(x, choices)) return(choices[[1L]])
  if (is.character(x) && length(x) == 1L && x %in% choices) return(x[[1L]])
  if (any(vapply(earlier_defaults, identical, NA, x)) && all(x %in% choices)) return(x[[1L]])
  stop_argument(arg, one_of(choices), x)
}

# A caller may hand on a default from before more choices were added.
earlier_defaults <- list(
  c("mle", "pwm"), c("hill", "moment"), c("eqd", "gof", "quantile", "normal"),
  c("prices", "returns"), c("returns", "prices", "losses"), c("t", "empirical")
)

match_choices <- function(x, choices, arg = deparse(substitute(x))) {
  if (!is.character(x) || length(x) == 0L) stop_argument(arg, paste("any of", one_of(choices)), x)
  vapply(unique(x), match_choice, "", choices, arg, USE.NAMES = FALSE)
}

# Values that have just these names, in their order. Any others stay as they are.
in_order_of <- function(x, names) {
  if (is.null(names(x)) || anyDuplicated(names(x)) || !all(nzchar(names(x)))) return(x)
  if (setequal(names(x), names)) x[names] else x
}

check_flag <- function(x, arg = deparse(substitute(x))) {
  if (is.logical(x) && length(x) == 1L && !is.na(x)) return(x[[1L]])
  stop_argument(arg, "TRUE or FALSE", x)
}

# Numbers strictly between `above` and `below`, so finite ones by default.
check_numbers <- function(x, above = -Inf, below = Inf, arg = deparse(substitute(x))) {
  if (!is.numeric(x) || length(x) == 0L) stop_argument(arg, "numeric", x)
  value <- if (is.object(x)) plain_numbers(x, sprintf("`%s`", arg)) else as.double(x)
  inside <- value > above & value < below
  if (anyNA(inside) || !all(inside)) {
    bounds <- c(
      if (above > -Inf) paste("above", format_number(above)),
      if (below < Inf) paste("under", format_number(below))
    )
    wanted <- paste(c(if (length(bounds) < 2) "finite", bounds), collapse = " and ")
    stop_argument(arg, wanted, value[is.na(inside) | !inside][1])
  }
  value
}

check_number <- function(x, above = -Inf, below = Inf, arg = deparse(substitute(x))) {
  if (!is.numeric(x) || length(x) != 1L) stop_argument(arg, "a single number", x)
  inside <- !is.object(x) && !is.na(x) && x > above && x < below
  if (inside) as.double(x) else check_numbers(x, above, below, arg)
}

# Whole numbers from `least` to `most`.
check_counts <- function(x, least = 1, most = .Machine$integer.max, arg = deparse(substitute(x))) {
  value <- check_numbers(x, arg = arg)
  wrong <- value != round(value) | value < least | value > most
  if (any(wrong)) {
    wanted <- sprintf("a whole number from %s to %s", format_count(least), format_count(most))
    stop_argument(arg, wanted, value[wrong][1])
  }
  as.integer(value)
}

check_count <- function(x, least = 1, most = .Machine$integer.max, arg = deparse(substitute(x))) {
  value <- check_number(x, arg = arg)
  whole <- value >= least && value <= most && value == round(value)
  if (whole) as.integer(value) else check_counts(value, least, most, arg)
}

# Risk levels and confidences: at least 0.5 and under 1.
check_levels <- function(x, arg = deparse(substitute(x))) {
  value <- check_numbers(x, arg = arg)
  if (min(value) >= 0.5 && max(value) < 1) return(value)
  wrong <- value[value < 0.5 | value >= 1][1]
  meant <- if (wrong >= 50 && wrong < 100) wrong / 100 else if (wrong > 0 && wrong < 0.5) 1 - wrong
  stop_tailrisk(
    "level",
    sprintf("`%s` must be at least 0.5 and under 1, not %s.", arg, describe(wrong)),
    if (!is.null(meant)) sprintf("Did you mean `%s = %s`?", arg, format_number(meant, 12))
  )
}

check_level <- function(x, arg = deparse(substitute(x))) {
  value <- check_number(x, arg = arg)
  if (value >= 0.5 && value < 1) value else check_levels(value, arg)
}

# How many standard errors a normal interval of this confidence reaches to each side.
normal_margin <- function(conf) -stats::qnorm((1 - check_level(conf, "conf")) / 2)

# A number above 0 and at most 1.
check_share <- function(x, arg = deparse(substitute(x))) {
  value <- check_number(x, 0, arg = arg)
  if (value > 1) stop_argument(arg, "above 0 and at most 1", value)
  value
}

is_fixed_rate <- function(rate) {
  !is.null(rate) && match_choice(rate, c("estimated", "fixed"), "rate") == "fixed"
}

check_reps <- function(reps, least = 19) check_count(reps, least, 1e6, "reps")

check_digits <- function(digits) check_count(digits, 1, 22, "digits")

# A misspelt argument must not vanish into `...`.
check_no_dots <- function(...) if (...length() > 0L) stop_unknown(c(...names(), "")[1])

stop_unknown <- function(name, hint = "Leave it out, or check its spelling.") {
  what <- if (is.na(name) || name == "") "An unnamed argument" else sprintf("`%s`", name)
  stop_tailrisk("argument", paste(what, "is not used here."), hint)
}

# For arguments that have no bearing on a result which is right without them.
warn_unused <- function(names, reason) {
  if (length(names) == 0L) return(invisible())
  verb <- if (length(names) == 1L) "has" else "have"
  warn_tailrisk("unused", sprintf("%s %s no effect: %s.", code_list(names), verb, reason))
}

# For the `...` of an accessor.
warn_dots <- function(...) {
  if (...length() == 0L) return(invisible())
  usual <- c("complete", "use.fallback") # Functions of other packages pass these to every model.
  names <- c(...names(), character(...length()))[seq_len(...length())]
  warn_unused(setdiff(sub("^$", "...", names), usual), "the method takes no such argument")
}

# Those of the calling function's arguments that do not have their default value.
changed_arguments <- function(names) {
  frame <- parent.frame()
  defaults <- formals(sys.function(sys.parent()))
  Filter(function(name) !is_default(frame[[name]], eval(defaults[[name]], frame)), unique(names))
}

# Of a vector of choices, the first is the default too.
is_default <- function(value, default) {
  if (is.function(value) || is.environment(value)) return(FALSE)
  isTRUE(all.equal(value, default)) || (is.character(default) && identical(value, default[1]))
}

need_package <- function(name) {
  if (requireNamespace(name, quietly = TRUE)) return(invisible())
  stop_tailrisk(
    "package", sprintf("This needs the package %s.", name),
    sprintf("Install it with `install.packages(\"%s\")`.", name)
  )
}
