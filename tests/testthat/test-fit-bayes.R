bayes_danish <- function(...) danish_fit(method = "bayes", ...)

test_that("the Danish posterior has its reference values, and draws no random numbers", {
  set.seed(1)
  before <- .Random.seed
  fit <- bayes_danish()
  expect_close(coef(fit), c(0.544210, 6.936879), 1e-5)
  expect_digits(confint(fit, "shape"), c("0.2979", "0.8670"))
  predicted <- value_at_risk(fit, c(0.99, 0.999), rate = "fixed", predictive = TRUE)
  expect_digits(predicted$estimate, c("27.80182", "106.6812"))
  expect_identical(.Random.seed, before)
  kroner <- fit_gpd(1e6 * danish_fire$loss, 1e7, method = "bayes")
  expect_close(risk_measures(kroner)[3:5], 1e6 * risk_measures(fit)[3:5], 1e-6)
})

test_that("limits cut off the right posterior mass, by R's own integration", {
  for (shape in c(-0.4, 0.6)) {
    set.seed(2)
    loss <- rgpd(20, 0, 1, shape)
    capped <- loss > 4
    excess <- pmin(loss, 4)
    fit <- fit_gpd(
      excess, 0, censored = capped, method = "bayes", prior = shape_prior(0.2, 0.6, -0.9, 2)
    )
    mass <- function(most) {
      inner <- Vectorize(function(xi) {
        from <- if (xi < 0) log(-xi * max(excess)) else -8
        to <- min(log(most * xi / (100^xi - 1)), 5)
        height <- Vectorize(function(s) exp(20 + incomplete_loglik(xi, exp(s), excess, capped)))
        if (to <= from) {
          0
        } else {
          dnorm(xi, 0.2, 0.6) * integrate(height, from, to, rel.tol = 1e-8, abs.tol = 0)$value
        }
      })
      integrate(inner, -0.9, 0, rel.tol = 1e-7)$value + integrate(inner, 0, 2, rel.tol = 1e-7)$value
    }
    found <- unlist(value_at_risk(fit, 0.99)[2:4])
    expect_close(vapply(found, mass, 1) / mass(Inf), c(0.5, 0.025, 0.975), 1e-3)
  }
})

test_that("the rate has the beta posterior of Jeffreys' prior, and events the gamma one", {
  fit <- bayes_danish()
  probs <- c(0.5, 0.025, 0.975)
  expect_close(tail_probability(fit, 10)[-1], qbeta(probs, 109.5, 2058.5), 1e-5)
  expect_close(tail_probability(fit, 10, predictive = TRUE)$estimate, 109.5 / 2168, 1e-6)
  expect_close(return_period(fit, 10)[-1], glance(fit)$years / qgamma(1 - probs, 109.5), 1e-5)
})

test_that("quadrature and importance sampling agree, for the GPD and the GEV", {
  zero <- data.frame(w = numeric(2167))
  one <- zero[1, , drop = FALSE]
  prior <- shape_prior(0.3, 0.2, upper = 0.9)
  maxima <- block_maxima(danish_fire, "quarter")
  pairs <- list(
    list(
      bayes_danish(prior = prior), bayes_danish(prior = prior, scale = ~ offset(w), data = zero)
    ),
    list(
      fit_gev(maxima, "bayes", prior = prior),
      fit_gev(
        maxima, "bayes", prior = prior, location = ~ offset(w), data = zero[1:44, , drop = FALSE]
      )
    )
  )
  for (pair in pairs) {
    expect_close(coef(pair[[2]])[1], coef(pair[[1]])[1], 0.01)
    expect_close(
      return_level(pair[[2]], 50, newdata = one)[3:5], return_level(pair[[1]], 50)[2:4], 0.03
    )
    expect_close(
      risk_measures(pair[[2]], 0.999, predictive = TRUE, newdata = one)$estimate,
      risk_measures(pair[[1]], 0.999, predictive = TRUE)$estimate, 0.02
    )
    expect_match(printed(pair[[2]]), "effective draws")
    expect_draws(pair[[1]])
    expect_draws(pair[[2]], which = "posterior")
  }
})

