european_stress <- function(...) fit_stress(100 * european_losses(1859), "DAX", ...)

test_that("the coefficients maximise the working likelihood", {
  losses <- as_losses(bmw_siemens, "returns", percent = TRUE)
  fit <- fit_stress(losses, "bmw")
  days <- which(losses$bmw > fit$thresholds[["bmw"]])
  y <- -log(2 * model_survival(fit_gpd(losses$bmw, k = fit$k), losses$bmw[days]))
  other <- coef(fit)[[1]] * y + y^coef(fit)[[2]] * residuals(fit)[, 1]
  expect_identical(rank(round(other, 8)), rank(losses$siemens[days]))
  loss <- function(at) -sum(dnorm(other, at[1] * y + at[3] * y^at[2], exp(at[4]) * y^at[2], TRUE))
  best <- optim(c(0.5, 0, 0, 0), loss, method = "BFGS", control = list(reltol = 1e-14))
  expect_lt(max(abs(coef(fit) - best$par[1:2])), 1e-3)
  expect_close(coef(fit_stress(1e6 * losses[-1] - 3, 1)), coef(fit), 1e-3)
})

test_that("a link that lasts, one that fades, a hedge and none are told apart", {
  set.seed(1)
  n <- 40000
  pair <- qnorm(rcopula(n, 2))
  fading <- function(rho) rho * pair[, 1] + sqrt(1 - rho^2) * rnorm(n)
  fit <- fit_stress(cbind(pair, fading(0.7), fading(-0.7), rnorm(n)), 1, prob = 0.97)
  # The limits of alpha are 1, then the signed square of the correlation.
  expect_lt(max(abs(summary(fit)$alpha - c(1, 0.49, -0.49, 0))), 0.17)
})

test_that("mean losses are those of normal losses", {
  set.seed(2)
  sigma <- matrix(c(1, 0.6, -0.4, 0.6, 1, 0, -0.4, 0, 1), 3)
  fit <- fit_stress(elliptical_losses(40000, sigma, 1e9), 1)
  level <- c(0.95, 0.999)
  answer <- stress_losses(fit, level, c(1, -2, 3), interval = "none")
  truth <- outer(c(sigma[1, ], sum(c(1, -2, 3) * sigma[1, ])), dnorm(qnorm(level)) / (1 - level))
  expect_close(answer$estimate, truth, 0.15)
  expect_close(answer$estimate[1:4], truth[, 1], 0.05)
  expect_close(answer$estimate[8], sum(c(1, -2, 3) * answer$estimate[5:7]))
  both <- integrate(function(x) dnorm(x) * pnorm((0.6 * x - 2) / 0.8), 3, Inf)$value
  chance <- joint_probability(fit, c(V1 = 3, V2 = 2), "V1", interval = "none")
  expect_close(chance$estimate, both / pnorm(-3), 0.2)
})

test_that("near the threshold the answers are those of the sample", {
  fit <- european_stress()
  crashed <- fit$losses[fit$losses[, "DAX"] > fit$thresholds[["DAX"]], ]
  set.seed(3)
  answer <- stress_losses(fit, 0.95, reps = 99)
  expect_close(answer$estimate, colMeans(crashed), 0.02)
  expect_true(all(answer$lower < 0.95 * answer$estimate & answer$upper > 1.05 * answer$estimate))
  all_four <- joint_probability(fit, rbind(c(2, 1, 1, 1), c(2, -99, -99, -99)), interval = "none")
  seen <- c(sum(apply(t(crashed) > c(2, 1, 1, 1), 2, all)), sum(crashed[, 1] > 2))
  expect_close(all_four$estimate, seen / 1859, 0.1)
  expect_close(
    stress_losses(fit, 0.999, interval = "none")$estimate[1],
    expected_shortfall(fit_gpd(fit$losses[, 1], k = fit$k), 0.999)$estimate
  )
})

test_that("twins, mirror images and constants follow exactly", {
  x <- european_losses()$DAX
  fit <- fit_stress(cbind(x, twin = 2 * x, mirror = -x, cash = 0.5), "x")
  expect_equal(unname(coef(fit)), c(1, 0, -1, 0, 0, 0))
  answer <- stress_losses(fit, 0.995, interval = "none")$estimate
  expect_close(answer[-1], c(2 * answer[1], -answer[1], 0.5), 1e-4)
  expect_close(
    joint_probability(fit, c(x = 0.02, twin = 0.06), interval = "none")$estimate,
    joint_probability(fit, c(x = 0.03), interval = "none")$estimate, 0.01
  )
  expect_true(all(is.na(summary(fit)$p_level)))
  expect_tailrisk_error(fit_stress(cbind(x, cash = 0), "cash"), "ties", "cash")
})

test_that("residuals that change with the crash are pointed out", {
  set.seed(4)
  x <- rexp(20000)
  y <- ifelse(x > 3 & x < 3.6, rnorm(20000, 0, 0.1), rnorm(20000, 0, 3))
  expect_match(printed(fit_stress(cbind(x, y = ifelse(x > 3, y, rnorm(20000))), 1)), "still change")
  expect_no_match(printed(european_stress()), "still change")
})

