holds_nan <- function(x) {
  if (is.list(x)) any(vapply(x, holds_nan, NA)) else is.double(x) && any(is.nan(x))
}

# NULL if the call gives a result that prints, or one of our errors. Else what went wrong.
misbehaviour <- function(call, data, passes_nan) {
  fault <- NULL
  note <- function(condition) fault <<- c(fault, conditionMessage(condition))
  tryCatch(
    withCallingHandlers(
      capture.output({
        result <- eval(call, data)
        if (inherits(result, "ggplot")) result <- NULL
        print(result)
        if (!passes_nan && holds_nan(result)) fault <- "NaN in the result"
      }),
      message = function(message) invokeRestart("muffleMessage"),
      warning = function(warning) {
        if (!inherits(warning, "tailrisk_warning")) note(warning)
        invokeRestart("muffleWarning")
      }
    ),
    tailrisk_error = function(error) NULL,
    error = note
  )
  fault[1]
}

test_that("every exported function is called", {
  called <- vapply(valid_calls(withr::local_tempdir())$calls, function(call) format(call[[1]]), "")
  expect_equal(setdiff(getNamespaceExports("tailrisk"), called), character())
})

# Each argument meets a seeded choice of the awkward values; all of them with TAILRISK_FUZZ=all.
test_that("an awkward argument gives a valid result or a classed error", {
  skip_on_cran()
  withr::local_dir(withr::local_tempdir())
  withr::local_options(rlang_trace_top_env = environment())
  valid <- valid_calls(getwd())
  values <- awkward_values()
  count <- if (Sys.getenv("TAILRISK_FUZZ") == "all") length(values) else 5
  for (call in valid$calls) {
    name <- format(call[[1]])
    call <- match.call(match.fun(name), call)
    arguments <- setdiff(c(names(call), names(formals(name))), c("", "..."))
    # R's own dispatch answers for a generic's first argument.
    generic <- !name %in% getNamespaceExports("tailrisk") ||
      name %in% c("augment", "autoplot", "glance", "tidy")
    faults <- character()
    for (argument in if (generic) arguments[-1] else arguments) {
      for (i in sample(length(values), count)) {
        changed <- call
        changed[argument] <- list(call("quote", values[[i]]))
        # As in base R, distribution functions hand NaN on.
        fault <- misbehaviour(changed, valid$data, grepl("^[dpqr](gpd|gev|pareto)$", name))
        faults <- c(faults, sprintf("%s(%s = value %d): %s", name, argument, i, fault))
      }
    }
    expect(length(faults) == 0, paste(faults, collapse = "\n"))
  }
})

test_that("questions far beyond the range of the data end", {
  set.seed(1)
  fit <- fit_gev(rgev(30, shape = 0.2))
  expect_close(mean_excess(fit, -1e300)[c("estimate", "lower", "upper")], rep(1e300, 3))
  # A single loss is then all but certain to lie at the lower end point.
  lowest <- coef(fit)[["location"]] - coef(fit)[["scale"]] / coef(fit)[["shape"]]
  expect_close(quietly(risk_measures(fit, 0.99, block_size = 1e300))$estimate, rep(lowest, 2))
})
