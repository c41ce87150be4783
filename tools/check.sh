#!/usr/bin/env bash
# Fails if a generated file is stale, if R CMD check --as-cran finds an error or a warning, or if
# the tests that CRAN runs take three minutes.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$PWD

mkdir "$work/tailrisk"
tar -c --exclude=./.git --exclude=./out --exclude='*.o' --exclude='*.so' . | tar -x -C "$work/tailrisk"
(cd "$work/tailrisk" && Rscript tools/document.R >/dev/null)
for generated in NAMESPACE man R/RcppExports.R src/RcppExports.cpp src/exports.h; do
  diff -r "$generated" "$work/tailrisk/$generated" ||
    { echo "$generated is stale: run make document"; exit 1; }
done
echo "generated files: current"

env -u NOT_CRAN tools/check-package.sh "$work/tailrisk" "$root/out/check"
cp out/check/tailrisk_*.tar.gz out

# The output of the tests ends with proc.time(). Processor time does not depend on the load.
seconds=$(tail -n 1 out/check/tailrisk.Rcheck/tests/testthat.Rout | awk '{ print int($1 + $2) }')
echo "tests as on CRAN: $seconds s of processor time"
[ "$seconds" -gt 0 ] && [ "$seconds" -lt 180 ] ||
  { echo "They must take under 180 s: add skip_on_cran() to slow tests"; exit 1; }