test_that("a portfolio is stressed at its next day's volatility", {
  book <- european_book()
  answer <- stress_losses(fit_stress(book, "CAC", 0.9, side = "long"), 0.99, interval = "none")
  expect_identical(answer$series[5], "portfolio")
  alone <- fit_conditional(european_losses()$CAC, k = 100)
  expect_close(answer$estimate[3], expected_shortfall(alone, 0.99)$estimate, 1e-6)
  expect_match(printed(answer), "next day")
  expect_draws(answer)
})

test_that("intervals follow the seed alone, and the methods answer or refuse", {
  fit <- european_stress()
  run <- function(threads) {
    set.seed(5)
    with_threads(threads, tidy(fit, reps = 40, block = 1))
  }
  expect_identical(run(1), run(2))
  expect_identical(run(1)$estimate, unname(coef(fit)))
  expect_identical(nrow(augment(fit)), 3L * nobs(fit))
  expect_identical(update(fit, prob = 0.9), european_stress(0.9))
  expect_draws(fit)
  expect_draws(stress_losses(fit, c(0.95, 0.99), reps = 19))
  expect_tailrisk_error(stress_losses(fit, 0.9), "level")
  expect_tailrisk_error(value_at_risk(fit), "joint")
  expect_tailrisk_error(simulate(fit), "joint")
  expect_tailrisk_error(joint_probability(fit, c(SMI = 2, CAC = 2)), "argument", "DAX")
  expect_tailrisk_error(joint_probability(fit, 2, given = "SMI"), "argument", "DAX")
  expect_tailrisk_error(joint_probability(fit, 1), "under_threshold")
  expect_tailrisk_error(fit_stress(european_losses(100), 1), "too_few")
  expect_tailrisk_error(fit_stress(european_losses()), "argument", "given")
  expect_tailrisk_warning(fit_stress(EuStockMarkets, 1), "not_losses")
})

test_that("a named stress gives the conditional means of an elliptical law, however large", {
  set.seed(1)
  sigma <- matrix(c(1, 0.8, -0.5, 0.8, 1, -0.3, -0.5, -0.3, 1), 3)
  x <- `colnames<-`(elliptical_losses(4e4, sigma, 5), c("a", "b", "c"))
  fit <- fit_stress(x, "b")
  for (size in c(4, 30, -30)) {
    crash <- stress_losses(fit, loss = c(a = size), weights = c(a = 1, c = 2), interval = "none")
    expect_identical(crash$estimate[1], size)
    expect_lt(max(abs(crash$estimate[2:3] / size - c(0.8, -0.5))), 0.1)
    expect_close(crash$estimate[4], size + 2 * crash$estimate[3])
    expect_identical(grepl("scales such a day", printed(crash)), abs(size) > 4)
  }
  expect_draws(crash)
  expect_tailrisk_error(stress_losses(fit, loss = c(a = 0.2)), "threshold", "unit")
  expect_tailrisk_error(stress_losses(fit, loss = 5), "argument", "name")
  expect_tailrisk_error(stress_losses(fit, loss = c(z = 5)), "argument")
  expect_tailrisk_error(stress_losses(fit, 0.99, loss = c(a = 5)), "argument", "Both")
})

test_that("a short position is stressed on its losing side", {
  x <- european_losses()
  book <- fit_portfolio(x, c(-8e6, 1e6, 1e6, 1e6))
  stress <- fit_stress(book, "DAX")
  rise <- estimate_of(stress_losses, stress)
  expect_gt(rise[5], 0.7 * estimate_of(expected_shortfall, book, 0.99))
  turned <- transform(x, DAX = -DAX)
  expect_close(
    estimate_of(stress_losses, fit_stress(x, "DAX", side = "short")),
    c(-1, 1, 1, 1) * estimate_of(stress_losses, fit_stress(turned, "DAX"))
  )
  fall <- fit_stress(book, "DAX", side = "long")
  expect_lt(estimate_of(stress_losses, fall)[5], 0)
  expect_identical(update(stress, "SMI"), fit_stress(book, "SMI"))
  chance <- function(fit) estimate_of(joint_probability, fit, c(DAX = 0.05, SMI = 0.03))
  expect_identical(chance(stress), chance(fall))
  expect_message(named <- estimate_of(stress_losses, book, loss = c(DAX = 0.2)), "short of")
  expect_identical(named, estimate_of(stress_losses, fall, loss = c(DAX = -0.2)))
  expect_identical(sign(named), c(-1, -1, -1, -1, 1))
  expect_identical(estimate_of(stress_losses, fall, loss = c(DAX = 0.2))[1], 0.2)
  expect_identical(estimate_of(stress_losses, book, loss = c(DAX = 0.2), side = "long")[1], 0.2)
  other <- estimate_of(stress_losses, update(stress, side = "short"), loss = c(SMI = 0.2))
  expect_identical(other[2], 0.2)
  expect_tailrisk_error(stress_losses(book, loss = c(SMI = 20)), "unit", "more than its price")
  expect_tailrisk_warning(estimate_of(stress_losses, book, loss = c(SMI = -20)), "unit")
  expect_match(printed(stress), "sharp rise in DAX")
  plain <- stress_losses(fit_stress(x, "DAX"), weights = c(DAX = -1), interval = "none")
  expect_match(printed(plain), "The book gains here")
})
