# The calls whose arguments test-arguments.R changes: those of valid_calls(), and one for each
# method that these do not reach.
argument_calls <- function(folder) {
  valid <- valid_calls(folder)
  eval(envir = valid$data, quote({
    y <- exp(x / 2)
    claims <- utils::tail(danish_fire, 300)
    dated <- data.frame(date = as.Date("2000-01-03") + 2 * seq_along(x), loss = x)
    prices <- data.frame(date = dated$date + 20 * (seq_along(x) > 100), a = y, b = rev(y))
    conditional <- quietly(fit_conditional(x))
    year <- annual_loss(fit_gpd(y, k = 50), 5)
    known_year <- annual_loss(gpd_model(0.2, 1), 5)
    splice <- fit_splice(y, k = 50)
    empirical <- fit_empirical(x)
    both <- backtest(pair, c("normal", "historical"), c(0.95, 0.99), 280)
    table <- value_at_risk(gpd, 0.9 + 0:49 / 1000, interval = "none")
    choice <- select_threshold(x, "quantile")
    chi <- tail_dependence(cbind(pair, c = rev(x)), 0.9)
    compared <- compare_risk(x, 0.99, c("gpd", "normal"))
    series <- risk_table(pair, 0.99)
    crash <- stress_losses(stress, interval = "none")
    light <- traffic_light(both, days = 10)
    tests <- summary(both, reps = 19)
    price <- price_treaty(gpd_model(0.2, 1), treaty(1, 2), 5)
    stress <- fit_stress(cbind(pair, c = rev(x)), "a", 0.85)
    tested <- backtest(x, "normal", 0.99, 100)
    two <- fit_gpd(x, k = 50, scale = ~ t + u, data = cbind(rows, u = rev(x)))
    writeLines(
      c("day;other;line;low;high", "21.02.2020;23.04.2020;a;1;-9", "22.02.2020;24.04.2020;b;2;3.5"),
      file.path(folder, "wide.csv")
    )
  }))
  methods <- alist(
    coef(gpd), vcov(gpd), vcov(garch), vcov(conditional), nobs(gpd), logLik(gpd),
    logLik(conditional), glance(both), anova(gev), fitted(garch), sigma(garch), mean(year),
    residuals(gpd), residuals(garch), residuals(trend), residuals(empirical), residuals(joint),
    residuals(book), residuals(stress), augment(garch), augment(trend), augment(joint),
    augment(book), augment(stress), augment(both), tidy(both, reps = 19), predict(book),
    predict(gpd), profile(conditional), simulate(year), simulate(bayes), simulate(garch),
    simulate(joint), simulate(book), simulate(trend), summary(garch), summary(joint),
    summary(book), summary(stress), summary(both, reps = 99), update(joint), update(book),
    update(stress), update(year), as.data.frame(both), as.data.frame(table), as.data.frame(choice),
    as.matrix(chi), rbind(table, table), print(summary(gpd)), print(summary(garch)),
    print(summary(joint)), print(both), print(tests), print(series), print(compared), print(chi),
    print(book), print(price), print(shape_prior()), print(rank_methods(tests)), print(stress),
    print(screen_losses(x)), print(crash), print(table), print(choice), print(light),
    print(stability(gpd, 30:33, question = coef)),
    print(treaty(1 / 3, 2)), print(programme(treaty(1, 2), treaty(3))), update(year),
    autoplot(gpd), autoplot(gev), autoplot(garch), autoplot(joint),
    autoplot(book), autoplot(stress), autoplot(both), autoplot(splice, "tail", interval = "wald"),
    autoplot(two), autoplot(empirical), autoplot(year, interval = "wald"), autoplot(series),
    autoplot(choice), autoplot(chi), autoplot(compared), autoplot(crash), autoplot(light),
    autoplot(block_stability(x, c(5, 10))), autoplot(decluster(x, 1)), autoplot(hill(x)),
    autoplot(value_at_risk(two, interval = "none", newdata = expand.grid(t = 1:2, u = 1:2))),
    autoplot(risk_contributions(book, interval = "none", paths = 500)), autoplot(profile(gpd)),
    autoplot(extremal_index(x)), autoplot(max_sum_ratio(x)), autoplot(block_maxima(x, 10)),
    autoplot(mean_excess(x)), autoplot(pickands_estimate(pair)), autoplot(stability(x)),
    autoplot(simulation_study(rexp, c(shape = 0, VaR = 4), 50, 5, c(10, 20))),
    autoplot(cumulative_volatility(x)), plot(gpd, "qq"), plot(garch, "acf"), plot(joint, "qq"),
    plot(book, "joint"), plot(stress, "residuals"), plot(both), plot(choice), plot(light),
    print(history), as.data.frame(history), autoplot(history), plot(history, which = "counts"),
    autoplot(burning_cost(history, treaty(3, 5))), print(burning_cost(history, treaty(3, 5))),
    autoplot(risk_change(book, update(book, 2:1), paths = 500)),
    c(a = both, b = both), print(summary(dated_test, reps = 19, by = "year")),
    # Calls in which more of the arguments can take effect.
    risk_measures(conditional, 0.99, 2, interval = "none", paths = 2000),
    risk_measures(known_year, 0.99, 2), profile(gpd, "layer_loss", attachment = 3, limit = 2),
    backtest(x, "normal", 0.99, 295), block_maxima(dated), as_losses(prices, "prices"),
    select_threshold(x, "eqd", c(0.5, 1), reps = 19), fit_joint_tail(pair, by = 10),
    fit_gev(block_maxima(x, 10, r = 2)), stability(x, 30, what = "VaR"), mean_excess(gpd, 3),
    stability(gpd, c(30, 60), what = "VaR"), shape_prior(from = list(gpd, fit_gpd(y, k = 50))),
    read_series(file.path(folder, "wide.csv"), "high", "day"),
    tail_report(y[1:120], file.path(folder, "report.html"), 0.9)
  )
  # The report of valid_calls() is refused for its data.
  calls <- Filter(function(call) !identical(call[[1]], quote(tail_report)), valid$calls)
  list(calls = c(calls, methods), data = valid$data)
}

