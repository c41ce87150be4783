// Stands in for the header of that name, which the generated RcppExports.cpp includes. No export
// passes an Eigen type, and the original would bring in all of Eigen and of Rcpp.
#include <Rcpp/Lightest>
