#' Which model answers which question
#'
#' A fit refuses what its model cannot answer, and the error lists what it can.
#'
#' @eval source("tools/models-help.R", local = new.env())$value
#' @section Fits that can do less:
#' * A model from known parameters, such as a [gpd_model()], has no intervals and nothing that needs
#'   data.
#' * A fit to clusters and one to losses that can be negative cannot be a line of a year.
#' * [profile()] and [anova()] need maximum likelihood, and [posterior_draws()] needs
#'   `method = "bayes"`. Which intervals a fit has depends on its method; see [tailrisk-intervals].
#'
#' @section Arguments without an effect:
#' An argument that a function does not know, or that would mislead if it were passed over, is an
#' error. One that has no bearing on the result, such as `reps` without a bootstrap, gives the
#' result and a warning of class `tailrisk_warning_unused`. `scaling` at a horizon of 1 and `conf`
#' for answers without limits pass in silence.
#' @examples
#' year <- annual_loss(lognormal_model(0, 2), per_year = 100)
#' try(gof_test(year))
#' @name tailrisk-models
NULL
