#!/usr/bin/env bash
# Usage: check-elsewhere.sh current|clang. Checks the package, with the tests that CRAN skips, as
# another machine would. The packages for that go into a library of their own.
set -euo pipefail

folder=$PWD/out/$1
mkdir -p "$folder/library" "$folder/tailrisk"
export R_LIBS=$folder/library${R_LIBS:+:$R_LIBS} R_MAKEVARS_USER=$folder/Makevars NOT_CRAN=true

for standard in "" 11 14 17 20; do
  echo "CXX${standard}FLAGS = -O1"
  [ "$1" != clang ] || echo "CXX$standard = clang++ -stdlib=libc++"
done >"$R_MAKEVARS_USER"
# R here has loaded GCC's C++ library, whose exceptions must not mix with those of libc++.
[ "$1" != clang ] || printf '%s\n' "SHLIB_OPENMP_CXXFLAGS =" \
  "LDFLAGS += -static-libstdc++ -Wl,--exclude-libs,ALL" >>"$R_MAKEVARS_USER"

Rscript tools/setup.R "$1"
rm -rf "$folder/tailrisk"/*
tar -c --exclude=./.git --exclude=./out --exclude='*.o' --exclude='*.so' . | tar -x -C "$folder/tailrisk"
tools/check-package.sh "$folder/tailrisk" "$folder/check"
