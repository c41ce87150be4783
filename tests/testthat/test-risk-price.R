price_of <- function(terms, ...) {
  table <- price_treaty(gpd_model(0.5, 7, 10), terms, 109 / 11, ...)
  as.list(stats::setNames(table$estimate, table$quantity))
}

test_that("prices agree with the reference values", {
  expect_close(price_of(treaty(50, 50))$expected_loss, 17.29150, 1e-6)
  expect_close(price_of(treaty(50, 50, 25, 150))$expected_loss, 8.071269, 2e-5)
  reinstated <- price_of(treaty(50, 50, reinstatements = 2))
  expect_close(reinstated[c("expected_loss", "premium")], c(17.27687, 12.87941), 2e-5)
  free <- price_of(treaty(50, 50, reinstatements = 2, reinstatement_rate = 0, share = 0.5))
  expect_close(free[c("expected_loss", "premium")], rep(17.27687 / 2, 2), 2e-5)
  endless <- price_of(treaty(50, 50, reinstatements = Inf))
  expect_close(endless$premium, 17.29150 / (1 + 17.29150 / 50), 1e-6)
})

test_that("moments and chances have their closed forms", {
  count <- function(x) 109 / 11 * pgpd(x, 10, 7, 0.5, lower.tail = FALSE)
  squares <- 2 * integrate(function(x) (x - 50) * count(x), 50, 100, rel.tol = 1e-10)$value
  plain <- price_of(treaty(50, 50))
  expect_close(plain[c("sd", "attach", "exhaust")], c(sqrt(squares), -expm1(-count(50)), 0), 1e-6)
  expect_close(price_of(treaty(50, 50), size = 2)$sd, sqrt(squares + 17.29150^2 / 2), 1e-6)
  expect_close(price_of(treaty(50, 50, aggregate_limit = 1e9))$sd, sqrt(squares), 1e-4)
  expect_identical(price_of(treaty(50))$sd, Inf)
  # Exponential claims in an unlimited layer, with a geometric count, sum to zero or an exponential.
  for (limit in c(5, Inf)) {
    found <- price_treaty(gpd_model(0, 1), treaty(1, Inf, 2, limit), 3 * exp(1), size = 1)$estimate
    attach <- 0.75 * exp(-2 / 4)
    mean <- attach * 4 * pexp(limit / 4)
    sd <- sqrt(attach * 32 * pgamma(limit / 4, 2) - mean^2)
    expect_close(found[1:5], c(mean, sd, mean, attach, attach * exp(-limit / 4)), 1e-4)
  }
})

test_that("a loss through the whole layer exhausts one limit and does not pass it", {
  set.seed(1)
  reaching <- 109 / 11 * pgpd(50, 10, 7, 0.5, lower.tail = FALSE)
  year <- rep(1:1e6, rpois(1e6, reaching))
  sums <- c(rowsum(pmin(rgpd(length(year), 0, 27, 0.5), 50), year))
  paid <- c(pmin(pmax(sums - 50, 0), 50), numeric(1e6 - length(sums)))
  found <- price_of(treaty(50, 50, 50, 50))
  expect_close(
    found[c(1, 2, 4, 5)], c(mean(paid), sd(paid), mean(paid > 0), mean(paid == 50)), 0.02
  )
  expect_close(price_of(treaty(50, 50, reinstatements = 0))$exhaust, sum(sums >= 50) / 1e6, 0.01)
  stepped <- price_of(treaty(50, 50, reinstatements = 2, reinstatement_rate = c(0, 2)))
  expect_close(stepped$premium, 17.27687 / (1 + 2 * found$expected_loss / 50), 1e-4)
})

