test_that("each year's payment is that on its as-if claims", {
  periods <- norwegian_periods()[-22, ]
  amount <- norwegian_fire$loss * 1.07^(1993 - norwegian_fire$year)
  sums <- as.vector(tapply(pmin(pmax(amount - 1e4, 0), 4e4), norwegian_fire$year, sum))
  weight <- periods$exposure * periods$reported / 1.03^21
  capped <- treaty(1e4, 4e4, 1e5, 4e5, share = 0.5)
  table <- burning_cost(norwegian_history(), list(plain = treaty(1e4, 4e4), capped))
  expect_named(table, c("year", "layer", "claims", "ceded", "exposure", "as_if"))
  expect_identical(unique(table$layer), c("plain", "40,000 xs 10,000"))
  expect_equal(table$claims[1:21], as.vector(table(norwegian_fire$year[amount > 1e4])))
  terms <- function(sum) 0.5 * pmin(pmax(sum - 1e5, 0), 4e5)
  expect_close(
    table[4:6], c(sums, terms(sums), rep(periods$exposure, 2), sums / weight, terms(sums / weight))
  )
  expect_match(printed(table), "Burning cost of plain: 463175 a year")
  expect_no_match(printed(table[1:3, ]), "Burning cost of")
  price <- quietly(price_treaty(fit_gpd(norwegian_history(), 3000), capped, interval = "none"))
  expect_close(price$estimate[6], weighted.mean(terms(sums / weight), weight))
  expect_draws(table)
})

test_that("a year without a claim has its row, and a part year its part", {
  claims <- data.frame(year = c(2001, 2001, 2004), loss = c(5, 12, 30))
  table <- burning_cost(as_claims(claims, data.frame(year = c(2000:2002, 2004))), treaty(10, 10))
  expect_equal(
    as.list(table[c(1, 3, 4)]),
    list(year = c(2000:2002, 2004), claims = c(0, 1, 0, 1), ceded = c(0, 2, 0, 10))
  )
  cut <- burning_cost(subset(danish_fire, date < "1986-04-01"), treaty(10))
  expect_close(cut$exposure, c(rep(1, 6), 0.25), 0.02)
  expect_identical(
    burning_cost(subset(danish_fire, date > "1980-07-01" & date < "1986-07-01"), treaty(10))$year,
    1980:1985
  )
  expect_tailrisk_error(burning_cost(danish_fire$loss, treaty(10)), "dates")
  expect_tailrisk_error(burning_cost(norwegian_history(), treaty(100, 100)), "under_threshold")
})

test_that("under levels and deductibles the price and the burning cost have one basis", {
  for (features in list("deductibles", "levels", c("levels", "periods", "growth", "inflation"))) {
    book <- featured_book(5000, features, seed = 2)
    low <- treaty(1.5, 1)
    fit <- fit_book(book)$fit
    price <- price_treaty(fit, low, interval = "none")
    truth <- book$truth[["layer"]] * integrate(book_survival, 1.5, 2.5, book$shape)$value /
      integrate(book_survival, 6, 16, book$shape)$value
    expect_close(price$estimate[c(1, 6)], rep(truth, 2), 0.03)
    expect_close(price$estimate[1], price$estimate[6], 1e-3)
    expect_match(printed(price), "Basis: all whole losses above")
    expect_close(burning_cost(fit, low)$as_if, rep(truth, sum(book$cells$observed)), 0.2)
  }
})

test_that("lines whose records start on different days share the years of the calendar", {
  claims <- subset(danish_fire, date > "1980-07-01" & date < "1986-07-01")
  lines <- list(fit_gpd(claims, 5), fit_gpd(subset(claims, date > "1980-07-28"), 5))
  idle <- treaty(10, 20, aggregate_limit = 1e6)
  burning <- function(terms) quietly(price_treaty(lines, terms, interval = "none"))$estimate[6]
  expect_close(burning(idle), burning(treaty(10, 20)), 0.01)
})

test_that("a programme meets the observed claims in their order, line by line", {
  claims <- transform(danish_fire, line = ifelse(seq_along(loss) %% 3 == 0, "a", "b"))
  stages <- list(
    list(treaty(10, 20, reinstatements = 1)), list(treaty(12, 30, lines = "a")),
    list(treaty(0, Inf, 550, 100))
  )
  listed <- list(
    year = as.integer(format(claims$date, "%Y")) - 1979L, line = match(claims$line, c("a", "b")),
    gross = claims$loss, names = c("a", "b"), years = 11
  )
  paid <- sapply(attr(plain_net(listed, stages), "paid"), rowsum, listed$year)
  cover <- do.call(programme, stages)
  expect_equal(burning_cost(claims, cover)$ceded, c(paid))
  fits <- lapply(split(danish_fire, claims$line), fit_gpd, threshold = 5, years = 11)
  price <- quietly(price_treaty(fits, cover, interval = "none"))
  expect_close(price$estimate[price$quantity == "burning_cost"], colMeans(paid), 0.01)
  expect_tailrisk_error(burning_cost(danish_fire, cover), "line", "column `line`")
})

test_that("the interval of a layer that is always used up is the mid-p one of a Poisson count", {
  for (attachment in c(100, 300)) {
    count <- sum(danish_fire$loss > attachment)
    limits <- attr(burning_cost(danish_fit(years = 11), treaty(attachment, 1), 0.9), "limits") * 11
    mid_p <- ppois(count - 1, limits) + dpois(count, limits) / 2
    expect_close(mid_p, c(if (count > 0) 0.95 else 0.5, 0.05), 1e-6)
  }
})

test_that("as-if claims use up aggregate terms as the as-if year's would, so the layers add up", {
  periods <- data.frame(year = 1980:1991, exposure = 1.08^(0:11))
  history <- as_claims(danish_fire, periods, as_if = 1991)
  gross <- burning_cost(history, treaty(0))
  cover <- programme(treaty(10, 40, reinstatements = 1), treaty(0, Inf, 900, 300), treaty(0))
  table <- burning_cost(history, cover)
  expect_equal(c(rowsum(table$as_if, table$year)), gross$as_if)
  expect_equal(c(rowsum(table$ceded, table$year)), gross$ceded)
  as_if <- matrix(table$as_if, ncol = 3)
  expect_equal(as_if[, 2], pmin(pmax(gross$as_if - as_if[, 1] - 900, 0), 300))
  price <- quietly(price_treaty(fit_gpd(history, 10), cover, interval = "none"))
  expect_close(price$estimate[price$quantity == "burning_cost"], attr(table, "costs"), 1e-9)
  expect_lte(attr(table, "limits")[1, "upper"], 80)
})

test_that("under a policy, censored claims count as the product-limit curve has them", {
  set.seed(1)
  limit <- sample(c(3, 20, Inf), nrow(danish_fire), TRUE)
  loss <- pmin(danish_fire$loss, limit)
  fit <- fit_gpd(loss, 2, censored = danish_fire$loss > limit, years = 11)
  policy <- data.frame(limit = c(8, 30), weight = c(0.9, 0.1))
  price <- price_treaty(fit, treaty(5, 45), policy = policy, interval = "none")
  exact <- (danish_fire$loss <= limit)[order(loss)]
  mass <- -diff(c(1, cumprod(1 - exact / rev(seq_along(loss)))))
  paid <- 0.9 * pmin(pmax(sort(loss) - 5, 0), 3) + 0.1 * pmin(pmax(sort(loss) - 5, 0), 25)
  expect_close(price$estimate[6], 197 * sum(mass * paid), 0.002)
})
