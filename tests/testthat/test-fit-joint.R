test_that("BMW and Siemens give the reference estimates", {
  fit <- pair_fit()
  expect_digits(coef(fit), c("1.532", "0.182", "0.973", "0.189", "0.767"))
  expect_named(coef(fit)[1:4], c("dependence", "shape_bmw", "scale_bmw", "shape_siemens"))
  expect_equal(unname(c(fit$exceedances, fit$joint_exceedances)), c(354, 408, 176))
  expect_digits(coef(pair_fit(family = "galambos"))[1], "0.815")
  expect_digits(coef(pair_fit(family = "husler_reiss"))[1], "1.246")
  expect_match(printed(fit), "354 of 6,146 losses .* exceed together 176 times .* chi = 0.428")
})

test_that("the fit is the maximum of the textbook likelihood, with its curvature", {
  skip_if_not_installed("numDeriv")
  for (family in c("gumbel", "galambos", "husler_reiss")) {
    fit <- pair_fit(family = family)
    loglik <- function(theta) reference_joint_loglik(theta, fit$losses, c(2, 1.5), family)
    expect_close(logLik(fit), loglik(coef(fit)))
    expect_close(AIC(fit), 10 - 2 * loglik(coef(fit)))
    expect_lt(max(abs(numDeriv::grad(loglik, coef(fit), method.args = list(r = 2)))), 1e-4)
    hessian <- numDeriv::hessian(loglik, coef(fit), method.args = list(d = 0.01, r = 2))
    errors <- sqrt(diag(solve(-hessian)))
    narrow <- confint(fit, level = 0.5, interval = "wald", rate = "fixed")
    expect_close((narrow[, 2] - narrow[, 1]) / (2 * qnorm(0.75)), errors, 1e-3)
    expect_true(all(sqrt(diag(vcov(fit))) > errors))
  }
})

test_that("a profile limit is where the textbook deviance meets the cut-off", {
  set.seed(1)
  fit <- fit_joint_tail(joint_sample(300, 1.6), prob = 0.85)
  for (limit in confint(fit, "dependence", rate = "fixed")) {
    loglik <- function(theta) reference_joint_loglik(c(limit, theta), fit$losses, fit$thresholds)
    best <- optim(coef(fit)[-1], loglik, control = list(fnscale = -1, reltol = 1e-12, maxit = 2000))
    expect_close(2 * (fit$loglik - best$value), cutoff, 1e-4)
  }
})

test_that("the fit does not depend on units, offsets or the order of the series", {
  fit <- pair_fit()
  moved <- fit_joint_tail(
    cbind(1e-8 * fit$losses[, 2], 1e12 * fit$losses[, 1] + 1e13), c(1.5e-8, 1.2e13)
  )
  expect_close(coef(moved)[c(1, 4, 5, 2, 3)] / c(1, 1, 1e12, 1, 1e-8), coef(fit), 1e-7)
  expect_close(vcov(moved)[1, 1], vcov(fit)[1, 1], 1e-6)
  expect_identical(coef(fit_joint_tail(pair_losses(), c(siemens = 1.5, bmw = 2))), coef(fit))
})

test_that("standard errors match the spread of estimates, for pairwise fits too", {
  set.seed(2)
  threshold <- qgpd(0.9, shape = 0.2)
  for (dim in c(2, 4)) {
    runs <- replicate(300, {
      fit <- fit_joint_tail(joint_sample(1500, 1.6, dim = dim), threshold)
      c(coef(fit)[1:3], diag(vcov(fit))[1:3])
    })
    expect_close(mean(runs[1, ]), 1.6, 0.01)
    expect_close(sqrt(rowMeans(runs[4:6, ])), apply(runs[1:3, ], 1, sd), 0.13)
  }
})

test_that("the pairwise likelihood is the sum over pairs", {
  fit <- fit_joint_tail(index_losses()[1:3])
  pairs <- apply(combn(3, 2), 2, function(pair) {
    theta <- c(coef(fit)[[1]], t(fit$margins[pair, c("shape", "scale")]))
    reference_joint_loglik(theta, fit$losses[, pair], fit$thresholds[pair])
  })
  expect_close(logLik(fit), sum(pairs))
  expect_gt(attr(logLik(fit), "df"), 7)
  expect_tailrisk_error(confint(fit, interval = "profile"), "interval")
  expect_tailrisk_error(fit_joint_tail(index_losses(), family = "galambos"), "family")
})

