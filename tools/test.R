# Runs the tests against the built package and closes with the count of expectations.
Sys.setenv(NOT_CRAN = "true")
filter <- Sys.getenv("FILTER")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (nzchar(filter)) filter,
  package = "tailrisk", load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
# A warning that no test expected counts as a failure.
failed <- sum(results$failed, results$error, results$warning)
skipped <- sum(results$skipped)
cat(sum(results$passed), " passed, ", failed, " failed",
  if (skipped > 0) paste0(", ", skipped, " skipped"), "\n",
  sep = ""
)
quit(status = as.integer(failed > 0))
