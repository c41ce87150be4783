# Everything that is built lands in out/, the package itself in out/library.
LIBRARY := $(CURDIR)/out/library
BUILT := $(LIBRARY)/tailrisk/DESCRIPTION
RUN := R_LIBS="$(LIBRARY)$${R_LIBS:+:$$R_LIBS}" Rscript
JOBS ?= 2
export R_MAKEVARS_USER ?= $(CURDIR)/tools/Makevars
export CCACHE_DIR ?= $(CURDIR)/out/ccache
SOURCES := DESCRIPTION NAMESPACE R src/Makevars \
  $(wildcard R/* data/* man/*.Rd inst/*/*) $(shell find src -name "*.cpp" -o -name "*.h")

.PHONY: demo test install build document lint check check-current check-clang check-newest \
  check-cross check-fma bench stalls evidence sanitize site data clean

## Run the examples of the README, with their plots in out/demo. With FILE=, and FROM=prices, returns
## or losses, write a report on that file instead.
demo: needs-demo build
	@$(RUN) tools/$(if $(FILE),demo-report,demo).R

## Run the tests, or those whose file name matches FILTER.
test: needs-test build
	@$(RUN) tools/test.R

## Install the package into your own R library.
install: needs-build
	MAKEFLAGS=-j$(JOBS) Rscript tools/install.R

build: $(BUILT)

$(BUILT): $(SOURCES) | needs-build
	@mkdir -p "$(LIBRARY)"
	@echo "Building tailrisk (log in out/build.log)"
	@MAKEFLAGS=-j$(JOBS) R CMD INSTALL --library="$(LIBRARY)" . >out/build.log 2>&1 \
	  || { grep -m 20 -A 4 'error:' out/build.log || tail -n 30 out/build.log; exit 1; }
	@touch "$@"

## Regenerate man/, NAMESPACE and the Rcpp exports.
document: needs-lint
	@Rscript tools/document.R

lint: needs-lint build
	@$(RUN) tools/lint.R
	@JOBS=$(JOBS) tools/lint-cpp.sh

## R CMD check --as-cran on the built tarball, and a check that generated files are current.
check: needs-check
	@JOBS=$(JOBS) tools/check.sh

## The check and all tests with CRAN's current packages, which go into out/current.
check-current: needs-check
	@JOBS=$(JOBS) tools/check-elsewhere.sh current

## The same with clang, libc++ and no OpenMP, as on a Mac, in out/clang.
check-clang: needs-check
	@JOBS=$(JOBS) tools/check-elsewhere.sh clang

## The same on the newest R of conda-forge, in out/newest. Needs micromamba.
check-newest: needs-check
	@JOBS=$(JOBS) tools/check-elsewhere.sh newest

## Compile the C++ for Windows and for ARM, with warnings as errors.
check-cross: needs-cross
	@JOBS=$(JOBS) tools/check-cross.sh

## Run the tests with the arithmetic of ARM, above all fused multiply-add, in out/fma.
check-fma: needs-fma
	@JOBS=$(JOBS) tools/check-fma.sh

## Time the package beside its peers, or only the files in bench/speed that match FILTER.
bench: needs-bench build
	@$(RUN) bench/speed.R

## Time every model's default calls, and see how soon long calls notice Ctrl-C and show progress.
stalls: needs-test build
	@$(RUN) bench/stalls.R
	@$(RUN) bench/interrupts.R

## Rerun the studies of robustness, coverage and test size, or those that match FILTER.
evidence: needs-bench build
	@for study in bench/robustness*.R bench/coverage*.R bench/backtest-*.R; do \
	  case $$study in *$(FILTER)*) echo "$$study"; JOBS=$(JOBS) $(RUN) $$study || exit 1;; esac; done

## Run the tests under AddressSanitizer and UBSan, and the threaded paths under gctorture.
sanitize: needs-test
	@JOBS=$(JOBS) tools/sanitize.sh

## Build the website in out/site.
site: needs-site build
	@$(RUN) -e 'options(pkgdown.internet = FALSE)' \
	  -e 'pkgdown::build_site(install = FALSE, new_process = FALSE, preview = FALSE)'
	@mkdir -p out/site/docs
	@for page in docs/*.md; do sed 's/[.]md)/.html)/g' $$page \
	  | pandoc -s -f gfm -M pagetitle=tailrisk -o out/site/$${page%.md}.html || exit 1; done

## Rebuild data/ and the prior for claims from the CRAN packages that publish the data.
# Debian's own Python, which sees the modules that apt installs.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)

data: needs-data build
	@for script in data-raw/make-*.R; do $(RUN) $$script || exit 1; done
	@$(PYTHON) data-raw/from-1904.py

clean:
	rm -rf out src/*.o src/*/*.o src/*/*/*.o src/*.so

needs-%:
	@Rscript tools/setup.R $*
