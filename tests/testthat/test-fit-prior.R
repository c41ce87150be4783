groups_with <- function(shapes, size) {
  lapply(shapes, function(shape) quietly(fit_gpd(rgpd(size, 0, 1, shape), 0)))
}

test_that("a learned prior agrees with the hierarchy integrated in plain R", {
  set.seed(1)
  fits <- groups_with(c(0.1, 0.3, 0.5, 0.9), 40)
  shapes <- seq(-0.89, 3, 0.02)
  scales <- exp(seq(-2, 2, 0.05))
  likelihoods <- vapply(fits, function(fit) {
    vapply(shapes, function(shape) {
      sum(exp(colSums(outer(fit$excess, scales, dgpd, location = 0, shape = shape, log = TRUE))))
    }, 0)
  }, shapes)
  grid <- expand.grid(mean = shapes, spread = seq(0.01, 1.5, 0.02))
  each <- dnorm(outer(grid$mean, shapes, `-`), sd = grid$spread) %*% likelihoods
  moments <- function(books) {
    weight <- exp(rowSums(log(each[, books]))) * dgamma(grid$spread, 2, scale = 0.13)
    mean <- weighted.mean(grid$mean, weight)
    c(mean, sqrt(weighted.mean((grid$mean - mean)^2 + grid$spread^2, weight)))
  }
  prior <- shape_prior(from = fits)
  expect_close(prior[c("mean", "sd")], moments(1:4), 0.01)
  expect_close(update(fits[[4]], prior = prior)$prior[c("mean", "sd")], moments(1:3), 0.01)
})

test_that("sampling error is not taken for spread, and small books do not bias the mean", {
  set.seed(1)
  alike <- groups_with(rep(0.4, 150), 20)
  estimates <- vapply(alike, tail_shape, 0)
  expect_true(sd(estimates) > 0.3 && mean(estimates) < 0.33)
  prior <- shape_prior(from = alike)
  expect_lt(prior$sd, 0.15)
  expect_lt(abs(prior$mean - 0.4), 0.06)
  shapes <- qnorm(ppoints(60), 0.4, 0.25)
  expect_lt(abs(shape_prior(from = groups_with(shapes, 200))$learned$spread - 0.25), 0.03)
})

test_that("few books give a wider prior than many with the same shapes", {
  set.seed(1)
  few <- shape_prior(from = groups_with(c(0.2, 0.4, 0.6), 3000))
  many <- shape_prior(from = groups_with(rep(c(0.2, 0.4, 0.6), 10), 3000))
  expect_close(many$sd, sqrt(0.08 / 3), 0.12)
  expect_gt(few$sd, 1.5 * many$sd)
})

test_that("books that borrow from each other beat separate fits, and their intervals cover", {
  set.seed(1)
  found <- do.call(cbind, replicate(20, simplify = FALSE, {
    shapes <- rnorm(10, 0.4, 0.15)
    fits <- groups_with(shapes, 30)
    prior <- shape_prior(from = fits)
    mapply(fits, shapes, FUN = function(fit, shape) {
      pooled <- quietly(update(fit, prior = prior))
      c(c(tail_shape(fit), tail_shape(pooled)) - shape, prod(confint(pooled, "shape") - shape) < 0)
    })
  }))
  expect_lt(mean(found[2, ]^2), 0.5 * mean(found[1, ]^2))
  expect_gt(mean(found[3, ]), 0.9)
})

test_that("a book's own losses count once, however it is fitted", {
  books <- split(norwegian_fire, norwegian_fire$year)[c("1985", "1986", "1987")]
  fits <- lapply(books, fit_gpd, k = 60)
  prior <- shape_prior(from = fits)
  others <- shape_prior(from = fits[-1])
  large <- transform(subset(books[[1]], loss > 2000), loss = loss / 1000, t = seq_along(loss) %% 2)
  refits <- list(
    function(prior) update(fits[[1]], prior = prior),
    function(prior) fit_gpd(large$loss, k = 50, method = "bayes", prior = prior),
    function(prior) {
      fit_gpd(large$loss, k = 50, method = "bayes", prior = prior, scale = ~ t, data = large)
    }
  )
  for (refit in refits) expect_close(coef(refit(prior)), coef(refit(others)), 1e-6)
  own <- refits[[1]](prior)
  expect_match(printed(own), "2 other books, leaving out this one, \"1985\"")
  expect_equal(update(own, x = danish_fire$loss, k = 60)$prior, prior)
})

test_that("a prior is learned from the data of any fit with one shape", {
  fit <- danish_fit()
  other <- fit_gpd(norwegian_fire, k = 100)
  moments <- function(first) unlist(shape_prior(from = list(first, other))[c("mean", "sd")])
  same <- list(
    update(fit, method = "pwm"), update(fit, prior = shape_prior(0.5, 0.01)),
    fit_splice(danish_fire, 10), raise_threshold(fit, 20), fit_gpd(1e6 * danish_fire$loss, 1e7)
  )
  for (first in same) expect_close(moments(first), moments(fit), 1e-5)
  expect_close(moments(update(fit, scale = ~ year)), moments(fit), 0.03)
  expect_close(moments(fit_gev(block_maxima(danish_fire, 20))), moments(fit), 0.15)
})