test_that("opposed series fit at independence, with the margins' own estimates", {
  losses <- pair_losses()
  losses$siemens <- -losses$bmw
  alone <- coef(fit_gpd(losses$bmw, 2))
  for (family in c("gumbel", "galambos", "husler_reiss")) {
    expect_tailrisk_warning(fit <- fit_joint_tail(losses, 2, family = family), "independent")
    least <- if (family == "gumbel") 1 else 0
    expect_identical(coef(fit)[[1]], least)
    expect_close(coef(fit)[2:3], alone, 1e-6)
    expect_identical(unname(is.na(diag(vcov(fit)))), c(TRUE, rep(FALSE, 4)))
    limits <- confint(fit, 1)
    expect_identical(limits[1], least)
    expect_gt(limits[2], least)
    expect_close(joint_probability(fit, 2, interval = "none")$estimate, prod(fit$rates), 1e-8)
  }
})

test_that("near perfect dependence fits, and perfect dependence says why not", {
  set.seed(3)
  for (family in c("gumbel", "galambos", "husler_reiss")) {
    fit <- fit_joint_tail(joint_sample(4000, 200, family), family = family)
    expect_close(coef(fit)[1], 200, 0.3)
    expect_false(anyNA(confint(fit)))
  }
  bmw <- pair_losses()$bmw
  expect_tailrisk_error(fit_joint_tail(cbind(bmw, 2 * bmw + 1)), "perfect_dependence", "lockstep")
  expect_tailrisk_error(fit_joint_tail(cbind(a = bmw, b = bmw)), "identical", "\"a\" and \"b\"")
})

test_that("componentwise maxima maximise the GEV likelihood", {
  fit <- fit_joint_tail(pair_losses(), by = "quarter", family = "galambos")
  loglik <- function(theta) {
    x <- fit$losses
    u <- sapply(1:2, function(j) pgev(x[, j], theta[3 * j], theta[3 * j + 1], theta[3 * j - 1]))
    sum(dcopula(u, theta[1], "galambos", log = TRUE)) +
      reference_gev_loglik(x[, 1], theta[2], theta[3], theta[4]) +
      reference_gev_loglik(x[, 2], theta[5], theta[6], theta[7])
  }
  expect_close(logLik(fit), loglik(coef(fit)))
  expect_close(diag(vcov(fit)), diag(solve(-optimHess(coef(fit), loglik))), 1e-3)
  expect_lt(optim(coef(fit), loglik, control = list(fnscale = -1))$value, fit$loglik + 1e-8)
  expect_identical(names(coef(fit))[2:4], c("shape_bmw", "location_bmw", "scale_bmw"))
  expect_match(printed(fit), "Joint maxima .* 95 quarters")
  expect_false(anyNA(confint(fit)))
})

test_that("bad input names its cause", {
  losses <- pair_losses()
  expect_tailrisk_error(fit_joint_tail(losses, c(2, 10)), "too_few", "\"siemens\" .* Only 1 of")
  expect_tailrisk_error(fit_joint_tail(losses, c(2, -100)), "threshold", "Every loss")
  expect_tailrisk_error(fit_joint_tail(losses, 1:3), "length")
  expect_tailrisk_error(fit_joint_tail(losses, 2, prob = 0.9), "threshold")
  expect_tailrisk_error(fit_joint_tail(losses, 2, by = "year"), "argument")
  expect_tailrisk_error(fit_joint_tail(losses[1:2]), "columns")
  expect_tailrisk_error(fit_joint_tail(losses[1:4, -1], margins = "gev"), "too_few")
  expect_tailrisk_warning(fit_joint_tail(losses, c(5.5, 2)), "few")
  losses$bmw <- pmin(losses$bmw, 2.2)
  expect_tailrisk_error(fit_joint_tail(losses, 2), "no_maximum", "\"bmw\"")
})

test_that("pairs that one dependence does not fit are named", {
  set.seed(1)
  losses <- as_losses(bmw_siemens, "returns")
  losses$other <- rt(nrow(losses), 4)
  expect_tailrisk_warning(fit <- fit_joint_tail(losses), "unequal_pairs", "bmw.*siemens")
  expect_match(printed(fit), "does not fit these pairs")
  expect_tailrisk_warning(fit_joint_tail(losses, by = "month"), "unequal_pairs", "medians")
  for (i in 1:10) expect_no_warning(fit_joint_tail(-log(1 - rcopula(2000, 1.5, dim = 4))))
})
