test_that("rows keep the kind of result, and columns become plain", {
  risk <- risk_measures(danish_fit())
  expect_match(printed(risk[1:2, ]), "profile-likelihood")
  expect_identical(class(risk[c("level", "estimate")]), "data.frame")
  expect_setequal(names(attributes(as.data.frame(risk))), c("names", "row.names", "class"))
})

test_that("a print keeps levels exact and shortens long tables", {
  expect_match(printed(value_at_risk(danish_fit(), 0.999995)), "0.999995")
  path <- hill(danish_fire)
  expect_lt(length(capture.output(path)), 30)
  expect_gt(length(capture.output(print(path, n = Inf))), 2166)
})
