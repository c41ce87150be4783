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
  if (all(is.null(series$date), length(columns) > 0, !is.null(series[["years"]]))) {
    series$when <- series[["when"]] %||% covariate_years(columns, data, series, rows)
  }
  input <- list(
    series = series, frame = as_frame(columns, length(series$value)), formulas = formulas,
    rows = rows
  )
  if (anyNA(columns, recursive = TRUE)) without_missing(input, na.rm) else input
}

# The formulas of a tail, as the table of periods completes them.
history_formulas <- function(formulas, series, threshold) {
  formulas$frequency <- without_exposure(formulas$frequency, series$periods)
  plain <- length(formulas) == 0 && (length(threshold) < 2 || !is.numeric(threshold))
  if (!plain) formulas$frequency <- with_group_rates(formulas$frequency, series)
  formulas
}

# The table of periods has put its exposure and its share reported into every count already.
without_exposure <- function(formula, periods) {
  if (is.null(formula) || is.null(periods)) return(formula)
  terms <- stats::terms(formula)
  offsets <- vapply(as.list(attr(terms, "variables"))[1 + attr(terms, "offset")], deparse1, "")
  counted <- intersect(c("exposure", "reported"), names(periods$table))
  others <- setdiff(offsets, sprintf("offset(log(%s))", counted))
  if (any(counted %in% all.vars(str2expression(others)))) {
    stop_tailrisk(
      "formula", "The counts allow for the `exposure` and `reported` of `periods` already.",
      "Leave them out of the offset of `frequency`."
    )
  }
  if (length(others) == length(offsets)) return(formula)
  labels <- c(attr(terms, "term.labels"), others)
  if (length(labels) > 0) {
    stats::reformulate(
      labels, intercept = attr(terms, "intercept") == 1, env = environment(formula)
    )
  }
}

# The decimal year of each undated claim, from the formulas' time or that in `data`; or NULL.
covariate_years <- function(columns, data, series, rows) {
  clock <- time_covariate(columns)
  when <- if (!is.null(clock)) {
    columns[[clock]]
  } else if (!is.null(time_covariate(data))) {
    per_row(data[[time_covariate(data)]], series, rows, "data")
  }
  if (is.null(clock) && anyNA(when) || !is.null(dim(when))) return(NULL)
  if (is.object(when)) decimal_year(when) else if (!is.null(when)) as.double(when)
}

# From the table of periods, `data`, the dates or the formula's surroundings. NULL for a constant.
covariate <- function(name, formula, data, series, rows) {
  periods <- series$periods
  if (name %in% setdiff(names(periods$table), intersect(periods$groups, names(data)))) {
    return(yearly_covariate(name, series, data, rows))
  }
  column <- .subset2(data, name)
  if (!is.null(column)) return(per_row(check_covariate(column, name), series, rows, "data"))
  if (name == "year" && !is.null(series$date)) return(decimal_year(series$date))
  outside_covariate(name, formula, series, rows)
}

outside_covariate <- function(name, formula, series, rows) {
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

yearly_covariate <- function(name, series, data, rows) {
  periods <- series$periods
  column <- periods$table[[name]]
  lacking <- which(periods$observed & !stats::complete.cases(column))
  if (length(lacking) > 0) {
    stop_tailrisk("periods", sprintf(
      "Column %s of `periods` is missing for the year %s.", quoted(name),
      describe_period(periods$table, periods$groups, lacking[1])
    ))
  }
  values <- take_rows(check_covariate(column, name), series$cell)
  own <- if (!is.null(data[[name]])) per_row(data[[name]], series, rows, "data")
  if (is.null(own) || identical(as.vector(own) == as.vector(values), rep(TRUE, length(values)))) {
    return(values)
  }
  stop_tailrisk(
    "covariate",
    sprintf("The claims and `periods` both have a column %s, and they differ.", quoted(name)),
    "Rename one of them."
  )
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
  input$series <- record_rows(with_lost_claims(series, kept, input$frame), kept)
  input$frame <- take_rows(input$frame, kept)
  input
}

# Claims that are dropped for want of a covariate still count in the number a year.
with_lost_claims <- function(series, kept, frame) {
  time <- observed_time(series)
  if (time$sampling != "events" || is.null(time$years)) return(series)
  count <- length(series$value) - length(kept)
  warn_tailrisk(
    "dropped",
    sprintf(
      "%s of %s lack a covariate, and are left out of the fit.", format_count(count),
      count_of(length(series$value), "loss", "losses")
    ),
    "They still count in the losses a year, as claims like the others of their year and group."
  )
  series$sampling <- "events"
  periods <- series$periods
  earlier <- series$lost
  known <- Filter(function(column) is_grouping(column) && !anyNA(column), frame)
  series$lost <- list(
    count = count + (earlier$count %||% 0),
    date = if (!is.null(series$date)) c(series$date[-kept], earlier$date),
    factors = if (is.null(earlier)) lapply(known, `[`, -kept)
  )
  if (is.null(periods)) return(series)
  all <- tabulate(series$cell, length(periods$group))
  share <- ifelse(all > 0, tabulate(series$cell[kept], length(all)) / all, 1)
  series$periods$reported <- periods$reported * share
  series$periods$observed <- periods$observed & share > 0
  series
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
