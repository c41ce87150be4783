#' Covariates and trends
#'
#' The parameters of [fit_gpd()], [fit_gev()] and [fit_point_process()] can follow one-sided
#' formulas, with factors, interactions, `offset()` and `splines::ns()`. `data` has a row for each
#' row of `x`, and a dated `x` supplies `year`, the decimal calendar year. Covariates need no
#' centring or scaling.
#'
#' The scale has a log link, so `scale = ~ year` estimates inflation. Location and shape are linear.
#' Coefficients are named as `log_scale:year`; a parameter without a formula keeps its plain name.
#' The estimate is the best local maximum at which every shape is above -1. Without one, there is an
#' error of class `tailrisk_error_no_maximum`. A formula can have 200 columns, and a level of a
#' factor needs 5 losses in the fit for a scale or shape, and otherwise 3.
#'
#' @section Formulas:
#' A formula means what it does in [lm()]. It is evaluated on the rows of `x` as they were given,
#' before they are sorted by date and before `na.rm` drops any. Only a term that a missing covariate
#' would leave without any value, such as `poly(z, 2)`, is evaluated without those rows. A name is
#' sought in the `periods` of [as_claims()], in `data`, in the dates if it is `year`, and then where
#' the formula was written. If the dates hide another `year` there, a warning says so. `.` stands
#' for the columns of `data` other than the losses.
#'
#' `newdata` needs only the covariates that belong to a row, and gives `d$line` as `line`. The fit
#' keeps the rest: functions, tables such as `cpi` in `cpi[floor(year) - 1990]`, knots, and
#' summaries such as `mean(year)`. It also keeps `data`, for [update()], but nothing else of the
#' formula's environment. A term that depends on other rows, such as `cumsum(z)` or `rank(z)`, is
#' known only for the rows of the fit. For others `newdata` needs a column with its text as name.
#'
#' @section Frequency:
#' Inflation also lifts more losses over a fixed threshold, and in a tail close to Pareto's that is
#' all it does. Give a `threshold` that inflates too, or a `frequency`:
#' * For events (see [tailrisk-time]), the coefficients `log_frequency:` are those of a Poisson
#'   regression of the exceedances a year, or with the `periods` of [as_claims()] for each unit of
#'   exposure. Its covariates are time, factors, and numbers that belong to a year, such as a
#'   premium; see [tailrisk-counting]. `offset(log(premium))` makes the count proportional to the
#'   premium, as in [glm()].
#' * For a regular series, or with a covariate that differs from claim to claim, `logit_frequency:`
#'   gives the chance that a loss exceeds the threshold. Answers per year for events still follow
#'   the whole formula.
#'
#' Questions about one loss, such as VaR, always use the second. The log-likelihood gains what the
#' formula gains over a constant frequency, so [anova()] and [AIC()] compare fits with and without
#' it.
#'
#' @section Questions:
#' Every question takes `newdata`, of at most 10,000 rows, and answers for each row as if its
#' covariates held for ever. Where the threshold varies, `newdata` needs a column `threshold`. The
#' default for a result of [as_claims()] is its as-if year. The bootstrap keeps the covariates as
#' they are. A table of such answers has a `plot()`.
#'
#' @section Plots:
#' The panels are `"covariate"`, VaR or the return level along a covariate with its band; `"qq"`,
#' the residuals against the standard exponential law; `"residuals"`, those along the covariate; and
#' `"series"`. Other numeric covariates are held at their medians, and each group has its own line.
#'
#' @param object A fit with covariates.
#' @param which Panels, by name or position.
#' @param along The name of the covariate. The default is the first numeric one.
#' @param level,period Give `level` for VaR, or `period` for a return level. The default is the
#'   return level of 100 blocks or years, and for [fit_gpd()] VaR as in [plot.tailrisk_fit()].
#' @param conf The confidence of the band.
#' @param ... The options of [tailrisk-intervals].
#' @seealso [predict.tailrisk_fit()], [update.tailrisk_fit()], [anova.tailrisk_fit()].
#' @examples
#' fit <- fit_gpd(danish_fire, 10, scale = ~ year, frequency = ~ year)
#' fit
#' anova(fit)
#' return_level(fit, 10, newdata = data.frame(year = c(1981, 1991)))
#' plot(fit, which = "covariate")
#' @name tailrisk-covariates
NULL

has_covariates <- function(fit) inherits(fit, "tailrisk_regression")

# The designs of the named parameters for all rows of a covariate_input().
parameter_designs <- function(input, names) {
  lapply(stats::setNames(nm = names), function(name) {
    given <- input$formulas[[name]]
    if (is.language(given)) return(new_design(input$read[[name]], nrow(input$frame), name))
    list(fixed = given)
  })
}

# A parameter without a formula has one coefficient, or none if it is `fixed`.
constant_design <- function(rows, fixed = NULL) {
  list(design = matrix(1, rows, is.null(fixed)), offset = fixed)
}

