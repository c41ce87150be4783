# Which method of a backtest stands for the model of a report.

# The declared method that refits this model, or NA.
backtest_method <- function(fit) {
  model <- model_of(fit)
  made <- if (is_portfolio(fit)) list() else model$arguments(fit)
  suits <- function(one) all(one$arguments %in% made[names(one$arguments)])
  name <- c(names(Filter(suits, model$methods)), NA)[1]
  if (!is.na(name) && is_about(fit, "loss") && !is_default_fit(fit)) NA else name
}

# Whether the fitter gives this fit from nothing but the losses and the size of the tail.
is_default_fit <- function(fit) {
  size <- if (takes(fit, "k")) list(k = nobs(fit))
  if (!is.null(size) && takes(fit, "prob")) size <- list(threshold = fit$threshold[1])
  plain <- attempt(rlang::exec(model_of(fit)$fitter, fit$series$value, !!!size))$value
  isTRUE(all.equal(coef(plain), coef(fit))) && is.null(loss_maximum(fit))
}

# The first method of the user's backtest that refits this kind of model, or NULL.
own_method <- function(backtest, fit) {
  name <- backtest_method(fit)
  if (is.na(name)) return(NULL)
  portfolio <- is_portfolio(fit)
  filter <- if (portfolio) first_asset(fit)$filter else if (is_filter(fit)) filter_of(fit)
  wanted <- c(
    model_of(fit)$methods[[name]]$law %||% name, if (!is.null(filter)) describe_fit_filter(filter),
    if (portfolio) fit$method
  )
  for (run in runs_of(backtest)) {
    same <- Position(function(one) identical(planned_model(run$plan, one), wanted), run$original)
    if (!is.na(same)) return(run$method[same])
  }
}

# The law, the filter and the dependence of a method in a backtest's plan.
planned_model <- function(plan, method) {
  i <- match(method, plan$method)
  if (is.na(i)) return(NULL)
  filter <- plan$filters[[plan$filter[i]]]
  c(
    if (is.na(plan$law[i])) method else plan$law[i], if (!is.null(filter)) describe_filter(filter),
    if (plan$by_asset[i]) plan$portfolio$dependence
  )
}

# In what the user's backtest is no test of the report's figures, in words; or NULL.
backtest_difference <- function(backtest, series, fit) {
  check_format(backtest, "backtest")
  if (length(backtest$series) > 1) {
    stop_tailrisk(
      "argument", "`backtest` is of several series, and the report is on one.",
      "Give it as `x` for a report of its own."
    )
  }
  horizon <- horizon_of(backtest)
  c(
    if (horizon == 1 && has_other_losses(backtest$series[[1]], series)) "other losses",
    if (is.null(own_method(backtest, fit))) "another model",
    if (horizon > 1) sprintf("overlapping periods of %s days", horizon)
  )
}

# Without dates, if hardly any of the backtest's losses is among those of the series.
has_other_losses <- function(tested, series) {
  dated <- is.object(tested$date) && !is.null(series$date)
  if (!dated) return(mean(signif(tested$loss, 8) %in% signif(series$value, 8)) < 0.01)
  day <- match(local_day(tested$date), local_day(series$date))
  shared <- which(!is.na(day))
  length(shared) > 20 && !isTRUE(stats::cor(tested$loss[shared], series$value[day[shared]]) > 0.999)
}
