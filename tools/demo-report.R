# Writes a report on the user's FILE. FROM says what it holds; VALUE may name its column.
library(tailrisk)
options(rlang_backtrace_on_error = "none")

file <- Sys.getenv("FILE")
from <- Sys.getenv("FROM")
if (!from %in% c("prices", "returns", "losses")) {
  stop("Say what the file holds: FROM=prices, FROM=returns or FROM=losses.", call. = FALSE)
}
column <- Sys.getenv("VALUE")
series <- read_series(file, value = if (nzchar(column)) column)
losses <- if (from == "losses") series else as_losses(series, from = from, percent = TRUE)

folder <- file.path("out", "demo")
dir.create(folder, recursive = TRUE, showWarnings = FALSE)
set.seed(1)
saved <- tail_report(
  losses, file.path(folder, "report.html"),
  title = paste0("Tail risk of ", basename(file), if (from != "losses") ", in log losses"),
  unit = if (from != "losses") "percent"
)
cat("Saved", saved, "\n")
