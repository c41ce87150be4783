# Shared by the scripts in bench/.
source("tools/packages.R")
.libPaths(c(peer_library(), .libPaths()))
library(tailrisk)
options(tailrisk.threads = 1, width = 200, cli.progress_show_after = Inf)
grDevices::pdf(NULL)

have <- function(package) suppressMessages(requireNamespace(package, quietly = TRUE))

quietly <- function(code) suppressWarnings(code, "tailrisk_warning")

# The size of a study: the environment variable SAMPLES, for a quick look, or the published one.
samples <- function(published) as.integer(Sys.getenv("SAMPLES", published))

# Runs task(i) for i in 1:count on JOBS processes, each under the seed i, and binds the rows.
seeded_rows <- function(count, task) {
  rows <- parallel::mclapply(seq_len(count), function(i) {
    set.seed(i)
    task(i)
  }, mc.cores = as.integer(Sys.getenv("JOBS", 2)))
  failed <- Filter(function(row) inherits(row, "try-error"), rows)
  if (length(failed) > 0) stop(failed[[1]], call. = FALSE)
  do.call(rbind, rows)
}

print_table <- function(table, title = NULL) {
  if (!is.null(title)) cat("\n", title, "\n", sep = "")
  print(knitr::kable(table, row.names = FALSE))
}
