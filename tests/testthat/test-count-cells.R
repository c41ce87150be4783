capital_of <- function(fit, ...) {
  value_at_risk(annual_loss(fit, ...), 0.995, interval = "none")$estimate
}

per_year_of <- function(fit, ...) predict(fit, data.frame(...))$per_year

test_that("on large random books the count, the layer and the capital converge to the truth", {
  for (seed in 1:24) {
    set.seed(seed)
    book <- random_book(8000)
    fitted <- fit_book(book)
    uneven <- book$size < Inf
    year <- quietly(annual_loss(fitted$fit, size = if (uneven) book$size, newdata = fitted$newdata))
    ceded <- quietly(update(year, treaty = book$treaty, part = "ceded"))
    found <- rbind(
      layer_loss(ceded, 0, interval = "wald")[3:5],
      value_at_risk(year, 0.995, interval = "wald")[2:4]
    )
    # Within 3.5 of their own standard errors. Those are small, unless uneven years limit what a
    # dozen years can show.
    error <- log(found$upper / found$estimate) / qnorm(0.975)
    expect_lt(max(abs(log(found$estimate / book$truth[-1])) / error), 3.5)
    if (uneven) next
    expect_lt(max(error), 0.06)
    expect_close(coef(year), book$truth[["count"]], 0.06)
  }
})

test_that("a feature that removes nothing changes nothing", {
  for (seed in 1:6) {
    set.seed(seed)
    has <- replace(random_features(), c("levels", "deductibles", "limits"), FALSE)
    book <- random_book(200, has)
    answers <- function(book) {
      fitted <- fit_book(book)
      year <- quietly(annual_loss(fitted$fit, counts = "negbin", newdata = fitted$newdata))
      price <- quietly(price_treaty(year, book$treaty, interval = "wald"))
      c(
        coef(fitted$fit), value_at_risk(year, 0.995, interval = "wald")[2:4], price[1, 2:4],
        price[6, 2]
      )
    }
    marked <- book
    marked$has[c("deductibles", "limits")] <- TRUE
    marked$claims$entry <- marked$claims$deductible <- 0
    expect_close(answers(marked), answers(book), 1e-6)
  }
  plain <- fit_gpd(danish_fire, 10, years = 11)
  periods <- data.frame(year = 1980:1990, exposure = 7, index = 3, reported = 1, recorded_above = 1)
  listed <- fit_gpd(as_claims(danish_fire, periods), 10)
  year <- function(fit) risk_measures(quietly(annual_loss(fit, counts = "negbin")), 0.995)[3:5]
  expect_close(year(listed), year(plain), 1e-6)

  threshold <- 10 * 1.05^(floor(decimal_year(danish_fire$date)) - 1985)
  mean_of <- function(...) {
    fit <- fit_gpd(danish_fire, threshold, scale = ~ year, ...)
    mean(quietly(annual_loss(fit, newdata = data.frame(year = 1990, threshold = 10 * 1.05^5))))
  }
  expect_close(mean_of(recorded_above = 1), mean_of())
  expect_close(mean_of(), 737, 0.002)
})

test_that("each group has its own product-limit curve, count and burning cost", {
  claims <- two_lines()
  a <- data.frame(line = "a")
  b <- data.frame(line = "b")
  by_line <- function(claims, ...) {
    fit_gpd(claims$loss, 5, scale = ~ line, frequency = ~ line, years = 10, data = claims, ...)
  }
  for (level in c(3, 8)) {
    seen <- subset(claims, line == "a" | loss > level)
    fit <- by_line(seen, recorded_above = ifelse(seen$line == "b", level, 0))
    expect_close(
      layer_loss(fit, 10, 20, newdata = b, per = "year")$estimate,
      2000 * layer_loss(gpd_model(0.25, 4), 10, 20)$estimate, 0.03
    )
    if (level > 5) next
    recorded <- seen$loss[seen$line == "b"]
    expect_close(mean(annual_loss(fit, newdata = b)), sum(recorded) / 10, 0.01)
    expect_close(value_at_risk(fit, 0.99, newdata = b)$estimate, quantile(recorded, 0.99), 0.02)
  }
  limit <- rep(c(3, Inf), 20000)
  capped <- by_line(transform(claims, loss = pmin(loss, limit)), censored = claims$loss > limit)
  layer <- layer_loss(capped, 5, 10, newdata = a, per = "year")
  truth <- 2000 * layer_loss(gpd_model(0.25, 1), 5, 10)$estimate
  expect_true(layer$lower < truth && truth < layer$upper && layer$upper < 1.3 * truth)

  own <- claims$loss[claims$line == "a"]
  price <- price_treaty(by_line(claims), treaty(15, 10), interval = "none", newdata = a)
  expect_close(price$estimate[6], sum(pmin(pmax(own - 15, 0), 10)) / 10)
  process <- fit_point_process(
    claims$loss, 5, location = ~ line, scale = ~ line, data = claims, years = 10
  )
  expect_close(mean(annual_loss(process, newdata = a)), sum(own) / 10, 0.01)
  coded <- fit_gpd(
    claims$loss, 5, frequency = ~ factor(code), years = 10,
    data = data.frame(code = rep(1:2, each = 20000))
  )
  expect_close(per_year_of(coded, code = 1), sum(own > 5) / 10, 1e-8)
  expect_tailrisk_warning(annual_loss(update(capped, frequency = NULL), newdata = a), "pooled")
})

