found <- function(x, ...) with(screen_losses(x, ...), check[found])

poisson_claims <- function(rate = function(year) 60, inflation = 0) {
  year <- rep(0:11, rpois(12, vapply(0:11, rate, 0)))
  year <- year + runif(length(year))
  data.frame(date = .Date(floor(365.25 * year)), loss = rlnorm(length(year)) * (1 + inflation)^year)
}

test_that("the table has a row for each check, and clean data seldom raise an alarm", {
  table <- screen_losses(danish_fire)
  expect_named(table, c("check", "found", "detail", "advice"))
  expect_identical(table$check, c(
    "cap", "size_trend", "count_trend", "gaps", "stale", "rounding", "not_losses", "dependence"
  ))
  set.seed(1)
  date <- utils::tail(sp500$date, 500)
  alarms <- replicate(100, c(
    screen_losses(poisson_claims())$found, screen_losses(data.frame(date, loss = rt(500, 4)))$found
  ))
  expect_lte(max(rowMeans(alarms)), 0.08)
  for (x in list(1, rep(2, 100), sort(rexp(100)), data.frame(date = .Date(5), loss = rexp(60)))) {
    expect_false(anyNA(screen_losses(x)))
  }
})

test_that("each fault is found, with the argument that handles it", {
  set.seed(1)
  claims <- poisson_claims()
  expect_identical(found(transform(claims, loss = pmin(loss, 8))), "cap")
  expect_identical(found(transform(claims, loss = replace(loss, 1:12 * 50, 7))), "cap")
  expect_identical(found(transform(claims, loss = round(loss))), "rounding")
  expect_identical(found(poisson_claims(inflation = 0.08)), "size_trend")
  expect_identical(found(poisson_claims(function(year) 40 + 5 * year)), "count_trend")
  expect_true("gaps" %in% found(claims[format(claims$date, "%Y") != "1975", ]))
  expect_identical(found(c(rt(960, 4), rep(0, 12), rt(20, 4))), "stale")
  expect_true("stale" %in% found(rt(1000, 4) * rbinom(1000, 1, 0.6)))
  expect_false("stale" %in% found(rexp(1000) * rep(rbinom(100, 1, 0.5), each = 10)))
  expect_true("not_losses" %in% found(sp500))
  expect_identical(found(-rexp(200)), "not_losses")
  expect_identical(found(arch_series(2000, 0.5)), "dependence")
  expect_true("gaps" %in% found(replace(rexp(500), 101:150, NA), na.rm = TRUE))
  expect_match(printed(screen_losses(poisson_claims(inflation = 0.1))), "FOUND .* `scale = ~ year`")
})

test_that("dates that give only the year or month show the same trends", {
  set.seed(2)
  for (form in c("%Y-01-01", "%Y-%m-01")) {
    coarse <- function(claims) transform(claims, date = as.Date(format(date, form)))
    expect_identical(found(coarse(poisson_claims())), character())
    expect_identical(found(coarse(poisson_claims(inflation = 0.08))), "size_trend")
    expect_identical(found(coarse(poisson_claims(function(year) 40 + 5 * year))), "count_trend")
  }
  yearly <- as.vector(table(format(danish_fire$date, "%Y")))
  expect_equal(yearly_counts(as_series(danish_fire))$count, yearly)
})

test_that("summary() shows the findings that concern the fit", {
  capped <- quietly(fit_gpd(pmin(danish_fire$loss, 50), 10))
  expect_match(printed(summary(capped)), "Screening: 7 losses sit at 50")
  robust <- summary(fit_gpd(sp500_losses(), prob = 0.99, cluster = TRUE))
  expect_false("dependence" %in% robust$screening$check)
})
