# Times every model's fit, default questions, plot and report, and each diagnostic with its plot,
# on data of the usual size, so that a call that stalls shows. The unit is the Danish year with
# intervals. MODELS picks rows by a pattern.

# Before the peers' library, which may hold other versions, is put first.
for (package in c("tailrisk", "ggplot2", "patchwork", "htmltools", "knitr")) loadNamespace(package)
source("bench/setup.R")

limit <- 100
patience <- 30

days <- utils::tail(as_losses(sp500, from = "prices", percent = TRUE), 1000)
pair <- as_losses(bmw_siemens, from = "returns", percent = TRUE)
assets <- as_losses(utils::tail(EuStockMarkets, 1001), "prices", "simple")
maxima <- block_maxima(as_losses(sp500, from = "prices", percent = TRUE), "year")
history <- as_claims(
  norwegian_fire, data.frame(year = 1972:1993, index = 1.07^(0:21), recorded_above = 500), 1993
)
layer <- treaty(50, 50)
reinstated <- treaty(50, 50, reinstatements = 2)

recipes <- alist(
  gpd = fit_gpd(danish_fire, 10),
  `gpd, moments` = fit_gpd(danish_fire, 10, method = "pwm"),
  `gpd, chosen threshold` = fit_gpd(danish_fire, select_threshold(danish_fire)),
  `gpd, censored` = fit_gpd(transform(danish_fire, loss = pmin(loss, 50)), 10,
    censored = danish_fire$loss >= 50
  ),
  `gpd, clusters` = fit_gpd(decluster(days, 1, run = 5)),
  `gpd, trend` = fit_gpd(danish_fire, 10, scale = ~ year, frequency = ~ year),
  `gpd, history` = fit_gpd(history, 1500),
  `gpd, posterior` = fit_gpd(danish_fire, 10, method = "bayes"),
  `gpd, posterior with trend` = fit_gpd(danish_fire, 10, method = "bayes", scale = ~ year),
  `gpd, maximum` = fit_gpd(danish_fire, 10, maximum = 500),
  `gpd, maximum and prior` = fit_gpd(
    danish_fire, 10, method = "bayes", prior = shape_prior(from = "claims"), maximum = 500
  ),
  `point process` = fit_point_process(danish_fire, 10),
  `point process, trend` = fit_point_process(danish_fire, 10, location = ~ year),
  gev = fit_gev(maxima),
  `gev, trend` = fit_gev(maxima, location = ~ year),
  `gev, posterior` = fit_gev(maxima, "bayes"),
  hill = fit_hill(danish_fire, 109),
  splice = fit_splice(danish_fire, 10),
  `splice, lognormal body` = fit_splice(danish_fire, 10, body = "lognormal", recorded_above = 1),
  normal = fit_normal(days), student = fit_student(days), lognormal = fit_lognormal(danish_fire),
  empirical = fit_empirical(danish_fire),
  garch = fit_garch(days), ewma = fit_ewma(days), conditional = fit_conditional(days),
  `conditional, recommended` = fit_conditional(days, filter = "recommended"),
  `conditional, posterior` = fit_conditional(days, method = "bayes"),
  joint = fit_joint_tail(pair), stress = fit_stress(pair, 1),
  portfolio = fit_portfolio(assets, c(4, 2, -3, 1)),
  year = annual_loss(fit_gpd(danish_fire, 10)),
  `year, negative binomial` = annual_loss(fit_gpd(danish_fire, 10), counts = "negbin"),
  `year, ceded` = annual_loss(fit_gpd(danish_fire, 10), treaty = reinstated, part = "ceded"),
  `year, simulated` = annual_loss(fit_gpd(danish_fire, 10), treaty = reinstated),
  `year, programme` = annual_loss(
    lapply(split(danish_fire, 1:2167 %% 3), fit_gpd, threshold = 5), dependence = 0.5,
    treaty = programme(reinstated, treaty(0, share = 0.3), treaty(0, Inf, 600, 200))
  ),
  `year, point process` = annual_loss(fit_point_process(danish_fire, 10)),
  `year, empirical` = annual_loss(fit_empirical(danish_fire)),
  `year, 10 lines` = annual_loss(lapply(2:11, fit_gpd, x = danish_fire)),
  `year, posterior` = annual_loss(fit_gpd(danish_fire, 10, method = "bayes")),
  `year, posterior, simulated` =
    annual_loss(fit_gpd(danish_fire, 10, method = "bayes"), treaty = reinstated),
  `mean excess` = mean_excess(danish_fire), `Hill path` = hill(danish_fire),
  stability = stability(danish_fire), `choice of threshold` = select_threshold(danish_fire),
  `extremal index` = extremal_index(days), `tail dependence` = tail_dependence(pair),
  `models compared` = compare_risk(danish_fire), backtest = backtest(pair$bmw)
)

