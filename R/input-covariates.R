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
  if (!identical(formula[[2L]], 1)) formula
}

# Returns the `series`, less any rows that `na.rm` drops; the `frame` of its covariates; the
# `formulas`, and how each was `read`; and the `rows` of `x`. If the frame does not hold all that
# the formulas read, `source` does, with the rows of `x`.
covariate_input <- function(series, x, formulas, data, na.rm) {
  if (!is.null(data) && !is.data.frame(data)) stop_argument("data", "a data frame", data)
  rows <- input_rows(x)
  input <- list(
    series = series, frame = as_frame(list(), length(series$value)), formulas = formulas,
    rows = rows
  )
  written <- formulas[vapply(formulas, is.language, NA)]
  if (length(written) == 0) return(input)
  count <- rows %||% max(given_rows(series), if (!is.null(series$row)) nrow(data))
  known <- column_reader(series, x, data, count)
  read <- list()
  for (name in names(written)) {
    env <- environment(written[[name]]) %||% baseenv()
    terms <- in_formula(name, formula_terms(written[[name]][[2L]], data, series))
    read[[name]] <- read_formula(terms, env, function(column) known(column, env), count, name)
  }
  input <- without_missing(with_claim_years(with_variables(input, read, count), data), na.rm)
  if (anyNA(input$series[["when"]])) input$series$when <- NULL
  if (all(nrow(input$frame) == count, setequal(names(input$source), names(input$frame)))) {
    input$source <- NULL
  }
  input
}

with_claim_years <- function(input, data) {
  series <- input$series
  if (is.null(series$date) && !is.null(series[["years"]]) && ncol(input$frame) > 0) {
    input$series$when <- series[["when"]] %||%
      covariate_years(input$frame, data, series, input$rows)
  }
  input
}

# The terms of a formula's right side: without `.`, without variables that no term has, and without
# its source text or environment.
formula_terms <- function(code, data, series) {
  plain <- function(code, data = NULL) {
    stats::terms.formula(eval(call("~", code), baseenv()), data = data)
  }
  symbols <- all.names(code)
  if (any(symbols == "function")) code <- rlang::zap_srcref(code)
  terms <- plain(code, if (any(symbols == ".")) dot_columns(data, series))
  if (!any(symbols == "-")) return(terms)
  variables <- as.list(attr(terms, "variables"))[-1L]
  used <- if (length(attr(terms, "factors")) > 0) which(rowSums(attr(terms, "factors")) > 0)
  if (length(used) + length(attr(terms, "offset")) == length(variables)) return(terms)
  parts <- c(
    if (attr(terms, "intercept") == 0) 0 else if (length(used) == 0) 1,
    lapply(attr(terms, "term.labels"), str2lang), variables[attr(terms, "offset")]
  )
  plain(Reduce(function(sum, part) call("+", sum, part), parts))
}

# What `.` stands for, or NULL. As in lm(), it leaves out the response.
dot_columns <- function(data, series) {
  is_loss <- function(column) {
    is.numeric(column) && identical(as.double(column)[series$row %||% TRUE], series$value)
  }
  marks <- if (!is.null(series$listed)) c("censored", "recorded_above")
  others <- Filter(Negate(is_loss), as.list(data)[!names(data) %in% marks])
  if (length(others) > 0) as_frame(others, nrow(data))
}

# The input with the formulas that were `read`, their values and covariates in the series' order.
with_variables <- function(input, read, count) {
  series <- input$series
  sorted <- function(column) if (is.null(series$row)) column else take_rows(column, series$row)
  source <- joined_field(read, "columns")
  source <- source[!duplicated(names(source))]
  shown <- column_names_in_frame(source, series)
  frame <- list()
  for (name in names(read)) {
    own <- read[[name]]
    own$values <- lapply(own$values, sorted)
    for (label in names(own$variables)) {
      uses <- own$variables[[label]]$uses
      if (isTRUE(own$variables[[label]]$itself)) {
        frame[[label]] <- own$values[[label]]
        next
      }
      for (column in uses[!shown[uses] %in% names(frame)]) {
        frame[[shown[[column]]]] <- sorted(source[[column]])
      }
      own$variables[[label]]$uses[] <- shown[uses]
    }
    input$read[[name]] <- own
  }
  input$frame <- as_frame(frame, length(series$value))
  input$source <- as_frame(as.list(source), count)
  input
}

