heavy_year <- function(...) {
  set.seed(1)
  annual_loss(gpd_model(0.6, 8, 10), 3, ...)
}

test_that("a tower and a programme agree with the reference values", {
  tower <- heavy_year(treaty = reference_tower())
  found <- value_at_risk(tower, c(0.9, 0.99, 0.995))
  expect_close(found$estimate, c(113.00, 398.3, 611), 0.005)
  expect_true(all(found$mc_error > 0 & found$mc_error < 0.005 * found$estimate))
  expect_close(mean(update(tower, part = "ceded")), 20.58, 5e-4)
  expect_close(mean(tower) + mean(update(tower, part = "ceded")), 90, 1e-9)
  whole <- heavy_year(treaty = reference_programme())
  expect_close(value_at_risk(whole, c(0.99, 0.995))$estimate, c(128.8, 277.8), 0.012)
  price <- price_treaty(gpd_model(0.6, 8, 10), reference_programme(), 3)
  expect_close(price$estimate[price$quantity == "expected_loss"][3:4], c(0.3 * 69.42, 2.955), 0.005)
})

test_that("the order of a programme counts, and terms for each claim stay exact", {
  var <- function(...) {
    found <- value_at_risk(heavy_year(treaty = programme(...)), c(0.9, 0.995))
    expect_null(found$mc_error)
    found$estimate
  }
  half <- treaty(0, share = 0.5)
  layer <- treaty(25, 75)
  after <- var(layer, half)
  expect_close(after, var(layer) / 2, 1e-4)
  expect_close(var(half, treaty(12.5, 37.5)), after, 1e-4)
  expect_close(var(list(treaty(25, 20), treaty(45, 55))), var(layer), 1e-4)
  expect_close(var(treaty(25, 20), treaty(25, 55)), var(layer), 1e-4)
  placed <- list(treaty(25, 75, share = 0.4), treaty(25, 75, share = 0.6))
  expect_close(var(placed), var(layer), 1e-4)
  stopped <- var(layer, half, list(treaty(0, Inf, 50, 30), treaty(0, Inf, 80, 70)))
  expect_close(stopped, after - pmin(pmax(after - 50, 0), 100), 1e-4)
})

test_that("random programmes on dependent lines agree with plain simulation", {
  skip_on_cran()
  set.seed(1)
  models <- list(a = gpd_model(0.3, 8, 10), b = gpd_model(0.1, 5, 10), c = lognormal_model(0, 1))
  lines <- list(
    a = plain_line(2, plain_gpd(0.3, 8, 10), 4), b = plain_line(1, plain_gpd(0.1, 5, 10), 4),
    c = plain_line(20, stats::rlnorm, 4)
  )
  correlation <- matrix(c(1, 0.6, 0.3, 0.6, 1, -0.2, 0.3, -0.2, 1), 3)
  for (dependence in list(NULL, correlation)) {
    df <- if (is.null(dependence)) Inf else 5
    claims <- plain_claims(lines, 1e5, dependence, df)
    for (i in 1:6) {
      stages <- random_stages(names(lines))
      net <- plain_net(claims, stages)
      year <- annual_loss(
        models, c(2, 1, 20), size = 4, treaty = do.call(programme, stages), dependence = dependence,
        df = df
      )
      plain <- plain_capital(plain_table(claims, net), 0.9)
      found <- c(value_at_risk(year, 0.9)$estimate, risk_contributions(year, 0.9)$estimate)
      expect_lte(max(abs(found - plain)), 0.02 * plain[1])
      expect_close(mean(year), sum(net) / 1e5, 0.01)
      ceded <- update(year, part = "ceded")
      expect_close(mean(year) + mean(ceded), mean(update(year, treaty = NULL)), 0.005)
      plain <- plain_capital(plain_table(claims, claims$gross - net), 0.9)
      expect_lt(
        max(abs(risk_contributions(ceded, 0.9)$estimate - plain[-1])), 0.04 * sum(plain[-1])
      )
      largest <- numeric(1e5)
      largest[claims$year[order(net)]] <- sort(net)
      expect_close(
        value_at_risk(update(year, basis = "occurrence"), 0.9)$estimate, quantile(largest, 0.9),
        0.02
      )
      price <- price_treaty(update(year, treaty = NULL), year$treaty)
      paid <- vapply(attr(net, "paid"), sum, 0) / 1e5
      expect_lt(
        max(abs(price$estimate[price$quantity == "expected_loss"] - paid) / (paid + 1)), 0.04
      )
    }
  }
})

