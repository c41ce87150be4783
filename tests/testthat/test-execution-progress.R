# The bars that are open in work that reports its share, and in work that the core finds going on
# for the first, second and third time.
open_bars <- function() {
  sharing <- function() {
    progress_bar("Paths", environment())(0.5)
    cli::cli_progress_num()
  }
  spinning <- function() {
    vapply(1:3, FUN.VALUE = 0, function(i) {
      show_activity()
      cli::cli_progress_num()
    })
  }
  environment(spinning) <- asNamespace("tailrisk")
  c(sharing(), spinning(), cli::cli_progress_num())
}

test_that("long work has one bar, which ends with the call, and a knitted document has none", {
  before <- cli::cli_progress_num()
  expect_equal(open_bars() - before, c(1, 0, 1, 1, 0))
  withr::local_options(knitr.in.progress = TRUE)
  expect_equal(open_bars() - before, rep(0, 5))
})
