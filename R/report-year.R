# The figures of a report on a year of claims. The script knows the year as `gross`, and with a
# treaty also as `net` and perhaps `ceded`. These are its views. One `view` has the headline.

# The level of solvency rules: one year in 200.
solvency_level <- 0.995

# For a fit to claims, as report_fit() has left it.
claims_page <- function(script, analysis) {
  treaty <- script_input(script, "treaty")
  if (length(named_lines(cover_layers(treaty))) > 0) {
    stop_tailrisk(
      "line", "These claims are one line, but a treaty names its `lines`.",
      "Leave out `lines`. For several lines, report on their `annual_loss()`."
    )
  }
  covariates <- if (!is.null(analysis$newdata)) quote(newdata)
  total <- function(...) call_of("annual_loss", quote(fit), ..., newdata = covariates)
  makes <- function(call) !is.null(attempt(eval(call, script$values))$value)
  uneven <- warns_of_uneven_counts(eval(total(), script$values)) && makes(total(counts = "negbin"))
  gross <- run_step(script, "gross", total(counts = if (uneven) "negbin"))
  if (is.null(gross$value)) {
    page <- series_page(script, analysis)
    failure <- voiding(plain_words(c("The total of a year could not be computed.", gross$note)))
    return(replace(page, "cautions", list(rbind(failure, page$cautions))))
  }
  net <- if (!is.null(treaty)) run_step(script, "net", quote(update(gross, treaty = treaty)))
  year <- analyse_year(script, analysis, c("gross", if (!is.null(net$value)) "net"))
  year$net <- net
  line <- analyse_line(script, year, analysis, 1L, quote(fit), covariates)
  subject <- c(describe_subject(analysis), describe_unit(analysis))
  compose_year(script, year, list(line), subject, describe_model(analysis$fit))
}

warns_of_uneven_counts <- function(expr) {
  isTRUE(attempt(tryCatch(is.null(expr), tailrisk_warning_uneven = function(warning) TRUE))$value)
}

# For the user's own year.
year_page <- function(script, options) {
  if (!is.null(script_input(script, "treaty"))) {
    run_step(script, "x", quote(update(x, treaty = treaty)), needed = TRUE)
  }
  x <- script_input(script, "x")
  if (x$part != "gross") run_step(script, "treaty", quote(x$treaty))
  calls <- alist(gross = update(x, treaty = NULL), net = update(x, part = "net"), ceded = x)
  calls <- replace(calls, x$part, list(quote(x)))[seq_len(match(x$part, names(calls)))]
  made <- Filter(function(view) !is.null(run_step(script, view, calls[[view]])$value), names(calls))
  year <- analyse_year(script, options, made)
  run_step(script, "fits", quote(lapply(x$lines, `[[`, "fit")))
  lines <- lapply(detailed_lines(year), function(i) {
    analysis <- line_analysis(script, year, options, i)
    with_fit <- bquote(replace(fits, .(names(x$lines)[i]), list(fit)))
    analyse_line(script, year, analysis, i, with_fit, if (!is.null(x$newdata)) quote(x$newdata))
  })
  subject <- if (length(x$lines) == 1 && length(lines) == 1) {
    describe_subject(lines[[1]])
  } else {
    sprintf("A year of %s: %s.", count_of(length(x$lines), "line"), list_words(names(x$lines)))
  }
  model <- if (length(lines) == 1 && length(x$lines) == 1) describe_model(lines[[1]]$fit)
  compose_year(script, year, lines, c(subject, describe_unit(options)), model)
}

analyse_year <- function(script, options, views) {
  model <- script_input(script, views[length(views)])
  # With several lines the corrected limits take four times as long, and that can be minutes.
  year <- c(options[c("conf", "unit", "level", "horizon")], list(
    model = model, treaty = script_input(script, "treaty"),
    interval = if (length(model$lines) == 1) best_interval(model, questions("VaR", 0.005))
  ))
  asked <- function(step, view, name, ...) {
    question <- question_call(year, name, ..., fit = as.name(view))
    run_step(script, paste0(view, "_", step), question)
  }
  levels <- setdiff(sort(union(0.9, options$level)), solvency_level)
  year$views <- lapply(stats::setNames(nm = views), function(view) {
    list(
      model = script_input(script, view), mean = asked("mean", view, "layer_loss", 0),
      var = asked("var", view, "value_at_risk", solvency_level),
      others = asked("levels", view, "value_at_risk", levels)$value,
      years = if (isTRUE(year$horizon > 1)) {
        asked("years", view, "value_at_risk", solvency_level, year$horizon)
      }
    )
  })
  year$view <- headline_view(year$views)
  year$price <- analyse_prices(script, year)
  year$rows <- do.call(rbind, lapply(views, year_rows, year = year))
  run_step(script, "year_figures", function_code(function(...) NULL, year_figures_call(year)))
  c(year, list(figure = year_figure(year), parts = analyse_allocation(script, year)))
}

# The 1-in-200 of the headline view, among all the figures that year_figures_call() gives.
year_figure <- function(year) {
  if (is.null(year$views[[year$view]]$var$value)) return(NULL)
  all <- year$rows[c("label", "estimate")]
  if (!is.null(year$price$value)) {
    label <- paste("Expected payment,", layer_labels(year$treaty))
    all <- rbind(all, data.frame(label, estimate = price_rows(year, "expected_loss")$estimate))
  }
  place <- nrow(year$rows) / length(year$views) * (match(year$view, names(year$views)) - 1) + 2
  words <- paste("the", view_name(year, year$view), "of 1 year in 200")
  new_figure(words, year$rows[place, ], all, place)
}

