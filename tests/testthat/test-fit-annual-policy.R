limited_year <- function(policy, ...) annual_loss(gpd_model(0.6, 8, 10), 3, policy = policy, ...)

test_that("a limit on every loss agrees with the reference values", {
  year <- limited_year(data.frame(limit = 200))
  expect_close(
    c(mean(year), risk_measures(year, 0.995)$estimate), c(80.24326, 352.676, 408.582), 1e-4
  )
  expect_no_match(printed(year), "Heavy tail")
  expect_match(printed(year), "Policy: limit 200")
})

test_that("the rows of a policy are lines of their own, with their shares of the losses", {
  policy <- data.frame(limit = c(30, 100, Inf), deductible = c(0, 15, 5), weight = c(5, 3, 2))
  model <- gpd_model(0.6, 8, 10)
  for (terms in list(NULL, treaty(25, 50))) {
    apart <- annual_loss(
      rep(list(model), 3), c(1.5, 0.9, 0.6), policy = unname(split(policy[1:2], 1:3)),
      treaty = terms
    )
    mixed <- limited_year(policy, treaty = terms)
    expect_close(risk_measures(mixed, 0.99)$estimate, risk_measures(apart, 0.99)$estimate, 1e-4)
  }
  layers <- layer_loss(
    model, pmax(policy$deductible, 10), policy$limit - pmax(10 - policy$deductible, 0)
  )
  expect_close(
    mean(limited_year(policy)),
    sum(c(1.5, 0.9, 0.6) * (layers$estimate + pmax(10 - policy$deductible, 0))), 1e-9
  )
  # A listing of policies counts each once.
  expect_equal(limited_year(policy[rep(1:3, c(5, 3, 2)), 1:2]), limited_year(policy))
})

test_that("simulated years have the policy too, in their small claims as in the large", {
  policy <- data.frame(limit = c(2, 50), deductible = c(0, 1))
  year <- function(terms) {
    annual_loss(lognormal_model(0, 1.5), 300, size = 50, policy = policy, treaty = terms)
  }
  set.seed(1)
  expect_close(
    risk_measures(year(treaty(20, 20, aggregate_limit = 1e6)), c(0.5, 0.995))$estimate,
    risk_measures(year(treaty(20, 20)), c(0.5, 0.995))$estimate, 0.006
  )
})

test_that("a censored fit says that it prices losses without limit, until it has the policy", {
  fit <- fit_gpd(
    transform(danish_fire, loss = pmin(loss, 40)), 10, censored = danish_fire$loss > 40
  )
  expect_match(printed(price_treaty(fit, treaty(30, 70))), "for losses without limit.*`policy`")
  expect_match(printed(quietly(annual_loss(fit))), "for losses without limit.*`policy`")
  limited <- price_treaty(fit, treaty(30, 70), policy = data.frame(limit = 40))
  expect_no_match(printed(limited), "without limit")
  expect_close(limited[1:4, -1], price_treaty(fit, treaty(30, 10))[1:4, -1], 1e-3)
  expect_close(limited$estimate[6], sum(pmin(pmax(danish_fire$loss - 30, 0), 10)) / 11, 0.005)
})

test_that("a table of policies may name its lines", {
  listed <- fire_and_motor(
    policy = list(motor = data.frame(limit = 5), fire = data.frame(limit = 50))
  )
  expect_equal(
    fire_and_motor(policy = data.frame(limit = c(5, 50), row.names = c("motor", "fire"))), listed
  )
  expect_equal(
    fire_and_motor(policy = data.frame(line = c("motor", "fire"), limit = c(5, 50))), listed
  )
})

test_that("a policy that makes no sense is refused", {
  expect_tailrisk_error(limited_year(data.frame(limits = 5)), "policy", "limits")
  expect_tailrisk_error(limited_year(data.frame(limit = c(5, NA))), "argument", "limit")
  expect_tailrisk_error(limited_year(data.frame(deductible = -1)), "argument", "deductible")
  expect_tailrisk_error(limited_year(200), "argument", "data frame")
  expect_tailrisk_error(
    fire_and_motor(policy = list(marine = data.frame(limit = 5))), "line", "marine"
  )
  expect_tailrisk_warning(limited_year(data.frame(limit = 50, weight = 0.4)), "policy", "0.4")
})