test_that("the losses under the threshold follow inflation", {
  set.seed(1)
  year <- rep(2000:2019, each = 2000)
  claims <- data.frame(year, loss = rgpd(length(year), 0, 1.06^(year - 2020), 0.3))
  truth <- capital_of(gpd_model(0.3, 1), per_year = 2000)
  fixed <- fit_gpd(claims, prob = 0.97, scale = ~ year, frequency = ~ year)
  expect_close(capital_of(fixed, newdata = data.frame(year = 2020)), truth, 0.05)
  moving <- fit_gpd(claims, 6 * 1.06^(year - 2020), scale = ~ year)
  for (year in c(2003, 2020)) {
    money <- 1.06^(year - 2020)
    expect_close(
      capital_of(moving, newdata = data.frame(year, threshold = 6 * money)), truth * money, 0.02
    )
  }
  # Over a fixed level, inflation leaves Pareto losses as they are.
  large <- data.frame(year = rep(2000:2019, each = 300), loss = rpareto(6000, 2))
  body <- function(fit, ...) mean(quietly(annual_loss(fit, treaty = treaty(3), ...)))
  expect_close(
    body(fit_gpd(large, 3, scale = ~ year, recorded_above = 1), newdata = data.frame(year = 2020)),
    body(fit_gpd(large, 3))
  )
})

test_that("a change of the reporting level is no trend and no dispersion", {
  set.seed(1)
  year <- rep(2000:2019, rpois(20, 200))
  claims <- transform(
    dated_claims(year, rpareto(length(year), 2)), recorded_above = 1 + 2 * (year < 2010)
  )
  claims <- subset(claims, loss > recorded_above)
  fit <- fit_gpd(claims[1:2], 3, recorded_above = claims$recorded_above)
  expect_no_warning(poisson <- capital_of(fit))
  expect_close(capital_of(fit, counts = "negbin"), poisson, 0.01)
  year <- annual_loss(fit)
  expect_lt(abs(coef(year) - 200), 2 * sqrt(vcov(year)))
  expect_false(any(summary(fit)$screening$found, screen_losses(as_claims(claims))$found))
  expect_true(all(screen_losses(claims[1:2])$found[2:3]))
  expect_tailrisk_warning(fit_gpd(claims[1:2], claims$recorded_above), "levels", "`recorded_above`")
})

test_that("dispersion is measured around the fitted trend, in the years and the group observed", {
  set.seed(1)
  growing <- fit_gpd(
    dated_claims(rep(2000:2019, rpois(20, 100 * 1.1^(0:19)))), 5, frequency = ~ year
  )
  coming <- data.frame(year = 2020.5)
  expect_close(
    capital_of(growing, counts = "negbin", newdata = coming), capital_of(growing, newdata = coming),
    0.02
  )
  gapped <- fit_gpd(dated_claims(rep(c(2015, 2019:2024), each = 2000)), 5, years = 7)
  expect_no_warning(poisson <- capital_of(gapped))
  expect_close(capital_of(gapped, counts = "negbin"), poisson, 1e-4)
  expect_close(per_year_of(update(gapped, frequency = ~ year), year = 2025), 287, 0.08)
  expect_false(any(summary(gapped)$screening$found))

  count <- rnbinom(30, 2, mu = 20)
  claims <- dated_claims(c(rep(1990:2019, count), rep(1990:2019, rpois(30, 500))))
  line <- rep(c("small", "large"), c(sum(count), nrow(claims) - sum(count)))
  fit <- fit_gpd(claims, 5, frequency = ~ line, data = data.frame(line))
  year <- annual_loss(fit, counts = "negbin", newdata = data.frame(line = "small"))
  size <- optimize(
    function(size) -sum(dnbinom(count, size, mu = mean(count), log = TRUE)), c(0.5, 9)
  )
  expect_close(year$lines[[1]]$size, size$minimum, 0.01)
  expect_no_warning(annual_loss(fit, newdata = data.frame(line = "large")))
  expect_tailrisk_warning(
    annual_loss(fit, newdata = data.frame(line = "small")), "counts", "variance"
  )
})

