reference_year <- function(...) annual_loss(gpd_model(0.5, 7, 10), 109 / 11, ...)

large_fit <- function(...) fit_gpd(subset(danish_fire, loss > 10), 10, years = 11, ...)

estimates_of <- function(year, level) risk_measures(year, level, interval = "none")$estimate

# VaR and ES of a law on 0, 1, 2, ... with this mean.
lattice_measures <- function(mass, mean, level) {
  unlist(lapply(level, function(level) {
    var <- which(cumsum(mass) >= level)[1] - 1
    c(var, var + (mean - sum(1 - cumsum(mass)[seq_len(var)])) / (1 - level))
  }))
}

# Panjer's recursion for claims of 1, 2, ... with these chances.
panjer <- function(claim, mean, size, last) {
  a <- if (size == Inf) 0 else mean / (mean + size)
  b <- if (size == Inf) mean else (size - 1) * a
  mass <- c(if (size == Inf) exp(-mean) else (1 - a)^size, numeric(last))
  for (total in seq_len(last)) {
    j <- seq_len(min(total, length(claim)))
    mass[total + 1] <- sum((a + b * j / total) * claim[j] * mass[total - j + 1])
  }
  mass
}

test_that("the total agrees with the reference values", {
  level <- c(0.99, 0.995, 0.999)
  expect_close(mean(reference_year()), 237.81818, 1e-7)
  expect_close(
    estimates_of(reference_year(), level),
    c(703.0488, 1138.494, 882.2018, 1499.664, 1642.753, 3032.257), 2e-5
  )
  expect_close(
    estimates_of(reference_year(counts = "negbin", size = 5), level),
    c(814.7020, 1234.840, 984.8505, 1583.800, 1713.019, 3094.275), 2e-5
  )
  var <- function(model, per_year) value_at_risk(annual_loss(model, per_year), 0.999)$estimate
  expect_close(
    sapply(c(100, 1000), var, model = lognormal_model(0, 2)), c(5853.060, 21149.40), 2e-5
  )
  expect_close(sapply(c(10, 1000), var, model = gpd_model(1, 1)), c(10081.06, 1012812), 2e-5)
})

test_that("sums of exponentials have their closed forms, for any number of claims", {
  level <- c(0.5, 0.995, 0.9999)
  for (mean in c(0.01, 0.7, 30, 2000, 1e5)) {
    # A geometric sum is zero, or else exponential.
    geometric <- annual_loss(gpd_model(0, 1), mean, size = 1)
    var <- (1 + mean) * pmax(log(mean / (1 + mean) / (1 - level)), 0)
    es <- ifelse(var > 0, var + 1 + mean, mean / (1 - level))
    expect_close(estimates_of(geometric, level), rbind(var, es), 1e-4)

    n <- seq(max(qpois(1e-15, mean), 1), qpois(1e-15, mean, lower.tail = FALSE))
    above <- function(x, more = 0) dpois(n, mean) * pgamma(x, n + more, lower.tail = FALSE)
    year <- annual_loss(gpd_model(0, 1), mean)
    for (p in 1 - level[level > exp(-mean)]) {
      var <- uniroot(function(x) sum(above(x)) - p, c(0, 2 * mean + 20), tol = 1e-10)$root
      expect_close(estimates_of(year, 1 - p), c(var, sum(n * above(var, 1)) / p), 1e-4)
      expect_close(tail_probability(year, var)$estimate, p, 1e-4)
    }
  }
})

test_that("claims of whole amounts follow Panjer's recursion, atoms and all", {
  claims <- c(1, 1, 1, 2, 2, 3, 5, 8, 8, 20)
  level <- c(0.9, 0.999)
  for (size in c(Inf, 2)) {
    year <- annual_loss(fit_empirical(claims), 3, size = if (size < Inf) size, counts = {
      if (size < Inf) "negbin" else "poisson"
    })
    mass <- panjer(tabulate(claims) / 10, 3, size, 200)
    expect_close(estimates_of(year, level), lattice_measures(mass, 3 * mean(claims), level), 1e-4)
    expect_close(model_survival(year, c(0, 20, 20.5)), 1 - cumsum(mass)[c(1, 21, 21)], 1e-4)
  }
})