# A model without a row here could stall unseen.
declared <- Filter(function(model) model$exported, tailrisk:::declared_models())
stopifnot(vapply(declared, `[[`, "", "fitter_name") %in% unlist(lapply(recipes, all.names)))

# Each is asked of every fit, and those that a fit refuses are left out. `far` is a high loss, and
# `...` holds the covariates.
calls <- list(
  print = function(fit, far, ...) utils::capture.output(print(fit), print(summary(fit))),
  confint = function(fit, far, ...) confint(fit),
  risk_measures = function(fit, far, ...) risk_measures(fit, 0.995, ...),
  tail_probability = function(fit, far, ...) tail_probability(fit, far, ...),
  return_level = function(fit, far, ...) return_level(fit, 100, ...),
  return_period = function(fit, far, ...) return_period(fit, far, ...),
  layer_loss = function(fit, far, ...) layer_loss(fit, far, far, ...),
  mean_excess = function(fit, far, ...) mean_excess(fit, ...),
  price_treaty = function(fit, far, ...) price_treaty(fit, reinstated, ...),
  joint_probability = function(fit, far, ...) joint_probability(fit, 5),
  covar = function(fit, far, ...) covar(fit, 0.99),
  risk_change = function(fit, far, ...) risk_change(fit, update(fit, 1:4)),
  stress_losses = function(fit, far, ...) stress_losses(fit, 0.99),
  risk_contributions = function(fit, far, ...) risk_contributions(fit),
  gof_test = function(fit, far, ...) gof_test(fit),
  profile = function(fit, far, ...) profile(fit),
  plot = function(fit, far, ...) plot(fit),
  tail_report = function(fit, far, ...) {
    claims <- identical(fit$series$date, danish_fire$date)
    tail_report(fit, tempfile(fileext = ".html"), treaty = if (claims) layer, ...)
  }
)

# CPU seconds; NA if the call is refused, and Inf if it outlasts our patience.
cpu_seconds <- function(code) {
  on.exit(setTimeLimit())
  set.seed(1)
  start <- sum(proc.time()[1:2])
  setTimeLimit(cpu = patience, transient = TRUE)
  tryCatch(
    {
      suppressMessages(quietly(code))
      sum(proc.time()[1:2]) - start
    },
    tailrisk_error = function(error) NA,
    error = function(error) if (tailrisk:::is_time_limit(error)) Inf else stop(error)
  )
}

# The seconds of the recipe, and of each call on its result.
time_recipe <- function(name) {
  message("Timing ", name)
  made <- cpu_seconds(fit <- eval(recipes[[name]]))
  if (!inherits(fit, "tailrisk_fit")) return(c(fit = made, plot = cpu_seconds(plot(fit))))
  covariates <- if (inherits(fit, "tailrisk_regression")) list(newdata = data.frame(year = 1990))
  far <- tryCatch(
    quietly(rlang::exec(quantile, fit, 0.995, FALSE, !!!covariates)),
    tailrisk_error = function(error) NULL
  )
  ask <- function(call) cpu_seconds(rlang::exec(call, fit, far, !!!covariates))
  c(fit = made, vapply(calls, ask, 0))
}

danish <- fit_gpd(danish_fire, 10)
# The first report loads packages and fonts.
invisible(cpu_seconds(tail_report(danish, tempfile())))
unit <- cpu_seconds(for (i in 1:100) risk_measures(annual_loss(danish), 0.995)) / 100

rows <- lapply(grep(Sys.getenv("MODELS"), names(recipes), value = TRUE), function(name) {
  times <- round(stats::na.omit(time_recipe(name)) / unit)
  asked <- times[!names(times) %in% c("fit", "plot", "tail_report")]
  slowest <- asked[which.max(asked)]
  data.frame(
    model = name, fit = times[["fit"]],
    "slowest question" = toString(sprintf("%s %s", names(slowest), slowest)),
    plot = times["plot"], report = times["tail_report"],
    over = toString(names(which(times > limit))), check.names = FALSE
  )
})
options(knitr.kable.NA = "")
print_table(
  do.call(rbind, rows), sprintf("In units of %.1f ms of CPU; the limit is %s.", 1000 * unit, limit)
)
