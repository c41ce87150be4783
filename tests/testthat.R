library(testthat)
library(tailrisk)

# CRAN allows the tests a few minutes, so it runs none from these files.
slow <- c(
  "fit-garch", "fit-object", "fit-point-process", "input-file-bulk", "input-file-dates", "report"
)
stopifnot(file.exists(sprintf("testthat/test-%s.R", slow)))

if (identical(Sys.getenv("NOT_CRAN"), "true")) {
  test_check("tailrisk")
} else {
  test_check("tailrisk", filter = sprintf("^(%s)$", paste(slow, collapse = "|")), invert = TRUE)
}
