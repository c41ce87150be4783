# A small fit of every model, and of every variant that changes what it can do.
walked_fits <- function() {
  set.seed(1)
  date <- sort(as.Date("2000-01-01") + sample(3650, 300))
  claims <- data.frame(date, loss = rpareto(300, 4))
  x <- utils::tail(as_losses(sp500, from = "prices", percent = TRUE), 400)
  pair <- as_losses(utils::tail(bmw_siemens, 300), from = "returns", percent = TRUE)
  gpd <- fit_gpd(claims, k = 100)
  bayes <- fit_gpd(claims, k = 100, method = "bayes", prior = shape_prior(upper = 0.8))
  maxima <- block_maxima(claims, 6)
  quietly(list(
    gpd = gpd, pwm = update(gpd, method = "pwm"), bayes = bayes, known = gpd_model(0.2, 1),
    trend = update(gpd, scale = ~ year), raised = raise_threshold(gpd, 1.4),
    bounded = update(gpd, maximum = 9), mixed_year = annual_loss(list(bayes, gpd), 2),
    robust = fit_gpd(x, 0, cluster = (1:400) %/% 10), peaks = fit_gpd(decluster(x, 0, run = 1)),
    gev = fit_gev(maxima), gev_bayes = fit_gev(maxima, "bayes", prior = shape_prior(upper = 0.8)),
    hill = fit_hill(claims, 100), average = fit_hill(claims, 90:100),
    process = fit_point_process(claims, k = 100), normal = fit_normal(x), student = fit_student(x),
    lognormal = fit_lognormal(claims), empirical = fit_empirical(claims),
    splice = fit_splice(claims, k = 100), garch = fit_garch(x, innovations = "t"),
    ewma = fit_ewma(x), known_garch = garch_model(0.1, 0.1, 0.8), conditional = fit_conditional(x),
    predictive = fit_conditional(x, method = "bayes"), historical = fit_filtered_historical(x),
    recommended = fit_path_dependent(x),
    joint = fit_joint_tail(pair, prob = 0.85), portfolio = fit_portfolio(pair, c(1, 1)),
    stress = fit_stress(pair, 1, 0.85), year = annual_loss(gpd, 2),
    known_year = annual_loss(gpd_model(0.2, 1), 2)
  ))
}

fits <- walked_fits()

# The questions, each asked where the fit has an answer. `...` holds the interval.
asked <- list(
  risk_measures = function(fit, loss, ...) risk_measures(fit, 0.98, ...),
  tail_probability = function(fit, loss, ...) tail_probability(fit, loss, ...),
  layer_loss = function(fit, loss, ...) layer_loss(fit, loss, 1, ...),
  mean_excess = function(fit, loss, ...) mean_excess(fit, loss, ...),
  return_level = function(fit, loss, ...) return_level(fit, 20, per_year = a_year(fit), ...),
  return_period = function(fit, loss, ...) return_period(fit, loss, per_year = a_year(fit), ...),
  joint_probability = function(fit, loss, ...) joint_probability(fit, 3, ...),
  covar = function(fit, loss, ...) covar(fit, 0.9, ...),
  stress_losses = function(fit, loss, ...) stress_losses(fit, 0.95, ...),
  risk_contributions = function(fit, loss, ...) risk_contributions(fit, 0.95, ...)
)

a_year <- function(fit) if (is_known(fit) && is_about(fit, "loss")) 10

row_of <- function(fit) if (has_covariates(fit)) data.frame(year = 2005)

test_that("the walk covers every model, and each fit has the fields that its model declares", {
  expect_setequal(
    paste0("tailrisk_", vapply(fits, function(fit) model_of(fit)$name, "")), names(models)
  )
  for (fit in c(fits, Filter(is_fit, saved_objects()), list(maxima_limit("normal", 9)))) {
    expect_named(fit, names(model_of(fit)$fields))
  }
})

# A function of the interval that asks the fit this question.
asking <- function(fit, question) {
  covariates <- if (has_covariates(fit)) list(newdata = row_of(fit))
  loss <- if (can(fit, "quantile")) c(quietly(quantile(fit, 0.95, FALSE, newdata = row_of(fit))))
  paths <- if (is_about(fit, "portfolio")) list(paths = 2000)
  function(interval) {
    set.seed(1)
    reps <- if (interval %in% c("bootstrap", "series")) list(reps = 39)
    rlang::exec(asked[[question]], fit, loss, interval = interval, !!!c(reps, paths, covariates))
  }
}

