#!/usr/bin/env bash
# Builds a copy of the package with AddressSanitizer, UBSan and Eigen's bounds checks, and runs the
# tests and the garbage-collection torture on it. Needs GCC on Linux.
set -euo pipefail

folder=$PWD/out/sanitize
mkdir -p "$folder/library" "$folder/tailrisk"
tar -c --exclude='*.o' --exclude='*.so' DESCRIPTION NAMESPACE R data inst src | tar -x -C "$folder/tailrisk"

checks="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all"
cat >"$folder/Makevars" <<FLAGS
CXX17FLAGS = -O1 -g1 -fno-omit-frame-pointer -UNDEBUG -D_GLIBCXX_ASSERTIONS -w $checks
LDFLAGS += $checks
FLAGS
R_MAKEVARS_USER=$folder/Makevars MAKEFLAGS=-j${JOBS:-2} \
  R CMD INSTALL --no-test-load --no-byte-compile --library="$folder/library" "$folder/tailrisk" \
  >"$folder/build.log" 2>&1 || { tail -n 30 "$folder/build.log"; exit 1; }

# R itself is not instrumented, so the runtime is loaded first, with the C++ library whose
# exceptions it intercepts. R frees nothing at exit, so leaks are not reported.
LD_PRELOAD="$(g++ -print-file-name=libasan.so) $(g++ -print-file-name=libstdc++.so)"
export LD_PRELOAD ASAN_OPTIONS=detect_leaks=0 UBSAN_OPTIONS=print_stacktrace=1
export R_LIBS=$folder/library${R_LIBS:+:$R_LIBS}
Rscript tools/test.R
Rscript tools/torture.R
