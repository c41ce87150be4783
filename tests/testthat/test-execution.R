# What a new R process prints when it runs `code`. The time limit also gives that process the
# default handling of SIGINT, which it would otherwise ignore under a job in the background.
output_of <- function(code, seconds = 120) {
  script <- withr::local_tempfile(lines = deparse(code))
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = "")
  system2(file.path(R.home("bin"), "Rscript"), shQuote(script), stdout = TRUE, timeout = seconds)
}

# Each call would run for minutes or more. If one returns instead, the signal is waited for.
test_that("long calls can be interrupted, and leave the package working", {
  skip_on_cran()
  skip_on_os("windows")
  file <- withr::local_tempfile()
  saveRDS(sp500_losses(), file)
  outcomes <- output_of(bquote({
    library(tailrisk)
    losses <- readRDS(.(file))
    # Each limit of this year is one task, on a thread of its own.
    lines <- rep(list(fit_gpd(danish_fire, 10)), 100)
    year <- suppressWarnings(annual_loss(lines, treaty = treaty(50, 50, reinstatements = 2)))
    calls <- alist(
      backtest(losses, arma = c(3, 3), order = c(2, 2), expanding = TRUE),
      risk_measures(fit_gpd(losses, 0), interval = "bootstrap", reps = 1e6),
      risk_measures(fit_conditional(losses), horizon = 400, paths = 1e7, interval = "none"),
      gof_test(fit_gpd(losses, 0), reps = 1e6), select_threshold(losses, reps = 1e5),
      value_at_risk(year, 0.995)
    )
    options(cli.progress_show_after = Inf)
    before <- risk_measures(fit_gpd(danish_fire, 10))
    for (call in calls) {
      outcome <- "interrupted"
      tryCatch(interrupt = identity, {
        # system() would ignore a signal that came before it returns.
        sender <- pipe(sprintf("sleep 0.4; kill -INT %d", Sys.getpid()), "r")
        try(eval(call))
        outcome <- paste("returned:", deparse1(call))
        Sys.sleep(10)
      })
      close(sender)
      writeLines(outcome)
    }
    if (identical(risk_measures(fit_gpd(danish_fire, 10)), before)) writeLines("working")
  }))
  expect_identical(outcomes, c(rep("interrupted", 6), "working"))
})

test_that("a time limit ends a backtest with R's own error", {
  skip_on_cran()
  losses <- sp500_losses("2010-01-01")
  withr::defer(setTimeLimit())
  # R's compiler swallows any error that arises while it works, and the limit with it.
  level <- compiler::enableJIT(0)
  withr::defer(compiler::enableJIT(level))
  error <- tryCatch(error = identity, {
    setTimeLimit(elapsed = 0.3, transient = TRUE)
    backtest(losses, arma = c(3, 3), order = c(2, 2), expanding = TRUE)
  })
  expect_true(is_time_limit(error))
})

# These days are one task, which could report only once if it reported at its end.
test_that("a backtest with slow refits can be stopped between any two days", {
  skip_on_cran()
  losses <- sp500_losses()$loss
  reports <- 0
  original <- execution
  replace <- function(value) utils::assignInNamespace("execution", value, "tailrisk")
  withr::defer(replace(original))
  replace(function(...) {
    list(threads = 1L, progress = function(share) {
      reports <<- reports + 1
      if (reports == 2) rlang::abort("Enough.", "second_report")
    })
  })
  window <- length(losses) - 25
  expect_error(
    backtest(losses, "conditional_evt", window = window, arma = c(3, 3), order = c(2, 2)),
    class = "second_report"
  )
})

test_that("OpenMP's variables cap the default number of threads", {
  withr::local_options(tailrisk.threads = NULL)
  count <- function(value) {
    withr::with_envvar(c(OMP_NUM_THREADS = value, OMP_THREAD_LIMIT = NA), thread_count())
  }
  expect_equal(unname(vapply(c(NA, "1", "1,4", "16", "many"), count, 0L)), c(2, 1, 1, 2, 2))
})

test_that("a fork of a process that has used OpenMP can load the package and use threads", {
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("mgcv")
  rows <- output_of(seconds = 180, quote({
    x <- runif(2000)
    y <- rnorm(2000)
    fit <- mgcv::bam(y ~ s(x), nthreads = 2)
    options(tailrisk.threads = 2, cli.progress_show_after = Inf)
    job <- parallel::mcparallel(nrow(as.data.frame(tailrisk::backtest(y, "ewma", 0.99))))
    rows <- parallel::mccollect(job, wait = FALSE, timeout = 120)
    if (is.null(rows)) tools::pskill(job$pid) else cat(rows[[1]])
  }))
  expect_equal(rows, "1000")
})
