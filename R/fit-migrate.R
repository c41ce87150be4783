# The versions of the layout of saved fits and backtests.

# Raise it when a field changes, and say here how an older object is read.
#
# Version 2 only adds fields, and each means by its absence what version 1 did: a series without
# `years` and `sampling`, for one, has its time read from its dates, a filter without `trading` ran
# over every day, and a backtest without `horizon` is of one day.
#
# In version 3 a fit has every field that its model declares, and a line of a year holds its `case`
# beside its fit. A series may be a record of claims, and a line's `counts` and `body` may have
# further fields, whose absence means what version 2 did. A design with factors is sparse, and
# a recipe has `variables`. A treaty's `lines` and `premium`, and a portfolio's `seed`, mean by
# their absence what version 2 did, and a year's `simulation` needs only its seed. A filter
# without `frozen` has not run on, and a series without `kind` or a portfolio without `marks` holds
# plain numbers. An EWMA fit no longer has an `order` and `garch_coefficients`. A backtest may have
# `runs`, and its plan lists its `filters`. A portfolio or a stress without `revalue` has `weights`,
# and a stress without `rises` is of a fall. A prior may be `learned`, and a line may have a
# `posterior`.
format_version <- 3L

check_format <- function(object, arg) {
  format <- object[["format"]]
  if (is.integer(format) && isTRUE(format %in% seq_len(format_version))) return(invisible(object))
  stop_tailrisk(
    "format", sprintf("`%s` is damaged, or was saved by a newer version of tailrisk.", arg),
    "Update tailrisk, or compute it again."
  )
}

# `x` with every fit in it in the current layout.
migrated <- function(x) {
  if (!is_fit(x)) return(if (is_plain_list(x)) lapply(x, migrated) else x)
  old <- unclass(x)
  old[c("format", "case")] <- NULL
  if (!is.null(old$lines)) old$lines <- lapply(old$lines, with_line_case)
  fit <- model_of(x)$fields
  fit[names(old)] <- lapply(old, migrated)
  structure(fit, class = class(x))
}

# Before version 3 a plan numbered each method's filter: none, EWMA, and GARCH with normal and with
# Student innovations.
migrated_plan <- function(plan) {
  if (is.null(plan) || !is.null(plan[["filters"]])) return(plan)
  garch <- function(student) garch_settings(replace(plan$order, "student", student))
  filters <- list(NULL, ewma_settings(plan$lambda), garch(FALSE), garch(TRUE))[plan$filter]
  replace(plan, c("filters", "filter"), list(unique(filters), match(filters, unique(filters))))
}

# Before version 3 the fit of a line with covariates was a copy, set to one row of them.
with_line_case <- function(line) {
  tail <- line$fit[["tail"]] %||% line$fit
  line$case <- c(fit_case(tail), tail[["case"]])
  line
}

# The `variables` of an earlier recipe, which had only its terms and the rows of a `probe`. Their
# probes need the fit's `frame`.
earlier_variables <- function(recipe, frame = NULL) {
  scope <- recipe$scope
  variables <- lapply(as.list(attr(recipe$terms, "predvars"))[-1L], function(code) {
    uses <- setdiff(all.vars(code), names(scope))
    if (is.null(frame)) return(list(code = code, uses = stats::setNames(nm = uses)))
    columns <- as.list(frame)[intersect(uses, names(frame))]
    value <- variable_value(eval(code, columns, list2env(scope, parent = baseenv())), "")
    list(code = code, uses = stats::setNames(nm = names(columns)), probe = list(
      columns = lapply(columns, take_rows, recipe$probe), value = take_rows(value, recipe$probe)
    ))
  })
  labels <- vapply(as.list(attr(recipe$terms, "variables"))[-1L], variable_label, "")
  stats::setNames(variables, labels)
}
