test_that("the ranking counts the series that pass and that score best", {
  book <- transform(small_book(), flat = 0)
  set.seed(1)
  table <- summary(backtest(book, c("ewma", "normal"), c(0.9, 0.95), window = 100), reps = 99)
  ranking <- as.data.frame(rank_methods(table))
  expect_equal(ranking$series, rep(3, 4))
  expect_equal(as.vector(tapply(ranking$best, ranking$level, sum)), c(3, 3))
  rows <- table[table$level == 0.9 & table$n > 0, ]
  ewma <- rows[rows$method == "ewma", ]
  lowest <- pmin(ewma$quantile_score, rows$quantile_score[rows$method == "normal"])
  shown <- ranking[ranking$method == "ewma" & ranking$level == 0.9, ]
  expect_close(shown$score, prod(ewma$quantile_score / lowest)^(1 / 3))
  expect_close(shown$ratio, sum(ewma$violations) / sum(0.1 * ewma$n))
  expect_equal(shown$pass_binomial, sum(ewma$p_binomial > 0.05))
  expect_match(printed(table), "Across the series")
  expect_tailrisk_error(rank_methods(danish_fit()), "argument", "backtest")
})
