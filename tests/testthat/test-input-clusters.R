x <- c(0, 5, 7, 0, 6, 0, 0, 9, 0, 0)

test_that("runs and blocks group as defined", {
  runs <- decluster(x, 1, run = 2)
  expect_equal(runs[c("start", "end", "size", "index", "peak")], data.frame(
    start = c(2, 8), end = c(5, 8), size = c(3, 1), index = c(3, 8), peak = c(7, 9)
  ))
  expect_equal(decluster(x, 1, run = 1)$size, c(2, 1, 1))
  expect_equal(decluster(x, 1, block = 4)$peak, c(7, 9))
  expect_tailrisk_error(decluster(x, 8), "too_few")
  expect_tailrisk_error(decluster(x, 1, 2, 2), "argument")
})

test_that("the S&P 500 has the reference's clusters, with their dates", {
  losses <- sp500_losses(percent = TRUE)
  clusters <- decluster(losses, 3, run = 10)
  expect_equal(c(nrow(clusters), sum(clusters$size)), c(55, 107))
  expect_equal(clusters$date[which.max(clusters$peak)], as.Date("1987-10-19"))
  expect_equal(nrow(decluster(losses, 3)), floor(0.281790 * 107) + 1)
  expect_draws(clusters)
})
