test_that("quantiles are those of the fitted law, on both sides of the median", {
  probs <- c(0.01, 0.25, 0.9)
  expect_equal(
    quantile(gev_model(0.2, location = 3, scale = 2), probs),
    c("1%" = 0, "25%" = 0, "90%" = 0) + 3 + 2 * ((-log(probs))^-0.2 - 1) / 0.2
  )
  normal <- fit_normal(att_weekly())
  expect_close(quantile(normal, probs), qnorm(probs, coef(normal)[[1]], coef(normal)[[2]]))
  garch <- fit_garch(tail(sp500_losses(), 1000))
  day <- predict(garch)
  expect_close(quantile(garch, probs), qnorm(probs, day$mean, day$sigma))
  expect_digits(quantile(danish_fit()), c("27.29", "94.34"))
  expect_null(names(quantile(normal, 0.5, names = FALSE)))
})

test_that("a portfolio's lower quantiles mirror those of the opposite positions", {
  book <- fit_portfolio(tail(pair_losses(), 800), c(1, 2))
  set.seed(1)
  expect_close(quantile(book, 0.1), -quantile(update(book, c(-1, -2)), 0.9), 0.03)
  expect_identical(predict(book)$sigma, summary(book)$sigma)
})

test_that("covariates give a row each, and a posterior its predictive law", {
  trend <- fit_gpd(danish_fire, 10, scale = ~ year)
  years <- data.frame(year = c(1981, 1985, 1990))
  found <- quantile(trend, newdata = years)
  laws <- predict(trend, years)
  expect_close(found[, "99.9%"], qgpd(1 - 0.001 / laws$rate, 10, laws$scale, laws$shape))
  expect_tailrisk_error(quantile(trend), "newdata")
  bayes <- danish_fit(method = "bayes")
  loss <- quantile(bayes, 0.999, predictive = TRUE)
  expect_close(tail_probability(bayes, loss, predictive = TRUE)$estimate, 0.001, 1e-6)
  expect_gt(loss, quantile(bayes, 0.999))
})

test_that("what the model does not cover is refused", {
  expect_tailrisk_error(quantile(danish_fit(), 0.5), "level", "`probs` = 0.5")
  expect_tailrisk_error(quantile(danish_fit(), 99), "argument", "probs")
  expect_error(quantile(pair_fit()), class = "tailrisk_error")
})
