library(testthat)
library(tailrisk)

# CRAN allows the tests a few minutes, so it runs none from these files.
slow <- c(
  "backtest", "backtest-join", "backtest-portfolio", "backtest-years", "count-cells", "declaration",
  "diagnose-extremal-index", "diagnose-select", "fit-annual", "fit-bayes", "fit-conditional",
  "fit-garch", "fit-joint", "fit-marks", "fit-object", "fit-path-dependent", "fit-point-process",
  "fit-portfolio", "fit-portfolio-dynamic", "fit-portfolio-revalue", "input-positions",
  "risk-change", "fit-regression", "input-file-bulk", "input-file-dates", "input-file-rows",
  "input-file-sources", "input-file-split", "input-formula", "plot-fit", "report", "risk-annual",
  "report-backtest", "report-market", "report-year",
  "risk-forecast", "risk-holding", "risk-joint", "risk-portfolio", "risk-programme", "risk-table",
  "fit-gpd-maximum", "fit-prior"
)
stopifnot(file.exists(sprintf("testthat/test-%s.R", slow)))

if (identical(Sys.getenv("NOT_CRAN"), "true")) {
  test_check("tailrisk")
} else {
  test_check("tailrisk", filter = sprintf("^(%s)$", paste(slow, collapse = "|")), invert = TRUE)
}