expect_declared_intervals <- function(fit, answer, label, request = NULL) {
  point <- quietly(answer("none"))
  expect_true(all(is.finite(point$estimate), is.na(point$lower)), label = label)
  declared <- fit_intervals(fit, request)
  for (interval in names(interval_names)) {
    if (length(declared) == 0) {
      expect_tailrisk_warning(warn_once(quietly_but("unused", answer(interval))), "unused")
    } else if (!interval %in% declared) {
      expect_tailrisk_error(answer(interval), "interval", one_of(c(declared, "none")))
    } else {
      table <- quietly(answer(interval))
      # A portfolio's bootstrap takes its seed first, so its paths are other ones.
      expect_close(table$estimate, point$estimate, if (is_about(fit, "portfolio")) 0.25 else 1e-9)
      expect_true(all(table$lower < table$upper), label = paste(label, interval))
    }
  }
}

test_that("each model has just the questions and intervals that it declares", {
  skip_on_cran()
  for (name in names(fits)) for (question in names(asked)) {
    fit <- fits[[name]]
    if (can(fit, question)) {
      request <- list(by_series = question %in% c("risk_measures", "quantile"))
      expect_declared_intervals(fit, asking(fit, question), paste(name, question), request)
    } else {
      expect_tailrisk_error(asked[[question]](fit, 2), refusal_of(fit, question)$cause[1])
    }
  }
})

test_that("each model has just the other uses that it declares", {
  skip_on_cran()
  uses <- list(
    confint = function(fit) confint(fit, interval = "none"), residuals = residuals,
    update = function(fit) if (is.null(fit$stretches)) update(fit) else update(fit, cluster = 1),
    quantile = function(fit) quantile(fit, 0.98, newdata = row_of(fit)),
    simulate = function(fit) simulate(fit, n = if (!has_covariates(fit)) 2),
    newdata = function(fit) predict(fit, data.frame(year = 2005)), anova = anova,
    gof_test = function(fit) gof_test(fit, reps = 19), posterior_draws = posterior_draws,
    raise_threshold = function(fit) raise_threshold(fit, 2),
    annual_loss = function(fit) mean(annual_loss(fit, 2, newdata = row_of(fit))),
    profile = function(fit) profile(fit, names(coef(fit))[max(1, length(coef(fit)) - 1)])
  )
  # This year's coefficient is given, and GARCH has no default rival.
  apart <- c("year profile", "garch anova")
  for (name in names(fits)) for (use in names(uses)) {
    fit <- fits[[name]]
    if (paste(name, use) %in% apart) next
    outcome <- tryCatch(quietly(uses[[use]](fit)), tailrisk_error = identity)
    expect_equal(!inherits(outcome, "error"), can(fit, use), label = paste(name, use))
  }
})

test_that("each model reaches a horizon in the ways that it declares, the first by default", {
  skip_on_cran()
  words <- c(sqrt = "square-root", tail = "tail rule", paths = "next 4 days", total = "4 years")
  for (fit in Filter(function(fit) can(fit, "risk_measures"), fits)) {
    over <- function(...) {
      set.seed(1)
      quietly(value_at_risk(fit, 0.98, ..., interval = "none", newdata = row_of(fit)))
    }
    ways <- model_of(fit)$horizons
    expect_match(printed(over(4)), words[[ways[1]]])
    if ("sqrt" %in% ways) {
      scaled <- over(4, scaling = "sqrt")
      expect_close(scaled$estimate, 2 * over()$estimate)
      expect_close(c(1, attr(scaled, "mc_error")), c(1, 2 * attr(over(), "mc_error")))
      expect_no_match(printed(scaled), "next day")
      if (!"tail" %in% ways) expect_tailrisk_error(over(4, scaling = "tail"), "scaling")
    }
  }
  expect_tailrisk_warning(value_at_risk(fits$known_year, 0.9, 2, scaling = "sqrt"), "unused")
})

test_that("each declared option changes an answer or signals why not", {
  skip_on_cran()
  values <- list(
    rate = "fixed", reselect = TRUE, filter = TRUE, block_size = 2, extremal_index = 0.5,
    paths = 3000, weights = 2:1, horizon = 2, block = 3, reps = 29, predictive = TRUE
  )
  for (name in names(fits)) {
    fit <- fits[[name]]
    question <- if (is_about(fit, "joint")) "joint_probability" else "tail_probability"
    answer <- function(options) {
      set.seed(1)
      options$newdata <- row_of(fit)
      if (is_about(fit, "portfolio")) options$interval <- "none"
      once <- function() rlang::exec(asked[[question]], fit, 2.5, !!!options)
      tryCatch(quietly_but("unused", once()), tailrisk_error = class, tailrisk_warning = class)
    }
    base <- answer(list())
    expect_s3_class(base, "tailrisk_table")
    for (option in names(values)) {
      expect_false(identical(answer(values[option]), base), label = paste(name, option))
    }
  }
})

test_that("a report takes every fitted model", {
  for (name in names(Filter(function(fit) !is_known(fit) || is_about(fit, "total"), fits))) {
    if (!model_of(fits[[name]])$exported) next
    page <- quietly(report_of(fits[[name]]))
    expect_no_match(texts(page, "//main"), "could not be", label = name)
    expect_gt(length(front(page, "//td")), 0, label = name)
  }
})

