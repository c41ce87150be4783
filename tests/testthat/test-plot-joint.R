test_that("every kind of joint fit draws", {
  expect_draws(pair_fit())
  expect_draws(fit_joint_tail(pair_losses(), by = "year"))
  expect_draws(fit_joint_tail(index_losses()), which = "contours", pair = c("CAC", "DAX"))
  expect_tailrisk_error(autoplot(pair_fit(), pair = 1), "argument")
})

test_that("a contour has the probability that it is labelled with", {
  fit <- pair_fit()
  plot <- autoplot(fit, "contours", prob = c(0.01, 0.001))
  contours <- ggplot2::layer_data(plot, length(plot$layers))
  expect_length(unique(contours$colour), 2)
  p <- joint_probability(fit, cbind(contours$x, contours$y), interval = "none")$estimate
  expect_close(p, exp(contours$level), 0.005)
})