test_that("a fit gives intervals and the burning cost, for each layer", {
  fit <- danish_fit(years = 11)
  table <- price_treaty(fit, list(low = treaty(20, 30, 10, 90), treaty(50, 150)))
  expect_named(table, c("layer", "quantity", "estimate", "lower", "upper"))
  expect_match(printed(table), "exhaust .* 95% profile-likelihood intervals.*Poisson, 197 a year")
  expect_identical(unique(table$layer), c("low", "150 xs 50"))
  sums <- tapply(pmin(pmax(danish_fire$loss - 20, 0), 30), format(danish_fire$date, "%Y"), sum)
  expect_close(table$estimate[6], mean(pmin(pmax(sums - 10, 0), 90)))
  expect_close(table$estimate[12], sum(pmin(pmax(danish_fire$loss - 50, 0), 150)) / 11)
  expect_true(with(table[1:5, ], all(lower < estimate & estimate < upper)))
  yearly <- layer_loss(fit, 50, 150, per = "year")
  expect_close(table[7, 3:5], yearly[3:5], 2e-4)
  expect_close(yearly$estimate, 197 * layer_loss(fit, 50, 150)$estimate)
  expect_equal(price_treaty(quietly(annual_loss(fit)), treaty(50, 150))[2:4], table[7:12, 3:5],
    ignore_attr = TRUE
  )
})

test_that("each row of newdata is priced, and a posterior gives a predictive price", {
  large <- subset(danish_fire, loss > 10)
  fit <- fit_gpd(large, 10, scale = ~year, frequency = ~year)
  when <- data.frame(year = c(1985, 1991))
  table <- price_treaty(fit, treaty(50, 50), newdata = when)
  yearly <- layer_loss(fit, 50, 50, newdata = when, per = "year")
  expect_close(table[c(1, 7), 3:5], yearly[4:6], 1e-3)
  bayes <- fit_gpd(large, 10, method = "bayes")
  expect_close(
    price_treaty(bayes, treaty(50, 50), predictive = TRUE)$estimate[1],
    layer_loss(bayes, 50, 50, per = "year", predictive = TRUE)$estimate, 0.02
  )
})

test_that("a quotation pays the expected loss, the loading and the expenses", {
  terms <- treaty(50, 50, reinstatements = 2, share = 0.5)
  plain <- price_of(terms)
  quoted <- price_of(terms, sd_loading = 0.2, expenses = 0.1, subject_premium = 400)
  expect_named(quoted, c(names(plain), "price", "rate_on_line", "rate_on_premium"))
  income <- quoted$price * plain$expected_loss / plain$premium
  expect_close(0.9 * income, plain$expected_loss + 0.2 * plain$sd, 1e-9)
  expect_close(quoted[c("rate_on_line", "rate_on_premium")], quoted$price / c(25, 400), 1e-12)
  expect_close(price_of(terms, expenses = 0)$price, plain$premium, 1e-12)
  stop_loss <- price_of(treaty(0, Inf, 400, 200), expenses = 0)
  expect_close(stop_loss$rate_on_line, stop_loss$expected_loss / 200, 1e-12)
  expect_tailrisk_error(price_of(terms, expenses = 10), "argument", "expenses")
  expect_tailrisk_error(price_of(terms, sd_loading = 1:2), "argument", "sd_loading")
})

test_that("a tower prints a row for each layer, with money and chances apart", {
  table <- price_treaty(gpd_model(0.6, 8, 10), reference_tower(), 3, expenses = c(0.1, 0.2))
  expect_match(
    printed(table), "Money .* 20 xs 25 10.51 .* 55 xs 45 .* in % .* 20 xs 25 57.43 .* 55 xs 45"
  )
  expect_match(printed(table[table$quantity == "price", ]), "layer quantity estimate")
})

test_that("a simulated price agrees with the exact one, within its stated error", {
  skip_on_cran()
  set.seed(1)
  model <- gpd_model(0.3, 7, 10)
  for (terms in list(treaty(30, 40, reinstatements = 1), treaty(30, Inf, 10))) {
    price <- function(cover) price_treaty(model, cover, 10, sd_loading = 0.2)
    exact <- price(terms)[c(1:5, 7), ]
    # An earlier treaty that never pays makes the layer a simulated one.
    simulated <- price(programme(treaty(20, 5, 1e6), terms))[8 + c(1:5, 7), ]
    expect_true(all(abs(simulated$estimate - exact$estimate) <= 4 * simulated$mc_error))
    expect_true(all(simulated$mc_error <= 0.015 * exact$estimate))
  }
})
