# One small object of each kind that users save. tools/save-format.R stores them.
saved_objects <- function() {
  set.seed(1)
  losses <- utils::tail(as_losses(sp500, from = "prices", percent = TRUE), 300)
  pair <- as_losses(utils::tail(bmw_siemens, 300), from = "returns", percent = TRUE)
  claims <- utils::tail(danish_fire, 300)
  periods <- data.frame(
    year = 1989:1991, exposure = c(0.35, 1, 1.1), index = c(1, 1.1, 1.2),
    recorded_above = c(5, 1, NA)
  )
  history <- as_claims(subset(claims, loss > 5 | date >= "1990-01-01"), periods, 1991)
  list(
    gpd = fit_gpd(claims, 5), pwm = fit_gpd(claims, 5, method = "pwm"),
    selected = fit_gpd(claims, select_threshold(claims, "eqd", c(2, 4), reps = 19)),
    raised = raise_threshold(fit_gpd(claims, 5), 8), peaks = fit_gpd(decluster(losses, 0, run = 1)),
    robust = fit_gpd(losses, 0, cluster = (1:300) %/% 10), gpd_model = gpd_model(0.2, 1, 3, 0.1),
    gev = fit_gev(block_maxima(losses, 10)), gumbel = fit_gev(block_maxima(losses, 10), shape = 0),
    gev_model = gev_model(0.2), hill = fit_hill(claims, 40), hill_region = fit_hill(claims, 30:50),
    normal = fit_normal(losses), student = fit_student(losses), lognormal = fit_lognormal(claims),
    empirical = fit_empirical(losses), garch = fit_garch(losses), ewma = fit_ewma(losses),
    garch_model = garch_model(0.1, 0.1, 0.8), conditional = fit_conditional(losses, k = 60),
    stable = fit_gpd(claims, select_threshold(claims, reps = 19)),
    censored = fit_gpd(
      claims, 5, censored = claims$loss > 30, recorded_above = 6 * (claims$loss > 12)
    ),
    trend = fit_gpd(claims, 5, scale = ~ year, frequency = ~ year),
    largest = fit_gev(block_maxima(losses, 10, r = 2)), process = fit_point_process(claims, 5),
    bayes = fit_gpd(claims, 5, method = "bayes", prior = shape_prior(0.5, 0.2)),
    bounded = fit_gpd(claims, 5, maximum = 200),
    learned = annual_loss(list(
      a = fit_gpd(claims, 5, method = "bayes", prior = shape_prior(from = "claims"), maximum = 200),
      b = fit_gpd(claims, 3)
    )),
    splice = fit_splice(claims, 5, body = "lognormal", recorded_above = 1),
    lognormal_model = lognormal_model(0, 1),
    annual = annual_loss(fit_gpd(claims, 5), size = 20, treaty = treaty(10, 40)),
    coming = annual_loss(
      fit_gpd(claims, 5, scale = ~ year, frequency = ~ year), newdata = data.frame(year = 1991)
    ),
    history = fit_gpd(history, 5), pareto = fit_hill(history, threshold = 5),
    truncated = fit_lognormal(history),
    counted = annual_loss(fit_gpd(history, 5, scale = ~ year), size = 20),
    reinsured = annual_loss(
      list(a = gpd_model(0.2, 1), b = lognormal_model(0, 1)), 3, dependence = 0.5, df = 4,
      treaty = programme(treaty(2, 3, reinstatements = 1, lines = "a", premium = 1), treaty(4)),
      policy = list(b = data.frame(limit = 9)), premiums = TRUE
    ),
    joint = fit_joint_tail(pair, prob = 0.85),
    portfolio = fit_portfolio(pair, c(1, -1), prob = 0.85), stress = fit_stress(pair, 1, 0.85),
    book = backtest(pair, "portfolio_evt", 0.95, 280, weights = c(1, -1), paths = 1000),
    thin = suppressWarnings(fit_conditional(losses$loss * (1:300 %% 3 > 0)), "tailrisk_warning"),
    predictive = fit_conditional(losses, k = 60, method = "bayes"),
    horizon = backtest(losses, "predictive_evt", 0.95, window = 280, horizon = 5),
    backtest = backtest(pair, c("conditional_evt", "normal"), c(0.95, 0.99), window = 250),
    frozen = update(
      fit_conditional(losses[1:290, ], k = 60, filter = "recommended"), x = losses, refit = FALSE
    ),
    frozen_book = update(
      fit_portfolio(pair[1:290, ], c(1, -1), prob = 0.85, filter = "ewma"), x = pair, refit = FALSE
    ),
    moving = fit_portfolio(pair, c(1, -1), "dynamic", 0.85),
    revalued = fit_portfolio(pair, revalue = abs, prob = 0.85),
    rise = fit_stress(pair, 1, 0.85, side = "short"),
    simple = fit_ewma(utils::tail(as_losses(sp500, "prices", "simple"), 300)),
    joined = c(
      best = backtest(losses, level = 0.95, window = 280, filter = "recommended"),
      backtest(losses, "student", 0.95, 280)
    ),
    forecasts = backtest_forecasts(losses, rep(2, 300), rep(3, 300), level = 0.99)
  )
}

# What a user would ask of a saved object.
saved_answers <- function(object) {
  set.seed(1)
  if (inherits(object, "tailrisk_backtest")) return(as.data.frame(object))
  as.data.frame(if (inherits(object, c("tailrisk_joint", "tailrisk_stress"))) {
    joint_probability(object, 5)
  } else if (inherits(object, "tailrisk_portfolio")) {
    risk_contributions(object, paths = 2000, reps = 19)
  } else if (inherits(object, "tailrisk_regression")) {
    return_level(object, 20, newdata = data.frame(year = 1990))
  } else if (inherits(object, "tailrisk_gev")) {
    return_level(object, 20)
  } else {
    suppressWarnings(risk_measures(object, 0.99), "tailrisk_warning")
  })
}
