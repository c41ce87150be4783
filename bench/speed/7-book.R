# A book of simulated series with daily refits, on two threads. Each size runs once, in a process of
# its own, since R would serve the second from memory that the first had freed.
measure_book <- function(series) {
  cluster <- parallel::makePSOCKcluster(1)
  on.exit(parallel::stopCluster(cluster))
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  run <- function(series, peak_megabytes) {
    options(tailrisk.threads = 2)
    model <- tailrisk::garch_model(0.02, alpha = 0.08, beta = 0.9, mu = -0.03, df = 6)
    book <- stats::simulate(model, series, seed = 1, n = 2500)
    time <- NULL
    memory <- peak_megabytes(function() time <<- system.time(tailrisk::backtest(book))[["elapsed"]])
    c(time = time, memory = memory)
  }
  environment(run) <- globalenv()
  parallel::clusterCall(cluster, run, series, peak_megabytes)[[1]]
}

small <- measure_book(50)
large <- measure_book(500)
describe <- function(run) sprintf("%s, %.0f MB", format_seconds(run[["time"]]), run[["memory"]])
report("Backtest of 50 series of 2500 days, two threads", describe(small))
report("Backtest of 500 series of 2500 days, two threads", describe(large))
report(
  "Growth from 50 to 500 series: time, memory",
  paste(sprintf("%.1fx", large / small), collapse = ", "), "at most about 10x"
)
