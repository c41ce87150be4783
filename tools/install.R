# Installs the checkout into the first library that can be written to.
source("tools/packages.R")
target <- if (file.access(.libPaths()[1], 2) == 0) .libPaths()[1] else writable_library()
quit(status = tools::Rcmd(c("INSTALL", paste0("--library=", shQuote(target)), ".")))
