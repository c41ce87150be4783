stored <- function(version) readRDS(test_path("saved", sprintf("format-%d.rds", version)))

test_that("the fits and backtests of every format version open and give their answers", {
  for (version in seq_len(format_version)) {
    saved <- stored(version)
    for (name in names(saved$objects)) {
      object <- saved$objects[[name]]
      expect_equal(saved_answers(object), saved$answers[[name]], tolerance = 1e-6, label = name)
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
