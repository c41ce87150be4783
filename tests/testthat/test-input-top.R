test_that("losses are sorted as by sort(), whatever their order and ties", {
  set.seed(1)
  for (n in c(1, 25, 26, 5000)) {
    x <- rt(n, 3)
    orders <- list(x, sort(x), rev(sort(x)), round(x), pmax(x, 0), abs(seq_len(n) - n / 2))
    expect_identical(lapply(orders, core_descending), lapply(orders, sort, decreasing = TRUE))
  }
})
