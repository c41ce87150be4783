stored <- function(version) readRDS(test_path("saved", sprintf("format-%d.rds", version)))

# A later release may add columns after those that were stored.
expect_stored_answers <- function(object, answers, name) {
  found <- saved_answers(object)[seq_along(answers)]
  if (name == "moving") {
    # Its bootstrap refits the correlations by a search on differences, which stops short of the
    # peak. Where it stops depends on rounding, and so on the platform as it does on the unit.
    limits <- c("lower", "upper")
    expect_equal(found[limits], answers[limits], tolerance = 1e-4, label = name)
    found[limits] <- answers[limits]
  }
  expect_equal(found, answers, tolerance = 1e-6, label = name)
}

test_that("the fits and backtests of every format version open and give their answers", {
  for (version in seq_len(format_version)) {
    saved <- stored(version)
    for (name in names(saved$objects)) {
      object <- saved$objects[[name]]
      expect_stored_answers(object, saved$answers[[name]], name)
      expect_output(print(object))
      expect_output(print(summary(object)))
      expect_s3_class(autoplot(object), "ggplot")
    }
  }
})

test_that("the layout of saved objects changes only with the format version", {
  layout <- function(x) list(class(x), if (is.list(x)) lapply(unclass(x), layout))
  expect_identical(layout(saved_objects()), layout(stored(format_version)$objects))
})

test_that("an object from a later release is refused", {
  later <- lapply(stored(1)$objects, replace, "format", format_version + 1L)
  for (object in later) expect_tailrisk_error(saved_answers(object), "format", "newer version")
})

test_that("an older fit is read into the current layout, with all that it held", {
  for (version in seq_len(format_version - 1)) {
    for (old in Filter(is_fit, stored(version)$objects)) {
      fit <- check_fit(old)
      expect_named(fit, union(names(model_of(fit)$fields), setdiff(names(old), "case")))
      kept <- setdiff(names(old), c("format", "case", "lines", "tail", "filter", "assets"))
      expect_identical(fit[kept], old[kept])
    }
  }
})

test_that("a year of version 2 whose lines have covariates keeps its answers", {
  saved <- readRDS(test_path("saved", "format-2-years.rds"))
  for (name in names(saved$objects)) {
    year <- saved$objects[[name]]
    expect_stored_answers(year, saved$answers[[name]], name)
    without_verdict <- function(text) sub(" Heavy tail.* are infinite[.]", "", text)
    expect_equal(without_verdict(printed(year)), without_verdict(saved$prints[[name]]))
  }
  expect_tailrisk_error(update(saved$objects$trend, per_year = 9), "format", "annual_loss")
  expect_close(mean(update(saved$objects$process)), mean(saved$objects$process))
})

test_that("a fit can have only the fields that its model declares", {
  expect_error(new_fit("tailrisk_gpd", list(nobs = 1L), list(case = 1)), "no field `case`")
})
