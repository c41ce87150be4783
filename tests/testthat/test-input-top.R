test_that("losses are sorted as by sort(), whatever their order and ties", {
  set.seed(1)
  for (n in c(1, 25, 26, 5000)) {
    x <- rt(n, 3)
    orders <- list(x, sort(x), rev(sort(x)), round(x), pmax(x, 0), abs(seq_len(n) - n / 2))
    expect_identical(lapply(orders, core_descending), lapply(orders, sort, decreasing = TRUE))
  }
})

test_that("long samples are sorted as by sort()", {
  set.seed(1)
  x <- rt(3e5, 2)
  for (value in list(x, round(x), 1e15 + round(x), x * 10^runif(3e5, -300, 300), -abs(x), 0 * x)) {
    expect_identical(core_descending(value), sort(value, decreasing = TRUE))
    expect_identical(core_descending(value, TRUE), sort(value[value > 0], decreasing = TRUE))
  }
})
