// The posterior of a model with covariates, by importance sampling.
#ifndef TAILRISK_RISK_POSTERIOR_POSTERIOR_SAMPLE_H
#define TAILRISK_RISK_POSTERIOR_POSTERIOR_SAMPLE_H

#include <functional>
#include <vector>

#include "models/posterior.h"
#include "numeric/parallel.h"

namespace tailrisk {

// Quasi-random points of a Student t law that is fitted to the posterior, starting from its mode
// and curvature. Points are added until the effective sample size is 10,000 or they number 100,000.
// They are the same each time. Empty if no point has a positive density.
WeightedPoints importance_sample(const std::function<double(const Vector&)>& log_density,
                                 const Vector& mode, const Matrix& covariance,
                                 const Execution& execution);

class SampledPosterior : public Posterior {
 public:
  explicit SampledPosterior(WeightedPoints sample);

  Array quantiles(const std::function<double(const Vector&)>& value,
                  const ArrayView& probs) const override;
  WeightedPoints nodes(const Fineness& /*fineness*/) const override { return sample_; }
  Vector draw(Random& random) const override;

 protected:
  const WeightedPoints& sample() const { return sample_; }

 private:
  WeightedPoints sample_;
  std::vector<double> cumulative_;
};

struct Moments {
  Vector mean;
  Matrix covariance;
};

Moments weighted_moments(const WeightedPoints& sample);

}  // namespace tailrisk

#endif
