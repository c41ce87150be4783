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

test_that("terms that contradict each other are refused", {
  expect_tailrisk_error(treaty(50, reinstatements = 1), "treaty", "unlimited")
  expect_tailrisk_error(treaty(50, 50, aggregate_limit = 120, reinstatements = 2), "treaty", "150")
  expect_tailrisk_error(treaty(50, 50, reinstatement_rate = 0.5), "treaty", "reinstatements")
  expect_tailrisk_error(treaty(50, 50, reinstatements = 3, reinstatement_rate = 1:2), "treaty")
  expect_tailrisk_error(treaty(-1), "argument", "attachment")
  expect_tailrisk_error(treaty(1, share = 30), "argument", "share")
  expect_match(
    printed(treaty(1e6, 4e6, reinstatements = 2, share = 0.5)),
    "4,000,000 xs 1,000,000, aggregate limit 12,000,000, 2 reinstatements at 100%, share 50%"
  )
})