test_that("what cannot teach a prior is refused, by name", {
  fit <- danish_fit()
  learn <- function(second) shape_prior(from = list(fire = fit, motor = second))
  expect_tailrisk_error(learn(update(fit, k = 50)), "argument", "same losses")
  expect_tailrisk_error(learn(gpd_model(0.2, 1)), "no_data", "motor")
  expect_tailrisk_error(learn(danish_fit(shape = 0)), "argument", "one shape")
  expect_tailrisk_error(learn(danish_fit(shape = ~ year)), "argument", "one shape")
  expect_tailrisk_error(learn(danish_fit(cluster = TRUE)), "clusters")
  expect_tailrisk_error(learn(fit_lognormal(danish_fire)), "argument", "fit_gpd")
  for (from in list(fit, list(fit), "fire", 1:2)) {
    expect_tailrisk_error(shape_prior(from = from), "argument", "list of 2")
  }
  expect_tailrisk_error(shape_prior(0.3, from = "claims"), "argument", "either")
})

test_that("rounded books under one limit are told apart", {
  set.seed(1)
  fits <- replicate(2, simplify = FALSE, {
    x <- pmin(round(rgpd(5000, 0, 3, 0.3)), 30)
    fit_gpd(x, 5.5, censored = x == 30)
  })
  expect_equal(update(fits[[2]], prior = shape_prior(from = fits))$prior$learned$own, "book2")
})

test_that("a prior that was edited is taken as it stands, and one off its bounds warns", {
  prior <- shape_prior(from = "claims")
  prior$sd <- 0.5
  expect_equal(danish_fit(method = "bayes", prior = prior)$prior, shape_prior(prior$mean, 0.5))
  expect_tailrisk_warning(shape_prior(from = "claims", upper = 0.3), "prior", "outside")
  set.seed(1)
  expect_tailrisk_warning(shape_prior(from = groups_with(c(1, 5), 200)), "prior", "book2.*above 3")
})

test_that("the preset holds the books that the package has too", {
  prior <- shape_prior(from = "claims", upper = 0.95)
  expect_equal(prior$upper, 0.95)
  expect_match(printed(prior), "10 books of non-life claims.*% with 25 exceedances")
  books <- shape_prior(from = lapply(list(danish_fire, norwegian_fire), fit_gpd))$learned$books
  expect_close(prior$learned$books[1:2, c("shape", "key")], books[c("shape", "key")], 1e-6)
})

test_that("a line without a prior joins a year under the flat one", {
  fire <- update(fit_gpd(subset(danish_fire, loss > 10), 10), prior = shape_prior(0.5, 0.2))
  set.seed(1)
  motor <- fit_gpd(rgpd(60, 5, 8, 0.3), 5, years = 6)
  for (lines in list(list(fire = fire, motor = motor), list(motor = motor, fire = fire))) {
    year <- annual_loss(lines)
    flat <- annual_loss(lapply(lines, update, method = "bayes"))
    expect_close(value_at_risk(year, 0.995), value_at_risk(flat, 0.995))
  }
  expect_match(printed(year), "flat from -1 to 3, as the fit has none")
  expect_equal(update(year, size = 20)$lines$motor$fit, motor)
  expect_true(all(c("shape:fire", "shape:motor") %in% names(posterior_draws(year, 5))))
})

test_that("a line that takes no prior keeps its error in a year with one", {
  tiny <- fit_gpd(
    danish_fire$loss / 1e6, 1e-5, method = "bayes", years = 500, prior = shape_prior(0.5, 0.1)
  )
  set.seed(1)
  for (line in list(fit_lognormal(rlnorm(400)), fit_hill(rpareto(1000, 3), threshold = 1))) {
    alone <- value_at_risk(annual_loss(line, 5), 0.995)
    joined <- value_at_risk(annual_loss(list(line, tiny), c(5, NA)), 0.995)
    expect_close(joined[2:4], alone[2:4], 0.015)
  }
  # Under a flat prior, one over Hill's shape has a gamma law.
  few <- quietly(fit_hill(rpareto(12, 2), threshold = 1))
  largest <- annual_loss(list(few, tiny), c(1, NA), basis = "occurrence")
  shapes <- 12 * tail_shape(few) / qgamma(c(0.5, 0.975, 0.025), 11)
  expect_close(value_at_risk(largest, 0.99)[2:4], (-log(0.99))^-shapes, 0.06)
  expect_tailrisk_warning(mean(largest, predictive = TRUE), "infinite_mean", "without a prior")
  expect_tailrisk_error(annual_loss(list(fit_hill(danish_fire, 90:100), tiny)), "argument", "prior")
})
