skip_if_not_installed("htmltools")

test_that("a fit without years gives its own figures, and the page needs no other file", {
  fit <- fit_gpd(danish_fire$loss, 10)
  page <- report_of(fit, unit = "million kroner")
  expect_equal(unname(front_figures(page)), c(27.3, 58.2, 94.3, 192))
  expect_match(front(page), "2,167 losses.*million kroner.*would need the dates")
  expect_length(front(page, "//li"), 3)
  corrected <- value_at_risk(fit, 0.999, interval = "corrected")
  expect_equal(front(page, "//td[4]")[3], format_range(corrected))
  across <- section(page, "The same figures across thresholds", "//td[last()]")
  at_20 <- signif(risk_measures(fit_gpd(danish_fire$loss, 20))$estimate, 3)
  expect_equal(as_numbers(across), c(36, at_20, 0.68))
  sources <- texts(page, "//@src | //@href")
  expect_gt(length(sources), 3)
  expect_true(all(startsWith(sources, "data:image/png")))
  expect_sound_page(page)
})

test_that("only models and checks that suit the data are shown", {
  claims <- report_of(fit_gpd(danish_fire$loss, 10))
  models <- function(page) section(page, "Beside other models", "//td[1]")
  expect_equal(models(claims), c("This report", "Hill", "Empirical"))
  expect_no_match(section(claims, "Screening"), "Not checked|Stale|Clusters")
  set.seed(1)
  expect_true("Lognormal" %in% models(report_of(fit_gpd(rlnorm(400)))))
  expect_true(all(c("Normal", "Student t") %in% models(report_of(fit_gpd(rt(400, 4))))))
})

test_that("short and endless tails are put in words", {
  set.seed(1)
  short <- report_of(runif(300))
  expect_match(texts(short, "//main"), "larger losses can occur")
  expect_sound_page(short)
  heavy <- report_of(rgpd(400, shape = 1.5))
  expect_equal(front(heavy, "//td[3]")[2], "no finite value")
  expect_match(front(heavy, "//li")[1], "no finite mean")
  expect_sound_page(heavy)
})

test_that("a trend is followed to the end of the data, and maxima stay maxima", {
  fit <- fit_gpd(subset(danish_fire, loss > 3), 5, scale = ~ year)
  page <- report_of(fit, 0.99)
  last <- data.frame(year = max(fit$regression$frame$year))
  expect_equal(
    as.numeric(section(page, "Single claims", "//td[3]")[1]),
    signif(quantile(fit, 0.99, newdata = last, names = FALSE)[1], 3)
  )
  maxima <- fit_gev(block_maxima(sp500_losses(percent = TRUE), "year"))
  page <- report_of(maxima, 0.98)
  expect_equal(front(page, "//td[3]")[1], format_amount(return_level(maxima, 50)$estimate))
  expect_sound_page(page)
})

test_that("without `newdata` the case is the typical one, and a caution gives the others", {
  set.seed(1)
  data <- data.frame(kind = rep(c("a", "b", "b"), 300), size = runif(900))
  x <- rgpd(900, scale = exp(data$size + (data$kind == "a")), shape = 0.2)
  fit <- fit_gpd(x, prob = 0.7, scale = ~ kind + size, data = data)
  page <- report_of(fit, 0.99)
  var <- quantile(fit, 0.99, newdata = data.frame(kind = c("b", "a"), size = median(data$size)))
  expect_equal(front_figures(page)[[1]], signif(var[1], 3))
  expect_equal(moved_by(page, "depend on kind"), signif(as.vector(var), 3))
  expect_match(front(page), "figures are for kind b, size 0.4")
})

test_that("cluster-robust intervals stay, and the thresholds still move", {
  moves <- transform(tail(sp500_losses(percent = TRUE), 3000), loss = abs(loss))
  fit <- fit_gpd(moves, cluster = TRUE)
  page <- report_of(fit, 0.99)
  expect_equal(front(page, "//td[4]")[1], format_range(value_at_risk(fit, 0.99)))
  expect_length(moved_by(page, "With a threshold from"), 2)
})

test_that("the printed calls keep every digit that matters", {
  set.seed(1)
  fit <- quietly(fit_gpd(pmin(rgpd(2000, shape = 0.3), 20 / 3), prob = 0.8))
  page <- report_of(fit)
  expect_equal(signif(rerun(page, x = fit)$if_capped[3], 3), moved_by(page, "If they are"))
})