test_that("draws follow the seed and the posterior, and give the predictive law", {
  fit <- bayes_danish(prior = shape_prior(upper = 0.8))
  set.seed(1)
  draws <- posterior_draws(fit, 1e5)
  set.seed(1)
  expect_identical(with_threads(1, posterior_draws(fit, 1e5)), draws)
  expect_close(c(colMeans(draws), cov(draws)), c(coef(fit), vcov(fit)), 0.025)
  expect_lt(abs(cor(draws$shape[-1], draws$shape[-1e5])), 0.015)
  found <- risk_measures(fit, 0.999, rate = "fixed", predictive = TRUE)$estimate
  above <- fit$rate * pgpd(found[1], 10, draws$scale, draws$shape, lower.tail = FALSE)
  beyond <- (draws$scale + draws$shape * (found[1] - 10)) / (1 - draws$shape)
  expect_close(c(mean(above), found[1] + mean(above * beyond) / 0.001), c(0.001, found[2]), 0.01)
  expect_equal(dim(simulate(fit, 3, seed = 1)), c(109, 3))
})

test_that("the posterior is calibrated on samples from the prior", {
  set.seed(1)
  prior <- shape_prior(0.2, 0.2, -0.8, 1.2)
  ranks <- replicate(300, {
    shape <- rnorm(1, 0.2, 0.2)
    fit <- quietly(fit_gpd(rgpd(10, 0, 1, shape), 0, method = "bayes", prior = prior))
    gpd <- posterior_draws(fit, 99)
    c(mean(gpd$shape < shape), mean(gpd$scale < 1))
  })
  for (row in 1:2) {
    expect_gt(chisq.test(tabulate(1 + floor(ranks[row, ] * 99 / 20), 5))$p.value, 0.005)
  }
})

test_that("an infinite predictive ES says how to bound it", {
  expect_tailrisk_warning(
    found <- expected_shortfall(bayes_danish(), 0.99, predictive = TRUE), "infinite_mean",
    "upper = "
  )
  expect_equal(found$estimate, Inf)
  wide <- fit_gpd(danish_fire, 30, method = "bayes")
  expect_equal(expected_shortfall(wide, 0.999)$upper, Inf)
})

test_that("the print says when the prior dominates or conflicts", {
  expect_match(printed(bayes_danish(prior = shape_prior(0.5, 0.05))), "matters more than the data")
  for (prior in list(shape_prior(0, 0.1), shape_prior(1.2, 0.1), shape_prior(upper = 0.1))) {
    expect_tailrisk_warning(fit <- bayes_danish(prior = prior), "prior", "0.54")
    expect_match(printed(fit), "conflicts with the data")
  }
  expect_silent(fit <- bayes_danish(prior = shape_prior(0.4, 0.5)))
  expect_false(grepl("the data", printed(fit)))
})

test_that("a conflict warns with covariates, and for maxima, peaks and residuals too", {
  wrong <- shape_prior(-0.3, 0.05)
  expect_tailrisk_warning(bayes_danish(prior = wrong, scale = ~ year), "prior")
  expect_tailrisk_warning(fit_gev(block_maxima(danish_fire, 20), "bayes", prior = wrong), "prior")
  peaks <- decluster(danish_fire, 10, run = 1)
  expect_tailrisk_warning(fit_gpd(peaks, method = "bayes", prior = wrong), "prior")
  days <- utils::tail(as_losses(sp500, from = "prices", percent = TRUE), 1000)
  expect_tailrisk_warning(
    fit_conditional(days, method = "bayes", prior = shape_prior(1, 0.05)), "prior"
  )
})

test_that("the printed weight of the data is the share by which the prior's mean is not followed", {
  shape_under <- function(mean) coef(bayes_danish(prior = shape_prior(mean, 0.15)))[["shape"]]
  followed <- (shape_under(0.41) - shape_under(0.39)) / 0.02
  expect_match(
    printed(bayes_danish(prior = shape_prior(0.4, 0.15))),
    sprintf("a weight of %.0f%%", 100 * (1 - followed))
  )
})

test_that("what a posterior cannot do is refused", {
  expect_tailrisk_error(shape_prior(lower = 1, upper = 0), "argument", "upper")
  expect_tailrisk_error(danish_fit(prior = shape_prior()), "argument", "bayes")
  expect_tailrisk_error(bayes_danish(shape = 0), "argument", "shape")
  expect_tailrisk_error(bayes_danish(cluster = TRUE), "argument")
  expect_tailrisk_error(value_at_risk(danish_fit(), predictive = TRUE), "argument", "bayes")
  expect_tailrisk_error(value_at_risk(bayes_danish(), interval = "wald"), "interval", "credible")
  expect_tailrisk_error(confint(bayes_danish(), predictive = TRUE), "argument")
  expect_tailrisk_error(posterior_draws(danish_fit()), "argument")
})
