# Regenerates the Rcpp exports, NAMESPACE and man/. Nothing is compiled.
invisible(Rcpp::compileAttributes())
suppressPackageStartupMessages(roxygen2::roxygenise(load_code = "source"))
