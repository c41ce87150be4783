# Usage: Rscript tools/setup.R <goal>. Installs what the goal needs and the machine lacks.
source("tools/packages.R")

declared <- function(...) {
  fields <- read.dcf("DESCRIPTION", c(...))
  trimws(unlist(strsplit(fields[!is.na(fields)], ",")))
}

need_build <- function() {
  compiler <- system2(file.path(R.home("bin"), "R"), c("CMD", "config", "CXX17"), stdout = TRUE)
  need_tools(stats::setNames("r-base-dev", sub(" .*", "", compiler)))
  need_packages(declared("Imports", "LinkingTo"))
}

need_test <- function() {
  need_build()
  need_packages(declared("Suggests"))
}

# A peer that does not install is left out of the tables, so it is no error here.
need_peers <- function() {
  need_packages(c("bench", "evd", "fGarch", "tseries"))
  .libPaths(c(peer_library(), .libPaths()))
  peers <- missing_packages(c("evir", "ismev", "extRemes", "mev", "qrmdata", "rugarch"))
  if (length(peers) == 0) return(invisible())
  install_from_debian(missing_packages(c(
    "chron", "fracdiff", "ks", "nleqslv", "nloptr", "RcppArmadillo", "Rsolnp"
  )))
  # install.packages() does not update a package that is only linked to, and rugarch needs that.
  newer <- if ("rugarch" %in% peers) missing_packages("Rcpp (>= 1.1.1)")
  install_from_cran(c(newer, peers), peer_library())
}

goal <- commandArgs(trailingOnly = TRUE)
invisible(switch(goal,
  build = need_build(),
  demo = {
    need_build()
    if (nzchar(Sys.getenv("FILE"))) need_packages(c("base64enc", "htmltools", "readr", "readxl"))
  },
  test = need_test(),
  lint = {
    need_test()
    need_packages(declared("Config/Needs/lint"))
    need_tools(c("clang-format" = "clang-format", "clang-tidy" = "clang-tidy"))
  },
  check = {
    need_test()
    need_packages(declared("Config/Needs/lint"))
    need_tools(c(pandoc = "pandoc", qpdf = "qpdf"))
  },
  site = {
    need_test()
    need_packages(declared("Config/Needs/website"))
    need_tools(c(pandoc = "pandoc"))
  },
  bench = {
    need_test()
    need_peers()
  },
  stop("Unknown goal: ", goal, call. = FALSE)
))