test_that("every shape and count is within reach, in any unit", {
  for (shape in c(-0.5, 0.3, 1.5)) {
    for (mean in c(0.01, 50, 1e5)) {
      in_unit <- function(unit) {
        year <- annual_loss(gpd_model(shape, unit, unit), mean)
        quietly(estimates_of(year, c(0.995, 0.9999))) / unit
      }
      expect_close(in_unit(1e150), in_unit(1e-150), 1e-6)
    }
  }
  # Far out, a very heavy total is its largest claim.
  uneven <- annual_loss(gpd_model(1, 1), 30, size = 3)
  expect_close(value_at_risk(uneven, 0.9999)$estimate, 3e5, 2e-3)
  heavy <- annual_loss(gpd_model(1.5, 1), 1e5)
  expect_close(value_at_risk(heavy, 0.9999)$estimate, (1e9^1.5 - 1) / 1.5, 1e-3)
  expect_tailrisk_warning(es <- expected_shortfall(heavy, 0.99), "infinite_mean")
  expect_identical(es$estimate, Inf)
  light <- annual_loss(gpd_model(0, 1), 10)
  expect_tailrisk_error(value_at_risk(light, 1 - 1e-15), "accuracy")
  expect_tailrisk_warning(tail_probability(light, 500), "accuracy")
})

test_that("lines and years add up", {
  model <- gpd_model(0.3, 2, 1)
  level <- c(0.9, 0.999)
  whole <- annual_loss(model, 12, size = 6)
  lines <- annual_loss(list(fire = model, motor = model), c(4, 8), size = c(2, 4))
  expect_close(estimates_of(lines, level), estimates_of(whole, level), 1e-4)
  expect_named(coef(lines), c("per_year:fire", "per_year:motor"))
  three <- risk_measures(annual_loss(model, 4, size = 2), level, horizon = 3)
  expect_close(three$estimate, estimates_of(whole, level), 1e-4)
  expect_close(return_level(whole, 1000)$estimate, estimates_of(whole, 0.999)[1], 1e-6)
})

test_that("the losses under the threshold enter as observed", {
  fit <- danish_fit(years = 11)
  year <- quietly(annual_loss(fit))
  small <- sum(danish_fire$loss[danish_fire$loss <= 10]) / 11
  expect_close(mean(year), small + 109 / 11 * (10 + mean_excess(fit, 10)$estimate), 1e-9)
  expect_match(printed(year), "generalized Pareto above 10, as observed under it")
  expect_match(printed(year), "Poisson, 197 a year, from 11 years")
  expect_match(printed(reference_year()), "none under 10 is in the total")
  spliced <- quietly(annual_loss(fit_splice(danish_fire, 10, years = 11)))
  expect_equal(risk_measures(spliced, 0.995), risk_measures(year, 0.995))
})

test_that("intervals are the extremes of the answer over the likelihood region", {
  fit <- large_fit()
  found <- value_at_risk(annual_loss(fit), 0.995)
  height <- function(p) {
    sum(dgpd(fit$excess, 0, p[2], p[1], log = TRUE)) + dpois(109, 11 * p[3], log = TRUE)
  }
  best <- c(coef(fit), 109 / 11)
  root <- t(chol(solve(-optimHess(best, height))))
  on_border <- function(angle) {
    way <- root %*% c(cos(angle[1]) * cos(angle[2]), sin(angle[1]) * cos(angle[2]), sin(angle[2]))
    fall <- function(t) 2 * (height(best) - height(best + t * way)) - cutoff
    p <- best + uniroot(fall, c(0, 3), tol = 1e-9)$root * way
    value_at_risk(annual_loss(gpd_model(p[1], p[2], 10), p[3]), 0.995)$estimate
  }
  expect_close(found$upper, optim(c(0, 0), on_border, control = list(fnscale = -1))$value, 3e-4)
  expect_close(found$lower, optim(c(pi, 0), on_border)$value, 3e-4)
})

