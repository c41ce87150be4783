# The last days of the S&P 500, as log losses in percent.
recent_losses <- function(n = 1000) utils::tail(sp500_losses(percent = TRUE), n)

# The model of ?fit_garch written out day by day: each day's log density, then the mean and the
# standard deviation of each day and of the one after.
plain_garch <- function(coefficients, x) {
  kind <- function(name) unname(coefficients[startsWith(names(coefficients), name)])
  lagged <- function(weights, values, t) sum(weights * values[t - seq_along(weights)])
  days <- 10 + seq_along(x)
  loss <- c(rep(if (length(kind("mu")) > 0) mean(x) else 0, 10), x, NA)
  centre <- shock <- numeric(length(loss))
  for (t in c(days, length(loss))) {
    centre[t] <- sum(kind("mu")) + lagged(kind("ar"), loss, t) + lagged(kind("ma"), shock, t)
    shock[t] <- loss[t] - centre[t]
  }
  start <- mean(shock[days]^2)
  square <- variance <- c(rep(start, 10), shock[days]^2)
  loss_square <- c(rep(start / 2, 10), pmax(shock[days], 0)^2)
  for (t in c(days, length(loss))) {
    variance[t] <- kind("omega") + lagged(kind("alpha"), square, t) +
      lagged(kind("gamma"), loss_square, t) + lagged(kind("beta"), variance, t)
  }
  df <- c(kind("df"), Inf)[1]
  scale <- sqrt(variance[days] * (1 - 2 / df))
  list(
    density = dt(shock[days] / scale, df, log = TRUE) - log(scale), mean = centre[-(1:10)],
    sigma = sqrt(variance[-(1:10)])
  )
}

# Three simulated series that start on different days, as a wide data frame.
small_book <- function() {
  losses <- simulate(garch_model(0.05, 0.1, 0.85, df = 6), 3, seed = 1, n = 330)
  names(losses) <- c("a", "b", "c")
  book <- data.frame(date = as.Date("2020-01-01") + 0:329, losses)
  book$b[1:20] <- NA
  book$c[321:330] <- NA
  book
}

book_backtest <- function(x, ...) backtest(x, level = 0.99, window = 250, ...)

# Two R processes on this machine, until the calling test ends.
local_cluster <- function(frame = parent.frame()) {
  testthat::skip_if_not_installed("future")
  testthat::skip_on_cran()
  cluster <- parallel::makePSOCKcluster(2, timeout = 120)
  parallel::clusterCall(cluster, eval, call(".libPaths", .libPaths()))
  old <- future::plan(future::cluster, workers = cluster)
  withr::defer(
    {
      try(future::plan(old), silent = TRUE)
      for (i in 1:2) {
        tryCatch(parallel::stopCluster(cluster[i]), error = function(error) {
          try(close(cluster[[i]]$con), silent = TRUE)
        })
      }
    },
    frame
  )
}
