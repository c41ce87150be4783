# A sample that lies on its law, so that the shape's interval is about 2 (1 + shape) / sqrt(size).
even_fit <- function(shape, size) quietly(fit_gpd(qgpd(ppoints(size), 0, 1, shape), 0))

test_that("the verdict on the tail follows the shape's interval", {
  expect_verdict <- function(shape, size, words) expect_match(printed(even_fit(shape, size)), words)
  expect_verdict(0.1, 50, "cannot tell whether the tail is heavy")
  expect_verdict(0.1, 5000, "Heavy tail")
  expect_verdict(-0.1, 50, "cannot tell.*larger losses may occur")
  expect_verdict(-0.1, 5000, "Bounded tail")
  expect_verdict(0.42, 200, "the mean is finite, but the variance may not be")
  expect_verdict(0.42, 20000, "[)]: moments of order 3 and up are infinite")
  expect_verdict(1.2, 100, "even the mean may be infinite")
  expect_verdict(1.2, 2000, "even the mean is infinite")
})

test_that("a shape that was given has a plain verdict", {
  expect_match(printed(gpd_model(0.4, 1)), "index 2.5: moments of order 3 and up are infinite")
  expect_match(printed(danish_fit(shape = 0)), "Light tail")
})

test_that("a light sample is not called heavy by any model, summary or year", {
  set.seed(5)
  x <- rexp(700)
  fit <- fit_gpd(x)
  expect_gt(tail_shape(fit), 0)
  said <- list(
    fit, summary(fit), update(fit, method = "pwm"), fit_splice(x), annual_loss(fit, 10),
    fit_point_process(x, years = 7), fit_gev(qgev(ppoints(70), shape = 0.05)),
    update(fit, scale = ~ t, data = data.frame(t = 1:700))
  )
  for (object in said) expect_match(printed(object), "cannot tell whether the tail is heavy")
  expect_match(printed(summary(fit)), "End point the data cannot tell")
})

test_that("the index has the interval of confint(), and printing draws no random numbers", {
  set.seed(1)
  student <- fit_student(rt(1000, 4))
  span <- function(limits) paste(signif(limits, 3), collapse = " to ")
  state <- .Random.seed
  expect_match(printed(student), span(confint(student, "df")), fixed = TRUE)
  hill <- fit_hill(danish_fire, 100)
  expect_match(printed(hill), span(rev(1 / confint(hill))), fixed = TRUE)
  expect_no_match(printed(danish_fit(method = "pwm")), "Heavy tail")
  expect_identical(.Random.seed, state)
})

test_that("a summary goes by the interval in its own table", {
  set.seed(1)
  for (found in list(summary(danish_fit(method = "pwm")), summary(danish_fit(), conf = 0.5))) {
    span <- format_span(1 / unlist(found$coefficients[1, c("conf.high", "conf.low")]))
    shown <- printed(found)
    expect_match(shown, sprintf("Tail index [0-9.]+ [(]%s[)].*interval %s[)]", span, span))
    expect_length(gregexpr("Heavy tail", shown)[[1]], 1)
  }
})

test_that("a remote maximum does not hide that the fitted law ends sooner", {
  expect_match(printed(update(even_fit(-0.3, 500), maximum = 1000)), "the law ends at 3")
})

test_that("a year has a verdict where its line has, and by the posterior that answers", {
  open <- even_fit(0.02, 30)
  expect_lt(tail_shape(open), 0)
  expect_match(printed(annual_loss(open, 5)), "cannot tell")
  heavy <- even_fit(0.8, 60)
  lines <- list(heavy, update(even_fit(0, 500), method = "bayes"))
  span <- format_span(rev(1 / confint(update(heavy, method = "bayes"), "shape")))
  expect_match(printed(annual_loss(lines, 5)), span, fixed = TRUE)
})

test_that("a year goes by its heaviest line, at that line's covariates", {
  set.seed(1)
  group <- rep(c("light", "heavy"), each = 1500)
  x <- rgpd(3000, 0, 1, ifelse(group == "heavy", 0.7, 0))
  fit <- fit_gpd(x, 0, shape = ~ group, data = data.frame(group))
  year_of <- function(group) quietly(annual_loss(fit, 5, newdata = data.frame(group)))
  expect_match(printed(year_of("heavy")), "moments of order 2 and up are infinite")
  expect_no_match(printed(year_of("light")), "Heavy tail")
  lines <- list(even_fit(0.1, 50), even_fit(0.7, 1500))
  expect_match(printed(annual_loss(lines, 5)), "moments of order 2 and up are infinite")
})
