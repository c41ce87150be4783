test_that("maxima may come as losses, tables or columns", {
  losses <- pair_losses()
  tables <- list(bmw = block_maxima(losses[1:2]), siemens = block_maxima(losses[-2]))
  fit <- fit_joint_tail(losses, by = "year")
  expect_identical(coef(fit_joint_tail(tables)), coef(fit))
  columns <- sapply(tables, `[[`, "maximum")
  expect_identical(coef(fit_joint_tail(columns, margins = "gev")), coef(fit))

  tables$bmw <- tables$bmw[-(1:2), ]
  expect_tailrisk_warning(shorter <- fit_joint_tail(tables), "dropped", "2 blocks .*1973, 1974")
  expect_identical(shorter$losses, fit$losses[-(1:2), ])

  tables$bmw <- block_maxima(losses[1:2], "month")
  expect_tailrisk_error(fit_joint_tail(tables), "blocks")
})

test_that("daily losses are not taken for maxima in silence", {
  set.seed(1)
  daily <- data.frame(date = as.Date("2020-01-01") + 1:200, qgev(rcopula(200, 2)))
  expect_tailrisk_warning(fit_joint_tail(daily, margins = "gev"), "not_maxima")
})
