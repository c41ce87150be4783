# Each model declares what it can do and how. All shared code reads the declaration.

models <- new.env(parent = emptyenv())

# Declares the model of class tailrisk_<name>. `...` goes to declaration() at first use, so it may
# name functions that are defined later.
declare_model <- function(name, ...) {
  delayedAssign(paste0("tailrisk_", name), declaration(name, ...), assign.env = models)
}

# The same for a volatility filter, with the entries that all filters share. `...` needs a `filter`.
declare_filter <- function(name, ..., can = series_uses, cannot = filter_refusal,
                           intervals = estimated_filter_intervals) {
  declare_model(
    name, ...,
    subject = "next_day", can = can, cannot = cannot, intervals = intervals,
    horizons = c("paths", "sqrt"), options = path_options, allows_for = filter_allows_for,
    answer = filter_answers, run_on = run_filter_on, sample = filter_sample,
    with_marks = filter_with_marks
  )
}

# Those of a model that simulates paths.
path_options <- c("horizon", "paths", "compound")

# The uses of a fit go by the names of their functions. "newdata" stands for that argument.
loss_questions <- c("risk_measures", "quantile", "tail_probability", "layer_loss", "mean_excess")
period_questions <- c("return_level", "return_period")
fit_uses <- c("confint", "residuals", "update")
series_uses <- c(loss_questions, fit_uses, "simulate")
claim_uses <- c(series_uses, period_questions, "newdata", "profile", "annual_loss")
data_uses <- c("residuals", "update", "profile", "gof_test", "shape_prior", "stability")

# The defaults are those of a law of single losses.
declaration <- function(
    name,
    # Its name in tables and plots, and the function that makes it.
    label, fitter,
    # What one answer is about: "loss", "maximum", "next_day", "portfolio", "total" or "joint".
    # A model whose fitter is not `exported` serves only as a method, and is left out of the help.
    subject = "loss", exported = TRUE,
    # Its fields with their defaults; see new_fit().
    fields = loss_fields(),

    # Its uses, and those of them that a model from known parameters lacks.
    can = claim_uses, needs_data = data_uses,
    # function(fit, use): a refusal() where this fit lacks a use or it takes words of its own.
    cannot = function(fit, use) NULL,
    # function(fit, request): the kinds of interval, the default first.
    intervals = estimator_intervals,
    # function(fit): the number of losses in the smallest tail that "corrected" intervals correct.
    tail_size = function(fit) fit$nobs,
    # Its ways to a horizon, the default first: "sqrt", "tail", "paths" or "total".
    horizons = "sqrt",
    # The names that the `...` of a question may hold, beside `reps` and `predictive`.
    options = NULL,
    # Its methods in backtest() and risk_table(), by name; see forecast_method().
    methods = NULL,
    # What makes it a volatility filter; see filter_kind().
    filter = NULL,
    # function(fit): the checks of screen_losses() whose findings it allows for.
    allows_for = function(fit) NULL,

    # function(fit, request): the list that read_model() in src/bind/bind.cpp reads. It may add the
    # default `reps` and a `note`.
    spec = NULL,
    # function(fit, request): the answers to request$questions, as core_answers() gives them.
    answer = core_answers,
    # function(fit, case, per_year): how it counts time; see loss_clock().
    clock = loss_clock,
    # function(fit, request): NULL, or how to fit more losses if the package chose the threshold;
    # see widened_table().
    widen = function(fit, request) NULL,
    # function(fit, found, rows): the rates for case_rows() with these parameters; see
    # row_parameters().
    row_rates = function(...) NULL,
    # function(fit): its `tail` fit, its `body` if that is not the observed one, and whether the
    # tail `counts_itself` in events a year.
    pieces = function(fit) list(tail = fit),
    # function(fit, horizon), for risk_contributions(): the `names` of the parts, the `owner` of the
    # measure, the `axis` of a plot, and the places of any that are `idle`, as an unheld asset is.
    parts = NULL,
    # function(fit, n): posterior draws, a column for each coefficient.
    draws = coefficient_draws,
    # function(fit): the extreme value index, or NULL.
    shape = shape_coefficient,
    # function(fit, conf, case): the limits of that index which a print goes by.
    shape_limits = shape_coefficient_limits,
    # function(small, large) and function(fit), for anova(): whether one fit is a special case of
    # the other, and the name of a fit among such.
    nested = is_nested, variant = NULL,

    # function(fit): the arguments of `fitter` that give the fit again.
    arguments = function(fit) list(x = kept_input(fit)),
    # function(fit, changes): the changes of update(), with those that they entail.
    changes = function(fit, changes) changes,
    # function(fit, x, na.rm): the fit after the new days in `x`, with its parameters frozen.
    run_on = NULL,
    # With the option `compound`. function(fit): its losses as the matrix `value`, and the
    # kind_classes() of each column as `marks`.
    sample = NULL,
    # With `run_on`. function(fit, marks): the fit with other marks.
    with_marks = NULL,

    # function(fit): the lines that open the print, and the sentences that close it.
    heading, remarks = tail_remarks,
    # Its law of a claim, in the print of a year.
    law = label) {
  entries <- c(as.list(environment()), fitter_name = deparse(substitute(fitter)))
  list2env(entries, parent = emptyenv())
}

declared_models <- function() mget(ls(models), models)

# Covariates, a posterior or a user may put classes before the model's own.
model_of <- function(fit) {
  for (class in oldClass(fit)) {
    model <- models[[class]]
    if (!is.null(model)) return(model)
  }
}

model_named <- function(name) models[[paste0("tailrisk_", name)]]

is_about <- function(fit, subject) model_of(fit)$subject == subject

# Whether the function that made the fit has this argument.
takes <- function(fit, argument) argument %in% names(formals(model_of(fit)$fitter))

fit_intervals <- function(fit, request = NULL) {
  if (isTRUE(request$options$predictive)) character() else model_of(fit)$intervals(fit, request)
}

tail_size <- function(fit) model_of(fit)$tail_size(fit)

tail_shape <- function(fit) model_of(fit)$shape(fit)

shape_limits <- function(fit, conf, case = NULL) model_of(fit)$shape_limits(fit, conf, case)

shape_coefficient <- function(fit) {
  if ("shape" %in% names(fit$coefficients)) fit$coefficients[["shape"]]
}
