test_that("without a plan it is lapply()", {
  tasks <- list(a = 1, b = 2, c = 3)
  work <- function(task, extra) if (task != 2) task + extra
  expect_identical(map_tasks(tasks, work, extra = 1), lapply(tasks, work, extra = 1))
  expect_identical(map_tasks(list(), work), list())
})

test_that("workers use one thread each and give identical results", {
  book <- transform(small_book(), flat = 0)
  run <- function() {
    set.seed(1)
    list(
      book_backtest(book), risk_table(book, 0.99, interval = "bootstrap"), risk_table(book),
      runif(1)
    )
  }
  here <- run()
  local_cluster()
  expect_identical(run(), here)
  where <- function(task) c(Sys.getpid(), getOption("tailrisk.threads"))
  environment(where) <- baseenv()
  seen <- simplify2array(map_tasks(1:6, where))
  expect_length(setdiff(seen[1, ], Sys.getpid()), 2)
  expect_equal(seen[2, ], rep(1, 6))
  expect_tailrisk_error(map_tasks(list(1, "a"), check_number, arg = "task"), "argument", "task")

  rlang::local_bindings(tailrisk_test_k = 40, .env = globalenv())
  fitter <- eval(quote(function(x) fit_gpd(x, k = tailrisk_test_k)), globalenv())
  expect_equal(risk_table(book, method = fitter), risk_table(book, k = 40))
})

test_that("a worker that dies gives a clear error, and a rerun computes only what is missing", {
  folder <- withr::local_tempdir()
  mortal <- function(task) if (task == 5) quit("no") else task^2
  environment(mortal) <- baseenv()
  local({
    local_cluster()
    expect_tailrisk_error(map_saved(1:8, mortal, folder = folder), "worker", "died")
  })
  saved <- length(list.files(folder))
  expect_gte(saved, 4)
  computed <- integer()
  results <- map_saved(1:8, folder = folder, function(task) {
    computed <<- c(computed, task)
    task^2
  })
  expect_equal(unlist(results), (1:8)^2)
  expect_length(computed, 8 - saved)
  expect_equal(computed[1], 5)
})

test_that("a closure's variable does not take the place of a global one of the same name", {
  rlang::local_bindings(
    tailrisk_test_df = 4, .env = globalenv(),
    tailrisk_test_noise = eval(quote(function(n) rt(n, tailrisk_test_df)), globalenv())
  )
  generator <- eval(envir = globalenv(), quote({
    (function(tailrisk_test_df) function(n) tailrisk_test_noise(n) + 0 * tailrisk_test_df)(1)
  }))
  run <- function() {
    set.seed(1)
    simulation_study(generator, c(shape = 0.25, VaR = 3.75), 200, 4, 30)
  }
  here <- run()
  local_cluster()
  expect_identical(run(), here)
})
