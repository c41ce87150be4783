#!/usr/bin/env bash
# Checks the C++ files given as arguments, or all of them: layout, compiler warnings, clang-tidy.
set -euo pipefail

if [ $# -gt 0 ]; then
  files=$(printf '%s\n' "$@")
else
  files=$(find src \( -name '*.cpp' -o -name '*.h' \) ! -name RcppExports.cpp ! -name exports.h | sort)
fi
sources=$(grep '\.cpp$' <<<"$files")

flags=(-std=c++17 -Isrc -DNDEBUG -DEIGEN_DONT_PARALLELIZE)
while read -r folder; do
  flags+=(-isystem "$folder")
done < <(Rscript -e 'writeLines(c(R.home("include"), file.path(find.package(c("Rcpp", "RcppEigen")), "include")))')

xargs clang-format --dry-run --Werror <<<"$files"
echo "clang-format: clean"

# File by file, which also finds a missing #include that the build in units would hide.
# Word splitting is meant: R may name a compiler together with options.
# shellcheck disable=SC2046
xargs -P "${JOBS:-2}" -n 1 $(R CMD config CXX17) "${flags[@]}" -fopenmp -fsyntax-only \
  -Wall -Wextra -Wpedantic -Wshadow -Werror <<<"$sources"
echo "compiler: no warnings"

# clang-tidy spends most of its time in the headers of Eigen and Rcpp, so it gets one unit for each
# folder of src/. The sources are pasted into it, because some checks skip included files.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
awk -v work="$work" '{
  split(FILENAME, path, "/")
  unit = work "/" path[2] ".cpp"
  print > unit
  print unit ":" (++lines[unit]) "\t" FILENAME ":" FNR > (work "/origins")
}' $sources

# Takes file names on its input, and reports each finding at the line of its source.
tidy() {
  xargs -P "${JOBS:-2}" -I {} clang-tidy --quiet --config-file=.clang-tidy "$@" {} -- "${flags[@]}" 2>&1 |
    awk -F '\t' 'NR == FNR { origin[$1] = $2; next }
      /warnings? generated\.$/ { next }
      match($0, /^[^:]+:[0-9]+/) && substr($0, 1, RLENGTH) in origin {
        $0 = origin[substr($0, 1, RLENGTH)] substr($0, RLENGTH + 1)
      }
      { print }' "$work/origins" -
}

status=0
ls "$work"/*.cpp | tidy || status=1
# In a unit, one file's use of a name would excuse another's needless using-declaration.
{ xargs grep -lE '^using [A-Za-z_:]+;' <<<"$sources" || true; } |
  tidy --checks='-*,misc-unused-using-decls' || status=1
[ $status -ne 0 ] || echo "clang-tidy: clean"
exit $status
