#include <algorithm>
#include <cmath>

#include "bind/bind.h"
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

// Whether four sampled steps are all small beside the level, as those of prices are. This rules out
// nearly all series of losses in constant time.
// [[Rcpp::export(rng = false)]]
bool core_steps_like_prices(const Rcpp::NumericVector& x) {
  const auto small_step = [&](R_xlen_t part) {
    const R_xlen_t at = x.size() / part - 1;
    return std::abs(x[at] - x[at - 1]) < 0.3 * x[at];
  };
  return x.size() >= 40 && small_step(2) && small_step(3) && small_step(5) && small_step(7);
}

// [[Rcpp::export(rng = false)]]
bool core_beyond_doubt(const Rcpp::NumericVector& x) {
  return x.size() > 0 && core_all_finite(x) && !core_steps_like_prices(x);
}

// [[Rcpp::export(rng = false)]]
double core_largest(const Rcpp::NumericVector& x, double rank) {
  return largest(view(x), static_cast<Index>(rank));
}

// [[Rcpp::export(rng = false)]]
double core_quantile(const Rcpp::NumericVector& x, double prob) {
  return sample_quantile(view(x), prob);
}

// With `positive`, only those values.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector core_descending(const Rcpp::NumericVector& x, bool positive = false) {
  Rcpp::NumericVector sorted(Rcpp::no_init(positive ? (view(x) > 0).count() : x.size()));
  copy_descending(view(x), positive, sorted.begin(), sorted.end());
  return sorted;
}
