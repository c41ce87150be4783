# Each call would run for minutes or more. If one returns instead, the signal is waited for.
test_that("long calls can be interrupted, and leave the package working", {
  skip_on_cran()
  skip_on_os("windows")
  losses <- sp500_losses()
  calls <- alist(
    backtest(losses, arma = c(3, 3), order = c(2, 2), expanding = TRUE),
    risk_measures(fit_gpd(losses, 0), interval = "bootstrap", reps = 1e6),
    risk_measures(fit_conditional(losses), horizon = 400, paths = 1e7, interval = "none"),
    gof_test(fit_gpd(losses, 0), reps = 1e6), select_threshold(losses, reps = 1e5)
  )
  before <- risk_measures(danish_fit())
  for (call in calls) {
    returned <- FALSE
    tryCatch(
      {
        system(sprintf("(sleep 0.4; kill -INT %d) &", Sys.getpid()))
        try(eval(call))
        returned <- TRUE
        Sys.sleep(60)
      },
      interrupt = identity
    )
    expect_false(returned, label = deparse1(call))
  }
  expect_identical(risk_measures(danish_fit()), before)
})
