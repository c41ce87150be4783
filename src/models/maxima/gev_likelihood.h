// The likelihood of block maxima, seen from the least of them. There the law has a `depth`, minus
// the log of minus the log of its distribution function, and a local scale. In these parameters the
// least maximum is always inside the support, and the likelihood is the generalized Pareto one of
// the distances from it, less a Poisson term.
#ifndef TAILRISK_MODELS_MAXIMA_GEV_LIKELIHOOD_H
#define TAILRISK_MODELS_MAXIMA_GEV_LIKELIHOOD_H

#include "models/tail/gpd_likelihood.h"

namespace tailrisk {

class GevSample {
 public:
  GevSample() = default;
  explicit GevSample(const ArrayView& maxima);

  Index size() const { return distances_.size(); }
  // The least maximum and the range; shares() are the maxima in these units.
  Units units() const { return {least_, distances_.unit()}; }
  const Array& shares() const { return distances_.shares(); }
  const GpdSample& distances() const { return distances_; }

  // The sum of (1 + shape z)^(-1 / shape) over the shares z in units of the local scale. The best
  // depth is the log of its mean.
  Jet intensity(const Jet& shape, const Jet& log_scale) const;
  double log_intensity(double shape, double log_scale) const;

  // Of the shares; minus infinity outside the support.
  Jet log_likelihood(const Jet& shape, const Jet& log_scale, const Jet& depth) const;
  // The same at the best depth.
  Jet log_likelihood(const Jet& shape, const Jet& log_scale) const;

 private:
  double least_ = 0;
  GpdSample distances_;
};

}  // namespace tailrisk

#endif
