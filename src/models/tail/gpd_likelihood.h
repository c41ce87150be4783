// The generalized Pareto likelihood. It depends on the excesses y through one function of
// theta = shape / scale: the mean of log(1 + theta y) / theta, called the spread here.
#ifndef TAILRISK_MODELS_TAIL_GPD_LIKELIHOOD_H
#define TAILRISK_MODELS_TAIL_GPD_LIKELIHOOD_H

#include "numeric/jet.h"

namespace tailrisk {

// Positive excesses, held as shares of the largest, so that theta > -1 is the support.
class GpdSample {
 public:
  GpdSample() = default;
  explicit GpdSample(Array excess);

  Index size() const { return share_.size(); }
  const Array& shares() const { return share_; }
  double unit() const { return unit_; }
  double mean() const { return mean_; }

  double spread(double theta) const;
  Derivatives spread_derivatives(double theta) const;

  // Of the shares; minus infinity outside the support.
  Jet log_likelihood(const Jet& shape, const Jet& log_scale) const;

 private:
  Array share_;
  double unit_ = 1;
  double mean_ = 0;
};

}  // namespace tailrisk

#endif