test_that("the tail, the body and the count each add error", {
  fit <- danish_fit()
  width <- function(year, ...) with(value_at_risk(year, 0.5, ...), upper - lower)
  estimated <- quietly(annual_loss(fit))
  known <- quietly(annual_loss(fit, 197))
  expect_gt(width(estimated), 1.02 * width(known))
  # The mean of the part under the threshold has the textbook error of a compound Poisson sum.
  capped <- quietly(annual_loss(fit, treaty = treaty(10)))
  expect_close(
    with(layer_loss(capped, 0, interval = "wald"), upper - lower) / 2 / qnorm(0.975),
    sqrt(sum(pmin(danish_fire$loss, 10)^2)) / 11, 0.01
  )
  set.seed(1)
  expect_close(width(estimated, interval = "bootstrap", reps = 400), width(estimated), 0.25)
  expect_true(all(is.na(risk_measures(reference_year(), 0.99)[c("lower", "upper")])))
  expect_identical(
    expected_shortfall(annual_loss(fit_gpd(danish_fire, 20), 197, size = 50))$upper, c(Inf, Inf)
  )
})

test_that("counts that are uneven or have a trend warn, and their size is estimated", {
  expect_tailrisk_warning(annual_loss(danish_fit()), "counts", "trend.*variance")
  expect_tailrisk_warning(annual_loss(danish_fit(), 240), "counts", "negbin")
  expect_no_warning(year <- annual_loss(danish_fit(), 240, "negbin"))
  yearly <- as.vector(table(format(danish_fire$date, "%Y")))
  height <- function(size) sum(dnbinom(yearly, size, mu = 197, log = TRUE))
  expect_close(year$lines[[1]]$size, optimize(height, c(1, 500), maximum = TRUE)$maximum, 1e-3)
  even <- annual_loss(large_fit(), counts = "negbin")
  expect_match(printed(even), "no more uneven")
  given <- annual_loss(danish_fit(), 240, size = year$lines[[1]]$size)
  expect_gt(value_at_risk(year, 0.8)$upper, 1.001 * value_at_risk(given, 0.8)$upper)
  expect_tailrisk_warning(annual_loss(fit_gpd(golden_days(), 4)), "regular")
})

test_that("ceded and net years make up the gross one", {
  for (terms in list(treaty(50, 50), treaty(20, share = 0.6), treaty(0, Inf, 300, 500))) {
    parts <- lapply(c("net", "ceded"), function(part) reference_year(treaty = terms, part = part))
    expect_close(mean(parts[[1]]) + mean(parts[[2]]), 237.81818, 1e-6)
  }
  # The last is a stop loss, which moves quantiles as it moves totals.
  expect_close(value_at_risk(parts[[1]], c(0.99, 0.999))$estimate, c(300, 1642.753 - 500), 1e-4)
  ceded <- reference_year(treaty = treaty(50, 50), part = "ceded")
  expect_identical(value_at_risk(ceded, c(0.5, 0.85))$estimate, c(0, 50))
})

test_that("the year net of aggregate terms agrees with plain simulation, on any threads", {
  terms <- treaty(30, 70, 20, 140, share = 0.8)
  set.seed(1)
  year <- rep(1:2e5, rnbinom(2e5, 5, mu = 109 / 11))
  claims <- rgpd(length(year), 10, 7, 0.5)
  sums <- rowsum(cbind(claims, pmin(pmax(claims - 30, 0), 70)), year)
  plain <- c(sums[, 1] - 0.8 * pmin(pmax(sums[, 2] - 20, 0), 140), numeric(2e5 - nrow(sums)))
  net <- function(threads) {
    set.seed(2)
    with_threads(threads, value_at_risk(reference_year(size = 5, treaty = terms), c(0.5, 0.99)))
  }
  expect_identical(net(1), net(2))
  expect_close(net(1)$estimate, quantile(plain, c(0.5, 0.99)), 0.015)
  expect_match(printed(net(1)), "Simulated from [0-9,]+ years, with a standard error of up to 0")
  # Aggregate terms that never bite leave the exact answer, in the far tail too.
  idle <- reference_year(treaty = treaty(30, 70, aggregate_limit = 1e5))
  exact <- reference_year(treaty = treaty(30, 70))
  expect_close(estimates_of(idle, c(0.9, 0.9999)), estimates_of(exact, c(0.9, 0.9999)), 0.005)
})

