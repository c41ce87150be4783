#!/usr/bin/env bash
# Usage: check-package.sh <sources> <folder>. Builds the tarball in the folder, and fails if
# R CMD check --as-cran finds an error or a warning in it.
set -euo pipefail

# Left out: the checks that need the network, and the PDF manual, which needs LaTeX.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export MAKEFLAGS=-j${JOBS:-2}
mkdir -p "$2"
cd "$2"
rm -f tailrisk_*.tar.gz
R CMD build "$1"
# The build has just run the vignettes. The examples run once, with those marked \donttest.
_R_CHECK_DONTTEST_EXAMPLES_=false R CMD check --as-cran --no-manual --no-vignettes --run-donttest \
  tailrisk_*.tar.gz
! grep -E '^Status: .*(ERROR|WARNING)' tailrisk.Rcheck/00check.log
