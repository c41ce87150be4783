# Runs the files in bench/speed (those that match FILTER) and prints their tables. Each has a
# process of its own: R allows more garbage after large work, which would count as later memory.
source("bench/setup.R")

run_file <- function(file) {
  message("Running ", file)
  result <- tempfile()
  arguments <- shQuote(c("bench/speed-file.R", file, result))
  status <- system2(file.path(R.home("bin"), "Rscript"), arguments)
  if (status != 0) stop(file, " failed.", call. = FALSE)
  readRDS(result)
}

files <- list.files("bench/speed", "[.]R$", full.names = TRUE)
results <- lapply(grep(Sys.getenv("FILTER"), files, value = TRUE), run_file)
for (table in c("races", "figures")) {
  rows <- unlist(lapply(results, `[[`, table), recursive = FALSE)
  if (length(rows) > 0) print_table(do.call(rbind, rows))
}
