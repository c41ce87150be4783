test_that("terms that contradict each other are refused", {
  expect_tailrisk_error(treaty(50, reinstatements = 1), "treaty", "unlimited")
  expect_tailrisk_error(treaty(50, 50, aggregate_limit = 120, reinstatements = 2), "treaty", "150")
  expect_tailrisk_error(treaty(50, 50, reinstatement_rate = 0.5), "treaty", "reinstatements")
  expect_tailrisk_error(treaty(50, 50, reinstatements = 3, reinstatement_rate = 1:2), "treaty")
  expect_tailrisk_error(treaty(-1), "argument", "attachment")
  expect_tailrisk_error(treaty(1, share = 30), "argument", "share")
  expect_match(
    printed(treaty(1e6, 4e6, reinstatements = 2, share = 0.5)),
    "4,000,000 xs 1,000,000, aggregate limit 12,000,000, 2 reinstatements at 100%, share 50%"
  )
})
