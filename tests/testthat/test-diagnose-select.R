# Uniform up to 1, where a generalized Pareto tail begins.
spliced <- function() c(runif(1500, -9, 1), 1 + rgpd(500, scale = 0.5, shape = 0.1))

test_that("the default leaves the body of the Danish losses out, and draws nothing", {
  set.seed(1)
  state <- .Random.seed
  choice <- select_threshold(danish_fire)
  expect_identical(.Random.seed, state)
  expect_true(choice$threshold > 5 && choice$threshold < 20)
  es <- expected_shortfall(fit_gpd(danish_fire, choice), 0.999)
  expect_true(es$lower < 191.5 && es$estimate < 250)
  expect_named(choice$candidates, c("threshold", "k", "discrepancy", "shape", "lower", "upper"))
  expect_true(all(choice$candidates$discrepancy > 0))
  expect_identical(select_threshold(1e6 * danish_fire$loss - 7)$k, choice$k)
  expect_match(printed(choice), "within the 95% band")
})

test_that("a level under the stable threshold is answered from a lower one", {
  fit <- fit_gpd(danish_fire, select_threshold(danish_fire, reps = 19))
  both <- risk_measures(fit, c(0.999, 0.8))
  expect_close(both[1:2, -1], risk_measures(fit, 0.999)[-1])
  expect_close(both$estimate[3], quantile(danish_fire$loss, 0.8), 0.01)
  expect_match(printed(both), "Levels under 0.92")
  x <- sp500_losses()
  width <- function(...) {
    answer <- value_at_risk(fit_gpd(x, select_threshold(x, reps = 19), ...), 0.95)
    answer$upper - answer$lower
  }
  expect_gt(width(cluster = TRUE), 1.5 * width())
  expect_tailrisk_error(value_at_risk(fit_gpd(danish_fire, fit$threshold), 0.8), "level")
})

test_that("the stable rule takes the lowest shape that lies within all higher bands", {
  set.seed(6)
  raised <- replicate(20, {
    x <- c(runif(1940), 1 + rgpd(60, scale = 0.3, shape = 0.2))
    choice <- select_threshold(x, alpha = 0.2, reps = 19)
    u <- choice$candidates$threshold
    shape <- vapply(u, function(at) coef(quietly(fit_gpd(x, at)))[["shape"]], 0)
    half <- qnorm(0.9) * (1 + pmax(shape, -0.5)) / sqrt(choice$candidates$k)
    inside <- vapply(seq_along(u), function(i) all((abs(shape - shape[i]) <= half)[-(1:i)]), NA)
    expect_identical(choice$threshold, u[inside][1])
    choice$threshold > u[1]
  })
  expect_gt(mean(raised), 0.8)
})

test_that("intervals at the stable threshold cover a far quantile of a law with a slow tail", {
  set.seed(7)
  covered <- replicate(150, {
    x <- rweibull(2000, 0.6)
    fit <- quietly(fit_gpd(x, select_threshold(x, reps = 19)))
    var <- value_at_risk(fit, 0.999, interval = "corrected")
    var$lower < qweibull(0.999, 0.6) && qweibull(0.999, 0.6) < var$upper
  })
  expect_gt(mean(covered), 0.88)
})

test_that("a shape that never settles is reported", {
  set.seed(8)
  choice <- select_threshold(spliced(), thresholds = c(-8, 1), reps = 19)
  expect_identical(choice$threshold, 1)
  expect_match(printed(choice), "settles at none")
  expect_draws(select_threshold(danish_fire, thresholds = c(10, 300), reps = 19))
})

test_that("both searches find where the tail begins", {
  set.seed(1)
  for (method in c("eqd", "gof")) {
    chosen <- replicate(7, select_threshold(spliced(), method, reps = 49)$threshold)
    expect_true(median(chosen) > 0.85 && median(chosen) < 1.25)
  }
})

test_that("the discrepancy is that of a plain implementation", {
  set.seed(2)
  y <- rgpd(200, shape = 0.1)
  p <- 1:500 / 501
  plain <- replicate(400, {
    drawn <- sample(y, replace = TRUE)
    fit <- coef(quietly(fit_gpd(drawn, 0)))
    mean(abs(qgpd(p, 0, fit[[2]], fit[[1]]) - quantile(drawn, p)))
  })
  ours <- select_threshold(y, "eqd", thresholds = 0, reps = 4000)$candidates$discrepancy
  expect_lt(abs(ours - mean(plain)), 3.5 * sd(plain) / sqrt(400))
})

