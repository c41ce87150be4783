# Three files of about 50 MB, of which read_series() reads the dates and one column.
rows <- 8e5
price <- round(100 * exp(cumsum(rnorm(rows, 0, 0.001))), 3)
files <- list(
  "minute bars" = data.frame(
    Date = format(as.POSIXct("2010-01-01", "UTC") + 60 * seq_len(rows)), Open = price,
    High = price + 0.125, Low = price - 0.125, Close = price, "Adj Close" = price,
    Volume = rpois(rows, 5e4), check.names = FALSE
  ),
  claims = data.frame(
    id = seq_len(2 * rows), date = as.Date("2000-01-01") + sample(7000, 2 * rows, TRUE),
    line = sample(c("Motor", "Liability"), 2 * rows, TRUE), loss = round(rlnorm(2 * rows, 8), 2)
  ),
  "500 tickers" = data.frame(
    date = as.Date("2000-01-01") + seq_len(rows / 200),
    ticker = rep(paste0("T", 1:500), each = rows / 200), close = rep_len(price, 2.5 * rows)
  )
)
paths <- vapply(files, function(table) {
  path <- tempfile(fileext = ".csv")
  readr::write_csv(table, path, progress = FALSE)
  path
}, "")
rm(files)

# In a new process, so that no earlier garbage hides or adds to the peak.
peak_of <- function(call) {
  script <- withr::local_tempfile(lines = c(
    "library(tailrisk); options(tailrisk.threads = 1)",
    "invisible(readr::read_csv(I('a\\n1'), show_col_types = FALSE))",
    paste("peak_megabytes <-", deparse1(peak_megabytes, "\n")),
    sprintf("cat(peak_megabytes(function() %s))", deparse1(call))
  ))
  as.numeric(system2(file.path(R.home("bin"), "Rscript"), shQuote(script), stdout = TRUE))
}

for (name in names(paths)) {
  ours <- bquote(read_series(.(paths[[name]]), quiet = TRUE))
  peer <- bquote(readr::read_csv(
    .(paths[[name]]),
    num_threads = 1, lazy = FALSE, progress = FALSE, show_col_types = FALSE
  ))
  work <- sprintf("Reading %.0f MB of %s", file.size(paths[[name]]) / 1e6, name)
  race(
    work, function() eval(ours), list("readr::read_csv" = function() eval(peer)),
    target = 0.5, data = price
  )
  peak <- c(peak_of(ours), peak_of(peer))
  report(
    paste0(work, ": memory"), sprintf("%.0f MB against readr's %.0f MB", peak[1], peak[2]),
    "at most 2x"
  )
}
unlink(paths)