test_that("a simulated answer has the error that it states, on any threads", {
  skip_on_cran()
  ask <- function(seed, threads = 2) {
    set.seed(seed)
    year <- fire_and_motor(treaty = reference_tower(lines = "fire"), dependence = 0.5)
    with_threads(threads, rbind(
      value_at_risk(year, 0.995)[c("estimate", "mc_error")],
      risk_contributions(year, 0.99)[c("estimate", "mc_error")]
    ))
  }
  expect_identical(ask(1, 1), ask(1, 2))
  found <- vapply(1:24, function(seed) as.matrix(ask(seed)), matrix(0, 3, 2))
  ratio <- apply(found[, 1, ], 1, sd) / rowMeans(found[, 2, ])
  expect_true(all(ratio > 0.6 & ratio < 1.5))
})

test_that("two questions and two programmes see the same years", {
  year <- heavy_year(treaty = reference_tower())
  expect_identical(value_at_risk(year, 0.99), value_at_risk(year, 0.99))
  shared <- update(year, treaty = programme(reference_tower(), treaty(0, share = 0.3)))
  expect_close(
    risk_measures(shared, 0.99)$estimate, 0.7 * risk_measures(year, 0.99)$estimate, 1e-10
  )
})

test_that("chances are right at the point mass of a simulated stop loss", {
  year <- heavy_year(treaty = reference_programme())
  before <- update(year, treaty = programme(reference_tower(), treaty(0, share = 0.3)))
  expect_close(model_survival(year, c(119.9999, 120)), model_survival(before, c(120, 270)), 0.03)
  expect_equal(value_at_risk(year, 0.98)$estimate, 120)
})

test_that("any number of small claims can be simulated, under any tail", {
  idle <- treaty(200, 100, aggregate_limit = 1e9)
  many <- function(terms) annual_loss(lognormal_model(0, 1.5), 1e5, treaty = terms)
  set.seed(1)
  expect_close(
    risk_measures(many(idle), 0.995)$estimate,
    risk_measures(many(treaty(200, 100)), 0.995)$estimate, 1e-3
  )
  for (shape in c(0.9, 1.3)) {
    wild <- function(terms) annual_loss(gpd_model(shape, 8, 10), 3, treaty = terms)
    expect_close(
      quietly(risk_measures(wild(idle), 0.995)$estimate),
      quietly(risk_measures(wild(treaty(200, 100)), 0.995)$estimate), 0.005
    )
  }
  expect_tailrisk_error(many(treaty(2, 5, 10)), "limit", "reach a layer")
})

test_that("reinstatement premiums count in the net, pro rata to the amount", {
  terms <- treaty(
    25, 20, reinstatements = 2, reinstatement_rate = c(0.5, 1), share = 0.5, premium = 3
  )
  year <- heavy_year(treaty = terms, premiums = TRUE)
  claims <- simulate(year, seed = 1, n = 500, by = "claim")
  used <- rowsum(pmin(pmax(claims$gross - 25, 0), 20), claims$year) / 20
  premiums <- 3 * (0.5 * pmin(used, 1) + pmin(pmax(used - 1, 0), 1))
  expect_equal(rowsum(claims$premiums, claims$year), premiums)
  expect_equal(rowsum(claims$gross - claims$net, claims$year), 10 * pmin(used, 3) - premiums)
  expect_equal(claims$gross, claims$ceded + claims$net)
  # At the pure premium, the treaty costs on average what it pays.
  terms$premium <- price_treaty(gpd_model(0.6, 8, 10), terms, 3)$estimate[3]
  expect_close(mean(update(year, treaty = terms)) + terms$premium, 90, 1e-5)
  expect_gt(
    value_at_risk(year, 0.9)$estimate,
    value_at_risk(update(year, premiums = FALSE), 0.9)$estimate + 1
  )
  expect_tailrisk_error(
    heavy_year(treaty = reference_tower(), premiums = TRUE), "premium", "20 xs 25"
  )
  expect_tailrisk_warning(heavy_year(treaty = treaty(25, 20), premiums = TRUE), "unused")
})

test_that("layers that overlap and lines that are unknown are refused by name", {
  both <- list(treaty(25, 30), treaty(45, 55))
  expect_tailrisk_error(programme(both), "overlap", "30 xs 25.*55 xs 45.*above 45")
  expect_tailrisk_error(heavy_year(treaty = both), "overlap")
  expect_tailrisk_error(programme(list(treaty(25, 30), treaty(0, share = 0.3))), "overlap", "130%")
  expect_tailrisk_error(programme(list(treaty(0, Inf, 50, 60), treaty(0, Inf, 100))), "overlap")
  expect_tailrisk_error(programme(list(treaty(25, 30, lines = "a"), treaty(45, 55))), "overlap")
  expect_s3_class(
    programme(list(treaty(25, 30, lines = "a"), treaty(25, 55, lines = "b"))), "tailrisk_programme"
  )
  expect_identical(nrow(price_treaty(gpd_model(0.6, 8, 10), both, 3)), 12L)
  expect_tailrisk_error(
    fire_and_motor(treaty = treaty(25, lines = "marine")), "line", "marine.*fire"
  )
  expect_tailrisk_error(fire_and_motor(treaty = treaty(5, 5)), "under_threshold", "fire.*`lines`")
  expect_s3_class(fire_and_motor(treaty = treaty(5, 5, lines = "motor")), "tailrisk_annual")
  expect_s3_class(
    fire_and_motor(treaty = programme(treaty(0, share = 0.5), treaty(5, 5))), "tailrisk_annual"
  )
  expect_tailrisk_error(programme(), "argument")
  expect_tailrisk_error(programme(treaty(1), 5), "argument")
})