test_that("ForwardStop takes the candidate after the last rejected one", {
  set.seed(3)
  choice <- select_threshold(spliced(), "gof")
  means <- with(choice$candidates, cumsum(-log(1 - p_value)) / seq_along(p_value))
  expect_equal(choice$candidates$forward_stop, means)
  expect_equal(choice$threshold, choice$candidates$threshold[max(which(means <= 0.05)) + 1])
  expect_tailrisk_warning(select_threshold(spliced(), "gof", thresholds = c(-5, -4)), "rejected")
})

test_that("the simple rules follow their definitions", {
  x <- att_weekly()$loss
  expect_close(select_threshold(x, "quantile", prob = 0.8)$threshold, quantile(x, 0.8))
  normal <- mean(x) + sqrt(mean((x - mean(x))^2)) * qnorm(0.975)
  expect_close(select_threshold(x, "normal", level = 0.975)$threshold, normal)
})

test_that("the choice depends on the seed alone, not on the unit or the threads", {
  run <- function(threads, unit) {
    set.seed(4)
    with_threads(threads, select_threshold(unit * danish_fire$loss, "eqd", reps = 30))
  }
  expect_identical(run(1, 1), run(2, 1))
  expect_close(run(1, 1e6)$candidates$discrepancy, 1e6 * run(1, 1)$candidates$discrepancy, 1e-8)
})

test_that("the bootstrap repeats the selection as a plain loop does", {
  set.seed(5)
  x <- rt(1000, 4)
  estimate <- function(x) {
    fit <- quietly(fit_gpd(x, select_threshold(x, "normal")))
    value_at_risk(fit, 0.99, interval = "none")$estimate
  }
  plain <- replicate(1000, estimate(sample(x, replace = TRUE)))
  bias <- qnorm(mean(plain < estimate(x)))
  fit <- fit_gpd(x, select_threshold(x, "normal"))
  ours <- value_at_risk(fit, 0.99, reselect = TRUE, reps = 4000)
  expect_close(ours[3:4], quantile(plain, pnorm(2 * bias + qnorm(c(0.025, 0.975)))), 0.03)
})

test_that("a selected threshold goes into the fit, and only it can be selected anew", {
  set.seed(5)
  x <- rt(600, 4)
  choice <- select_threshold(x, thresholds = quantile(x, c(0.7, 0.8, 0.9, 0.95)), reps = 19)
  fit <- fit_gpd(x, choice)
  expect_identical(fit$threshold, choice$threshold)
  expect_match(printed(value_at_risk(fit, reselect = TRUE, reps = 19)), "its threshold anew")
  expect_tailrisk_error(confint(fit, reselect = TRUE, interval = "profile"), "interval")
  expect_tailrisk_error(confint(danish_fit(), reselect = TRUE), "argument")
})

test_that("bad input is refused, and every method draws", {
  expect_tailrisk_error(select_threshold(1:30), "too_few")
  expect_tailrisk_error(select_threshold(rep(1:2, 50)), "too_few")
  for (method in c("stable", "eqd", "gof", "quantile", "normal")) {
    expect_draws(select_threshold(att_weekly(), method, reps = 19))
  }
})

test_that("losses and periods under an automatic threshold are answered from a lower one", {
  fit <- fit_gpd(danish_fire, select_threshold(danish_fire, reps = 19))
  chances <- tail_probability(fit, c(50, 3))
  expect_equal(chances$estimate[1], tail_probability(fit, 50)$estimate)
  expect_close(chances$estimate[2], mean(danish_fire$loss > 3), 0.01)
  expect_close(return_period(fit, 3)$estimate, 11 / sum(danish_fire$loss > 3), 0.01)
  expect_close(return_level(fit, c(0.02, 1))$estimate[1], sort(danish_fire$loss, TRUE)[550], 0.01)
  paid <- mean(pmin(pmax(danish_fire$loss - 3, 0), 2))
  expect_close(layer_loss(fit, c(3, 20), 2)$estimate[1], paid, 0.05)
  expect_close(tail_probability(fit_hill(danish_fire), 3)$estimate, chances$estimate[2], 0.01)
  expect_tailrisk_error(tail_probability(fit, 0.5), "under_threshold")
})
