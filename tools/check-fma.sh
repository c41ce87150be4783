#!/usr/bin/env bash
# Runs the tests on an x86-64 build that computes as ARM does: with fused multiply-adds, with a long
# double that is a double (macOS), and with an unsigned char (Linux).
set -euo pipefail

compiler=$(R CMD config CXX17)
if [ "$(uname -m)" != x86_64 ]; then
  echo "This needs an x86-64 processor. On ARM, make test already uses fused multiply-add." >&2
  exit 1
elif ! grep -q __FMA__ <<<"$($compiler -march=native -x c++ -dM -E /dev/null)"; then
  echo "This processor has no fused multiply-add." >&2
  exit 1
fi

folder=$PWD/out/fma
rm -rf "$folder/tailrisk"
mkdir -p "$folder/library" "$folder/tailrisk"
tar -c --exclude='*.o' --exclude='*.so' DESCRIPTION NAMESPACE R data inst man src |
  tar -x -C "$folder/tailrisk"

{
  cat tools/Makevars
  echo "CXX17FLAGS += -mfma -ffp-contract=fast -mlong-double-64 -funsigned-char"
  # -mfma implies AVX, whose vectors are twice as wide as ARM's. With those, the order of Eigen's
  # sums would depend on the address that R gives a vector, and a call would not repeat its last bit.
  echo "CXX17FLAGS += -U__AVX__ -U__FMA__"
} >"$folder/Makevars"
echo "Building tailrisk (log in out/fma/build.log)"
R_MAKEVARS_USER=$folder/Makevars MAKEFLAGS=-j${JOBS:-2} \
  R CMD INSTALL --library="$folder/library" "$folder/tailrisk" \
  >"$folder/build.log" 2>&1 || { tail -n 30 "$folder/build.log"; exit 1; }

fused=$(objdump -d "$folder/library/tailrisk/libs/tailrisk.so" | grep -cE 'vfn?m(add|sub)') ||
  { echo "The library holds no fused multiply-add." >&2; exit 1; }
echo "fused multiply-adds in the library: $fused"
R_LIBS=$folder/library${R_LIBS:+:$R_LIBS} Rscript tools/test.R
