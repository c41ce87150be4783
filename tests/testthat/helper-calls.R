# A small valid call of every exported function, and of the methods that take arguments.
valid_calls <- function(folder) {
  set.seed(1)
  x <- rt(300, 4)
  pair <- cbind(a = x, b = x + rt(300, 4))
  gpd <- fit_gpd(x, k = 50)
  rows <- data.frame(t = seq_along(x))
  trend <- fit_gpd(x, k = 50, scale = ~ t, data = rows)
  bayes <- fit_gpd(x, k = 50, method = "bayes")
  gev <- fit_gev(block_maxima(x, 10))
  joint <- fit_joint_tail(pair, prob = 0.85)
  book <- quietly(fit_portfolio(pair, c(1, -2)))
  stress <- fit_stress(pair, "a", 0.85)
  garch <- quietly(fit_garch(x))
  tested <- backtest(x, "normal", 0.99, 280)
  dated_test <- backtest(data.frame(date = .Date(1e4 + 7 * 1:300), x), "normal", 0.975, 150)
  writeLines(c("date,close", "2020-01-02,1.5", "2020-01-03,1.6"), file.path(folder, "prices.csv"))
  listing <- data.frame(
    year = 2001 + seq_along(x) %% 6, loss = 1 + exp(x), other = 2 + exp(rev(x)), late = 2006,
    capped = x > 3, excess = 1, storm = seq_along(x) %/% 7
  )
  periods <- data.frame(year = 2001:2007, exposure = 11:17, index = 1.05^(1:7), recorded_above = 1)
  history <- as_claims(listing, periods, 2007)
  calls <- alist(
    as_claims(listing, periods, 2007), burning_cost(history, treaty(3, 5)),
    fit_hill(x, threshold = 1), fit_lognormal(1 + exp(x / 4), recorded_above = 1.1),
    as_losses(exp(x), "prices"), augment(gpd), autoplot(gpd, "qq"), glance(gpd), tidy(gpd),
    backtest(x, level = 0.99, window = 295), backtest_forecasts(x, abs(x), abs(x) + 1, 0.99),
    rank_methods(tested), traffic_light(tested, days = 10),
    block_maxima(x, 7), block_stability(x, 10), compare_risk(x, 0.99, c("gpd", "normal")),
    copula_chi(2), covar(joint), cumulative_volatility(x), dcopula(c(0.3, 0.4), 2),
    decluster(x, 1), dgev(1), dgpd(1), dpareto(2, 2), expected_shortfall(gpd),
    extremal_index(x, 1), extremal_index(x, 1, "kgaps"), extremal_index(x, 1, "blocks"),
    fit_conditional(x), fit_empirical(x), fit_ewma(x), fit_garch(x), fit_gev(x), fit_gpd(x),
    fit_hill(x, 30), fit_hill(x), fit_joint_tail(pair, prob = 0.85), fit_lognormal(exp(x)),
    fit_normal(x), fit_student(x), garch_model(0.1, 0.1, 0.8), gev_model(0.1), gpd_model(0.1, 1),
    gof_test(gpd, reps = 19), hill(x), joint_probability(joint, 4), layer_loss(gpd, 3, 2),
    layer_loss(gev, 3, 2), max_sum_ratio(x), maxima_limit("gamma", 50, shape = 2), mean_excess(x),
    mean_excess(gev, 3), pcopula(c(0.3, 0.4), 2), pgev(1), pgpd(1), pickands(0.5, 2),
    pickands_estimate(pair), portfolio_losses(pair, c(1, 1)), ppareto(2, 2), qgev(0.4), qgpd(0.4),
    qpareto(0.4, 2), raise_threshold(gpd, 2), rcopula(2, 2), return_level(gev, 10),
    read_series(file.path(folder, "prices.csv")), return_period(gpd, 4, per_year = 250),
    rgev(2), rgpd(2), risk_measures(gpd, rate = "fixed", reps = 19), risk_table(pair, 0.99),
    risk_measures(gev, block_size = 10, extremal_index = 0.5), rpareto(2, 2),
    fit_splice(exp(x), body = "gamma"), lognormal_model(0, 1), treaty(1, 2, reinstatements = 1),
    annual_loss(lognormal_model(0, 1), 5), value_at_risk(annual_loss(gpd_model(0.2, 1), 5)),
    annual_loss(gpd_model(0.2, 1), 5, "negbin", 3, treaty(1, 2), "ceded"),
    price_treaty(gpd_model(0.2, 1), treaty(1, 2, 1, 4), 5), programme(treaty(1, 2), treaty(3)),
    annual_loss(
      list(a = gpd_model(0.2, 1), b = lognormal_model(0, 1)), 2, dependence = 0.5,
      treaty = treaty(1, 2, reinstatements = 1, lines = "a", premium = 1)
    ),
    risk_contributions(annual_loss(list(gpd_model(0.2, 1), lognormal_model(0, 1)), 2)),
    screen_losses(pmin(x, 1)), shape_prior(0.2, 0.1), posterior_draws(bayes, 5),
    update(gpd, k = 40),
    fit_gpd(x, 0.5, censored = x > 3, recorded_above = pmin(x, 0.6)), anova(gpd, trend),
    fit_gpd(x, k = 50, scale = ~ t, frequency = ~ t, data = rows), predict(trend, newdata = rows),
    fit_gev(x, location = ~ t, data = rows), fit_gev(pair, r = 2), fit_gpd(x, method = "bayes"),
    fit_point_process(x, years = 3, location = ~ t, data = rows), fit_hill(x, 30, censored = x > 4),
    value_at_risk(trend, newdata = rows[1, , drop = FALSE]),
    select_threshold(x, thresholds = 1, reps = 19), select_threshold(x, "normal"),
    simulation_study(rexp, c(shape = 0, VaR = 4), 50, 2, 10), stability(x, 30),
    tail_dependence(pair, 0.9), tail_probability(gpd, 4), tail_probability(fit_student(x), 4),
    tail_report(1, file.path(folder, "report.html")), value_at_risk(garch, interval = "none"),
    fit_portfolio(pair, c(1, -2)), risk_contributions(book, paths = 500, reps = 19),
    tail_probability(book, 1, interval = "none", horizon = 2, weights = 1:2, paths = 500),
    risk_change(book, update(book, 2:1), paths = 500),
    fit_stress(pair, "a", 0.85), stress_losses(stress, reps = 19, block = 5), stressed_window(x),
    joint_probability(stress, 3, reps = 19), as_losses(pair, "levels", holidays = "carry"),
    backtest(pair, "portfolio_evt", 0.95, 298, weights = 1:2, paths = 500),
    quantile(gpd, probs = 0.99, names = TRUE, horizon = 1, newdata = rows[1:2, , drop = FALSE]),
    confint(gpd, parm = 1, level = 0.9), simulate(gpd, nsim = 1, seed = 1, n = 5),
    summary(gev, conf = 0.9), profile(gpd, what = "VaR", level = 0.99), print(gpd, digits = 3),
    print(hill(x), digits = 3, n = 5), predict(garch, n.ahead = 2), summary(tested, reps = 19),
    window(dated_test, start = "2001-03", end = 2001), summary(dated_test, reps = 19, by = "year"),
    window(tested, start = 285, end = 295)
  )
  list(calls = calls, data = environment())
}

awkward_values <- function() {
  set.seed(2)
  x <- rt(300, 4)
  list(
    NULL, NA, NA_real_, NA_character_, NaN, Inf, -Inf, 0, -1, 0.5, 1e-300, 1e300, -1e300, 2^31,
    1 - 1e-16, TRUE, "", "{x}", c(2, NA), c(0.7, 0.8, 0.9), numeric(), character(), list(),
    list(1, "a"), factor("a"), 1i, as.raw(1), identity, quote(a), globalenv(), .Date(18262),
    matrix(numeric(), 0, 2), array(1, c(2, 2, 2)), data.frame(), data.frame(a = "b"),
    x * 1e300, x * 1e-300, x * 1e-320, x + 1e15, c(x, 1.7e308, -1.7e308), c(x, 1e200), sign(x),
    rep(1, 300), c(x, NA), data.frame(date = .Date(1e12 + 1:300), x), cbind(x * 1e300, rev(x)),
    "\xe9a"
  )
}
