# A report gets its figures by running the calls that it prints, so the two cannot differ.

# `inputs` are the values that the calls may name, and `written` the user's expressions for them.
new_script <- function(inputs, written) {
  script <- new.env()
  script$values <- list2env(inputs, parent = topenv())
  script$seed <- as.double(sample.int(1e6, 1))
  script$lines <- c("library(tailrisk)", unlist(lapply(names(inputs), function(name) {
    describe_input(name, inputs[[name]], written[[name]])
  })))
  script
}

describe_input <- function(name, value, written) {
  short <- !is.object(value) && is.atomic(value) && length(value) <= 30
  # What came through `...` has no name that the user would know.
  named <- is.language(written) && !any(grepl("^[.][.][0-9]", all.vars(written)))
  shown <- if (short) value else if (named) written
  text <- if (!is.null(shown)) deparse_call(call("<-", as.name(name), shown))
  if (is.null(text) || sum(nchar(text)) > 400 || identical(shown, as.name(name))) {
    text <- sprintf("# %s is as it was given to tail_report().", name)
  }
  c(if (is_fit(value)) paste("#", gsub("\\s+", " ", fit_heading(value))), text)
}

# With all the digits that a number needs to be read back as itself.
deparse_call <- function(call) {
  control <- c("keepNA", "keepInteger", "niceNames", "showAttributes", "digits17")
  trimws(deparse(call, width.cutoff = 500, control = control), "right")
}

script_input <- function(script, name) script$values[[name]]

# The name of an input for use in a call, or NULL if it was not given.
named_input <- function(script, name) if (!is.null(script$values[[name]])) as.name(name)

# A call without its NULL arguments.
call_of <- function(name, ...) as.call(c(as.name(name), Filter(Negate(is.null), list(...))))

# Runs `name <- call`, and returns what attempt() does. A call that succeeds joins the script. One
# that is `needed` fails with its own error.
run_step <- function(script, name, call, needed = FALSE) {
  random <- FALSE
  evaluate <- function() {
    with_simulation_seed(script$seed, {
      before <- globalenv()[[".Random.seed"]]
      value <- eval(call, script$values)
      # A portfolio takes its seed from the stream without moving it.
      random <<- is_portfolio(value) || !identical(before, globalenv()[[".Random.seed"]])
      value
    })
  }
  outcome <- attempt(evaluate())
  if (is.null(outcome$value)) {
    if (needed) suppressWarnings(evaluate(), "tailrisk_warning")
    return(outcome)
  }
  script$values[[name]] <- outcome$value
  script$lines <- c(
    script$lines, if (random) sprintf("set.seed(%.0f)", script$seed),
    deparse_call(call("<-", as.name(name), call))
  )
  outcome
}

# The code of a function with the arguments of the function `like`, and this `body`. A backtrace
# fails on such code without the last element, which is its source reference.
function_code <- function(like, body) call("function", formals(like), body, NULL)

script_section <- function(script) {
  packages <- c("tailrisk", "Rcpp", "ggplot2", "patchwork")
  versions <- vapply(packages, function(name) format(utils::packageVersion(name)), "")
  html_section(
    "How to reproduce this",
    html_text("These calls gave the figures. They are shown as they were run."),
    html_tag("pre", paste(script$lines, collapse = "\n")),
    html_text(class = "note", sprintf(
      "Made on %s with %s, on R %s for %s. Random numbers: %s.", Sys.Date(),
      toString(paste(packages, versions)), getRversion(), R.version$platform, toString(RNGkind())
    ))
  )
}
