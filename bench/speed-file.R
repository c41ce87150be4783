# Usage: speed-file.R FILE RESULT. Runs one file of bench/speed and saves its rows. The file calls
# race() for a speed target and report() for any other figure.
source("bench/setup.R")

# Seconds for one call of each function: the median over rounds that take turns, so that a slow
# spell of the machine hits all alike. A round repeats a call for about 0.1 s, and so includes its
# share of garbage collection.
seconds <- function(calls, rounds = 7) {
  timed <- function(call, times) {
    start <- bench::hires_time()
    for (i in seq_len(times)) call()
    as.numeric(bench::hires_time() - start) / times
  }
  first <- vapply(calls, timed, 0, 1)
  if (sum(first) > 5) rounds <- 3
  warm <- mapply(function(call, time) if (time > 0.5) time else timed(call, 3), calls, first)
  times <- replicate(rounds, mapply(timed, calls, ceiling(0.1 / warm)))
  stats::setNames(apply(rbind(times), 1, stats::median), names(calls))
}

format_seconds <- function(time) {
  unit <- findInterval(time, c(1e-3, 1)) + 1
  paste(signif(time * c(1e6, 1e3, 1)[unit], 3), c("us", "ms", "s")[unit])
}

# Megabytes by which the resident set peaks above its level before the call; needs Linux.
peak_megabytes <- function(call) {
  resident <- function(field) {
    as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) / 1024
  }
  if (!file.exists("/proc/self/clear_refs")) return(NA_real_)
  gc()
  # Freed pages that stay with the process would be used again without showing.
  Rcpp::cppFunction("void release() { malloc_trim(0); }", includes = "#include <malloc.h>")()
  cat("5", file = "/proc/self/clear_refs")
  before <- resident("VmRSS")
  call()
  resident("VmHWM") - before
}

races <- list()
figures <- list()

# `ours` and the elements of `peers` are functions. A peer is named "package::function", and is
# left out if the package is not installed; the fastest is reported. `data` is the input, for the
# ratio to one pass over it. `per` gives the units of work in a call of ours and of a peer.
race <- function(work, ours, peers, target, data, per = c(1, 1)) {
  peers <- peers[vapply(sub("::.*", "", names(peers)), have, NA)]
  units <- c(1, per[1], rep(per[2], length(peers)))
  time <- seconds(c(list(function() sum(data), ours), peers)) / units
  peer <- if (length(peers) > 0) time[-(1:2)][which.min(time[-(1:2)])] else c(none = NA)
  ratio <- peer[[1]] / time[[2]]
  races[[work]] <<- data.frame(
    work = work, tailrisk = format_seconds(time[[2]]), peer = names(peer),
    "peer's time" = format_seconds(peer[[1]]), "speed-up" = paste0(signif(ratio, 3), "x"),
    target = paste0(target, "x"), met = c("no", "yes")[1 + (ratio >= target)],
    passes = format(signif(time[[2]] / time[[1]], 2), big.mark = ",", scientific = FALSE),
    check.names = FALSE
  )
}

report <- function(figure, measured, target = "") {
  figures[[figure]] <<- data.frame(figure = figure, measured = measured, target = target)
}

paths <- commandArgs(trailingOnly = TRUE)
set.seed(1)
source(paths[1], local = new.env())
saveRDS(list(races = races, figures = figures), paths[2])