test_that("simulated years have the law of the total", {
  for (year in list(reference_year(size = 2), annual_loss(lognormal_model(0, 1), 1e4))) {
    drawn <- simulate(year, seed = 1, n = 5000)$sim_1
    share <- colMeans(outer(drawn, model_quantile(year, c(0.9, 0.5, 0.1)), ">"))
    expect_lt(max(abs(share - c(0.9, 0.5, 0.1))), 0.02)
  }
  expect_identical(dim(simulate(year, 3, n = 2)), 2:3)
})

test_that("a fit with covariates gives the year of newdata", {
  fit <- large_fit(scale = ~year, frequency = ~year)
  when <- data.frame(year = 1991.5)
  found <- predict(fit, when)
  year <- annual_loss(fit, newdata = when)
  plain <- annual_loss(gpd_model(found$shape, found$scale, 10), found$per_year)
  expect_close(estimates_of(year, 0.99), estimates_of(plain, 0.99), 1e-5)
  expect_close(layer_loss(year, 0)[3:5], layer_loss(fit, 10, newdata = when, per = "year")[4:6] +
    10 * found$per_year, 0.25)
  expect_match(printed(year), "for year = 1991.5.*beyond the data")
  expect_tailrisk_error(annual_loss(fit), "newdata")
})

test_that("the claims of a predictive year share one draw of the parameters", {
  fit <- large_fit(method = "bayes", prior = shape_prior(upper = 0.9))
  year <- quietly(annual_loss(fit, 30))
  set.seed(1)
  draws <- posterior_draws(fit, 5e4)
  of <- rep(1:5e4, rpois(5e4, 30))
  totals <- rowsum(10 + rgpd(length(of), 0, draws$scale[of], draws$shape[of]), of)
  level <- c(0.5, 0.9, 0.99)
  expect_close(
    value_at_risk(year, level, predictive = TRUE)$estimate, quantile(totals, level), 0.03
  )
  expect_close(median(simulate(year, n = 4000)$sim_1), median(totals), 0.02)
  means <- 30 * (10 + draws$scale / (1 - draws$shape))
  expect_close(layer_loss(year, 0)[3:5], quantile(means, c(0.5, 0.025, 0.975)), 0.015)
  open <- annual_loss(large_fit(method = "bayes"))
  expect_tailrisk_warning(mean(open, predictive = TRUE), "infinite_mean", "prior")
  expect_tailrisk_error(value_at_risk(reference_year(), predictive = TRUE), "argument", "bayes")
})

test_that("what has no total is refused with the cause", {
  expect_tailrisk_error(annual_loss(gpd_model(0.2, 1)), "dates", "per_year")
  expect_tailrisk_error(annual_loss(gpd_model(0.2, 1), 5, "negbin"), "dates", "size")
  expect_tailrisk_error(annual_loss(fit_gpd(sp500_losses())), "negative")
  expect_tailrisk_error(annual_loss(fit_normal(danish_fire)), "negative")
  expect_tailrisk_error(annual_loss(gev_model(0.2), 5), "argument", "single losses")
  expect_tailrisk_error(reference_year(part = "ceded"), "argument", "treaty")
  expect_tailrisk_error(reference_year(counts = "poisson", size = 2), "argument", "negbin")
  expect_tailrisk_error(reference_year(treaty = treaty(5, 5)), "under_threshold")
})

test_that("the plot has the total and the largest claim", {
  curves <- expect_draws(annual_loss(large_fit()))$data
  largest <- curves[curves$curve == "Largest claim", ]
  expect_close(
    largest$estimate, -expm1(-109 / 11 * model_survival(large_fit(), largest$loss)), 1e-9
  )
  expect_true(all(curves$lower <= curves$estimate & curves$estimate <= curves$upper))
  expect_draws(reference_year(treaty = treaty(50, 50, reinstatements = 1), part = "ceded"))
})

