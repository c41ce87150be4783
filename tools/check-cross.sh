#!/usr/bin/env bash
# Compiles src/ for Windows and for 64-bit ARM by the rules of src/Makevars, with warnings as errors.
# Nothing is linked or run. The bindings see the headers of this machine's R.
set -euo pipefail

headers=$(Rscript -e 'folders <- file.path(find.package(c("Rcpp", "RcppEigen")), "include")' \
  -e 'cat(paste("-isystem", shQuote(c(R.home("include"), folders))))')

# R registers native routines by a cast of their type. -Wpsabi is about linking with GCC before 10.
warnings="-Wall -Wextra -Wpedantic -Wno-cast-function-type -Wno-psabi -Werror"

# Usage: compile <name> <compiler> <the flags that R adds on that platform>
compile() {
  local folder=out/cross/$1
  rm -rf "$folder"
  mkdir -p "$folder"
  tar -c -C src --exclude='*.o' --exclude='*.so' . | tar -x -C "$folder"
  # shellcheck disable=SC2016
  make -s -C "$folder" -f Makevars -j"${JOBS:-2}" --keep-going \
    CXX="$2 -std=gnu++17" SHLIB='$(OBJECTS)' SHLIB_OPENMP_CXXFLAGS=-fopenmp \
    ALL_CPPFLAGS="-DNDEBUG \$(PKG_CPPFLAGS) $headers" \
    ALL_CXXFLAGS="\$(PKG_CXXFLAGS) $3 -O2 $warnings"
  echo "$1: no warnings from $($2 --version | sed -n 1p)"
}

# Rtools has the variant with POSIX threads, which std::thread needs.
compile windows x86_64-w64-mingw32-g++-posix "-mfpmath=sse -msse2 -mstackrealign"
compile arm aarch64-linux-gnu-g++ "-fpic -fvisibility=hidden"