# The body of year_figures(...): the mean, 1-in-200 and capital of each view, and each layer's
# expected payment, for the year with other arguments of annual_loss().
year_figures_call <- function(year) {
  models <- as.call(c(quote(list), lapply(names(year$views), as.name)))
  capital <- if (year$model$basis == "aggregate") quote(bad_years - means)
  prices <- if (!is.null(year$price$value)) {
    gross <- priced_year(year, quote(years[[1]]))
    priced <- call("price_treaty", gross, quote(treaty), interval = "none")
    bquote(with(.(priced), estimate[quantity == "expected_loss"]))
  }
  bquote({
    years <- lapply(.(models), update, ...)
    means <- sapply(years, mean)
    bad_years <- sapply(years, quantile, .(solvency_level), names = FALSE)
    .(call_of("c", call_of("rbind", quote(means), quote(bad_years), capital), prices))
  })
}

# The last, unless the terms fix its figure, as a stop loss can. Nothing would then move it.
headline_view <- function(views) {
  var <- views[[length(views)]]$var$value
  names(views)[if (isTRUE(var$lower == var$upper)) 1 else length(views)]
}

view_name <- function(year, view) {
  paste(c(if (!is.null(year$treaty)) view, amount_name(year$model)), collapse = " ")
}

analyse_prices <- function(script, year) {
  if (is.null(year$treaty) || is.null(year$views$gross)) return(NULL)
  gross <- priced_year(year, quote(gross))
  run_step(script, "price", question_call(year, "price_treaty", quote(treaty), fit = gross))
}

# A treaty is priced on the year's total, also if the report is on its largest claim.
priced_year <- function(year, gross) {
  if (year$model$basis == "aggregate") gross else bquote(update(.(gross), basis = "aggregate"))
}

# For each view, the lines' contributions to the 1-in-200. Only the headline's have intervals.
analyse_allocation <- function(script, year) {
  if (length(year$model$lines) == 1) return(NULL)
  lapply(stats::setNames(nm = names(year$views)), function(view) {
    run_step(script, paste0(view, "_parts"), question_call(
      year, "risk_contributions", solvency_level, "VaR",
      fit = as.name(view), interval = if (view != year$view) "none"
    ))
  })
}

most_detailed_lines <- 6

# The places of the fitted lines that contribute most, in the year's order.
detailed_lines <- function(year) {
  fitted <- which(!vapply(year$model$lines, function(line) is_known(line$fit), NA))
  weight <- year$parts[[year$view]]$value$estimate[fitted] %||% -fitted
  sort(utils::head(fitted[order(-weight)], most_detailed_lines))
}

# Makes the line in this `place` the script's `fit`.
line_analysis <- function(script, year, options, place) {
  lines <- year$model$lines
  name <- names(lines)[place]
  fit <- run_step(script, "fit", bquote(fits[[.(name)]]))$value
  newdata <- year$model$newdata
  if (!is.null(newdata) && reads_newdata(fit)) {
    rows <- cbind(newdata, .row = seq_len(nrow(newdata)))
    row <- if (nrow(rows) > 1) by_line(rows, names(lines))$.row[place] else 1
    newdata <- run_step(script, "newdata", bquote(x$newdata[.(as.double(row)), , drop = FALSE]))
  }
  analysis <- fit_analysis(script, options, if (reads_newdata(fit)) newdata$value)
  if (is.null(year$interval)) analysis["interval"] <- list(NULL)
  c(analysis, list(
    prefix = if (length(lines) > 1) name,
    shared_newdata = any(vapply(lines[-place], function(line) reads_newdata(line$fit), NA))
  ))
}

# The evidence and the `cautions` on the script's `fit`, which is the line in this `place`. The call
# `with_fit` gives the year's argument `fit`, and `covariates` its `newdata`.
analyse_line <- function(script, year, analysis, place, with_fit, covariates) {
  define_figures(script, call("year_figures", fit = with_fit, newdata = quote(case)), covariates)
  analysis[c("figure", "skip")] <- list(year$figure, "count_trend")
  analysis <- analyse_tail(script, analysis)
  cautions <- rbind(
    fit_cautions(script, analysis), count_trend_caution(script, year, analysis, place)
  )
  if (!is.null(analysis$prefix) && !is.null(cautions)) {
    cautions$text <- paste0(analysis$prefix, ": ", cautions$text)
  }
  c(analysis, list(cautions = cautions, history = analyse_history(script, year, analysis)))
}

# The claims of each year as burning_cost() has them: `all` of them, and what the treaty `ceded`.
analyse_history <- function(script, year, analysis) {
  if (is.null(analysis$series$date)) return(NULL)
  own <- case_claims(analysis$fit, analysis$case)
  claims <- quote(as_claims(fit))
  if (!all(own)) claims <- bquote(.(claims)[.(group_condition(analysis$fit, analysis$case)), ])
  costs <- function(step, cover) run_step(script, step, call("burning_cost", claims, cover))$value
  alone <- length(year$model$lines) == 1 && is.null(year$model$policy)
  list(
    all = costs("history", quote(treaty(0))), whole = all(own),
    ceded = if (alone && !is.null(year$treaty)) costs("ceded_history", quote(treaty))
  )
}

# A call that is TRUE for the claims of the case's groups, as case_claims() is.
group_condition <- function(fit, case) {
  row <- as.list(case$row)
  row <- row[names(row) %in% setdiff(attr(fit_covariates(fit), "groups"), names(case$groups))]
  among <- function(values, home) {
    lapply(names(values), function(name) {
      bquote(.(home)[[.(name)]] %in% .(as.vector(values[[name]])))
    })
  }
  tests <- c(among(case$groups, quote(as_claims(fit))), among(row, quote(fit$regression$frame)))
  Reduce(function(one, other) call("&", one, other), tests)
}
