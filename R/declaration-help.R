#' Which functions work on which model
#'
#' The tables below show what can be computed from each kind of fitted model. The help pages call a
#' function that computes a quantity from a model, such as [risk_measures()], a *question*. If a
#' model does not support a question, the error message lists those that it does support.
#'
#' @eval source("tools/models-help.R", local = new.env())$value
#' @section Further restrictions:
#' * A model with known parameters, such as a [gpd_model()], has no confidence intervals, and does
#'   not support functions that need data, such as [gof_test()].
#' * [annual_loss()] does not accept a fit that allows for clusters, or a fit to losses that can be
#'   negative, as the severity of a line of business.
#' * [profile()] and [anova()] need a maximum-likelihood fit, and [posterior_draws()] needs a fit
#'   with `method = "bayes"`. The kinds of interval that are available also depend on the estimation
#'   method; see [tailrisk-intervals].
#'
#' @section Arguments that have no effect:
#' An unknown argument is an error. So is an argument that cannot be applied, if ignoring it would
#' make the result misleading. An argument that is merely irrelevant, such as `reps` when there is
#' no bootstrap, gives a warning of class `tailrisk_warning_unused`, and the result is returned as
#' usual. There is no warning for `scaling` with a horizon of 1, or for `conf` when the result has
#' no interval.
#' @examples
#' # A model of the annual total has no goodness-of-fit test. The error says what it does have.
#' year <- annual_loss(lognormal_model(0, 2), per_year = 100)
#' try(gof_test(year))
#' @name tailrisk-models
NULL
