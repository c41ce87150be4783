// The generalized Pareto likelihood. It depends on the excesses y through sums of the cumulative
// hazard times the scale, which is log(1 + theta y) / theta with theta = shape / scale.
#ifndef TAILRISK_MODELS_TAIL_GPD_LIKELIHOOD_H
#define TAILRISK_MODELS_TAIL_GPD_LIKELIHOOD_H

#include "numeric/jet.h"
#include "numeric/product_limit.h"

namespace tailrisk {

// Two such sums, each divided by the number of uncensored excesses. For complete data they are
// equal.
template <class T>
struct MeanHazards {
  // The sum over all excesses, less that over their truncation points.
  T exposed;
  // The sum over the uncensored excesses.
  T exact;
};

// The log-likelihood divided by the number of uncensored excesses.
template <class T>
T gpd_mean_log_likelihood(const T& theta, const T& log_scale, const T& precision,
                          const MeanHazards<T>& mean_hazards) {
  return -log_scale - theta * mean_hazards.exact - precision * mean_hazards.exposed;
}

// Positive excesses, scaled by the largest, so that theta > -1 is the support.
class GpdSample {
 public:
  GpdSample() = default;
  explicit GpdSample(Array excess);
  explicit GpdSample(Records excess);

  Index size() const { return scaled_.size(); }
  Index exact_size() const { return size() - censored_.size(); }
  const Array& scaled() const { return scaled_.value; }
  const Records& records() const { return scaled_; }
  bool complete() const { return scaled_.complete(); }
  double unit() const { return unit_; }
  double mean() const { return mean_; }

  MeanHazards<double> mean_hazards(double theta) const;
  MeanHazards<Derivatives> mean_hazard_derivatives(double theta) const;

  // The log-likelihood of the scaled excesses; minus infinity outside the support.
  Jet log_likelihood(const Jet& shape, const Jet& log_scale) const;
  // The same without derivatives.
  double log_likelihood_value(double shape, double log_scale) const;
  // That of the uniform law that ends at the largest excess.
  double uniform_log_likelihood() const;

 private:
  Records scaled_;
  // The scaled excesses that are censored.
  Array censored_;
  double unit_ = 1;
  double mean_ = 0;
};

}  // namespace tailrisk

#endif