test_that("a programme prints its order, and takes names and other programmes", {
  expect_match(
    printed(reference_programme()),
    "1. 20 xs 25.* 55 xs 45.* 2. quota share 30% 3. stop loss 150 xs 120"
  )
  cover <- programme(risk = reference_tower(), programme(qs = treaty(0, share = 0.3)))
  expect_identical(
    unique(price_treaty(gpd_model(0.6, 8, 10), cover, 3)$layer),
    c("risk: 20 xs 25", "risk: 55 xs 45", "qs")
  )
})

test_that("every question to a random programme agrees with its own year loss table", {
  skip_on_cran()
  set.seed(2)
  models <- list(a = gpd_model(0.2, 8, 10), b = lognormal_model(0, 1))
  for (i in 1:25) {
    cover <- do.call(programme, random_stages(names(models)))
    year <- annual_loss(models, c(2, 20), treaty = cover, part = sample(c("net", "ceded"), 1))
    table <- matrix(simulate(year, n = 4e4, by = "line")[[year$part]], ncol = 2, byrow = TRUE)
    plain <- plain_capital(table, 0.8)[-1]
    parts <- risk_contributions(year, 0.8)
    alone <- apply(table, 2, function(x) mean(sort(x, TRUE)[1:8000]))
    expect_lt(
      max(abs(c(parts$estimate - plain, parts$standalone - alone))), 0.04 * sum(plain) + 0.1
    )
    price <- price_treaty(models, cover, c(2, 20))
    expect_false(anyNA(price$estimate[price$quantity != "burning_cost"]))
    chances <- quietly(model_survival(year, seq(0, 1.5 * sum(plain), length.out = 12)))
    expect_true(all(diff(chances) <= 1e-4 * chances[-1] + 1e-9))
  }
})

test_that("lines whose total is exact can have standalone figures that are not", {
  lines <- list(a = gpd_model(0.3, 8), b = lognormal_model(0, 1))
  cover <- programme(treaty(0, lines = "a"), treaty(0, Inf, 50, 20))
  parts <- risk_contributions(annual_loss(lines, c(3, 20), treaty = cover), 0.99)
  alone <- expected_shortfall(annual_loss(lines$b, 20, treaty = cover[[2]]), 0.99)$estimate
  expect_equal(parts$estimate, c(0, alone), tolerance = 1e-4)
  expect_equal(parts$standalone, c(0, alone), tolerance = 0.005)
})

test_that("a stop loss after a stop loss is two layers of the gross total", {
  set.seed(1)
  claims <- plain_claims(list(a = plain_line(30, stats::rlnorm)), 2e5)
  stages <- list(list(treaty(0, Inf, 50, 10)), list(treaty(0, Inf, 45, 20)))
  paid <- sum_by(attr(plain_net(claims, stages), "paid")[[2]], claims$year, 2e5)
  price <- price_treaty(lognormal_model(0, 1), do.call(programme, stages), 30)
  expect_null(price$mc_error)
  expect_close(price$estimate[7:8], c(mean(paid), sd(paid)), 0.01)
})

test_that("the simulated largest claim need not be among the largest losses", {
  skip_on_cran()
  set.seed(1)
  largest <- function(...) annual_loss(lognormal_model(0, 1), 300, basis = "occurrence", ...)
  figures <- function(year) c(mean(year), model_quantile(year, c(0.9, 0.5)))
  idle <- treaty(30, 5, 1e6)
  expect_close(figures(largest(size = 1, treaty = idle)), figures(largest(size = 1)), 0.01)
  policy <- data.frame(limit = c(2, Inf), weight = c(0.95, 0.05))
  expect_close(
    figures(largest(policy = policy, treaty = idle)), figures(largest(policy = policy)), 0.01
  )
  for (year in list(
    largest(treaty = treaty(0, Inf, 450), part = "ceded"), largest(treaty = treaty(0, Inf, 0, 400)),
    largest(treaty = treaty(0, Inf, 40))
  )) {
    claims <- simulate(year, n = 1e4, by = "claim")
    top <- tapply(claims[[year$part]], claims$year, max)
    expect_close(c(mean(year), model_survival(year, 1)), c(mean(top), mean(top > 1)), 0.025)
  }
})

test_that("the changes of an exact year see the same years", {
  gross <- heavy_year()
  expect_identical(
    update(gross, treaty = reference_tower()), update(gross, treaty = reference_tower())
  )
})
