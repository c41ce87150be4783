# Whether a fit has a use, and if not, why and what to do instead.

# The arguments of stop_tailrisk().
refusal <- function(cause, message, hint = NULL) list(cause = cause, message = message, hint = hint)

can <- function(fit, use) is.null(refusal_of(fit, use))

# As check_fit(), for a fit that must have this use.
check_can <- function(fit, use, arg = "fit") {
  fit <- check_fit(fit, arg, use)
  refused <- refusal_of(fit, use)
  if (is.null(refused)) fit else stop_tailrisk(refused$cause, refused$message, refused$hint)
}

refusal_of <- function(fit, use) {
  model <- model_of(fit)
  own <- model$cannot(fit, use)
  if (!any(use == model$can)) return(undeclared_refusal(fit, use, own))
  if (any(use == model$needs_data) && is_known(fit)) return(no_data)
  if (!is.null(own)) return(own)
  switch(use,
    profile = if (!"profile" %in% fit_intervals(fit)) {
      refusal("interval", "A profile needs a fit by maximum likelihood.", "Use `confint()`.")
    },
    posterior_draws = if (fit$method != "bayes") no_posterior(fit, "`posterior_draws()`"),
    anova = if (fit$method != "mle") not_nested,
    gof_test = if (is_bayes(fit)) {
      refusal(
        "argument", "The test refits each sample by maximum likelihood, so it takes no posterior.",
        "Test `update(fit, method = \"mle\")`."
      )
    },
    annual_loss = if (min(fit$series$value, fit$threshold, 0) < 0) negative_losses
  )
}

no_data <- refusal("no_data", "This needs a fit to data, not a model from known parameters.")

no_posterior <- function(fit, what) {
  refusal(
    "argument", paste(what, "needs a fit with `method = \"bayes\"`."),
    if (takes(fit, "prior") && !is_known(fit) && is.null(fit$stretches)) "Fit it again that way."
  )
}

undeclared_refusal <- function(fit, use, own) {
  model <- model_of(fit)
  causes <- c(profile = "interval", residuals = "no_data", anova = "not_nested")
  answered <- Filter(function(question) can(fit, question), intersect(main_questions, model$can))
  refusal(
    unique(c(own$cause, unname(causes[use == names(causes)]), "argument")),
    own$message %||% sprintf(
      "`%s()` does not apply to a result of `%s()`.", use, model$fitter_name
    ),
    paste(collapse = " ", c(
      own$hint,
      if (is.null(own)) sprintf("It takes %s.", describe_takers(use)),
      if (use != "newdata") sprintf("You can ask this fit %s.", one_of(answered, as_call))
    ))
  )
}

main_questions <- c(
  "risk_measures", "tail_probability", "layer_loss", "return_level", "risk_contributions",
  "joint_probability", "covar", "stress_losses", "confint"
)

as_call <- function(name) sprintf("`%s()`", name)

# "a result of `fit_stress()`", or for many models an example.
describe_takers <- function(use) {
  able <- Filter(function(model) model$exported && all(use %in% model$can), declared_models())
  fitters <- vapply(able, `[[`, "", "fitter_name")
  if (length(able) <= 4) return(paste("a result of", one_of(fitters, as_call)))
  single <- all(vapply(able, `[[`, "", "subject") == "loss")
  kind <- if (single) "a model of single losses" else "a fitted model"
  paste0(kind, ", such as one from `fit_gpd()`")
}
