# The messages of work that reports its share, and of work that only shows that it goes on.
progress_messages <- function() {
  withr::local_options(cli.progress_show_after = 0, cli.dynamic = FALSE)
  sharing <- function() {
    progress <- progress_bar("Paths")
    for (share in 1:3 / 4) progress(share)
  }
  spinning <- function() for (i in 1:3) show_activity()
  environment(spinning) <- asNamespace("tailrisk")
  lapply(list(sharing, spinning), function(work) testthat::capture_messages(work()))
}

test_that("long work shows progress, but not in a knitted document", {
  shown <- progress_messages()
  expect_match(shown[[1]], "Paths", all = FALSE)
  expect_match(shown[[2]], "Working", all = FALSE)
  withr::local_options(knitr.in.progress = TRUE)
  expect_length(unlist(progress_messages()), 0)
})
