# Time and memory at ten times the size. A job that sorts grows a little faster than its input.
grow <- function(work, size, job) {
  calls <- lapply(c(size / 10, size), function(n) {
    x <- stats::rt(n, 4)
    function() job(x)
  })
  memory <- vapply(calls, peak_megabytes, 0)
  time <- seconds(calls, rounds = 3)
  report(
    sprintf("%s, 10^%d then 10^%d values", work, log10(size) - 1, log10(size)),
    paste(sprintf("%s, %.0f MB", format_seconds(time), memory), collapse = "; "),
    "linear"
  )
}

grow("GPD fit with VaR and ES intervals", 1e7, function(x) risk_measures(fit_gpd(x, 1.5)))
grow("GEV fit", 1e5, fit_gev)
grow("Block maxima", 1e7, function(x) block_maxima(x, 250))
grow("Extremal index", 1e7, function(x) extremal_index(x, 2))
grow("Declustering", 1e7, function(x) decluster(x, 2))
grow("Hill path", 1e7, hill)
