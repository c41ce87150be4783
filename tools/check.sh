#!/usr/bin/env bash
# Fails if a generated file is stale, or if R CMD check --as-cran finds an error or a warning.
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

# The output of the tests ends with proc.time().
seconds=$(tail -n 1 out/check/tailrisk.Rcheck/tests/testthat.Rout | awk '{ print int($1 + $2) }')
echo "tests as on CRAN: $seconds s of processor time; keep it well under 180"
