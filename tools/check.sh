#!/usr/bin/env bash
# Fails if a generated file is stale, or if R CMD check --as-cran finds an error or a warning.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$PWD

mkdir "$work/tailrisk"
tar -c --exclude=./.git --exclude=./out --exclude='*.o' --exclude='*.so' . | tar -x -C "$work/tailrisk"
(cd "$work/tailrisk" && Rscript tools/document.R >/dev/null)
for generated in NAMESPACE man R/RcppExports.R src/RcppExports.cpp; do
  diff -r "$generated" "$work/tailrisk/$generated" ||
    { echo "$generated is stale: run make document"; exit 1; }
done
echo "generated files: current"

# Left out: the checks that need the network, and the PDF manual, which needs LaTeX.
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
export MAKEFLAGS=-j${JOBS:-2}
cd "$work"
R CMD build tailrisk
mkdir -p "$root/out/check"
cp tailrisk_*.tar.gz "$root/out"
R CMD check --as-cran --no-manual --output="$root/out/check" tailrisk_*.tar.gz
! grep -E '^Status: .*(ERROR|WARNING)' "$root/out/check/tailrisk.Rcheck/00check.log"
