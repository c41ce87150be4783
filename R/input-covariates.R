# Reads the formulas of a fit and the covariates that they name.

# Drops NULL and `~ 1`. The shape may be a number.
check_formulas <- function(formulas, prior = NULL) {
  checked <- list()
  for (name in names(formulas)) {
    given <- formulas[[name]]
    if (name == "shape" && is.numeric(given)) {
      if (!is.null(prior)) stop_argument("shape", "NULL or a formula with a prior for it", given)
      checked$shape <- check_number(given, -1, 10, "shape")
    } else if (!is.null(given)) {
      checked[[name]] <- check_formula(given, name)
    }
  }
  checked
}

check_formula <- function(formula, name) {
  if (!inherits(formula, "formula") || length(formula) != 2L) {
    stop_argument(name, "a one-sided formula, such as `~ year`", formula)
  }
  if (any(all.names(formula) %in% c("$", "[[", "."))) {
    stop_tailrisk(
      "formula", sprintf("The formula for `%s` must name its columns, without `$` or `.`.", name),
      "Write it as `~ year + line`, and give the data frame as `data`."
    )
  }
  if (!identical(formula[[2L]], 1)) formula
}

# Returns the `series`, less any rows that `na.rm` drops; the `frame` of its covariates; the
# `formulas`; and the `rows` of `x`.
covariate_input <- function(series, rows, formulas, data, na.rm) {
  if (!is.null(data) && !is.data.frame(data)) stop_argument("data", "a data frame", data)
  columns <- list()
  for (formula in formulas) {
    for (name in all.vars(formula)) {
      if (is.null(columns[[name]])) columns[[name]] <- covariate(name, formula, data, series, rows)
    }
  }
  input <- list(
    series = series, frame = as_frame(columns, length(series$value)), formulas = formulas,
    rows = rows
  )
  if (anyNA(columns, recursive = TRUE)) without_missing(input, na.rm) else input
}

# From `data`, the dates or the formula's surroundings. NULL for a constant.
covariate <- function(name, formula, data, series, rows) {
  column <- .subset2(data, name)
  if (!is.null(column)) return(per_row(check_covariate(column, name), series, rows, "data"))
  if (name == "year" && !is.null(series$date)) return(decimal_year(series$date))
  column <- get0(name, environment(formula) %||% baseenv())
  if (is.null(column) || is.function(column)) {
    stop_tailrisk(
      "covariate", sprintf("The formula names %s, which is no column of `data`.", quoted(name)),
      if (name == "year") "Give `x` with its dates, or `data` with this column."
    )
  }
  if (NROW(column) < length(series$value)) return(NULL)
  per_row(check_covariate(column, name), series, rows, name)
}

check_covariate <- function(column, name) {
  if (!is.object(column) && is.numeric(column)) return(column)
  if (is_grouping(column)) return(column)
  dates <- as_dates(column)
  if (!is.null(dates)) return(dates)
  what <- sprintf("Column %s", quoted(name))
  if (!is.numeric(column)) stop_not_numeric(what, column)
  if (is.matrix(column)) unclass(column) else plain_numbers(column, what)
}

is_grouping <- function(column) is.factor(column) || is.character(column) || is.logical(column)

without_missing <- function(input, na.rm) {
  series <- input$series
  if (!na.rm) {
    name <- names(which(vapply(input$frame, anyNA, NA)))[1]
    stop_missing_rows(
      paste("Column", quoted(name)), !stats::complete.cases(input$frame[name]), series,
      "Set `na.rm = TRUE` to drop those rows."
    )
  }
  kept <- which(stats::complete.cases(input$frame))
  if (length(kept) == 0) stop_tailrisk("empty", "No row has all its covariates.")
  input$series$row <- original_row(series, kept)
  for (name in intersect(c("value", "date", "censored", "recorded_above"), names(series))) {
    if (!is.null(series[[name]])) input$series[[name]] <- series[[name]][kept]
  }
  input$frame <- take_rows(input$frame, kept)
  input
}

# The covariates of `frame` for the rows of `newdata`, in the types that the fit saw.
new_covariates <- function(newdata, frame) {
  if (is.null(newdata[["year"]]) && !is.null(frame[["year"]])) {
    dates <- Find(Negate(is.null), lapply(newdata, as_dates))
    if (!is.null(dates)) newdata$year <- decimal_year(dates)
  }
  columns <- Map(new_covariate, as.list(newdata)[names(frame)], frame, names(frame))
  as_frame(stats::setNames(columns, names(frame)), nrow(newdata))
}

new_covariate <- function(column, seen, name) {
  what <- sprintf("Column %s of `newdata`", quoted(name))
  if (is.null(column)) {
    stop_tailrisk("newdata", sprintf("`newdata` has no column %s.", quoted(name)))
  }
  if (anyNA(column)) stop_missing_rows(what, !stats::complete.cases(column), NULL)
  if (is_grouping(seen)) {
    place <- match(as.character(column), as.character(seen))
    if (anyNA(place)) stop_unknown_level(what, as.character(column)[is.na(place)][1], seen)
    return(seen[place])
  }
  column <- if (is.object(seen)) as_dates(column) else check_covariate(column, name)
  alike <- if (is.object(seen)) inherits(column, class(seen)[1]) else is.numeric(column)
  if (!alike || NCOL(column) != NCOL(seen)) {
    kind <- if (is.object(seen)) sprintf("dates of class <%s>", class(seen)[1]) else "numbers"
    stop_tailrisk("newdata", sprintf("%s must hold %s, as in the fit.", what, kind))
  }
  column
}

stop_unknown_level <- function(what, level, seen) {
  stop_tailrisk(
    "unknown_level", sprintf("%s has the level %s, which the fit never saw.", what, quoted(level)),
    sprintf("It knows %s.", one_of(utils::head(sort(unique(as.character(seen))), 12)))
  )
}