# The design of a parameter for some of the input's `rows`, or for new ones in `cells`.
design_for <- function(built, name, rows, cells = NULL, frame = NULL) {
  count <- if (is.null(cells)) length(rows) else nrow(cells)
  if (is.null(built$recipe)) return(constant_design(count, built$fixed))
  if (is.null(cells)) design_rows(built, rows) else recipe_design(built$recipe, cells, frame, name)
}

# For fit_submodel(): the designs of some `rows` of the input, and under them those of `cells`, by
# default all its rows.
stacked_designs <- function(rows, cells, frame) {
  function(built, name) {
    count <- nrow(cells %||% frame)
    if (is.null(built$recipe)) return(constant_design(length(rows) + count, built$fixed))
    seen <- design_rows(built, rows)
    rest <- design_for(built, name, seq_len(count), cells, frame)
    list(design = bind_designs(seen$design, rest$design), offset = c(seen$offset, rest$offset))
  }
}

# Whether the large fit's design for a parameter can give all that the small one's can.
spans <- function(name, small, large) {
  rows <- seq_along(small$series$value)
  design <- function(fit) fitted_design(fit, name, rows, fit$regression$frame)
  core_spans(design(large), design(small))
}

link_prefix <- function(name, kernel) {
  switch(name,
    scale = "log_scale",
    frequency = if (kernel == "binomial") "logit_frequency" else "log_frequency",
    name
  )
}

# Fits a sum of terms; see Submodel in src/models/covariates/submodel.h. `terms` has the `kernel`
# and the columns of Term, `designs` come from parameter_designs(), and rows(built, name) gives a
# design a row for each term. The result is the core's spec, with its `fit` and its local maxima
# `peaks`.
fit_submodel <- function(terms, designs, rows, prior) {
  labels <- character()
  for (name in names(designs)) {
    own <- rows(designs[[name]], name)
    plain <- is.null(designs[[name]]$recipe)
    # As Display in src/models/covariates/regression.h.
    own$display <- if (!plain) 0L else if (name == "scale") 2L else 1L
    terms$predictors[[name]] <- own
    labels <- c(labels, if (plain) {
      name
    } else {
      paste0(link_prefix(name, terms$kernel), ":", dimnames(design_header(own$design))[[2L]])
    })
  }
  run <- execution(if (is.null(prior)) "Fitting" else "Posterior")
  core <- core_fit_part(list(parts = list(terms), prior = prior), labels, run)
  if (is.null(core$peaks)) stop_no_submodel(core, terms$predictors, !is.null(terms$top))
  if (is.null(prior)) return(c(terms, core[c("fit", "peaks")]))
  core$peaks <- core$sample %*% core$weights
  c(terms, core)
}

stop_no_submodel <- function(core, predictors, truncated) {
  if (core$status == "collinear") {
    column <- colnames(design_header(predictors[[core$predictor]]$design))[core$column]
    stop_tailrisk(
      "collinear",
      sprintf(
        "Among the losses in the fit, column %s for `%s` follows from the columns before it.",
        quoted(column), names(predictors)[core$predictor]
      ),
      "Leave it out of the formula."
    )
  }
  if (core$status == "all_equal") {
    stop_tailrisk("all_equal", "The losses do not vary, apart from their trend.")
  }
  if (identical(names(predictors), "frequency")) {
    stop_tailrisk(
      "no_maximum", "For some values of the covariates of `frequency`, all or no losses exceed.",
      "Use fewer covariates for it, or another threshold."
    )
  }
  stop_tailrisk(
    "no_maximum",
    paste0(
      "The likelihood has no regular maximum: a shape runs to -1, or a scale to zero",
      if (truncated) ", or `maximum` lets one of them grow without end", "."
    ),
    "Use fewer covariates or more losses, hold `shape` at a number, or use `method = \"bayes\"`."
  )
}

# Checks that the `rows` of the input, which are `what`, are enough for the designs.
check_enough <- function(designs, rows, what) {
  needed <- 2 + sum(vapply(designs, function(built) NCOL(design_header(built$design)), 1))
  if (length(rows) < needed) {
    stop_tailrisk(
      "too_few",
      sprintf("The fit has %s, and needs %s.", count_of(length(rows), what[1], what[2]), needed),
      "Use fewer covariates, or more losses."
    )
  }
  for (name in names(designs)) {
    least <- if (name %in% c("shape", "scale")) least_exceedances else 3
    check_level_counts(designs[[name]], rows, least, name, what)
  }
}