test_that("a real trend and uneven years are still found in a history", {
  flat <- transform(norwegian_periods(), exposure = 1)
  expect_tailrisk_warning(
    annual_loss(fit_gpd(as_claims(norwegian_fire, flat, 1993), 3000)), "counts", "trend.*variance"
  )
  book <- featured_book(3000, "periods", "growth", "overdispersion")
  year <- annual_loss(fit_book(book)$fit, counts = "negbin")
  expect_close(year$lines[[1]]$size, book$size, 0.7)
  # Uneven years, and not the number of claims, then decide the error of a price.
  share <- prop.table(book$cells$exposure[book$cells$observed])
  for (frequency in c(~ 1, ~ offset(0 * year))) {
    fit <- update(year$lines[[1]]$fit, frequency = frequency)
    price <- quietly(price_treaty(fit, treaty(4, 1), size = 20, interval = "wald"))
    expect_close(
      log(price$upper[1] / price$estimate[1]) / 1.96, sqrt(sum(share^2) / 20 + 1 / 2500), 0.02
    )
  }
})

test_that("a part year and a factor of the year have their own time", {
  set.seed(1)
  claims <- subset(dated_claims(rep(2015:2021, each = 2000)), date < "2021-04-01")
  year <- as.integer(format(claims$date, "%Y"))
  counts <- as.vector(tapply(claims$loss > 5, year, sum))
  known <- glm(counts ~ I(2015:2021), poisson, offset = log(c(rep(1, 6), 90 / 365)))
  fit <- fit_gpd(claims, 5, frequency = ~ year, data = data.frame(year))
  expect_close(per_year_of(fit, year = 2022), exp(sum(coef(known) * c(1, 2022))), 1e-3)
  for (each in c(40, 500)) {
    claims <- dated_claims(rep(2010:2019, each = each))
    period <- format(claims$date, "%Y")
    fit <- fit_gpd(claims, 1, frequency = ~ period, data = data.frame(period), years = 10)
    expect_close(
      per_year_of(fit, period = unique(period)), tapply(claims$loss > 1, period, sum), 1e-7
    )
  }
  # A season is there in every year, and a new line only from its start.
  quarter <- quarters(claims$date)
  fit <- fit_gpd(claims, 1, frequency = ~ quarter, data = data.frame(quarter), years = 10)
  expect_close(per_year_of(fit, quarter = "Q4"), sum(claims$loss > 1 & quarter == "Q4") / 10, 1e-7)
  new <- period >= "2016" & seq_along(period) %% 2 == 0
  fit <- fit_gpd(claims, 1, frequency = ~ new, data = data.frame(new), years = 10)
  expect_close(per_year_of(fit, new = TRUE), sum(claims$loss > 1 & new) / 4, 0.005)
})

test_that("covariates and offsets of the year count as in a Poisson glm()", {
  set.seed(1)
  periods <- data.frame(year = 2010:2019, premium = 100 * 1.15^(0:9) * runif(10, 0.8, 1.2))
  year <- rep(periods$year, rpois(10, 4 * periods$premium))
  claims <- dated_claims(year)
  rows <- data.frame(year, premium = periods$premium[year - 2009], noise = rnorm(length(year)))
  periods$count <- as.vector(tapply(claims$loss > 5, year, sum))
  history <- as_claims(claims, periods[1:2])
  for (formula in c(~ offset(log(premium)), ~ log(premium), ~ year + offset(log(premium)))) {
    known <- glm(update(formula, count ~ .), poisson, periods, control = list(epsilon = 1e-14))
    asked <- data.frame(year = 2020, premium = c(400, 800, 4000))
    fits <- list(
      fit_gpd(claims, 5, frequency = formula, data = rows, years = 10),
      fit_gpd(claims$loss, 5, frequency = formula, data = rows, years = 10),
      fit_gpd(history, 5, frequency = formula)
    )
    for (fit in fits) {
      expect_close(coef(fit)[-(1:2)], coef(known), 1e-7)
      expect_close(predict(fit, asked)$per_year, predict(known, asked, "response"), 1e-7)
    }
  }
  expect_length(unique(value_at_risk(fit, 0.99, newdata = asked)$estimate), 1)
  expect_close(coef(annual_loss(fit, newdata = asked[2, ])), 4 * 800, 0.05)
  trend <- fit_gpd(claims, 5, frequency = ~ year, data = rows)
  noisy <- update(trend, frequency = ~ year + noise)
  expect_close(per_year_of(noisy, year = 2019, noise = 0), per_year_of(trend, year = 2019), 0.005)
  expect_tailrisk_warning(
    fit_gpd(claims$loss, 5, frequency = ~ offset(log(premium)), data = rows[-1], years = 10),
    "offset"
  )
})

