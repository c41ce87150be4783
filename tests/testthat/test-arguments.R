plot_contents <- function(plot) {
  panels <- c(plot$patches$plots, list(plot))
  lapply(panels, function(one) {
    layers <- lapply(one$layers, function(layer) if (is.data.frame(layer$data)) layer$data)
    list(Filter(is.character, one$labels), if (is.data.frame(one$data)) one$data, layers)
  })
}

# What a user gets from a call: its value, its output and files, and the classes of its conditions.
outcome <- function(call, data) {
  conditions <- character()
  note <- function(condition) conditions <<- union(conditions, class(condition)[1])
  set.seed(1)
  output <- capture.output(value <- tryCatch(
    withCallingHandlers(
      eval(call, data),
      tailrisk_warning = function(warning) {
        note(warning)
        invokeRestart("muffleWarning")
      },
      message = function(message) {
        writeLines(conditionMessage(message))
        invokeRestart("muffleMessage")
      }
    ),
    tailrisk_error = note
  ))
  if (inherits(value, "ggplot")) value <- plot_contents(value)
  if (identical(call[[1]], quote(tail_report)) && file.exists(value[1])) {
    value <- c(value, grep("^[a-z]+ <- ", readLines(value), value = TRUE, invert = TRUE))
  }
  # These hold their settings, whether or not they used them.
  if (inherits(value, "tailrisk_backtest")) value$plan <- NULL
  if (inherits(value, "tailrisk_threshold")) value$rule <- NULL
  on.exit(unlink("saved", recursive = TRUE))
  list(value = value, output = output, conditions = conditions, saved = dir.exists("saved"))
}

# The name of the function or the method that runs a call.
runner <- function(call, data) {
  name <- format(call[[1]])
  methods <- getNamespaceInfo("tailrisk", "S3methods")
  if (!name %in% methods[, 1]) return(name)
  own <- paste0(name, ".", class(quietly(eval(call[[2]], data))))
  own[own %in% paste0(methods[, 1], ".", methods[, 2])][1]
}

with_missing <- function(x) {
  if (is.data.frame(x)) x[5, vapply(x, is.double, NA) & !vapply(x, is.object, NA)] <- NA
  if (is.matrix(x)) x[5, ] <- NA else if (is.numeric(x)) x[5] <- NA
  x
}

# The values to try for an argument that has `current` and the default `default`.
alternatives <- function(generic, argument, current, default) {
  listed <- other_values[intersect(c(paste(generic, argument), argument), names(other_values))]
  own <- paste(generic, argument) %in% names(listed)
  choices <- is.character(default) & length(default) > 1 & !own
  if (choices) return(as.list(setdiff(default, current[1])))
  if (length(listed) > 0 && (own || !rlang::is_bool(current))) return(listed[1])
  if (rlang::is_bool(current)) return(list(!current))
  if (is.numeric(current)) return(list(0.9 * current))
  stop(sprintf("Give `%s` of %s() an entry in `other_values`.", argument, generic))
}

# The arguments of a call that can be changed with no effect, and whether its defaults can be
# written out.
walk_call <- function(call, data) {
  label <- deparse1(call)
  generic <- format(call[[1]])
  name <- runner(call, data)
  formals <- as.list(formals(name))
  call <- match.call(get(name), call)
  given <- lapply(as.list(call)[-1], function(value) quietly(eval(value, data)))
  default_of <- function(formal) eval(formal, c(given, formals), baseenv())
  defaults <- lapply(formals[setdiff(names(formals), c("...", names(given)))], default_of)
  changed <- function(...) {
    values <- rlang::list2(...)
    outcome(as.call(c(as.list(call)[!rlang::names2(call) %in% names(values)], values)), data)
  }
  base <- changed()
  first <- names(formals)[1]
  is_idle <- function(argument) {
    current <- c(given, defaults)[[argument]]
    if (argument == "...") return(identical(changed(unheard_of = 1), base))
    if (argument == first) {
      if (!is.numeric(current)) return(FALSE)
      return(identical(changed(!!first := 0.8 * abs(current) + 0.05), base))
    }
    if (argument == "na.rm") {
      holed <- function(na.rm) changed(!!first := with_missing(given[[first]]), na.rm = na.rm)
      return(identical(holed(TRUE), holed(FALSE)))
    }
    default <- if (is.call(formals[[argument]])) default_of(formals[[argument]])
    values <- alternatives(generic, argument, current, default)
    any(vapply(values, function(value) identical(changed(!!argument := value), base), NA))
  }
  idle <- Filter(is_idle, names(formals))
  # The default of `prob` is one of three ways to give a threshold.
  if (any(c("threshold", "k", "by") %in% names(given))) defaults$prob <- NULL
  list(
    runner = name, failed = any(startsWith(base$conditions, "tailrisk_error")),
    idle = sprintf("%s | %s", label, idle),
    written = identical(changed(!!!defaults)$value, base$value)
  )
}

test_that("every argument of every export and method takes effect, or says that it does not", {
  skip_on_cran()
  withr::local_dir(withr::local_tempdir())
  withr::local_pdf(NULL)
  valid <- argument_calls(getwd())
  walked <- lapply(valid$calls, walk_call, valid$data)
  names(walked) <- vapply(valid$calls, deparse1, "")
  expect_equal(names(Filter(function(one) one$failed, walked)), character())
  expect_equal(names(Filter(function(one) !one$written, walked)), character())

  idle <- unlist(lapply(unname(walked), `[[`, "idle"))
  excused <- vapply(names(idle_arguments), grepl, logical(length(idle)), idle, perl = TRUE)
  expect_equal(idle[rowSums(excused) == 0], character())
  expect_equal(names(idle_arguments)[colSums(excused) == 0], character())

  # R and dplyr set the arguments of the methods that select from and change a table. Those of a
  # column of losses hand theirs on to the methods for plain numbers.
  methods <- getNamespaceInfo("tailrisk", "S3methods")
  methods <- methods[!grepl("tailrisk_simple", methods[, 2]), ]
  public <- c(
    setdiff(getNamespaceExports("tailrisk"), methods[, 1]),
    paste0(methods[, 1], ".", methods[, 2])[!grepl("^dplyr_|^transform$|[[]|<-", methods[, 1])]
  )
  expect_setequal(
    setdiff(public, vapply(walked, `[[`, "", "runner")),
    # The first only refuses, and the second hands its arguments on to ggplot2.
    c("autoplot.tailrisk_table", "print.tailrisk_plot")
  )
})