# `newdata` gives d$line as `line`, unless that name stands for other values.
column_names_in_frame <- function(source, series) {
  shown <- stats::setNames(nm = as.character(names(source)))
  for (name in shown[make.names(shown) != shown]) {
    short <- field_name(tryCatch(str2lang(name), error = function(error) NULL))
    if (is.null(short)) next
    listed <- in_rows(series$periods$table[[short]][series$cell], series)
    rivals <- c(source[shown == short], if (!is.null(listed)) list(as.vector(listed)))
    alike <- function(rival) identical(as.vector(rival), as.vector(source[[name]]))
    same_kind <- vapply(source[shown == short], identical, NA, source[[name]])
    if (all(vapply(rivals, alike, NA), same_kind)) shown[[name]] <- short
  }
  shown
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
  terms <- stats::terms(formula, allowDotAsName = TRUE)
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

# A function that gives the column of a name for all `count` rows of `x`: from the table of periods,
# `data` or the dates. It gives NULL for any other name. `env` is that of the formula.
column_reader <- function(series, x, data, count) {
  periods <- series$periods
  yearly <- setdiff(names(periods$table), intersect(periods$groups, names(data)))
  columns <- list()
  function(name, env) {
    column <- columns[[name]] %||% if (name %in% yearly) {
      yearly_covariate(name, series, data, count)
    } else if (!is.null(.subset2(data, name))) {
      check_row_count(nrow(data), count, "data")
      check_covariate(.subset2(data, name), name)
    } else if (name == "year" && !is.null(series$date)) {
      dated_years(series, x, count, env)
    }
    columns[[name]] <<- column
    column
  }
}

# The decimal year of each row of `x`.
dated_years <- function(series, x, count, env) {
  year <- in_rows(decimal_year(series$date), series, count)
  date <- if (!is.null(series$dropped) && !is_kept_input(x)) attempt(as_columns(x))$value$date
  if (length(date) == count) {
    dropped <- setdiff(which(is.finite(date)), series$row)
    year[dropped] <- decimal_year(date[dropped])
  }
  own <- outside_object("year", env)
  agrees <- is.numeric(own) && length(own) == count &&
    isTRUE(all(abs(as.double(own) - year)[series$row %||% TRUE] < 1.01 / 365))
  if (!is.null(own) && !is.function(own) && !agrees) {
    warn_tailrisk(
      "year", "`year` is taken from the dates of `x`, and not from your variable of that name.",
      "To use yours, give it as a column of `data`. Otherwise rename it."
    )
  }
  year
}

yearly_covariate <- function(name, series, data, count) {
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
  if (is.null(data[[name]])) return(in_rows(values, series, count))
  own <- per_row(data[[name]], series, count, "data")
  if (identical(own, values)) return(data[[name]])
  if (isTRUE(all(as.vector(own) == as.vector(values)))) return(in_rows(values, series, count))
  stop_tailrisk(
    "covariate",
    sprintf("The claims and `periods` both have a column %s, and they differ.", quoted(name)),
    "Rename one of them."
  )
}

check_covariate <- function(column, name) {
  if (!is.object(column) && is.numeric(column)) return(column)
  if (inherits(column, "difftime")) return(column)
  if (is_grouping(column) && NCOL(column) == 1) return(drop(column))
  dates <- as_dates(column)
  if (!is.null(dates)) return(dates)
  what <- sprintf("Column %s", quoted(name))
  if (!is.numeric(column)) stop_not_numeric(what, column)
  if (is.matrix(column)) unclass(column) else plain_numbers(column, what)
}

is_grouping <- function(column) is.factor(column) || is.character(column) || is.logical(column)

# As in lm(), a row is missing if a variable of a formula is, whatever it was computed from.
without_missing <- function(input, na.rm) {
  series <- input$series
  values <- joined_field(input$read, "values")
  if (!anyNA(values, recursive = TRUE)) return(input)
  gaps <- Filter(anyNA, values)
  if (!na.rm) {
    stop_missing_rows(
      paste("Column", quoted(names(gaps)[1])), !stats::complete.cases(gaps[[1L]]), series,
      "Set `na.rm = TRUE` to drop those rows."
    )
  }
  kept <- which(do.call(stats::complete.cases, unname(gaps)))
  if (length(kept) == 0) stop_tailrisk("empty", "No row has all its covariates.")
  input$series <- record_rows(with_lost_claims(series, kept, input$frame), kept)
  input$frame <- take_rows(input$frame, kept)
  for (name in names(input$read)) {
    input$read[[name]]$values <- lapply(input$read[[name]]$values, take_rows, kept)
  }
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

# `newdata` with the variables of the fit that depend on other rows. Unless it has them, its rows
# must be rows of the fit, for which they are known.
with_sample_variables <- function(newdata, fit) {
  model <- fit$regression
  variables <- joined_field(model$recipes, "variables")
  for (label in setdiff(names(variables), names(newdata))) {
    if (!isTRUE(variables[[label]]$itself)) next
    from <- variables[[label]]$from
    place <- if (length(from) > 0 && all(from %in% names(newdata))) {
      fitted_places(newdata, model$source[from], fit$series, model$frame[[label]])
    }
    if (is.null(place)) stop_whole_sample(label, "Give it as a column of `newdata` with that name.")
    newdata[[label]] <- take_rows(model$frame[[label]], place)
  }
  newdata
}

# Where the rows of `newdata` stand in the series, by the `given` columns. NULL if one is not there,
# or is there with different `values`.
fitted_places <- function(newdata, given, series, values) {
  rows <- original_row(series, seq_along(series$value))
  key <- group_index(bind_rows(given, new_covariates(newdata, given)))
  asked <- key[-seq_len(nrow(given))]
  place <- if (identical(asked, key[seq_len(nrow(given))])) {
    match(seq_along(asked), rows)
  } else {
    value <- group_index(list(values))
    varies <- key[rows][value != value[match(key[rows], key[rows])]]
    match(replace(asked, asked %in% varies, NA), key[rows])
  }
  if (!anyNA(place)) place
}

new_covariate <- function(column, seen, name) {
  what <- sprintf("Column %s of `newdata`", quoted(name))
  if (is.null(column)) {
    stop_tailrisk("newdata", sprintf("`newdata` has no column %s.", quoted(name)))
  }
  if (anyNA(column) && !anyNA(seen)) stop_missing_rows(what, !stats::complete.cases(column), NULL)
  if (is_grouping(seen)) {
    seen <- seen[!duplicated(seen)]
    place <- match(as.character(column), as.character(seen))
    if (anyNA(place)) stop_unknown_level(what, as.character(column)[is.na(place)][1], seen)
    return(seen[place])
  }
  if (all(is.na(column))) return(take_rows(seen, rep(NA_integer_, NROW(column))))
  new_measure(column, seen, name, what)
}

new_measure <- function(column, seen, name, what) {
  if (inherits(seen, "difftime") && (is.numeric(column) || inherits(column, "difftime"))) {
    return(as.difftime(as.double(column, units = units(seen)), units = units(seen)))
  }
  column <- if (is.object(seen)) as_dates(column) else check_covariate(column, name)
  alike <- if (is.object(seen)) inherits(column, class(seen)[1]) else is.numeric(column)
  if (!alike || NCOL(column) != NCOL(seen)) {
    kind <- if (is.object(seen)) sprintf("values of class <%s>", class(seen)[1]) else "numbers"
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
