#!/usr/bin/env bash
# Usage: check-elsewhere.sh current|clang|newest. Checks the package, with the tests that CRAN skips,
# as another machine would. The packages for that go into a library of their own.
set -euo pipefail

folder=$PWD/out/$1
mkdir -p "$folder/library" "$folder/tailrisk"

if [ "$1" = newest ]; then
  Rscript tools/setup.R conda
  # Nothing that was set up for the machine's own R may reach this one.
  unset R_HOME R_LIBS R_ENVIRON R_PROFILE R_MAKEVARS_SITE LD_LIBRARY_PATH PKG_CONFIG_PATH \
    CPPFLAGS CFLAGS CXXFLAGS LDFLAGS
  export R_LIBS_USER=$folder/library R_LIBS_SITE=$folder/library
  export R_ENVIRON_USER=/dev/null R_PROFILE_USER=$folder/Rprofile
  activation=$(micromamba shell activate --shell bash --prefix "$folder/conda")
  set +u
  eval "$activation"
  set -u
fi
export R_LIBS=$folder/library${R_LIBS:+:$R_LIBS} R_MAKEVARS_USER=$folder/Makevars NOT_CRAN=true

# Sets a variable of make for each standard of C++: for_standards FLAGS -O1.
for_standards() {
  for standard in "" 11 14 17 20 23; do
    echo "CXX$standard$1 = $2"
  done
}

case $1 in
  current) for_standards FLAGS -O1 ;;
  clang)
    for_standards FLAGS -O1
    for_standards "" "clang++ -stdlib=libc++"
    # R here has loaded GCC's C++ library, whose exceptions must not mix with those of libc++.
    printf '%s\n' "SHLIB_OPENMP_CXXFLAGS =" "LDFLAGS += -static-libstdc++ -Wl,--exclude-libs,ALL"
    ;;
  newest)
    # Up to a hundred packages are built, and the tests spend little time in their compiled code.
    for_standards FLAGS "-O0 -w"
    echo "CFLAGS = -O0 -w"
    ;;
esac >"$R_MAKEVARS_USER"
Rscript tools/setup.R "$1"
if [ "$1" = newest ]; then
  # The package itself is optimised as usual, and with the warnings that CRAN asks for.
  { for_standards FLAGS "-O2 -Wall -pedantic"; grep -v '^-include' tools/Makevars; } >"$R_MAKEVARS_USER"
fi

rm -rf "$folder/tailrisk"/*
tar -c --exclude=./.git --exclude=./out --exclude='*.o' --exclude='*.so' . | tar -x -C "$folder/tailrisk"
tools/check-package.sh "$folder/tailrisk" "$folder/check"
echo "checked with $(R --version | sed -n 1p)"

# As in make test, a warning that no test expected counts as a failure.
output=$folder/check/tailrisk.Rcheck/tests/testthat.Rout
counts=$(grep -F '[ FAIL' "$output" | tail -n 1)
echo "$counts"
[[ $counts == *"WARN 0 "* ]] || { echo "The tests warned: see $output" >&2; exit 1; }
