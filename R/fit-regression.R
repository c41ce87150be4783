#' Covariates and trends
#'
#' The parameters of [fit_gpd()], [fit_gev()] and [fit_point_process()] can depend on time or on
#' other covariates. Give a one-sided formula for each parameter that should vary, such as
#' `scale = ~ year`, and put the covariates in `data`, with a row for each row of `x`. If `x` has
#' dates, the covariate `year`, the calendar year as a decimal number, is available automatically.
#' Covariates need not be centred or scaled.
#'
#' The scale has a log link, so `scale = ~ year` estimates a constant rate of inflation. The
#' location and the shape have identity links. Coefficients have names such as `log_scale:year`; a
#' parameter without a formula keeps its usual name.
#'
#' The estimate is the highest local maximum of the likelihood at which the shape is above -1 for
#' every observation. If there is none, the fit gives an error of class `tailrisk_error_no_maximum`.
#'
#' @section Risk measures for given covariates:
#' Pass the covariate values as `newdata`, a data frame of at most 10,000 rows, to
#' [risk_measures()], [return_level()] and related functions. The result for each row assumes that
#' the covariates stay at those values: a 100-year return level does not project a trend over 100
#' years. The table of results has a `plot()` method.
#'
#' If the threshold varies between observations, `newdata` also needs a column `threshold`. For a
#' claims history from [as_claims()], the default is the as-if year. The bootstrap holds the
#' observed covariates fixed.
#'
#' @section Frequency of exceedances:
#' Inflation raises the number of losses above a fixed threshold as well as their size. For a Pareto
#' tail, it changes only their number. A trend in the scale alone therefore misses much of the
#' effect. In [fit_gpd()], either give a `threshold` that grows with inflation, or add a formula for
#' `frequency`. The model for the frequency depends on the data:
#' * For losses at irregular times, such as claims (see [tailrisk-time]), it is a Poisson regression
#'   for the number of exceedances a year, with coefficients named `log_frequency:`. With the
#'   `periods` of [as_claims()], that number is per unit of exposure. The covariates can be time,
#'   factors, and numbers that have one value for each year, such as the premium; see
#'   [tailrisk-counting]. As in [glm()], `offset(log(premium))` makes the expected number
#'   proportional to the premium.
#' * For a regular series, or if a covariate differs from claim to claim, it is a logistic
#'   regression for the probability that a loss exceeds the threshold, with coefficients named
#'   `logit_frequency:`. For claims, results per year still allow for all terms of the formula.
#'
#' Quantities that refer to an individual loss, such as VaR, always use the logistic regression. The
#' reported log-likelihood includes the improvement of the frequency model over a constant
#' frequency, so [anova()] and [AIC()] can compare fits with and without `frequency`.
#'
#' @section Details of formulas:
#' Formulas work as in [lm()], and may contain factors, interactions, `offset()` and
#' `splines::ns()`. `.` stands for all columns of `data` except the losses. The model matrix of a
#' formula can have at most 200 columns. Each level of a factor needs at least 5 exceedances (or
#' maxima) in a formula for the scale or the shape, and at least 3 in other formulas.
#'
#' Variables are looked up in this order: in the `periods` of [as_claims()], in `data`, in the dates
#' of `x` (for `year` only), and in the environment of the formula. There is a warning if the `year`
#' from the dates masks a different variable `year` in that environment.
#'
#' A formula is evaluated on the rows of `x` in their original order, before they are sorted by date
#' and before `na.rm` drops any. The exception is a term that cannot be computed at all if a
#' covariate has missing values, such as `poly(z, 2)`. It is evaluated without those rows.
#'
#' `newdata` needs only the variables that have a value for each observation. A variable that the
#' formula writes as `d$line` is called `line` in `newdata`. The fit stores everything else that the
#' formula uses: functions, lookup tables such as `cpi` in `cpi[floor(year) - 1990]`, spline knots,
#' and summaries such as `mean(year)`. It also stores `data`, for [update()], but nothing else from
#' the environment of the formula.
#'
#' A term that depends on other rows, such as `cumsum(z)` or `rank(z)`, cannot be computed for new
#' rows. Give its values in `newdata`, in a column whose name is the text of the term.
#'
#' @section Plots:
#' `plot()` of a fit with covariates has these panels:
#' * `"covariate"`: VaR or the return level against one covariate, with a confidence band. Other
#'   numeric covariates are held at their medians, and each level of a factor has its own line.
#' * `"qq"`: a quantile plot of the residuals against the standard exponential distribution.
#' * `"residuals"`: the residuals against the covariate.
#' * `"series"`: the losses over time.
#'
#' @param object A fitted model with covariates. The arguments on this page are those of its
#'   `plot()` and `autoplot()` methods.
#' @param which The panels to draw, by name or position; see "Plots".
#' @param along The name of the covariate on the horizontal axis. The default is the first numeric
#'   covariate.
#' @param level,period Give `level` to plot VaR, or `period` to plot a return level. For [fit_gpd()]
#'   the default is VaR, at the level described in [plot.tailrisk_fit()]. For other models it is the
#'   return level for 100 blocks or years.
#' @param conf The confidence level of the band, 0.95 by default.
#' @param ... Named options for the intervals; see [tailrisk-intervals].
#' @seealso [predict.tailrisk_fit()], [update.tailrisk_fit()], [anova.tailrisk_fit()].
#' @examples
#' # Did large Danish fire claims become larger, or more frequent, between 1980 and 1990?
#' fit <- fit_gpd(danish_fire, 10, scale = ~ year, frequency = ~ year)
#' fit # The scale grows by 1.1% a year and the frequency by 5.4%, but both intervals include 0.
#'
#' # Jointly, the two trends are not significant either (p = 0.21).
#' anova(fit)
#'
#' # Taken at face value, they raise the 10-year return level from 112 to 162.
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
