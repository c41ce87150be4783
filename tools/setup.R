# Usage: Rscript tools/setup.R <goal>. Installs what the goal needs and the machine lacks.
source("tools/packages.R")
source("tools/conda.R")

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
  need_packages(c("actuar", "bench", "evd", "fGarch", "tseries"))
  .libPaths(c(peer_library(), .libPaths()))
  peers <- missing_packages(c(
    "evir", "ismev", "extRemes", "mev", "qrmdata", "ReIns", "revdbayes", "rmgarch", "rugarch",
    "texmex"
  ))
  if (length(peers) == 0) return(invisible())
  install_from_debian(missing_packages(c(
    "bayesplot", "chron", "fracdiff", "ks", "nleqslv", "nloptr", "RcppArmadillo", "Rmpfr", "Rsolnp"
  )))
  # install.packages() does not update a package that is only linked to, and rugarch needs that.
  newer <- if ("rugarch" %in% peers) missing_packages("Rcpp (>= 1.1.1)")
  install_from_cran(c(newer, peers), peer_library())
}

# What the tests load, directly or not, according to a table of packages.
loaded_by_tests <- function(table) {
  direct <- sub("[ (].*", "", declared("Imports", "LinkingTo", "Suggests"))
  union(direct, unlist(tools::package_dependencies(direct, table, recursive = TRUE)))
}

# Into the first library, whatever it lacks or has only in an older version than CRAN's.
need_current <- function() {
  apt_install(paste0(c("libicu", "libpng", "libudunits2", "libuv1", "libxml2", "zlib1g"), "-dev"))
  offered <- utils::available.packages(repos = cran_repository())
  shipped <- rownames(utils::installed.packages(priority = "high"))
  wanted <- setdiff(intersect(loaded_by_tests(offered), rownames(offered)), shipped)
  outdated <- function() missing_packages(sprintf("%s (>= %s)", wanted, offered[wanted, "Version"]))
  install_from_cran(outdated(), .libPaths()[1])
  if (length(outdated()) > 0) message("Left at an older version: ", toString(outdated()))
}

# Rcpp's own library trades strings with each package that links to it, so all of them must be
# built against libc++ too.
need_clang <- function() {
  apt_install(c("clang", "libc++-dev", "libc++abi-dev", "libudunits2-dev"))
  need_tools(c("clang++" = "clang"))
  linked <- tools::dependsOnPkgs("Rcpp", "LinkingTo", recursive = FALSE)
  wanted <- c("Rcpp", intersect(loaded_by_tests(utils::installed.packages()), linked))
  lacking <- function() setdiff(wanted, list.files(.libPaths()[1]))
  install_from_cran(lacking(), .libPaths()[1])
  if (length(lacking()) > 0) stop("Could not build ", toString(lacking()), call. = FALSE)
}

# R CMD check needs codetools, which conda-forge's R comes without.
checked_with <- function() c(declared("Imports", "LinkingTo", "Suggests"), "codetools")

need_conda <- function() {
  base <- rownames(utils::installed.packages(priority = "base"))
  packages <- setdiff(sub("[ (].*", "", checked_with()), base)
  need_conda_r(file.path(getwd(), "out", "newest"), packages)
}

goal <- commandArgs(trailingOnly = TRUE)
invisible(switch(goal,
  build = need_build(),
  demo = {
    need_build()
    need_packages(c("base64enc", "htmltools", if (nzchar(Sys.getenv("FILE"))) "readxl"))
  },
  test = {
    need_test()
    need_turkish()
  },
  lint = {
    need_test()
    need_packages(declared("Config/Needs/lint"))
    need_tools(c("clang-format" = "clang-format", "clang-tidy" = "clang-tidy"))
  },
  check = {
    need_test()
    need_packages(declared("Config/Needs/lint"))
    need_tools(c(pandoc = "pandoc", qpdf = "qpdf"))
    # Only saves time, so the check also runs without it.
    if (!nzchar(Sys.which("ccache"))) apt_install("ccache")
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
  data = apt_install("python3-xlwt"),
  current = need_current(),
  clang = need_clang(),
  conda = need_conda(),
  newest = need_packages(checked_with()),
  cross = {
    need_build()
    need_tools(c(
      "x86_64-w64-mingw32-g++-posix" = "g++-mingw-w64-x86-64-posix",
      "aarch64-linux-gnu-g++" = "g++-aarch64-linux-gnu"
    ))
  },
  fma = {
    need_test()
    need_turkish()
    need_tools(c(objdump = "binutils"))
  },
  stop("Unknown goal: ", goal, call. = FALSE)
))
