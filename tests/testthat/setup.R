# Whether a progress bar shows depends on the machine's speed, and no test may.
withr::local_options(cli.progress_show_after = Inf, .local_envir = teardown_env())

# With TAILRISK_TEST_LOCALE, each test runs in that locale and with a decimal comma. testthat resets
# both as a test starts, so they are set inside it.
if (nzchar(Sys.getenv("TAILRISK_TEST_LOCALE"))) {
  test_that <- function(desc, code) {
    eval(envir = parent.frame(), bquote(testthat::test_that(.(desc), {
      local_foreign_settings(Sys.getenv("TAILRISK_TEST_LOCALE"))
      .(substitute(code))
    })))
  }
  # The tests' own files and expected texts stay English. The package does not see these.
  in_english <- function(write) {
    force(write)
    function(...) {
      arguments <- list(...)
      local_decimal_point()
      local_english_dates()
      do.call(write, arguments, quote = TRUE)
    }
  }
  writers <- c("paste", "paste0", "sprintf", "format", "formatC", "as.character", "replace")
  list2env(lapply(mget(writers, baseenv()), in_english), environment())
}