# A valid value other than that of the calls, by argument or by "function argument". Flags and
# choices are turned by the test itself, and other numbers are made a tenth smaller.
other_values <- alist(
  level = 0.985, probs = 0.985, conf = 0.8, given_level = 0.98, prob = 0.8,
  interval = "wald", horizon = 3, scaling = "tail", newdata = data.frame(t = 7), k = 35, reps = 25,
  threshold = 0.9, thresholds = c(0.6, 1.2), per_year = 100, extremal_index = 0.5, period = 30,
  loss = 5, attachment = 2.5, limit = 1.5, years = 4, sampling = "events", cluster = 2, n = 7,
  censored = seq_along(x) %% 7 == 0, recorded_above = -20, data = data.frame(t = rev(x)),
  prior = shape_prior(0.1, 0.1), weights = c(2, 1), size = 2, treaty = treaty(2, 3), seed = 2,
  nsim = 2, digits = 2, which = 1, by = 5, r = 3, run = 2, block = 4, sizes = 12, parm = 2,
  window = 290, refit_every = 2, paths = 3000, days = 12, given = "b", dim = 3, n.ahead = 3,
  start_month = 4, arma = c(0, 0), order = c(1, 0), what = "scale", power = 2, sigma = 2,
  block_size = 5, reinstatements = 2, aggregate_deductible = 1, aggregate_limit = 3, df = 5,
  gamma = 0.05, mu = 0.1, ar = 0.1, ma = 0.1, sd = 0.3, most = 1, omit = 20, from = 1, pair = 2:1,
  series = "b", along = "u", benchmark = "historical", checkpoint = file.path(folder, "saved"),
  location = 0.3, shape = 0.3, scale = 1.3, frequency = ~ year, es = abs(x) + 2, lower = 0,
  title = "Other", unit = "kroner", file = file.path(folder, "other.html"), fit = gpd,
  method = "historical", truth = c(shape = 0.1, VaR = 4), generator = rnorm, value = "low",
  date = "other", date_format = "%m.%d.%Y", decimal = ",", sep = "\t", skip = 2, na = "-9",
  sheet = 1, encoding = "UTF-16LE", keep = "line", header = FALSE, distribution = "normal",
  "fit_gpd scale" = ~ year, "fit_gev scale" = ~ year, "fit_gev location" = ~ year,
  "fit_point_process scale" = ~ t, "fit_point_process location" = ~ I(t^2),
  "read_series by" = "line", periods = periods[-2], as_if = 2005, amount = "other", event = "storm",
  "as_claims date" = "late", "as_claims censored" = "capped", "as_claims recorded_above" = "excess",
  "fit_hill recorded_above" = pmin(x, 2), "fit_lognormal recorded_above" = 0.5,
  "as_losses by" = "month", "backtest by" = "a", "risk_table by" = "a",
  "backtest_forecasts sigma" = abs(x) + 1, "backtest_forecasts loss" = rev(x),
  "autoplot k" = c(20, 60), "autoplot prob" = 0.02, "autoplot level" = 0.95, "print n" = 1,
  "traffic_light level" = 0.95, "simulation_study n" = 60, "simulation_study k" = 12,
  "stability interval" = "profile", "risk_table method" = "hill", "mean_excess thresholds" = 4,
  "stressed_window days" = 100, lines = "b", premium = 0.5, "annual_loss dependence" = 0.3,
  policy = data.frame(limit = 2), sd_loading = 0.1, expenses = 0.1, subject_premium = 50,
  "simulate by" = "line", "summary by" = "month", "window start" = 290, "window end" = 290,
  revalue = abs, "fit_stress side" = "short", "update side" = "short",
  "stress_losses side" = "short", "stress_losses loss" = c(a = 9),
  "risk_contributions by" = c("one", "one"), old = update(book, c(3, 1)),
  new = update(book, c(3, 1)), maximum = 300, question = coef, "shape_prior from" = "claims",
  backtest = tested, stress = c(a = 9)
)

# Arguments that may leave a result as it is, as patterns of "call | argument", each with why.
idle_arguments <- c(
  "^(print|as.data.frame)[(].* [.]{3}$" = "R hands its own settings to every such method.",
  " deparse.level$" = "rbind() has it for vectors.",
  "^(?!.*0.99, 2).* scaling$" = "Every rule leaves a horizon of 1 as it is.",
  "(_model|interval = \"none\").* conf$" = "These answers have no limits, as they show.",
  "^anova.* test$" = "Both choices name the one test.",
  "^backtest.* lambda$" = "Exponential smoothing stands in where a GARCH fit fails.",
  "^select_threshold.*(normal|quantile).* reps$" = "It sets the effort of the rules that draw.",
  "^(as|portfolio)_losses.* (gaps|holidays)$" = "They say what to do if the data have any.",
  "holidays = \"carry\".* na.rm$" = "Carrying has filled the missing values.",
  "^fit_joint_tail.*by = .* margins$" = "`by` implies the other choice.",
  "prices.csv.* na$" = "The file has no such code."
)
