// The generalized Pareto likelihood. It depends on the excesses y through sums of one function of
// theta = shape / scale, log(1 + theta y) / theta. Such a sum, over the number of exact excesses,
// is called a spread here.
#ifndef TAILRISK_MODELS_TAIL_GPD_LIKELIHOOD_H
#define TAILRISK_MODELS_TAIL_GPD_LIKELIHOOD_H

#include "numeric/jet.h"
#include "numeric/product_limit.h"

namespace tailrisk {

// For complete data the two are equal.
template <class T>
struct Spreads {
  // Of all excesses, less that of their entries.
  T exposed;
  // Of the exact excesses.
  T exact;
};

// The log-likelihood for each exact excess.
template <class T>
T gpd_height(const T& theta, const T& log_scale, const T& precision, const Spreads<T>& spreads) {
  return -log_scale - theta * spreads.exact - precision * spreads.exposed;
}

// Positive excesses, held as shares of the largest, so that theta > -1 is the support.
class GpdSample {
 public:
  GpdSample() = default;
  explicit GpdSample(Array excess);
  explicit GpdSample(Records excess);

  Index size() const { return shares_.size(); }
  Index exact_size() const { return size() - censored_.size(); }
  const Array& shares() const { return shares_.value; }
  const Records& records() const { return shares_; }
  bool complete() const { return shares_.complete(); }
  double unit() const { return unit_; }
  double mean() const { return mean_; }

  Spreads<double> spreads(double theta) const;
  Spreads<Derivatives> spread_derivatives(double theta) const;

  // Of the shares; minus infinity outside the support.
  Jet log_likelihood(const Jet& shape, const Jet& log_scale) const;
  // The same without derivatives.
  double height(double shape, double log_scale) const;
  // That of the uniform law that ends at the largest excess.
  double uniform_log_likelihood() const;

 private:
  Records shares_;
  // The shares that are censored.
  Array censored_;
  double unit_ = 1;
  double mean_ = 0;
};

}  // namespace tailrisk

#endif