# The field `regression` holds the `frame` of covariates, the `recipes` of the formulas, any
# `source` as in covariate_input(), and the `parts` of the likelihood: the `losses`, and for a GPD
# the counts `per_loss` and `per_year`. Under a joint likelihood the `losses` hold the second. The
# coefficients of a count are among the fit's if `shown` names it.
new_regression_fit <- function(model, input, designs, parts, fields, prior, shown = NULL) {
  core <- parts$losses$fit
  fixed <- designs$shape$fixed
  if (!is.null(fixed)) core$coefficients[["shape"]] <- fixed
  df <- nrow(parts$losses$peaks)
  if (counts_in_losses(parts)) df <- df - 1L
  count <- if (!is.null(shown)) parts[[shown]]
  if (!is.null(count)) {
    core$coefficients <- c(core$coefficients, count$fit$coefficients)
    core$vcov <- joined_covariance(core$coefficients, core$vcov, count$fit$vcov)
    core$loglik <- core$loglik + count$gain
    df <- df + nrow(count$peaks) - 1L
  }
  recipes <- Filter(length, lapply(designs, `[[`, "recipe"))
  regression <- list(parts = parts, shown = shown, frame = input$frame, recipes = recipes)
  regression$source <- input$source
  varies <- length(recipes) > 0 || length(fields[["threshold"]]) > 1
  fit <- new_fit(model, core, fields, list(
    series = input$series, method = if (is.null(prior)) "mle" else "bayes", fixed_shape = fixed,
    df = df, regression = if (is.null(prior)) regression else paired_samples(regression)
  ))
  if (varies) class(fit) <- c("tailrisk_regression", class(fit))
  if (is.null(prior)) fit else as_bayes(fit, prior)
}

# A fit without covariates has constant designs. Without a case, one with them answers only for its
# coefficients.
regression_case <- function(fit, case) {
  if (!is.null(case$designs) || has_covariates(fit)) return(case)
  c(fit_case(fit), case["exposure"], list(designs = case_designs(fit, as_frame(list(), 1L))))
}

# The list for read_regression() in src/bind/regression.cpp.
regression_spec <- function(fit, request, fixed_rate = NULL, draws = 1) {
  case <- regression_case(fit, request$case)
  losses <- fit$regression$parts$losses
  cases <- case$designs[names(losses$predictors)]
  rate <- if (!is.null(fixed_rate)) rate_part(fit, request, case, fixed_rate)
  if (!is.null(case) && !is.null(rate)) {
    cases[[length(cases) + !is.null(rate$part)]] <- rate$design
  }
  peaks <- rbind(losses$peaks, rate$part$peaks[, rep(1L, ncol(losses$peaks)), drop = FALSE])
  list(
    model = "regression", parts = Filter(length, list(losses, rate$part)), peaks = peaks,
    cases = cases, threshold = case$threshold, draws = draws, fixed_rate = fixed_rate,
    poisson = counts_events(request), built = case[["built"]], maximum = fit[["maximum"]]
  )
}

# The `part` that gives the rate of exceedance, NULL if the losses hold it, and its `design` for the
# case.
rate_part <- function(fit, request, case, fixed_rate) {
  parts <- fit$regression$parts
  design <- case$designs$frequency
  yearly <- counts_events(request) && counts_per_year(parts)
  if (all(!is.null(case), yearly, !fixed_rate)) {
    exposure <- case$exposure %||% as_if_exposure(fit$series$periods)
    design$offset <- (design$offset %||% 0) + log(exposure / losses_a_year(fit, case))
    return(list(part = parts$per_year, design = design))
  }
  kind <- if (is.null(case)) fit$regression$shown else if (!fixed_rate) "per_loss"
  part <- if (!is.null(kind)) parts[[kind]]
  if (!is.null(part)) {
    return(list(part = part, design = case$chance %||% count_design(part, design)))
  }
  known <- list(design = matrix(0, 0, 0), display = 1L)
  list(
    part = list(kernel = "poisson", predictors = list(known), peaks = matrix(0, 0, 1)),
    design = constant_design(1, log(case$rate %||% fit$rate))
  )
}

fit_gev_regression <- function(input, maxima, prior) {
  series <- input$series
  prior <- without_own_book(prior, series)
  designs <- parameter_designs(input, c("shape", "location", "scale"))
  block <- seq_along(series$value)
  check_enough(designs, block, c("maximum", "maxima"))
  terms <- list(kernel = "maxima", value = series$value, hit = 1, weight = 1)
  if (!is.null(maxima[["lower"]])) {
    values <- t(cbind(series$value, maxima$lower[original_row(series, block), , drop = FALSE]))
    block <- col(values)[!is.na(values)]
    terms$value <- values[!is.na(values)]
    terms$weight <- as.double(!duplicated(block, fromLast = TRUE))
  }
  rows <- function(built, name) design_for(built, name, block)
  losses <- fit_submodel(terms, designs, rows, prior)
  maxima$nobs <- length(series$value)
  new_regression_fit("tailrisk_gev", input, designs, list(losses = losses), maxima, prior)
}
