test_that("Gaussian and t copulas agree with the reference values", {
  set.seed(1)
  var <- function(...) value_at_risk(fire_and_motor(...), c(0.99, 0.995))$estimate
  expect_close(var(dependence = 0.5), c(478.7, 543.9), 0.006)
  expect_close(var(dependence = 0.5, df = 4), c(483.6, 552.2), 0.006)
  expect_identical(var(dependence = diag(2)), var())
  expect_close(var(dependence = 1e-9), var(), 0.005)
})

test_that("lines that move as one add up, and each keeps its own law", {
  set.seed(1)
  parts <- risk_contributions(fire_and_motor(dependence = 1), 0.99)
  expect_close(parts$standalone, c(402.97, 251.59), 1e-4)
  expect_close(parts$estimate, parts$standalone, 0.005)
  expect_close(mean(fire_and_motor(dependence = -0.7, df = 2)), 70 + 100 * exp(0.5), 1e-9)
})

test_that("simulated years have the copula's rank correlations, by the names of the lines", {
  lines <- list(a = lognormal_model(0, 1), b = lognormal_model(1, 1), c = gpd_model(0.3, 1))
  correlation <- matrix(
    c(1, 0.7, -0.3, 0.7, 1, 0.1, -0.3, 0.1, 1), 3, dimnames = list(names(lines), names(lines))
  )
  year <- annual_loss(lines, 30, dependence = correlation[3:1, c(2, 1, 3)])
  totals <- matrix(simulate(year, seed = 1, n = 2e4, by = "line")$gross, ncol = 3, byrow = TRUE)
  expect_lt(max(abs(cor(totals, method = "spearman") - 6 / pi * asin(correlation / 2))), 0.02)
  expect_false(anyDuplicated(totals[, 1]) > 0)
})

test_that("a matrix that is no correlation matrix is refused with the cause", {
  refused <- function(x, cause) {
    expect_tailrisk_error(fire_and_motor(dependence = x), "dependence", cause)
  }
  refused(matrix(c(1, 0.5, 0.2, 1), 2), "symmetric")
  refused(matrix(c(4, 0.5, 0.5, 1), 2), "diagonal.*fire")
  refused(1.2, "between -1 and 1")
  refused(matrix(c(1, NA, NA, 1), 2), "finite")
  refused(diag(3), "3 by 3")
  expect_tailrisk_error(
    annual_loss(rep(list(gpd_model(0.2, 1)), 3), 2, dependence = -0.8), "dependence",
    "semi-definite"
  )
  named <- matrix(c(1, 0.5, 0.5, 1), 2, dimnames = list(NULL, c("fire", "marine")))
  expect_tailrisk_error(fire_and_motor(dependence = named), "line", "marine")
  expect_tailrisk_error(fire_and_motor(df = 4), "dependence")
  expect_tailrisk_error(
    value_at_risk(fire_and_motor(dependence = 0.5), horizon = 2), "argument", "horizon"
  )
})

test_that("the print has the observed rank correlation, and how little it tells", {
  halves <- split(danish_fire, seq_len(nrow(danish_fire)) %% 2)
  totals <- sapply(halves, function(x) tapply(x$loss, format(x$date, "%Y"), sum))
  year <- quietly(annual_loss(lapply(halves, fit_gpd, threshold = 5)))
  expect_match(printed(year), sprintf(
    "rank correlation %s. 11 years tell little.*-0.62 to 0.62",
    round(cor(totals, method = "spearman")[2], 2)
  ))
  expect_no_match(printed(fire_and_motor()), "rank correlation")
})
