# Regenerates the Rcpp exports, NAMESPACE and man/. Nothing is compiled.

# The attribute and the signature of each export in a file.
export_declarations <- function(file) {
  code <- paste(readLines(file), collapse = "\n")
  signatures <- regmatches(code, gregexpr("// \\[\\[Rcpp::export[^{]*[)]", code))[[1]]
  if (length(signatures) > 0) c("", paste("//", sub("src/", "", file)), paste0(signatures, ";"))
}

bindings <- sort(list.files("src/bind", "[.]cpp$", full.names = TRUE), method = "radix")
writeLines(con = "src/exports.h", c(
  "// Generated from bind/ by tools/document.R: do not edit by hand.",
  "// Rcpp::compileAttributes() reads no subfolder, and pkgbuild reruns it before it compiles.",
  "// This list lets it find the exports. No source file includes it.",
  unlist(lapply(bindings, export_declarations))
))
invisible(Rcpp::compileAttributes())
suppressPackageStartupMessages(roxygen2::roxygenise(load_code = "source"))