test_that("a stress model and a joint tail have reports of their own", {
  losses <- european_losses(1000)
  stress <- fit_stress(losses, "DAX")
  weights <- c(1e6, 2e6, -1e6, 0)
  page <- report_of(stress, weights = weights, stress = list(stress, c(SMI = 0.1)))
  expected <- c(
    estimate_of(stress_losses, stress, 0.99, weights)[5],
    estimate_of(stress_losses, stress, weights = weights, loss = c(SMI = 0.1))[5]
  )
  expect_equal(unname(front_figures(page)), signif(expected, 3))
  expect_sound_page(page)

  page <- report_of(pair_fit())
  covars <- sort(covar(pair_fit(), 0.99)$estimate, decreasing = TRUE)
  expect_equal(as_numbers(front(page, "//td[4]")), signif(covars, 3))
  expect_match(front(report_of(pair_fit(), c(0.99, 0.995))), "CoVaR at 99%.*CoVaR at 99.5%")
  file <- withr::local_tempfile()
  expect_tailrisk_warning(tail_report(stress, file, 0.995, stress = c(DAX = 0.1)), "unused")
  expect_sound_page(page)
})

test_that("no text in a plot is under 7 pt when the page is printed", {
  smallest <- function(grob) {
    parts <- if (inherits(grob, "gtable")) grob$grobs else grob$children
    min(if (inherits(grob, "text")) grob$gp$fontsize, vapply(parts, smallest, 0), Inf)
  }
  printed <- numeric()
  # The text of an A4 page with the report's margins, in inches.
  text_width <- (210 - 2 * 16) / 25.4
  measure <- function(plot, page) {
    shrunk <- min(1, page / attr(plot, "room")) * text_width / page[1]
    shown <- if (page[1] > text_width) 1 else 0.49
    printed <<- c(printed, smallest(ggplot2::ggplotGrob(plot)) * shrunk * shown)
  }
  withr::local_pdf(NULL)
  home <- asNamespace("tailrisk")
  tracer <- bquote(.(measure)(plot, page))
  suppressMessages(trace("save_picture", tracer, print = FALSE, where = home))
  withr::defer(suppressMessages(untrace("save_picture", where = home)))
  report_of(danish_fit())
  report_of(pair_fit())
  report_of(european_losses(500), weights = 1:4, horizon = 1)
  expect_gt(length(printed), 15)
  expect_gte(min(printed), 7)
})

test_that("what would be ignored is refused", {
  file <- withr::local_tempfile()
  refused <- function(words, ...) {
    expect_tailrisk_error(tail_report(file = file, ...), "argument", words)
  }
  market <- tail(sp500_losses(percent = TRUE), 400)
  tested <- backtest(market, "normal", 0.99, 300)
  refused("threshold", danish_fit(), threshold = 5)
  refused("claims", att_weekly(), treaty = treaty(1))
  refused("`backtest` does not apply to claims", danish_fit(), backtest = tested)
  refused("`stress` does not apply", market, stress = c(a = 1))
  refused("`horizon` does not apply", fit_gpd(danish_fire$loss, 10), horizon = 5)
  refused("`horizon` does not apply", pair_fit(), horizon = 5)
  refused("`level` does not apply to a backtest", tested, level = 0.95)
  refused("backtest", market, backtest = summary(tested))
  refused("several series", market, backtest = backtest(european_losses(400), "normal", 0.99, 300))
  refused("one named loss", fit_stress(european_losses(1000), "DAX"), stress = c(DAX = 1, SMI = 1))
  expect_tailrisk_error(tail_report(pair_losses(), file), "columns", "weights")
  expect_tailrisk_error(tail_report(gpd_model(0.1, 1), file), "no_data")
  expect_false(file.exists(file))
})

test_that("prices given as losses are called out", {
  file <- withr::local_tempfile(fileext = ".html")
  expect_tailrisk_warning(tail_report(att[1:400, ], file), "not_losses")
  expect_match(paste(readLines(file), collapse = " "), "The series looks like prices")
})

test_that("a failure leaves an existing file as it was", {
  file <- withr::local_tempfile(lines = "old")
  expect_tailrisk_error(tail_report(danish_fire, file, threshold = 500), "too_few")
  expect_tailrisk_error(tail_report(1:20, file), "too_few")
  expect_equal(readLines(file), "old")
  expect_tailrisk_error(tail_report(danish_fire, file.path(file, "report.html")), "file")
  expect_tailrisk_error(tail_report(danish_fire), "argument")
})

test_that("a report says what the losses remember", {
  fractions <- utils::tail(sp500_losses(type = "simple"), 200)
  expect_match(front(report_of(fractions)), "The data are simple losses. Amounts are fractions")
})
