# Every text in an object: its strings, names, levels and notes.
texts_in <- function(x) {
  if (is.function(x) || is.environment(x) || is.language(x)) return(NULL)
  parts <- c(if (is.list(x)) unclass(x), attributes(x))
  c(if (is.character(x)) unique(x), unlist(lapply(parts, texts_in), use.names = FALSE))
}

# What a call says, prints and holds.
written_by <- function(call, data) {
  set.seed(1)
  said <- character()
  keep <- function(condition) {
    said <<- c(said, conditionMessage(condition))
    rlang::cnd_muffle(condition)
  }
  shown <- capture.output(withCallingHandlers(warning = keep, message = keep, {
    value <- tryCatch(eval(call, data), tailrisk_error = conditionMessage)
    if (inherits(value, "ggplot")) value <- NULL
    if (is.list(value) && startsWith(class(value)[1], "tailrisk")) print(value)
  }))
  c(said, shown, texts_in(value))
}

drawn_text <- function(plot) {
  file <- withr::local_tempfile()
  grDevices::pdf(file, compress = FALSE, useKerning = FALSE)
  tryCatch(print(plot), finally = grDevices::dev.off())
  lines <- grep("Tj$", readLines(file, warn = FALSE), value = TRUE, useBytes = TRUE)
  sub(".*[(](.*)[)] Tj", "\\1", lines)
}

# Turkish where the machine has it, and a decimal comma everywhere.
abroad <- function(code) {
  local_foreign_settings("tr_TR.UTF-8")
  code
}

test_that("no function writes anything else under a decimal comma or in Turkish", {
  valid <- valid_calls(withr::local_tempdir())
  calls <- c(valid$calls, alist(
    treaty(1.5, 1500, 2.5), risk_measures(gpd, 0.975, conf = 0.975), summary(garch), stress, book,
    summary(gpd, conf = 0.975), traffic_light(tested, 0.95), tail_dependence(pair, 0.85),
    risk_table(data.frame(size = rep(c(1.5, 2.5), 150), x), 0.95, by = "size"),
    fit_gev(data.frame(TIME = 1:300, pair), r = 2)
  ))
  for (call in calls) {
    expect_identical(
      abroad(written_by(call, valid$data)), written_by(call, valid$data), label = deparse1(call)
    )
  }
  expect_match(abroad(printed(treaty(1.5, 1500))), "1,500 xs 1.5", fixed = TRUE)
})

test_that("plots have a decimal point and English months, and leave the settings alone", {
  fit <- fit_gpd(sp500_losses("2015-03-01"), k = 40)
  text <- abroad({
    before <- Sys.getlocale()
    text <- drawn_text(autoplot(fit, "series"))
    expect_identical(c(Sys.getlocale(), getOption("OutDec")), c(before, ","))
    text
  })
  expect_identical(text, drawn_text(autoplot(fit, "series")))
  expect_true("Oct" %in% text && any(startsWith(text, "0.0")))
  ratios <- max_sum_ratio(danish_fire, c(0.5, 1.5))
  expect_true("Order 1.5" %in% abroad(drawn_text(autoplot(ratios))))
})

test_that("names do not follow `scipen`", {
  withr::local_options(scipen = -5)
  expect_identical(block_maxima(danish_fire, "half")$block[1], "1980-H1")
  book <- data.frame(size = rep(c(2, 1e5), 300), loss = danish_fire$loss[1:600])
  expect_identical(unique(risk_table(book, 0.95, by = "size")$series), c("2", "100000"))
})

test_that("a report is the same under other settings, and inside a knitted document", {
  skip_on_cran()
  for (package in c("htmltools", "base64enc", "knitr")) skip_if_not_installed(package)
  file <- withr::local_tempfile()
  page <- function() {
    set.seed(1)
    tail_report(fit_gpd(danish_fire$loss, 10.5), file, c(0.975, 0.995), conf = 0.975)
    readLines(file)
  }
  plain <- page()
  withr::local_options(scipen = 100, digits = 3)
  withr::local_dir(withr::local_tempdir())
  chunk <- c("```{r, echo = FALSE}", "knitted <- page()", "```")
  output <- abroad(knitr::knit(text = chunk, quiet = TRUE, envir = environment()))
  expect_identical(knitted, plain)
  expect_identical(trimws(output), "")
})

test_that("the C locale takes names beyond ASCII, marked or not", {
  withr::local_locale(c(LC_CTYPE = "C"))
  name <- "Z\u00fcrich"
  set.seed(1)
  values <- matrix(rexp(200), 100)
  expected <- coef(fit_gev(values, r = 2))
  for (written in list(name, rawToChar(charToRaw(name)))) {
    colnames(values) <- c(written, "b")
    expect_identical(coef(fit_gev(values, r = 2)), expected)
  }
  skip_on_cran()
  for (package in c("htmltools", "base64enc")) skip_if_not_installed(package)
  file <- withr::local_tempfile()
  tail_report(fit_normal(danish_fire$loss), file, title = written)
  expect_true(sprintf("<title>%s</title>", name) %in% readLines(file, encoding = "UTF-8"))
})
