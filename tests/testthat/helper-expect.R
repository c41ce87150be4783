# Each value agrees with a printed reference to the digits shown. The references are text, so that
# their trailing zeros count; "Inf" must be met exactly.
expect_digits <- function(actual, printed) {
  expected <- as.numeric(printed)
  decimals <- nchar(sub("^[^.]*[.]?", "", printed))
  actual <- as.numeric(unlist(actual))
  close <- actual == expected | abs(actual - expected) <= 0.51 * 10^-decimals
  testthat::expect(
    length(actual) == length(expected) && isTRUE(all(close)),
    paste("Got", toString(format(actual, digits = 10)), "instead of", toString(printed))
  )
}

# Relative agreement of every element; expect_equal() bounds only the mean difference.
expect_close <- function(actual, expected, tolerance = 1e-10) {
  actual <- as.numeric(unlist(actual))
  expected <- as.numeric(unlist(expected))
  error <- ifelse(actual == expected, 0, abs(actual / expected - 1))
  testthat::expect(
    length(actual) == length(expected) && isTRUE(all(error <= tolerance)),
    sprintf("The largest relative error is %g, above %g.", max(error), tolerance)
  )
}

expect_tailrisk_error <- function(code, cause, pattern = NULL) {
  testthat::expect_error(code, pattern, class = paste0("tailrisk_error_", cause))
}

expect_tailrisk_warning <- function(code, cause, pattern = NULL) {
  testthat::expect_warning(code, pattern, class = paste0("tailrisk_warning_", cause))
}

quietly <- function(code) suppressWarnings(code, "tailrisk_warning")

# Draws the plot on a null device without a warning or a message.
expect_draws <- function(object, ...) {
  withr::local_pdf(NULL)
  testthat::expect_silent(drawn <- plot(object, ...))
  testthat::expect_s3_class(drawn, "ggplot")
  invisible(drawn)
}

with_threads <- function(threads, code) withr::with_options(list(tailrisk.threads = threads), code)

printed <- function(object) gsub("\\s+", " ", paste(capture.output(print(object)), collapse = " "))

# Lets only the warnings of one cause through.
quietly_but <- function(cause, code) {
  withCallingHandlers(code, tailrisk_warning = function(warning) {
    if (!inherits(warning, paste0("tailrisk_warning_", cause))) invokeRestart("muffleWarning")
  })
}

local_foreign_settings <- function(locale, frame = parent.frame()) {
  withr::local_options(OutDec = ",", .local_envir = frame)
  categories <- c(LC_CTYPE = locale, LC_COLLATE = locale, LC_TIME = locale)
  suppressWarnings(withr::local_locale(categories, .local_envir = frame))
}