test_that("a backtest and a table take every method", {
  x <- exp(fits$garch$series$value)
  for (name in names(declared_methods())) {
    weights <- if (!declared_methods()[[name]]$alone) 1
    rolled <- as.data.frame(quietly(backtest(x, name, 0.95, 398, weights = weights)))
    table <- risk_table(x, 0.95, name, interval = "none", weights = weights)
    expect_true(all(rolled$var > median(x), table$estimate > median(x)), label = name)
  }
})

test_that("advice names only what the fit has", {
  expect_error(risk_measures(fits$joint), "`joint_probability\\(\\)`, `covar\\(\\)` or `confint")
  expect_error(covar(fits$stress), "`fit_joint_tail\\(\\)`.*`stress_losses\\(\\)`")
  expect_error(covar(1), "must be a result of `fit_joint_tail")
  expect_error(value_at_risk(fits$hill, paths = 9), "options are `rate` and `reps`")
  message_of <- function(code) conditionMessage(rlang::catch_cnd(code, "tailrisk_error"))
  expect_match(message_of(value_at_risk(fits$gpd, predictive = TRUE)), "Fit it again")
  expect_no_match(message_of(value_at_risk(fits$hill, predictive = TRUE)), "Fit it again")
  expect_no_match(message_of(posterior_draws(fits$robust)), "Fit it again")
  expect_match(message_of(update(fit_conditional(fits$ewma), leverage = TRUE)), "fit_ewma")
  expect_match(message_of(annual_loss(fit_gpd(danish_fire$loss, 10))), "`years`")
  expect_no_match(message_of(annual_loss(fit_empirical(danish_fire$loss))), "`years`")
  trend <- function(fit) conditionMessage(rlang::catch_cnd(annual_loss(fit), "tailrisk_warning"))
  expect_match(trend(fit_gpd(danish_fire, 10)), "frequency")
  expect_no_match(trend(fit_hill(danish_fire, 109)), "frequency")
  expect_no_match(printed(value_at_risk(fit_gpd(danish_fire, 10, cluster = 1))), "filter")
})

test_that("a new model gets the questions, update(), a year and a report from its declaration", {
  # Pareto's law above a known minimum, which the core has as the Hill model of a whole sample.
  fit_pareto <- function(x, minimum = 1, years = NULL) {
    series <- as_loss_series(x, FALSE, years)
    shape <- c(shape = mean(log(series$value / minimum)))
    new_fit("tailrisk_pareto", estimate_fields(shape, "mle"), list(
      series = series, threshold = minimum, rate = 1, n = length(series$value),
      nobs = length(series$value)
    ))
  }
  declare_model(
    "pareto", "Pareto", fit_pareto,
    spec = function(fit, request) {
      list(
        model = "hill", shape = coef(fit)[[1]], threshold = fit$threshold, rate = 1, n = fit$nobs,
        exact = fit$nobs, from_kth = FALSE, fixed_rate = !counts_events(request),
        poisson = counts_events(request)
      )
    },
    arguments = function(fit) list(x = kept_input(fit), minimum = fit$threshold),
    heading = function(fit) "Pareto law"
  )
  withr::defer(rm("tailrisk_pareto", envir = models))

  set.seed(1)
  x <- rpareto(400, 4, 2)
  fit <- fit_pareto(x, 2, years = 20)
  shape <- mean(log(x / 2))
  risk <- risk_measures(fit, 0.99)
  expect_close(risk$estimate, 2 * 100^shape * c(1, 1 / (1 - shape)))
  # The likelihood of the shape is that of 400 exponential values.
  ratio <- shape / (log(c(risk$lower[1], risk$upper[1]) / 2) / log(100))
  expect_close(800 * (ratio - 1 - log(ratio)), rep(qchisq(0.95, 1), 2), 1e-4)
  expect_close(tail_probability(fit, 8)$estimate, 4^(-1 / shape))
  expect_close(return_level(fit, 10)$estimate, 2 * 200^shape)
  expect_close(coef(update(fit, minimum = 1)), shape + log(2))
  expect_close(mean(annual_loss(fit)), 20 * 2 / (1 - shape), 1e-4)
  expect_tailrisk_error(gof_test(fit), "argument", "result of `fit_pareto")

  skip_on_cran()
  skip_if_not_installed("htmltools")
  page <- readLines(tail_report(fit, withr::local_tempfile(fileext = ".html"), 0.99))
  for (figure in c(risk$estimate, 20 * 2 / (1 - shape))) {
    expect_match(page, sprintf(">%s<", format_amount(figure)), fixed = TRUE, all = FALSE)
  }
  expect_no_match(page, "could not be computed")
})
