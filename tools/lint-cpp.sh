#!/usr/bin/env bash
# Checks the C++ files given as arguments, or all of them: layout, compiler warnings, clang-tidy.
set -euo pipefail

if [ $# -gt 0 ]; then
  files=$(printf '%s\n' "$@")
else
  files=$(find src \( -name '*.cpp' -o -name '*.h' \) ! -name RcppExports.cpp ! -name exports.h | sort)
fi
units=$(grep '\.cpp$' <<<"$files")

flags=(-std=c++17 -Isrc -DNDEBUG -DEIGEN_DONT_PARALLELIZE)
while read -r folder; do
  flags+=(-isystem "$folder")
done < <(Rscript -e 'writeLines(c(R.home("include"), file.path(find.package(c("Rcpp", "RcppEigen")), "include")))')

xargs clang-format --dry-run --Werror <<<"$files"
echo "clang-format: clean"

# Word splitting is meant: R may name a compiler together with options.
# shellcheck disable=SC2046
xargs -P "${JOBS:-2}" -n 1 $(R CMD config CXX17) "${flags[@]}" -fopenmp -fsyntax-only \
  -Wall -Wextra -Wpedantic -Wshadow -Werror <<<"$units"
echo "compiler: no warnings"

xargs -P "${JOBS:-2}" -I {} clang-tidy --quiet {} -- "${flags[@]}" <<<"$units" 2>&1 |
  { grep -v 'warnings\? generated\.$' || true; }
echo "clang-tidy: clean"
