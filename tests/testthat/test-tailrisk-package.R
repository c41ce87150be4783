test_that("the signatures of exported functions and methods stay as they are", {
  methods <- getNamespaceInfo("tailrisk", "S3methods")
  public <- !methods[, 1] %in% setdiff(ls(asNamespace("tailrisk")), getNamespaceExports("tailrisk"))
  # R and vctrs set the signatures of the methods for a column of losses, and vary in which exist.
  public <- public & !grepl("tailrisk_simple", methods[, 2])
  names <- c(getNamespaceExports("tailrisk"), unlist(methods[public, 3]))
  signatures <- vapply(sort(names, method = "radix"), FUN.VALUE = "", function(name) {
    defaults <- vapply(formals(get(name, asNamespace("tailrisk"))), deparse1, "")
    arguments <- paste0(names(defaults), ifelse(nzchar(defaults), " = ", ""), defaults)
    sprintf("%s(%s)", name, toString(arguments))
  })
  expect_snapshot(writeLines(signatures))
})

test_that("no plotting package is loaded before the first plot", {
  skip_on_cran()
  script <- withr::local_tempfile(lines = c(
    "library(tailrisk)", "risk <- risk_measures(fit_gpd(danish_fire))",
    "writeLines(loadedNamespaces())"
  ))
  rscript <- file.path(R.home("bin"), "Rscript")
  loaded <- system2(rscript, shQuote(script), stdout = TRUE, timeout = 120)
  expect_equal(intersect(c("tailrisk", "ggplot2", "patchwork", "grid"), loaded), "tailrisk")
})

test_that("fits work in dplyr groups", {
  skip_if_not_installed("dplyr")
  claims <- transform(danish_fire, early = date < "1985-07-01")
  terms <- function(rows, ...) tidy(fit_gpd(rows[c("date", "loss")], 10))
  grouped <- dplyr::group_modify(dplyr::group_by(claims, early), terms)
  expect_equal(as.list(grouped[-1]), as.list(do.call(rbind, by(claims, claims$early, terms))))
})

test_that("a caller may hand on the choices of an earlier release", {
  expect_equal(danish_fit(method = c("mle", "pwm")), danish_fit())
  rules <- c("eqd", "gof", "quantile", "normal")
  expect_equal(select_threshold(danish_fire, rules, thresholds = 10, reps = 19)$method, "eqd")
  expect_equal(as_losses(att, c("prices", "returns")), as_losses(att, "prices"))
  expect_tailrisk_error(danish_fit(method = c("pwm", "mle")), "argument")
})
