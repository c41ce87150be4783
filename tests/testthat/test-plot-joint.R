test_that("every kind of joint fit draws", {
  expect_draws(pair_fit())
  expect_draws(fit_joint_tail(pair_losses(), by = "year"))
  expect_draws(fit_joint_tail(index_losses()), which = "contours", pair = c("CAC", "DAX"))
  expect_tailrisk_error(autoplot(pair_fit(), pair = 1), "argument")
})

test_that("a contour has the probability that it is labelled with", {
  fit <- pair_fit()
  plot <- autoplot(fit, "contours", prob = c(0.01, 0.001))
  drawn <- lapply(utils::tail(plot$layers, 2), `[[`, "data")
  p <- joint_probability(fit, cbind(drawn[[1]]$x, drawn[[1]]$y), interval = "none")$estimate
  expect_close(p, drawn[[1]]$p, 0.005)
  expect_setequal(paste(drawn[[2]]$text, drawn[[2]]$p), c("1 in 100 0.01", "1 in 1,000 0.001"))
})
