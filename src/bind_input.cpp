#include <algorithm>

#include "bind.h"
#include "numeric/order.h"

using namespace tailrisk;

// One pass and no allocation, where all(is.finite(x)) takes two and a vector.
// [[Rcpp::export(rng = false)]]
bool core_all_finite(const Rcpp::NumericVector& x) { return (view(x) * 0).sum() == 0; }

// Whether the values are finite and in ascending order.
// [[Rcpp::export(rng = false)]]
bool core_in_order(const Rcpp::NumericVector& x) {
  const Index steps = x.size() - 1;
  return core_all_finite(x) &&
         (steps < 1 || (view(x).tail(steps) - view(x).head(steps)).minCoeff() >= 0);
}

// [[Rcpp::export(rng = false)]]
double core_largest(const Rcpp::NumericVector& x, double rank) {
  return largest(view(x), static_cast<Index>(rank));
}

// [[Rcpp::export(rng = false)]]
double core_quantile(const Rcpp::NumericVector& x, double prob) {
  return sample_quantile(view(x), prob);
}

// In place on the one copy, where sort() also builds the permutation.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_descending(const Rcpp::NumericVector& x) {
  Rcpp::NumericVector sorted = to_r_vector(view(x));
  sort_ascending(sorted.begin(), sorted.end());
  std::reverse(sorted.begin(), sorted.end());
  return sorted;
}