test_that("claims that lack a covariate still count, and others that were dropped are named", {
  set.seed(1)
  z <- replace(rnorm(2167), runif(2167) < ifelse(danish_fire$date < "1985-01-01", 0.7, 0.2), NA)
  expect_tailrisk_warning(
    fit <- fit_gpd(danish_fire, 10, scale = ~ z, data = data.frame(z), na.rm = TRUE), "dropped",
    format(sum(is.na(z)))
  )
  year <- quietly(annual_loss(fit, newdata = data.frame(z = 0)))
  expect_close(coef(year), 197, 0.001)
  holed <- fit_gpd(transform(danish_fire, loss = loss + 0 * z), 10, na.rm = TRUE)
  expect_tailrisk_warning(return_level(holed, 10), "dropped", format(sum(is.na(z))))
})

test_that("a deductible that no claim equals keeps out the claims of that amount", {
  skip_if_not_installed("survival")
  set.seed(1)
  loss <- 500 * round(rlnorm(5000, 8, 1.2) / 500)
  deductible <- sample(c(500, 1000, 2500, 5000), 5000, TRUE)
  for (gap in 0:1) {
    seen <- loss > deductible - gap
    curve <- survival::survfit(survival::Surv(deductible[seen] - gap, loss[seen], seen[seen]) ~ 1)
    fit <- fit_gpd(loss[seen], 1e4, recorded_above = deductible[seen])
    expect_close(fit$rate, summary(curve, times = 1e4)$surv)
  }
})

test_that("a number a year that is far from the data's is questioned", {
  fit <- fit_gpd(norwegian_fire, 5000)
  for (copied in c(nobs(fit) / 21, 2000)) {
    expect_tailrisk_warning(
      layer_loss(fit, 1e4, per = "year", per_year = copied), "per_year", "437"
    )
    expect_tailrisk_warning(
      quietly_but("per_year", price_treaty(fit, treaty(1e4, 1e4), copied, interval = "none")),
      "per_year"
    )
  }
  expect_no_warning(return_level(fit, 10, per_year = 600))
})

test_that("a covariate of the claim moves the chance of exceeding, and not the number of claims", {
  set.seed(1)
  year <- rep(2010:2019, round(1000 * 1.1^(0:9)))
  z <- rnorm(length(year))
  large <- runif(length(year)) < plogis(-2 + 1.5 * z)
  claims <- dated_claims(year, ifelse(large, 5 + rexp(length(year)), 5 * runif(length(year))))
  fit <- fit_gpd(claims, 5, frequency = ~ year + z, data = data.frame(year, z))
  for (z in c(-2, 3)) {
    expect_close(coef(annual_loss(fit, newdata = data.frame(year = 2020, z))), 1000 * 1.1^10, 0.002)
    expect_close(per_year_of(fit, year = 2020, z = z), 1000 * 1.1^10 * plogis(-2 + 1.5 * z), 0.15)
  }
})

test_that("in a sparse list a factor of the claim is no factor of the year", {
  set.seed(1)
  claims <- dated_claims(c(1900, sort(sample(1901:2018, 58)), 2019))
  line <- sample(c("a", "b"), 60, TRUE)
  history <- as_claims(cbind(claims, line), data.frame(year = 1900:2019))
  fits <- list(
    fit_gpd(claims, 0, frequency = ~ line, data = data.frame(line), years = 120),
    fit_gpd(history, 0, frequency = ~ line)
  )
  for (fit in fits) expect_close(per_year_of(fit, line = c("a", "b")), table(line) / 120, 1e-8)
})

test_that("claims that lack a covariate count for their own group, and in the burning cost", {
  set.seed(1)
  claims <- transform(dated_claims(rep(2010:2019, each = 1000)), line = c("a", "b"), z = rnorm(1e4))
  claims$z[claims$line == "b" & runif(1e4) < 0.8] <- NA
  for (periods in list(NULL, data.frame(year = 2010:2019))) {
    history <- as_claims(claims, periods, amount = "loss")
    fit <- quietly(fit_gpd(history, 0, scale = ~ z, frequency = ~ line, na.rm = TRUE))
    expect_close(per_year_of(fit, line = c("a", "b"), z = 0), c(500, 500), 1e-3)
    cost <- function(x) attr(burning_cost(x, treaty(0, 1)), "costs")
    expect_close(cost(fit), cost(history), 0.01)
  }
  yearly <- as_claims(claims, data.frame(year = 2010:2019, z = 1:10), amount = "loss")
  expect_tailrisk_error(fit_gpd(yearly, 0, scale = ~ z), "covariate", "both have")
})
