test_that("the citation names the authors and the installed version", {
  expect_silent(entry <- utils::citation("tailrisk"))
  expect_equal(format(entry$author), "The tailrisk authors")
  expect_equal(entry$note, paste("R package version", utils::packageVersion("tailrisk")))
  expect_match(entry$year, "^[0-9]{4}$")
})

test_that("the citation takes its version and year from the description", {
  meta <- list(
    Package = "tailrisk", Title = "Tails", Version = "9.8.7",
    Packaged = "2001-12-31 10:00:00 UTC; user", Built = "R 4.2.2; ; 2003-01-02 10:00:00 UTC; unix"
  )
  entry <- utils::readCitationFile(system.file("CITATION", package = "tailrisk"), meta)
  expect_equal(entry$title, "tailrisk: Tails")
  expect_equal(entry$note, "R package version 9.8.7")
  expect_equal(entry$year, "2001")
})