test_that("the counts of the lines are matched by name, and NA is the default", {
  lines <- list(fire = fit_gpd(danish_fire, 10), motor = fit_lognormal(danish_fire))
  year <- function(...) quietly(annual_loss(lines, ...))
  expect_equal(year(per_year = c(motor = 1000, fire = 5)), year(per_year = c(5, 1000)))
  expect_equal(year(per_year = c(motor = 1000)), year(per_year = c(NA, 1000)))
  expect_equal(year(size = c(motor = 9, fire = 3)), year(size = c(3, 9)))
  expect_equal(year(per_year = c(NA, NA)), year())
  expect_equal(coef(year(per_year = rev(coef(year(c(5, 9)))))), coef(year(c(5, 9))))
  expect_tailrisk_error(year(per_year = c(motor = 1, fier = 5)), "argument", "\"fier\"")
  expect_tailrisk_error(year(per_year = c(motor = 1, 5)), "argument")
  expect_tailrisk_warning(quietly_but("names", annual_loss(lines, c("1990" = 9))), "names")
  lines$motor <- fit_gpd(danish_fire$loss, 10, years = 11)
  expect_tailrisk_error(year(counts = "negbin"), "dates", "Line \"motor\"")
  uneven <- year(size = 20)
  expect_tailrisk_error(price_treaty(uneven, treaty(50, 50), counts = "poisson"), "argument")
})

test_that("the posterior draws of a year are those of its counts and its tails", {
  fire <- fit_gpd(danish_fire, 10, method = "bayes")
  year <- quietly(annual_loss(list(fire = fire, motor = lognormal_model(0, 1)), c(motor = 9)))
  set.seed(1)
  draws <- posterior_draws(year)
  expect_named(draws, c(names(coef(year)), "shape:fire", "scale:fire"))
  expect_close(colMeans(draws), c(coef(year), coef(fire)), 0.02)
  # A Poisson count of 2167 in 11 years.
  expect_close(sd(draws[[1]]), sqrt(2167) / 11, 0.05)
  expect_tailrisk_error(posterior_draws(annual_loss(lognormal_model(0, 1), 5)), "argument", "bayes")
})

test_that("an event, a year's total and its largest claim have levels and headings of their own", {
  events <- return_level(gpd_model(0.4, 10, 10), 2, per_year = 0.8)
  years <- lapply(c("aggregate", "occurrence"), function(basis) {
    return_level(annual_loss(gpd_model(0.4, 10, 10), 0.8, basis = basis), 2)
  })
  levels <- c(list(events), years)
  expect_close(sapply(levels, `[[`, "estimate"), c(15.17, 11.57, 11.48), 1e-3)
  expect_length(unique(sapply(levels, attr, "title")), 3)
})

test_that("the year's largest claim has its closed forms", {
  year <- annual_loss(gpd_model(0.6, 8, 10), 3, basis = "occurrence")
  expect_close(return_level(year, c(2, 200))$estimate, c(28.78228, 614.9345), 1e-6)
  quantile <- function(p) qgpd(-log1p(-p) / 3, 10, 8, 0.6, lower.tail = FALSE)
  worst <- function(p) {
    integrate(function(s) 5 * s^4 * quantile(s^5), 0, p^0.2, rel.tol = 1e-9)$value
  }
  expect_close(expected_shortfall(year, 0.99)$estimate, worst(0.01) / 0.01, 1e-6)
  expect_close(mean(year), worst(-expm1(-3)), 1e-6)
  net <- update(year, treaty = programme(treaty(25, 75), treaty(0, share = 0.5)))
  expect_close(value_at_risk(net, c(0.6, 0.995))$estimate, c(25, 614.9345 - 75) / 2, 1e-6)
})

test_that("the dispersion of completed counts, which can be under 1, has its maximum", {
  count <- c(0.4, 30, 0.8, 55, 2.5, 0, 0.1, 12)
  height <- function(size) {
    sum(
      lgamma(count + size) - lgamma(size) + size * log(size) - (count + size) * log(
        size + mean(count)
      )
    )
  }
  size <- 1 / core_fit_counts(count_spec(count, rep(1, 8), dispersion = NULL))[3]
  expect_close(size, optimize(height, c(0.01, 10), maximum = TRUE)$maximum, 0.01)
})
